"""Exact moments of a pruned second-order solution under normal shocks.

In y = y₁ + y₂ the parts are uncorrelated, as odd moments of a normal vanish. With Γ the variance of z₁,

    E y₂ = T E s₂ + ½ tr(G Γ) + ½ r,        Cov(½ z₁' G z₁, z₁ z₁') = Γ G Γ,

and the covariance of s₂ with s₁ s₁' solves a Sylvester equation. These are the moments of the enlarged state space of
Andreasen, Fernández-Villaverde and Rubio-Ramírez, without its matrices of (states²)² entries.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice

import numpy as np

from framework.errors import ModelError
from framework.solution.perturbation.first_order import UNIT_MARGIN, FirstOrder
from framework.solution.perturbation.moments import lyapunov
from framework.solution.perturbation.tensors import series
from framework.system.function import Array

MAX_SMOOTHING = 1e7  # of the HP filter, whose weights then span about 3,000 lags
_NEGLIGIBLE = 1e-10  # an elasticity that is rounding


class PrunedProcess:
    """The moments of y₁ + y₂, or of its Hodrick-Prescott cycle.

    They are found on the states that no unit root reaches. A variable that needs another state is `drifting`, unless
    it has no second-order part at all.
    """

    def __init__(
        self, first: FirstOrder, curvature: Array, risk: Array, factor: Array, units: Array, hp: float | None = None
    ) -> None:
        if hp is not None and hp > MAX_SMOOTHING:
            raise ModelError(f"Beyond first order hp is at most {MAX_SMOOTHING:g}, but is {hp:g}.")
        self._curvature, self._hp = curvature, hp
        impact = first.impact @ factor
        linear = first.process(factor)
        self._linear = linear if hp is None else linear.hp_cycle(hp)
        wandering, self._curved = _reach(first, self._bends, risk, units)
        self._undefined = wandering & self._curved
        kept = np.flatnonzero(~wandering[first.states])
        self._wandering = wandering
        self._z = z = np.append(kept, np.arange(len(first.states), curvature.shape[1]))
        self._states, self._transition = first.states[kept], first.transition[:, kept]
        self._curvature = curvature[:, z[:, None], z] if wandering.any() else curvature
        self._risk, self._defined = risk, ~wandering & self._curved
        self._ahead = np.hstack([self._transition, first.impact])[self._states]
        self._move, count = self._transition[self._states], len(kept)
        self._variance = np.zeros((len(z), len(z)))
        self._variance[:count, :count] = lyapunov(self._move, impact[self._states] @ impact[self._states].T)
        self._variance[count:, count:] = factor @ factor.T

    @cached_property
    def drifting(self) -> Array:
        """Which variables have no finite variance."""
        return self._undefined | self._linear.drifting

    def mean(self) -> Array:
        """Less the steady state; NaN where a unit root leaves none."""
        push = (np.tensordot(self._curvature, self._variance) + self._risk) / 2
        states = np.linalg.solve(np.eye(len(self._move)) - self._move, push[self._states])
        return np.where(self._undefined, np.nan, (self._transition @ states + push) * self._defined)

    def autocovariances(self, lags: int) -> list[Array]:
        """Cov(y(t), y(t-k)) for k = 0..lags. Rows and columns of drifting variables mean nothing."""
        quadratic, defined = self._filtered(self._quadratic(), lags), np.outer(self._defined, self._defined)
        return [one + two * defined for one, two in zip(self._linear.autocovariances(lags), quadratic, strict=True)]

    def _bends(self, scale: Array) -> Array:
        """Variables by z: the largest nonlinear term in which each of z appears, when z is of this `scale`."""
        return (np.abs(self._curvature) * scale).max(axis=2) * scale

    def _filtered(self, covariances: Iterator[Array], lags: int) -> list[Array]:
        """The autocovariances up to `lags`, of the cycle if there is a filter."""
        if self._hp is None:
            return list(islice(covariances, lags + 1))
        weights = _cycle_weights(self._hp, lags)
        totals = [np.zeros((len(self._risk),) * 2) for _ in range(lags + 1)]
        for distance, covariance in enumerate(islice(covariances, len(weights) - lags)):
            for lag, total in enumerate(totals):
                total += weights[abs(lag - distance)] * covariance
                if distance:
                    total += weights[lag + distance] * covariance.T
        return totals

    def _quadratic(self) -> Iterator[Array]:
        """Cov(y₂(t), y₂(t-k)) for k = 0, 1, ..."""
        states, transition, move, ahead = self._states, self._transition, self._move, self._ahead
        count, inner = len(states), ((1, 2), (1, 2))
        by_states = np.ascontiguousarray(self._curvature[:, :count, :count]) / 2
        fresh = self._variance @ self._curvature @ self._variance  # the quadratic term with z₁ z₁'
        carried = ahead @ fresh @ ahead.T
        products = series(carried[states], move, move)  # s₂(t) with s₁(t) s₁(t)'
        cross = transition @ np.tensordot(products, by_states, inner)
        new = cross + cross.T + np.tensordot(fresh, self._curvature, inner) / 2
        covariance = transition @ lyapunov(move, new[np.ix_(states, states)]) @ transition.T + new
        carried += np.tensordot(transition, move @ products @ move.T, 1)  # y₂(t-k) with s₁(t) s₁(t)'
        while True:
            yield covariance
            covariance = transition @ covariance[states] + np.tensordot(by_states, carried, inner)
            carried = move @ carried @ move.T


def _cycle_weights(smoothing: float, lags: int) -> Array:
    """The Fourier coefficients of the HP cycle's squared gain, until they have died out for each of `lags`."""
    reach = int(50 * smoothing**0.25) + 40 + 2 * lags
    penalty = 4 * smoothing * (1 - np.cos(np.linspace(0, np.pi, 2 * reach + 1))) ** 2
    return np.fft.irfft((penalty / (1 + penalty)) ** 2)[:reach]


def _reach(first: FirstOrder, nonlinear: Callable[[Array], Array], risk: Array, units: Array) -> tuple[Array, Array]:
    """Which variables depend on a state with a unit root, and which have a second-order part."""
    from scipy.linalg import schur

    states, count = first.states, len(first.states)
    slopes = first.transition * units[states] / units[:, None]
    wandering = np.zeros(len(units), dtype=bool)
    if not count or np.abs(np.linalg.eigvals(slopes[states])).max() <= 1 - UNIT_MARGIN:
        return wandering, ~wandering
    _, basis, roots = schur(slopes[states], sort=lambda real, imaginary: np.hypot(real, imaginary) > 1 - UNIT_MARGIN)
    wandering[states] = np.abs(basis[:, :roots]).max(axis=1, initial=0) > 100 * _NEGLIGIBLE
    scale = np.append(units[states], np.ones(first.impact.shape[1]))
    bends = nonlinear(scale) / units[:, None] > _NEGLIGIBLE
    loads = np.abs(slopes) > _NEGLIGIBLE
    curved = bends.any(axis=1) | (np.abs(risk) / units > _NEGLIGIBLE**2)
    for _ in range(count + 1):
        wandering |= (loads | bends[:, :count]) @ wandering[states]
        curved |= loads @ curved[states]
    return wandering, curved
