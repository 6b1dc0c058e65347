"""The stable solution of A E y(t+1) + B y(t) + C y(t-1) + D e(t) = 0.

Structured doubling comes first, and QZ decides whatever that cannot prove. For QZ, variables without lead or lag are
rotated out, and an ordered decomposition of what remains gives the forward-looking variables in terms of the states,
y_f(t) = G y_s(t-1). With F = B + A_f G on the states' columns,

    y(t) = -F⁻¹ C_s y_s(t-1) - F⁻¹ D e(t).
"""

import numpy as np
from attrs import frozen

from framework.errors import DeterminacyError, listing
from framework.solution.doubling import by_doubling
from framework.system.function import Array, Indices
from framework.system.linear import Linearisation
from framework.system.system import System

UNIT_MARGIN = 1e-6  # a root this close to the unit circle is a unit root, and counts as stable


class NoUniqueSolution(DeterminacyError):
    """`verdict` is "indeterminate" or "explosive" where the count of roots is wrong, and otherwise "singular"."""

    def __init__(self, message: str, verdict: str = "singular") -> None:
        super().__init__(message)
        self.verdict = verdict


@frozen(eq=False)
class FirstOrder:
    """y(t) = transition y(t-1)[states] + impact e(t), in deviations from the steady state."""

    states: Indices
    transition: Array
    impact: Array

    def path(self, shocks: Array) -> Array:
        """The deviations, periods by variables, that `shocks` (periods by shocks) cause from the steady state."""
        path = shocks @ self.impact.T
        for period in range(1, len(path)):
            path[period] += self.transition @ path[period - 1, self.states]
        return path


def solve_first_order(system: System, point: Array) -> FirstOrder:
    """The unique stable solution at a steady state, or a DeterminacyError."""
    linear = system.derived(Linearisation)
    entries = linear.entries(point)
    if not np.isfinite(entries).all():
        equations = dict.fromkeys(str(system.equations[row]) for row in linear.rows[~np.isfinite(entries)])
        raise NoUniqueSolution(f"A derivative is undefined at the steady state, in: {listing(equations)}.")
    (lead, now, lag, shock), forward, states = linear.matrices(entries), linear.forward, linear.states
    rows, columns = equilibrate(np.abs(lead) + np.abs(now) + np.abs(lag))
    a, b, c = (rows[:, None] * matrix * columns for matrix in (lead, now, lag))
    rule = by_doubling(a[:, forward], b, c[:, states], rows[:, None] * shock, forward, states, 1 + UNIT_MARGIN)
    return by_qz(lead, now, lag, shock, forward, states) if rule is None else _unscaled(rule, columns, states)


def by_qz(lead: Array, now: Array, lag: Array, shock: Array, forward: Indices, states: Indices) -> FirstOrder:
    from scipy.linalg import ordqz

    rows, columns = equilibrate(np.abs(lead) + np.abs(now) + np.abs(lag))
    lead, now, lag = (rows[:, None] * matrix * columns for matrix in (lead, now, lag))
    later, earlier = pencil(lead, now, lag, forward, states)
    count = len(states)
    if len(later):
        try:
            *_, alpha, beta, _, basis = ordqz(earlier, later, sort=_is_stable, output="real")
        except ValueError as error:  # the roots could not be ordered
            raise NoUniqueSolution(_SINGULAR) from error
        if np.any((np.abs(alpha) < 1e-10) & (np.abs(beta) < 1e-10)):
            raise NoUniqueSolution(_SINGULAR)
        _count_roots(int(_is_stable(alpha, beta).sum()), count, len(forward))
        if count and np.linalg.svd(basis[:count, :count], compute_uv=False)[-1] < 1e-10:
            raise NoUniqueSolution(
                "There is no unique solution: the count of roots is right, but an explosive root belongs to a "
                "predetermined variable, while a forward-looking one is left indeterminate."
            )
        now[:, states] += lead[:, forward] @ np.linalg.solve(basis[:count, :count].T, basis[count:, :count].T).T
    try:
        rule = -np.linalg.solve(now, np.hstack([lag[:, states], rows[:, None] * shock]))
    except np.linalg.LinAlgError as error:
        raise NoUniqueSolution(_SINGULAR) from error
    return _unscaled(rule, columns, states)


def _unscaled(rule: Array, columns: Array, states: Indices) -> FirstOrder:
    transition, impact = np.hsplit(rule * columns[:, None], [len(states)])
    return FirstOrder(states, transition / columns[states], impact)


def equilibrate(size: Array) -> tuple[Array, Array]:
    """Powers of two for rows and columns that bring the largest entry of each near one, whatever the units."""
    rows, columns = np.ones(len(size)), np.ones(len(size))
    for _ in range(6):
        scaled = rows[:, None] * size * columns
        for factors, largest in ((rows, scaled.max(axis=1)), (columns, scaled.max(axis=0))):
            factors *= 2.0 ** -np.round(np.log2(np.where(largest > 0, largest, 1)) / 2)
    return rows, columns


def pencil(lead: Array, now: Array, lag: Array, forward: Indices, states: Indices) -> tuple[Array, Array]:
    """L and E in L w(t+1) = E w(t), for w(t) = (y_s(t-1), y_f(t))."""
    from scipy.linalg import qr

    static = np.setdiff1d(np.arange(len(now)), np.union1d(forward, states))
    rotation = np.eye(len(now))
    if len(static):
        basis, triangle, _ = qr(now[:, static], pivoting=True)
        if abs(triangle[len(static) - 1, len(static) - 1]) < 1e-11:
            raise NoUniqueSolution(_SINGULAR)
        rotation = basis[:, len(static) :].T
    both, as_state, as_forward = np.intersect1d(states, forward, return_indices=True)
    count, size = len(states), len(states) + len(forward)
    purely_forward = now[:, forward] * ~np.isin(forward, both)
    later = np.vstack([rotation @ np.hstack([now[:, states], lead[:, forward]]), np.eye(size)[as_state]])
    earlier = np.vstack([-rotation @ np.hstack([lag[:, states], purely_forward]), np.eye(size)[count + as_forward]])
    return later, earlier


_SINGULAR = "There is no unique solution: the system is singular, so an equation is redundant or a variable is free."


def _is_stable(alpha: Array, beta: Array) -> Array:
    return np.abs(alpha) < (1 + UNIT_MARGIN) * np.abs(beta)


def _count_roots(stable: int, states: int, forward: int) -> None:
    if stable != states:
        kind = "indeterminate" if stable > states else "explosive"
        raise NoUniqueSolution(
            f"There is no unique solution: the economy is {kind}, with {states + forward - stable} unstable roots "
            f"for {forward} forward-looking variables.",
            kind,
        )
