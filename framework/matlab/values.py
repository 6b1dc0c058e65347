"""MATLAB's values in Python. None is ever changed in place, so variables can share them.

| MATLAB | Python |
| --- | --- |
| One number, one logical | float or complex, bool |
| A row of characters | str |
| A numeric, logical or character matrix | An array of at least two dimensions |
| A cell array | An array of objects |
| A structure | dict |
| A function handle | `Handle` |
"""

import copy
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from framework.matlab.errors import Exhausted, MatlabError, Raised
from framework.matlab.limits import NESTING, reserve, spend

Value = Any
Matrix = np.ndarray
EMPTY = np.empty((0, 0))


class Handle(NamedTuple):
    """`text` is a function's name, or an anonymous function as it was written in `file`."""

    text: str
    file: str
    captured: Mapping[str, Value]


class Partial(dict[str, Value]):
    """A structure that has more fields in MATLAB than here, as Dynare's own have."""


class Unavailable(NamedTuple):
    """In place of a variable or field whose value only MATLAB could give. Reading it raises `error`."""

    error: Exception


def kind_of(value: Value) -> str:
    if isinstance(value, dict | Handle):
        return "struct" if isinstance(value, dict) else "function_handle"
    if isinstance(value, Matrix):
        return {"b": "logical", "U": "char", "O": "cell"}.get(value.dtype.kind, "double")
    return {str: "char", bool: "logical"}.get(type(value), "double")


def is_cell(value: Value) -> bool:
    return type(value) is Matrix and value.dtype == object


def shape(value: Value) -> tuple[int, ...]:
    if type(value) is str:
        return (1, len(value)) if value else (0, 0)
    return value.shape if type(value) is Matrix else (1, 1)


def matrix(value: Value) -> Matrix:
    """Any value but a structure or a handle as an array of its own kind."""
    if type(value) is Matrix:
        return value
    if type(value) is str:
        reserve(len(value))
        return np.frombuffer(value.encode("utf-32-le", "replace"), "<U1").reshape(shape(value))
    if isinstance(value, float | bool | complex):
        return np.array([[value]])
    if isinstance(value, Unavailable):
        raise copy.copy(value.error)
    raise MatlabError(f"A {kind_of(value)} stands where numbers or text are needed.")


def numbers(value: Value) -> Matrix:
    """An array of floats or complex numbers. Characters give their codes."""
    array = matrix(value)
    reserve(array.size)
    if array.dtype == object:
        raise MatlabError("A cell array stands where numbers are needed.")
    if array.dtype.kind == "U":
        return np.ascontiguousarray(array).view(np.uint32).astype(float)
    return array if array.dtype.kind in "fc" else array.astype(float)


def plain(array: Any) -> Value:
    """What NumPy gives, as a value. A vector becomes a row, and an imaginary part of zero is dropped."""
    array = np.asarray(array)
    kind = array.dtype.kind
    if kind in "iu" or (kind == "c" and not array.imag.any()):
        array = array.real.astype(float)
    if array.size == 1 and kind in "fcbiu":
        return array.item()
    if array.ndim < 2:
        array = array.reshape(1, -1)
    while array.ndim > 2 and array.shape[-1] == 1:
        array = array[..., 0]
    return rows_of(array)[0] if kind == "U" and array.shape[:-1] == (1,) else array


def number(value: Value) -> float:
    if type(value) is float or type(value) is bool:
        return float(value)
    raise MatlabError("A single real number is needed here.")


def whole(value: Value) -> int:
    if not (found := number(value)).is_integer():
        raise Raised(f"A whole number is needed here, not {found:g}.")
    return int(found)


def text(value: Value) -> str:
    if type(value) is str:
        spend(len(value) // 8)
        return value
    if type(value) is Matrix and not value.size:
        return ""
    raise MatlabError(f"A row of text is needed here, not a {kind_of(value)} array.")


def rows_of(characters: Matrix) -> list[str]:
    spend(4 * len(characters) + characters.size // 8)
    return [row.tobytes().decode("utf-32-le", "replace") for row in characters]


def texts(value: Value) -> list[str]:
    """The rows of a character matrix, or the texts in a cell array."""
    if is_cell(value):
        return [text(each) for each in items(value)]
    return rows_of(value) if type(value) is Matrix and kind_of(value) == "char" else [text(value)]


def padded(rows: Sequence[str]) -> Value:
    """The character matrix of these rows."""
    width = max(map(len, rows), default=0)
    reserve(width * len(rows))
    return plain(matrix("".join(row.ljust(width) for row in rows)).reshape(len(rows), width))


def items(array: Matrix) -> list[Value]:
    """The elements, down one column after another."""
    spend(10 + 4 * array.size)
    return array.ravel("F").tolist()


def cell(contents: Sequence[Value], size: tuple[int, ...] | None = None) -> Matrix:
    """A cell array, which is a column unless `size` says otherwise."""
    reserve(len(contents))
    spend(len(contents))
    _check_depth(contents)
    return np.fromiter(contents, object, len(contents)).reshape(size or (len(contents), 1), order="F")


def _check_depth(contents: Sequence[Value]) -> None:
    """NumPy frees cells within cells by recursion, which a long chain of them would crash."""
    for _ in range(NESTING):
        if not (inner := {id(each): each for each in contents if is_cell(each)}):
            return
        contents = [x for each in inner.values() for x in items(each)]
    raise Exhausted(f"Cell arrays are nested beyond the limit of {NESTING} levels.")


def filled(size: Sequence[int], like: Matrix) -> Matrix:
    """A new array of zeros, or of empty cells."""
    reserve(math.prod(max(n, 1) for n in size))
    array = np.zeros(size, like.dtype)
    if array.dtype == object:
        array.fill(EMPTY)
    return array


def is_true(value: Value) -> bool:
    if type(value) is bool:
        return value
    array = logical(value)
    return bool(array.size and array.all())


def logical(value: Value) -> Matrix:
    if np.isnan(array := numbers(value)).any():
        raise Raised("NaN is neither true nor false.")
    return array != 0


def joined(parts: Sequence[Value], axis: int) -> Value:
    """[a, b] along axis 1, or [a; b] along axis 0."""
    kinds = set(map(type, parts))
    spend(4 + 2 * len(parts))
    if len(parts) == 1:
        return parts[0]
    if kinds == {str} and axis:
        reserve(sum(map(len, parts)))
        return "".join(parts)
    if kinds == {float}:
        return np.array(parts).reshape((1, -1) if axis else (-1, 1))
    spend(10 * len(parts))
    if any(map(is_cell, parts)):
        arrays = [part if is_cell(part) else cell([part]) for part in parts if is_cell(part) or 0 not in shape(part)]
    elif "char" in map(kind_of, parts):
        arrays = [characters(part) for part in parts]
    else:
        arrays = [matrix(part) for part in parts]
    arrays = [array for array in arrays if array.size] or arrays[:1] or [EMPTY]
    reserve(sum(array.size for array in arrays))
    if len({array.shape[1 - axis] for array in arrays}) > 1:
        raise Raised("The parts of this matrix do not fit together.")
    return plain(np.concatenate(arrays, axis))


def characters(value: Value) -> Matrix:
    if kind_of(value) == "char":
        return matrix(value)
    codes = numbers(value)
    if not ((codes >= 0) & (codes < 0xD800)).all():
        raise MatlabError("These numbers are no codes of characters.")
    return codes.astype(np.uint32).view("<U1")
