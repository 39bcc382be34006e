"""The workbook as other tools meet it."""

import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from xlsxwriter.worksheet import Worksheet

import saebook
from saebook._xlsx import write
from tests.support import KINDS, libreoffice_save, needs_libreoffice, strip_results

USES = ["Heat", "Cool", "Vent", "WaterHeat", "Cooking", "Refrig", "Lighting", "Office", "DataCenter", "Misc"]
GAS_USES = ["Heat", "Cool", "WaterHeat", "Cooking", "Misc"]
TABS = [
    "EIAData",
    "BaseYrInput",
    "Efficiency",
    "Shares",
    "Intensity",
    "AnnualIndices",
    "FloorSpace",
    "PV",
    "Graphs",
    "About",
    "Workings",
    "UtilityInputs",
    "UtilityPaths",
    "HeldHistory",
]


def results(path):
    book = openpyxl.load_workbook(path, data_only=True)
    return {
        (tab.title, cell.coordinate): cell.value
        for tab in book
        for row in tab.iter_rows()
        for cell in row
        if cell.value is not None
    }


def test_tabs_and_headers(built):
    electric, gas, homes = (pd.read_excel(built(2026, **kind), None) for kind in KINDS.values())
    assert list(electric) == TABS
    assert list(gas) == [tab for tab in TABS if tab != "PV"]
    for book, uses in ((electric, USES), (gas, GAS_USES)):
        assert list(book["Intensity"]) == ["Year", *uses, "Other", "Total"]
        assert list(book["Efficiency"]) == list(book["Shares"]) == ["Year", *uses]
        assert list(book["AnnualIndices"]) == ["Year", "Heat", "Cool", "Other", "Total", *uses[2:]]
        assert list(book["FloorSpace"])[:3] == ["Year", "Total", "Assembly"]
    assert list(electric["PV"]) == [
        *("Year", "FloorSpace", "Installs", "Stock", "AvgSize", "Capacity", "DecayRate", "AdjCapacity"),
        *("CapacityFactor", "Generation", "OwnUseShare", "OwnUse", "Excess", "OwnUseIntensity"),
    ]
    assert list(homes["Intensity"])[:5] == ["Year", "Heat", "Cool", "Other", "Total"]
    for book in (electric, gas, homes):
        for name in book.keys() - {"BaseYrInput", "Graphs", "About", "UtilityInputs"}:
            assert book[name]["Year"].tolist() == list(range(2000, 2051))
            filled = book[name].drop(columns="Year").notna()
            assert not filled.any().any() if name in TABS[-2:] else name == "EIAData" or filled.all().all()
    assert electric["EIAData"]["Status"].tolist() == ["backcast"] * 13 + ["estimated"] * 38
    assert pd.read_excel(built(2021), "EIAData")["Status"].tolist() == ["backcast"] * 13 + ["EIA"] * 38


@pytest.mark.parametrize("kind", KINDS)
def test_numbers_are_formulas_without_constants_or_errors(built, kind):
    path = built(2026, **KINDS[kind])
    assert not [value for value in results(path).values() if str(value).startswith("#")]
    for tab in openpyxl.load_workbook(path):
        for cell in (cell for row in tab.iter_rows() for cell in row if cell.value is not None):
            if cell.data_type == "f":
                bare = re.sub(r'"[^"]*"|\$?[A-Z]+\$?\d+', "", cell.value)
                assert set(re.findall(r"[\d.]+", bare)) <= {"0", "1"}, cell
                assert set(re.findall(r"(\w+)\(", bare)) <= {
                    *(
                        "IF",
                        "IFERROR",
                        "INDEX",
                        "MATCH",
                        "SUM",
                        "SUMIF",
                        "SUMPRODUCT",
                        "ABS",
                        "AND",
                        "OR",
                        "MIN",
                        "MAX",
                        "COUNT",
                        "COUNTIF",
                        "TEXT",
                    ),
                }
            elif cell.data_type == "n" and tab.title != "EIAData":
                assert (tab.title in ("BaseYrInput", "UtilityInputs"), cell.font.color.rgb) == (True, "FFC00000"), cell


def test_about_says_what_is_borrowed_and_estimated(built):
    about = saebook.open_book(built(2021)).tab("About").set_index("A")
    assert about.loc["All checks", "B"] == "OK"
    assert about.loc["Heat", "B"] == "2000-2012 backcast; 2013-2050 EIA"
    assert about.loc["Degree days", "B"] == "2000-2019 borrowed; 2020-2050 EIA"
    assert "AEO2025" in about.loc["PV generation", "C"]
    assert "High oil and gas supply" in about.loc["Efficiency", "C"].iloc[0]


def test_charts_follow_the_drop_down_and_carry_their_data(built):
    graphs = openpyxl.load_workbook(built(2026))["Graphs"]
    (rule,) = graphs.data_validations.dataValidation
    assert (str(rule.sqref), rule.formula1) == ("B2", f'"{",".join(USES)}"')
    with zipfile.ZipFile(built(2026)) as package:
        charts = [package.read(f"xl/charts/chart{number}.xml").decode() for number in (1, 2, 3)]
    assert ["Heat efficiency" in charts[0], "Btu out per Btu in" in charts[0], "kWh per sq ft" in charts[1]] == [
        True
    ] * 3
    assert charts[2].count("<c:ser>") == len(USES)


