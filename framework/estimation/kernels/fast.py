"""The kernels put to work on one system: steady state, solution and filter, each with its plain twin behind it."""

import math

import numpy as np

from framework.errors import SteadyStateError
from framework.estimation.state_space import StateSpace
from framework.solution.perturbation.first_order import UNIT_MARGIN, FirstOrder
from framework.solution.steady.newton import follow_secant
from framework.solution.steady.steady_state import Admissibility, verified
from framework.system.function import Array
from framework.system.linear import Linearisation
from framework.system.static import Statics
from framework.system.system import System

from . import doubling, filters
from .newton import newton
from .reduction import Reduced, Reduction
from .tape import play, record

_STATIONARY = np.empty((0, 0))
_HUGE = 1e300


class FastSystem:
    """Tapes and index arrays for a system. A method gives None where the plain twin must decide."""

    def __init__(self, system: System) -> None:
        statics, linear = system.derived(Statics), system.derived(Linearisation)
        self.whole = whole = statics.whole
        self.guesses, self.unknowns, self.closed_form = statics.guesses, whole.slots, statics.mostly_given
        self.procedures = statics.procedures
        self.formulas = record(list(system.slots), system.slots, statics.assignments)
        tape = record([*whole.trees, *whole.slopes.trees], system.slots)
        self.statics = (tape, whole.rows, whole.columns, self.unknowns, whole.above, whole.below)

        # A point is plainly admissible if all of these are positive. The helper variables' values come first.
        checks, point = system.derived(Admissibility), list(system.slots)
        margins = [*(limit.multiplier for limit in checks.limits), *(-each.residual for each in checks.requirements)]
        for slot, _ in checks.calibrated:
            b = system.parameters[slot].bounds
            ends = (max(b.above, b.at_least, -_HUGE), min(b.below, b.at_most, _HUGE))
            margins += [] if system.parameters[slot].hidden else [point[slot] - ends[0], ends[1] - point[slot]]
        self.system, self.checks = (
            system,
            record([*map(system.at_rest, [*system.helpers.values(), *margins])], system.slots),
        )

        self.slopes = record(linear.trees, system.slots)
        self.states, self.forward = linear.states, linear.forward
        self.layout = (linear.rows, linear.compact_columns, self.states, self.forward, linear.size, linear.shocks)
        self.no_guess = np.zeros((len(self.forward), len(self.states)))

    def steady_state(self, values: Array, anchor: Array | None) -> Array | None:
        """The point that the formulas give, or that Newton's method reaches from the anchor, at once or in stages.

        If it cannot be reached from a regular anchor, that is final: the twin would take 100 times as long to agree.
        """
        start = self._start(values)
        if (self.closed_form or anchor is None) and newton(*self.statics, start, 0, 0):
            return start
        if anchor is None:
            return None
        start[self.unknowns] = anchor[self.unknowns]
        if newton(*self.statics, start, 0, 12):
            return start
        if not newton(*self.statics, anchor.copy(), 1, 1):  # singular, as under a unit root
            return None

        def stage(between: Array, x: Array) -> Array | None:
            point = self._start(between)
            point[self.unknowns] = x
            return point if newton(*self.statics, point, 0, 12) else None

        if (point := follow_secant(self.whole, anchor, values, stage)) is None:
            raise SteadyStateError("The steady state cannot be carried over to these parameter values.")
        return point

    def verified(self, point: Array) -> Array:
        """As its twin, which is asked wherever there is any doubt."""
        values, helpers = play(self.checks, point), len(self.system.helpers)
        if len(values) > helpers and not values[helpers:].min() > 0:
            return verified(self.system, point)
        point[len(point) - helpers :] = values[:helpers]
        return point

    def first_order(self, point: Array, nearby: FirstOrder | None) -> FirstOrder | None:
        """The unique stable solution. One `nearby` helps where the current-period block is singular."""
        slopes, count = play(self.slopes, point), len(self.states)
        for guess in [self.no_guess] if nearby is None else [nearby.transition[self.forward].copy(), self.no_guess]:
            proven, rule = doubling.first_order(slopes, *self.layout, guess, 1 + UNIT_MARGIN)
            if proven:
                return FirstOrder(self.states, rule[:, :count], rule[:, count:])
        return None

    @staticmethod
    def log_likelihood(space: StateSpace, y: Array, presample: int, reduction: Reduction | None = None) -> float:
        """As `space.log_likelihood`, but it may give -inf for a singular forecast."""
        if space.start == "diffuse":
            from .fast_gradient import FastGradient

            return space.log_likelihood(y, presample, innovations=FastGradient.innovations)
        deviations = space.deviations(y)
        sound, invertible, w, v, first, _ = prepared(space, reduction and reduction.at(space))
        value = math.nan
        if sound and invertible and not math.isnan(y.sum()):
            value = filters.inversion(w, v, first, deviations, presample)
        if sound and math.isnan(value):
            value = filters.kalman(w, v, first, deviations, presample)
        if not math.isnan(value):
            return value
        roots = space.disturbance_root(), space.first_root()
        return filters.square_root(space.transition[space.rows], *roots, deviations, presample, space.floors(roots[1]))

    def _start(self, values: Array) -> Array:
        point = np.concatenate([values, self.guesses])
        for procedure in self.procedures:
            procedure(point)
        return play(self.formulas, point)


def prepared(space: StateSpace, reduced: Reduced | None) -> tuple[bool, bool, Array, Array, Array, Array]:
    """`filters.prepare`, for a stationary or a wide start."""
    first = space.wide_covariance() if space.start == "wide" else _STATIONARY
    rest = space.covariance, space.noise, space.floors()
    if reduced is None:
        return filters.prepare(space.transition, space.impact, *rest, space.rows, first)
    return filters.prepare(reduced.new_w, reduced.new_impact, *rest, np.arange(len(reduced.new_w)), first)
