"""Reasons to look twice at a steady state that solves every equation."""

import numpy as np

from framework.errors import listing
from framework.modelling import symbols
from framework.solution.steady.residuals import loose_unknowns
from framework.system.function import Array
from framework.system.static import Statics
from framework.system.system import System


def reservations(system: System, point: Array) -> list[str]:
    """A sentence for each implausible calibrated value, and one if other steady states lie next to this one."""
    found = []
    for name, setter in system.calibrated.items():
        parameter, value = system.parameters[slot := system.parameter(name)], point[slot]
        if not parameter.hidden and np.isfinite(value) and not parameter.plausible.admits(value):
            found.append(f"{setter!r} sets {name} to {value:.4g}; a plausible value is {parameter.plausible}.")
    if loose := _unpinned(system.derived(Statics), point):
        found.append(
            f"Nothing pins down the steady state of {listing(loose)}: it is one of many, and the guesses decide which. "
            "A unit root, a redundant equation or a rule that refers only to steady(x) has this effect."
        )
    return found


def _unpinned(statics: Statics, point: Array) -> list[str]:
    """The unknowns that could move at no cost, unless a closed form has chosen among the steady states."""
    if statics.mostly_given and not statics.system.targets:
        return []
    loose = [x for block in statics.blocks for x in loose_unknowns(block, point)]
    if loose and len(statics.blocks) > 1:  # what depends on them moves too
        loose = loose_unknowns(statics.whole, point) or loose
    stated = {x for x, _ in statics.assignments}
    return [symbols.atom(x).name for x in loose] if stated.isdisjoint(loose) else []
