"""Policy that minimises E Σ β^t y(t)' W y(t), subject to A E y(t+1) + B y(t) + C y(t-1) + D e(t) = 0.

There is one equation fewer than variables for each instrument. Under discretion, each period's planner takes its
successors' rule y(t+1) = T s(t) and their loss s(t)' P s(t) as given, and solves

    min y' (W + β P) y    subject to    (B + A T) y + C y(t-1) + D e(t) = 0.

Iterating on T and P gives the Markov-perfect equilibrium that is the limit of finite horizons. Under commitment the
constraints' multipliers λ are states too, and W y(t) + B' λ(t) + A' λ(t-1)/β + β C' E λ(t+1) = 0.
"""

from collections.abc import Iterator, Mapping
from typing import Self

import numpy as np
from attrs import evolve, field, frozen

from framework.errors import DeterminacyError, ModelError, ParameterError, listing
from framework.modelling.block import Block, Rewrite
from framework.modelling.symbols import ONE, ZERO, Tree, dated
from framework.solution import units as reporting
from framework.system.function import Array, Function, differentiate
from framework.system.linear import Linearisation
from framework.system.model import magnitudes
from framework.system.system import System

MAX_ITERATIONS = 10_000
_UNDAMPED = 500  # iterations, after which each goes only half way, in case they swing


@frozen
class DiscretionBlock(Block):
    """A planner without commitment. Its first `instruments` equations are empty but for the steady state.

    The period loss is `loss`, plus the squares of the variables in `weights`, measured in `units`.
    """

    instruments: int = 0
    loss: Tree = ZERO
    discount: Tree = ONE
    weights: Mapping[str, float] = field(factory=dict)
    units: str = "level"

    def trees(self) -> Iterator[Tree]:
        yield from super().trees()
        yield from (self.loss, self.discount)

    def rewritten(self, rewrite: Rewrite) -> Self:
        return evolve(super().rewritten(rewrite), loss=rewrite(self.loss), discount=rewrite(self.discount))


def discretion_in(system: System) -> DiscretionBlock | None:
    return next((block for block in system.blocks if isinstance(block, DiscretionBlock)), None)


def refuse_discretion(system: System, what: str) -> None:
    if planner := discretion_in(system):
        raise ModelError(
            f"{what} is not available under discretion: the policy of {planner.key!r} is known only to first order, "
            "and for constraints that stay as they are. Use economy.solve(), or a rule or Ramsey in its place."
        )


class _Loss:
    """The discount factor, and the first and second derivatives of the planner's own loss."""

    def __init__(self, system: System) -> None:
        self.planner = planner = next(block for block in system.blocks if isinstance(block, DiscretionBlock))
        places = {dated(name): number for number, name in enumerate(system.names)}
        _, self.sloped, slopes = differentiate([planner.loss], places)
        rows, self.columns, bends = differentiate(slopes, places)
        self.rows = self.sloped[rows]
        trees = [planner.discount, *slopes, *bends]
        self.values = Function([system.at_rest(tree) for tree in trees], system.slots)
        own = [row for row, equation in enumerate(system.equations) if equation.sector == planner.key]
        self.constraints = np.delete(np.arange(len(system.equations)), own[: planner.instruments])


