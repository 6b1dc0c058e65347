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


@frozen(eq=False)
class Smoothed:
    """Expectations given the whole sample. Variables are deviations from the steady state."""

    variables: np.ndarray  # periods x variables
    shocks: np.ndarray  # periods x shocks
    errors: np.ndarray  # periods x observed series
    initial: np.ndarray  # the states before the first period
    final_covariance: np.ndarray  # of the states in the last period


class _Step(NamedTuple):
    """One period of the filter, in which the series `seen` have the forecast covariance L L'."""

    seen: np.ndarray
    factor: np.ndarray  # L
    surprise: np.ndarray  # L^-1 (y - forecast)
    gain: np.ndarray  # the covariance of the surprise and the states
    covariance: np.ndarray  # of the states, given this period and those before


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
        for t, step in enumerate(self._filter(y, self.first_covariance())):
            if t >= presample:
                total += len(step.seen) * np.log(2 * np.pi) + step.surprise @ step.surprise
                total += 2 * np.log(step.factor.diagonal()).sum()
        return float(-total / 2)

    def smooth(self, y: ArrayLike) -> Smoothed:
        """Durbin and Koopman's disturbance smoother, which inverts no covariance of the states.

        With [y; s](t) = W s(t-1) + w(t), let q(t) be the slope of the log-likelihood in the mean of w(t). Whatever
        enters through w(t) has the expectation Cov(it, w(t)) q(t). A wide start here means s(0) ~ N(0, 10 I).
        """
        w, v = self._joint()
        series = len(self.observed)
        before = WIDE * np.eye(len(self.states)) if self.start == "wide" else self._stationary()
        steps = list(self._filter(y, w @ before @ w.T + v))
        slopes, ahead = np.zeros((len(steps), len(w))), np.zeros(len(self.states))
        for slope, step in zip(slopes[::-1], steps[::-1], strict=True):
            slope[step.seen] = np.linalg.solve(step.factor.T, step.surprise - step.gain @ ahead)
            slope[series:] = ahead
            ahead = slope @ w
        shocks, initial = slopes @ self.impact[self._rows] @ self.covariance, before @ ahead
        final = steps[-1].covariance if steps else before
        return Smoothed(self.path(shocks, initial), shocks, slopes[:, :series] * self.noise, initial, final)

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
        w, v = self._joint()
        series = len(self.observed)
        block = (w @ self._stationary() @ w.T + v)[:, :series]
        covariances = []
        for _ in range(lags + 1):
            covariances.append(block[:series])
            block = w @ block[series:]
        return self.steady[self.observed], np.array(covariances)

    def first_covariance(self) -> np.ndarray:
        """That of [y; s](1), which the filter starts from. In a wide start the variables in it are independent."""
        if self.start == "wide":
            rows = self._rows
            return WIDE * (rows[:, None] == rows) + np.diag(np.pad(self.noise, (0, len(self.states))))
        w, v = self._joint()
        return w @ self._stationary() @ w.T + v

    @property
    def _rows(self) -> np.ndarray:
        return np.concatenate([self.observed, self.states])

    def _joint(self) -> tuple[np.ndarray, np.ndarray]:
        """W and V in [y; s](t) = W s(t-1) + w(t), w ~ N(0, V)."""
        impact = self.impact[self._rows]
        v = impact @ self.covariance @ impact.T
        v[np.diag_indices(len(self.observed))] += self.noise
        return self.transition[self._rows], v

    def _stationary(self) -> np.ndarray:
        """The covariance of the states. Unit roots that no observed series sees, such as a price level, start at 0."""
        from scipy.linalg import matrix_balance, schur

        if not len(self.states):
            return np.zeros((0, 0))
        # In balanced units, so that small variances keep their digits beside large ones.
        motion, (scale, _) = matrix_balance(self.transition[self.states], permute=False, separate=True)
        form, basis, trends = schur(motion, sort=lambda real, imaginary: np.hypot(real, imaginary) > UNIT_ROOT)
        seen = self.transition[self.observed] * scale
        drifting = np.abs(seen @ basis[:, :trends]).sum(axis=1) > 1e-8 * np.abs(seen).sum(axis=1)
        if drifting.any():
            raise DataError(
                f"The model gives {listing(self.variables[i] for i in self.observed[drifting])} a unit root, so the "
                'filter has no stationary distribution to start from. Observe the growth rate, or use start="wide".'
            )
        impact = self.impact[self.states] / scale[:, None]
        if trends:
            motion, basis = form[trends:, trends:], basis[:, trends:]
            impact = basis.T @ impact
        p = _lyapunov(motion, impact @ self.covariance @ impact.T)
        return scale[:, None] * (basis @ p @ basis.T if trends else p) * scale

    def _filter(self, y: ArrayLike, first: np.ndarray) -> Iterator[_Step]:
        """Each period's step, given the covariance of [y; s](1)."""
        from scipy.linalg.lapack import dpotrf, dtrtrs

        series = len(self.observed)
        y = np.asarray(y, dtype=float)
        if y.ndim != 2 or y.shape[1] != series:
            raise DataError(f"The data have the shape {y.shape}, but periods by {series} series were expected.")
        w, v = self._joint()
        mean, joint, floor = np.zeros(len(w)), first, SINGULAR * first.diagonal()
        for t, row in enumerate(y - self.steady[self.observed]):
            seen = np.flatnonzero(~np.isnan(row))
            block = joint[seen]
            factor, solved = block[:, seen], np.column_stack([row[seen] - mean[seen], block[:, series:]])
            if len(seen):
                factor, failed = dpotrf(factor, lower=True)
                sound = factor.diagonal() ** 2 > floor[seen]
                if failed:
                    sound[failed - 1 :] = False
                if not sound.all():
                    raise self._singular(t, seen[: np.argmin(sound) + 1], joint)
                solved = dtrtrs(factor, solved, lower=True)[0]
            surprise, gain = solved[:, 0], solved[:, 1:]
            covariance = joint[series:, series:] - gain.T @ gain
            covariance = (covariance + covariance.T) / 2
            yield _Step(seen, factor, surprise, gain, covariance)
            mean, joint = w @ (mean[series:] + surprise @ gain), w @ covariance @ w.T + v

    def _singular(self, t: int, seen: np.ndarray, joint: np.ndarray) -> DataError:
        """Name the series that leave the last of `seen` no variance of its own."""
        others, last = seen[:-1], seen[-1]
        weights = np.linalg.solve(joint[np.ix_(others, others)], joint[others, last])
        shares = np.abs(weights) * np.sqrt(joint.diagonal()[others])
        tied = [self.variables[i] for i in self.observed[others[shares > 1e-4 * shares.max(initial=0)]]]
        sources = [listing(tied)] * bool(tied) + ["earlier data"] * (t > 0)
        cause = f"follows exactly from {' and '.join(sources)}" if sources else "is moved by no shock"
        return DataError(
            f"Stochastic singularity: in period {t + 1} the model's {self.variables[self.observed[last]]} {cause}. "
            "Drop a series, give it a measurement error, or add a shock."
        )


def _lyapunov(a: np.ndarray, q: np.ndarray) -> np.ndarray:
    """P = a P a' + q for a stable a, column by column in its Schur form (Kitagawa), and refined once."""
    from scipy.linalg import schur
    from scipy.linalg.lapack import ztrtrs

    if not len(a):
        return q
    form, basis = schur(a, output="complex")
    identity, p = np.eye(len(a)), np.zeros_like(q)
    for _ in range(2):
        x = basis.conj().T @ (q + a @ p @ a.T - p) @ basis
        for j in reversed(range(len(a))):
            known = x[:, j] + form @ (x[:, j + 1 :] @ form[j, j + 1 :].conj())
            x[:, j] = ztrtrs(identity - form[j, j].conj() * form, known)[0]
        p = p + (basis @ x @ basis.conj().T).real
    return (p + p.T) / 2
