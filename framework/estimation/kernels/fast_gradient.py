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
        opening, in_y = max(presample, 1), np.zeros(y.shape)
        for end in (opening, len(y)) if invertible and opening < len(y) and not math.isnan(y.sum()) else (len(y),):
            value, share, pivots, beliefs = filters.forward(w, v, first, means, y[:end], presample, True)
            if not share > filters.SHARE:
                return None
            rest, in_w, in_v, in_last = scores.inversion(w, v, first, beliefs[-1], y[end:], in_y[end:])
            if not math.isnan(rest):
                break
        if not -2 * value < filters.MISFIT * y.size:
            return None
        early_w, early_v, in_first, in_y[:end] = scores.backward(w, pivots, beliefs, y[:end], presample, in_last)
        in_w, in_v, in_first = in_w + early_w, in_v + early_v, in_first[:, :-1]
        if space.start == "wide":
            return value + rest, Slopes(in_w, in_v, in_y, (in_v + in_first).diagonal()[:series])
        scores.through_start(w, p, in_first, in_w, in_v)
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
        return variances, -pivots[periods, series, len(run.w) : len(run.w) + run.means.shape[1]] / np.sqrt(variances)[
            :, None
        ]

    def scores(self, run: Filter, presample: int) -> Scores:
        _, share, pivots, beliefs = _forward(run, presample)
        if not share > SINGULAR:
            return run.scores(presample)
        return Scores(*scores.backward(run.w, pivots, beliefs, run.y, presample, np.zeros(beliefs.shape[1:])))

    def entries(self, point: Array) -> Array:
        return play(self.fast.slopes, point)

    def through_rule(self, entries: Array, rule: Array, in_rule: Array) -> Array:
        return adjoints.through_rule(entries, *self.fast.layout[:4], np.ascontiguousarray(rule), in_rule)

    def multipliers(self, point: Array, in_unknowns: Array) -> tuple[bool, Array]:
        tape, rows, columns, *_ = self.fast.statics
        regular, found = adjoints.solve_transposed(play(tape, point)[len(in_unknowns) :], rows, columns, in_unknowns)
        return (True, found) if regular else super().multipliers(point, in_unknowns)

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
    return filters.forward(w, v, first, means, y, presample, True)
