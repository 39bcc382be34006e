"""Updating one workbook, and what that kept, replaced and moved."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from saebook._book.damage import late_numbers, stale_years
from saebook._book.data_centers import DataCenters
from saebook._book.doubts import doubts
from saebook._book.editing import Change, Entries, OpenBook, number
from saebook._book.inputs import has_own_sales
from saebook._book.making import release_for
from saebook._book.outcome import review
from saebook._book.reading import Tables, estimate_revision, named_number
from saebook._book.repair import repair
from saebook._book.update import foreign, history, keeping, refill, summary
from saebook._book.update.inventory import users_entries
from saebook._book.update.migration import migrate
from saebook._book.update.overrides import Override, carry_effects, compare_overrides, warn_of_moved_effects
from saebook._display import Block, Summarized
from saebook._errors import SaebookError, recorded_warnings, warn
from saebook._layout import names
from saebook._layout.subject import Subject, find_subject
from saebook._layout.workbook import empty_layout, lay_out
from saebook._release.release import REVISION, Release
from saebook._release.superseded import load_superseded
from saebook._vocabulary import YEARS, find_division
from saebook._wording import listed
from saebook._xlsx.cells import agree
from saebook._xlsx.findings import Finding

_Lines = list[str]


@dataclass(frozen=True, repr=False)
class Update(Summarized):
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
    faults: tuple[Finding, ...] = ()  # damage in the workbook; with any, do not use its results
    warnings: tuple[str, ...] = ()
    data_centers: DataCenters | None = None  # of a commercial electric workbook
    overrides: tuple[Override, ...] = ()  # the effect of each column of entries, before and after
    history_end: int | None = None  # the last year that is held, or else the last before the new release's own
    _is_estimated: bool = False

    def _headline(self) -> list[Block]:
        return [f"<Update {self.output}: {' '.join([*doubts(self), *summary.headline(self)])}>"]

    def _summary(self) -> list[Block]:
        return [*doubts(self), *summary.summary(self)]


class Choices(NamedTuple):
    """The options of `update` that apply to every workbook."""

    keep: tuple[str, ...] = ()
    label_map: foreign.LabelMap | None = None
    keep_history: history.HistoryChoice = None
    carry_effects: bool = False
    repair: bool = False


class Updater:
    """Updates one workbook at each call. It keeps the releases that it has read, since many workbooks share them."""

    def __init__(self, folder: Path, choices: Choices) -> None:
        self._folder, self._choices = folder, choices
        self._releases: dict[tuple[Subject, Path | int, str | None, int], Release] = {}

    def __call__(self, source: Path, target: Path) -> tuple[bytes, Update]:
        """The new file's bytes, and what changed. Nothing is written: `target` only names the file."""
        with recorded_warnings() as said:
            data, result = self._update(OpenBook(source), target)
        return data, replace(result, warnings=tuple(said))

    def _update(self, book: OpenBook, target: Path) -> tuple[bytes, Update]:
        choices = self._choices
        book, repairs = repair(book, new_release=True) if choices.repair else (book, [])
        is_old = book.identity.ours and book.identity.format_version < names.FORMAT_VERSION
        entries, before = Entries(migrate(book) if is_old else book), book.tables
        entries.log += repairs
        held_year = history.year_to_hold(entries.book, choices.keep_history)
        release, kept, replaced = (
            self._enter_ours(entries, book) if book.identity.ours else self._enter_foreign(entries)
        )
        replaced += [line.removesuffix(".") for line in repairs]
        if book.identity.ours:
            self._enter_choices(entries, before, held_year, kept, replaced)
        edited = entries.recompute("update")
        after = Tables(edited.workbook)
        more = [*_stale_years(before, after, book), *(history.unheld(before, after, held_year) if held_year else ())]
        damage = entries.book.damage()
        faults, data_centers = review(entries, edited, after, target, damage, more, repaired=choices.repair)
        overrides = list(compare_overrides(before, after, book.subject)) if book.identity.ours else []
        warn_of_moved_effects(overrides, target, carried=choices.carry_effects)
        base_year = Change(*(named_number(each, names.BASE_YEAR) for each in (book.workbook, edited.workbook)))
        if base_year.before != base_year.after and None not in base_year:
            replaced.append(f"The base year, which was never pinned: {base_year.before:g} becomes {base_year.after:g}")
            _warn_of_typed_sales(book, base_year)
        return edited.data, Update(
            source=book.path,
            output=target,
            old_release=book.identity.release or None,
            new_release=release.title,
            base_year=base_year,
            kept=tuple(kept),
            replaced=tuple(replaced),
            indices=_indices(before, after),
            unconfirmed=tuple(map(str, edited.unconfirmed)),
            faults=faults,
            data_centers=data_centers,
            overrides=tuple(overrides),
            history_end=held_year or release.year - 1,
            _is_estimated=not release.is_detailed(book.subject.sector),
        )

    def _enter_choices(
        self, entries: Entries, before: Tables, year: int | None, kept: _Lines, replaced: _Lines
    ) -> None:
        """Enter the carried effects, and then the history through `year`, which depends on them."""
        if self._choices.carry_effects:
            carried = carry_effects(entries, before, entries.book.subject)
            replaced += carried
            entries.log += [f"Replaced: {line}." for line in carried]
        history.prepare(entries, year)
        if year:
            history.enter_history(entries, before, Tables(entries.book.editor.apply(entries.cells).workbook), year)
            kept.append(f"The indices through {year}, with the new release's growth after it")
            entries.log.append(f"Held the indices through {year}, in {names.HISTORY}.")

    def _release(self, subject: Subject, aeo: Path | int, case: str | None = None, revision: int = REVISION) -> Release:
        key = subject, aeo, case, revision
        if key not in self._releases:
            if revision != REVISION and isinstance(aeo, int):
                self._releases[key] = load_superseded(revision, aeo, case, subject.sector)
            else:
                self._releases[key] = release_for(subject, aeo, case)
        return self._releases[key]

    def _enter_ours(self, entries: Entries, stored: OpenBook) -> tuple[Release, _Lines, _Lines]:
        """Refill one of our workbooks. Returns the new release, and lines on what is kept and what is replaced.

        `stored` is the workbook before any change of format.
        """
        book, subject = entries.book, entries.book.subject
        division, old_title = book.identity.division, book.identity.release or "the old release"
        if division is None:
            raise SaebookError(f"{book.path}: About names no census division. Restore it, or {refill.START_OVER}.")
        stored_tab = refill.find_data_tab(stored, stored.subject)
        release = self._release(subject, self._folder)
        tab = stored_tab if book is stored else refill.with_added_columns(stored_tab, book, subject)
        old, new = tab.figures(), refill.release_figures(subject, release, division)
        uses = keeping.with_servers_once(keeping.find_end_uses(self._choices.keep, subject), old, new)
        refill.enter_figures(entries, tab, keeping.hold(uses, old, new, subject, book))
        fresh = lay_out(
            subject, keeping.with_held_origins(release, uses, subject, book, old_title), division
        ).workbook()
        refill.enter_about(entries, fresh)
        earlier = keeping.held_before(book)
        spared = keeping.columns_of([*uses, *earlier], old) + (
            [keeping.remainder(subject), "Status"] if earlier else []
        )
        lost = refill.edits_in_data(stored_tab, self._original(book, subject, division), spared)
        lost += [f"{use}, which an earlier update had held" for use in earlier if use not in uses]
        lost += [
            f'"{name}" is now blank: {release.title} has none here'
            for name, values in old.items()
            if any(values.values()) and all(value is None for value in new[name].values())
        ]
        if old_title == release.title and (revision := estimate_revision(book.workbook)) != release.revision:
            lost.append(f"Revision {revision} of saebook's estimates, by revision {release.revision}")
        held = _held(uses)
        if book is not stored:
            tabs = listed([names.UTILITY_INPUTS, names.PATHS, names.HISTORY])
            lost.append(
                f"Format {stored.identity.format_version}, by format {subject.version}, which adds the tabs {tabs}"
            )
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
        """Refill another maker's workbook. Returns the same as `_enter_ours`."""
        book, mapped = entries.book, self._choices.label_map or foreign.LabelMap()
        refill.require_data_table(book)
        if self._choices.carry_effects:
            raise SaebookError(f"{book.path}: saebook did not make it, so it knows no defaults. Drop --carry-effects.")
        division = find_division(mapped.division) if mapped.division else book.identity.division
        if division is None:
            raise SaebookError(
                f'{book.path}: its census division is unknown. Write division = "..." in a TOML file for --labels, '
                f"or {refill.START_OVER}."
            )
        subject = find_subject(mapped.sector or book.identity.sector, mapped.fuel or book.identity.fuel)
        release, uses = self._release(subject, self._folder), keeping.find_end_uses(self._choices.keep, subject)
        kept = foreign.refill(entries, refill.release_figures(subject, release, division), subject, uses, mapped)
        kept += _held(uses)
        kept.append("Every formula and every other tab, with any of the old release's figures that are typed there")
        return release, kept, [f"{line}, for {division}" for line in entries.log]


