"""Households as a population of types. A type's variables are totals over its members, and its utility is per head."""

from collections.abc import Mapping, Sequence

import symengine as se
from attrs import evolve

from framework import Expression, Scalar, Sector
from framework.modelling import symbols
from framework.modelling.block import Block
from framework.modelling.expressions import tree_of
from framework.modelling.markets import holdings


def per_head(utility: Scalar, totals: Sequence[Expression], mass: Scalar) -> Expression:
    """The utility of one member, who has the part 1/mass of each of the type's `totals`."""
    names, size = {a.name for a in symbols.atoms(*map(tree_of, totals))}, tree_of(mass)
    return Expression(symbols.substitute(tree_of(utility), lambda a: a.symbol / size if a.name in names else None))


def without_work(utility: Scalar, hours: Expression) -> Expression:
    """Utility at zero hours. A power of zero is zero, whatever its exponent."""
    idle = tree_of(utility).xreplace({tree_of(hours): symbols.ZERO})
    return Expression(idle.xreplace({power: symbols.ZERO for power in idle.atoms(se.Pow) if power.args[0] == 0}))


def with_smaller_guesses(block: Block, household: Sector, mass: float) -> Block:
    """The block of a type, with the guesses of its totals in proportion to its mass."""
    totals = {name for name, held in holdings({block.key: household}).items() if held[0].role.adds_up}
    variables = (evolve(v, guess=mass * v.guess) if v.name in totals and v.guess else v for v in block.variables)
    return evolve(block, variables=tuple(variables))


def carried_over(choices: Sequence[Expression], receipts: Mapping[str, Scalar]) -> set[str]:
    """The names of the choices that bring a receipt next period."""
    lagged = {a.name for a in symbols.atoms(*map(tree_of, receipts.values())) if a.date < 0}
    return lagged & {a.name for a in symbols.atoms(*map(tree_of, choices))}
