"""Perturbation keeps every constraint as it is in the steady state. Say so when a path shows that it would not stay."""

import numpy as np

from framework.modelling.expressions import text
from framework.system.function import Array
from framework.system.history import resting_history
from framework.system.kinks import Kinks
from framework.system.system import System

_ROUNDING = 1e-10


def violations(system: System, point: Array, deviations: Array, shocks: Array, first: int = 1) -> list[str]:
    """A sentence for each multiplier that turns negative and each floor or ceiling that is crossed.

    Row `first` - 1 of `deviations` and `shocks` is period 1; earlier rows are not examined.
    """
    kinks = system.derived(Kinks)
    if not (kinks.limits or kinks.owners):
        return []
    history = resting_history(system, point, len(shocks))
    at_rest, sizes = kinks.margins(point, history[:3]), np.abs(kinks.multipliers(point, history[:3])[0])
    side = np.where(at_rest > 0, 1, -1)
    history[1:-1] += np.hstack([deviations, shocks])
    history[-1] = history[-2]
    found = []
    for row, size, values in zip(kinks.limits, sizes, kinks.multipliers(point, history)[first - 1 :].T, strict=True):
        if (negative := values < -_ROUNDING * (size or 1)).any():
            limit = system.equations[row]
            found.append(
                f"The multiplier {text(limit.multiplier)} of {str(limit)!r} is below zero {_when(negative)}, "
                f"down to {np.nanmin(values):.3g}: the inequality would go slack."
            )
    for row, margins in zip(kinks.owners, (side * kinks.margins(point, history))[first - 1 :].T, strict=True):
        if (crossed := margins < -_ROUNDING).any():
            found.append(f"The floor or ceiling in {str(system.equations[row])!r} is crossed {_when(crossed)}.")
    return found


def _when(periods: Array) -> str:
    first, count = int(periods.argmax()) + 1, int(periods.sum())
    return f"in period {first}" if count == 1 else f"in {count} periods, first in period {first}"
