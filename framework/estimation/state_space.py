"""A solved economy as its observer sees it, with the plain Kalman filter and smoother."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike

from framework.errors import DataError, listing

__all__ = ["Smoothed", "StateSpace"]

STARTS = ("stationary", "wide")
WIDE = 10.0  # the variance of a wide start, as in Dynare's lik_init=2
UNIT_ROOT = 1 - 1e-6  # a root above this has no stationary distribution
SINGULAR = 1e-12  # a series is redundant once its forecast variance falls to this share of its first one
ROUNDING = 1e-12  # or once its forecast error falls to this share of its level, or of 1


@frozen(eq=False)
class Smoothed:
    """Expectations given the whole sample. Variables are deviations from the steady state."""

    variables: np.ndarray  # periods x variables
    shocks: np.ndarray  # periods x shocks
    errors: np.ndarray  # periods x observed series
    initial: np.ndarray  # the states before the first period
    final_covariance: np.ndarray  # of the states in the last period


class _Step(NamedTuple):
    """One period of the filter, in which the series `seen` have the forecast covariance U'U."""

    seen: np.ndarray
    factor: np.ndarray  # U
    surprise: np.ndarray  # U'^-1 (y - forecast)
    gain: np.ndarray  # the covariance of the surprise and the states
    rest: np.ndarray  # a root of the states' covariance, given this period and those before


