"""An economy solved to third order."""

from itertools import combinations_with_replacement
from math import factorial, prod
from typing import TYPE_CHECKING

import numpy as np
from attrs import field, frozen

from framework.solution import labelled
from framework.solution.perturbation.third_moments import ThirdOrderProcess
from framework.solution.perturbation.third_order import ThirdOrder
from framework.solution.second_order_solution import SecondOrderSolution
from framework.solution.solution import smoothing
from framework.system.function import Array

if TYPE_CHECKING:
    from pandas import DataFrame, Series


@frozen(eq=False, repr=False)
class ThirdOrderSolution(SecondOrderSolution):
    """The pruned third-order solution, in which changes in risk move the economy. Moments are exact for it.

    `irf` sets out from the stochastic steady state, and is the path with the shock less the path without it. Percent
    is of the deterministic steady state.
    """

    _third: ThirdOrder
    _processes: dict[float | None, ThirdOrderProcess] = field(factory=dict, init=False)  # the last, by its filter

    @property
    def stochastic_steady_state(self) -> "Series":
        """Where the economy settles if agents expect shocks and none comes, in levels."""
        levels = (self._levels + self._third.resting())[self._system.shown]
        return labelled.series(levels, self.variables, "stochastic steady state")

    def decision_rule(self) -> "DataFrame":
        """The second-order rows, then one for each product of three, then those by which risk changes each slope.

        The last are named as "(risk) * capital[-1]". The rule is not pruned.
        """
        import pandas as pd

        names, third = self._arguments(), self._third
        triples = list(combinations_with_replacement(range(len(names)), 3))
        repeats = [prod(factorial(triple.count(x)) for x in set(triple)) for triple in triples]
        products = third.cubic[:, *np.array(triples, dtype=np.intp).reshape(-1, 3).T] / repeats
        terms = [*(" * ".join(names[x] for x in triple) for triple in triples), *(f"(risk) * {x}" for x in names)]
        return pd.concat([super().decision_rule(), self._terms(np.hstack([products, third.risk_slopes / 2]), terms)])

    def _path(self, shocks: Array) -> Array:
        return self._third.path(shocks)

    def _response(self, shocks: Array) -> Array:
        return self._third.response(shocks)

    def _warn_of_volatility(self, shock: str) -> None:
        """At this order it has its effect."""

    def _process(self, hp: float | None) -> ThirdOrderProcess:
        hp = None if hp is None else smoothing(hp)
        if hp not in self._processes:
            self._processes.clear()
            self._processes[hp] = self._third.process(hp)
        return self._processes[hp]
