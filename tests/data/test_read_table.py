import csv
import datetime
import io
import re
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from framework.data import read_table, to_gregorian
from framework.data.table import as_table
from framework.errors import DataError
from tests.support import outside

CLEAN = "year,gdp,rate\n1990,1234.5,-0.25\n1991,1300,\n1992,1450000.75,2\n"
VALUES = [[1234.5, -0.25], [1300, np.nan], [1450000.75, 2]]
PERSIAN = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")
ARABIC = str.maketrans("0123456789.", "٠١٢٣٤٥٦٧٨٩٫")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return read


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def periods(table):
    return " ".join(map(str, table.index))


ROWS = [["year", "gdp", "rate"], [1990, 1234.5, -0.25], [1991, 1300, None], [1992, 1450000.75, 2]]
FORMS = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "thousands points": "year;gdp;rate\n1990;1.234,5;-0,25\n1991;1.300;\n1992;1.450.000,75;2\n",
    "thousands commas": 'year,gdp,rate\n1990,"1,234.5",-.25\n1991,"1,300",n/a\n1992,"1,450,000.75",+2\n',
    "thousands spaces": "year;gdp;rate\n1990;1\u00a0234,5;−0,25\n1991;1 300;..\n1992;1\u202f450\u202f000,75;2\n",
    "quoted decimal commas": 'year,gdp,rate\n1990,"1234,5","-0,25"\n1991,1300,\n1992,"1450000,75",2\n',
    "accounts": "year,gdp,rate\n1990,$1234.5,(0.25)\n1991,1.3E+03,-\n1992*,1450000.75*,2\n",
    "trailing minus": CLEAN.replace("-0.25", "\u200f0.25-"),
    "Persian digits": CLEAN.translate(PERSIAN),
    "Arabic digits": CLEAN.translate(ARABIC).replace("١٢٣٤", "١٬٢٣٤"),
    "titles and notes": "Table 3; accounts, 1990-1992\n2024\nBase year,2010\n\n" + CLEAN + "\nSource: bank, 2024\n",
    "units and total": CLEAN.replace("rate\n", "rate\n,bn rials,%\n") + "Total,1452535.25,1.75\n",
    "groups": ",Real,Money\n" + CLEAN,
    "empty rows and columns": "".join(f",{line},,\n,,,,,\n" for line in CLEAN.splitlines()),
    "repeated header": CLEAN.replace("1992", "year,gdp,rate\n1992"),
    "newest first": "year,gdp,rate\n1992,1450000.75,2\n1991,1300,\n1990,1234.5,-0.25\n",
    "periods last": "gdp,rate,note,t\n1234.5,-0.25,war,1990\n1300,,,1991\n1450000.75,2,,1992\n",
    "no name for periods": CLEAN.removeprefix("year"),
    "side by side": "year,gdp,,year,rate\n1990,1234.5,,1990,-0.25\n1991,1300,,1991,\n1992,1450000.75,,1992,2\n",
    "numbered rows": ",year,gdp,rate\n0,1990,1234.5,-0.25\n1,1991,1300,\n2,1992,1450000.75,2\n",
    "across": ",1990,1991,1992\ngdp,1234.5,1300,1450000.75\nrate,-0.25,,2\n",
    "World Bank": '"Data Source","WDI",\n\n"Last Updated Date","2024-06-28",\n\n'
    '"Country Name","Indicator Name","Indicator Code","1990","1991","1992",\n'
    '"Iran, Islamic Rep.","GDP (constant LCU)","gdp","1234.5","1300","1450000.75",\n'
    '"Iran, Islamic Rep.","Interest rate (%)","rate","-0.25","","2",\n',
    "DataBank": "Country,Series,1990 [YR1990],1991 [YR1991],1992 [YR1992]\n"
    "Iran,gdp,1234.5,1300,1450000.75\nIran,rate,-0.25,..,2\n,,,,\nLast Updated: 06/28/2024,,,,\n",
    "workbook": workbook(data=ROWS),
    "workbook with contents": workbook(contents=[["No", "Title"], [1, "Accounts"]], data=[["Title"], [], *ROWS]),
    "workbook of text": workbook(data=[line.split(",") for line in CLEAN.splitlines()]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_table(read, form):
    expected = pd.DataFrame(VALUES, pd.period_range("1990", periods=3, freq="Y", name="period"), ["gdp", "rate"])
    pd.testing.assert_frame_equal(read(FORMS[form]), expected, check_exact=True)


QUARTERS, JALALI = "1990Q3 1990Q4 1991Q1", "1399Q3 1399Q4 1400Q1"
MONTHS = "1990-11 1990-12 1991-01"


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("1990Q3|1990q4*|1991Q1 (p)", QUARTERS),
        ("1990-Q3|1990 Q4|Q1 1991", QUARTERS),
        ("1990:3|1990:4|1991:1", QUARTERS),
        ("1990:03:00|1990:04:00|1991:01:00", QUARTERS),
        ("1990-III|1990-IV|1991-I", QUARTERS),
        ("1990Q3|Q4|1991Q1", QUARTERS),
        ("3Q90|4Q90|1Q91", QUARTERS),
        ("1990.3|1990.4|1991.1", QUARTERS),
        ("1990.5|1990.75|1991", QUARTERS),
        ("19903|19904|19911", QUARTERS),
        ("1990-07|1990-10|1991-01", QUARTERS),
        ("1990-07-01|1990-10-01|1991-01-01", QUARTERS),
        ("1990-09-30T23:59:59+03:30|1990-12-31 00:00:00|1991/03/29", QUARTERS),
        ("01/07/1990|01/10/1990|01/01/1991", QUARTERS),
        ("7/1/90|10/1/90|1/1/91", QUARTERS),
        ("30.09.1990|31.12.1990|31.03.1991", QUARTERS),
        ("1 Jul 1990|October 1, 1990|01-Jan-91", QUARTERS),
        ("Sep-90|Dec-90|Mar-91", QUARTERS),
        ("33055|33147|33239", QUARTERS),
        ("19900701|19901001|19910101", QUARTERS),
        ("1990M11|1990M12|1991M01", MONTHS),
        ("1990:11|1990:12|1991:1", MONTHS),
        ("199011|199012|199101", MONTHS),
        ("پاییز ۱۳۹۹| زمستان  ۱۳۹۹ |بهار ۱۴۰۰", JALALI),
        ("1399 پائيز|1399-زمستان|فصل بهار سال 1400", JALALI),
        ("الخريف ١٣٩٩|الشتاء ١٣٩٩|الربيع ١٤٠٠", JALALI),
        ("سه\u200cماهه سوم ۱۳۹۹|فصل چهارم ۱۳۹۹|سه ماهه اول ۱۴۰۰", JALALI),
        ("1399/09/30|1399/12/30|1400/03/31", JALALI),
        ("بهمن 1399|اسفند 1399|فروردین 1400", "1399-11 1399-12 1400-01"),
        ("۱۳۶۸|۱۳۶۹|۱۳۷۰", "1368 1369 1370"),
        ("1937-1938|1938-39|1939/40", "1937 1938 1939"),
        ("1999-00|2000-01|2001-02", "1999 2000 2001"),
        ("1990.0|1991.0|1992.0", "1990 1991 1992"),
        ("1990-12-31|1991-12-31|1992-12-31", "1990 1991 1992"),
        ("1|2|3", "1 2 3"),
    ],
)
@pytest.mark.parametrize("heading", ["date", ""])
def test_periods(read, labels, expected, heading):
    table = read(f"{heading};x\n" + "".join(f"{label};{i}.5\n" for i, label in enumerate(labels.split("|"))))
    assert periods(table) == expected
    assert table.to_dict("list") == {"x": [0.5, 1.5, 2.5]}


