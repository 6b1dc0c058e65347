"""An approximation q of the posterior, with one part for each peak.

Part k is a Student t distribution whose margins are warped, so that each has its own skewness and tails. With free
coordinates z, and a standard t vector w of nu degrees of freedom,

    u = sinh(tails_k asinh((z - location_k) / scale_k) - skew_k) = mean_k + factor_k w,

where the first equation holds coordinate by coordinate. Then q = sum_k weight_k q_k, and r_k = weight_k q_k / q is the
degree to which a point belongs to peak k.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from attrs import field, frozen

_LEVELS = np.linspace(-2.6, 2.6, 14)  # normal scores of the quantiles to which a warp is fitted
_DEFENCE = 0.03  # they are pushed outwards by this times the squared score: a tail that is too thin holds chains up


def floats(value: object) -> np.ndarray:
    """A copy in C order, which rounds the same before and after storing."""
    return np.array(value, dtype=float, order="C")


class Part(NamedTuple):
    """The distribution of one peak."""

    location: np.ndarray
    scale: np.ndarray
    skew: np.ndarray
    tails: np.ndarray
    mean: np.ndarray
    factor: np.ndarray

    @classmethod
    def normal(cls, centre: np.ndarray, covariance: np.ndarray) -> Part:
        """Without a warp."""
        std = np.sqrt(np.diag(covariance))
        return cls(centre, std, 0 * std, 1 + 0 * std, 0 * std, _root(covariance / np.outer(std, std)))


class View(NamedTuple):
    """Points as each part sees them. After the points' own axes, arrays run by part, then by coordinate."""

    w: np.ndarray
    squares: np.ndarray  # |w|^2
    slope: np.ndarray  # du / dz
    bend: np.ndarray  # d log(slope) / dz
    log_parts: np.ndarray  # log(weight_k q_k)
    log_density: np.ndarray

    @property
    def belonging(self) -> np.ndarray:
        """r_k."""
        return np.exp(self.log_parts - self.log_density[..., None])


