"""The data's side of the observables: from raw tables to the series that the likelihood takes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from framework.data.filters import hp_cycle, seasonally_adjust, to_annual
from framework.data.periods import is_jalali, periods_per_year
from framework.data.table import as_table
from framework.data.text import fold
from framework.errors import DataError, listing, nearest
from framework.estimation.observables import Observable, as_observables

if TYPE_CHECKING:
    import pandas as pd


def as_tables(data: object) -> list[pd.DataFrame]:
    return [as_table(item) for item in (data if isinstance(data, list | tuple) and data else [data])]


def in_order(data: Any) -> Any:
    """The rows in the order of their periods, with gaps for skipped ones, as `observe` would take them.

    Under an index that names no periods, such as daily dates or other labels, they stay as they are.
    """
    import pandas as pd

    if not isinstance(data, pd.DataFrame | pd.Series) or data.empty:
        return data
    data, index = pd.DataFrame(data), data.index
    if index.dtype.kind in "iu" and (np.diff(index) == 1).all():
        return data
    try:
        return as_table(data)
    except DataError:
        if periods_per_year(index):
            raise
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) and not (index.is_monotonic_increasing and index.is_unique):
        raise DataError("The dates of the data repeat or run backwards. Give each period one row, in rising order.")
    return data


def observe(observables: Iterable[Observable | str] | None, data: object) -> pd.DataFrame:
    """The data as the model sees them: a column for each observable, from the first period with a value to the last.

    `data` is a table or a file, or a list of them: say, a quarterly and an annual one.
    """
    import pandas as pd

    tables = as_tables(data)
    declared = as_observables(observables, [column for table in tables for column in table.columns])
    if not declared:
        raise DataError("There are no observables. Name at least one variable that the data measure.")
    series = {observable.name: _prepare(observable, tables) for observable in declared}
    (first, reference), *others = series.items()
    for name, other in others:
        if _calendar(other.index) != _calendar(reference.index):
            raise DataError(
                f"{first!r} is {_calendar(reference.index)}, but {name!r} is {_calendar(other.index)}. "
                "Declare a yearly series of a quarterly model with `annual`, or convert one table with "
                "to_annual, to_quarterly or to_gregorian of framework.data."
            )
    start = min(column.first_valid_index() for column in series.values())
    end = max(column.last_valid_index() for column in series.values())
    index = pd.period_range(start, end) if isinstance(start, pd.Period) else pd.RangeIndex(start, end + 1)
    return pd.DataFrame({name: column.reindex(index) for name, column in series.items()}).rename_axis("period")


def _prepare(observable: Observable, tables: Sequence[pd.DataFrame]) -> pd.Series:
    """An annual series of a quarterly model comes back on the fourth quarters."""
    try:
        series = _read(observable, tables)
        if observable.annual:
            series = _yearly(series, observable.annual)
        if observable.log:
            if (bad := series[series <= 0]).size:
                raise DataError(f"it is {bad.iloc[0]:g} in {bad.index[0]}, which has no logarithm.")
            series = np.log(series)
        if observable.seasonal:
            series = seasonally_adjust(series)
        if observable.growth:
            series = series.diff()
        if observable.hp:
            series = hp_cycle(series, observable.hp, one_sided=observable.one_sided)
            if observable.one_sided:  # the first two values are zero by construction, and say nothing of the cycle
                series = series.mask(series.notna().cumsum() <= 2)
        if series.isna().all():
            raise DataError(
                "it has no values" + " in two periods running." * observable.growth + "." * (not observable.growth)
            )
    except DataError as error:
        raise DataError(f"The series for {observable.variable!r}: {error}") from error.__cause__
    series = observable.scale * (series - series.mean() if observable.demean else series)
    return series.set_axis(series.index.asfreq("Q", how="end")) if observable.annual else series


def _read(observable: Observable, tables: Sequence[pd.DataFrame]) -> pd.Series:
    """The source's numbers."""
    import pandas as pd

    column = observable.source if isinstance(observable.source, str) else observable.variable
    series = _computed(tables, observable.source, column) if callable(observable.source) else _column(tables, column)
    if series is None:
        names = [str(name) for table in tables for name in table.columns]
        raise DataError(f"the data have no column {column!r}, only {listing(names)}.{nearest(column, names)}")
    if series.dtype.kind in "mMc":
        raise DataError(f"it holds values of type {series.dtype}, not real numbers.")
    numbers = pd.to_numeric(series, errors="coerce").astype(float)
    if (bad := series[(numbers.isna() & series.notna()) | np.isinf(numbers)]).size:
        raise DataError(f"it is {str(bad.iloc[0])!r} in {bad.index[0]}, which is not a finite number.")
    return numbers / 100 if observable.percent else numbers


