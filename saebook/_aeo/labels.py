"""Checking a release's case label against its figures, where a file does not name its case."""

from pathlib import Path

import numpy as np

from saebook._aeo.evidence import ENERGY_TOPICS, Evidence, Finding, Topic
from saebook._errors import SaebookError, warn
from saebook._release.cases import same_case
from saebook._release.catalog import bundled
from saebook._release.folder import read_one
from saebook._release.release import Case

_SAME = 1e-4  # the largest relative difference that rounding explains
_SECTORS = {Topic.NATIONAL: "commercial", Topic.HOME_NATIONAL: "residential"}


def check_label(evidence: Evidence, shelf: Path, *, reconciles: bool) -> None:
    """Refuse a file that names no case and has another bundled case's figures. Warn if its case cannot be checked.

    There is no warning for a main case that another file names, or that `reconciles` with the bundled one.
    """
    energy = [found for found in evidence.findings if found.topic in ENERGY_TOPICS]
    vouched = evidence.case.main and (reconciles or any(found.source.case for found in energy))
    unconfirmed: list[Path] = []
    for found in (found for found in energy if found.source.case is None):
        matches = _bundled_matches(found, evidence.year, shelf)
        if matches and not any(same_case(case, evidence.case) for case in matches):
            raise SaebookError(
                f"{found.source.path}: names no case, and its figures are those of AEO{evidence.year} "
                f'"{matches[0].name}", not "{evidence.case.name}". Use --case {matches[0].code}, or leave it out.'
            )
        unconfirmed += [] if matches or vouched else [found.source.path]
    if unconfirmed:
        warn(
            f"{', '.join(map(str, dict.fromkeys(unconfirmed)))}: no case is named there, so the figures are labelled "
            f'"{evidence.case.name}" unchecked. If they are of another case, import again with its name as --case.'
        )


def _bundled_matches(found: Finding, year: int, shelf: Path) -> list[Case]:
    """The bundled cases of that year whose national totals equal the finding's."""
    if found.topic not in _SECTORS:
        return []
    own, matches = np.array(list(found.table.values())), []
    for folder, release in bundled(shelf, year).items():
        totals = read_one(folder, "national")
        rows = [totals.get((_SECTORS[found.topic], *key)) for key in found.table]
        if all(rows):
            gaps = np.abs(own - np.array(rows)) / np.maximum(own, 1.0)
            matches += [release.case] if not np.isnan(gaps).all() and np.nanmax(gaps) < _SAME else []
    return matches
