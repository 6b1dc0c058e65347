"""Where the table stands in a grid: its periods, its names, and the titles and notes around them."""

import re
from collections.abc import Sequence
from itertools import pairwise

from attrs import frozen

from framework.data.grid import Cell, Grid, as_text
from framework.data.labels import Label, is_heading, is_part, part_of_year, read_label, spell_out
from framework.data.numbers import is_gap, looks_numeric
from framework.data.text import fold
from framework.errors import DataError, nearest

_NOT_DATA = re.compile(
    r"\b(totals?|sum|summe|average|avg|mean|median|std|min|max|base|weights?|codes?|units?|scale|notes?|sources?"
    r"|جمع|مجموع|میانگین|متوسط|المجموع|پایه|ضریب|واحد|ماخذ|منبع)\b"
)
_UNIT = re.compile(r"[(\[].*|-|.*(%|\b(units?|percent|index|[mb]illions?|bn|rials?|usd|درصد|ریال|میلیارد|واحد)\b).*")


class NoTable(DataError):
    """The grid holds no series at all, as a sheet of notes does."""


@frozen
class Axis:
    """The periods of a table whose time runs down."""

    columns: tuple[int, ...]  # the column of the labels, then that of their quarters or months; none if undated
    labels: dict[int, Label]  # by row
    merit: int = 0


@frozen
class Layout:
    grid: Grid  # turned, if time runs across in the file
    axis: Axis  # with the rows of data alone
    series: dict[str, int]  # columns by name

    def quote(self, row: int) -> str:
        return " with ".join(self.grid.quote(row, column) for column in self.axis.columns) or f"row {row + 1}"


def find_layout(grid: Grid, *, period: str | None, header: int | None, wanted: Sequence[str] | None) -> Layout:
    grid, axis = _find_axis(grid, period)
    others = [column for column in range(grid.width) if column not in axis.columns]
    numeric = {r for r, row in enumerate(grid.rows) if any(looks_numeric(row[column]) for column in others)}
    worded = {r for r, row in enumerate(grid.rows) if any(re.search(r"\d", as_text(row[c])) for c in others)}
    first = min(numeric & axis.labels.keys() or worded & axis.labels.keys(), default=None)
    if first is None:
        raise NoTable("There are periods, but no numbers beside them.")
    filled = [c for c in others if any(_holds_numbers(grid.rows[row][c]) for row in axis.labels if row >= first)]
    top = header - 1 if header else _find_header(grid, axis, first, filled)
    labels = {row: label for row, label in axis.labels.items() if row > top}
    if not labels:
        raise DataError(f"No periods follow header={header}.")
    names = _names(grid, axis, top, min(labels), filled)
    _check_lengths(grid, top, list(labels))
    series = _series(grid, top, list(labels), {column: names[column] for column in others}, wanted)
    _check_other_rows(grid, axis, top, list(series.values()))
    if {label.kind for label in labels.values()} != {"year"}:  # a bare year may head its quarters
        labels = {row: label for row, label in labels.items() if label.kind != "year" or row in worded}
    return Layout(grid, Axis(axis.columns, labels), series)


def _holds_numbers(cell: Cell) -> bool:
    """A number, perhaps with a unit or a fault that will be named later. Other text makes a column of notes."""
    return looks_numeric(cell) or re.match(r"([a-z]{3} |[-+(<>~≈$€£ ]*)[.,]?\d", fold(as_text(cell))) is not None


def _find_axis(grid: Grid, period: str | None) -> tuple[Grid, Axis]:
    """The column, or else the row, that reads best as periods."""
    found = [
        (turned, axis)
        for turned in (grid, grid.transposed())
        for column in range(turned.width)
        if (axis := _axis(turned, column, period))
    ]
    if found:
        return max(found, key=lambda pair: pair[1].merit)
    if period is not None:
        texts = [cell for row in grid.rows[:50] for cell in row if isinstance(cell, str) and not looks_numeric(cell)]
        known = any(fold(text) == fold(period) for text in texts)
        raise NoTable(f"No periods stand under the name {period!r}.{'' if known else nearest(period, texts)}")
    return grid, _undated(grid)


def _axis(grid: Grid, column: int, period: str | None) -> Axis | None:
    cells = [as_text(cell) for cell in grid.column(column)]
    words = [cell for cell in cells[:100] if cell and not looks_numeric(cell)]
    if period is not None and fold(period) not in map(fold, words):
        return None
    named = period is not None or any(map(is_heading, words))
    if not named and column and len(cells) > 100 and not any(map(read_label, cells[:100])):
        return None
    found = [read_label(cell) for cell in cells]
    written = sum(label is not None and not looks_numeric(cell) for cell, label in zip(cells, found, strict=True))
    corner = column == 0 and not grid.turned and words in ([], ["t"]) and not looks_numeric(cells[0])
    if (named or corner) and 2 * written <= sum(map(looks_numeric, cells)):
        found = spell_out(cells) or found
    labels = {row: label for row, label in enumerate(found) if label}
    years = [label.year for label in labels.values()]
    regular = sum(abs(after - before) <= 1 for before, after in pairwise(years))
    moving = len(set(labels.values())) > 1 or any(map(is_part, words))
    if not labels or (len(labels) < sum(map(looks_numeric, cells)) / 2):
        return None
    if not (written or (2 * regular >= len(years) and (named or moving)) or (named and len(years) <= 2)):
        # Numbers that could be years, but do not follow each other, are data unless their name says otherwise.
        alone = period is not None or any(is_heading(word) and word.isalpha() for word in words)
        if not alone or next(iter(labels.values())).kind == "count":
            return Axis((column,), labels) if alone and years == sorted(years) and not grid.turned else None
    axis = _with_parts(grid, column, cells, labels)
    counted = next(iter(labels.values())).kind == "count"
    # A single date may be that of a download.
    merit = 1 if counted or len(axis.labels) == 1 else len(axis.labels) * (3 if named else 2 if written else 1)
    return None if counted and grid.turned and not named else Axis(axis.columns, axis.labels, merit)


