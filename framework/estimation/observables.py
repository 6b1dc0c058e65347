"""Observables: one declaration that transforms both a series of data and the model's variable."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import field, frozen

from framework.data.filters import AGGREGATES, hp_cycle, seasonally_adjust, to_annual
from framework.data.periods import is_jalali, periods_per_year
from framework.data.table import as_table
from framework.data.text import fold
from framework.errors import DataError, listing, nearest

if TYPE_CHECKING:
    import pandas as pd


@frozen
class Observable:
    """A variable of the model, the series that measures it, and the steps that make the two comparable.

    The steps run in this order, on the data d and on the variable x:

        annual    sum, mean or last of a year's quarters    the same of x(t), ..., x(t-3), seen in fourth quarters
        log       log d                                     log x
        seasonal  d less its seasonal effects               x, which has no seasons
        growth    d(t) - d(t-1)                             x(t) - x(t-1), or x(t) - x(t-4) if annual
        hp        d less its Hodrick-Prescott trend         x less its steady state
        demean    d less its sample mean                    x less its steady state
        scale     scale · d                                 scale · x

    `source` is a column, by default the one named as the variable, or a function of the table. `hp` is the smoothing.
    `error` is the standard deviation of a measurement error, in final units; its parameter is "NAME.error".
    """

    variable: str
    source: str | Callable[[pd.DataFrame], pd.Series] | None = field(default=None, kw_only=True)
    annual: str | None = field(default=None, kw_only=True)
    log: bool = field(default=False, kw_only=True)
    seasonal: bool = field(default=False, kw_only=True)
    growth: bool = field(default=False, kw_only=True)
    hp: float | None = field(default=None, kw_only=True)
    one_sided: bool = field(default=False, kw_only=True)
    demean: bool = field(default=False, kw_only=True)
    scale: float = field(default=1.0, kw_only=True)
    error: float | None = field(default=None, kw_only=True)
    _name: str | None = field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        switches = (self.log, self.seasonal, self.growth, self.one_sided, self.demean)
        rules = {
            "the variable must be given by its name": isinstance(self.variable, str) and self.variable,
            "`source` is a column's name or a function of the table": (
                self.source is None or isinstance(self.source, str) or callable(self.source)
            ),
            f"`annual` is one of {listing(map(repr, AGGREGATES))}": self.annual is None or self.annual in AGGREGATES,
            "`log`, `seasonal`, `growth`, `one_sided` and `demean` are True or False": all(
                isinstance(switch, bool | np.bool_) for switch in switches
            ),
            "`hp` is the smoothing, such as 1600 for quarters": self.hp is None or (_finite(self.hp) and self.hp > 0),
            "`one_sided` needs the smoothing `hp`": not self.one_sided or self.hp is not None,
            "an annual series has no seasons to remove": not (self.annual and self.seasonal),
            "`scale` is a number other than zero": _finite(self.scale) and self.scale != 0,
            "`error` is a standard deviation": self.error is None or (_finite(self.error) and self.error >= 0),
            "`name` must be a valid variable name": self._name is None or str(self._name).isidentifier(),
            "once transformed, it needs a `name` other than the variable's": self.plain or self._name != self.variable,
        }
        for rule, holds in rules.items():
            if not holds:
                raise DataError(f"Observable {self.variable!r}: {rule}.")

    @property
    def plain(self) -> bool:
        """Whether the model's variable is observed as it stands."""
        return not (self.annual or self.log or self.growth or self.hp or self.demean) and self.scale == 1

    @property
    def name(self) -> str:
        """The observed series, in results and in the model."""
        return self._name or (self.variable if self.plain else f"{self.variable}_obs")

    @property
    def description(self) -> str:
        """The steps in words, such as "log, HP cycle (1600)"."""
        steps = {
            f"annual {self.annual}": self.annual,
            "log": self.log,
            "seasonally adjusted": self.seasonal,
            "change": self.growth,
            f"{'one-sided ' * self.one_sided}HP cycle ({self.hp or 0:g})": self.hp,
            "demeaned": self.demean,
            f"times {self.scale:g}": self.scale != 1,
        }
        return ", ".join(step for step, taken in steps.items() if taken) or "as it stands"

    def measurement(self, dated: Callable[[int], Any], steady: Any, log: Callable[[Any], Any]) -> Any:
        """The model's side, from the variable at a date relative to t and from its steady state."""

        def level(at: Callable[[int], Any], date: int) -> Any:
            value = at(date)
            if self.annual in ("sum", "mean"):
                value = sum(at(date - lag) for lag in range(4)) / (4 if self.annual == "mean" else 1)
            return log(value) if self.log else value

        value = level(dated, 0)
        if self.growth:
            value = value - level(dated, -4 if self.annual else -1)
        elif self.hp or self.demean:
            value = value - level(lambda _: steady, 0)
        return value if self.scale == 1 else self.scale * value

    def prepare(self, tables: Sequence[pd.DataFrame]) -> pd.Series:
        """The data's side. An annual series of a quarterly model comes back on the fourth quarters."""
        try:
            series = self._read(tables)
            if self.annual:
                series = _yearly(series, self.annual)
            if self.log:
                if (bad := series[series <= 0]).size:
                    raise DataError(f"it is {bad.iloc[0]:g} in {bad.index[0]}, which has no logarithm.")
                series = np.log(series)
            if self.seasonal:
                series = seasonally_adjust(series)
            if self.growth:
                series = series.diff()
            if self.hp:
                series = hp_cycle(series, self.hp, one_sided=self.one_sided)
                if self.one_sided:  # the first two values are zero by construction, and say nothing of the cycle
                    series = series.mask(series.notna().cumsum() <= 2)
            if series.isna().all():
                raise DataError("it has no values" + " in two periods running." * self.growth + "." * (not self.growth))
        except DataError as error:
            raise DataError(f"The series for {self.variable!r}: {error}") from error.__cause__
        series = self.scale * (series - series.mean() if self.demean else series)
        return series.set_axis(series.index.asfreq("Q", how="end")) if self.annual else series

    def _read(self, tables: Sequence[pd.DataFrame]) -> pd.Series:
        """The source's numbers. A column that bears the variable's name takes the place of a function."""
        import pandas as pd

        column = self.source if isinstance(self.source, str) else self.variable
        series = _column(tables, column)
        if series is None and callable(self.source):
            series = _computed(tables, self.source, self.variable)
        if series is None:
            names = [str(name) for table in tables for name in table.columns]
            raise DataError(f"the data have no column {column!r}, only {listing(names)}.{nearest(column, names)}")
        if series.dtype.kind in "mMc":
            raise DataError(f"it holds values of type {series.dtype}, not real numbers.")
        numbers = pd.to_numeric(series, errors="coerce").astype(float)
        if (bad := series[(numbers.isna() & series.notna()) | np.isinf(numbers)]).size:
            raise DataError(f"it is {str(bad.iloc[0])!r} in {bad.index[0]}, which is not a finite number.")
        return numbers


