"""Exact moments of a pruned third-order solution under normal shocks.

The odd part y₁ + y₃ has mean zero and is uncorrelated with y₂, so the mean is that of second order, and the
covariances add. Let a = s₂ - E s₂, and write :x: for a product less its projections on lower powers of the shocks
(its Hermite, or Wick, form). Then a_i s₁_b = :a_i s₁_b: + d_ib, where d is linear in the shocks, and

    (y₁ + y₃)(t) = T (s₁ + s₃)(t-1) + λ z + α d(t-1) + α :a(t-1) z: + ⅙ K :z z z:,

with α = G on the states, and λ = [0 R] + G E s₂ + ½ K Γ + ½ L. These four kinds of *term* are, in expectation, linear
in their own past. With M the states' transition,

    s₁(t) = h z,                    d(t) = (M ⊗ M) d(t-1) + J z,  where J_i = h Γ H_i,
    :s₁s₁s₁: = (h ⊗ h ⊗ h) :zzz:,   :a s₁:(t) = (M ⊗ h) :a(t-1) z: + ½ (H ⊗ h) :zzz:.

Their covariances with each other follow from Γ, Var a, Q = Cov(a, s₁ s₁') and Δ = Var d. So no array has more than
four axes of states, where the enlarged state space of Andreasen, Fernández-Villaverde and Rubio-Ramírez has six.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from framework.solution.perturbation.moments import lyapunov
from framework.solution.perturbation.pruned_moments import PrunedProcess
from framework.solution.perturbation.second_order import SecondOrder
from framework.solution.perturbation.tensors import series, symmetrised, transformed
from framework.system.function import Array


class Terms(NamedTuple):
    """For each of some variables, its coefficients on the four kinds of term, or its covariances with them."""

    z: Array
    d: Array
    az: Array
    zzz: Array

    def inner(self, other: "Terms") -> Array:
        pairs = zip(self, other, strict=True)
        return np.sum([np.tensordot(x, y, (range(1, x.ndim), range(1, x.ndim))) for x, y in pairs], axis=0)

    def mixed(self, matrix: Array) -> "Terms":
        return Terms(*(np.tensordot(matrix, x, 1) for x in self))


class ThirdOrderProcess(PrunedProcess):
    """The moments of y₁ + y₂ + y₃, or of its Hodrick-Prescott cycle, on the states that no unit root reaches."""

    def __init__(self, second: SecondOrder, cubic: Array, risk_slopes: Array, hp: float | None = None) -> None:
        self._cubic, self._risk_slopes, self._impact = cubic, risk_slopes, second.first.impact
        super().__init__(second.first, second.curvature, second.risk, second.factor, second.units, hp)
        if self._wandering.any():
            z = self._z
            self._cubic, self._risk_slopes = cubic[:, z[:, None, None], z[:, None], z], risk_slopes[:, z]
        self._known: list[Array] = []

    @cached_property
    def drifting(self) -> Array:
        return self._wandering

    def autocovariances(self, lags: int) -> list[Array]:
        if len(self._known) <= lags:
            both = (even + odd for even, odd in zip(self._quadratic(), self._odd(), strict=True))
            self._known = self._filtered(both, lags if self._hp is None else max(lags, 5))  # then lags cost little
        return self._known[: lags + 1]

    def _bends(self, scale: Array) -> Array:
        cubic = ((np.abs(self._cubic) * scale).max(axis=3) * scale).max(axis=2)
        return np.maximum(super()._bends(scale), np.maximum(cubic, np.abs(self._risk_slopes)) * scale)

    def _odd(self) -> Iterator[Array]:
        """Cov((y₁ + y₃)(t), (y₁ + y₃)(t-k)) for k = 0, 1, ..."""
        states, transition, move, count = self._states, self._transition, self._move, len(self._states)
        slopes = self._curvature[:, :, :count] @ self.mean()[states]
        slopes += (np.tensordot(self._cubic, self._variance) + self._risk_slopes) / 2
        slopes[:, count:] += self._impact
        alpha = self._curvature[:, :count]
        push = Terms(slopes, alpha[:, :, :count], alpha, self._cubic / 6)
        foreseen = Terms(slopes[:, :count], push.d, push.d, push.zzz[:, :count, :count, :count].copy())
        fresh = self._with_terms(push)
        own, carried = push.inner(fresh), self._advanced(fresh)
        del push, fresh

        # The states' covariances with the terms of their own period. Those with z and zzz drive the other two.
        z, zzz = series(carried.z[states], move, move), series(carried.zzz[states], move, move)
        nothing = np.zeros((count, count, count))
        driven = self._advanced(Terms(z, nothing, nothing, zzz)).mixed(move)
        d, az = series(carried.d[states] + driven.d, move, move), series(carried.az[states] + driven.az, move, move)
        products = Terms(z, d, az, zzz)

        cross = transition @ products.inner(foreseen)
        new = cross + cross.T + own
        covariance = transition @ lyapunov(move, new[np.ix_(states, states)]) @ transition.T + new
        yield covariance
        carried = Terms(*map(np.add, carried, self._advanced(products).mixed(transition)))
        while True:
            covariance = transition @ covariance[states] + foreseen.inner(carried)
            yield covariance
            carried = self._advanced(carried)

    @cached_property
    def _feed(self) -> Array:
        """J."""
        return self._ahead @ self._variance @ self._curvature[self._states]

    def _advanced(self, known: Terms) -> Terms:
        """Covariances with next period's terms in the states, given those with this period's terms."""
        width = known.z.shape[1]  # only the states, if the period's shocks are news
        ahead, bends = self._ahead[:, :width], self._curvature[self._states, :width, :width]
        squares = np.tensordot(known.zzz, bends, ((2, 3), (1, 2))).transpose(0, 2, 1) / 2
        return Terms(
            known.z @ ahead.T,
            transformed(known.d, self._move) + np.tensordot(known.z, self._feed[:, :, :width], (1, 2)),
            (self._move @ known.az + squares) @ ahead.T,
            transformed(known.zzz, ahead),
        )

    def _with_terms(self, push: Terms) -> Terms:
        """The covariances with each term of the sums that have these coefficients."""
        states, move, gamma, feed, count = self._states, self._move, self._variance, self._feed, len(self._states)
        spread = next(self._quadratic())[np.ix_(states, states)]  # Var a
        q = series(transformed(self._curvature[states], self._ahead @ gamma), move, move)
        earlier = np.tensordot(np.tensordot(move, move @ q, 1), feed[:, :, :count], (2, 2))
        new = earlier + earlier.transpose(2, 3, 0, 1) + np.tensordot(feed @ gamma, feed, (2, 2))
        delta = series(new, move, move)

        z, az, zzz = push.z @ gamma, spread @ push.az @ gamma, transformed(push.zzz, gamma)
        z[:, :count] += np.tensordot(push.d, q)
        d = np.tensordot(push.d, delta) + np.tensordot(push.z[:, :count], q, (1, 2))
        az[:, :, :count] += np.tensordot(push.d, delta, ((1, 2), (0, 3))).transpose(0, 2, 1)
        az += 3 * np.tensordot(push.zzz[:, :, :count, :count], q, ((2, 3), (1, 2))).transpose(0, 2, 1) @ gamma
        zzz *= 6
        zzz[:, :, :count, :count] += 3 * np.tensordot(push.az @ gamma, q, (1, 0))
        return Terms(z, d, az, symmetrised(zzz))
