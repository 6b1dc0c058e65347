"""An economy solved to second order."""

from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen

from framework.solution.nonlinear_solution import NonlinearSolution
from framework.solution.perturbation.pruned_moments import PrunedProcess
from framework.solution.perturbation.second_order import SecondOrder
from framework.solution.solution import smoothing
from framework.system.function import Array

if TYPE_CHECKING:
    from pandas import DataFrame


@frozen(eq=False, repr=False)
class SecondOrderSolution(NonlinearSolution):
    """The pruned second-order solution. Moments are exact for it under normal shocks, with no simulation.

    `irf` is the generalised response: what the shock adds to the expected path, on top of random shocks. Without
    `after` it is the average over states.
    """

    _second: SecondOrder

    def decision_rule(self) -> "DataFrame":
        """The first-order rows, then one for each product, as "capital[-1] * e_tfp", then the constant "(risk)".

        The rule is not pruned: each coefficient multiplies its term as it stands, as in Dynare's table.
        """
        names, rule, second = self._arguments(), self._rule, self._second
        left, right = np.triu_indices(len(names))
        products = second.curvature[:, left, right] * np.where(left == right, 0.5, 1)
        terms = [*names, *(f"{names[a]} * {names[b]}" for a, b in zip(left, right, strict=True)), "(risk)"]
        return self._terms(np.hstack([rule.transition, rule.impact, products, second.risk[:, None] / 2]), terms)

    def _mean_deviations(self) -> Array:
        return self._second.mean()

    def _path(self, shocks: Array) -> Array:
        return self._second.path(shocks)

    def _response(self, shocks: Array) -> Array:
        return self._second.response(shocks)

    def _process(self, hp: float | None) -> PrunedProcess:
        return self._second.process(None if hp is None else smoothing(hp))
