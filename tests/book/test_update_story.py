"""What `update` says of overrides and history, and how it carries them."""

import re

import pytest

import saebook
from saebook import SaebookError
from tests.book.cells import assert_same, by_year
from tests.support import FORMAT_1, KINDS, write

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")

TOWN = {"sales": 290_000, "base_year": 2022}
GROUPS = ("Heat", "Cool", "Other")


def effect(edited, plain, use, year):
    return by_year(edited, "Intensity")[use][year] / by_year(plain, "Intensity")[use][year] - 1


def test_an_overrides_effect_is_told_before_and_after_and_can_be_carried(built, tmp_path, cli):
    toml = write(tmp_path, "[efficiency.Vent]\n2030-2050 = [0.7, 0.9]", "u.toml")
    paths = {}
    for aeo in (2023, 2026):
        for name, settings in (("plain", {}), ("typed", {"utility": toml})):
            paths[name, aeo] = saebook.calibrate(built(aeo), **TOWN, **settings, output=tmp_path / f"{name}{aeo}.xlsx")[
                0
            ].output
    outcome = cli("update", paths["typed", 2023], "--aeo", 2026, "-o", tmp_path / "moved.xlsx")
    year = int(re.search(r"Efficiency, Vent +2030-2050 +(\d+)", outcome.out)[1])
    before, after = (effect(paths["typed", aeo], paths["plain", aeo], "Vent", year) for aeo in (2023, 2026))
    assert re.search(rf"{year} +{re.escape(f'{before:+.1%}')} +{re.escape(f'{after:+.1%}')}", outcome.out)
    assert f"changed it by {before:+.0%}, and now by {after:+.0%}. To carry the old effect" in outcome.err
    (carried,) = saebook.update(paths["typed", 2023], 2026, carry_effects=True, output=tmp_path / "carried.xlsx")
    assert effect(carried.output, paths["plain", 2026], "Vent", year) == pytest.approx(before)
    assert not any("defaults under" in warning for warning in carried.warnings)
    (back,) = saebook.update(carried.output, 2023, output=tmp_path / "back.xlsx")
    assert_same(back.output, paths["typed", 2023])


def test_effects_are_carried_out_of_format_1(tmp_path):
    stored = FORMAT_1 / "calibrated" / "residential.xlsx"
    (moved,) = saebook.update(stored, 2026, carry_effects=True, output=tmp_path)
    typed = [each for each in moved.overrides if each.tab != "Efficiency"]  # that one is the user's formula
    assert [each.column for each in typed] == ["ResistHeat", "Freezer", "FloorArea"]
    assert [each.after for each in typed] == pytest.approx([each.before for each in typed], abs=0.005)


def test_rewritten_history_is_shown(built, tmp_path, cli):
    (town,) = saebook.calibrate(built(2023), **TOWN, output=tmp_path / "town.xlsx")
    said = " ".join(cli("update", town.output, "--aeo", 2026, "-o", tmp_path / "new.xlsx", "--all").out.split())
    old, new = (by_year(path, "AnnualIndices")["Cool"] for path in (town.output, tmp_path / "new.xlsx"))
    assert f"{new[2015]:,.0f} {new[2015] / old[2015] - 1:+.1%}" in said
    assert f"Cool by {min(new[year] / old[year] - 1 for year in range(2000, 2026)):+.1%}" in said
    assert "need refitting. To hold them, update with --keep-history 2025" in said
    assert (
        "is unchanged"
        in cli("update", town.output, "--aeo", 2026, "--keep-history", 2025, "-o", tmp_path / "held.xlsx").out
    )


def assert_held(old, held, plain, year):
    before, after, new = (by_year(path, "AnnualIndices") for path in (old, held, plain))
    for name in before:
        assert [after[name][each] for each in range(2000, year + 1)] == pytest.approx(
            [before[name][each] for each in range(2000, year + 1)], abs=1e-6
        )
        assert min(after[name].values()) >= 0
    for name in GROUPS:
        expected = [before[name][year] * new[name][each] / new[name][year] for each in range(year, 2051)]
        assert [after[name][each] for each in range(year, 2051)] == pytest.approx(expected)
    assert saebook.check(held).ok


@pytest.mark.parametrize("kind", KINDS)
def test_history_is_held_and_the_new_releases_growth_follows(built, tmp_path, kind):
    settings = {"electric": TOWN | {"end_uses": {"Cool": 0.2}}, "gas": {}, "residential": TOWN}[kind]
    old = built(2023, **KINDS[kind])
    old = saebook.calibrate(old, **settings, output=tmp_path / "old.xlsx")[0].output if settings else old
    (held,), (plain,) = (
        saebook.update(old, 2026, keep_history=year, output=tmp_path / f"{year}.xlsx") for year in (2024, None)
    )
    assert_held(old, held.output, plain.output, 2024)
    assert held.faults == ()


def test_held_history_lasts_until_it_is_let_go(built, tmp_path):
    (old,) = saebook.calibrate(built(2023), **TOWN, output=tmp_path / "old.xlsx")
    (first,) = saebook.update(old.output, 2025, keep_history=2023, output=tmp_path / "first.xlsx")
    (second,) = saebook.update(first.output, 2026, output=tmp_path / "second.xlsx")
    (freed,) = saebook.update(second.output, 2026, keep_history="None", output=tmp_path / "freed.xlsx")
    assert_held(old.output, second.output, freed.output, 2023)
    assert_same(freed.output, saebook.calibrate(built(2026), **TOWN, output=tmp_path / "direct.xlsx")[0].output)
    assert "held history (none; now through 2023)" in " ".join(
        saebook.diff(freed.output, second.output).findings["New England"]
    )
    (later,) = saebook.calibrate(
        second.output, base_year=2025, sales=4e5, end_uses={"Cool": 0.1}, output=tmp_path / "later.xlsx"
    )
    indices = by_year(later.output, "AnnualIndices")
    assert (indices["Total"][2025], indices["Cool"][2025]) == pytest.approx((4e5, 4e4))
    with pytest.raises(SaebookError, match=r"cannot be held through 2023.* a year from 2025 to 2050, or none"):
        saebook.update(later.output, 2026, output=tmp_path / "refused.xlsx")


def test_own_data_centers_keep_their_path_under_held_history(built, tmp_path):
    (old,) = saebook.calibrate(
        built(2025), **TOWN, data_centers={"2022-2030": [3e4, 2e5]}, output=tmp_path / "old.xlsx"
    )
    (held,) = saebook.update(old.output, 2026, keep_history=2024, output=tmp_path / "held.xlsx")
    before, after = (by_year(path, "AnnualIndices")["Total"] for path in (old.output, held.output))
    assert [after[year] for year in range(2000, 2025)] == pytest.approx([before[year] for year in range(2000, 2025)])
    assert by_year(held.output, "Workings")["Own data centers (MWh)"][2030] == pytest.approx(2e5)


def test_history_is_held_out_of_format_1(tmp_path):
    old = FORMAT_1 / "calibrated" / "electric.xlsx"
    (held,), (plain,) = (
        saebook.update(old, 2026, keep_history=year, output=tmp_path / f"{year}.xlsx") for year in (2025, None)
    )
    assert_held(old, held.output, plain.output, 2025)
