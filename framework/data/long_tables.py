"""Long tables, as SDMX writes them, have a row for each series and period. Here each series gets a column."""

import re
import unicodedata

from attrs import evolve

from framework.data.axis import Axis
from framework.data.grid import MAX_CELLS, TOO_MANY, Cell, Grid, as_text
from framework.data.labels import Label, is_heading, is_part, read_label
from framework.data.numbers import is_gap, looks_numeric
from framework.data.text import fold
from framework.errors import DataError

# Names of columns, in lower case and with spaces between their words.
_OBSERVATION = re.compile(r"obs(ervation)? ?value( .*)?|v4 \d")
_VALUE = re.compile(r"values?|valeur|valor|wert|amount|data value|مقدار|ارزش")
_ATTRIBUTE = re.compile(
    r".*\b(status|flags?|conf|notes?|footnotes?|comments?|remarks?|sources?|updated?|decimals|freq|frequency|symbol"
    r"|time format|realtime|coll|collection|pre break|ملاحظات|توضیحات|وضعیت|منبع|تواتر)\b.*|obs .*"
)
_DIMENSION = re.compile(
    r"(.* )?(series|variables?|indicators?|items?|subjects?|measures?|concept|country|geo|area|location|region|province"
    r"|industry|codes?|id|key|ticker|iso\d?|mult|متغیر|شاخص|سری|کشور|استان|کد)( name| label)?"
)


def pivoted(grid: Grid, axis: Axis, top: int, names: list[str]) -> tuple[Grid, Axis, list[int]] | None:
    """If the table is long: a grid with the names in row 0, its periods, and the columns that held the numbers.

    The *keys* are the columns that say which series a row belongs to. Any column of words may be one if the periods
    repeat or the numbers are just called "value". Otherwise its name must say so, for it may only hold remarks.
    """
    words = [" ".join(re.findall(r"[^\W_]+", fold(name))) for name in names]
    rows = list(axis.labels)
    cells = {c: [grid.rows[row][c] for row in rows] for c in range(grid.width) if c not in axis.columns}
    given = {c: [cell for cell in dict.fromkeys(column) if not is_gap(cell)] for c, column in cells.items()}
    others = [c for c in cells if given[c] and not _tells_time(names[c], given[c])]
    observed = [c for c in others if _OBSERVATION.fullmatch(words[c])][:1]
    others = [c for c in others if not _ATTRIBUTE.fullmatch(words[c]) and c not in observed]
    numeric = [c for c in others if 2 * sum(map(looks_numeric, given[c])) > len(given[c])]
    repeats = len(set(axis.labels.values())) < len(rows)
    generic = bool(observed) or any(_VALUE.fullmatch(words[c]) for c in numeric)
    named = [c for c in others if _DIMENSION.fullmatch(words[c]) and (c not in numeric or repeats or generic)]
    values = observed or [c for c in numeric if c not in named]
    candidates = [c for c in others if c not in values and (c in named or repeats or generic)]
    if not (repeats or observed):  # remarks on some rows, or a label for each, tell no series apart
        candidates = [c for c in candidates if "" not in cells[c] and len(given[c]) < len(rows)]
    keys = _keys({c: cells[c] for c in sorted(candidates, key=lambda c: c in numeric)})
    if not axis.columns or not values or not (keys or observed):
        return None

    for column in keys:
        _check_spellings(grid, axis, column)
    places: dict[Label, int] = {}
    columns: dict[tuple[tuple[Cell, ...], int], int] = {}
    origins: dict[tuple[int, int], tuple[int, int]] = {}
    for row, label in axis.labels.items():
        place = places.setdefault(label, len(places) + 1)
        for number, column in enumerate(axis.columns):
            origins.setdefault((place, number), (row, column))
        for value in values:
            series = tuple(grid.rows[row][c] for c in keys), value
            column = columns.setdefault(series, len(columns) + len(axis.columns))
            origins.setdefault((0, column), (row, keys[0]) if keys else (top, value))
            if (earlier := origins.setdefault((place, column), (row, value))[0]) != row:
                both = " and ".join(grid.quote(each, axis.columns[0]) for each in (earlier, row))
                raise DataError(f"Periods appear twice in one series: {both}. Keep one row for each period.")
    if (len(places) + 1) * (width := len(columns) + len(axis.columns)) > MAX_CELLS:
        raise DataError(TOO_MANY)
    wide: list[list[Cell]] = [[""] * width for _ in range(len(places) + 1)]
    for (place, column), (row, source) in origins.items():
        wide[place][column] = grid.rows[row][source]
    for (key, value), column in columns.items():
        wide[0][column] = " ".join(filter(None, [*map(as_text, key), names[value] * (len(values) > 1 or not any(key))]))
    labels = {place: label for label, place in places.items()}
    return evolve(grid, rows=wide, lengths=None, origins=origins), Axis(tuple(range(len(axis.columns))), labels), values


def _check_spellings(grid: Grid, axis: Axis, column: int) -> None:
    """Keys that differ in case or a full stop, and never share a period, may be one series or two."""
    rows: dict[Cell, list[int]] = {}
    for row in axis.labels:
        rows.setdefault(grid.rows[row][column], []).append(row)
    firsts: dict[str, list[int]] = {}
    for cell, own in rows.items():
        other = firsts.setdefault(fold(unicodedata.normalize("NFKC", as_text(cell))).strip(". "), own)
        periods = [{axis.labels[row] for row in each} for each in (own, other)]
        if other is not own and (periods[0].isdisjoint(periods[1]) or min(len(own), len(other)) == 1):
            both = " and ".join(grid.quote(each[0], column) for each in (other, own))
            raise DataError(f"{both} are nearly alike. Spell them the same if they are one series, or else apart.")


def _tells_time(name: str, cells: list[Cell]) -> bool:
    """Whether a column repeats the periods in other words."""
    texts = [as_text(cell) for cell in cells[:200]]
    written = not any(map(looks_numeric, texts)) and all(map(read_label, texts))
    return written or (is_heading(name) and all(read_label(x) or is_part(x) or looks_numeric(x) for x in texts))


def _keys(candidates: dict[int, list[Cell]]) -> list[int]:
    """Those that tell more series apart than the ones before them. So a code is not followed by its label."""
    keys: list[int] = []
    groups: list[object] = []
    for column, cells in candidates.items():
        finer = list(zip(groups or [None] * len(cells), cells, strict=True))
        if len(set(finer)) > max(len(set(groups)), 1):
            keys, groups = [*keys, column], list(finer)
    return keys
