"""A rectangle of cells, which is what every format of table is first read as."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping, Sequence

from attrs import evolve, frozen

from framework.data.text import tidy
from framework.errors import DataError, listing, nearest

MAX_BYTES = 50_000_000
MAX_CELLS = 2_000_000
TOO_MANY = f"The table has more than {MAX_CELLS:,} cells. Save the series that you need in a smaller file."
EPOCH_1900, EPOCH_1904 = datetime.date(1899, 12, 30), datetime.date(1904, 1, 1)  # day 0 of a workbook's dates

Cell = str | float  # a workbook's numbers stay numbers; an empty cell is ""


@frozen
class Grid:
    """A rectangle of cells that can say where each one stands in the file."""

    rows: Sequence[Sequence[Cell]]
    sheet: str | None = None
    separator: str | None = None
    lengths: Sequence[int] | None = None  # fields on each line of a text file, before padding
    turned: bool = False
    epoch: datetime.date = EPOCH_1900
    origins: Mapping[tuple[int, int], tuple[int, int]] | None = None  # where each cell stood before a pivot

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    def column(self, index: int) -> list[Cell]:
        return [row[index] for row in self.rows]

    def transposed(self) -> Grid:
        return evolve(self, rows=list(zip(*self.rows, strict=True)), turned=not self.turned)

    def place(self, row: int, column: int) -> str:
        """The cell's address as a spreadsheet shows it."""
        if self.origins:
            row, column = self.origins.get((row, column), (row, column))
        if self.turned:
            row, column = column, row
        letters = ""
        while column >= 0:
            column, letter = divmod(column, 26)
            letters, column = chr(ord("A") + letter) + letters, column - 1
        return f"cell {letters}{row + 1}"

    def quote(self, row: int, column: int) -> str:
        """The cell's content and address, for a message."""
        text = as_text(self.rows[row][column])
        return f"{text[:40] + '…' * (len(text) > 40)!r} in {self.place(row, column)}"


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def rectangle(rows: list[list[Cell]]) -> list[list[Cell]]:
    width = max(map(len, rows), default=0)
    if width * len(rows) > MAX_CELLS:
        raise DataError(TOO_MANY)
    return [row + [""] * (width - len(row)) for row in rows]


def cell_range(written: str) -> tuple[slice, slice]:
    """The rows and columns of a range such as A3:I257 or A:C. An empty text is the whole sheet."""
    if not written:
        return slice(None), slice(None)
    if not (
        found := re.fullmatch(r"([A-Z]{1,3})([0-9]{0,7}):([A-Z]{1,3})([0-9]{0,7})", written.upper().replace(" ", ""))
    ):
        raise DataError(f"A range of cells reads like B2:D200, not {written[:40]!r}.")
    left, right = (sum(26**n * (ord(x) - 64) for n, x in enumerate(reversed(found[i]))) for i in (1, 3))
    return slice(max(int(found[2] or 1) - 1, 0), int(found[4] or MAX_CELLS)), slice(left - 1, right)


def choose_sheets(visible: Mapping[str, bool], wanted: str | int | None) -> list[str]:
    """The names of the sheets to look at. `visible` says of each sheet whether it is shown."""
    names = list(visible)
    if wanted is None:
        return [name for name in names if visible[name]] or names
    if isinstance(wanted, int) and 0 <= wanted < len(names):
        return [names[wanted]]
    if matches := [name for name in names if tidy(name) == tidy(str(wanted))]:
        return matches[:1]
    raise DataError(f"There is no sheet {wanted!r}, only {listing(map(repr, names))}.{nearest(wanted, names)}")
