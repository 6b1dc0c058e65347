"""From the bytes of a file to grids of cells: encodings, separators and workbooks."""

from __future__ import annotations

import codecs
import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from framework.data.text import tidy
from framework.errors import DataError, listing, nearest
from framework.numbers import is_number

MAX_BYTES = 50_000_000
MAX_CELLS = 2_000_000

Cell = str | float  # a workbook's numbers stay numbers; an empty cell is ""

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEPARATORS = "\t;؛|,،"  # a comma may be part of a number, so it comes after the others
_TOO_MANY = f"The table has more than {MAX_CELLS:,} cells. Save the series that you need in a smaller file."


@frozen
class Grid:
    """A rectangle of cells that can say where each one stands in the file."""

    rows: Sequence[Sequence[Cell]]
    sheet: str | None = None
    separator: str | None = None
    lengths: Sequence[int] | None = None  # fields on each line of a text file, before padding
    turned: bool = False

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    def column(self, index: int) -> list[Cell]:
        return [row[index] for row in self.rows]

    def transposed(self) -> Grid:
        return evolve(self, rows=list(zip(*self.rows, strict=True)), turned=not self.turned)

    def place(self, row: int, column: int) -> str:
        """The cell's address as a spreadsheet shows it."""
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


def read_grids(path: Path, *, sheet: str | int | None, encoding: str | None, separator: str | None) -> list[Grid]:
    """A workbook's sheets, or a text file split at each separator that it may use, the likeliest first."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise DataError(f"The file cannot be opened: {error.strerror}.") from error
    if len(content) > MAX_BYTES:
        raise DataError(f"The file is larger than {MAX_BYTES // 10**6} MB. Save the series you need in a smaller one.")
    if content.startswith(b"PK\x03\x04"):
        return _sheets(content, sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError("This is an old .xls workbook, or one with a password. Save it as plain .xlsx or CSV.")
    if content.startswith(b"MATLAB"):
        raise DataError("This is a MAT-file. Save its series as the columns of a CSV file, under their names.")
    if sheet is not None:
        raise DataError("This is a text file, which has no sheets. Leave out `sheet`.")
    return _splits(_decode(content, encoding), separator)


def _rectangle(rows: list[list[Cell]]) -> list[list[Cell]]:
    width = max(map(len, rows), default=0)
    if width * len(rows) > MAX_CELLS:
        raise DataError(_TOO_MANY)
    return [row + [""] * (width - len(row)) for row in rows]


def _decode(content: bytes, encoding: str | None) -> str:
    encoding = encoding or _encoding(content)
    try:
        text = content.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
    except LookupError as error:
        raise DataError(f"There is no text encoding named {encoding!r}. Try 'cp1256' or 'cp1252'.") from error
    except UnicodeError as error:
        line = content[: getattr(error, "start", 0)].count(b"\n") + 1
        raise DataError(f"Line {line} is not {encoding} text. Repair it, or give the right `encoding`.") from error
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise DataError(f"Line {line} holds a null character: this is not a CSV, TSV or xlsx file, or it is damaged.")
    return text


def _encoding(content: bytes) -> str:
    """The encoding that a file marks or shows. Digits are the same in the two code pages; only words differ."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    if content.count(0) > len(content) / 8:
        return "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    foreign = re.sub(r"[\x00-\x7f]+", "", content.decode(errors="replace"))
    if 2 * foreign.count("\ufffd") <= len(foreign):
        return "utf-8"
    # Western words have an accent here and there, whereas Persian and Arabic words have no ASCII letter at all.
    words = re.findall(rb"(?<![A-Za-z\xc0-\xff])[\xc0-\xd6\xd8-\xff]{2,}(?![A-Za-z\xc0-\xff])", content)
    if not words:
        return "cp1252"
    if any(re.search("[à-ü]", word.decode("cp1256")) for word in words):
        raise DataError("The text is not Unicode, Windows-1252 or Windows-1256. Name its code page: encoding='cp1251'.")
    return "cp1256"


