"""The Gaussian log-likelihood of

    [y(t); s(t)] = W s(t-1) + w(t),    w ~ N(0, V),    W = [Z; T],

where y has had its mean removed. The twin is `StateSpace.log_likelihood`.
"""

import numpy as np

from .algebra import copy, dot, dot_add, eliminate, lyapunov, multiply, norm, padded, solve, take, transposed
from .cache import kernel
from .lanes import WIDTH, add_scaled, load, store, zero

LOG_2PI = float(np.log(2 * np.pi))


@kernel("f8(f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[:, ::1], intp, f8)")
def kalman(w: np.ndarray, v: np.ndarray, first: np.ndarray, y: np.ndarray, presample: int, singular: float) -> float:
    """The Kalman filter, given the covariance of [y(1); s(1)]. NaN in y is a gap.

    Conditioning a joint normal on one entry is one step of Gaussian elimination on [covariance | mean less outcome].
    The result is -inf if a forecast's variance falls to the share `singular` of the series' first one.
    """
    size, series = w.shape[0], y.shape[1]
    states = size - series
    joint, half, across = padded(size, size + 1), np.empty((size, states + 1)), transposed(w)
    copy(joint, first)
    belief, spread = joint[series:, series : size + 1], half[:, :states]  # [P | mean] and W P
    total = 0.0
    for t in range(y.shape[0]):
        if t > 0:
            multiply(half, w, belief, half, False)
            multiply(joint, spread, across, v, True)
            for i in range(size):
                joint[i, size] = half[i, states]
        for k in range(series):
            if np.isnan(y[t, k]):
                continue
            variance = joint[k, k]
            if not variance > singular * first[k, k]:
                return -np.inf
            joint[k, size] -= y[t, k]
            if t >= presample:
                total += LOG_2PI + np.log(variance) + joint[k, size] ** 2 / variance
            eliminate(joint, k)
    return -0.5 * total


@kernel("f8(f8[:, :], f8[:, :], f8[:, :])")
def _integrate(loading: np.ndarray, surprise: np.ndarray, p: np.ndarray) -> float:
    """log det(I + O P O') + v'(I + O P O')^-1 v for the loading O and the column v, at the size of P.

    With (I + O'O P) x = O'v the second term is |v - O P x|^2 + x'P x, in which nothing cancels.
    """
    n = p.shape[0]
    system = padded(n, n + 1)
    multiply(system, dot(loading.T, loading), p, system, False)
    for i in range(n):
        system[i, i] += 1.0
    for row in range(loading.shape[0]):
        for i in range(n):
            system[i, n] += loading[row, i] * surprise[row, 0]
    if not norm(system[:, :n]) < 1e9:
        return np.nan
    total = solve(system, np.zeros(n))
    start = dot(p, system[:, n : n + 1])
    fitted = dot(loading, start)
    for i in range(n):
        total += start[i, 0] * system[i, n]
    for row in range(loading.shape[0]):
        total += (surprise[row, 0] - fitted[row, 0]) ** 2
    return total


@kernel("f8(f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[:, ::1], intp)")
def inversion(w: np.ndarray, v: np.ndarray, p: np.ndarray, first: np.ndarray, y: np.ndarray, presample: int) -> float:
    """The same number without a covariance recursion, given as many disturbances as series, no gaps and s(0) ~ N(0, p).

    Were s(0) known, y would reveal each disturbance: s(t) = M s(t-1) + K y(t), with K = V_sy V_yy^-1 and M = T - K Z.
    The surprises are linear in s(0), which is then integrated out. The result is NaN where that would lose accuracy:
    V_yy is close to singular, or the powers of M grow.
    """
    periods, series = y.shape
    size, states = w.shape
    # Elimination on [V_.y | W | -I] leaves the map from [s(t-1); y(t)] to [-surprises; s(t)].
    work = padded(size, size + series)
    copy(work, v[:, :series])
    copy(work[:, series:], w)
    for k in range(series):
        work[k, size + k] = -1.0
    constant = 0.0
    for k in range(series):
        if not work[k, k] > max(1e-6 * v[k, k], 1e-9 * first[k, k]):
            return np.nan
        eliminate(work, k)
        constant += LOG_2PI + np.log(work[k, k])
        scale = 1.0 / np.sqrt(work[k, k])
        for j in range(series, size + series):
            work[k, j] *= scale

    loading = np.empty((periods * series, states))  # of the surprises on s(0): Z M^t, by doubling
    copy(loading, work[:series, series:size])
    power, done = np.empty((states, states)), series
    copy(power, work[series:, series:size])
    while done < len(loading):
        more = min(done, len(loading) - done)
        multiply(loading[done:], loading[:more], power, power, False)
        power, done = dot(power, power), done + more
        if not norm(power) < 1e4:
            return np.nan

    step = padded(size, size)
    copy(step, work[:, series : size + series].T)
    path = dot(y, step[states:])
    surprise = np.empty((periods * series, 1))
    for t in range(periods):
        for j in range(0, size if t else 0, WIDTH):
            lanes = zero()
            for k in range(states):
                lanes = add_scaled(lanes, path[t - 1, series + k], load(step, k, j))
            store(path, t, j, add_scaled(lanes, 1.0, load(path, t, j)))
        for k in range(series):
            surprise[t * series + k, 0] = path[t, k]

    total = (periods - presample) * constant + _integrate(loading, surprise, p)
    if presample:
        total -= _integrate(loading[: presample * series], surprise[: presample * series], p)
    return -0.5 * total


@kernel("f8(f8[:, :], f8[:, :], f8[:, :], f8[::1], intp[::1], f8[:, ::1], f8[:, ::1], intp, f8)")
def log_likelihood(
    transition: np.ndarray,
    impact: np.ndarray,
    covariance: np.ndarray,
    noise: np.ndarray,
    rows: np.ndarray,
    first: np.ndarray,
    y: np.ndarray,
    presample: int,
    singular: float,
) -> float:
    """Build W and V from the `rows` of a state space, and run the quickest filter that applies.

    An empty `first` asks for the stationary start. The result is then NaN if a root is too close to 1 for that.
    """
    series = y.shape[1]
    w, impact = take(transition, rows), take(impact, rows)
    v = dot(dot(impact, covariance), transposed(impact))
    disturbances = 0
    for k in range(len(covariance)):
        disturbances += covariance[k, k] > 0
    for k in range(series):
        v[k, k] += noise[k]
        disturbances += noise[k] > 0
    if not len(first):
        stationary, p = lyapunov(w[series:], v[series:, series:])
        if not stationary:
            return np.nan
        first = dot_add(dot(w, p), transposed(w), v)
        if disturbances == series and not np.isnan(norm(y)):
            value = inversion(w, v, p, first, y, presample)
            if not np.isnan(value):
                return value
    return kalman(w, v, first, y, presample, singular)
