"""Computing the results that a file lacks, for the commands that only read."""

from dataclasses import replace
from pathlib import Path

from saebook._errors import SaebookError, warn
from saebook._files import StrPath
from saebook._wording import counted
from saebook._xlsx.cells import Cell, Workbook
from saebook._xlsx.read import read_workbook


def read_with_results(path: StrPath) -> Workbook:
    """A workbook with the results that it lacks computed, and a warning that says so."""
    workbook = read_workbook(path)
    for note in complete_results(workbook, Path(path)):
        warn(note)
    return workbook


def complete_results(workbook: Workbook, path: Path) -> list[str]:
    """Compute the results that a workbook was saved without, in place. Returns what the user must be told.

    Stored results are left as they are, since they are what the user saw. What `recalc` left empty stays empty.
    """
    sheets = workbook.sheets.values()
    results = [sheet.values.get(position) for sheet in sheets for position in sheet.formulas]
    placeholders = bool(results) and all(type(result) is float and result == 0 for result in results)  # XlsxWriter's
    if None not in results and not placeholders:
        return []
    try:
        return [f"{path.name} lacks stored results, so it was recomputed first.", *_fill(workbook, path, placeholders)]
    except SaebookError as error:
        raise SaebookError(f"{path}: has no stored results, and {error}") from error


def _fill(workbook: Workbook, path: Path, placeholders: bool) -> list[str]:
    """Compute the missing results in place. Returns a note if some formulas could not be computed."""
    from saebook._xlsx.audit import frozen  # most files spare loading the engine
    from saebook._xlsx.compute import Calculator, not_computed

    sheets = () if placeholders else workbook.sheets.items()
    stored = (Cell(name, at) for name, sheet in sheets for at in sheet.formulas.keys() & sheet.values.keys())
    computation = Calculator().run(frozen(workbook, stored))
    failed = sorted(not_computed(computation.doubts))
    sound, empty = computation.sound_results(), 0
    for name, sheet in computation.run.workbook.sheets.items():
        computed = computation.results[name]
        values = {position: value for position, value in sheet.values.items() if position not in computed} | sound[name]
        workbook.sheets[name] = replace(sheet, values=values, held=set())
        empty += len(computed) - len(sound[name])
    if not failed:
        return []
    return [
        f"{path.name}: {len(failed):,} of its formulas could not be computed ({failed[0]} "
        f"{computation.doubts[failed[0]].reason}), which leaves {counted(empty, 'cell')} empty. "
        "Save it in Excel and try again."
    ]
