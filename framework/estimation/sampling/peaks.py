"""The search for the posterior's peaks, in free coordinates.

Climbs from random starts miss peaks that hold much of the mass, since in many dimensions a peak's share says little of
the size of its basin. But rival peaks mostly differ in a few parameters. So from every peak that matters, each
parameter in turn is

- scanned over its prior's range with the others fixed, and a climb sets out from every other rise that is met;
- pinned in each tail of its prior while the others make up for it, and then released.

Repeating this from each new peak finds those that combine several such differences. A few climbs from draws of the
prior look for peaks that differ in everything.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import islice

import numpy as np
from attrs import field, frozen

from framework.estimation.sampling.bfgs import Sloped, ascend
from framework.estimation.sampling.density import Density
from framework.estimation.sampling.progress import Bars
from framework.estimation.sampling.seeds import Purpose, generator
from framework.estimation.sampling.workers import Workers

MOST_PEAKS = 128
# Log points of mass below the heaviest peak, at which one is dropped. Even a peak with a thousandth of the mass holds a
# chain up for long if the mixture has no part for it, and Laplace's method can weigh it ten times too low.
_LIGHTEST = 9.0
_SEARCHED = 5.0  # the same, at which no search sets out from it
_SCORES = np.linspace(-3, 3, 13)  # of the prior, at which a parameter is scanned
_TAILS = [1, -2]  # those at which it is pinned
_NEARBY = 2.0 ** np.arange(1, 7)  # standard deviations from the peak, at which it is scanned too
_PINNED_STEPS = 12
_ROAMS = 8  # further climbs from draws of the prior
_STEP = 3e-4  # of the prior's spread, for the Hessian
_VALLEY = 0.05  # log points by which the posterior must dip between two peaks


def _array(value: object) -> np.ndarray:
    return np.array(value, dtype=float)


@frozen(eq=False, slots=False)
class Peak:
    """A local maximum of the density of the free coordinates, and the normal approximation there."""

    centre: np.ndarray = field(converter=_array)
    height: float = field(converter=float)
    covariance: np.ndarray = field(converter=_array)
    # The maximum of the density of the parameters themselves that lies beside it.
    point: np.ndarray = field(converter=_array)
    log_posterior: float = field(converter=float)

    def __attrs_post_init__(self) -> None:
        if self.covariance.shape != 2 * self.centre.shape or self.point.shape != self.centre.shape:
            raise ValueError("The arrays of a peak do not fit together.")

    @cached_property
    def log_mass(self) -> float:
        """By Laplace's method."""
        return self.height + float(np.linalg.slogdet(2 * math.pi * self.covariance)[1]) / 2

    @cached_property
    def precision(self) -> np.ndarray:
        return np.linalg.inv(self.covariance)


def find_peaks(density: Density, pool: Workers, summits: Sequence[np.ndarray], seed: int, bars: Bars) -> list[Peak]:
    """The peaks that matter, the heaviest first, given the ends of some climbs. `pool` shares `density`."""
    found: list[Peak] = []
    searched: set[Peak] = set()
    while True:
        for height, z in sorted(((density.free_posterior(z), z) for z in summits), key=lambda pair: -pair[0]):
            # A far lower peak would have to be impossibly wide to matter.
            high = not found or height > found[0].height - _LIGHTEST - 10 - len(z)
            if high and len(found) < 4 * MOST_PEAKS and not any(_joined(density, z, height, peak) for peak in found):
                found += pool.map(_describe, [z])
                found.sort(key=lambda peak: -peak.log_mass)
        kept = [peak for peak in found if peak.log_mass > found[0].log_mass - _LIGHTEST]
        waiting = [peak for peak in kept if peak not in searched and peak.log_mass > found[0].log_mass - _SEARCHED]
        bars.show("peaks", len(searched), len(searched) + len(waiting), f"{len(kept)} found")
        if not waiting or len(kept) >= MOST_PEAKS:
            return kept[:MOST_PEAKS]
        ends = pool.map(partial(_vary, waiting[0], found), range(len(density.priors)))
        if not searched and density.priors.proper:
            ends += pool.map(partial(_roam, seed, found), range(_ROAMS))
        searched.add(waiting[0])
        summits = [z for some in ends for z in some]


def _vary(peak: Peak, known: list[Peak], density: Density, i: int) -> list[np.ndarray]:
    return _climbs(density, _departures(density, peak, i), peak.covariance, known)


def _roam(seed: int, known: list[Peak], density: Density, number: int) -> list[np.ndarray]:
    draws = density.free(density.priors.draw(generator(seed, Purpose.ROAM, number), 20))
    starts = islice((z for z in draws if density.free_posterior(z) > -math.inf), 1)
    return _climbs(density, starts, np.diag(density.spread**2) / 50, known)


def _climbs(density: Density, starts: Iterable[np.ndarray], inverse: np.ndarray, known: list[Peak]) -> list[np.ndarray]:
    """Where the climbs from `starts` end, unless that is at a known peak."""
    centres, precisions = np.array([each.centre for each in known]), np.array([each.precision for each in known])

    def arrived(z: np.ndarray) -> bool:
        away = z - centres
        return bool(np.vecdot(away, (precisions @ away[:, :, None])[:, :, 0]).min() < 3)

    ends = [ascend(density.free_sloped, z, density.spread, inverse, gain=1e-4, until=arrived)[0] for z in starts]
    return [z for z in ends if not arrived(z)]


