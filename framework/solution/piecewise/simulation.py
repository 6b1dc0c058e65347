"""Find the regimes that agents rightly expect, by guessing and verifying, and simulate one surprise after another."""

from collections.abc import Callable
from functools import partial

import numpy as np

from framework.errors import PathError
from framework.solution.piecewise.regimes import MAX_SPELL, Departures, Plan, Regimes
from framework.system.function import Array

_GUESSES = 100  # that change every regime which is wrong
_CAREFUL_GUESSES = 300  # that change only the first

Wrong = Callable[[Plan], Departures]


class Unsettled(Exception):
    """Guessing gave up. The text has {} for the constraint and the period of the first bit of `where`."""

    def __init__(self, reason: str, where: Departures) -> None:
        self.reason, self.where = reason, where


def simulate(regimes: Regimes, shocks: Array, first: int = 1) -> tuple[Array, Array]:
    """Deviations from the steady state and whether each constraint binds, by period. Row `first` - 1 is period 1."""
    path, x, past = np.empty((len(shocks), len(regimes.system.names))), np.zeros(regimes.width), regimes.past
    x[-1], departures, history = 1, 0, []
    wrong = partial(regimes.violated, x=x)
    for row, struck in enumerate(shocks):
        x[len(past) : -1] = struck
        departures, plan = settle(regimes, wrong, departures >> regimes.count, f"period {row + 2 - first}")
        path[row] = plan.now @ x
        x[: len(past)] = path[row, past]
        history.append(departures)
    return path, binding(regimes, history)


def binding(regimes: Regimes, history: list[Departures]) -> Array:
    """Periods by constraints, from the sequence of regimes that was expected in each period."""
    usual, one = regimes.resting.copy(), (1 << regimes.count) - 1
    usual[regimes.constraints.unsigned] = False
    known = {now: regimes.regime(now) ^ regimes.resting ^ usual for now in {each & one for each in history}}
    return np.array([known[each & one] for each in history])


def settle(regimes: Regimes, wrong: Wrong, guess: Departures, when: str) -> tuple[Departures, Plan]:
    """A sequence of regimes that is nowhere `wrong`, or a PathError.

    There may be several. The search starts from what was expected before, and then from the steady-state regime. If
    both fail it changes one regime at a time, which finds the solution wherever that is always unique (Murty's rule).
    """
    failure = None
    for start, careful in dict.fromkeys([(guess, False), (0, False), (0, True)]):
        try:
            return search(regimes, wrong, start, careful)
        except Unsettled as error:
            failure = failure if careful else error
    assert failure
    ahead, number = divmod(_first(failure.where).bit_length() - 1, regimes.count)
    timing = f"{ahead} period{'s' * (ahead > 1)} later" if ahead else "in that period"
    reason = failure.reason.replace("{when}", timing).replace("{}", repr(regimes.constraints.names[number]))
    raise PathError(f"No piecewise-linear solution was found in {when}: {reason}.")


def search(regimes: Regimes, wrong: Wrong, departures: Departures, careful: bool = False) -> tuple[Departures, Plan]:
    """From one guess."""
    seen, changes = {departures}, departures
    for _ in range(_CAREFUL_GUESSES if careful else _GUESSES):
        if (plan := regimes.plan(departures)) is None:
            raise Unsettled("the equations have no unique solution once {} changes its regime {when}", changes)
        if not (changes := wrong(plan)):
            return departures, plan
        departures ^= _first(changes) if careful else changes
        if departures in seen:
            raise Unsettled("the regimes cycle, as {} can neither bind nor be slack {when}", changes)
        if regimes.span(departures) > MAX_SPELL:
            reason = f"{{}} does not return to its steady-state regime within {MAX_SPELL} periods"
            raise Unsettled(reason, 1 << departures.bit_length() - 1)
        seen.add(departures)
    raise Unsettled(f"the regime of {{}} {{when}} still changes after {_GUESSES} guesses", changes)


def _first(departures: Departures) -> Departures:
    return departures & -departures
