"""Solve a stack by Newton's method, changing regime on the way, and by continuation where one leap is too far.

For a given regime the stack is smooth, and each step is tested on that smooth system. The regime is then read off the
new history. This is the primal-dual active-set method, so complementarity holds to rounding with no smoothing.

Nonlinear equations may have several solutions. To stay with the one that grows out of the steady state, a Newton
step must halve the next, or else the disturbance is cut. Damped steps, which can land elsewhere, come last.
"""

from collections import Counter
from collections.abc import Callable

import numpy as np
from attrs import frozen

from framework.errors import PathError, listing
from framework.solution.paths.stack import Linearised, Regime, Stack
from framework.solution.steady.newton import follow
from framework.system.function import Array

TOLERANCE = 1e-10  # of a residual, against how far it moves when each variable moves by its own size
_ROUNDING = 1e-14
_JACOBIANS = 15  # in one regime
_REGIMES = 100
_CLOSE = 1e-3  # the residual from which on multipliers are trusted to change the regime
_QUICK = 0.2  # a Jacobian is used again while it shrinks the step this fast


class Stalled(Exception):
    """Newton's method gave up. The text has {} for the equation and the period."""

    def __init__(self, reason: str, period: int, row: int) -> None:
        self.reason, self.period, self.row = reason, period, row


def solve_path(
    stack: Stack, given: Array, start: Array, start_points: Array, elapsed: int, *, rough: bool = False
) -> tuple[Array, float]:
    """The history with these pinned values, and the share of the way to it that continuation covered.

    `start` is a solution for its own pinned values and for `start_points`. Continuation moves both in a straight line.
    A `rough` start is no solution: the residuals that it leaves are then allowed at first, and shrink to zero.
    In messages, `elapsed` periods come before the first.
    """
    points, origin = stack.points, stack.given(start)
    furthest, reached, stalls = start, 0.0, []
    with np.errstate(all="ignore"):
        left = np.nan_to_num(stack.residuals(start, stack.regime(start), origin), posinf=0, neginf=0) if rough else 0.0

    def solve(known: Array, share: float, *, damped: bool = False) -> Array | None:
        nonlocal furthest, reached
        stack.points = points if share == 1 else start_points + share * (points - start_points)
        stack.allowed = (1 - share) * left
        try:
            found = _Newton(stack, given if share == 1 else origin + share * (given - origin), damped).solve(known)
        except Stalled as stall:
            stalls.append(stall)
            return None
        if not damped:
            furthest, reached = found, share
        return found

    with np.errstate(all="ignore"):
        if solve(start, 1) is not None or follow(start, solve, attempts=100) is not None:
            return furthest, reached
        stall = stalls[-1]
        for known in (furthest, start):
            if (history := solve(known, 1, damped=True)) is not None:
                return history, reached
    equation = str(stack.system.equations[stall.row])
    reason = stall.reason.replace("{}", f"{equation!r} in period {elapsed + stall.period}", 1)
    progress = f" A path exists for {reached:.1%} of the disturbance." if reached else ""
    raise PathError(f"No path was found: {reason}.{progress}")


@frozen
class _Newton:
    stack: Stack
    given: Array
    damped: bool

    def solve(self, history: Array) -> Array:
        regime = self.stack.regime(history)
        visits: Counter[bytes] = Counter()
        while True:
            history, following = self._within(history, regime)
            if following is None:
                return history
            visits[following.key] += 1
            if visits[following.key] > 3 or visits.total() > _REGIMES:
                raise _cycling(self.stack, regime, following)
            regime = following

    def _within(self, history: Array, regime: Regime) -> tuple[Array, Regime | None]:
        """Iterate until the history is a solution (None) or calls for another regime."""
        stack, misfit = self.stack, np.inf
        gap = _defined(stack, stack.residuals(history, regime, self.given))
        for _ in range(_JACOBIANS):
            linear = stack.linearised(history, regime)
            _defined(stack, linear.scales, "a derivative of {} is undefined")
            if (correction := linear.solver()) is None:
                raise _singular(stack, linear.dependence())
            step = correction(gap)
            moved = self._advance(history, regime, linear, correction, step, fresh=True)
            if moved is None:
                break
            while moved is not None:
                last, (history, gap, step) = _norm(step), moved
                before, misfit = misfit, float(np.abs(gap / linear.scales).max())
                if following := self._change(history, regime, gap, linear.scales, misfit):
                    return history, following
                if misfit <= _ROUNDING or before / 2 <= misfit <= TOLERANCE:
                    return history, None
                if _norm(step) > _QUICK * last and misfit > TOLERANCE:
                    break
                moved = self._advance(history, regime, linear, correction, step, fresh=False)
        raise self._stuck(history, regime, linear, step)

    def _advance(
        self,
        history: Array,
        regime: Regime,
        linear: Linearised,
        correction: Callable[[Array], Array],
        step: Array,
        *,
        fresh: bool,
    ) -> tuple[Array, Array, Array] | None:
        """The next history, its residuals and its correction, if that is short enough (Deuflhard's test)."""
        tries = [(1.0, 0.5 if fresh else _QUICK)]
        if fresh and self.damped:
            tries = [(0.5**halvings, 1 - 0.5**halvings / 4) for halvings in range(6)]
        for part, contraction in tries:
            trial = history - part * linear.units * step
            gap = self._residuals(trial, regime)
            following = correction(gap)
            if _norm(following) <= contraction * _norm(step) or np.abs(gap / linear.scales).max() <= TOLERANCE:
                return trial, gap, following
        return None

    def _change(self, history: Array, regime: Regime, gap: Array, scales: Array, misfit: float) -> Regime | None:
        """The regime that the history calls for, if it is another. At a tie either side of a floor will do."""
        stack = self.stack
        new = stack.regime(history, regime.slack) if misfit < _CLOSE else Regime(stack.switches(history), regime.slack)
        if new.key == regime.key:
            return None
        effect = np.abs(stack.residuals(history, new, self.given) - gap) / scales
        return None if effect.max() <= 100 * _ROUNDING and np.array_equal(new.slack, regime.slack) else new

    def _residuals(self, history: Array, regime: Regime) -> Array:
        """In the regime, unless a floor that it ignores is what keeps an equation defined."""
        gap = self.stack.residuals(history, regime, self.given)
        if regime.switches.size and not np.isfinite(gap).all():
            return self.stack.residuals(history, Regime(self.stack.switches(history), regime.slack), self.given)
        return gap

    def _stuck(self, history: Array, regime: Regime, linear: Linearised, step: Array) -> Stalled:
        """Blame the equation that ends within a short step, or else the one whose curvature turns the path back."""
        part = min(1.0, 0.02 / np.abs(step).max())
        here, there, beyond = (self._residuals(history - x * linear.units * step, regime) for x in (0, part, 1))
        bend = np.abs(_defined(self.stack, there) - (1 - part) * here) / linear.scales
        stall = _worst(self.stack, bend * linear.dependence(), "{} cannot be met")
        if np.isnan(beyond[stall.period, stall.row]):
            stall.reason = "{} is undefined"
        return stall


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


def _cycling(stack: Stack, one: Regime, other: Regime) -> Stalled:
    before, kink = np.argwhere(np.hstack([one.switches != other.switches, one.slack != other.slack]))[0]
    return Stalled("{} can neither bind nor be slack", before + 1, [*stack.kinks.owners, *stack.kinks.limits][kink])


def _norm(values: Array) -> float:
    return float(np.linalg.norm(values))