@pytest.mark.parametrize(
    "content",
    [
        "year,quarter,x\n1399,3,1\n1399,4,2\n1400,1,3\n",
        "سال,فصل,x\n۱۳۹۹,پاییز,1\n,زمستان,2\n۱۴۰۰,بهار,3\n",
        "دوره,x\n1399,\nپاییز,1\nزمستان,2\n1400,\nبهار,3\n",
        "Title,,,\n,1399,,1400\n,Q3,Q4,Q1\nx,1,2,3\n",
        workbook(data=[["date", "x"], *([datetime.timedelta(hours=y, minutes=q), x] for y, q, x in
                                        [(1399, 3, 1), (1399, 4, 2), (1400, 1, 3)])]),
    ],
    ids=["columns", "merged years", "years as headings", "across", "typed into a spreadsheet"],
)  # fmt: skip
def test_years_and_quarters_apart(read, content):
    table = read(content)
    assert periods(table) == JALALI
    assert table.to_dict("list") == {"x": [1, 2, 3]}


def test_a_column_for_each_season_is_one_series(read):
    table = read("سال,بهار,تابستان,پاییز,زمستان,جمع\n1399,1,2,3,4,10\n1400,5,6,7,8,26\n")
    assert (str(table.index[0]), table["table"].tolist()) == ("1399Q1", [1, 2, 3, 4, 5, 6, 7, 8])