def _column(tables: Sequence[pd.DataFrame], name: str) -> pd.Series | None:
    """The column of this very name, or else the only one that differs in case, spacing or the forms of its letters."""

    def key(text: object) -> str:
        return fold(str(text)).replace("_", " ")

    columns = [table[column] for table in tables for column in table.columns if key(column) == key(name)]
    columns = [column for column in columns if column.name == name] or columns
    if len(columns) > 1:
        raise DataError(f"{len(columns)} columns answer to {name!r}. Rename all but one.")
    return columns[0] if columns else None


def _computed(tables: Sequence[pd.DataFrame], source: Callable[[pd.DataFrame], pd.Series], variable: str) -> pd.Series:
    """Where the function lacks its columns, one named as the variable stands in, unless the function reads that too."""
    import pandas as pd

    absent, ready = None, _column(tables, variable)
    for table in tables:
        try:
            series = source(table.copy())
        except KeyError as error:
            absent = error
            if ready is not None and ready.name in table and _reads(source, table, ready.name):
                ready = None
            continue
        except Exception as error:
            raise DataError(f"its `source` fails with {type(error).__name__}: {error}") from error
        if not isinstance(series, pd.Series) or not series.index.isin(table.index).all():
            raise DataError("its `source` must return a Series on the periods of the table.")
        return series.reindex(table.index)
    if ready is None:
        raise DataError(f"it is computed from {absent}, which the data lack. Add that, or a column named {variable!r}.")
    return ready


def _reads(source: Callable[[pd.DataFrame], pd.Series], table: pd.DataFrame, column: str) -> bool:
    try:
        source(table.drop(columns=column))
    except KeyError as error:
        return error.args == (column,)
    return False


def _yearly(series: pd.Series, how: str) -> pd.Series:
    """Yearly figures: as given, from the one quarter of each year that holds them, or made from all the quarters."""
    per_year = periods_per_year(series.index)
    if per_year is None:
        raise DataError("`annual` needs a table indexed by years or quarters.")
    if per_year == 4 and series.dropna().index.quarter.nunique() == 1:
        return series.groupby(series.index.asfreq("Y")).first()
    return series if per_year == 1 else to_annual(series, how)


def _calendar(index: pd.Index) -> str:
    per_year = periods_per_year(index)
    if per_year is None:
        return "undated"
    ending = index.freqstr.partition("-")[2]
    fiscal = f" with years that end in {ending.title()}" if ending not in ("", "DEC") else ""
    frequency = {1: "annual", 4: "quarterly", 12: "monthly"}[per_year]
    return f"{frequency} ({'Jalali' if is_jalali(index) else 'Gregorian'}){fiscal}"


def numeric_columns(data: Any) -> tuple[tuple[str, ...], np.ndarray]:
    """The names of a table's columns, and its numbers."""
    if getattr(data, "ndim", 2) == 1 and getattr(data, "name", None) is not None:  # a named Series
        data = {data.name: data}
    if getattr(data, "ndim", 2) != 2 or not hasattr(data, "items"):
        raise DataError(
            f"The data must be a table with a column for each observed variable, not {type(data).__name__}."
        )
    columns: dict[str, np.ndarray] = {}
    for name, cells in data.items():
        if name in columns:
            raise DataError(f"The data have two columns called {name!r}.")
        try:
            if np.asarray(cells).dtype.kind in "cmM":
                raise TypeError
            column = cells.to_numpy(float, na_value=np.nan) if hasattr(cells, "to_numpy") else np.array(cells, float)
        except (TypeError, ValueError):
            raise DataError(f"The column {name!r} holds something other than numbers.") from None
        if column.ndim != 1 or np.isnan(column).all():
            raise DataError(f"The column {name!r} must be a series with at least one number.")
        if np.isinf(column).any():
            raise DataError(f"The column {name!r} is infinite in period {np.isinf(column).argmax() + 1}.")
        columns[name] = column
    if not columns:
        raise DataError("The data have no columns.")
    if len({len(column) for column in columns.values()}) > 1:
        raise DataError(f"The columns differ in length: {listing(f'{n} has {len(x)}' for n, x in columns.items())}.")
    indexes = [cells.index for _, cells in data.items() if hasattr(cells, "to_numpy")]
    if not all(index.equals(indexes[0]) for index in indexes):
        raise DataError("The columns cover different periods. Put them in one DataFrame.")
    return tuple(columns), np.ascontiguousarray(np.column_stack(list(columns.values())))
