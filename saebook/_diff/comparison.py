"""The whole comparison: each pair of workbooks, perhaps in parallel, and then the nation."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from saebook._book.making import build_in_memory, file_name, release_for
from saebook._diff.cells.changes import KINDS, Change, Kind, Tolerance
from saebook._diff.cells.compare import NOT_COMPARED, compare_cells
from saebook._diff.cells.runs import collapse
from saebook._diff.loading import Loaded, load_file
from saebook._diff.sae.figures import SaeBook, open_sae
from saebook._diff.sae.region import Region, add_up, summarize
from saebook._diff.sae.sizing import on_one_size
from saebook._diff.sides import Pairing, Side, Source, title
from saebook._errors import SaebookError
from saebook._layout.subject import find_subject
from saebook._parallel import run_tasks
from saebook._release.release import NATION, Release
from saebook._xlsx.cells import Workbook
from saebook._xlsx.compute import Calculator

if TYPE_CHECKING:
    from saebook._diff.forecasts.comparison import Forecasts

RUN_LIMIT = 10_000  # of one pair, in the views that people read; JSON and Python have every change


class Line(NamedTuple):
    """A run of changes, in words. `old` and `new` are those of its first cell."""

    kind: Kind
    sheet: str
    place: str
    label: str
    size: int
    old: str
    new: str
    old_result: str = ""  # of a formula
    new_result: str = ""


@dataclass(frozen=True)
class Pair:
    """Two workbooks compared; or one that only one folder has."""

    name: str  # the division, or else the new file's name
    old: str
    new: str
    changes: list[Change]
    lines: list[Line]
    region: Region | None = None
    notes: Sequence[str] = ()

    @property
    def spans_releases(self) -> bool:
        """If so, nearly every number differs, and a list of cells says little."""
        return self.region is not None and not self.region.old.has_sources_of(self.region.new)

    @cached_property
    def counts(self) -> dict[Kind, int]:
        counts = Counter(change.kind for change in self.changes)
        return {kind: counts[kind] for kind in KINDS}


@dataclass(frozen=True)
class Comparison:
    """The result of `saebook diff`, from which every view is made. `old` and `new` are the two sides' labels."""

    old: str
    new: str
    title: str  # without the folders of this machine, for reports that are passed on
    pairs: list[Pair]
    nations: list[Region]  # one for each sector and fuel of which all nine divisions are there
    tolerance: Tolerance
    forecasts: "Forecasts | None" = None  # where both sides are a forecast's output folder

    @property
    def differs(self) -> bool:
        return any(pair.changes for pair in self.pairs) or bool(self.forecasts and self.forecasts.differs)

    @property
    def is_only_forecasts(self) -> bool:
        """Whether the workbooks compared are just the forecasts' workpapers, whose cells say little."""
        return self.forecasts is not None and all(pair.new == pair.old == "workpaper.xlsx" for pair in self.pairs)

    @property
    def regions(self) -> list[Region]:
        return [*self.nations, *(pair.region for pair in self.pairs if pair.region)]

    def divisions_of(self, nation: Region) -> list[Region]:
        return [pair.region for pair in self.pairs if pair.region and pair.region.new.subject == nation.new.subject]

    @property
    def notes(self) -> list[str]:
        """What was not compared, and what had to be done first."""
        tolerance = self.tolerance
        return [
            *(self.forecasts.notes if self.forecasts else ()),
            *dict.fromkeys(note for pair in self.pairs for note in pair.notes),
            f"Not compared: {NOT_COMPARED}. Numbers count as equal within {tolerance.relative:g} relative "
            f"or {tolerance.absolute:g} absolute.",
        ]


