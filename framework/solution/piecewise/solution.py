"""An economy solved with its occasionally binding constraints."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from attrs import evolve, frozen

from framework.errors import DataError, ModelError
from framework.solution import labelled
from framework.solution.nonlinear_solution import NonlinearSolution
from framework.solution.paths.schedule import Schedule
from framework.solution.piecewise.inversion import invert
from framework.solution.piecewise.regimes import Regimes
from framework.solution.piecewise.sample import Sample
from framework.solution.piecewise.simulation import simulate
from framework.solution.solution import Names, smoothing
from framework.system.constraints import Constraints
from framework.system.function import Array
from framework.system.model import shock_factor

if TYPE_CHECKING:
    from pandas import DataFrame


@frozen(eq=False, repr=False, slots=False)
class PiecewiseSolution(NonlinearSolution):
    """The piecewise-linear solution, in which inequalities go slack and floors and ceilings bind.

    Each shock is a surprise, and agents expect no more. `irf` sets out from the steady state. Moments are those of one
    long simulation: see `sampled`. A result's `attrs["binding"]` gives the periods in which each constraint binds.
    """

    _sampling: tuple[int, int, int] = (10_000, 0, 200)

    @property
    def constraints(self) -> tuple[str, ...]:
        """The names of the constraints, as "sector: label"."""
        return tuple(self._system.derived(Constraints).names)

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

        The shocks are random, unless `shocks` gives them by period; each then comes as a surprise.
        """
        path, binding = self._history(self._drawn(periods, seed, burn, shocks), burn)
        return self._marked(self._simulated(path, trend), binding)

    def invert(self, data: "DataFrame", shocks: Names = None) -> "DataFrame":
        """The shocks that make `simulate` reproduce `data`, which has a column in levels for each observed variable.

        There must be as many series as shocks: all that have a standard deviation, or those that `shocks` names.
        """
        import pandas as pd

        system = self._system
        try:
            table = pd.DataFrame(data)
            values = table.to_numpy(float, na_value=np.nan)
        except (TypeError, ValueError):
            values = np.empty(0)
        if not values.size or np.isinf(values).any() or table.columns.has_duplicates:
            raise DataError("invert takes a table of finite numbers, with one column for each observed variable.")
        observed = np.array([system.variable(name) for name in table.columns])
        factor = shock_factor(system, self._point)
        if shocks is not None:
            chosen = [system.shock(name) for name in ([shocks] if isinstance(shocks, str) else shocks)]
            sizes = np.linalg.norm(factor, axis=1)
            factor = np.diag(np.isin(np.arange(len(sizes)), chosen) * np.where(sizes > 0, sizes, 1))
        with np.errstate(all="ignore"):
            found = invert(self._regimes, factor, observed, values - self._levels[observed], list(table.index))
        if not np.isfinite(found.shocks).all():
            raise DataError("The recovered shocks explode: these series do not reveal them.")
        result = pd.DataFrame(found.shocks, table.index, pd.Index(self.shocks, name="shock"))
        return self._marked(result, found.binding)

    def binding(self, result: "DataFrame | None" = None) -> "DataFrame":
        """Whether each constraint binds, by period: in a `result` of this solution, or in the sample of the moments."""
        if result is None:
            return labelled.by_period(self._sample[1], self.constraints).astype(bool).rename_axis(columns="constraint")
        if tuple(periods := getattr(result, "attrs", {}).get("binding", ["none"])) != self.constraints:
            raise ModelError("binding takes a table that irf, simulate or invert of this solution gave.")
        flags = np.array([result.index.isin(periods[name]) for name in periods]).reshape(len(periods), len(result))
        table = labelled.table(flags.T, result.index, self.constraints, ("period", "constraint"))
        return table.astype(bool).set_axis(result.index)

    def sampled(self, periods: int = 10_000, *, seed: int = 0, burn: int = 200) -> Self:
        """The same solution, with its moments taken from `simulate(periods, seed=seed, burn=burn)`."""
        counts = ("periods", periods, 3), ("seed", seed, 0), ("burn", burn, 0)
        periods, seed, burn = (labelled.count(name, value, least=least, width=0) for name, value, least in counts)
        return evolve(self, sampling=(periods, seed, burn))

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("_system", "_point", "_rule", "_sampling")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            object.__setattr__(self, name, value)

    @cached_property
    def _regimes(self) -> Regimes:
        return Regimes(self._system, self._point, self._rule)

    @cached_property
    def _sample(self) -> tuple[Array, Array]:
        return self._history(self._drawn(*self._sampling, None), self._sampling[2])

    def _history(self, shocks: Array, burn: int = 0) -> tuple[Array, Array]:
        with np.errstate(over="ignore", invalid="ignore"):
            path, binding = simulate(self._regimes, shocks, burn + 1)
        if not np.isfinite(path).all():
            raise ModelError("The simulation is too large to represent.")
        return path[burn:], binding[burn:]

    def _impulse(
        self, shock: str, size: float | None, periods: int, units: str, past: Array | None = None, trend: bool = False
    ) -> tuple[Array, Array]:
        calm, shocks = self._struck(shock, size, periods, past)
        start = len(shocks) - periods
        path, binding = self._history(shocks, start)
        self._warn_of_volatility(shock)
        without = self._history(calm, start)[0] if start else 0
        return self._reported(path - without, units, trend), binding

    def _irf(
        self, shock: str, size: float | None, periods: int, units: str, past: Array | None = None, trend: bool = False
    ) -> Array:
        return self._impulse(shock, size, periods, units, past, trend)[0]

    def _irf_table(
        self, shock: str, size: float | None, periods: int, units: str, past: Array | None, trend: bool
    ) -> "DataFrame":
        response, binding = self._impulse(shock, size, periods, units, past, trend)
        return self._marked(self._labelled(response, units), binding)

    def _mean_deviations(self) -> Array:
        return np.where(self._linear_process(None).drifting, np.nan, self._sample[0].mean(axis=0))

    def _marked(self, result: "DataFrame", binding: Array) -> "DataFrame":
        periods = (tuple(result.index[flags].tolist()) for flags in binding.T)
        result.attrs["binding"] = labelled.Labels(zip(self.constraints, periods, strict=True))
        return result

    def _process(self, hp: float | None) -> Sample:
        drifting = self._linear_process(hp).drifting
        return Sample.of(self._sample[0], drifting, None if hp is None else smoothing(hp))
