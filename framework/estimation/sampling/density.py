"""The posterior density, in coordinates that have no bounds.

A parameter x with limits a and b has the free coordinate z = log((x - a) / (b - x)); with one limit, the log of its
distance from that limit; with none, itself. No step in z leaves the limits, and skewed posteriors are closer to normal.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from framework.estimation.priors import Priors


class Density:
    """Likelihood times prior. Methods take a vector, or an array with one to a row."""

    def __init__(self, likelihood: Callable[[np.ndarray], float], priors: Priors) -> None:
        self.likelihood, self.priors = likelihood, priors
        floor, ceiling = np.isfinite(priors.lower), np.isfinite(priors.upper)
        # x = base + width e / (1 + both e) + unbounded z, where e = exp(bounded z).
        self._bounded, self._both = (floor | ceiling).astype(float), (floor & ceiling).astype(float)
        self._unbounded, self._twice_both = 1 - self._bounded, 2 * self._both
        self._base = np.where(floor, priors.lower, np.where(ceiling, priors.upper, 0))
        self._width = np.where(floor & ceiling, priors.upper - priors.lower, floor.astype(float) - ceiling)
        self._log_width = np.log(np.abs(self._width) + self._unbounded).sum()

    def values(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The parameters at free coordinates, and the log of the Jacobian."""
        with np.errstate(all="ignore"):
            return self._values(z)

    def _values(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        e = np.exp(z * self._bounded)
        d = self._both * e + 1.0
        x = self._base + self._width * (e / d) + self._unbounded * z
        return x, z.dot(self._bounded) - np.log(d).dot(self._twice_both) + self._log_width

    def free(self, x: np.ndarray) -> np.ndarray:
        """The free coordinates of parameters; infinite on a limit."""
        with np.errstate(all="ignore"):
            u = (x - self._base) / (self._width + self._unbounded)
            return np.where(self._bounded, np.log(u) - np.log1p(-self._both * u), x)

    def free_prior(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The parameters at free coordinates, and the log prior density of those coordinates."""
        with np.errstate(all="ignore"):
            x, jacobian = self._values(z)
            total = self.priors.within_limits(x) + jacobian
        # Far out, x overflows or rounds to a limit.
        return x, np.where(np.isfinite(total), total, -np.inf)

    def log_likelihood(self, x: np.ndarray) -> float:
        """At one vector. Minus infinity stands for every failure."""
        value = float(self.likelihood(x))
        return value if value < math.inf else -math.inf

    def log_posterior(self, x: np.ndarray) -> float:
        """At one vector of parameters, up to the data density."""
        prior = float(self.priors.log_density(x))
        return prior + self.log_likelihood(x) if prior > -math.inf else prior

    def free_posterior(self, z: np.ndarray) -> float:
        """The log density of one vector of free coordinates, up to the data density."""
        x, prior = self.free_prior(z)
        return float(prior) + self.log_likelihood(x) if prior > -math.inf else -math.inf

    @cached_property
    def spread(self) -> np.ndarray:
        """The priors' standard deviations in free coordinates, from their quartiles; 1 for a flat prior."""
        quartiles = [p.quantile([0.25, 0.75]) if p.proper else [np.nan] * 2 for p in self.priors.values()]
        low, high = self.free(np.array(quartiles).T)
        with np.errstate(invalid="ignore"):
            spread = np.abs(high - low) / 1.349
        return np.where(np.isfinite(spread) & (spread > 0), spread, 1.0)
