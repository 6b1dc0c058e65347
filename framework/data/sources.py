"""From the bytes of a file to grids of cells. The content tells the format, whatever the name says."""

import csv
import io
import re
from pathlib import Path

from framework.data.encodings import decode
from framework.data.grid import MAX_BYTES, MAX_CELLS, TOO_MANY, Cell, Grid, rectangle
from framework.data.markup import is_markup, markup_sheets
from framework.data.text import tidy
from framework.data.workbooks import xls_sheets, xlsx_sheets
from framework.errors import DataError

_SEPARATORS = "\t;؛|,،"  # a comma may be part of a number, so it comes after the others


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise DataError(f"The file cannot be opened: {error.strerror}.") from error
    if len(content) > MAX_BYTES:
        raise DataError(f"The file is larger than {MAX_BYTES // 10**6} MB. Save the series you need in a smaller one.")
    return content


def read_grids(
    content: bytes, *, sheet: str | int | None, encoding: str | None = None, separator: str | None = None
) -> list[Grid]:
    """A workbook's sheets, or a text file split at each separator that it may use, the likeliest first."""
    if content.startswith(b"PK\x03\x04"):
        return xlsx_sheets(content, sheet)
    if content.startswith((b"\xd0\xcf\x11\xe0", *(bytes([9, version, 6, 0]) for version in (2, 4)), b"\x09\0\x04\0")):
        return xls_sheets(content, sheet)
    if is_markup(content):
        return markup_sheets(content, sheet, encoding)
    if sheet is not None:
        raise DataError("This is a text file, which has no sheets. Leave out `sheet`.")
    return _splits(decode(content, encoding), separator)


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
                raise DataError(TOO_MANY)
            rows.append([tidy(cell) for cell in row])
    except csv.Error as error:
        raise DataError(f"Row {len(rows) + 1} cannot be split ({error}). Is a quotation mark left open?") from error
    if rows.pop() != ["."]:
        raise DataError(f"A quotation mark in row {len(rows) + 1} is never closed.")
    return Grid(rectangle(rows), separator=separator, lengths=[len(row) for row in rows])
