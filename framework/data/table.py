"""Reading a table of time series from a spreadsheet or a text file."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from framework.data.axis import NoTable
from framework.data.calendars import CALENDARS, with_centuries
from framework.data.filters import check_consecutive
from framework.data.grid import Grid
from framework.data.labels import part_of_year, read_label, spell_out
from framework.data.layout import Layout, find_layout, is_total
from framework.data.numbers import DECIMALS, PERCENTS, read_numbers
from framework.data.periods import FREQUENCIES, arrange, periods_per_year
from framework.data.sources import read_bytes, read_grids
from framework.errors import DataError, listing

if TYPE_CHECKING:
    import pandas as pd


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    columns: Sequence[str] | None = None,
    period: str | None = None,
    header: int | None = None,
    frequency: str | None = None,
    allow_skips: bool = False,
    decimal: str | None = None,
    percent: str | None = None,
    missing: Sequence[str | float] = (),
    separator: str | None = None,
    encoding: str | None = None,
    calendar: str | None = None,
    skip: Sequence[str] = (),
) -> pd.DataFrame:
    """The series of a CSV, Excel, HTML, .mat or .m file, as floats by period in rising order, with NaN for gaps.

    No option is needed unless the file is ambiguous. A `DataError` then names the cell and the option.

    sheet: the workbook's sheet, by name or by position from 0.
    columns: the only series to read.
    period: the name of the column of periods, where there are several.
    header: the row of the names, counted from 1.
    frequency: "annual", "quarterly" or "monthly": the rows to read where they share a column.
    allow_skips: read skipped periods as gaps.
    decimal: ".", ",", "/" (155/9 is 155.9) or "/reversed" (5/30 is 30.5).
    percent: "points" reads 12% as 12, and "fraction" as 0.12.
    missing: further marks of a gap, such as 0 or "x".
    separator, encoding: those of a text file.
    calendar: "jalali" or "gregorian", for years of two digits.
    skip: the labels of rows that stand among the periods and hold no data.
    """
    import pandas as pd

    if not isinstance(path, str | os.PathLike):
        raise DataError(f"read_table takes the path of a file, not a {type(path).__name__}.")
    _check_choice("frequency", frequency, FREQUENCIES)
    _check_choice("decimal", decimal, DECIMALS)
    _check_choice("calendar", calendar, CALENDARS)
    _check_choice("percent", percent, PERCENTS)
    if separator is not None and (not isinstance(separator, str) or len(separator) != 1 or separator in '"\r\n '):
        raise DataError(f"`separator` must be one character, such as ';' or a tab, not {separator!r}.")
    if header is not None and (not isinstance(header, int) or header < 1):
        raise DataError(f"`header` is the number of the row of names, counted from 1, not {header!r}.")
    if period is not None and not isinstance(period, str):
        raise DataError(f"`period` is the name of a column, not {period!r}.")
    columns = [columns] if isinstance(columns, str) else columns
    skip = [str(label) for label in ([skip] if isinstance(skip, str | int) else skip)]
    missing = [missing] if isinstance(missing, str | int | float) else missing

    file = Path(path).expanduser()
    try:
        content = read_bytes(file)
        if content.startswith(b"MATLAB") or file.suffix.lower() in (".m", ".mat"):
            from framework.data.matlab_files import matlab_table  # it loads the interpreter

            _check_no_layout(sheet=sheet, period=period, header=header, frequency=frequency)
            found = matlab_table(file, content, columns)
            return found.mask(found.isin([marker for marker in missing if not isinstance(marker, str)]))
        grids = read_grids(content, sheet=sheet, encoding=encoding, separator=separator)
        layout = _only_layout(grids, partial(find_layout, period=period, header=header, wanted=columns, skip=skip))
        labels = with_centuries(layout.axis.labels, layout.headings, calendar, layout.quote)
        index, positions = arrange(labels, layout.quote, frequency=frequency, allow_skips=allow_skips)
        values = read_numbers(
            layout.grid, list(positions), layout.series, decimal=decimal, percent=percent, missing=missing
        )
    except DataError as error:
        raise DataError(f"{file.name or file}: {error}") from error.__cause__
    table = pd.DataFrame(values, index=list(positions.values()), dtype=float).reindex(range(len(index)))
    if layout.grid.origins and frequency and not columns:  # a long table's series of another frequency
        table = table.dropna(axis=1, how="all")
    return _stack_seasons(table.set_axis(index), file.stem)


def _check_choice(option: str, value: object, choices: Collection[str]) -> None:
    if value is not None and value not in list(choices):
        raise DataError(f"`{option}` must be one of {listing(map(repr, choices))}, not {value!r}.")


def _check_no_layout(**options: object) -> None:
    if given := [f"`{name}`" for name, value in options.items() if value is not None]:
        raise DataError(f"A MATLAB file holds series by name, and has no layout. Leave out {listing(given)}.")


def _only_layout(grids: list[Grid], find: Callable[[Grid], Layout]) -> Layout:
    """The table under the first separator that gives one, or on the only sheet that holds one."""
    outcomes: list[tuple[Grid, Layout | DataError]] = []
    for grid in grids:
        try:
            outcomes.append((grid, find(grid)))
        except DataError as error:
            outcomes.append((grid, error))
        if grid.sheet is None and not isinstance(outcomes[-1][1], NoTable):
            break
    tables = [(grid, outcome) for grid, outcome in outcomes if not isinstance(outcome, NoTable)]
    # A sheet of contents may be a numbered list; it is no rival to a sheet with dates.
    tables = [pair for pair in tables if _is_dated(pair[1])] or tables
    if len(tables) > 1:
        names = [grid.sheet for grid, _ in tables]
        raise DataError(f"The sheets {listing(map(repr, names))} all hold tables. Choose one: sheet={names[0]!r}.")
    if not outcomes:
        raise DataError("The workbook has no sheet of cells.")
    grid, outcome = tables[0] if tables else max(outcomes, key=lambda pair: len(pair[0].rows))
    if isinstance(outcome, DataError):
        raise DataError(f"sheet {grid.sheet!r}: {outcome}") if len(grids) > 1 and grid.sheet else outcome
    return outcome


def _is_dated(outcome: Layout | DataError) -> bool:
    return isinstance(outcome, DataError) or any(label.kind != "count" for label in outcome.axis.labels.values())


def _stack_seasons(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """A row for each year and a column for each of its quarters or months is one series, named after the file."""
    import pandas as pd

    if periods_per_year(table.index) != 1:
        return table
    year = table.index[0].year
    parts = {column: part for column in table if (part := part_of_year(column, year)) and part.kind != "part"}
    numbers = sorted(part.part for part in parts.values())
    kinds = {part.kind for part in parts.values()}
    count = 4 if kinds == {"quarter"} else 12
    # More columns may hold the year's total or average. Beside other series, k1 to k4 are just names.
    others = [column for column in table if column not in parts]
    if len(kinds) != 1 or numbers != list(range(1, count + 1)) or (len(others) > 1 and not all(map(is_total, others))):
        return table
    if any(column[0] in "kKtTmM" and column[1:].isdecimal() for column in parts):
        return table
    values = table[sorted(parts, key=lambda column: parts[column].part)].to_numpy().ravel()
    start = table.index[0].asfreq("Q" if count == 4 else "M", how="start")
    return pd.DataFrame({name: values}, index=pd.period_range(start, periods=len(values), name="period"))


def as_table(data: object) -> pd.DataFrame:
    """A file, a DataFrame, a named Series or a dict of columns as a table on consecutive periods.

    An index of dates or of labels such as "1990Q1" is read as a file's would be.
    """
    import pandas as pd

    if isinstance(data, str | os.PathLike):
        return read_table(data)
    if not isinstance(data, pd.DataFrame | pd.Series | dict):
        raise DataError(f"Data must be a DataFrame or the path of a file, not a {type(data).__name__}.")
    try:
        table = pd.DataFrame(data)
    except ValueError as error:
        raise DataError(f"The columns do not make a table: {error}.") from error
    if table.empty:
        raise DataError("The table of data is empty.")
    if table.columns.has_duplicates:
        raise DataError(f"Two series are named {table.columns[table.columns.duplicated()][0]!r}. Rename one.")
    texts = [str(label) for label in table.index]
    if periods_per_year(table.index):
        check_consecutive(table.index)
        return table
    labels = spell_out(texts) or [read_label(text) for text in texts]
    if None in labels:
        raise DataError(f"The index holds {texts[labels.index(None)]!r}, which is not a period such as 1990Q1.")
    found = {row: label for row, label in enumerate(labels) if label}
    index, positions = arrange(found, lambda row: f"{texts[row]!r} in row {row + 1}", frequency=None, allow_skips=True)
    return table.set_axis(list(positions.values())).reindex(range(len(index))).set_axis(index)
