"""Undo on the way out what was done to the data on the way in, so that an observed variable is in its data's units.

The model knows a variable x only around its steady state, and to first order. If x is observed in logs, its level is
exp(log steady + deviation / steady + wedge), and otherwise steady + deviation + wedge. The wedge holds the mean, the
trend and the seasons that were removed. Where there are data, it is what makes the level equal to them, but for
measurement error. Across gaps it is interpolated, and beyond the sample it goes on as the trend last did.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen

from framework.errors import ModelError

if TYPE_CHECKING:
    from framework.estimation.preparation import Reading
    from framework.estimation.state_space import Smoothed, StateSpace


@frozen(eq=False)
class Levels:
    """At one draw, over the sample and some periods more. A level is base + scale · deviation, or its exponential."""

    base: np.ndarray  # periods x variables
    scale: np.ndarray
    logged: np.ndarray

    @classmethod
    def of(cls, space: StateSpace, smoothed: Smoothed, readings: Sequence[Reading], ahead: int = 0) -> Levels:
        """A variable that several series measure follows the first of them."""
        periods, size = smoothed.variables.shape
        base, scale, logged = np.tile(space.steady, (periods + ahead, 1)), np.ones(size), np.zeros(size, dtype=bool)
        offsets = space.offsets(periods, ahead)
        base[:, space.observed] += offsets
        restored = set()
        for number, reading in enumerate(readings):
            observable, row = reading.observable, space.variables.index(reading.observable.variable)
            if row in restored:
                continue
            restored.add(row)
            if observable.plain and not observable.seasonal:
                continue
            rest = space.steady[row]
            if observable.log:
                rest, scale[row], logged[row] = np.log(rest), 1 / rest, True
            own, errors = rest + scale[row] * smoothed.variables[:, row], smoothed.errors[:, number]
            base[:, row] = rest + _wedge(reading, own, errors, offsets[:, number])
        return cls(base, scale, logged)

    def linear(self, deviations: np.ndarray, first: int = 0) -> np.ndarray:
        """The levels, or their logs where `logged`, from period `first` on."""
        return self.base[first : first + len(deviations)] + self.scale * deviations

    def __call__(self, deviations: np.ndarray) -> np.ndarray:
        return unlogged(self.linear(deviations), self.logged)

    def deviation(self, period: int, row: int, level: float, name: str) -> float:
        """That which gives the variable this level."""
        if self.logged[row] and level <= 0:
            raise ModelError(f"{name} is observed in logs, so its path must be positive, but it holds {level:g}.")
        return ((np.log(level) if self.logged[row] else level) - self.base[period, row]) / self.scale[row]


def unlogged(values: np.ndarray, logged: np.ndarray) -> np.ndarray:
    return np.exp(values, where=logged, out=values.copy())


def _wedge(reading: Reading, own: np.ndarray, errors: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """`own` is the model's level over the sample, in logs if the series is. `offsets` reach beyond the sample."""
    observable, periods, dates = reading.observable, len(own), np.arange(len(offsets))
    errors, offsets = errors / observable.scale, offsets / observable.scale
    seen = np.flatnonzero(~np.isnan(reading.level))
    span = 4 if observable.annual else 1

    def measured(levels: np.ndarray) -> np.ndarray:
        levels = np.exp(levels) if observable.log else levels
        return observable.level(lambda date: levels[np.maximum(seen + date, 0)], np.log, np.exp)

    response = (measured(own + 1e-6) - measured(own - 1e-6)).mean() / 2e-6 if observable.annual else 1.0
    if observable.growth:  # errors in a growth rate leave the level open, so it is tied to the last datum
        errors, offsets = np.cumsum(errors) - errors.sum(), np.cumsum(offsets) / span
    elapsed = dates if observable.growth else np.maximum(dates - seen[-1], 0)
    smooth = (offsets + reading.slope * elapsed / span) / response
    # A year's figure belongs to the middle of the quarters that make it. The knots that fit all years are iterated for.
    middles, knots = seen - observable.reach / 2, np.zeros(len(seen))
    for _ in range(60 if observable.reach else 1):
        wedge = smooth + np.interp(dates, middles, knots)
        knots += (reading.level[seen] - errors[seen] - measured(own + wedge[:periods])) / response
    wedge = smooth + np.interp(dates, middles, knots)
    # A level that was made from growth rates has no unit of its own, and starts in the model's.
    return wedge - wedge[seen[0]] * bool(observable.from_growth) + np.resize(reading.seasons, len(dates))