@frozen(eq=False)
class StateSpace:
    """x(t) = steady + transition s(t-1) + impact e(t),   s(t) = (x(t) - steady)[states],   e ~ N(0, covariance),

    y(t) = x(t)[observed] + u(t),   u ~ N(0, diag(noise)).

    Data y have a row per period and a column per observed series, with NaN for gaps.
    """

    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    steady: np.ndarray
    transition: np.ndarray
    impact: np.ndarray
    covariance: np.ndarray
    states: np.ndarray
    observed: np.ndarray
    noise: np.ndarray
    start: str = field(default="stationary", kw_only=True)

    def log_likelihood(self, y: ArrayLike, presample: int = 0) -> float:
        """log p(y(presample + 1), ..., y(T) | the periods before). A singular forecast raises a DataError."""
        total = 0.0
        for t, step in enumerate(self._filter(y, self.first_root())):
            if t >= presample:
                total += len(step.seen) * np.log(2 * np.pi) + step.surprise @ step.surprise
                total += 2 * np.log(np.abs(step.factor.diagonal())).sum()
        return float(-total / 2)

    def smooth(self, y: ArrayLike) -> Smoothed:
        """Durbin and Koopman's disturbance smoother, which inverts no covariance of the states.

        With [y; s](t) = W s(t-1) + w(t), let q(t) be the slope of the log-likelihood in the mean of w(t). Whatever
        enters through w(t) has the expectation Cov(it, w(t)) q(t). A wide start here means s(0) ~ N(0, 10 I).
        """
        w, series = self.transition[self.rows], len(self.observed)
        before = np.sqrt(WIDE) * np.eye(len(self.states)) if self.start == "wide" else self._stationary()
        steps = list(self._filter(y, self._root_after(before)))
        slopes, ahead = np.zeros((len(steps), len(w))), np.zeros(len(self.states))
        for slope, step in zip(slopes[::-1], steps[::-1], strict=True):
            slope[step.seen] = np.linalg.solve(step.factor, step.surprise - step.gain @ ahead)
            slope[series:] = ahead
            ahead = slope @ w
        shocks, initial = slopes @ self.impact[self.rows] @ self.covariance, before.T @ (before @ ahead)
        last = steps[-1].rest if steps else before
        return Smoothed(self.path(shocks, initial), shocks, slopes[:, :series] * self.noise, initial, last.T @ last)

    def path(self, shocks: ArrayLike, initial: ArrayLike | None = None) -> np.ndarray:
        """Deviations of all variables, periods by variable, after `shocks` (periods by shock) from the states s(0)."""
        path = np.asarray(shocks, dtype=float) @ self.impact.T
        state = np.zeros(len(self.states)) if initial is None else np.asarray(initial, dtype=float)
        for row in path:
            row += self.transition @ state
            state = row[self.states]
        return path

    def moments(self, lags: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """The mean of the observed series, and Cov(y(t), y(t-k)) for k = 0..lags, measurement error included."""
        w, series, root = self.transition[self.rows], len(self.observed), self._root_after(self._stationary())
        block = root.T @ root[:, :series]
        covariances = []
        for _ in range(lags + 1):
            covariances.append(block[:series])
            block = w @ block[series:]
        return self.steady[self.observed], np.array(covariances)

    def first_root(self) -> np.ndarray:
        """U with U'U the covariance of [y; s](1), which the filter starts from."""
        return _root(self.wide_covariance()) if self.start == "wide" else self._root_after(self._stationary())

    def wide_covariance(self) -> np.ndarray:
        """That of [y; s](1) in a wide start, where the variables are independent."""
        rows = self.rows
        return WIDE * (rows[:, None] == rows) + np.diag(np.concatenate([self.noise, np.zeros(len(self.states))]))

    def disturbance_root(self) -> np.ndarray:
        """U with U'U the covariance of w(t) in [y; s](t) = W s(t-1) + w(t): shocks, then measurement errors."""
        errors = np.eye(len(self.observed), len(self.rows)) * np.sqrt(self.noise)[:, None]
        return np.vstack([_root(self.covariance) @ self.impact[self.rows].T, errors[self.noise > 0]])

    def floors(self, first_root: np.ndarray | None = None) -> np.ndarray:
        """For each series, the forecast variance that is mere rounding, of its level or also of its first variance."""
        of_level = (ROUNDING * np.maximum(np.abs(self.steady[self.observed]), 1)) ** 2
        if first_root is None:
            return of_level
        return np.maximum(of_level, SINGULAR * (first_root[:, : len(self.observed)] ** 2).sum(axis=0))

    @property
    def rows(self) -> np.ndarray:
        """The variables in [y; s], so that W is transition[rows]."""
        return np.concatenate([self.observed, self.states])

    def _root_after(self, root: np.ndarray) -> np.ndarray:
        """That of [y; s](t), given that of s(t-1)."""
        return np.vstack([root @ self.transition[self.rows].T, self.disturbance_root()])

    def _stationary(self) -> np.ndarray:
        """A root of the states' covariance. Unit roots that no series sees, such as a price level, start at 0."""
        from scipy.linalg import schur

        if not len(self.states):
            return np.zeros((0, 0))
        # In units of each state's first responses, so that small variances keep their digits beside large ones.
        motion, impact = self.transition[self.states], _root(self.covariance) @ self.impact[self.states].T
        response, squares = impact, np.zeros(len(motion))
        for _ in self.states:
            response, squares = response @ motion.T, squares + (response**2).sum(axis=0)
        scale = np.sqrt(squares)
        for _ in self.states:  # one whose terms cancel is measured by those
            scale = np.maximum(scale, 1e-4 * (np.abs(motion) * scale).max(axis=1))
        inverse = (scale > 0) / np.where(scale > 0, scale, 1)  # a state that no shock moves drops out
        motion = inverse[:, None] * motion * scale
        form, basis, trends = schur(motion, sort=lambda real, imaginary: np.hypot(real, imaginary) > UNIT_ROOT)
        seen = self.transition[self.observed] * scale
        drifting = np.abs(seen @ basis[:, :trends]).sum(axis=1) > 1e-8 * np.abs(seen).sum(axis=1)
        if drifting.any():
            raise DataError(
                f"The model gives {listing(self.variables[i] for i in self.observed[drifting])} a unit root, so the "
                'filter has no stationary distribution to start from. Observe the growth rate, or use start="wide".'
            )
        # Doubling on the root and in the Schur basis, where states that are nearly collinear cancel nothing.
        power, basis = form[trends:, trends:].T, basis[:, trends:]
        root = impact * inverse @ basis
        for _ in range(60):
            if not np.abs(power).sum() > 1e-18:
                break
            root, power = np.linalg.qr(np.vstack([root, root @ power]), mode="r"), power @ power
        return root @ basis.T * scale

    def _filter(self, y: ArrayLike, root: np.ndarray) -> Iterator[_Step]:
        """Each period's step, given a root of the covariance of [y; s](1).

        In square-root form, conditioning is a QR decomposition. That loses half as many digits to series that are
        nearly redundant as the usual form does.
        """
        from scipy.linalg.lapack import dgeqrf, dtrtrs

        series = len(self.observed)
        y = np.asarray(y, dtype=float)
        if y.ndim != 2 or y.shape[1] != series:
            raise DataError(f"The data have the shape {y.shape}, but periods by {series} series were expected.")
        w, disturbance = self.transition[self.rows], self.disturbance_root()
        mean, floor, states = np.zeros(len(w)), self.floors(root), np.arange(series, len(w))
        upper = np.triu(np.ones((len(w), len(w))))
        for t, row in enumerate(y - self.steady[self.observed]):
            seen = np.flatnonzero(~np.isnan(row))
            k, size = len(seen), len(seen) + len(states)
            stacked = np.zeros((max(len(root), size), size))
            stacked[: len(root)] = root[:, np.concatenate([seen, states])]
            triangle = dgeqrf(stacked)[0][:size] * upper[:size, :size] if size else stacked[:0]
            factor, gain, rest = triangle[:k, :k], triangle[:k, k:], triangle[k:, k:]
            if not (sound := factor.diagonal() ** 2 > floor[seen]).all():
                raise self._singular(t, seen[: np.argmin(sound) + 1], factor)
            surprise = dtrtrs(factor, row[seen] - mean[seen], trans=1)[0] if k else np.empty(0)
            yield _Step(seen, factor, surprise, gain, rest)
            mean, root = w @ (mean[series:] + surprise @ gain), np.concatenate([rest @ w.T, disturbance])

    def _singular(self, t: int, seen: np.ndarray, factor: np.ndarray) -> DataError:
        """Name the series that leave the last of `seen` no variance of its own."""
        others, last, k = seen[:-1], seen[-1], len(seen) - 1
        shares = np.abs(np.linalg.solve(factor[:k, :k], factor[:k, k])) * np.linalg.norm(factor[:k, :k], axis=0)
        tied = [self.variables[i] for i in self.observed[others[shares > 1e-4 * shares.max(initial=0)]]]
        sources = [listing(tied)] * bool(tied) + ["earlier data"] * (t > 0)
        still = t == 0 and factor[: k + 1, k] @ factor[: k + 1, k] <= self.floors()[last]
        cause = f"follows exactly from {' and '.join(sources)}" if sources and not still else "is moved by no shock"
        return DataError(
            f"Stochastic singularity: in period {t + 1} the model's {self.variables[self.observed[last]]} {cause}. "
            "Drop a series, give it a measurement error, or add a shock."
        )


def _root(covariance: np.ndarray) -> np.ndarray:
    """U with U'U the covariance, which may be singular."""
    std = np.sqrt(covariance.diagonal().clip(0))
    scale = np.where(std > 0, std, 1)
    sizes, directions = np.linalg.eigh(covariance / scale / scale[:, None])
    return (directions * np.sqrt(sizes.clip(0))).T * std
