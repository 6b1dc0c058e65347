"""Occasionally binding constraints: the equations and conditions of every regime, with a switch for each constraint."""

from collections.abc import Sequence

import numpy as np
import symengine as se
from symengine.lib.symengine_wrapper import LessThan, StrictLessThan

from framework.errors import ModelError
from framework.modelling import symbols
from framework.modelling.block import Equation
from framework.modelling.switching import SwitchingEquation
from framework.modelling.symbols import DATED, Atom, Tree, piecewise
from framework.system.function import Array, differentiate
from framework.system.history import HistoryFunction, resting_history
from framework.system.linear import dynamic_columns
from framework.system.system import System


class Switches:
    """Each inequality is one, and so is each comparison within a `maximum`, a `minimum` or an `abs`.

    `residuals` gives the equations that change with the regime, by row, in terms of the `switches`. A constraint's
    margin is not negative while its switch is right: `margins` holds that of a switch that is on, and then off.
    A switch is on while its constraint binds. Only for the `unsigned` ones, which compare two moving quantities, does
    binding mean no more than being on the other side than in the steady state.
    """

    def __init__(self, system: System, equations: Sequence[Equation]) -> None:
        self.system = system
        self.names: list[str] = []
        self.switches: list[Tree] = []
        self.margins: list[tuple[Tree, Tree]] = []
        self.unsigned: list[int] = []
        self.budgets: list[int] = []  # the first constraint of each problem
        self._written: dict[str, int] = {}
        self.residuals: dict[int, Tree] = {}
        self._resting: dict[int, bool] = {}  # the switches that do not follow from the steady state's margins
        self._comparisons: dict[Tree, Tree] = {}
        self._floors: set[Tree] = set()
        for row, equation in enumerate(equations):
            stated = system.stated[row] if row < len(system.stated) else equation
            residual = self._as_written(stated) if isinstance(stated, SwitchingEquation) else self._switched(equation)
            if not residual.free_symbols.isdisjoint(self.switches):
                self.residuals[row] = residual

    def _switched(self, equation: Equation) -> Tree:
        residual = self._lowered(equation.residual, str(equation))
        if equation.multiplier is None:
            return residual
        multiplier = self._lowered(equation.multiplier, str(equation))
        if is_price(self.system, equation.multiplier):
            if equation.multiplier in budget_prices(self.system):
                self.budgets.append(len(self.names))
            return by_switch(self._add(str(equation), multiplier, -residual, resting=True), residual, multiplier)
        # The roles are exchanged: the equation holds for as long as a quantity is off its bound.
        name = str(equation)
        if not (equation.left == 0 and is_price(self.system, equation.right)):  # an mcp tag, and no slack inequality
            name += f" (bound on {_moving(equation.multiplier)[0].name})"
        return by_switch(self._add(name, -residual, multiplier, resting=False), multiplier, residual)

    def _as_written(self, equation: SwitchingEquation) -> Tree:
        for a in (a for tree in equation.trees() for a in _moving(tree)):
            if a.name not in self.system.owner or abs(a.date) > (a.name in self.system.index):
                raise ModelError(
                    f"A regime of {str(equation)!r} holds {a}. It may hold only the economy's variables, within one "
                    "period of t, and its shocks at t."
                )
        forms = [self._lowered(form, str(equation)) for form in equation.forms]
        for condition in equation.conditions:
            if condition.name not in self._written:
                self._written[condition.name] = len(self.names)
                self._add(condition.name, condition.binding, condition.slack, resting=False)
            switch = self.switches[self._written[condition.name]]
            forms = [by_switch(switch, on, off) for off, on in zip(forms[::2], forms[1::2], strict=True)]
        return forms[0]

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


class Constraints(Switches):
    """The system's switches, with the linear form of every regime.

    The margins of written conditions are not linearised, as in Dynare: `exact` gives those of the `curved` ones.
    """

    def __init__(self, system: System) -> None:
        super().__init__(system, system.equations)
        margins = [by_switch(switch, *sides) for switch, sides in zip(self.switches, self.margins, strict=True)]
        trees, extra = [*self.residuals.values(), *margins], {x: n for n, x in enumerate(self.switches)}
        self._rows, columns, slopes = differentiate(trees, system.derived(dynamic_columns))
        self.columns, self._places = np.unique(columns, return_inverse=True)
        self._values, self._slopes = HistoryFunction(system, trees, extra), HistoryFunction(system, slopes, extra)
        self.curved = [n for n in self._written.values() if _is_curved(*self.margins[n])]
        self.exact = HistoryFunction(system, [margins[n] for n in self.curved], extra)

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


def by_switch(switch: Tree, on: Tree, off: Tree) -> Tree:
    return se.Piecewise((on, switch > 0), (off, True))


def is_price(system: System, tree: Tree | None) -> bool:
    """Whether this is the multiplier of a constraint in a sector's problem."""
    problems = (block.objective for block in system.blocks if block.objective)
    return any(tree is not None and price == tree for problem in problems for price, _ in problem.constraints)


def budget_prices(system: System) -> set[Tree]:
    """The multiplier of each problem's first constraint, which as a rule is its budget."""
    return {price for block in system.blocks if block.objective for price, _ in block.objective.constraints[:1]}


def _moving(tree: Tree) -> list[Atom]:
    return [a for a in symbols.atoms(tree) if a.kind == DATED]


def _is_curved(*trees: Tree) -> bool:
    places = {a.symbol: number for tree in trees for number, a in enumerate(_moving(tree))}
    return any(_moving(slope) for slope in differentiate(trees, places)[2])
