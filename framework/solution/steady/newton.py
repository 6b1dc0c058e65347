"""Solve one block of steady-state equations within its bounds."""

from collections.abc import Callable, Iterator
from copy import copy

import numpy as np
import symengine as se

from framework.modelling import symbols
from framework.solution.steady.residuals import TOLERANCE, holds, misfit, scaled_jacobian, scales, spans, within_bounds
from framework.system.function import Array, Function, differentiate
from framework.system.sparse import SPARSE, factorised, regular_inverse
from framework.system.static import Subsystem
from framework.system.system import System

_RESTARTS = 8


class Search:
    """A block in unbounded coordinates z: a log for an unknown with one bound, a logit for one with two.

    It writes each trial into `point`, which holds the solution once a method has returned True.
    """

    longest_step = 3.0  # in a coordinate with a bound

    def __init__(self, block: Subsystem, point: Array, *, bounded: bool = True) -> None:
        self.block, self.point, self.bounded = block, point, bounded
        self.low = np.isfinite(block.above) & bounded
        self.high = np.isfinite(block.below) & bounded
        self.free = ~(self.low | self.high)
        self._both, self._sign = self.low & self.high, self.low * 1.0 - self.high  # the latter is 0 unless one-sided
        self._end = np.where(self.low, block.above, block.below)
        floors = 100 * spans(block.statics.system, np.zeros_like(point))[block.slots]
        self._least_units = np.where(floors > 0, floors, 0.1)
        self._far = 1e4 * np.fmax(np.abs(point[block.slots]), 1)

    def coordinates(self) -> Array:
        """Those of the point, with any value that is out of bounds or undefined put inside."""
        x, block = self.point[self.block.slots], self.block
        z = np.where(self.low, np.log(x - block.above), 0) - np.where(self.high, np.log(block.below - x), 0)
        z = np.where(self.free, x, z)
        return np.where(np.isfinite(z), z, 0.0)

    def place(self, z: Array) -> Array:
        """Write z into the point, and return dx/dz."""
        above, below = self.block.above, self.block.below
        slope = np.exp(np.where(self._sign, self._sign * z, 0.0))
        x = np.where(self._sign, self._end + self._sign * slope, z)
        if (both := self._both).any():
            share, width = 1 / (1 + np.exp(-z[both])), (below - above)[both]
            x[both], slope[both] = above[both] + width * share, width * share * (1 - share)
        self.point[self.block.slots] = x
        return slope

    def residuals(self, z: Array) -> Array:
        self.place(z)
        return self.block.residuals(self.point)

    def slopes(self, z: Array) -> Array:
        """The derivatives of `residuals`, at the block's rows and columns."""
        return self.place(z)[self.block.columns] * self.block.slopes(self.point)

    def units(self, z: Array) -> Array:
        """What a step in each coordinate is small against."""
        return np.where(self.free, np.maximum(np.abs(z), self._least_units), 1.0)

    def newton(self, z: Array, offset: Array | float = 0.0, *, steps: int = 60) -> Array | None:
        """Solve F(z) = offset by damped Newton.

        A step is accepted when the next Newton correction, with the old Jacobian, is shorter (Deuflhard's test). That
        does not depend on how the equations are scaled.
        """
        gap, damping = self.residuals(z) - offset, 1.0
        for _ in range(steps):
            units = self.units(z)
            slopes = units[self.block.columns] * self.slopes(z)
            if not (np.isfinite(gap).all() and np.isfinite(slopes).all()):
                return None
            correction = _factorised(self.block, slopes)
            step = correction(gap)
            longest = np.abs(step).max()
            if longest < 1e-9:
                return z - units * step
            damping = min(1.0, 4 * damping, self.longest_step / max(np.abs(step[~self.free]).max(initial=0), 1e-9))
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

    def solved(self) -> bool:
        """Whether the point is a solution, and not just so far out that rounding hides what is left."""
        block, point = self.block, self.point
        if (self.bounded and not within_bounds(block, point)) or not (
            holds(block, point, TOLERANCE) or self._rounded()
        ):
            return False
        far = ~(np.abs(point[block.slots]) < self._far)
        return not far.any() or np.linalg.svd(scaled_jacobian(block, point)[:, far], compute_uv=False)[-1] > 1e-12

    def _rounded(self) -> bool:
        """Whether all that is amiss is rounding: inherited, or in unknowns that should be zero and are then made so."""
        block, point = self.block, self.point
        before = point[block.slots]
        for _ in range(5):
            if not (failing := misfit(block, point) > TOLERANCE).any():
                return True
            columns = block.columns[failing[block.rows]]
            faint = self.free[columns] & (np.abs(before[columns]) < 1e-8 * self._least_units[columns])
            if not point[block.slots[columns[faint]]].any():
                break
            point[block.slots[columns[faint]]] = 0
        point[block.slots] = before
        return False

    def by_newton(self, z: Array, *, steps: int = 60) -> bool:
        if (found := self.newton(z, steps=steps)) is None:
            return False
        self.place(found)
        if self.solved():
            return True
        # An unknown may be far smaller than its guess, so that steps which seemed small were not.
        finer = copy(self)
        finer._least_units = np.where(found == 0, self._least_units, 0)
        if (finer_found := finer.newton(found, steps=20)) is not None:
            self.place(finer_found)
        return finer_found is not None and self.solved()

    def by_staying(self, z: Array) -> bool:
        """Under a unit root the guess may be as good as any, while Newton would chase the rounding."""
        self.place(z)
        return self.solved()

    def by_ratios(self, z: Array) -> bool:
        self.place(z)
        found = _RatioSearch(self.block, self.point, bounded=self.bounded).newton(z)
        return found is not None and self.by_newton(found)

    def by_scanning(self, z: Array) -> bool:
        """For one unknown: look outwards from z for a change of sign, and close in on it by bisection."""
        steps = self.units(z) * np.geomspace(0.05, 1e15 if self.free[0] else 70, 100 if self.free[0] else 40)
        ends = [(z, self.residuals(z)[0])] * 2
        for step in steps:
            for side, far in enumerate((z + step, z - step)):
                (near, before), after = ends[side], self.residuals(far)[0]
                ends[side] = far, after
                if before * after < 0:
                    for _ in range(20):
                        middle = (near + far) / 2
                        near, far = (middle, far) if self.residuals(middle)[0] * before > 0 else (near, middle)
                    if self.by_newton(near, steps=10):
                        return True
        return False

    def by_homotopy(self, z: Array) -> bool:
        """Follow F(z) = (1 - t) F(start) from t = 0 to t = 1."""
        start = self.residuals(z)
        end = follow(z, lambda z, share: self.newton(z, (1 - share) * start, steps=8))
        return end is not None and self.by_newton(end)

    def by_least_squares(self, z: Array) -> bool:
        """A trust region on the squared residuals, which gets past a singular Jacobian."""
        from scipy.optimize import least_squares

        block, size = self.block, len(z)
        if size > SPARSE or not np.isfinite(self.residuals(z)).all():
            return False
        weights = np.nan_to_num(1 / scales(block, self.point, floors=True), nan=1, posinf=1)

        def jacobian(z: Array) -> Array:
            matrix = np.zeros((size, size))
            matrix[block.rows, block.columns] = self.slopes(z)
            return np.nan_to_num(weights[:, None] * matrix, posinf=0, neginf=0)

        try:
            fit = least_squares(lambda z: weights * self.residuals(z), z, jacobian, max_nfev=100)
        except (ValueError, np.linalg.LinAlgError):  # it overflowed
            return False
        solved = self.by_newton(fit.x)
        if not solved:
            self.place(fit.x)
        return solved


