"""A utility's own split of base-year sales by end use."""

from collections.abc import Mapping
from pathlib import Path

from saebook._book.calibrate import by_year
from saebook._book.calibrate.by_end_use import enter_amount, find_uses, input_cells, read_rows
from saebook._book.editing import Entries
from saebook._book.reading import named_number, named_rows
from saebook._errors import SaebookError, warn
from saebook._layout import names
from saebook._wording import listed
from saebook._xlsx.cells import Workbook

_ROUNDING = 0.02  # shares rounded to whole percents can be this far from 100%
_TOLERANCE = 0.001


def enter_end_uses(entries: Entries, given: Path | Mapping[str, float], place: str) -> None:
    """Type the end uses' shares of base-year sales, as fractions, in place of any earlier ones.

    Heat, Cool and Other stand for their end uses, as in AnnualIndices. If the shares cover every end use or add up to
    more than 1, their sum must be within 0.02 of 1, and each becomes share ÷ sum. The rule is saebook's own. The
    workbook does the rest; see "What the utility knows" in docs/method.md.
    """
    book, subject = entries.book, entries.book.subject
    book.require_utility_inputs("end uses")
    spellings = ["share of sales", "percent", "percent of sales", "fraction"]
    rows = (
        read_rows(given, "Share", spellings, 1)
        if isinstance(given, Path)
        else [(place, *item) for item in given.items()]
    )
    stated = find_uses(rows, subject, {"Heat": subject.heating, "Cool": subject.cooling, "Other": subject.others})
    shares = {each.name: by_year.one_number(each.value, f"{each.place}.{each.name}") for each in stated}
    for each in stated:
        if not 0 <= shares[each.name] <= 1:
            raise SaebookError(
                f"{each.place}: {each.name} cannot be {shares[each.name]:g} of sales. For 30%, write 0.3."
            )
    source, total = given if isinstance(given, Path) else place, sum(shares.values())
    is_whole = total > 1 or sum(len(each.uses) for each in stated) == len(subject.end_uses)
    if is_whole and abs(total - 1) > _ROUNDING:
        raise SaebookError(
            f"{source}: the shares add up to {total:.1%}. Make them 100%, or leave some out to fill the rest."
        )
    if is_whole and abs(total - 1) > _TOLERANCE:
        warn(f"{source}: the shares add up to {total:.1%}. They are rescaled to 100%.")
    cells = input_cells(book, names.SHARED_END_USES, names.END_USE_SHARES)
    entries.cells |= dict.fromkeys(cells.values())
    for each in stated:
        enter_amount(entries, cells, each.uses, shares[each.name] / (total if is_whole else 1))
    said = ", ".join(f"{name} {share:.1%}" for name, share in shares.items()) or "EIA's"
    entries.log.append(
        f"Shares of sales by end use: {said}{f', from {given.name}' if isinstance(given, Path) else ''}."
    )


def refuse_unmet_shares(workbook: Workbook, place: str, *, newly_stated: bool) -> None:
    """Refuse end-use shares that the recomputed workbook cannot meet, where it would rescale them and fail a check.

    If they are `newly_stated`, also warn of the end uses for which they leave nothing.
    """
    columns = (names.SHARED_END_USES, names.END_USE_SHARES, "StatedShares", "UnsplitUses", "FilledShares")
    rows = [[cell for cell, *_ in row] for row in zip(*(named_rows(workbook, name) for name in columns), strict=False)]
    own, total, emptied = named_number(workbook, names.OWN_SHARE) or 0.0, 0.0, []
    for use, typed, stated, load, filled in rows:
        if not (isinstance(stated, float) and isinstance(load, float) and isinstance(filled, float)):
            continue
        if stated < -_TOLERANCE:
            raise SaebookError(
                f"{place}: {use} is {stated + own:.1%} of sales, but your data centers alone are {own:.1%}. Raise it."
            )
        if stated > _TOLERANCE and not load:
            fix = "Give its MWh with --data-centers instead." if use == "DataCenter" else "Leave it out."
            raise SaebookError(
                f"{place}: this workbook has no load in {use}, so it cannot be {stated:.1%} of sales. {fix}"
            )
        total += filled
        emptied += [str(use)] * (typed is None and load > 0 and filled < 1e-9)
    if total and abs(total + own - 1) > _TOLERANCE:
        besides = f", with your own data centers' {own:.1%}" * (own > 0)
        raise SaebookError(
            f"{place}: the shares of sales by end use come to {total + own:.1%}{besides}. Make them 100%."
        )
    if emptied and newly_stated:
        warn(f"{place}: the shares leave nothing for {listed(emptied)}, in any year. To keep some, lower the others.")
