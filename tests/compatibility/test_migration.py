"""`update` moves a workbook of format 1 to format 2, with all that its owner added."""

import zipfile

import openpyxl
import pytest
from openpyxl.chart import LineChart, Reference
from openpyxl.comments import Comment
from openpyxl.workbook.defined_name import DefinedName

import saebook
from saebook import SaebookError, SaebookWarning
from tests.book.cells import assert_same, by_year, rows, text
from tests.support import FORMAT_1, libreoffice_insert, libreoffice_save, needs_libreoffice, strip_results

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")

STORED = FORMAT_1 / "calibrated"
NEW_INPUTS = {"data_centers": 50_000, "end_uses": {"Cool": 0.2}, "saturations": {"Heat": {"2024-2050": [0.35, 0.6]}}}


def with_additions(target, change=None):
    book = openpyxl.load_workbook(STORED / "electric.xlsx")
    mine = book.create_sheet("Mine", 1)
    mine["A1"], mine["A2"], mine["A3"] = "=AnnualIndices!E42*2", "=BaseIntensity", "=Workings!BB42"
    mine["B1"].hyperlink, mine["B1"].comment = "https://www.eia.gov/", Comment("Ask EIA", "Us")
    chart = LineChart()
    chart.add_data(Reference(book["AnnualIndices"], 5, 1, 5, 52), titles_from_data=True)
    mine.add_chart(chart, "D4")
    book["Workings"]["BB1"], book["Workings"]["BB42"] = "Ours", "=Intensity!C42/2"
    book["About"]["A90"] = "A note of ours"
    if change:
        change(book)
    book.save(target)
    return saebook.recalc(target, output=target.with_stem("stored")).output


def format_of(path):
    return next(row for row in rows(path, "About") if "Workbook format version" in row)[-2]


def test_the_users_tabs_formulas_charts_and_links_stay_and_nothing_is_renamed_or_moved(tmp_path):
    stored = with_additions(tmp_path / "in.xlsx")
    (moved,) = saebook.update(stored, 2026, output=tmp_path / "moved.xlsx")
    old, new = openpyxl.load_workbook(stored), openpyxl.load_workbook(moved.output)
    assert (format_of(moved.output), moved.faults, saebook.check(moved.output).faults) == ("2", (), ())
    assert new.sheetnames == [*old.sheetnames, "UtilityInputs", "UtilityPaths", "HeldHistory"]
    for sheet in (sheet for sheet in old if sheet["A1"].value == "Year"):
        assert all(new[sheet.title][cell.coordinate].value == cell.value for cell in sheet[1] if cell.value)
    assert [name for name, each in old.defined_names.items() if new.defined_names[name].value != each.value] == [
        "BaseIntensity"
    ]
    intensity, indices = by_year(moved.output, "Intensity"), by_year(moved.output, "AnnualIndices")
    expected = [2 * indices["Total"][2040], intensity["Total"][2023], intensity["Cool"][2040] / 2]
    assert [row[0] for row in rows(moved.output, "Mine")] == pytest.approx(expected)
    assert (new["Mine"]["B1"].hyperlink.target, new["Mine"]["B1"].comment.text) == ("https://www.eia.gov/", "Ask EIA")
    assert set(zipfile.ZipFile(stored).namelist()) <= set(zipfile.ZipFile(moved.output).namelist())
    assert (len(new["Mine"]._charts), new["About"]["A90"].value) == (1, "A note of ours")
    assert new["UtilityInputs"]["B5"].fill.fgColor.rgb == "FFFFF8E1"
    assert new["Workings"]["BC2"].number_format == "0.000"


