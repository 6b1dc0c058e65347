"""A solved economy as its observer sees it: its likelihood, its smoother and its moments."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike

from framework.errors import DataError, listing
from framework.estimation.kalman import Filter, SingularForecast, covariance_root
from framework.estimation.starts import WIDE, Fit, Paths, Stationary, UnitRoots, spanned, stationary

__all__ = ["Smoothed", "StateSpace"]

SINGULAR = 1e-12  # a series is redundant once its forecast variance falls to this share of its first one
ROUNDING = 1e-12  # or once its forecast error falls to this share of its level, or of 1

Innovations = Callable[[Filter], tuple[np.ndarray, np.ndarray]]


@frozen(eq=False)
class Smoothed:
    """Expectations given the whole sample. Variables are deviations from the steady state."""

    variables: np.ndarray  # periods x variables
    shocks: np.ndarray  # periods x shocks
    errors: np.ndarray  # periods x observed series
    initial: np.ndarray  # the states before the first period
    final_covariance: np.ndarray  # of the states in the last period


class Before(NamedTuple):
    """s(0), less its mean: a root of its covariance, and the directions of which nothing is known."""

    root: np.ndarray
    diffuse: np.ndarray


@frozen(eq=False, slots=False)
class StateSpace:
    """x(t) = steady + drift + transition s(t-1) + impact e(t),  s(t) = (x(t) - steady)[states],  e ~ N(0, covariance),

    y(t) = x(t)[observed] + trend (origin + t - 1) + u(t),   u ~ N(0, diag(noise)),   t = 1, 2, ...

    Data y have a row per period and a column per observed series, with NaN for gaps. `drift` and `trend` are None where
    the model has none. `sources` gives, for each series, the variable that it equals but for a constant. The series
    that are `demeaned` or `detrended` have lost the mean, or the whole, of what drift and trend add to them.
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
    drift: np.ndarray | None = field(default=None, kw_only=True)
    trend: np.ndarray | None = field(default=None, kw_only=True)
    origin: np.ndarray | float = field(default=1.0, kw_only=True)
    demeaned: np.ndarray | bool = field(default=False, kw_only=True)
    detrended: np.ndarray | bool = field(default=False, kw_only=True)
    point: np.ndarray | None = field(default=None, kw_only=True)  # the parameters and the steady state
    sources: np.ndarray | None = field(default=None, kw_only=True)

    def log_likelihood(
        self, y: ArrayLike, presample: int = 0, *, innovations: Innovations = Filter.innovations
    ) -> float:
        """log p(y(presample + 1), ..., y(T) | the periods before). A singular forecast raises a DataError."""
        deviations = self.deviations(y)
        try:
            if self.start != "diffuse":
                variances, surprises = innovations(self.filter(deviations))
                skipped = np.count_nonzero(~np.isnan(deviations[:presample]))
                return Fit.of(variances[skipped:], surprises[skipped:]).log_likelihood
            whole, skipped_part = (
                Fit.of(*innovations(self.filter(part, self.before(part)))).log_likelihood if len(part) else 0.0
                for part in (deviations, deviations[:presample])
            )
        except SingularForecast as fault:
            raise self._singular(fault) from None
        return whole - skipped_part

    def smooth(self, y: ArrayLike) -> Smoothed:
        """Durbin and Koopman's disturbance smoother, which inverts no covariance of the states.

        With [y; s](t) = W s(t-1) + w(t), let q(t) be the slope of the log-likelihood in the mean of w(t). Whatever
        enters through w(t) has the expectation Cov(it, w(t)) q(t). A wide start here means s(0) ~ N(0, 10 I).
        """
        w, series, deviations = self.transition[self.rows], len(self.observed), self.deviations(y)
        before = self.before(deviations)
        try:
            steps = list(self.filter(deviations, before).steps())
        except SingularForecast as fault:
            raise self._singular(fault) from None
        surprises = np.vstack([np.empty((0, 1 + before.diffuse.shape[1])), *(step.surprises for step in steps)])
        best, spread = np.hsplit(Fit.of(np.ones(0), surprises).weights, [1])
        slopes, ahead = np.zeros((len(steps), len(w))), np.zeros(len(self.states))
        for slope, step in zip(slopes[::-1], steps[::-1], strict=True):
            slope[step.seen] = np.linalg.solve(step.factor, step.surprises @ best[:, 0] - step.gain @ ahead)
            slope[series:] = ahead
            ahead = slope @ w
        shocks = slopes @ self.impact[self.rows] @ self.covariance
        initial = self.initial_mean + before.diffuse @ best[1:, 0] + before.root.T @ (before.root @ ahead)
        last = np.vstack([steps[-1].rest, (steps[-1].means @ spread).T]) if steps else before.root
        return Smoothed(self.path(shocks, initial), shocks, slopes[:, :series] * self.noise, initial, last.T @ last)

    def path(self, shocks: ArrayLike, initial: ArrayLike | None = None) -> np.ndarray:
        """Deviations of all variables, periods by variable, after `shocks` (periods by shock) from the states s(0)."""
        path = np.asarray(shocks, dtype=float) @ self.impact.T + (0 if self.drift is None else self.drift)
        state = np.zeros(len(self.states)) if initial is None else np.asarray(initial, dtype=float)
        for row in path:
            row += self.transition @ state
            state = row[self.states]
        return path

    def moments(self, lags: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """The mean of the observed series, and Cov(y(t), y(t-k)) for k = 0..lags, measurement error included.

        With a drift or a trend, the mean is that of the first period.
        """
        w, series, root = self.transition[self.rows], len(self.observed), self.root_after(self._stationary_root())
        block = root.T @ root[:, :series]
        covariances = []
        for _ in range(lags + 1):
            covariances.append(block[:series])
            block = w @ block[series:]
        return self.means(1)[0], np.array(covariances)

    # What the filter is made of

    def means(self, periods: int) -> np.ndarray:
        """Of the observed series, with any unit roots starting from the steady state."""
        return self.steady[self.observed] + self.prepared(self._growth(periods))

    def offsets(self, periods: int, ahead: int = 0) -> np.ndarray:
        """y(t) - x(t)[observed] - u(t), over a sample of `periods` and some more `ahead`."""
        total = periods + ahead
        return self.prepared(self._growth(total), periods) - self.mean_path(total)[:, self.observed]

    def prepared(self, paths: np.ndarray, periods: int | None = None) -> np.ndarray:
        """What is left of the series' deterministic paths when means or trends are removed. The map is symmetric."""
        return np.where(self.detrended, 0, paths - paths[:periods].mean(axis=0) * self.demeaned)

    def _growth(self, periods: int) -> np.ndarray:
        paths = self.mean_path(periods)[:, self.observed]
        return paths if self.trend is None else paths + self.trend * self.dates(periods)

    def dates(self, periods: int) -> np.ndarray:
        """What each series' trend is multiplied by, periods by series."""
        return np.arange(periods)[:, None] + self.origin

    def mean_path(self, periods: int) -> np.ndarray:
        """The deviations that the drift alone brings about."""
        if self.drift is None:
            return np.zeros((periods, len(self.steady)))
        return self.path(np.zeros((periods, self.impact.shape[1])), self.initial_mean)

    def deviations(self, y: ArrayLike) -> np.ndarray:
        """The data less their means."""
        y = np.asarray(y, dtype=float)
        if y.ndim != 2 or y.shape[1] != len(self.observed):
            raise DataError(
                f"The data have the shape {y.shape}, but periods by {len(self.observed)} series were expected."
            )
        return y - (self.steady[self.observed] if self.drift is None and self.trend is None else self.means(len(y)))

    def filter(self, deviations: np.ndarray, before: Before | None = None) -> Filter:
        """From s(0) as in `before`, or else from `first_root`."""
        w = self.transition[self.rows]
        first = self.first_root() if before is None else self.root_after(before.root)
        means = np.column_stack([np.zeros(len(w)), *([] if before is None else [w @ before.diffuse])])
        return Filter(w, self.disturbance_root(), first, means, deviations, self.floors(first))

    def before(self, deviations: np.ndarray) -> Before:
        """Of the unit roots, a diffuse start keeps those that these data show. The others start at zero."""
        nothing = np.zeros((len(self.states), 0))
        if self.start != "diffuse":
            wide = np.sqrt(WIDE) * np.eye(len(self.states))
            return Before(wide if self.start == "wide" else self._stationary_root(), nothing)
        seen, (paths, sizes, weights) = ~np.isnan(deviations), self.trend_paths(len(deviations))
        shown = spanned(paths[seen] / sizes[seen][:, None])
        if not shown.size:
            return Before(self.stable_root, nothing)
        # A finite variance on top of an infinite one changes nothing, but it makes the first forecasts regular.
        root = self.root_after(self.stable_root)
        for _ in range(len(shown)):
            root = self.root_after(root[:, len(self.observed) :])
        stds = np.linalg.norm(root[:, : len(self.observed)], axis=0)
        information: Any = np.linalg.qr((paths / np.where(stds > 0, stds, 1)[:, None])[seen] @ shown, mode="r")
        finite = self.unit_roots.basis @ np.linalg.solve(weights, shown) @ np.linalg.inv(information)
        diffuse = self.unit_roots.basis @ np.linalg.qr(weights.T @ shown)[0]
        return Before(np.vstack([self.stable_root, finite.T]), diffuse)

    def trend_paths(self, periods: int) -> Paths:
        """Those of the observed series."""
        impact = self.impact[self.rows] @ covariance_root(self.covariance).T
        return self.unit_roots.paths(self.transition[self.observed], impact, periods)

    @cached_property
    def unit_roots(self) -> UnitRoots:
        return UnitRoots.of(self.transition[self.states])

    @property
    def on_unit_roots(self) -> np.ndarray:
        """Which series have no distribution of their own. Only a diffuse start counts a root that no shock moves."""
        return self.trend_paths(1).values[0].any(axis=1) if self.start == "diffuse" else self.stationary.drifting

    @cached_property
    def stable_root(self) -> np.ndarray:
        """Of the covariance of what is orthogonal to the unit roots."""
        return self.unit_roots.root(self.impact[self.states] @ covariance_root(self.covariance).T)

    @cached_property
    def stationary(self) -> Stationary:
        impact = self.impact[self.states] @ covariance_root(self.covariance).T
        return stationary(self.transition[self.states], impact, self.transition[self.observed])

    @cached_property
    def initial_mean(self) -> np.ndarray:
        """Of s(0). Under a drift, what is stable starts where the drift holds it."""
        if self.drift is None or self.start == "wide":
            return np.zeros(len(self.states))
        return self.unit_roots.mean(self.drift[self.states])

    def first_root(self) -> np.ndarray:
        """U with U'U the covariance of [y; s](1) in a wide or a stationary start."""
        if self.start == "wide":
            return covariance_root(self.wide_covariance())
        return self.root_after(self._stationary_root())

    def wide_covariance(self) -> np.ndarray:
        """That of [y; s](1) in a wide start, where the variables are independent."""
        rows = self.rows if self.sources is None else np.concatenate([self.sources, self.states])
        return WIDE * (rows[:, None] == rows) + np.diag(np.concatenate([self.noise, np.zeros(len(self.states))]))

    def disturbance_root(self) -> np.ndarray:
        """U with U'U the covariance of w(t) in [y; s](t) = W s(t-1) + w(t): shocks, then measurement errors."""
        errors = np.eye(len(self.observed), len(self.rows)) * np.sqrt(self.noise)[:, None]
        return np.vstack([covariance_root(self.covariance) @ self.impact[self.rows].T, errors[self.noise > 0]])

    def floors(self, first_root: np.ndarray | None = None) -> np.ndarray:
        """For each series, the forecast variance that is mere rounding, of its level or also of its first variance."""
        of_level = (ROUNDING * np.maximum(np.abs(self.steady[self.observed]), 1)) ** 2
        if first_root is None:
            return of_level
        return np.maximum(of_level, SINGULAR * (first_root[:, : len(self.observed)] ** 2).sum(axis=0))

    @cached_property
    def rows(self) -> np.ndarray:
        """The variables in [y; s], so that W is transition[rows]."""
        return np.concatenate([self.observed, self.states])

    def root_after(self, root: np.ndarray) -> np.ndarray:
        """That of [y; s](t), given that of s(t-1)."""
        return np.vstack([root @ self.transition[self.rows].T, self.disturbance_root()])

    def _stationary_root(self) -> np.ndarray:
        """Unit roots that no series sees, such as a price level, start at 0."""
        if (drifting := self.stationary.drifting).any():
            raise DataError(
                f"The model gives {listing(self.variables[i] for i in self.observed[drifting])} a unit root, so the "
                "filter has no stationary distribution to start from. Observe the growth rate, or give the call or "
                'the Estimation initial="diffuse".'
            )
        return self.stationary.root

    def _singular(self, fault: SingularForecast) -> DataError:
        """Name the series that leave another no variance of its own."""
        t, seen, factor = fault.period, fault.seen, fault.factor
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
