"""The search for the posterior's peaks, in free coordinates.

Climbs from random starts miss peaks that hold much of the mass, since in many dimensions a peak's share says little of
the size of its basin. But neighbouring peaks mostly differ in a few parameters. So there are three *ways* to leave a
peak along each parameter:

- it is scanned over its prior's range with the others fixed, and a climb sets out from every other rise that is met;
- it is pinned in the lower or the upper tail of its prior while the others make up for it, and then released.

Repeating this from each new peak finds those that combine several such differences. The road to a heavy peak may lead
over light ones, so those are left too; if there are many, only by the ways that showed promise before. Climbs from
draws of the prior look for peaks that differ in everything.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from itertools import islice

import numpy as np
from attrs import asdict, field, frozen

from framework.estimation.sampling.bfgs import Foothold, Sloped, ascend
from framework.estimation.sampling.density import Density
from framework.estimation.sampling.mixture import floats
from framework.estimation.sampling.progress import Bars
from framework.estimation.sampling.seeds import Purpose, generator
from framework.estimation.sampling.storage import RunFolder
from framework.estimation.sampling.workers import Workers

MOST_PEAKS = 128
# Log points of mass below the heaviest peak, at which one is dropped. Even a peak with a thousandth of the mass holds a
# chain up for long if the mixture has no part for it, and Laplace's method can weigh it ten times too low.
_LIGHTEST = 9.0
_SEARCHED = 7.0  # the same, up to which the search sets out from it
_MISSED = 5.0  # the same, up to which one that is met later is worth a new start
_THOROUGH = 2.0  # the same, up to which every way is tried from it
_FIRST = 4  # peaks from which every way is tried, however light they are
_SCORES = np.linspace(-3.5, 3.5, 15)  # of the prior, at which a parameter is scanned
_FINE = 600  # further points, shared among the parameters, at which the first peak is scanned
_RISES = 24  # the highest ones of a scan, from which climbs set out
_PINS = {"lower": [2, 0], "upper": [-3, -1]}  # those at which it is pinned, the nearer first
_HOPELESS = 15.0  # log points that a pin costs, from which it is not moved further out
_NEARBY = 2.0 ** np.arange(1, 7)  # standard deviations from the peak, at which it is scanned too
_PINNED_STEPS = 12
_ROAMS = 8  # climbs from draws of the prior, which are repeated while they find new peaks
_STEP = 3e-4  # of the prior's spread, for the Hessian
_NEAR = 3.0  # squared standard deviations from a known peak, at which a climb has arrived
_HIGHER = 1.0  # log points above a known peak, from which a summit is another one, however near
_VALLEY = 0.05  # log points by which the posterior must dip between two peaks


@frozen(eq=False, slots=False)
class Peak:
    """A local maximum of the density of the free coordinates, and the normal approximation there."""

    centre: np.ndarray = field(converter=floats)
    height: float = field(converter=float)
    covariance: np.ndarray = field(converter=floats)
    # The maximum of the density of the parameters themselves that lies beside it.
    point: np.ndarray = field(converter=floats)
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

    def distance(self, z: np.ndarray) -> float:
        """Squared, and in standard deviations."""
        return float((z - self.centre) @ self.precision @ (z - self.centre))

    def holds(self, z: np.ndarray, height: float, reach: float = 1.0) -> bool:
        """Whether a summit is this one. A narrow peak can stand on the slope of a wide one."""
        return height < self.height + _HIGHER and self.distance(z) < reach


Way = tuple[int, str]  # a parameter, and "scan" or one of the tails


def find_peaks(density: Density, pool: Workers, summits: Sequence[np.ndarray], seed: int, bars: Bars) -> list[Peak]:
    """The peaks that matter, the heaviest first, given the ends of some climbs. `pool` shares `density`."""
    found = _with_summits(density, pool, [], summits)
    searched: set[Peak] = set()
    ways = [(i, kind) for i in range(len(density.priors)) for kind in ("scan", *_PINS)]
    promising: set[Way] = set()
    roams, roaming = 0, density.priors.proper
    while len(kept := _kept(found)) < MOST_PEAKS:
        waiting = [peak for peak in kept if peak not in searched and peak.log_mass > kept[0].log_mass - _SEARCHED]
        bars.show("peaks", len(searched), len(searched) + len(waiting), f"{len(kept)} found")
        if waiting:
            thorough = len(searched) < _FIRST or waiting[0].log_mass > kept[0].log_mass - _THOROUGH
            tried = ways if thorough else sorted(promising)
            outcomes = pool.map(partial(_leave, waiting[0], found, 0 if searched else _FINE), tried)
            promising |= {way for way, (_, promise) in zip(tried, outcomes, strict=True) if promise}
            searched.add(waiting[0])
            found = _with_summits(density, pool, found, [z for ends, _ in outcomes for z in ends])
        elif roaming:
            ends = pool.map(partial(_roam, seed, found), range(roams, roams + _ROAMS))
            found = _with_summits(density, pool, found, [z for some in ends for z in some])
            roams, roaming = roams + _ROAMS, _kept(found) != kept
        else:
            break
    return kept


def missed_peaks(density: Density, pool: Workers, known: list[Peak], points: Sequence[np.ndarray]) -> list[Peak]:
    """The new peaks of some weight to which climbs from `points` lead, the heaviest first."""
    ends = pool.map(partial(_climb_from, known), points) if len(known) < MOST_PEAKS else []
    found = _with_summits(density, pool, known, [z for some in ends for z in some])
    return [peak for peak in found if peak not in known and peak.log_mass > found[0].log_mass - _MISSED]


def store_peaks(folder: RunFolder, peaks: Sequence[Peak], restarts: int = 0) -> None:
    """`restarts` counts the times that the warm-up found a peak that the search had missed."""
    if peaks:
        folder.write_json("peaks", {"peaks": [asdict(peak) for peak in peaks], "restarts": restarts})


def stored_peaks(folder: RunFolder) -> list[Peak]:
    try:
        return [Peak(**record) for record in (folder.read_json("peaks") or {})["peaks"]]
    except (KeyError, TypeError, ValueError):
        return []


def stored_restarts(folder: RunFolder) -> int:
    return restarts if isinstance(restarts := (folder.read_json("peaks") or {}).get("restarts"), int) else 0


def _kept(found: list[Peak]) -> list[Peak]:
    return [peak for peak in found if peak.log_mass > found[0].log_mass - _LIGHTEST][:MOST_PEAKS]


def _with_summits(density: Density, pool: Workers, found: list[Peak], summits: Sequence[np.ndarray]) -> list[Peak]:
    for height, z in sorted(((density.free_posterior(z), z) for z in summits), key=lambda pair: -pair[0]):
        # A far lower peak would have to be impossibly wide to matter.
        high = not found or height > found[0].height - _LIGHTEST - 10 - len(z)
        nearest = sorted(found, key=lambda peak: peak.distance(z))[:3]
        if high and len(found) < 4 * MOST_PEAKS and not any(_joined(density, z, height, peak) for peak in nearest):
            (new,) = pool.map(_describe, [z])
            if not any(peak.holds(new.centre, new.height) for peak in found):
                found = sorted([*found, new], key=lambda peak: -peak.log_mass)
    return found


def _leave(peak: Peak, known: list[Peak], fine: int, density: Density, way: Way) -> tuple[list[np.ndarray], bool]:
    """The unknown summits that a way leads to, and whether it shows promise: it led away, or along a long tail."""
    i, kind = way
    starts, long = (_rises(density, peak, i, fine), False) if kind == "scan" else _pinned(density, peak, i, kind)
    ends = _climbs(density, starts, peak.covariance, known)
    return _unknown(ends, known), long or bool(_unknown(ends, [peak]))


def _climb_from(known: list[Peak], density: Density, z: np.ndarray) -> list[np.ndarray]:
    nearest = min(known, key=lambda peak: peak.distance(z))
    return _unknown(_climbs(density, [z], nearest.covariance, known), known)


def _roam(seed: int, known: list[Peak], density: Density, number: int) -> list[np.ndarray]:
    draws = density.free(density.priors.draw(generator(seed, Purpose.ROAM, number), 20))
    starts = islice((z for z in draws if density.free_posterior(z) > -math.inf), 1)
    return _unknown(_climbs(density, starts, np.diag(density.spread**2) / 50, known), known)


def _climbs(density: Density, starts: Iterable[np.ndarray], inverse: np.ndarray, known: list[Peak]) -> list[Foothold]:
    """The summits to which climbs from `starts` lead. A climb that is plainly bound for a known peak is cut short."""
    centres, precisions = np.array([each.centre for each in known]), np.array([each.precision for each in known])
    covariances, heights = np.array([each.covariance for each in known]), np.array([each.height for each in known])

    def bound_for(at: Foothold) -> list[Foothold]:
        """The higher peaks close by, on whose top Newton's step with their own curvature would land."""
        away = np.array([at.point - centres, at.point + covariances @ at.gradient - centres])
        here, there = np.vecdot(away, (precisions @ away[..., None])[..., 0])
        homing = ((here < _NEAR) & (there < 4 * _NEAR)) | ((there < _NEAR) & (here < len(at.point) + 10))
        return [
            Foothold(centres[k], heights[k], 0 * at.gradient) for k in np.flatnonzero(homing & (at.height < heights))
        ]

    ends = [ascend(density.free_sloped, z, density.spread, inverse, gain=1e-4, until=bound_for) for z in starts]
    return [next(iter(bound_for(end)), end) for end in ends]


