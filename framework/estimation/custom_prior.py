"""A user's own prior: any object with a log density and quantiles, such as a frozen SciPy distribution.

The density is what counts. The object's quantiles only say where it lies, and there it is integrated on a grid. So its
mass and draws agree with it even if it is cut by bounds, is not normalised, or inherits another density's quantiles.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from attrs import field, fields, frozen
from numpy.typing import ArrayLike

from framework.errors import ModelError, ParameterError
from framework.estimation.distributions import FAMILIES, Flat, Prior

_DENSITY, _QUANTILE = ("log_density", "logpdf"), ("quantile", "ppf", "icdf")
_GRID = np.sinh(np.linspace(-12, 12, 12_001))  # in half the distance between the quartiles, from the median
_STORED = 8  # a run keeps every 8th point


@frozen(repr=False)
class Custom(Prior):
    """`source` as a prior. Its bounds lie within the source's support."""

    source: Any = field(hash=False)

    def __repr__(self) -> str:
        return f"<{self.family} prior>"

    @property
    def family(self) -> str:  # type: ignore[override]
        name = getattr(getattr(self.source, "dist", None), "name", None)  # SciPy's
        return name or getattr(self.source, "label", None) or type(self.source).__name__

    @property
    def proper(self) -> bool:
        return bool(getattr(self.source, "proper", True))

    @property
    def mean(self) -> float:
        return self._moments[0]

    @property
    def std(self) -> float:
        return self._moments[1]

    @property
    def mass(self) -> float:
        return float(self._cumulative[-1])

    def log_density(self, x: ArrayLike) -> Any:
        x = np.asarray(x, dtype=float)
        inside, total = (self.lower <= x) & (x <= self.upper), np.full(x.shape, -np.inf)
        total[inside] = _each(_method(self.source, _DENSITY), x[inside])
        return np.where(total < np.inf, total, -np.inf)[()]

    def quantile(self, probability: ArrayLike) -> Any:
        return np.interp(np.asarray(probability) * self.mass, self._cumulative, self._points)

    def _check(self) -> None:
        if self.proper and self.lower < self.upper:
            self._require(0 < self.mass < math.inf, "its density is zero everywhere, or has no finite integral")

    @cached_property
    def _grid(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Increasing points within the bounds, their coordinates without bounds, and the Jacobian of those."""
        with np.errstate(all="ignore"):
            low, middle, high = _free(_quantiles(self.source, [0.25, 0.5, 0.75]), *self.limits)
            width = (high - low) / 2
            z = np.nan_to_num(middle, posinf=0, neginf=0) + (width if 0 < width < math.inf else 1) * _GRID
            x, slope = _bounded(z, *self.limits)
            kept = (self.lower < x) & (x < self.upper) & (np.diff(x, prepend=-np.inf) > 0)
        return x[kept], z[kept], slope[kept]

    @property
    def _points(self) -> np.ndarray:
        return self._grid[0]

    @cached_property
    def _cumulative(self) -> np.ndarray:
        from scipy.integrate import cumulative_trapezoid

        if not self.proper:
            raise ParameterError(f"{self!r} is not a distribution and cannot be drawn from.")
        x, z, slope = self._grid
        with np.errstate(all="ignore"):
            return cumulative_trapezoid(np.exp(self.log_density(x)) * slope, z, initial=0)

    @cached_property
    def _width(self) -> float:
        return float(np.ptp(self.quantile([0.25, 0.75]))) if self.proper else 1.0

    @cached_property
    def _moments(self) -> tuple[float, float]:
        """As the source states them, if they are its own; else those of the density."""
        stated = [getattr(self.source, name, None) for name in ("mean", "std")]
        if None not in stated and not isinstance(self.source, tuple(FAMILIES.values())):
            mean, std = (float(each() if callable(each) else each) for each in stated)  # type: ignore[arg-type]
            return mean, std
        if not self.proper:
            return math.nan, math.nan
        weights, x = np.diff(self._cumulative) / self.mass, (self._points[1:] + self._points[:-1]) / 2
        weights, x = weights[weights > 0], x[weights > 0]
        return float(weights @ x), math.sqrt(weights @ (x - weights @ x) ** 2)


@frozen(eq=False)
class _Table:
    """What a stored run keeps of a custom prior: its log density at some points, to be interpolated."""

    label: str
    proper: bool
    mean: float
    std: float
    limits: tuple[float, float]
    quartiles: np.ndarray
    points: np.ndarray
    heights: np.ndarray

    def log_density(self, x: np.ndarray) -> np.ndarray:
        return np.interp(_free(x, *self.limits), _free(self.points, *self.limits), self.heights)

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        return np.interp(probability, [0.25, 0.5, 0.75], self.quartiles)


def as_prior(name: Any, given: Any) -> Prior:
    """One of our families as it is, and anything else with a log density and quantiles as a `Custom` prior."""
    overridden = any(getattr(type(given), m, None) is not getattr(Prior, m) for m in ("log_density", "quantile"))
    if isinstance(name, str) and (isinstance(given, Custom) or (_family(given) and not overridden)):
        return given
    usable = _method(given, _DENSITY) and _method(given, _QUANTILE) and not isinstance(given, type)
    if not (isinstance(name, str) and usable):
        raise ParameterError(
            f"{name!r}: {given!r} is not a name with its prior, such as Beta(0.3, 0.05), a frozen continuous "
            "distribution of SciPy, or an object with the methods log_density(x) and quantile(probability)."
        )
    try:
        low, high = getattr(given, "limits", (-math.inf, math.inf))
        if not _family(given):
            first, last = _quantiles(given, [0.0, 1.0])
            low, high = np.fmax(low, first), np.fmin(high, last)
        return Custom(given, lower=low, upper=high, start=getattr(given, "start", None))
    except Exception as error:
        reason = str(error) if isinstance(error, ModelError) else f"{type(error).__name__}: {error}"
        raise ParameterError(f"The prior of {name} cannot be used. {reason}") from error


def prior_record(prior: Prior) -> dict[str, Any]:
    """What a stored run keeps of a prior. It holds no code."""
    if not isinstance(prior, Custom):
        kind: Any = _family(prior)
        return {"family": kind.family} | {item.name: getattr(prior, item.name) for item in fields(kind)}
    points = prior._points[::_STORED]
    stated = {name: getattr(prior, name) for name in ("proper", "mean", "std", "lower", "upper", "start")}
    table = {"quartiles": _quantiles(prior.source, [0.25, 0.5, 0.75]), "points": points}
    return {"family": "custom", "label": prior.family} | stated | table | {"heights": prior.log_density(points)}


def recorded_prior(record: dict[str, Any]) -> Prior:
    """The prior that `prior_record` kept."""
    family, label = record["family"], record.get("label", "")
    parts = {key: float(v) if isinstance(v, str) else v for key, v in record.items() if key not in ("family", "label")}
    if family != "custom":
        return FAMILIES[family](**parts)
    arrays = [np.array(parts[key], dtype=float) for key in ("quartiles", "points", "heights")]
    table = _Table(label, bool(parts["proper"]), parts["mean"], parts["std"], (parts["lower"], parts["upper"]), *arrays)
    return Custom(table, lower=parts["lower"], upper=parts["upper"], start=parts["start"])


def _family(given: Any) -> type[Prior] | None:
    return next((kind for kind in FAMILIES.values() if isinstance(given, kind)), None)


def _method(source: Any, names: tuple[str, ...]) -> Any:
    return next((getattr(source, name) for name in names if callable(getattr(source, name, None))), None)


def _quantiles(source: Any, probabilities: list[float]) -> np.ndarray:
    """NaN where the source has none to give."""
    bare = isinstance(source, Prior) and type(source).quantile is Prior.quantile and not _family(source)
    if bare or isinstance(source, Flat):
        return np.full(len(probabilities), np.nan)
    return _each(_method(source, _QUANTILE), np.array(probabilities))


def _each(function: Callable[[Any], Any], x: np.ndarray) -> np.ndarray:
    """A function's values, one at a time if it takes no array. NaN where its arithmetic fails."""

    def one(value: float) -> float:
        try:
            return float(function(value))
        except (ArithmeticError, ValueError):
            return math.nan

    with np.errstate(all="ignore"):
        try:
            values = np.asarray(function(x), dtype=float)
        except (TypeError, ValueError, ArithmeticError):
            values = np.empty(())
        return values if values.shape == x.shape else np.array([one(value) for value in x.tolist()])


def _free(x: np.ndarray, low: float, high: float) -> Any:
    """The logit between two limits, the log of the distance from one, or x itself; always increasing."""
    if math.isinf(low) and math.isinf(high):
        return x
    return (np.log(x - low) if low > -math.inf else 0) - (np.log(high - x) if high < math.inf else 0)


def _bounded(z: np.ndarray, low: float, high: float) -> tuple[np.ndarray, np.ndarray]:
    """The inverse of `_free`, and its slope."""
    if math.isinf(low):
        return (z, np.ones_like(z)) if math.isinf(high) else (high - np.exp(-z), np.exp(-z))
    if math.isinf(high):
        return low + np.exp(z), np.exp(z)
    return low + (high - low) / (1 + np.exp(-z)), (high - low) / (2 + 2 * np.cosh(z))
