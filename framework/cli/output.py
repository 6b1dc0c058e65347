"""Tables and JSON on the console, without importing pandas.

Tables are plain text, so that no number is cut short to fit and no name is read as markup.
"""

import json
import math
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any

from framework.report.text import cells, in_parts, is_number, printable, shown

if TYPE_CHECKING:
    from pandas import DataFrame, Series

_PIECE = 50_000  # numbers that are turned into JSON at a time


def print_json(value: Any) -> None:
    """A DataFrame is {column: {row: number}}. An undefined number is null."""
    sys.stdout.writelines(_json(value))
    print()


def _json(value: Any) -> Iterator[str]:
    """In pieces, so that a long history is never held as text."""
    if isinstance(value, Mapping) or (hasattr(value, "iloc") and value.ndim == 2):
        yield "{"
        for number, (key, item) in enumerate(value.items()):
            yield f"{', ' * bool(number)}{json.dumps(_key(key))}: "
            yield from _json(item)
        yield "}"
    elif hasattr(value, "flat") and value.ndim == 1:
        yield "["
        for start in range(0, len(value), _PIECE):
            yield ", " * bool(start) + json.dumps(_plain(value[start : start + _PIECE]), allow_nan=False)[1:-1]
        yield "]"
    else:
        yield json.dumps(_plain(value), allow_nan=False)


def print_frame(table: "DataFrame | Series", title: str = "") -> None:
    _print(cells(table.iloc[:0])[0], lambda: chain.from_iterable(in_parts(table)), title, 5)


def print_table(header: Sequence[str], rows: Sequence[Sequence[Any]], title: str = "", *, digits: int = 5) -> None:
    """Aligned columns. Numbers that are too wide for a terminal go on in further tables under the first."""
    _print(header, lambda: rows, title, digits)


def _print(header: Sequence[str], rows: Callable[[], Iterable[Sequence[Any]]], title: str, digits: int) -> None:
    """The rows are gone through once for the widths, and then again to be printed."""

    def texts(row: Sequence[Any]) -> list[str]:
        return [" ".join(shown(value, digits).split()) for value in row[: len(header)]]

    names = list(map(printable, header))
    widths, numeric = list(map(len, names)), [False] * len(names)
    for row in rows():
        widths = list(map(max, widths, map(len, texts(row))))
        numeric = [right or is_number(value) for right, value in zip(numeric, row, strict=False)]
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() and all(numeric[1:]) else math.inf
    parts = [[0][: len(names)]]
    for column in range(1, len(names)):
        if len(parts[-1]) > 1 and sum(widths[each] + 2 for each in [*parts[-1], column]) > room:
            parts.append([0])
        parts[-1].append(column)
    if title:
        print(printable(title))
    for part in parts:
        for line in chain([names], map(texts, rows())):
            print("  ".join((str.rjust if numeric[c] else str.ljust)(line[c], widths[c]) for c in part).rstrip())
        print()


def _key(key: Any) -> str:
    return " ".join(map(str, key)) if isinstance(key, tuple) else str(key)


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping) or hasattr(value, "iloc"):
        return {_key(k): _plain(item) for k, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    return value if value is None or isinstance(value, int | str) else str(value)
