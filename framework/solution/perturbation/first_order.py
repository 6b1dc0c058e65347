"""The stable solution of A E y(t+1) + B y(t) + C y(t-1) + D e(t) = 0.

Structured doubling comes first, and QZ decides whatever that cannot prove. For QZ, variables without lead or lag are
rotated out, and an ordered decomposition of what remains gives the forward-looking variables in terms of the states,
y_f(t) = G y_s(t-1). With F = B + A_f G on the states' columns,

    y(t) = -F⁻¹ C_s y_s(t-1) - F⁻¹ D e(t).
"""

from collections.abc import Iterator

import numpy as np
from attrs import frozen

from framework.errors import DeterminacyError, listing
from framework.solution.perturbation.doubling import by_doubling
from framework.solution.perturbation.linear_quadratic import LinearQuadratic, discretion_in
from framework.solution.perturbation.moments import Process
from framework.solution.perturbation.unit_roots import UNIT_MARGIN, gathered
from framework.system.function import Array, Indices
from framework.system.linear import Linearisation
from framework.system.system import System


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
        return self.accumulated(shocks @ self.impact.T)

    def accumulated(self, push: Array) -> Array:
        """y(t) = transition y(t-1)[states] + push(t), in place."""
        for period in range(1, len(push)):
            push[period] += self.transition @ push[period - 1, self.states]
        return push

    def process(self, factor: Array) -> Process:
        """For its moments, under shocks whose covariance is `factor` times its transpose."""
        impact = self.impact @ factor
        return Process(self.transition[self.states], impact[self.states], self.transition, impact)


def solve_first_order(system: System, point: Array) -> FirstOrder:
    """The unique stable solution at a steady state, or a DeterminacyError."""
    linear = system.derived(Linearisation)
    entries = linear.entries(point)
    if not np.isfinite(entries).all():
        equations = dict.fromkeys(str(system.equations[row]) for row in linear.rows[~np.isfinite(entries)])
        raise NoUniqueSolution(f"A derivative is undefined at the steady state, in: {listing(equations)}.")
    if discretion_in(system):
        try:
            return FirstOrder(linear.states, *LinearQuadratic(system, point).under_discretion(1 + UNIT_MARGIN))
        except DeterminacyError as error:
            raise NoUniqueSolution(str(error)) from None
    return by_either(*linear.matrices(entries), linear.forward, linear.states)


def foreseen_path(system: System, point: Array, rule: FirstOrder, shocks: Array) -> Array:
    """As `rule.path`, but all `shocks` are known from the first period on.

    Then y(t) = P s(t-1) + k(t), with k(t) = Q e(t) - F⁻¹ A k(t+1).
    """
    linear, path = system.derived(Linearisation), shocks @ rule.impact.T
    lead, now, *_ = linear.matrices(linear.entries(point))
    now[:, rule.states] += lead @ rule.transition
    anticipation = -np.linalg.solve(now, lead)
    for period in reversed(range(len(path) - 1)):
        path[period] += anticipation @ path[period + 1]
    return rule.accumulated(path)


def by_either(lead: Array, now: Array, lag: Array, shock: Array, forward: Indices, states: Indices) -> FirstOrder:
    for rows, columns in _scalings(np.abs(lead) + np.abs(now) + np.abs(lag)):
        a, c = (rows[:, None] * matrix[:, kept] * columns[kept] for matrix, kept in ((lead, forward), (lag, states)))
        rule = by_doubling(a, rows[:, None] * now * columns, c, rows[:, None] * shock, forward, states, 1 + UNIT_MARGIN)
        if rule is not None:
            return _unscaled(rule, columns, states)
    return by_qz(lead, now, lag, shock, forward, states)


def by_qz(lead: Array, now: Array, lag: Array, shock: Array, forward: Indices, states: Indices) -> FirstOrder:
    """The solution, or why there is none. A system counts as singular only if it is so under every scaling."""
    for rows, columns in _scalings(np.abs(lead) + np.abs(now) + np.abs(lag)):
        a, b, c = (rows[:, None] * matrix * columns for matrix in (lead, now, lag))
        try:
            return _unscaled(_qz(a, b, c, rows[:, None] * shock, forward, states), columns, states)
        except NoUniqueSolution as error:
            if error.verdict != "singular":
                raise
            failure = error
    raise failure


def _qz(lead: Array, now: Array, lag: Array, shock: Array, forward: Indices, states: Indices) -> Array:
    from scipy.linalg import ordqz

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
                "There is no unique solution: the Blanchard-Kahn rank condition fails. The number of unstable "
                "eigenvalues is right, but one belongs to a predetermined variable, which is explosive, while a "
                "forward-looking variable is left indeterminate."
            )
        now[:, states] += lead[:, forward] @ np.linalg.solve(basis[:count, :count].T, basis[count:, :count].T).T
    try:
        return -np.linalg.solve(now, np.hstack([lag[:, states], shock]))
    except np.linalg.LinAlgError as error:
        raise NoUniqueSolution(_SINGULAR) from error


def _unscaled(rule: Array, columns: Array, states: Indices) -> FirstOrder:
    transition, impact = np.hsplit(rule * columns[:, None], [len(states)])
    return FirstOrder(states, transition / columns[states], impact)


def equilibrate(size: Array, *, unit_free: bool = False) -> tuple[Array, Array]:
    """Powers of two for rows and columns that bring the largest entry of each near one.

    Many scalings do that. `unit_free` starts from the one that brings all entries nearest one, in the least squares of
    their logarithms (Curtis and Reid). That is the same in any units, but an entry that is mere rounding misleads it.
    """
    i, j = np.nonzero(size)
    logs, (rows, columns) = np.log2(size[i, j]), np.zeros((2, len(size)))
    if unit_free:
        n, pattern = len(size), (size != 0).astype(float)
        shares = pattern / np.maximum(pattern.sum(axis=1), 1)[:, None]
        normal = np.diag(pattern.sum(axis=0) + 1e-9) - pattern.T @ shares
        columns = np.linalg.solve(normal, np.bincount(i, logs, n) @ shares - np.bincount(j, logs, n)).round()
        rows -= np.bincount(i, shares[i, j] * (logs + columns[j]), n).round()
    for _ in range(6):
        scaled = logs + rows[i] + columns[j]
        for powers, index in ((rows, i), (columns, j)):
            largest = np.full(len(size), -np.inf)
            np.maximum.at(largest, index, scaled)
            powers -= np.round(np.where(np.isfinite(largest), largest, 0) / 2)
    return 2.0**rows, 2.0**columns


def _scalings(size: Array) -> Iterator[tuple[Array, Array]]:
    """The usual scaling, and then the unit-free one if the usual leaves an entry tiny."""
    rows, columns = equilibrate(size)
    yield rows, columns
    if (rows[:, None] * size * columns).min(where=size > 0, initial=1) < 1e-6:
        yield equilibrate(size, unit_free=True)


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
    with np.errstate(all="ignore"):
        return np.abs(gathered(alpha / beta)) < 1 + UNIT_MARGIN


def _count_roots(stable: int, states: int, forward: int) -> None:
    if stable != states:
        kind = "indeterminate" if stable > states else "explosive"
        raise NoUniqueSolution(
            f"There is no unique solution: the economy is {kind}. The Blanchard-Kahn conditions fail, with "
            f"{states + forward - stable} unstable eigenvalues for {forward} forward-looking variables.",
            kind,
        )
