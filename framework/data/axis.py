"""Which column or row of a grid holds the periods."""

import re
from itertools import pairwise

from attrs import frozen

from framework.data.grid import Grid, as_text
from framework.data.labels import Label, is_heading, is_part, jalali_year, part_of_year, read_label, spell_out
from framework.data.numbers import is_gap, looks_numeric
from framework.data.text import fold
from framework.errors import DataError, nearest

_OTHER_DATES = re.compile(r"(next |last )?(release|updated?)( date)?|series (start|end)|estimates start after")
SEPARATORS = " Fields must be parted by commas, semicolons or tabs."


class NoTable(DataError):
    """The grid holds no series at all, as a sheet of notes does."""


@frozen
class Axis:
    """The periods of a table whose time runs down."""

    columns: tuple[int, ...]  # the column of the labels, then that of their quarters or months; none if undated
    labels: dict[int, Label]  # by row
    merit: int = 0


def find_axis(grid: Grid, period: str | None) -> tuple[Grid, Axis]:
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
    first = [as_text(row[column]) for row in grid.rows[: 40 if grid.turned else 100]]
    words = [cell for cell in first if cell and not looks_numeric(cell)]
    if period is not None and fold(period) not in map(fold, words):
        return None
    if period is None and any(_OTHER_DATES.fullmatch(fold(word)) for word in words[:1]):
        return None
    named = period is not None or any(map(is_heading, words))
    if not named and column and not any(map(read_label, first)):
        return None
    cells = [as_text(cell) for cell in grid.column(column)]
    found, numbers = [read_label(cell) for cell in cells], sum(map(looks_numeric, cells))
    written = sum(label is not None and not looks_numeric(cell) for cell, label in zip(cells, found, strict=True))
    corner = column == 0 and not grid.turned and words in ([], ["t"]) and not looks_numeric(cells[0])
    if (named or corner) and 2 * written <= numbers:
        found = _short_years(spell_out(cells, grid.epoch) or found, words)
    labels = {row: label for row, label in enumerate(found) if label}
    if not labels or 2 * len(labels) < numbers:
        return None
    counted = next(iter(labels.values())).kind == "count"
    # Plain numbers are data unless they follow each other, or their name says that they are years.
    if (counted or not (named or written)) and not _in_sequence(grid, column, labels, words):
        return None
    axis = _with_parts(grid, column, cells, labels)
    if all(label.short and label.kind == "year" for label in labels.values()):  # seasons beside them make them Jalali
        jalali = {row: Label("year", jalali_year(label.year % 100)) for row, label in labels.items()}
        axis = parted if (parted := _with_parts(grid, column, cells, jalali)).labels != jalali else axis
    # A single date may be that of a download.
    merit = 1 if counted or len(axis.labels) == 1 else len(axis.labels) * (3 if named else 2 if written else 1)
    return Axis(axis.columns, axis.labels, merit)


def _short_years(found: list[Label | None], words: list[str]) -> list[Label | None]:
    """Under the Persian word for year, 98, 99, 00 are no mere counts. Their calendar is settled later."""
    counts = [label.year for label in found if label and label.kind == "count"]
    if not counts or not 50 < max(counts) < 100 or counts[0] <= 1 or not any("سال" in word.split() for word in words):
        return found
    return [
        Label("year", x.year + (1900 if x.year > 45 else 2000), short=True) if x and x.kind == "count" else x
        for x in found
    ]


def _in_sequence(grid: Grid, column: int, labels: dict[int, Label], words: list[str]) -> bool:
    if grid.turned and any(all(grid.rows[row][before] != "" for row in labels) for before in range(column)):
        return False  # a row of years has no full row above it
    steps = [abs(after.year - before.year) for before, after in pairwise(labels.values())]
    moving = len(set(labels.values())) > 1 or any(is_heading(x) or (is_part(x) and not column) for x in words)
    return moving and 2 * sum(step <= 1 for step in steps) >= len(steps)


def _with_parts(grid: Grid, column: int, cells: list[str], labels: dict[int, Label]) -> Axis:
    """Join years to quarters or months that stand beside or below them. A year holds until the next one."""
    start = min(labels)
    years: dict[int, int] = {}
    for row in range(start, len(cells)):
        years[row] = labels[row].year if row in labels else years[row - 1]
    if all(label.kind == "year" and not label.short for label in labels.values()):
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
    if all(label.kind in ("date", "either") for label in labels.values()):
        return Axis((column,), labels)
    below = {row: part for row in years if row not in labels and (part := part_of_year(cells[row], years[row]))}
    # A lone small number under the table is a footnote's.
    below = {row: part for row, part in below.items() if part.kind != "part" or row - 1 in below or row + 1 in below}
    return Axis((column,), dict(sorted((labels | below).items())))


def _undated(grid: Grid) -> Axis:
    """A block of numbers under their names, as Dynare reads it: the rows are periods 1, 2, 3."""
    rows = [r for r, row in enumerate(grid.rows) if any(map(looks_numeric, row))]
    if not rows:
        raise NoTable("There are no rows of numbers." + SEPARATORS * (grid.separator is not None))
    # Rows of marked gaps, as growth rates begin with, are periods too.
    marked = {r for r, row in enumerate(grid.rows) if r and any(row) and all(map(is_gap, row))}
    while rows[0] - 1 in marked:
        rows.insert(0, rows[0] - 1)
    while rows[-1] + 1 in marked:
        rows.append(rows[-1] + 1)
    for row in range(rows[0], rows[-1] + 1):
        if not any(cell != "" for cell in grid.rows[row]):
            raise NoTable(f"No column holds periods, so the empty row {row + 1} may be a gap or nothing. Add periods.")
        for column, cell in enumerate(grid.rows[row]):
            above = [fold(as_text(line[column])) for line in grid.rows[: rows[0]]]
            if not (looks_numeric(cell) or is_gap(cell)) or any(map(is_heading, above)):
                raise NoTable(
                    f"No column holds periods such as 1990, 1990Q1 or 1990-01-31; {grid.quote(row, column)} is not one."
                )
    return Axis((), {row: Label("count", row - rows[0] + 1) for row in range(rows[0], rows[-1] + 1)})
