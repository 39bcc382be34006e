import shutil
import zipfile

import openpyxl
import pytest

import saebook
from saebook import SaebookError
from saebook._book.editing import OpenBook
from saebook._xlsx.cells import Cell
from tests.book.cells import RESULT_TABS, assert_same, by_year, rows, text
from tests.support import libreoffice_insert, libreoffice_save, needs_libreoffice, strip_results

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")


def test_calibrate_then_update_equals_build_then_calibrate(calibrated, built, tmp_path):
    toml, first, _ = calibrated
    (updated,) = saebook.update(first.output, 2026, output=tmp_path)
    (direct,) = saebook.calibrate(built(2026), utility=toml, base_year=2013, output=tmp_path / "direct.xlsx")
    assert_same(updated.output, direct.output, ("EIAData", "BaseYrInput", "FloorSpace", *RESULT_TABS))
    about = [text(path, "About").partition("Changes made")[0] for path in (updated.output, direct.output)]
    assert about[0] == about[1]
    assert updated.output.name == "1-1-b_NewEnglandCom26.xlsx"
    assert updated.kept[1:] == ("Efficiency: Lighting 2030-2050", "Shares: Cool 2030", "PV: OwnUseShare 2000-2050")
    assert not any("edit" in line for line in updated.replaced)
    totals = (by_year(path, "AnnualIndices")["Total"][2040] for path in (first.output, direct.output))
    assert updated.indices["Total"][2040] == pytest.approx(tuple(totals))


def test_a_folder_where_an_unpinned_base_year_follows_the_release(built, tmp_path, cli):
    (tmp_path / "in").mkdir()
    shutil.copy(built(2023, fuel="gas"), tmp_path / "in")
    for name in ("~$NewEnglandComGas22.xlsx", "notes.txt", "Broken.xlsx"):
        (tmp_path / "in" / name).write_text("x")
    outcome = cli("update", tmp_path / "in", "--aeo", 2025, "--workers", 1, "-o", tmp_path / "out", "--all")
    (written,) = (tmp_path / "out").iterdir()
    assert written.name == "NewEnglandComGas25.xlsx"
    assert_same(written, built(2025, fuel="gas"), ("EIAData", "Intensity", "AnnualIndices"))
    assert "never pinned: 2013 becomes 2019" in outcome.out
    assert outcome.status == 2
    assert "1 of 2 workbooks could not be made" in outcome.err


def test_keep_holds_an_end_use_and_says_so_until_it_is_let_go(built, tmp_path):
    """With one building type, the release's floor space cannot move the result."""
    (old,) = saebook.calibrate(built(2023), mix={"Hotel": 1}, basis="floor", output=tmp_path / "old.xlsx")
    (kept,) = saebook.update(old.output, 2026, keep=["ventilation", "Heat", "Office"], output=tmp_path / "kept.xlsx")
    before, after = by_year(old.output, "Intensity"), by_year(kept.output, "Intensity")
    for use in ("Vent", "Office", "DataCenter"):
        assert after[use] == pytest.approx(before[use])
    shapes = [[each["Heat"][year] / each["Heat"][2013] for year in range(2000, 2051)] for each in (before, after)]
    assert shapes[0] == pytest.approx(shapes[1])
    assert after["Lighting"][2040] != pytest.approx(before["Lighting"][2040], rel=0.01)
    about = text(kept.output, "About")
    assert "Vent | 2000-2050 borrowed | 2000-2050: Vent, with its efficiency, is held at the path of AEO2023" in about
    assert "All checks | OK" in about

    (side,) = saebook.update(kept.output, 2026, case="high", keep="Vent", output=tmp_path / "side.xlsx")
    assert by_year(side.output, "Intensity")["Vent"] == pytest.approx(before["Vent"])
    assert "held at the path of AEO2023" in text(side.output, "About")
    assert "Case | High Electricity Demand" in text(side.output, "About")
    assert side.replaced[1:] == tuple(
        f"{use}, which an earlier update had held" for use in ("Heat", "Office", "DataCenter")
    )


