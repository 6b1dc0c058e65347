"""Steady-state values that rounding decides, such as the logarithm of a debt that is zero.

An equation holds only up to its residual r and the rounding ε of its terms, whose sizes add up to s. With the Jacobian
J, that leaves each unknown in doubt by |J⁻¹| (|r| + ε s).
"""

import numpy as np

from framework.errors import listing
from framework.modelling import symbols
from framework.solution.steady.steady_state import is_inexact
from framework.system.function import Array
from framework.system.static import Statics

_STEEP = 1e7  # a slope beyond this or its inverse is worth a look: log(b) and exp(x) have one where b or exp(x) vanish
_DOUBT = 1e-6  # of a value, or of one if that is more
_MAX_UNKNOWNS = 1000


def rounding_doubts(statics: Statics, point: Array) -> list[str]:
    """A sentence that names such values, if there are any."""
    system, size = statics.system, len(statics.unknowns)
    # Sectors are spared the whole Jacobian unless a variable all but vanishes.
    levels = np.abs(point[system.offset :])
    suspect = any(block.from_file for block in system.blocks) or ((levels > 0) & (levels < 1 / _STEEP)).any()
    if not (suspect and 0 < size <= _MAX_UNKNOWNS) or is_inexact(system, point):
        return []
    whole = statics.whole
    jacobian = np.zeros((size, size))
    with np.errstate(all="ignore"):
        jacobian[whole.rows, whole.columns] = whole.slopes(point)
    steepest = np.abs(jacobian).max(axis=0)
    if not np.isfinite(steepest).all() or not ((steepest > _STEEP) | ((steepest > 0) & (steepest < 1 / _STEEP))).any():
        return []
    rows = 1 / np.abs(jacobian).max(axis=1, keepdims=True).clip(1e-150)
    columns = 1 / np.abs(rows * jacobian).max(axis=0, keepdims=True).clip(1e-150)
    inverse = columns.T * np.linalg.pinv(rows * jacobian * columns, 1e-10) * rows.T
    doubts = np.abs(inverse) @ (np.abs(whole.residuals(point)) + np.finfo(float).eps * whole.sizes(point))
    values = point[whole.slots]
    lost = np.flatnonzero(doubts > _DOUBT * np.maximum(np.abs(values), 1))
    if not lost.size:
        return []
    named = listing(f"{symbols.atom(whole.unknowns[n]).name} = {values[n]:.4g}" for n in lost)
    return [
        f"Rounding error decides the steady state of {named}, so this value and its responses may mean nothing. "
        "Does an equation take the logarithm of something that is zero in the steady state, or divide by it?"
    ]
