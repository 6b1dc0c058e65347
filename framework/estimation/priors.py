"""The joint prior of the estimated parameters."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from framework.errors import ParameterError
from framework.estimation.custom_prior import Custom, as_prior
from framework.estimation.distributions import Prior

if TYPE_CHECKING:
    import pandas as pd

_ROWS = 2000  # evaluated at once, which bounds the memory that a long chain takes


class Priors(Mapping[str, Prior]):
    """Independent priors by parameter name. Vectors follow the order of `names`.

    A prior is one of the library's, a frozen SciPy distribution, or any object with `log_density` and `quantile`.
    """

    def __init__(self, priors: Mapping[str, Any]) -> None:
        if not isinstance(priors, Mapping):
            raise ParameterError('Priors are given by name, such as {"alpha": Beta(0.3, 0.05)}.')
        self._priors = {name: as_prior(name, prior) for name, prior in priors.items()}
        self.names = tuple(priors)
        self.lower, self.upper = np.array([prior.limits for prior in self.values()]).reshape(-1, 2).T.copy()
        self._custom = [(i, prior) for i, prior in enumerate(self.values()) if isinstance(prior, Custom)]

    def __getitem__(self, name: str) -> Prior:
        return self._priors[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._priors)

    def __len__(self) -> int:
        return len(self._priors)

    def __hash__(self) -> int:
        return hash(frozenset(self.items()))

    def __repr__(self) -> str:
        return f"Priors({self._priors!r})"

    @property
    def proper(self) -> bool:
        """Whether every prior is a distribution."""
        return all(prior.proper for prior in self.values())

    @cached_property
    def _terms(self) -> tuple[float, np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The sum of the constants; position, origin and scale of each term, logs first; their weights and powers."""
        forms = [(i, prior._form()) for i, prior in enumerate(self.values()) if not isinstance(prior, Custom)]
        logs = [(i, f.origin, f.scale, f.alpha) for i, f in forms if f.alpha]
        logs += [(i, f.origin + f.scale, -f.scale, f.beta) for i, f in forms if f.beta]
        powers = [(i, f.origin, f.scale, f.power) for i, f in forms if f.power]
        position, origin, scale, last = np.array(logs + powers, dtype=float).reshape(-1, 4).T.copy()
        constant = sum(form.constant for _, form in forms)
        return constant, position.astype(int), origin, scale, last[: len(logs)], last[len(logs) :]

    def log_density(self, values: ArrayLike) -> Any:
        """At a vector, or at each row of an array. Minus infinity outside the limits, and at a pole."""
        x = np.asarray(values, dtype=float)
        if x.shape[-1:] != self.lower.shape:
            raise ParameterError(f"These priors take {len(self)} values, not an array of shape {x.shape}.")
        rows = x.reshape(-1, len(self))
        total = np.empty(len(rows))
        with np.errstate(all="ignore"):
            for first in range(0, len(rows), _ROWS):
                total[first : first + _ROWS] = self.within_limits(rows[first : first + _ROWS])
        possible = ((rows >= self.lower) & (rows <= self.upper)).all(-1) & (total < np.inf)
        return np.where(possible, total, -np.inf).reshape(x.shape[:-1])[()]

    def within_limits(self, x: np.ndarray) -> Any:
        """The log density with no checks, for the samplers' inner loop. On a limit it may be infinite or NaN."""
        constant, position, origin, scale, weights, powers = self._terms
        u = (x.take(position, -1) - origin) / scale
        total = constant + np.log(u[..., : len(weights)]).dot(weights) - (u[..., len(weights) :] ** powers).sum(-1)
        for i, prior in self._custom:
            total = total + prior.log_density(x[..., i])
        return total

    def slopes(self, x: np.ndarray) -> np.ndarray:
        """The gradient of `within_limits` at one vector. That of a custom prior is a central difference."""
        _, position, origin, scale, weights, powers = self._terms
        distance = x.take(position) - origin
        terms = np.concatenate([weights, -powers * (distance / scale)[len(weights) :] ** powers])
        total = np.bincount(position, np.where(distance, terms / distance, 0), len(x)).astype(float)
        for i, prior in self._custom:
            step = 1e-5 * min(prior._width, x[i] - prior.lower, prior.upper - x[i])
            total[i] = np.diff(prior.log_density([x[i] - step, x[i] + step]))[0] / (2 * step)
        return total

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Independent draws, one to a row."""
        for name, prior in self.items():
            if not prior.proper:
                raise ParameterError(f"The flat prior of {name} cannot be drawn from. Use Uniform(low, high).")
        return np.column_stack([prior.draw(rng, count) for prior in self.values()])

    def table(self) -> pd.DataFrame:
        """Family, mean and standard deviation as stated, and the limits."""
        import pandas as pd

        rows = [(prior.family, prior.mean, prior.std, *prior.limits) for prior in self.values()]
        columns = ["prior", "prior_mean", "prior_std", "lower_bound", "upper_bound"]
        return pd.DataFrame(rows, index=pd.Index(self.names, name="parameter"), columns=columns)
