"""The arguments that name data files, say how to read them, and declare observables."""

import inspect
import re
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from attrs import evolve, fields_dict

from framework.data import read_table
from framework.data.calendars import CALENDARS
from framework.data.labels import read_label
from framework.data.numbers import DECIMALS, PERCENTS
from framework.data.periods import FREQUENCIES
from framework.economy import Economy
from framework.errors import DataError, listing, nearest
from framework.estimation import Estimation
from framework.estimation.observables import Observable

READING = tuple(inspect.signature(read_table).parameters)[1:]
_STEPS = [name for name in fields_dict(Observable) if name not in ("variable", "source", "_name")] + ["name"]


def add_data(parser: ArgumentParser, *, required: bool) -> None:
    what = parser.add_argument_group("the data (default: the observables that the economy carries)")
    about = "a CSV, Excel or MATLAB file; may be repeated, say for quarterly and annual series"
    what.add_argument("--data", metavar="FILE", type=Path, action="append", required=required, help=about)
    what.add_argument("--from", dest="first", metavar="PERIOD", help="the first period of the data to use")
    what.add_argument("--to", dest="last", metavar="PERIOD", help="the last")
    about = "such as output=gdp:deflator=cpi,log,hp=1600 or inflation=cpi:from_index=gross; repeat it for each series"
    about += f". The steps are {', '.join(_STEPS)}"
    what.add_argument("--observe", metavar="VARIABLE[=COLUMN][:STEPS]", action="append", help=about)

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
    reading.add_argument("--calendar", choices=CALENDARS, help="for years of two digits")
    reading.add_argument("--skip", metavar="LABEL", action="append", default=[], help="a row that holds no data")


def read_tables(args: Namespace) -> list[Any]:
    return [_between(_read(path, args), args.first, args.last) for path in args.data]


def chosen_observables(args: Namespace, economy: Economy) -> list[Observable] | None:
    carried = (economy.estimation or Estimation()).observables
    return [_observable(text, carried) for text in args.observe] if args.observe else None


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


def _number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
