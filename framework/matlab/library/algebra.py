"""Linear algebra and polynomials."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from framework.matlab.errors import MatlabError, Raised
from framework.matlab.library.registry import command, function, functions
from framework.matlab.limits import reserve, spend
from framework.matlab.operators import finite, for_algebra, operate
from framework.matlab.values import Matrix, Value, numbers, plain, whole
from framework.matlab.workspace import Workspace


def _of_matrix(body: Callable[[Matrix], Any], effort: int, value: Value) -> Value:
    array = for_algebra(value, effort)
    return plain(body(finite(array) if effort > 1 else array))


def _inverse(array: Matrix) -> Matrix:
    if len(array) != array.shape[1]:
        raise Raised("Only a square matrix has an inverse.")
    try:
        return np.linalg.inv(array)
    except np.linalg.LinAlgError:
        return np.full(array.shape, math.inf)


def _cholesky(array: Matrix) -> Matrix:
    try:
        return np.linalg.cholesky(array.conj().T).conj().T
    except np.linalg.LinAlgError:
        raise Raised("chol needs a positive definite matrix.") from None


@command("eig", 200)
def eig(space: Workspace, wanted: int, value: Value) -> Value:
    if wanted > 1:
        raise MatlabError("Eigenvectors are not followed, since programs differ in their signs.")
    array = finite(for_algebra(value, 20))
    return plain((np.linalg.eigvalsh if np.array_equal(array, array.conj().T) else np.linalg.eigvals)(array)[:, None])


@function("roots", 400)
def roots(coefficients: Value) -> Value:
    array = finite(numbers(coefficients).ravel())
    spend(array.size**3 // 10 + 10 * array.size**2)
    return plain(np.roots(array)[:, None])


@function("polyval", 80)
def polyval(coefficients: Value, x: Value) -> Value:
    weights, array = numbers(coefficients).ravel(), numbers(x)
    spend(weights.size * (20 + array.size // 8))
    return plain(np.polyval(weights, array))


@function("norm", 60)
def norm(value: Value, order: Value = 2.0) -> Value:
    array, order = numbers(value), {"inf": math.inf, "Inf": math.inf}.get(order, order)
    if not array.size:
        return 0.0
    if 1 in array.shape or order == "fro":
        return plain(np.linalg.norm(array.ravel(), 2 if order == "fro" else order))
    return plain(np.linalg.norm(finite(for_algebra(array, 10)), order))


@function("diag", 60)
def diag(value: Value, offset: Value = 0.0) -> Value:
    if 1 not in (array := numbers(value)).shape:
        return plain(np.diag(array, whole(offset))[:, None])
    reserve((array.size + abs(whole(offset))) ** 2)
    return plain(np.diag(array.ravel(), whole(offset)))


@function("kron", 200)
def kron(first: Value, second: Value) -> Value:
    a, b = numbers(first), numbers(second)
    reserve(a.size * b.size)
    return plain(np.kron(a, b))


@function("detrend", 400)
def detrend(value: Value, degree: Value = 1.0) -> Value:
    array = finite(numbers(value))
    series, power = array.T if len(array) == 1 else array, {"constant": 0, "linear": 1, 0: 0, 1: 1, 2: 2}[degree]
    spend(4 * array.size)
    time = np.vander(np.linspace(-1, 1, len(series)), power + 1)
    return plain((series - time @ np.linalg.lstsq(time, series)[0]).reshape(array.shape))


@function("cov", 300)
def cov(*values: Value) -> Value:
    """Of the columns of a matrix, or of two vectors."""
    if len(values) > 2 or (len(values) == 2 and type(values[1]) is float):
        raise TypeError
    arrays = [numbers(value) for value in values]
    table = arrays[0] if len(arrays) == 1 and len(arrays[0]) > 1 else np.column_stack([x.ravel() for x in arrays])
    reserve(table.shape[1] ** 2)
    centred = for_algebra(table - table.mean(axis=0))
    return plain(centred.conj().T @ centred / max(len(table) - 1, 1))


@function("corrcoef", 400)
def corrcoef(*values: Value) -> Value:
    sizes = np.sqrt(np.diag(covariance := numbers(cov(*values))))
    return plain(covariance / np.outer(sizes, sizes))


@function("polyfit", 500)
def polyfit(x: Value, y: Value, degree: Value) -> Value:
    points = finite(numbers(x)).ravel()
    reserve(points.size * (whole(degree) + 1))
    return plain(numbers(operate("\\", np.vander(points, whole(degree) + 1), numbers(y).reshape(-1, 1))).T)


@function("interp1", 200)
def interp1(x: Value, y: Value, at: Value, method: Value = "linear") -> Value:
    known, values = numbers(x).ravel(), numbers(y).ravel()
    if method != "linear" or known.size != values.size:
        raise TypeError
    spend(2 * known.size)
    order = np.argsort(known)
    return plain(np.interp(numbers(at), known[order], values[order], math.nan, math.nan))


@function("blkdiag", 300)
def blkdiag(*values: Value) -> Value:
    from scipy.linalg import block_diag

    blocks = [numbers(value) for value in values]
    reserve(sum(len(each) for each in blocks) * sum(each.shape[1] for each in blocks))
    return plain(block_diag(*blocks))


def _reciprocal_condition(array: Matrix) -> float:
    return float(1 / np.linalg.cond(array, 1)) if np.isfinite(array).all() else math.nan


def _from_scipy(name: str, array: Matrix) -> Matrix:
    from scipy import linalg

    return getattr(linalg, name)(array)


@function("dot", 60)
def dot(first: Value, second: Value) -> Value:
    a, b = numbers(first), numbers(second)
    return plain(np.vdot(a, b) if 1 in a.shape and 1 in b.shape else (a.conj() * b.reshape(a.shape)).sum(0))


functions(
    {
        "inv": partial(_of_matrix, _inverse, 1),
        "det": partial(_of_matrix, np.linalg.det, 1),
        "trace": partial(_of_matrix, np.trace, 1),
        "chol": partial(_of_matrix, _cholesky, 1),
        "rcond": partial(_of_matrix, _reciprocal_condition, 1),
        "cond": partial(_of_matrix, np.linalg.cond, 10),
        "svd": partial(_of_matrix, lambda array: np.linalg.svdvals(array)[:, None], 10),
        "expm": partial(_of_matrix, partial(_from_scipy, "expm"), 100),
        "pinv": partial(_of_matrix, np.linalg.pinv, 10),
        "rank": partial(_of_matrix, np.linalg.matrix_rank, 10),
        "tril": lambda x, offset=0.0: plain(np.tril(numbers(x), whole(offset))),
        "triu": lambda x, offset=0.0: plain(np.triu(numbers(x), whole(offset))),
    },
    150,
)
