"""On Windows Python, files that another program holds open, as Excel holds a CSV."""

from contextlib import contextmanager

import pytest

import saebook
from tests.platforms.pythons import WINDOWS

# Opens a file for reading, and lets others do only what the share mode allows. None allows a rename.
HOLD = """
import _winapi, sys
_winapi.CreateFile(sys.argv[1], _winapi.GENERIC_READ, int(sys.argv[2]), 0, _winapi.OPEN_EXISTING, 0, 0)
print("held", flush=True)
sys.stdin.read()
"""
NOTHING, READ, READ_AND_WRITE = 0, 1, 3

pytestmark = [
    pytest.mark.filterwarnings("ignore::saebook.SaebookWarning"),
    pytest.mark.parametrize("python", [WINDOWS]),
]


@contextmanager
def held(install, path, sharing):
    with install.start(install.python, "-c", HOLD, path, sharing) as holder:
        assert holder.stdout.readline().strip() == b"held"
        yield


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_forecast_is_replaced_whole_or_not_at_all(install, folder, built):
    """A file that may not be written is found before the work, and one that may only when its rename fails."""
    saebook.new("forecast", folder)
    saebook.forecast(folder / "monthly.csv", book=built(), through=2030, output=folder / "out")
    before = contents(folder / "out")
    again = (
        install.saebook,
        "forecast",
        "monthly.csv",
        "--book",
        built(),
        "--through",
        2035,
        "--holdout",
        12,
        "-o",
        "out",
    )
    for name, sharing in [("statistics.csv", READ), ("statistics.csv", READ_AND_WRITE), (".saebook", READ_AND_WRITE)]:
        with held(install, folder / "out" / name, sharing):
            out, err = install.run(*again, cwd=folder, status=2)
        assert (out, err.splitlines()[-1].startswith(f"error: out\\{name}: ")) == ("", True), err
        assert "Close it if it is open in Excel" in err
        assert contents(folder / "out") == before
    install.run(*again, cwd=folder)
    after = contents(folder / "out")
    assert set(after) == {*before, "holdout.csv"}
    assert after["forecast.csv"].splitlines()[-1].startswith(b"2035,12,")


def test_an_open_input_is_read_if_it_may_be_and_named_if_not(install, folder, built):
    saebook.new("utility", folder)
    calibrate = (install.saebook, "calibrate", built(fuel="gas"), "--mix", "mix.csv", "-o", "own.xlsx")
    with held(install, folder / "mix.csv", NOTHING):
        assert "mix.csv: cannot be read" in install.run(*calibrate, cwd=folder, status=2)[1]
    with held(install, folder / "mix.csv", READ):
        assert "Wrote own.xlsx" in install.run(*calibrate, cwd=folder)[0]
