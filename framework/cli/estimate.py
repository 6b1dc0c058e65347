"""`sectorwise estimate`: from a spreadsheet to a posterior and its report."""

import inspect
import re
import sys
import warnings
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

from attrs import evolve, fields_dict

from framework.cli.arguments import add_economy, add_json, add_out, add_variables, load_economy
from framework.cli.loading import economy_name
from framework.cli.output import print_frame, print_json
from framework.data import read_table
from framework.data.labels import read_label
from framework.data.numbers import DECIMALS, PERCENTS
from framework.data.periods import FREQUENCIES
from framework.economy import Economy, equilibrium_of
from framework.errors import DataError, ModelError, ModelWarning, ParameterError, listing, nearest
from framework.estimation import Estimation, Prior, distributions
from framework.estimation.observables import Observable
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
    "chains": "",
    "warmup": "steps in which the sampler tunes itself",
    "thin": "keep every Nth draw",
    "particles": "of the smc sampler",
    "starts": "of the search for the mode",
    "seed": "",
}
READING = tuple(inspect.signature(read_table).parameters)[1:]
_STEPS = [name for name in fields_dict(Observable) if name not in ("variable", "source", "_name")] + ["name"]


def configure(parser: ArgumentParser) -> None:
    add_economy(parser)
    about = "a CSV, TSV or xlsx file; may be repeated, say for quarterly and annual series"
    parser.add_argument("--data", metavar="FILE", type=Path, action="append", required=True, help=about)
    add_out(parser, "the folder of the chains and the report; the same command resumes there (default: none is kept)")
    add_json(parser)

    what = parser.add_argument_group("what to estimate (default: what the economy carries)")
    what.add_argument("--from", dest="first", metavar="PERIOD", help="the first period of the data to use")
    what.add_argument("--to", dest="last", metavar="PERIOD", help="the last")
    about = "such as output=gdp:deflator=cpi,log,hp=1600 or inflation=cpi:from_index=gross; repeat it for each series"
    about += f". The steps are {', '.join(_STEPS)}"
    what.add_argument("--observe", metavar="VARIABLE[=COLUMN][:STEPS]", action="append", help=about)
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

    reading = parser.add_argument_group("reading the data, needed only where a file is ambiguous")
    reading.add_argument("--sheet", metavar="NAME")
    reading.add_argument("--columns", metavar="NAME", action="append", help="read only this series; may be repeated")
    reading.add_argument("--period", metavar="NAME", help="the column of periods")
    reading.add_argument("--header", metavar="ROW", type=int, help="the row of names")
    reading.add_argument("--frequency", choices=FREQUENCIES, help="the rows to read")
    reading.add_argument("--allow-skips", action="store_true", help="read skipped periods as gaps")
    reading.add_argument("--decimal", choices=DECIMALS, metavar="MARK", help=" or ".join(DECIMALS))
    reading.add_argument("--percent", choices=PERCENTS, help="12%% is 12, or 0.12")
    reading.add_argument("--missing", metavar="MARK", action="append", default=[], help="of a gap; may be repeated")
    reading.add_argument("--separator", metavar="MARK")
    reading.add_argument("--encoding", metavar="NAME")
    reading.add_argument("--calendar", choices=("jalali", "gregorian"), help="for years of two digits")
    reading.add_argument("--skip", metavar="LABEL", action="append", default=[], help="a row that holds no data")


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
    tables = [_between(_read(path, args), args.first, args.last) for path in args.data]
    posterior = economy.estimate(tables, **{name: value for name, value in options.items() if value is not None})

    summary = posterior.summary()
    converged, verdict = judged(posterior)
    peaks = None if posterior._shares is None else posterior.peaks
    if not args.json:
        print_frame(summary)
        if peaks is not None and len(peaks) > 1:
            print_frame(peaks)
        for method, value in posterior.log_data_density.items():
            print(f"Log data density ({method.replace('_', ' ')}): {value:.2f}")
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
        carried = carried.updated(observables=[_observable(text, carried.observables) for text in args.observe])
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
        warnings.warn(f"--sampler {sampler.name} makes no use of {listing(idle)}.", ModelWarning, stacklevel=1)
    for path in args.data:
        if args.out is not None and path.expanduser().resolve().parent == (args.out / "tables").resolve():
            raise ModelError(f"The report's tables would go where {path} is. Move that file, or give another --out.")


def _observable(text: str, carried: tuple[Observable, ...]) -> Observable:
    """Without a colon, the steps are those that the economy declares for the variable, if any."""
    head, colon, steps = text.rpartition(":") if ":" in text else (text, "", "")
    variable, _, column = (part.strip() for part in head.partition("="))
    if not colon:
        declared = next((each for each in carried if each.variable == variable), Observable(variable))
        return evolve(declared, source=column) if column else declared
    options: dict[str, Any] = {}
    for step in filter(None, map(str.strip, steps.split(","))):
        name, equals, value = step.partition("=")
        name = name.replace("-", "_")
        if name not in _STEPS:
            raise DataError(
                f"--observe {text}: the steps are {listing(_STEPS, 20)}, not {name!r}.{nearest(name, _STEPS)}"
            )
        options[name] = True if not equals else value if name == "deflator" else _number_or_text(value)
    return Observable(variable, source=column or None, **options)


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


def _read(path: Path, args: Namespace) -> Any:
    """The table, with the reader's advice put as arguments of this command."""
    try:
        return read_table(path, **{name: getattr(args, name) for name in READING})
    except DataError as error:
        options = "|".join(READING)
        message = str(error).replace("allow_skips=True", "--allow-skips")
        message = re.sub(rf"\b({options})=\[?('[^']*')\]?", r"--\1 \2", message)
        raise DataError(re.sub(rf"`({options})`", r"--\1", message)) from None


def _between(table: Any, first: str | None, last: str | None) -> Any:
    """The rows from `first` to `last`. A year stands for all its quarters, and a quarter for its year."""
    import pandas as pd

    index, kept = table.index, table
    for text, how in ((first, "start"), (last, "end")):
        if text is None:
            continue
        label, dated = read_label(text), isinstance(index, pd.PeriodIndex)
        if dated and label and label.kind in ("year", "quarter", "month"):
            frequency, month = {"year": ("Y", 1), "quarter": ("Q", 3 * label.part), "month": ("M", label.part)}[
                label.kind
            ]
            end = pd.Period(year=label.year, month=month, freq="M").asfreq(frequency).asfreq(index.freq, how=how)
        elif not dated and text.isdecimal():
            end = int(text)
        else:
            raise DataError(f"--from and --to take periods such as {index[0]}, not {text!r}.")
        kept = kept[kept.index >= end] if how == "start" else kept[kept.index <= end]
    if kept.empty:
        raise DataError(f"--from and --to leave nothing of the data, which run from {index[0]} to {index[-1]}.")
    return kept


def _whole_or_text(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
