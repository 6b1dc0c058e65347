"""The exact gradient of the log-likelihood, by adjoints: each step of the likelihood is run backwards, once.

    parameters -> steady state -> Jacobian -> first-order solution -> start and filter -> log-likelihood

A name such as `in_w` is the slope of the log-likelihood in W. Slopes in covariance matrices are doubled, as in
`kalman.Scores`. This is the plain twin of `kernels.fast_gradient`, which replaces its inner loops.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from framework.estimation.drift import Drift
from framework.estimation.kalman import Filter, Scores
from framework.estimation.starts import Fit, UnitRoots
from framework.estimation.state_space import Before, StateSpace
from framework.modelling.symbols import Tree
from framework.solution.perturbation.moments import lyapunov
from framework.system.function import Array, Function, Indices, Slots, differentiate
from framework.system.linear import Linearisation
from framework.system.static import Statics
from framework.system.system import System

if TYPE_CHECKING:
    from framework.estimation.kernels.reduction import Reduction

Pullback = Callable[[Array, Array], Array]  # from a point and the slopes in some expressions to the slope in the point


class Slopes(NamedTuple):
    """In the filter's W and V, in the data, and in the variances of the measurement errors."""

    w: Array
    v: Array
    y: Array
    noise: Array


class Gradient:
    """The backward pass for one system."""

    innovations = staticmethod(Filter.innovations)

    def __init__(self, system: System) -> None:
        self.system, self.statics, self.linear = system, system.derived(Statics), system.derived(Linearisation)
        self.drift = system.derived(Drift)
        self.pull_entries = self.pullback(self.linear.trees)
        self.pull_helpers = self.pullback([system.at_rest(meaning) for meaning in system.helpers.values()])
        self.pull_residuals = self.pullback(self.statics.whole.trees)

    def at_once(
        self, space: StateSpace, y: Array, presample: int, reduction: "Reduction | None"
    ) -> tuple[float, Slopes] | None:
        """The log-likelihood and `through_filter` in one pass, where there is such a short cut."""
        return None

    def through_filter(self, space: StateSpace, y: Array, presample: int) -> Slopes:
        deviations = space.deviations(y)
        if space.start == "wide":
            in_w, in_v, in_first, in_y = self.scores(space.filter(deviations), presample)
            return Slopes(in_w, in_v, in_y, (in_v.diagonal() + in_first.diagonal())[: y.shape[1]])
        if space.start == "stationary" or not presample:
            return self._from_before(space, deviations, presample)
        whole, part = self._from_before(space, deviations, 0), self._from_before(space, deviations[:presample], 0)
        whole.y[:presample] -= part.y
        return Slopes(whole.w - part.w, whole.v - part.v, whole.y, whole.noise - part.noise)

    def _from_before(self, space: StateSpace, y: Array, presample: int) -> Slopes:
        """The best δ of a diffuse start may be held fixed, and log det(E'E) changes as the squares of E (E'E)^-½ do."""
        series, motion, before = y.shape[1], space.transition[space.states], space.before(y)
        if space.start == "diffuse":
            roots, stable = space.unit_roots, space.stable_root
        else:  # what the series do not see may start anywhere
            roots = UnitRoots.of(motion * space.stationary.moved if space.unit_roots.basis.size else motion)
            before = Before(stable := before.root @ roots.rest, before.diffuse)
        run = space.filter(y, before)
        weights = Fit.of(*self.innovations(run)).weights if before.diffuse.size else np.ones((1, 1))
        starts, w = before.diffuse @ weights[1:], run.w
        in_w, in_v, in_first, in_y = self.scores(run._replace(means=run.means @ weights), presample)
        in_first, in_means = np.hsplit(in_first, [len(w)])
        in_w = in_w + in_first @ w @ before.root.T @ before.root + in_means @ starts.T
        in_v = in_v + in_first

        # P = Π (T P T' + V) Π, where Π projects the unit roots away and so turns with them.
        rest, p = roots.rest, stable.T @ stable
        in_p = lyapunov((rest @ roots.motion).T, rest @ w.T @ in_first @ w @ rest)
        ahead = space.root_after(stable)[:, series:]
        in_basis = (w.T @ in_means @ starts.T - in_p @ ahead.T @ ahead) @ roots.basis
        in_w[series:] += in_p @ motion @ p + roots.slope_in_motion(in_basis)
        in_v[series:, series:] += in_p
        return Slopes(in_w, in_v, in_y, in_v.diagonal()[:series])

    def through_solution(self, space: StateSpace, point: Array, slopes: Slopes) -> Array:
        """The slope in the point that comes through the first-order solution and the means of the series."""
        system, series, count = self.system, len(space.observed), len(space.states)
        rule, entries = np.concatenate([space.transition, space.impact], axis=1), self.entries(point)
        in_impact = slopes.v @ space.impact.take(space.rows, axis=0) @ space.covariance
        in_rule, in_rows = np.zeros(rule.shape), np.concatenate([slopes.w, in_impact], axis=1)
        in_rule[space.states] = in_rows[series:]
        in_rule[space.observed] += in_rows[:series]
        if self.drift.trees:
            in_entries, in_residuals = self.drift.backward(
                space, entries, -space.prepared(slopes.y), in_rule[:, :count]
            )
            in_point = self.pull_entries(point, in_entries + self.through_rule(entries, rule, in_rule))
            in_point += self.pull_drift(point, in_residuals)
        else:
            in_point = self.pull_entries(point, self.through_rule(entries, rule, in_rule))
        in_point[system.offset + space.observed] -= np.ones(len(slopes.y)) @ slopes.y
        return in_point

    def through_steady_state(self, point: Array, in_point: Array, wanted: Indices) -> Array | None:
        """The slope in the parameters, by the implicit function theorem. What that leaves open, the formulas decide.

        Only the slots that are `wanted` are sure to be right. The result is None if the likelihood depends on which of
        many steady states the search ends at, as it may under a unit root.
        """
        system, statics, unknowns = self.system, self.statics, self.statics.whole.slots
        if system.helpers:
            helpers = slice(system.offset + len(system.variables), None)
            in_helpers, in_point[helpers] = in_point[helpers].copy(), 0
            in_point += self.pull_helpers(point, in_helpers)
        regular, multipliers = self.multipliers(point, direct := in_point[unknowns])
        in_point -= self.pull_residuals(point, multipliers)
        if not (regular or statics.mostly_given):
            left, whole = np.abs(np.array([in_point[unknowns], direct]) * np.abs(point[unknowns]).clip(0.1)).max(axis=1)
            if left > 1e-7 * (1 + whole) and self._moves(point, wanted):
                return None
        if not statics.mostly_given:
            in_point[unknowns] = 0
        return self._through_formulas(point, in_point, wanted)

    def _moves(self, point: Array, wanted: Indices) -> bool:
        """Whether these parameters disturb the steady state's equations."""
        unknowns = self.statics.whole.slots
        probe = self.pull_residuals(point, 2 + np.sin(np.arange(len(unknowns)) ** 2))
        probe[unknowns] = 0
        return bool(np.abs(self._through_formulas(point, probe, wanted)[wanted]).max(initial=0) > 1e-12)

    def _through_formulas(self, point: Array, in_point: Array, wanted: Indices) -> Array:
        system, statics = self.system, self.statics
        start = np.concatenate([point[: system.offset], statics.guesses])
        if statics.assignments:
            in_point = self.pull_formulas((point if statics.procedures else start).copy(), in_point)
        for procedure in statics.procedures:
            in_point = procedure.pull(start, in_point, wanted)
        return in_point[: system.offset]

    # The inner loops

    def scores(self, run: Filter, presample: int) -> Scores:
        return run.scores(presample)

    def entries(self, point: Array) -> Array:
        return self.linear.entries(point)

    def through_rule(self, entries: Array, rule: Array, in_rule: Array) -> Array:
        """The slope in the Jacobian's entries, given that in X = [P | Q], which solves A P X_s + B X + [C D] = 0.

        With F = B + A P on the states' columns, the multipliers Λ of these equations solve F'Λ + [A'Λ X_s', 0] = in_X.
        That is Sylvester's equation for U = A_f'Λ X_s'.
        """
        linear, count = self.linear, len(self.linear.states)
        lead, now, *_ = linear.matrices(entries)
        lead, motion, ahead = lead[:, linear.forward], rule[linear.states], rule[linear.forward, :count]
        now[:, linear.states] += lead @ ahead
        solved = np.linalg.solve(now.T, np.hstack([in_rule, -np.eye(len(now))[:, linear.forward]]))
        multipliers, echo = np.hsplit(solved, [rule.shape[1]])
        multipliers[:, :count] += echo @ lyapunov(lead.T @ echo, lead.T @ multipliers @ motion.T, motion[:, :count].T)
        own = np.eye(rule.shape[1])
        terms = np.vstack([rule, own[:count], ahead @ motion, own[count:]])
        return -(multipliers[linear.rows] * terms[linear.compact_columns]).sum(axis=1)

    def multipliers(self, point: Array, in_unknowns: Array) -> tuple[bool, Array]:
        """Whether J is regular, and λ in J'λ = in_unknowns. If not, the steady state takes the shortest step."""
        whole = self.statics.whole
        x, jacobian = point[whole.slots], np.zeros((len(whole.slots),) * 2)
        room = 1 / (x - whole.above) + 1 / (whole.below - x)
        units = np.where(room > 0, 1 / room, np.maximum(np.abs(x), 0.1))
        jacobian[whole.rows, whole.columns] = whole.slopes(point) * units[whole.columns]
        sizes = np.abs(jacobian).sum(axis=1)
        sizes[sizes == 0] = 1
        # An unknown at which a slope is infinite, as x is at zero under sqrt(x), stays where it is.
        scaled = np.nan_to_num(jacobian / sizes[:, None])
        found, _, rank, _ = np.linalg.lstsq(scaled.T, units * in_unknowns, rcond=1e-12)
        return bool(rank == len(x)), found / sizes

    def pullback(self, trees: Sequence[Tree]) -> Pullback:
        return _pullback(trees, self.system.slots)

    @cached_property
    def pull_drift(self) -> Pullback:
        return self.pullback(self.drift.trees)

    @cached_property
    def pull_formulas(self) -> Pullback:
        """From the point before the formulas and the slope in the point after them."""
        slots = self.system.slots
        steps = [(slots[x], Function([tree], slots), _pullback([tree], slots)) for x, tree in self.statics.assignments]

        def pull(point: Array, slope: Array) -> Array:
            replaced = []
            for slot, formula, _ in steps:
                replaced.append(point[slot])
                point[slot] = formula(point)[0]
            for (slot, _, back), before in zip(steps[::-1], replaced[::-1], strict=True):
                weight, slope[slot], point[slot] = slope[[slot]], 0, before
                slope += back(point, weight)
            return slope

        return pull


def _pullback(trees: Sequence[Tree], slots: Slots) -> Pullback:
    rows, columns, slopes = differentiate(trees, slots)
    entries = Function(slopes, slots, by_cases=True)

    def pull(point: Array, weights: Array) -> Array:
        terms = np.where(weights[rows] != 0, weights[rows] * entries(point), 0)
        return np.bincount(columns, terms, len(point)).astype(float)

    return pull
