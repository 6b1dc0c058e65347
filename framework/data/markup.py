"""Tables in web pages and in Excel's XML of 2003, which many sites offer under the name .xls."""

import codecs
import datetime
import email
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from html.parser import HTMLParser

from attrs import Factory, define

from framework.data.encodings import decode
from framework.data.grid import EPOCH_1900, EPOCH_1904, MAX_CELLS, TOO_MANY, Cell, Grid, choose_sheets, rectangle
from framework.data.text import tidy
from framework.data.workbooks import as_cell, trimmed
from framework.errors import DataError

_TAGS = rb"html|head|meta|body|table|div|style|form|span|workbook|link|title|script|center|font|br|p|h\d|b"
_OPENING = re.compile(rb"[\s\xef\xbb\xbf\xff\xfe]*+(?:<[!?]|<(?:%b)[\s>/]|mime-version:)" % _TAGS, re.IGNORECASE)
_CHARSET = re.compile(rb"""<(?:meta|\?xml)[^>]{0,200}?(?:charset|encoding)=["']?([\w-]+)""", re.IGNORECASE)


def is_markup(content: bytes) -> bool:
    return _OPENING.match(content[:2000].replace(b"\0", b"")) is not None


def markup_sheets(content: bytes, wanted: str | int | None, encoding: str | None) -> list[Grid]:
    """Each table is a sheet: a worksheet under its own name, and any other as "table 1", "table 2"."""
    if content.lstrip(codecs.BOM_UTF8 + b" \r\n")[:4].lower() == b"mime":  # a web archive
        parts = email.message_from_bytes(content.lstrip(codecs.BOM_UTF8 + b" \r\n")).walk()
        pages = [part.get_payload(decode=True) for part in parts if part.get_content_type() == "text/html"]
        content = b"".join(page for page in pages if isinstance(page, bytes))
    reader = _Reader()
    try:
        reader.feed(decode(content, encoding or _declared(content)))
        reader.close()
    except AssertionError as error:
        raise DataError(f"This HTML is damaged ({error}). Save its table as xlsx or CSV.") from error
    if reader.open:
        raise DataError("This HTML or XML ends inside a table, so the download may be cut short. Fetch it again.")
    tables = {table.name: [trimmed(row) for row in table.rows] for table in reader.tables if any(map(any, table.rows))}
    if not tables:
        raise DataError("This is a web page (HTML) or XML with no table in it. Download the data as xlsx or CSV.")
    names = choose_sheets(dict.fromkeys(tables, True), wanted)
    return [Grid(rectangle(tables[name]), sheet=name, epoch=reader.epoch) for name in names]


def _declared(content: bytes) -> str | None:
    """The code page that the text names, unless it is plainly Unicode: servers often name the wrong one."""
    with suppress(UnicodeError):
        content.decode()
        return None
    found = _CHARSET.search(content[:5000])
    return found[1].decode() if found and not found[1].lower().startswith(b"utf") else None


@define
class _Table:
    name: str
    rows: list[list[Cell]] = Factory(list)
    covered: dict[int, int] = Factory(dict)  # for each column, the first row that a merged cell leaves free
    cell: dict[str, str] | None = None  # the attributes of the open cell
    pieces: list[str] = Factory(list)


class _Reader(HTMLParser):
    """A merged cell stands in its first place, as in a workbook. End tags of rows and cells may be left out."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        self.epoch, self.sheet, self.hidden, self.size = EPOCH_1900, "", False, 0
        self.formats: dict[str, str] = {}  # of each style

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = tag.rpartition(":")[2], {name.rpartition(":")[2]: value or "" for name, value in attrs}
        table = self.open[-1] if self.open else None
        if tag == "table":
            self.tables.append(_Table(self.sheet or f"table {len(self.tables) + 1}"))
            self.open.append(self.tables[-1])
        elif tag == "worksheet":
            self.sheet = given.get("name", "")
        elif tag == "date1904":
            self.epoch = EPOCH_1904
        elif tag == "style" and "id" in given and "type" not in given:  # Excel's, which holds tags
            self.formats[given["id"]] = ""
        elif tag in ("script", "style", "comment"):
            self.hidden = True
        elif table and tag in ("tr", "row", "td", "th", "cell"):
            self._close_cell(table)
            if tag in ("tr", "row") or not table.rows:
                table.rows += [[] for _ in range(self._grow(max(_count(given, "index") - len(table.rows), 1)))]
            table.cell = None if tag in ("tr", "row") else given
        elif table and table.cell is not None:
            table.cell |= given if tag == "data" else {}
            table.pieces.append({"br": " ", "p": " ", "div": " ", "sup": " ["}.get(tag, ""))

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        self.hidden &= tag not in ("script", "style", "comment")
        if self.open and tag == "sup":  # a footnote's mark must not join a number
            self.open[-1].pieces.append("]")
        elif self.open and tag in ("table", "tr", "row", "td", "th", "cell"):
            self._close_cell(self.open.pop() if tag == "table" else self.open[-1])

    def handle_data(self, data: str) -> None:
        if self.formats and (style := re.search(r'NumberFormat[^>]{0,40}Format="([^"]*)"', data[:5000])):
            self.formats[next(reversed(self.formats))] = style[1]
        elif self.open and self.open[-1].cell is not None and not self.hidden:
            self.open[-1].pieces.append(data)

    def _grow(self, cells: int) -> int:
        self.size += cells
        if self.size > MAX_CELLS:
            raise DataError(TOO_MANY)
        return cells

    def _close_cell(self, table: _Table) -> None:
        given, text = table.cell, tidy("".join(table.pieces))
        table.cell, table.pieces = None, []
        if given is None:
            return
        row, number = table.rows[-1], len(table.rows) - 1
        while table.covered.get(len(row), 0) > number or len(row) + 1 < _count(given, "index"):
            row += [""] * self._grow(1)
        width = self._grow(max(_count(given, "colspan"), _count(given, "mergeacross") + 1))
        if (height := max(_count(given, "rowspan"), _count(given, "mergedown") + 1)) > 1:
            table.covered |= dict.fromkeys(range(len(row), len(row) + width), number + height)
        row += [self._value(text, given), *[""] * (width - 1)]

    def _value(self, text: str, given: Mapping[str, str]) -> Cell:
        """Excel keeps the exact number beside the one that it shows."""
        with suppress(ValueError):
            if given.get("type") == "DateTime":
                return as_cell(datetime.datetime.fromisoformat(text), self.formats.get(given.get("styleid", ""), ""))
            exact = given.get("type") == "Number" or (given.get("num") and not re.search(r"\d[-/]\w|[a-z]{3}", text))
            if exact and math.isfinite(number := float(given.get("num") or text)):
                return number
        return text


def _count(attributes: Mapping[str, str], name: str) -> int:
    text = attributes.get(name, "").strip()
    return int(text[:9]) if text.isdecimal() else 0
