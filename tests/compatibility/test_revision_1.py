"""Workbooks that hold the first revision of saebook's estimates, in format 1, beside today's."""

import re

import pytest

import saebook
from tests.book.cells import by_year, text
from tests.support import FORMAT_1

pytestmark = pytest.mark.filterwarnings(
    "error::saebook.SaebookWarning", "ignore:.*(check.* fails|defaults under|makes a step)"
)

STORED = sorted([*FORMAT_1.glob("built/*.xlsx"), *FORMAT_1.glob("calibrated/**/*.xlsx")])


def edits(update):
    return [line for line in update.replaced if "typed" in line or "Your edit" in line]


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.parent.name + "/" + path.stem)
def test_update_tells_a_typed_number_from_the_old_estimate(path, tmp_path):
    aeo = saebook.open_book(path).aeo
    (plain,) = saebook.update(path, aeo, output=tmp_path / "plain.xlsx")
    assert edits(plain) == []
    assert "Revision 1 of saebook's estimates, by revision 2" in plain.replaced
    assert saebook.check(plain.output).ok
    assert "has the trend of its sales" in text(plain.output, "About")
    (again,) = saebook.update(plain.output, aeo, output=tmp_path / "again.xlsx")
    assert again.replaced == ("EIAData, and the sources in About",)

    saebook.recalc(path, {"EIAData!N7": 1234.5, "EIAData!N32": 1234.5}, output=tmp_path / "typed.xlsx")
    with pytest.warns(saebook.SaebookWarning, match="your edits in EIAData are replaced"):
        (typed,) = saebook.update(tmp_path / "typed.xlsx", aeo, output=tmp_path / "moved.xlsx")
    assert [line.partition('", ')[2] for line in edits(typed)] == ["2005, 2030 (from EIAData!N7)"]


def test_an_updated_workbook_has_a_new_ones_results(built, tmp_path):
    for path in FORMAT_1.glob("built/*.xlsx"):
        book = saebook.open_book(path)
        (moved,) = saebook.update(path, 2026, output=tmp_path / path.name)
        fresh = built(2026, book.division, book.fuel, book.sector)
        assert by_year(moved.output, "AnnualIndices")["Total"] == pytest.approx(
            by_year(fresh, "AnnualIndices")["Total"]
        )
        assert not any("revised" in line for line in saebook.diff(moved.output, fresh).findings)


def test_update_says_when_a_revised_default_changes_what_an_entry_does(tmp_path):
    """Water heating's efficiency was about 1 in 2050, and is now over 2."""
    path = FORMAT_1 / "calibrated" / "residential.xlsx"
    default = by_year(path, "Efficiency")["WaterHeat"][2050]
    saebook.recalc(path, {"Efficiency!J52": 1.25 * default}, output=tmp_path / "typed.xlsx")
    with pytest.warns(saebook.SaebookWarning) as caught:
        saebook.update(tmp_path / "typed.xlsx", 2026, output=tmp_path / "moved.xlsx")
    (said,) = (str(each.message) for each in caught if "entries for WaterHeat" in str(each.message))
    assert re.search(r"In 2050 the entries changed it by -20%, and now by \+\d+%", said)


def test_diff_says_that_the_estimate_was_revised(cli, tmp_path):
    path = FORMAT_1 / "calibrated" / "electric.xlsx"
    (moved,) = saebook.update(path, saebook.open_book(path).aeo, output=tmp_path / "moved.xlsx")
    said = " ".join(cli("diff", path, moved.output).out.split())
    assert "saebook's estimate was revised: the old side has revision 1 and the new side revision 2" in said
    assert "due to saebook's revised intensities" in said
    assert "Unexplained" not in said
    assert "revised between the two" in " ".join(cli("diff", path, 2022).out.split())
