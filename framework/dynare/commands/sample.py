"""The data of a command: its file, sheet and sample, and the likelihood's view of them."""

from __future__ import annotations

import csv
import os
import re
from itertools import dropwhile
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from framework.data.grid import cell_range
from framework.dynare.attachment import dated_sample
from framework.dynare.job import Command, Job
from framework.dynare.options import Options
from framework.dynare.source import Fault, decode
from framework.economy.economy import Economy, equilibrium_of
from framework.errors import DataError, SteadyStateError, listing
from framework.numbers import is_number

if TYPE_CHECKING:
    from pandas import DataFrame

    from framework.estimation import Estimation
    from framework.estimation.likelihood import Likelihood

DATA_FILES = (".m", ".mat", ".xls", ".xlsx", ".csv")  # in the order in which Dynare tries them


def observing(job: Job, command: Command) -> tuple[Economy, Estimation]:
    """The economy with the observables, and the priors if there are any, as the command's options have them."""
    if command.options.whole("order", 1) != 1:
        raise command.refuse("The option order is followed only as order=1: there is no particle filter.")
    if command.options.whole("lik_init", 1) > 3:
        raise command.refuse("The option lik_init is followed only as 1, 2 or 3.")
    if command.options.text("lik_init") == "2" and command.options.on("loglinear"):
        raise command.refuse("lik_init=2 is not followed together with loglinear. Use diffuse_filter.")
    if not job.declarations.observed:
        raise command.refuse("Name the observed variables with varobs.")
    economy = job.economy(command, anew=True)
    if command.options.on("diffuse_filter") and job.declarations.recipe is not None and not job.script.unchecked:
        try:
            economy.steady_state()
        except SteadyStateError:  # under a drift there is none, and Dynare takes the formulas unchecked
            job.script.unchecked = True
            economy = job.economy(command)
    if economy.estimation is None:
        passage, reason = job.reader.estimated.obstacles[0]
        raise Fault(passage.position(), f"This is not followed: {reason}.")
    return economy, economy.estimation


def likelihood_of(economy: Economy, data: DataFrame, names: list[str]) -> tuple[Likelihood, DataFrame]:
    """As a function of `names`, and the data as it sees them."""
    from framework.estimation.measurement import observed_likelihood

    asked = economy.estimation
    assert asked is not None
    model = equilibrium_of(economy).model
    return observed_likelihood(
        model, data, asked.observables, names, presample=asked.presample, start=asked.initial, every_row=True
    )


def read_sample(job: Job, command: Command) -> DataFrame:
    """The observed series in levels, on periods 1..n."""
    import pandas as pd

    options = command.options
    dated = "datafile" not in options
    if dated:
        options = Options({key.removeprefix("data."): x for key, x in options.items() if key.startswith("data.")})
    if (key := "file" if dated else "datafile") not in options:
        raise command.refuse("Name the data with the option datafile.")
    path = find_file(job, options.text(key), DATA_FILES, options[key].position())
    table = None if dated else _by_rows(path, job.declarations.observed)
    table = _read(path, job.declarations.observed, options) if table is None else table
    if dated:
        table = dated_sample(table, command.options)
    else:
        if re.search(r"[:,\s]", options.text("nobs") + options.text("first_obs")):
            raise command.refuse("Recursive and rolling estimation, by a range in nobs or first_obs, is not followed.")
        first = options.whole("first_obs", 1, least=1)
        last = first - 1 + options.whole("nobs", max(len(table) - first + 1, 1), least=1)
        if last > len(table):
            raise command.refuse(f"The sample runs to observation {last}, but {path.name} has {len(table)}.")
        table = table.iloc[first - 1 : last]
    table = table.set_axis(pd.RangeIndex(1, len(table) + 1, name="period"))
    return table.apply(np.exp) if command.options.on("loglinear") and command.options.on("logdata") else table


def find_file(job: Job, name: str, suffixes: tuple[str, ...], at: int) -> Path:
    names = [name] if Path(name).suffix.lower() in suffixes else [name + suffix for suffix in suffixes]
    found = [path for each in names if os.path.isfile(path := job.script.beside(each, at))]  # noqa: PTH113
    if not found:
        raise Fault(at, f"There is no file {listing(names)} beside the model.")
    if len(found) > 1:
        job.notes.append(f"Of {listing(path.name for path in found)}, the first is read.")
    return found[0]


def _by_rows(path: Path, names: list[str]) -> DataFrame | None:
    """A CSV file in Dynare's own layout, where every row counts towards first_obs, even one that has only gaps."""
    import pandas as pd

    from framework.data.sources import read_bytes

    if path.suffix.lower() != ".csv":
        return None
    try:
        header, *rows = (
            [cell.strip() for cell in row] for row in csv.reader(decode(read_bytes(path)).split("\n")) if row
        )
        if any(header.count(name) != 1 for name in names) or any(len(row) != len(header) for row in rows):
            return None
        cells = {name: [row[header.index(name)] for row in rows] for name in names}
        return pd.DataFrame({name: [np.nan if x in ("", "NA") else float(x) for x in xs] for name, xs in cells.items()})
    except (ValueError, csv.Error):
        return None


def _read(path: Path, names: list[str], options: Options) -> DataFrame:
    from framework.data import read_table

    if path.suffix.lower() not in (".xls", ".xlsx"):
        return read_table(path, columns=names)[names]
    sheet = options.text("xls_sheet", "1")
    return _cells(path, names, int(sheet) - 1 if sheet.isdecimal() else sheet, options.text("xls_range").upper())


def _cells(path: Path, names: list[str], sheet: int | str, area: str) -> DataFrame:
    """The names stand in the first row of the range, and every later row with a number is an observation."""
    import pandas as pd

    from framework.data.sources import read_bytes, read_grids

    down, across = cell_range(area)
    rows = [row[across] for row in read_grids(read_bytes(path), sheet=sheet)[0].rows[down]]
    rows = list(dropwhile(lambda row: all(cell in (None, "") for cell in row), rows))
    header = [str(cell).strip() for cell in rows[0]] if rows else []
    if missing := [name for name in names if name not in header]:
        raise DataError(f"{path.name}: the first row {f'of {area} ' * bool(area)}does not name {listing(missing)}.")
    while len(rows) > 1 and not any(map(is_number, rows[-1])):
        rows.pop()
    columns = {name: [row[header.index(name)] for row in rows[1:]] for name in names}
    for name, cells in columns.items():
        if odd := [
            x for x in cells if not is_number(x) and str(x or "").strip().lower() not in ("", "nan", "na", "#n/a")
        ]:
            raise DataError(f"{path.name}: the column {name} holds {odd[0]!r}, which is no number.")
    return pd.DataFrame(
        {name: [x if is_number(x) else np.nan for x in cells] for name, cells in columns.items()}, dtype=float
    )