@frozen(eq=False, slots=False)
class Mixture:
    """The arrays of `Part`, by peak."""

    location: np.ndarray = field(converter=floats)
    scale: np.ndarray = field(converter=floats)
    skew: np.ndarray = field(converter=floats)
    tails: np.ndarray = field(converter=floats)
    mean: np.ndarray = field(converter=floats)
    factor: np.ndarray = field(converter=floats)
    weights: np.ndarray = field(converter=floats)

    @classmethod
    def of(cls, parts: Sequence[Part], weights: np.ndarray) -> Mixture:
        return cls(*zip(*parts, strict=True), weights / weights.sum())  # type: ignore[call-arg]

    def part(self, k: int) -> Part:
        return Part(*(getattr(self, name)[k] for name in Part._fields))

    @cached_property
    def freedom(self) -> float:
        """nu, on which stored runs rely. It grows with the dimension, lest radii scatter more than a posterior's."""
        return 10.0 + self.mean.shape[1]

    @cached_property
    def _inverse(self) -> np.ndarray:
        return np.linalg.inv(self.factor)

    @cached_property
    def _constants(self) -> np.ndarray:
        nu, size = self.freedom, self.mean.shape[1]
        standard = math.lgamma((nu + size) / 2) - math.lgamma(nu / 2) - size / 2 * math.log(nu * math.pi)
        return standard + np.log(self.weights) - np.linalg.slogdet(self.factor)[1]

    def view(self, z: np.ndarray) -> View:
        """Of a vector, or of each row."""
        u, slope, bend = _warp(z[..., None, :], self.location, self.scale, self.skew, self.tails)
        w = (self._inverse @ (u - self.mean)[..., None])[..., 0]
        squares, power = np.vecdot(w, w), (self.freedom + z.shape[-1]) / 2
        log_parts = self._constants + np.log(slope).sum(-1) - power * np.log1p(squares / self.freedom)
        return View(w, squares, slope, bend, log_parts, np.logaddexp.reduce(log_parts, -1))

    def scores(self, view: View) -> np.ndarray:
        """The gradient of each log q_k at one point."""
        pull = (self.freedom + view.w.shape[1]) / (self.freedom + view.squares)
        return view.bend - view.slope * (view.w[:, None] @ self._inverse)[:, 0] * pull[:, None]

    def restore(self, k: int, w: np.ndarray) -> np.ndarray:
        """The z that part k sees as w, for a vector or for each row."""
        u = self.mean[k] + w.dot(self.factor[k].T)
        return self.location[k] + self.scale[k] * np.sinh((np.arcsinh(u) + self.skew[k]) / self.tails[k])

    def judge(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """log q and r_k for many rows, a few at a time."""
        pieces = np.array_split(z, math.ceil(len(z) * self.mean.size / 200_000))
        with np.errstate(all="ignore"):
            found = [(view.log_density, view.belonging) for view in map(self.view, pieces)]
        return np.concatenate([each[0] for each in found]), np.concatenate([each[1] for each in found])


def refit(part: Part, z: np.ndarray, heights: np.ndarray | None, scores: np.ndarray | None, experience: float) -> Part:
    """The best of `part` and of some fits to draws z of its peak, which are worth about `experience` independent ones.

    The best is the one whose log density differs most nearly by a constant from `heights`, those of the peak at z.
    Falling short counts for more than exceeding, since that is where chains stick.
    Without `heights` it is the one under which the draws are likeliest.
    """
    rivals = [part, *(_fitted(part, z, scores, experience, caution) for caution in (1, 10, 1e9))]
    fitted = np.array([Mixture.of([rival], np.ones(1)).judge(z)[0] for rival in rivals])
    misfits = -fitted.mean(axis=1)
    if heights is not None:
        misfits = np.logaddexp.reduce(heights - fitted, axis=1) - (heights - fitted).mean(axis=1)
    return rivals[int(np.argmin(np.nan_to_num(misfits, nan=np.inf)))]


def _fitted(part: Part, z: np.ndarray, scores: np.ndarray | None, experience: float, caution: float) -> Part:
    """`part` moved towards the draws. The more `caution`, the milder the warp.

    `scores` are the gradients of the log density there. Their regression on the draws is minus the inverse covariance
    (Stein's identity). That estimate has far less noise than the draws' own moments, and none for a normal density.
    """
    size = z.shape[1]
    location, scale, skew, tails = _fit_warp(z, experience / caution)
    u, slope, bend = _warp(z, location, scale, skew, tails)
    mean, deviations = u.mean(axis=0), u - u.mean(axis=0)

    # The earlier part in the new coordinates, from the points one standard deviation either side of its middle.
    sides = part.mean + np.linalg.norm(part.factor, axis=1) * np.array([[-1], [0], [1]])
    sides = part.location + part.scale * np.sinh((np.arcsinh(sides) + part.skew) / part.tails)
    low, middle, high = _warp(sides, location, scale, skew, tails)[0]
    earlier = part.factor * ((high - low) / 2 / np.linalg.norm(part.factor, axis=1))[:, None]

    share = experience / (experience + 2 * size + 4)
    covariance = share * deviations.T @ deviations / len(u) + (1 - share) * earlier @ earlier.T
    factor = _root(covariance)
    if scores is None:
        return Part(location, scale, skew, tails, share * mean + (1 - share) * middle, factor)
    white, pulls = np.linalg.solve(factor, deviations.T), (scores - bend) / slope @ factor
    seen = share * white @ white.T / len(u)
    before = np.linalg.solve(factor, earlier)
    # With the earlier part as further draws, the regressors' second moment is the identity.
    regression = (np.eye(size) - seen) @ np.linalg.inv(before @ before.T) - share * white @ pulls / len(u)
    roots, directions = np.linalg.eigh((regression + regression.T) / 2)
    factor = factor @ directions / np.sqrt(roots.clip(0.5, 2))
    shift = (pulls.mean(axis=0) @ directions / np.sqrt(roots.clip(0.5, 2))).clip(-1, 1)
    return Part(location, scale, skew, tails, mean + share * factor @ shift, _root(factor @ factor.T))


def _warp(
    z: np.ndarray, location: np.ndarray, scale: np.ndarray, skew: np.ndarray, tails: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """u, its slope, and the derivative of the slope's log."""
    y = (z - location) / scale
    u, root = np.sinh(tails * np.arcsinh(y) - skew), np.sqrt(1 + y * y)
    height, span = np.sqrt(1 + u * u), scale * root
    return u, tails * height / span, (tails * u / height - y / root) / span


def _fit_warp(z: np.ndarray, experience: float) -> tuple[np.ndarray, ...]:
    """For each coordinate, the shape whose quantiles lie nearest to those of the draws. Few draws get a mild one."""
    from scipy.special import ndtr

    skew, tails, shapes, weights, boldness = _shapes()
    quantiles = np.quantile(z, ndtr(_LEVELS), axis=0)
    quantiles += _DEFENCE * _LEVELS[:, None] ** 2 * (quantiles - np.median(quantiles, axis=0))
    centred, level = quantiles - weights @ quantiles, shapes @ weights
    spread, squares = np.sqrt(weights @ centred**2), (shapes - level[:, None]) ** 2 @ weights
    products = shapes * weights @ centred
    misfit = 1 - (products / spread) ** 2 / squares[:, None]
    best = np.argmin(misfit + (boldness * 2 / experience)[:, None], axis=0)
    scale = products[best, np.arange(z.shape[1])] / squares[best]
    return weights @ quantiles - scale * level[best], scale, skew[best], tails[best]


@lru_cache(maxsize=1)
def _shapes() -> tuple[np.ndarray, ...]:
    """A grid of warps, their quantiles, the weights of those, and how far each warp is from none."""
    grid = np.meshgrid(np.linspace(-1.5, 1.5, 61), 1.06 ** np.arange(-16, 2), [2.0, 3.0])
    skew, tails, reach = (each.reshape(-1, 1) for each in grid)
    shapes = np.sinh((np.arcsinh(_LEVELS / reach) + skew) / tails)
    weights = np.exp(-(_LEVELS**2) / 4) / np.exp(-(_LEVELS**2) / 4).sum()
    centred = shapes - (shapes @ weights)[:, None]
    boldness = 1 - (centred * weights @ _LEVELS) ** 2 / (centred**2 @ weights) / (weights @ _LEVELS**2)
    return skew[:, 0], tails[:, 0], shapes, weights, 10 * boldness + 0.03 * (skew**2 + np.log(tails) ** 2)[:, 0]


def _root(covariance: np.ndarray) -> np.ndarray:
    return np.linalg.cholesky(covariance + 1e-10 * np.diag(np.diag(covariance)))
