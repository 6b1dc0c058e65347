"""The exact second derivatives of the system at its steady state."""

import numpy as np

from framework.system.function import Array, Function, differentiate
from framework.system.linear import Linearisation, dynamic_columns
from framework.system.system import System


class Hessians:
    """Each equation's second derivatives in the stacked vector v = (y(t+1), y(t), y(t-1), e(t)).

    `entries(point)` gives those of equation `rows` in the columns `first` <= `second`.
    """

    def __init__(self, system: System) -> None:
        linear = system.derived(Linearisation)
        slope, second, trees = differentiate(linear.slopes, system.derived(dynamic_columns))
        upper = np.flatnonzero(linear.columns[slope] <= second)
        upper = upper[np.argsort(linear.rows[slope[upper]], kind="stable")]
        self.size = len(system.names)
        self.rows, self.first, self.second = linear.rows[slope[upper]], linear.columns[slope[upper]], second[upper]
        self.entries = Function([system.at_rest(trees[number]) for number in upper], system.slots)

    def along(self, entries: Array, directions: Array) -> Array:
        """V' H V for each equation's Hessian H, where the columns of V are `directions` in the stacked vector."""
        left = directions[self.first] * np.where(self.first == self.second, entries / 2, entries)[:, None]
        right = directions[self.second]
        ends = np.searchsorted(self.rows, np.arange(self.size + 1))
        half = np.zeros((self.size, directions.shape[1], directions.shape[1]))
        for row in np.flatnonzero(np.diff(ends)):
            own = slice(ends[row], ends[row + 1])
            half[row] = left[own].T @ right[own]
        return half + half.transpose(0, 2, 1)
