"""The steady-state equations with their targets, and their split into triangular blocks."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from framework.modelling import symbols
from framework.modelling.block import Bounds, Equation
from framework.modelling.symbols import DATED, Tree, dated
from framework.system.function import Array, Function, Program
from framework.system.graph import components, matching
from framework.system.procedure import Placed
from framework.system.shapes import Entries, Shapes
from framework.system.system import System


class Statics:
    """F(point) = 0, in as many `unknowns` as there are variables and freed parameters."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.equations: list[Equation] = [*system.stated, *(condition for _, condition in system.targets)]
        self.residuals = [system.at_rest(e.residual if e.static is None else e.static) for e in self.equations]
        freed = [symbol for symbol, _ in system.targets]
        self.unknowns: list[Tree] = [*(dated(variable.name) for variable in system.variables), *freed]
        self.bounds: list[Bounds] = [variable.bounds for variable in system.variables]
        self.bounds += [system.parameters[system.slots[symbol]].bounds for symbol in freed]
        self.assignments = [(x, system.at_rest(value)) for x, value in system.formulas]
        self.procedures = [Placed(block.procedure, system.slots) for block in system.blocks if block.procedure]
        self._program = Program(self.assignments, system.slots)
        # If formulas give most of the steady state, checking it is quicker than searching for it.
        self.mostly_given = 2 * len(system.formulas) >= len(system.variables) or bool(self.procedures)
        self.helpers = Function([system.at_rest(meaning) for meaning in system.helpers.values()], system.slots)
        self.guesses = np.array([_guess(v.guess, v.bounds) for v in system.variables] + [0.0] * len(system.helpers))

    def formulas(self, point: Array) -> None:
        """Write what the procedures and the formulas give into the point."""
        for procedure in self.procedures:
            procedure(point)
        self._program(point)

    def start(self, values: Array) -> Array:
        """The point made of parameter values, guesses and formulas."""
        point = np.concatenate([values, self.guesses])
        self.formulas(point)
        return point

    @cached_property
    def whole(self) -> "Subsystem":
        everything = range(len(self.unknowns))
        return Subsystem(self, everything, everything)

    @cached_property
    def blocks(self) -> list["Subsystem"]:
        """The smallest square subsystems, each of which needs only the unknowns of those before it.

        Each equation is matched to an unknown, and the blocks are the strongly connected components of the graph
        that results (Dulmage and Mendelsohn). What cannot be matched, as under a unit root, is paired off.
        """
        column = {symbol: number for number, symbol in enumerate(self.unknowns)}
        links = [sorted(column[x] for x in tree.free_symbols if x in column) for tree in self.residuals]
        decides = matching(links)
        decided_by = {unknown: row for row, unknown in enumerate(decides)}
        needs = [[decided_by[unknown] for unknown in unknowns] for unknowns in links]
        return [Subsystem(self, rows, sorted(decides[row] for row in rows)) for rows in components(needs)]

    @cached_property
    def definitions(self) -> dict[Tree, Tree]:
        """Better starts than guesses: closed forms, and the defining equations of variables that have no guess."""
        system = self.system
        unguessed = {dated(variable.name) for variable in system.variables if variable.guess is None}
        found = {x: value for x, value in self.assignments if symbols.atom(x).kind == DATED}
        for equation in system.stated:
            if equation.left in unguessed and equation.left not in found:
                value = system.at_rest(equation.right)
                if equation.left not in value.free_symbols:
                    found[equation.left] = value
        return found


class Subsystem:
    """Some of the steady-state equations, as a function of as many unknowns."""

    def __init__(self, statics: Statics, rows: Sequence[int], columns: Sequence[int]) -> None:
        slots = statics.system.slots
        self.statics = statics
        self.equations = [statics.equations[row] for row in rows]
        self.unknowns = [statics.unknowns[column] for column in columns]
        self.bounds = [statics.bounds[column] for column in columns]
        self.slots = np.array([slots[symbol] for symbol in self.unknowns], dtype=np.intp)
        self.above = np.array([limit.above for limit in self.bounds], dtype=float)
        self.below = np.array([limit.below for limit in self.bounds], dtype=float)
        self.trees = [statics.residuals[row] for row in rows]
        self._shapes = Shapes(self.trees, slots, {x: n for n, x in enumerate(self.unknowns)})
        self.residuals, self.slopes = self._shapes.values(), self._shapes.slopes()
        self.rows, self.columns = self.slopes.rows, self.slopes.columns  # of the Jacobian's entries

    def sizes(self, point: Array) -> Array:
        """The sum of each equation's terms in absolute value: what its residual is small against."""
        return np.bincount(self._terms.rows, np.abs(self._terms(point)), len(self.trees))

    @cached_property
    def _terms(self) -> Entries:
        return self._shapes.terms()

    @cached_property
    def definitions(self) -> list[tuple[int, Bounds, Function]]:
        known, slots = self.statics.definitions, self.statics.system.slots
        limits = dict(zip(self.unknowns, self.bounds, strict=True))
        return [(slots[x], limits[x], Function([value], slots)) for x, value in known.items() if x in limits]


def _guess(guess: float | None, bounds: Bounds) -> float:
    if guess is not None:
        return guess
    return next(value for value in (0.0, 1.0, bounds.below / 2, bounds.below - 1) if bounds.admits(value))
