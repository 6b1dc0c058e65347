"""Optimal simple rules: the best coefficients for one loss, and the frontier between two."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np
from attrs import frozen

from framework.errors import DeterminacyError, ModelError, SteadyStateError, listing, warn
from framework.policy import minimisation
from framework.policy.losses import Loss
from framework.policy.trials import Trials
from framework.solution import labelled
from framework.system.function import Array
from framework.system.system import System

if TYPE_CHECKING:
    from pandas import DataFrame, Series

Optimised = TypeVar("Optimised")

MAX_STARTS = 1000
MAX_FRONTIER = 200  # points


@frozen(eq=False, repr=False)
class Optimum(Generic[Optimised]):
    """The best rule that was found. Printing it gives the coefficients, the loss and the notes."""

    economy: Optimised  # under this rule
    objective: Loss
    coefficients: "Series"
    loss: float
    initial_loss: float  # under the rule as it stood; infinite if that had no unique solution
    table: "DataFrame"  # by coefficient: initial, lower, upper, optimal
    on_bound: dict[str, str]  # "lower" or "upper"
    on_edge: tuple[str, ...]  # coefficients in which a small move loses the unique solution
    searches: "DataFrame"  # where each start ended, best first
    notes: tuple[str, ...]

    @property
    def verdict(self) -> str:
        """The loss before and after, in a sentence."""
        before = f"{self.initial_loss:.8g}" if math.isfinite(self.initial_loss) else "no unique solution or finite loss"
        return f"The loss, {self.objective}, is {self.loss:.8g}. The present rule gives {before}."

    def __repr__(self) -> str:
        return "\n".join([self.table.to_string(float_format="{:.6g}".format), self.verdict, *self.notes])


class Landscape:
    """Some losses over the box of coefficients, scaled to the unit cube, and a sample of it to start from."""

    def __init__(self, trials: Trials, losses: Sequence[Loss], starts: int, seed: int) -> None:
        self.trials, self.starts = trials, at_most("starts", starts, 1, MAX_STARTS)
        self._measures = [checked(loss).measure(trials.model.system, trials.base) for loss in losses]
        self._seen: dict[bytes, Array] = {}
        self._failure: object = None  # put into words only if no trial succeeds
        self.sample = self._feasible_sample(labelled.count("seed", seed, least=0, width=0))

    def coefficients(self, x: Array) -> Array:
        return np.clip((1 - x) * self.trials.low + x * self.trials.high, self.trials.low, self.trials.high)

    def at(self, coefficients: Array) -> Array:
        """The losses, all infinite where one is undefined."""
        try:
            point = self.trials.point(coefficients)
            losses = np.array([measure(point) for measure in self._measures])
            if np.isfinite(losses).all():
                return losses
            self._failure = "A unit root leaves the loss undefined."
        except (SteadyStateError, DeterminacyError) as error:
            self._failure = error
        return np.full(len(self._measures), np.inf)

    def losses(self, x: Array) -> Array:
        key = x.tobytes()
        if key not in self._seen:
            self._seen[key] = self.at(self.coefficients(x))
        return self._seen[key]

    def cost(self, weights: Array) -> minimisation.Cost:
        """The sum of the losses with these positive weights."""
        return lambda x: float(weights @ self.losses(x))

    def spread(self, cost: minimisation.Cost) -> float:
        """How much a cost varies over the sample, or else its own size."""
        costs = np.array([cost(x) for x in self.sample])
        spread, size = float(np.median(costs) - costs.min()), float(np.abs(costs).min())
        return spread if spread > 1e-12 * size else size or 1.0

    def minima(self, weights: Array, known: Sequence[Array] = ()) -> list[Array]:
        """Local minima, best first, from the best starts among the sample and the `known` points."""
        cost = self.cost(weights)
        starts = minimisation.promising(cost, [*known, *self.sample], self.starts)
        return sorted((minimisation.descend(cost, start, self.spread(cost)) for start in starts), key=cost)

    def warn_if_recalibrated(self, *rules: Array) -> list[str]:
        trials = self.trials
        moved = sorted({name for x in rules for name in trials.recalibrated(trials.point(self.coefficients(x)))})
        if not moved:
            return []
        note = (
            f"The calibration follows the coefficients, so {listing(moved)} changed too. "
            "For a change of policy in an unchanged economy, call hold_calibration() first."
        )
        warn(note)
        return [note]

    def _feasible_sample(self, seed: int) -> list[Array]:
        trials, size = self.trials, len(self.trials.names)
        current = np.nan_to_num((trials.current - trials.low) / (trials.high - trials.low), nan=0.5).clip(0, 1)
        count = 4 * (size + self.starts)
        found = [x for x in (current, *minimisation.corners(size, seed)) if np.isfinite(self.losses(x)).all()]
        for attempt in range(8):  # a small determinate region takes more draws
            found += [x for x in minimisation.scatter(size, count, seed + attempt) if np.isfinite(self.losses(x)).all()]
            if len(found) > self.starts:
                break
        if not found:
            raise DeterminacyError(
                f"None of {len(self._seen)} trial values of {listing(trials.names)} within their bounds gives a "
                f"unique solution with a finite loss. At the last: {self._failure}"
            )
        return found


def evaluate(loss: Loss, system: System, point: Array) -> float:
    value = checked(loss).measure(system, point)(point)
    if not math.isfinite(value):
        raise ModelError(f"A unit root leaves this loss undefined: {loss}.")
    return value


def optimize(
    trials: Trials, loss: Loss, starts: int, seed: int, rebuild: Callable[[dict[str, float]], Optimised]
) -> Optimum[Optimised]:
    """The lowest of the local minima from `starts` starts. `rebuild` makes the economy under given coefficients."""
    landscape, names, one = Landscape(trials, [loss], starts, seed), trials.names, np.ones(1)
    minima, cost = landscape.minima(one), landscape.cost(one)
    best, spread = minima[0], landscape.spread(cost)
    idle = [names[axis] for axis in minimisation.flat(cost, best, 1e-10 * spread)]
    on_edge = tuple(names[axis] for axis in minimisation.blocked(cost, best))
    sides = {0.0: "lower", 1.0: "upper"}
    on_bound = {name: sides[x] for name, x in zip(names, best, strict=True) if x in sides and name not in idle}
    values = landscape.coefficients(best)
    optimal = dict(zip(names, values.tolist(), strict=True))

    notes = [f"{name} lies on its {side} bound, {optimal[name]:g}." for name, side in on_bound.items()]
    if on_edge:
        notes += [
            f"The optimum lies on the edge of the determinate region: a small move in {listing(on_edge)} leaves it."
        ]
    if idle:
        notes += [f"The loss does not depend on {listing(idle)} here, so any value nearby does as well."]
    if worse := sum(cost(x) > cost(best) + 1e-4 * spread for x in minima):
        notes += [f"{worse} of {len(minima)} starts ended at a higher loss. More starts may find a lower one."]
    notes += landscape.warn_if_recalibrated(best)

    ends = [[*landscape.coefficients(x), cost(x)] for x in minima]
    columns = {"initial": trials.current, "lower": trials.low, "upper": trials.high, "optimal": values}
    return Optimum(
        economy=rebuild(optimal),
        objective=loss,
        coefficients=labelled.series(values, names, "optimal", "coefficient"),
        loss=cost(best),
        initial_loss=float(landscape.at(trials.current)[0]),
        table=labelled.table(np.transpose(list(columns.values())), names, list(columns), ("coefficient", "")),
        on_bound=on_bound,
        on_edge=on_edge,
        searches=labelled.table(ends, range(1, len(ends) + 1), [*names, "loss"], ("start", "")),
        notes=tuple(notes),
    )


def frontier(trials: Trials, first: Loss, second: Loss, points: int, starts: int, seed: int) -> "DataFrame":
    """Rules that no other beats on both losses, from the best for `first` to the best for `second`.

    Each minimises a weighted sum. After the two ends, the longest gap is split again and again, with the weights that
    make its two ends equally good (Aneja and Nair's scheme). This traces the frontier's convex hull.
    """
    points = at_most("points", points, 2, MAX_FRONTIER)
    if first == second:
        raise ModelError(f"A frontier needs two different losses, but both are {first}.")
    landscape = Landscape(trials, [first, second], starts, seed)
    losses = landscape.losses
    units = np.array([landscape.spread(landscape.cost(axis)) for axis in np.eye(2)])
    # A trace of the other loss breaks ties at each end.
    found = [landscape.minima((axis + 1e-7) / units)[0] for axis in np.eye(2)]
    extent = np.maximum(np.abs(losses(found[0]) - losses(found[1])), 1e-6 * units)
    closed: set[bytes] = set()
    while len(found := _efficient(found, losses, 1e-6 * extent)) < points:
        gaps = [(a, b) for a, b in pairwise(found) if a.tobytes() + b.tobytes() not in closed]
        if not gaps:
            break
        left, right = max(gaps, key=lambda gap: math.hypot(*(losses(gap[0]) - losses(gap[1])) / extent))
        closed.add(left.tobytes() + right.tobytes())
        weights = np.abs(losses(left) - losses(right))[::-1]
        between = landscape.minima(weights, [left, (left + right) / 2])[0]
        if weights @ (losses(left) - losses(between)) > 1e-7 * weights.prod():
            found.append(between)
    landscape.warn_if_recalibrated(*found)

    rows = [[*losses(x), *landscape.coefficients(x)] for x in found]
    table = labelled.table(rows, range(1, len(rows) + 1), ["first", "second", *trials.names], ("rule", ""))
    table.attrs |= {"losses": (str(first), str(second)), "initial": tuple(landscape.at(trials.current).tolist())}
    return table


def _efficient(found: list[Array], losses: Callable[[Array], Array], slack: Array) -> list[Array]:
    """In order of the first loss, without the points that another matches or beats on both."""
    kept: list[Array] = []
    for x in sorted(found, key=lambda x: tuple(losses(x))):
        if not kept or losses(x)[1] < losses(kept[-1])[1] - slack[1]:
            kept = [y for y in kept if losses(y)[0] < losses(x)[0] - slack[0]] + [x]
    return kept


def checked(loss: object) -> Loss:
    if not isinstance(loss, Loss):
        raise ModelError(f"A loss is a Variances, SquaredPath or Welfare from framework.policy, not {loss!r}.")
    return loss


def at_most(name: str, value: object, least: int, most: int) -> int:
    number = labelled.count(name, value, least=least, width=0)
    if number > most:
        raise ModelError(f"{name} = {number} is too many: the limit is {most}.")
    return number
