"""Text, as files use it to build names and statements."""

import math
import re
from collections.abc import Callable
from functools import partial
from itertools import cycle

import numpy as np

from framework.matlab.errors import MatlabError
from framework.matlab.library.registry import function, functions
from framework.matlab.limits import reserve, spend
from framework.matlab.values import (
    EMPTY,
    Matrix,
    Value,
    cell,
    characters,
    is_cell,
    items,
    kind_of,
    number,
    numbers,
    padded,
    plain,
    shape,
    text,
    texts,
    whole,
)

_FIELD = re.compile(r"(%[-+ 0#]*\d{0,2}(?:\.\d{0,2})?[diufeEgGsc])")
_ESCAPES = {"\\n": "\n", "\\t": "\t", "\\r": "\r", "\\\\": "\\", "%%": "\0"}


def _special(value: float) -> str:
    return "NaN" if math.isnan(value) else "Inf" if value > 0 else "-Inf"


@function("sprintf", 100)
def sprintf(form: Value, *values: Value) -> str:
    """The format is used again while values remain, and stops at the first field that has none."""
    pieces = _FIELD.split(re.sub(r"\\[ntr\\]|%%", lambda match: _ESCAPES[match[0]], text(form)))
    if any("%" in piece for piece in pieces[::2]):
        raise MatlabError(f"The format {form[:40]!r} is not followed.")
    waiting = [x for value in values for x in ([value] if type(value) is str else items(numbers(value)))][::-1]
    found, given = [], bool(waiting)
    for place, piece in cycle(enumerate(pieces)):
        spend(10 + len(piece))
        if place % 2 and not waiting and given:
            break
        found.append(piece.replace("\0", "%") if place % 2 == 0 else _field(piece, waiting.pop() if waiting else ""))
        if place == len(pieces) - 1 and (not waiting or place == 0):
            break
    reserve(sum(map(len, found)))
    return "".join(found)


def _field(form: str, value: Value) -> str:
    spend(40)
    if type(value) is str:
        if form[-1] not in "sc" and value:
            raise MatlabError(f"Text is given for {form}.")
        return (form[:-1] + "s") % value
    if not math.isfinite(value):
        return (form[:-1].partition(".")[0] + "s") % _special(value)
    if form[-1] in "sc" and value.is_integer():
        return (form[:-1] + "s") % chr(int(value))
    return (form[:-1] + "e" if form[-1] in "diusc" and not value.is_integer() else form) % value


@function("num2str", 10)
def num2str(value: Value, form: Value = None) -> str:
    """Five significant digits unless it is told otherwise, as in MATLAB: files that eval this lose digits there too."""
    if type(value) is str or 0 in shape(value):
        return text(value)
    if type(form) is str:
        return sprintf(form, value).strip()
    if not math.isfinite(x := number(value)):
        return _special(x)
    if form is None and x.is_integer() and abs(x) < 1e15:
        return str(int(x))
    digits = min(max(math.floor(math.log10(abs(x))) + 5, 5), 16) if form is None else min(whole(form), 99)
    return f"{x:.{digits}g}"


def _each(body: Callable[..., Value], value: Value, *more: Value) -> Value:
    """Apply a function of one text to a text, to the rows of a matrix, or to each text in a cell array."""
    found = [body(each, *map(text, more)) for each in texts(value)]
    spend(5 * len(found))
    return cell(found, value.shape) if is_cell(value) else found[0] if len(found) == 1 else padded(found)


def _compare(fold: Callable[[str], str], first: Value, second: Value, length: Value = None) -> Value:
    def same(a: Value, b: Value) -> bool:
        if type(a) is not str or type(b) is not str:
            return kind_of(a) == kind_of(b) == "char" and list(map(fold, texts(a))) == list(map(fold, texts(b)))
        n = None if length is None else whole(length)
        return fold(text(a)[:n]) == fold(text(b)[:n]) and min(len(a), len(b)) >= (n or 0)

    if not is_cell(first) and not is_cell(second):
        return same(first, second)
    if any(type(each) is Matrix and kind_of(each) == "char" for each in (first, second)):
        raise TypeError
    a, b = np.broadcast_arrays(*(each if is_cell(each) else cell([each]) for each in (first, second)))
    spend(60 + 6 * a.size)
    return plain(np.array(list(map(same, items(a), items(b))), bool).reshape(a.shape, order="F"))


@function("strmatch")
def strmatch(wanted: Value, among: Value, exact: Value = None) -> Value:
    (start,) = texts(wanted)
    hits = [row.rstrip() == start.rstrip() if exact is not None else row.startswith(start) for row in texts(among)]
    return plain(np.flatnonzero(hits)[:, None] + 1)