def _unknown(ends: list[Foothold], known: list[Peak]) -> list[np.ndarray]:
    return [z for z, height, _ in ends if not any(peak.holds(z, height, _NEAR) for peak in known)]


def _marks(density: Density, peak: Peak, i: int, scores: np.ndarray = _SCORES) -> np.ndarray:
    """Free coordinates that span the prior of parameter `i`, at these normal scores."""
    from scipy.special import ndtr

    prior, centre = density.priors[density.priors.names[i]], peak.centre[i]
    if not prior.proper:
        return centre + scores * max(1, abs(centre), 4 * math.sqrt(peak.covariance[i, i]))
    x = np.where(np.arange(len(peak.point)) == i, prior.quantile(ndtr(scores))[:, None], peak.point)
    return np.nan_to_num(density.free(x)[:, i], posinf=centre, neginf=centre)


def _rises(density: Density, peak: Peak, i: int, fine: int) -> list[np.ndarray]:
    """The other maxima along parameter `i`. Its part of `fine` further points is spread evenly over its prior."""
    from scipy.special import ndtri

    centre, std, axis = peak.centre, math.sqrt(peak.covariance[i, i]), np.arange(len(peak.centre)) == i
    even = ndtri(np.linspace(0, 1, fine // max(len(centre), 2) + 2)[1:-1])
    marks, nearby = _marks(density, peak, i, np.r_[_SCORES, even]), centre[i] + std * np.r_[-_NEARBY, _NEARBY]
    scan = np.unique(np.r_[marks, centre[i], nearby[(marks.min() < nearby) & (nearby < marks.max())]])
    heights = np.array([-np.inf, *(density.free_posterior(np.where(axis, mark, centre)) for mark in scan), -np.inf])
    rises = (heights[1:-1] > heights[:-2]) & (heights[1:-1] > heights[2:]) & (np.abs(scan - centre[i]) > std)
    return [np.where(axis, mark, centre) for mark in scan[rises][np.argsort(-heights[1:-1][rises])[:_RISES]]]


def _pinned(density: Density, peak: Peak, i: int, tail: str) -> tuple[list[np.ndarray], bool]:
    """The best that the rest can do with parameter `i` pinned in a tail, and whether that cost far less than normal."""
    centre, column, axis = peak.centre, peak.covariance[i], np.arange(len(peak.centre)) == i
    given = np.where(axis | axis[:, None], 0, peak.covariance - np.outer(column, column) / column[i])
    points, long = [], False
    for mark in _marks(density, peak, i)[_PINS[tail]]:
        if (mark - centre[i]) ** 2 < 4 * column[i]:
            continue
        # Where the tail is impossible, the parameter is pinned on the way there.
        starts = (np.where(axis, centre + share * (mark - centre), centre) for share in (1, 0.7, 0.4))
        if (start := next((z for z in starts if density.free_posterior(z) > -math.inf), None)) is None:
            break
        z, height, _ = ascend(density.free_sloped, start, density.spread, given, gain=0.3, steps=_PINNED_STEPS)
        points.append(z)
        if peak.height - height > min(_HOPELESS, (z[i] - centre[i]) ** 2 / column[i] / 4):
            break
        long = True
    return points, long


def _joined(density: Density, z: np.ndarray, height: float, peak: Peak) -> bool:
    """Whether the end of a climb belongs to a known peak: no valley lies on the straight way there.

    Climbs also stall all along a wall, where the unique solution ends, and the straight way may cross a curved one.
    Such an end belongs to the peak unless it is much too far from it for its height.
    """
    if height > peak.height + _HIGHER:
        return False
    way, least = peak.centre - z, min(height, peak.height) - _VALLEY
    distance = peak.distance(z)
    if distance < 1 or all(
        density.free_posterior(z + s * way) > least for s in (0.5, 0.25, 0.75, 0.1, 0.9, 0.37, 0.63)
    ):
        return True
    if distance > 36 + 8 * abs(peak.height - height):
        return False
    gradient = density.free_sloped(z)[1]
    return gradient @ peak.covariance @ gradient > 0.05


def _describe(density: Density, z: np.ndarray) -> Peak:
    """A climb can stall on a ridge, so it is finished with the curvature at its end."""
    covariance = peak_covariance(density, z)
    way = ascend(density.free_sloped, z, density.spread, covariance).point - z
    if way @ np.linalg.solve(covariance, way) > 0.01:
        covariance = peak_covariance(density, z := z + way)
    top, log_posterior, _ = ascend(partial(density.free_sloped, jacobian=False), z, density.spread, covariance)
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
