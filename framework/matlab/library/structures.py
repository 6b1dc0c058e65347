"""Structures, cell arrays, and the kinds of values."""

from functools import partial

import numpy as np

from framework.matlab.errors import MatlabError
from framework.matlab.indexing import available, field, part
from framework.matlab.library.registry import command, function, functions
from framework.matlab.limits import spend
from framework.matlab.values import (
    Handle,
    Partial,
    Value,
    cell,
    is_cell,
    items,
    joined,
    kind_of,
    matrix,
    numbers,
    plain,
    shape,
    text,
    texts,
)
from framework.matlab.workspace import Workspace


def fields_of(value: Value) -> dict[str, Value]:
    if type(value) is not dict:
        raise MatlabError("All fields of a structure are needed here, and they are not known.")
    spend(2 * len(value))
    return value


@function("struct")
def struct(*pairs: Value) -> Value:
    if any(is_cell(value) and value.size != 1 for value in pairs[1::2]):
        raise MatlabError("Arrays of structures are not followed. Use a cell array of structures.")
    return {text(name): x.item() if is_cell(x) else x for name, x in zip(pairs[::2], pairs[1::2], strict=True)}


@function("isfield", 15)
def isfield(value: Value, names: Value) -> Value:
    found = [isinstance(value, dict) and name in value for name in texts(names)]
    if isinstance(value, Partial) and not all(found):
        raise MatlabError("Which fields Dynare's own structures have is not known.")
    return plain(np.reshape(found, names.shape, order="F")) if is_cell(names) else found[0]


def is_equal(a: Value, b: Value) -> bool:
    spend(40)
    if isinstance(a, dict) and isinstance(b, dict):
        return fields_of(a).keys() == fields_of(b).keys() and all(is_equal(field(a, x), field(b, x)) for x in a)
    if is_cell(a) and is_cell(b):
        return a.shape == b.shape and all(map(is_equal, items(a), items(b)))
    if {kind_of(a), kind_of(b)} & {"struct", "cell"}:
        return False
    return np.array_equal(numbers(a), numbers(b))


def _mapped(of_cells: bool, space: Workspace, wanted: int, body: Value, *given: Value) -> Value:
    """cellfun and arrayfun."""
    uniform = not (len(given) > 2 and type(given[-2]) is str and "uniformoutput".startswith(given[-2].lower()))
    arrays, uniform = (given, True) if uniform else (given[:-2], bool(given[-1]))
    (size,) = {shape(array) for array in arrays}
    results = []
    for n in range(1, matrix(arrays[0]).size + 1):
        arguments = [part(array, [float(n)]) for array in arrays]
        arguments = [available(each.item()) for each in arguments] if of_cells else arguments
        results.append(space.interpreter.call(space, body, arguments, wanted)[: max(wanted, 1)])
    columns = list(zip(*results, strict=True)) if results else [()] * max(wanted, 1)
    return tuple(
        plain(matrix(joined(each, 0)).reshape(size, order="F")) if uniform else cell(each, size) for each in columns
    )


def _rmfield(value: Value, names: Value) -> Value:
    gone = set(texts(names))
    return {name: each for name, each in fields_of(value).items() if name not in gone}


def _num2cell(value: Value) -> Value:
    spend(20 * matrix(value).size)
    return cell(list(map(plain, items(matrix(value)))), shape(value))


def _cell2mat(value: Value) -> Value:
    return joined([joined(items(row), 1) for row in value], 0)


def _is(kinds: str, value: Value) -> bool:
    return kind_of(available(value)) in kinds.split()


@command("structfun", 100)
def structfun(space: Workspace, wanted: int, body: Value, value: Value) -> Value:
    return _mapped(True, space, wanted, body, cell(list(fields_of(value).values())))


command("cellfun", 100)(partial(_mapped, True))
command("arrayfun", 100)(partial(_mapped, False))
functions(
    {
        "fieldnames fields": lambda value: cell(list(fields_of(value))),
        "struct2cell": lambda value: cell(list(fields_of(value).values())),
        "cell2struct": lambda values, names, dimension=1.0: dict(zip(texts(names), items(values), strict=True)),
        "getfield": lambda value, name: field(value, text(name)),
        "setfield": lambda value, name, new: {**fields_of(value), text(name): new},
        "rmfield": _rmfield,
        "num2cell": _num2cell,
        "cell2mat": _cell2mat,
        "isequal": lambda first, *others: all(is_equal(first, other) for other in others),
    }
)
functions(
    {
        "class": lambda value: kind_of(available(value)),
        "isa": lambda x, kind: _is("double" if text(kind) in ("numeric", "float") else kind, x),
        "isnumeric isfloat": partial(_is, "double"),
        "islogical": partial(_is, "logical"),
        "ischar isstr": partial(_is, "char"),
        "iscell": partial(_is, "cell"),
        "isstruct": partial(_is, "struct"),
        "iscellstr": lambda value: is_cell(value) and all(_is("char", each) for each in items(value)),
        "isreal": lambda value: _is("double logical char", value) and matrix(value).dtype.kind != "c",
        "func2str": lambda handle: Handle(*handle).text,
    },
    20,
)
