"""The release folder, and the bundled ones."""

import json
import shutil

import pytest

import saebook
from saebook._release.catalog import load_release
from tests.support import DATA, ROOT, needs_data
from tools.bundle_releases import bundle

REGIONS = ROOT / "regions"


@needs_data
def test_the_bundled_releases_are_what_the_importer_makes(tmp_path):
    bundle(DATA, tmp_path)
    for folder in tmp_path.iterdir():
        made, shipped = load_release(folder), load_release(REGIONS / folder.name)
        assert made.origins == shipped.origins
        for name, table in made.tables.items():
            # A last digit may round the other way on another processor.
            flat = [[value for series in each.values() for value in series] for each in (table, shipped.tables[name])]
            assert flat[0] == flat[1] or flat[0] == pytest.approx(flat[1], rel=2e-3, abs=1e-4, nan_ok=True), name


def test_regions_stay_under_5_mb():
    assert sum(path.stat().st_size for path in REGIONS.rglob("*") if path.is_file()) < 5_000_000


def test_releases_lists_origins(cli):
    table = saebook.releases()
    assert table["aeo"].unique().tolist() == [2021, 2022, 2023, 2025, 2026]
    heat = table[table["series"] == "commercial.electric.Heat"]
    assert heat.loc[heat["origin"] == "EIA", "aeo"].tolist() == [2021]
    assert json.loads(cli("releases", "--json").out) == table.to_dict("records")
    assert "AEO2026 High Electricity Demand (estimated" in cli("releases").out
    assert "AEO2022 Table 22 (Low economic growth case)" in cli("releases", "--sources").out


def test_backcast_follows_the_stated_rule():
    release = load_release(2021)
    floor = release.series("commercial_size", "Pacific", "Lodging")
    assert floor[3] == pytest.approx(floor[13] / (floor[18] / floor[13]) ** 2, rel=1e-6)
    office = release.series("commercial_intensity", "Pacific", "Lodging", "electric", "Lighting")
    assert 1 < office[12] / office[13] <= 1 / 0.97 + 1e-6


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        (
            "release.toml",
            lambda text: text.replace("format_version = 1", "format_version = 2"),
            "newer than this saebook",
        ),
        ("release.toml", lambda text: text.replace("main_case", "main"), "an entry is missing or wrong"),
        ("commercial_size.csv", lambda text: text[:-30], "Pacific, Other is missing or out of range in 20"),
        (
            "commercial_intensity.csv",
            lambda text: text[: text.rindex("\n", 0, -1) + 1],
            "no row for Pacific, Other, gas, Misc",
        ),
        ("degree_days.csv", lambda text: text + text.splitlines()[1], "row 20: New England, HDD is there twice"),
        ("degree_days.csv", lambda text: text.replace(",HDD,", ",HDD,x", 1), "row 2:"),
    ],
)
def test_a_damaged_folder_is_refused(tmp_path, name, spoil, message):
    folder = shutil.copytree(REGIONS / "aeo2023", tmp_path / "release")
    (folder / name).write_text(spoil((folder / name).read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(saebook.SaebookError, match=message):
        load_release(folder)