def _departures(density: Density, peak: Peak, i: int) -> Iterator[np.ndarray]:
    """The other rises along parameter `i`, and the best that the rest can do with it pinned in a tail of its prior."""
    from scipy.special import ndtr

    prior, centre, column = density.priors[density.priors.names[i]], peak.centre, peak.covariance[i]
    std, axis = math.sqrt(column[i]), np.arange(len(centre)) == i
    if prior.proper:
        x = np.where(axis, prior.quantile(ndtr(_SCORES))[:, None], peak.point)
        marks = np.nan_to_num(density.free(x)[:, i], posinf=centre[i], neginf=centre[i])
    else:
        marks = centre[i] + _SCORES * max(1, abs(centre[i]), 4 * std)
    nearby = centre[i] + std * np.r_[-_NEARBY, _NEARBY]
    scan = np.unique(np.r_[marks, centre[i], nearby[(marks.min() < nearby) & (nearby < marks.max())]])
    heights = np.array([-np.inf, *(density.free_posterior(np.where(axis, mark, centre)) for mark in scan), -np.inf])
    rises = (heights[1:-1] > heights[:-2]) & (heights[1:-1] > heights[2:]) & (np.abs(scan - centre[i]) > std)
    yield from (np.where(axis, mark, centre) for mark in scan[rises])

    given = np.where(axis | axis[:, None], 0, peak.covariance - np.outer(column, column) / column[i])
    for mark in marks[_TAILS]:
        if abs(mark - centre[i]) > 2 * std:
            # Where the tail is impossible, the parameter is pinned on the way there.
            starts = (np.where(axis, centre + share * (mark - centre), centre) for share in (1, 0.7, 0.4))
            if (start := next((z for z in starts if density.free_posterior(z) > -math.inf), None)) is not None:
                yield ascend(density.free_sloped, start, density.spread, given, gain=0.3, steps=_PINNED_STEPS)[0]


def _joined(density: Density, z: np.ndarray, height: float, peak: Peak) -> bool:
    """Whether the end of a climb belongs to a known peak: no valley lies on the straight way there.

    Climbs also stall all along a wall, where the unique solution ends, and the straight way may cross a curved one.
    Such an end belongs to the peak unless it is much too far from it for its height.
    """
    way, least = peak.centre - z, min(height, peak.height) - _VALLEY
    distance = way @ peak.precision @ way
    if distance < 1 or all(
        density.free_posterior(z + s * way) > least for s in (0.5, 0.25, 0.75, 0.1, 0.9, 0.37, 0.63)
    ):
        return True
    if distance > 36 + 8 * abs(peak.height - height):
        return False
    gradient = density.free_sloped(z)[1]
    return gradient @ peak.covariance @ gradient > 0.05


def _describe(density: Density, z: np.ndarray) -> Peak:
    covariance = peak_covariance(density, z)
    top, log_posterior = ascend(partial(density.free_sloped, jacobian=False), z, density.spread, covariance)
    return Peak(z, density.free_posterior(z), covariance, density.values(top)[0], log_posterior)


def peak_covariance(density: Density, z: np.ndarray) -> np.ndarray:
    """The inverse of minus the Hessian, made positive and at most twice as wide as the priors.

    At a kink the Hessian is far too large. So an axis is widened while the posterior falls much too little along it.
    """
    proper = np.array([prior.proper for prior in density.priors.values()])
    scale = np.where(proper | (density.values(z)[0] != z), density.spread, 10 * np.maximum(np.abs(z), 1))
    roots, directions = _curvature(density.free_sloped, z, scale)
    factor = scale[:, None] * directions / np.sqrt(np.maximum(np.abs(roots), 0.25))
    height = density.free_posterior(z)
    for axis, root in zip(factor.T, roots, strict=True):
        widest = math.sqrt(4 * max(abs(root), 0.25))
        for _ in range(8):
            fall = height - (density.free_posterior(z + 2 * axis) + density.free_posterior(z - 2 * axis)) / 2
            if not 0 < fall < 1:  # it is 2 for a normal density
                break
            axis *= (growth := min(math.sqrt(2 / fall), widest))
            widest /= growth
    return factor @ factor.T


def _curvature(sloped: Sloped, z: np.ndarray, scale: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues and eigenvectors of minus the Hessian in units of `scale`, from differences of the gradient."""
    here, rows = sloped(z)[1], []
    for step in np.diag(scale) * _STEP:
        sign, (height, gradient) = 1, sloped(z + step)
        if height == -math.inf:  # a wall: look the other way
            sign, (height, gradient) = -1, sloped(z - step)
        rows.append(sign * (here - gradient) * scale / _STEP if height > -math.inf else step / scale / _STEP**2)
    return np.linalg.eigh((np.array(rows) + np.array(rows).T) / 2)
