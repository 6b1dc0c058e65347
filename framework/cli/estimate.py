"""`sectorwise estimate`: from a spreadsheet to a posterior and its report."""

import inspect
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from attrs import evolve

from framework.cli.arguments import add_economy, add_json, add_out, add_variables, load_economy
from framework.cli.loading import economy_name
from framework.cli.observing import add_data, chosen_observables, read_tables
from framework.cli.output import print_frame, print_json
from framework.economy import Economy, equilibrium_of
from framework.errors import ModelError, ParameterError, listing, nearest, warn
from framework.estimation import Estimation, Prior, distributions
from framework.estimation.posterior import judged
from framework.estimation.postestimation.bands import chosen_variables
from framework.estimation.postestimation.forecasts import check_horizon
from framework.estimation.samplers import SAMPLERS, chosen_sampler
from framework.estimation.starts import STARTS

FAMILIES: dict[str, Any] = {
    family.lower().replace(" ", "_", 1).replace(" ", ""): kind
    for family, kind in distributions.FAMILIES.items()
    if kind.dynare_shape
}
RUN = {
    "draws": "steps of each chain after its warm-up",
    "effective_draws": "in place of --draws: go on until the chains are worth N independent draws",
    "chains": "MCMC chains",
    "warmup": "steps of burn-in, in which the sampler tunes itself",
    "thin": "keep every Nth draw",
    "particles": "of the smc sampler",
    "starts": "of the search for the mode",
    "seed": "of the random numbers",
}


def configure(parser: ArgumentParser) -> None:
    add_economy(parser)
    add_data(parser, required=True)
    add_out(parser, "the folder of the chains and the report; the same command resumes there (default: none is kept)")
    add_json(parser)

    what = parser.add_argument_group("what to estimate (default: what the economy carries)")
    about = f"such as rho=beta:0.8,0.1 or phi=normal:1.5,0.2,lower=1; may be repeated. Of {', '.join(FAMILIES)}"
    what.add_argument("--prior", metavar="NAME=FAMILY:A,B", type=_prior, action="append", default=[], help=about)
    what.add_argument("--fix", metavar="NAME", action="append", default=[], help="drop a prior; may be repeated")
    what.add_argument("--presample", metavar="N", type=int, help="periods that only start the filter")
    what.add_argument("--initial", choices=STARTS, help="the filter's start; diffuse suits a unit root")
    about = "let constraints come and go, with the inversion filter"
    what.add_argument("--occasionally-binding", action="store_true", default=None, help=about)

    how = parser.add_argument_group("the run")
    how.add_argument("--sampler", choices=SAMPLERS, help="(default: mixture, or that of the chains in --out)")
    defaults = inspect.signature(Economy.estimate).parameters
    for name, about in RUN.items():
        default = "" if defaults[name].default is None else f" (default: {defaults[name].default})"
        how.add_argument(f"--{name.replace('_', '-')}", metavar="N", type=int, help=about + default)
    how.add_argument("--workers", metavar="N|ADDRESS", type=_whole_or_text, help="local processes, or a Dask scheduler")

    report = parser.add_argument_group("the report")
    add_variables(report, "the observed ones")  # type: ignore[arg-type]
    report.add_argument("--units", choices=("percent", "level"), help="(default: percent, but level for a .mod file)")
    report.add_argument("--forecast", metavar="N", type=int, default=12, help="periods (default: 12)")


