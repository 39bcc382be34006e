"""The step of `--auto` that deals with an X variable whose coefficient is negative."""

from saebook._forecast.auto.search import Search
from saebook._forecast.terms.spec import Component, x_name


def drop_wrong_signs(search: Search) -> None:
    """Leave out each X variable whose coefficient is negative.

    Without XOther base load would never grow. So if it is the negative one, the constant and then the month binaries
    are dropped first, since they may have taken its place.
    """
    wrong = search.wrong_signs({}, rough=False)
    for changes in ({"constant": False}, {"constant": False, "month_binaries": False}):
        if "other" in wrong and search.can_fit(changes):
            search.adopt(changes)
            for setting in changes.keys() - search.fixed.keys():
                search.reasons[setting] = f"No {setting.replace('_', ' ')}, since XOther came out negative beside any."
            wrong = search.wrong_signs({}, rough=False)
    while wrong and leave_out(search, wrong[0], "its coefficient came out negative"):
        wrong = search.wrong_signs({}, rough=False)


def leave_out(search: Search, part: Component, why: str) -> bool:
    """Take out an X variable and the shifts found in it. False if it must stay, as when the user's terms use it."""
    label = x_name(part)
    shifts = [found.term for found in search.breaks if found.factor == label]
    changes: dict[str, object] = {
        "components": [other for other in search.design().spec.components or () if other != part],
        "terms": [term for term in search.spec.terms if term not in shifts],
        "constant": search.spec.constant or part == "other",
    }
    if not search.can_fit(changes):
        return False
    if changes["constant"] != search.spec.constant and not search.rules_out_constant:
        search.reasons["constant"] = "Constant: one, in place of XOther."
    search.adopt(changes)
    search.breaks = [found for found in search.breaks if found.term not in shifts]
    search.reasons["components"] = f"{search.reasons.get('components', '')} {label} is left out: {why}.".strip()
    return True
