"""The arguments that commands share."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

from framework.cli.features import with_features
from framework.cli.loading import as_text, find_economy
from framework.economy import Economy
from framework.errors import ParameterError
from framework.report.responses import chosen, study_of
from framework.solution.solution import Solution

ECONOMY = "the name of an installed economy, file.py, file.py:name or file.mod"


def add_economy(parser: ArgumentParser, count: str | None = None) -> None:
    """ECONOMY, its features and --set. `count` is argparse's nargs."""
    parser.add_argument("economy", metavar="ECONOMY", nargs=count, help=ECONOMY)
    about = "add a feature, with options if need be, as in trade:regime=peg,exports=0.3; may be repeated"
    parser.add_argument("--add", metavar="FEATURE", type=as_text, action="append", default=[], help=about)
    about = "take out a feature; may be repeated"
    parser.add_argument("--without", metavar="FEATURE", type=_names, action="extend", default=[], help=about)
    parser.add_argument(
        "--set",
        metavar="NAME=VALUE",
        type=_setting,
        action="append",
        default=[],
        help="change a parameter, such as firm.alpha=0.3 or e_oil.std=0.2; may be repeated",
    )


def add_json(parser: Any) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, in which an undefined number is null")


def add_out(parser: ArgumentParser, about: str, metavar: str = "DIR") -> None:
    parser.add_argument("--out", metavar=metavar, type=Path, help=about)


def add_variables(parser: ArgumentParser, default: str) -> None:
    about = f"the variables to show, parted by commas (default: {default})"
    parser.add_argument("--variables", metavar="A,B", type=_names, action="extend", help=about)


def add_order(parser: ArgumentParser) -> None:
    parser.add_argument("--order", type=int, choices=(1, 2, 3), default=1, help="of the solution (default: 1)")
    add_occasionally_binding(parser, "solve piecewise linearly, so that inequalities go slack and floors bind")


def add_occasionally_binding(parser: ArgumentParser, about: str) -> None:
    parser.add_argument("--occasionally-binding", action="store_true", help=about)


def solved(args: Namespace, economy: Economy) -> Solution:
    """The solution that the arguments of `add_order` ask for."""
    return economy.solve(args.order, occasionally_binding=args.occasionally_binding)


def add_hp(parser: ArgumentParser) -> None:
    parser.add_argument("--hp", metavar="WEIGHT", type=float, help="HP-filter the moments, such as 1600")


def add_units(parser: ArgumentParser, default: str) -> None:
    about = f"percent of the steady state (points for rates), or plain deviations (default: {default})"
    parser.add_argument("--units", choices=("percent", "level"), default=default, help=about)


def add_response(parser: ArgumentParser, periods: int) -> None:
    """--shock, --size and --periods."""
    parser.add_argument("--shock", metavar="NAME", type=as_text, help="the shock (default: each in turn)")
    parser.add_argument("--size", metavar="X", type=float, help="in its own units (default: one standard deviation)")
    parser.add_argument("--periods", metavar="N", type=int, default=periods, help=f"(default: {periods})")


def load_economy(args: Namespace, source: str | None = None) -> Economy:
    """The economy that `source` or else ECONOMY names, with the features and the values that were asked for."""
    values: dict[str, float] = {}
    for name, value in args.set:
        if values.setdefault(name, value) is not value:
            raise ParameterError(f"--set gives {name} twice.")
    economy = find_economy(args.economy if source is None else source)
    economy = with_features(economy, args.without, args.add)
    try:
        return economy.with_parameters(values) if values else economy
    except ParameterError as error:
        if source is None:
            raise
        raise ParameterError(f"In {source!r}: {error}") from error


def shown_variables(args: Namespace, economy: Economy) -> list[str]:
    """Those of --variables; or else all for --json, and for a table the headline ones if there are any."""
    variables = economy.variables
    headline = [name for name in study_of(economy).headline if name in variables and not args.json]
    return chosen(economy, args.variables, headline or variables)


def settings(text: str) -> tuple[str, list[float]]:
    """`name=1,2` as a name and numbers."""
    name, _, values = as_text(text).rpartition("=")
    try:
        if name.strip():
            return name.strip(), [float(value) for value in values.split(",")]
    except ValueError:
        pass
    raise ArgumentTypeError(f"expected a name, = and a number, such as alpha=0.3, but got {text!r}")


def _setting(text: str) -> tuple[str, float]:
    name, values = settings(text)
    if len(values) > 1:
        raise ArgumentTypeError(f"expected one number, with a point for decimals, but got {text!r}")
    return name, values[0]


def _names(text: str) -> list[str]:
    return [name.strip() for name in as_text(text).split(",")]
