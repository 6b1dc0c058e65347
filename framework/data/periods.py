"""From a column of labels to an index of consecutive periods.

Jalali periods keep their own numbers: 1400Q1 is the spring of 1400. A year before 1500 tells them from Gregorian ones.
"""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from typing import TYPE_CHECKING, TypeVar

from framework.data.calendars import as_jalali_dates
from framework.data.labels import FIRST_GREGORIAN, Label
from framework.errors import DataError, listing

if TYPE_CHECKING:
    import pandas as pd

Table = TypeVar("Table", "pd.Series", "pd.DataFrame")
Quote = Callable[[int], str]  # a row's label and its address, for messages

FREQUENCIES = {"annual": 1, "quarterly": 4, "monthly": 12}
MAX_PERIODS = 100_000
_PER_YEAR = {"count": 0, "year": 1, "quarter": 4, "month": 12}
_CODES = {1: "Y", 4: "Q", 12: "M"}


def periods_per_year(index: pd.Index) -> int | None:
    """1, 4 or 12 for an index of years, quarters or months, and None for any other."""
    import pandas as pd

    if not isinstance(index, pd.PeriodIndex) or index.freq.n != 1:
        return None
    return {"Y": 1, "Q": 4, "M": 12}.get(index.freqstr.partition("-")[0])


def is_jalali(index: pd.Index) -> bool:
    return bool(periods_per_year(index) and len(index) and index[0].year < FIRST_GREGORIAN)


