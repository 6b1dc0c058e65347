"""The exact Jacobian of the system at its steady state."""

from functools import cached_property

import numpy as np

from framework.modelling.symbols import Tree, dated
from framework.system.function import Array, Indices
from framework.system.shapes import Shapes
from framework.system.system import System


def dynamic_columns(system: System) -> dict[Tree, int]:
    """The position of each dated symbol in the stacked vector (y(t+1), y(t), y(t-1), e(t))."""
    stacked = [dated(name, date) for date in (1, 0, -1) for name in system.names]
    return {symbol: column for column, symbol in enumerate([*stacked, *map(dated, system.shock_index)])}


def equation_shapes(system: System) -> Shapes:
    residuals = [equation.residual for equation in system.equations]
    return Shapes(residuals, system.slots, system.derived(dynamic_columns), system.at_rest)


class Linearisation:
    """A y(t+1) + B y(t) + C y(t-1) + D e(t) = 0, in deviations from the steady state.

    `entries(point)` gives the elements of [A B C D] at (`rows`, `columns`). `forward` lists the variables that appear
    with a lead, and `states` those with a lag.
    """

    def __init__(self, system: System) -> None:
        self.size, self.shocks = len(system.names), len(system.shocks)
        self.entries = system.derived(equation_shapes).slopes()
        self.rows, self.columns, self._at_rest = self.entries.rows, self.entries.columns, system.at_rest
        date, variable = np.divmod(self.columns, self.size)
        self.forward, self.states = (np.flatnonzero(np.bincount(variable[date == each])) for each in (0, 2))

    @cached_property
    def trees(self) -> list[Tree]:
        """The entries' expressions in the symbols of a point. `entries.trees` has them with their dates."""
        return [self._at_rest(slope) for slope in self.entries.trees]

    @cached_property
    def compact_columns(self) -> Indices:
        """The entries' columns in [B | C of the states | A of the forward variables | D]."""
        size = self.size
        kept = np.r_[size : 2 * size, 2 * size + self.states, self.forward, 3 * size : 3 * size + self.shocks]
        position = np.zeros(3 * size + self.shocks, dtype=np.intp)
        position[kept] = np.arange(len(kept))
        return position[self.columns]

    def matrices(self, entries: Array) -> tuple[Array, Array, Array, Array]:
        stacked = np.zeros((self.size, 3 * self.size + self.shocks))
        stacked[self.rows, self.columns] = entries
        lead, now, lag, shock = np.split(stacked, [self.size, 2 * self.size, 3 * self.size], axis=1)
        return lead, now, lag, shock
