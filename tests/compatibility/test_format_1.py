"""Files that were stored in format version 1 still open, whole. Never edit them or make them again."""

import shutil

import pandas as pd
import pytest

import saebook
from tests.support import FORMAT_1

BOOK = FORMAT_1 / "workbook.xlsx"  # built from the release beside it, and calibrated with utility.toml

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")


def stored(tab):
    return pd.read_excel(BOOK, tab, index_col="Year")


def test_the_workbook_opens_and_checks():
    book, checked = saebook.open_book(BOOK), saebook.check(BOOK)
    assert (book.division, book.sector, book.fuel, book.aeo) == ("New England", "commercial", "gas", 2023)
    pd.testing.assert_frame_equal(book["Intensity"], stored("Intensity"))
    assert (checked.ok, [note.cell for note in checked.notes]) == (
        True,
        [f"Efficiency!B{row}" for row in range(42, 53)],
    )


def test_the_workbook_is_updated_calibrated_and_compared(tmp_path):
    (moved,) = saebook.update(BOOK, 2026, output=tmp_path / "moved.xlsx")
    book = saebook.open_book(moved.output)
    assert book["AnnualIndices"].loc[2022, "Total"] == pytest.approx(5_000_000)
    assert book["Efficiency"].loc[2045, "Heat"] == pytest.approx(0.9)
    assert book["FloorSpace"].loc[2022, "Education"] == pytest.approx(3 * book["FloorSpace"].loc[2022, "Lodging"])
    (doubled,) = saebook.calibrate(BOOK, sales=10_000_000, output=tmp_path / "doubled.xlsx")
    total = saebook.diff(BOOK, doubled.output).attribution.set_index(["tab", "item"]).loc["AnnualIndices", "Total"]
    assert total["base_year_sales"] == pytest.approx(stored("AnnualIndices").loc[2050, "Total"])


def test_the_release_and_the_utility_file_give_the_workbook_again(tmp_path):
    (built,) = saebook.build(FORMAT_1 / "release", divisions="VT", fuel="gas", output=tmp_path)
    (again,) = saebook.calibrate(built, utility=FORMAT_1 / "utility" / "utility.toml", output=tmp_path / "again.xlsx")
    pd.testing.assert_frame_equal(saebook.open_book(again.output)["AnnualIndices"], stored("AnnualIndices"), rtol=1e-9)


def test_the_forecast_project_runs(built):
    terms = saebook.forecast(FORMAT_1 / "forecast" / "project.toml", book=built()).coefficients.index
    assert list(terms[-4:]) == ['during("2013-07")', 'since("2014-09")', 'since("2020-11")', "AR(1)"]


def test_a_stated_model_gives_the_forecast_that_the_first_release_gave():
    book = FORMAT_1 / "calibrated" / "electric.xlsx"
    years = saebook.forecast(FORMAT_1 / "forecast" / "project.toml", book=book, through=2050).annual.set_index("year")
    assert years["total"][[2026, 2035, 2050]].tolist() == pytest.approx([1945319.374, 2103728.135, 2810493.305])


def test_the_system_project_runs():
    result = saebook.forecast(FORMAT_1 / "system" / "project.toml", through=2026)
    lines = ["residential", "commercial", "industrial", "efficiency", "residential_pv", "commercial_pv"]
    assert result.table["total"].to_numpy() == pytest.approx(result.table[[*lines, "electric_vehicles"]].sum(axis=1))
    assert result.annual["scenario"].nunique() == 4
    assert len(result.hourly) > 8760


def test_a_newer_format_is_refused(tmp_path):
    shutil.copytree(FORMAT_1 / "release", tmp_path / "release")
    manifest = tmp_path / "release" / "release.toml"
    manifest.write_text(manifest.read_text("utf-8").replace("format_version = 1", "format_version = 99"), "utf-8")
    saebook.recalc(BOOK, {"AboutFormat": "'99"}, output=tmp_path / "newer.xlsx")
    with pytest.raises(saebook.SaebookError, match="99"):
        saebook.build(tmp_path / "release", fuel="gas", output=tmp_path)
    with pytest.raises(saebook.SaebookError, match="99"):
        saebook.update(tmp_path / "newer.xlsx", 2026, output=tmp_path / "moved.xlsx")
