"""One economy at many values of a few coefficients."""

from collections.abc import Mapping

import numpy as np
from attrs import evolve

from framework.errors import ModelError, ParameterError, SteadyStateError
from framework.numbers import is_finite
from framework.solution.steady.steady_state import Admissibility, find_steady_state, move_steady_state
from framework.system.function import Array
from framework.system.model import Model
from framework.system.static import Statics

Ranges = Mapping[str, tuple[float, float]]


class Trials:
    """Coefficients with their ranges, and the steady state at any values in them.

    `base` is the solved point of the economy as it stands. Most coefficients of a rule leave the steady state alone,
    which is checked at each trial and saves the search for a new one.
    """

    def __init__(self, model: Model, base: Array, ranges: Ranges) -> None:
        if not hasattr(ranges, "items") or not len(ranges):
            raise ModelError(f"Give the coefficients with their bounds, as {{'phi': (1, 5)}}, not {ranges!r}.")
        self.model, self.base, self.names = model, base, list(ranges)
        self.low, self.high = np.array([_checked(name, ends) for name, ends in ranges.items()]).T
        for ends in (self.low, self.high):  # refuses unknown, calibrated and doubled names, and impossible bounds
            model.with_values(dict(zip(self.names, ends.tolist(), strict=True)))
        self.slots = [model.slot(name) for name in self.names]
        self.current = base[self.slots]
        self._statics = model.system.derived(Statics)
        self._checks = model.system.derived(Admissibility)
        self._at_rest = self._conditions(base)

    def point(self, coefficients: Array) -> Array:
        """The parameters and the steady state, or a SteadyStateError."""
        system, values = self.model.system, self.model.values.copy()
        values[self.slots] = coefficients
        point = self.base.copy()
        point[self.slots] = coefficients
        if np.allclose(self._conditions(point), self._at_rest, rtol=0, atol=1e-14, equal_nan=True):
            return point
        try:
            return move_steady_state(system, self.base, values)
        except SteadyStateError:
            if not system.formulas:
                raise
            return find_steady_state(evolve(self.model, values=values))  # closed forms may reach further

    def recalibrated(self, point: Array) -> list[str]:
        """The calibrated parameters that differ between `point` and the economy as it stands."""
        system = self.model.system
        slots = {name: system.parameter(name) for name in system.calibrated}
        return [
            name
            for name, slot in slots.items()
            if not system.parameters[slot].hidden and not np.isclose(point[slot], self.base[slot], 1e-7, 1e-10, True)
        ]

    def _conditions(self, point: Array) -> Array:
        """Everything through which a parameter can move the steady state or make it inadmissible."""
        derived = point.copy()
        self._statics.formulas(derived)
        derived[self.slots] = 0
        checks = self._checks
        return np.concatenate(
            [self._statics.whole.residuals(point), derived, checks.margins(point), checks.multipliers(point)]
        )


def _checked(name: str, ends: tuple[float, float]) -> tuple[float, float]:
    if not (isinstance(ends, tuple | list) and len(ends) == 2 and all(map(is_finite, ends)) and ends[0] < ends[1]):
        raise ParameterError(f"The bounds of {name} must be two finite numbers, the lower first, but are {ends!r}.")
    return float(ends[0]), float(ends[1])
