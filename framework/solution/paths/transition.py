"""Nonlinear paths under perfect foresight, with a new plan after each surprise.

A plan ends with the steady state in period n+1, or else on the stable path towards it, by the first-order rule in
differences. That also serves under a unit root, where it is not known beforehand which steady state is reached:

    Δy(n+1) = T Δs(n) + R Δe(n+1).
"""

import numpy as np
from attrs import frozen

from framework.solution.paths.boundary import overhang
from framework.solution.paths.stack import UNPINNED, Stack
from framework.solution.paths.stacked_newton import solve_path
from framework.solution.perturbation.first_order import UNIT_MARGIN, FirstOrder
from framework.system.function import Array, Indices
from framework.system.history import resting_history
from framework.system.system import System

MAX_UNKNOWNS = 2_000_000  # periods times variables and shocks
SETTLED = 0.01  # the share of its largest deviation that a variable may have left to go
_SOON, _LOOK_AHEAD = 20, 5000  # periods after a plan, in which to see whether it settles and when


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
    followed: float  # the share of the disturbance up to which the path is known to grow out of the steady state


def find_transition(
    system: System,
    points: Array,
    rule: FirstOrder,
    targets: Array,
    pins: Indices,
    unforeseen: Array,
    loose: Array,
    *,
    linear_ending: bool,
) -> Transition:
    """The history whose pinned entries are those of `targets`. `rule` is the solution at the last of `points`.

    Every plan looks as far ahead as the first, so a late surprise is not cut short.
    """
    periods, size = len(points), len(system.names)
    ending = _ending(rule) if linear_ending or _has_unit_root(rule) else None
    hidden = size + np.flatnonzero(unforeseen)
    surprises = [int(row) + 2 for row in np.flatnonzero(targets[2:-1, hidden].any(axis=1))]
    history = resting_history(system, points[-1], periods)
    plan, history[0] = history.copy(), targets[0]
    previous, followed, unsettled = 1, 1.0, []
    for first in (1, *surprises):
        ahead = np.arange(first - 1, first + periods + 1).clip(max=periods + 1)
        known, own_pins = targets[ahead], pins[ahead]
        known[0], known[2:, hidden] = history[first - 1], 0
        own_pins[0] = pins[0]
        own_pins[periods - first + 2 : None if ending is not None else -1, :size] = UNPINNED
        stack = Stack(system, points[(ahead[1:-1] - 1).clip(max=periods - 1)], own_pins, loose, ending)
        start = plan[(np.arange(periods + 2) + first - previous).clip(max=periods + 1)]
        start_points = points[-1] if first == 1 else stack.points
        plan, reached = solve_path(stack, stack.given(known), start, start_points, first - 1)
        followed = min(followed, reached)
        history[first:], previous = plan[1 : periods - first + 3], first
        if late := _unsettled(stack, rule, plan):
            unsettled.append(late)
    return Transition(history, surprises, max(unsettled, key=lambda late: late.share, default=None), followed)


def fixed_horizon(
    system: System,
    points: Array,
    rule: FirstOrder | None,
    targets: Array,
    pins: Indices,
    unforeseen: Array,
    loose: Array,
) -> Transition:
    """The history that ends in the last row of `targets`. `rule` is the solution there, if that is a steady state.

    Every plan ends in the same period. A helper for a long lead may also read periods within the path, so it obeys
    its own equation for some periods more, in which the variables are pinned.
    """
    periods, size, extra = len(points), len(system.names), overhang(system)
    rows = np.arange(periods + extra + 2).clip(max=periods + 1)
    targets, pins, points = targets[rows], pins[rows], points[(rows[1:-1] - 1).clip(max=periods - 1)]
    pins[periods + 1 : -1, len(system.variables) : size] = UNPINNED
    hidden = size + np.flatnonzero(unforeseen)
    surprises = [int(row) + 2 for row in np.flatnonzero(targets[2:-1, hidden].any(axis=1))]
    history, followed = resting_history(system, points[-1], periods + extra), 1.0
    for first in (1, *surprises):
        known, own_pins = targets[first - 1 :].copy(), pins[first - 1 :].copy()
        known[0], known[2:, hidden], own_pins[0] = targets[0] if first == 1 else history[first - 1], 0, pins[0]
        stack = Stack(system, points[first - 1 :], own_pins, loose, None)
        start_points = points[-1] if first == 1 else stack.points
        history[first - 1 :], reached = solve_path(
            stack, stack.given(known), history[first - 1 :], start_points, first - 1, rough=rule is None
        )
        followed = min(followed, reached)
    history = history[: periods + 2]
    return Transition(history, surprises, None if rule is None else _unsettled(stack, rule, history), followed)


def period_by_period(system: System, points: Array, targets: Array, pins: Indices, loose: Array) -> Transition:
    """For equations without a lead, which have their path however far it grows. Each period starts from the last."""
    history, guess = targets.copy(), targets[-1]
    for period in range(1, len(points) + 1):
        stack = Stack(system, points[period - 1 : period], pins[[0, period, -1]], loose, None)
        given, start = (
            stack.given(history[[period - 1, period, -1]]),
            np.array([history[period - 1], guess, targets[-1]]),
        )
        history[period] = guess = solve_path(stack, given, start, stack.points, period - 1, rough=True)[0][1]
    return Transition(history, [], None, 1.0)


def _has_unit_root(rule: FirstOrder) -> bool:
    return bool(np.abs(np.linalg.eigvals(rule.transition[rule.states])).max(initial=0) > 1 - UNIT_MARGIN)


def _ending(rule: FirstOrder) -> Array:
    """The residuals of the rule in differences, in the last three rows of a history."""
    size, shocks = rule.impact.shape
    now = np.hstack([np.eye(size), -rule.impact])
    lag = np.zeros((size, size + shocks))
    lag[:, rule.states] = -rule.transition
    return np.hstack([-lag, lag - now, now])


def _unsettled(stack: Stack, rule: FirstOrder, plan: Array) -> Unsettled | None:
    """Judge a plan by how far the first-order rule would still carry each variable after it."""
    system, levels = stack.system, plan[:, : stack.size]

    def shares(ahead: Array, rest: Array) -> Array:
        moves = np.abs(levels - rest).max(axis=0)
        moves[moves < 1e-9 * stack.least[: stack.size]] = np.inf
        return (np.abs(ahead) / moves)[:, : len(system.variables)]

    if stack.ending is None:
        first, allowed = rule.transition @ (levels[-2] - levels[-1])[rule.states], SETTLED
        if shares(_forecast(rule, first, _SOON), levels[-1]).max() <= allowed:
            return None
        left = shares(_forecast(rule, first, _LOOK_AHEAD), levels[-1])
    else:
        to_go = np.cumsum(_forecast(rule, levels[-1] - levels[-2], _LOOK_AHEAD)[:0:-1], axis=0)[::-1]
        left = shares(to_go, levels[-1] + to_go[0])
        # The rule's error is of second order in what is left, provided that the last period obeys the same equations.
        allowed = SETTLED**0.5 if stack.ends_as_at_rest(plan) else 1e-6
    late = np.flatnonzero(left.max(axis=1) > allowed)
    if not len(late):
        return None
    more = int(late[-1]) + 1 if late[-1] < _LOOK_AHEAD // 2 else None
    return Unsettled(system.names[left.max(axis=0).argmax()], float(left.max()), more)


def _forecast(rule: FirstOrder, deviation: Array, periods: int) -> Array:
    path = [deviation]
    for _ in range(periods):
        path.append(rule.transition @ path[-1][rule.states])
    return np.array(path)
