"""Getting a workbook with a result for every formula, from a file or from a release."""

from pathlib import Path
from typing import NamedTuple

from saebook._errors import SaebookError
from saebook._xlsx.calc.program import NOT_COMPUTED
from saebook._xlsx.cells import Workbook
from saebook._xlsx.compute import Calculator
from saebook._xlsx.package import open_package
from saebook._xlsx.read import read_package
from saebook._xlsx.strings import unescape


class Loaded(NamedTuple):
    workbook: Workbook
    path: Path
    notes: tuple[str, ...] = ()
    chart_tabs: frozenset[str] = frozenset()  # tabs that are one chart, and hold no cells


def load_file(path: Path) -> Loaded:
    """The stored results are used, as they are what the user saw. A file that lacks them is recomputed."""
    package = open_package(path)
    workbook = read_package(package)
    tabs = package.parse(package.workbook_part).iterfind("{*}sheets/{*}sheet")
    chart_tabs = frozenset(unescape(tab.get("name", "")) for tab in tabs) - workbook.sheets.keys()
    if not _lacks_results(workbook):
        return Loaded(workbook, path, (), chart_tabs)
    try:
        computation = Calculator().run(workbook)
    except SaebookError as error:
        raise SaebookError(f"{path}: has no stored results, and {error}") from error
    for name, values in computation.results.items():
        workbook.sheets[name].values |= values
    notes = [f"{path.name} lacks stored results, so it was recomputed first."]
    if failed := [(cell, doubt) for cell, doubt in computation.doubts.items() if doubt.kind in NOT_COMPUTED]:
        cell, doubt = failed[0]
        notes.append(
            f"{path.name}: {len(failed):,} of its formulas could not be computed ({cell} {doubt.reason}), so the "
            "results that rest on them are not to be trusted. Save it in Excel and compare again."
        )
    return Loaded(workbook, path, tuple(notes), chart_tabs)


def _lacks_results(workbook: Workbook) -> bool:
    """openpyxl stores no results, and XlsxWriter stores a 0 for each."""
    results = [sheet.values.get(position) for sheet in workbook.sheets.values() for position in sheet.formulas]
    return None in results or (bool(results) and all(type(result) is float and result == 0 for result in results))
