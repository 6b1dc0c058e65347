"""Filters for a series, or for each column of a table. Gaps stay gaps, and the index is kept."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from framework.data.periods import Table, periods_per_year
from framework.errors import DataError, listing
from framework.numbers import is_number

if TYPE_CHECKING:
    import pandas as pd

AGGREGATES = ("sum", "mean", "last")


def hp_cycle(table: Table, smoothing: float = 1600, *, one_sided: bool = False) -> Table:
    """The series less its Hodrick-Prescott trend τ, which minimises Σ (y_t - τ_t)² + smoothing · Σ (Δ²τ_t)².

    The first sum skips gaps. The one-sided cycle at t is the last value of the two-sided cycle of the data up to t,
    so it uses nothing from the future; its first two values are zero.
    """
    if not is_number(smoothing) or not 0 < smoothing <= 1e10:
        raise DataError(f"The smoothing of the HP filter must lie above 0 and up to 1e10, not {smoothing!r}.")
    cycle = _one_sided_cycle if one_sided else _two_sided_cycle
    return _each_series(table, lambda values: cycle(values, float(smoothing)), 3, "The HP filter")


def _two_sided_cycle(values: np.ndarray, smoothing: float) -> np.ndarray:
    """Solve (W + smoothing · D'D) τ = W y, with D the second difference and W = 1 where y is seen."""
    from scipy.linalg import solveh_banded

    seen = ~np.isnan(values)
    time = np.linspace(-1, 1, len(values))
    # The filter passes a straight line whole. Taking it out first keeps the digits of large series.
    values = values - np.polyval(np.polyfit(time[seen], values[seen], 1), time)
    ones = np.ones(len(values) - 2)
    bands = np.zeros((3, len(values)))
    bands[0] = seen + smoothing * np.convolve(ones, [1, 4, 1])
    bands[1, :-1] = smoothing * np.convolve(ones, [-2, -2])
    bands[2, :-2] = smoothing
    return values - solveh_banded(bands, np.where(seen, values, 0), lower=True)


def _one_sided_cycle(values: np.ndarray, smoothing: float) -> np.ndarray:
    """The same minimisation, one period at a time: an information filter for (τ_t, τ_{t-1}) from a flat prior.

    With the loss so far written as x'Ax - 2b'x, a step adds smoothing · (τ_{t+1} - 2τ_t + τ_{t-1})², minimises over
    τ_{t-1} and adds the new observation.
    """
    values = values - values[0]
    seen = ~np.isnan(values)
    cycle = np.where(seen, 0.0, np.nan)
    weights, sums = np.diag(seen[1::-1].astype(float)), np.nan_to_num(values[1::-1])
    curvature = smoothing * np.outer([1, -2, 1], [1, -2, 1])
    for t in range(2, len(values)):
        joint, joint_sums = curvature.copy(), np.r_[0, sums]
        joint[1:, 1:] += weights
        share = joint[:2, 2] / joint[2, 2]
        weights, sums = joint[:2, :2] - np.outer(share, joint[2, :2]), joint_sums[:2] - share * joint_sums[2]
        if seen[t]:
            weights[0, 0] += 1
            sums[0] += values[t]
            cycle[t] = values[t] - np.linalg.solve(weights, sums)[0]
    return cycle


def seasonally_adjust(table: Table, *, multiplicative: bool = False) -> Table:
    """The series less a fixed effect for each quarter or month, by the classical decomposition.

    The effects are the mean distances from a centred one-year moving average, and sum to zero over a year. With
    `multiplicative` the same is done in logs. Three years of data are needed. A pattern that drifts is not followed.
    """
    _check_table(table)
    seasons = periods_per_year(table.index) or 1
    if seasons == 1:
        raise DataError("Seasonal adjustment needs a table indexed by quarters or months.")

    def adjust(values: np.ndarray) -> np.ndarray:
        if multiplicative and np.nanmin(values) <= 0:
            raise DataError("a multiplicative adjustment needs positive values.")
        series = np.log(values) if multiplicative else values
        average = np.convolve(series, np.r_[0.5, np.ones(seasons - 1), 0.5] / seasons, mode="valid")
        distance = series - np.pad(average, seasons // 2, constant_values=np.nan)
        if any(np.isnan(distance[season::seasons]).all() for season in range(seasons)):
            raise DataError("it has too many gaps to tell its seasons from its trend.")
        effects = np.array([np.nanmean(distance[season::seasons]) for season in range(seasons)])
        adjusted = series - np.resize(effects - effects.mean(), len(series))
        return np.exp(adjusted) if multiplicative else adjusted

    return _each_series(table, adjust, 3 * seasons, "Seasonal adjustment")


def to_annual(table: Table, how: str) -> Table:
    """Years from quarters or months: the "sum" (flows), "mean" (prices, rates) or "last" value (stocks).

    A year that lacks a value it needs is a gap.
    """
    return _aggregate(table, how, 1)


def to_quarterly(table: Table, how: str) -> Table:
    """Quarters from months, as `to_annual` makes years."""
    return _aggregate(table, how, 4)


def _aggregate(table: Table, how: str, per_year: int) -> Table:
    _check_table(table)
    if how not in AGGREGATES:
        raise DataError(f"`how` must be one of {listing(map(repr, AGGREGATES))}, not {how!r}.")
    count = (periods_per_year(table.index) or 0) // per_year
    if count < 2:
        raise DataError(f"Aggregation needs a table indexed by {'quarters or ' * (per_year == 1)}months.")
    # Fiscal quarters make fiscal years.
    ending = table.index.freqstr.partition("-")[2] or "DEC"
    periods = table.index.asfreq(f"{'Y' if per_year == 1 else 'Q'}-{ending}")
    if how == "last":
        final = periods.asfreq(table.index.freq, how="end") == table.index
        return table.set_axis(periods)[final].reindex(periods.unique())
    return table.groupby(periods).sum(min_count=count) / (count if how == "mean" else 1)


def _check_table(table: object) -> None:
    import pandas as pd

    if not isinstance(table, pd.Series | pd.DataFrame):
        raise DataError(f"Expected a pandas Series or DataFrame, not a {type(table).__name__}.")
    check_consecutive(table.index)


def check_consecutive(index: pd.Index) -> None:
    """Refuse an index of periods that repeats, skips or runs backwards."""
    if periods_per_year(index) and len(breaks := np.flatnonzero(np.diff(index.asi8) != 1)):
        raise DataError(
            f"Period {index[breaks[0]]} is followed by {index[breaks[0] + 1]}. "
            "Give each period one row, in rising order, with NaN for gaps."
        )


def _each_series(table: Table, function: Callable[[np.ndarray], np.ndarray], least: int, title: str) -> Table:
    """Apply `function` to each series from its first value to its last."""
    import pandas as pd

    _check_table(table)

    def apply(series: pd.Series) -> pd.Series:
        try:
            values = np.array(series.astype(float))
            seen = np.flatnonzero(~np.isnan(values))
            if np.isinf(values).any():
                raise DataError(f"it is infinite in {series.index[np.isinf(values)][0]}.")
            if len(seen) < least:
                raise DataError(f"it has {len(seen)} values, and {least} are needed.")
            values[seen[0] : seen[-1] + 1] = function(values[seen[0] : seen[-1] + 1])
        except (DataError, TypeError, ValueError) as error:
            name = "the series" if series.name is None else repr(series.name)
            raise DataError(f"{title} cannot take {name}: {error}") from None
        return pd.Series(values, index=series.index, name=series.name)

    return apply(table) if isinstance(table, pd.Series) else table.apply(apply)
