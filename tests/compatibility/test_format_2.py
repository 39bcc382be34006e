"""Files that were stored in format version 2 still open, whole. Never edit them or make them again.

Each workbook was built from AEO2025, calibrated with the TOML file of its name, and updated to AEO2026 with history
held through 2024. migrated.xlsx is format 1's electric.xlsx after the same update. The release is AEO2023's Table 5.
"""

import shutil
import tomllib

import pandas as pd
import pytest

import saebook
from tests.book.cells import by_year
from tests.support import FORMAT_1, KINDS

STORED = FORMAT_1.with_name("format_2")

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")


@pytest.mark.parametrize("name", [*KINDS, "migrated"])
def test_it_opens_checks_and_keeps_its_history_in_an_update(name, tmp_path):
    path = STORED / f"{name}.xlsx"
    stored = pd.read_excel(path, "AnnualIndices", index_col="Year")
    pd.testing.assert_frame_equal(saebook.open_book(path)["AnnualIndices"], stored, check_dtype=False)
    assert saebook.check(path).faults == ()
    (moved,) = saebook.update(path, 2025, repair=True, output=tmp_path)
    assert saebook.open_book(moved.output)["AnnualIndices"].loc[:2024, "Total"].tolist() == pytest.approx(
        stored.loc[:2024, "Total"].tolist()
    )
    assert not [line for line in moved.replaced if "Restored" in line or "Your edit" in line]
    paths = [pd.read_excel(each, "UtilityPaths", index_col="Year").sum(axis=1) for each in (path, moved.output)]
    pd.testing.assert_series_equal(*paths)


@pytest.mark.parametrize("kind", KINDS)
def test_it_is_calibrated_again_and_its_settings_still_apply(kind, built, tmp_path):
    path, toml = STORED / f"{kind}.xlsx", STORED / f"{kind}.toml"
    stated = tomllib.loads(toml.read_text("utf-8"))
    for book in (path, built(2026, **KINDS[kind])):
        (done,) = saebook.calibrate(book, utility=toml, sales=2 * stated["sales"], output=tmp_path / "doubled.xlsx")
        cool = by_year(done.output, "AnnualIndices")["Cool"][2023]
        assert (cool, done.faults) == (pytest.approx(2 * stated["sales"] * stated["end_uses"]["Cool"]), ())
    assert saebook.diff(path, done.output).attribution["unexplained"].abs().max() == 0


def test_the_release_folder_builds(tmp_path):
    shutil.unpack_archive(STORED / "release.zip", tmp_path / "release")
    (book,) = saebook.build(tmp_path / "release", divisions="VT", output=tmp_path)
    stored = pd.read_csv(tmp_path / "release" / "commercial_fuel_share.csv", index_col=[0, 1, 2])
    saturation = by_year(book, "EIAData")["Saturation: Heat (estimated share)"]
    assert saturation[2030] == stored.loc[("New England", "electric", "Heat"), "2030"]
    assert saebook.check(book).ok
