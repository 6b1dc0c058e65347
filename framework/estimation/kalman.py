"""The plain Kalman filter, forwards and backwards, for

    [y(t); s(t)] = W s(t-1) + w(t),    w ~ N(0, V),

where y has had its mean removed and NaN is a gap. The compiled twins are in `kernels`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from framework.system.function import Array, Indices

LOG_2PI = float(np.log(2 * np.pi))


class SingularForecast(np.linalg.LinAlgError):
    """In `period`, the last of the series `seen` has no variance of its own."""

    def __init__(self, period: int, seen: Indices, factor: Array) -> None:
        self.period, self.seen, self.factor = period, seen, factor


class Step(NamedTuple):
    """One period of the filter, in which the series `seen` have the forecast covariance U'U."""

    seen: Indices
    factor: Array  # U
    surprises: Array  # U'^-1 (y - forecast), by column of the means
    gain: Array  # the covariance of the surprise and the states
    means: Array  # of the states, given this period and those before
    rest: Array  # a root of their covariance


class Scores(NamedTuple):
    """Slopes of the log-likelihood. Those in covariances are doubled: for V = R R', the slope in R is `v` R."""

    w: Array
    v: Array
    first: Array  # in [covariance | means] of the first period
    y: Array


class Filter(NamedTuple):
    """A covariance is given by a root U, as U'U. `first` and `means` describe [y; s](1).

    The first column of `means` meets the data, and any others meet zeros: they trace the effect of a shift of the
    start. A forecast whose variance falls to its series' entry in `floors` is singular.
    """

    w: Array
    disturbance: Array
    first: Array
    means: Array
    y: Array
    floors: Array

    def steps(self) -> Iterator[Step]:
        """In square-root form, conditioning is a QR decomposition.

        That loses half as many digits to series that are nearly redundant as the usual form does.
        """
        from scipy.linalg.lapack import dgeqrf, dtrtrs

        w, root, means, series = self.w, self.first, self.means, self.y.shape[1]
        states, upper = np.arange(series, len(w)), np.triu(np.ones((len(w), len(w))))
        for t, row in enumerate(self.y):
            seen = np.flatnonzero(~np.isnan(row))
            k, size = len(seen), len(seen) + len(states)
            stacked = np.zeros((max(len(root), size), size))
            stacked[: len(root)] = root[:, np.concatenate([seen, states])]
            triangle = dgeqrf(stacked)[0][:size] * upper[:size, :size] if size else stacked[:0]
            factor, gain, rest = triangle[:k, :k], triangle[:k, k:], triangle[k:, k:]
            if not (sound := factor.diagonal() ** 2 > self.floors[seen]).all():
                raise SingularForecast(t, seen[: np.argmin(sound) + 1], factor)
            errors = -means[seen]
            errors[:, 0] += row[seen]
            surprises = dtrtrs(factor, errors, trans=1)[0] if k else errors
            means = means[series:] + gain.T @ surprises
            yield Step(seen, factor, surprises, gain, means, rest)
            means, root = w @ means, np.concatenate([rest @ w.T, self.disturbance])

    def innovations(self) -> tuple[Array, Array]:
        """For each observation in turn, its forecast's variance and its standardised surprises."""
        steps = list(self.steps())
        stds = np.concatenate([np.empty(0), *(step.factor.diagonal() for step in steps)])
        return stds**2, np.vstack([self.means[:0], *(step.surprises for step in steps)])

    def scores(self, presample: int = 0) -> Scores:
        """The slopes of the log-likelihood, with the squared surprises of every column of `means` counted in it.

        With the forecast covariance F, the gain K, a = F⁻¹ (y - forecast), and the slopes M and r in the covariance
        and means of the states after a period, those before it are

            q_y = a - K'r,    M_ys = a r' - K'M,    M_yy = q_y a' - F⁻¹ - M_ys K.
        """
        w, series, steps = self.w, self.y.shape[1], list(self.steps())
        size, states = len(w), np.arange(series, len(w))
        in_w, in_v, in_y = np.zeros(w.shape), np.zeros((size, size)), np.zeros(self.y.shape)
        m, q = np.zeros((size, size)), np.zeros(self.means.shape)
        for t in reversed(range(len(steps))):
            step, after, r = steps[t], w.T @ m @ w, w.T @ q
            in_w += m @ w @ step.rest.T @ step.rest + q @ step.means.T
            in_v += m
            inverse, counted = np.linalg.inv(step.factor), float(t >= presample)
            a, gain = inverse @ step.surprises, inverse @ step.gain
            own, cross = counted * a - gain @ r, a @ r.T - gain @ after
            corner = own @ a.T - counted * inverse @ inverse.T - cross @ gain.T
            m, q, kept = np.zeros_like(m), np.zeros_like(q), np.concatenate([step.seen, states])
            m[np.ix_(kept, kept)], q[kept] = np.block([[corner, cross], [cross.T, after]]), np.vstack([own, r])
            m, in_y[t, step.seen] = (m + m.T) / 2, -own[:, 0]
        return Scores(in_w, in_v, np.hstack([m, q]), in_y)


def covariance_root(covariance: Array) -> Array:
    """U with U'U the covariance, which may be singular."""
    std = np.sqrt(covariance.diagonal().clip(0))
    scale = np.where(std > 0, std, 1)
    sizes, directions = np.linalg.eigh(covariance / scale / scale[:, None])
    return (directions * np.sqrt(sizes.clip(0))).T * std
