"""Where the table stands in a grid: its names, and the titles and notes around them."""

import re
from collections.abc import Sequence

from attrs import evolve, frozen

from framework.data.axis import SEPARATORS, Axis, NoTable, find_axis
from framework.data.grid import Cell, Grid, as_text
from framework.data.labels import is_heading, is_part, read_label
from framework.data.long_tables import pivoted
from framework.data.numbers import is_gap, looks_numeric
from framework.data.text import fold
from framework.errors import DataError, nearest

_NOT_DATA = re.compile(
    r"\b(totals?|sum|summe|average|avg|mean|median|std|min|max|base|weights?|codes?|units?|scale|notes?|sources?"
    r"|estimates start|(last|latest) actual"
    r"|جمع|مجموع|میانگین|متوسط|المجموع|پایه|ضریب|واحد|ماخذ|منبع)\b"
)
# Beside a year's quarters or months, these head the whole year's figure.
_WHOLE_YEAR = re.compile(r"\b(annual|annually|year|yearly|fy|m13|q0?5|jahr|سال|سالانه|سالیانه|کل)\b")
# What describes a series without naming it: by the heading of its row, or by what the row holds.
_DESCRIBES = re.compile(
    r"\b(scale|units?|base|release|updated?|sources?|frequency|notes?|type|adjust\w*|transform\w*|start|واحد|منبع|پایه)\b"
)
_SCALE = re.compile(r"(in )?(units|thousands|[mb]illions|trillions|percent)\b.*|.*\d{4} ?= ?100\W*")
_UNIT = re.compile(r"[(\[].*|-|.*(%|\b(units?|percent|index|[mb]illions?|bn|rials?|usd|درصد|ریال|میلیارد|واحد)\b).*")


@frozen
class Layout:
    grid: Grid  # turned, if time runs across in the file
    axis: Axis  # with the rows of data alone
    series: dict[str, int]  # columns by name
    headings: Sequence[str]  # the words that may tell the calendar

    def quote(self, row: int) -> str:
        return " with ".join(self.grid.quote(row, column) for column in self.axis.columns) or f"row {row + 1}"


def find_layout(
    grid: Grid, *, period: str | None, header: int | None, wanted: Sequence[str] | None, skip: Sequence[str] = ()
) -> Layout:
    grid, axis = find_axis(grid, period)
    if skip:
        grid, axis = _without(grid, axis, {fold(label) for label in skip})
    others = [column for column in range(grid.width) if column not in axis.columns]
    numeric = {r for r, row in enumerate(grid.rows) if any(looks_numeric(row[column]) for column in others)}
    worded = {r for r, row in enumerate(grid.rows) if any(re.search(r"\d", as_text(row[c])) for c in others)}
    first = min(numeric & axis.labels.keys() or worded & axis.labels.keys(), default=None)
    if first is None:
        raise NoTable("There are periods, but no numbers beside them." + SEPARATORS * (grid.separator is not None))
    filled = [c for c in others if any(_holds_numbers(grid.rows[row][c]) for row in axis.labels if row >= first)]
    top = header - 1 if header else _find_header(grid, axis, first, filled)
    labels = {row: label for row, label in axis.labels.items() if row > top}
    if not labels:
        raise DataError(f"No periods follow header={header}.")
    names = _names(grid, axis, top, min(labels), filled)
    _check_lengths(grid, top, list(labels))
    headings = [*_texts(grid, top, range(grid.width)), *_texts(grid, min(labels), axis.columns)]
    if long := pivoted(grid, Axis(axis.columns, labels), top, names):
        wide, periods, sources = long
        _check_other_rows(grid, axis, top, sources)
        named = {c: as_text(name) for c, name in enumerate(wide.rows[0]) if c not in periods.columns}
        series = _series(wide, 0, list(periods.labels), named, wanted)
        return Layout(wide, periods, series, headings)
    series = _series(grid, top, list(labels), {column: names[column] for column in others}, wanted)
    _check_other_rows(grid, axis, top, list(series.values()))
    _check_other_periods(grid, axis, list(labels), list(series.values()))
    if {label.kind for label in labels.values()} != {"year"}:  # a bare year may head its quarters
        labels = {row: label for row, label in labels.items() if label.kind != "year" or row in worded}
    return Layout(grid, Axis(axis.columns, labels), series, headings)


def is_total(name: str) -> bool:
    return bool(
        _NOT_DATA.search(fold(name)) or _WHOLE_YEAR.search(fold(name)) or re.fullmatch(r"h(alf)? ?[12]", fold(name))
    )


def _without(grid: Grid, axis: Axis, skip: set[str]) -> tuple[Grid, Axis]:
    """Empty the rows that have one of these labels in the place of a period."""
    gone = {r for r in range(len(grid.rows)) if skip & set(map(fold, _texts(grid, r, axis.columns)))}
    rows = [[""] * grid.width if r in gone else row for r, row in enumerate(grid.rows)]
    return evolve(grid, rows=rows), Axis(axis.columns, {r: x for r, x in axis.labels.items() if r not in gone})


