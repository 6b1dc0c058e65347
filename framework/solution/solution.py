"""A solved economy and the questions that it answers."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Protocol

import numpy as np
from attrs import frozen

from framework.errors import ModelError, listing, warn
from framework.modelling.expressions import text
from framework.modelling.symbols import dated, shift
from framework.numbers import is_finite, is_number
from framework.solution import labelled
from framework.solution import units as reporting
from framework.solution.growth import path_with_trend, response_with_trend
from framework.solution.paths.schedule import Schedule, shock_table
from framework.solution.perturbation.constraint_violations import violations
from framework.solution.perturbation.first_order import FirstOrder
from framework.solution.perturbation.moments import Process
from framework.solution.perturbation.volatility import volatility_note
from framework.system.display import solution_html
from framework.system.function import Array, Indices
from framework.system.model import magnitudes, shock_factor
from framework.system.system import System

if TYPE_CHECKING:
    from pandas import DataFrame, Series

Names = Sequence[str] | None


class Moments(Protocol):
    """Where second moments come from: a linear or pruned process, or a sample."""

    @property
    def drifting(self) -> Array: ...

    def autocovariances(self, lags: int) -> list[Array]: ...


@frozen(eq=False, repr=False)
class Solution:
    """The first-order solution around the steady state.

    `units="level"` gives plain deviations. `units="percent"` gives percent of the steady state, or points for rates
    and for variables whose steady state is zero. `hp` is the smoothing weight of a Hodrick-Prescott filter.
    """

    _system: System
    _point: Array
    _rule: FirstOrder

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables, as in the columns of a result."""
        return tuple(self._names(self._system.shown))

    @property
    def shocks(self) -> tuple[str, ...]:
        """The names of the shocks."""
        return tuple(self._system.shock_index)

    @property
    def steady_state(self) -> "Series":
        """The steady state by variable."""
        return labelled.series(self._levels[self._system.shown], self.variables, "steady state")

    @property
    def parameters(self) -> "Series":
        """Every parameter, calibrated ones included."""
        return parameter_values(self._system, self._point)

    @property
    def roots(self) -> Array:
        """The moduli of the solution's roots, largest first."""
        return np.sort(np.abs(np.linalg.eigvals(self._rule.transition[self._rule.states])))[::-1]

    def decision_rule(self) -> "DataFrame":
        """The policy function: a row for each lagged state, as "capital[-1]", and each shock; a column a variable.

        A variable's level is its steady state plus each coefficient times that state's deviation, or that shock.
        """
        return self._terms(np.hstack([self._rule.transition, self._rule.impact]), self._arguments())

    def irf(
        self, shock: str, size: float | None = None, periods: int = 40, units: str = "percent", *, trend: bool = False
    ) -> "DataFrame":
        """The response to one shock in period 1, of `size` in its own units (one standard deviation by default).

        In an economy with a `Trend` it is that of the detrended variables, or with `trend` that of their levels.
        """
        return self._irf_table(shock, size, periods, units, None, trend)

    def simulate(
        self,
        periods: int = 200,
        *,
        seed: int = 0,
        burn: int = 0,
        shocks: Mapping[str, Schedule] | None = None,
        trend: bool = False,
    ) -> "DataFrame":
        """A simulation in levels, from the steady state, after dropping `burn` periods.

        The shocks are random, unless `shocks` gives them by period; each then comes as a surprise. With `trend`,
        the variables grow with the economy's declared trends, which are one just before the first period shown.
        """
        table = self._drawn(periods, seed, burn, shocks)
        with np.errstate(over="ignore", invalid="ignore"):
            deviations = self._path(table)
        if not np.isfinite(deviations).all():
            raise ModelError("The simulation is too large to represent.")
        self._warn_of_violations(deviations, table, burn + 1)
        return self._simulated(deviations[burn:], trend)

    def mean(self) -> "Series":
        """Unconditional means in levels: at first order, the steady state."""
        return self.steady_state.rename("mean")

    def std(self, *, hp: float | None = None, units: str = "level") -> "Series":
        """Theoretical standard deviations. One that a unit root leaves undefined is infinite, with a warning."""
        shown, process = self._system.shown, self._process(hp)
        std = np.where(process.drifting, np.inf, np.sqrt(process.autocovariances(0)[0].diagonal().clip(0)))
        if drifting := self._names(shown[process.drifting[shown]]):
            warn(f"A unit root leaves the moments of {listing(drifting)} undefined. HP-filtered moments may exist.")
        return labelled.series((std * self._scale(units))[shown], self._names(shown), "std")

    def correlation(self, variables: Names = None, *, hp: float | None = None) -> "DataFrame":
        """Correlations; by default of all variables whose variance is finite and not zero."""
        process = self._process(hp)
        covariance = process.autocovariances(0)[0]
        chosen = self._varying(variables, process, covariance.diagonal())
        std, names = np.sqrt(covariance.diagonal()[chosen]), self._names(chosen)
        values = (covariance[np.ix_(chosen, chosen)] / np.outer(std, std)).clip(-1, 1)
        return labelled.table(values, names, names, ("variable", "with"))

    def autocorrelation(self, variables: Names = None, *, lags: int = 5, hp: float | None = None) -> "DataFrame":
        """Variables by lags 1..lags."""
        process, lags = self._process(hp), labelled.count("lags", lags, width=len(self._system.names) ** 2)
        variance, *rest = (matrix.diagonal() for matrix in process.autocovariances(lags))
        chosen = self._varying(variables, process, variance)
        values = np.array(rest).T[chosen] / variance[chosen, None]
        return labelled.table(values, self._names(chosen), range(1, lags + 1), ("variable", "lag"))

    def variance_decomposition(
        self, variables: Names = None, *, horizon: int | None = None, hp: float | None = None
    ) -> "DataFrame":
        """Each shock's share, in percent, of the variance or of the forecast error `horizon` periods ahead.

        Correlated shocks are made orthogonal in the order of their declaration.
        """
        process: Process | None = None
        if horizon is None:
            process = self._linear_process(hp)
            parts = process.variances_by_shock()
        elif hp is not None:
            raise ModelError("A forecast error has no HP filter: give horizon or hp, not both.")
        else:
            parts = np.zeros_like(self._rule.impact)
            response = self._rule.impact @ shock_factor(self._system, self._point)
            for _ in range(labelled.count("horizon", horizon, width=max(parts.size, 1))):
                with np.errstate(over="ignore", invalid="ignore"):
                    parts, response = parts + response**2, self._rule.transition @ response[self._rule.states]
            if not np.isfinite(parts).all():
                raise ModelError("The variances are too large to represent.")
        chosen = self._varying(variables, process, parts.sum(axis=1))
        shares = 100 * (parts[chosen] / parts[chosen].sum(axis=1, keepdims=True))
        return labelled.table(shares, self._names(chosen), list(self._system.shock_index), ("variable", "shock"))

    def __repr__(self) -> str:
        system = self._system
        return f"<{type(self).__name__}: {len(system.shown)} variables, {len(system.shocks)} shocks>"

    def _repr_html_(self) -> str:
        return solution_html(type(self).__name__, self._system, self._point)

    @property
    def _levels(self) -> Array:
        return self._point[self._system.offset :]

    def _names(self, positions: Indices) -> list[str]:
        return [self._system.names[position] for position in positions]

    def _arguments(self) -> list[str]:
        """What the rule depends on. A helper for a long lag goes by what it stands for."""
        system = self._system
        states = (system.helpers.get(name, dated(name)) for name in self._names(self._rule.states))
        return [*(text(shift(state, -1)) for state in states), *self.shocks]

    def _terms(self, coefficients: Array, terms: Sequence[str]) -> "DataFrame":
        return labelled.table(coefficients[self._system.shown].T + 0.0, terms, self.variables, ("term", "variable"))

    def _path(self, shocks: Array) -> Array:
        """Deviations from the steady state, periods by variables."""
        return self._rule.path(shocks)

    def _response(self, shocks: Array) -> Array:
        """What `shocks` add to the expected path."""
        return self._rule.path(shocks)

    def _drawn(self, periods: int, seed: int, burn: int, shocks: Mapping[str, Schedule] | None) -> Array:
        """The shocks of a simulation, periods by shocks."""
        system = self._system
        periods, burn = labelled.count("periods", periods), labelled.count("burn", burn, least=0)
        total = labelled.count("periods", periods + burn, width=len(system.names))
        if shocks is None:
            random = np.random.default_rng(labelled.count("seed", seed, least=0, width=0))
            table = random.standard_normal((total, len(system.shocks))) @ shock_factor(system, self._point).T
        else:
            table = np.pad(shock_table(system, shocks, periods), ((burn, 0), (0, 0)))
        return table

    def _first_order(self) -> "Solution":
        return Solution(self._system, self._point, self._rule)

    def _std(self, shock: str) -> float:
        return float(self._point[self._system.std_slots[self._system.shock(shock)]])

    def _struck(self, shock: str, size: float | None, periods: int, past: Array | None) -> tuple[Array, Array]:
        """The shocks of the `past` and of the `periods` after it: without the impulse, and with it."""
        system, number = self._system, self._system.shock(shock)
        if size is not None and not is_finite(size):
            raise ModelError(f"The size of a shock must be a finite number, but is {size!r}.")
        calm = np.zeros((labelled.count("periods", periods, width=len(system.names)), len(system.shocks)))
        calm = calm if past is None else np.vstack([past, calm])
        shocks = calm.copy()
        shocks[-int(periods), number] = self._std(shock) if size is None else size
        return calm, shocks

    def _irf(
        self, shock: str, size: float | None, periods: int, units: str, past: Array | None = None, trend: bool = False
    ) -> Array:
        """`irf` without labels. `past` holds the shocks that came before, periods by shocks."""
        (calm, shocks), start = self._struck(shock, size, periods, past), 0 if past is None else len(past)
        with np.errstate(over="ignore", invalid="ignore"):
            without, deviations = self._response(calm) if start else 0, self._response(shocks)
            response = self._reported((deviations - without)[start:], units, trend)
        if not np.isfinite(response).all():
            raise ModelError(f"The response to {shock} of size {size!r} is too large to represent.")
        self._warn_of_violations(deviations, shocks, start + 1)
        self._warn_of_volatility(shock)
        return response

    def _irf_table(
        self, shock: str, size: float | None, periods: int, units: str, past: Array | None, trend: bool
    ) -> "DataFrame":
        return self._labelled(self._irf(shock, size, periods, units, past, trend), units)

    def _reported(self, response: Array, units: str, trend: bool) -> Array:
        response = response_with_trend(self._system, self._point, response, units) if trend else response
        return (response * self._scale(units))[:, self._system.shown]

    def _simulated(self, deviations: Array, trend: bool) -> "DataFrame":
        path = self._levels + deviations
        path = path_with_trend(self._system, self._point, path) if trend else path
        return labelled.by_period(path[:, self._system.shown], self.variables)

    def _warn_of_volatility(self, shock: str) -> None:
        if note := volatility_note(self._system, self._point, self._rule, shock):
            warn(note)

    def _warn_of_violations(self, deviations: Array, shocks: Array, first: int) -> None:
        if found := violations(self._system, self._point, deviations, shocks, first):
            advice = (
                "Perturbation ignores this; economy.transition respects it, and so does "
                "economy.solve(occasionally_binding=True), or --occasionally-binding on the command line."
            )
            warn(" ".join([*found, advice]))

    def _labelled(self, response: Array, units: str) -> "DataFrame":
        result = labelled.by_period(response, self.variables)
        result.attrs["units"] = labelled.Labels(self._unit_names(units))
        return result

    def _scale(self, units: str) -> Array:
        return reporting.scale(self._system, self._levels, units)

    def _unit_names(self, units: str) -> dict[str, str]:
        known = reporting.names(self._system, self._levels, units)
        return {name: known[name] for name in self.variables}

    def _process(self, hp: float | None) -> Moments:
        return self._linear_process(hp)

    def _linear_process(self, hp: float | None) -> Process:
        process = self._rule.process(shock_factor(self._system, self._point))
        return process if hp is None else process.hp_cycle(smoothing(hp))

    def _varying(self, variables: Names, process: Moments | None, variance: Array) -> Indices:
        """The variables asked for, or all that have ratios of moments."""
        drifting = np.zeros(len(variance), dtype=bool) if process is None else process.drifting
        relative = np.sqrt(variance.clip(0)) / magnitudes(self._system, self._point)[self._system.offset :]
        still = relative <= 1e-10 * min(relative.max(), 1)
        if variables is None:
            shown = self._system.shown
            return shown[~(drifting | still)[shown]]
        names = [variables] if isinstance(variables, str) else variables
        chosen = np.array([self._system.variable(name) for name in names], dtype=np.intp)
        for undefined, reason in ((drifting, "a unit root"), (still, "no variance at this order")):
            if undefined[chosen].any():
                raise ModelError(f"This is undefined for {listing(self._names(chosen[undefined[chosen]]))}: {reason}.")
        return chosen


def smoothing(hp: object) -> float:
    if not (is_number(hp) and 0 < float(hp) <= 1e9):
        raise ModelError(f"hp is a smoothing weight above 0 and at most 1e9, such as 1600, but is {hp!r}.")
    return float(hp)


def parameter_values(system: System, point: Array) -> "Series":
    """Those that have a value, by full name."""
    known = {p.name: x for p, x in zip(system.parameters, point, strict=False) if not p.hidden and not math.isnan(x)}
    return labelled.series(list(known.values()), list(known), "value", "parameter")
