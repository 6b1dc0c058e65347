r"""The slope of a sector's objective in each choice, by finite differences.

Nothing here is differentiated symbolically, and nothing is shared with the derivation of the conditions. The
lifetime objective is summed backwards along a history,

    V(t) = u(t) + Σ μ(t) (b(t) - a(t)) + discount(t) V(t+1),

with one choice nudged at one date, while multipliers, discount factors, externalities and the other agents' choices
stay as they were. For a Bellman equation, V(t+1) enters the payoff instead. At an optimum the slope is zero.
"""

import numpy as np

from framework.modelling import symbols
from framework.modelling.block import Objective
from framework.modelling.symbols import DATED, ZERO, Atom
from framework.system.function import Array, Function
from framework.testing.histories import History, evaluate, reach_of

_STEP = 2e-4  # of a choice's size
_STENCIL = {-2: 1 / 12, -1: -2 / 3, 1: 2 / 3, 2: -1 / 12}


class Lifetime:
    """An objective over the dates at which a choice can matter. `atoms` is what a history must give."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.choices = [symbols.atom(choice) for choice in objective.choices]
        slack = [limit.right - limit.left for _, limit in objective.constraints]
        prices = [price for price, _ in objective.constraints]
        period = [objective.payoff, *slack]
        static = objective.discount is None and objective.value is None
        reach = 0 if static else reach_of(*period) + reach_of(*objective.choices)
        self.dates = range(-reach, reach + 1)
        self._arguments = symbols.atoms(*period)
        self._period = Function(period, {a.symbol: slot for slot, a in enumerate(self._arguments)})
        discount = ZERO if objective.discount is None else objective.discount
        fixed = [*(a.symbol for a in self._arguments), *prices, discount]
        self._fixed = [objective.in_equilibrium(symbols.shift(tree, date)) for date in self.dates for tree in fixed]
        self._chosen = [objective.in_equilibrium(choice) for choice in objective.choices]
        self.atoms = symbols.atoms(*self._fixed, *self._chosen)

    def slopes(self, history: History) -> Array:
        """For each choice, the gain from raising it by its own size."""
        table = evaluate(self._fixed, history).reshape(len(self.dates), -1)
        sizes = np.abs(evaluate(self._chosen, history)).clip(1e-4)
        return (
            np.array(
                [
                    sum(weight * self._gain(table, choice, steps * _STEP * size) for steps, weight in _STENCIL.items())
                    for choice, size in zip(self.choices, sizes, strict=True)
                ]
            )
            / _STEP
        )

    def _gain(self, table: Array, choice: Atom, nudge: float) -> float:
        """The change of V at the first date."""
        value = self.objective.value
        continuation = None if value is None else symbols.atom(value)._replace(date=1)
        count, gain = len(self._arguments), 0.0
        for date, row in zip(reversed(self.dates), table[::-1], strict=True):
            before, weights, discount = row[:count], np.append(1, row[count:-1]), row[-1]
            nudged = Atom(DATED, choice.name, choice.date - date)
            after = before + np.array([nudge * (a == nudged) + gain * (a == continuation) for a in self._arguments])
            gain = float(weights @ (self._period(after) - self._period(before)) + discount * gain)
        return gain
