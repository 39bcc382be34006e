"""Making a division's workbook from a release: its results, and its file name."""

import re

from saebook._errors import SaebookError
from saebook._layout.subject import Subject
from saebook._layout.workbook import lay_out
from saebook._release.catalog import Aeo, load_release
from saebook._release.release import Release
from saebook._wording import capitalized
from saebook._xlsx.cells import ErrorValue, Results, Workbook, address
from saebook._xlsx.compute import Calculator
from saebook._xlsx.draft import Draft


def build_in_memory(
    subject: Subject, release: Release, division: str, calculator: Calculator | None = None
) -> Workbook:
    """The cells and results that `build` would write. Get the first two from `find_subject` and `release_for`."""
    draft = lay_out(subject, release, division)
    results, workbook = computed_results(calculator or Calculator(), draft, release), draft.workbook()
    for name, sheet in workbook.sheets.items():
        constants = {position: value for position, value in sheet.values.items() if value is not None}
        sheet.values = {cell: float(value) if type(value) is int else value for cell, value in constants.items()}
        sheet.values |= results[name]
    return workbook


def release_for(subject: Subject, aeo: Aeo, case: str | None) -> Release:
    """Load a release, and refuse one that has no figures for the subject's sector and fuel."""
    release = load_release(aeo, case, subject.sector)
    if not release.has(subject.sector, subject.fuel):
        table = "Table 5" if subject.sector == "commercial" else "Table 4"
        raise SaebookError(
            f"{release.title} has no {subject.sector} {subject.fuel} figures here. "
            f"Use the main case, or import this one's {table}."
        )
    return release


def file_name(subject: Subject, release: Release, division: str) -> str:
    """A workbook's file name: NewEnglandCom26.xlsx, or NewEnglandCom26_HighElectricityDemand.xlsx for a side case."""
    words = [] if release.case.main else re.findall(r"[A-Za-z0-9]+", release.case.name) or ["side"]
    case = "".join(map(capitalized, words))[:60]
    return f"{division.replace(' ', '')}{subject.file_tag}{release.year % 100:02}{'_' if case else ''}{case}.xlsx"


def computed_results(calculator: Calculator, draft: Draft, release: Release) -> Results:
    """The value of every formula. An error value among them is refused."""
    results = calculator.compute(draft.workbook())
    for name, values in results.items():
        for position, value in values.items():
            if isinstance(value, ErrorValue):
                raise SaebookError(
                    f"{release.title} gives {value} in {name}!{address(position)} of the {draft.title}. "
                    "Look for zeros in the release's degree days, sizes or efficiencies."
                )
    return results
