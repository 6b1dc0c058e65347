"""Reading and writing parts of arrays, cell arrays and structures. Writing gives a new value."""

import copy
import math
from collections.abc import Sequence

import numpy as np

from framework.matlab.errors import MatlabError, Raised
from framework.matlab.limits import ELEMENTS, reserve, spend
from framework.matlab.values import (
    EMPTY,
    Handle,
    Matrix,
    Partial,
    Unavailable,
    Value,
    cell,
    characters,
    filled,
    is_cell,
    items,
    kind_of,
    logical,
    matrix,
    numbers,
    plain,
    shape,
    text,
)

Subscript = tuple[str, list[Value]]  # "(", "{" or ".", and what stands inside
_NO_STRUCT_ARRAYS = "Arrays of structures are not followed. Use a cell array of structures."


def extents(size: tuple[int, ...], count: int) -> tuple[int, ...]:
    """The size as `count` indices see it: the last one runs over all further dimensions."""
    return (
        (*size[: count - 1], math.prod(size[count - 1 :])) if count <= len(size) else size + (1,) * (count - len(size))
    )


def _is_colon(index: Value) -> bool:
    return type(index) is str and index == ":"


def _positions(index: Value, extent: int) -> Matrix:
    if _is_colon(index):
        reserve(extent)
        return np.arange(extent)
    if type(index) is float and index.is_integer() and 1 <= index <= ELEMENTS:
        spend(10)
        return np.array([int(index) - 1])
    if kind_of(index) == "logical":
        return np.flatnonzero(numbers(index).ravel("F"))
    found = numbers(index).ravel("F")
    spend(40 + found.size // 4)
    if found.dtype.kind == "c" or not ((found >= 1) & (found % 1 == 0)).all():
        raise Raised("An index must be a whole number from 1 on.")
    return np.minimum(found, 2 * ELEMENTS).astype(np.intp) - 1


def _offset(array: Matrix, indices: list[Value]) -> tuple[int, int] | None:
    """The row and column of a single element that exists: the usual case, which needs no arrays of positions."""
    first, last = indices[0], indices[-1]
    if array.ndim != 2 or type(first) is not float or type(last) is not float or first % 1 or last % 1:
        return None
    if len(indices) == 1 and 1 <= first <= array.size:
        return divmod(int(first) - 1, len(array))[::-1]
    inside = len(indices) == 2 and 1 <= first <= len(array) and 1 <= last <= array.shape[1]
    return (int(first) - 1, int(last) - 1) if inside else None


def part(value: Value, indices: list[Value]) -> Value:
    """value(indices)."""
    if not indices:
        return value
    if isinstance(value, dict | Handle):
        if all(type(index) is float and index == 1 for index in indices):
            return value
        raise MatlabError(_NO_STRUCT_ARRAYS)
    array = matrix(value)
    if array.dtype.kind in "fb" and (offset := _offset(array, indices)):
        return array.item(offset)
    size = extents(array.shape, len(indices))
    places = [_positions(index, extent) for index, extent in zip(indices, size, strict=True)]
    if any(place.size and place.max() >= extent for place, extent in zip(places, size, strict=True)):
        raise Raised(f"There is no such element in an array of size {'x'.join(map(str, array.shape))}.")
    reserve(math.prod(map(len, places)) + array.size // 2)
    spend(60)
    found = array.reshape(size, order="F")[np.ix_(*places)]
    if len(indices) > 1:
        return plain(found)
    form = shape(indices[0])
    if _is_colon(indices[0]):
        form = (found.size, 1)
    elif array.size != 1 and array.ndim == 2 and 1 in array.shape and 1 in form:  # a vector keeps its direction
        form = (1, found.size) if len(array) == 1 else (found.size, 1)
    elif kind_of(indices[0]) == "logical":
        form = (found.size,) * 2 if form == (1, 1) else (1, found.size) if form[0] == 1 else (found.size, 1)
    return plain(found.reshape(form, order="F"))


def contents(value: Value, indices: list[Value]) -> list[Value]:
    """value{indices}."""
    if not is_cell(value) or not indices:
        raise MatlabError("Only a cell array is indexed with braces.")
    found = [value[offset]] if (offset := _offset(value, indices)) else items(part(value, indices))
    return list(map(available, found))


def available(value: Value) -> Value:
    if type(value) is Unavailable:
        raise copy.copy(value.error)
    return value


def field(value: Value, name: str) -> Value:
    if not isinstance(value, dict):
        raise MatlabError(f"The field {name!r} is asked of something that is no structure.")
    if name not in value:
        if isinstance(value, Partial):
            raise MatlabError(f"The field {name!r} of Dynare's own structures is not available.")
        raise Raised(f"There is no field {name!r}.")
    return available(value[name])


def assigned(old: Value, subscripts: Sequence[Subscript], new: Value) -> Value:
    """`old` after the assignment of `new` to a part of it. What does not exist yet is EMPTY."""
    if not subscripts:
        return new
    (mark, inside), rest = subscripts[0], subscripts[1:]
    blank = 0 in shape(available(old))
    if mark == ".":
        if not blank and not isinstance(old, dict):
            raise MatlabError("A field is assigned in something that is no structure.")
        (name,), fields = map(text, inside), {} if blank else type(old)(old)
        spend(5 + len(fields) // 2)
        inner = fields.get(name, Partial() if isinstance(old, Partial) and rest and rest[0][0] == "." else EMPTY)
        if rest and rest[0][0] != "." and isinstance(old, Partial):
            inner = field(old, name)
        fields[name] = assigned(inner, rest, new)
        return fields
    if mark == "{":
        if not blank and not is_cell(old):
            raise MatlabError("Only a cell array is indexed with braces.")
        try:
            (inner,) = contents(old, inside) if rest and not blank else [EMPTY]
        except Raised:
            inner = EMPTY
        return _written(old, inside, cell([assigned(inner, rest, new)]))
    if rest or isinstance(old, dict):
        if not all(type(index) is float and index == 1 for index in inside):
            raise MatlabError(_NO_STRUCT_ARRAYS)
        return assigned(old, rest, new)
    return _written(old, inside, cell([new]) if is_cell(old) and not is_cell(new) else new)


def _written(old: Value, indices: list[Value], new: Value) -> Value:
    array = matrix(old)
    if type(new) is float and array.dtype == float and indices and (offset := _offset(array, indices)):
        reserve(array.size // 2)
        array = array.copy()
        array[offset] = new
        return array if array.size > 1 else new
    source = matrix(new)
    if not array.size:
        array = filled(array.shape, source)
    elif is_cell(array) != is_cell(source):
        raise MatlabError("A cell cannot be put among numbers or characters.")
    elif array.dtype.kind == "U":
        source = characters(source)
    elif array.dtype == bool:
        source = logical(source)
    elif array.dtype != source.dtype:
        array, source = numbers(array), numbers(source)
    size = list(extents(array.shape, len(indices)))
    if array.shape == (0, 0) and len(indices) > 1:  # a colon then takes its length from what is assigned
        wide = [n for n, index in enumerate(indices) if _is_colon(index) or math.prod(shape(index)) != 1]
        lengths = source.shape if len(wide) >= source.ndim else [n for n in source.shape if n != 1]
        for n, length in zip(wide, [*lengths, *[1] * len(wide)], strict=False):
            size[n] = length * _is_colon(indices[n])
    places = [_positions(index, extent) for index, extent in zip(indices, size, strict=True)]
    counts = [len(place) for place in places]
    fits = [n for n in counts if n != 1] == [n for n in source.shape if n != 1] or counts == [source.size]
    if source.size != 1 and not fits and (source.size or 0 not in counts):
        raise Raised(f"{source.size} values do not fit into {'x'.join(map(str, counts))} places.")
    needed = [max(extent, int(place.max(initial=-1)) + 1) for place, extent in zip(places, size, strict=True)]
    grown = _grown_shape(array.shape, needed)
    result = filled(grown, source if source.dtype.kind == "c" else array)
    if array.size:
        stretched = array.reshape(extents(array.shape, len(grown)))
        result[tuple(map(slice, stretched.shape))] = stretched
    reserve(math.prod(counts))
    spend(100 + result.size // 4)
    result = result.reshape(needed, order="F")
    result[np.ix_(*places)] = source.reshape(counts if source.size != 1 else [1] * len(counts), order="F")
    return plain(result.reshape(grown, order="F"))


def _grown_shape(size: tuple[int, ...], needed: list[int]) -> tuple[int, ...]:
    if tuple(needed) == extents(size, len(needed)):
        return size
    if len(needed) >= len(size):
        return tuple(needed)
    if len(needed) == 1 and len(size) == 2 and (size[0] <= 1 or size[1] == 1):
        return (1, needed[0]) if size[0] <= 1 else (needed[0], 1)
    raise Raised("A matrix cannot grow by a single index.")


def without(old: Value, indices: list[Value]) -> Value:
    """`old` after old(indices) = []."""
    array = matrix(old)
    reserve(array.size)
    spend(100)
    if len(indices) == 1:
        if not (gone := _positions(indices[0], array.size)).size:
            return old
        kept = np.delete(array.ravel("F"), gone)
        return plain(kept[:, None] if array.shape[1] == 1 and array.size > 1 else kept)
    axes = [axis for axis, index in enumerate(indices) if not _is_colon(index)] or [0]
    if len(axes) > 1 or len(indices) != array.ndim:
        raise MatlabError("Only whole rows or columns can be deleted.")
    return plain(np.delete(array, _positions(indices[axes[0]], array.shape[axes[0]]), axes[0]))