@needs_libreoffice
def test_what_was_added_in_libreoffice_survives_and_libreoffice_agrees(built, tmp_path, cli):
    book = openpyxl.load_workbook(built(2023, fuel="gas"))
    book.create_sheet("Mine")["A1"] = "=AnnualIndices!E42*2"
    book["Intensity"]["K1"], book["Intensity"]["K42"] = "Half", "=B42/2"
    book["Efficiency"]["B42"], book["Efficiency"]["B43"] = 0.99, "=Mine!B1+0.98"
    book["EIAData"]["D30"] = 1234
    book.save(tmp_path / "edited.xlsx")
    (saved,) = libreoffice_save([tmp_path / "edited.xlsx"], tmp_path / "saved")
    out = tmp_path / "out.xlsx"
    outcome = cli("update", saved, "--aeo", 2026, "-o", out)
    assert outcome.status == 0
    for line in (
        "Your own tabs: Mine",
        "Efficiency: Heat 2040-2041",
        'your column "Half"',
        '"HDD", 2028 (from EIAData!D30)',
    ):
        assert line in outcome.out
    assert rows(out, "Mine") == [[pytest.approx(2 * by_year(out, "AnnualIndices")["Total"][2040])]]
    assert by_year(out, "Efficiency")["Heat"][2040] == 0.99
    old, new = zipfile.ZipFile(saved), zipfile.ZipFile(out)
    assert old.read("xl/styles.xml") == new.read("xl/styles.xml")
    (referee,) = libreoffice_save([strip_results(out, tmp_path / "bare.xlsx")], tmp_path / "referee")
    assert_same(out, referee, book.sheetnames)


@needs_libreoffice
def test_inserted_rows_and_columns_do_no_harm(built, tmp_path, cli):
    places = [
        *[("EIAData", "Rows", 0), ("EIAData", "Rows", 9), ("EIAData", "Columns", 3), ("Workings", "Columns", 1)],
        *[("BaseYrInput", "Rows", 18), ("BaseYrInput", "Rows", 6), ("BaseYrInput", "Columns", 1)],
        *[("Efficiency", "Rows", 0), ("Efficiency", "Columns", 2), ("About", "Rows", 3), ("About", "Columns", 1)],
    ]
    moved = libreoffice_insert(built(2023), tmp_path / "moved.xlsx", places)
    settings = 'sales = 5000\nbasis = "sales"\nmix = { School = 2, Hotel = 1 }\n[shares.Heat]\n2013 = 2'
    (tmp_path / "town.toml").write_text(settings, encoding="utf-8")
    for name, book in (("plain", built(2023)), ("moved", moved)):
        assert (
            cli("calibrate", book, "--utility", tmp_path / "town.toml", "-o", tmp_path / f"{name}23.xlsx").status == 0
        )
        assert cli("update", tmp_path / f"{name}23.xlsx", "--aeo", 2026, "-o", tmp_path / f"{name}26.xlsx").status == 0
    assert_same(tmp_path / "plain26.xlsx", tmp_path / "moved26.xlsx", ["Intensity", "AnnualIndices", "PV"])
    assert cli("check", tmp_path / "moved26.xlsx").status == 0


def test_what_would_mix_two_releases_is_refused(built, tmp_path):
    gas = built(2023, fuel="gas")
    (tmp_path / "in.xlsx").write_bytes(OpenBook(gas).editor.apply({Cell("EIAData", (1, 4)): "Cold"}).data)
    with pytest.raises(SaebookError, match=r'no column "HDD .*Restore its header'):
        saebook.update(tmp_path / "in.xlsx", 2026, output=tmp_path / "out")
    with pytest.raises(SaebookError, match='"Vent" is not a commercial gas end use'):
        saebook.update(gas, 2026, keep="Vent", output=tmp_path / "out")
    assert not (tmp_path / "out").exists()
