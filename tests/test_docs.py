"""The manual: its commands run, its links lead somewhere, and it names the whole public API."""

import gzip
import re
import shutil

import pytest

import saebook
from saebook._cli import _COMMANDS, expand_wildcards
from tests.aeo import eia_files
from tests.manual import BLOCK, steps
from tests.support import DATA, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")


def eias_files(folder):
    """A made-up AEO2027, in EIA's layouts."""
    rows, higher = eia_files.table5_rows(), eia_files.table5_rows({("electric", "Cool"): 1.1})
    eia_files.write_workbook_table(folder / "aeotab5.xlsx", rows)
    cases = {("ref2027", "Reference case"): rows, ("highmacro", "High Economic Growth"): higher}
    (folder / "table5.csv").write_text(eia_files.browser_text(cases), encoding="utf-8")
    energy = eia_files.kdbout_text(2026, "ref2027", "d021527a", first=2046)
    (folder / "CDM_DBOUT.txt.gz").write_bytes(gzip.compress(energy.encode(), 1))
    (folder / "CDM_SDOUT.txt").write_text(eia_files.ksdout_text(), encoding="utf-8")
    (folder / "CDM_DGENOUT.txt").write_text(eia_files.kdgenout_text(), encoding="utf-8")


def noaas_files(folder):
    if not DATA.is_dir():
        pytest.skip("needs the public data files in ../shared/data")
    for path in (*(DATA / "weather").iterdir(), DATA / "economy" / "CPIAUCSL.csv"):
        shutil.copyfile(path, folder / path.name.replace("cdo_burlington_2024", "export"))
    shutil.copyfile(DATA / "utility" / "eia861m_sales_revenue.xlsx", folder / "sales_revenue.xlsx")
    shutil.copyfile(DATA / "utility" / "eia826_utilities_2012.xls", folder / "sales_ult_cust_2012.xls")
    reads = (f"{cycle},2024-{month:02}-{cycle * 9:02}" for cycle in (1, 2, 3) for month in range(1, 13))
    (folder / "reads.csv").write_text("\n".join(["cycle,read date", *reads]), encoding="utf-8")


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=lambda page: page.name)
def test_the_examples_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if download := {"releases.md": eias_files, "weather.md": noaas_files}.get(page.name):
        download(tmp_path)
    names = {}
    for step in steps(page):
        if isinstance(step, str):
            exec(compile(step, str(page), "exec"), names)
        else:
            outcome = cli(*expand_wildcards(step))
            assert outcome.status in ((0, 1) if step[0] == "diff" else (0,)), (step, outcome)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text("utf-8"))):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings], file


@pytest.mark.parametrize("command", _COMMANDS)
def test_help_has_an_example_of_its_own_options(cli, command):
    text = cli(command, "--help").out
    examples = re.findall(rf"^ +saebook {command}\b.*", text, re.MULTILINE)
    assert examples
    for option in re.findall(r" (--?[a-z][a-z-]*)", " ".join(examples)):
        assert re.search(rf"(?<![\w-]){option}\b", text.partition("Options:")[2]), option


def test_the_public_names_load_and_are_documented():
    manual = (ROOT / "docs" / "commands.md").read_text("utf-8")
    for name in set(saebook.__all__) - {"__version__"}:
        assert getattr(saebook, name).__doc__, name
        assert re.search(rf"`(saebook\.)?{name}[`(]", manual), name
