"""Rebasing a commercial pattern on EIA's building survey (CBECS): the survey's levels, with the pattern's growth."""

import numpy as np

from saebook._aeo.estimate.arrays import Array, to_array
from saebook._aeo.estimate.stock import Notes, Stock, Use
from saebook._aeo.evidence import COMPUTERS, EQUIPMENT, Evidence, Finding, Topic
from saebook._errors import SaebookError
from saebook._release.release import Release
from saebook._release.year_rows import first_year
from saebook._vocabulary import BTU_PER_KWH, BTU_PER_THERM, BUILDING_TYPES, DIVISIONS, YEARS

UNITS_PER_KBTU = {"electric": 1000 / BTU_PER_KWH, "gas": 1000 / BTU_PER_THERM}  # kWh or therms in 1,000 Btu


def by_cohort(found: Finding) -> Array:
    """A finding on the survey's buildings by period of construction: [division, building type, cohort, year].

    Only the survey's year has values.
    """
    return to_array(found.table, DIVISIONS, BUILDING_TYPES, list(dict.fromkeys(key[2] for key in found.table)))


def survey_level(survey: Finding, use: Use) -> Array | None:
    """[division, building type, year]: the survey's kWh or therms per sq ft; None if the file lacks that use.

    `use` may also name a part of computing. Only the survey's year has values.
    """
    parts = [(use[0], part) for part in (COMPUTERS, EQUIPMENT)] if use[1] == "Office" else [use]
    if any((DIVISIONS[0], BUILDING_TYPES[0], *part) not in survey.table for part in parts):
        return None
    kbtu = np.sum([to_array(survey.table, DIVISIONS, BUILDING_TYPES, suffix=part) for part in parts], axis=0)
    return kbtu * UNITS_PER_KBTU[use[0]]  # type: ignore[no-any-return]


def is_new_survey(evidence: Evidence, pattern: Release) -> bool:
    """Whether the evidence has a later survey than the one that the pattern rests on."""
    survey = evidence.get(Topic.SURVEY_INTENSITY)
    return survey is not None and _year_of(survey) >= pattern.default_base_year("commercial")


def _year_of(found: Finding) -> int:
    return first_year(next(iter(found.table.values())))


def rebase_on_survey(stock: Stock, evidence: Evidence, pattern: Release) -> Notes:
    """Give the stock the survey's intensities and, if the survey is new, its floor space.

    Returns a note on the source of each series that changed. This is step 4 of "Estimated releases" in docs/method.md.
    """
    survey, floor = evidence.get(Topic.SURVEY_INTENSITY), evidence.get(Topic.SURVEY_FLOOR)
    if survey is None:
        if floor and not evidence.get(Topic.SURVEY_VINTAGE):
            raise SaebookError(f"{floor.source.path}: needs kintens.txt or kvint.txt too. Add one, or leave it out.")
        return {}
    year, is_new = _year_of(survey), is_new_survey(evidence, pattern)
    if floor and _year_of(floor) != year:
        raise SaebookError(f"{survey.source.path}: of another survey than {floor.source.path}. Match them.")
    if is_new and floor is None:
        raise SaebookError(f"{survey.source.path}: needs both kintens.txt and kflspc.txt. Add it, or leave this out.")
    if year - YEARS[0] < stock.first_index() or year < pattern.default_base_year("commercial") - 1:
        return {}  # the pattern rests on a later survey, or has EIA's own results from this one
    # The survey finds gas cooling in too few buildings to give a pattern. Servers are modelled apart.
    uses = [use for use in stock.intensity if use not in (("gas", "Cool"), ("electric", "DataCenter"))]
    if ("electric", "DataCenter") in stock.intensity:
        uses.remove(("electric", "Office"))  # an earlier file's Office has the servers in it
    levels = {use: level for use in uses if (level := survey_level(survey, use)) is not None}
    stock.rebase(year - YEARS[0], levels, by_cohort(floor).sum(axis=2) if floor and is_new else None)
    notes: Notes = {"size": f"The {floor.source.title}, growing as in AEO2021"} if floor and is_new else {}
    return notes | dict.fromkeys(levels, f"The {survey.source.title}, growing as in AEO2021")
