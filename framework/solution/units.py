"""The units in which deviations from the steady state are reported."""

import numpy as np

from framework.errors import ModelError
from framework.system.function import Array
from framework.system.model import is_zero
from framework.system.system import System


def check_units(units: str) -> None:
    if units not in ("percent", "level"):
        raise ModelError(f"units must be 'percent' or 'level', but is {units!r}.")


def scale(system: System, steady: Array, units: str) -> Array:
    """What each variable's plain deviation is multiplied by."""
    check_units(units)
    if units == "level":
        return np.ones_like(steady)
    return 100 / np.where(_in_points(system, steady), 1, np.abs(steady))


def names(system: System, steady: Array, units: str) -> dict[str, str]:
    """Each variable's own unit, or else "percent" or "points"."""
    return {
        variable.name: variable.unit if units == "level" else "points" if points else "percent"
        for variable, points in zip(system.variables, _in_points(system, steady), strict=False)
    }


def _in_points(system: System, steady: Array) -> Array:
    """Rates, and variables that rest at zero."""
    rates = [variable.rate for variable in system.variables] + [True] * len(system.helpers)
    return np.array(rates) | is_zero(system, np.pad(steady, (system.offset, 0)))[system.offset :]
