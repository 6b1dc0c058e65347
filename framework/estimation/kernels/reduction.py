"""Fewer states for the filter, whose cost grows with the cube of their number.

The past often matters through fewer combinations than there are states: a loan and its interest rate count only as a
repayment. Then W = W[:, kept] C, where C is the identity on the kept columns, and the filter can run on z = C s:

    [y(t); z(t)] = D W[:, kept] z(t-1) + D w(t),    D = diag(I, C).
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import qr

from framework.estimation.state_space import StateSpace
from framework.system.function import Array, Indices

from .algebra import add, copy, dot, dot_add, solve_dense, take, transposed
from .cache import kernel

_ROUNDING = 1e-11  # of an entry of W, with the variables in their standard deviations
_WORTH = 400_000  # periods times the fall in the cube of the states, from which on this saves time


class Reduction(NamedTuple):
    """The block W[rows, kept] is regular, and as large as the rank of W."""

    rows: Indices
    kept: Indices
    units: Array  # W times these is free of the variables' units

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
        return cls(rows[:rank].astype(np.intp), columns[:rank].astype(np.intp), units)

    def at(self, space: StateSpace) -> "Reduced | None":
        """None unless the kept columns give the others to rounding."""
        exact, *matrices = _reduce(space.transition, space.impact, space.rows, *self)
        return Reduced(self, *matrices) if exact else None


class Reduced(NamedTuple):
    """A `Reduction` at one draw."""

    reduction: Reduction
    weights: Array  # C
    narrow: Array  # W[:, kept]
    impact: Array  # of the shocks on [y; s]
    new_w: Array  # for [y; z]
    new_impact: Array

    def widened(self, in_w: Array, in_v: Array, covariance: Array) -> tuple[Array, Array]:
        """The slopes in the W and V of [y; s] from those of [y; z]. They hold for any change that keeps the rank."""
        return _widen(*self.reduction[:2], self.weights, self.narrow, self.impact, covariance, in_w, in_v)


@kernel("f8[:, ::1](f8[:, :], intp, f8[:, :])")
def _mix(weights: np.ndarray, series: int, a: np.ndarray) -> np.ndarray:
    """diag(I, weights) a"""
    out = np.empty((series + len(weights), a.shape[1]))
    copy(out, a[:series])
    copy(out[series:], dot(weights, a[series:]))
    return out


@kernel(
    "Tuple((b1, f8[:, :], f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[:, ::1]))"
    "(f8[:, :], f8[:, :], intp[::1], intp[::1], intp[::1], f8[:, :])"
)
def _reduce(
    transition: np.ndarray, impact: np.ndarray, seen: np.ndarray, rows: np.ndarray, kept: np.ndarray, units: np.ndarray
) -> tuple[bool, np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    w, impact = take(transition, seen), take(impact, seen)
    series, narrow = len(w) - w.shape[1], transposed(take(w.T, kept))
    regular, weights = solve_dense(take(narrow, rows), take(w, rows), 0.0)
    fitted, gap = dot(narrow, weights), 0.0
    for i in range(w.shape[0]):
        for j in range(w.shape[1]):
            gap += ((fitted[i, j] - w[i, j]) * units[i, j]) ** 2
    exact = regular and gap < _ROUNDING**2
    return exact, weights, narrow, impact, _mix(weights, series, narrow), _mix(weights, series, impact)


@kernel("UniTuple(f8[:, ::1], 2)(intp[::1], intp[::1], f8[:, :], f8[:, :], f8[:, :], f8[:, :], f8[:, :], f8[:, :])")
def _widen(
    rows: np.ndarray,
    kept: np.ndarray,
    weights: np.ndarray,
    narrow: np.ndarray,
    impact: np.ndarray,
    covariance: np.ndarray,
    in_w: np.ndarray,
    in_v: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    series, states = len(in_w) - len(kept), weights.shape[1]
    pulled = transposed(_mix(weights.T, series, in_v))  # in_v D
    by_shocks = dot(dot(dot(pulled[series:], impact), covariance), transposed(impact[series:]))
    in_weights = dot_add(in_w[series:], transposed(narrow[series:]), by_shocks)
    in_rows = solve_dense(take(narrow, rows).T, in_weights, 0.0)[1]
    in_narrow, taken = _mix(weights.T, series, in_w), dot(in_rows, transposed(weights))
    wide = np.zeros((series + states, states))
    for k in range(len(rows)):
        add(in_narrow[rows[k] : rows[k] + 1], -1.0, taken[k:])
        copy(wide[rows[k] :], in_rows[k : k + 1])
    for i in range(len(wide)):
        for k in range(len(kept)):
            wide[i, kept[k]] += in_narrow[i, k]
    return wide, _mix(weights.T, series, pulled)
