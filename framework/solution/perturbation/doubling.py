"""The stable solution of A y(+1) + B y + C y(-1) + D e = 0 by structured doubling, in NumPy alone.

Solved for the current period, the states s and the forward-looking variables f obey

    s(t+k) = E s(t) + G f(t+k+1),    f(t+1) = H s(t) + F f(t+k+1)

with k = 1. Joining two such spans doubles k. If there is one stable solution, F vanishes and H tends to it. This is
several times quicker than QZ, but it cannot say why it fails, so it answers only with a proof in hand.
"""

import numpy as np

from framework.system import sparse
from framework.system.function import Array, Indices


def by_doubling(
    lead: Array, now: Array, lag: Array, shock: Array, forward: Indices, states: Indices, unit: float
) -> Array | None:
    """[P | Q] in y = P s(-1) + Q e, if that is unique, accurate, and stable with roots below `unit`.

    The matrices are equilibrated. `lead` and `lag` hold only the columns of `forward` and `states`.
    """
    given = np.hstack([lag, shock])
    count, width = len(states), given.shape[1]
    # Only the expectations in each equation matter. Where these are fewer than the variables, they stand for f.
    looking = np.flatnonzero(lead.any(axis=1))
    spread, gather = lead, np.eye(len(forward))
    if len(looking) < len(forward):
        spread, gather = (np.arange(len(now))[:, None] == looking).astype(float), lead[looking]
    # The unknown is f(+1) - guess s. Any guess gives the same rule, and almost any makes a singular B invertible.
    for size in (0.0, 0.1):
        guess = size * np.sin(np.arange(len(gather) * count) ** 2 + 1.0).reshape(len(gather), count)
        current = now.copy()
        current[np.ix_(looking, states)] += spread[looking] @ guess
        try:
            with np.errstate(all="ignore"):
                direct, future = np.hsplit(-_solve(current, np.hstack([given, spread])), [width])
                g, f = future[states], gather @ future[forward]
                h = _limit(direct[states, :count], g, gather @ direct[forward, :count] - guess, f)
                ahead = _solve(np.eye(len(f)) - h @ g, np.hstack([h @ direct[states], f]))
                rule = direct + future @ ahead[:, :width]
                # The other roots are the reciprocals of the eigenvalues of (I - H G)⁻¹ F.
                if not (_roots_within(rule[states, :count], unit) and _roots_within(ahead[:, width:], 1 / unit)):
                    return None
                residual = now @ rule + given
                residual[looking] += lead[looking] @ rule[forward, :count] @ rule[states]
                # Where the rank condition fails, rounding gives a huge rule, against which any residual is small.
                sizes = np.abs(rule).max(axis=0)
                if np.all(np.abs(residual) <= 1e-13 * sizes) and np.all(sizes[:count] < 1e7):
                    return rule
        except np.linalg.LinAlgError:
            continue
    return None


def _limit(e: Array, g: Array, h: Array, f: Array) -> Array:
    for _ in range(20):
        if np.abs(e).sum() * np.abs(f).sum() < 1e-16:
            return h
        from_past, from_future = np.hsplit(_solve(np.eye(len(f)) - h @ g, np.hstack([h @ e, f])), [len(e)])
        eg = e @ g
        e, g, h, f = e @ e + eg @ from_past, g + eg @ from_future, h + f @ from_past, f @ from_future
    raise np.linalg.LinAlgError("no convergence")


def _solve(matrix: Array, right: Array) -> Array:
    """matrix⁻¹ right. One more column reveals a matrix that is singular but for rounding."""
    solved = sparse.solve(matrix, np.column_stack([right, np.sin(np.arange(len(matrix)) ** 2 + 1.0)]))
    if not np.abs(solved[:, -1]).max(initial=0) < 1e9:
        raise np.linalg.LinAlgError("singular")
    return solved[:, :-1]


def _roots_within(matrix: Array, radius: float) -> bool:
    """Whether |matrix^k| < radius^k for some k, which bounds every eigenvalue."""
    for _ in range(26):
        if np.abs(matrix).sum() < radius:
            return True
        matrix, radius = matrix @ matrix, radius * radius
    return False
