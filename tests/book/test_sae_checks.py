"""What `check` says of SAE workbooks that people have edited."""

import openpyxl
import pytest

import saebook
from tests.support import libreoffice_insert, needs_libreoffice
from tests.xlsx.books import write_book

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")

KINDS = {"commercial": {}, "gas": {"fuel": "gas"}, "residential": {"sector": "residential"}}
OVERWRITTEN, BROKEN = "overwritten formula", "broken series"
# Row 32 is 2030. In BaseYrInput, C9 is the default of base-year sales and D16 the size of the first type.
FAULTS = {
    "Intensity!B32": (0.5, OVERWRITTEN),
    "AnnualIndices!C52": (1000, OVERWRITTEN),
    "AnnualIndices!B33": ("=B32", BROKEN),
    "Intensity!C40": (None, BROKEN),
    "Graphs!B30": (1, OVERWRITTEN),
    "BaseYrInput!C9": (5e6, OVERWRITTEN),
}
OVERRIDES = {"Efficiency!C32": 4.5, "Shares!B42": "=B41*1.01"}


def kinds(findings):
    return {finding.cell: finding.kind for finding in findings}


def check_edited(book, edits, folder):
    return saebook.check(saebook.recalc(book, edits, output=folder / "edited.xlsx").output)


@pytest.fixture(scope="module", params=KINDS)
def damaged(request, built, tmp_path_factory):
    edits = {cell: value for cell, (value, _) in FAULTS.items()} | OVERRIDES
    edits |= {"BaseYrInput!Z9": "=B9*2", "BaseYrInput!Y16": 7, "Intensity!AZ1": "Mine", "Intensity!AZ5": 1}
    output = tmp_path_factory.mktemp("damaged") / "damaged.xlsx"
    return saebook.recalc(built(2026, **KINDS[request.param]), edits, output=output).output


@pytest.mark.parametrize("kind", KINDS)
def test_a_built_workbook_has_nothing_to_report(built, kind):
    found = saebook.check(built(2026, **KINDS[kind]))
    assert (found.is_sae, found.faults, found.notes) == (True, (), ())


def test_faults_and_overrides_are_told_apart_and_the_users_own_cells_are_neither(damaged):
    found = saebook.check(damaged)
    faults = {cell: kind for cell, kind in kinds(found.faults).items() if kind != "failed check"}
    assert faults == {cell: kind for cell, (_, kind) in FAULTS.items()}
    assert kinds(found.notes) == dict.fromkeys(OVERRIDES, "override")


@needs_libreoffice
def test_the_same_is_found_after_libreoffice_inserts_rows_and_columns(damaged, tmp_path):
    places = [("Intensity", "Rows", 20), ("Intensity", "Rows", 0), ("Intensity", "Columns", 1)]
    places += [("Efficiency", "Columns", 0), ("BaseYrInput", "Rows", 6), ("BaseYrInput", "Columns", 2)]
    places += [("EIAData", "Rows", 0), ("Workings", "Columns", 3), ("About", "Rows", 1)]
    found = saebook.check(libreoffice_insert(damaged, tmp_path / "moved.xlsx", places))
    moved = {"Intensity!B32": "Intensity!C34", "Intensity!C40": "Intensity!D42", "BaseYrInput!C9": "BaseYrInput!D10"}
    faults = {cell: kind for cell, kind in kinds(found.faults).items() if kind != "failed check"}
    assert faults == {moved.get(cell, cell): kind for cell, (_, kind) in FAULTS.items()}
    assert list(kinds(found.notes)) == ["Efficiency!D32", "Shares!B42"]


def test_overrides_are_listed_and_are_no_fault(built, cli, tmp_path):
    edits = {"Efficiency!C32:C52": 4.5, "PV!K12": 0.5, "BaseYear": 2022, "BaseSales": 1e6, "UtilityName": "Town"}
    outcome = cli("check", saebook.recalc(built(2026), edits, output=tmp_path / "town.xlsx").output)
    assert outcome.status == 0
    assert " ".join(outcome.out.split()).split(" note: ")[1:] == [
        "Efficiency!C32:C52 overrides a default of Efficiency (21 cells, starting with Cool, 2030: 4.5)",
        "PV!K12 overrides a default of PV (OwnUseShare, 2010: 0.5)",
    ]


