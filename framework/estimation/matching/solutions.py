"""An economy solved at many values of some parameters."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from framework.errors import ModelError, ParameterError
from framework.estimation.likelihood import Likelihood
from framework.numbers import is_whole
from framework.solution.equilibrium import perturbation
from framework.solution.perturbation.first_order import FirstOrder
from framework.solution.solution import Solution
from framework.system.function import Array
from framework.system.model import Model


class Solved(NamedTuple):
    solution: Solution
    errors: Array  # the standard deviation of each series' measurement error


class Solutions:
    """Call it with values for the parameters in `ranges`. `errors` names the series, each with its measurement error.

    Parameters are set, and steady states carried over, as in the likelihood.
    """

    def __init__(
        self, model: Model, ranges: Mapping[str, Sequence[float]], errors: Mapping[str, float], order: int
    ) -> None:
        if not is_whole(order) or order not in (1, 2, 3):
            raise ModelError(f"order must be 1, 2 or 3, but is {order!r}.")
        # One series in each period, since moments may be those of more series than there are shocks.
        unseen = dict(zip(errors, np.where(np.eye(len(errors)), 0.0, np.nan), strict=True))
        self._spaces = spaces = Likelihood(model, unseen, list(ranges), measurement_error=errors, compiled=False)
        self.system, self.order, self.initial = model.system, order, spaces.values
        self.ranges: dict[str, tuple[float, float]] = {}  # cut to the parameters' own bounds
        for (name, (low, high)), bounds in zip(ranges.items(), spaces._bounds, strict=True):
            least, most = max(bounds.above, bounds.at_least), min(bounds.below, bounds.at_most)
            if not max(low, least) < min(high, most):
                raise ParameterError(f"{name} lies between {least:g} and {most:g}, and not from {low:g} to {high:g}.")
            self.ranges[name] = max(low, least), min(high, most)

    def __call__(self, vector: Array) -> Solved:
        system, space = self.system, self._spaces._space(vector)
        point, rule = space.point, FirstOrder(space.states, space.transition, space.impact)
        assert point is not None
        if space.drift is not None:
            raise ModelError("The equations have a drift, so their moments are undefined. Write them in growth rates.")
        return Solved(perturbation(self.order, system, point, rule), np.sqrt(space.noise))

    def own(self, values: Mapping[str, float]) -> dict[str, float]:
        """Those of the economy, without the measurement errors."""
        return {name: x for name, x in values.items() if self.system.parameter_index.matches(name)}
