"""The bundled releases, and finding the one that a user asks for. A `shelf` is a folder of release folders."""

import re
from pathlib import Path

from saebook._errors import SaebookError
from saebook._files import StrPath
from saebook._release.backcast import backcast
from saebook._release.cases import choose_case, same_case
from saebook._release.folder import MANIFEST, read_manifest, read_one, read_release
from saebook._release.release import Case, Origin, Release
from saebook._resources import REGIONS
from saebook._vocabulary import SECTORS, YEARS

Aeo = int | StrPath | None  # a year, a release folder, or None for the newest bundled release

NO_AEO2024 = "EIA published no AEO2024: it took that year to rebuild its model."
_YEAR = re.compile(r"(?:aeo ?)?(\d{4})", re.IGNORECASE)


# While these were AEO2026's only bundled cases, programs could name one by as little as "high".
_FIRST_BUNDLED = ("Counterfactual Baseline", "High Electricity Demand")


def bundled_years(shelf: Path = REGIONS) -> list[int]:
    """The years on the shelf, in order. A folder is named for its year, as in aeo2026, then for any side case."""
    return sorted({int(path.parent.name[3:7]) for path in shelf.glob(f"aeo*/{MANIFEST}")})


def bundled(shelf: Path = REGIONS, year: int | None = None) -> dict[Path, Release]:
    """The releases in a folder of releases, or those of one year: oldest first, without their figures."""
    found = {path.parent: read_manifest(path.parent) for path in shelf.glob(f"aeo{year or ''}*/{MANIFEST}")}
    return dict(sorted(found.items(), key=lambda item: (item[1].year, not item[1].case.main, item[1].case.name)))


def load_release(aeo: Aeo = None, case: str | None = None, sector: str | None = None) -> Release:
    """A release ready to lay out: every year from 2000 on. With `sector`, the other sector's tables are not read."""
    release = backcast(read_release(find_folder(aeo, case), (sector,) if sector else SECTORS))
    if "commercial_size" in release.tables and (name := "commercial_fuel_share") not in release.tables:
        year = _nearest_year(release.year, bundled_years())  # a folder of format 1 has no commercial saturations
        release.tables[name] = read_one(REGIONS / f"aeo{year}", name)
        source = f"Estimated for saebook's AEO{year} release."
        release.origins["commercial.fuel_share"] = [Origin(YEARS[0], YEARS[-1], "borrowed", source)]
    return release


def _nearest_year(year: int, years: list[int]) -> int:
    """The latest of `years` that is not after `year`, or else the first of them."""
    return max((known for known in years if known <= year), default=years[0])


def find_folder(aeo: Aeo, case: str | None) -> Path:
    """The folder of the release that `--aeo` and `--case` name: a bundled one, or the user's own."""
    year = _YEAR.fullmatch(str(aeo).strip()) if isinstance(aeo, int | str) else None
    if (aeo is None or year) and (found := choose_folder(int(year[1]) if year else bundled_years()[-1], case)):
        return found
    folder = Path(str(aeo))
    if not folder.is_dir():
        years = ", ".join(map(str, bundled_years()))
        cause = f"AEO{year[1]} is not bundled." if year else f"{aeo}: no such release or folder."
        cause = NO_AEO2024 if year and year[1] == "2024" else cause
        raise SaebookError(f"{cause} Use one of {years}, or a folder from saebook import.")
    if case is not None:
        choose_case([read_manifest(folder).case], case, str(folder))
    return folder


def choose_folder(year: int, case: str | None, shelf: Path = REGIONS) -> Path | None:
    """The folder of one case of a year, by default the main case; None if the shelf lacks that year."""
    if year not in bundled_years(shelf):
        return None
    if case is None:
        return shelf / f"aeo{year}"
    folders = {release.case: folder for folder, release in bundled(shelf, year).items()}
    return folders[choose_case(folders, case, f"the bundled AEO{year}", _FIRST_BUNDLED)]


def nearest_releases(year: int, case: Case, shelf: Path = REGIONS) -> list[Release]:
    """The releases that can lend their pattern to a new one, the nearest first.

    First comes the same side case, if it is bundled. Then comes the main case of `_nearest_year`.
    """
    if not (years := bundled_years(shelf)):
        return []
    twins = [] if case.main else [path for path, each in bundled(shelf, year).items() if same_case(each.case, case)]
    return [read_release(folder) for folder in (*twins, shelf / f"aeo{_nearest_year(year, years)}")]


def origin_rows(release: Release) -> list[tuple[int, str, str, int, int, str, str]]:
    """A row under `ORIGIN_COLUMNS` for each run of years of each series."""
    return [
        (release.year, release.case.name, series, *origin)
        for series, origins in release.origins.items()
        for origin in origins
    ]


ORIGIN_COLUMNS = ["aeo", "case", "series", "first_year", "last_year", "origin", "source"]
