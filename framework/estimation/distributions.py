"""Prior distributions, stated by mean and standard deviation as in Dynare.

With u = (x - origin) / scale, every log density here is

    constant + alpha log(u) + beta log(1 - u) - u^power,

less the terms that a family lacks, so that a whole set of priors is evaluated in a few array operations.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from attrs import field, fields, frozen
from numpy.typing import ArrayLike

from framework.errors import ParameterError
from framework.numbers import is_number


class _Form(NamedTuple):
    """The coefficients of a log density. A zero drops its term."""

    constant: float
    origin: float = 0.0
    scale: float = 1.0
    alpha: float = 0.0
    beta: float = 0.0
    power: float = 0.0


def _number(value: Any) -> float:
    if not is_number(value) or math.isnan(value):
        raise ParameterError(f"A prior is stated in numbers, not {value!r}.")
    return float(value)


def _optional_number(value: Any) -> float | None:
    return None if value is None else _number(value)


def _interval(value: Any) -> tuple[float, float]:
    if np.shape(value) != (2,):
        raise ParameterError(f"A support is a pair of numbers, not {value!r}.")
    return _number(value[0]), _number(value[1])


@frozen(repr=False)
class Prior:
    """What is believed of one parameter before the data are seen.

    `lower` and `upper` cut the distribution and, as in Dynare, do not rescale it. The search for the mode begins at
    `start`. A subclass that overrides `log_density` is sampled by that density.
    """

    family: ClassVar[str] = ""
    dynare_shape: ClassVar[str] = ""

    lower: float = field(default=-math.inf, kw_only=True, converter=_number)
    upper: float = field(default=math.inf, kw_only=True, converter=_number)
    start: float | None = field(default=None, kw_only=True, converter=_optional_number)

    if TYPE_CHECKING:

        @property
        def mean(self) -> float: ...

        @property
        def std(self) -> float: ...

    def __attrs_post_init__(self) -> None:
        self._check()
        low, high = self.limits
        self._require(low < high, "its bounds leave no possible value")
        inside = self.start is None or (math.isfinite(self.start) and low <= self.start <= high)
        self._require(inside, f"its start must lie between {low:g} and {high:g}")

    def __repr__(self) -> str:
        ordered = sorted(fields(type(self)), key=lambda item: item.kw_only)
        stated = [f"{f.name}={getattr(self, f.name)!r}" for f in ordered if getattr(self, f.name) != f.default]
        return f"{type(self).__name__}({', '.join(stated)})"

    @property
    def limits(self) -> tuple[float, float]:
        """The ends of the range of possible values."""
        low, high = self._support()
        return max(low, self.lower), min(high, self.upper)

    @property
    def proper(self) -> bool:
        """Whether it is a distribution, which can be drawn from."""
        return True

    @property
    def mass(self) -> float:
        """The probability that the bounds leave."""
        low, high = self.limits
        return float(self._cdf(high) - self._cdf(low))

    def log_density(self, x: ArrayLike) -> Any:
        """At a number, or at each entry of an array."""
        x, form, (low, high) = np.asarray(x, dtype=float), self._form(), self.limits
        with np.errstate(all="ignore"):
            u = (x - form.origin) / form.scale
            terms = [(form.alpha, np.log(u)), (form.beta, np.log1p(-u)), (-bool(form.power), u**form.power)]
            total = form.constant + sum(weight * term for weight, term in terms if weight)
        return np.where((low <= x) & (x <= high) & (total < np.inf), total, -np.inf)[()]

    def quantile(self, probability: ArrayLike) -> Any:
        """Of the distribution as cut by its bounds."""
        low, high = self.limits
        return np.clip(self._quantile(self._cdf(low) + np.asarray(probability) * self.mass), low, high)

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Independent draws within the bounds."""
        return self.quantile(rng.random(count))

    def _require(self, condition: bool, reason: str) -> None:
        if not condition:
            raise ParameterError(f"The prior {self!r} is impossible: {reason}.")

    def _check(self) -> None:
        if not self.dynare_shape:  # a user's subclass need not state its moments
            return
        self._require(math.isfinite(self.mean), "its mean must be finite")
        self._require(0 < self.std < math.inf, "its standard deviation must be positive and finite")

    def _support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def _form(self) -> _Form:
        raise NotImplementedError

    def _cdf(self, x: float) -> Any:
        raise NotImplementedError

    def _quantile(self, probability: np.ndarray) -> Any:
        raise NotImplementedError


