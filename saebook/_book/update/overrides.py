"""What a new release does to the shares and efficiencies that a user typed over their defaults."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from saebook._book.editing import Entries, describe_years
from saebook._book.effects import effects
from saebook._book.inputs import base_year
from saebook._book.reading import Tables
from saebook._errors import warn
from saebook._layout.subject import Subject
from saebook._xlsx.edit import Formula

_WORTH_A_WARNING = 0.05  # of the end use's intensity


class Override(NamedTuple):
    """The entries in one column, and the change that they make to their end use's intensity, as a fraction."""

    tab: str
    column: str
    years: str  # such as "2030-2050"
    year: int  # in which the effect changed most or, if it did not change, is largest
    before: float
    after: float


def compare_overrides(before: Tables, after: Tables, subject: Subject) -> Iterator[Override]:
    """Each overridden column's effect on its end use, before and after the update, as `Effect.since` gives it."""
    earlier = {(each.table.sheet.name, each.header): each for each in effects(before, subject)}
    for new in effects(after, subject):
        old = earlier.get((new.table.sheet.name, new.header))
        if old is None or not (years := {*old.years, *new.years}):
            continue
        was, now = old.since(base_year(before.workbook) or 0), new.since(base_year(after.workbook) or 0)
        if shared := was.keys() & now.keys():
            year = max(shared, key=lambda year: (round(abs(now[year] - was[year]), 3), round(abs(now[year]), 3), year))
            yield Override(new.table.sheet.name, new.header, describe_years(years), year, was[year], now[year])


def warn_of_moved_effects(overrides: list[Override], target: Path, *, carried: bool) -> None:
    """Warn of each override whose effect moved by more than 5% of its end use.

    That is, |after − before| > 0.05 × max(1 + before, 0.1), with effects as fractions. The rule is saebook's own.
    """
    for each in overrides:
        if abs(each.after - each.before) > _WORTH_A_WARNING * max(1 + each.before, 0.1):
            fix = (
                "They are formulas, or the base year moved. Compare them with the defaults in EIAData and Workings."
                if carried
                else "To carry the old effect in place of the numbers, update with --carry-effects."
            )
            warn(
                f"{target}: the defaults under your entries for {each.column} in {each.tab} have moved. In {each.year} "
                f"the entries changed it by {each.before:+z.0%}, and now by {each.after:+z.0%}. {fix}"
            )


def carry_effects(entries: Entries, before: Tables, subject: Subject) -> list[str]:
    """Replace each number typed over a default with a formula, and return a line for each column changed.

        entry = the default × typed number ÷ old default, in the column's unit

    The ratio holds in later updates too. A share of one-per-home equipment stops at 1, unless more was typed. The rule
    is saebook's own; see "Your overrides" in docs/update.md.
    """
    lines = []
    for effect in effects(before, subject):
        sheet, carried = effect.table.sheet, []
        for year, default in effect.defaults.items():
            cell = effect.cell(year)
            typed, usual = sheet.values[cell.position], before.workbook.sheets[default.sheet].values[default.position]
            if cell.position not in sheet.formulas and isinstance(typed, float) and isinstance(usual, float):
                scaled = f"{default}*{typed / usual:.15G}"
                entries.cells[cell] = Formula(f"=MIN(1,{scaled})" if effect.capped and typed <= 1 else f"={scaled}")
                carried.append(year)
        if carried:
            lines.append(f"Your numbers in {sheet.name}, {effect.header} {describe_years(carried)}, by their effect")
    return lines
