"""The nearest change of one parameter that gives a unique solution.

Each parameter is nudged to see how fast it moves the offending root. In the order of the distances that this predicts,
each is then pushed until the count of roots is right, and bisection finds the edge. The work is bounded by a count of
trial solutions, so the answer is the same on every machine.
"""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial

import numpy as np
from attrs import field, frozen

from framework.errors import ModelError
from framework.solution.diagnosis.roots import Polynomial, Suspects
from framework.solution.perturbation.first_order import UNIT_MARGIN, solve_first_order
from framework.solution.steady.steady_state import find_steady_state, move_steady_state
from framework.system.function import Array
from framework.system.model import Model

MAX_TRIALS = 400  # for up to 200 variables; beyond, in inverse proportion to the cube of their number, down to 30
_BISECTIONS = 20
_NUDGE = 1e-3
_LADDER = (0.01, 0.04, 0.15, 0.5, 1.5, 5.0, 20.0)  # distances, in a parameter's unit


@frozen
class Repair:
    name: str
    old: float
    new: float
    distance: float
    point: Array = field(eq=False)

    def __str__(self) -> str:
        return f"{self.name} from {self.old:.10g} to {self.new:.10g}"


class _Spent(Exception):
    """No trial is left."""


def edge(works: Callable[[float], bool], bad: float, good: float, scale: float) -> float:
    """A round number just on the good side of the edge between two values, to about a thousandth of `scale`."""
    digits = 2 - math.floor(math.log10(scale))
    step = math.copysign(10.0**-digits, good - bad)
    low, high = math.floor(bad / step), math.ceil(good / step)
    best = good
    for _ in range(_BISECTIONS):
        if high - low <= 1:
            break
        middle = (low + high) // 2
        if works(value := round(middle * step, digits) + 0.0):
            high, best = middle, value
        else:
            low = middle
    return best


