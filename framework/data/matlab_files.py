"""Dynare's data files as tables: a MAT-file or a script, which `framework.matlab` reads. Each series is a vector."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from framework.data.grid import MAX_CELLS, TOO_MANY, Cell, cell_range
from framework.data.labels import Label, read_label
from framework.data.periods import arrange
from framework.data.sources import read_grids
from framework.errors import DataError, listing, nearest, warn
from framework.matlab import Folder, Interpreter, MatlabError
from framework.matlab.library import plainly
from framework.matlab.library.files import content_of, located
from framework.matlab.limits import spend
from framework.matlab.matfile import is_matfile, read_matfile
from framework.matlab.values import EMPTY, Unavailable, Value, cell, plain, text, whole
from framework.matlab.workspace import Workspace

if TYPE_CHECKING:
    import pandas as pd


def matlab_table(path: Path, content: bytes, wanted: Sequence[str] | None) -> pd.DataFrame:
    """The vectors by name, on periods 1, 2, 3, or from the first period that Dynare's INIT__ gives."""
    import pandas as pd

    try:
        variables = _follow(path) if path.suffix.lower() == ".m" and not is_matfile(content) else read_matfile(content)
    except MatlabError as error:
        place = f"line {error.line}: " if error.file == path.name else f"{error.file}, line {error.line}: "
        raise DataError(place * bool(error.file) + error.message) from None
    series = _series(variables, wanted)
    if sum(map(len, series.values())) > MAX_CELLS:
        raise DataError(TOO_MANY)
    for name, values in series.items():
        if values.dtype.kind == "c" or np.isinf(values).any():
            raise DataError(
                f"The series {name!r} is complex or infinite. Was the logarithm of a negative or zero taken?"
            )
    table = pd.DataFrame(series, dtype=float)
    return table.set_axis(_periods(variables.get("INIT__"), len(table)))


def _follow(path: Path) -> dict[str, Value]:
    interpreter = Interpreter(Folder(path.parent), SPREADSHEETS)
    with interpreter.running():
        if interpreter.code(path.name).script is None:
            raise MatlabError("This is a function. A data file is a script that assigns a vector to each series.")
        interpreter.run_script(interpreter.base, path.name)
        return {name: interpreter.base.held(name) for name in interpreter.base.names()}


def _series(variables: Mapping[str, Value], wanted: Sequence[str] | None) -> dict[str, np.ndarray]:
    vectors = {
        name: value.ravel()
        for name, value in variables.items()
        if isinstance(value, np.ndarray) and value.dtype.kind in "fbc" and value.size == max(value.shape) > 1
    }
    if wanted is not None:
        names = [name if name in variables else _alike(name, variables) for name in wanted]
        for name in names:
            if isinstance(held := variables[name], Unavailable):
                raise DataError(str(held.error))
            if name not in vectors:
                raise DataError(f"{name!r} is not a vector of numbers.")
        vectors = {name: vectors[name] for name in names}
    lost = {name: str(held.error) for name, held in variables.items() if isinstance(held, Unavailable)}
    if lost and wanted is None:
        if not vectors:
            raise DataError(next(iter(lost.values())))
        warn(f"{listing(lost)} cannot be read. {next(iter(lost.values()))}")
    if not vectors:
        raise DataError(f"It holds no vector of numbers{f', only {listing(variables)}' * bool(variables)}.")
    (usual, most), *others = Counter(map(len, vectors.values())).most_common()
    lengths = listing(f"{name} has {len(values)}" for name, values in vectors.items() if len(values) != usual)
    first = next(name for name, values in vectors.items() if len(values) == usual)
    if others and (wanted is not None or others[0][1] == most):
        raise DataError(
            f"The series differ in length: {first} has {usual} values, but {lengths}. "
            "Choose series of one length with `columns`, or fill the shorter ones with NaN."
        )
    if others:
        warn(f"Only the vectors of {usual} values are read as series, and {lengths}. Choose others with `columns`.")
    return {name: values for name, values in vectors.items() if len(values) == usual}


def _alike(name: str, variables: Mapping[str, Value]) -> str:
    if len(found := [each for each in variables if each.lower() == name.lower()]) != 1:
        raise DataError(f"There is no series {name!r}.{nearest(name, variables)}")
    return found[0]


def _periods(first: Value, count: int) -> pd.Index:
    import pandas as pd

    label = read_label(first) if isinstance(first, str) else None
    if not isinstance(label, Label):
        return pd.RangeIndex(1, count + 1, name="period")
    start, _ = arrange({0: label}, lambda _: "INIT__", frequency=None, allow_skips=False)
    return pd.period_range(start[0], periods=count, name="period")


def _xlsread(space: Workspace, wanted: int, name: Value, sheet: Value = 1.0, area: Value = "") -> Value:
    """The numbers, the texts and all the cells. The first two leave out outer rows and columns that have none."""
    if type(sheet) is str and ":" in sheet:
        sheet, area = 1.0, sheet
    content = content_of(space, located(space, text(name), f"{name}.xls", f"{name}.xlsx"))
    spend(len(content))
    try:
        (grid,) = read_grids(content, sheet=sheet if type(sheet) is str else whole(sheet) - 1)
        rows, columns = cell_range(text(area))
    except DataError as error:
        raise MatlabError(f"{name}: {error}") from None
    chosen: list[Sequence[Cell]] = [row[columns] for row in grid.rows[rows]]
    flat, size = [x for column in zip(*chosen, strict=True) for x in column], (len(chosen), len(chosen[0]))
    spend(10 * len(flat))
    numbers = np.reshape([math.nan if isinstance(x, str) else x for x in flat], size, order="F")
    words = cell([x if isinstance(x, str) else "" for x in flat], size)
    return (
        _filled(numbers, ~np.isnan(numbers)),
        _filled(words, words != ""),
        cell([x if x != "" else math.nan for x in flat], size),
    )


def _filled(array: np.ndarray, used: np.ndarray) -> Value:
    rows, columns = np.nonzero(used)
    return plain(array[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]) if rows.size else EMPTY


SPREADSHEETS = {"xlsread": plainly("xlsread", _xlsread, aware=True)}
