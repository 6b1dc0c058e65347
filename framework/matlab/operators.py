"""Operators on arrays. Single real numbers take the short way through `QUICK`."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from framework.matlab.errors import MatlabError, Raised
from framework.matlab.limits import reserve, spend
from framework.matlab.values import Matrix, Value, logical, matrix, number, numbers, plain, whole

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
QUICK: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "==": operator.eq,
    "~=": operator.ne,
    **_ORDERS,
    **dict.fromkeys(["*", ".*"], operator.mul),
    **dict.fromkeys(["/", "./"], operator.truediv),
    **dict.fromkeys(["^", ".^"], math.pow),
    **dict.fromkeys(["\\", ".\\"], lambda a, b: b / a),
}


def paired(*values: Value) -> list[Matrix]:
    """Arrays that work element by element, where a dimension of one stretches."""
    arrays = [numbers(value) for value in values]
    depth = max(array.ndim for array in arrays)
    arrays = [array.reshape(array.shape + (1,) * (depth - array.ndim)) for array in arrays]
    try:
        reserve(math.prod(np.broadcast_shapes(*(array.shape for array in arrays))))
    except ValueError:
        sizes = " and ".join("x".join(map(str, array.shape)) for array in arrays)
        raise Raised(f"Arrays of sizes {sizes} do not fit together.") from None
    return arrays


def operate(sign: str, left: Value, right: Value) -> Value:
    if sign in ("'", ".'"):
        array = matrix(left)
        reserve(array.size)
        return plain((array.conj() if sign == "'" and array.dtype.kind == "c" else array).transpose(1, 0))
    if sign in ("*", "/", "\\", "^"):
        a, b = numbers(left), numbers(right)
        single = {"*": 1 in (a.size, b.size), "/": b.size == 1, "\\": a.size == 1, "^": a.size == b.size == 1}
        if not single[sign]:
            return plain(_algebra(sign, a, b))
    a, b = paired(left, right)
    if sign in ("&", "|"):
        return plain(logical(a) & logical(b) if sign == "&" else logical(a) | logical(b))
    if sign in ("^", ".^"):
        spend(40 + max(a.size, b.size))
        real = a.dtype.kind == b.dtype.kind == "f" and not ((a < 0) & (b % 1 > 0)).any()
        return plain(np.power(a if real else a.astype(complex), b))
    return plain(QUICK[sign](a.real, b.real) if sign in _ORDERS else QUICK[sign](a, b))


def unary(sign: str, value: Value) -> Value:
    if sign == "~":
        return not value if type(value) is bool else plain(~logical(value))
    return plain(-numbers(value) if sign == "-" else numbers(value))


def for_algebra(value: Value, effort: int = 1) -> Matrix:
    """A matrix, once its factorisation is paid for."""
    array = numbers(value)
    if array.ndim != 2:
        raise Raised("A matrix is needed here, not an array of more dimensions.")
    spend(100 + effort * (array.size + array.size * min(array.shape) // 200))
    return array


def _algebra(sign: str, a: Matrix, b: Matrix) -> Matrix:
    if sign == "/":
        return _algebra("\\", b.T, a.T).T
    if sign == "^":
        if b.size != 1 or not number(plain(b)).is_integer():
            raise MatlabError("A matrix is raised only to a whole power. Is .^ meant?")
        power = whole(plain(b))
        return np.linalg.matrix_power(for_algebra(a, 2 * power.bit_length()), power)
    if a.ndim != 2 or b.ndim != 2 or a.shape[sign == "*"] != len(b):
        raise Raised(f"Matrices of sizes {a.shape} and {b.shape} do not fit together.")
    reserve(a.shape[sign != "*"] * b.shape[1])
    spend(a.size * b.shape[1] // 500)
    if sign == "*":
        return a @ b
    if len(a) == a.shape[1]:
        return np.linalg.solve(for_algebra(a), b)
    solution, _, rank, _ = np.linalg.lstsq(finite(for_algebra(a, 10)), finite(b))
    if rank < a.shape[1]:
        raise MatlabError("These equations have many solutions, and programs differ in the one that they give.")
    return solution


def finite(array: Matrix) -> Matrix:
    if not np.isfinite(array).all():
        raise Raised("This matrix must not hold NaN or Inf.")
    return array


def span(*ends: Value) -> Value:
    """first:last or first:step:last."""
    first, step, last = map(number, ends if len(ends) == 3 else (ends[0], 1.0, *ends[1:]))
    values = first + step * np.arange(_reserved(count(first, step, last)))
    if values.size and abs(values[-1] - last) < 1e-10 * abs(step):
        values[-1] = last
    return plain(values)


def count(first: float, step: float, last: float) -> float:
    """How many values a range has. The last one counts if only rounding puts it past the end."""
    if math.isnan(first + step + last):
        raise MatlabError("A range must not hold NaN.")
    if not step or (last - first) / step < -0.5:
        return 0
    slack = 4 * np.finfo(float).eps * max(abs(first), abs(last)) / abs(step)
    return float(np.floor((last - first) / step + min(slack, 0.1))) + 1


def _reserved(elements: float) -> int:
    reserve(elements)
    return int(elements)
