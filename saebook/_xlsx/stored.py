"""Giving every formula of a workbook a result, for the commands that only read."""

from pathlib import Path

from saebook._errors import SaebookError, warn
from saebook._files import StrPath
from saebook._xlsx.cells import Workbook
from saebook._xlsx.read import read_workbook


def read_with_results(path: StrPath) -> Workbook:
    """A workbook in which every formula has a result, with a warning if they had to be computed."""
    workbook = read_workbook(path)
    for note in complete_results(workbook, Path(path)):
        warn(note)
    return workbook


def complete_results(workbook: Workbook, path: Path) -> list[str]:
    """Compute a workbook that was saved without its results, in place. Returns what the user must be told.

    Stored results are left as they are, since they are what the user saw.
    """
    if not _lacks_results(workbook):
        return []
    from saebook._xlsx.calc.program import NOT_COMPUTED  # most files spare loading the engine
    from saebook._xlsx.compute import Calculator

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
            "results that rest on them are not to be trusted. Save it in Excel and try again."
        )
    return notes


def _lacks_results(workbook: Workbook) -> bool:
    """openpyxl stores no results, and XlsxWriter stores a 0 for each."""
    results = [sheet.values.get(position) for sheet in workbook.sheets.values() for position in sheet.formulas]
    return None in results or (bool(results) and all(type(result) is float and result == 0 for result in results))