def _with_parts(grid: Grid, column: int, cells: list[str], labels: dict[int, Label]) -> Axis:
    """Join years to quarters or months that stand beside or below them. A year holds until the next one."""
    start = min(labels)
    years: dict[int, int] = {}
    for row in range(start, len(cells)):
        years[row] = labels[row].year if row in labels else years[row - 1]
    if all(label.kind == "year" for label in labels.values()):
        repeats = len(set(years.values())) < max(labels) - start + 1
        for other in sorted(set(range(grid.width)) - {column}, key=lambda other: abs(other - column))[:4]:
            texts = [as_text(cell) for cell in grid.column(other)]
            prefix = "m" if any(fold(text) in ("month", "ماه") for text in texts[:start]) else ""
            parts = {
                row: part
                for row, year in years.items()
                if (row in labels or not cells[row]) and texts[row]
                if (part := part_of_year(prefix * texts[row].isdecimal() + texts[row].removesuffix(".0"), year))
            }
            in_words = any(part.kind != "part" for part in parts.values())
            headed = any(is_heading(text) or fold(text) in ("q", "m") for text in texts[:start]) or not any(
                texts[:start]
            )
            filled = sum(bool(texts[row]) for row in years if row <= max(labels))
            several = len(parts) > len({part.year for part in parts.values()})
            if several and 2 * len(parts) > filled and (in_words or (repeats and headed)):
                return Axis((column, other), {row: v for row, v in labels.items() if not texts[row]} | parts)
    below = {row: part for row in years if row not in labels and (part := part_of_year(cells[row], years[row]))}
    # A lone small number under the table is a footnote's.
    below = {row: part for row, part in below.items() if part.kind != "part" or row - 1 in below or row + 1 in below}
    return Axis((column,), dict(sorted((labels | below).items())))


def _undated(grid: Grid) -> Axis:
    """A block of numbers under their names, as Dynare reads it: the rows are periods 1, 2, 3."""
    rows = [r for r, row in enumerate(grid.rows) if any(map(looks_numeric, row))]
    if not rows:
        raise NoTable("There are no rows of numbers. Fields must be parted by commas, semicolons or tabs.")
    for row in range(rows[0], rows[-1] + 1):
        if not any(cell != "" for cell in grid.rows[row]):
            raise NoTable(f"No column holds periods, so the empty row {row + 1} may be a gap or nothing. Add periods.")
        for column, cell in enumerate(grid.rows[row]):
            above = [fold(as_text(line[column])) for line in grid.rows[: rows[0]]]
            if not (looks_numeric(cell) or is_gap(cell)) or any(is_heading(x) and x.isalpha() for x in above):
                raise NoTable(
                    f"No column holds periods such as 1990, 1990Q1 or 1990-01-31; {grid.quote(row, column)} is not one."
                )
    return Axis((), {row: Label("count", row - rows[0] + 1) for row in range(rows[0], rows[-1] + 1)})


def _texts(grid: Grid, row: int, columns: Sequence[int]) -> list[str]:
    return [as_text(grid.rows[row][column]) for column in columns]


def _complete(names: list[str]) -> bool:
    return all(names) and len(set(names)) == len(names)


def _find_header(grid: Grid, axis: Axis, first: int, filled: list[int]) -> int:
    """Among the rows above the data, the names are not a title, a row of groups or a row of units."""

    def merit(row: int) -> tuple[bool, ...]:
        names, corner = _texts(grid, row, filled), _texts(grid, row, axis.columns)
        units = all(_UNIT.fullmatch(fold(text)) for text in names + corner if text)
        return any(map(is_heading, corner)) and all(names), not units, _complete(names), all(names), any(corner)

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
    labels = [read_label(as_text(cell)) for cell in cells]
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
    blank = next((row for row in range(last + 1, len(grid.rows)) if not any(grid.rows[row])), len(grid.rows))
    names = _texts(grid, top, columns)
    for row in range(top + 1, len(grid.rows)):
        if row in axis.labels or not axis.columns:
            continue
        label = fold(" ".join(_texts(grid, row, axis.columns)))
        cells = _texts(grid, row, columns)
        inside = first < row < last
        note = _NOT_DATA.search(label) or (row > blank and label and not re.search(r"\d", label) and not is_part(label))
        if any(map(looks_numeric, cells)) and not note:
            where = " with ".join(grid.quote(row, column) for column in axis.columns)
            raise DataError(f"{where} is not a period such as 1990, 1990Q1 or 1990-01-31, but has numbers beside it.")
        if inside and len(cells) > 1 and _complete(cells) and cells != names and not any(map(looks_numeric, cells)):
            raise DataError(f"A second table seems to start at {grid.quote(row, columns[0])}. Keep one to a sheet.")