@dataclass
class PairComparer:
    """Compares one pair after another, keeping the releases that it has read and the engine that it has loaded."""

    years: tuple[int | None, int | None]  # --from and --to
    tolerance: Tolerance
    _releases: dict[tuple[Path, str, str], Release] = field(default_factory=dict)
    _builder: Calculator = field(default_factory=Calculator)
    _mixer: Calculator = field(default_factory=Calculator)  # for the attribution's pruned workbooks

    def __call__(self, sources: tuple[Source, Source]) -> Pair:
        old, new = map(self._load, sources)
        before, after = _without_chart_tabs(old, new), _without_chart_tabs(new, old)
        changes = compare_cells(before, after, self.tolerance)
        lines = [
            Line(run.first.kind, run.first.sheet, run.place, run.label(after), run.size, *run.sides(), *run.results())
            for run in islice(collapse(changes, after), RUN_LIMIT)
        ]
        notes, name, region = [*old.notes, *new.notes], new.path.name, None
        old_book, new_book = open_sae(before, old.path), open_sae(after, new.path)
        if old_book and new_book and old_book.subject == new_book.subject:
            name = _region_name(old_book, new_book) or name
            are_releases = not isinstance(sources[0], Path), not isinstance(sources[1], Path)
            books = on_one_size(old_book, new_book, are_releases, self._builder)
            region = summarize(name, books, self.years, self.tolerance, self._mixer)
        if (old_book or new_book) and region is None:
            notes.append(
                f"Only the cells of {old.path.name} and {new.path.name} are compared: they are not both SAE "
                "workbooks of one sector and fuel, with numbers for the same years."
            )
        return Pair(name, old.path.name, new.path.name, changes, lines, region, notes)

    def _load(self, source: Source) -> Loaded:
        if isinstance(source, Path):
            return load_file(source)
        division, sector, fuel = source.scope
        subject, key = find_subject(sector, fuel), (source.folder, sector, fuel)
        if key not in self._releases:
            self._releases[key] = release_for(subject, source.folder, None)
        release = self._releases[key]
        workbook = build_in_memory(subject, release, division, self._builder)
        return Loaded(workbook, Path(file_name(subject, release, division)))


def _without_chart_tabs(side: Loaded, other: Loaded) -> Workbook:
    """A side's workbook without the empty sheets that are chart tabs in the other. LibreOffice saves them so."""
    sheets = side.workbook.sheets.items()
    kept = {name: sheet for name, sheet in sheets if name not in other.chart_tabs or sheet.values or sheet.formulas}
    return replace(side.workbook, sheets=kept)


def _region_name(old: SaeBook, new: SaeBook) -> str:
    return " to ".join(dict.fromkeys(filter(None, (old.identity.division, new.identity.division))))


def compare(
    sides: tuple[Side, Side],
    pairing: Pairing,
    comparer: PairComparer,
    workers: int,
    progress: Callable[[int, int], None] | None,
) -> Comparison:
    """Compare every pair of workbooks, add up the nation where it can, and compare two forecasts' figures."""
    old, new = sides
    forecasts = None
    if old.is_forecast and new.is_forecast and old.path and new.path:
        from saebook._diff.forecasts.comparison import compare_forecasts  # it loads pandas

        forecasts = compare_forecasts((old.path, new.path), comparer.years[1], comparer.tolerance)
    done: dict[int, Pair] = {}
    for number, pair in _each_pair(pairing, comparer, workers):
        done[number] = pair
        if progress:
            progress(len(done), len(pairing.pairs))
    pairs = _named_apart([done[number] for number in sorted(done)])
    pairs += [_lone(path.name, "", "removed") for path in pairing.only_old]
    pairs += [_lone("", path.name, "added") for path in pairing.only_new]
    nations = _nations(pairs, comparer.tolerance)
    return Comparison(old.label, new.label, title(old, new), pairs, nations, comparer.tolerance, forecasts)


def _each_pair(pairing: Pairing, comparer: PairComparer, workers: int) -> Iterator[tuple[int, Pair]]:
    if len(pairing.pairs) <= 1:  # directly, so that --debug shows where it failed
        yield from enumerate(map(comparer, pairing.pairs))
        return
    for outcome in run_tasks(comparer, pairing.pairs, workers):
        if isinstance(outcome.result, SaebookError):
            raise outcome.result
        yield outcome.number, outcome.result


def _named_apart(pairs: list[Pair]) -> list[Pair]:
    """The pairs, with the file's name added where a division occurs twice, as with electric and gas in one folder."""
    counts = Counter(pair.name for pair in pairs)

    def renamed(pair: Pair) -> Pair:
        name = f"{pair.name} ({pair.new})"
        return replace(pair, name=name, region=pair.region and replace(pair.region, name=name))

    return [renamed(pair) if counts[pair.name] > 1 else pair for pair in pairs]


def _lone(old: str, new: str, verb: str) -> Pair:
    """The entry for a workbook that only one folder has."""
    note = f"workbook {verb}"
    change = Change("", "", "structure", old or None, new or None, note)
    return Pair(old or new, old, new, [change], [Line("structure", "", "", note, 1, old, new)])


def _nations(pairs: Sequence[Pair], tolerance: Tolerance) -> list[Region]:
    groups: dict[str, list[Region]] = {}
    for region in (pair.region for pair in pairs if pair.region):
        groups.setdefault(f"{region.new.subject.sector} {region.new.subject.fuel}", []).append(region)
    nations = (
        add_up(regions, f"{NATION} ({subject})" if len(groups) > 1 else NATION, tolerance)
        for subject, regions in groups.items()
    )
    return [nation for nation in nations if nation]