class _Terms:
    """The summands of a block's equations, and their derivatives."""

    def __init__(self, block: Subsystem) -> None:
        summands = [(row, term) for row, tree in enumerate(block.trees) for term in symbols.terms(tree)]
        trees, slots = [term for _, term in summands], block.statics.system.slots
        self.rows = np.array([row for row, _ in summands])
        self.of, columns, slopes = differentiate(trees, {x: n for n, x in enumerate(block.unknowns)})
        self.values, self.slopes = Function(trees, slots), Function(slopes, slots)
        entry = {pair: n for n, pair in enumerate(zip(block.rows.tolist(), block.columns.tolist(), strict=True))}
        places = zip(self.rows[self.of].tolist(), columns.tolist(), strict=True)
        self.entries = np.array([entry.get(place, len(entry)) for place in places], dtype=np.intp)
        self.in_logs = np.array([bool(tree.atoms(se.log)) for tree in block.trees])


def _terms_by_block(system: System) -> dict[Subsystem, _Terms]:
    return {}


class _RatioSearch(Search):
    """Each equation as log(P/N) = 0, for the sums P and N of its positive and negative terms.

    Products and powers are then linear in the coordinates, so guesses may be wrong by many orders of magnitude. An
    equation that holds a log already, or has terms of one sign at the start, stays as it is.
    """

    longest_step = 12.0

    def __init__(self, block: Subsystem, point: Array, *, bounded: bool) -> None:
        super().__init__(block, point, bounded=bounded)
        known = block.statics.system.derived(_terms_by_block)
        self.terms = known[block] if block in known else known.setdefault(block, _Terms(block))
        self.logged = np.all(self._sums() > 0, axis=0) & ~self.terms.in_logs

    def _sums(self) -> Array:
        values, size = self.terms.values(self.point), len(self.block.trees)
        return np.array([np.bincount(self.terms.rows, (sign * values).clip(0), size) for sign in (1, -1)])

    def residuals(self, z: Array) -> Array:
        self.place(z)
        plus, minus = self._sums()
        return np.where(self.logged, np.log(plus / minus), plus - minus)

    def slopes(self, z: Array) -> Array:
        stretch, terms, count = self.place(z), self.terms, len(self.block.rows)
        sums = np.where(self.logged, self._sums(), 1)[(terms.values(self.point) < 0).astype(int), terms.rows]
        entries = np.bincount(terms.entries, terms.slopes(self.point) / sums[terms.of], count + 1)
        return stretch[self.block.columns] * entries[:count]


