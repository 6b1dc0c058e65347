"""Recover the shocks from data, period by period: the inversion filter (Cuba-Borda, Guerrieri, Iacoviello and Zhong).

The economy starts in its steady state. Under a sequence of regimes the observed series are a + J u, in standardised
shocks u, so with as many series as shocks u = J⁻¹(data - a), and the data have the density φ(u)/|det J|. The regimes
are guessed and verified together with u. Where det J changes its sign with the regimes, as when a shock's effect is
reversed at a zero bound, several u give the same data. Their densities add, and the likeliest is carried forward.

A series that is missing, or that sits on its bound, leaves a direction of u unknown. That is set to its expectation,
and a series on its bound counts with the probability of being there, as in a Tobit model.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np
from attrs import frozen

from framework.errors import DataError, PathError, listing
from framework.solution.piecewise.regimes import Departures, Plan, Regimes
from framework.solution.piecewise.simulation import Unsettled, binding, search, settle
from framework.system.function import Array, Indices

_ON_BOUND = 1e-9  # the distance from a bound, against the variable's size, that is only rounding
_SPELLS = (1, 2, 3, 4, 6, 8, 12, 16)  # the lengths from which other shocks that give the same data are sought


@frozen(eq=False)
class Inverted:
    """Each by period."""

    shocks: Array
    binding: Array
    log_densities: Array


def invert(regimes: Regimes, factor: Array, observed: Indices, data: Array, dates: Sequence[object] = ()) -> Inverted:
    """`data` are deviations from the steady state, with NaN for gaps, and `factor` that of the shocks' covariance."""
    factor, names = factor[:, factor.any(axis=0)], [regimes.system.names[position] for position in observed]
    if len(observed) != factor.shape[1]:
        raise DataError(
            f"Inversion needs as many series as shocks, but there are {len(observed)} series ({listing(names)}) for "
            f"{factor.shape[1]} shocks. Add or drop series, or set the standard deviation of some shocks to zero."
        )
    period, past = _Period(regimes, factor, observed), regimes.past
    shocks, densities = np.empty((len(data), len(factor))), np.empty(len(data))
    departures, history = 0, []
    for row, values in enumerate(data):
        period.values = values
        when = f"period {dates[row] if len(dates) else row + 1} of the data"
        departures, plan = period.likeliest(departures >> regimes.count, when)
        shocks[row], densities[row] = period.x[len(past) : -1], period.log_density
        period.x[: len(past)] = plan.now[past] @ period.x
        history.append(departures)
    return Inverted(shocks, binding(regimes, history), densities)


