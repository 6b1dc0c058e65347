"""method_of_moments, with its block matched_moments."""

import math

from attrs import evolve

from framework.dynare.commands.sample import read_sample
from framework.dynare.job import Command, Job, Tables
from framework.dynare.matlab import Unknown
from framework.dynare.options import Options
from framework.dynare.source import Fault
from framework.economy.economy import equilibrium_of
from framework.errors import ModelError
from framework.estimation.observables import Observable
from framework.solution import labelled

STAGES = {"diagonal": "diagonal", "optimal": "optimal", "identity_matrix": "identity"}


def method_of_moments(job: Job, command: Command) -> Tables:
    """The parameters stay at the estimate."""
    names, at = list(job.reader.estimated.lines), command.statement.at
    try:
        return _matched(job, command)
    except (Fault, ModelError):
        unknown = Unknown(at, "This step needs the result of a method_of_moments that was refused.")
        job.assign(dict.fromkeys(names, unknown), at)
        raise


def _matched(job: Job, command: Command) -> Tables:
    from framework.estimation.matching.moments import METHODS, match_moments
    from framework.estimation.matching.products import read_product
    from framework.estimation.matching.samples import Samples

    # No option of an earlier command counts.
    options, at = Options(command.statement.options()[0]), command.statement.at
    command, method, order = (
        evolve(command, options=options),
        options.text("mom_method").lower(),
        options.whole("order", 1),
    )
    stages = [STAGES.get(name.lower(), "") for name in options.names("weighting_matrix") or ("diagonal", "optimal")]
    blocks = [block for block in job.blocks if block.keyword == "matched_moments"]
    for failed, reason in (
        (method not in METHODS, "Give the option mom_method=GMM or mom_method=SMM."),
        (not all(stages), "weighting_matrix is followed for DIAGONAL, OPTIMAL and IDENTITY_MATRIX, but not for files."),
        (options.text("mode_compute") == "0", "method_of_moments is not followed with mode_compute=0."),
        (options.number("prior_trunc", 0) > 1e-8, "The option prior_trunc is followed up to 1e-8."),
        (not blocks, "List the moments in a block matched_moments."),
        (not job.declarations.observed, "Name the observed variables with varobs."),
        (not job.reader.estimated.lines, "Name the parameters in a block estimated_params."),
    ):
        if failed:
            raise command.refuse(reason)

    start = job.reader.starting_values()
    job.assign(start, at)
    economy = job.economy(command, anew=True)
    if (asked := economy.estimation) is None:
        passage, reason = job.reader.estimated.obstacles[0]
        raise Fault(passage.position(), f"This is not followed: {reason}.")
    centred = options.on("prefilter")
    observables = [Observable(each.variable, error=each.error, trend=each.trend) for each in asked.observables]
    ranges = {name: prior.limits for name, prior in zip(start, asked.priors.values(), strict=True)}
    samples = Samples(equilibrium_of(economy), read_sample(job, command), observables, order=order, ranges=ranges)
    moments = []
    for entry in (entry for block in blocks for entry in block.entries):
        try:
            product = read_product(entry.text, samples)
        except ModelError as error:
            raise Fault(entry.position(), str(error)) from None
        moments += [entry.text] * (len(product) > 1 or not centred)  # prefilter leaves no means

    seed = int(options.number("seed", job.seed))
    match = match_moments(
        samples,
        economy.with_parameters,
        moments,
        method=method,
        stages=stages,
        centred=centred,
        lags=options.whole("bartlett_kernel_lag", 20),
        multiple=options.whole("simulation_multiple", 7, least=1),
        starts=1,
        seed=seed,
        burn=options.whole("burnin", 500),
        as_dynare=True,
    )
    job.assign(match.parameters.to_dict(), at)
    if method == "smm":
        job.notes.append(f"The shocks are random (seed {seed}), so the estimate differs from Dynare's by their error.")
        job.notes += ["The simulations are pruned."] * (order > 1 and not options.on("pruning"))
    tables = {"estimates": match.table, "matched_moments": match.fit}
    if not math.isnan(match.j_statistic):
        names = ["j_statistic", "degrees_of_freedom", "p_value"]
        tables["j_test"] = labelled.series([getattr(match, name) for name in names], names, "value", "").to_frame()
    return tables
