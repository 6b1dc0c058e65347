"""The data's side of the observables: from raw tables to the series that the likelihood takes."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from attrs import evolve

from framework.data.filters import hp_cycle, seasonally_adjust, to_annual, to_quarterly
from framework.data.periods import is_jalali, periods_per_year
from framework.errors import DataError
from framework.estimation.columns import Source, as_tables
from framework.estimation.observables import Observable, as_observables, gross_rate, written_as

if TYPE_CHECKING:
    import pandas as pd


class Reading(NamedTuple):
    """What it takes to undo an observable's steps, on the periods of the prepared data."""

    observable: Observable
    level: np.ndarray  # the series before any growth, trend or mean was taken
    seasons: np.ndarray  # the effects that were removed before that, from the first period on
    slope: float  # of the trend that was removed, at its end

    def begun_earlier(self, periods: int) -> Reading:
        return self._replace(level=np.r_[np.full(periods, np.nan), self.level], seasons=np.roll(self.seasons, periods))


class _Stages(NamedTuple):
    """A series on its way: at the model's frequency, as in its `Reading`, and as the likelihood sees it."""

    raw: pd.Series
    level: pd.Series
    seasons: pd.Series
    final: pd.Series


def observe(
    observables: Iterable[Observable | str] | None, data: object, variables: Collection[str] = ()
) -> pd.DataFrame:
    """The data as the model sees them: a column for each observable, from the first period with a value to the last.

    `data` is a table or a file, or a list of them: say, a quarterly and an annual one. A column that bears the name of
    one of the model's `variables` never stands in for another name.
    """
    return prepare(observables, data, variables)[0]


def prepare(
    observables: Iterable[Observable | str] | None,
    data: object,
    variables: Collection[str] = (),
    *,
    from_first_row: bool = False,
    to_last_row: bool = False,
) -> tuple[pd.DataFrame, tuple[Reading, ...]]:
    """`observe`, and the way back. The sample keeps the empty rows at either end, if they are to be counted.

    A trend always counts from the first row.
    """
    import pandas as pd

    tables = as_tables(data)
    declared = as_observables(observables, [column for table in tables for column in table.columns])
    if not declared:
        raise DataError("There are no observables. Name at least one variable that the data measure.")
    source = Source(tables, {*variables, *(each.variable for each in declared)})
    prepared = [_prepare(observable, source) for observable in declared]
    series = {observable.name: stages.final for observable, (stages, _) in zip(declared, prepared, strict=True)}
    (first, reference), *others = series.items()
    for name, other in others:
        if _calendar(other.index) != _calendar(reference.index):
            raise DataError(
                f"{first!r} is {_calendar(reference.index)}, but {name!r} is {_calendar(other.index)}. "
                "Declare a yearly series of a quarterly model with `annual`, and a series that is finer than the model "
                "with `to_annual` or `to_quarterly`. Convert a calendar with to_gregorian of framework.data."
            )
    start = min(column.first_valid_index() for column in series.values())
    end = max(column.last_valid_index() for column in series.values())
    trending, raws = any(each.trend is not None for each in declared), [stages.raw for stages, _ in prepared]
    if from_first_row or trending:
        start -= min(raw.first_valid_index() for raw in raws) - min(raw.index[0] for raw in raws)
    if to_last_row:
        end = max(raw.index[-1] for raw in raws)
    index = pd.period_range(start, end) if isinstance(start, pd.Period) else pd.RangeIndex(start, end + 1)
    readings = tuple(
        Reading(evolve(each, source=None), stages.level.reindex(index).to_numpy(), _year(stages.seasons, index), slope)
        for each, (stages, slope) in zip(declared, prepared, strict=True)
    )
    table = pd.DataFrame({name: column.reindex(index) for name, column in series.items()})
    return table.rename_axis("period"), readings


def _year(effects: pd.Series, index: pd.Index) -> np.ndarray:
    """The seasonal effects in the first year of `index`."""
    if not effects.any():
        return np.zeros(1)
    seasons = (effects.index.asi8 - index.asi8[0]) % (periods_per_year(index) or 1)
    return effects.groupby(seasons).mean().to_numpy()


