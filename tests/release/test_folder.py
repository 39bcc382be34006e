"""The release folder, and the bundled ones."""

import json
import shutil

import pytest

import saebook
from saebook._release.catalog import find_folder, load_release
from saebook._release.folder import read_manifest
from tests.support import DATA, FORMAT_1, ROOT, needs_data
from tools.bundle_releases import bundle

REGIONS = ROOT / "regions"


@needs_data
@pytest.mark.filterwarnings("ignore:.*no case is named there")
def test_the_bundled_releases_are_what_the_importer_makes(tmp_path):
    bundle(DATA, tmp_path)
    for folder in tmp_path.iterdir():
        made, shipped = load_release(folder), load_release(REGIONS / folder.name)
        assert made.origins == shipped.origins
        for name, table in made.tables.items():
            # A last digit may round the other way on another processor.
            flat = [[value for series in each.values() for value in series] for each in (table, shipped.tables[name])]
            assert flat[0] == flat[1] or flat[0] == pytest.approx(flat[1], rel=2e-3, abs=1e-4, nan_ok=True), name


def test_regions_stay_under_15_mb():
    assert sum(path.stat().st_size for path in REGIONS.rglob("*") if path.is_file()) < 15_000_000


def test_releases_lists_origins(cli):
    table = saebook.releases()
    assert table["aeo"].unique().tolist() == [2021, 2022, 2023, 2025, 2026]
    heat = table[table["series"] == "commercial.electric.Heat"]
    assert heat.loc[heat["origin"] == "EIA", "aeo"].tolist() == [2021]
    assert json.loads(cli("releases", "--json").out) == table.to_dict("records")
    assert table.loc[table["aeo"] == 2026, "case"].nunique() == 11
    assert "2026 higheldmd High Electricity Demand estimated yes" in " ".join(cli("releases").out.split())
    assert "AEO2022 Table 22 (Low economic growth case)" in " ".join(cli("releases", "--sources").out.split())


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("cb2026", "Counterfactual Baseline"),
        ("higheldmd", "High Electricity Demand"),
        ("hm2026", "High Economic Growth"),
        ("lm2026", "Low Economic Growth"),
        ("highogs", "High Oil and Gas Supply"),
        ("lowogs", "Low Oil and Gas Supply"),
        ("highztc", "High Zero-Carbon Technology Cost"),
        ("lowztc", "Low Zero-Carbon Technology Cost"),
        ("altelec", "Alternative Electricity"),
        ("alttrnp", "Alternative Transportation"),
        ("electrnp", "Alternative Electricity and Transportation"),
    ],
)
def test_a_case_is_found_by_its_code_and_by_its_name(code, name):
    assert {read_manifest(find_folder(2026, given)).case[:2] for given in (code, code.upper(), name)} == {(name, code)}


def test_a_part_of_a_name_finds_the_case_that_it_always_did():
    with pytest.warns(saebook.SaebookWarning, match='"high" fits 4 cases .* Use --case higheldmd'):
        assert find_folder(2026, "high") == find_folder(2026, "demand")


def test_a_folder_of_format_1_goes_back_by_its_own_rule():
    release = load_release(FORMAT_1 / "release")
    floor = release.series("commercial_size", "Pacific", "Lodging")
    assert floor[3] == pytest.approx(floor[13] / (floor[18] / floor[13]) ** 2, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        (
            "release.toml",
            lambda text: text.replace("format_version = 2", "format_version = 3"),
            "newer than this saebook",
        ),
        ("release.toml", lambda text: text.replace("main_case", "main"), "an entry is missing or wrong"),
        ("commercial_size.csv", lambda text: text[:-30], "Pacific, Other is missing or out of range in 20"),
        (
            "commercial_intensity.csv",
            lambda text: text[: text.rindex("\n", 0, -1) + 1],
            "no row for Pacific, Other, gas, Misc",
        ),
        ("commercial_backcast.csv", lambda text: text[:-4] + "\n", "Pacific, gas, Misc is missing or out of range"),
        ("commercial_data_centers.csv", lambda text: text.replace("Other,Cool", "Other,Col"), "no row for Other, Cool"),
        ("degree_days.csv", lambda text: text + text.splitlines()[1], "row 20: New England, HDD is there twice"),
        ("degree_days.csv", lambda text: text.replace(",HDD,", ",HDD,x", 1), "row 2:"),
    ],
)
def test_a_damaged_folder_is_refused(tmp_path, name, spoil, message):
    folder = shutil.copytree(REGIONS / "aeo2023", tmp_path / "release")
    (folder / name).write_text(spoil((folder / name).read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(saebook.SaebookError, match=message):
        load_release(folder)