def _special() -> Any:
    from scipy import special

    return special


@frozen(repr=False)
class Normal(Prior):
    """The normal distribution."""

    family, dynare_shape = "normal", "normal_pdf"

    mean: float = field(converter=_number)
    std: float = field(converter=_number)

    def _form(self) -> _Form:
        return _Form(-math.log(self.std * math.sqrt(2 * math.pi)), self.mean, self.std * math.sqrt(2), power=2)

    def _cdf(self, x: float) -> Any:
        return _special().ndtr((x - self.mean) / self.std)

    def _quantile(self, probability: np.ndarray) -> Any:
        return self.mean + self.std * _special().ndtri(probability)


@frozen(repr=False)
class Beta(Prior):
    """The beta distribution, stretched over `support`."""

    family, dynare_shape = "beta", "beta_pdf"

    mean: float = field(converter=_number)
    std: float = field(converter=_number)
    support: tuple[float, float] = field(default=(0.0, 1.0), kw_only=True, converter=_interval)

    def _check(self) -> None:
        super()._check()
        low, high = self.support
        self._require(-math.inf < low < self.mean < high < math.inf, "its mean must lie inside a finite support")
        widest = math.sqrt((self.mean - low) * (high - self.mean))
        self._require(self.std < widest, f"with this mean, its standard deviation must be below {widest:.4g}")

    def _support(self) -> tuple[float, float]:
        return self.support

    def _shape(self) -> tuple[float, float, float, float]:
        """The two shape parameters, the origin and the width."""
        low, high = self.support
        total = (self.mean - low) * (high - self.mean) / self.std**2 - 1
        return total * (self.mean - low) / (high - low), total * (high - self.mean) / (high - low), low, high - low

    def _form(self) -> _Form:
        a, b, low, width = self._shape()
        return _Form(-_special().betaln(a, b) - math.log(width), low, width, a - 1, b - 1)

    def _cdf(self, x: float) -> Any:
        a, b, low, width = self._shape()
        return _special().betainc(a, b, (x - low) / width)

    def _quantile(self, probability: np.ndarray) -> Any:
        a, b, low, width = self._shape()
        return low + width * _special().betaincinv(a, b, probability)


@frozen(repr=False)
class _PowerOfGamma(Prior):
    """x = shift + scale g^(1 / power), where g has the standard gamma distribution of some shape."""

    mean: float = field(converter=_number)
    std: float = field(converter=_number)
    shift: float = field(default=0.0, kw_only=True, converter=_number)

    def _check(self) -> None:
        self._require(-math.inf < self.shift < self.mean < math.inf, f"its mean must lie above {self.shift:g}")
        if not (self.std == math.inf and isinstance(self, InverseGamma | InverseGamma2)):
            super()._check()

    def _support(self) -> tuple[float, float]:
        return self.shift, math.inf

    def _match(self, mean: float, ratio: float) -> tuple[float, float, float]:
        """The shape, scale and power that give this mean, and this ratio of the variance to the squared mean."""
        raise NotImplementedError

    @cached_property
    def _shape(self) -> tuple[float, float, float]:
        return self._match(self.mean - self.shift, (self.std / (self.mean - self.shift)) ** 2)

    def _form(self) -> _Form:
        shape, scale, power = self._shape
        return _Form(math.log(abs(power) / scale) - math.lgamma(shape), self.shift, scale, power * shape - 1, 0, power)

    def _cdf(self, x: float) -> Any:
        shape, scale, power = self._shape
        with np.errstate(divide="ignore", over="ignore"):
            g = np.float64((x - self.shift) / scale) ** power
        return (_special().gammainc if power > 0 else _special().gammaincc)(shape, g)

    def _quantile(self, probability: np.ndarray) -> Any:
        shape, scale, power = self._shape
        g = (_special().gammaincinv if power > 0 else _special().gammainccinv)(shape, probability)
        with np.errstate(divide="ignore"):
            return self.shift + scale * g ** (1 / power)


