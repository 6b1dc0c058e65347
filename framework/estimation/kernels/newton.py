"""Newton's method for a steady state that is close at hand. The twin is `move_steady_state`."""

import numpy as np

from .algebra import solve_sparse
from .cache import kernel
from .tape import TAPE, Tape, play


@kernel(f"b1({TAPE}, intp[::1], intp[::1], intp[::1], f8[::1], f8[::1], f8[::1], intp, intp)")
def newton(
    tape: Tape,
    rows: np.ndarray,
    columns: np.ndarray,
    slots: np.ndarray,
    above: np.ndarray,
    below: np.ndarray,
    point: np.ndarray,
    least: int,
    most: int,
) -> bool:
    """Move point[slots] to a root in `least` to `most` steps, which are in logs or logits where there are bounds.

    The tape gives the residuals and then the Jacobian at (`rows`, `columns`). Each step must be shorter than the one
    before it, so that the root is the one nearest the start; otherwise the answer is False.
    """
    n, previous = len(slots), 6.0
    for step in range(most + 1):
        values = play(tape, point)
        # What a change in each unknown is small against, and how far such changes move each residual.
        units, reach = np.empty(n), np.zeros(n)
        for j in range(n):
            x = point[slots[j]]
            if not above[j] < x < below[j]:
                return False
            room = 1 / (x - above[j]) + 1 / (below[j] - x)
            units[j] = 1 / room if room else max(abs(x), 0.1)
        for k in range(len(rows)):
            j = columns[k]
            reach[rows[k]] += abs(values[n + k]) * max(abs(point[slots[j]]), 0.0 if above[j] > -np.inf else 1e-3)
        tolerance, solved = 1e-10 if previous < 1e-8 else 1e-13, True
        for i in range(n):
            solved &= values[i] == 0.0 or abs(values[i]) <= tolerance * reach[i] < np.inf
        if (solved and step >= least) or step == most:
            return solved

        slopes, gaps = np.empty(len(rows)), np.empty((n, 1))
        for k in range(len(rows)):
            slopes[k] = values[n + k] * units[columns[k]] / reach[rows[k]]
        for i in range(n):
            gaps[i, 0] = -values[i] / reach[i]
        regular, moves = solve_sparse(rows, columns, slopes, gaps, 1e-11)
        if not regular:
            return False
        longest = 0.0
        for j in range(n):
            x, move = point[slots[j]], moves[j, 0]
            if not abs(move) < previous:
                return False
            longest = max(longest, abs(move))
            if above[j] > -np.inf and below[j] < np.inf:
                odds = (x - above[j]) / (below[j] - x) * np.exp(move)
                point[slots[j]] = above[j] + (below[j] - above[j]) * odds / (1 + odds)
            elif above[j] > -np.inf:
                point[slots[j]] = above[j] + (x - above[j]) * np.exp(move)
            elif below[j] < np.inf:
                point[slots[j]] = below[j] - (below[j] - x) * np.exp(-move)
            else:
                point[slots[j]] = x + units[j] * move
        previous = longest
    return False
