"""What one cell says about time: 1990, 1990Q1, 1990:1, بهار ۱۴۰۰, 31 Jan 1990."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from framework.data.grid import EPOCH_1900
from framework.data.text import fold

FIRST_YEAR = 1200  # smaller whole numbers count periods
FIRST_GREGORIAN = 1500  # earlier years are Jalali


class Label(NamedTuple):
    """`kind` is "count", "year", "quarter", "month" or "date", or one that only the whole column can settle:

    "part" (1990:1, a quarter or a month; 2001-02, perhaps a fiscal year) or "either" (01/04/1990, in either order).
    `as_month` marks a part that is written as months are, 1990-01 or 199001, and `short` a year of two digits.
    """

    kind: str
    year: int
    part: int = 1
    day: int = 1
    as_month: bool = False
    short: bool = False


def _numbered(*names: str) -> dict[str, int]:
    return {fold(word).replace(" ", ""): i for i, words in enumerate(names, 1) for word in words.split()}


_SEASONS = _numbered(
    "بهار spring ربيع الربيع",
    "تابستان summer صيف الصيف",
    "پاییز پائیز پایيز autumn fall خريف الخريف",
    "زمستان winter شتاء الشتاء",
)
_ORDINALS = _numbered(
    "1 01 i 1st first اول نخست الأول",
    "2 02 ii 2nd second دوم الثاني",
    "3 03 iii 3rd third سوم الثالث",
    "4 04 iv 4th fourth چهارم الرابع",
)
_MONTHS = _numbered(
    "january jan januar janvier ژانویه يناير",
    "february feb februar février فوریه فبراير",
    "march mar märz mrz mars مارس",
    "april apr avril آوریل أبريل",
    "may mai مه مايو",
    "june jun juni juin ژوئن يونيو",
    "july jul juli juillet ژوئیه يوليو",
    "august aug août اوت أغسطس",
    "september sep sept septembre سپتامبر سبتمبر",
    "october oct oktober okt octobre اکتبر أكتوبر",
    "november nov novembre نوامبر نوفمبر",
    "december dec dezember dez décembre دسامبر ديسمبر",
)
_JALALI_MONTHS = _numbered(
    "فروردین farvardin",
    "اردیبهشت ordibehesht",
    "خرداد khordad",
    "تیر tir",
    "مرداد امرداد mordad",
    "شهریور shahrivar",
    "مهر mehr",
    "آبان aban",
    "آذر azar",
    "دی dey",
    "بهمن bahman",
    "اسفند esfand",
)
_QUARTER_WORD = re.compile(r"^(quarter|qtr|q|t|k|فصل|سهماهه|سهماه|الربع)|(quarter|qtr|q)$")
_NOTE = re.compile(r"( ?([*†¹²³⁴⁵⁶⁷⁸⁹]+|\([a-z\d]\)|\((est|prov|prel)\w*\.?\)|\[[^\]]*\])|(?<=\d) ?[perf])+$")
_FRACTION = re.compile(r"[-+]?\d*[.,]\d*(e[-+]?\d+)?")
_TIME = r"(?:[t ]\d\d?:\d\d[\d:.]* ?(?:[ap]m|z|utc|[-+][\d:]+)?)?"
_HEADING = re.compile(
    "years?|yr|quarters?|qtr|months?|dates?|periods?|time|obs|jahr|datum|quartal|année|trimestre|año|fecha"
    "|سال|فصل|ماه|دوره|تاریخ|زمان|السنة|سنة|العام|الفترة|التاریخ"
)
_QUALIFIER = re.compile(
    "jalali|persian|iranian|solar|hijri|shamsi|gregorian|fiscal|calendar|observation|reference|end|ending|of|and"
    "|شمسی|هجری|خورشیدی|میلادی|مالی|زمانی|پایان|و"
)


def is_heading(text: str) -> bool:
    """Whether this is a name for periods, as "fiscal year" is and "time deposits" is not."""
    words = [word for word in re.findall(r"[^\W_]+", fold(text)) if not _QUALIFIER.fullmatch(word)]
    return bool(words) and all(map(_HEADING.fullmatch, words))


def part_of_year(text: str, year: int = FIRST_YEAR) -> Label | None:
    """The quarter or month that words such as Q1, بهار or March name. Seasons are quarters of Jalali years alone."""
    word = re.sub(r"[-\s_.,:/()]|سال|\bof\b", "", _NOTE.sub("", fold(text)))
    bare = _QUARTER_WORD.sub("", word, count=1)
    jalali = year < FIRST_GREGORIAN
    if month := (_JALALI_MONTHS if jalali else _MONTHS).get(word.removesuffix("ماه")):
        return Label("month", year, month)
    if numbered := re.fullmatch(r"m(0?[1-9]|1[0-2])", word):
        return Label("month", year, int(numbered[1]))
    if jalali and bare in _SEASONS:
        return Label("quarter", year, _SEASONS[bare])
    if word.isdecimal():
        return Label("part", year, int(word)) if len(word) <= 2 and 1 <= int(word) <= 12 else None
    return Label("quarter", year, _ORDINALS[bare]) if bare in _ORDINALS else None


def is_part(text: str) -> bool:
    return len(text) <= 30 and bool(part_of_year(text) or part_of_year(text, FIRST_GREGORIAN))


@lru_cache(maxsize=4096)
def read_label(cell: str) -> Label | None:
    """The period that a cell names, if it is written as one. A bare 1990.1 or 19901 is left to `spell_out`."""
    text = fold(cell)
    if len(text) > 40 or _FRACTION.fullmatch(text):
        return None
    text = _NOTE.sub("", text).strip("*' ")
    if found := re.fullmatch(r"(?:سال|fy|year|y)? ?([12]\d{3})(?: ?[ya]1?)?", text):
        return Label("year", int(found[1])) if int(found[1]) >= FIRST_YEAR else None
    if found := re.fullmatch(r"(?:fy ?)?([12]\d{3}) ?[-/] ?(\d\d|\d{4})", text):
        year, second = int(found[1]), int(found[2])
        if second == year + 1 or (second == (year + 1) % 100 and not 1 <= second <= 12):
            return Label("year", year)
    if found := re.fullmatch(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)" + _TIME, text):
        return Label("date", int(found[1]), int(found[3]), int(found[4]))
    if found := re.fullmatch(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)" + _TIME, text):
        return Label("either", _full_year(found[4]), int(found[1]), int(found[3]), short=len(found[4]) == 2)
    if found := re.fullmatch(r"(\d{4}):(\d\d):00", text):  # 1990:1 after a spreadsheet took it for a duration
        return part_of_year(found[2], int(found[1]))
    for form in (r"(?P<d>\d\d?)[-. ]*(?P<m>[^\W\d]+)[-., ]*", r"(?P<m>[^\W\d]+)\.? (?P<d>\d\d?),? "):
        found = re.fullmatch(form + r"(?P<y>\d{4}|\d\d)" + _TIME, text)
        if found and (month := part_of_year(found["m"], _full_year(found["y"]))) and month.kind == "month":
            return Label("date", month.year, month.part, int(found["d"]))
    if found := re.fullmatch(r"(|.*\D)([12]\d{3})(|\D.*)", text):
        year, rest = int(found[2]), f"{found[1]} {found[3]}"
        grouped = re.fullmatch(r"[-+ (]*\d*[-+ ,.)]*", found[1]) and re.fullmatch(r"[.,]\d*\W*", found[3])
        part = part_of_year(rest, year) if year >= FIRST_YEAR and not grouped else None
        return _as_month(part) if re.fullmatch(r" [-/]\d\d|\d\d[-/] ", rest) else part
    return _short_label(text)


def _short_label(text: str) -> Label | None:
    """Q1 90, Jan-90, بهار ۹۰. The name of a month or of a Persian season tells the calendar, and a number does not."""
    found = re.fullmatch(r"(?P<p>[^\W\d]{3,}(?: [^\W\d]+){0,2}|دی|q[1-4]|[1-4]q)[-' ]?(?P<y>\d\d)", text)
    found = found or re.fullmatch(r"(?P<y>\d\d)[- ]?(?P<p>q[1-4])", text)
    if not found:
        return None
    gregorian = part_of_year(found["p"], _full_year(found["y"]))
    jalali = part_of_year(found["p"], jalali_year(int(found["y"])))
    if gregorian and jalali:
        return gregorian._replace(short=True)
    return gregorian or (None if found["p"].isascii() else jalali)


def jalali_year(digits: int) -> int:
    return digits + (1300 if digits > 29 else 1400)


def _as_month(part: Label | None) -> Label | None:
    return part and part._replace(as_month=True)


def _full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (1900 if year > 45 else 2000)


def spell_out(cells: Sequence[str], epoch: datetime.date = EPOCH_1900) -> list[Label | None] | None:
    """The labels of a column of periods that are written as plain numbers, if one scheme fits them all.

    The schemes are 1, 2, 3; 1,990; 1990.25; 1990.1; 19901; 199001; 19900131; and a spreadsheet's serial days.
    """
    texts = [re.sub(r"^([12])[,.' ](\d{3})$", r"\1\2", fold(cell)).replace(",", ".") for cell in cells]
    numbers = {i: float(text) for i, text in enumerate(texts) if re.fullmatch(r"\d{1,8}(\.\d+)?(e\+?0?\d)?", text)}
    if not numbers:
        return None
    values = list(numbers.values())
    low, high = min(values), max(values)
    whole = all(value.is_integer() for value in values)
    steps = [abs(after - before) for before, after in pairwise(values)]

    def label(value: float, text: str) -> Label | None:
        number = int(value)
        if low < FIRST_YEAR:
            return Label("count", number) if whole else None
        if high < 3000 and whole:
            return Label("year", number)
        if high < 3000 and all((4 * other).is_integer() for other in values):
            return Label("quarter", number, int(4 * (value - number)) + 1)
        if high < 3000:
            return part_of_year(text.partition(".")[2], number)
        if high < 30_000 and steps and min(steps) == 1:
            return part_of_year(f"q{number % 10}", number // 10)
        if high < 100_000:
            day = epoch + datetime.timedelta(days=number)
            return Label("date", day.year, day.month, day.day)
        if low >= 100 * FIRST_YEAR and high < 300_000 and whole:
            return _as_month(part_of_year(str(number % 100), number // 100))
        if low >= 10_000 * FIRST_YEAR and high < 30_000_000 and whole:
            return Label("date", number // 10_000, number // 100 % 100, number % 100)
        return None

    return [label(numbers[i], texts[i]) if i in numbers else read_label(cell) for i, cell in enumerate(cells)]