class _Period:
    """`wrong` fits the shocks in x to the period's `values` under a plan, and leaves their `log_density`."""

    def __init__(self, regimes: Regimes, factor: Array, observed: Indices) -> None:
        self.regimes, self.factor, self.observed = regimes, factor, observed
        self.x, self.values, self.log_density = np.append(np.zeros(regimes.width - 1), 1), np.empty(0), 0.0
        self._shocks = slice(len(regimes.past), -1)
        self._bounds: dict[Departures, list[tuple[int, int, float, bool]]] = {}
        self._inverses: dict[tuple[Departures, bytes], tuple[Array, Array, Array, float]] = {}
        self._rivals = [spell for constraint in range(regimes.count) for spell in self._folding_spells(constraint)]

    def likeliest(self, guess: Departures, when: str) -> tuple[Departures, Plan]:
        """Leaves the shocks and the density as `wrong` does. `guess` is what agents expected in the period before."""
        regimes = self.regimes
        if not self._rivals:
            return settle(regimes, self.wrong, guess, when)
        tried: dict[Plan, Departures] = {}
        found: dict[Departures, tuple[float, Array, Plan]] = {}

        def wrong(plan: Plan) -> Departures:
            if plan not in tried:
                tried[plan] = self.wrong(plan)
                # Of several equilibria after the same shocks, only the one that a simulation would take counts.
                if (
                    not tried[plan]
                    and settle(regimes, partial(regimes.violated, x=self.x), guess, when)[0] == plan.departures
                ):
                    found[plan.departures] = self.log_density, self.x.copy(), plan
            return tried[plan]

        for start in (guess, 0, *self._rivals):
            with suppress(Unsettled, PathError):
                search(regimes, wrong, start)
        if not found:
            return settle(regimes, self.wrong, guess, when)
        _, self.x[:], plan = max(found.values(), key=lambda each: each[0])
        self.log_density = np.logaddexp.reduce([density for density, *_ in found.values()])
        return plan.departures, plan

    def _folding_spells(self, constraint: int) -> list[Departures]:
        """Spells of this constraint's other regime from today on, if det J changes its sign among them."""
        count = self.regimes.count
        spells = [sum(1 << period * count + constraint for period in range(length)) for length in _SPELLS]
        plans = filter(None, map(self.regimes.plan, [0, *spells]))
        signs = {np.linalg.slogdet(plan.now[self.observed, self._shocks] @ self.factor)[0] for plan in plans}
        return spells if signs >= {-1, 1} else []

    def wrong(self, plan: Plan) -> Departures:
        informative, censored = ~np.isnan(self.values), []
        for constraint, series, bound, held in self._bounds_near(plan.departures & (1 << self.regimes.count) - 1):
            if math.isnan(value := self.values[series]):
                continue
            if held != (abs(value - bound) <= _ON_BOUND * self.regimes.units[self.observed[series]]):
                return 1 << constraint
            if held:
                informative[series] = False
                censored.append(constraint)
        seen, undo, unknown, constant = self._inverse(plan, informative)
        x = self.x
        x[self._shocks] = 0
        u = undo @ (self.values[informative] - seen @ x)
        x[self._shocks], self.log_density = self.factor @ u, constant - u @ u / 2
        for constraint in censored:
            from scipy.special import log_ndtr

            slopes = plan.margins[constraint, self._shocks] @ unknown
            if (spread := math.sqrt(slopes @ slopes)) > 1e-12:
                distance = plan.margins[constraint] @ x / spread
                self.log_density += (chance := log_ndtr(distance))
                x[self._shocks] += unknown @ slopes / spread * np.exp(-(distance**2) / 2 - chance) / math.sqrt(math.tau)
        return self.regimes.violated(plan, x)

    def _bounds_near(self, now: Departures) -> list[tuple[int, int, float, bool]]:
        """Each constraint that can hold a series on a bound: that series, the bound, and whether this regime does."""
        if now not in self._bounds:
            here = self.regimes.pinned(now)
            self._bounds[now] = [
                (constraint, series, (here | there)[variable], variable in here)
                for constraint in range(self.regimes.count)
                for there in [self.regimes.pinned(now ^ 1 << constraint)]
                for series, variable in enumerate(self.observed)
                if (variable in here) != (variable in there)
            ]
        return self._bounds[now]

    def _inverse(self, plan: Plan, informative: Array) -> tuple[Array, Array, Array, float]:
        """The series' rows of the plan, J⁻¹, the directions of the shocks that J misses, and the density's constant."""
        if (key := (plan.departures, informative.tobytes())) not in self._inverses:
            seen = plan.now[self.observed[informative]]
            effects = seen[:, self._shocks] @ self.factor
            sizes = np.abs(effects).max(axis=1, initial=0).clip(1e-6 * self.regimes.units[self.observed[informative]])
            left, strengths, right = np.linalg.svd(effects / sizes[:, None])
            if strengths.min(initial=1) < 1e-9:
                tied = self.observed[informative][np.abs(left[:, -1]) > 1e-6]
                names = listing(self.regimes.system.names[position] for position in tied)
                if not plan.departures:
                    raise DataError(f"The shocks cannot be recovered: on impact they do not move {names} freely.")
                raise Unsettled(f"no shock moves {names} freely once {{}} changes its regime {{when}}", plan.departures)
            undo = right[: len(seen)].T / strengths @ left.T / sizes
            constant = -np.log(strengths * sizes * math.sqrt(math.tau)).sum()
            self._inverses[key] = seen, undo, self.factor @ right[len(seen) :].T, constant
        return self._inverses[key]
