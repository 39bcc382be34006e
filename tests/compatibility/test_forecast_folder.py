"""A forecast's output folder with run.json in format 1, kept as it was written, less its page and workpaper."""

import shutil

import pytest

import saebook
from tests.support import FORMAT_1

FOLDER = FORMAT_1.parent / "forecast_folder_1"


@pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")
def test_it_is_compared_by_part_with_a_new_forecast(tmp_path):
    copy = shutil.copytree(FOLDER, tmp_path / "copy")
    project = copy / "project.toml"
    project.write_text(project.read_text("utf-8").replace("employment = 0.01", "employment = 0.02"), "utf-8")
    saebook.forecast(project, output=tmp_path / "new")
    found = saebook.diff(FOLDER, tmp_path / "new")
    last = found.forecast.iloc[-1]
    # Sales are 500 + 3 times employment, which is 100 + the month's number in the last actual year.
    assert [last["change"], last["economy"]] == pytest.approx([3 * (1200 + 78) * (1.02**2 - 1.01**2)] * 2)
    assert found.forecast_changes["kind"].unique().tolist() == ["assumptions"]