def test_rows_without_periods_are_counted(read):
    table = read("y,t,q\n1.5,0.2,1\n2.5,0.3,2\n3.5,NaN,1\n")
    assert (periods(table), list(table)) == ("1 2 3", ["y", "t", "q"])
    assert read("a,b,c\n1300,1301,1300\n1350,1451,1552\n1470,1200,1290\n").shape == (3, 3)


def test_values_that_look_like_years_stay_values(read):
    table = read("oil,quarter\n1990,2001Q1\n1991,2001Q2\n1992,2001Q3\n")
    assert (periods(table), table["oil"].tolist()) == ("2001Q1 2001Q2 2001Q3", [1990, 1991, 1992])


def test_a_series_whose_name_speaks_of_time_stays_a_series(read):
    table = read(",time deposits,loans over a year\n1390,1500,35000\n1391,1501,35400\n1392,1502,35800\n")
    assert (periods(table), table.shape) == ("1390 1391 1392", (3, 2))


def test_two_rows_of_names_are_joined(read):
    table = read("year,GDP,,Imports,\n,real,nominal,real,nominal\n1990,1,2,3,4\n1991,5,6,7,8\n")
    assert list(table) == ["GDP real", "GDP nominal", "Imports real", "Imports nominal"]


@pytest.mark.parametrize(
    ("encoding", "written", "name"),
    [("cp1252", "chômage €", "chômage €"), ("cp1256", "نقدينگي كل", "نقدینگی کل"), ("utf-8", "نقدينگی", "نقدینگی")],
)
def test_code_pages(read, encoding, written, name):
    assert list(read(f"year,{written}\n1390,1\n1391,2\n".encode(encoding))) == [name]


AMBIGUOUS = [
    ("year,x\n1390,۱۵۵/۹\n1391,2\n", "B2.*decimal='/'", {"decimal": "/"}, [155.9, 2]),
    ("year,x\n1390,2\n1391,۵/۳۰\n", "B3.*decimal='/reversed' to read 30.5", {"decimal": "/reversed"}, [2, 30.5]),
    ("year;x\n1990;1.234\n1991;2\n", "B2.*decimal=','", {"decimal": ","}, [1234, 2]),
    ('year,x\n1990,"1,234"\n1991,2\n', "B2.*decimal='.'", {"decimal": "."}, [1234, 2]),
    ("year,x\n1990,12%\n1991,2%\n", "B2.*percent='fraction'", {"percent": "fraction"}, [0.12, 0.02]),
    ("year,x\n1990,#REF!\n1991,2\n", r"B2.*missing=\['#REF!'\]", {"missing": ["#REF!"]}, [np.nan, 2]),
    ("year,x,y\n1990,1,3 kg\n1991,2,4 kg\n", "C2.*columns", {"columns": ["x"]}, [1, 2]),
    ("year,x\n1990,1\n1992,2\n", "skipped: 1991 .*A2.*allow_skips", {"allow_skips": True}, [1, np.nan, 2]),
    ("t,x\n1390,9\n1390q4,1\n1391q1,2\n", "A3.*frequency='quarterly'", {"frequency": "quarterly"}, [1, 2]),
    (workbook(a=ROWS, b=[["year", "x"], [1990, 1], [1991, 2]]), "'a', 'b'.*sheet=", {"sheet": "b"}, [1, 2]),
    ("год,x\n1990,1\n1991,2\n".encode("cp1251"), "encoding=", {"encoding": "cp1251"}, [1, 2]),
]


