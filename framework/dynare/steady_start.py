"""Where the search for a file's steady state starts: at the one that Dynare would find.

Equations can have several solutions, and under a unit root they have a continuum, so the method decides the answer.
These are Dynare's default methods. The ordinary search refines their result, or starts afresh if they fail.
"""

from collections import Counter
from collections.abc import Callable

import numpy as np
from numpy.linalg import norm

from framework.matlab.library.dogleg import step_within
from framework.solution.steady.residuals import FILE_TOLERANCE, nearly_holds
from framework.system.function import Array, Indices
from framework.system.graph import components, matching
from framework.system.model import Model
from framework.system.static import Statics, Subsystem

_DENSE = 1500  # unknowns, up to which these methods are tried
_STEPS = 50


def linear_start(model: Model) -> Array:
    """For model(linear): the solution nearest to initval. Each helper for a long lead or lag counts in the distance."""
    return _start(model, _shortest_step)


def nonlinear_start(model: Model) -> Array:
    """Powell's dogleg method from initval, on one triangular block after another."""
    return _start(model, _by_blocks)


def _start(model: Model, method: Callable[[Subsystem, Array], None]) -> Array:
    statics = model.system.derived(Statics)
    guesses = statics.start(model.values)
    if len(statics.unknowns) > _DENSE:
        return guesses
    whole, point = statics.whole, guesses.copy()
    with np.errstate(all="ignore"):
        gap = whole.residuals(point)
        if not (gap.any() and np.isfinite(gap).all() and np.isfinite(whole.slopes(point)).all()):
            return guesses
        try:
            method(whole, point)
        except np.linalg.LinAlgError:
            return guesses
        # Where variables collapse to zero, terms such as 1/c grow so large that they cancel by rounding alone.
        collapsed = whole.sizes(point).max() > 1e12 * max(whole.sizes(guesses).max(), 1)
    return point if nearly_holds(statics, point) and not collapsed else guesses


def _jacobian(whole: Subsystem, point: Array, rows: Indices, columns: Indices) -> Array:
    places = np.full((2, len(whole.slots)), -1)  # what lies outside lands in a spare last row or column
    places[0, rows], places[1, columns] = np.arange(len(rows)), np.arange(len(columns))
    matrix = np.zeros((len(rows) + 1, len(columns) + 1))
    matrix[places[0, whole.rows], places[1, whole.columns]] = whole.slopes(point)
    return matrix[:-1, :-1]


def _newton_step(jacobian: Array, gap: Array) -> Array:
    """The shortest one, if the Jacobian is singular."""
    if not np.isfinite(jacobian).all():
        raise np.linalg.LinAlgError
    try:
        return -np.linalg.solve(jacobian, gap)
    except np.linalg.LinAlgError:
        return -np.linalg.lstsq(jacobian, gap)[0]


def _shortest_step(whole: Subsystem, point: Array) -> None:
    system, gap, every = whole.statics.system, whole.residuals(point), np.arange(len(whole.slots))
    if np.abs(gap).max() > 1e-12:
        copies = Counter(system.at_rest(meaning) for meaning in system.helpers.values())
        weights = np.sqrt([1 + copies[unknown] for unknown in whole.unknowns])
        step = -np.linalg.lstsq(_jacobian(whole, point, every, every) / weights, gap)[0] / weights
        point[whole.slots] += np.where(np.abs(step) < 1e-13 * np.abs(step).max(), 0, step)


def _by_blocks(whole: Subsystem, point: Array) -> None:
    """The blocks follow from the slopes that are not zero at the start, so the whole may need a last pass."""
    if np.abs(whole.residuals(point)).max() < FILE_TOLERANCE:
        return
    links: list[list[int]] = [[] for _ in whole.trees]
    sloped = whole.slopes(point) != 0
    for row, column in zip(whole.rows[sloped].tolist(), whole.columns[sloped].tolist(), strict=True):
        links[row].append(column)
    decides = np.array(matching(links))
    decided_by = np.argsort(decides)
    for rows in components([decided_by[columns].tolist() for columns in links]):
        if not _dogleg(whole, point, np.array(rows), decides[rows]):
            return
        _refine(whole, point, np.array(rows), decides[rows])
    if np.abs(whole.residuals(point)).max() > FILE_TOLERANCE:
        _dogleg(whole, point, decided_by, np.arange(len(links)))


def _dogleg(whole: Subsystem, point: Array, rows: Indices, columns: Indices) -> bool:
    """Solve some equations in place, within a trust region that is scaled by the lengths of the Jacobian's columns."""
    slots, gap = whole.slots[columns], whole.residuals(point)[rows]
    if norm(gap) <= FILE_TOLERANCE:
        return True
    jacobian = _jacobian(whole, point, rows, columns)
    scale = np.where(jacobian.any(axis=0), norm(jacobian, axis=0), 1)
    radius, newton = max(float(norm(scale * point[slots])), 1), _newton_step(jacobian, gap)
    for count in range(_STEPS):
        step = step_within(radius, scale * newton, jacobian / scale, gap) / scale
        length, trial = float(norm(scale * step)), point.copy()
        trial[slots] += step
        reached = whole.residuals(trial)[rows]
        gain, promise = (1 - (norm(x) / norm(gap)) ** 2 for x in (reached, gap + jacobian @ step))
        quality = gain / promise if gain > 0 and promise > 0 else 0
        radius = radius if count else min(radius, length)
        if quality < 0.1:
            radius /= 2
        elif quality >= 0.5:
            radius = max(np.sqrt(2) * length, radius * (abs(quality - 1) > 0.1))
        if quality >= 1e-4:
            point[:], gap = trial, reached
        if norm(gap) <= FILE_TOLERANCE:
            return True
        if quality >= 1e-4:
            jacobian = _jacobian(whole, point, rows, columns)
            scale, newton = np.maximum(scale, norm(jacobian, axis=0)), _newton_step(jacobian, gap)
    return False


def _refine(whole: Subsystem, point: Array, rows: Indices, columns: Indices) -> None:
    """Short steps to the exact solution. With g a little off 1, a later m = g*m(-1) would be solved by m = 0."""
    slots = whole.slots[columns]
    for _ in range(2):
        if not (gap := whole.residuals(point)[rows]).any():
            return
        step = _newton_step(_jacobian(whole, point, rows, columns), gap)
        if np.all(np.abs(step) < 1e-3 * (1 + np.abs(point[slots]))):
            point[slots] += step
