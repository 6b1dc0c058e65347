"""Read what users give by period: shocks, pegs and parameter values."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from framework.errors import ModelError
from framework.numbers import is_finite, is_whole
from framework.system.function import Array
from framework.system.system import System

# A number for period 1, a list for periods 1, 2, ..., or {period: number}
Schedule: TypeAlias = float | Iterable[float] | Mapping[int, float]


def named(what: str, given: Any) -> list[tuple[str, Any]]:
    """The items of a dict, a Series or a DataFrame; none for None."""
    if given is not None and not hasattr(given, "items"):
        raise ModelError(f"{what} must be a dict by name, but is {given!r}.")
    return [] if given is None else list(given.items())


def number(what: str, value: object) -> float:
    if not is_finite(value):
        raise ModelError(f"{what} must be a finite number, but is {value!r}.")
    return float(value)


def by_period(name: str, schedule: Any, periods: int) -> Array:
    """A value for each of periods 1..n; NaN where the schedule gives none.

    A Series is read by its index if that holds whole numbers and does not start at zero, and otherwise in order.
    """
    index = list(schedule.index) if hasattr(schedule, "iloc") else [0]
    if isinstance(schedule, Mapping) or (index and index[0] != 0 and isinstance(index[0], Integral)):
        items: Iterable[tuple[Any, Any]] = schedule.items()
    elif isinstance(schedule, Iterable) and not isinstance(schedule, str | set) and getattr(schedule, "ndim", True):
        items = enumerate(schedule, 1)
    else:
        items = [(1, schedule)]
    values = np.full(periods, np.nan)
    for period, value in items:
        if not is_whole(period) or not 1 <= int(period) <= periods:
            raise ModelError(f"{name} has a value for period {period!r}, but the periods are 1 to {periods}.")
        values[int(period) - 1] = number(f"The value of {name} in period {period}", value)
    return values


def shock_table(system: System, shocks: Any, periods: int, missing: float = 0.0) -> Array:
    """Periods by shocks, with `missing` where nothing is given."""
    table = np.full((periods, len(system.shocks)), np.nan)
    for name, schedule in named("shocks", shocks):
        table[:, system.shock(name)] = by_period(name, schedule, periods)
    return np.where(np.isnan(table), missing, table)
