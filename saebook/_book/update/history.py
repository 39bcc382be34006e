"""Holding the indices through a year, as `update --keep-history` does.

Through that year H, each end use's index is the old one. After it, Heat, Cool and Other each are, in MWh or therms,

    old index(H) × new index(year) ÷ new index(H)

Within them each end use goes on from its old level with its new growth, and all are scaled alike to add up. A
utility's own data centers are linked apart, so that a path of theirs stays as typed. The method is saebook's own; see
"History" in docs/update.md.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Literal

from saebook._book.editing import Change, Entries, OpenBook, describe_years
from saebook._book.effects import Series
from saebook._book.inputs import base_year, follows_default, named_cell
from saebook._book.reading import Tables, as_year, named_value
from saebook._errors import SaebookError
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._vocabulary import SERVER_USES, YEARS
from saebook._wording import listed
from saebook._xlsx.findings import Finding

HistoryChoice = int | Literal["none"] | None  # None goes on as the workbook has it

MAIN_INDICES = ("Heat", "Cool", "Other", "Total")

_REWRITTEN = 0.0005  # a change that prints as 0.1%


def year_to_hold(book: OpenBook, asked: HistoryChoice) -> int | None:
    """The last year to hold: the one `asked` for, or else the workbook's own. None if nothing is to be held."""
    year = as_year(named_value(book.workbook, names.HISTORY_THROUGH)) if asked is None else asked
    if year is None or year == "none":
        return None
    book.require_utility_inputs("--keep-history")
    base = base_year(book.workbook) or YEARS[0]
    if not base <= year <= YEARS[-1]:
        raise SaebookError(
            f"{book.path}: history cannot be held through {year}, since the indices equal sales in the base year, "
            f"{base}. Give --keep-history a year from {base} to {YEARS[-1]}, or none."
        )
    return year


def prepare(entries: Entries, year: int | None) -> None:
    """Clear what was held before. For a year to hold, also pin the base year and sales, on which the indices rest."""
    workbook, ours = entries.book.workbook, (*entries.book.subject.end_uses, names.OWN_DATA_CENTERS)
    table, cell = entries.book.tables[names.HISTORY], named_cell(workbook, names.HISTORY_THROUGH)
    if table and cell and (year or named_value(workbook, names.HISTORY_THROUGH)):  # else any figures are the user's
        entries.cells |= {
            table.cell(header, each): None for header in table.columns if header in ours for each in table.rows
        }
        entries.cells[cell] = float(year) if year else None
    for name in (names.BASE_YEAR, names.BASE_SALES) if year else ():
        if (cell := named_cell(workbook, name)) and follows_default(workbook, cell):
            entries.cells[cell] = named_value(workbook, name)


def enter_history(entries: Entries, old: Tables, new: Tables, year: int) -> None:
    """Fill HeldHistory with each end use's factor − 1, so that the indices through `year` are the `old` ones.

    `new` is the updated workbook with nothing held.
    """
    subject, table = entries.book.subject, new[names.HISTORY]
    before, after = _indices(old, subject), _indices(new, subject)
    if table is None or not all(year in series for series in (*before.values(), *after.values())):
        raise SaebookError(
            f"{entries.book.path}: it has no indices for {year} to hold. Add --repair, or run saebook check."
        )
    own = [[names.OWN_DATA_CENTERS]] * subject.has_data_centers
    for uses in (subject.heating, subject.cooling, subject.others, *own):
        for each in table.rows:
            if all(each in after[use] and min(each, year) in before[use] for use in uses):
                factors = _factors({use: (before[use], after[use]) for use in uses}, each, year)
                entries.cells |= {table.cell(use, each): factor - 1 for use, factor in factors.items()}


