"""The exact second and third derivatives of the system at its steady state."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from framework.system.function import Array, Function, Indices, differentiate
from framework.system.linear import Linearisation, dynamic_columns
from framework.system.system import System


class Hessians:
    """Each equation's second derivatives in the stacked vector v = (y(t+1), y(t), y(t-1), e(t)).

    `entries(point)` gives those of equation `rows` in the columns `first` <= `second`.
    """

    def __init__(self, system: System) -> None:
        linear = system.derived(Linearisation)
        slope, second, trees = differentiate(linear.entries.trees, system.derived(dynamic_columns))
        upper = np.flatnonzero(linear.columns[slope] <= second)
        upper = upper[np.argsort(linear.rows[slope[upper]], kind="stable")]
        self.size = len(system.names)
        self.rows, self.first, self.second = linear.rows[slope[upper]], linear.columns[slope[upper]], second[upper]
        self.trees = [trees[number] for number in upper]
        self.entries = Function([system.at_rest(tree) for tree in self.trees], system.slots)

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


class ThirdDerivatives:
    """`entries(point)` gives the third derivatives of equation `rows` in the three ascending `columns` of v."""

    def __init__(self, system: System) -> None:
        self._hessians = hessians = system.derived(Hessians)
        entry, third, trees = differentiate(hessians.trees, system.derived(dynamic_columns))
        upper = np.flatnonzero(hessians.second[entry] <= third)
        self.rows = hessians.rows[entry[upper]]
        self.columns = np.array([hessians.first[entry], hessians.second[entry], third])[:, upper]
        self.entries = Function([system.at_rest(trees[number]) for number in upper], system.slots)

    def by_equation(self, second: Array, third: Array) -> Iterator[tuple[int, Indices, Array, Array]]:
        """Each nonlinear equation's row, the columns in which it bends, and its full derivatives in those."""
        hessians = self._hessians
        for row in np.unique(hessians.rows):
            two, three = hessians.rows == row, self.rows == row
            pairs = np.array([hessians.first[two], hessians.second[two]])
            own = np.union1d(pairs, self.columns[:, three])
            yield row, own, _symmetric(own, pairs, second[two]), _symmetric(own, self.columns[:, three], third[three])


def _symmetric(own: Indices, columns: Indices, entries: Array) -> Array:
    full = np.zeros((len(own),) * len(columns))
    for places in permutations(np.searchsorted(own, columns)):
        full[places] = entries
    return full
