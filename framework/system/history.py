"""Expressions evaluated in every period of a history.

A *history* has a row for each period 0..n+1 and a column for each variable in y and then each shock, in levels. Its
first row stands for all earlier periods and its last for all later ones.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from framework.modelling import symbols
from framework.modelling.symbols import CONSTANT, DATED, Atom, Tree
from framework.system.function import Array, Function
from framework.system.system import System


def column(system: System, name: str) -> int:
    """The place of a variable or a shock in a history."""
    return system.index[name] if name in system.index else len(system.names) + system.shock_index[name]


def resting_history(system: System, point: Array, periods: int) -> Array:
    """The steady state, without shocks, in periods 0..periods+1."""
    return np.tile(np.append(point[system.offset :], np.zeros(len(system.shocks))), (periods + 2, 1))


class HistoryFunction:
    """Gives `trees` in periods 1..n, periods by trees.

    Parameters and steady-state values come from `points`: one point, or one for each period. `extra` numbers the
    symbols that belong to neither; their values are passed by period.
    """

    def __init__(self, system: System, trees: Sequence[Tree], extra: Mapping[Tree, int] | None = None) -> None:
        extra = extra or {}
        shocks_at_rest = {symbols.resting(name): symbols.ZERO for name in system.shock_index}
        used = {symbol for tree in trees for symbol in tree.free_symbols}
        if not used.isdisjoint(shocks_at_rest):
            trees = [tree.xreplace(shocks_at_rest) for tree in trees]
        atoms = sorted(symbols.atom(x) for x in used if x not in extra and x not in shocks_at_rest)
        moving, fixed = [a for a in atoms if a.kind == DATED], [a for a in atoms if a.kind != DATED]
        self.dates = np.array([a.date for a in moving], dtype=np.intp)
        self._columns = np.array([column(system, a.name) for a in moving], dtype=np.intp)
        self._slots = np.array([_slot(system, a) for a in fixed], dtype=np.intp)
        slots = {a.symbol: number for number, a in enumerate([*moving, *fixed])}
        self._function = Function(trees, slots | {x: len(slots) + number for x, number in extra.items()})

    def __call__(self, points: Array, history: Array, extra: Array | None = None) -> Array:
        periods = len(history) - 2
        rows = (np.arange(1, periods + 1)[:, None] + self.dates).clip(0, periods + 1)
        fixed = np.broadcast_to(points[..., self._slots], (periods, len(self._slots)))
        rest = np.zeros((periods, 1)) if extra is None or not extra.size else extra
        return self._function(np.hstack([history[rows, self._columns], fixed, rest]))


def _slot(system: System, a: Atom) -> int:
    return system.slots[a.symbol] if a.kind == CONSTANT else system.offset + system.index[a.name]
