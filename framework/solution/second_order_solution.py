"""An economy solved to second order."""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen

from framework.errors import ModelError, ModelWarning, listing
from framework.solution import labelled
from framework.solution.paths.schedule import Schedule
from framework.solution.perturbation.pruned_moments import PrunedProcess
from framework.solution.perturbation.second_order import SecondOrder
from framework.solution.solution import Names, Solution, smoothing
from framework.system.function import Array

if TYPE_CHECKING:
    from pandas import DataFrame, Series


@frozen(eq=False, repr=False)
class SecondOrderSolution(Solution):
    """The pruned second-order solution. Moments are exact for it under normal shocks, with no simulation."""

    _second: SecondOrder

    def mean(self) -> "Series":
        """Unconditional means in levels. One that a unit root leaves undefined is NaN, with a warning."""
        shown = self._system.shown
        mean = (self._levels + self._second.mean())[shown]
        if undefined := self._names(shown[np.isnan(mean)]):
            warnings.warn(f"A unit root leaves the mean of {listing(undefined)} undefined.", ModelWarning, stacklevel=2)
        return labelled.series(mean, self._names(shown), "mean")

    def decision_rule(self) -> "DataFrame":
        """The first-order rows, then one for each product, as "capital[-1] * e_tfp", then the constant "(risk)".

        The rule is not pruned: each coefficient multiplies its term as it stands, as in Dynare's table.
        """
        names, rule, second = self._arguments(), self._rule, self._second
        left, right = np.triu_indices(len(names))
        products = second.curvature[:, left, right] * np.where(left == right, 0.5, 1)
        terms = [*names, *(f"{names[a]} * {names[b]}" for a, b in zip(left, right, strict=True)), "(risk)"]
        return self._terms(np.hstack([rule.transition, rule.impact, products, second.risk[:, None] / 2]), terms)

    def irf(
        self,
        shock: str,
        size: float | None = None,
        periods: int = 40,
        units: str = "percent",
        *,
        after: Mapping[str, Schedule] | None = None,
        trend: bool = False,
    ) -> "DataFrame":
        """The generalised response: what the shock adds to the expected path, on top of random shocks.

        It depends on the shock's sign and size, and on the state. By default it is the average over states. `after`
        sets the state by the shocks that led to it: `{"e_oil": [-0.2, -0.2]}` are those of the two periods before.
        """
        return self._labelled(self._irf(shock, size, periods, units, self._past(after), trend), units)

    def variance_decomposition(
        self, variables: Names = None, *, horizon: int | None = None, hp: float | None = None
    ) -> "DataFrame":
        """Refused, as shocks interact at second order."""
        raise ModelError(
            "At second order and beyond shocks interact, so a variance is not a sum of their parts. "
            "Use economy.solve(order=1).variance_decomposition()."
        )

    def _path(self, shocks: Array) -> Array:
        return self._second.path(shocks)

    def _response(self, shocks: Array) -> Array:
        return self._second.response(shocks)

    def _process(self, hp: float | None) -> PrunedProcess:
        return self._second.process(None if hp is None else smoothing(hp))