def _holds_numbers(cell: Cell) -> bool:
    """A number, perhaps with a unit or a fault that will be named later. Other text makes a column of notes."""
    return (
        looks_numeric(cell)
        or re.match(r"([a-z]{3} |ریال |تومان |دلار |[-+(<>~≈$€£ ]*)[.,]?\d", fold(as_text(cell))) is not None
    )


def _texts(grid: Grid, row: int, columns: Sequence[int]) -> list[str]:
    return [as_text(grid.rows[row][column]) for column in columns]


def _complete(names: list[str]) -> bool:
    return all(names) and len(set(names)) == len(names)


def _describes(grid: Grid, axis: Axis, row: int, filled: list[int]) -> bool:
    """Whether a row above the data gives each series' scale, date of release or the like."""
    corner, cells = " ".join(_texts(grid, row, axis.columns)), _texts(grid, row, filled)
    dated = all(read_label(cell) and not is_part(cell) and len(cell) > 7 for cell in cells)
    scaled = all(_SCALE.fullmatch(fold(cell)) for cell in cells)
    return bool(cells) and (dated or scaled or (bool(_DESCRIBES.search(fold(corner))) and not is_heading(corner)))


def _find_header(grid: Grid, axis: Axis, first: int, filled: list[int]) -> int:
    """Among the rows above the data, the names are not a title, a row of groups or a row of units."""

    def merit(row: int) -> tuple[bool, ...]:
        names, corner = _texts(grid, row, filled), _texts(grid, row, axis.columns)
        units = all(_UNIT.fullmatch(fold(text)) for text in names + corner if text)
        naming = not _describes(grid, axis, row, filled)
        headed = any(map(is_heading, corner)) and all(names)
        return naming and all(names), headed, not units, _complete(names), all(names), any(corner)

    rows = [
        row
        for row in range(first)
        if row not in axis.labels and not all(is_gap(x) or looks_numeric(x) for x in _texts(grid, row, filled))
    ]
    if not rows:
        raise NoTable(
            f"The numbers from {grid.place(first, filled[0] if filled else 0)} have no names before them. "
            "Add names, or give the number of their row as `header`."
        )
    return max(reversed(rows), key=merit)


def _names(grid: Grid, axis: Axis, top: int, first: int, filled: list[int]) -> list[str]:
    """The header's names. Where they are blank or repeat, a second row completes them: "GDP real", "GDP nominal"."""
    every = range(grid.width)
    names = _texts(grid, top, every)
    if _complete([names[column] for column in filled]):
        return names
    for upper in (top - 1, top):
        if upper < 0 or upper + 1 >= first:
            continue
        joined, group = [], ""
        for column, (above, below) in enumerate(zip(*(_texts(grid, upper + i, every) for i in (0, 1)), strict=True)):
            group = "" if column in axis.columns else above or group
            joined.append(f"{group} {below}".strip() if below else above)
        if _complete([joined[column] for column in filled]):
            return joined
    for other in range(first):  # as a country and a subject, which may stand apart
        if other != top and not _describes(grid, axis, other, filled):
            pairs = zip(*(_texts(grid, row, every) for row in sorted((other, top))), strict=True)
            joined = [" ".join(pair) if all(pair) and not any(map(looks_numeric, pair)) else "" for pair in pairs]
            if _complete([joined[column] for column in filled]):
                return joined
    return names


def _series(
    grid: Grid, top: int, rows: list[int], names: dict[int, str], wanted: Sequence[str] | None
) -> dict[str, int]:
    """The columns of numbers by name, without those of notes or of the periods in another calendar."""
    series: dict[str, int] = {}
    asked = None if wanted is None else {fold(name) for name in wanted}
    for column, name in names.items():
        cells = {row: cell for row in rows if not is_gap(cell := grid.rows[row][column])}
        # Where time runs across, titles and footnotes stand among the names.
        blank = not cells and (not name or grid.turned)
        if asked is None and (blank or _is_aside(name, list(cells.values()))):
            continue
        if asked is not None and fold(name) not in asked:
            continue
        if not name:
            raise DataError(f"{grid.quote(next(iter(cells)), column)} has no name in {grid.place(top, column)}.")
        if name in series:
            places = f"{grid.place(top, series[name])} and {grid.place(top, column)}"
            raise DataError(f"Two series are named {name!r}, in {places}. Rename one.")
        series[name] = column
    for name in wanted or ():
        if fold(name) not in map(fold, series):
            raise DataError(f"There is no series {name!r}.{nearest(name, names.values())}")
    if not series:
        raise NoTable("There are periods, but no series of numbers beside them.")
    return series