@pytest.mark.parametrize(("content", "message", "option", "values"), AMBIGUOUS, ids=range(len(AMBIGUOUS)))
def test_an_ambiguity_names_the_option_that_settles_it(read, content, message, option, values):
    with pytest.raises(DataError, match=message):
        read(content)
    np.testing.assert_array_equal(read(content, **option)["x"], values)


def test_zero_can_mark_a_gap(read):
    assert read("year,x\n1400,70\n1401,0.0\n", missing=[0])["x"].isna().tolist() == [False, True]


FAULTS = {
    "twice: 1991 .*A3.*A4": CLEAN.replace("1992", "1991"),
    "skipped: 1990Q2 to 1990Q3": "t,x\n1990Q1,1\n1990Q4,2\n",
    "'199O' in cell A2 is not a period": CLEAN.replace("1990", "199O"),
    "'next' in cell A4 is not a period": CLEAN.replace("1992", "next"),
    "'' in cell A3 is not a period": CLEAN.replace("1991", ""),
    "A3 is not a period": "دوره,x\nسه ماهه اول 1400,1\nشش ماهه 1400,2\n",
    "not a date": "date,x\n1400/09/30,1\n1400/12/30,2\n",
    "days or weeks": "date,x\n1990-01-01,1\n1990-01-02,2\n1990-01-03,2\n",
    "Jalali.*Gregorian": "year,x\n1399,1\n2021,2\n",
    "Row 2 has 4 fields": CLEAN.replace("1234.5", "1,234.5"),
    "Row 3 has 4 fields": CLEAN.replace("1300", "1,300"),
    "Row 4 has 2 fields": CLEAN.replace("1450000.75,", ""),
    "B2 needs a decimal point.*B3 a decimal comma": "year;x\n1990;1.5\n1991;2,5\n",
    "'12²' in cell B2": "year,x\n1990,12²\n1991,2\n",
    "'1e999' in cell B2": "year,x\n1990,1e999\n1991,2\n",
    "'1 2' in cell B2": "year,x\n1990,1 2\n1991,2\n",
    "B3 is in brackets": "year,x\n1990,-1\n1991,(2)\n",
    "Two series are named 'gdp'": CLEAN.replace("rate", "gdp"),
    "no name in cell C1": CLEAN.replace("rate", ""),
    "no names": CLEAN.partition("\n")[2],
    "second table": CLEAN.replace("1992", "year,rate,gdp\n1992"),
    "second table seems to start at 'y'": "year,x\n1990,5\n1991,6\n\nyear,y\n1992,7\n",
    "'1991' in cell D2 differs from '1990'": "year,x,,year,y\n1990,5,,1991,1\n1991,6,,1992,2\n",
    "row 3 is never closed": CLEAN.replace("1300", '"1300'),
    "empty row 3": "x\n1.5\n\n2.5\n",
    "no rows of numbers": "year,gdp\n",
    "empty": "",
    "xls": b"\xd0\xcf\x11\xe0\xa1\xb1",
    "damaged": workbook(data=ROWS)[:900],
    "B2 .* no stored result": workbook(data=[["year", "x"], [1990, "=1+1"], [1991, 2]]),
    "more than 2,000,000 cells": "," * 3000 + "\n1" * 1000,
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named(read, message):
    with pytest.raises(DataError, match=f"table.csv: .*{message}"):
        read(FAULTS[message])


def test_a_missing_file_and_wrong_options_are_named(read, tmp_path):
    with pytest.raises(DataError, match=r"absent\.csv.*No such file"):
        read_table(tmp_path / "absent.csv")
    for option in ({"decimal": ";"}, {"header": 0}, {"separator": "ab"}, {"encoding": "x"}, {"columns": ["gpd"]}):
        with pytest.raises(DataError, match=r"decimal|header|separator|encoding|Did you mean 'gdp'"):
            read(CLEAN, **option)


@given(
    st.lists(st.lists(st.integers(-(10**9), 10**9) | st.none(), min_size=2, max_size=2), min_size=2, max_size=6),
    st.sampled_from(",;\t"),
    st.sampled_from(["", ".", ",.", ",", ".,", " ,", "'."]),
    st.sampled_from(["{}Q{}", "{}-Q{}", "{}:{}"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.booleans(),
    st.booleans(),
)
def test_any_mixture_of_forms_reads_back(read, cents, separator, marks, label, encoding, persian, across):
    def spell(cent):
        text = "" if cent is None else f"{cent / 100:,.2f}"
        return text.translate({ord(","): marks[:-1], ord("."): marks[-1:] or "."})

    cents = [[150, 250], *cents]
    rows = [["", "a", "b"]] + [[label.format(1390 + i // 4, i % 4 + 1), *map(spell, r)] for i, r in enumerate(cents)]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(zip(*rows, strict=True) if across else rows)
    table = read(text.getvalue().translate(PERSIAN if persian else {}).encode(encoding))
    np.testing.assert_array_equal(table, np.array(cents, dtype=float) / 100)
    assert (str(table.index[0]), table.index.freqstr) == ("1390Q1", "Q-DEC")


PIECES = ["", "year", "x", "1990", "1991", "1990Q1", "Q2", "بهار", "1400", "1", "2", "1,5", "1.5", "1990-02-30", '"']


@settings(max_examples=300)
@given(st.lists(st.lists(st.sampled_from(PIECES) | st.text(max_size=4), max_size=4), max_size=6))
def test_any_file_gives_a_table_or_a_message(read, rows):
    with suppress(DataError):
        assert (read("\n".join(map(";".join, rows))).dtypes == "float64").all()


@pytest.mark.parametrize("name", ["iran_annual", "iran_quarterly", "us_smets_wouters"])
def test_real_files_keep_every_digit(name):
    path = outside(f"data/{name}.csv")
    table = read_table(path)
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert list(table) == [column for column in rows[0] if not re.match("year|quarter", column)]
    assert periods(table).split() == [next(iter(row.values())) for row in rows]
    np.testing.assert_array_equal(table, [[float(row[column] or "nan") for column in table] for row in rows])


def test_both_calendars_side_by_side(read):
    content = "quarter,quarter_jalali,x\n1978Q4,1357Q3,1\n1979Q1,1357Q4,2\n"
    jalali = read(content, period="quarter_jalali")
    assert periods(jalali) == "1357Q3 1357Q4"
    pd.testing.assert_frame_equal(to_gregorian(jalali), read(content))


def test_frames_are_put_on_periods_as_files_are():
    dated = pd.DataFrame({"x": [3.0, 2, 1]}, pd.to_datetime(["1991-01-01", "1990-10-01", "1990-07-01"]))
    assert (periods(as_table(dated)), as_table(dated)["x"].tolist()) == (QUARTERS, [1, 2, 3])
    assert periods(as_table({"x": np.zeros(2000)})).endswith("1998 1999")
    with pytest.raises(DataError, match="'a', which is not a period"):
        as_table(pd.DataFrame({"x": [1]}, ["a"]))


@pytest.mark.parametrize(
    "labels, expected",
    [
        ("1990-01 1990-02 1990-03 1990-04", "1990-01 1990-02 1990-03 1990-04"),
        ("199001 199002 199003", "1990-01 1990-02 1990-03"),
        ("01/1990 02/1990", "1990-01 1990-02"),
        ("1990-01 1990-04", "1990Q1 1990Q2"),
        ("1990-03 1990-04 1991-01", "1990Q3 1990Q4 1991Q1"),
        ("1990:1 1990:2", "1990Q1 1990Q2"),
    ],
)
def test_the_first_four_months_are_not_quarters(read, labels, expected):
    assert periods(read("date,x\n" + "".join(f"{label},0.5\n" for label in labels.split()))) == expected


def test_rows_of_gaps_are_periods_of_an_undated_table(tmp_path):
    (tmp_path / "growth.csv").write_text("y,c\nNaN,NaN\n2.5,NaN\n3.5,1\nNA,NA\n")
    table = read_table(tmp_path / "growth.csv")
    assert (list(table.index), list(table["y"].dropna().index)) == ([1, 2, 3, 4], [2, 3])
