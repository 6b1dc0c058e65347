"""Fewer states for the filter, whose cost grows with the cube of their number.

The past often matters through fewer combinations than there are states: a loan and its interest rate count only as a
repayment. Then W = W[:, kept] C, where C is the identity on the kept columns, and the filter can run on z = C s:

    [y(t); z(t)] = D W[:, kept] z(t-1) + D w(t),    D = diag(I, C).
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import qr
from scipy.linalg.lapack import dgesv, dgetrs

from framework.estimation.state_space import StateSpace
from framework.system.function import Array, Indices

_ROUNDING = 1e-11  # of an entry of W, with the variables in their standard deviations
_WORTH = 400_000  # periods times the fall in the cube of the states, from which on this saves time


class Reduction(NamedTuple):
    """The block W[rows, kept] is regular, and as large as the rank of W."""

    rows: Indices
    kept: Indices
    units: Array  # W times these is free of the variables' units
    identity: Array  # of the shape of D

    @classmethod
    def of(cls, space: StateSpace, y: Array) -> Self | None:
        """`space` must be at no special values, such as zeros, so that its rank holds at all others."""
        (periods, series), count = y.shape, len(space.states)
        disturbances = np.count_nonzero(space.covariance.diagonal()) + np.count_nonzero(space.noise)
        inverted = disturbances == series and not np.isnan(y).any()  # that filter is quick already
        if inverted or periods * count**3 < _WORTH:
            return None
        stds = np.linalg.norm(space.root_after(space.stationary.root), axis=0)
        stds[stds == 0] = 1
        w = space.transition[space.rows] * (units := stds[series:] / stds[:, None])
        triangle, columns = qr(w, mode="r", pivoting=True)
        sizes = np.abs(triangle.diagonal())
        rank = int(np.count_nonzero(sizes > _ROUNDING))
        if not rank or sizes[rank - 1] < 1e-7 or periods * (count**3 - rank**3) < _WORTH:
            return None
        rows = qr(w[:, columns[:rank]].T, mode="r", pivoting=True)[1]
        return cls(rows[:rank].astype(np.intp), columns[:rank].astype(np.intp), units, np.eye(series + rank, len(w)))

    def at(self, space: StateSpace) -> "Reduced | None":
        """None unless the kept columns give the others to rounding."""
        w, series = space.transition.take(space.rows, axis=0), len(space.observed)
        narrow = w.take(self.kept, axis=1)
        *factors, weights, singular = dgesv(narrow.take(self.rows, axis=0), w.take(self.rows, axis=0))
        gaps = (narrow @ weights - w) * self.units
        if singular or not np.vdot(gaps, gaps) < _ROUNDING**2:
            return None
        mixing = self.identity.copy()
        mixing[series:, series:] = weights
        return Reduced(self, mixing, narrow, space.impact.take(space.rows, axis=0), factors)


class Reduced(NamedTuple):
    """A `Reduction` at one draw."""

    reduction: Reduction
    mixing: Array  # D
    narrow: Array  # W[:, kept]
    impact: Array  # of the shocks on [y; s]
    factors: list[Array]  # of W[rows, kept]

    def matrices(self) -> tuple[Array, Array]:
        """W and the impact of the shocks, for [y; z]."""
        return self.mixing @ self.narrow, self.mixing @ self.impact

    def widened(self, in_w: Array, in_v: Array, covariance: Array) -> tuple[Array, Array]:
        """The slopes in the W and V of [y; s] from those of [y; z]. They hold for any change that keeps the rank."""
        (rows, kept, *_), mixing = self.reduction, self.mixing
        series = len(mixing) - len(kept)
        pulled = in_v @ mixing
        in_weights = in_w[series:] @ self.narrow[series:].T
        in_weights += pulled[series:] @ self.impact @ covariance @ self.impact[series:].T
        in_rows, in_narrow = dgetrs(*self.factors, in_weights, trans=1)[0], mixing.T @ in_w
        in_narrow[rows] -= in_rows @ mixing[series:, series:].T
        wide = np.zeros((mixing.shape[1], mixing.shape[1] - series))
        wide[:, kept] = in_narrow
        wide[rows] += in_rows
        return wide, mixing.T @ pulled
