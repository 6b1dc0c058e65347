"""What an assembly adds besides sectors: targets, shared constants and correlations between shocks."""

from collections.abc import Mapping, Sequence
from typing import Self

import symengine as se
from attrs import evolve, field, frozen

from framework.modelling import symbols
from framework.modelling.block import Block, Bounds, Equation, Parameter
from framework.modelling.component import Component, Extension
from framework.modelling.declarations import bounds
from framework.modelling.expressions import Expression, Scalar, steady, text, tree_of
from framework.modelling.periods import Period, checked_period
from framework.modelling.symbols import CONSTANT, RESTING, Tree


@frozen
class Constant(Component):
    """A parameter of the whole economy, named by its key, which any sector can read as `given()`.

    A plain number in an `Economy` is a Constant without bounds.
    """

    value: float
    above: float | None = field(default=None, kw_only=True)
    below: float | None = field(default=None, kw_only=True)
    label: str = field(default="", kw_only=True)
    symbol: str = field(default="", kw_only=True)
    period: Period | None = field(default=None, converter=checked_period, kw_only=True)  # as in `parameter`

    def emit(self, key: str) -> Block:
        limits = bounds(self.above, self.below, None, None)
        parameter = Parameter(key, limits.check(key, self.value), limits, self.label, self.symbol, period=self.period)
        return Block(key, "Constant", parameters=(parameter,))

    def with_values(self, key: str, values: Mapping[str, float]) -> Self:
        return evolve(self, value=values.get(key, self.value))


@frozen
class Target(Component):
    """A steady-state condition `of / per = value`, met by letting the parameter `frees` adjust.

    `of` and `per` are names, or expressions in `steady("name")`. A number as `value` becomes a parameter named by the
    target's key, so it can be changed and estimated. `period` says how that number depends on the length of a
    period, as in `parameter`.
    """

    of: Expression | str
    value: Scalar
    frees: str = field(kw_only=True)
    per: Expression | str | None = field(default=None, kw_only=True)
    period: Period | None = field(default=None, converter=checked_period, kw_only=True)

    def emit(self, key: str) -> Block:
        of, per = tree_of(steady(self.of)), tree_of(1 if self.per is None else steady(self.per))
        label = f"Target for {text(symbols.at_rest(of / per))}"
        value, parameters = symbols.constant(key), []
        if isinstance(self.value, Expression):
            value = self.value.tree
        else:
            parameters.append(Parameter(key, Bounds().check(key, self.value), label=label, period=self.period))
        condition = Equation(key, f"target that frees {self.frees}", of, value * per)
        targets = ((symbols.dated(self.frees), condition),)
        return Block(key, "Target", label, parameters=tuple(parameters), targets=targets)

    def with_values(self, key: str, values: Mapping[str, float]) -> Self:
        return evolve(self, value=values.get(key, self.value))


@frozen
class Correlation(Component):
    """The correlation of two shocks: a parameter named by its key."""

    first: str
    second: str
    value: float

    def emit(self, key: str) -> Block:
        limits = Bounds(at_least=-1, at_most=1)
        label = f"Correlation of {self.first} and {self.second}"
        parameter = Parameter(key, limits.check(key, self.value), limits, label)
        pair = (self.first, self.second, symbols.constant(key))
        return Block(key, "Correlation", parameters=(parameter,), correlations=(pair,))

    def with_values(self, key: str, values: Mapping[str, float]) -> Self:
        return evolve(self, value=values.get(key, self.value))


@frozen
class HeldCalibration(Extension):
    """What is left of a calibration that is held: its steady state, as the place to start from.

    Derived parameters no longer follow their formulas. With `levels`, each `steady(x)` in an equation stays at its
    value here.
    """

    steady_state: Mapping[str, float] = field(repr=False)
    levels: bool = False

    late = True

    def extend(self, key: str, blocks: Sequence[Block]) -> list[Block]:
        return [self._held(block) for block in blocks]

    def _held(self, block: Block) -> Block:
        known = self.steady_state
        variables = tuple(
            evolve(v, guess=known[v.name]) if v.name in known and v.bounds.admits(known[v.name]) else v
            for v in block.variables
        )
        variables = tuple(evolve(v, normal=None) for v in variables)  # a change of policy may move it
        atoms = [symbols.atom(target) for target, _ in block.formulas]
        kept = [a.kind != CONSTANT and a.name not in known for a in atoms]
        formulas = tuple(formula for formula, keep in zip(block.formulas, kept, strict=True) if keep)
        block = evolve(block, variables=variables, formulas=formulas, procedure=None)
        return block.rewritten(self._at_held_levels) if self.levels and not block.targets else block

    def _at_held_levels(self, tree: Tree) -> Tree:
        known = self.steady_state
        return symbols.substitute(
            tree, lambda a: se.RealDouble(known[a.name]) if a.kind == RESTING and a.name in known else None
        )
