"""Third-order perturbation, with pruning.

In the notation of `second_order`, the rule gains two terms: ⅙ K(z, z, z), and ½ L z, by which risk changes the slopes.
Let H be the states' rows of G, N = ∂v/∂e(t+1), and subscripts of v its higher derivatives. Differentiating E f = 0
three times in z, and once in z and twice in the scale σ of the shocks, gives

    F K + A K_sss(h, h, h) + 3 A G_ss(h, H) + f_vvv(V, V, V) + 3 f_vv(V, v_zz) = 0,
    F L + A L_s h + A G_ss(h, r_s) + A K_see(h, Σ) + f_vv(V, E v_σσ) + E [2 f_vv(v_ze, N) + f_vvv(V, N, N)] = 0,

the first after averaging over the orders of its three arguments. Pruning keeps the terms up to third order
(Andreasen, Fernández-Villaverde and Rubio-Ramírez):

    y = y₁ + y₂ + y₃,    y₃(t) = T s₃(t-1) + G(z₁(t), s₂(t-1)) + ⅙ K(z₁(t), z₁(t), z₁(t)) + ½ L z₁(t).
"""

import numpy as np
from attrs import frozen

from framework.errors import DeterminacyError, ModelError, listing
from framework.solution.perturbation.first_order import FirstOrder, solve_first_order
from framework.solution.perturbation.second_order import SecondOrder, around, solve_second_order
from framework.solution.perturbation.tensors import inverse, polynomial, series, symmetrised, transformed
from framework.solution.perturbation.third_moments import ThirdOrderProcess
from framework.system.function import Array
from framework.system.linear import Linearisation
from framework.system.quadratic import Hessians, ThirdDerivatives
from framework.system.system import System

MAX_COEFFICIENTS = 40_000_000  # in K: 320 MB, of which the moments hold about eight copies


@frozen(eq=False)
class ThirdOrder:
    """The second-order rule plus ⅙ cubic(z, z, z) + ½ risk_slopes z. Results are deviations from the steady state."""

    second: SecondOrder
    cubic: Array  # variables by z by z by z
    risk_slopes: Array  # variables by z

    def path(self, shocks: Array) -> Array:
        """The pruned path, periods by variables, that `shocks` (periods by shocks) cause from the steady state."""
        return self._pruned(shocks, self.second.risk, 0.0)

    def response(self, shocks: Array) -> Array:
        """The distance from the stochastic steady state of the path that `shocks` cause from there."""
        return self._pruned(shocks, np.zeros_like(self.second.risk), self.resting()[self.second.first.states])

    def resting(self) -> Array:
        """The stochastic steady state: where the economy settles if shocks are expected and none comes."""
        first, units = self.second.first, self.second.units
        push, scale = self.second.risk / 2, units[first.states]
        decay = np.eye(len(scale)) - first.transition[first.states] * scale / scale[:, None]
        states = np.linalg.lstsq(decay, wanted := push[first.states] / scale, rcond=1e-13)[0]
        if np.abs(decay @ states - wanted).max(initial=0) > 1e-8 * np.abs(wanted).max(initial=0) + 1e-15:
            raise ModelError(
                "There is no stochastic steady state: risk makes a state with a unit root drift for ever. "
                "Make the economy stationary, or use simulate(shocks=...)."
            )
        return first.transition @ (states * scale) + push

    def process(self, hp: float | None = None) -> ThirdOrderProcess:
        return ThirdOrderProcess(self.second, self.cubic, self.risk_slopes, hp)

    def _pruned(self, shocks: Array, risk: Array, shift: Array | float) -> Array:
        """`shift` is a constant part of s₂."""
        second, states = self.second, self.second.first.states
        z, linear, quadratic = second.parts(shocks, risk)
        earlier = np.pad(quadratic[:-1, states], ((1, 0), (0, 0))) + shift
        push = polynomial(self.cubic, z) + z @ self.risk_slopes.T / 2
        for state, values in enumerate(earlier.T):
            push += (values[:, None] * z) @ second.curvature[:, state].T
        return linear + quadratic + second.first.accumulated(push)


def solve_third_order(system: System, point: Array, first: FirstOrder | None = None) -> ThirdOrder:
    """The third-order rule at a steady state. `first` is the first-order one, if it is at hand."""
    linear = system.derived(Linearisation)
    size, count, forward = len(system.names), len(linear.states), linear.forward
    width = count + len(system.shocks)
    if size * width**3 > MAX_COEFFICIENTS:
        raise ModelError(
            f"A third-order rule for {size} variables in {width} states and shocks has {size * width**3:,} "
            f"coefficients, but the limit is {MAX_COEFFICIENTS:,}."
        )
    first = first or solve_first_order(system, point)
    second = solve_second_order(system, point, first)
    derivatives = system.derived(ThirdDerivatives)
    entries = derivatives.entries(point)
    if not np.isfinite(entries).all():
        equations = dict.fromkeys(str(system.equations[row]) for row in derivatives.rows[~np.isfinite(entries)])
        raise DeterminacyError(f"A third derivative is undefined at the steady state, in: {listing(equations)}.")

    lead, now, directions = around(linear, point, first)
    states, curvature, risk, factor = first.states, second.curvature, second.risk, second.factor
    ahead, covariance = directions[size + states], factor @ factor.T
    by_states = curvature[:, :count, :count]

    # The derivatives of v. Those of second order are zero beyond y(t+1) and y(t), so one row of zeros stands for them.
    def stacked(later: Array, current: Array) -> Array:
        return np.concatenate([later, current, np.zeros((1, *later.shape[1:]))])

    v_zz = stacked(transformed(by_states, ahead.T) + np.tensordot(first.transition, curvature[states], 1), curvature)
    expected = first.transition @ risk[states] + risk + np.tensordot(curvature[:, count:, count:], covariance)
    v_risk = stacked(expected, risk)
    v_ze = ahead.T @ curvature[:, :count, count:] @ factor
    v_ze, v_e = stacked(v_ze, np.zeros_like(v_ze)), stacked(first.impact @ factor, np.zeros_like(first.impact))

    cubic, slopes = np.zeros((size, width, width, width)), np.zeros((size, width))
    for row, own, two, three in derivatives.by_equation(system.derived(Hessians).entries(point), entries):
        v_z, near = directions[own], own.clip(max=2 * size)
        cubic[row] = np.tensordot(v_z.T, transformed(three, v_z.T) + 3 * np.tensordot(two, v_zz[near], 1), 1)
        slopes[row] = (two @ v_risk[near] + np.tensordot(three, v_e[near] @ v_e[near].T)) @ v_z
        slopes[row] += 2 * np.einsum("uze,ue->z", v_ze[near], two @ v_e[near])

    undo, move = -inverse(now), first.transition[states].T
    feedback, bent = undo @ lead[:, forward], ahead.T @ by_states[forward]
    later = 3 * np.tensordot(bent, curvature[states], 1)  # the third derivative of y(t+1), as far as it is known
    cubic = np.tensordot(undo, cubic, 1)
    known = cubic[forward, :count, :count, :count] + np.tensordot(
        feedback[forward], later[:, :count, :count, :count], 1
    )
    later += transformed(series(symmetrised(known), feedback[forward], move), ahead.T)
    cubic += np.tensordot(feedback, later, 1)
    cubic = symmetrised(cubic)

    spread = np.tensordot(cubic[forward, :count, count:, count:], covariance)
    slopes = undo @ slopes + feedback @ (bent @ risk[states] + spread @ ahead)
    slopes += feedback @ series(slopes[forward, :count], feedback[forward], move) @ ahead
    return ThirdOrder(second, cubic, slopes)
