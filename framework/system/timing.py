"""Reduce any leads and lags to one period, and shocks to date t, with helper variables.

A lag is a chain of copies. A long lead is not, because E_t f(x(t+2)) differs from E_t f(E_(t+1) x(t+2)) beyond first
order: the helper stands for the whole nonlinear term, h(t) = E_t f(x(t+1)), and the equation uses h(t+1).
"""

from collections.abc import Collection, Sequence

import symengine as se

from framework.modelling import symbols
from framework.modelling.block import Equation
from framework.modelling.expressions import text
from framework.modelling.symbols import DATED, Atom, Tree, dated, lead, shift


class Timing:
    """`equations` are the given ones in order, then one for each helper; `helpers` says what each stands for."""

    def __init__(self, equations: Sequence[Equation], shocks: Collection[str]) -> None:
        self.helpers: dict[str, Tree] = {}
        self._shocks = shocks
        self._names: dict[Tree, str] = {}
        self._pending: list[Equation] = list(equations)
        self.equations: list[Equation] = []
        for equation in self._pending:  # grows as helpers are made
            self._current = equation
            self.equations.append(self._reduced(equation))

    def _reduced(self, equation: Equation) -> Equation:
        sides = [tree for tree in (equation.left, equation.right, equation.multiplier) if tree is not None]
        if all(abs(a.date) <= (a.name not in self._shocks) for a in symbols.atoms(*sides)):
            return equation
        left, right, *multiplier = (symbols.substitute(self._near(side), self._recent) for side in sides)
        return Equation(equation.sector, equation.label, left, right, *multiplier)

    def _near(self, tree: Tree) -> Tree:
        """Without leads beyond one period."""
        if lead(tree) <= 1:
            return tree
        if isinstance(tree, se.Add):
            return se.Add(*map(self._near, tree.args))
        if isinstance(tree, se.Mul):
            far = [factor for factor in tree.args if lead(factor) > 1]
            if len(far) < len(tree.args):  # what is known at t+1 stays outside that period's expectation
                return se.Mul(*(factor for factor in tree.args if lead(factor) <= 1)) * self._near(se.Mul(*far))
        earlier = shift(tree, -1)
        return dated(self._helper(earlier, earlier), 1)

    def _recent(self, a: Atom) -> Tree | None:
        """The symbol without a long lag, or without any date if it is a shock."""
        if a.kind != DATED or a.date == 0 or (a.date >= -1 and a.name not in self._shocks):
            return None
        name = self._helper(dated(a.name), dated(a.name)) if a.name in self._shocks else a.name
        for lag in range(-1, a.date, -1):
            name = self._helper(dated(a.name, lag), dated(name, -1))
        return dated(name, max(a.date, -1))

    def _helper(self, meaning: Tree, definition: Tree) -> str:
        if meaning not in self._names:
            name = self._names[meaning] = f"<{len(self._names) + 1}: {text(meaning)[:60]}>"
            self.helpers[name] = meaning
            self._pending.append(Equation(self._current.sector, self._current.label, dated(name), definition))
        return self._names[meaning]
