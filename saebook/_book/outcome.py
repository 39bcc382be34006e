"""What `calibrate` and `update` say of the workbook that they made: damage, failed checks, slips and data centers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from saebook._book.data_centers import DataCenters, summarize_data_centers, warn_of_servers
from saebook._book.editing import Entries
from saebook._book.reading import Tables, check_rows
from saebook._book.slips import slips
from saebook._errors import warn
from saebook._layout import names
from saebook._vocabulary import END_USES, HOME_END_USES
from saebook._xlsx.cells import ErrorValue
from saebook._xlsx.edit import Edited
from saebook._xlsx.findings import ERROR_VALUE, Finding, summarize

_RESULTS = {*END_USES["electric"], *HOME_END_USES, "Other", "Total", "Generation", "OwnUse"}


class Outcome(NamedTuple):
    """What `review` found: the new workbook's faults, and its data centers' share."""

    faults: tuple[Finding, ...]
    data_centers: DataCenters | None


def review(
    entries: Entries,
    edited: Edited,
    tables: Tables,
    target: Path,
    damage: Sequence[Finding],
    more: Sequence[Finding] = (),
    *,
    repaired: bool,
) -> Outcome:
    """Warn of the edited workbook's damage, failed checks and probable slips, and return its faults and data centers.

    `damage` is what the workbook had before the edits, and `more` is what the command found.
    """
    book = entries.book
    errors = list(_result_errors(tables))
    named = set(errors)
    edited = replace(edited, errors=tuple(error for error in edited.errors if error not in named))
    edited.warn(target)
    typed_over = set(map(str, entries.cells)) if damage else set()
    damage = [finding for finding in damage if finding.cell not in typed_over]
    faults = list(dict.fromkeys([*damage, *more, *errors]))
    if faults:
        heading = f"{target}: it is written, but the workbook is damaged, so do not use its results:"
        warn("\n  ".join([heading, *summarize(faults), _advice(faults, repaired or not book.identity.ours)]))
    if not book.identity.ours:
        return Outcome((*faults, *edited.errors), None)
    for sheet, label, result in check_rows(edited.workbook):
        if sheet.values.get(result) == names.FAILED:
            warn(f'{target}: the check "{sheet.values.get(label)}" fails. About says what to do.')
    for slip in slips(tables, book.subject):
        warn(f"{target}: {slip}")
    data_centers = summarize_data_centers(tables, book.subject)
    warn_of_servers(edited.workbook, data_centers, target)
    return Outcome((*faults, *edited.errors), data_centers)


def _result_errors(tables: Tables) -> Iterator[Finding]:
    """Error values among the intensities, indices and PV, apart from the user's own columns."""
    for table in filter(None, (tables[tab] for tab in ("Intensity", "AnnualIndices", "PV"))):
        for header in (header for header in table.columns if header in _RESULTS):
            errors = {year: value for year, value in table.series(header).items() if isinstance(value, ErrorValue)}
            yield from (
                Finding(str(table.cell(header, year)), ERROR_VALUE, f"is {error}") for year, error in errors.items()
            )


def _advice(faults: list[Finding], beyond_repair: bool) -> str:
    if beyond_repair:
        return "Correct these cells by hand, or run saebook build and calibrate the new workbook."
    offer = (
        "Run the same command with --repair, which restores saebook's formulas and keeps your inputs, or undo the edit."
    )
    if all(fault.kind == ERROR_VALUE for fault in faults):
        return f"Look for text or a 0 in an input. If a formula has lost a reference: {offer[0].lower()}{offer[1:]}"
    return offer