@pytest.mark.parametrize(
    ("kind", "inputs"),
    [
        ("electric", NEW_INPUTS),
        ("gas", {"end_uses": {"Heat": 0.5}}),
        ("residential", {"saturations": {"HPHeat": {2030: 0.4}}}),
    ],
)
def test_the_new_inputs_say_how_and_then_act_as_in_a_new_workbook(built, tmp_path, kind, inputs):
    stored, book = STORED / f"{kind}.xlsx", saebook.open_book(STORED / f"{kind}.xlsx")
    with pytest.raises(SaebookError, match=f"format 1 cannot take .* saebook update {kind}.xlsx --aeo 2025"):
        saebook.calibrate(stored, **inputs, output=tmp_path / "refused.xlsx")
    (moved,) = saebook.update(stored, 2026, output=tmp_path / "moved.xlsx")
    (ours,) = saebook.calibrate(moved.output, **inputs, output=tmp_path / "ours.xlsx")
    fresh = built(2026, book.division, book.fuel, book.sector)
    (fresh,) = saebook.calibrate(fresh, utility=STORED / f"{kind}.toml", output=tmp_path / "fresh.xlsx")
    typed = {"Efficiency!B52": "=B51*1.01", "Shares!B52": float(book["Shares"].iloc[-1, 0])}
    (fresh,) = saebook.calibrate(
        saebook.recalc(fresh.output, typed, output=tmp_path / "typed.xlsx").output,
        **inputs,
        output=tmp_path / "theirs.xlsx",
    )
    assert_same(ours.output, fresh.output, ("EIAData", "Workings", "Intensity", "AnnualIndices", "UtilityInputs"))


@needs_libreoffice
def test_after_libreoffice_inserted_rows_and_columns_and_libreoffice_agrees(tmp_path):
    places = [("EIAData", "Rows", 0), ("EIAData", "Columns", 3), ("Workings", "Columns", 1), ("Workings", "Rows", 0)]
    places += [("BaseYrInput", "Rows", 6), ("BaseYrInput", "Columns", 1), ("About", "Rows", 3), ("About", "Columns", 1)]
    results = []
    for source in (
        libreoffice_insert(STORED / "electric.xlsx", tmp_path / "in.xlsx", places),
        STORED / "electric.xlsx",
    ):
        (moved,) = saebook.update(source, 2026, output=tmp_path / "moved")
        results += saebook.calibrate(moved.output, **NEW_INPUTS, output=tmp_path / "calibrated")
    assert_same(results[0].output, results[1].output)
    assert saebook.check(results[0].output).ok
    (referee,) = libreoffice_save([strip_results(results[0].output, tmp_path / "bare.xlsx")], tmp_path / "referee")
    assert_same(results[0].output, referee, ("Intensity", "AnnualIndices", "UtilityInputs", "About"))


def test_a_formula_of_the_users_in_a_changed_column_stays_and_is_named(tmp_path):
    def change(book):
        book["Intensity"]["D52"] = "=D51*0.99"

    with pytest.warns(SaebookWarning, match=r"(?s)own formulas are kept.*Intensity!D52"):
        (moved,) = saebook.update(with_additions(tmp_path / "in.xlsx", change), 2026, output=tmp_path / "moved.xlsx")
    vent = by_year(moved.output, "Intensity")["Vent"]
    assert (vent[2050], moved.faults) == (pytest.approx(vent[2049] * 0.99), ())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda book: book.create_sheet("Utility Inputs"), 'a tab "Utility Inputs" of its own'),
        (lambda book: book.defined_names.add(DefinedName("datacenters", attr_text="Mine!$A$1")), 'name "DataCenters"'),
        (lambda book: book["Workings"].__setitem__("BB1", "Step"), 'a column "Step" of its own'),
    ],
)
def test_a_name_that_is_taken_keeps_it_in_format_1(tmp_path, change, cause):
    with pytest.warns(SaebookWarning, match=f"stays in format 1.*{cause}"):
        (moved,) = saebook.update(with_additions(tmp_path / "in.xlsx", change), 2026, output=tmp_path / "moved.xlsx")
    assert (format_of(moved.output), "Release | AEO2026" in text(moved.output, "About")) == ("1", True)
    assert saebook.check(moved.output).ok
