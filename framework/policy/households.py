"""Whose welfare counts: the sectors that consume, and the objectives that they state."""

import re
from collections.abc import Mapping, Sequence
from typing import Self

from attrs import frozen

from framework.errors import ModelError, listing, nearest
from framework.modelling import symbols
from framework.modelling.block import Auxiliary, Block
from framework.modelling.symbols import DATED, Tree, dated

Households = str | Sequence[str] | Mapping[str, str | Sequence[str]] | None

_CONSUMPTION = re.compile(r"(^|_)consumption|^c($|_)", re.IGNORECASE)


@frozen
class Preferences:
    """A sector's objective in equilibrium: Σ discount^t payoff, or the Bellman equation `value` = `payoff`."""

    sector: str
    payoff: Tree
    discount: Tree | None
    value: str | None
    consumption: tuple[str, ...]  # the variables that a consumption equivalent scales
    expectations: tuple[Auxiliary, ...] = ()  # the inner expectations of the payoff, inner ones first

    @classmethod
    def of(cls, key: str, blocks: Sequence[Block], consumption: str | Sequence[str] | None = None) -> Self:
        """Those of the sector `key`. Its consumption is what it declares so, or else chooses under that name."""
        lasting = _lasting(blocks)
        objective = next((block.objective for block in lasting if block.key == key), None)
        if objective is None:
            keys = [block.key for block in lasting]
            raise ModelError(
                f"{key!r} is not a sector whose Problem has a discount or a value, so it has no welfare."
                f"{nearest(key, keys)} Such sectors: {listing(keys) or 'none'}."
            )
        payoff = objective.in_equilibrium(objective.payoff)
        enjoyed = {a.name for a in symbols.atoms(payoff) if a.kind == DATED}
        inner: list[Auxiliary] = []
        for each in reversed(objective.expectations):
            if each.name in enjoyed:
                inner.insert(0, each.rewritten(objective.in_equilibrium))
                enjoyed |= {a.name for a in symbols.atoms(inner[0].definition) if a.kind == DATED}
        if consumption is None:
            chosen = symbols.atoms(*map(objective.in_equilibrium, objective.choices))
            declared = [v.name for block in lasting if block.key == key for v in block.variables if v.consumed]
            named = {a.name for a in chosen if _CONSUMPTION.search(a.name)}
            consumption = sorted(enjoyed & (set(declared) or named))
        names = (consumption,) if isinstance(consumption, str) else tuple(consumption)
        if stray := [name for name in names if name not in enjoyed]:
            raise ModelError(f"The payoff of {key!r} depends on {listing(sorted(enjoyed))}, but not on {stray[0]!r}.")
        discount = None if objective.discount is None else objective.in_equilibrium(objective.discount)
        value = None if objective.value is None else symbols.atom(objective.value).name
        return cls(key, payoff, discount, value, names, tuple(inner))

    def recursions(self, welfare: str, scale: Tree) -> dict[str, Tree]:
        """The right side of W = u + βW', for a variable named `welfare`, with consumption times `scale`.

        After it come those of its own copies of the inner expectations.
        """
        copies = {x.name: f"{welfare} {x.name}" for x in self.expectations} | {self.value or welfare: welfare}

        def rule(a: symbols.Atom) -> Tree | None:
            if a.kind == DATED and a.name in copies:
                return dated(copies[a.name], a.date)
            return scale * a.symbol if a.kind == DATED and a.name in self.consumption else None

        payoff = symbols.substitute(self.payoff, rule)
        total = payoff if self.discount is None else payoff + self.discount * dated(welfare, 1)
        return {welfare: total} | {copies[x.name]: symbols.substitute(x.definition, rule) for x in self.expectations}

    def patience(self) -> Tree:
        """The factor by which it discounts where there is no risk."""
        if self.value is None:
            return self.discount
        payoff = self.payoff
        for each in reversed(self.expectations):
            payoff = payoff.xreplace({each.variable: each.riskless})
        return symbols.smooth(payoff).diff(dated(self.value, 1))

    @property
    def parameters(self) -> list[str]:
        trees = [self.payoff] if self.discount is None else [self.payoff, self.discount]
        trees += [each.definition for each in self.expectations]
        return [a.name for a in symbols.atoms(*trees) if a.kind == symbols.CONSTANT]


def households_of(blocks: Sequence[Block], wanted: Households = None) -> tuple[Preferences, ...]:
    """The sectors that are named, or else all that look ahead and choose consumption, apart from a twin's."""
    if wanted is not None:
        named = (
            dict(wanted)
            if isinstance(wanted, Mapping)
            else dict.fromkeys([wanted] if isinstance(wanted, str) else wanted)
        )
        if not named:
            raise ModelError("Name at least one household.")
        return tuple(Preferences.of(key, blocks, consumption) for key, consumption in named.items())
    lasting = [block for block in _lasting(blocks) if not block.in_twin]
    found = [Preferences.of(block.key, blocks) for block in lasting]
    if not found:
        raise ModelError("Welfare comes from a sector whose Problem has a discount or a value. This economy has none.")
    if not any(each.consumption for each in found):
        raise ModelError(
            f"None of {listing(block.key for block in lasting)} chooses a variable called consumption. "
            "Declare one as variable(consumed=True), or say what they consume, as households={'sector': 'variable'}."
        )
    return tuple(each for each in found if each.consumption)


def _lasting(blocks: Sequence[Block]) -> list[Block]:
    return [b for b in blocks if b.objective and (b.objective.discount is not None or b.objective.value is not None)]
