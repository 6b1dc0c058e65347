"""Which calendar the labels of a table are in, where they do not say."""

import datetime
import re
from collections.abc import Callable, Iterable

from framework.data.labels import FIRST_GREGORIAN, Label, jalali_year
from framework.data.text import fold
from framework.errors import DataError

CALENDARS = ("jalali", "gregorian")
_NAMED = {"jalali": r"شمسی|خورشیدی|jalali|shamsi|persian|solar", "gregorian": r"میلادی|gregorian"}
_ARABIC_SCRIPT = re.compile("[\u0600-\u06ff]")


def with_centuries(
    labels: dict[int, Label], headings: Iterable[str], calendar: str | None, quote: Callable[[int], str]
) -> dict[int, Label]:
    """Settle years of two digits. Among Persian words 90 may be 1390 or 1990, and the user must say which."""
    short = {row: label for row, label in labels.items() if label.short}
    words = " ".join(headings)
    named = [name for name, pattern in _NAMED.items() if re.search(pattern, fold(words))]
    if short and calendar is None and len(named) != 1 and _ARABIC_SCRIPT.search(words):
        raise DataError(
            f"{quote(next(iter(short)))} has a year of two digits, which may be Jalali or Gregorian. "
            "Write the years in full, or give calendar='jalali' or calendar='gregorian'."
        )
    if (calendar or (named[0] if len(named) == 1 else "")) != "jalali":
        return labels | {row: label._replace(short=False) for row, label in short.items()}
    year_last = any(x.kind == "either" and x.year % 100 > 31 for x in short.values())
    return labels | {row: _as_jalali(label, year_last) for row, label in short.items()}


def _as_jalali(label: Label, year_last: bool) -> Label:
    """A Jalali date starts with its year, unless the last number is too large for a day."""
    if label.kind == "either" and not year_last:
        return Label("date", jalali_year(label.part), label.day, label.year % 100)
    return label._replace(year=jalali_year(label.year % 100), short=False)


def as_jalali_dates(dates: dict[int, Label]) -> dict[int, Label] | None:
    """Gregorian dates that all open, or all close, a Jalali month stand for Jalali periods: 21 March opens spring."""
    import jdatetime

    if len(set(dates.values())) < 3 or not all(x.year > FIRST_GREGORIAN and 18 < x.day < 24 for x in dates.values()):
        return None
    days = {row: jdatetime.date.fromgregorian(date=datetime.date(*date[1:4])) for row, date in dates.items()}
    if not any(all((day + datetime.timedelta(days=shift)).day == 1 for day in days.values()) for shift in (0, 1)):
        return None
    return {row: Label("date", day.year, day.month, day.day) for row, day in days.items()}
