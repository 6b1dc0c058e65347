"""Forecasts with fans, free or conditional on the paths of some variables.

At given parameters the future is linear in z = (the last state, the shocks to come), which is normal. Conditions are
linear too, C z = r, and are met by the smallest move in the metric V of what may move (Waggoner and Zha):

    z + V C' (C V C')⁻¹ (r - C z).

With V the covariance of z, this is z's conditional distribution. With V that of some shocks alone, those shocks do
the steering and the rest keep their distribution. Over posterior draws the forecast is a mixture of normals, whose
quantiles are solved for, not simulated. A variable that is observed in logs is normal in logs.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from framework.errors import ModelError, listing
from framework.estimation.kalman import covariance_root
from framework.estimation.postestimation import bands
from framework.estimation.postestimation.levels import Levels, unlogged
from framework.numbers import is_number
from framework.solution.growth import Trends
from framework.solution.labelled import count
from framework.solution.perturbation.first_order import FirstOrder, foreseen_path

if TYPE_CHECKING:
    import pandas as pd

    from framework.estimation.likelihood import Likelihood
    from framework.estimation.state_space import Smoothed, StateSpace
    from framework.system.system import System

MAX_PERIODS = 400


class Condition(NamedTuple):
    period: int  # from 0, the first after the sample
    row: int
    value: float


class _Growth(NamedTuple):
    """What declared trends add to a forecast: their usual growth, and the lasting effect of unusual growth."""

    usual: np.ndarray  # periods x variables
    drift: np.ndarray  # the same for variables that are logarithms, to which it is added
    paces: np.ndarray
    loadings: np.ndarray  # variables x trends

    @classmethod
    def of(cls, likelihood: Likelihood, space: StateSpace, periods: int) -> _Growth:
        """A series that was observed without its trend, or without its mean growth, gets that from the data."""
        system = likelihood.model.system
        trends = system.derived(Trends)
        if not len(trends.paces) or space.point is None:
            usual = np.ones((periods, len(space.steady)))
            return cls(usual, 0 * usual, trends.paces[:0], np.zeros((len(space.steady), 0)))
        (usual, drift), loadings = trends.usual(space.point, periods), trends.loadings(space.point).T
        kept = np.ones(len(space.steady), dtype=bool)
        kept[space.observed] = loadings[space.observed] = False
        for each in {x.observable.variable: x.observable for x in reversed(likelihood._readings)}.values():
            loadings[system.index[each.variable]] *= each.growth
            kept[system.index[each.variable]] &= each.growth and not (each.demean or each.hp)
        return cls(usual**kept, drift * kept, trends.paces, loadings)

    def added(self, deviations: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        total: Any = 0
        for now in deviations:
            total = total + now[self.paces]
            yield now + self.loadings @ total


def forecast_bands(
    likelihood: Likelihood,
    spaces: Sequence[StateSpace],
    data: pd.DataFrame,
    periods: int,
    *,
    given: Mapping[str, Any] | None,
    announced: Mapping[str, Any] | None,
    shocks: bands.Names,
    variables: bands.Names,
    quantiles: Iterable[float],
) -> pd.DataFrame:
    """The variables in levels over the periods that follow the data. Declared trends are one in the last of those."""
    import pandas as pd

    check_horizon(periods)
    system = likelihood.model.system
    levels, names = bands.probabilities(quantiles), bands.chosen_variables(system, variables)
    future = pd.Index([data.index[-1] + step for step in range(1, periods + 1)], name="period")
    conditions = _conditions("given", {} if given is None else given, system.variable, future)
    known = _conditions("announced", {} if announced is None else announced, system.shock, future, beyond=True)
    if shocks is not None and not conditions:
        raise ModelError("`shocks` names the shocks that bring about the path in `given`, but no path is given.")
    steering = None if shocks is None else [system.shock(x) for x in ([shocks] if isinstance(shocks, str) else shocks)]
    rows = [system.index[name] for name in names]
    moments = []
    for space in spaces:
        smoothed = space.smooth(data.to_numpy())
        units = Levels.of(space, smoothed, likelihood._readings, periods)
        growth = _Growth.of(likelihood, space, periods)
        usual = growth.usual
        targets = [
            Condition(
                period, row, units.deviation(len(data) + period, row, value / usual[period, row], system.names[row])
            )
            for period, row, value in conditions
        ]
        foreseen = growth.drift + np.array(list(growth.added(_foreseen(system, space, known, periods))))
        mean, std = _moments(space, smoothed, foreseen, future, targets, steering, growth)
        mean, factor = units.linear(mean, len(data)), np.where(units.logged, 1, usual)
        mean = mean * factor + np.log(usual / factor)
        moments.append((mean[:, rows], (units.scale * std * factor)[:, rows]))
    (means, stds), logged = np.stack(moments, axis=1), units.logged[rows]
    fan = unlogged(mixture_quantiles(means, stds, levels), logged)
    return bands.band_table(unlogged(means, logged).mean(axis=0), fan, levels, future, names)


def check_horizon(periods: int) -> None:
    if count("The number of periods to forecast", periods) > MAX_PERIODS:
        raise ModelError(f"A forecast runs for at most {MAX_PERIODS} periods, not {periods}.")


def _conditions(
    option: str, given: Mapping[str, Any], find: Callable[[str], int], future: pd.Index, *, beyond: bool = False
) -> list[Condition]:
    """The values of some paths. A list may go on `beyond` the forecast."""
    if not hasattr(given, "items"):
        kind, example = ("shock", '"e_oil": [0, 0.1]') if beyond else ("variable", '"output": [1.0, None, 1.1]')
        raise ModelError(f"`{option}` holds a path by {kind}, such as {{{example}}}, not {given!r}.")
    positions = {str(period): number for number, period in enumerate(future)}
    conditions = []
    for name, path in given.items():
        row = find(name)
        if hasattr(path, "items"):
            if outside := [period for period, _ in path.items() if str(period) not in positions]:
                raise ModelError(
                    f"{name} is given for {outside[0]}, but the forecast is of {future[0]} to {future[-1]}."
                )
            steps = [(positions[str(period)], value) for period, value in path.items()]
        else:
            steps = list(enumerate(path if np.ndim(path) else [path]))
        if len(steps) > len(future) and not beyond:
            raise ModelError(f"The path of {name} has {len(steps)} periods, but the forecast only {len(future)}.")
        for period, value in steps:
            if value is not None and not (is_number(value) and not math.isinf(value)):
                raise ModelError(f"The path of {name} holds {value!r}. Give numbers, and None for a free period.")
            if value is not None and not math.isnan(value):
                conditions.append(Condition(period, row, float(value)))
    return sorted(conditions)


def _foreseen(system: System, space: StateSpace, known: list[Condition], periods: int) -> np.ndarray:
    """The path that the drift and the announced shocks bring about from the steady state."""
    path = space.path(np.zeros((periods, len(space.shocks))))
    if known and space.point is not None:
        shocks = np.zeros((max(periods, known[-1].period + 1), len(space.shocks)))
        for period, shock, value in known:
            shocks[period, shock] = value
        rule = FirstOrder(space.states, space.transition, space.impact)
        path += foreseen_path(system, space.point, rule, shocks)[:periods]
    return path


def _moments(
    space: StateSpace,
    smoothed: Smoothed,
    foreseen: np.ndarray,
    future: pd.Index,
    conditions: list[Condition],
    steering: list[int] | None,
    growth: _Growth,
) -> np.ndarray:
    """The means and standard deviations of the deviations, to which the conditions refer: 2 x periods x variables."""
    from scipy.linalg import block_diag

    periods = len(future)
    # z = law @ (1, u) with u standard normal, so the first column is the mean.
    factor = block_diag(covariance_root(smoothed.final_covariance).T, *[covariance_root(space.covariance).T] * periods)
    mean = np.r_[smoothed.variables[-1, space.states], np.zeros(periods * len(space.shocks))]
    law = np.column_stack([mean, factor])
    if conditions:
        free = factor
        if steering is not None:
            chosen = np.isin(np.arange(len(space.shocks)), steering)
            root = covariance_root(space.covariance * np.outer(chosen, chosen)).T
            free = block_diag(0 * smoothed.final_covariance, *[root] * periods)
        slopes = list(growth.added(_walk(space, np.eye(len(law)), conditions[-1].period + 1)))
        c = np.array([slopes[period][row] for period, row, _ in conditions])
        shortfall = -c @ law
        shortfall[:, 0] += [value - foreseen[period, row] for period, row, value in conditions]
        law = law + free @ _smallest_move(
            c @ free, shortfall, np.linalg.norm(c @ factor, axis=1), conditions, space, future
        )
    pairs = [
        (sure + x[:, 0], np.linalg.norm(x[:, 1:], axis=1))
        for sure, x in zip(foreseen, growth.added(_walk(space, law, periods)), strict=True)
    ]
    return np.stack(pairs, axis=1)


def _smallest_move(
    reach: np.ndarray,
    shortfall: np.ndarray,
    spread: np.ndarray,
    conditions: list[Condition],
    space: StateSpace,
    future: pd.Index,
) -> np.ndarray:
    """The shortest u with reach @ u = shortfall. Each condition must keep a share of its spread that can be steered."""
    q, r = np.linalg.qr(reach.T)
    own = np.r_[np.abs(r.diagonal()), np.zeros(len(reach) - len(r))]
    # Rounding leaves a settled variable a standard deviation of about 1e-8 of its usual one.
    usual = np.linalg.norm(space.impact @ covariance_root(space.covariance).T, axis=1).max()
    if (stuck := np.flatnonzero(own <= 1e-6 * np.maximum(spread, 1e-2 * usual))).size:
        period, row, _ = conditions[stuck[0]]
        others = listing(dict.fromkeys(space.variables[each.row] for each in conditions[: stuck[0]]))
        raise ModelError(
            f"{space.variables[row]} cannot be set in {future[period]}: the shocks that may move do not reach it"
            f"{f', once the earlier conditions on {others} are met' if others else ''}. "
            "Leave that period free, or allow more shocks."
        )
    return q @ np.linalg.solve(r.T, shortfall)


def _walk(space: StateSpace, z: np.ndarray, periods: int) -> Iterator[np.ndarray]:
    """Each period's deviations, for every column of z."""
    state, shocks = np.split(z, [len(space.states)])
    for now in shocks.reshape(-1, len(space.shocks), z.shape[1])[:periods]:
        deviations = space.transition @ state + space.impact @ now
        state = deviations[space.states]
        yield deviations


def mixture_quantiles(means: np.ndarray, stds: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """By bisection between the least and the greatest of the draws' own quantiles."""
    from scipy.special import ndtr, ndtri

    found, stds = [], np.maximum(stds, 1e-150)
    for level in levels:
        own = means + ndtri(level) * stds
        low, high = own.min(axis=0), own.max(axis=0)
        for _ in range(24 if len(means) > 1 else 0):
            middle = (low + high) / 2
            short = ndtr((middle - means) / stds).mean(axis=0) < level
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        found.append((low + high) / 2)
    return np.array(found)
