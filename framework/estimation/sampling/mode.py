"""The posterior mode, searched from several starts and among the peaks that are found from there.

Each start climbs twice. The density of the free coordinates peaks inside the limits, whatever the posterior does at
them: that peak and its curvature start the chains. From there the density of the parameters themselves leads to the
mode that Dynare reports, which may lie on a boundary.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import field, frozen

from framework.errors import ModelError, listing
from framework.estimation.sampling.bfgs import Summit, ascend, climb, hessian
from framework.estimation.sampling.density import Density
from framework.estimation.sampling.mixture import floats
from framework.estimation.sampling.peaks import Peak, find_peaks, peak_covariance
from framework.estimation.sampling.progress import Bars
from framework.estimation.sampling.seeds import Purpose, generator
from framework.estimation.sampling.workers import Workers

if TYPE_CHECKING:
    import pandas as pd

_TRIES = 200  # prior draws in which to find a start
_STEP = 0.02  # of a width, for the Hessian
_FLAT = 1e-2  # curvature in units of the priors' spread: a peak ten times wider than the prior is none
_SAME = 0.1  # climbs that end within this of each other reached the same peak


def _tuple(items: Any) -> tuple[Any, ...]:
    return tuple(items)


@frozen(eq=False, repr=False)
class Mode:
    """The highest point found, and the shape of the posterior around it."""

    names: tuple[str, ...] = field(converter=_tuple)
    point: np.ndarray = field(converter=floats)
    log_posterior: float = field(converter=float)
    log_likelihood: float = field(converter=float)
    covariance: np.ndarray = field(converter=floats)  # NaN for parameters on a boundary or without curvature
    heights: tuple[float, ...] = field(converter=_tuple)  # the log posterior that each start reached
    boundary: tuple[str, ...] = field(converter=_tuple)
    flat: tuple[str, ...] = field(converter=_tuple)
    notes: tuple[str, ...] = field(converter=_tuple)
    # The normal approximation in free coordinates, where the chains begin.
    free_centre: np.ndarray = field(converter=floats)
    free_covariance: np.ndarray = field(converter=floats)
    _peaks: tuple[Peak, ...] = field(default=(), converter=_tuple)  # so that a later run need not search again

    def __attrs_post_init__(self) -> None:
        size = len(self.names)
        shapes = [part.shape for part in (self.point, self.free_centre, self.covariance, self.free_covariance)]
        if shapes != [(size,), (size,), (size, size), (size, size)]:
            raise ValueError(f"The arrays of a mode of {size} parameters cannot have the shapes {shapes}.")

    def __repr__(self) -> str:
        table = self.values.to_frame().join(self.std).to_string(float_format="{:.4g}".format)
        return "\n".join([f"Mode with log posterior {self.log_posterior:.4f}", table, *self.notes])

    @property
    def values(self) -> pd.Series:
        """The parameters at the mode."""
        import pandas as pd

        return pd.Series(self.point, index=pd.Index(self.names, name="parameter"), name="mode")

    @property
    def std(self) -> pd.Series:
        """Standard deviations from the inverse Hessian."""
        return (0 * self.values + np.sqrt(np.diag(self.covariance))).rename("std")

    @property
    def laplace(self) -> float | None:
        """The log data density by Laplace's method: log posterior + (k log 2 pi + log det covariance) / 2."""
        if np.isnan(self.covariance).any():
            return None
        return self.log_posterior + float(np.linalg.slogdet(2 * math.pi * self.covariance)[1]) / 2


def find_mode(
    density: Density,
    pool: Workers,
    first: np.ndarray,
    starts: int,
    seed: int,
    bars: Bars,
    also: Sequence[np.ndarray] = (),
) -> Mode:
    """Climb from `first` and from draws of the prior, and search for other peaks. `pool` shares `density`.

    The mode is the highest of all; but with a single start, the one that this start reached.
    """
    bars.show("mode", 0, starts + 1)
    climbs = {}
    for count, (number, summits) in enumerate(pool.stream(_climb, [(n, seed, first) for n in range(starts)]), 1):
        if summits is not None:
            climbs[number] = summits
        bars.show("mode", count, starts + 1)
    if not climbs:
        raise ModelError(f"The posterior is zero at the starting values and at {_TRIES} other points for each start.")
    ordered = [climbs[number] for number in sorted(climbs)]
    bars.show("mode", starts + 1, starts + 1)
    heights, (inner, top) = [pair[1].height for pair in ordered], max(ordered, key=lambda pair: pair[1].height)
    peaks = find_peaks(density, pool, [*(pair[0].point for pair in ordered), *also], seed, bars)
    highest = max(peaks, key=lambda peak: peak.log_posterior)
    if starts > 1 and highest.log_posterior > top.height + _SAME:
        places = [highest.centre, np.nan_to_num(density.free(highest.point), posinf=30, neginf=-30)]
        inner, top = max([*pool.map(_summits, places), (inner, top)], key=lambda pair: pair[1].height)
    mode = _describe(density, inner, top, heights, peaks)
    bars.show("mode", starts + 1, starts + 1, f"log posterior {mode.log_posterior:.2f}")
    return mode


def _climb(density: Density, task: tuple[int, int, np.ndarray]) -> tuple[int, tuple[Summit, Summit] | None]:
    number, seed, first = task
    start = _start(density, first, generator(seed, Purpose.START, number), fresh=number > 0)
    return number, None if start is None else _summits(density, start)