class Search:
    """`suspects` holds the roots that might cross the unit circle; it is empty if the system is singular."""

    def __init__(self, model: Model, point: Array, suspects: Sequence[Suspects], sectors: Collection[str]) -> None:
        self.model, self.point, self.suspects = model, point, suspects
        self.system = system = model.system
        self.trials = min(MAX_TRIALS, max(30, int(MAX_TRIALS * (200 / len(system.names)) ** 3)))
        self.complete = False  # whether every parameter that could be nearer had its turn
        self._nudged = 0
        self.unit_roots = _count_unit_roots(Polynomial.at(system, point).roots()[0]) if suspects else 0
        owners = {
            slot: system.parameter_owner[parameter.name]
            for slot, parameter in enumerate(system.parameters[: len(system.parameters) - len(system.shocks)])
            if parameter.name not in system.calibrated and not parameter.hidden and np.isfinite(model.values[slot])
        }
        self.changed = [slot for slot in owners if abs(model.values[slot] - model.home[slot]) > 0]
        self.slots = sorted(owners, key=lambda slot: (slot not in self.changed, owners[slot] not in sectors))

    def repairs(self) -> list[Repair]:
        """Those found, nearest first. Each was solved from scratch."""
        found: list[Repair] = []
        try:
            leads = sorted(self._leads(), key=lambda lead: (lead[1] not in self.changed, lead[0]))
            for predicted, slot, unit, sign in leads:
                nearest = min((repair.distance for repair in found), default=math.inf)
                if slot not in self.changed and (predicted > 5 * nearest or (predicted > nearest and found[2:])):
                    break
                found += self._pushed(slot, unit, sign, predicted)
            self.complete = len(self.slots) == self._nudged
        except _Spent:
            pass
        found.sort(key=lambda repair: repair.distance)
        return [repair for rank, repair in enumerate(found) if all(x.name != repair.name for x in found[:rank])]

    def _leads(self) -> Iterator[tuple[float, int, float, int]]:
        """For each parameter and direction: the predicted distance, the slot, the unit and the sign."""
        reserve = max(24, self.trials // 3)
        for slot in self.slots:
            if self.trials <= reserve:
                return
            self._nudged += 1
            value, bounds = self.model.values[slot], self.system.parameters[slot].bounds
            unit = max(abs(value), 0.1)
            nudge = _NUDGE * min(unit, max(abs(1 - value), 0.01))
            nudge *= 1 if bounds.admits(value + nudge) else -1
            if (point := self._moved(slot, value + nudge, self.point)) is None:
                continue
            if not np.allclose(np.delete(point, slot), np.delete(self.point, slot), 1e-9, 1e-12, equal_nan=True):
                unit = max(min(abs(value), abs(1 - value)), 0.01)  # a discount factor or gross rate counts net
            needed = self._needed(point) * nudge / unit
            for sign in (1, -1):
                yield float(np.min(sign * needed, where=sign * needed >= 0, initial=math.inf)), slot, unit, sign

    def _needed(self, point: Array) -> Array:
        """How many such nudges would bring each suspect to the unit circle."""
        try:
            roots, _ = Polynomial.at(self.system, point).roots()
        except (ModelError, ValueError):
            return np.zeros(0)
        if not self.suspects:
            return np.zeros(int(self._unique(point)))
        old = np.array([root.value for each in self.suspects for root in each.roots])
        moves = np.abs(roots[np.nan_to_num(np.abs(roots - old[:, None]), nan=np.inf).argmin(axis=1)]) - np.abs(old)
        return ((1 + UNIT_MARGIN - np.abs(old)) / moves)[np.abs(moves) > 1e-11]

    def _pushed(self, slot: int, unit: float, sign: int, predicted: float) -> list[Repair]:
        parameter, old = self.system.parameters[slot], float(self.model.values[slot])
        rungs = [rung for rung in _LADDER if rung > predicted / 2 or predicted == math.inf]
        rungs += [1.3 * predicted] * (_LADDER[0] < predicted < _LADDER[-1])
        if (back := sign * (self.model.home[slot] - old) / unit) > 0:
            rungs = [*(rung for rung in rungs if rung < back), back]
        bad, anchor = old, self.point
        for rung in sorted(rungs):
            value = self._inside(slot, bad, float(old + sign * rung * unit))
            if value == bad or (point := self._moved(slot, value, anchor)) is None:
                break
            if self._unique(point):
                new = edge(partial(self._works, slot, point), bad, value, min(max(abs(value - old), unit / 10), unit))
                solved = self._solved(parameter.name, new)
                distance = abs(new - old) / unit
                if min(parameter.bounds.below, parameter.bounds.at_most) == 1:  # from 0.9 to 0.99 is far
                    distance = max(distance, abs(math.log(max(1 - new, 1e-4) / max(1 - old, 1e-4))))
                return [] if solved is None else [Repair(parameter.name, old, new, distance, solved)]
            bad, anchor = value, point
        return []

    def _inside(self, slot: int, start: float, value: float) -> float:
        """The value or, if it is past a bound, most of the way from `start` to that bound."""
        bounds = self.system.parameters[slot].bounds
        end = min(max(value, bounds.above, bounds.at_least), bounds.below, bounds.at_most)
        return end if bounds.admits(end) else start + 0.9 * (end - start)

    def _moved(self, slot: int, value: float, anchor: Array) -> Array | None:
        if self.trials <= 0:
            raise _Spent
        values = self.model.values.copy()
        values[slot] = value
        self.trials -= 1
        try:
            return move_steady_state(self.system, anchor, values, tries=2)
        except ModelError:
            self.trials -= 4  # a failure costs more
            return None

    def _works(self, slot: int, anchor: Array, value: float) -> bool:
        admitted = self.system.parameters[slot].bounds.admits(value)
        return admitted and (point := self._moved(slot, value, anchor)) is not None and self._unique(point)

    def _unique(self, point: Array) -> bool:
        """Unique, and not merely on the edge with a new unit root."""
        try:
            rule = solve_first_order(self.system, point)
        except ModelError:
            return False
        return (
            not self.suspects or _count_unit_roots(np.linalg.eigvals(rule.transition[rule.states])) <= self.unit_roots
        )

    def _solved(self, name: str, value: float) -> Array | None:
        """The steady state that a user gets at this value, if the solution there is unique."""
        try:
            point = find_steady_state(self.model.with_values({name: value}))
        except ModelError:
            return None
        return point if self._unique(point) else None


def _count_unit_roots(roots: Array) -> int:
    return int(np.sum(np.abs(np.abs(roots) - 1) < UNIT_MARGIN))
