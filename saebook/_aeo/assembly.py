"""Putting a release together from EIA's files: read, weigh, estimate and reconcile."""

from pathlib import Path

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
from saebook._release.catalog import nearest_main_case
from saebook._release.release import Release
from saebook._resources import REGIONS
from saebook._vocabulary import SECTORS

_MISMATCH = 0.03  # AEO2021's published detail is 1.1% short of Table 5 in Other Uses; two releases differ by far more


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
