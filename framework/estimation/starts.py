"""What is known of the states before the data begin: their stationary distribution, or nothing along unit roots.

The exact diffuse start is s(0) = A δ + u, where the orthonormal columns A span the unit roots, u has the stationary
distribution of what is orthogonal to them, and δ ~ N(0, κ I) as κ grows without bound. The surprises are linear in δ,
e + E δ, so δ is found by least squares (de Jong). Apart from a term in log κ, the log-likelihood tends to that at the
best δ, less log det(E'E) / 2. This is Durbin and Koopman's diffuse likelihood, in the units that Dynare gives δ.
"""

from typing import NamedTuple

import numpy as np

from framework.errors import ModelError
from framework.estimation.kalman import LOG_2PI
from framework.solution.perturbation.moments import variance_root
from framework.solution.perturbation.unit_roots import trend_basis, unit_roots_first
from framework.system.function import Array

STARTS = ("stationary", "diffuse", "wide")
WIDE = 10.0  # the variance of a wide start, as in Dynare's lik_init=2
_UNSEEN = 1e-9  # a loading on a unit root that is this share of a series' loadings is rounding


def check_start(option: str, start: object) -> None:
    if not isinstance(start, str) or start not in STARTS:
        raise ModelError(f"{option} must be 'stationary' or 'wide' or 'diffuse', but is {start!r}.")


class Stationary(NamedTuple):
    """The states' distribution, with their unit roots left at zero."""

    root: Array  # of its covariance
    drifting: Array  # which series load on a unit root that the shocks move
    moved: Array  # which states the shocks move


def natural_units(motion: Array, impact: Array) -> Array:
    """The size of each state's first responses. In these units, small variances keep their digits beside large ones."""
    response, squares = impact, np.zeros(len(motion))
    for _ in motion:
        response, squares = motion @ response, squares + (response**2).sum(axis=1)
    scale = np.sqrt(squares)
    for _ in motion:  # one whose terms cancel is measured by those
        scale = np.maximum(scale, 1e-4 * (np.abs(motion) * scale).max(axis=1))
    return scale


def stationary(motion: Array, impact: Array, loadings: Array) -> Stationary:
    """For s(t) = motion s(t-1) + impact u(t) with standard normal u, and series with these `loadings` on s(t-1)."""
    scale = natural_units(motion, impact)
    inverse = (scale > 0) / np.where(scale > 0, scale, 1)  # a state that no shock moves drops out
    form, basis, count = unit_roots_first(inverse[:, None] * motion * scale)
    seen = loadings * scale
    drifting = np.abs(seen @ basis[:, :count]).sum(axis=1) > 1e-8 * np.abs(seen).sum(axis=1)
    # In the Schur basis, where states that are nearly collinear cancel nothing.
    basis = basis[:, count:]
    root = basis @ variance_root(form[count:, count:], basis.T @ (inverse[:, None] * impact))
    return Stationary(root.T * scale, drifting, scale > 0)


class Paths(NamedTuple):
    """How series move after a start along the unit roots, in directions that do not depend on the states' units."""

    values: Array  # periods by series by direction
    sizes: Array  # what they are small against, periods by series
    weights: Array  # of the directions in each column of `UnitRoots.basis`


class UnitRoots(NamedTuple):
    """The unit roots of s(t) = motion s(t-1), which move the states within the span of `basis`."""

    motion: Array
    basis: Array

    @classmethod
    def of(cls, motion: Array) -> "UnitRoots":
        return cls(motion, trend_basis(motion))

    @property
    def rest(self) -> Array:
        """The projection on what is orthogonal to the basis. That part of the states has a stable motion of its own."""
        return np.eye(len(self.motion)) - self.basis @ self.basis.T

    def root(self, impact: Array) -> Array:
        """Of the covariance of the stable part."""
        rest = self.rest
        return stationary(rest @ self.motion @ rest, rest @ impact, rest[:0]).root

    def mean(self, drift: Array) -> Array:
        """Of the stable part, if `drift` is added to the states in each period."""
        rest = self.rest
        return np.linalg.solve(np.eye(len(rest)) - rest @ self.motion, rest @ drift)

    def paths(self, loadings: Array, impact: Array, periods: int) -> "Paths":
        """Of series that have these `loadings` on s(t-1). `impact` is that of standard shocks on [series; s]."""
        scale = natural_units(self.motion, impact[len(loadings) :])
        scale[scale == 0] = 1
        basis, weights = np.linalg.qr(self.basis / scale[:, None])
        power, powers = basis.T @ (self.motion * scale / scale[:, None]) @ basis, np.eye(len(weights))[None]
        while len(powers) < periods:
            powers, power = np.concatenate([powers, powers @ power]), power @ power
        first, sizes = loadings * scale @ basis, np.abs(loadings) @ scale + np.abs(impact[: len(loadings)]).sum(axis=1)
        first[np.abs(first).sum(axis=1) <= _UNSEEN * sizes] = 0
        growth = np.abs(powers[:periods]).max(axis=(1, 2), initial=1)
        return Paths(first @ powers[:periods], np.outer(growth, np.where(sizes > 0, sizes, 1)), weights)

    def slope_in_motion(self, in_basis: Array) -> Array:
        """Carry a slope in the basis A back to the motion T.

        With T A = A U and the projection Π, a change dT turns the basis by X, where Π T X - X U = -Π dT A.
        """
        from scipy.linalg import solve_sylvester

        if not self.basis.size:
            return np.zeros_like(self.motion)
        rest, unit = self.rest, self.basis.T @ self.motion @ self.basis
        return -rest @ solve_sylvester((rest @ self.motion).T, -unit.T, rest @ in_basis) @ self.basis.T


def spanned(rows: Array) -> Array:
    """Orthonormal columns that span these rows, whose rounding is that of numbers of size one."""
    if not rows.size:
        return np.zeros((rows.shape[1], 0))
    _, sizes, directions = np.linalg.svd(rows, full_matrices=False)
    return directions[sizes > _UNSEEN / 100].T


class Fit(NamedTuple):
    """The least squares of the surprises e + E δ."""

    log_likelihood: float
    weights: Array  # of the columns [e | E]: first the best fit, and then a root of its covariance

    @classmethod
    def of(cls, variances: Array, surprises: Array) -> "Fit":
        weights, total = np.eye(surprises.shape[1]), LOG_2PI * len(variances) + np.log(variances).sum()
        if len(weights) > 1:
            q, r = np.linalg.qr(surprises[:, 1:])
            weights[1:, 1:] = np.linalg.inv(r)
            weights[1:, 0] = -weights[1:, 1:] @ (surprises[:, 0] @ q)
            total += 2 * np.log(np.abs(r.diagonal())).sum()
        left = surprises @ weights[:, 0]
        return cls(float(-(total + left @ left) / 2), weights)
