"""Steady states at which a constraint or a contract degenerates, so that its conditions no longer decide anything."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from framework.modelling import symbols
from framework.modelling.block import Block
from framework.modelling.expressions import text
from framework.modelling.symbols import Tree
from framework.system.function import Array, Function
from framework.system.system import System

_NEGLIGIBLE = 1e-9


class Degeneracy(NamedTuple):
    sector: str
    words: str
    certain: bool  # an equality may have a zero multiplier and do no harm


def degeneracies(system: System, point: Array) -> Iterator[Degeneracy]:
    """The multipliers that vanish, and the positive choices that have all but reached zero."""
    problems, function = system.derived(_watched)
    small = iter(function(point).tolist() if problems else [0.0])
    for block in problems:
        assert block.objective
        for price, limit in block.objective.constraints:
            slack = any(each.left == 0 and each.right == price for each in block.equations)  # and meant to be
            if abs(value := next(small)) < _NEGLIGIBLE and not slack and _is_lost(system, point, block, price):
                words = (
                    f"The steady state is degenerate: the multiplier of {block.key + ': ' + limit.label!r}, "
                    f"{text(block.objective.in_equilibrium(price))}, is {value:.2g}. The constraint is on the edge of "
                    f"not binding, so {block.key!r} is indifferent to it."
                )
                yield Degeneracy(block.key, words, limit.multiplier is not None)
        chosen = {a.name for a in symbols.atoms(*block.objective.choices)}
        for variable in (v for v in block.variables if v.name in chosen and v.bounds.above == 0 and v.guess):
            if (level := point[system.offset + system.index[variable.name]]) < 1e-12 * (variable.guess or 1):
                words = (
                    f"The steady state is degenerate: {block.key!r} chooses {variable.name} = {level:.2g}, a corner."
                )
                yield Degeneracy(block.key, words, certain=False)


def _watched(system: System) -> tuple[list[Block], Function]:
    problems = [(block, block.objective) for block in system.blocks if block.objective]
    prices = [system.at_rest(each.in_equilibrium(price)) for _, each in problems for price, _ in each.constraints]
    return [block for block, _ in problems], Function(prices, system.slots)


def _is_lost(system: System, point: Array, block: Block, price: Tree) -> bool:
    """Whether a small multiplier is also negligible beside the other terms of a condition, whatever the units."""
    names = {a.name for a in symbols.atoms(price)}
    for equation in (equation for equation in block.equations if equation.derived):
        terms = [*symbols.terms(equation.left), *symbols.terms(equation.right)]
        own = np.array([names <= {a.name for a in symbols.atoms(term)} for term in terms])
        sizes = np.abs(Function([system.at_rest(term) for term in terms], system.slots)(point))
        if own.any() and not own.all() and sizes[own].max() <= _NEGLIGIBLE * sizes[~own].max():
            return True
    return False
