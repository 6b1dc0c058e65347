"""Reasons to look twice at a steady state that solves every equation."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from framework.errors import listing
from framework.modelling import symbols
from framework.modelling.block import Equation
from framework.modelling.symbols import Tree
from framework.solution.steady.degeneracy import degeneracies
from framework.solution.steady.residuals import loose_unknowns, scaled_jacobian
from framework.solution.steady.rounding import rounding_doubts
from framework.system.function import Array
from framework.system.static import Statics
from framework.system.system import System

_MAX_UNKNOWNS = 1000  # for a dense decomposition of all the steady-state equations


def reservations(system: System, point: Array) -> list[str]:
    """A sentence for each implausible calibrated value and degenerate constraint, and one for other steady states."""
    found = []
    for name, setter in system.calibrated.items():
        parameter, value = system.parameters[slot := system.parameter(name)], point[slot]
        if not parameter.hidden and np.isfinite(value) and not parameter.plausible.admits(value):
            found.append(f"{setter!r} sets {name} to {value:.4g}; a plausible value is {parameter.plausible}.")
    found += _abnormal(system, point)
    found += [each.words for each in degeneracies(system, point) if each.certain]
    statics = system.derived(Statics)
    loose = _loose(statics, point)
    redundant = _redundant(statics, point) if loose else []
    if not {x for x, _ in statics.assignments}.isdisjoint(loose):
        loose = _despite_closed_forms(statics, point, loose, redundant)
    if loose:
        near = {a.name for equation in redundant for a in symbols.atoms(equation.residual)}
        names = sorted((symbols.atom(x).name for x in loose), key=lambda name: name not in near)
        found.append(
            f"Nothing pins down the steady state of {listing(names)}: it is one of many, and the guesses decide which. "
            "A unit root, a redundant equation or a rule that refers only to steady(x) has this effect."
            + f" Look at {listing((repr(str(equation)) for equation in redundant), 4)}."
            * bool(redundant)
        )
    return found if loose else found + rounding_doubts(statics, point)


def _abnormal(system: System, point: Array) -> Iterator[str]:
    """Variables whose steady state is not where their sector expects it."""
    for block in (block for block in system.blocks if not block.in_twin):
        for v in block.variables:
            level = point[system.offset + system.index[v.name]]
            if v.normal is not None and abs(level - v.normal) > 1e-3:
                yield (
                    f"{block.key!r} is written around {v.name} = {v.normal:g}, but its steady state is {level:.4g}. "
                    f"Add a Target({v.name!r}, {v.normal:g}, frees=...) for the parameter that decides it."
                )
            elif np.isfinite(level) and not v.plausible.admits(level):
                yield (
                    f"The steady state of {v.name} in {block.key!r} is {level:.4g}; a plausible value is "
                    f"{v.plausible}. Look for a net rate in the place of a gross one, or for a shock process with a "
                    "mean of one that enters without its log."
                )


def _loose(statics: Statics, point: Array) -> list[Tree]:
    """The unknowns that could move at no cost, unless closed forms give them, or a file most of its steady state."""
    system, given = statics.system, {x for x, _ in statics.assignments}
    if statics.mostly_given and not system.targets and any(block.from_file for block in system.blocks):
        return []
    blocks = (block for block in statics.blocks if not given.issuperset(block.unknowns))
    loose = [x for block in blocks for x in loose_unknowns(block, point)]
    if loose and len(statics.blocks) > 1:  # what depends on them moves too
        loose = loose_unknowns(statics.whole, point) or loose
    return loose


def _redundant(statics: Statics, point: Array) -> list[Equation]:
    """The equations of which one says nothing more than the others in the steady state."""
    if len(statics.unknowns) > _MAX_UNKNOWNS:
        return []
    return list(compress(statics.equations, _null_parts(scaled_jacobian(statics.whole, point).T)))


def _despite_closed_forms(statics: Statics, point: Array, loose: list[Tree], redundant: list[Equation]) -> list[Tree]:
    """Those that can still move once each sector with a redundant equation holds its variables at its closed forms.

    Another sector's closed form, such as that of Calvo's sums, only follows its inputs and chooses nothing.
    """
    blocks, sectors = statics.system.blocks, {equation.sector for equation in redundant}
    if not redundant or any(block.from_file for block in blocks):
        return []
    chosen = {x for block in blocks if block.key in sectors for x, _ in block.formulas}
    rest = [x not in chosen for x in statics.unknowns]
    matrix = scaled_jacobian(statics.whole, point)[:, rest]
    free = set(compress(compress(statics.unknowns, rest), _null_parts(matrix)))
    return [x for x in loose if x in free]


def _null_parts(matrix: Array) -> Array:
    """Which columns take part in a combination that the matrix annuls."""
    _, strengths, directions = np.linalg.svd(matrix, full_matrices=False)
    return np.linalg.norm(directions[strengths < 1e-11], axis=0) > 1e-7
