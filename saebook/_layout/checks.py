"""The live checks that About lists."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from saebook._layout import names
from saebook._layout.form import Formula
from saebook._layout.subject import Subject


class Check(NamedTuple):
    """A row of About's checks. It shows "OK" if `test` is true, and `otherwise` if not, with `fix` beside it."""

    label: str
    test: str  # a formula that is true when all is well
    fix: str
    otherwise: str = names.FAILED


_SURVEYED = Check(
    "Every surveyed saturation has a load",
    "SUMPRODUCT((Saturations>0)*(DefaultSaturations=0))=0",
    "EIA has none of that equipment here, so there is no use to scale. Count it under a similar kind.",
)


def checks(subject: Subject) -> list[Check]:
    """The checks that every format of the workbook has."""
    basis = f'OR(WeightBasis="{subject.size_label}",WeightBasis="{names.SALES_BASIS}")'
    weather = f'OR(WeatherSwitch="{names.WEATHER_REMOVED}",WeatherSwitch="{names.WEATHER_LEFT_IN}")'
    return [
        Check(
            "Weights sum to 1",
            "AND(ABS(SUM(Weights)-1)<Tolerance,MIN(Weights)>=0)",
            "Make them add up to 100%, none negative. The results rescale them meanwhile.",
        ),
        Check(
            "Every sales weight has a load",
            f'OR(WeightBasis<>"{names.SALES_BASIS}",SUMPRODUCT((Weights>0)*(TypeIntensities=0))=0)',
            "A type that uses none of this fuel cannot have sales. Set its weight to 0.",
        ),
        *([_SURVEYED] if subject.is_residential else []),
        Check(
            "Base-year indices sum to sales",
            "ABS(SUMIF([AnnualIndices.Year@all],BaseYear,[AnnualIndices.Total@all])/BaseSales-1)<Tolerance",
            "Look for a formula that was typed over, or a base-year share or efficiency of 0.",
        ),
        Check(
            "Energy reconciles with EIA's",
            "MAX([Workings.Gap to division total@all])<Tolerance",
            "The end uses and what is left out must add up to the division's total. Look for edits in EIAData.",
        ),
        Check(
            "Every year has a result",
            "COUNT([AnnualIndices.Total@all])=COUNT([EIAData.Year@all])",
            "Look for text, a blank or a 0 typed into Efficiency.",
        ),
        Check(
            "The switches hold a listed value",
            f"AND({basis},{weather})",
            "Pick the weights' basis and the weather from their lists in BaseYrInput.",
        ),
    ]


def more_checks(subject: Subject) -> list[Check]:
    """The checks that format 2 added."""
    own = f"+{names.OWN_SHARE}" * subject.has_data_centers
    words = ",".join(f'DataCenters="{word}"' for word in (names.DIVISIONS_OWN, names.NO_DATA_CENTERS))
    data_centers = Check(
        "Data centers are a part of sales",
        f"AND(OR(COUNT(DataCenters)=1,{words}),{names.OWN_SHARE}>=0,{names.OWN_SHARE}<1)",
        f"In {names.UTILITY_INPUTS}, type {names.DIVISIONS_OWN}, {names.NO_DATA_CENTERS}, or fewer MWh than the sales.",
    )
    return [
        *([] if subject.is_residential else [_SURVEYED]),
        *([data_centers] if subject.has_data_centers else []),
        Check(
            "End-use shares can be met",
            f"AND(ABS(SUM(FilledShares){own}-1)<Tolerance,MIN(StatedShares)>=0,"
            "SUMPRODUCT((StatedShares>0)*(UnsplitUses=0))=0)",
            f"In {names.UTILITY_INPUTS}, give at most 100%, and none to an end use without a load. "
            "The results rescale them meanwhile.",
        ),
        *(
            Check(
                f"{label} are not sorted",
                _in_order(name, labels),
                "Formulas count on their order. Undo the sort, or run saebook calibrate --repair.",
            )
            for label, name, labels in (
                ("Weights", names.BUILDING_TYPES, subject.types),
                ("Saturations", names.SATURATION_END_USES, subject.end_uses),
                ("End-use shares", names.SHARED_END_USES, subject.end_uses),
            )
        ),
        *(check._replace(otherwise=names.WARNING) for check in _slips()),
    ]


def _in_order(name: str, labels: Sequence[str]) -> str:
    """A formula that is true if the range `name` has the labels in this order, or if one of them was reworded."""
    places = [f'MATCH("{label}",{name},0)' for label in labels]
    return f"IFERROR(AND({','.join(f'{above}<{below}' for above, below in pairwise(places))}),1)"


def _slips() -> list[Check]:
    """The checks that only warn, since what they find may be meant."""
    # One year's entry makes two steps of one size. Compared as shown, the first is named whatever their last digits.
    largest = 'SUMPRODUCT(MATCH(TRUE,TEXT([Workings.Step@all],"0%")=TEXT(MAX([Workings.Step@all]),"0%"),0))'
    where = (
        f'"The largest step is in "&INDEX([Workings.Year@all],{largest})&", of "&'
        f'TEXT(INDEX([Workings.Their change@all],{largest}),"0%")&" of the default. "'
    )
    smooth = f"MAX([Workings.Step@all])<={names.STEP_LIMIT}"
    advice = "Start an entry in Shares or Efficiency from the year before, and ramp."
    division = "MAX([EIAData.Division total@base],DivisionEnergy)/TrillionBtuPerUnit*SalesPerUnit"
    return [
        Check("Your entries change smoothly", smooth, Formula(f'IFERROR(IF({smooth},"",{where}),"")&"{advice}"')),
        Check(
            "Sales are within the division's",
            f"BaseSales<={division}*(1+Tolerance)",
            "They are larger than the whole division's. Check their unit, in BaseYrInput.",
        ),
        Check(
            "The base year is no backcast year",
            '[EIAData.Status@base]<>"backcast"',
            "Its split by end use rests on a rule, not on EIA's figures. Use a later year's sales.",
        ),
        Check(
            "The base year is near the release",
            f'"AEO"&(BaseYear-YearsAhead)<={names.ABOUT_RELEASE}',
            "It is years after the release. Use a year of actual sales, or update to a newer release.",
        ),
    ]
