"""Powell's dogleg method with MATLAB's settings. Where equations have several roots, the method decides which is found.

SciPy's version scales its first region by the starting point, and so reaches other roots than a file's author did.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.linalg import norm

from framework.matlab.limits import spend
from framework.matlab.values import Matrix

Residuals = Callable[[Matrix], Matrix]
_ROUNDS = 400
_STEP = math.sqrt(np.finfo(float).eps)


def dogleg(f: Residuals, x: Matrix, radius: float) -> tuple[Matrix, Matrix]:
    """The point at which the search ends, and its residuals. Each step stays within a radius that success widens."""
    gap, slopes, idle = f(x), None, 0
    for _ in range(_ROUNDS):
        spend(500 + len(gap) * len(x) ** 2 // 50)
        if not gap.any() or not np.isfinite(gap).all() or idle > 10:
            break
        if slopes is None:
            if not np.isfinite(slopes := _slopes(f, x, gap)).all():
                break
            newton = _newton_step(slopes, gap)
        step = step_within(radius, newton, slopes, gap)
        trial = f(x + step)
        gain = gap @ gap - trial @ trial
        share = gain / (gap @ gap - norm(gap + slopes @ step) ** 2)
        if gain > 0 and share > 0.05:
            idle = idle + 1 if gain < 1e-6 * (gap @ gap) and share < 0.9 else 0
            x, gap, slopes = x + step, trial, None
            radius = max(radius, 2.5 * float(norm(step))) if share > 0.9 else radius
        else:
            radius = float(norm(step)) / 4
        if not (np.abs(step) > (1e-10 if step is newton else 1e-14) * (np.abs(x) + 1e-4)).any():
            break
    return x, gap


def _slopes(f: Residuals, x: Matrix, gap: Matrix) -> Matrix:
    columns = []
    for step in np.diag(_STEP * np.where(x < 0, -1, 1) * np.maximum(np.abs(x), 1)):
        column = (f(x + step) - gap) / step.sum()
        columns.append(column if np.isfinite(column).all() else (gap - f(x - step)) / step.sum())
    return np.column_stack(columns)


def _newton_step(slopes: Matrix, gap: Matrix) -> Matrix:
    """The shortest one, if the equations are too few or depend on each other."""
    rows = np.abs(slopes).max(axis=1, keepdims=True)
    rows[rows == 0] = 1
    if len(gap) > slopes.shape[1]:
        rows[:] = 1
    return -np.linalg.lstsq(slopes / rows, gap / rows[:, 0], rcond=1e-14)[0]


def step_within(radius: float, newton: Matrix, slopes: Matrix, gap: Matrix) -> Matrix:
    """Where the path from here through the steepest descent's best point to Newton's point leaves the region."""
    if norm(newton) <= radius:
        return newton
    down = -slopes.T @ gap
    cauchy = down * (down @ down) / norm(slopes @ down) ** 2
    if not norm(cauchy) < radius:
        return down * radius / norm(down)
    rest = newton - cauchy
    a, b, c = rest @ rest, cauchy @ rest, cauchy @ cauchy - radius**2
    return cauchy + rest * (math.sqrt(b * b - a * c) - b) / a
