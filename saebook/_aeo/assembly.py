"""Turning EIA's files into a release folder."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from saebook._aeo.estimate.commercial import add_commercial
from saebook._aeo.estimate.degree_days import add_degree_days
from saebook._aeo.estimate.efficiency import add_efficiency
from saebook._aeo.estimate.prices import add_prices
from saebook._aeo.estimate.residential import add_residential
from saebook._aeo.estimate.solar import add_pv
from saebook._aeo.evidence import Evidence, Topic, same_case, weigh
from saebook._aeo.readers.recognise import read_file
from saebook._aeo.reconcile import Comparison, reconcile
from saebook._errors import SaebookError, warn
from saebook._files import StrPath, write_outputs
from saebook._release.catalog import ORIGIN_COLUMNS, nearest_main_case, origin_rows
from saebook._release.folder import release_files
from saebook._release.release import Release
from saebook._resources import REGIONS
from saebook._vocabulary import SECTORS

_MISMATCH = 0.03  # AEO2021's published detail is 1.1% short of Table 5 in Other Uses; two releases differ by far more


@dataclass(frozen=True)
class Imported:
    """A new release folder, with what `saebook import` prints about it."""

    folder: Path
    aeo: int
    case: str
    reconciliation: pd.DataFrame  # each national series in its worst year; empty if there was no total to compare with
    origins: pd.DataFrame  # as `releases()` gives


def import_release(
    files: StrPath | Iterable[StrPath],
    output: StrPath,
    *,
    aeo: int | None = None,
    case: str | None = None,
    force: bool = False,
) -> Imported:
    """Read EIA's files, whatever their names, and write a release folder that `build`, `update` and `diff` accept.

    `aeo` is needed only where no file tells the year, and `case` where a file holds several.
    """
    paths = [Path(file) for file in ([files] if isinstance(files, str | os.PathLike) else files)]
    release, comparisons = make_release(paths, aeo, case)
    folder = Path(output)
    write_outputs({folder / name: data for name, data in release_files(release).items()}, force=force, inputs=paths)
    origins = pd.DataFrame(origin_rows(release), columns=ORIGIN_COLUMNS)
    return Imported(
        folder, release.year, release.case.name, pd.DataFrame(comparisons, columns=list(Comparison._fields)), origins
    )


def make_release(
    paths: list[Path], aeo: int | None, case: str | None, shelf: Path = REGIONS
) -> tuple[Release, list[Comparison]]:
    """The release in those files, borrowing what they lack from the releases in `shelf`, and its reconciliation."""
    if not paths:
        raise SaebookError("there are no files to import. Name EIA's Table 5, or its model's output.")
    evidence = weigh([finding for path in paths for finding in read_file(path, aeo)], aeo, case)
    pattern = nearest_main_case(evidence.year, shelf)
    if (main := evidence.main_case()) and pattern and pattern.year != evidence.year:
        pattern = _assemble(main, pattern)
    release = _assemble(evidence, pattern)
    national = release.tables.get("national", {})
    comparisons = reconcile(release, national)
    _refuse_mismatch(evidence, comparisons)
    if not national and pattern and pattern.year == release.year and same_case(pattern.case, release.case):
        comparisons = reconcile(release, pattern.tables.get("national", {}))
        if any(abs(comparison.gap) > _MISMATCH for comparison in comparisons):
            warn(f"these figures do not add up to the tables of {release.title}. Check their units, year and case.")
    return release, comparisons


def _assemble(evidence: Evidence, pattern: Release | None) -> Release:
    release = Release(evidence.year, evidence.case)
    add_degree_days(release, evidence, pattern)
    add_commercial(release, evidence, pattern)
    if "commercial_intensity" in release.tables:
        add_efficiency(release, evidence, pattern, "commercial")
    add_residential(release, evidence, pattern)
    for sector in SECTORS:
        if f"{sector}_intensity" in release.tables:
            add_pv(release, evidence, pattern, sector)
    add_prices(release, evidence, pattern)
    return release


def _refuse_mismatch(evidence: Evidence, comparisons: list[Comparison]) -> None:
    """Detail that is far off the national table given with it is of another release, or in another unit."""
    topics = {"commercial": (Topic.ENERGY, Topic.NATIONAL), "residential": (Topic.HOME_ENERGY, Topic.HOME_NATIONAL)}
    for found in comparisons:
        detail, national = map(evidence.get, topics[found.sector])
        # A file may leave the unspecified energy out, which puts Other Uses far off.
        if detail and national and abs(found.gap) > _MISMATCH and not found.series.startswith("Misc"):
            raise SaebookError(
                f"{detail.source.path}: {found.fuel} {found.series} in {found.year} is {found.gap:+.0%} off "
                f"{national.source.path}. They are not of one release and case, or not in {found.unit}: check both."
            )
