"""The steps of `--auto` that deal with breaks: outlier months and lasting shifts.

The rules and their thresholds are saebook's own (docs/forecasting.md).
"""

import math

from saebook._forecast.auto.search import Search
from saebook._forecast.review.breaks import measured_again, strongest_break

_MONTHS_PER_BREAK = 10  # at most one break for so many fitted months
_MOST_BREAKS = 15
_KEPT_T = 3.0  # the t statistic that a break must still have once all the others are in the model
_GROSS_T = 6.0  # the t statistic of a month that is plainly wrong
_SHORT_MONTHS = 48  # a history shorter than this is searched for gross errors first
_FRESH_START_RATIO = 1.5  # a shift by this factor, up or down, is too large for a binary
_FRESH_START_MONTHS = 36  # the history that must follow such a shift for the fit to start there
_RECENT_MONTHS = 6  # a break so near the end of the history gets a warning


def find_gross_errors(search: Search) -> None:
    """In a short history, add a binary for each month that is wildly wrong.

    It looks without month binaries, which would spread one wild value over the same month of the few other years.
    """
    plain = {"month_binaries": False, "ar": 0}
    design = search.design()
    if design.fitted_months >= _SHORT_MONTHS or not search.can_fit(plain):
        return
    for _ in range(design.fitted_months // _MONTHS_PER_BREAK):
        found = strongest_break(search.design(plain))
        if found is None or found.lasting or abs(found.t) < _GROSS_T:
            return
        changes = {"terms": [*search.spec.terms, found.term]}
        if not search.can_fit(changes):
            return
        search.breaks.append(found)
        search.adopt(changes)


def find_breaks(search: Search) -> None:
    """Add the strongest break, fit again, and repeat. Their terms follow the user's own, in order of date."""
    design = search.design()
    for _ in range(min(_MOST_BREAKS, design.fitted_months // _MONTHS_PER_BREAK)):
        found = strongest_break(design)
        if found is None or found.term in search.spec.terms:
            break
        search.breaks.append(found)
        search.adopt({"terms": [*search.spec.terms, found.term]})
        design = search.design()
    search.breaks.sort()
    added = [found.term for found in search.breaks]
    search.adopt({"terms": [term for term in search.spec.terms if term not in added] + added})


def fresh_start(search: Search) -> str | None:
    """The month from which to fit, after a shift too large for a binary, such as a merger. None if there is none.

    Enough history must follow it. Zeros at the start, from before a class had customers, count as such a shift.
    """
    design = search.design()
    if zeros := int((design.actual[design.fitted_rows] != 0).argmax()):
        return str(design.months[design.first + zeros])
    for found in reversed(search.breaks):
        if found.lasting and design.first + 12 <= found.row <= design.origin - _FRESH_START_MONTHS:
            before, after = design.y[found.row - 12 : found.row], design.y[found.row : design.origin]
            # Every later year must differ, or it was a dip that has passed.
            ratios = after[: len(after) // 12 * 12].reshape(-1, 12).sum(axis=1) / (before.sum() or math.nan)
            if (ratios > _FRESH_START_RATIO).all() or (ratios < 1 / _FRESH_START_RATIO).all():
                return str(found.month)
    return None


def prune_breaks(search: Search) -> None:
    """Drop the breaks that are no longer significant. One found early may only have stood in for a later one."""
    for found in sorted(search.breaks, key=lambda found: abs(found.t)):
        others = {"terms": [term for term in search.spec.terms if term != found.term]}
        again = measured_again(found, search.design(others))
        search.breaks.remove(found)
        if abs(again.t) > _KEPT_T:
            search.breaks.append(again)
        else:
            search.adopt(others)
    search.breaks.sort()


def scale_shifts(search: Search) -> None:
    """Make each shift in the level a multiple of XOther. As a fixed amount it would be a constant, and never grow."""
    scaled = {found: found._replace(factor="XOther") for found in search.breaks if found.lasting and not found.factor}
    renamed = {old.term: new.term for old, new in scaled.items()}
    changes = {"terms": [renamed.get(term, term) for term in search.spec.terms]}
    if search.can_fit(changes):
        search.adopt(changes)
        search.breaks = [scaled.get(found, found) for found in search.breaks]


def recent_breaks(search: Search) -> list[str]:
    """A warning for each break near the end of the history.

    So few months cannot tell a billing error from a lasting change, and the whole forecast turns on which it is.
    """
    origin, found = search.design().origin, []
    for each in search.breaks:
        if each.row >= origin - _RECENT_MONTHS and each.term in search.spec.terms:
            kind, other = ("a lasting shift", "during()") if each.lasting else ("a one-off", "since()")
            found.append(
                f"--auto took {each.month}, near the end of the history, for {kind}. "
                f"If it is not, write {other} in place of {each.term} in the project file."
            )
    return found