def _held(uses: list[str]) -> _Lines:
    return [f"{', '.join(uses)}: the old intensity and efficiency; the share of sales may still move"] if uses else []


def _warn_of_typed_sales(book: OpenBook, base_year: Change) -> None:
    if has_own_sales(book.workbook):
        warn(
            f"{book.path}: the sales that you typed now count for {base_year.after:g}. "
            f"If they are {base_year.before:g}'s, type that as the base year."
        )


def _stale_years(before: Tables, after: Tables, book: OpenBook) -> Iterator[Finding]:
    """A finding for each year past 2050 that has typed numbers in a series whose 2050 the update moved."""
    old, new = before["EIAData"], after["EIAData"]
    if old and new and book.identity.ours:
        late, last = late_numbers(old, empty_layout(book.subject).sheets[0]), YEARS[-1]
        moved = {
            header: late[header] for header in late if not agree(old.series(header)[last], new.series(header)[last])
        }
        yield from stale_years(new, moved)


def _indices(before: Tables, after: Tables) -> dict[str, dict[int, Change]]:
    """AnnualIndices before and after, by column and year."""
    old, new = before["AnnualIndices"], after["AnnualIndices"]
    if not old or not new:
        return {}
    return {
        header: {
            year: Change(number(was), number(new.sheet.values.get(old.position(header, year))))
            for year, was in old.series(header).items()
        }
        for header in old.columns
    }
