"""The live checks that About lists."""

from typing import NamedTuple

from saebook._layout import names
from saebook._layout.subject import Subject


class Check(NamedTuple):
    label: str
    test: str  # a formula that is true when all is well
    fix: str


def checks(subject: Subject) -> list[Check]:
    basis = f'OR(WeightBasis="{subject.size_label}",WeightBasis="{names.SALES_BASIS}")'
    weather = f'OR(WeatherSwitch="{names.WEATHER_REMOVED}",WeatherSwitch="{names.WEATHER_LEFT_IN}")'
    surveyed = Check(
        "Every surveyed saturation has a load",
        "SUMPRODUCT((Saturations>0)*(DefaultSaturations=0))=0",
        "EIA has none of that equipment in these homes, so there is no use to scale. Count it under a similar kind.",
    )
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
        *([surveyed] if subject.is_residential else []),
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
