"""The filters run backwards, which gives the slopes of the log-likelihood. The twin is `kalman.scores`.

A belief is [covariance | means], and its slope is laid out alike. Slopes in covariances are doubled throughout. The
first mean meets the data, and any others meet zeros.
"""

import numpy as np

from .algebra import add, copy, dot, dot_add, lyapunov, multiply, padded, solve, transposed
from .cache import kernel
from .filters import integrate, invert, recur
from .simd import WIDTH, add_scaled, load, store, zero


@kernel("UniTuple(f8[:, :], 4)(f8[:, ::1], f8[:, :, ::1], f8[:, :, ::1], f8[:, ::1], intp, f8[:, ::1])")
def backward(
    w: np.ndarray, pivots: np.ndarray, beliefs: np.ndarray, y: np.ndarray, presample: int, last: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The slopes in W, V, [first | means] and y, given the filter's steps and the slope in the `last` belief.

    Let F be the forecasts' covariance, K the gain and a = F^-1 (y - forecasts). The slope [M | q] in a belief is kept
    as the symmetric B = [M q; q' I], with zeros for I in the presample. With R = [-K' | a], the slope in what was
    believed of [y; s] before is [R; I] B [R; I]', less F^-1 in the series' corner.
    """
    (size, states), (periods, series) = w.shape, y.shape
    width, across = series + last.shape[1], transposed(w)
    slope, in_v, in_y = padded(width, width), padded(size, width), np.zeros(y.shape)
    half, in_w, solved = np.empty((width - series, width)), np.zeros((2, states, size)), np.empty(pivots.shape[1:])
    b, r = slope[series:, series:width], solved[:, series:width]
    copy(b, last)
    for t in range(periods - 1, -1, -1):
        top, weight = pivots[t], 1.0 if t >= presample else 0.0
        for k in range(series - 1, -1, -1):  # back substitution, to [. | R | -F^-1]
            scale = 0.0 if np.isnan(y[t, k]) else -1.0 / top[k, k]
            for j in range(series - series % WIDTH, top.shape[1], WIDTH):
                lanes = load(top, k, j)
                for i in range(k + 1, series):
                    lanes = add_scaled(lanes, top[k, i], load(solved, i, j))
                store(solved, k, j, add_scaled(zero(), scale, lanes))
        for c in range(states, len(b)):
            for i in range(states):
                b[c, i] = b[i, c]
            b[c, c] = weight
        multiply(slope[:, series:], r, b, slope, False)
        copy(slope[series:], slope[:series, series:width].T)
        multiply(slope, r, slope[series:, :series], slope, False)
        for k in range(series):
            in_y[t, k] = -slope[k, size]
            for j in range(k + 1):  # rounding that is not symmetric would grow from period to period
                slope[k, j] += weight * solved[k, width + j]
                slope[j, k] = slope[k, j]
        if t > 0:
            for i in range(size):
                for j in range(0, size, WIDTH):
                    store(in_v, i, j, add_scaled(load(in_v, i, j), 1.0, load(slope, i, j)))
            multiply(half, across, slope[:size, :width], half, False)
            copy(half[states:], slope[size:, :size])
            multiply(in_w[1 - t % 2], beliefs[t - 1], half[:, :size], in_w[t % 2], True)
            multiply(b, half[:states, :size], w, b, False)
            copy(b[:, states:], half[:states, size:])
    return in_w[0].T, in_v[:, :size], slope[:size, :width], in_y


@kernel("Tuple((f8, f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[:, ::1]))(f8[:, :], f8[:, :], f8[:, :], f8[:, :])")
def _integrate_backward(
    w: np.ndarray, gain: np.ndarray, belief: np.ndarray, y: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Half of `filters.integrate`, and its slopes in the four arguments."""
    total, stages, ends, path = integrate(w, gain, belief, y)
    if np.isnan(total):
        return total, ends, ends, ends, ends
    (periods, series), n = y.shape, len(belief)
    z, m, p, x = w[:series], w[series:], belief[:, :n], ends[:1]
    gram, block, power, digits = stages[0], stages[1], stages[2], stages.shape[1] - 1

    # The squares. The start minimises them, so it may be held fixed.
    ahead = recur(path[::-1, :series], z, m, np.zeros((1, n)))
    slopes, before = np.zeros((periods, series + n)), np.empty((periods, n))
    for t in range(periods):
        slope, state, earlier = slopes[t], before[t], path[t - 1, series:] if t else ends[1]
        for k in range(series):
            slope[k] = path[t, k]
        for i in range(n):
            state[i] = earlier[i]
        for i in range(n if t < periods - 1 else 0):
            slope[series + i] = ahead[periods - 2 - t, i]
    in_w = dot(slopes.T, before)

    # The determinant, back through the stages of O'O.
    system = padded(n, 2 * n)
    multiply(system, gram[digits], p, system, False)
    for i in range(n):
        system[i, i] += 1.0
        system[i, n + i] = 1.0
    solve(system, np.zeros(n))
    inverse, in_belief = system[:, n : 2 * n], np.empty((n, n + 1))
    multiply(in_belief, inverse, gram[digits], in_belief, False)
    add(in_belief[:, :n], -1.0, dot(x.T, x))
    copy(in_belief[:, n:], x.T)
    in_gram, in_block, in_power = dot(p, inverse), np.zeros((n, n)), np.zeros((n, n))
    for k in range(digits - 1, -1, -1):
        across = transposed(power[k])
        if k < digits - 1:
            moved = dot(power[k], in_block)
            in_power = dot_add(block[k], moved, dot_add(in_power, across, dot(across, in_power)))
            in_block = dot_add(moved, across, in_block)
        if (periods >> k) % 2:
            moved = dot(power[k], in_gram)
            in_power = dot_add(gram[k], moved, in_power)
            add(in_block, 1.0, in_gram)
            in_gram = dot(moved, across)
    add(in_w[:series], 1.0, dot(z, in_block))
    add(in_w[series:], 1.0, in_power)
    wide = padded(series + n, series)
    copy(wide, gain)
    return total / 2, in_w, transposed(dot(y.T, slopes)), in_belief, dot(slopes, wide)


@kernel("Tuple((f8, f8[:, ::1], f8[:, ::1], f8[:, ::1]))(f8[:, :], f8[:, :], f8[:, :], f8[:, :], f8[:, :], f8[:, :])")
def inversion(
    w: np.ndarray, v: np.ndarray, first: np.ndarray, belief: np.ndarray, y: np.ndarray, in_y: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
    """The log-likelihood by the inversion filter from a `belief`, and its slopes in W, V and that. It fills `in_y`.

    With V_yy^-1 = L'L and K = V_sy V_yy^-1, that filter runs on closed = [L Z; T - K Z] and gain = [-L; K].
    """
    (periods, series), in_w, in_v, in_belief = y.shape, np.zeros(w.shape), np.zeros(v.shape), np.zeros(belief.shape)
    if not periods:
        return 0.0, in_w, in_v, in_belief
    constant, closed, gain = invert(w, v, first)
    half, in_closed, in_gain, against_belief, against_y = _integrate_backward(closed, gain, belief, y)
    if np.isnan(half + constant):
        return np.nan, in_w, in_v, in_belief
    add(in_belief, -1.0, against_belief)
    add(in_y, -1.0, against_y)
    add(in_w[series:], -1.0, in_closed[series:])
    copy(in_w, dot(gain.T, in_closed))
    precision, pulled = dot(gain[:series].T, gain[:series]), dot(w[:series], transposed(in_closed))
    add(pulled, -1.0, in_gain.T)
    pulled = dot(precision, pulled)
    copy(in_v[:series, series:], pulled[:, series:])
    copy(in_v[series:], pulled[:, series:].T)
    add(pulled[:, :series], -0.5, pulled[:, :series])
    corner = dot(pulled, gain)
    add(in_v[:series, :series], -1.0, corner)
    add(in_v[:series, :series], -1.0, corner.T)
    add(in_v[:series, :series], -periods, precision)
    return -half - periods * constant / 2, in_w, in_v, in_belief


@kernel("void(f8[:, :], f8[:, :], f8[:, :], f8[:, :], f8[:, :])")
def through_start(w: np.ndarray, p: np.ndarray, in_first: np.ndarray, in_w: np.ndarray, in_v: np.ndarray) -> None:
    """Add what comes through first = W P W' + V, where the stationary P = T P T' + V_ss."""
    series, pulled = len(w) - len(p), dot(in_first, w)
    in_p = lyapunov(w[series:].T, dot(w.T, pulled))[1]
    add(pulled[series:], 1.0, dot(in_p, w[series:]))
    add(in_w, 1.0, dot(pulled, p))
    add(in_v, 1.0, in_first)
    add(in_v[series:, series:], 1.0, in_p)
