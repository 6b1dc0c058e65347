"""Solve a stack by damped Newton, changing regime on the way, and by continuation if that fails.

For a given regime the stack is smooth, and each step is tested on that smooth system. The regime is then read off the
new history. This is the primal-dual active-set method, so complementarity holds to rounding with no smoothing.
"""

from collections import Counter
from collections.abc import Callable

import numpy as np

from framework.errors import PathError, listing
from framework.solution.newton import follow
from framework.solution.stack import Linearised, Regime, Stack
from framework.system.function import Array

TOLERANCE = 1e-10  # of a residual, against how far it moves when each variable moves by its own size
_ROUNDING = 1e-14
_JACOBIANS = 15  # in one regime
_REGIMES = 100
_CLOSE = 1e-3  # the residual from which on multipliers are trusted to change the regime
_CONTRACTION = 0.2  # a Jacobian is used again while it shrinks the step this fast


class Stalled(Exception):
    """Newton's method gave up. The text has {} for the equation and the period."""

    def __init__(self, reason: str, period: int, row: int) -> None:
        self.reason, self.period, self.row = reason, period, row


def solve_path(stack: Stack, given: Array, start: Array, start_points: Array, elapsed: int) -> Array:
    """The history with these pinned values. `elapsed` periods come before its first, in messages.

    `start` is a solution for its own pinned values and for `start_points`. Continuation moves both in a straight line.
    """
    points, origin = stack.points, stack.given(start)
    reached, stall = 0.0, Stalled("", 0, 0)

    def solve(known: Array, share: float) -> Array | None:
        nonlocal reached, stall
        stack.points = points if share == 1 else start_points + share * (points - start_points)
        try:
            found = _newton(stack, known, given if share == 1 else origin + share * (given - origin))
        except Stalled as failure:
            stall = failure
            return None
        reached = share
        return found

    with np.errstate(all="ignore"):
        if (history := solve(start, 1)) is None:
            history = follow(start, solve, attempts=40)
    stack.points = points
    if history is None:
        equation = str(stack.system.equations[stall.row])
        progress = f" A path exists for {reached:.1%} of the disturbance." if reached else ""
        reason = stall.reason.replace("{}", f"{equation!r} in period {elapsed + stall.period}", 1)
        raise PathError(f"No path was found: {reason}.{progress}")
    return history


def _newton(stack: Stack, history: Array, given: Array) -> Array:
    regime = stack.regime(history)
    visits: Counter[bytes] = Counter()
    while True:
        history, following = _within(stack, history, regime, given)
        if following is None:
            return history
        visits[following.key] += 1
        if visits[following.key] > 3 or visits.total() > _REGIMES:
            raise _unsettled(stack, regime, following)
        regime = following


def _within(stack: Stack, history: Array, regime: Regime, given: Array) -> tuple[Array, Regime | None]:
    """Iterate until the history is a solution (None) or calls for another regime."""
    gap = _defined(stack, stack.residuals(history, regime, given))
    misfit = np.inf
    for _ in range(_JACOBIANS):
        linear = stack.linearised(history, regime)
        _defined(stack, linear.scales, "a derivative of {} is undefined")
        if (correction := linear.solver()) is None:
            raise _singular(stack, linear.dependence())
        step, fresh = correction(gap), True
        while True:
            trial = history - linear.units * step
            trial_gap = _residuals(stack, trial, regime, given)
            next_step = correction(trial_gap)
            quick = _norm(next_step) <= _CONTRACTION * _norm(step)
            if not quick and not np.abs(trial_gap / linear.scales).max() <= TOLERANCE:
                if not fresh:
                    break
                trial, trial_gap = _damped(stack, history, regime, given, linear, correction, step)
            history, gap, step, fresh = trial, trial_gap, next_step, False
            before, misfit = misfit, float(np.abs(gap / linear.scales).max())
            called_for = (
                stack.regime(history, regime.slack)
                if misfit < _CLOSE
                else Regime(stack.switches(history), regime.slack)
            )
            if called_for.key != regime.key:
                # At a tie either side of a floor will do.
                switched = np.abs(stack.residuals(history, called_for, given) - gap) / linear.scales
                if not switched.max() <= 100 * _ROUNDING or not np.array_equal(called_for.slack, regime.slack):
                    return history, called_for
            if misfit <= _ROUNDING or before / 2 <= misfit <= TOLERANCE:
                return history, None
            if not quick and misfit > TOLERANCE:
                break
    raise _worst(stack, np.abs(gap / linear.scales), "{} cannot be met")


def _damped(
    stack: Stack,
    history: Array,
    regime: Regime,
    given: Array,
    linear: Linearised,
    correction: Callable[[Array], Array],
    step: Array,
) -> tuple[Array, Array]:
    """The longest part of a step after which the next correction is shorter (Deuflhard), and its residuals."""
    for damping in 0.5 ** np.arange(6):
        trial = history - damping * linear.units * step
        gap = _residuals(stack, trial, regime, given)
        if _norm(correction(gap)) <= (1 - damping / 4) * _norm(step):
            return trial, gap
    gap = _defined(stack, _residuals(stack, history - linear.units * step, regime, given))
    raise _worst(stack, np.abs(gap / linear.scales), "{} cannot be met")


def _residuals(stack: Stack, history: Array, regime: Regime, given: Array) -> Array:
    """In the regime, unless a floor that it ignores is what keeps an equation defined."""
    gap = stack.residuals(history, regime, given)
    if regime.switches.size and not np.isfinite(gap).all():
        return stack.residuals(history, Regime(stack.switches(history), regime.slack), given)
    return gap


def _defined(stack: Stack, values: Array, reason: str = "{} is undefined") -> Array:
    if not np.isfinite(values).all():
        raise _worst(stack, ~np.isfinite(values), reason)
    return values


def _worst(stack: Stack, sizes: Array, reason: str) -> Stalled:
    """Blame the first of the equations with the largest size."""
    sizes = np.where(stack.pinned, 0, sizes)[1:-1, : stack.size]
    before, row = np.unravel_index(np.argmax(sizes), sizes.shape)
    return Stalled(reason, int(before) + 1, int(row))


def _singular(stack: Stack, weights: Array) -> Stalled:
    stall = _worst(stack, weights, "{} is redundant or contradicts ")
    by_equation = np.where(stack.pinned, 0, weights)[1:-1, : stack.size].max(axis=0)
    others = [row for row in np.flatnonzero(by_equation > 1e-3 * by_equation.max()) if row != stall.row]
    stall.reason += listing((repr(str(stack.system.equations[row])) for row in others), 4) or "what is given"
    return stall


def _unsettled(stack: Stack, one: Regime, other: Regime) -> Stalled:
    before, kink = np.argwhere(np.hstack([one.switches != other.switches, one.slack != other.slack]))[0]
    return Stalled("{} can neither bind nor be slack", before + 1, [*stack.kinks.owners, *stack.kinks.limits][kink])


def _norm(values: Array) -> float:
    return float(np.linalg.norm(values))