def _finite(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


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
    import pandas as pd

    absent = None
    for table in tables:
        try:
            series = source(table.copy())
        except KeyError as error:
            absent = error
            continue
        if not isinstance(series, pd.Series) or not series.index.isin(table.index).all():
            raise DataError("its `source` must return a Series on the periods of the table.")
        return series.reindex(table.index)
    raise DataError(f"it is computed from {absent}, which the data lack. Add that, or a column named {variable!r}.")


def _yearly(series: pd.Series, how: str) -> pd.Series:
    """Yearly figures: as given, from the one quarter of each year that holds them, or made from all the quarters."""
    per_year = periods_per_year(series.index)
    if per_year is None:
        raise DataError("`annual` needs a table indexed by years or quarters.")
    if per_year == 4 and series.dropna().index.quarter.nunique() == 1:
        return series.groupby(series.index.asfreq("Y")).first()
    return series if per_year == 1 else to_annual(series, how)


def as_observables(
    observables: Iterable[Observable | str] | Observable | str | None, columns: Iterable[str] = ()
) -> tuple[Observable, ...]:
    """A bare name is that variable as it stands. Without any declaration, every column is one."""
    if isinstance(observables, Observable | str):
        observables = [observables]
    items = columns if observables is None else observables
    found = tuple(item if isinstance(item, Observable) else Observable(item) for item in items)
    names = [observable.name for observable in found]
    if twice := [name for name in names if names.count(name) > 1]:
        raise DataError(f"Two observables are named {twice[0]!r}. Drop one, or give it another `name`.")
    return found


def as_tables(data: object) -> list[pd.DataFrame]:
    return [as_table(item) for item in (data if isinstance(data, list | tuple) and data else [data])]


def observe(observables: Iterable[Observable | str] | None, data: object) -> pd.DataFrame:
    """The data as the model sees them: a column for each observable, from the first period with a value to the last.

    `data` is a table or a file, or a list of them: say, a quarterly and an annual one.
    """
    import pandas as pd

    tables = as_tables(data)
    declared = as_observables(observables, [column for table in tables for column in table.columns])
    if not declared:
        raise DataError("There are no observables. Name at least one variable that the data measure.")
    series = {observable.name: observable.prepare(tables) for observable in declared}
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


def _calendar(index: pd.Index) -> str:
    per_year = periods_per_year(index)
    if per_year is None:
        return "undated"
    ending = index.freqstr.partition("-")[2]
    fiscal = f" with years that end in {ending.title()}" if ending not in ("", "DEC") else ""
    frequency = {1: "annual", 4: "quarterly", 12: "monthly"}[per_year]
    return f"{frequency} ({'Jalali' if is_jalali(index) else 'Gregorian'}){fiscal}"