def _summits(density: Density, z: np.ndarray) -> tuple[Summit, Summit]:
    """An exact gradient covers most of the way. Differences finish each climb, as they can follow a wall."""
    if density.has_gradient:
        z = ascend(density.free_sloped, z, density.spread, np.diag(density.spread**2) / 50, gain=1e-9).point
    inner = climb(density.free_posterior, z, density.spread)
    z = inner.point
    if density.has_gradient:
        z = ascend(partial(density.free_sloped, jacobian=False), z, density.spread, inner.inverse, gain=1e-9).point
    return inner, climb(lambda z: density.log_posterior(density.values(z)[0]), z, density.spread, inner.inverse)


def _start(density: Density, first: np.ndarray, rng: np.random.Generator, fresh: bool) -> np.ndarray | None:
    """`first` if it will do, or else the best of five possible draws."""
    given = np.nan_to_num(density.free(first), posinf=7, neginf=-7)  # a start on a limit moves just inside
    if not fresh and density.free_posterior(given) > -math.inf:
        return given
    if density.priors.proper:
        draws = density.free(density.priors.draw(rng, _TRIES))
    else:
        draws = given + rng.standard_normal((_TRIES, len(given))) * density.spread * rng.random((_TRIES, 1))
    possible = []
    for count, z in enumerate(draws):
        # Where the prior is mostly impossible, the later draws lean towards the given start.
        leaning = z if count < _TRIES / 2 else z + rng.random() * (given - z)
        if (height := density.free_posterior(leaning)) > -math.inf:
            possible.append((height, leaning))
        if len(possible) == 5:
            break
    return max(possible, key=lambda pair: pair[0])[1] if possible else None


def _describe(density: Density, inner: Summit, top: Summit, heights: list[float], peaks: list[Peak]) -> Mode:
    """Measure the curvature, leaving out and naming the parameters that have none."""
    names, point = np.array(density.priors.names), density.values(top.point)[0]
    widths, spread = (_in_parameters(density, inner.point, width) for width in (inner.widths, density.spread))
    curvature = -hessian(density.log_posterior, point, _STEP * widths) * np.outer(spread, spread)
    boundary = np.isnan(np.diag(curvature))
    boundary |= np.isnan(np.where(boundary[:, None], 0, curvature)).any(axis=0)
    level = _level(curvature, ~boundary)
    kept = np.ix_(~boundary & ~level, ~boundary & ~level)
    covariance = np.full_like(curvature, np.nan)
    covariance[kept] = np.linalg.inv(curvature[kept]) * np.outer(spread, spread)[kept]
    silent = _silent(density, inner.point)

    poles = boundary & _at_poles(density, point, spread)
    findings = {
        "The prior density of {} is infinite at a bound, and drags the mode there whatever the data say. Draws are not "
        "misled by this, but for a mode, give the prior a smaller standard deviation.": names[poles],
        "The mode is on a bound, or where the unique solution ends, in {}.": names[boundary & ~poles],
        "The posterior is flat at the mode in {}.": names[level & ~silent],
        "The likelihood does not depend on {}: only the prior speaks.": names[silent],
    }
    notes = [text.format(listing(found, 20)) for text, found in findings.items() if len(found)]
    if (above := max(peak.log_posterior for peak in peaks) - top.height) > _SAME and not poles.any():
        searcher = "The one start" if len(heights) == 1 else "The search for the mode"
        notes.append(f"{searcher} missed another peak, which is {above:.1f} log points higher. Try more starts.")
    if not top.settled:
        notes.append("The search for the mode was still climbing when it ended.")
    return Mode(
        density.priors.names,
        point,
        top.height,
        density.log_likelihood(point),
        covariance,
        heights,
        names[boundary].tolist(),
        names[level | silent].tolist(),
        notes,
        inner.point,
        peak_covariance(density, inner.point),
        peaks,
    )


def _in_parameters(density: Density, z: np.ndarray, width: np.ndarray) -> np.ndarray:
    """A width in free coordinates as one in the parameters' own units."""
    return np.abs(density.values(z + width / 2)[0] - density.values(z - width / 2)[0])


def _at_poles(density: Density, point: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """The parameters that lie next to a bound towards which their prior's density rises without end."""
    found = np.zeros(len(point), dtype=bool)
    for i, prior in enumerate(density.priors.values()):
        for limit, inward in zip(prior.limits, (spread[i], -spread[i]), strict=True):
            if abs(point[i] - limit) < 0.01 * spread[i]:
                nearer, near = prior.log_density(limit + inward * np.array([1e-10, 1e-6]))
                found[i] |= nearer > near + 1e-3
    return found


def _level(curvature: np.ndarray, among: np.ndarray) -> np.ndarray:
    """The parameters that take part in directions without curvature."""
    level = np.zeros_like(among)
    while (rest := np.flatnonzero(among & ~level)).size:
        roots, directions = np.linalg.eigh(curvature[np.ix_(rest, rest)])
        if roots[0] > _FLAT:
            break
        share = (directions[:, roots <= _FLAT] ** 2).sum(axis=1)
        level[rest[share > 0.02 * share.max()]] = True
    return level


def _silent(density: Density, z: np.ndarray) -> np.ndarray:
    """The parameters that can move by a prior's spread, either way, without moving the likelihood."""
    log_likelihood = density.log_likelihood(density.values(z)[0])
    moved = [density.values(z + sign * np.diag(density.spread))[0] for sign in (1, -1)]
    changes = np.abs([[density.log_likelihood(x) - log_likelihood for x in side] for side in moved])
    return changes.max(axis=0) < 1e-7
