"""Products, linear systems and the Lyapunov equation for small matrices."""

import numpy as np

from .cache import kernel
from .simd import WIDTH, add_scaled, load, store, zero


@kernel("f8[:, ::1](intp, intp)")
def padded(rows: int, columns: int) -> np.ndarray:
    """Zeros, with the columns rounded up to whole lanes."""
    return np.zeros((rows, -(-columns // WIDTH) * WIDTH))


@kernel("void(f8[:, :], f8[:, :])")
def copy(target: np.ndarray, source: np.ndarray) -> None:
    """Put `source` in the top left corner of `target`."""
    for i in range(source.shape[0]):
        for j in range(source.shape[1]):
            target[i, j] = source[i, j]


@kernel("f8[:, ::1](f8[:, :], intp[::1])")
def take(a: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """a[rows]"""
    out = np.empty((len(rows), a.shape[1]))
    for i in range(len(rows)):
        for j in range(a.shape[1]):
            out[i, j] = a[rows[i], j]
    return out


@kernel("f8[:, ::1](f8[:, :])")
def transposed(a: np.ndarray) -> np.ndarray:
    """a', with contiguous rows."""
    out = np.empty((a.shape[1], a.shape[0]))
    copy(out, a.T)
    return out


@kernel("f8(f8[:, :])")
def norm(a: np.ndarray) -> float:
    """The sum of absolute entries, which bounds every eigenvalue. A NaN carries through."""
    total = 0.0
    for i in range(a.shape[0]):
        row = 0.0
        for j in range(a.shape[1]):
            row += abs(a[i, j])
        total += row
    return total


@kernel("void(f8[:, :], f8[:, :], f8[:, :], f8[:, :], b1)")
def multiply(out: np.ndarray, a: np.ndarray, b: np.ndarray, c: np.ndarray, add: bool) -> None:
    """out = a b, plus c if `add`. `out` shares memory with none of them; it and `c` may be larger than a b.

    Tiles of 4 rows by 8 columns stay in registers. The last tile in each direction overlaps the one before it.
    """
    rows, inner, columns = a.shape[0], a.shape[1], b.shape[1]
    if rows < 4 or columns < WIDTH or not b.strides[1] == c.strides[1] == out.strides[1] == 8:
        for i in range(rows):
            for j in range(columns):
                total = c[i, j] if add else 0.0
                for k in range(inner):
                    total += a[i, k] * b[k, j]
                out[i, j] = total
        return
    for top in range(0, rows, 4):
        i = min(top, rows - 4)
        for left in range(0, columns, WIDTH):
            j = min(left, columns - WIDTH)
            t0 = t1 = t2 = t3 = zero()
            if add:
                t0, t1, t2, t3 = load(c, i, j), load(c, i + 1, j), load(c, i + 2, j), load(c, i + 3, j)
            for k in range(inner):
                lanes = load(b, k, j)
                t0 = add_scaled(t0, a[i, k], lanes)
                t1 = add_scaled(t1, a[i + 1, k], lanes)
                t2 = add_scaled(t2, a[i + 2, k], lanes)
                t3 = add_scaled(t3, a[i + 3, k], lanes)
            store(out, i, j, t0)
            store(out, i + 1, j, t1)
            store(out, i + 2, j, t2)
            store(out, i + 3, j, t3)


@kernel("f8[:, ::1](f8[:, :], f8[:, :])")
def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """a b"""
    out = np.empty((a.shape[0], b.shape[1]))
    multiply(out, a, b, out, False)
    return out


@kernel("f8[:, ::1](f8[:, :], f8[:, :], f8[:, :])")
def dot_add(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
    """a b + c"""
    out = np.empty((a.shape[0], b.shape[1]))
    multiply(out, a, b, c, True)
    return out


@kernel("void(f8[:, ::1], intp)")
def eliminate(a: np.ndarray, k: int) -> None:
    """Subtract multiples of row k from the rows below it, to clear column k. `a` is padded."""
    inverse = -1.0 / a[k, k]
    for i in range(k + 1, a.shape[0]):
        if a[i, k] != 0.0:
            factor = a[i, k] * inverse
            for j in range(k - k % WIDTH, a.shape[1], WIDTH):
                store(a, i, j, add_scaled(load(a, i, j), factor, load(a, k, j)))


@kernel("f8(f8[:, ::1], f8[::1])")
def solve(a: np.ndarray, floors: np.ndarray) -> float:
    """Turn the padded [M | R] into [. | M^-1 R] by elimination with partial pivoting, and give det M's logarithm.

    That is of its absolute value, and NaN if M counts as singular: a pivot is no larger than its column's entry in
    `floors`. Zeros are skipped, so a sparse M costs little.
    """
    n, width = a.shape
    logarithm, product = 0.0, 1.0
    for k in range(n):
        best, size = k, abs(a[k, k])
        for i in range(k + 1, n):
            if abs(a[i, k]) > size:
                best, size = i, abs(a[i, k])
        if not floors[k] < size < np.inf:
            return np.nan
        if best != k:
            for j in range(k - k % WIDTH, width, WIDTH):
                lanes = load(a, k, j)
                store(a, k, j, load(a, best, j))
                store(a, best, j, lanes)
        eliminate(a, k)
        product *= size
        if not 1e-100 < product < 1e100:
            logarithm, product = logarithm + np.log(product), 1.0
    start = n - n % WIDTH
    upper = np.empty(n)
    for i in range(n - 1, -1, -1):
        for k in range(i, n):
            upper[k] = a[i, k]
        for k in range(i + 1, n):
            if upper[k] != 0.0:
                for j in range(start, width, WIDTH):
                    store(a, i, j, add_scaled(load(a, i, j), -upper[k], load(a, k, j)))
        for j in range(start, width, WIDTH):
            store(a, i, j, add_scaled(zero(), 1.0 / upper[i], load(a, i, j)))
    return logarithm + np.log(product)


@kernel("b1(f8[:, :], f8)")
def roots_within(a: np.ndarray, radius: float) -> bool:
    """Whether repeated squaring proves that every eigenvalue is smaller than `radius`, a number close to 1.

    It does once |a^k| < radius^k for some k.
    """
    power = dot(a, a)
    for _ in range(25):
        radius *= radius
        if norm(power) < radius:
            return True
        power = dot(power, power)
    return False


@kernel("Tuple((b1, f8[:, ::1]))(f8[:, :], f8[:, :])")
def lyapunov(a: np.ndarray, q: np.ndarray) -> tuple[bool, np.ndarray]:
    """P = a P a' + q by doubling, and whether it converged. It does not with a root above about 1 - 2e-6."""
    p, power = transposed(q), transposed(a)
    for _ in range(24):
        p = dot_add(power.T, dot(p, power), p)
        power = dot(power, power)
        if norm(power) < 1e-14:
            return True, p
    return False, p