def test_error_values_and_failed_checks(built, tmp_path):
    found = check_edited(built(2026, fuel="gas"), {"Efficiency!B32": 0, "BaseYrInput!B16": 0.9}, tmp_path)
    assert kinds(found.faults)["Intensity!B32"] == "error value"
    failed = [finding.message.lower() for finding in found.faults if finding.kind == "failed check"]
    assert any("weights" in message for message in failed) and any("every year" in message for message in failed)


def test_recalc_says_when_an_edit_fails_a_check(built, cli, tmp_path):
    outcome = cli("recalc", built(2026, fuel="gas"), "--set", "WeatherSwitch=off", "-o", tmp_path / "out.xlsx")
    assert "a check on the About tab fails" in outcome.err


def test_a_column_pasted_as_values_text_in_an_input_and_a_hole_in_eias_figures(built, tmp_path):
    edits = {"AnnualIndices!B2:B52": 5, "Shares!C52": "n/a", "EIAData!D30": None, "BaseYrInput!E16": None}
    faults = kinds(check_edited(built(2026, fuel="gas"), edits, tmp_path).faults)
    assert {faults[f"AnnualIndices!B{row}"] for row in range(2, 53)} == {OVERWRITTEN}
    assert [faults[cell] for cell in ("Shares!C52", "EIAData!D30", "BaseYrInput!A16")] == [BROKEN, BROKEN, OVERWRITTEN]


def test_a_missing_year_and_a_missing_column(built, tmp_path):
    faults = check_edited(built(2026, fuel="gas"), {"Intensity!A30": None, "AnnualIndices!C1": "x"}, tmp_path).faults
    details = {(finding.cell, finding.detail) for finding in faults if finding.kind == BROKEN}
    assert details >= {("Intensity!A1", "2028"), ("AnnualIndices!A1", "Cool")}


@pytest.fixture
def foreign(tmp_path):
    """Our invention of another maker's workbook: typed history to 2017, then formulas."""
    book = openpyxl.Workbook()
    efficiency, intensity = book.active, book.create_sheet("Intensities")
    efficiency.title = "Efficiencies"
    for sheet in (efficiency, intensity):
        sheet.append(["A title"])
        sheet.append(["YEAR", "Heating", "Cooling (kWh/sf)"])
    for row, year in enumerate(range(2015, 2031), 3):
        efficiency.append([year, 1 if year < 2018 else f"=B{row - 1}*1.01", 3])
        intensity.append([year, 2 if year < 2018 else f"=2/Efficiencies!B{row}", f"=9/Efficiencies!C{row}"])
    book.save(tmp_path / "theirs.xlsx")
    return tmp_path / "theirs.xlsx"


def test_another_makers_workbook_is_judged_by_its_own_columns(foreign, tmp_path):
    clean = check_edited(foreign, {}, tmp_path)
    assert (clean.is_sae, clean.faults, clean.notes) == (True, (), ())
    edits = {"Intensities!B10": 1.9, "Intensities!C12": "=C11", "Efficiencies!B12": 1.2, "Efficiencies!C16": None}
    found = check_edited(foreign, edits, tmp_path)
    assert kinds(found.notes) == {"Efficiencies!B12": "override"}
    assert kinds(found.faults) == {
        "Intensities!B10": OVERWRITTEN,
        "Intensities!C12": BROKEN,
        "Efficiencies!C16": BROKEN,
        "Intensities!C16": "error value",
    }


def test_a_workbook_of_another_kind_gets_no_sae_checks(tmp_path):
    found = saebook.check(write_book(tmp_path / "other.xlsx", {"A1": ("=1/0", "#DIV/0!"), "Shares!A1": "Year"}))
    assert (found.is_sae, found.ok) == (False, True)