@frozen(repr=False)
class Gamma(_PowerOfGamma):
    """The gamma distribution, above `shift`."""

    family, dynare_shape = "gamma", "gamma_pdf"

    def _match(self, mean: float, ratio: float) -> tuple[float, float, float]:
        return 1 / ratio, mean * ratio, 1


@frozen(repr=False)
class InverseGamma(_PowerOfGamma):
    """The inverse gamma of type 1, usual for a standard deviation: 1 / x^2 is gamma. `std` may be infinite."""

    family, dynare_shape = "inverse gamma", "inv_gamma_pdf"

    def _match(self, mean: float, ratio: float) -> tuple[float, float, float]:
        # With shape 1 + e: the mean is scale / poch(e + 1/2, 1/2), and the second moment scale^2 / e.
        from scipy.optimize import brentq

        def gap(log_excess: float) -> float:
            return 2 * math.log(_special().poch(math.exp(log_excess) + 0.5, 0.5)) - log_excess - math.log1p(ratio)

        # e times the ratio runs from 1/4 to 1/pi; the first serves where rounding hides the root.
        low, high = (-math.log(4.1 * ratio), -math.log(3 * ratio)) if 1e-9 < ratio < math.inf else (0, 0)
        excess = math.exp(brentq(gap, low, high, xtol=1e-14)) if low < high else 0.25 / ratio
        return 1 + excess, mean * _special().poch(excess + 0.5, 0.5), -2


@frozen(repr=False)
class InverseGamma2(_PowerOfGamma):
    """The inverse gamma of type 2: 1 / x is gamma. `std` may be infinite."""

    family, dynare_shape = "inverse gamma 2", "inv_gamma2_pdf"

    def _match(self, mean: float, ratio: float) -> tuple[float, float, float]:
        return 2 + 1 / ratio, mean * (1 + 1 / ratio), -1


@frozen(repr=False)
class Weibull(_PowerOfGamma):
    """The Weibull distribution, above `shift`."""

    family, dynare_shape = "Weibull", "weibull_pdf"

    def _match(self, mean: float, ratio: float) -> tuple[float, float, float]:
        from scipy.optimize import brentq

        root = brentq(lambda r: math.lgamma(1 + 2 * r) - 2 * math.lgamma(1 + r) - math.log1p(ratio), 0, 160, xtol=1e-15)
        return 1, mean / math.gamma(1 + root), 1 / root


@frozen(repr=False)
class Uniform(Prior):
    """Equal density between `low` and `high`."""

    family, dynare_shape = "uniform", "uniform_pdf"

    low: float = field(converter=_number)
    high: float = field(converter=_number)

    @classmethod
    def from_moments(cls, mean: float, std: float, **bounds: Any) -> Uniform:
        """The uniform distribution that has this mean and standard deviation."""
        reach = math.sqrt(3) * _number(std)
        return cls(_number(mean) - reach, mean + reach, **bounds)

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def std(self) -> float:
        return (self.high - self.low) / math.sqrt(12)

    def _check(self) -> None:
        self._require(-math.inf < self.low < self.high < math.inf, "it needs two finite ends, the lower one first")

    def _support(self) -> tuple[float, float]:
        return self.low, self.high

    def _form(self) -> _Form:
        return _Form(-math.log(self.high - self.low))

    def _cdf(self, x: float) -> Any:
        return (x - self.low) / (self.high - self.low)

    def _quantile(self, probability: np.ndarray) -> Any:
        return self.low + probability * (self.high - self.low)


@frozen(repr=False)
class Flat(Prior):
    """No prior: the mode is the maximum-likelihood estimate. It cannot be drawn from, and gives no data density."""

    family, dynare_shape = "flat", ""
    mean = std = math.nan

    @property
    def proper(self) -> bool:
        return False

    def _form(self) -> _Form:
        return _Form(0.0)

    def _cdf(self, x: float) -> Any:
        raise ParameterError("A flat prior is improper and cannot be drawn from. Use Uniform(low, high).")


# The one list of families. Stored runs, the command line and .mod files take their names from it.
FAMILIES: dict[str, type[Prior]] = {
    kind.family: kind for kind in (Normal, Beta, Gamma, InverseGamma, InverseGamma2, Weibull, Uniform, Flat)
}
