"""Warnings of what is probably a slip, in calibrate, update, check and About."""

import re
from datetime import date

import pytest

import saebook
from tests.book.cells import rows
from tests.support import KINDS, write


def warned(path):
    return {row[0]: row[2] for row in rows(path, "About") if row[1] == "WARNING"}


@pytest.mark.parametrize(
    ("kind", "setting", "said"),
    [
        ("electric", "[shares.Cool]\n2030-2050 = 0.5", "Shares!C32 makes a step of -48% in Cool in 2030"),
        ("electric", "[efficiency.Cool]\n2030-2050 = 14", "Efficiency!C32 makes a step of -7[12]% in Cool in 2030"),
        ("electric", "[shares.Heat]\n2025-2035 = [1.0, 1.4]\n2036-2050 = 1.4", r"step of \+10% in Heat in 2025"),
        ("electric", "[shares.Cool]\n2030-2040 = [0.96, 1.5]", "Shares!C42 makes a step of -39% in Cool in 2041"),
        ("gas", "[shares.Cooking]\n2040 = 2", r"Shares!E42 makes a step of \+\d+% in Cooking in 2040, and one of -"),
        ("residential", "[structure.HeatShell]\n2035-2050 = 0.5", r"step of -\d+% in Heat in 2035"),
        ("residential", "[saturations.HPHeat]\n2025-2029 = 0.1\n2030-2050 = 0.5", r"step of \+\d+% in HPHeat in 2030"),
    ],
)
def test_a_step_is_named_everywhere_and_is_no_fault(built, tmp_path, cli, kind, setting, said):
    out = tmp_path / "out.xlsx"
    for command in (
        ("calibrate", built(2026, **KINDS[kind]), "--utility", write(tmp_path, setting, "u.toml"), "-o", out),
        ("check", out),
        ("update", out, "--aeo", 2026, "-o", tmp_path / "updated.xlsx"),
    ):
        outcome = cli(*command)
        assert (outcome.status, bool(re.search(said, outcome.err))) == (0, True), outcome.err
    (slip,) = saebook.check(out).warnings
    year = re.search(r"in (20\d\d)", slip.message)[1]
    assert re.match(rf"The largest step is in ({year}|2041), of -?\d+%", warned(out)["Your entries change smoothly"])


@pytest.mark.parametrize(
    ("kind", "setting"),
    [
        ("electric", "[shares.Heat]\n2024-2034 = [0.92, 2.5]\n2035-2050 = 2.5"),
        ("electric", "shares = { Cool = 1.0 }\nefficiency = { Lighting = { 2030-2050 = [97, 250] } }"),
        ("residential", "[saturations.HPHeat]\n2023-2033 = [0.03, 0.6]"),
        ("gas", "sales = 800_000_000\nbase_year = 2013"),
    ],
)
def test_a_steep_ramp_and_other_sound_input_get_no_warning(built, tmp_path, cli, kind, setting):
    toml = write(tmp_path, setting, "u.toml")
    assert cli("calibrate", built(2026, **KINDS[kind]), "--utility", toml, "-o", tmp_path / "out.xlsx")[::2] == (0, "")
    assert warned(tmp_path / "out.xlsx") == {}


@pytest.mark.parametrize(
    ("sales", "year", "said", "check"),
    [
        (290e6, 2023, r"\d\.\d times the whole division's .* If they are kWh", "Sales are within the division's"),
        (290e3, 2008, "base year 2008, 5 years into the backcast.* 2013 or later", "The base year is no backcast year"),
        (
            290e3,
            2050,
            f"2050, which is {2050 - date.today().year} years in the future",
            "The base year is near the release",
        ),
    ],
)
def test_sales_and_base_year(built, tmp_path, cli, sales, year, said, check):
    out = tmp_path / "out.xlsx"
    for command in (("calibrate", built(2026), "--sales", sales, "--base-year", year, "-o", out), ("check", out)):
        outcome = cli(*command)
        assert (outcome.status, bool(re.search(said, outcome.err))) == (0, True), outcome.err
    assert list(warned(out)) == [check]
