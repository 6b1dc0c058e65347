"""Slopes carried back through a tape, the first-order solution and the steady state. The twins are in `gradient`."""

import math

import numpy as np

from .algebra import copy, dot, dot_add, inner, norm, solve_sparse, take, transposed
from .cache import kernel
from .doubling import current
from .tape import ACOS, ADD, ASIN, CHOOSE, COS, DIVIDE, ERF, ERFC, EXP, LOG, MULTIPLY, POWER, SIN, TAN, TAPE, Tape


@kernel(f"f8[::1]({TAPE}, f8[::1], f8[::1])")
def rewind(tape: Tape, registers: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The slope in the point of the first outputs, summed with `weights`, given all `registers` at that point."""
    code, numbers, outputs = tape
    size, slopes = len(registers) - len(code), np.zeros(len(registers))
    for i in range(len(weights)):
        slopes[outputs[i]] += weights[i]
    for i in range(len(code) - 1, -1, -1):
        slope = slopes[size + i]
        if slope == 0.0:
            continue
        operation, first, second = code[i, 0], code[i, 1], code[i, 2]
        a, b, result = registers[first], registers[second], registers[size + i]
        if operation == MULTIPLY:
            slopes[first] += slope * b
            slopes[second] += slope * a
        elif operation == ADD:
            slopes[first] += slope
            slopes[second] += slope * numbers[i]
        elif operation == DIVIDE:
            slopes[first] += slope / b
            slopes[second] -= slope * result / b
        elif operation == POWER:
            slopes[first] += slope * b * (result / a if a else a ** (b - 1) if b else 0.0)
            slopes[second] += slope * result * np.log(a) if a else 0.0
        elif operation == LOG:
            slopes[first] += slope / a
        elif operation == EXP:
            slopes[first] += slope * result
        elif operation == CHOOSE:
            slopes[second if a else code[i, 3]] += slope
        elif operation in (ERF, ERFC):
            slopes[first] += slope * (2 if operation == ERF else -2) * math.exp(-a * a) / math.sqrt(math.pi)
        elif operation in (SIN, COS):
            slopes[first] += slope * (math.cos(a) if operation == SIN else -math.sin(a))
        elif operation in (ASIN, ACOS):
            slopes[first] += slope * (1 if operation == ASIN else -1) / math.sqrt(1 - a * a)
        elif operation > ERF:
            slopes[first] += slope * (1 + result * result if operation == TAN else 1 / (1 + a * a))
    return slopes[:size]


@kernel("Tuple((b1, f8[::1]))(f8[::1], intp[::1], intp[::1], f8[::1])")
def solve_transposed(
    entries: np.ndarray, rows: np.ndarray, columns: np.ndarray, right: np.ndarray
) -> tuple[bool, np.ndarray]:
    """Whether the J with these entries is regular, and x in J'x = right."""
    scale, scaled, sides = np.zeros(len(right)), np.empty(len(rows)), np.empty((len(right), 1))
    for k in range(len(rows)):
        scale[columns[k]] += abs(entries[k])
    for k in range(len(rows)):
        scaled[k] = entries[k] / scale[columns[k]]
    for j in range(len(right)):
        sides[j, 0] = right[j] / scale[j]
    regular, x = solve_sparse(columns, rows, scaled, sides, 1e-11)
    return regular, x.ravel()


@kernel("f8[::1](f8[::1], intp[::1], intp[::1], intp[::1], intp[::1], f8[:, ::1], f8[:, ::1])")
def through_rule(
    entries: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    states: np.ndarray,
    forward: np.ndarray,
    rule: np.ndarray,
    slope: np.ndarray,
) -> np.ndarray:
    """The slope in the `entries` of [B | C_s | A_f | D], given that in the `rule` [P | Q]."""
    (n, width), ns, nf = rule.shape, len(states), len(forward)
    leads, impulses, ahead = n + ns, n + ns + nf, take(rule, forward)[:, :ns]
    sides = np.zeros((n, width + nf))  # [slope | -E_f]
    copy(sides, slope)
    for f in range(nf):
        sides[forward[f], width + f] = -1.0
    down, across, terms = current(entries, rows, columns, states, n, ahead)
    sound, solved = solve_sparse(across, down, terms, sides, 0.0)

    motion, pulled = take(rule, states), np.zeros((nf, width + nf))  # the latter is A_f' solved
    for k in range(len(entries)):
        if leads <= columns[k] < impulses:
            source, target = solved[rows[k]], pulled[columns[k] - leads]
            for c in range(width + nf):
                target[c] += entries[k] * source[c]
    u, left, right = (
        dot(pulled[:, :width], transposed(motion)),
        transposed(pulled[:, width:].T),
        transposed(motion[:, :ns]),
    )
    for _ in range(60):
        if norm(left) * norm(right) < 1e-14:
            break
        u, left, right = dot_add(dot(left, u), right, u), dot(left, left), dot(right, right)
    multipliers = solved[:, :width]
    copy(multipliers, dot_add(solved[:, width:], u, multipliers))

    expected, found = dot(ahead, motion), np.full(len(entries), 0.0 if sound else np.nan)
    for k in range(len(entries)):
        i, j = rows[k], columns[k]
        if j < n or leads <= j < impulses:
            found[k] -= inner(solved[i], rule[j] if j < n else expected[j - leads])
        else:
            found[k] -= multipliers[i, j - n if j < leads else j - n - nf]
    return found
