"""The moves of the mixture sampler.

Write the posterior as p = q exp(e), where q is the `Mixture` and e the *excess*. Every step first draws the peak k that
the position belongs to, with probability r_k, and then makes one of three moves.

- A *turn* is one step of Hamiltonian Monte Carlo that follows q_k exactly: position w and velocity v rotate into each
  other, between two kicks by the gradient of e. So only the misfit of q limits its angle. The velocity is mostly kept
  from turn to turn, and the level that accepts a turn drifts slowly, so that rejections come in runs and seldom reverse
  a path. Without a gradient there are no kicks, and the velocity is always new. As nothing then offsets the pull of
  q_k in a tail that it fits badly, about half of such turns are steps of a plain random walk instead.
- A *jump* goes to the same w in another peak j.
- A *fresh* draw takes a new w in any peak j.

Peak j is chosen with probability c_j, proportional to weight_j^0.6. A jump or a fresh draw is accepted with
probability min(1, exp(e' - e) (weight_j / c_j) / (weight_k / c_k)).

Where e is high, fresh draws are nearly all rejected, and only turns lead away. So the probability of trying one falls
with logistic(e_high - e). Every ratio of acceptance is multiplied by the probability of that kind of move at the new
position, over that at the old.
"""

from __future__ import annotations

import math

import numpy as np
from attrs import define, frozen

from framework.estimation.sampling.density import Density
from framework.estimation.sampling.mixture import Mixture, View

_DRIFT = 0.03  # of the accepting level, a turn
_FRICTION = 0.8  # the velocity that is left after a turn is exp(-friction x angle)
_HIGH = 1.5  # e_high, less the median excess
_EVENNESS = 0.6  # the power of the weights that gives c
_WIDEST = 1.5  # angle


@frozen(eq=False)
class Tuning:
    """How a chain moves."""

    mixture: Mixture
    angles: np.ndarray  # by peak
    fresh: float  # the share of steps that are fresh draws, where the excess is low
    jumps: float  # the share of the other steps that are jumps, though one that would stay in its peak becomes a turn
    typical: np.ndarray | None = None  # a position of median excess; without it, that share is the same everywhere


@frozen(eq=False)
class Motion:
    """All that a chain carries from step to step."""

    position: np.ndarray
    velocity: np.ndarray
    level: float  # between -1 and 1


@define(eq=False)
class _Site:
    z: np.ndarray
    x: np.ndarray
    log_likelihood: float
    excess: float
    view: View | None = None
    force: np.ndarray | None = None  # the gradient of the excess
    scores: np.ndarray | None = None


