"""The log data density from draws, with its Monte Carlo standard error."""

import math
from collections.abc import Sequence
from typing import NamedTuple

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


class Weighing(NamedTuple):
    """The peaks' shares of the mass and the log data density, with their standard errors."""

    shares: np.ndarray
    errors: np.ndarray
    log_density: float
    error: float


def weigh(
    weights: np.ndarray, draws: Sequence[np.ndarray], fresh: Sequence[np.ndarray], earlier: np.ndarray
) -> Weighing | None:
    """Bridge sampling in each peak of a mixture q with these weights; None if the draws are too few.

    `draws[k]` are the values of e = log(p / q) at draws of p r_k, in their order in time, and `fresh[k]` those at
    independent draws of q_k. The peak's mass is weight_k exp(c), where c solves

        mean over fresh of logistic(e - c) = mean over draws of logistic(c - e).

    Both terms are bounded, so unlike importance sampling this bears a q whose tails are too thin. A peak that has too
    few draws is weighed by importance sampling, and one that no fresh draw reached keeps its `earlier` share.
    """
    logs, variances = np.array([_bridge(*pair) for pair in zip(draws, fresh, strict=True)]).T
    logs, measured = logs + np.log(weights), logs > -np.inf
    if sum(map(len, draws)) < 2 * _BATCHES or earlier[measured].sum() < 0.9:
        return None
    total = np.logaddexp.reduce(logs) - math.log(earlier[measured].sum())
    shares = np.where(measured, np.exp(logs - total), earlier)
    errors = shares * np.sqrt((np.eye(len(shares)) - shares) ** 2 @ variances)
    return Weighing(shares, errors, float(total), math.sqrt(shares**2 @ variances))


def cut_harmonic_mean(
    weights: np.ndarray, draws: np.ndarray, fresh: Sequence[np.ndarray]
) -> tuple[float, float] | None:
    """The modified harmonic mean, with a mixture q as its weighting density; `draws` are e = log(p / q) at draws of p.

    So that q / p is bounded, q is cut to where e exceeds its lowest tenth, and `fresh` measures the mass that is left.
    """
    counts = np.array([len(each) for each in fresh])
    if len(draws) < 2 * _BATCHES or weights[counts > 0].sum() < 0.9:
        return None
    floor = np.quantile(draws, 0.1)
    left = np.array([(each >= floor).mean() if len(each) else 0.5 for each in fresh])
    if not weights @ left:
        return None
    ratios = np.exp(floor - np.maximum(draws, floor)) * (draws >= floor)
    doubt = weights**2 @ (left * (1 - left) / counts.clip(1)) / (weights @ left) ** 2
    return float(floor + np.log(weights @ left / ratios.mean())), math.sqrt(doubt) + math.sqrt(
        _relative_variance(ratios)
    )


def _bridge(draws: np.ndarray, fresh: np.ndarray) -> tuple[float, float]:
    """c and its variance."""
    from scipy.optimize import brentq
    from scipy.special import expit

    if (top := fresh.max(initial=-np.inf)) == -math.inf:
        return top, 1.0
    if len(draws) < 2 * _BATCHES:
        ratios = np.exp(fresh - top)
        return top + math.log(ratios.mean()), _relative_variance(ratios)
    ends = min(top, draws.min()) - 40, max(top, draws.max()) + 40
    c = brentq(lambda c: expit(fresh - c).mean() - expit(c - draws).mean(), *ends, xtol=1e-9)
    # Accepted fresh draws are among the draws, so the two errors go together, and are added.
    return c, sum(math.sqrt(_relative_variance(terms)) for terms in (expit(fresh - c), expit(c - draws))) ** 2


def _relative_variance(terms: np.ndarray) -> float:
    """That of the mean of positive terms, over its square. Batches allow for their dependence."""
    if len(terms) < 2 or not terms.mean() > 0:
        return 1.0
    means = np.array([batch.mean() for batch in np.array_split(terms / terms.mean(), min(2 * _BATCHES, len(terms)))])
    return float(means.var(ddof=1) / len(means))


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
