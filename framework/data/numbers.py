"""Numbers as they are typed, under one decimal mark for the whole table."""

import math
import re
from collections.abc import Iterable, Sequence

from framework.data.grid import Cell, Grid
from framework.data.text import fold
from framework.errors import DataError

DECIMALS = (".", ",", "/", "/reversed")
PERCENTS = {"points": 1.0, "fraction": 100.0}

_GAP = re.compile(r"|[-.…_:*?×]+|#?n[./]?a\.?|nan|<na>|\(n\.?a\.?\)|\[[xcz]\]|null|none|missing|n\.d\.|نامشخص|ناموجود")
# A status after a number or a gap, as in 3.5 p (provisional), 3.5 (e), 3.5r or ": c" (confidential).
_FLAG = re.compile(r"(?<=[\d:.%])(?: (?!bn$)[bcdefnprsuz]{1,3}|[pre]| ?[(\[][a-z]{1,2}[)\]]| ?\[\d\])$")
_PLAIN = re.compile(r"-?\d{1,30}(\.\d+)?")
_DRESSED = re.compile(r"(?P<open>\()?(?P<sign>[-+])? ?[$€£¥﷼]? ?(?P<body>.+?) ?[$€£¥﷼]?(?P<minus>-)?(?(open)\))")
_SHAPE = re.compile(r"[-+($€£¥﷼% ]*[.,٫]?\d[\d.,٫/' ]*(e[-+]?\d+)?[-)$€£¥﷼%*† ]*")
# Thousands come in threes, parted by one mark throughout. The Arabic decimal mark means nothing else.
_WHOLE = r"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<mark>[{}' ])\d{{3}}(?:(?P=mark)\d{{3}})*)"
_EXPONENT = r"(?P<exponent>e[-+]?\d+)?"
_FORMS = {
    ".": re.compile(_WHOLE.format(",") + r"(?:[.٫](?P<fraction>\d*))?" + _EXPONENT),
    ",": re.compile(_WHOLE.format(".") + r"(?:[,٫](?P<fraction>\d*))?" + _EXPONENT),
    "/": re.compile(_WHOLE.format(",") + r"(?:[/٫](?P<fraction>\d+))?" + _EXPONENT),
    "/reversed": re.compile(r"(?:(?P<fraction>\d+)/)?" + _WHOLE.format(",") + _EXPONENT),
}


def unflagged(cell: str) -> str:
    text = fold(cell)
    return _FLAG.sub("", text) if text[-1:] > "9" or text[-1:] == ")" else text


def is_gap(cell: Cell) -> bool:
    return isinstance(cell, str) and _GAP.fullmatch(unflagged(cell)) is not None


def looks_numeric(cell: Cell) -> bool:
    """Whether the cell is meant as a number, whichever its decimal mark."""
    return not isinstance(cell, str) or (len(cell) < 400 and _SHAPE.fullmatch(fold(cell)) is not None)


def _value(text: str, decimal: str) -> float | None:
    """The number that folded text spells under this decimal mark, if it spells one."""
    if decimal == "." and _PLAIN.fullmatch(text):
        return float(text)
    dressed = _DRESSED.fullmatch(text.rstrip("*† ").replace("%", "", 1).strip()) if len(text) < 400 else None
    parts = _FORMS[decimal].fullmatch(dressed["body"]) if dressed else None
    if not dressed or not parts or not (parts["whole"] or parts["fraction"]):
        return None
    signs = [sign for sign in dressed.group("open", "sign", "minus") if sign]
    whole = re.sub(r"\D", "", parts["whole"])
    value = float(f"{whole}.{parts['fraction'] or 0}{parts['exponent'] or ''}")
    if len(signs) > 1 or not math.isfinite(value):
        return None
    return value if signs in ([], ["+"]) else -value


