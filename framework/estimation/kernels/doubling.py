"""The stable solution of A y(+1) + B y + C y(-1) + D e = 0 by structured doubling. The twin is the QZ solver."""

import numpy as np

from .algebra import copy, dot, dot_add, norm, padded, roots_within, solve, solve_sparse, take
from .cache import kernel


@kernel("Tuple((b1, f8[:, :]))(f8[:, :], f8[:, :], f8[:, :])")
def _feed_back(loop: np.ndarray, left: np.ndarray, right: np.ndarray) -> tuple[bool, np.ndarray]:
    """Whether (I - loop)^-1 [left | right] exists, and that."""
    n, middle, end = len(loop), len(loop) + left.shape[1], len(loop) + left.shape[1] + right.shape[1]
    system = padded(n, end)
    copy(system[:, n:], left)
    copy(system[:, middle:], right)
    for i in range(n):
        for j in range(n):
            system[i, j] = -loop[i, j]
        system[i, i] += 1.0
    return np.isfinite(solve(system, np.full(n, 1e-9))), system[:, n:end]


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
        seen = dot(h, past)
        exists, middle = _feed_back(seen[:, states:], seen[:, :states], f)
        if not exists:
            break
        to_past, to_future, echo = dot(e, past), np.zeros(future.shape), np.empty(g.shape)
        copy(echo, to_past[:, states:])
        copy(to_past[:, states:], g)
        copy(to_future, h)
        past, future = dot_add(echo, middle, to_past), dot_add(f, middle, to_future)
    return False, future[:, :states]


@kernel("Tuple((intp[::1], intp[::1], f8[::1]))(f8[::1], intp[::1], intp[::1], intp[::1], intp, f8[:, :])")
def current(
    slopes: np.ndarray, rows: np.ndarray, columns: np.ndarray, states: np.ndarray, n: int, ahead: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows, columns and entries that add up to F = B + A_f `ahead`, where the product is in the states' columns."""
    leads, most, count = n + len(states), 0, 0
    for j in columns:
        most += len(states) if leads <= j < leads + len(ahead) else 1
    down, across, entries = np.empty(most, np.intp), np.empty(most, np.intp), np.empty(most)
    for k in range(len(slopes)):
        if columns[k] < n:
            down[count], across[count], entries[count], count = rows[k], columns[k], slopes[k], count + 1
        elif leads <= columns[k] < leads + len(ahead):
            for s in range(len(states)):
                entry = slopes[k] * ahead[columns[k] - leads, s]
                if entry != 0.0:
                    down[count], across[count], entries[count], count = rows[k], states[s], entry, count + 1
    return down[:count], across[:count], entries[:count]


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
    # The size of each row, the entries against that, and what the guess adds for each state.
    scale, scaled, guessed = np.zeros(n), np.empty(len(slopes)), np.zeros(ns + shocks)
    right = np.zeros((n, ns + nf + shocks))
    for k in range(len(slopes)):
        scale[rows[k]] += abs(slopes[k])
    for k in range(len(slopes)):
        scaled[k] = slopes[k] / scale[rows[k]]
        if columns[k] >= n:
            right[rows[k], columns[k] - n] -= scaled[k]
        if leads <= columns[k] < impulses:
            for s in range(ns):
                guessed[s] += abs(scaled[k] * guess[columns[k] - leads, s])
    down, across, entries = current(scaled, rows, columns, states, n, guess)
    regular, solved = solve_sparse(down, across, entries, right, 1e-10)
    rule = np.empty((n, ns + shocks))
    if not regular:
        return False, rule

    past, future = take(solved[:, : ns + nf], states), take(solved[:, : ns + nf], forward)
    for i in range(nf):
        for s in range(ns):
            future[i, s] -= guess[i, s]
    converged, h = _double(past, future)
    if not converged:
        return False, rule

    copy(rule, solved[:, :ns])
    copy(rule[:, ns:], solved[:, ns + nf :])
    exists, ahead = _feed_back(dot(h, past[:, ns:]), dot(h, take(rule, states)), future[:, ns:])
    rule = dot_add(solved[:, ns : ns + nf], ahead[:, : ns + shocks], rule)
    motion = take(rule, states)
    # The other roots are the reciprocals of the eigenvalues of (I - H G)^-1 F.
    if not (exists and roots_within(motion[:, :ns], unit) and roots_within(ahead[:, ns + shocks :], 1.0 / unit)):
        return False, rule

    # Put the rule back in the equations. Each residual must be rounding error beside the terms that it sums.
    expected = dot(take(rule, forward)[:, :ns], motion)
    residual, terms, causes = np.zeros(rule.shape), np.zeros(ns + shocks), np.zeros(ns + shocks)
    for k in range(len(slopes)):
        i, j, slope = rows[k], columns[k], scaled[k]
        if j < n or leads <= j < impulses:
            source, target = rule[j] if j < n else expected[j - leads], residual[i]
            for c in range(len(source)):
                target[c] += slope * source[c]
                terms[c] += abs(slope * source[c])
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
