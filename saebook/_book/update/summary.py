"""What `update` did, in words and tables, for the terminal and for Python."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from saebook._book.update.history import MAIN_INDICES, history_sentence
from saebook._display import Block, TextTable, figure, percent_change
from saebook._release.release import ESTIMATED

if TYPE_CHECKING:
    from saebook._book.update.updater import Update

_YEARS_SHOWN = (2030, 2040, 2050)


def headline(result: "Update") -> list[str]:
    """A sentence on the two releases, and one on how far the total index moved in the last year."""
    total = result.indices.get("Total", {})
    change = percent_change(*total[max(total)]) if total else "-"
    moved = [] if change == "-" else [f"The total index in {max(total)} changes by {change}."]
    return [f"{result.old_release or 'unknown release'} to {result.new_release}.", *moved]


def summary(result: "Update", *, everything: bool = False) -> Iterator[Block]:
    """The outcome, the main indices, and what was kept. `everything` adds each end use and the history."""
    releases, *moved = headline(result)
    yield from (f"{result.source}: {releases}", *moved, *[ESTIMATED] * result._is_estimated)
    if result.history_end:
        yield history_sentence(result.indices, result.history_end)
    main = [header for header in MAIN_INDICES if header in result.indices and not everything]
    yield from _indices(result, main or result.indices, "AnnualIndices", _YEARS_SHOWN)
    servers = result.indices.get("DataCenter", {}).get(_YEARS_SHOWN[-1])
    if servers and any(servers) and not all(servers) and not main:
        yield "Servers moved between Office and DataCenter, so compare the two together."
    if result.history_end and everything:
        yield from _indices(result, MAIN_INDICES, "History", range(result.history_end - 20, result.history_end + 1, 10))
    yield from ("Kept:", *(f"  {line}" for line in result.kept or ["There was nothing of yours in it"]))
    yield from ("Replaced:", *(f"  {line}" for line in result.replaced))
    rows = [
        [f"{each.tab}, {each.column}", each.years, str(each.year), f"{each.before:+z.1%}", f"{each.after:+z.1%}"]
        for each in result.overrides
    ]
    if rows:
        yield TextTable(["Your overrides", "Years", "Effect in", "Before", "After"], rows, left=(0, 1))
    yield from ("", *result.data_centers.sentences()) if result.data_centers else ()


def overview(results: Sequence["Update"]) -> Iterator[Block]:
    """A table with a row for each workbook, and its notes."""
    rows = []
    for result in results:
        total = result.indices.get("Total", {})
        base_years = " to ".join(dict.fromkeys(figure(year, ".0f") for year in result.base_year))
        changes = (percent_change(*total.get(year, (None, None))) for year in _YEARS_SHOWN)
        rows.append([result.source.name, result.old_release or "unknown", base_years, *changes])
    groups = ["", "", "", *["Change in total index"] * len(_YEARS_SHOWN)]
    yield TextTable(["Workbook", "From", "Base year", *map(str, _YEARS_SHOWN)], rows, left=(0, 1, 2), groups=groups)
    yield f"The new release is {' or '.join(dict.fromkeys(result.new_release for result in results))}."
    yield from [ESTIMATED] * any(result._is_estimated for result in results)
    if any(_moves_history(result) for result in results):
        yield "Past years change too, so models that were fitted on them may need refitting. See --keep-history."


def _moves_history(result: "Update") -> bool:
    """Whether the update moved Heat, Cool or Other enough for its sentence on history to say so."""
    end = result.history_end
    return end is not None and history_sentence(result.indices, end) != history_sentence({}, end)


def _indices(result: "Update", headers: Iterable[str], title: str, shown: Sequence[int]) -> Iterator[TextTable]:
    """Each index's new level in a few years, and its change."""
    columns = {header: result.indices[header] for header in headers if header in result.indices}
    if not columns:
        return
    known = next(iter(columns.values()))
    years = [year for year in shown if year in known] or [max(known)]
    rows = [
        [header, *(text for year in years for text in (figure(moves[year][1], ",.0f"), percent_change(*moves[year])))]
        for header, moves in columns.items()
    ]
    yield TextTable([title, *(text for year in years for text in (str(year), "Change"))], rows)
