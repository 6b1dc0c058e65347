"""Products, linear systems and the Lyapunov equation for small matrices."""

import numpy as np

from .cache import kernel
from .simd import WIDTH, add_scaled, load, store, tile, zero

_WIDE, _MEDIUM, _NARROW, _ROW = tile(4, 12), tile(4, 8), tile(4, 4), tile(1, 4)


@kernel("f8[:, ::1](intp, intp)")
def padded(rows: int, columns: int) -> np.ndarray:
    """Zeros, with the columns rounded up to whole lanes."""
    return np.zeros((rows, -(-columns // WIDTH) * WIDTH))


@kernel("void(f8[:, :], f8[:, :])")
def copy(target: np.ndarray, source: np.ndarray) -> None:
    """Put `source` in the top left corner of `target`."""
    rows, columns = source.shape
    if columns >= WIDTH and target.strides[1] == source.strides[1] == 8:
        for i in range(rows):
            for j in range(0, columns - WIDTH, WIDTH):
                store(target, i, j, load(source, i, j))
            store(target, i, columns - WIDTH, load(source, i, columns - WIDTH))
        return
    for i in range(rows):
        for j in range(columns):
            target[i, j] = source[i, j]


@kernel("void(f8[:, :], f8, f8[:, :])")
def add(target: np.ndarray, weight: float, source: np.ndarray) -> None:
    """target += weight source"""
    for i in range(target.shape[0]):
        for j in range(target.shape[1]):
            target[i, j] += weight * source[i, j]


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


@kernel("f8(f8[:, :])", any_order=True)
def norm(a: np.ndarray) -> float:
    """The sum of absolute entries, which bounds every eigenvalue. A NaN carries through."""
    total = 0.0
    for i in range(a.shape[0]):
        for j in range(a.shape[1]):
            total += abs(a[i, j])
    return total


@kernel("f8(f8[::1], f8[::1])", any_order=True)
def inner(a: np.ndarray, b: np.ndarray) -> float:
    """a'b, over the length of `b`."""
    total = 0.0
    for i in range(len(b)):
        total += a[i] * b[i]
    return total


@kernel("void(f8[:, :], f8[:, :], f8[:, :], f8[:, :], b1)")
def multiply(out: np.ndarray, a: np.ndarray, b: np.ndarray, c: np.ndarray, plus: bool) -> None:
    """out = a b, plus c if `plus`. `out` shares memory with none of them; it and `c` may be larger than a b.

    It is made in tiles. The last tile in each direction overlaps the one before it.
    """
    rows, columns = a.shape[0], b.shape[1]
    if columns < 4 or not b.strides[1] == c.strides[1] == out.strides[1] == 8:
        for i in range(rows):
            for j in range(columns):
                total = c[i, j] if plus else 0.0
                for k in range(a.shape[1]):
                    total += a[i, k] * b[k, j]
                out[i, j] = total
        return
    j = 0
    while j < columns:
        left = columns - j
        width = 4 if rows < 4 or columns < 8 else 12 if columns >= 12 and left > 8 and not 12 < left <= 16 else 8
        j = min(j, columns - width)
        if rows < 4:
            for i in range(rows):
                _ROW(out, a, b, c, plus, i, j)
        elif width == 12:
            for i in range(0, rows, 4):
                _WIDE(out, a, b, c, plus, min(i, rows - 4), j)
        elif width == 8:
            for i in range(0, rows, 4):
                _MEDIUM(out, a, b, c, plus, min(i, rows - 4), j)
        else:
            for i in range(0, rows, 4):
                _NARROW(out, a, b, c, plus, min(i, rows - 4), j)
        j += width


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
    others, factors = np.empty(n, np.intp), np.empty(n)  # the rows to combine with, and their weights
    for k in range(n):
        best, size, count = k, abs(a[k, k]), 0
        column = a[k + 1 :, k]
        for i in range(len(column)):
            if column[i] != 0.0:
                others[count], count = k + 1 + i, count + 1
                if abs(column[i]) > size:
                    best, size = k + 1 + i, abs(column[i])
        if not floors[k] < size < np.inf:
            return np.nan
        start = k - k % WIDTH
        if best != k:
            for j in range(start, width, WIDTH):
                lanes = load(a, k, j)
                store(a, k, j, load(a, best, j))
                store(a, best, j, lanes)
        inverse = -1.0 / a[k, k]
        for m in range(count):
            factor = a[others[m], k] * inverse
            if factor != 0.0:
                for j in range(start, width, WIDTH):
                    store(a, others[m], j, add_scaled(load(a, others[m], j), factor, load(a, k, j)))
        product *= size
        if not 1e-100 < product < 1e100:
            logarithm, product = logarithm + np.log(product), 1.0
    for i in range(n - 1, -1, -1):
        inverse, row, count = 1.0 / a[i, i], a[i, i + 1 : n], 0
        for k in range(len(row)):
            if row[k] != 0.0:
                others[count], factors[count], count = i + 1 + k, -row[k], count + 1
        for j in range(n - n % WIDTH, width, WIDTH):
            lanes = load(a, i, j)
            for m in range(count):
                lanes = add_scaled(lanes, factors[m], load(a, others[m], j))
            store(a, i, j, add_scaled(zero(), inverse, lanes))
    return logarithm + np.log(product)


@kernel("Tuple((b1, f8[:, :]))(f8[:, :], f8[:, :], f8)")
def solve_dense(m: np.ndarray, right: np.ndarray, floor: float) -> tuple[bool, np.ndarray]:
    """Whether every pivot of `m` exceeds `floor`, and m^-1 right."""
    n, sides = right.shape
    system = padded(n, n + sides)
    copy(system, m)
    copy(system[:, n:], right)
    return np.isfinite(solve(system, np.full(n, floor))), system[:, n : n + sides]


@kernel("Tuple((b1, f8[:, ::1]))(intp[::1], intp[::1], f8[::1], f8[:, :], f8)")
def solve_sparse(
    rows: np.ndarray, columns: np.ndarray, entries: np.ndarray, right: np.ndarray, tolerance: float
) -> tuple[bool, np.ndarray]:
    """Whether the M that sums these entries is regular, and M^-1 right. A pivot must exceed `tolerance` of its column.

    The columns with the fewest entries are eliminated first, which keeps most of the zeros.
    """
    n, sides = right.shape
    counts, starts, place = np.zeros(n, np.intp), np.zeros(n + 2, np.intp), np.empty(n, np.intp)
    for k in range(len(columns)):
        counts[columns[k]] += counts[columns[k]] < n
    for j in range(n):
        starts[counts[j] + 1] += 1
    for count in range(n):
        starts[count + 1] += starts[count]
    for j in range(n):
        place[j] = starts[counts[j]]
        starts[counts[j]] += 1
    system, floors = padded(n, n + sides), np.zeros(n)
    copy(system[:, n:], right)
    for k in range(len(entries)):
        system[rows[k], place[columns[k]]] += entries[k]
        floors[place[columns[k]]] += tolerance * abs(entries[k])
    return np.isfinite(solve(system, floors)), take(system[:, n : n + sides], place)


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
