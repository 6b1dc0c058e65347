"""What the planners share, with commitment or without: their instruments, and what those can move."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from attrs import evolve

from framework.errors import WiringError, listing, nearest
from framework.modelling import symbols
from framework.modelling.block import Block, Equation, Variable, in_words
from framework.modelling.component import Component, Extension
from framework.modelling.declarations import Declaration
from framework.modelling.expressions import Expression, Scalar
from framework.modelling.symbols import DATED
from framework.numbers import is_finite

Instruments = str | Sequence[str] | Mapping[str, Declaration]


class Planner(Component, Extension):
    """Takes the place of a rule, and sets its instruments as well as it can."""

    __slots__ = ()

    instrument: tuple[Variable, ...]
    discount: Scalar | str | None

    late = True

    def succeeding(self, variables: Sequence[Variable], levels: Mapping[str, float]) -> Self:
        """With each instrument that is only named declared as in `variables`, and starting from its level."""
        known = {variable.name: variable for variable in variables}
        for instrument in self.instrument:
            if not instrument.label and instrument.name not in known:
                raise WiringError(
                    f"The instrument {instrument.name!r} is not a variable.{nearest(instrument.name, known)}"
                )
        inherited = {name: evolve(old, guess=levels.get(name, old.guess), market=None) for name, old in known.items()}
        declared = tuple(x if x.label else inherited[x.name] for x in self.instrument)
        return evolve(self, instrument=declared)  # type: ignore[misc]

    def _check_discount(self) -> None:
        discount: Any = self.discount
        if not (isinstance(discount, str | Expression | None) or (is_finite(discount) and 0 < discount <= 1)):
            raise WiringError(f"The planner's discount must be above 0 and at most 1, but is {discount!r}.")


def instruments(named: Instruments | tuple[Variable, ...]) -> tuple[Variable, ...]:
    """An instrument that is only named has no label yet."""
    items: Any = named
    if isinstance(named, Mapping):
        described = {name: getattr(declared, "describes", None) for name, declared in named.items()}
        items = [
            evolve(x, name=name, label=x.label or in_words(name)) if isinstance(x, Variable) else None
            for name, x in described.items()
        ]
    found = [Variable(x) if isinstance(x, str) else x for x in (items if isinstance(items, list | tuple) else [items])]
    if not found or not all(isinstance(x, Variable) for x in found) or len({x.name for x in found}) < len(found):
        raise WiringError(f"instrument is a name, a list of different names or {{name: variable(...)}}, not {named!r}.")
    return tuple(found)


def within_reach(blocks: Sequence[Block], instruments: list[str]) -> tuple[list[str], list[Equation]]:
    """The variables that the instruments can move, and the equations that they appear in.

    Each equation is matched to a variable. What the variables that are left over reach is the underdetermined part of
    the system (Dulmage and Mendelsohn). The rest, such as driving processes and a twin, is given to the planner.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    names = [variable.name for block in blocks for variable in block.variables]
    equations = [equation for block in blocks for equation in block.equations]
    if len(names) - len(equations) != len(instruments):
        raise WiringError(
            f"The planner's instruments are {listing(instruments)}, but the other sectors have {len(equations)} "
            f"equations for {len(names)} variables. Take out one rule for each instrument."
        )
    column = {name: number for number, name in enumerate(names)}
    appears = np.zeros((len(equations), len(names)), dtype=bool)
    for row, equation in enumerate(equations):
        appears[
            row, [column[a.name] for a in symbols.atoms(equation.residual) if a.kind == DATED and a.name in column]
        ] = 1
    decides = maximum_bipartite_matching(csr_array(appears), perm_type="column")
    if (decides < 0).any():
        raise WiringError(f"The equation {str(equations[np.argmin(decides)])!r} is left without a variable to decide.")
    free = ~np.isin(np.arange(len(names)), decides)
    while not free[decides[binding := appears[:, free].any(axis=1)]].all():
        free[decides[binding]] = True
    for name in instruments:
        if not free[column[name]] or not appears[:, column[name]].any():
            raise WiringError(f"{name!r} cannot be an instrument: the other sectors fix it, or none of them reads it.")
    return [names[n] for n in np.flatnonzero(free)], [equations[row] for row in np.flatnonzero(binding)]
