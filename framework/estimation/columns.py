"""Find the series that a user names in the tables, and check that they are numbers."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from framework.data.periods import periods_per_year
from framework.data.table import as_table
from framework.data.text import fold
from framework.errors import DataError, listing, nearest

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


class Source(NamedTuple):
    """The tables, and the names of variables: a column that bears one is that variable's alone."""

    tables: Sequence[pd.DataFrame]
    variables: Collection[str]

    def numbers(self, source: str | Callable[[pd.DataFrame], pd.Series], variable: str, *, yearly: bool) -> pd.Series:
        """A `yearly` series that stands in one quarter of each year comes back by years."""
        import pandas as pd

        if callable(source):
            series = _computed(self.tables, source, variable, self.column(variable, yearly))
        elif (series := self.column(source, yearly)) is None:
            names = [str(name) for table in self.tables for name in table.columns]
            others = [name for name in names if _key(name) == _key(source)]
            hint = f" {others[0]!r} is another variable." if others else nearest(source, names)
            raise DataError(f"the data have no column {source!r}, only {listing(names)}.{hint}")
        if series.dtype.kind in "mMc":
            raise DataError(f"it holds values of type {series.dtype}, not real numbers.")
        numbers = pd.to_numeric(series, errors="coerce").astype(float)
        if (bad := series[(numbers.isna() & series.notna()) | np.isinf(numbers)]).size:
            raise DataError(f"it is {str(bad.iloc[0])!r} in {bad.index[0]}, which is not a finite number.")
        if yearly and periods_per_year(numbers.index) == 4 and numbers.dropna().index.quarter.nunique() == 1:
            return numbers.groupby(numbers.index.asfreq("Y")).first()
        return numbers

    def column(self, name: str, yearly: bool) -> pd.Series | None:
        """The column of this very name, or else the only one that differs in case, spacing or the forms of its letters.

        Where an annual table and a finer one both have it, `yearly` decides.
        """
        columns = [table[column] for table in self.tables for column in table.columns if _key(column) == _key(name)]
        columns = [x for x in columns if x.name == name] or [x for x in columns if x.name not in self.variables]
        columns = [x for x in columns if (periods_per_year(x.index) == 1) == yearly] or columns
        if len(columns) > 1:
            raise DataError(f"{len(columns)} columns answer to {name!r}. Rename all but one.")
        return columns[0] if columns else None


def _key(name: object) -> str:
    return fold(str(name)).replace("_", " ")


def _computed(
    tables: Sequence[pd.DataFrame], source: Callable[[pd.DataFrame], pd.Series], variable: str, ready: pd.Series | None
) -> pd.Series:
    """Where the function lacks its columns, the variable's own, `ready`, stands in, unless it reads that too."""
    import pandas as pd

    absent = None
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