def _is_aside(name: str, cells: list[Cell]) -> bool:
    if not cells:
        return False
    texts = [as_text(cell) for cell in cells]
    if not name and texts in ([str(first + i) for i in range(len(cells))] for first in (0, 1)):
        return True  # the rows' numbers
    labels = [read_label(text) for text in texts]
    if all(labels) and (is_heading(name) or not any(label and label.kind == "year" for label in labels)):
        return is_heading(name) or not any(map(looks_numeric, cells))
    if any(map(looks_numeric, cells)):
        return False
    return 2 * sum(map(_holds_numbers, cells)) <= len(cells) and not any(as_text(x).startswith("#") for x in cells)


def _check_lengths(grid: Grid, top: int, rows: list[int]) -> None:
    """A line with a field too many or too few has shifted its numbers under other names."""
    if grid.lengths is None:
        return
    lines = grid.transposed().rows if grid.turned else grid.rows
    if grid.turned:
        rows = [r for r, line in enumerate(lines) if any(looks_numeric(line[c]) for c in rows)]
        top = min(rows, default=0)
    named = max((c + 1 for c, cell in enumerate(lines[top]) if cell != ""), default=0)
    even = len({grid.lengths[row] for row in rows}) == 1
    for row in rows:
        length = grid.lengths[row]
        spilled = any(map(looks_numeric, lines[row][grid.lengths[top] :]))
        if spilled or (length > grid.lengths[top] and not even and grid.separator == ","):
            raise DataError(
                f"Row {row + 1} has {length} fields, but row {top + 1} has {grid.lengths[top]}. "
                f"Add the missing name, or put quotation marks around numbers that hold {grid.separator!r}."
            )
        if length < named and sum(cell != "" for cell in lines[row]) > 1:
            raise DataError(
                f"Row {row + 1} has {length} fields, but row {top + 1} has {named}, so its numbers may have shifted. "
                f"Mark each gap with its own {grid.separator!r}."
            )


def _check_other_rows(grid: Grid, axis: Axis, top: int, columns: list[int]) -> None:
    """Rows without a period may be units, totals or notes. They may not be data whose period is mistyped."""
    rows = [row for row in axis.labels if row > top]
    first, last = min(rows), max(rows)
    parted = any(axis.labels[row].kind in ("quarter", "month", "part") for row in rows)
    seasons = len(axis.columns) > 1  # a word above them may be one of them, mistyped
    blank = next((row for row in range(last + 1, len(grid.rows)) if not any(grid.rows[row])), len(grid.rows))
    names = _texts(grid, top, columns)
    for row in range(top + 1, len(grid.rows)):
        if row in axis.labels or not axis.columns:
            continue
        label = fold(" ".join(_texts(grid, row, axis.columns)))
        cells = _texts(grid, row, columns)
        inside = first < row < last
        worded = label and not re.search(r"\d", label) and not is_part(label)
        yearly = parted and _WHOLE_YEAR.search(label)
        note = (
            _NOT_DATA.search(label or fold(as_text(grid.rows[row][0])))
            or yearly
            or (worded and (row > blank or (row < first and not seasons)))
        )
        if any(map(looks_numeric, cells)) and not note:
            where = " with ".join(grid.quote(row, column) for column in axis.columns)
            text = next(filter(None, reversed(_texts(grid, row, axis.columns))), "")
            raise DataError(
                f"{where} is not a period such as 1990, 1990Q1 or 1990-01-31, but has numbers beside it."
                + f" Correct it, or give skip=[{text[:60]!r}] if they are no data." * bool(text)
            )
        heads = is_heading(label) or (len(cells) > 1 and _complete(cells))
        if inside and heads and any(cells) and cells != names and not any(map(looks_numeric, cells)):
            raise DataError(f"A second table seems to start at {grid.quote(row, columns[0])}. Keep one to a sheet.")


def _check_other_periods(grid: Grid, axis: Axis, rows: list[int], series: list[int]) -> None:
    """Tables side by side may each have periods of their own, which must then agree."""
    for column in range(min(series) + 1, max(series)) if axis.columns else ():
        own = {row: read_label(as_text(grid.rows[row][column])) for row in rows}
        if column in series or column in axis.columns or not any(own.values()):
            continue
        texts = [as_text(cell) for cell in grid.column(column)]
        if not (any(map(is_heading, texts)) or any(own[row] and not looks_numeric(texts[row]) for row in rows)):
            continue
        for row, label in own.items():
            if label and label != read_label(as_text(grid.rows[row][axis.columns[0]])):
                raise DataError(
                    f"{grid.quote(row, column)} differs from {grid.quote(row, axis.columns[0])}. If a second table "
                    "starts there, give it a sheet of its own, or read one at a time with `period` and `columns`."
                )
