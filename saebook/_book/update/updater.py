"""Updating one workbook, and what that kept, replaced and moved."""

from dataclasses import dataclass
from pathlib import Path

from saebook._book.editing import Change, Entries, OpenBook, number, warn_of_servers
from saebook._book.inputs import has_own_sales
from saebook._book.making import release_for
from saebook._book.reading import estimate_revision, find_year_table, named_value
from saebook._book.update import foreign, keeping, refill
from saebook._book.update.inventory import users_entries
from saebook._book.update.revision import warn_of_moved_defaults
from saebook._errors import SaebookError, warn
from saebook._layout import names
from saebook._layout.subject import Subject, find_subject
from saebook._layout.workbook import lay_out
from saebook._release.release import REVISION, Release
from saebook._release.superseded import load_superseded
from saebook._vocabulary import find_division
from saebook._xlsx.cells import Workbook

_Lines = list[str]


@dataclass(frozen=True)
class Update:
    """What `update` did to one workbook."""

    source: Path
    output: Path
    old_release: str | None
    new_release: str
    base_year: Change
    kept: tuple[str, ...]
    replaced: tuple[str, ...]
    indices: dict[str, dict[int, Change]]  # AnnualIndices, by column and year
    unconfirmed: tuple[str, ...]  # results that saebook could not compute; Excel will, on opening


class Updater:
    """Keeps the releases that it has read, since many workbooks come from the same one."""

    def __init__(self, folder: Path, keep: tuple[str, ...], label_map: foreign.LabelMap | None) -> None:
        self._folder, self._keep, self._label_map = folder, keep, label_map
        self._releases: dict[tuple[Subject, Path | int, str | None, int], Release] = {}

    def __call__(self, source: Path, target: Path) -> tuple[bytes, Update]:
        book = OpenBook(source)
        entries = Entries(book)
        release, kept, replaced = self._enter_ours(entries) if book.identity.ours else self._enter_foreign(entries)
        edited = entries.recompute("update")
        entries.warn_of(edited, target)
        warn_of_servers(edited.workbook, target)
        warn_of_moved_defaults(book.workbook, edited.workbook, target)
        base_year = Change(*(number(named_value(each, names.BASE_YEAR)) for each in (book.workbook, edited.workbook)))
        if base_year.before != base_year.after:
            replaced.append(f"The base year, which was never pinned: {base_year.before:g} becomes {base_year.after:g}")
            _warn_of_typed_sales(book, base_year)
        return edited.data, Update(
            source=book.path,
            output=target,
            old_release=_title(book),
            new_release=release.title,
            base_year=base_year,
            kept=tuple(kept),
            replaced=tuple(replaced),
            indices=_indices(book.workbook, edited.workbook),
            unconfirmed=tuple(map(str, edited.unconfirmed)),
        )

    def _release(self, subject: Subject, aeo: Path | int, case: str | None = None, revision: int = REVISION) -> Release:
        key = subject, aeo, case, revision
        if key not in self._releases:
            if revision != REVISION and isinstance(aeo, int):
                self._releases[key] = load_superseded(revision, aeo, case, subject.sector)
            else:
                self._releases[key] = release_for(subject, aeo, case)
        return self._releases[key]

    def _enter_ours(self, entries: Entries) -> tuple[Release, _Lines, _Lines]:
        book = entries.book
        division, old_title = book.identity.division, _title(book) or "the old release"
        if division is None:
            raise SaebookError(f"{book.path}: About names no census division. Restore it, or {refill.START_OVER}.")
        subject = find_subject(book.identity.sector, book.identity.fuel)
        release, tab = self._release(subject, self._folder), refill.find_data_tab(book, subject)
        old, new = tab.figures(), refill.release_figures(subject, release, division)
        uses = keeping.with_servers_once(keeping.find_end_uses(self._keep, subject), old, new)
        refill.enter_figures(entries, tab, keeping.hold(uses, old, new, subject, book))
        fresh = lay_out(
            subject, keeping.with_held_origins(release, uses, subject, book, old_title), division
        ).workbook()
        refill.enter_about(entries, fresh)
        earlier = keeping.held_before(book)
        spared = keeping.columns_of([*uses, *earlier], old) + (
            [keeping.remainder(subject), "Status"] if earlier else []
        )
        lost = refill.edits_in_data(tab, self._original(book, subject, division), spared)
        lost += [f"{use}, which an earlier update had held" for use in earlier if use not in uses]
        lost += [
            f'"{name}" is now blank: {release.title} has none here'
            for name, values in old.items()
            if any(values.values()) and all(value is None for value in new[name].values())
        ]
        if old_title == release.title and (revision := estimate_revision(book.workbook)) != release.revision:
            lost.append(f"Revision {revision} of saebook's estimates, by revision {release.revision}")
        held = _held(uses)
        entries.log += [f"From {old_title} to {release.title}.", *(f"Held {line}." for line in held)]
        entries.log += [f"Replaced: {line}." for line in lost]
        if any(line.startswith("Your edit") for line in lost):
            warn(f"{book.path}: your edits in EIAData are replaced, and listed in About. Redo any that still hold.")
        return release, users_entries(book.workbook, fresh) + held, ["EIAData, and the sources in About", *lost]

    def _original(self, book: OpenBook, subject: Subject, division: str) -> refill.Figures | None:
        """What the workbook's EIAData held when it was built, if its release is bundled."""
        aeo, case, revision = book.identity.aeo or 0, book.identity.case, estimate_revision(book.workbook)
        try:
            release = self._release(subject, aeo, case, revision)
        except SaebookError:
            return None
        return refill.release_figures(subject, release, division) if release.has(subject.sector, subject.fuel) else None

    def _enter_foreign(self, entries: Entries) -> tuple[Release, _Lines, _Lines]:
        book, mapped = entries.book, self._label_map or foreign.LabelMap()
        refill.require_data_table(book)
        division = find_division(mapped.division) if mapped.division else book.identity.division
        if division is None:
            raise SaebookError(
                f'{book.path}: its census division is unknown. Write division = "..." in a TOML file for --labels, '
                f"or {refill.START_OVER}."
            )
        subject = find_subject(mapped.sector or book.identity.sector, mapped.fuel or book.identity.fuel)
        release, uses = self._release(subject, self._folder), keeping.find_end_uses(self._keep, subject)
        kept = foreign.refill(entries, refill.release_figures(subject, release, division), subject, uses, mapped)
        kept += _held(uses)
        kept.append("Every formula and every other tab, with any of the old release's figures that are typed there")
        return release, kept, [f"{line}, for {division}" for line in entries.log]


def _held(uses: list[str]) -> _Lines:
    return [f"{', '.join(uses)}: the old intensity and efficiency; the share of sales may still move"] if uses else []


def _title(book: OpenBook) -> str | None:
    aeo, case = book.identity.aeo, book.identity.case
    return f"AEO{aeo} {case or ''}".strip() if aeo else None


def _warn_of_typed_sales(book: OpenBook, base_year: Change) -> None:
    if has_own_sales(book.workbook):
        warn(
            f"{book.path}: the sales that you typed now count for {base_year.after:g}. "
            f"If they are {base_year.before:g}'s, type that as the base year."
        )


def _indices(before: Workbook, after: Workbook) -> dict[str, dict[int, Change]]:
    old, new = (find_year_table(workbook, "AnnualIndices") for workbook in (before, after))
    if not old or not new:
        return {}
    return {
        header: {
            year: Change(number(was), number(new.sheet.values.get(old.position(header, year))))
            for year, was in old.series(header).items()
        }
        for header in old.columns
    }