class LinearQuadratic:
    """The problem at a steady state. Its matrices are in units of each variable's own size."""

    def __init__(self, system: System, point: Array) -> None:
        loss, linear = system.derived(_Loss), system.derived(Linearisation)
        self.key, self.states = loss.planner.key, linear.states
        self.units = units = magnitudes(system, point)[system.offset :]
        values = loss.values(point)
        (self.discount,), slopes, bends = np.split(values, [1, 1 + len(loss.sloped)])
        if not (np.isfinite(values).all() and 0 < self.discount <= 1):
            raise ParameterError(
                f"{self.key!r} needs a loss that is defined in the steady state, and a discount factor above 0 and at "
                f"most 1. That factor is {self.discount:g}."
            )
        self.weights = np.zeros((linear.size, linear.size))  # W, in plain deviations
        self.weights[loss.rows, loss.columns] = bends / 2
        scale = reporting.scale(system, point[system.offset :], loss.planner.units)
        for name, weight in loss.planner.weights.items():
            self.weights[system.index[name], system.index[name]] += weight * scale[system.index[name]] ** 2
        weights = self.weights * np.outer(units, units)
        if not (size := np.abs(weights).max()) or np.linalg.eigvalsh(weights)[0] < -1e-10 * size:
            raise ParameterError(f"The loss of {self.key!r} has no minimum. It is minimised, so give a sum of squares.")
        if (off := np.abs(slopes) * units[loss.sloped] > 1e-7 * size).any():
            raise ParameterError(
                f"The loss of {self.key!r} is not at its minimum in the steady state: it changes with "
                f"{listing(system.names[x] for x in loss.sloped[off])}. Write it in deviations from the steady state."
            )
        *dynamic, shock = (matrix[loss.constraints] for matrix in linear.matrices(linear.entries(point)))
        dynamic = [matrix * units for matrix in dynamic]
        rows = np.abs(np.hstack(dynamic)).max(axis=1, keepdims=True).clip(1e-300)
        self.matrices = (weights / size, *(matrix / rows for matrix in (*dynamic, shock)))

    def under_discretion(self, limit: float) -> tuple[Array, Array]:
        """T and R in y(t) = T s(t-1) + R e(t). Roots must be below `limit`."""
        weights, lead, now, lag, shock = self.matrices
        states, size, count = self.states, len(weights), len(self.states)
        conditions = np.zeros((size + len(now),) * 2)
        given = np.vstack([np.zeros((size, count + shock.shape[1])), -np.hstack([lag[:, states], shock])])
        transition, value = np.zeros((size, count)), np.zeros((count, count))
        for iteration in range(MAX_ITERATIONS):
            cost, effects = weights.copy(), now.copy()
            cost[np.ix_(states, states)] += self.discount * value
            effects[:, states] += lead @ transition
            conditions[:size, :size], conditions[size:, :size], conditions[:size, size:] = cost, effects, effects.T
            rule = _solved(conditions, given, careful=iteration <= count)[:size]
            step, growth = rule[:, :count] - transition, rule[:, :count].T @ cost @ rule[:, :count] - value
            share = 1 if iteration < _UNDAMPED else 0.5
            transition, value = transition + share * step, value + share * growth
            if not np.abs(value).max(initial=0) < 1e30:
                break
            if _small(step, transition) and _small(growth, value):
                return self._accepted(rule, conditions, limit)
        raise DeterminacyError(
            f"No equilibrium under discretion was found: the best replies of {self.key!r} to its successors do not "
            "converge. Its instruments may be unable to keep the economy stable."
        )

    def commitment(self) -> tuple[Array, Array, Array, Array]:
        """A, B, C and D of the constraints and the planner's conditions, in β^(t/2) (y, λ), where they are stable."""
        weights, lead, now, lag, shock = self.matrices
        lead, lag = lead / np.sqrt(self.discount), lag * np.sqrt(self.discount)

        def both(own: Array, mirrored: Array, cost: Array) -> Array:
            return np.block([[own, np.zeros((len(own), len(own)))], [cost, mirrored.T]])

        nothing, shock = np.zeros_like(weights), np.pad(shock, ((0, len(weights)), (0, 0)))
        return both(lead, lag, nothing), both(now, now, weights), both(lag, lead, nothing), shock

    def _accepted(self, rule: Array, conditions: Array, limit: float) -> tuple[Array, Array]:
        strengths = np.linalg.svd(conditions, compute_uv=False)
        if strengths[-1] < 1e-14 * strengths[0]:
            raise DeterminacyError(
                f"There is no unique solution under discretion: the loss of {self.key!r} does not decide all of its "
                "instruments, or another equation is redundant."
            )
        transition, impact = np.hsplit(rule * self.units[:, None], [len(self.states)])
        transition = transition / self.units[self.states]
        if (root := np.abs(np.linalg.eigvals(transition[self.states])).max(initial=0)) > limit:
            raise DeterminacyError(
                f"The economy is explosive under discretion, with the eigenvalue {root:.6g}: {self.key!r} cannot "
                "stabilise a state variable, or its loss gives it no reason to."
            )
        return transition, impact


def _solved(matrix: Array, right: Array, *, careful: bool) -> Array:
    """Near the end of a finite horizon an instrument may have no effect on the loss. It is then left at rest."""
    try:
        solution = np.linalg.solve(matrix, right)
        if not careful or np.abs(solution).max(initial=0) < 1e8:
            return solution
    except np.linalg.LinAlgError:
        pass
    return np.linalg.lstsq(matrix, right, rcond=1e-12)[0]


def _small(change: Array, level: Array) -> bool:
    return bool(np.abs(change).max(initial=0) <= 1e-12 * max(np.abs(level).max(initial=0), 1e-3))