def to_gregorian(table: Table) -> Table:
    """Relabel Jalali periods by the Gregorian ones that they overlap most: 1400 is 2021, and 1400Q1 is 2021Q2."""
    per_year = periods_per_year(table.index)
    if per_year is None:
        raise DataError("Only a table indexed by years, quarters or months has a calendar.")
    return table.set_axis(table.index + 621 * per_year + per_year // 4) if is_jalali(table.index) else table


def arrange(
    labels: dict[int, Label], quote: Quote, *, frequency: str | None, allow_skips: bool
) -> tuple[pd.Index, dict[int, int]]:
    """The index from the first period to the last, and the position in it of each row that is kept."""
    import pandas as pd

    _check_one_calendar(labels, quote)
    labels = _one_frequency(_settle_dates(_settle_parts(labels), quote), quote, frequency)
    per_year = _PER_YEAR[next(iter(labels.values())).kind]
    counts = {row: label.year * max(per_year, 1) + label.part - 1 for row, label in labels.items()}
    first, last = min(counts.values()), max(counts.values())
    if last - first >= MAX_PERIODS:
        ends = [quote(pick(counts, key=counts.__getitem__)) for pick in (min, max)]
        raise DataError(f"The periods run from {ends[0]} to {ends[1]}, which is more than {MAX_PERIODS:,}.")
    if per_year:
        ordinals = [count - 1970 * per_year for count in range(first, last + 1)]
        index = pd.PeriodIndex.from_ordinals(ordinals, freq=_CODES[per_year], name="period")
    else:
        index = pd.RangeIndex(first, last + 1, name="period")

    rows: dict[int, int] = {}
    twice = []
    for row, count in counts.items():
        if (earlier := rows.setdefault(count - first, row)) != row:
            twice.append(f"{index[count - first]} ({quote(earlier)} and {quote(row)})")
    if twice:
        raise DataError(f"Periods appear twice: {listing(twice, 3)}. Keep one row for each period.")
    jumps = [(before, after) for before, after in pairwise(sorted(rows)) if after > before + 1]
    if jumps and not allow_skips:
        spans = [
            f"{index[before + 1]}{f' to {index[after - 1]}' * (after > before + 2)} (after {quote(rows[before])})"
            for before, after in jumps
        ]
        raise DataError(f"Periods are skipped: {listing(spans, 3)}. Add them, or give allow_skips=True to read gaps.")
    return index, {row: position for position, row in rows.items()}


def _check_one_calendar(labels: dict[int, Label], quote: Quote) -> None:
    rows = {label.year < FIRST_GREGORIAN: row for row, label in labels.items() if label.kind != "count"}
    if len(rows) == 2:
        raise DataError(f"{quote(rows[True])} is Jalali, but {quote(rows[False])} is Gregorian. Use one calendar.")


def _settle_parts(labels: dict[int, Label]) -> dict[int, Label]:
    """1990:1 is a quarter where no part passes 4, but 1990-01 only if the parts also start again with a new year.

    2001-02 is a fiscal year where every such label can be one.
    """
    parts = {row: label for row, label in labels.items() if label.kind == "part"}
    if len(labels) > 1 and all(label.part == (label.year + 1) % 100 for label in parts.values()):
        return labels | {row: Label("year", label.year) for row, label in parts.items()}
    one_a_year = len({label.part for label in parts.values()}) == 1 and len(parts) == len(labels) > 1
    months = len({label.year for label in parts.values()}) == 1 and all(label.as_month for label in parts.values())
    kind = "quarter" if all(label.part <= 4 for label in parts.values()) and not (one_a_year or months) else "date"
    return labels | {row: label._replace(kind=kind) for row, label in parts.items()}


def _settle_dates(labels: dict[int, Label], quote: Quote) -> dict[int, Label]:
    """Dates stand for the years, quarters or months that lie between them. Only one order of day and month does so."""
    dates = {row: label for row, label in labels.items() if label.kind in ("date", "either", "month")}
    if not dates:
        return labels
    swapped = {r: d._replace(part=d.day, day=d.part) if d.kind == "either" else d for r, d in dates.items()}
    # The likelier order has fewer impossible dates, and then more different months.
    merits = [(sum(map(_exists, d.values())), len({x[1:3] for x in d.values()})) for d in (dates, swapped)]
    best, other = (dates, swapped) if merits[0] >= merits[1] else (swapped, dates)
    if impossible := [row for row, date in best.items() if not _exists(date)]:
        raise DataError(f"{quote(impossible[0])} is not a date.")
    if jalali := as_jalali_dates(best):
        return labels | {row: _overlapped(period) for row, period in _as_periods(jalali, quote).items()}
    periods = _as_periods(best, quote)
    if merits[0] == merits[1] and (rival := _as_periods(other, quote)) != periods:
        row = next(row for row in periods if periods[row] != rival[row])
        raise DataError(f"{quote(row)} may have its day or its month first. Write the dates as 1990-01-31.")
    return labels | periods


def _overlapped(period: Label) -> Label:
    """As `to_gregorian`."""
    per_year = _PER_YEAR[period.kind]
    years, part = divmod(period.part - 1 + per_year // 4, per_year)
    return Label(period.kind, period.year + 621 + years, part + 1)


def _exists(date: Label) -> bool:
    import jdatetime

    try:
        (jdatetime.date if date.year < FIRST_GREGORIAN else datetime.date)(date.year, date.part, date.day)
    except ValueError:
        return False
    return True


def _as_periods(dates: dict[int, Label], quote: Quote) -> dict[int, Label]:
    months = sorted(12 * date.year + date.part for date in set(dates.values()))
    steps = Counter(after - before for before, after in pairwise(months))
    if 2 * steps[0] > steps.total():
        raise DataError(
            f"The dates from {quote(next(iter(dates)))} are days or weeks. "
            "Average them by month, quarter or year, with one row for each."
        )
    step = min((step for step in steps if step), key=lambda step: (-steps[step], step), default=1)
    kind, length = ("year", 12) if step % 12 == 0 else ("quarter", 3) if step % 3 == 0 else ("month", 1)
    return {row: Label(kind, date.year, (date.part - 1) // length + 1) for row, date in dates.items()}


def _one_frequency(labels: dict[int, Label], quote: Quote, frequency: str | None) -> dict[int, Label]:
    names = {per_year: name for name, per_year in FREQUENCIES.items()} | {0: "undated"}
    examples = {names[_PER_YEAR[label.kind]]: row for row, label in reversed(labels.items())}
    found = " and ".join(f"{name} rows such as {quote(row)}" for name, row in examples.items())
    if frequency is None and len(examples) > 1:
        options = " or ".join(f"frequency={name!r}" for name in examples if name in FREQUENCIES)
        raise DataError(f"The table has {found}. Choose the rows to read with {options}.")
    if frequency is not None and frequency not in examples:
        raise DataError(f"The table has no {frequency} rows, only {found}.")
    return {row: label for row, label in labels.items() if frequency in (None, names[_PER_YEAR[label.kind]])}
