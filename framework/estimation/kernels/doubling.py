"""The stable solution of A y(+1) + B y + C y(-1) + D e = 0 by structured doubling. The twin is the QZ solver."""

import numpy as np

from .algebra import copy, dot, dot_add, norm, padded, roots_within, solve, take
from .cache import kernel


@kernel("Tuple((b1, f8[:, :]))(f8[:, :], f8[:, :], f8[:, :])")
def _feed_back(h: np.ndarray, g: np.ndarray, right: np.ndarray) -> tuple[bool, np.ndarray]:
    """(I - h g)^-1 right, and whether it exists."""
    n, loop = len(h), dot(h, g)
    system = padded(n, n + right.shape[1])
    copy(system[:, n:], right)
    for i in range(n):
        for j in range(n):
            system[i, j] = -loop[i, j]
        system[i, i] += 1.0
    return np.isfinite(solve(system, np.full(n, 1e-9))), system[:, n : n + right.shape[1]]


@kernel("Tuple((b1, f8[:, :]))(f8[:, ::1], f8[:, ::1])")
def _double(past: np.ndarray, future: np.ndarray) -> tuple[bool, np.ndarray]:
    """The limit of H in  s(t+k) = E s(t) + G f(t+k+1),  f(t+1) = H s(t) + F f(t+k+1),  as k doubles from 1.

    `past` is [E | G] and `future` is [H | F].
    """
    states = len(past)
    for _ in range(20):
        e, g, h, f = past[:, :states], past[:, states:], future[:, :states], future[:, states:]
        if norm(e) * norm(f) < 1e-16:
            return True, h
        # f and s half way, as functions of the two ends.
        right = dot(h, past)
        copy(right[:, states:], f)
        exists, middle = _feed_back(h, g, right)
        if not exists:
            break
        from_past, to_past, to_future = np.zeros(past.shape), np.zeros(past.shape), np.zeros(future.shape)
        copy(from_past, e)
        copy(to_past[:, states:], g)
        copy(to_future, h)
        past, future = dot_add(e, dot_add(g, middle, from_past), to_past), dot_add(f, middle, to_future)
    return False, future[:, :states]


@kernel("Tuple((b1, f8[:, ::1]))(f8[::1], intp[::1], intp[::1], intp[::1], intp[::1], intp, intp, f8[:, ::1], f8)")
def first_order(
    slopes: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    states: np.ndarray,
    forward: np.ndarray,
    n: int,
    shocks: int,
    guess: np.ndarray,
    unit: float,
) -> tuple[bool, np.ndarray]:
    """The rule y = [P | Q] [s(-1); e], and whether it is proven unique, stable and accurate.

    `slopes` are the entries of [B | C_s | A_f | D] at `rows` and `columns`, where s and f are the `states` and the
    `forward` variables. The unknown is f(+1) - guess s: any guess gives the same rule, and a fair one makes the
    current-period block invertible. A root is stable if it is below `unit`.
    """
    ns, nf = len(states), len(forward)
    leads, impulses = n + ns, n + ns + nf
    system = padded(n, impulses + shocks)
    # The size of each row, the smallest pivot for each column, and what the guess adds for each state.
    scale, floors, guessed = np.zeros(n), np.zeros(n), np.zeros(ns + shocks)
    for k in range(len(slopes)):
        scale[rows[k]] += abs(slopes[k])
    for k in range(len(slopes)):
        i, j, slope = rows[k], columns[k], slopes[k] / scale[rows[k]]
        system[i, j] += slope if j < n else -slope
        if j < n:
            floors[j] += 1e-10 * abs(slope)
        elif leads <= j < impulses:
            for s in range(ns):
                system[i, states[s]] += slope * guess[j - leads, s]
                floors[states[s]] += 1e-10 * abs(slope * guess[j - leads, s])
                guessed[s] += abs(slope * guess[j - leads, s])
    rule = np.empty((n, ns + shocks))
    if not np.isfinite(solve(system, floors)):
        return False, rule

    past, future = take(system[:, n:impulses], states), take(system[:, n:impulses], forward)
    for i in range(nf):
        for s in range(ns):
            future[i, s] -= guess[i, s]
    converged, h = _double(past, future)
    if not converged:
        return False, rule

    copy(rule, system[:, n:leads])
    copy(rule[:, ns:], system[:, impulses : impulses + shocks])
    right = np.empty((nf, ns + shocks + nf))
    copy(right, dot(h, take(rule, states)))
    copy(right[:, ns + shocks :], future[:, ns:])
    exists, ahead = _feed_back(h, past[:, ns:], right)
    rule = dot_add(system[:, leads:impulses], ahead[:, : ns + shocks], rule)
    motion = take(rule, states)
    # The other roots are the reciprocals of the eigenvalues of (I - H G)^-1 F.
    if not (exists and roots_within(motion[:, :ns], unit) and roots_within(ahead[:, ns + shocks :], 1.0 / unit)):
        return False, rule

    # Put the rule back in the equations. Each residual must be rounding error beside the terms that it sums.
    expected = dot(take(rule, forward)[:, :ns], motion)
    residual, terms, causes = np.zeros(rule.shape), np.zeros(ns + shocks), np.zeros(ns + shocks)
    for k in range(len(slopes)):
        i, j, slope = rows[k], columns[k], slopes[k] / scale[rows[k]]
        if j < n or leads <= j < impulses:
            source, at = (rule, j) if j < n else (expected, j - leads)
            for c in range(rule.shape[1]):
                residual[i, c] += slope * source[at, c]
                terms[c] += abs(slope * source[at, c])
        else:
            c = j - n if j < leads else j - n - nf
            residual[i, c] += slope
            causes[c] += abs(slope)
    # Where the rank condition fails, rounding gives a huge rule, against which any residual is small.
    for s in range(ns):
        if not terms[s] <= 1e7 * causes[s] + 1e-12 * guessed[s]:
            return False, rule
    for i in range(n):
        for c in range(rule.shape[1]):
            if not abs(residual[i, c]) <= 1e-12 * (terms[c] + guessed[c]):
                return False, rule
    return True, rule
