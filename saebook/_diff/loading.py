"""Reading a workbook for comparison, with a result for every formula."""

from pathlib import Path
from typing import NamedTuple

from saebook._xlsx.cells import Workbook
from saebook._xlsx.package import open_package
from saebook._xlsx.read import read_package
from saebook._xlsx.stored import complete_results
from saebook._xlsx.strings import unescape


class Loaded(NamedTuple):
    """A workbook to compare. `notes` tell the reader of any results that had to be computed first."""

    workbook: Workbook
    path: Path
    notes: tuple[str, ...] = ()
    chart_tabs: frozenset[str] = frozenset()  # tabs that are one chart, and hold no cells


def load_file(path: Path) -> Loaded:
    package = open_package(path)
    workbook = read_package(package)
    tabs = package.parse(package.workbook_part).iterfind("{*}sheets/{*}sheet")
    chart_tabs = frozenset(unescape(tab.get("name", "")) for tab in tabs) - workbook.sheets.keys()
    return Loaded(workbook, path, tuple(complete_results(workbook, path)), chart_tabs)
