"""Solve one block of steady-state equations within its bounds."""

from collections.abc import Callable, Iterator

import numpy as np

from framework.system.function import Array
from framework.system.static import Subsystem

TOLERANCE = 1e-10  # of a residual, against the size of its equation's terms
_SPARSE = 250  # unknowns, from which on sparse LU is faster
_RESTARTS = 8


class Search:
    """A block in unbounded coordinates z: a log for an unknown with one bound, a logit for one with two.

    It writes each trial into `point`, which holds the solution once a method has returned True.
    """

    def __init__(self, block: Subsystem, point: Array, *, bounded: bool = True) -> None:
        self.block, self.point = block, point
        self.low = np.isfinite(block.above) & bounded
        self.high = np.isfinite(block.below) & bounded
        self.free = ~(self.low | self.high)

    def coordinates(self) -> Array:
        """Those of the point, with any value that is out of bounds or undefined put inside."""
        x, block = self.point[self.block.slots], self.block
        z = np.where(self.low, np.log(x - block.above), 0) - np.where(self.high, np.log(block.below - x), 0)
        return np.nan_to_num(np.where(self.free, x, z), nan=0, posinf=0, neginf=0)

    def place(self, z: Array) -> Array:
        """Write z into the point, and return dx/dz."""
        above, below = self.block.above, self.block.below
        x, slope = z.copy(), np.ones_like(z)
        for chosen, sign, end in ((self.low & ~self.high, 1, above), (self.high & ~self.low, -1, below)):
            slope[chosen] = np.exp(sign * z[chosen])
            x[chosen] = end[chosen] + sign * slope[chosen]
        if (both := self.low & self.high).any():
            share, width = 1 / (1 + np.exp(-z[both])), (below - above)[both]
            x[both], slope[both] = above[both] + width * share, width * share * (1 - share)
        self.point[self.block.slots] = x
        return slope

    def residuals(self, z: Array) -> Array:
        self.place(z)
        return self.block.residuals(self.point)

    def units(self, z: Array) -> Array:
        """What a step in each coordinate is small against."""
        return np.where(self.free, np.maximum(np.abs(z), 0.1), 1.0)

    def newton(self, z: Array, offset: Array | float = 0.0, *, steps: int = 60) -> Array | None:
        """Solve F(z) = offset by damped Newton.

        A step is accepted when the next Newton correction, with the old Jacobian, is shorter (Deuflhard's test). That
        does not depend on how the equations are scaled.
        """
        gap, damping = self.residuals(z) - offset, 1.0
        for _ in range(steps):
            units = self.units(z)
            slopes = (self.place(z) * units)[self.block.columns] * self.block.slopes(self.point)
            if not (np.isfinite(gap).all() and np.isfinite(slopes).all()):
                return None
            correction = _factorised(self.block, slopes)
            step = correction(gap)
            longest = np.abs(step).max()
            if longest < 1e-9:
                return z - units * step
            damping = min(1.0, 4 * damping, 3 / max(np.abs(step[~self.free]).max(initial=0), 1e-9))
            while True:
                trial = z - damping * units * step
                gap = self.residuals(trial) - offset
                if np.isfinite(gap).all() and _norm(correction(gap)) <= (1 - damping / 4) * _norm(step):
                    break
                damping /= 2
                if damping < 1e-5:
                    return z if longest < 1e-6 else None  # rounding, in a block that is badly conditioned
            z = trial
        return None

    def by_newton(self, z: Array, *, steps: int = 60) -> bool:
        found = self.newton(z, steps=steps)
        if found is not None:
            self.place(found)
        return found is not None and bool(np.all(misfit(self.block, self.point) <= TOLERANCE))

    def by_homotopy(self, z: Array) -> bool:
        """Follow F(z) = (1 - t) F(start) from t = 0 to t = 1."""
        start = self.residuals(z)
        end = follow(z, lambda z, share: self.newton(z, (1 - share) * start, steps=8))
        return end is not None and self.by_newton(end)

    def by_least_squares(self, z: Array) -> bool:
        """A trust region on the squared residuals, which gets past a singular Jacobian."""
        from scipy.optimize import least_squares

        block, size = self.block, len(z)
        if size > _SPARSE or not np.isfinite(self.residuals(z)).all():
            return False
        weights = 1 / np.nan_to_num(_scales(block, self.point), nan=1, posinf=1).clip(1e-8)

        def jacobian(z: Array) -> Array:
            matrix = np.zeros((size, size))
            matrix[block.rows, block.columns] = self.place(z)[block.columns] * block.slopes(self.point)
            return np.nan_to_num(weights[:, None] * matrix, posinf=0, neginf=0)

        try:
            fit = least_squares(lambda z: weights * self.residuals(z), z, jacobian, max_nfev=100)
        except (ValueError, np.linalg.LinAlgError):  # it overflowed
            return False
        solved = self.by_newton(fit.x)
        if not solved:
            self.place(fit.x)
        return solved