def _indices(tables: Tables, subject: Subject) -> dict[str, Series]:
    """Each end use's index in MWh or therms, with the utility's own data centers apart from DataCenter."""
    found = {use: tables.series("AnnualIndices", use) for use in subject.end_uses}
    if subject.has_data_centers:
        typed = tables.series("Workings", names.OWN_DATA_CENTERS)
        own = found[names.OWN_DATA_CENTERS] = {year: typed.get(year, 0.0) for year in found["DataCenter"]}
        servers = {year: index - own[year] for year, index in found["DataCenter"].items()}
        found["DataCenter"] = {year: index if index > 1e-9 * own[year] else 0.0 for year, index in servers.items()}
    return found


def _factors(uses: dict[str, tuple[Series, Series]], year: int, held: int) -> dict[str, float]:
    """For each end use of one group, the index wanted in `year` ÷ the new release's (unitless).

    `uses` has each end use's old and new index. With L the earlier of `year` and `held`, and Σ over the group:

        factor = c × old(L) ÷ new(L)
        c is such that Σ factor × new(year) = Σ new(year) × Σ old(L) ÷ Σ new(L)

    If only one of the workbooks has servers in DataCenter, Office and DataCenter are linked by their sum.
    """
    link = min(year, held)

    def old_over_new(members: tuple[str, ...]) -> float:
        old, new = (sum(uses[use][side][link] for use in members) for side in (0, 1))
        return old / new if new else 1.0

    factors = {use: old_over_new((use,)) for use in uses}
    if "DataCenter" in uses and not all(side[link] for side in uses["DataCenter"]):
        (old_office, new_office), (old_servers, new_servers) = (
            (side[link] for side in uses[use]) for use in SERVER_USES
        )
        # Servers leave Office at the new release's level, or as its share of the two if that is less.
        part = new_servers / (new_office + new_servers) if new_servers and year > held else 0.0
        servers = min(new_servers, part * old_office)
        factors["DataCenter"] = servers / new_servers if new_servers else 1.0
        factors["Office"] = (old_office + old_servers - servers) / new_office if new_office else 1.0
    wanted = old_over_new(tuple(uses)) * sum(new[year] for _, new in uses.values())
    reached = sum(factors[use] * new[year] for use, (_, new) in uses.items())
    return {use: factor * (wanted / reached if reached else 1.0) for use, factor in factors.items()}


def unheld(old: Tables, new: Tables, year: int) -> Iterator[Finding]:
    """A finding for the first year in which Heat, Cool or Other is not held, as where a formula skips HeldHistory."""
    for header in MAIN_INDICES[:-1]:
        before, after = (each.series("AnnualIndices", header) for each in (old, new))
        years = (each for each in before if each <= year and each in after)
        first = next((each for each in years if not math.isclose(before[each], after[each], rel_tol=1e-6)), None)
        if first and (table := new["AnnualIndices"]):
            detail = f"{header}, {first}: {after[first]:,.0f} for {before[first]:,.0f}"
            yield Finding(
                str(table.cell(header, first)), "history", f"is not held, as {names.HISTORY} does not reach it", detail
            )


def history_sentence(indices: Mapping[str, Mapping[int, Change]], end: int) -> str:
    """A sentence on how far an update moved the years through `end`, on which models were fitted."""
    moves = {
        header: {
            year: new / old - 1
            for year, (old, new) in indices[header].items()
            if old and new is not None and year <= end
        }
        for header in MAIN_INDICES[:-1]
        if header in indices
    }
    moved = {header: [year for year, move in each.items() if abs(move) > _REWRITTEN] for header, each in moves.items()}
    if not any(moved.values()):
        return f"History through {end} is unchanged, so models that were fitted on it need no refitting."
    largest = {
        header: max(years, key=lambda year: abs(moves[header][year])) for header, years in moved.items() if years
    }
    sizes = listed([f"{header} by {moves[header][year]:+.1%} in {year}" for header, year in largest.items()])
    first = min(year for years in moved.values() for year in years)
    return (
        f"History is rewritten for {describe_years(range(first, end + 1))}: at most, {sizes}. "
        f"Models that were fitted on those years need refitting. To hold them, update with --keep-history {end}."
    )
