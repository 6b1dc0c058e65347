"""The drift of a model whose equations do not hold at the point that it is linearised around.

A random walk with drift has no steady state. A file names a point all the same, under `steady(nocheck)` or by [static]
equations, and there the equations leave a residual f:  A y(t+1) + B y(t) + C y(t-1) + D e(t) + f = 0. The solution
y(t) = c + P s(t-1) + Q e(t) then has the constant c = -(F + A)⁻¹ f, where F = B + A P on the states' columns.
"""

import numpy as np

from framework.estimation.state_space import StateSpace
from framework.modelling.symbols import terms
from framework.system.function import Array, Function
from framework.system.linear import Linearisation
from framework.system.system import System


class Drift:
    """`trees` are the residuals f, or none if the steady state is that of the equations themselves."""

    def __init__(self, system: System) -> None:
        self.linear = system.derived(Linearisation)
        stated_apart = any(equation.static is not None for equation in system.stated)
        self.trees = [system.at_rest(equation.residual) for equation in system.equations] if stated_apart else []
        self._residuals = Function(self.trees, system.slots)
        self._sizes = Function([sum(map(abs, terms(tree))) for tree in self.trees], system.slots)

    def exists(self, point: Array) -> bool:
        """Whether the residuals are more than rounding."""
        return bool(self.trees) and bool((np.abs(self._residuals(point)) > 1e-13 * self._sizes(point) + 1e-15).any())

    def at(self, point: Array, transition: Array) -> Array | None:
        """c, or None if there is no drift."""
        if not self.exists(point):
            return None
        return -np.linalg.solve(self._matrices(self.linear.entries(point), transition)[1], self._residuals(point))

    def backward(self, space: StateSpace, entries: Array, in_means: Array, in_transition: Array) -> tuple[Array, Array]:
        """From the slope in the series' means to those in the Jacobian's entries and f. It adds to `in_transition`."""
        linear, states, transition = self.linear, space.states, space.transition
        drift = np.zeros(len(transition)) if space.drift is None else space.drift
        in_path, ahead = np.zeros((len(in_means), len(transition))), np.zeros(len(states))
        in_path[:, space.observed] = in_means
        for row in in_path[::-1]:
            row[states] += ahead
            ahead = row @ transition
        start = space.initial_mean
        in_transition += in_path.T @ np.vstack([start, space.mean_path(len(in_path) - 1)[:, states]])
        in_drift = in_path.sum(axis=0)
        if space.start != "wide":  # s(0) = Π (T s(0) + c)
            roots, after = space.unit_roots, transition[states] @ start + drift[states]
            weights = np.linalg.solve(np.eye(len(states)) - (roots.rest @ roots.motion).T, ahead)
            in_basis = -(np.outer(weights, after) + np.outer(after, weights)) @ roots.basis
            in_transition[states] += np.outer(roots.rest @ weights, start) + roots.slope_in_motion(in_basis)
            in_drift[states] += roots.rest @ weights

        lead, total = self._matrices(entries, transition)
        in_residuals = -np.linalg.solve(total.T, in_drift)
        in_transition += np.outer(in_residuals @ lead, drift[states])
        stacked = np.concatenate([drift + transition @ drift[states], drift, np.zeros(linear.size + linear.shocks)])
        return in_residuals[linear.rows] * stacked[linear.columns], in_residuals

    def _matrices(self, entries: Array, transition: Array) -> tuple[Array, Array]:
        """A and F + A."""
        lead, now, *_ = self.linear.matrices(entries)
        now[:, self.linear.states] += lead @ transition
        return lead, now + lead