def _prepare(observable: Observable, source: Source) -> tuple[_Stages, float]:
    """Also `Reading.slope`. An annual series of a quarterly model comes back on the fourth quarters."""
    try:
        series = raw = _at_frequency(observable, source)
        if observable.from_index:
            series = written_as(
                _positive(series, "no price index can be") / series.shift(), observable.from_index, np.log
            )
        if observable.log:
            series = np.log(_positive(series, "has no logarithm"))
        level = seasonally_adjust(series) if observable.seasonal else series
        seasons, series = series - level, level.diff() if observable.growth else level
        whole, slope = series, 0.0
        if observable.hp:
            series = hp_cycle(whole, observable.hp)
            slope = np.diff((whole - series).interpolate(limit_area="inside").dropna())[-1]
            if observable.one_sided:  # the first two values are zero by construction, and say nothing of the cycle
                series = hp_cycle(whole, observable.hp, one_sided=True).mask(whole.notna().cumsum() <= 2)
        if series.isna().all():
            running = observable.growth or observable.from_index
            raise DataError("it has no values in two periods running." if running else "it has no values.")
    except DataError as error:
        raise DataError(f"The series for {observable.variable!r}: {error}") from error.__cause__
    if observable.demean:
        series = series - series.mean()
    if observable.growth:
        slope = (whole - series).dropna().iloc[-1]
    stages = _Stages(raw, level, seasons, observable.scale * series)
    if observable.annual:
        stages = _Stages(*(each.set_axis(each.index.asfreq("Q", how="end")) for each in stages))
    return stages, float(slope)


def _at_frequency(observable: Observable, source: Source) -> pd.Series:
    """The steps up to `annual`."""
    yearly = observable.annual or observable.to_annual
    series = source.numbers(observable.source or observable.variable, observable.variable, yearly=bool(yearly))
    series = series / 100 if observable.percent else series
    if observable.from_growth:
        series = _cumulated(gross_rate(series, observable.from_growth, np.exp))
    if observable.deflator:
        prices = source.numbers(observable.deflator, observable.deflator, yearly=periods_per_year(series.index) == 1)
        series = series / _deflator(prices, series.index, "last" if yearly == "last" else "mean")
    if observable.to_quarterly and periods_per_year(series.index) != 4:
        series = to_quarterly(series, observable.to_quarterly)
    if yearly and periods_per_year(series.index) is None:
        raise DataError("`annual` needs a table indexed by years or quarters.")
    return to_annual(series, yearly) if yearly and periods_per_year(series.index) != 1 else series


def _positive(series: pd.Series, objection: str) -> pd.Series:
    if (bad := series[series <= 0]).size:
        raise DataError(f"it is {bad.iloc[0]:g} in {bad.index[0]}, which {objection}.")
    return series


def _cumulated(gross: pd.Series) -> pd.Series:
    """The level, which is 1 in the period before the first rate."""
    if gross.isna().all():
        return gross
    known = gross.loc[gross.first_valid_index() : gross.last_valid_index()]
    if known.isna().any():
        raise DataError(f"its growth rate is missing in {known.index[known.isna()][0]}, so later levels are unknown.")
    if (bad := known[known <= 0]).size:
        raise DataError(f"it would fall by 100% or more in {bad.index[0]}. Check how `from_growth` says it is written.")
    level = known.cumprod().reindex(gross.index.union(known.index[:1] - 1))
    level.loc[known.index[0] - 1] = 1.0
    return level


def _deflator(prices: pd.Series, index: pd.Index, how: str) -> pd.Series:
    """On the periods of `index`."""
    own, wanted = periods_per_year(prices.index) or 0, periods_per_year(index) or 0
    if own > wanted > 0:
        prices = (to_annual if wanted == 1 else to_quarterly)(prices, how)
    if _calendar(prices.index) != _calendar(index):
        raise DataError(f"it is {_calendar(index)}, but its deflator is {_calendar(prices.index)}.")
    if (bad := prices[prices <= 0]).size:
        raise DataError(f"its deflator is {bad.iloc[0]:g} in {bad.index[0]}, which no price index can be.")
    return prices.reindex(index)


def _calendar(index: pd.Index) -> str:
    per_year = periods_per_year(index)
    if per_year is None:
        return "undated"
    ending = index.freqstr.partition("-")[2]
    fiscal = f" with years that end in {ending.title()}" if ending not in ("", "DEC") else ""
    frequency = {1: "annual", 4: "quarterly", 12: "monthly"}[per_year]
    return f"{frequency} ({'Jalali' if is_jalali(index) else 'Gregorian'}){fiscal}"
