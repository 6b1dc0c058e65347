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
        self.has_gradient = hasattr(likelihood, "value_and_gradient") and getattr(likelihood, "_cheap_gradient", True)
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

    def exact_slope(self, z: np.ndarray, x: np.ndarray, jacobian: bool = True) -> tuple[float, np.ndarray]:
        """The log-likelihood at z, whose parameters are x, and the gradient of `free_posterior`.

        For the inner loops, of a likelihood that has a gradient. An entry that overflows is zero.
        """
        value, gradient = self.likelihood.value_and_gradient(x)  # type: ignore[attr-defined]
        e = np.exp(z * self._bounded)
        d = self._both * e + 1.0
        gradient = (gradient + self.priors.slopes(x)) * (self._width * e / (d * d) + self._unbounded)
        if jacobian:
            gradient += self._bounded - self._twice_both * e / d
        if not math.isfinite(gradient.sum()):
            gradient = np.nan_to_num(gradient, posinf=0, neginf=0)
        return float(value) if value < math.inf else -math.inf, gradient

    def free_sloped(self, z: np.ndarray, jacobian: bool = True) -> tuple[float, np.ndarray]:
        """`free_posterior` and its gradient; without the `jacobian`, the log posterior of the parameters at z.

        Unless the likelihood has a method `value_and_gradient`, the gradient comes from differences.
        """

        def priors(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            x, prior = self.free_prior(z)
            return x, prior if jacobian else np.where(prior > -np.inf, prior - self._values(z)[1], prior)

        def height(x: np.ndarray, prior: float) -> float:
            return prior + self.log_likelihood(x) if prior > -math.inf else -math.inf

        with np.errstate(all="ignore"):
            x, prior = priors(z)
            if self.has_gradient and prior > -math.inf:
                value, gradient = self.exact_slope(z, x, jacobian)
                return value + float(prior), gradient
            if (here := height(x, float(prior))) == -math.inf:
                return here, np.zeros(len(z))
            steps, gradient = 1e-7 * np.maximum(self.spread, 0.1 * np.abs(z)), np.zeros(len(z))
            for i, moved in enumerate(zip(*priors(z + np.diag(steps)), strict=True)):
                if (change := height(*moved) - here) == -math.inf:  # a wall: look the other way
                    change = here - height(*priors(z - np.diag(steps)[i]))  # type: ignore[arg-type]
                gradient[i] = change / steps[i] if math.isfinite(change) else 0
            return here, gradient

    @cached_property
    def spread(self) -> np.ndarray:
        """The priors' standard deviations in free coordinates, from their quartiles; 1 for a flat prior."""
        quartiles = [p.quantile([0.25, 0.75]) if p.proper else [np.nan] * 2 for p in self.priors.values()]
        low, high = self.free(np.array(quartiles).T)
        with np.errstate(invalid="ignore"):
            spread = np.abs(high - low) / 1.349
        return np.where(np.isfinite(spread) & (spread > 0), spread, 1.0)
