"""Numbers as text, and text that stays text in CSV and LaTeX."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from framework.modelling.notation import LETTERS
from framework.numbers import is_number

if TYPE_CHECKING:
    from pandas import DataFrame, Series

UNDEFINED = "undefined"

_LATEX = {letter: "\\" + letter for letter in "{}$&#_%"} | {"[": "{[}", "]": "{]}", "*": "{*}", "−": "$-$"}
_LATEX |= {
    letter: rf"\text{name}{{}}"
    for letter, name in zip(
        "\\^~<>|", ("backslash", "asciicircum", "asciitilde", "less", "greater", "bar"), strict=True
    )
}
_LATEX |= {letter: f"${tex}$" for letter, tex in LETTERS.items()}


def printable(text: object) -> str:
    """Without control characters and undecodable bytes, which no file format holds and a terminal may obey."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "\ufffd", str(text))


def shown(value: Any, digits: int = 4) -> str:
    """A cell as people read it: a number to `digits` significant digits, and nothing for a gap."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if type(value).__name__ in ("bool", "bool_"):
        return "yes" if value else ""
    if isinstance(value, Integral) or not isinstance(value, Real):
        return printable(value)
    number = float(value) + 0.0
    if not math.isfinite(number):
        return "" if math.isnan(number) else UNDEFINED
    return f"{number:.0f}" if 10**digits <= abs(number) + 0.5 < 1e12 else f"{number:.{digits}g}"


def cells(table: "DataFrame | Series") -> tuple[list[str], list[list[Any]]]:
    """A table's header and rows. Its index comes first, unless it only counts the rows."""
    frame = table if table.ndim == 2 else table.to_frame(table.name or "value")
    header = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    if all(dtype == "float64" for dtype in frame.dtypes):  # pandas is slow to take a wide table apart
        rows = frame.to_numpy().tolist()
    else:
        rows = [list(row) for row in frame.itertuples(index=False, name=None)]
    index = frame.index
    if type(index).__name__ == "RangeIndex" and index.name is None:
        return header, rows
    keys = index if index.nlevels > 1 else ((key,) for key in index)
    return [str(name or "") for name in index.names] + header, [[*k, *row] for k, row in zip(keys, rows, strict=True)]


def as_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Numbers in full, undefined ones empty. Text that a spreadsheet would run as a formula gets a leading quote."""
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(map(_field, row) for row in (header, *rows))
    return file.getvalue()


def in_parts(table: "DataFrame | Series") -> Iterator[list[list[Any]]]:
    """The rows of `cells`, some at a time, so that a long table is never held as Python's objects."""
    step = max(20_000 // (table.shape[-1] + 1 if table.ndim == 2 else 2), 1)
    for start in range(0, len(table), step):
        yield cells(table.iloc[start : start + step])[1]


def csv_pieces(table: "DataFrame | Series") -> Iterator[bytes]:
    """UTF-8, with the mark by which Excel knows it if there is more than ASCII."""
    header = as_csv(cells(table.iloc[:0])[0], [])
    frame = table if table.ndim == 2 else table.to_frame()
    words = [frame.index, *(frame.iloc[:, n] for n, dtype in enumerate(frame.dtypes) if dtype.kind not in "fiub")]
    plain = header.isascii() and all(
        printable(x).isascii() for each in words if each.dtype.kind not in "fiub" for x in each
    )
    yield header.encode("ascii" if plain else "utf-8-sig")
    for first, *others in in_parts(table):
        yield as_csv(first, others).encode()


def csv_file(table: "DataFrame | Series") -> bytes:
    return b"".join(csv_pieces(table))


def as_latex(text: object) -> str:
    return "".join(_LATEX.get(letter, letter) for letter in " ".join(printable(text).split()))


def _field(value: Any) -> str:
    if type(value) is float:
        return repr(value) if math.isfinite(value) else ""
    if type(value).__name__ in ("bool", "bool_"):
        return str(value)
    if is_number(value) and not isinstance(value, Integral):
        return repr(float(value)) if math.isfinite(value) else ""
    text = shown(value)
    formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith("\t")
    return "'" + text if formula and not re.fullmatch(r"[+-]\d+\.?\d*(e[+-]?\d+)?", text) else text
