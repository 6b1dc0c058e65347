"""How well a point solves a block of steady-state equations, whatever the units of its variables."""

from contextlib import suppress

import numpy as np

from framework.modelling import symbols
from framework.modelling.symbols import Tree
from framework.system import sparse
from framework.system.function import Array, Function
from framework.system.model import magnitudes
from framework.system.static import Statics, Subsystem
from framework.system.system import System

TOLERANCE = 1e-10  # of a residual, against the size of its equation
FILE_TOLERANCE = 6.06e-6  # of a residual itself: what Dynare accepts
_DENSE = 1000  # unknowns, up to which a Jacobian's rank is examined


def misfit(block: Subsystem, point: Array, *, floors: bool = False) -> Array:
    """Each residual against the size of its equation; infinite where it is undefined."""
    return _against(block.residuals(point), scales(block, point, floors=floors))


def within_bounds(block: Subsystem, point: Array) -> bool:
    x = point[block.slots]
    return bool(np.all((block.above < x) & (x < block.below)))


def holds(block: Subsystem, point: Array, tolerance: float = 1e-13) -> bool:
    """Whether each residual is small against its own terms. A tiny value does not pass for zero here."""
    residuals = block.residuals(point)
    if not residuals.any() or not np.isfinite(residuals).all():
        return not residuals.any()
    with np.errstate(all="ignore"):
        sizes = block.sizes(point) + _own_reach(block, point, np.abs(point[block.slots]))
    return bool(np.all(_against(residuals, sizes) <= tolerance))


def nearly_holds(statics: Statics, point: Array) -> bool:
    """Whether Dynare would accept the point, and not just because the terms of an equation are all tiny."""
    whole, system = statics.whole, statics.system
    gaps = np.abs(whole.residuals(point))
    if not (within_bounds(whole, point) and gaps.max() < FILE_TOLERANCE):
        return False
    for row in np.flatnonzero(misfit(whole, point, floors=True) > 1e-3):
        # At rest, x - 0.9999999*x(-1) has become a single term.
        terms = [system.at_rest(term) for term in symbols.terms(statics.equations[row].residual)]
        if not gaps[row] < 1e-3 * np.abs(Function(terms, system.slots)(point)).sum():
            return False
    return True


def scales(block: Subsystem, point: Array, *, floors: bool = False) -> Array:
    """The size of the terms, plus how far the residual moves when each of its arguments moves by its own size.

    With `floors`, an unknown near zero has the size that `spans` gives it.
    """
    sizes = spans(block.statics.system, point)
    own = (sizes if floors else np.abs(point))[block.slots]
    with np.errstate(all="ignore"):
        return block.sizes(point) + _own_reach(block, point, own) + _outer_reach(block, point, sizes)


def own_scales(block: Subsystem, point: Array) -> Array:
    """As `scales` with floors, for a block that has no earlier unknowns."""
    return block.sizes(point) + _own_reach(block, point, spans(block.statics.system, point)[block.slots])


def spans(system: System, point: Array) -> Array:
    """The size of each entry of a point. One that may be zero has a floor: a thousandth of its guess, or of one."""
    return np.maximum(np.abs(point), system.derived(_floors))


def scaled_jacobian(block: Subsystem, point: Array) -> Array:
    """The relative change of each equation for a relative change of each unknown."""
    matrix = np.zeros((len(block.trees), len(block.slots)))
    matrix[block.rows, block.columns] = block.slopes(point)
    with np.errstate(all="ignore"):
        matrix *= spans(block.statics.system, point)[block.slots] / scales(block, point, floors=True)[:, None]
    return np.nan_to_num(matrix, nan=0, posinf=1, neginf=-1)


def loose_unknowns(block: Subsystem, point: Array) -> list[Tree]:
    """The unknowns that can move together without disturbing the block, those that move most first."""
    system, size, slopes = block.statics.system, len(block.slots), block.slopes(point)
    if size > _DENSE or not np.isfinite(slopes).all():
        return []
    # A slope such as 1 - βR may be zero but for rounding. It is then tiny against what a nudge does to it.
    nudged = block.slopes(point + 1e-4 * spans(system, point) * system.derived(_weights))
    slopes = np.where(np.abs(slopes) < 1e-9 * np.abs(nudged - slopes), 0, slopes)
    if size == 1 and slopes.any():
        return []
    # Whether a tiny value is a zero cannot be told, so the block must be singular on either reading.
    x = np.abs(point[block.slots])
    for units in (magnitudes(system, point)[block.slots], np.where(x > 0, x, 1)):
        if _regular(_levelled(block, slopes, units)):
            return []
    _, strengths, directions = np.linalg.svd(_levelled(block, slopes, magnitudes(system, point)[block.slots]))
    moves = np.linalg.norm(directions[strengths <= 1e-12], axis=0)
    return [block.unknowns[n] for n in np.argsort(-moves.round(6), kind="stable") if moves[n] > 1e-7]


def _regular(matrix: Array) -> bool:
    """Whether no singular value is below 1e-12. A modest solution for an arbitrary right side shows that sooner."""
    with suppress(np.linalg.LinAlgError):
        if np.abs(sparse.solve(matrix, np.sin(np.arange(len(matrix)) ** 2 + 1.0))).max() < 1e6:
            return True
    return bool(np.linalg.svd(matrix, compute_uv=False)[-1] > 1e-12)


def _levelled(block: Subsystem, slopes: Array, units: Array) -> Array:
    """The Jacobian in these units, with the largest entry of each row, and nearly of each column, brought to one."""
    matrix, slopes = np.zeros((len(units),) * 2), slopes * units[block.columns]
    for lines in (block.rows, block.columns, block.rows):
        np.maximum.at(largest := np.full(len(units), 1e-300), lines, np.abs(slopes))
        slopes = slopes / largest[lines]
    matrix[block.rows, block.columns] = slopes
    return matrix


def _against(residuals: Array, sizes: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.fmin(np.where(residuals == 0, 0, np.abs(residuals) / sizes), np.inf)


def _own_reach(block: Subsystem, point: Array, sizes: Array) -> Array:
    reach = _finite(np.abs(block.slopes(point)) * sizes[block.columns])
    return np.bincount(block.rows, reach, len(block.trees))


def _outer_reach(block: Subsystem, point: Array, sizes: Array) -> Array:
    """The same for parameters and earlier unknowns, whose rounding the block inherits, by one nudge either way."""
    nudge = 1e-4 * sizes * block.statics.system.derived(_weights)
    nudge[block.slots] = 0
    now = block.residuals(point)
    up, down = (np.abs(block.residuals(point + sign * nudge) - now) for sign in (1, -1))
    return _finite(np.fmin(up, down) / 1e-4)


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, 0.0)


def _weights(system: System) -> Array:
    """Uneven, so that the nudges of two arguments do not cancel."""
    return 0.1 + 0.9 * (np.sqrt(2) * np.arange(1, len(system.slots) + 1) ** 2 % 1)


def _floors(system: System) -> Array:
    floors = np.zeros(len(system.slots))
    known = [(system.offset + n, v.bounds, v.guess) for n, v in enumerate(system.variables)]
    freed = [system.slots[symbol] for symbol, _ in system.targets]
    known += [(slot, system.parameters[slot].bounds, system.parameters[slot].value) for slot in freed]
    for slot, bounds, guess in known:
        floors[slot] = 0 if bounds.above >= 0 else 1e-3 * min(1, abs(guess or 1))
    return floors
