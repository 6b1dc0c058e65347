"""Making arrays, asking their size, and summing them up. Without a dimension, the first that is not 1 is meant."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from framework.matlab.errors import MatlabError
from framework.matlab.indexing import extents
from framework.matlab.library.registry import command, function, functions
from framework.matlab.limits import reserve, spend
from framework.matlab.operators import operate, paired
from framework.matlab.values import (
    EMPTY,
    Matrix,
    Value,
    cell,
    filled,
    is_cell,
    joined,
    kind_of,
    matrix,
    number,
    numbers,
    plain,
    shape,
    texts,
    whole,
)
from framework.matlab.workspace import Workspace


def _size(given: tuple[Value, ...]) -> list[int]:
    """zeros(), zeros(n), zeros(m, n) and zeros([m n])."""
    lengths = [max(whole(n), 0) for each in given for n in numbers(each).ravel()[:32].tolist()] or [1]
    reserve(math.prod(max(n, 1) for n in lengths * (2 if len(lengths) == 1 else 1)))
    return lengths * 2 if len(lengths) == 1 else lengths


def _full(value: Value, *size: Value) -> Value:
    return plain(np.full(_size(size), value)) if size else value


_FILLS = {"zeros": 0.0, "ones": 1.0, "NaN nan": math.nan, "Inf inf": math.inf, "true": True, "false": False}
functions({names: partial(_full, value) for names, value in _FILLS.items()}, 5)


@command("size", 15)
def size(space: Workspace, wanted: int, value: Value, dimension: Value = None) -> Value:
    found = shape(value)
    if dimension is not None:
        return float(found[whole(dimension) - 1]) if 1 <= whole(dimension) <= len(found) else 1.0
    return tuple(map(float, extents(found, wanted))) if wanted > 1 else plain(found)


def _axis(array: Matrix, dimension: Value) -> int:
    if dimension is None:
        return next((axis for axis, length in enumerate(array.shape) if length != 1), 0)
    if not 1 <= whole(dimension) <= array.ndim:
        raise MatlabError(f"This array has no dimension {whole(dimension)}.")
    return whole(dimension) - 1


def _reduce(body: Callable[..., Any], value: Value, *options: Value) -> Value:
    array, flags = numbers(value), [each for each in options if type(each) is str]
    (dimension,) = [each for each in options if type(each) is not str] or [None]
    if set(flags) - {"all", "omitnan"}:
        raise TypeError
    if "all" in flags or (array.shape == (0, 0) and dimension is None):
        array = array.reshape(-1, 1)
    spend(60 + array.size // 2)
    kept = ~np.isnan(array) if "omitnan" in flags else np.ones(array.shape, bool)
    return plain(body(array, axis=_axis(array, dimension), keepdims=True, where=kept))


def _mean(array: Matrix, *, where: Matrix, **how: Any) -> Matrix:
    return np.sum(array, where=where, **how) / np.sum(where, **how)


def _variance(value: Value, weight: Value = 0.0, *options: Value) -> Value:
    def body(array: Matrix, *, where: Matrix, **how: Any) -> Matrix:
        squares = np.sum(np.abs(array - _mean(array, where=where, **how)) ** 2, where=where, **how)
        count = np.sum(where, **how)
        return squares / np.where(count > 1, count - 1 + (0 if 0 in shape(weight) else (0, 1).index(weight)), count)

    return _reduce(body, value, *options)


def _median(array: Matrix, *, where: Matrix, **how: Any) -> Matrix:
    if not where.all() or not array.size:
        raise TypeError
    return np.median(array, **how)


def _along(body: Callable[..., Any], value: Value, dimension: Value = None) -> Value:
    array = numbers(value)
    return plain(body(array, axis=_axis(array, dimension)))


def _extreme(sign: int, first: Value, second: Value = EMPTY, dimension: Value = None) -> Value:
    """max and min pass over NaN, and compare complex numbers by their size."""
    if type(first) is float and type(second) is float:
        return first if sign * first >= sign * second or second != second else second
    if type(first) is float and second is EMPTY:
        return first, 1.0
    spend(100)
    if 0 not in shape(second):
        array, axis = np.stack(np.broadcast_arrays(*paired(first, second))), 0
    elif not (array := numbers(first)).size:
        return EMPTY, EMPTY
    else:
        axis = _axis(array, dimension)
    key = sign * (np.abs(array) if array.dtype.kind == "c" else array)
    best = np.argmax(key == np.fmax.reduce(key, axis, keepdims=True), axis, keepdims=True)
    found = np.take_along_axis(array, best, axis)
    return plain(found[0]) if 0 not in shape(second) else (plain(found), plain(best + 1))


@function("sort", 100)
def sort(value: Value, *options: Value) -> Value:
    array, flags = numbers(value), [each for each in options if type(each) is str]
    if array.dtype.kind == "c" or kind_of(value) == "char" or set(flags) - {"ascend", "descend"}:
        raise TypeError
    spend(2 * array.size)
    axis = _axis(array, next((each for each in options if type(each) is not str), None))
    key = np.where(np.isnan(array), -math.inf, -array) if "descend" in flags else array
    order = np.argsort(key, axis, kind="stable")
    return plain(np.take_along_axis(array, order, axis)), plain(order + 1)


@command("find", 60)
def find(space: Workspace, wanted: int, value: Value, most: Value = None, end: Value = "first") -> Value:
    array = numbers(value)
    found = np.flatnonzero(array.ravel("F"))
    if most is not None:
        found = {"first": found[: whole(most)], "last": found[-whole(most) :]}[end]
    form = (0, 0) if not found.size and array.shape in ((0, 0), (1, 1)) else (1, -1) if len(array) == 1 else (-1, 1)
    results = [found + 1] if wanted < 2 else [found % len(array) + 1, found // len(array) + 1, array.ravel("F")[found]]
    return tuple(plain(each.reshape(form)) for each in results)


@function("reshape")
def reshape(value: Value, *size: Value) -> Value:
    array = matrix(value)
    reserve(array.size)
    lengths = _size(size) if len(size) == 1 else [-1 if 0 in shape(n) else whole(n) for n in size]
    return plain(array.reshape(lengths, order="F"))


@function("repmat", 80)
def repmat(value: Value, *size: Value) -> Value:
    array, counts = matrix(value), _size(size)
    reserve(array.size * math.prod(counts))
    depth = max(array.ndim, len(counts))
    return plain(np.tile(array.reshape(extents(array.shape, depth)), extents(tuple(counts), depth)))


@function("linspace", 100)
def linspace(first: Value, last: Value, count: Value = 100.0) -> Value:
    reserve(number(count))
    return last if count == 1 else plain(np.linspace(number(first), number(last), int(count)))


@function("diff", 60)
def diff(value: Value, order: Value = 1.0, dimension: Value = None) -> Value:
    times = 1 if 0 in shape(order) else whole(order)
    spend(abs(times) * (10 + math.prod(shape(value)) // 8))
    return EMPTY if max(shape(value)) <= 1 else _along(partial(np.diff, n=times), value, dimension)


@function("unique", 150)
def unique(value: Value) -> Value:
    if is_cell(value):
        found = sorted(set(texts(value)))
        return cell(found, (1, len(found)) if len(value) == 1 else None)
    spend(2 * (array := numbers(value)).size)
    return plain(np.unique(array.real, equal_nan=False).reshape((1, -1) if len(array) == 1 else (-1, 1)))


@function("meshgrid", 200)
def meshgrid(x: Value, y: Value = None) -> Value:
    across, down = numbers(x).reshape(1, -1), numbers(x if y is None else y).reshape(-1, 1)
    return tuple(plain(each.copy()) for each in np.broadcast_arrays(*paired(across, down)))


def _turned(body: Callable[[Matrix], Matrix], value: Value) -> Value:
    reserve(matrix(value).size)
    return plain(body(matrix(value)))


functions(
    {
        "numel": lambda x: float(math.prod(shape(x))),
        "length": lambda x: float(0 if 0 in shape(x) else max(shape(x))),
        "ndims": lambda x: float(len(shape(x))),
        "rows": lambda x: float(shape(x)[0]),
        "columns": lambda x: float(shape(x)[1]),
        "isempty": lambda x: 0 in shape(x),
        "isscalar": lambda x: shape(x) == (1, 1),
        "isvector": lambda x: len(shape(x)) == 2 and 1 in shape(x),
        "isrow": lambda x: shape(x)[:-1] == (1,),
        "iscolumn": lambda x: shape(x)[1:] == (1,),
        "max": partial(_extreme, 1),
        "min": partial(_extreme, -1),
    },
    10,
)
functions(
    {
        "eye speye": lambda *size: plain(np.eye(_size(size)[0], _size(size)[1])),
        "cell": lambda *size: filled(_size(size), cell([])),
        "horzcat": lambda *parts: joined(parts, 1),
        "vertcat": lambda *parts: joined(parts, 0),
        "cat": lambda dimension, *parts: joined(parts, {1: 0, 2: 1}[dimension]),
        "vec": lambda x: reshape(x, EMPTY, 1.0),
        "permute": lambda x, order: _turned(
            lambda a: a.reshape(extents(a.shape, order.size)).transpose(order.ravel().astype(int) - 1), x
        ),
        "transpose": lambda x: operate(".'", x, x),
        "flipud": partial(_turned, np.flipud),
        "fliplr": partial(_turned, np.fliplr),
        "flip": partial(_turned, lambda array: np.flip(array, _axis(array, None))),
        "squeeze": partial(_turned, lambda x: x if x.ndim == 2 else np.atleast_2d(x.squeeze().T).T),
        "sum": partial(_reduce, np.sum),
        "prod": partial(_reduce, np.prod),
        "mean": partial(_reduce, _mean),
        "nanmean": lambda x, *options: _reduce(_mean, x, *options, "omitnan"),
        "median": partial(_reduce, _median),
        "any": partial(_reduce, lambda array, **how: np.any(np.abs(array) > 0, **how)),
        "all": partial(_reduce, np.all),
        "var": _variance,
        "std": lambda *given: plain(np.sqrt(_variance(*given))),
        "cumsum": partial(_along, np.cumsum),
        "cumprod": partial(_along, np.cumprod),
        "nnz": lambda x: float(np.count_nonzero(numbers(x))),
        "demean": lambda x: operate("-", x, _reduce(_mean, x)),  # Dynare's
    },
    60,
)