def _splits(text: str, separator: str | None) -> list[Grid]:
    if not text.strip():
        raise DataError("The file is empty.")
    if declared := re.match(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() :]
    if separator is not None:
        return [_split(text, separator)]
    lines = [line for line in re.sub(r'"[^"]*"', "0", text).splitlines() if re.search(r"\d", line)]
    counts = {mark: sum(mark in line for line in lines) for mark in _SEPARATORS}
    likely = [mark for mark, count in counts.items() if count and 2 * count >= max(counts.values())]
    return [_split(text, mark) for mark in likely or ","]


def _split(text: str, separator: str) -> Grid:
    # A last line of our own shows whether a quotation mark was left open.
    reader = csv.reader(io.StringIO(text + "\n.", newline=""), delimiter=separator, skipinitialspace=True)
    rows: list[list[Cell]] = []
    cells = 0
    try:
        for row in reader:
            if (cells := cells + len(row) + 1) > MAX_CELLS:
                raise DataError(_TOO_MANY)
            rows.append([tidy(cell) for cell in row])
    except csv.Error as error:
        raise DataError(f"Row {len(rows) + 1} cannot be split ({error}). Is a quotation mark left open?") from error
    if rows.pop() != ["."]:
        raise DataError(f"A quotation mark in row {len(rows) + 1} is never closed.")
    return Grid(_rectangle(rows), separator=separator, lengths=[len(row) for row in rows])


def _sheets(content: bytes, wanted: str | int | None) -> list[Grid]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 4 * MAX_BYTES:
                raise DataError(_TOO_MANY)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            values, formulas = (load_workbook(io.BytesIO(content), read_only=True, data_only=v) for v in (True, False))
            names = _choose_sheets(values.worksheets, wanted)
            return [Grid(_rectangle(list(_sheet_rows(values[n], formulas[n]))), sheet=n) for n in names]
    except DataError:
        raise
    except Exception as error:  # a damaged workbook fails in as many ways as it has parts
        raise DataError(f"This is not an xlsx workbook, or it is damaged ({error}). Save it as xlsx or CSV.") from error


def _choose_sheets(sheets: Sequence[Any], wanted: str | int | None) -> list[str]:
    names = [sheet.title for sheet in sheets]
    if wanted is None:
        return [sheet.title for sheet in sheets if sheet.sheet_state == "visible"] or names
    if isinstance(wanted, int) and 0 <= wanted < len(names):
        return [names[wanted]]
    if matches := [name for name in names if tidy(name) == tidy(str(wanted))]:
        return matches[:1]
    raise DataError(f"There is no sheet {wanted!r}, only {listing(map(repr, names))}.{nearest(wanted, names)}")


def _sheet_rows(values: Any, formulas: Any) -> Iterable[list[Cell]]:
    values.reset_dimensions()  # some programs record a wrong extent
    formulas.reset_dimensions()
    cells = 0
    for row, written in zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        if (cells := cells + len(row) + 1) > MAX_CELLS:
            raise DataError(_TOO_MANY)
        for cell, formula in zip(row, written, strict=True):
            if cell.value is None and formula is not None and cell.data_type == "n":
                raise DataError(
                    f"The formula in cell {cell.coordinate} of sheet {values.title!r} has no stored result. "
                    "Open the workbook in a spreadsheet program and save it."
                )
        found = [_sheet_cell(cell.value) for cell in row]
        while found and found[-1] == "":
            found.pop()
        yield found


def _sheet_cell(value: object) -> Cell:
    if is_number(value):
        return float(value)
    if isinstance(value, datetime.timedelta):  # what a spreadsheet makes of a typed 1990:1
        return "{}:{}".format(*divmod(round(value.total_seconds() / 60), 60))
    return "" if value is None else tidy(str(value))
