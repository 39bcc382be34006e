"""One monthly table in every form that people save it in."""

import io
import math
import subprocess
import sys
import warnings
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter
import xlwt

from saebook import SaebookError, SaebookWarning
from saebook._tables import Selection, grid, read_grids, read_table
from tests.support import DATA, needs_data

COLUMNS = {"month": ["date"], "sales": ["MWh"], "town": []}
CLEAN = "Month,Town,Sales\n2018-01,Café,1234.5\n2018-02,Barre,-20\n2018-03,Essex,1000000\n"
EXPECTED = ([date(2018, 1, 1), date(2018, 2, 1), date(2018, 3, 1)], ["Café", "Barre", "Essex"], [1234.5, -20, 1e6])
ROWS = [["Month", "Town", "Sales"], *([datetime(m.year, m.month, 1), t, s] for m, t, s in zip(*EXPECTED, strict=True))]


@pytest.fixture
def read(tmp_path):
    def call(content, name="monthly.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        found = read_table(path, COLUMNS, required=["month", "sales"], **options)
        return found.months("month"), found.texts("town"), found.numbers("sales")

    return call


def xlsx(sheets, corner=(0, 0), options=None, hidden=()):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "mmm-yy", **(options or {})}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(corner[0] + number, corner[1], row)
            if name in hidden:
                sheet.hide()
    return buffer.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    assert read(CLEAN.encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.rstrip(),
        CLEAN + "\x1a",
        CLEAN.replace("é", "e\u0301"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace("1234.5", "1.234,5").replace("1000000", "1.000.000"),
        CLEAN.replace(",", ";").replace("1234.5", "1\u00a0234,5"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("1234.5", '" $1,234.50 "').replace("-20", "($20)").replace("1000000", "1E+06"),
        CLEAN.replace("-20", "−20").replace("1000000", '"=""1000000"""'),
        CLEAN.replace("Month,Town,Sales", " DATE , town,sales (MWh) "),
        CLEAN.replace("\n", ",\n") + ",,,\n,,,\n",
        CLEAN.replace("\n", "\n\n  \n"),
        "Monthly sales, billed\nDate,2024-01-31\n\n" + CLEAN,
        "Sales,,\n,Place,Billed\n" + CLEAN,
        CLEAN.replace("Sales\n", "Sales\n,-,MWh\n"),
        CLEAN.replace("Sales\n", "Sales\n-----,----,-----\n"),
        CLEAN.replace("2018-03", "Month,Town,Sales\n2018-03"),
        "Sales,Extra,Town,Month\n1234.5,a,Café,2018-01\n-20,b,Barre,2018-02\n1000000,c,Essex,2018-03",
    ],
)
def test_forms_that_need_no_remark(read, text):
    with warnings.catch_warnings(action="error"):
        assert read(text) == EXPECTED


@pytest.mark.parametrize(
    "ending",
    [
        "Total,,1001214.5",
        "GRAND TOTAL:,,1001214.5",
        "2018 Total,,1001214.5",
        ",Total,1001214.5",
        "Source: billing system, March 2019",
        "* preliminary",
        "\nPreliminary",
        "All figures are before losses,,",
        "Total,,1001214.5\n\n1/ Includes street lights.\nPrepared by load research",
    ],
)
def test_totals_and_notes_are_left_out_aloud(read, ending):
    with pytest.warns(SaebookWarning, match=r"row [56]: left out"):
        assert read(CLEAN + ending) == EXPECTED


def test_data_that_resembles_a_total_or_a_note_is_kept(tmp_path):
    path = tmp_path / "list.csv"
    path.write_text("Name,Type,kWh\nTotal,Retail,1\nSisters of Saint Joseph,,\nTotal Wine,Retail,2\n*Star,Inn,3\nZoo,,")
    assert read_table(path).texts("name") == ["Total", "Sisters of Saint Joseph", "Total Wine", "*Star", "Zoo"]


def test_workbooks(read):
    assert read(xlsx({"Data": ROWS}), "monthly.xlsx") == EXPECTED
    assert read(xlsx({"Data": ROWS}, options={"date_1904": True}), "monthly.xlsx") == EXPECTED
    assert read(xlsx({"Notes": [["About", "this"]], "Data": [["Title"], [], *ROWS]}, (3, 2)), "named.csv") == EXPECTED
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for number, row in enumerate(ROWS):
        for column, value in enumerate(row):
            sheet.write(number, column, value, xlwt.easyxf(num_format_str="General" if column else "M/D/YY"))
    book.save(buffer)
    assert read(buffer.getvalue(), "monthly.xls") == EXPECTED


def test_two_sheets_that_fit_are_ambiguous(read):
    sheets = {"New": ROWS, "Old": ROWS[:2]}
    with pytest.raises(SaebookError, match='sheets "New" and "Old" could both be'):
        read(xlsx(sheets))
    assert read(xlsx(sheets), selection=Selection("new")) == read(xlsx(sheets, hidden=["Old"])) == EXPECTED
    with pytest.raises(SaebookError, match='no sheet "Newer"'):
        read(xlsx(sheets), selection=Selection("Newer"))


@pytest.mark.parametrize(("content", "shown"), [("#DIV/0!", "#DIV/0!"), ("=1+1", "#NOT CALCULATED")])
def test_an_error_or_a_formula_with_no_result_is_not_a_blank(read, content, shown):
    import openpyxl

    book, buffer = openpyxl.load_workbook(io.BytesIO(xlsx({"Data": ROWS}, (1, 1)))), io.BytesIO()
    book.active["D4"] = content
    book.save(buffer)
    with pytest.raises(SaebookError, match=f'sheet "Data", row 4: "{shown}" under "Sales" is not a number. Recalc'):
        read(buffer.getvalue())


@pytest.mark.parametrize("blank", ["", "n/a", "-", "#N/A", "(NA)", "NaN"])
def test_blanks_are_never_zero(read, blank):
    assert math.isnan(read(CLEAN.replace("-20", blank))[2][1])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("Month,Town,Sales\n", "row 1: there are no rows of data"),
        (CLEAN.replace("Sales", "Slaes"), 'row 1: no column "sales" .* Did you mean "Slaes"'),
        (CLEAN.replace("Sales", "Sales,Sales"), 'both "Sales" and "Sales" could be "sales"'),
        (CLEAN.replace("1234.5", "1,234.5"), "row 2: 4 cells, but the header has 3"),
        (CLEAN.replace("-20", "about 20"), 'row 3: "about 20" under "Sales" is not a number'),
        (CLEAN.replace("-20", "inf"), "row 3: .* is not a number"),
        (CLEAN.replace("-20", "20²"), "row 3: .* is not a number"),
        (CLEAN.replace("-20", '"2,5"'), 'row 3: "2,5" .* another decimal mark than "1234.5"'),
        (CLEAN.replace("-20", "20%"), 'row 2: .* has no percent sign, but "20%" has'),
        (CLEAN.replace(",", ";").replace("1234.5", "1.234"), "row 2: .* decimal mark or a thousands separator"),
        (CLEAN.replace("Café", '"Café'), "line 2: a quotation mark .* is never closed"),
        (CLEAN.replace("2018-02", ""), 'row 3: the cell under "Month" is blank'),
        (CLEAN.replace("Café", "Москва").encode("cp1251"), "line 2: the encoding is not"),
        (CLEAN.encode("utf-16")[:-1], "cut short"),
        ("<html><table></table></html>", "web page"),
        (b"%PDF-1.7 ...", "not a text file"),
        (xlsx({"Data": ROWS})[:900], "truncated"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_cannot_be_read_is_named(read, content, message):
    with pytest.raises(SaebookError, match=f"monthly.csv.*{message}"):
        read(content)


def test_another_column_settles_the_decimal_mark(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("Sales;Price\n1.234;0,5\n")
    assert read_table(path).numbers("sales") == [1234]
    path.write_text("Sales;Price\n1.234;0.5\n")
    assert read_table(path).numbers("sales") == [1.234]
    path.write_text("Sales\tPrice\n1,234\t5\n")
    with pytest.warns(SaebookWarning, match="read as thousands"):
        assert read_table(path).numbers("sales") == [1234]


def test_a_long_table_is_whole_and_is_sampled_from_end_to_end(tmp_path):
    path = tmp_path / "long.csv"
    path.write_text("Row,Extra\n" + "".join(f"{number}\n" for number in range(4321)) + "4321,x")
    long = read_table(path)
    assert (long.numbers("row"), long.texts("extra")) == (list(range(4322)), [""] * 4321 + ["x"])
    assert long.sample == [[str(number), ""] for number in range(0, 4322, 8)]


def test_limits(read, monkeypatch, tmp_path):
    far = io.BytesIO()
    with xlsxwriter.Workbook(far) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "Month")
        sheet.write("XFD1048576", 1)
    with pytest.raises(SaebookError, match="reaches XFD1048576, past the limit"):
        read(far.getvalue())
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, archive.open("a", "w") as part:
        for _ in range(251):
            part.write(bytes(2**20))
    with pytest.raises(SaebookError, match="unpacks to more than the limit"):
        read(bomb.getvalue())
    with pytest.raises(SaebookError, match="limit of 16,384 columns"):
        read(CLEAN + "," * 20_000)
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(257 * 2**20)
    with pytest.raises(SaebookError, match="limit of 256 MB"):
        read_table(tmp_path / "large.csv")
    monkeypatch.setattr(grid, "MAX_ROWS", 3)
    with pytest.raises(SaebookError, match="limit of 3 rows"):
        read(CLEAN)


def test_eia_closes_its_quotes_in_mid_cell(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text('"Title"\n"",name,"2030"\nHeading\nTotal,"Floor, all": Reference case,1.5\n')
    assert read_grids(path)[0].rows == [
        ["Title"],
        ["", "name", "2030"],
        ["Heading"],
        ["Total", "Floor, all: Reference case", "1.5"],
    ]


def test_importing_the_reader_loads_no_heavy_library():
    code = "import sys, saebook._tables; print({'pandas', 'numpy', 'pydantic', 'openpyxl', 'lxml'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "set()\n"


@needs_data
@pytest.mark.parametrize(
    "name",
    ["utility/seattle_buildings_2016.csv", "aeo/2021/commercial_floor_area.csv"],
)
def test_published_files_read_as_pandas_reads_them(name):
    import pandas as pd

    ours, theirs = read_table(DATA / name), pd.read_csv(DATA / name, thousands=",")
    assert ours.headings == list(theirs)
    for heading in theirs.select_dtypes("number"):
        assert ours.numbers(heading) == pytest.approx(list(theirs[heading]), nan_ok=True)


def test_a_sheet_that_declares_entities_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Type", "Sales"])
    book.active.append(["Hotel", 12345])
    book.save(tmp_path / "plain.xlsx")
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(tmp_path / "odd.xlsx", "w") as odd:
        for name in plain.namelist():
            declared = plain.read(name).replace(b"<worksheet ", b'<!DOCTYPE w [<!ENTITY a "5">]><worksheet ')
            odd.writestr(name, declared.replace(b"12345", b"&a;"))
    with pytest.raises(SaebookError, match="declares XML entities"):
        read_table(tmp_path / "odd.xlsx")
