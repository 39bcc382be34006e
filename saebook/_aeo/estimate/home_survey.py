"""EIA's household survey (RECS), as rsstk.txt and rsuec.txt give it: homes' equipment, and how much it uses."""

from dataclasses import dataclass

import numpy as np

from saebook._aeo.estimate.arrays import Array, first_index, ratio, to_array
from saebook._aeo.evidence import Evidence, Topic
from saebook._aeo.home_equipment import CLASSES_BY_END_USE, EVERY_HOME, SURVEY_CLASSES
from saebook._errors import SaebookError
from saebook._release.release import Release
from saebook._vocabulary import BTU_PER_KWH, DIVISIONS, HOUSE_TYPES, YEARS


@dataclass(frozen=True)
class HomeSurvey:
    """The survey's figures as [division, house type, year], with values in the survey's year only.

    `saturation` (units per home) and `kwh_per_household` are by end use.
    """

    title: str
    year: int  # an index into the years
    households: Array
    saturation: dict[str, Array]
    kwh_per_household: dict[str, Array]


def is_new_survey(survey: HomeSurvey | None, pattern: Release) -> bool:
    """Whether this is a later survey than the one that the pattern rests on."""
    return survey is not None and YEARS[survey.year] > pattern.default_base_year("residential")


def read_survey(evidence: Evidence) -> HomeSurvey | None:
    """The survey in the evidence, or None if its files were not given.

    saturation = units ÷ households
    kWh per household = Σ units × million Btu per unit ÷ households, converted to kWh
    """
    found_units, found_use = evidence.get(Topic.HOME_SURVEY_UNITS), evidence.get(Topic.HOME_SURVEY_USE)
    if found_units is None or found_use is None:
        if lone := found_units or found_use:
            raise SaebookError(
                f"{lone.source.path}: needs both rsstk.txt and rsuec.txt. Add the other, or leave it out."
            )
        return None
    units, mmbtu = (
        {name: to_array(found.table, DIVISIONS, HOUSE_TYPES, suffix=(name,)) for name in SURVEY_CLASSES}
        for found in (found_units, found_use)
    )
    households = units[EVERY_HOME]
    if first_index(mmbtu[EVERY_HOME]) != first_index(households):
        raise SaebookError(f"{found_use.source.path}: of another survey than {found_units.source.path}. Match them.")

    def per_home(arrays: list[Array]) -> Array:
        return ratio(np.sum(arrays, axis=0), households, 0.0)

    return HomeSurvey(
        found_units.source.title,
        first_index(households),
        households,
        {
            use: per_home([units[name] for name in counted])
            for use, (counted, _) in CLASSES_BY_END_USE.items()
            if counted
        },
        {
            use: per_home([units[name] * mmbtu[name] * 1e6 / BTU_PER_KWH for name in (*counted, *added)])
            for use, (counted, added) in CLASSES_BY_END_USE.items()
        },
    )
