"""Occasionally binding constraints: the equations and conditions of every regime, with a switch for each constraint."""

import numpy as np
import symengine as se
from symengine.lib.symengine_wrapper import LessThan, StrictLessThan

from framework.modelling import symbols
from framework.modelling.block import Equation
from framework.modelling.symbols import DATED, Atom, Tree, piecewise
from framework.system.function import Array, differentiate
from framework.system.history import HistoryFunction, resting_history
from framework.system.linear import dynamic_columns
from framework.system.system import System


class Constraints:
    """Each inequality is one, and so is each comparison within a `maximum`, a `minimum` or an `abs`.

    `residuals` gives the equations that change with the regime, by row, in terms of the `switches`. A constraint's
    margin is not negative while its switch is right: `margins` holds that of a switch that is on, and then off.
    A switch is on while its constraint binds. Only for the `unsigned` ones, which compare two moving quantities, does
    binding mean no more than being on the other side than in the steady state.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        self.names: list[str] = []
        self.switches: list[Tree] = []
        self.margins: list[tuple[Tree, Tree]] = []
        self.unsigned: list[int] = []
        self.residuals: dict[int, Tree] = {}
        self._resting: dict[int, bool] = {}  # the switches that do not follow from the steady state's margins
        self._comparisons: dict[Tree, Tree] = {}
        self._floors: set[Tree] = set()
        for row, equation in enumerate(system.equations):
            residual = self._switched(equation)
            if not residual.free_symbols.isdisjoint(self.switches):
                self.residuals[row] = residual

        margins = [by_switch(switch, *sides) for switch, sides in zip(self.switches, self.margins, strict=True)]
        trees, extra = [*self.residuals.values(), *margins], {x: n for n, x in enumerate(self.switches)}
        self._rows, columns, slopes = differentiate(trees, system.derived(dynamic_columns))
        self.columns, self._places = np.unique(columns, return_inverse=True)
        self._values, self._slopes = HistoryFunction(system, trees, extra), HistoryFunction(system, slopes, extra)

    def linearised(self, point: Array, regime: Array) -> Array:
        """The residuals and then the margins in a regime: their slopes in `columns` of v, and last their values."""
        arguments = point, resting_history(self.system, point, 1), regime[None].astype(float)
        table = np.zeros((len(self.residuals) + len(self.names), len(self.columns) + 1))
        table[self._rows, self._places], table[:, -1] = self._slopes(*arguments)[0], self._values(*arguments)[0]
        return table

    def resting(self, point: Array) -> Array:
        """The regime of the steady state."""
        regime = np.array([self._resting.get(number, False) for number in range(len(self.names))], dtype=bool)
        free = np.array([number not in self._resting for number in range(len(regime))], dtype=bool)
        for _ in regime:  # a comparison may hold others within it
            if not (wrong := free & (self.linearised(point, regime)[len(self.residuals) :, -1] < 0)).any():
                break
            regime[wrong.argmax()] ^= True
        return regime

    def _switched(self, equation: Equation) -> Tree:
        residual = self._lowered(equation.residual, str(equation))
        if equation.multiplier is None:
            return residual
        multiplier = self._lowered(equation.multiplier, str(equation))
        if is_price(self.system, equation.multiplier):
            return by_switch(self._add(str(equation), multiplier, -residual, resting=True), residual, multiplier)
        # The roles are exchanged: the equation holds for as long as a quantity is off its bound.
        name = str(equation)
        if not (equation.left == 0 and is_price(self.system, equation.right)):  # an mcp tag, and no slack inequality
            name += f" (bound on {_moving(equation.multiplier)[0].name})"
        return by_switch(self._add(name, -residual, multiplier, resting=False), multiplier, residual)

    def _lowered(self, tree: Tree, name: str) -> Tree:
        """With a switch in the place of each comparison that shocks can move."""
        for node in tree.atoms(se.Max, se.Min):
            for bound in (x for x in node.args if not _moving(x)):
                sign = 1 if isinstance(node, se.Max) else -1
                self._floors |= {se.expand(sign * (bound - piecewise(x))) for x in node.args}
        tree = piecewise(tree)
        found = sorted((x for x in tree.atoms(LessThan, StrictLessThan) if _moving(x)), key=str)
        return tree.xreplace({x: self._compared(x.args[1] - x.args[0], name) for x in found}) if found else tree

    def _compared(self, margin: Tree, name: str) -> Tree:
        """The condition on a switch that stands for `margin > 0`."""
        key, opposite = se.expand(margin), se.expand(-margin)
        if key not in self._comparisons:
            lowered = self._lowered(margin, name) * (-1 if opposite in self._floors else 1)
            if self._floors.isdisjoint((key, opposite)):
                self.unsigned.append(len(self.names))
            switch = self._add(name, lowered, -lowered)
            on, off = (opposite, key) if opposite in self._floors else (key, opposite)
            self._comparisons |= {on: switch > 0, off: switch <= 0}
        return self._comparisons[key]

    def _add(self, name: str, on: Tree, off: Tree, resting: bool | None = None) -> Tree:
        number = len(self.names)
        self.names.append(next(x for x in (name, *(f"{name} ({n + 2})" for n in range(number))) if x not in self.names))
        self.switches.append(Atom("k", "switch", number).symbol)
        self.margins.append((on, off))
        if resting is not None:
            self._resting[number] = resting
        return self.switches[-1]


def by_switch(switch: Tree, on: Tree, off: Tree) -> Tree:
    return se.Piecewise((on, switch > 0), (off, True))


def is_price(system: System, tree: Tree | None) -> bool:
    """Whether this is the multiplier of a constraint in a sector's problem."""
    problems = (block.objective for block in system.blocks if block.objective)
    return any(tree is not None and price == tree for problem in problems for price, _ in problem.constraints)


def _moving(tree: Tree) -> list[Atom]:
    return [a for a in symbols.atoms(tree) if a.kind == DATED]
