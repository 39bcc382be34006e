import errno
import os
import shutil
from pathlib import Path

import openpyxl
import pytest

import saebook

GAS = ("--fuel", "gas", "--aeo", "2021")


def test_names_of_divisions_states_and_files(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = cli("build", *GAS, "--division", "vt", "--division", "NewEngland", "--division", "District of Columbia")
    assert outcome.status == 0
    assert sorted(path.name for path in Path("workbooks").iterdir()) == [
        "NewEnglandComGas21.xlsx",
        "SouthAtlanticComGas21.xlsx",
    ]
    assert outcome.out.split() == [
        str(Path("workbooks", name)) for name in ("NewEnglandComGas21.xlsx", "SouthAtlanticComGas21.xlsx")
    ]
    (side,) = saebook.build(divisions="CA", case="high electricity demand")
    assert side.name == "PacificCom26_HighElectricityDemand.xlsx"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--division", "Vermnot"], 'unknown division or state "Vermnot". Did you mean "Vermont"?'),
        (["--division", "XX"], "Use a state or one of: New England"),
        (["--aeo", "2024"], "EIA published no AEO2024"),
        (["--aeo", "1999"], "AEO1999 is not bundled. Use one of 2021, 2022, 2023, 2025, 2026"),
        (["--aeo", "nowhere"], "nowhere: no such release or folder"),
        (["--aeo", "."], "not a release folder"),
        (["--case", "low"], 'has no one case "low". Use --case with: "Low Economic Growth" (lm2026), "Low Oil'),
        (["--case", "hm2026", "--fuel", "gas"], "has no commercial gas figures"),
        (["--fuel", "coal"], 'unknown fuel "coal"'),
        (["--sector", "residential", "--fuel", "gas"], "there are no residential gas workbooks"),
    ],
)
def test_bad_requests_write_nothing(cli, tmp_path, arguments, message):
    outcome = cli("build", *arguments, "-o", tmp_path / "out")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert outcome.err.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_an_edited_workbook_is_kept_and_an_unchanged_one_replaced(built, cli, tmp_path):
    path = Path(shutil.copy(built(2021, fuel="gas"), tmp_path))
    assert cli("build", *GAS, "--division", "VT", "-o", tmp_path).status == 0
    book = openpyxl.load_workbook(path)
    book["BaseYrInput"]["B6"] = "Ours"
    book.save(path)
    edited = path.read_bytes()
    outcome = cli("build", *GAS, "-o", tmp_path)
    assert (outcome.status, "--force" in outcome.err, path.name in outcome.err) == (2, True, True)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], edited)
    assert cli("build", *GAS, "--division", "VT", "-o", tmp_path, "--force").status == 0
    assert path.read_bytes() == built(2021, fuel="gas").read_bytes()


def test_a_calibrated_workbook_is_kept(built, cli, tmp_path):
    source = built(2021, fuel="gas")
    assert cli("calibrate", source, "--sales", "1000", "-o", tmp_path / source.name).status == 0
    outcome = cli("build", *GAS, "--division", "VT", "-o", tmp_path)
    assert (outcome.status, "holds your own inputs" in outcome.err) == (2, True)


def test_a_workbook_that_is_open_in_excel_is_refused(built, cli, tmp_path):
    shutil.copy(built(2021, fuel="gas"), tmp_path)
    (tmp_path / "~$NewEnglandComGas21.xlsx").touch()
    assert "open in Excel" in cli("build", *GAS, "--division", "VT", "-o", tmp_path, "--force").err


def test_a_file_in_place_of_the_folder(cli, tmp_path):
    (tmp_path / "file").touch()
    assert "this is a file" in cli("build", *GAS, "-o", tmp_path / "file" / "out").err


@pytest.mark.parametrize(
    ("failure", "status", "message"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), 2, "Free some space"),
        (PermissionError(errno.EACCES, "Permission denied"), 2, "a folder that you may write to"),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_a_failure_in_mid_write_leaves_nothing(cli, tmp_path, monkeypatch, failure, status, message):
    calls = []

    def fail_the_second_time(_):
        calls.append(1)
        if len(calls) == 2:
            raise failure

    monkeypatch.setattr(os, "fsync", fail_the_second_time)
    outcome = cli("build", *GAS, "--division", "VT", "--division", "NY", "-o", tmp_path / "new" / "out")
    assert (outcome.status, message in outcome.err) == (status, True)
    assert not list(tmp_path.iterdir())