def solve_block(block: Subsystem, point: Array, *, bounded: bool = True) -> bool:
    """Solve in place. On failure the point holds the best fit that was seen."""
    with np.errstate(all="ignore"):
        if within_bounds(block, point) and holds(block, point):
            return True
        search = Search(block, point, bounded=bounded)
        if not len(block.rows):
            return search.solved()
        best, best_misfit = point[block.slots], np.inf
        for method, z in _attempts(search):
            if method(z):
                return True
            if method == search.by_least_squares and (total := _norm(misfit(block, point, floors=True))) < best_misfit:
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
    yield search.by_staying, start
    yield search.by_ratios, start
    if len(start) == 1:
        yield search.by_scanning, start
    yield search.by_least_squares, start
    yield search.by_homotopy, start
    random = np.random.default_rng(0)
    for attempt in range(_RESTARTS):
        scattered = start + (0.2 + attempt / 8) * search.units(start) * random.standard_normal(len(start))
        if attempt % 2:  # many equations are undefined at zero and below
            scattered = np.where(search.free & (start == 0), random.uniform(0.2, 1.2, len(start)), scattered)
        yield search.by_newton, scattered
        if attempt < 2:
            yield search.by_ratios, scattered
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


def follow_secant(
    whole: Subsystem, anchor: Array, values: Array, solve: Callable[[Array, Array], Array | None], *, attempts: int = 60
) -> Array | None:
    """Carry the solved point `anchor` along the straight line from its parameters to `values`.

    `solve(parameters, unknowns)` gives the point at some parameters, from unknowns that a secant predicts.
    """
    origin, passed = anchor[: len(values)], [(0.0, anchor[whole.slots])] * 2

    def stage(_: Array, share: float) -> Array | None:
        (first, before), (second, x) = passed[-2:]
        if second > first:
            ahead = x + (x - before) * (share - second) / (second - first)
            x = np.where((whole.above < ahead) & (ahead < whole.below), ahead, x)
        point = solve(
            values if share == 1 else np.where(np.isnan(origin), values, origin + share * (values - origin)), x
        )
        if point is not None:
            passed.append((share, point[whole.slots]))
        return point

    return follow(anchor, stage, attempts=attempts)


def _norm(vector: Array) -> float:
    return float(np.sqrt(vector @ vector))


def _factorised(block: Subsystem, slopes: Array) -> Callable[[Array], Array]:
    """The map from residuals to a Newton step. Where the Jacobian is singular it gives the shortest step."""
    size = len(block.slots)
    rows = np.bincount(block.rows, np.abs(slopes), size)
    rows[rows == 0] = 1
    slopes = slopes / rows[block.rows]
    if size > SPARSE and (solve := factorised(block.rows, block.columns, slopes, size)):
        return lambda gap: solve(gap / rows)
    matrix = np.zeros((size, size))
    matrix[block.rows, block.columns] = slopes
    if (inverse := regular_inverse(matrix)) is None:
        inverse = np.linalg.pinv(matrix, rcond=1e-12)
    return lambda gap: inverse @ (gap / rows)
