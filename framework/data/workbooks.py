"""The sheets of xlsx and binary xls workbooks. A date becomes text, in the calendar that its cell shows."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from framework.data.grid import (
    EPOCH_1900,
    EPOCH_1904,
    MAX_BYTES,
    MAX_CELLS,
    TOO_MANY,
    Cell,
    Grid,
    choose_sheets,
    rectangle,
)
from framework.data.text import tidy
from framework.errors import DataError
from framework.numbers import is_number

# A number format names the Persian calendar by the code 16, or 96 if dates are also typed in it.
_PERSIAN = re.compile(r"\[\$-(?:[a-z-]+,\w*[19]6|[\da-f]{0,2}[19]6[\da-f]{4})\]|\[~persian\]", re.IGNORECASE)


def xlsx_sheets(content: bytes, wanted: str | int | None) -> list[Grid]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 4 * MAX_BYTES:
                raise DataError(TOO_MANY)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            values, formulas = (load_workbook(io.BytesIO(content), read_only=True, data_only=v) for v in (True, False))
            names = choose_sheets({sheet.title: sheet.sheet_state == "visible" for sheet in values.worksheets}, wanted)
            epoch = values.epoch.date()
            return [Grid(rectangle(list(_xlsx_rows(values[n], formulas[n]))), sheet=n, epoch=epoch) for n in names]
    except DataError:
        raise
    except Exception as error:  # a damaged workbook fails in as many ways as it has parts
        raise DataError(f"This is not an xlsx workbook, or it is damaged ({error}). Save it as xlsx or CSV.") from error


def _xlsx_rows(values: Any, formulas: Any) -> Iterator[list[Cell]]:
    values.reset_dimensions()  # some programs record a wrong extent
    formulas.reset_dimensions()
    cells = 0
    for row, written in zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        if (cells := cells + len(row) + 1) > MAX_CELLS:
            raise DataError(TOO_MANY)
        for cell, formula in zip(row, written, strict=True):
            if cell.value is None and formula is not None and cell.data_type == "n":
                raise DataError(
                    f"The formula in cell {cell.coordinate} of sheet {values.title!r} has no stored result. "
                    "Open the workbook in a spreadsheet program and save it."
                )
        yield trimmed(as_cell(x.value, x.number_format if isinstance(x.value, datetime.date) else "") for x in row)


def xls_sheets(content: bytes, wanted: str | int | None) -> list[Grid]:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
        )
        sheets = {sheet.name: sheet for sheet in book.sheets()}
        names = choose_sheets({name: not sheet.visibility for name, sheet in sheets.items()}, wanted)
        if any(sheets[name].nrows * sheets[name].ncols > MAX_CELLS for name in names):
            raise DataError(TOO_MANY)
        rows = {name: [trimmed(_xls_cell(book, x) for x in row) for row in sheets[name].get_rows()] for name in names}
    except DataError:
        raise
    except Exception as error:
        raise DataError(
            f"This is not an xls workbook, or it is damaged or has a password ({error}). Save it as plain xlsx or CSV."
        ) from error
    return [
        Grid(rectangle(rows[name]), sheet=name, epoch=EPOCH_1904 if book.datemode else EPOCH_1900) for name in names
    ]


def _xls_cell(book: Any, cell: Any) -> Cell:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_000_000:
        form = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
        if "[h" in form.lower():
            return as_cell(datetime.timedelta(days=cell.value))
        return as_cell(xlrd.xldate_as_datetime(cell.value, book.datemode), form)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
    return as_cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)


def trimmed(cells: Iterable[Cell]) -> list[Cell]:
    row = list(cells)
    while row and row[-1] == "":
        row.pop()
    return row


def as_cell(value: object, number_format: str = "") -> Cell:
    if is_number(value):
        return float(value)
    if isinstance(value, datetime.timedelta):  # what a spreadsheet makes of a typed 1990:1
        return "{}:{}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, datetime.date) and _PERSIAN.search(number_format):
        import jdatetime

        day = jdatetime.date.fromgregorian(year=value.year, month=value.month, day=value.day)
        return f"{day.year}/{day.month}/{day.day}"
    return "" if value is None else tidy(str(value))
