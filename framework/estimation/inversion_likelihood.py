"""The likelihood of an economy with occasionally binding constraints, by the inversion filter."""

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from framework.errors import DataError, ModelError
from framework.estimation.differences import by_differences
from framework.estimation.likelihood import Likelihood
from framework.estimation.state_space import StateSpace
from framework.solution.perturbation.first_order import FirstOrder
from framework.solution.piecewise.inversion import invert
from framework.solution.piecewise.regimes import Regimes
from framework.system.function import Array
from framework.system.model import shock_factor

LINEAR_AFTERWARDS = (
    "The likelihood is that of the inversion filter, with occasionally binding constraints. This posterior's "
    "responses, smoothed history and forecasts are those of the steady-state regime alone."
)


class InversionLikelihood(Likelihood):
    """Conditional on a start in the steady state. `state_space` is that of the steady-state regime."""

    @classmethod
    def of(cls, linear: Likelihood) -> Self:
        """The same data and parameters, with constraints that come and go."""
        system = linear.model.system
        if linear._settings[system.offset :].any() or (linear._slots >= system.offset).any():
            raise DataError("The inversion filter allows no measurement error. Make it a shock of the economy.")
        new = object.__new__(cls)
        vars(new).update(vars(linear))
        return new

    def __call__(self, vector: ArrayLike) -> float:
        vector = self._vector(vector)
        try:
            return self._inverted(vector)[1]
        except (ModelError, np.linalg.LinAlgError):
            return -math.inf

    _cheap_gradient = False  # so that chains do without it

    def value_and_gradient(self, vector: ArrayLike) -> tuple[float, Array]:
        """The slopes come from differences. The likelihood jumps where a regime changes."""
        return by_differences(self, self._vector(vector))

    def state_space(self, vector: ArrayLike | None = None) -> StateSpace:
        return self._inverted(self.values if vector is None else self._vector(vector))[0]

    @np.errstate(all="ignore")
    def _inverted(self, vector: Array) -> tuple[StateSpace, float]:
        system, settings = self.model.system, self._settings_at(vector)
        space = self._space_at(settings, point := self._steady_state(settings[: system.offset]))
        if space.drift is not None and np.any(space.drift):
            raise DataError("The inversion filter needs a steady state, but this economy drifts. Detrend it.")
        regimes = Regimes(system, point, FirstOrder(space.states, space.transition, space.impact))
        found = invert(regimes, shock_factor(system, point), self._observed, space.deviations(self.data))
        if not math.isfinite(value := float(found.log_densities[self.presample :].sum())):
            raise DataError("The recovered shocks explode: the series do not reveal them at these parameter values.")
        return space, value