def solve_block(block: Subsystem, point: Array, *, bounded: bool = True) -> bool:
    """Solve in place. On failure the point holds the best fit that was seen."""
    with np.errstate(all="ignore"):
        if holds(block, point):
            return True
        search = Search(block, point, bounded=bounded)
        best, best_misfit = point[block.slots], np.inf
        for method, z in _attempts(search):
            if method(z):
                return True
            if (total := _norm(misfit(block, point))) < best_misfit and method == search.by_least_squares:
                best, best_misfit = point[block.slots], total
        point[block.slots] = best
        return False


def _attempts(search: Search) -> Iterator[tuple[Callable[[Array], bool], Array]]:
    guessed = search.coordinates()
    search.place(guessed)
    follow_definitions(search.block, search.point)
    start = search.coordinates()
    yield search.by_newton, start
    if not np.array_equal(start, guessed):
        yield search.by_newton, guessed
    yield search.by_least_squares, start
    yield search.by_homotopy, start
    random = np.random.default_rng(0)
    for attempt in range(_RESTARTS):
        scattered = start + (0.2 + attempt / 8) * search.units(start) * random.standard_normal(len(start))
        if attempt % 2:  # many equations are undefined at zero and below
            scattered = np.where(search.free & (start == 0), random.uniform(0.2, 1.2, len(start)), scattered)
        yield search.by_newton, scattered
        if attempt < 2:
            yield search.by_least_squares, scattered


def follow_definitions(block: Subsystem, point: Array) -> None:
    """Improve the guesses in place, by closed forms and by the equations that define unguessed variables."""
    for _ in range(3 if len(block.slots) > 1 else 1):
        for slot, bounds, definition in block.definitions:
            if bounds.admits(value := definition(point)[0]):
                point[slot] = value


def follow(start: Array, solve: Callable[[Array, float], Array | None], *, attempts: int = 60) -> Array | None:
    """Continuation: carry a solution from share 0 to share 1, in steps that grow while `solve` succeeds."""
    done, stride = 0.0, 0.25
    for _ in range(attempts):
        share = min(1.0, done + stride)
        found = solve(start, share)
        if found is None:
            stride /= 3
            if stride < 1e-3:
                break
        elif share == 1:
            return found
        else:
            start, done, stride = found, share, 2 * stride
    return None


def misfit(block: Subsystem, point: Array) -> Array:
    """Each residual against the size of its equation; infinite where it is undefined."""
    residuals = np.abs(block.residuals(point))
    with np.errstate(all="ignore"):
        return np.nan_to_num(np.where(residuals == 0, 0, residuals / _scales(block, point)), nan=np.inf, posinf=np.inf)


def holds(block: Subsystem, point: Array) -> bool:
    """Whether the point solves the block to rounding, within its bounds."""
    x = point[block.slots]
    if not np.all((block.above < x) & (x < block.below)):
        return False
    return not block.residuals(point).any() or bool(np.all(misfit(block, point) <= 1e-13))


def _scales(block: Subsystem, point: Array) -> Array:
    """The size of the terms, plus how far the residual moves when each unknown moves by its own size."""
    x = np.abs(point[block.slots])
    x = np.where(np.isfinite(block.above), x, np.maximum(x, 1e-3))
    reach = np.nan_to_num(np.abs(block.slopes(point)) * x[block.columns], nan=0, posinf=0)
    # A lone term may be the log of one, which has no size of its own.
    floor = np.where(np.bincount(block.rows, reach, len(x)) > 0, 0, 1e-3)
    return block.sizes(point) + np.bincount(block.rows, reach, len(x)) + floor


def _norm(vector: Array) -> float:
    return float(np.sqrt(vector @ vector))


def _factorised(block: Subsystem, slopes: Array) -> Callable[[Array], Array]:
    """The map from residuals to a Newton step. Where the Jacobian is singular it gives the shortest step."""
    size = len(block.slots)
    rows = np.bincount(block.rows, np.abs(slopes), size)
    rows[rows == 0] = 1
    slopes = slopes / rows[block.rows]
    if size > _SPARSE:
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        try:
            factors = splu(csc_array((slopes, (block.rows, block.columns)), shape=(size, size)))
            if np.abs(factors.U.diagonal()).min() > 1e-13:
                return lambda gap: factors.solve(gap / rows)
        except RuntimeError:  # exactly singular
            pass
    matrix = np.zeros((size, size))
    matrix[block.rows, block.columns] = slopes
    try:
        inverse = np.linalg.inv(matrix)
        regular = np.abs(inverse).max() < 1e12
    except np.linalg.LinAlgError:
        regular = False
    if not regular:
        inverse = np.linalg.pinv(matrix, rcond=1e-12)
    return lambda gap: inverse @ (gap / rows)
