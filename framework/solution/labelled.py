"""Labelled results. pandas is imported when the first one is made, as a command that prints JSON needs none."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from framework.errors import ModelError
from framework.numbers import is_whole

if TYPE_CHECKING:
    from pandas import DataFrame, Series

MAX_CELLS = 200_000_000  # periods times variables in one result: 1.6 GB


class Labels(dict[Any, Any]):
    """For a table's `attrs`, which pandas copies deeply at every step. Its values are immutable and need no copy."""

    def __deepcopy__(self, memo: object) -> "Labels":
        return Labels(self)


def series(values: Any, names: Sequence[str], title: str, axis: str = "variable") -> "Series":
    import pandas as pd

    return pd.Series(values, index=pd.Index(names, name=axis), name=title, dtype=float, copy=True)


def table(values: Any, rows: Sequence[Any], columns: Sequence[Any], axes: tuple[str, str]) -> "DataFrame":
    import pandas as pd

    return pd.DataFrame(values, pd.Index(rows, name=axes[0]), pd.Index(columns, name=axes[1]), dtype=float, copy=True)


def by_period(values: Any, names: Sequence[str]) -> "DataFrame":
    """Periods 1..n by variable."""
    return table(values, range(1, len(values) + 1), names, ("period", "variable"))


def count(name: str, value: object, *, least: int = 1, width: int = 1) -> int:
    """A whole number of periods or lags, each of which will hold `width` numbers."""
    if not is_whole(value) or int(value) < least:
        raise ModelError(f"{name} must be a whole number of at least {least}, but is {value!r}.")
    if int(value) * width > MAX_CELLS:
        raise ModelError(f"{name} = {value} is too many: at most {MAX_CELLS // width:,} fit for this economy.")
    return int(value)
