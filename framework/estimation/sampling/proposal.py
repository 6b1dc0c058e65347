"""The move that Metropolis-Hastings and sequential Monte Carlo propose.

Fit a Student t distribution q to the posterior, and let w be the free coordinates standardised by it. From w, propose

    w' = sqrt(1 - s^2) w + s sqrt((nu + |w|^2) / c) e,     e ~ N(0, I),  c ~ chi-squared(nu + k).

This is reversible under q, so it is accepted with probability min(1, [p(w') / q(w')] / [p(w) / q(w)]). With a small
stride s it is Dynare's random walk; with s = 1 it draws afresh from nearly q. Tuning s by the acceptance rate takes
steps as long as the fit allows. It is known as the t-preconditioned Crank-Nicolson move.
"""

from __future__ import annotations

import math

import numpy as np
from attrs import frozen

FREEDOM = 10  # nu: tails heavier than a posterior's, so that chains do not stick in them
ACCEPTANCE = 0.33


@frozen(eq=False)
class Proposal:
    """z = centre + factor w."""

    centre: np.ndarray
    factor: np.ndarray

    @classmethod
    def around(cls, centre: np.ndarray, covariance: np.ndarray) -> Proposal:
        """The proposal for a posterior with these moments."""
        return cls(centre, np.linalg.cholesky(covariance + 1e-10 * np.diag(np.diag(covariance))))

    def standardise(self, z: np.ndarray) -> np.ndarray:
        """w, of a vector or of each row."""
        return np.linalg.solve(self.factor, (z - self.centre).T).T

    def restore(self, w: np.ndarray) -> np.ndarray:
        """z, of a vector or of each row."""
        return self.centre + w.dot(self.factor.T)


def radius(w: np.ndarray) -> np.ndarray:
    """sqrt(nu + |w|^2), of a vector or of each row. The density q falls with its power nu + k."""
    return np.sqrt(FREEDOM + np.vecdot(w, w))


def draw_moves(rng: np.random.Generator, count: int, size: int, stride: float) -> tuple[np.ndarray, ...]:
    """`keep`, `push` and `hurdle` for some moves: w' = keep w + radius(w) push, if the log ratio clears the hurdle.

    Strides scatter around the tuned one, so that some suit the narrow parts of the posterior and some the wide.
    """
    strides = np.minimum(stride * np.exp(0.5 * rng.standard_normal((count, 1))), 1)
    push = strides * rng.standard_normal((count, size)) / np.sqrt(rng.chisquare(FREEDOM + size, (count, 1)))
    return np.sqrt(1 - strides**2), push, -rng.standard_exponential(count)


def first_stride(size: int) -> float:
    """The best stride of a random walk on a normal posterior."""
    return min(2.38 / math.sqrt(size), 1.0)


def tuned(stride: float, acceptance: float, gain: float) -> float:
    """A stride that brings the acceptance rate closer to its target."""
    return min(max(stride * math.exp(gain * (acceptance - ACCEPTANCE)), 1e-8), 1.5)


def renewal(keep: np.ndarray, size: int) -> np.ndarray:
    """The share of a position that an accepted move forgets; no less than for a well-scaled random walk."""
    return np.maximum(1 - keep, 1 / size)
