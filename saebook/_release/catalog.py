"""The bundled releases, and finding the one that a user asks for."""

import re
from collections.abc import Iterable
from pathlib import Path

from saebook._errors import SaebookError
from saebook._files import StrPath
from saebook._release.backcast import backcast
from saebook._release.folder import MANIFEST, read_manifest, read_release
from saebook._release.release import Case, Release
from saebook._resources import REGIONS
from saebook._vocabulary import SECTORS, fold

Aeo = int | StrPath | None  # a year, a release folder, or None for the newest bundled release

NO_AEO2024 = "EIA published no AEO2024: it took that year to rebuild its model."
_YEAR = re.compile(r"(?:aeo ?)?(\d{4})", re.IGNORECASE)


def bundled(shelf: Path = REGIONS) -> dict[Path, Release]:
    """The releases in a folder of releases, oldest first, without their figures."""
    found = {path.parent: read_manifest(path.parent) for path in shelf.glob(f"*/{MANIFEST}")}
    return dict(sorted(found.items(), key=lambda item: (item[1].year, not item[1].case.main, item[1].case.name)))


def load_release(aeo: Aeo = None, case: str | None = None, sector: str | None = None) -> Release:
    """A release ready to lay out: every year from 2000 on. With `sector`, the other sector's tables are not read."""
    return backcast(read_release(find_folder(aeo, case), (sector,) if sector else SECTORS))


def find_folder(aeo: Aeo, case: str | None) -> Path:
    year = _YEAR.fullmatch(str(aeo).strip()) if isinstance(aeo, int | str) else None
    if aeo is None or year:
        shelf = bundled()
        wanted = int(year[1]) if year else max(release.year for release in shelf.values())
        folders = {release.case: folder for folder, release in shelf.items() if release.year == wanted}
        if folders:
            return folders[choose_case(folders, case, f"the bundled AEO{wanted}")]
    folder = Path(str(aeo))
    if not folder.is_dir():
        years = ", ".join(dict.fromkeys(str(release.year) for release in bundled().values()))
        cause = f"AEO{year[1]} is not bundled." if year else f"{aeo}: no such release or folder."
        cause = NO_AEO2024 if year and year[1] == "2024" else cause
        raise SaebookError(f"{cause} Use one of {years}, or a folder from saebook import.")
    if case is not None:
        choose_case([read_manifest(folder).case], case, str(folder))
    return folder


def choose_case(cases: Iterable[Case], name: str | None, where: str) -> Case:
    """The case with that name or code, or a part of its name that no other has. By default the main case."""
    cases = list(cases)
    wanted = fold(name or "main").removesuffix("case")
    exact = [case for case in cases if wanted in (fold(case.name), fold(case.code), "main" if case.main else None)]
    matches = exact or [case for case in cases if wanted and wanted in fold(case.name)]
    if len(matches) == 1:
        return matches[0]
    choices = ", ".join(f'"{case.name}"' for case in cases)
    raise SaebookError(
        f'{where} has no {"one " if matches else ""}case "{name or "main"}". Use --case with: {choices}.'
    )


def nearest_main_case(year: int, shelf: Path = REGIONS) -> Release | None:
    """The bundled release that lends its pattern to one of that year: the latest that is no later, else the first."""
    folders = {release.year: folder for folder, release in bundled(shelf).items() if release.case.main}
    if not folders:
        return None
    return read_release(folders[max((known for known in folders if known <= year), default=min(folders))])


def origin_rows(release: Release) -> list[tuple[int, str, str, int, int, str, str]]:
    return [
        (release.year, release.case.name, series, *origin)
        for series, origins in release.origins.items()
        for origin in origins
    ]


ORIGIN_COLUMNS = ["aeo", "case", "series", "first_year", "last_year", "origin", "source"]
