"""What the solutions that are not linear have in common: responses depend on the state, and shocks interact."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NoReturn

import numpy as np
from attrs import frozen

from framework.errors import ModelError, listing, warn
from framework.solution import labelled
from framework.solution.paths.schedule import Schedule, shock_table
from framework.solution.solution import Names, Solution
from framework.system.function import Array

if TYPE_CHECKING:
    from pandas import DataFrame, Series

MAX_PAST = 10_000  # periods of shocks before a response


@frozen(eq=False, repr=False)
class NonlinearSolution(Solution):
    """Of second or third order, or piecewise linear."""

    def irf(
        self,
        shock: str,
        size: float | None = None,
        periods: int = 40,
        units: str = "percent",
        *,
        after: Mapping[str, Schedule] | None = None,
        trend: bool = False,
    ) -> "DataFrame":
        """The impulse response, which depends on the shock's sign and size, and on the state.

        `after` sets the state by the shocks that led to it: `{"e_oil": [-0.2, -0.2]}` are those of the two periods
        before. The response is then what the shock adds to the path that they began.
        """
        past = shock_table(self._system, after, MAX_PAST, missing=np.nan)
        past = np.nan_to_num(past[: np.flatnonzero(np.isfinite(past).any(axis=1)).max(initial=-1) + 1])
        return self._irf_table(shock, size, periods, units, past, trend)

    def mean(self) -> "Series":
        """Unconditional means in levels. One that a unit root leaves undefined is NaN, with a warning."""
        shown = self._system.shown
        mean = (self._levels + self._mean_deviations())[shown]
        if undefined := self._names(shown[np.isnan(mean)]):
            warn(f"A unit root leaves the mean of {listing(undefined)} undefined.")
        return labelled.series(mean, self.variables, "mean")

    def variance_decomposition(
        self, variables: Names = None, *, horizon: int | None = None, hp: float | None = None
    ) -> NoReturn:
        """Refused, as shocks interact."""
        raise ModelError(
            "At second order and beyond, and with occasionally binding constraints, shocks interact, so a variance is "
            "no sum of their parts. Use economy.solve(order=1).variance_decomposition()."
        )

    def _mean_deviations(self) -> Array:
        raise NotImplementedError