class Walk:
    """Some steps of a chain, and their record. With a `home`, it keeps to that peak and samples p r_k."""

    def __init__(self, density: Density, tuning: Tuning, motion: Motion, home: int | None = None) -> None:
        self.density, self.tuning, self.mixture, self.home = density, tuning, tuning.mixture, home
        self.velocity, self.level, self.angles = motion.velocity, motion.level, tuning.angles.tolist()
        with np.errstate(all="ignore"):
            self.site = self._visit(motion.position, sloped=False)
            self.high = math.inf if tuning.typical is None else self._visit(tuning.typical, False).excess + _HIGH
        self.path: list[_Site] = []
        self.accepted: list[bool] = []
        self.tried: list[tuple[int, int, float]] = []  # each fresh draw's step, peak and excess

    @property
    def motion(self) -> Motion:
        return Motion(self.site.z, self.velocity, self.level)

    def take(self, rng: np.random.Generator, steps: int, planned: int | None = None, gain: float = 0.0) -> Walk:
        """The first `steps` of `planned` steps. A positive `gain` tunes the angles on the way."""
        mixture, tuning, count = self.mixture, self.tuning, planned or steps
        peaks, size = mixture.mean.shape
        kinds, jumping = rng.random(count), (rng.random(count) < tuning.jumps).tolist()
        marks, hurdles = rng.random(count).tolist(), (-rng.standard_exponential(count)).tolist()
        noise, squares = rng.standard_normal((count, size)), rng.chisquare(mixture.freedom + size, count).tolist()
        scatter = np.exp(0.5 * rng.standard_normal(count) - 0.125).tolist()
        chances = mixture.weights**_EVENNESS
        goals = rng.choice(peaks, count, p=chances / chances.sum()) if self.home is None else np.full(count, self.home)
        favour = np.log(mixture.weights / chances).tolist()  # log(weight / c), but for a constant
        with np.errstate(all="ignore"):
            # Fresh draws do not depend on the position, so all but their likelihoods are computed at once.
            z = noise * np.sqrt(mixture.freedom / rng.chisquare(mixture.freedom, (count, 1)))
            fresh, rest = kinds < tuning.fresh, np.zeros(count)
            for j in np.unique(goals[fresh]):
                z[fresh & (goals == j)] = mixture.restore(j, z[fresh & (goals == j)])
            x, prior = self.density.free_prior(z)
            if fresh.any():
                rest[fresh] = np.nan_to_num(prior[fresh] - mixture.judge(z[fresh])[0], nan=-np.inf, neginf=-np.inf)

            for step, (kind, j) in enumerate(zip(kinds[:steps].tolist(), goals.tolist(), strict=False)):
                old, k = self.site, self._peak(marks[step])
                if kind < (odds := self._fresh(old)):
                    value = self.density.log_likelihood(x[step]) if rest[step] > -math.inf else -math.inf
                    new = _Site(z[step], x[step], value, value + rest[step])
                    self.tried.append((len(self.path), j, new.excess))
                    back = self._fresh(new) / odds
                elif jumping[step] and j != k:
                    new = self._visit(mixture.restore(j, self._view(old).w[k]), sloped=False)
                    back = (1 - self._fresh(new)) / (1 - odds)
                else:
                    new = None
                    self._turn(k, noise[step], squares[step], scatter[step], gain)
                if new is not None and new.excess + favour[j] - old.excess - favour[k] + math.log(back) > hurdles[step]:
                    self.site = new
                self.path.append(self.site)
                self.accepted.append(self.site is not old)
        return self

    def heights(self) -> np.ndarray:
        """log(p r_k) at each step, for the home peak k."""
        with np.errstate(all="ignore"):
            return np.array([site.excess + self._view(site).log_parts[self.home] for site in self.path])

    def scores(self) -> np.ndarray:
        """The gradients of the heights."""
        with np.errstate(all="ignore"):
            sites = [self._forced(site) for site in self.path]
        return np.array([site.force + site.scores[self.home] for site in sites])  # type: ignore[index]

    def _fresh(self, site: _Site) -> float:
        """The probability of a fresh draw from `site`."""
        return self.tuning.fresh / (1 + math.exp(min(site.excess - self.high, 3)))

    def _peak(self, mark: float) -> int:
        if self.home is not None or len(self.angles) == 1:
            return self.home or 0
        return int(self._view(self.site).belonging.cumsum()[:-1].searchsorted(mark))

    def _turn(self, k: int, noise: np.ndarray, square: float, scatter: float, gain: float) -> None:
        mixture, old, sloped = self.mixture, self.site, self.density.has_gradient
        # A t vector is a normal one times a random scale, which is drawn here given the position. The scale is large
        # far out, where the fit is worst, so it also shortens the step.
        view = self._view(old)
        scale = math.sqrt((mixture.freedom + view.squares[k]) / square)
        angle = min(self.angles[k] * scatter / scale**1.5, _WIDEST)
        kept = math.exp(-_FRICTION * angle) if sloped else 0.0
        start = kept * self.velocity + math.sqrt(1 - kept * kept) * noise
        w, kick = view.w[k] / scale, angle / 2 * scale
        v = start + kick * self._force(old, k) if sloped else start
        new_w, v = math.cos(angle) * w + math.sin(angle) * v, math.cos(angle) * v - math.sin(angle) * w
        if not sloped and scatter < 1:
            new_w, v, gain = w + min(2 * angle, 3 * scatter / math.sqrt(len(w))) * start, start, 0
        new = self._visit(mixture.restore(k, scale * new_w), sloped)
        ratio = 0.0
        if new.excess > -math.inf:
            v = v + kick * self._force(new, k) if sloped else v
            change = new.excess - old.excess + (w.dot(w) + start.dot(start) - new_w.dot(new_w) - v.dot(v)) / 2
            ratio = math.exp(min(change, 50)) if math.isfinite(change) else 0.0
            ratio *= (1 - self._fresh(new)) / (1 - self._fresh(old))
        self.level = (self.level + 1 + _DRIFT * scatter) % 2 - 1
        if abs(self.level) < ratio:
            self.site, self.velocity, self.level = new, v, self.level / ratio
        else:
            self.velocity = -start
        if gain:
            wanted = 0.8 if sloped else 0.35
            self.angles[k] = min(self.angles[k] * math.exp(gain * (min(ratio, 1) - wanted)), _WIDEST)

    def _visit(self, z: np.ndarray, sloped: bool) -> _Site:
        x, prior = self.density.free_prior(z)
        if prior == -math.inf:
            return _Site(z, x, -math.inf, -math.inf)
        value, gradient = self.density.exact_slope(z, x) if sloped else (self.density.log_likelihood(x), None)
        if value == -math.inf:
            return _Site(z, x, value, value)
        view = self.mixture.view(z)
        site = _Site(z, x, value, value + float(prior - view.log_density), view)
        if not math.isfinite(site.excess):
            site.excess = -math.inf
        return site if gradient is None else self._forced(site, gradient)

    def _view(self, site: _Site) -> View:
        if site.view is None:
            site.view = self.mixture.view(site.z)
        return site.view

    def _forced(self, site: _Site, gradient: np.ndarray | None = None) -> _Site:
        if site.force is None:
            gradient = self.density.exact_slope(site.z, site.x)[1] if gradient is None else gradient
            site.scores = self.mixture.scores(self._view(site))
            site.force = gradient - self._view(site).belonging.dot(site.scores)
        return site

    def _force(self, site: _Site, k: int) -> np.ndarray:
        """The gradient of the excess in part k's w."""
        return (self._forced(site).force / self._view(site).slope[k]).dot(self.mixture.factor[k])
