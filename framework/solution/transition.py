"""Nonlinear paths under perfect foresight, with a new plan after each surprise.

A plan ends with the steady state in period n+1. Under a unit root it is not known beforehand which steady state that
is. The plan then ends on the stable path towards any of them, by the first-order rule in differences:

    Δy(n+1) = T Δs(n) + R Δe(n+1).
"""

import numpy as np
from attrs import frozen

from framework.solution.first_order import UNIT_MARGIN, FirstOrder
from framework.solution.path_search import solve_path
from framework.solution.stack import UNPINNED, Stack
from framework.system.function import Array, Indices
from framework.system.history import resting_history
from framework.system.system import System

MAX_UNKNOWNS = 2_000_000  # periods times variables and shocks
SETTLED = 0.01  # the share of its largest deviation that a variable may have left to go
_LOOK_AHEAD = 5000  # periods, for how long settling would take


@frozen(eq=False)
class Unsettled:
    """The variable that is furthest from rest when a plan ends."""

    name: str
    share: float  # of its largest deviation
    more: int | None  # periods that would be enough, if any are


@frozen(eq=False)
class Transition:
    history: Array
    surprises: list[int]  # the periods in which a plan was overturned
    unsettled: Unsettled | None


def find_transition(
    system: System, points: Array, rule: FirstOrder, targets: Array, pins: Indices, unforeseen: Array, loose: Array
) -> Transition:
    """The history whose pinned entries are those of `targets`. `rule` is the solution at the last of `points`.

    Every plan looks as far ahead as the first, so a late surprise is not cut short.
    """
    periods, size = len(points), len(system.names)
    ending = _ending(rule) if _has_unit_root(rule) else None
    hidden = size + np.flatnonzero(unforeseen)
    surprises = [int(row) + 2 for row in np.flatnonzero(targets[2:-1, hidden].any(axis=1))]
    history = resting_history(system, points[-1], periods)
    history[0], plan, previous, unsettled = targets[0], resting_history(system, points[-1], periods), 1, []
    for first in (1, *surprises):
        ahead = np.arange(first - 1, first + periods + 1).clip(max=periods + 1)
        known, own_pins = targets[ahead], pins[ahead]
        known[0], known[2:, hidden] = history[first - 1], 0
        own_pins[0] = pins[0]
        own_pins[periods - first + 2 : None if ending is not None else -1, :size] = UNPINNED
        stack = Stack(system, points[(ahead[1:-1] - 1).clip(max=periods - 1)], own_pins, loose, ending)
        start = plan[(np.arange(periods + 2) + first - previous).clip(max=periods + 1)]
        plan = solve_path(stack, stack.given(known), start, points[-1] if first == 1 else stack.points, first - 1)
        history[first:], previous = plan[1 : periods - first + 3], first
        if late := _unsettled(system, rule, plan, drifts=ending is not None):
            unsettled.append(late)
    return Transition(history, surprises, max(unsettled, key=lambda late: late.share, default=None))


def _has_unit_root(rule: FirstOrder) -> bool:
    return bool(np.abs(np.linalg.eigvals(rule.transition[rule.states])).max(initial=0) > 1 - UNIT_MARGIN)


def _ending(rule: FirstOrder) -> Array:
    """The residuals of the rule in differences, in the last three rows of a history."""
    size, shocks = rule.impact.shape
    now = np.hstack([np.eye(size), -rule.impact])
    lag = np.zeros((size, size + shocks))
    lag[:, rule.states] = -rule.transition
    return np.hstack([-lag, lag - now, now])


def _unsettled(system: System, rule: FirstOrder, plan: Array, *, drifts: bool) -> Unsettled | None:
    """Judge a plan by how far the first-order rule would still carry each variable after it."""
    levels = plan[:, : len(system.names)]

    def forecast(deviation: Array, periods: int) -> Array:
        path = [deviation]
        for _ in range(periods):
            path.append(rule.transition @ path[-1][rule.states])
        return np.array(path)

    moves = np.abs(levels - levels[-1]).max(axis=0)
    moves[moves < 1e-9 * np.maximum(np.abs(levels[-1]), 1e-2)] = np.inf
    moves[len(system.variables) :] = np.inf
    if drifts:
        changes = forecast(levels[-1] - levels[-2], _LOOK_AHEAD)
        left = np.abs(np.cumsum(changes[:0:-1], axis=0)[::-1]) / moves
    else:
        after = rule.transition @ (levels[-2] - levels[-1])[rule.states]
        if np.max(np.abs(forecast(after, 20)) / moves) <= SETTLED:
            return None
        left = np.abs(forecast(after, _LOOK_AHEAD)) / moves
    late = np.flatnonzero(left.max(axis=1) > SETTLED)
    if not len(late):
        return None
    worst = int(left[:21].max(axis=0).argmax())
    more = int(late[-1]) + 1 if late[-1] < _LOOK_AHEAD // 2 else None
    return Unsettled(system.names[worst], float(left[:21, worst].max()), more)
