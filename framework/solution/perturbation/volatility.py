"""Recognise a volatility shock, whose effect no solution below third order can show."""

import numpy as np

from framework.errors import listing
from framework.modelling import symbols
from framework.modelling.symbols import DATED
from framework.solution.perturbation.first_order import FirstOrder
from framework.system.function import Array, differentiate
from framework.system.linear import Linearisation, dynamic_columns
from framework.system.model import magnitudes
from framework.system.system import System


def volatility_note(system: System, point: Array, rule: FirstOrder, shock: str) -> str:
    """Why the response is zero, if this shock moves the size of other shocks and nothing that agents look ahead to."""
    number, linear, size = system.shock(shock), system.derived(Linearisation), len(system.names)
    products = [(row, scaled, scale) for row, scaled, scale in system.derived(_scaled_shocks) if scaled != shock]
    if not products:
        return ""
    impulse = np.zeros((len(rule.states) + 1, len(system.shocks)))
    impulse[0, number] = 1
    reach = np.abs(rule.path(impulse)).max(axis=0) / magnitudes(system, point)[system.offset :]
    moved = reach > 1e-10 * reach.max()
    moving = np.concatenate([moved, moved, moved, impulse[0] > 0])
    feeling = set(linear.rows[moving[linear.columns] & (linear.entries(point) != 0)])
    names = {shock, *(system.names[position] for position in np.flatnonzero(moved))}
    found = [(scaled, scale) for row, scaled, scale in products if scale in names and row not in feeling]
    foreseen = linear.columns[(linear.columns < size) & (linear.entries(point) != 0)]
    if not found or any(system.names[x] not in {scale for _, scale in found} for x in foreseen[moved[foreseen]]):
        return ""
    return (
        f"{shock} is a volatility shock: it changes the size of {listing(dict.fromkeys(x for x, _ in found))}. At "
        "first order agents ignore risk, and at second order its effect is a constant, so the rest of the economy "
        "does not respond. economy.solve(order=3) gives the response."
    )


def _scaled_shocks(system: System) -> list[tuple[int, str, str]]:
    """The row, the shock and the name, wherever a shock's slope depends on a variable or on another shock."""
    linear = system.derived(Linearisation)
    stands_for = {name: a.name for name, x in system.helpers.items() if x.is_Symbol for a in symbols.atoms(x)}
    names = [*system.names * 3, *system.shock_index]
    shocks = [stands_for.get(name, name) for name in names]
    struck = [(row, x) for row, x in zip(linear.rows, linear.columns, strict=True) if shocks[x] in system.shock_index]
    stacked = list(system.derived(dynamic_columns))
    return [
        (row, shocks[column], a.name)
        for row, column in struck
        for a in symbols.atoms(*differentiate([system.equations[row].residual], {stacked[column]: 0})[2])
        if a.kind == DATED and a.name != names[column]
    ]
