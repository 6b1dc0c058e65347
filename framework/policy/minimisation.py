"""Minimise a function on the unit cube that is infinite wherever the economy has no unique solution.

The starts are the best of a sample. From each, L-BFGS-B descends, and lands exactly on any bound that binds. A
gradient method stalls against the edge of the feasible region, so a descent that ends there goes on by Nelder-Mead.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import product

import numpy as np

from framework.system.function import Array

Cost = Callable[[Array], float]

_STEP = 1e-6  # of a finite difference
NEAR = 1e-4  # a share of a coefficient's range within which a point counts as on an edge


def scatter(size: int, count: int, seed: int) -> Array:
    """A Latin hypercube: `count` points, one in each slice of each coordinate."""
    random = np.random.default_rng(seed)
    return (random.permuted(np.tile(np.arange(count), (size, 1)), axis=1).T + random.random((count, size))) / count


def corners(size: int, seed: int) -> Array:
    """The corners of the cube, where costless instruments tend to end up; beyond five coordinates, 32 of them."""
    return np.array(list(product((0.0, 1.0), repeat=size))) if size <= 5 else scatter(size, 32, seed).round()


def promising(cost: Cost, points: Iterable[Array], count: int) -> list[Array]:
    """The lowest points, those first that have no lower start close by, so that the starts reach different basins."""
    apart: list[Array] = []
    close: list[Array] = []
    for x in sorted(points, key=cost):
        (close if any(np.abs(x - start).max() < 0.25 for start in apart) else apart).append(x)
    return [*apart, *close][:count]


def descend(cost: Cost, start: Array, spread: float) -> Array:
    """A local minimum near the feasible point `start`. `spread` is how much the cost typically varies over the cube."""
    from scipy.optimize import minimize

    origin, best, lowest = cost(start), start, 0.0

    def scaled(x: Array) -> float:
        nonlocal best, lowest
        value = (cost(x) - origin) / spread
        if value < lowest:
            best, lowest = x.copy(), value
        return value

    def with_slope(x: Array) -> tuple[float, Array]:
        value = scaled(x)
        if np.isinf(value):
            return 1.0, np.zeros(len(x))  # worse than the start, so the line search backs off
        return value, np.array([_slope(cost, x, axis) / spread for axis in range(len(x))])

    box = [(0, 1)] * len(start)
    for _ in range(10):
        before = lowest
        options = {"ftol": 1e-13, "gtol": 1e-9, "maxls": 15, "maxiter": 200}
        result = minimize(with_slope, best, jac=True, method="L-BFGS-B", bounds=box, options=options)
        stalled = np.abs(np.clip(result.x - result.jac, 0, 1) - result.x).max() > 1e-3
        if not stalled and not blocked(cost, best):
            break
        vertices = best + np.diag(np.where(best > 0.5, -0.05, 0.05))
        simplex = {"initial_simplex": np.vstack([best, vertices]), "xatol": 1e-7, "fatol": 1e-10, "adaptive": True}
        minimize(scaled, best, method="Nelder-Mead", bounds=box, options=simplex)
        if before - lowest < 1e-7:
            break
    return _snapped(cost, best, 1e-12 * spread)


def blocked(cost: Cost, x: Array) -> list[int]:
    """The coordinates in which a small move leaves the feasible region."""
    return [axis for axis in range(len(x)) if any(np.isinf(cost(y)) for y in _moved(x, axis, (NEAR, -NEAR)))]


def flat(cost: Cost, x: Array, tolerance: float) -> list[int]:
    """The coordinates in which a large move changes nothing."""
    changes = ([abs(cost(y) - cost(x)) for y in _moved(x, axis, (0.1, -0.1))] for axis in range(len(x)))
    return [axis for axis, each in enumerate(changes) if max(filter(np.isfinite, each), default=np.inf) <= tolerance]


def _moved(x: Array, axis: int, steps: Iterable[float]) -> Iterator[Array]:
    for step in steps:
        if 0 <= x[axis] + step <= 1:
            moved = x.copy()
            moved[axis] += step
            yield moved


def _slope(cost: Cost, x: Array, axis: int) -> float:
    """A one-sided difference, on whichever side is feasible."""
    for moved in _moved(x, axis, (_STEP, -_STEP)):
        if np.isfinite(change := cost(moved) - cost(x)):
            return change / (moved[axis] - x[axis])
    return 0.0


def _snapped(cost: Cost, x: Array, slack: float) -> Array:
    """Put a coordinate that is all but on a bound on it."""
    for axis in np.flatnonzero(np.minimum(x, 1 - x) < NEAR):
        moved = x.copy()
        moved[axis] = np.round(x[axis])
        if cost(moved) <= cost(x) + slack:
            x = moved
    return x