def test_the_same_input_gives_the_same_bytes_as_plain_xlsxwriter_does(built, tmp_path, monkeypatch):
    second = saebook.build(2026, divisions=["Pacific", "VT"], output=tmp_path)[1]
    assert second.read_bytes() == built(2026).read_bytes()
    monkeypatch.setattr(write, "_Worksheet", Worksheet)
    monkeypatch.setattr(write, "_place_plain_cells", lambda sheet, tab, *_: list(tab.styles))
    assert saebook.build(2026, divisions="VT", output=tmp_path)[0].read_bytes() == built(2026).read_bytes()


EDITS = {
    "electric": {
        **{"BaseYear": 2023, "BaseSales": 1_234_567, "WeightBasis": "Sales", "DataCenterScale": 0.3},
        **{"WeatherSwitch": "Left in", "BaseYrInput!B17": 0.4, "Efficiency!H32": 200, "Shares!B40": 1.2},
        **{"PV!G30": 0.02, "Graphs!B2": "Lighting"},
    },
    "gas": {"BaseYear": 2005, "BaseYrInput!B16": 0, "Shares!C7": 0.5},
    "residential": {"AverageUse": 7000, "BaseYrInput!B16": 0.2, "BaseYrInput!B26": 0.8, "StructuralVars!D30": 2500},
}


@needs_libreoffice
@pytest.mark.filterwarnings("ignore:.*a check on the About tab fails")  # the edited weights do not sum to 1
def test_libreoffice_computes_the_same_before_and_after_edits(built, tmp_path):
    pairs = {}
    for kind, edits in EDITS.items():
        source = built(2026, **KINDS[kind])
        pairs[strip_results(source, tmp_path / f"{kind}.xlsx")] = source
        edited = strip_results(source, tmp_path / f"{kind}-edited.xlsx", edits)
        pairs[edited] = tmp_path / f"{kind}-ours.xlsx"
        saebook.recalc(edited, output=pairs[edited])
        assert results(pairs[edited])["AnnualIndices", "E40"] != results(source)["AnnualIndices", "E40"]
    for theirs, ours in zip(libreoffice_save(pairs, tmp_path / "out"), pairs.values(), strict=True):
        close = {
            cell: value if isinstance(value, str) else pytest.approx(value, rel=1e-9, abs=1e-12)
            for cell, value in results(ours).items()
        }
        assert results(theirs) == close


def test_the_second_engine_agrees(built, cli):
    outcome = cli("check", built(2026), "--engine", "formulas")
    assert outcome.status == 0, outcome


def test_open_book_and_export(built, cli, tmp_path):
    expected = pd.read_excel(built(2026), "Intensity", index_col="Year")
    book = saebook.open_book(built(2026))
    assert (book.division, book.aeo, book.fuel, book.tabs) == ("New England", 2026, "electric", TABS)
    pd.testing.assert_frame_equal(book["intensity"], expected)
    pd.testing.assert_frame_equal(saebook.export(built(2026), "Intensity", output=tmp_path), expected)
    printed = cli("export", built(2026), "--tab", "Intensity").out
    assert printed == (tmp_path / "NewEnglandCom26_Intensity.csv").read_text(encoding="utf-8")
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(printed), index_col="Year"), expected)
    assert cli("export", built(2026)).out.startswith("Year,Heat,Cool,Other,Total,Vent")
    wrong = cli("export", built(2026), "--tab", "Intensty")
    assert (wrong.status, 'Did you mean "Intensity"?' in wrong.err) == (2, True)


def test_a_workbook_from_another_maker_is_read_by_its_labels(tmp_path, cli):
    book = openpyxl.Workbook()
    book.active.title = "Intensities"
    for row in (
        ["Our intensities"],
        [],
        ["YEAR", "Heating (kWh/sf)", "Cooling", "=1+1"],
        ["2020", 1, 2, 3],
        [],
        [2021, "=B4*2", 5],
    ):
        book.active.append(row)
    book.active["D3"].data_type = "s"
    book.save(tmp_path / "PacificCom22.xlsx")
    outcome = cli("export", tmp_path / "PacificCom22.xlsx", "--tab", "Intensity")
    assert outcome.out == "Year,Heat,Cool,'=1+1\n2020,1,2,3\n2021,2,5,\n"
    assert "lacks stored results, so it was recomputed first" in " ".join(outcome.err.split())


def test_a_newer_format_is_refused(built, tmp_path):
    newer = strip_results(built(2021, fuel="gas"), tmp_path / "newer.xlsx", {"AboutFormat": "3"})
    with pytest.raises(saebook.SaebookError, match="format version 3 is newer"), pytest.warns(saebook.SaebookWarning):
        saebook.open_book(newer)


def test_placeholder_results_are_not_exported_as_zeros(tmp_path, cli):
    with xlsxwriter.Workbook(tmp_path / "zeros.xlsx") as book:  # it stores 0 as each formula's result
        sheet = book.add_worksheet("Intensity")
        for row, cells in enumerate([["Year", "Heat"], [2020, "=3*2"], [2021, "=B2+1"]]):
            sheet.write_row(row, 0, cells)
        book.add_worksheet("Mine").write("A1", "=IFERROR(CUBEVALUE(1,2),5)")
    outcome = cli("export", tmp_path / "zeros.xlsx", "--tab", "Intensity")
    assert outcome.out == "Year,Heat\n2020,6\n2021,7\n"
    assert "could not be computed (Mine!A1" in " ".join(outcome.err.split())