@function("ismember", 80)
def ismember(value: Value, among: Value) -> Value:
    if is_cell(value) or is_cell(among):
        wanted, known, size = texts(value), texts(among), value.shape if is_cell(value) else (-1, 1)
    else:
        wanted, known, size = items(numbers(value)), items(numbers(among)), shape(value)
    first = {each: place for place, each in reversed(list(enumerate(known, start=1)))}
    places = np.array([first.get(each, 0) for each in wanted], float).reshape(size, order="F")
    return plain(places > 0), plain(places)


@function("strcat", 60)
def strcat(*parts: Value) -> Value:
    """Text loses its trailing spaces, unless it stands in a cell."""
    columns = [texts(part) if is_cell(part) else [row.rstrip() for row in texts(part)] for part in parts]
    count = max(map(len, columns))
    columns = [column * count if len(column) == 1 else column for column in columns]
    reserve(sum(len(each) + 8 for column in columns for each in column))
    rows = list(map("".join, zip(*columns, strict=True)))
    sizes = [part.shape for part in parts if is_cell(part)]
    return cell(rows, max(sizes, key=math.prod)) if sizes else padded(rows)


def _rows(values: tuple[Value, ...]) -> list[str]:
    return [row for each in values for row in texts(each if is_cell(each) else plain(characters(each)))]


def _replace(old: str, part: str, new: str) -> str:
    reserve(len(old) + old.count(part) * len(new))
    return old.replace(part, new) if part else old


def _places(whole_text: str, part: str) -> Value:
    spend(len(whole_text) * (1 + len(part) // 100))
    found = [at + 1 for at in range(len(whole_text)) if part and whole_text.startswith(part, at)]
    return plain(found) if found else EMPTY


def _test(holds: Callable[[str, str], bool], value: Value, pattern: Value) -> Value:
    found = [holds(each, text(pattern)) for each in texts(value)]
    return plain(np.array(found, bool).reshape(value.shape if is_cell(value) else (1, 1), order="F"))


def _join(parts: Value, between: Value = " ") -> str:
    found = texts(parts)
    reserve(sum(map(len, found)) + len(found) * len(text(between)))
    return sprintf(text(between).replace("%", "%%")).join(found)


def _split(value: Value, mark: Value = " ") -> Value:
    found = text(value).split(text(mark))
    found = [each for place, each in enumerate(found) if each or place in (0, len(found) - 1)]
    return cell(found, (1, len(found)))


def _fileparts(path: Value) -> Value:
    folder, _, name = text(path).replace("\\", "/").rpartition("/")
    stem, dot, ending = name.rpartition(".")
    return (folder, stem, dot + ending) if dot else (folder, name, "")


def _str2double(value: Value) -> Value:
    plain_number = re.compile(r"\s*+[-+]?((\d++\.?\d*+|\.\d++)(e[-+]?\d++)?|inf|nan)\s*", re.IGNORECASE)
    rows = [each.replace(",", "") for each in texts(value)]
    found = [float(each) if plain_number.fullmatch(each) else math.nan for each in rows]
    return plain(np.reshape(found, value.shape if is_cell(value) else (-1, 1), order="F"))


functions(
    {
        "int2str": lambda x: num2str(math.copysign(math.floor(abs(number(x)) + 0.5), x) + 0.0),
        "mat2str": lambda x, digits=15.0: num2str(number(x), digits),
        "deblank": partial(_each, lambda each: each.rstrip(" \t\n\r\0")),
        "strtrim": partial(_each, str.strip),
        "lower": partial(_each, str.lower),
        "upper": partial(_each, str.upper),
        "strrep": partial(_each, _replace),
        "strfind": partial(_each, _places),
        "strcmp": partial(_compare, str),
        "strcmpi": partial(_compare, str.lower),
        "strncmp": partial(_compare, str),
        "strncmpi": partial(_compare, str.lower),
        "newline": lambda: "\n",
        "filesep": lambda: "/",
    },
    20,
)
functions(
    {
        "char setstr": lambda *values: padded(_rows(values)),
        "strvcat": lambda *values: padded([row for row in _rows(values) if row]),
        "cellstr": lambda value: value if is_cell(value) else cell([row.rstrip() for row in texts(value)]),
        "contains": partial(_test, str.__contains__),
        "startsWith": partial(_test, str.startswith),
        "endsWith": partial(_test, str.endswith),
        "strjoin": _join,
        "strsplit": _split,
        "str2double": _str2double,
        "fileparts": _fileparts,
        "fullfile": lambda *parts: _join(cell([each for each in map(text, parts) if each]), "/"),
    },
    60,
)
