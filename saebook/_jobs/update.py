"""Moving users' workbooks to another release, with everything that they put in them."""

import re
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from saebook._book.making import file_name
from saebook._book.reading import as_year
from saebook._book.update.history import HistoryChoice
from saebook._book.update.summary import overview
from saebook._book.update.updater import Choices, Update, Updater
from saebook._errors import SaebookError
from saebook._files import WORKBOOK_SUFFIXES, StrPath, find_workbooks
from saebook._jobs.batch import Job, Progress, names_a_file
from saebook._jobs.filing import run_with_page
from saebook._jobs.results import Results
from saebook._layout.subject import SUBJECTS
from saebook._release.catalog import Aeo, find_folder
from saebook._release.folder import read_manifest
from saebook._release.release import Release


def update(
    books: StrPath | Iterable[StrPath],
    aeo: Aeo = None,
    *,
    output: StrPath,
    case: str | None = None,
    keep: str | Iterable[str] = (),
    labels: StrPath | None = None,
    keep_history: int | str | None = None,
    carry_effects: bool = False,
    repair: bool = False,
    html: StrPath | None = None,
    force: bool = False,
    workers: int = 1,
    progress: Progress | None = None,
) -> list[Update]:
    """Write copies of workbooks, or of all those in folders, with EIA's figures from the release `aeo`.

    `aeo` is a bundled year or a release folder, by default the newest bundled. The end uses in `keep` stay on their
    old path. `labels` is a TOML file that maps the EIAData headers of another maker's workbook.

    `keep_history` holds the indices through that year, in later updates too, until it is "none". `carry_effects`
    keeps what typed shares and efficiencies do, in place of their numbers. `repair` first restores saebook's formulas.
    Look at each result's `faults`: with any, the workbook is damaged. `html` is a page to write for the filing.

    `output` is a workbook or a folder. With several workbooks, a failure is raised once the others are written.
    `workers` above 1 starts processes, so a script must then call this under `if __name__ == "__main__":`.
    """
    paths = find_workbooks([books] if isinstance(books, str | PathLike) else books)
    if not paths:
        raise SaebookError("there is no workbook to update. Name one, or a folder of them.")
    folder = find_folder(aeo, case)
    label_map = None
    if labels is not None:
        from saebook._book.update.label_file import read_label_map  # loads pydantic

        label_map = read_label_map(Path(labels))
    uses = (keep,) if isinstance(keep, str) else tuple(keep)
    updater = Updater(folder, Choices(uses, label_map, _history_choice(keep_history), carry_effects, repair))
    is_file, release = names_a_file(Path(output), several=len(paths) > 1), read_manifest(folder)
    jobs = [
        Job(
            str(path),
            path,
            [path, *([Path(labels)] if labels else [])],
            Path(output) if is_file else Path(output, _new_name(path, release)),
        )
        for path in paths
    ]
    return Results(run_with_page(updater, jobs, html, force=force, workers=workers, progress=progress), overview)


def _history_choice(given: int | str | None) -> HistoryChoice:
    if given is None:
        return None
    if str(given).strip().lower() == "none":
        return "none"
    if year := as_year(str(given)):
        return year
    raise SaebookError(f'--keep-history "{given}" is not a year. Write it with four digits, or write none.')


def _new_name(path: Path, release: Release) -> str:
    """The same name, with the new release's year and case in place of the old: Town_NewEnglandCom26.xlsx."""
    stem = path.stem
    for subject in SUBJECTS.values():
        old = rf"(?<=[a-z]){subject.file_tag}\d\d(?!\d)(?:_[A-Za-z0-9]+$)?"
        found = re.search(old, stem)
        if found:
            new = Path(file_name(subject, release, "")).stem
            stem = stem[: found.start()] + new + _users_ending(found[0]) + stem[found.end() :]
            break
    return stem + (path.suffix if path.suffix.lower() in WORKBOOK_SUFFIXES else ".xlsx")


def _users_ending(old: str) -> str:
    """What follows "Com23", unless it is the name of a side case, as EIA's all begin with one of a few words."""
    ending = old[old.find("_") :] if "_" in old else ""
    return "" if re.match(r"_(High|Low|No|Alternative|Reference)(?![a-z])", ending) else ending
