"""The Gaussian log-likelihood of

    [y(t); s(t)] = W s(t-1) + w(t),    w ~ N(0, V),    W = [Z; T],

where y has had its mean removed and NaN is a gap. `first` is the covariance of [y(1); s(1)]. The two quick filters give
NaN where they would lose digits, and leave the case to `square_root`. The twin is `StateSpace.log_likelihood`.
"""

import numpy as np

from .algebra import copy, dot, dot_add, eliminate, lyapunov, multiply, norm, padded, solve, take, transposed
from .cache import kernel
from .simd import WIDTH, add_scaled, load, store, zero

LOG_2PI = float(np.log(2 * np.pi))
SHARE = 1e-6  # of a series' first variance: a smaller forecast variance is a difference with too few digits left
MISFIT = 300.0  # the mean squared surprise, from which on rounding in the gains shows in the eighth digit
_FILTER = "f8(f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[:, ::1], intp)"


@kernel(
    "Tuple((f8, f8, f8[:, :, ::1], f8[:, :, ::1]))"
    "(f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[:, ::1], intp, b1)"
)
def forward(
    w: np.ndarray, v: np.ndarray, first: np.ndarray, means: np.ndarray, y: np.ndarray, presample: int, keep: bool
) -> tuple[float, float, np.ndarray, np.ndarray]:
    """The Kalman filter in its usual form. The first of the `means` meets the data, and any others meet zeros.

    It gives the log-likelihood, the least share of a first variance that a forecast's was, and the steps. A step is
    the series' rows of [covariance | forecasts less data | I] after Gaussian elimination, and the belief
    [covariance | means] about the states. Unless it must `keep` all steps, it gives up where it would lose digits.
    """
    (size, states), (periods, series), count = w.shape, y.shape, means.shape[1]
    width, kept = size + count, periods if keep else 1
    pivots = padded(kept * series, width + series).reshape(kept, series, -(-(width + series) // WIDTH) * WIDTH)
    beliefs, prior = np.empty((kept, states, states + count)), np.empty((states, states + count))
    half, gains, across = np.empty((size, states + count)), np.empty((series, states)), transposed(w)
    copy(prior, first[series:, series:])
    copy(half[:, states:], means)
    total, share = 0.0, 1.0
    for t in range(periods):
        top, belief = pivots[t if keep else 0], beliefs[t if keep else 0]
        if t > 0:
            multiply(half, w, beliefs[t - 1 if keep else 0], half, False)
            multiply(top, half[:series, :states], across, v, True)
            multiply(prior, half[series:, :states], across[:, series:], v[series:, series:], True)
        else:
            copy(top, first[:series])
        for c in range(count):
            for i in range(states):
                prior[i, states + c] = half[series + i, states + c]
            for k in range(series):
                top[k, size + c] = half[k, states + c]
        for k in range(series):
            for j in range(series):
                top[k, width + j] = j == k
            top[k, size] -= y[t, k]
        term = 0.0
        for k in range(series):
            if np.isnan(y[t, k]):
                for j in range(0, top.shape[1], WIDTH):
                    store(top, k, j, zero())
                scale = 0.0
            else:
                share, scale = min(share, top[k, k] / first[k, k]), -1.0 / top[k, k]
                term += LOG_2PI + np.log(top[k, k]) - top[k, size] ** 2 * scale
                eliminate(top, k)
            row = top[k, series:]
            for i in range(states):
                gains[k, i] = scale * row[i]
        multiply(belief, gains.T, top[:, series:width], prior, True)
        for i in range(states):  # rounding that is not symmetric would fade only as slowly as the states do
            for j in range(i):
                belief[i, j] = belief[j, i]
        if not (keep or (share > SHARE and total + term < MISFIT * y.size)):
            return np.nan, share, pivots, beliefs
        if t >= presample:
            total += term
    return -0.5 * total, share, pivots, beliefs


@kernel(_FILTER)
def kalman(w: np.ndarray, v: np.ndarray, first: np.ndarray, y: np.ndarray, presample: int) -> float:
    """The log-likelihood from `forward`."""
    return forward(w, v, first, np.zeros((len(w), 1)), y, presample, False)[0]


@kernel("f8[:, ::1](f8[:, :], f8[:, :], f8[:, :], f8[:, :])")
def recur(inputs: np.ndarray, gain: np.ndarray, motion: np.ndarray, start: np.ndarray) -> np.ndarray:
    """The rows x(t) = inputs(t) gain + s(t-1) motion, padded, where s is the tail of x and s(0) the row `start`."""
    states, size = motion.shape
    path, step = padded(len(inputs), size), padded(states, size)
    copy(step, motion)
    multiply(path, inputs, gain, path, False)
    copy(path, dot_add(start, motion, path))
    for t in range(1, len(path)):
        for j in range(0, size, WIDTH):
            lanes = load(path, t, j)
            for k in range(states):
                lanes = add_scaled(lanes, path[t - 1, size - states + k], load(step, k, j))
            store(path, t, j, lanes)
    return path


@kernel("Tuple((f8, f8[:, :, :, ::1], f8[:, ::1], f8[:, ::1]))(f8[:, :], f8[:, :], f8[:, :], f8[:, :])")
def integrate(
    w: np.ndarray, gain: np.ndarray, belief: np.ndarray, y: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
    """log det(I + O P O') + v'(I + O P O')^-1 v, for [v(t); s(t)] = [Z; M] s(t-1) + gain y(t) and O = [Z; Z M; ...].

    `belief` is [P | mean] for s(0). With (I + O'O P) x = O'v the second term is |v - O P x|^2 + x'P x, in which
    nothing cancels. The gradient also takes the stages of O'O, the rows x and mean - P x, and the path from there.
    """
    periods, series = y.shape
    n, digits = len(belief), 0
    z, m, p, mean = w[:series], w[series:], belief[:, :n], belief[:, n : n + 1].T
    while periods >> digits:
        digits += 1
    # O'O from the binary digits of the number of periods. `block` sums the terms up to M^k, and `power` is M^k.
    stages, ends = np.zeros((3, digits + 1, n, n)), np.zeros((2, n))
    gram, block, power = stages[0], stages[1], stages[2]
    copy(block[0], dot(z.T, z))
    copy(power[0], m)
    for k in range(digits):
        if (periods >> k) % 2:
            multiply(gram[k + 1], power[k].T, dot(gram[k], power[k]), block[k], True)
        else:
            copy(gram[k + 1], gram[k])
        multiply(block[k + 1], power[k].T, dot(block[k], power[k]), block[k], True)
        multiply(power[k + 1], power[k], power[k], power[k], False)
        if not norm(power[k + 1]) < 1e4:
            return np.nan, stages, ends, ends
    gain, motion = transposed(gain), transposed(w)
    surprises = recur(y, gain, motion, mean)[:, :series]
    system = padded(n, n + 1)
    multiply(system, gram[digits], p, system, False)
    if not norm(system) < 1e7:
        return np.nan, stages, ends, ends
    copy(system[:, n:], recur(surprises[::-1], z, m, ends[:1])[periods - 1 :, :n].T)
    for i in range(n):
        system[i, i] += 1.0
    total = solve(system, np.zeros(n))
    move = dot(system[:, n : n + 1].T, p)
    for i in range(n):
        total += move[0, i] * system[i, n]
        ends[0, i], ends[1, i] = system[i, n], mean[0, i] - move[0, i]
    path = recur(y, gain, motion, ends[1:])
    for t in range(periods):
        for k in range(series):
            total += path[t, k] ** 2
    return total, stages, ends, path


@kernel("Tuple((f8, f8[:, :], f8[:, :]))(f8[:, :], f8[:, :], f8[:, :])")
def invert(w: np.ndarray, v: np.ndarray, first: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
    """log det(2 pi V_yy), and the maps from s(t-1) and from y(t) to [-surprises; s(t)]. The first may be NaN."""
    size, series = len(w), len(w) - w.shape[1]
    work = padded(size, size + series)  # [V_.y | W | -I]
    copy(work, v[:, :series])
    copy(work[:, series:], w)
    for k in range(series):
        work[k, size + k] = -1.0
    constant = 0.0
    for k in range(series):
        if not work[k, k] > SHARE * first[k, k]:
            constant = np.nan
        eliminate(work, k)
        constant += LOG_2PI + np.log(work[k, k])
        scale = 1.0 / np.sqrt(work[k, k])
        for j in range(series, size + series):
            work[k, j] *= scale
    return constant, work[:, series:size], work[:, size : size + series]


@kernel(_FILTER)
def inversion(w: np.ndarray, v: np.ndarray, first: np.ndarray, y: np.ndarray, presample: int) -> float:
    """The same number without a covariance recursion, given as many disturbances as series and no gaps.

    Were s(1) known, y would reveal each later disturbance: s(t) = M s(t-1) + K y(t), with K = V_sy V_yy^-1 and
    M = T - K Z. The surprises are linear in s(1), which is then integrated out. That fails if the powers of M grow.
    """
    constant, closed, gain = invert(w, v, first)
    opening, share, _, beliefs = forward(w, v, first, np.zeros((len(w), 1)), y[:1], 0, True)
    if np.isnan(constant) or not share > SHARE:
        return np.nan
    total = 0.0
    for end, sign in ((len(y), -0.5), (presample, 0.5)):
        if end > 0:
            total -= 2 * sign * opening
        if end > 1:
            total += sign * ((end - 1) * constant + integrate(closed, gain, beliefs[0], y[1:end])[0])
    return total


@kernel(
    "Tuple((b1, b1, f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[:, ::1]))"
    "(f8[:, :], f8[:, :], f8[:, :], f8[::1], f8[::1], intp[::1], f8[:, ::1])"
)
def prepare(
    transition: np.ndarray,
    impact: np.ndarray,
    covariance: np.ndarray,
    noise: np.ndarray,
    floors: np.ndarray,
    rows: np.ndarray,
    first: np.ndarray,
) -> tuple[bool, bool, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Whether the quick filters apply, whether there are as many disturbances as series, W, V, `first` and P.

    An empty `first` asks for the stationary start, in which the states have the covariance P. The quick filters do not
    apply if a root is too close to 1 for that.
    """
    series, sound, p = len(noise), True, first
    w, impact = take(transition, rows), take(impact, rows)
    v = dot(dot(impact, covariance), transposed(impact))
    disturbances = 0
    for k in range(len(covariance)):
        disturbances += covariance[k, k] > 0
    for k in range(series):
        v[k, k] += noise[k]
        disturbances += noise[k] > 0
    if not len(first):
        sound, p = lyapunov(w[series:], v[series:, series:])
        first = dot_add(dot(w, p), transposed(w), v)
        for i in range(len(w)):  # nearly collinear states can make a variance the difference of far larger terms
            terms = 0.0
            for j in range(len(p)):
                terms += abs(w[i, j]) * np.sqrt(abs(p[j, j]))
            sound &= 10 * SHARE * terms**2 <= first[i, i]
    for k in range(series):
        sound &= SHARE * first[k, k] > floors[k]
    return sound, disturbances == series, w, v, first, p


@kernel("f8(f8[:, ::1], intp, intp)")
def _reflect(root: np.ndarray, top: int, k: int) -> float:
    """Clear column k below row `top` by Householder's reflection, and give its length. Earlier columns are spoilt."""
    length = 0.0
    for i in range(top, len(root)):
        length += root[i, k] ** 2
    if not length > 0:
        return 0.0
    pivot = -np.copysign(np.sqrt(length), root[top, k])
    normal = root[:, k].copy()
    normal[top] -= pivot
    scale = 1 / (pivot * normal[top])
    for j in range(k - k % WIDTH, root.shape[1], WIDTH):
        lanes = zero()
        for i in range(top, len(root)):
            lanes = add_scaled(lanes, normal[i], load(root, i, j))
        for i in range(top, len(root)):
            store(root, i, j, add_scaled(load(root, i, j), scale * normal[i], lanes))
    for i in range(top + 1, len(root)):
        root[i, k] = 0.0
    return abs(pivot)


@kernel("f8(f8[:, :], f8[:, :], f8[:, :], f8[:, ::1], intp, f8[::1])")
def square_root(
    w: np.ndarray, disturbance: np.ndarray, first: np.ndarray, y: np.ndarray, presample: int, floors: np.ndarray
) -> float:
    """The filter on roots U of the covariances U'U, here also of V and `first`.

    The result is -inf if a forecast's variance falls to its series' entry in `floors`.
    """
    size, states = w.shape
    series, across = size - states, transposed(w)
    root, mean = padded(max(len(first), size + len(disturbance)), size), np.zeros((1, size))
    copy(root, first)
    total = 0.0
    for t in range(len(y)):
        top = 0
        for k in range(series):
            if not np.isnan(y[t, k]):
                std = _reflect(root, top, k)
                if not std**2 > floors[k]:
                    return -np.inf
                surprise = (y[t, k] - mean[0, k]) / root[top, k]
                for j in range(k + 1, size):
                    mean[0, j] += surprise * root[top, j]
                if t >= presample:
                    total += LOG_2PI + 2 * np.log(std) + surprise**2
                top += 1
        for k in range(states):
            _reflect(root, top + k, series + k)
        rest, root = root[top : top + states, series:size], padded(states + len(disturbance) + series, size)
        multiply(root, rest, across, root, False)
        copy(root[states:], disturbance)
        mean = dot(mean[:, series:], across)
    return -0.5 * total
