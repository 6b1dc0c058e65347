r"""The slope of a sector's objective in each choice, by finite differences.

Nothing here is differentiated symbolically, and nothing is shared with the derivation of the conditions. One choice
is nudged at one date, while multipliers, discount factors, externalities and the other agents' choices stay as they
were. The change of the lifetime objective is summed backwards along a history,

    ΔV(t) = E_t [Δu(t) + Σ μ(t) Δ(b(t) - a(t)) + discount(t) ΔV(t+1)],

and at an optimum its slope is zero. In a Bellman equation, ΔV(t+1) enters the payoff instead. The history forks after
date 0 into two states that are equally likely, so that it matters where an expectation stands. A choice for each
state is nudged in one of them. A staggered choice is nudged for as long as it lasts, which is cut to a few periods.
"""

from collections.abc import Sequence

import numpy as np
import symengine as se

from framework.modelling import symbols
from framework.modelling.block import Equation, Objective
from framework.modelling.symbols import DATED, ONE, ZERO, Atom, Tree, shift
from framework.system.function import Array
from framework.testing.histories import History, evaluate, reach_of

OTHER = " in the other state"  # ends the names of the second state's variables
_NUDGE = Atom(symbols.CONSTANT, "<nudge>")
_STEP = 2e-4  # of a choice's size
_STENCIL = {-2: 1 / 12, -1: -2 / 3, 1: 2 / 3, 2: -1 / 12}
_SPELL = 4  # the last date at which a staggered choice of date 0 is in force


def _other(tree: Tree) -> Tree:
    """With the two states exchanged."""

    def rule(a: Atom) -> Tree | None:
        name = a.name.removesuffix(OTHER) if a.name.endswith(OTHER) else a.name + OTHER
        return a._replace(name=name).symbol if a.kind == DATED and a.date > 0 else None

    return symbols.substitute(tree, rule)


def _expected(tree: Tree, date: int) -> Tree:
    return (tree + _other(tree)) / 2 if date <= 0 else tree


class Lifetime:
    """An objective over the dates at which a choice can matter. `atoms` is what a history must give."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        slack = [limit.right - limit.left for _, limit in objective.constraints]
        self._limits = [(price, x) for (price, _), x in zip(objective.constraints, slack, strict=True)]
        inner = sum(reach_of(each.definition) for each in objective.expectations)
        static = objective.discount is None and objective.value is None
        reach = 0 if static else reach_of(objective.payoff, *slack) + reach_of(*objective.choices) + inner
        self._dates = range(_SPELL + 1) if objective.staggering else range(-reach, reach + 1)
        self._chosen = [objective.in_equilibrium(choice) for choice in objective.choices]
        self._gains = [self._spell(x) if objective.staggering else self._gain(x) for x in objective.choices]
        stated = map(objective.in_equilibrium, (objective.payoff, *slack))
        self.atoms = [a for a in symbols.atoms(*self._gains, *self._chosen, *stated) if a != _NUDGE]

    def holding(self, equations: Sequence[Equation]) -> list[tuple[str, Tree]]:
        """The residuals that must be zero along the history, with their labels."""
        dates = range(self._dates.start, self._dates.stop + bool(self.objective.contingent))
        # When the spell ends, nothing more is added to any present value.
        sums = [e.left for e in equations if e.left.is_Symbol and shift(e.left, 1) in e.right.free_symbols]
        ended = {shift(x, _SPELL + 1): ZERO for x in sums} if self.objective.staggering else {}
        found = []
        for equation in equations:
            for date in dates:
                tree = shift(equation.residual, date).xreplace(ended)
                found += [(equation.label, x) for x in ([_expected(tree, 0)] if date <= 0 else [tree, _other(tree)])]
        return found

    def slopes(self, history: History) -> Array:
        """For each choice, the gain from raising it by its own size."""
        sizes = np.abs(evaluate(self._chosen, history)).clip(1e-4)
        steps = _STEP * np.array(list(_STENCIL))
        gains = (evaluate([x], history, {_NUDGE: steps * size}) for x, size in zip(self._gains, sizes, strict=True))
        return np.array([np.array(list(_STENCIL.values())) @ each.ravel() for each in gains]) / _STEP

    def _gain(self, choice: Tree) -> Tree:
        """The change of V at the first date, as a formula in the history and the nudge."""
        objective = self.objective
        values: dict[Tree, Tree] = {}  # the change of V at later dates
        inner = {each.name: each.definition for each in objective.expectations}

        here = symbols.dated("<in this state>", 1)
        nudge = _NUDGE.symbol * (here if choice in objective.contingent else ONE)

        def change(tree: Tree, date: int) -> Tree:
            def moved(a: Atom) -> Tree | None:
                if a.kind == DATED and a.name in inner:
                    return a.symbol + _expected(change(inner[a.name], a.date), a.date)
                return a.symbol + (nudge if a.symbol == choice else values.get(a.symbol, ZERO))

            before = shift(tree, date)
            return objective.in_equilibrium(symbols.substitute(before, moved)) - objective.in_equilibrium(before)

        gain = ZERO
        for date in reversed(self._dates):
            prices = [objective.in_equilibrium(shift(price, date)) for price, _ in self._limits]
            total = se.Add(*(price * change(x, date) for price, (_, x) in zip(prices, self._limits, strict=True)))
            if objective.value is None:
                discount = objective.in_equilibrium(shift(objective.discount or ZERO, date))
                gain = _expected(total + change(objective.payoff, date) + discount * gain, date)
                continue
            # A higher value also loosens the constraints in which it stands.
            now, step = shift(objective.value, date), _STEP / 10 * shift(objective.value, date)
            worth = se.Add(*(price * shift(x, date) for price, (_, x) in zip(prices, self._limits, strict=True)))
            loosened = worth.xreplace({now: now + step}) - worth.xreplace({now: now - step})
            weight = 1 + _expected(objective.in_equilibrium(loosened / (2 * step)), date)
            gain = values[now] = _expected(total + weight * change(objective.payoff, date), date)
        return gain.xreplace({here: ONE, _other(here): ZERO})

    def _spell(self, choice: Tree) -> Tree:
        """The change in the present value of the payoff while a choice of date 0 lasts."""
        objective, lasting = self.objective, self.objective.staggering
        assert lasting is not None
        total, weight, drifted = ZERO, ONE, ONE
        for date in self._dates:
            reset, payoff = objective.in_equilibrium(choice), shift(objective.payoff, date)
            after, before = (payoff.xreplace({shift(choice, date): drifted * (reset + x)}) for x in (_NUDGE.symbol, 0))
            total += weight * (after - before)
            weight *= shift(objective.discount, date) * shift(lasting.keeps, date + 1)
            drifted *= shift(lasting.drift, date + 1)
        return _expected(objective.in_equilibrium(total), 0)