def run(args: Namespace) -> None:
    args.out = args.out and args.out.expanduser()
    economy = load_economy(args)
    economy = economy.replace(estimation=_estimation(args, economy))
    _check_run(args)
    # What would stop the report should not wait for the end of the run.
    chosen_variables(equilibrium_of(economy).system, args.variables)
    check_horizon(args.forecast)
    options = {name: getattr(args, name) for name in (*RUN, "sampler", "presample", "initial", "workers", "out")}
    options["occasionally_binding"] = args.occasionally_binding
    tables = read_tables(args)
    posterior = economy.estimate(tables, **{name: value for name, value in options.items() if value is not None})

    summary = posterior.summary()
    converged, verdict = judged(posterior)
    peaks = None if posterior._shares is None else posterior.peaks
    if not args.json:
        print_frame(summary)
        if peaks is not None and len(peaks) > 1:
            print_frame(peaks)
        for method, value in posterior.log_data_density.items():
            print(f"Log marginal likelihood ({method.replace('_', ' ')}): {value:.2f}")
        print(verdict or "", flush=True)
    report = None
    try:
        if args.out is not None:
            from framework.report.estimation import write_estimation_report

            title = f"Estimation of {economy_name(args.economy)}"
            shown = {name: getattr(args, name) for name in ("variables", "units", "forecast", "workers")}
            report = write_estimation_report(posterior, args.out, title=title, **shown)
            print(f"The report is {report}", file=sys.stderr if args.json else sys.stdout)
    finally:  # a report that fails does not cost the estimates
        if args.json:
            found = {"parameters": summary.T, "log_data_density": posterior.log_data_density}
            found["peaks"] = None if peaks is None else peaks.to_dict("records")
            print_json(found | {"converged": converged, "verdict": verdict, "notes": posterior.notes, "report": report})


def _estimation(args: Namespace, economy: Economy) -> Estimation:
    """What the economy carries, as the arguments change it. A parameter may go by its bare or its full name."""

    def full(name: str) -> str:
        found = equilibrium_of(economy).system.parameter_index.matches(name)
        return found[0] if len(found) == 1 else name

    carried = economy.estimation or Estimation()
    if args.observe:
        carried = carried.updated(observables=chosen_observables(args, economy))
    priors = {full(name): (name, prior) for name, prior in carried.priors.items()}
    for name in args.fix:
        if priors.pop(full(name), None) is None:
            known = carried.priors.names
            having = f"only {listing(known, 50)} have" if known else "the economy carries no"
            raise ParameterError(f"--fix {name}: {having} priors.{nearest(name, known)}")
    names = [full(name) for name, _ in args.prior]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ParameterError(f"--prior gives {twice[0]} twice.")
    if not (priors := priors | dict(zip(names, args.prior, strict=True))):
        raise ParameterError("The economy carries no priors. Give some, such as --prior rho=beta:0.8,0.1")
    caveats = [
        f"{name} has a prior, so it is estimated in spite of --set. To hold it at that value, add --fix {name}."
        for name, _ in args.set
        if full(name) in priors and full(name) not in names
    ]
    return evolve(carried, priors=dict(priors.values()), caveats=(*carried.caveats, *caveats))


def _check_run(args: Namespace) -> None:
    """Warn of arguments that the sampler does not read, and refuse a report that could replace its own data."""
    sampler = chosen_sampler(args.sampler, args.out)
    read = ("seed", "effective_draws", *sampler._decisive, *sampler._counts)  # the run refuses the second if it is idle
    if idle := [f"--{name}" for name in RUN if name not in read and getattr(args, name) is not None]:
        warn(f"--sampler {sampler.name} makes no use of {listing(idle)}.")
    for path in args.data:
        if args.out is not None and path.expanduser().resolve().parent == (args.out / "tables").resolve():
            raise ModelError(f"The report's tables would go where {path} is. Move that file, or give another --out.")


def _prior(text: str) -> tuple[str, Prior]:
    found = re.fullmatch(r"(.+?)=\s*(\w+)\s*[:(]([^()]*)\)?", text.strip())
    if not found or found[2].lower() not in FAMILIES:
        raise ArgumentTypeError(f"expected the like of rho=beta:0.8,0.1 with one of {listing(FAMILIES)}, not {text!r}")
    parts = [part.rpartition("=") for part in found[3].split(",")]
    try:
        values = [float(value) for name, _, value in parts if not name]
        named = {name.strip(): float(value) for name, _, value in parts if name}
        return found[1].strip(), FAMILIES[found[2].lower()](*values, **named)
    except (TypeError, ValueError):
        raise ArgumentTypeError(
            f"{text!r} needs a mean and a standard deviation (for uniform, two ends), then lower=, upper= or start="
        ) from None
    except ModelError as error:
        raise ArgumentTypeError(str(error)) from None


def _whole_or_text(text: str) -> int | str:
    return int(text) if text.isdecimal() else text
