"""The manual: its examples print what it shows, its links lead somewhere, and it names the whole public API."""

import re

import pytest

import saebook
from saebook._cli import _COMMANDS
from tests.manual import BLOCK, run_page, shows, steps
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=lambda page: page.name)
def test_the_examples_print_what_the_page_shows(page, tmp_path):
    for output in run_page(page, tmp_path):
        assert output.is_true, f"Run python -m tests.manual {page}\n{output.block['text']}\nis now\n{output.printed}"
        lines = (line for line in output.printed.splitlines() if not line.startswith(("warning:", "error:")))
        assert [line for line in lines if len(line) > 100] == []


@pytest.mark.parametrize(
    ("shown", "true"),
    [
        ("2025  1,934,322|Wrote out", True),
        ("2025  1,934,323|...", True),
        ("...|Wrote out", True),
        ("2026  1,934,322|...", False),
        ("2025  1,934,422|...", False),
        ("2025  1,934,322", False),
        ("Wrote out|...|2025  1,934,322", False),
    ],
)
def test_shown_output_may_leave_out_lines_only_where_it_says_so(shown, true):
    assert shows(shown.split("|"), ["2025  1,934,322", "Wrote out"]) == true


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
