"""Tables and JSON on the console, without importing pandas.

Tables are plain text, so that no number is cut short to fit and no name is read as markup.
"""

import json
import math
import shutil
import sys
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from framework.report.text import cells, is_number, printable, shown

if TYPE_CHECKING:
    from pandas import DataFrame, Series


def print_json(value: Any) -> None:
    """A DataFrame is {column: {row: number}}. An undefined number is null."""
    print(json.dumps(_plain(value), allow_nan=False))


def print_frame(table: "DataFrame | Series", title: str = "") -> None:
    print_table(*cells(table), title=title)


def print_table(header: Sequence[str], rows: Sequence[Sequence[Any]], title: str = "", *, digits: int = 5) -> None:
    """Aligned columns. Numbers that are too wide for a terminal go on in further tables under the first."""
    columns, numeric = [], []
    for number, name in enumerate(header):
        values = [row[number] for row in rows]
        texts = [printable(name), *(" ".join(shown(value, digits).split()) for value in values)]
        width, right = max(map(len, texts)), any(map(is_number, values))
        columns.append([text.rjust(width) if right else text.ljust(width) for text in texts])
        numeric.append(right)
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() and all(numeric[1:]) else math.inf
    parts: list[list[list[str]]] = [columns[:1]]
    for column in columns[1:]:
        if len(parts[-1]) > 1 and sum(len(each[0]) + 2 for each in [*parts[-1], column]) > room:
            parts.append(columns[:1])
        parts[-1].append(column)
    if title:
        print(printable(title))
    for part in parts:
        print("\n".join("  ".join(line).rstrip() for line in zip(*part, strict=True)), end="\n\n")


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping) or hasattr(value, "iloc"):
        return {" ".join(map(str, k)) if isinstance(k, tuple) else str(k): _plain(item) for k, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    return value if value is None or isinstance(value, int | str) else str(value)
