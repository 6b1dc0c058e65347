"""Equations whose regimes are written out, as in a file for OccBin, and not derived from an inequality."""

from typing import Self

from attrs import evolve, frozen

from framework.modelling.block import Equation, Rewrite
from framework.modelling.symbols import Tree


@frozen
class Condition:
    """A constraint comes to bind when `slack` falls below zero, and is relaxed when `binding` does."""

    name: str
    slack: Tree
    binding: Tree


@frozen
class SwitchingEquation(Equation):
    """As an equation it is its form with all `conditions` slack. Only the piecewise-linear method uses the others.

    `forms` has a residual for every regime: number n is that in which the conditions bind whose bits are set in n.
    """

    conditions: tuple[Condition, ...] = ()
    forms: tuple[Tree, ...] = ()

    def trees(self) -> list[Tree]:
        """Every form and condition."""
        return [*self.forms, *(tree for x in self.conditions for tree in (x.slack, x.binding))]

    def rewritten(self, rewrite: Rewrite) -> Self:
        return evolve(
            super().rewritten(rewrite),
            conditions=tuple(Condition(x.name, rewrite(x.slack), rewrite(x.binding)) for x in self.conditions),
            forms=tuple(map(rewrite, self.forms)),
        )
