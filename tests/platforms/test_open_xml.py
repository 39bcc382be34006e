"""Each kind of xlsx that saebook writes is valid by Microsoft's validator. A patched one gains no error."""

import shutil

import pytest

import saebook
from tests.platforms.validator import errors, needs_validator
from tests.support import DATA, FORMAT_1, KINDS, libreoffice_save, needs_data, needs_libreoffice
from tests.xlsx import raw
from tests.xlsx.books import SHEET, add_part, asks_for_recalculation, furnished

pytestmark = [needs_validator, pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")]


def test_the_validator_finds_a_planted_error(built, tmp_path):
    path = shutil.copyfile(built(fuel="gas"), tmp_path / "planted.xlsx")
    ((part, description),) = errors(raw.rewrite(path, SHEET, "<sheetData>", "<planted/><sheetData>"))
    assert (part, "planted" in description) == (f"/{SHEET}", True)


@pytest.mark.parametrize("kind", KINDS)
def test_built_calibrated_and_updated_workbooks(built, tmp_path, kind):
    book = built(2025, **KINDS[kind])
    (calibrated,) = saebook.calibrate(
        book, utility=FORMAT_1 / "calibrated" / f"{kind}.toml", output=tmp_path / "a.xlsx"
    )
    (updated,) = saebook.update(calibrated.output, 2026, keep="Cooking", output=tmp_path / "b.xlsx")
    assert [errors(path) for path in (book, calibrated.output, updated.output)] == [{}, {}, {}]


def test_an_updated_workbook_of_format_1(tmp_path):
    (updated,) = saebook.update(FORMAT_1 / "workbook.xlsx", 2026, output=tmp_path / "updated.xlsx")
    assert not errors(updated.output)


@needs_libreoffice
def test_tabs_added_to_a_workbook_of_format_1_that_libreoffice_saved(tmp_path):
    (saved,) = libreoffice_save([FORMAT_1 / "calibrated" / "electric.xlsx"], tmp_path)
    (updated,) = saebook.update(saved, 2026, keep_history=2024, output=tmp_path / "updated.xlsx")
    assert not errors(updated.output) - errors(saved)


def test_a_diffs_tables(tmp_path):
    saebook.diff(2025, 2026, divisions=["VT", "NY"], output=tmp_path / "diff.xlsx")
    assert not errors(tmp_path / "diff.xlsx")


def test_a_forecasts_workpaper(built, tmp_path):
    saebook.forecast(FORMAT_1 / "forecast" / "project.toml", book=built(), holdout=12, output=tmp_path)
    assert not errors(tmp_path / "workpaper.xlsx")


def test_a_system_forecasts_workpaper(tmp_path):
    saebook.forecast(FORMAT_1 / "system" / "project.toml", through=2026, output=tmp_path)
    assert not errors(tmp_path / "workpaper.xlsx")


def test_every_kind_of_edit(tmp_path):
    book = add_part(furnished(tmp_path / "in.xlsx"), "calcChain.xml", "calcChain", '<c r="B1" i="1"/><c r="B2"/>')
    edits = {"Input": 5, "S!A2": None, "S!A3": " <a & b>\x01 ", "S!B1": True, "S!C2": "=1/0", "S!Z99": '=A1&"x"'}
    edits |= {"T!B7": "3/15/2024", "T!C1": "=XLOOKUP(5,A1:A2,A1:A2)", "T!D1": "=UNKNOWN(A1)"}
    edited = saebook.recalc(book, edits, output=tmp_path / "out.xlsx").output
    assert asks_for_recalculation(edited)
    assert not errors(edited) - errors(book)


@needs_libreoffice
def test_a_workbook_that_libreoffice_saved(built, tmp_path):
    (saved,) = libreoffice_save([built(2025, fuel="gas")], tmp_path)
    (updated,) = saebook.update(saved, 2026, output=tmp_path / "updated.xlsx")
    assert not errors(updated.output) - errors(saved)


@needs_data
@pytest.mark.parametrize("name", ["bestest_RESULTS7_2", "pvice_MaterialCompositionAnnual_Graph"])
def test_workbooks_that_excel_saved(tmp_path, name):
    """benchmarks/excel_agreement.py validates all 32."""
    from benchmarks.excel_agreement import most_read_number

    book = DATA / "workbooks" / f"{name}.xlsx"
    cell, value = most_read_number(book)
    edited = saebook.recalc(book, {str(cell): value * 1.1}, output=tmp_path / "edited.xlsx")
    assert edited.changed
    assert not errors(edited.output) - errors(book)