def read_numbers(
    grid: Grid,
    rows: Sequence[int],
    columns: dict[str, int],
    *,
    decimal: str | None,
    percent: str | None,
    missing: Iterable[str | float],
) -> dict[str, list[float]]:
    """The named columns' values in these rows, with NaN for gaps."""
    markers = {fold(marker) if isinstance(marker, str) else float(marker) for marker in missing}
    texts = {
        (row, column): unflagged(cell)
        for column in columns.values()
        for row in rows
        if isinstance(cell := grid.rows[row][column], str) and not is_gap(cell) and fold(cell) not in markers
    }
    mark = decimal or _decimal_mark(grid, texts)
    markers |= {found for marker in markers if isinstance(marker, str) and (found := _value(marker, mark)) is not None}

    def number(row: int, column: int, name: str) -> float:
        cell = grid.rows[row][column]
        if not isinstance(cell, str):
            return math.nan if cell in markers else cell
        if (text := texts.get((row, column))) is None:
            return math.nan
        if (value := _value(text, mark)) is None:
            raise DataError(f"{grid.quote(row, column)} (series {name!r}) {_fault(cell, decimal)}")
        if "%" in text and percent is None:
            raise DataError(
                f"{grid.quote(row, column)} (series {name!r}) has a percent sign. "
                "Give percent='points' to read 12% as 12, or percent='fraction' to read it as 0.12."
            )
        return math.nan if value in markers else value / (PERCENTS[percent] if percent and "%" in text else 1)

    _check_brackets(grid, texts)
    return {name: [number(row, column, name) for row in rows] for name, column in columns.items()}


def _decimal_mark(grid: Grid, texts: dict[tuple[int, int], str]) -> str:
    """The mark that the cells prove: 1.5 and 1,234.5 can be read in one way only, but 1,234 in two."""
    proofs: dict[str, tuple[int, int]] = {}
    doubts = []
    for place, text in texts.items():
        point, comma = _value(text, "."), _value(text, ",")
        if (point is None) != (comma is None):
            proofs.setdefault("." if comma is None else ",", place)
        elif point != comma:
            doubts.append(place)
    if len(proofs) == 2:
        raise DataError(
            f"{grid.quote(*proofs['.'])} needs a decimal point, but {grid.quote(*proofs[','])} a decimal comma. "
            "Use one mark throughout."
        )
    if proofs:
        return next(iter(proofs))
    for place in doubts:
        # Programs that part fields by commas write decimal points.
        if grid.separator != "," or "," in texts[place]:
            raise DataError(
                f"{grid.quote(*place)} may be {_value(texts[place], '.'):g} or {_value(texts[place], ','):g}, "
                "and no other cell tells which. Give decimal='.' for the first or decimal=',' for the second."
            )
    return "."


def _check_brackets(grid: Grid, texts: dict[tuple[int, int], str]) -> None:
    """Brackets mean a negative number, unless the series has minus signs for that."""
    signed = {column for (_, column), text in texts.items() if text.startswith("-")}
    for (row, column), text in texts.items():
        if text.startswith("(") and column in signed and looks_numeric(text):
            raise DataError(
                f"{grid.quote(row, column)} is in brackets, while other cells of its series have a minus sign. "
                "Write it with a minus sign if it is negative, and bare if it is not."
            )


def _fault(cell: str, decimal: str | None) -> str:
    if decimal is None and (slashed := re.search(r"([\d,]+)/([\d,]+)", fold(cell))) and _value(fold(cell), "/"):
        first, second = slashed.groups()
        return (
            "has a slash, which is written in both orders. "
            f"Give decimal='/' to read {first}.{second}, or decimal='/reversed' to read {second}.{first}."
        )
    if re.fullmatch(r"[-+]?\d*\.\d+(e[-+]?\d+)?( +[-+]?[\d.]+(e[-+]?\d+)?)+", fold(cell)):
        return "holds several numbers. Fields must be parted by commas, semicolons or tabs, and not by spaces."
    under = f" under decimal={decimal!r}" if decimal else ""
    return (
        f"is not a number{under}. Correct it, give missing=[{cell[:40]!r}] if it marks a gap, "
        "or leave the series out of `columns`."
    )
