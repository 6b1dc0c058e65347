"""The gradient with kernels for its inner loops. They are compiled when this module is first imported."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from framework.estimation.gradient import Gradient, Pullback, Slopes
from framework.estimation.kalman import Filter, Scores
from framework.estimation.state_space import SINGULAR, StateSpace
from framework.modelling.symbols import Tree
from framework.system.function import Array
from framework.system.system import System

from . import adjoints, filters, scores
from .algebra import lyapunov
from .fast import FastSystem, prepared
from .reduction import Reduction
from .tape import Tape, play, record


class FastGradient(Gradient):
    def __init__(self, system: System) -> None:
        self.fast = system.derived(FastSystem)
        super().__init__(system)

    def at_once(
        self, space: StateSpace, y: Array, presample: int, reduction: Reduction | None
    ) -> tuple[float, Slopes] | None:
        """Wherever the quick filters apply. The inversion filter takes over from Kalman's after the presample."""
        if space.start == "diffuse":
            return None
        reduced = reduction.at(space) if reduction else None
        sound, invertible, w, v, first, p = prepared(space, reduced)
        if not sound:
            return None
        y, series, means = space.deviations(y), y.shape[1], np.zeros((len(w), 1))
        opening = max(presample, 1)
        for end in (opening, len(y)) if invertible and opening < len(y) and not math.isnan(y.sum()) else (len(y),):
            value, share, pivots, beliefs = scores.forward(w, v, first, means, y[:end], presample)
            if not share > filters.SHARE:
                return None
            rest, in_last, tail = _inverted(w, v, first, beliefs[-1], y[end:])
            if not math.isnan(rest):
                break
        if not -2 * value < filters.MISFIT * y.size:
            return None
        in_w, in_v, in_first, in_y = scores.backward(w, pivots, beliefs, y[:end], presample, in_last)
        in_first = in_first[:, :-1]
        if tail:
            in_w, in_v, in_y = in_w + tail.w, in_v + tail.v, np.concatenate([in_y, tail.y])
        if space.start == "wide":
            return value + rest, Slopes(in_w, in_v, in_y, (in_v + in_first).diagonal()[:series])
        pulled = in_first @ w
        in_p = lyapunov(w[series:].T, w.T @ pulled)[1]
        pulled[series:] += in_p @ w[series:]
        in_v = in_v + in_first
        in_v[series:, series:] += in_p
        in_w = in_w + pulled @ p
        if reduced:
            in_w, in_v = reduced.widened(in_w, in_v, space.covariance)
        return value + rest, Slopes(in_w, in_v, in_y, in_v.diagonal()[:series])

    @staticmethod
    def innovations(run: Filter) -> tuple[Array, Array]:
        _, share, pivots, _ = _forward(run, 0)
        periods, series = np.nonzero(~np.isnan(run.y))
        variances = pivots[periods, series, series]
        if not (share > filters.SHARE and (variances > run.floors[series]).all()):
            return run.innovations()
        return variances, -pivots[periods, series, len(run.w) :] / np.sqrt(variances)[:, None]

    def scores(self, run: Filter, presample: int) -> Scores:
        _, share, pivots, beliefs = _forward(run, presample)
        if not share > SINGULAR:
            return run.scores(presample)
        return Scores(*scores.backward(run.w, pivots, beliefs, run.y, presample, np.zeros(beliefs.shape[1:])))

    def entries(self, point: Array) -> Array:
        return play(self.fast.slopes, point)

    def through_rule(self, entries: Array, rule: Array, in_rule: Array) -> Array:
        return adjoints.through_rule(entries, *self.fast.layout[:4], np.ascontiguousarray(rule), in_rule)

    def multipliers(self, point: Array, in_unknowns: Array) -> Array:
        tape, rows, columns, *_ = self.fast.statics
        regular, found = adjoints.solve_transposed(play(tape, point)[len(in_unknowns) :], rows, columns, in_unknowns)
        return found if regular else super().multipliers(point, in_unknowns)

    def pullback(self, trees: Sequence[Tree]) -> Pullback:
        return _rewinding(record(trees, self.system.slots), len(self.system.slots))

    @cached_property
    def pull_formulas(self) -> Pullback:
        return _rewinding(self.fast.formulas, len(self.system.slots))


def _rewinding(tape: Tape, size: int) -> Pullback:
    registers = (*tape[:2], np.arange(size + len(tape[0]), dtype=np.uint32))
    return lambda point, weights: adjoints.rewind(tape, play(registers, point), weights)


def _forward(run: Filter, presample: int) -> tuple[float, float, Array, Array]:
    v, first = (root.T @ root for root in (run.disturbance, run.first))
    w, means, y = map(np.ascontiguousarray, (run.w, run.means, run.y))
    return scores.forward(w, v, first, means, y, presample)


def _inverted(w: Array, v: Array, first: Array, belief: Array, y: Array) -> tuple[float, Array, Scores | None]:
    """The log-likelihood of y by `filters.inversion`, its slope in the `belief` that it sets out from, and the others.

    With V_yy⁻¹ = L'L and K = V_sy V_yy⁻¹, that filter runs on closed = [L Z; T - K Z] and gain = [-L; K].
    """
    if not len(y):
        return 0.0, np.zeros(belief.shape), None
    constant, closed, gain = filters.invert(w, v, first)
    half, in_closed, in_gain, in_belief, in_y = scores.integrate_backward(closed, gain, belief, y)
    if math.isnan(value := -half - len(y) * constant / 2):
        return value, belief, None
    series = y.shape[1]
    precision = gain[:series].T @ gain[:series]
    in_gain = (in_closed @ w[:series].T - in_gain) @ precision
    in_w, in_v = -in_closed, np.zeros(v.shape)
    in_w[:series] = gain.T @ in_closed
    in_v[series:, :series] = in_gain[series:]
    in_v[:series, :series] = -(gain[:series].T @ in_gain[:series] + len(y) * precision) / 2
    in_v[:series, :series] -= gain[series:].T @ in_gain[series:]
    return value, -in_belief, Scores(in_w, in_v + in_v.T, in_belief, -in_y.T)
