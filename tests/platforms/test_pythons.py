"""The `saebook` command from a clean install, on Debian's own Python, the newest Python and Windows Python."""

import io

import pandas as pd
import pytest

import saebook
from tests.aeo import eia_files
from tests.manual import steps
from tests.platforms.pythons import DEBIAN, NEWEST, WINDOWS
from tests.support import ROOT

TUTORIAL = list(steps(ROOT / "docs" / "tutorial.md"))

pytestmark = [
    pytest.mark.filterwarnings("ignore::saebook.SaebookWarning"),
    pytest.mark.parametrize("python", [DEBIAN, NEWEST, WINDOWS]),
]


@pytest.fixture
def command(install, folder):
    """Run saebook with its output piped in a legacy code page, as a Windows shell would."""
    return lambda *arguments, **options: install.run(
        install.saebook, *arguments, cwd=folder, PYTHONIOENCODING="cp1252", **options
    )


def test_the_tutorial_gives_the_same_figures(install, command, folder, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for step in TUTORIAL:
        if isinstance(step, str):
            assert "2030" in install.run(install.python, "-c", step, cwd=folder)[0]
        else:
            here = cli(*step)
            out, err = command(*step, status=here.status)
            assert here.status == (step[0] == "diff")
            assert (out.count("\n"), err.count("\n")) == (here.out.count("\n"), here.err.count("\n")), (out, err)
    there, here = (pd.read_excel(each / "Edited26.xlsx", "AnnualIndices", index_col=0) for each in (folder, tmp_path))
    assert there.loc[2023, "Total"] == pytest.approx(1_900_000)
    pd.testing.assert_frame_equal(there, here, rtol=1e-9)
    pd.testing.assert_frame_equal(
        *(pd.read_csv(each / "out" / "forecast.csv") for each in (folder, tmp_path)), rtol=1e-5
    )
    assert saebook.check(folder / "Edited26.xlsx").ok
    saebook.build(2025, divisions="VT", output=folder / "workbooks")  # the other Python's seal is known here


def test_several_workers(install, command, folder, built):
    sales = {"Łódź": 1000, "Québec Nord": 2000, "東京": 3000}
    tables = "".join(f'[[utility]]\nname = "{name}"\nsales = {amount}\n' for name, amount in sales.items())
    (folder / "utilities.toml").write_text(f"base_year = 2020\n{tables}", encoding="utf-8")
    source = built(2025, fuel="gas")
    out, _ = command("calibrate", source, "--utility", "utilities.toml", "-o", folder / "old", "--workers", 2)
    assert all(name in out for name in (*sales, folder.name))
    command("update", r"old\*.xlsx" if install.is_windows else "old", "--aeo", 2026, "-o", "new", "--workers", 2)
    for name, amount in sales.items():
        indices = pd.read_excel(folder / "new" / f"{name.replace(' ', '-')}_NewEnglandComGas26.xlsx", "AnnualIndices")
        assert indices.set_index("Year").loc[2020, "Total"] == pytest.approx(amount)
    out, _ = command("diff", "old", "new", "-o", "tables.xlsx", "--workers", 2, status=1)
    assert "東京" in out


def test_the_commands_that_the_tutorial_leaves_out(command, folder, built):
    assert "AEO2026" in command("releases")[0]
    exported = pd.read_csv(io.StringIO(command("export", built(2025, fuel="gas"))[0]), skip_blank_lines=False)
    pd.testing.assert_frame_equal(exported, pd.read_excel(built(2025, fuel="gas"), "AnnualIndices"))
    assert "OK" in command("check", built(2025, fuel="gas"), "--time-limit", 300)[0]

    days = "".join(f"2021-01-{day:02};5,0\r\n" for day in range(1, 32))
    (folder / "météo.csv").write_bytes(f"Date;Temp °C\r\n{days}".encode("cp1252"))
    assert command("weather", "météo.csv")[0].splitlines()[1] == f"2021,1,{24 * 31},0,31,0"

    eia_files.write_workbook_table(folder / "aeotab5.xlsx", eia_files.table5_rows())
    command("import", "aeotab5.xlsx", "-o", "aeo2027")
    assert "NewEnglandCom27.xlsx" in command("build", "--aeo", "aeo2027", "--division", "VT")[0]

    command("new", "system", "system")
    command("forecast", "system/project.toml", "--through", 2026, "-o", "out")
    expected = saebook.forecast(folder / "system" / "project.toml", through=2026).annual
    assert pd.read_csv(folder / "out" / "annual.csv")["peak"].tolist() == pytest.approx(
        expected["peak"].tolist(), rel=1e-5, nan_ok=True
    )


def test_formulas_are_scanned_rightly(install, folder):
    (folder / "test_scanning.py").write_bytes((ROOT / "tests" / "xlsx" / "test_scanning.py").read_bytes())
    assert " passed" in install.tool("pytest", "-k", "not possessive", cwd=folder)[0]
