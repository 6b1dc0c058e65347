"""Maximising a function that is minus infinity in places, and measuring its curvature.

SciPy's quasi-Newton methods stop at the first infinite value, and a posterior has one wherever the economy lacks a
unique solution. Here a step that fails is shortened.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from attrs import frozen

Function = Callable[[np.ndarray], float]
Sloped = Callable[[np.ndarray], tuple[float, np.ndarray]]  # a value and its gradient

_GAIN = 1e-8  # a climb ends when its model of the function promises less than this
_ITERATIONS = 500
_ROUNDS = 4
_STALE = 0.5  # what was learnt of the curvature is dropped once the widths' logs have changed by this much
_DIFFERENCE = 3e-3  # of a width


@frozen(eq=False)
class Summit:
    """Where a climb ended."""

    point: np.ndarray
    height: float
    widths: np.ndarray  # along each axis, one over the root of the curvature
    inverse: np.ndarray  # the climb's estimate of minus the inverse Hessian
    settled: bool


class Foothold(NamedTuple):
    point: np.ndarray
    height: float
    gradient: np.ndarray


def climb(function: Function, start: np.ndarray, reach: np.ndarray, inverse: np.ndarray | None = None) -> Summit:
    """Maximise by BFGS from a point of finite height. `reach` is the widest that a peak can be along each axis."""
    point, height = start, function(start)
    widths = _slopes(function, point, height, reach / 10, reach)[1]
    for _ in range(_ROUNDS):
        summit, walled = _ascend(function, point, height, widths, reach, inverse)
        if summit.settled and not walled:
            break
        progress = summit.height - height
        point, height, widths, inverse = summit.point, summit.height, summit.widths, None
        if walled:
            point, height = _crawl(function, point, widths)
            progress += height - summit.height
        summit = Summit(point, height, widths, summit.inverse, progress < 1e-3)
        if summit.settled:
            break
    return summit


def ascend(
    sloped: Sloped,
    point: np.ndarray,
    reach: np.ndarray,
    inverse: np.ndarray,
    *,
    gain: float = 1e-6,
    steps: int = _ITERATIONS,
    until: Callable[[Foothold], object] = lambda _: False,
) -> Foothold:
    """A quick BFGS on a given gradient, which stops at a wall. `inverse` guesses minus the inverse Hessian.

    It ends once less than `gain` is promised, after `steps` steps, or as soon as `until` holds.
    """
    height, gradient = sloped(point)
    for _ in range(steps if height > -math.inf else 0):
        step = inverse @ gradient
        if not gradient @ step > gain or until(Foothold(point, height, gradient)):
            break
        step /= max(1, np.abs(step / reach).max() / 1.5)
        for _ in range(20):
            reached, slope = sloped(point + step)
            if reached > height + 1e-4 * (gradient @ step):
                break
            step *= 0.3
        else:
            break
        inverse = _learnt(inverse, step, gradient - slope, reach)
        point, height, gradient = point + step, reached, slope
    return Foothold(point, height, gradient)


def hessian(function: Function, point: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Second derivatives by central differences, in k (k + 1) + 1 evaluations. NaN where a step fails."""
    centre, moves = function(point), np.diag(steps)
    rises = np.array([function(point + move) + function(point - move) - 2 * centre for move in moves])
    result = np.diag(rises)
    for i, j in zip(*np.triu_indices(len(point), 1), strict=True):
        result[i, j] = result[j, i] = np.nan
        if np.isfinite(rises[i] + rises[j]):
            both = function(point + moves[i] + moves[j]) + function(point - moves[i] - moves[j]) - 2 * centre
            result[i, j] = result[j, i] = (both - rises[i] - rises[j]) / 2
    return np.where(np.isfinite(result), result, np.nan) / np.outer(steps, steps)


def _slopes(
    function: Function, point: np.ndarray, height: float, widths: np.ndarray, reach: np.ndarray
) -> tuple[np.ndarray, np.ndarray, bool]:
    """The gradient, new widths, and whether a wall is near. A slope that leads into a wall counts as level."""
    steps = _DIFFERENCE * widths
    up, down = np.array([(function(point + move), function(point - move)) for move in np.diag(steps)]).T - height
    clear = np.isfinite(up) & np.isfinite(down)
    one_sided = np.maximum(up, 0) - np.maximum(down, 0)
    with np.errstate(all="ignore"):
        gradient = np.where(clear, (up - down) / 2, one_sided) / steps
        # Noise passes for curvature, so a width may only shrink by steps.
        measured = np.clip(steps / np.sqrt(np.abs(up + down)), widths / 30, reach)
    return gradient, np.where(clear, measured, widths), not clear.all()


def _ascend(
    function: Function,
    point: np.ndarray,
    height: float,
    widths: np.ndarray,
    reach: np.ndarray,
    inverse: np.ndarray | None,
) -> tuple[Summit, bool]:
    """One run of BFGS with backtracking, and whether it ended at a wall."""
    gradient, widths, walled = _slopes(function, point, height, widths, reach)
    inverse, learnt_at = np.diag(widths**2) if inverse is None else inverse, widths
    for _ in range(_ITERATIONS):
        step = inverse @ gradient
        if gradient @ step < _GAIN:
            break
        step /= max(1, np.abs(step / reach).max() / 2)
        for _ in range(25):
            if (reached := function(point + step)) > height + 1e-4 * (gradient @ step):
                break
            step *= 0.4
        else:
            break
        point, height, before = point + step, reached, gradient
        gradient, widths, walled = _slopes(function, point, height, widths, reach)
        change = before - gradient
        if np.mean(np.log(widths / learnt_at) ** 2) > _STALE**2:
            inverse, learnt_at = np.diag(widths**2), widths
        else:
            inverse = _learnt(inverse, step, change, widths)
    return Summit(point, height, widths, inverse, bool(np.abs(gradient * widths).max() < 1e-2)), walled


def _learnt(inverse: np.ndarray, step: np.ndarray, change: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """The BFGS update, for a step over which the gradient fell by `change`."""
    if not (curvature := step @ change) > 1e-8 * np.linalg.norm(step / widths) * np.linalg.norm(change * widths):
        return 2 * inverse  # no peak in sight: lengthen the stride
    turn = np.eye(len(step)) - np.outer(step, change) / curvature
    return turn @ inverse @ turn.T + np.outer(step, step) / curvature


def _crawl(function: Function, point: np.ndarray, widths: np.ndarray) -> tuple[np.ndarray, float]:
    """Move along a wall, where slopes mislead, by the simplex method."""
    from scipy.optimize import minimize

    size = len(point)
    simplex = np.vstack([np.zeros(size), np.eye(size) / 2])
    options = {"initial_simplex": simplex, "adaptive": size > 2, "maxfev": 200 * size, "xatol": 1e-4, "fatol": 1e-6}
    with np.errstate(invalid="ignore"):
        found = minimize(lambda u: -function(point + widths * u), simplex[0], method="Nelder-Mead", options=options)
    return point + widths * found.x, float(-found.fun)
