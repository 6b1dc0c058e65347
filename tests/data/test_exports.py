"""Tables in the formats and layouts in which statistical offices and Dynare's users hand them out."""

import datetime
import io
import random

import jdatetime
import numpy as np
import pytest
import xlwt
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from scipy.io import savemat

from framework.data import read_table, to_gregorian
from framework.errors import DataError, ModelWarning

QUARTERS = [f"{2001 + i // 4}Q{i % 4 + 1}" for i in range(6)]
STARTS = [datetime.date(2001 + i // 4, 1 + 3 * (i % 4), 1) for i in range(6)]
SPRINGS = [jdatetime.date(1398 + i // 4, 1 + 3 * (i % 4), 1).togregorian() for i in range(6)]
SEASONS = ["بهار", "تابستان", "پاییز", "زمستان"]


@pytest.fixture
def read(tmp_path):
    def read(content, name="table.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(tmp_path / name, **options)

    return read


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def xlsx(rows, form=None, epoch=None):
    book = Workbook()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    for cell in book.active["A"][1:] if form else ():
        cell.number_format = form
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def xls(rows, form="yyyy-mm-dd", epoch=None):
    book = xlwt.Workbook()
    book.dates_1904 = bool(epoch)
    sheet, style = book.add_sheet("data"), xlwt.easyxf(num_format_str=form)
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell, *[style][: isinstance(cell, datetime.date)])
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def mat(**variables):
    savemat(buffer := io.BytesIO(), variables, do_compression=True)
    return buffer.getvalue()


def periods(table):
    return list(map(str, table.index))


LONG = {
    "SDMX": (
        "DATAFLOW,LAST UPDATE,freq,item,label,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG,UNIT_MULT",
        lambda name, period, x: f"X(1.0),01/02/24 23:00:00,Q,{name},All {name},AA,{period},{x},{'p' * (x > 4)},6",
    ),
    "tidy": ("date,what,value", lambda name, period, x: f"{period},{name},{x}"),
    "named": ("series,quarter,level,note", lambda name, period, x: f"{name},{period},{x},{'new' * (x > 4)}"),
    "apart": ("code,year,period,value", lambda name, period, x: f"{name},{period[:4]},{period[4:]},{x}"),
    "twice": ("SUBJECT,TIME,Time,Value", lambda name, period, x: f"{name},{period},{period[4:]}-{period[:4]},{x}"),
}


@pytest.mark.parametrize("form", LONG)
@pytest.mark.parametrize("spans", [(range(6), range(6)), (range(3), range(3, 6)), (range(6), range(2, 4))])
def test_a_long_table_is_pivoted_and_never_spliced(read, form, spans):
    header, line = LONG[form]
    values = {"GDP": {i: 1.5 + i for i in spans[0]}, "CONS": {i: 0.25 * i for i in spans[1]}}
    lines = [line(name, QUARTERS[i], x) for name, series in values.items() for i, x in series.items()]
    for _ in range(1 if form == "apart" else 2):
        table = read("\n".join([header, *lines]))
        assert periods(table) == QUARTERS and set(table) == set(values)
        for name, series in values.items():
            np.testing.assert_array_equal(table[name], [series.get(i, np.nan) for i in range(6)])
        random.Random(0).shuffle(lines)


def test_a_panel_gives_a_series_for_each_country_and_column(read):
    rows = [[country, 1990 + t, t + n, 10 * t + n] for n, country in enumerate(["Iran", "Oman"]) for t in range(3)]
    table = read(as_csv([["country", "year", "gdp", "cpi"], *rows]))
    assert list(table) == ["Iran gdp", "Iran cpi", "Oman gdp", "Oman cpi"]
    assert table["Oman cpi"].tolist() == [1, 11, 21]


def test_faults_in_a_long_table_are_named_at_their_own_cells(read):
    text = "item,TIME_PERIOD,OBS_VALUE\na,2001,1\na,2002,2\nb,2001,3\nb,2002,{}\n"
    with pytest.raises(DataError, match=r"'4x' in cell C5 \(series 'b'\)"):
        read(text.format("4x"))
    with pytest.raises(DataError, match=r"twice in one series.*B5.*B6"):
        read(text.format("4\nb,2002,5"))
    with pytest.raises(DataError, match="'b' in cell A4 and 'B' in cell A6 are nearly alike"):
        read(text.format("4\nB,2003,5"))
    assert list(read(text.format("4\nTotal,,10"))) == ["a", "b"]
    assert list(read(text.format("4x"), columns=["a"])) == ["a"]
    mixed = text.format("4\nc,2001-Q1,5\nc,2001-Q2,6")
    assert read(mixed, frequency="quarterly").to_dict("list") == {"c": [5, 6]}


def test_a_column_of_remarks_makes_no_long_table(read):
    assert read("year,gdp,president\n1990,1,A\n1991,2,A\n1992,3,B\n").to_dict("list") == {"gdp": [1, 2, 3]}
    assert list(read("year,gdp,state,id\n1990,1,boom,a\n1991,2,boom,b\n1992,3,bust,c\n")) == ["gdp"]
    assert list(read("year,value,event\n1990,1,\n1991,2,war\n1992,3,\n")) == ["value"]
    assert list(read("year,value,volume,status\n1990,1,4,final\n1991,2,5,early\n")) == ["value", "volume"]


def test_flags_beside_values(read):
    table = read("geo\\TIME_PERIOD\t2001 \t2002 \t2003 \t2004\nAA\t1.5 bep\t: c\t3.5 (p)\t-4r\nBB\t: \t2 e\t3\t4 [r]\n")
    np.testing.assert_array_equal(table.T, [[1.5, np.nan, 3.5, -4], [np.nan, 2, 3, 4]])
    for cell in ("3 m", "3 bn", "3k"):
        with pytest.raises(DataError, match="is not a number"):
            read(f"year,x\n1990,1\n1991,{cell}\n")


def test_rows_and_columns_of_metadata_are_passed_over(read):
    table = read("sasdate,A,B\nfactors,0,1\nTransform:,5,2\n3/1/2001,1,2\n6/1/2001,3,4\n9/1/2001,5,6\n")
    assert table.to_dict("list") == {"A": [1, 3, 5], "B": [2, 4, 6]}
    rows = [[code, name, "Percent", "Units", 1, 2, 3, 2002] for code in ("IRN", "OMN") for name in ("GDP", "CPI")]
    table = read(as_csv([["ISO", "Subject", "Units", "Scale", 2001, 2002, 2003, "Estimates Start After"], *rows]))
    assert list(table) == ["IRN GDP", "IRN CPI", "OMN GDP", "OMN CPI"] and len(table) == 3
    text = "year,x\n2001,1\n2002,2\nchange 01/02,100\n"
    with pytest.raises(DataError, match=r"skip=\['change 01/02'\]"):
        read(text)
    assert read(text, skip=["change 01/02"])["x"].tolist() == [1, 2]


@pytest.mark.parametrize(
    "rows",
    [
        [["Scale", "Units", "Billions"]],
        [["Release date", "12-03-2024", "13-03-2024"], ["Next release", "1 May 2024", "2 May 2024"]],
        [["Date", "Millions", "2010=100"]],
        [["Base Year", "2010=100", ""], ["Source", "Office", "Bank"]],
    ],
)
def test_series_are_not_named_by_what_describes_them(read, rows):
    rows = [["Title", "Prices", "Money"], *rows, *([2001 + t, 1.5, 2.5] for t in range(5))]
    assert list(read(as_csv(rows))) == list(read(as_csv(zip(*rows, strict=True)))) == ["Prices", "Money"]


@pytest.mark.parametrize(("year", "parts"), [(1398, [*SEASONS, "سال"]), (2001, ["Q1", "Q2", "Q3", "Q4", "Annual"])])
def test_a_years_own_figure_among_its_seasons_is_passed_over(read, year, parts):
    values = [1, 2, 3, 4, 10, 5, 6, 7, 8, 26]
    across = [["", year, *[""] * 4, year + 1, *[""] * 4], ["", *parts * 2], ["x", *values]]
    down = [["year", "quarter", "x"], *zip([year] * 5 + [year + 1] * 5, parts * 2, values, strict=True)]
    wide = [["year", *parts, "mean"], [year, *values[:5], 2.5], [year + 1, *values[5:], 6.5]]
    for rows in (across, down, wide):
        assert read(as_csv(rows)).iloc[:, 0].tolist() == list(range(1, 9))


@pytest.mark.parametrize("book", [xlsx, xls])
def test_dates_in_workbooks(read, book):
    def dated(dates, **how):
        return read(book([["date", "x"], *([day, n / 8] for n, day in enumerate(dates))], **how))

    assert periods(dated(STARTS)) == periods(dated(STARTS, epoch=CALENDAR_MAC_1904)) == QUARTERS
    assert (
        periods(dated([(day - datetime.date(1904, 1, 1)).days for day in STARTS], epoch=CALENDAR_MAC_1904)) == QUARTERS
    )
    for form in ("[$-fa-IR,16]yyyy/mm/dd;@", "[$-160429]yyyy/mm/dd", "[$-3960429]d mmmm yyyy"):
        assert periods(dated(SPRINGS, form=form))[0] == "1398Q1"
    assert periods(dated(SPRINGS)) == periods(to_gregorian(dated(SPRINGS, form=form)))
    assert dated(SPRINGS).index[0].quarter == 2 and dated(SPRINGS)["x"].iloc[3] == 3 / 8


@pytest.mark.parametrize(
    ("heading", "labels", "first"),
    [
        ("دوره", ["99Q4", "00Q1"], "1399Q4"),
        ("سال", [98, 99, "00"], "1398"),
        ("تاریخ", ["99/12/01", "00/01/01"], "1399-12"),
    ],
)
def test_years_of_two_digits_under_persian_headings(read, heading, labels, first):
    text = as_csv([[heading, "تولید"], *([label, 1.5] for label in labels)])
    with pytest.raises(DataError, match=r"two digits.*calendar='jalali'"):
        read(text)
    assert periods(read(text, calendar="jalali"))[0] == first
    assert periods(read(text.replace(heading, f"{heading} شمسی")))[0] == first


def test_persian_seasons_make_short_years_jalali(read):
    assert periods(read("دوره,x\nزمستان ۹۹,1\nبهار ۰۰,2\n")) == ["1399Q4", "1400Q1"]
    assert periods(read("سال,فصل,x\n98,پاییز,1\n,زمستان,2\n99,بهار,3\n")) == ["1398Q3", "1398Q4", "1399Q1"]
    assert periods(read("دوره,x\n99Q4,1\n00Q1,2\n", calendar="gregorian")) == ["1999Q4", "2000Q1"]


PAGE = """<html><head><meta charset="windows-1256"><style>td {color: red}</style></head><body>
<table><tr><td>Central bank<td><table>
<tr><th rowspan=2>سال<th colspan="2">GDP</tr><tr><th>real<th>nominal
<tr><td>1390<td x:num="1234.5678">1,234.6<td>&nbsp;<tr><td>1391<td>2<sup>1</sup><td><b>3</b>.5
</table></table></body></html>"""
EXCEL_XML = """<?xml version="1.0"?><Workbook xmlns:ss="urn:x"><Styles><Style ss:ID="a"><Font/></Style></Styles>
<Worksheet ss:Name="data"><Table><Row ss:Index="2"><Cell><Data ss:Type="String">year</Data></Cell>
<Cell><Data ss:Type="String">real</Data></Cell><Cell><Data ss:Type="String">nominal</Data></Cell></Row>
<Row><Cell><Data ss:Type="Number">1390</Data></Cell><Cell><Data ss:Type="Number">1234.5678</Data></Cell></Row>
<Row><Cell><Data ss:Type="Number">1391</Data></Cell><Cell><Data ss:Type="Number">2</Data><Comment><Data>9</Data>
</Comment></Cell><Cell ss:Index="3"><Data ss:Type="Number">3.5</Data></Cell></Row></Table></Worksheet></Workbook>"""
ARCHIVE = 'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\nContent-Type: text/html\n\n'


@pytest.mark.parametrize(
    "content", [PAGE, PAGE.encode("cp1256"), PAGE.encode("utf-16"), EXCEL_XML, f"{ARCHIVE}{PAGE}\n--b--"], ids=range(5)
)
def test_a_web_page_saved_as_xls(read, content):
    table = read(content, "report.xls")
    assert list(table) == ["real", "nominal"] and periods(table) == ["1390", "1391"]
    np.testing.assert_array_equal(table, [[1234.5678, np.nan], [2, 3.5]])


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (PAGE[:-40], "a.xls", "cut short"),
        ("<html><body>Please log in</body></html>", "a.xls", "web page"),
        ("<table><tr><td colspan=999999999>1</table>", "a.xls", "2,000,000 cells"),
        (xls([["a"], [1]])[:600], "a.xls", "damaged"),
        (mat(y=np.arange(99.0))[:-9], "a.mat", "damaged"),
        (b"MATLAB 7.3 MAT-file", "a.mat", "-v7"),
        (mat(y=[1, 2], z=[1, 2, 3]), "a.mat", "differ in length"),
        ("y = [1 2 3]';\nz = log(y - 2);", "a.m", "complex or infinite"),
        ("y = [1 2 3]';\nrescale_them", "a.m", "line 2: rescale_them is neither"),
        ("y = [1 2 3]';\ny = mine(y);", "a.m", "line 2: mine is neither"),
        ("while 1, end", "a.m", "no end"),
    ],
    ids=range(11),
)
def test_a_fault_is_named(read, content, name, message):
    with pytest.raises(DataError, match=message):
        read(content, name)


def test_dynares_data_files(read, tmp_path):
    assert read(mat(y=[[1.5], [2.5]], p=np.array([3, 4], "int16"), note="x", n=2), "a.mat").to_dict("list") == {
        "y": [1.5, 2.5],
        "p": [3, 4],
    }
    assert read("y = [1.5\n2.5 % first\nNaN];\np = [1 -2 3];", "a.m").shape == (3, 2)
    assert periods(read("FREQ__ = 4;\nINIT__ = '2001Q1';\nNAMES__ = {'y'};\ny = [1; 2];", "a.m")) == QUARTERS[:2]
    (tmp_path / "raw.txt").write_text("1 10\n2 20\n4 30\n")
    (tmp_path / "raw.xlsx").write_bytes(xlsx([["year", "gdp"], [1, 5], [2, 6], [3, 8]]))
    script = "load raw.txt\n[n, names] = xlsread('raw.xlsx');\nt = raw(:, 2);\ndy = demean(diff(raw(:, 1)));\n"
    script += "dz = diff(n(:, strcmp(names(1, :), 'gdp')));"
    assert read(script, "a.m", columns=["dy", "dz"]).to_dict("list") == {"dy": [-0.5, 0.5], "dz": [1, 2]}
    with pytest.warns(ModelWarning, match="t has 3"):
        assert list(read(script, "a.m")) == ["dy", "dz"]
