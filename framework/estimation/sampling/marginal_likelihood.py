"""The log data density from draws, with its Monte Carlo standard error."""

import math

import numpy as np

from framework.estimation.sampling.density import Density
from framework.estimation.sampling.proposal import Proposal
from framework.estimation.sampling.seeds import Purpose, generator
from framework.estimation.sampling.storage import Sample
from framework.estimation.sampling.workers import Workers

_LEVELS = np.arange(1, 10) / 10
_BATCHES = 10  # to each half of the draws
_CHECKS = 200  # to each half, of whether the weighting density lies where the posterior does
_MOST = 20_000  # draws to a chain


def harmonic_mean(density: Density, pool: Workers, sample: Sample, seed: int) -> tuple[float, float] | None:
    """Geweke's modified harmonic mean, or None if the chains hardly moved.

    1 / p(data) is the posterior mean of f / (likelihood x prior), for any density f that lies where the posterior does.
    As in Dynare, f is a normal fit, cut to the ellipsoids that hold 10%, ..., 90% of it. Three sources of bias are
    removed: f is fitted in free coordinates, where it cannot cross a bound; it is fitted to one half of the draws and
    averaged over the other; and the part of it where the likelihood is zero is measured and left out.
    """
    from scipy.special import logsumexp

    spacing = math.ceil(sample.values.shape[1] / _MOST)
    z = density.free(sample.values[:, ::spacing])
    log_posterior = sample.log_likelihood[:, ::spacing] + density.free_prior(z)[1]
    size, middle = z.shape[2], z.shape[1] // 2
    halves = [(z[:, part].reshape(-1, size), log_posterior[:, part].ravel()) for part in np.s_[:middle, middle:]]
    halves = [(points[np.isfinite(heights)], heights[np.isfinite(heights)]) for points, heights in halves]
    if min(len(np.unique(points[:, 0])) for points, _ in halves) < 5 * size + _BATCHES:
        return None
    batches, doubt = [], 0.0
    for number, ((fitted, _), (points, heights)) in enumerate(zip(halves, halves[::-1], strict=True)):
        normal = Proposal.around(fitted.mean(axis=0), np.atleast_2d(np.cov(fitted.T)))
        checks = generator(seed, Purpose.EVIDENCE, number).standard_normal((_CHECKS, size))
        possible = np.concatenate(pool.map(_possible, np.array_split(normal.restore(checks), 4)))
        share = np.average(possible, weights=_cut(checks))
        if share == 0:
            return None
        doubt += (1 - share) / share * (_cut(checks) ** 2).sum() / _cut(checks).sum() ** 2 / 4
        w = normal.standardise(points)
        log_f = -((w * w).sum(axis=1) + size * math.log(2 * math.pi)) / 2 - np.log(np.diag(normal.factor)).sum()
        with np.errstate(divide="ignore"):
            ratios = log_f + np.log(_cut(w) / share) - heights
        batches += [logsumexp(batch) - math.log(len(batch)) for batch in np.array_split(ratios, _BATCHES)]
    if max(batches) == -math.inf:
        return None
    inverse, error = log_mean(np.array(batches))
    return -inverse, math.sqrt(error**2 + doubt)


def log_mean(logs: np.ndarray) -> tuple[float, float]:
    """The log of the mean of independent estimates that are given as logs, and its standard error."""
    levels = np.exp(logs - logs.max())
    return float(logs.max() + np.log(levels.mean())), float(levels.std(ddof=1) / levels.mean() / math.sqrt(len(logs)))


def _cut(w: np.ndarray) -> np.ndarray:
    """The weighting density over the normal one, at standardised points."""
    from scipy.special import chdtri

    inside = (w * w).sum(axis=1)[:, None] <= chdtri(w.shape[1], 1 - _LEVELS)
    return (inside / _LEVELS).mean(axis=1)


def _possible(density: Density, points: np.ndarray) -> np.ndarray:
    return np.array([density.free_posterior(z) > -math.inf for z in points])
