"""Putting a release together from EIA's files: read them, settle the year and case, estimate, check and reconcile."""

from pathlib import Path

from saebook._aeo.estimate.commercial import add_commercial
from saebook._aeo.estimate.degree_days import add_degree_days
from saebook._aeo.estimate.division_totals import benchmark_divisions
from saebook._aeo.estimate.early_years import add_early_years
from saebook._aeo.estimate.efficiency import add_efficiency, has_own_efficiency
from saebook._aeo.estimate.fuel_shares import add_fuel_shares
from saebook._aeo.estimate.implied_efficiency import imply_efficiency
from saebook._aeo.estimate.prices import add_prices
from saebook._aeo.estimate.residential import add_residential
from saebook._aeo.estimate.solar import add_pv
from saebook._aeo.evidence import Evidence, Topic, weigh
from saebook._aeo.labels import check_label
from saebook._aeo.plausibility import check_degree_days, check_sector
from saebook._aeo.readers.recognise import read_file
from saebook._aeo.reconcile import Comparison, reconcile
from saebook._errors import SaebookError, warn
from saebook._release.cases import main_case_of, same_release
from saebook._release.catalog import nearest_releases
from saebook._release.release import Release
from saebook._resources import REGIONS
from saebook._vocabulary import SECTORS

# The largest gap, as a fraction, between detail and a national table of the same release. AEO2021's published detail is
# 1.1% short of Table 5 in Other Uses; two releases differ by far more.
_MISMATCH = 0.03


def make_release(
    paths: list[Path], aeo: int | None, case: str | None, shelf: Path = REGIONS
) -> tuple[Release, list[Comparison]]:
    """The release that EIA's files describe, and its sums compared with EIA's national totals.

    What the files lack is estimated or borrowed from the releases in the folder `shelf`.
    """
    if not paths:
        raise SaebookError("there are no files to import. Name EIA's Table 5, or its model's output.")
    evidence = weigh([finding for path in paths for finding in read_file(path, aeo)], aeo, case)
    # A side case's own data-center factors are measured against its main case, so its bundled twin cannot lend.
    like = main_case_of(evidence.year) if evidence.get(Topic.DATA_CENTER_FACTORS) else evidence.case
    lenders = nearest_releases(evidence.year, like, shelf)
    if (main := evidence.main_case()) and lenders and lenders[0].year != evidence.year:
        lenders.insert(0, _assemble(main, lenders))
    release = _assemble(evidence, lenders)
    national = release.tables.get("national", {})
    comparisons = reconcile(release, national)
    _refuse_mismatch(evidence, comparisons)
    reconciles = False
    if not national and lenders and same_release(lenders[0], release):
        comparisons = reconcile(release, lenders[0].tables.get("national", {}))
        reconciles = all(abs(comparison.gap) <= _MISMATCH for comparison in comparisons)
        if not reconciles:
            warn(f"these figures do not add up to the tables of {release.title}. Check their units, year and case.")
    check_label(evidence, shelf, reconciles=reconciles)
    return release, comparisons


def _assemble(evidence: Evidence, lenders: list[Release]) -> Release:
    """Make every table of one case, taking what the files lack from the first of `lenders` that has it."""
    release, nearest = Release(evidence.year, evidence.case), next(iter(lenders), None)
    add_degree_days(release, evidence, nearest)
    if nearest:
        check_degree_days(release, evidence, nearest)
    for sector, add_sector in zip(SECTORS, (add_commercial, add_residential), strict=True):
        fuels = evidence.fuels(sector)
        pattern = next((each for each in lenders if all(each.has(sector, fuel) for fuel in fuels)), None)
        add_sector(release, evidence, pattern)
        if f"{sector}_intensity" in release.tables:
            _complete(release, evidence, pattern, sector)
    add_prices(release, evidence, nearest)
    return release


def _complete(release: Release, evidence: Evidence, pattern: Release | None, sector: str) -> None:
    """Check a sector's sizes and intensities, then add its PV, division totals, efficiency and backcast."""
    if pattern:
        check_sector(release, evidence, pattern, sector)
    add_pv(release, evidence, pattern, sector)
    if pattern and not release.is_detailed(sector):
        benchmark_divisions(release, evidence, pattern, sector)
    if sector == "commercial":
        add_efficiency(release, evidence, pattern, sector)
    if pattern and not has_own_efficiency(evidence, sector) and not same_release(pattern, release):
        imply_efficiency(release, pattern, sector)
    add_early_years(release, evidence, pattern, sector)
    if sector == "commercial":
        add_fuel_shares(release, evidence, pattern)


def _refuse_mismatch(evidence: Evidence, comparisons: list[Comparison]) -> None:
    """Refuse detail that is far off the national table given with it: it is of another release, or in another unit."""
    topics = {"commercial": (Topic.ENERGY, Topic.NATIONAL), "residential": (Topic.HOME_ENERGY, Topic.HOME_NATIONAL)}
    for found in comparisons:
        detail, national = map(evidence.get, topics[found.sector])
        # A file may leave the unspecified energy out, which puts Other Uses far off.
        if detail and national and abs(found.gap) > _MISMATCH and not found.series.startswith("Misc"):
            raise SaebookError(
                f"{detail.source.path}: {found.fuel} {found.series} in {found.year} is {found.gap:+.0%} off "
                f"{national.source.path}. They are not of one release and case, or not in {found.unit}: check both."
            )
