"""estimation and identification."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import evolve

from framework.dynare.commands import moments, smoothing
from framework.dynare.commands.forecasting import after_sample
from framework.dynare.commands.sample import find_file, likelihood_of, observing, read_sample
from framework.dynare.commands.shown import Shown
from framework.dynare.commands.stochastic import responses
from framework.dynare.declarations import PARAMETER
from framework.dynare.job import Command, Job, Tables
from framework.dynare.matlab import Unknown
from framework.dynare.source import Fault
from framework.economy.economy import Economy, equilibrium_of
from framework.errors import DataError, ModelError, listing, warn
from framework.solution import labelled
from framework.system.function import Array

if TYPE_CHECKING:
    from pandas import DataFrame

    from framework.estimation import Estimation, Posterior, Prior

DRAWS = 200  # of the posterior, at most, for the smoother, forecasts, responses and moments


def estimation(job: Job, command: Command) -> Tables:
    """The mode, and the posterior if there are priors and `mh_replic`. The parameters stay at the estimate."""
    names, at = list(job.reader.estimated.lines), command.statement.at
    earlier, job.estimates = job.estimates, {}
    if not names:  # Dynare then only smooths
        return smoothing.smoothed(job, command)[0]
    try:
        return _estimated(job, command, earlier)
    except (Fault, ModelError):
        job.estimates = {}
        job.assign(
            dict.fromkeys(names, Unknown(at, "This step needs the result of an estimation that was refused.")), at
        )
        raise


def _estimated(job: Job, command: Command, earlier: dict[str, dict[str, float]]) -> Tables:
    options, at = command.options, command.statement.at
    if options.number("prior_trunc", 0) > 1e-8:
        raise command.refuse("The option prior_trunc is followed up to 1e-8. Give bounds in estimated_params.")
    if options.text("lik_init") == "2" and options.on("prefilter"):
        raise command.refuse("lik_init=2 is not followed together with prefilter. Take the means out of the data file.")
    start, curvature = job.reader.starting_values(), None
    if options.on("mode_file"):
        start, curvature = _mode_file(job, command, start, earlier)
    job.assign(start, at)
    data, (economy, asked) = read_sample(job, command), observing(job, command)
    if refusal := getattr(asked, "refusal", ""):
        raise command.refuse(refusal)
    priors = {name: _starting(prior, x) for (name, prior), x in zip(asked.priors.items(), start.values(), strict=True)}
    searching, bayesian = options.text("mode_compute") != "0", asked.priors.proper
    replications = options.whole("mh_replic", 20_000) * bayesian
    if replications and not (searching or options.on("mode_file")):
        job.notes.append("With mode_compute=0 and no mode_file nothing is sampled, as in Dynare 5.3.")
        replications = 0
    if replications:
        _afterwards(job, command, [start])  # what would be refused after the sampling is refused before it
    posterior = _posterior(job, command, economy, data, priors, replications) if searching or replications else None
    point = np.array(list(start.values()))
    covariance = np.full((len(point),) * 2, np.nan) if curvature is None else np.linalg.pinv(curvature)
    if searching and posterior and posterior.mode:
        point, covariance = posterior.mode.point, posterior.mode.covariance
    tables = _at_mode(economy, asked, data, list(start), point, covariance)
    job.estimates = {"posterior_mode" if bayesian else "mle_mode": dict(zip(start, point.tolist(), strict=True))}
    sampled = []
    if posterior and replications:
        summary = posterior.summary(options.number("mh_conf_sig", 0.9)).set_axis(tables["mode"].index)
        tables["posterior"] = summary.assign(mode=point)
        for method, value in posterior.log_data_density.items():
            if method != "laplace":
                tables["log_data_density"].loc[method] = value
        draws = posterior.sample(min(options.whole("sub_draws", DRAWS), DRAWS) or 1, seed=job.seed).to_numpy()
        sampled = [dict(zip(start, draw.tolist(), strict=True)) for draw in draws]
        job.estimates["posterior_median"] = dict(zip(start, posterior.sample(10**5).median().tolist(), strict=True))
        job.estimates["posterior_mean"] = dict(zip(start, posterior.mean.tolist(), strict=True))
    job.assign(list(job.estimates.values())[-1], at)
    try:
        return tables | _afterwards(job, command, sampled)
    except ModelError as error:
        warn(f"The estimate stands, but the smoother and what follows from it failed. {error}")
        return tables


def _starting(prior: Prior, value: float) -> Prior:
    low, high = prior.limits
    return evolve(prior, start=value if low <= value <= high else None)


def _posterior(
    job: Job, command: Command, economy: Economy, data: DataFrame, priors: dict[str, Prior], replications: int
) -> Posterior:
    """As in Dynare, the search climbs from one start. The draws that Dynare drops serve to tune the proposal."""
    options = command.options
    if not replications:
        return economy.estimate(data, priors=priors, sampler="mode", starts=1, seed=job.seed)
    if not 0 <= (share := options.number("mh_drop", 0.5)) < 1:
        raise command.refuse("The option mh_drop is a share from 0 to below 1.")
    dropped, chains = int(share * replications), options.whole("mh_nblocks", 2, least=1)
    job.notes.append(
        f"The draws are random (seed {job.seed}), so the posterior differs from Dynare's by sampling error."
    )
    settings: dict[str, Any] = {"draws": replications - dropped, "warmup": max(dropped, 500), "chains": chains}
    return economy.estimate(data, priors=priors, sampler="metropolis", starts=1, seed=job.seed, **settings)


def _at_mode(
    economy: Economy, asked: Estimation, data: DataFrame, names: list[str], point: Array, covariance: Array
) -> Tables:
    likelihood = likelihood_of(economy, data, list(asked.priors))[0]
    likelihood.state_space(point)  # its error says why there is no likelihood
    densities = {"log_likelihood": likelihood(point)}
    with np.errstate(invalid="ignore"):
        mode = labelled.table(
            np.column_stack([point, np.sqrt(covariance.diagonal())]), names, ["mode", "std"], ("parameter", "")
        )
    tables = {"mode": mode}
    if asked.priors.proper:
        densities["log_posterior"] = height = densities["log_likelihood"] + float(asked.priors.log_density(point))
        if np.isfinite(covariance).all() and np.linalg.eigvalsh(covariance)[0] > 0:
            densities["laplace"] = height + np.linalg.slogdet(2 * math.pi * covariance)[1] / 2
        tables["posterior"] = asked.priors.table().iloc[:, :3].set_axis(mode.index).join(mode)
    if not all(map(math.isfinite, densities.values())):
        raise DataError("The starting values lie outside the bounds of the priors, or the data are impossible there.")
    return tables | {
        "log_data_density": labelled.series(list(densities.values()), list(densities), "value", "").to_frame()
    }


def _mode_file(
    job: Job, command: Command, start: dict[str, float], earlier: dict[str, dict[str, float]]
) -> tuple[dict[str, float], Array | None]:
    """The values in a mode file and their Hessian, in the order of `start`. Older files hold no names."""
    from framework.matlab import MatlabError
    from framework.matlab.matfile import read_matfile

    name = command.options.text("mode_file")
    own = earlier.get("posterior_mode") or earlier.get("mle_mode")
    if own and Path(name).stem == f"{job.reader.path.stem}_mode":  # Dynare would have just written it
        return {key: own.get(key, value) for key, value in start.items()}, None
    path = find_file(job, name, (".mat",), command.options["mode_file"].position())
    try:
        stored = read_matfile(path.read_bytes())
        values = np.asarray(stored["xparam1"], dtype=float).ravel()
        labels = [str(label).strip() for label in np.ravel(stored.get("parameter_names", []))]
        curvature = np.atleast_2d(np.asarray(stored.get("hh", []), dtype=float))
    except (MatlabError, OSError, KeyError, TypeError, ValueError) as error:
        raise DataError(f"{path.name} is no mode file: it needs the vector xparam1. ({error})") from error
    kinds = [".std", ".error", "corr(", ""]
    order = sorted(start, key=lambda key: next(n for n, kind in enumerate(kinds) if kind in key))
    if labels:
        known = {spelling: key for key in start for spelling in _spellings(key)}
        order = [known.get(label.replace(" ", ""), label) for label in labels]
    if len(order) != len(values) or (set(order) != set(start) and command.options.text("mode_compute") == "0"):
        raise DataError(f"{path.name} holds {len(values)} values, which are not those of {listing(start)}.")
    found = dict(zip(order, values.tolist(), strict=True))
    whole = set(order) == set(start) and curvature.shape == (len(order),) * 2 and np.isfinite(curvature).all()
    places = [order.index(key) for key in start] if whole else []
    start = {key: found.get(key, value) for key, value in start.items()}
    return start, curvature[np.ix_(places, places)] if whole else None


def _spellings(key: str) -> list[str]:
    """The names that versions of Dynare give an estimated quantity."""
    if key.startswith("corr("):
        pairs = (pair := key[5:-1].split(","), pair[::-1])
        return [form.format(*pair) for pair in pairs for form in ("corr{},{}", "CC_{}_{}")]
    name = key.partition(".")[0]
    return [name, f"SE_{name}", f"SE_EOBS_{name}", f"EOBS_{name}"] if "." in key else [name]


def _afterwards(job: Job, command: Command, sampled: list[dict[str, float]]) -> Tables:
    """The smoother and what else the options ask for: averages over the `sampled` draws, or else at the estimate."""
    options = command.options
    if options.on("consider_only_observed") and not command.listed:
        command = evolve(command, listed=job.declarations.observed)
    averaged = options.on("smoother") or options.on("forecast")
    tables, histories = smoothing.smoothed(job, command, sampled if averaged else [])
    if horizon := options.whole("forecast", 0):
        tables["forecast"] = after_sample(job, command, histories, horizon)
    if sampled and (options.on("bayesian_irf") or options.on("moments_varendo")):
        tables |= _over_draws(job, command, sampled)
    return tables


def _over_draws(job: Job, command: Command, sampled: list[dict[str, float]]) -> Tables:
    """The posterior means of responses and moments, and the band that holds `mh_conf_sig` of the responses."""
    economy, options, found = job.economy(command), command.options, dict[str, list["DataFrame"]]()
    for draw in sampled:
        solution = economy.with_parameters({name: x for name, x in draw.items() if ".error" not in name}).solve()
        shown = Shown.of(job, command, solution)
        tables = moments.theoretical(command, solution, shown) if options.on("moments_varendo") else {}
        if options.on("bayesian_irf"):
            tables["irf"] = responses(job, command, solution, shown, options.whole("irf", 40) or 40)
        for name, table in tables.items():
            found.setdefault(name, []).append(table)
    means = {name: each[0] * 0 + np.mean(each, axis=0) for name, each in found.items()}
    tail = (1 - options.number("mh_conf_sig", 0.9)) / 2
    for name, level in (("irf_lower", tail), ("irf_upper", 1 - tail)) if "irf" in found else ():
        means[name] = means["irf"] * 0 + np.quantile(found["irf"], level, axis=0)
    return means


def identification(job: Job, command: Command) -> Tables:
    """At the priors' means, or without priors for every parameter and shock as it is calibrated."""
    lines, options = job.reader.estimated.lines, command.options
    bayesian = bool(lines) and all(line.shape for line in lines.values())
    values = smoothing.parameter_set(job, command, "prior_mean" if bayesian else "calibration")
    if lines and not values and "parameter_set" not in options:
        values = job.reader.starting_values()
    job.assign(values, command.statement.at)
    economy, asked = observing(job, command)
    names = list(asked.priors)
    if not names:
        system, known = equilibrium_of(economy).system, economy.parameters
        names = [f"{name}.std" for name in job.declarations.random_shocks()]
        names += [
            name for name in job.declarations.of_kind(PARAMETER) if name in known and name not in system.calibrated
        ]
    found = economy.identification(names, lags=options.whole("ar", 0) or None)
    job.notes.append(found.verdict)
    lost = {*found.inert, *(name for group in found.collinear for name in group)}
    return {"identification": found.table.assign(identified=[name not in lost for name in found.table.index])}
