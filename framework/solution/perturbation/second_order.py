"""Second-order perturbation, with pruning.

With z(t) = (s(t-1), e(t)) the states and shocks, the rule is y(t) = g z + ½ z' G z + ½ r in deviations, and g = [T R]
is the first-order one. Let h be the states' rows of g, F = B + A T on the states' columns, and V = ∂v/∂z for the
stacked vector v of the equations. Differentiating E f = 0 twice, in z and in the scale of the shocks, gives

    F G + A (h' G_ss h) + V' f_vv V = 0,
    (F + A) r + A tr(G_ee Σ) + tr(f_y'y' R Σ R') = 0

(Schmitt-Grohé and Uribe). Pruning feeds the quadratic term with the first-order path alone, so that a path is stable
whenever the first-order one is (Kim, Kim, Schaumburg and Sims):

    y = y₁ + y₂,    y₁(t) = g z₁(t),    y₂(t) = T s₂(t-1) + ½ z₁(t)' G z₁(t) + ½ r.
"""

import numpy as np
from attrs import frozen

from framework.errors import DeterminacyError, ModelError, listing
from framework.solution.perturbation.first_order import FirstOrder, solve_first_order
from framework.solution.perturbation.linear_quadratic import refuse_discretion
from framework.solution.perturbation.pruned_moments import PrunedProcess
from framework.solution.perturbation.tensors import inverse, polynomial, series
from framework.system.function import Array
from framework.system.linear import Linearisation
from framework.system.model import magnitudes, shock_factor
from framework.system.quadratic import Hessians
from framework.system.system import System

MAX_COEFFICIENTS = 40_000_000  # in G: 320 MB, of which solving holds about four copies


@frozen(eq=False)
class SecondOrder:
    """The rule y(t) = g z + ½ z' curvature z + ½ risk. Every result is a deviation from the steady state."""

    first: FirstOrder
    curvature: Array  # variables by z by z
    risk: Array
    factor: Array  # of the shocks' covariance
    units: Array  # what each variable is small against

    def path(self, shocks: Array) -> Array:
        """The pruned path, periods by variables, that `shocks` (periods by shocks) cause from the steady state."""
        return self._pruned(shocks, self.risk)

    def response(self, shocks: Array) -> Array:
        """What `shocks` add to the expected path when they come on top of random ones.

        Products of the two kinds have mean zero and the effect of risk is the same without them, so both drop out.
        """
        return self._pruned(shocks, np.zeros_like(self.risk))

    def mean(self) -> Array:
        """The unconditional mean; NaN where a unit root leaves none."""
        return self.process().mean()

    def process(self, hp: float | None = None) -> PrunedProcess:
        return PrunedProcess(self.first, self.curvature, self.risk, self.factor, self.units, hp)

    def parts(self, shocks: Array, risk: Array) -> tuple[Array, Array, Array]:
        """z₁, y₁ and y₂, each by period."""
        linear = self.first.path(shocks)
        z = np.hstack([np.pad(linear[:-1, self.first.states], ((1, 0), (0, 0))), shocks])
        return z, linear, self.first.accumulated(polynomial(self.curvature, z) + risk / 2)

    def _pruned(self, shocks: Array, risk: Array) -> Array:
        _, linear, quadratic = self.parts(shocks, risk)
        return linear + quadratic


def solve_second_order(system: System, point: Array, first: FirstOrder | None = None) -> SecondOrder:
    """The second-order rule at a steady state. `first` is the first-order one, if it is at hand."""
    refuse_discretion(system, "A solution beyond first order, which welfare also needs,")
    linear = system.derived(Linearisation)
    size, count, shocks = len(system.names), len(linear.states), len(system.shocks)
    if size * (count + shocks) ** 2 > MAX_COEFFICIENTS:
        raise ModelError(
            f"A second-order rule for {size} variables in {count + shocks} states and shocks has "
            f"{size * (count + shocks) ** 2:,} coefficients, but the limit is {MAX_COEFFICIENTS:,}."
        )
    first = first or solve_first_order(system, point)
    hessians = system.derived(Hessians)
    entries = hessians.entries(point)
    if not np.isfinite(entries).all():
        equations = dict.fromkeys(str(system.equations[row]) for row in hessians.rows[~np.isfinite(entries)])
        raise DeterminacyError(f"A second derivative is undefined at the steady state, in: {listing(equations)}.")

    states, forward, factor = first.states, linear.forward, shock_factor(system, point)
    lead, now, directions = around(linear, point, first)
    rule, undo = directions[size : 2 * size], -inverse(now)
    curvature = np.tensordot(undo, hessians.along(entries, directions), 1)
    feedback = undo @ lead[:, forward]
    expected = series(curvature[forward, :count, :count], feedback[forward], first.transition[states].T)
    curvature += np.tensordot(feedback, rule[states].T @ expected @ rule[states], 1)

    news = np.zeros((len(directions), shocks))
    news[:size] = first.impact @ factor
    spread = np.trace(hessians.along(entries, news), axis1=1, axis2=2)
    risk = -inverse(now + lead) @ (spread + lead @ np.tensordot(curvature[:, count:, count:], factor @ factor.T))
    return SecondOrder(first, curvature, risk, factor, magnitudes(system, point)[system.offset :])


def around(linear: Linearisation, point: Array, first: FirstOrder) -> tuple[Array, Array, Array]:
    """A, F and V: what the equations of every higher order take from the first."""
    size, states = linear.size, first.states
    lead, now, *_ = linear.matrices(linear.entries(point))
    now[:, states] += lead @ first.transition
    rule = np.hstack([first.transition, first.impact])
    directions = np.zeros((3 * size + linear.shocks, rule.shape[1]))
    directions[: 2 * size] = np.vstack([first.transition @ rule[states], rule])
    directions[np.append(2 * size + states, 3 * size + np.arange(linear.shocks))] = np.eye(rule.shape[1])
    return lead, now, directions
