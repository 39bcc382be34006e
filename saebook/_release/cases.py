"""The names and codes of an AEO's cases, and finding the one that a user means.

A case is one of EIA's scenarios. Each release has one main case, usually called Reference. The others are side cases.
"""

import re
from collections.abc import Iterable

from saebook._errors import SaebookError, warn
from saebook._release.release import Case, Release
from saebook._vocabulary import fold

# The names of EIA's model runs. Those with {} end in the release's year.
_CODES = {
    "Reference": "ref{}",
    "Counterfactual Baseline": "cb{}",
    "High Electricity Demand": "higheldmd",
    "High Economic Growth": "hm{}",
    "Low Economic Growth": "lm{}",
    "High Oil and Gas Supply": "highogs",
    "Low Oil and Gas Supply": "lowogs",
    "High Zero-Carbon Technology Cost": "highztc",
    "Low Zero-Carbon Technology Cost": "lowztc",
    "Alternative Electricity": "altelec",
    "Alternative Transportation": "alttrnp",
    "Alternative Electricity and Transportation": "electrnp",
}
_CODES_BEFORE_2025 = {"High Economic Growth": "highmacro", "Low Economic Growth": "lowmacro"}
_MAIN_CASES = ("Reference", "Counterfactual Baseline")
_SHORTEST_CODE_FIELD = 10  # CDM_SDOUT cuts a run's name to this many letters


def _known_name(case: Case) -> str | None:
    """EIA's name for a case that is given by its name or by any year's code."""
    spellings = {re.sub(r"\d{4}$", "", fold(text)) for text in (case.name, case.code)}
    names = (*_CODES.items(), *_CODES_BEFORE_2025.items())
    return next((name for name, code in names if spellings & {fold(name), fold(code)}), None)


def case_from(code: str = "", title: str = "") -> Case:
    """A case from its run name ("ref2023"), its title ("Reference case"), or both."""
    code, title = code.strip().lower(), " ".join(title.split())
    title = title[:-5] if title.lower().endswith(" case") else title
    known = _known_name(Case(title, code))
    return Case(known, code, main=True) if known in _MAIN_CASES else Case(title or code, code, main=False)


def main_case_of(year: int) -> Case:
    """The main case of a release: Reference, which AEO2026 calls Counterfactual Baseline."""
    return case_from(title="Counterfactual Baseline" if year == 2026 else "Reference")


def with_code(case: Case, year: int) -> Case:
    """The case with EIA's code for it, where its files gave only the name."""
    codes = _CODES | (_CODES_BEFORE_2025 if year < 2025 else {})
    return case._replace(code=case.code or codes.get(_known_name(case) or "", "").format(year))


def same_case(one: Case, other: Case) -> bool:
    """Whether two cases are one: both are main cases, or they share a name or a code."""
    names = (
        {fold(case.name), fold(case.code[:_SHORTEST_CODE_FIELD]), fold(case.code), fold(_known_name(case) or "")} - {""}
        for case in (one, other)
    )
    return (one.main and other.main) or bool(set.intersection(*names))


def same_release(one: Release, other: Release) -> bool:
    return one.year == other.year and same_case(one.case, other.case)


def is_growth_case(case: Case) -> bool:
    """Whether this is the High or the Low Economic Growth case."""
    return _known_name(case) in _CODES_BEFORE_2025


def choose_case(cases: Iterable[Case], name: str | None, where: str, first: Iterable[str] = ()) -> Case:
    """The case with that name or code, or with a part of its name that no other has. By default, the main case.

    If a part fits several cases and one of them is named in `first`, that one is chosen, with a warning. `where` names
    the release in messages.
    """
    cases = list(cases)
    wanted = fold(name or "main").removesuffix("case")
    known = _known_name(Case(wanted)) if not wanted[-1:].isdecimal() else None
    exact = [case for case in cases if wanted in (fold(case.name), fold(case.code), "main" if case.main else None)]
    matches = (
        exact
        or [case for case in cases if known and _known_name(case) == known]
        or [case for case in cases if wanted and wanted in fold(case.name)]
        or [case for case in cases if not case.code and same_case(case, Case(wanted, main=False))]
    )
    if len(matches) == 1:
        return matches[0]
    if len(preferred := [case for case in matches if case.name in first]) == 1:
        (case,) = preferred
        warn(f'"{name}" fits {len(matches)} cases of {where}, and is taken as "{case.name}". Use --case {case.code}.')
        return case
    choices = ", ".join(f'"{case.name}"' + (f" ({case.code})" if case.code else "") for case in matches or cases)
    raise SaebookError(
        f'{where} has no {"one " if matches else ""}case "{name or "main"}". Use --case with: {choices}.'
    )
