"""One self-contained HTML page, with its tables as CSV files and its figures as SVG and PDF."""

import math
import os
import re
from base64 import b64encode
from collections.abc import Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from framework.report.figures import rendered
from framework.report.folder import write_together
from framework.report.frames import with_light_frames
from framework.report.mathml import font_for
from framework.report.text import cells, csv_file, is_number, printable, shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame, Series

MAX_ROWS, MAX_COLUMNS = 400, 40  # shown of one table; its CSV file has them all
LETTERS = 112  # across the page, in a table
VERDICTS = {"agrees": "good", "sign agrees": "partly", "differs": "bad"}


class Page:
    """A report in the making. Text is escaped, unless it is `Markup`. Nothing is written before `write`."""

    def __init__(self, title: str, subtitle: str = "") -> None:
        self.title, self.subtitle = title, subtitle
        self.files: dict[str, bytes] = {}
        self._parts: list[Markup] = []
        self._sections: list[str] = []
        self._counts = {"Table": 0, "Figure": 0}

    def section(self, title: str) -> None:
        self._sections.append(title)
        self.add("section", title=title, number=len(self._sections))

    def text(self, text: str) -> None:
        """Paragraphs, parted by blank lines."""
        self.add("text", text=text)

    def note(self, text: str, items: Sequence[str] = ()) -> None:
        """A boxed remark that the reader must not miss."""
        self.add("note", text=text, items=items)

    def csv(self, name: str, table: "DataFrame | Series") -> str:
        """Add tables/NAME.csv without showing it, and return its path in the folder."""
        path = self._free("tables", name, ".csv")
        self.files[path] = csv_file(table)
        return path

    def table(
        self, name: str, table: "DataFrame | Series", *, title: str = "", caption: str = "", folded: bool = False
    ) -> None:
        """Show a table and add its CSV file. A `folded` one opens on a click."""
        self.rows(*cells(table), title=title, caption=caption, folded=folded, file=self.csv(name, table))

    def rows(
        self,
        header: Sequence[str],
        rows: Sequence[Sequence[Any] | str],
        *,
        title: str = "",
        caption: str = "",
        folded: bool = False,
        file: str = "",
        decimals: int | None = None,
    ) -> None:
        """Show a table that is given by cells. A row that is only text heads a group.

        Numbers have four significant digits, unless `decimals` is given.
        """
        if len(rows) > MAX_ROWS or len(header) > MAX_COLUMNS:
            caption += f" At most {MAX_ROWS} rows and {MAX_COLUMNS} columns are shown; the CSV file has them all."
        header = header[:MAX_COLUMNS]
        rows = [row if isinstance(row, str) else row[:MAX_COLUMNS] for row in rows[:MAX_ROWS]]
        plain = [row for row in rows if not isinstance(row, str)]
        numeric = [
            any(is_number(row[n]) for row in plain) and all(is_number(row[n]) or not shown(row[n]) for row in plain)
            for n in range(len(header))
        ]
        heads = [(breakable(name, 8), "number" * right) for name, right in zip(header, numeric, strict=True)]
        cell = partial(_cell, decimals=decimals)
        body = [row if isinstance(row, str) else list(map(cell, row, header, numeric)) for row in rows]
        self.add(
            "table",
            parts=[
                ([heads[n] for n in part], [row if isinstance(row, str) else [row[n] for n in part] for row in body])
                for part in _across([heads, *(row for row in body if not isinstance(row, str))], numeric)
            ],
            label=self._label("Table", title),
            caption=caption,
            folded=folded,
            file=file,
        )

    def figure(self, name: str, figure: "Figure", *, title: str = "", caption: str = "") -> None:
        """Show a finished figure and add figures/NAME.svg and .pdf."""
        path = self._free("figures", name, ".svg").removesuffix(".svg")
        figure = with_light_frames(figure)
        self.files |= {f"{path}.{kind}": rendered(figure, kind) for kind in ("svg", "pdf")}
        data, width = b64encode(self.files[path + ".svg"]).decode(), round(125 * figure.get_size_inches()[0])
        self.add("figure", data=data, width=width, label=self._label("Figure", title), caption=caption, file=path)

    def add(self, part: str, /, **values: Any) -> None:
        """Add one of the macros of templates/parts.html."""
        self._parts.append(getattr(_templates().get_template("parts.html").module, part)(**values))

    def html(self) -> str:
        body = Markup("\n").join(self._parts)
        values = {"title": self.title, "subtitle": self.subtitle, "sections": self._sections}
        return printable(_templates().get_template("page.html").render(body=body, font=font_for(body), **values))

    def write(self, out: str | os.PathLike[str], name: str = "report.html") -> Path:
        """Write the page and its files into the folder `out`, all or nothing, and return the page's path."""
        write_together(out, {**self.files, name: self.html().encode()}, Path(name).stem)
        return Path(out) / name

    def _label(self, kind: str, title: str) -> Mapping[str, str]:
        self._counts[kind] += bool(title)
        return {"number": f"{kind} {self._counts[kind]}." if title else "", "title": title}

    def _free(self, folder: str, name: str, suffix: str) -> str:
        """A path that any file system takes, and that no other file of the page has."""
        stem = re.sub("[^a-z0-9]+", "_", name.lower()).strip("_")[:60] or folder.removesuffix("s")
        candidates = (f"{folder}/{stem}{f'_{n}' if n > 1 else ''}{suffix}" for n in range(1, len(self.files) + 2))
        return next(path for path in candidates if path not in self.files)


@cache
def _templates() -> Environment:
    loader = PackageLoader("framework.report")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)


def breakable(text: str, longest: int = 20) -> Markup:
    """Text whose long words may break, after an underscore if they have one, so that a table fits the page."""
    words = (re.findall(r"[^_/*]{0,24}[_/*]|[^_/*]{1,24}", w) if len(w) > longest else [w] for w in text.split(" "))
    return Markup(" ").join(map(Markup("<wbr>").join, words))


def _across(rows: Sequence[Sequence[tuple[str, str]]], numeric: Sequence[bool]) -> list[list[int]]:
    """The columns of a table in parts that each fit the page. Every part repeats the leading columns of text."""
    widths = [
        2 + max(len(word) for text, _ in column for word in re.split("<wbr>| ", re.sub("<math.*</math>", "", text)))
        for column in zip(*rows, strict=True)
    ]
    lead = list(range(min(numeric.index(True) or 1, 2) if True in numeric else len(numeric)))
    room, rest = LETTERS - sum(widths[n] for n in lead), range(len(lead), len(widths))
    total = sum(widths[n] for n in rest)
    count = math.ceil(total / max(room, 20)) if sum(numeric) > 4 else 1
    return [lead + part.tolist() for part in np.array_split(np.array(rest, dtype=int), max(min(count, len(rest)), 1))]


def _cell(value: Any, column: str, numeric: bool, decimals: int | None) -> tuple[str, str]:
    """A cell's text and its class."""
    if isinstance(value, Markup):
        return value, ""
    text = shown(value)
    if numeric:
        if decimals is not None and isinstance(value, float) and abs(value) < 1e9:
            text = f"{value:z.{decimals}f}"
        return text.replace("-", "−"), "number"
    judged = column.lower() == "verdict"
    return breakable(text), next((kind for start, kind in VERDICTS.items() if judged and text.startswith(start)), "")
