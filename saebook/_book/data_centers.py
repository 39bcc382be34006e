"""How much of a commercial electric workbook's index is data centers."""

from pathlib import Path
from typing import NamedTuple

from saebook._book.editing import by_type
from saebook._book.inputs import base_year
from saebook._book.reading import Tables, named_value
from saebook._errors import warn
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._vocabulary import DATA_CENTER_TYPE, YEARS
from saebook._xlsx.cells import Workbook

SERVERS_APART = "AEO2026"  # the first release that separates servers from Office
_LAST = YEARS[-1]
_SUBJECTS = {
    "division": "The division's stand-alone data centers",
    "own": "Your own data centers",
    "servers": "Format 1 cannot tell stand-alone data centers apart. All servers, without their cooling,",
}


class DataCenters(NamedTuple):
    """Stand-alone data centers in the total index, with their cooling. Shares and growth are fractions."""

    base_year: int
    share: float  # in the base year
    share_2050: float
    growth: float  # of the total index, from the base year to 2050
    growth_without: float
    whose: str  # "division", "own" or "none"; in a workbook of format 1, "servers", which are all that it can tell
    servers_are_apart: bool  # if not, the release counts them in Office, and the division's are not in these figures

    def sentences(self) -> list[str]:
        """The shares and the growth in words, for a summary."""
        subject = _SUBJECTS.get(self.whose)
        span, change = f"From {self.base_year} to {_LAST}", f"the total index changes by {self.growth:+z.1%}"
        if self.share or self.share_2050:
            later = f"{self.share_2050:.1%} in {_LAST}"
            lines = [
                f"{subject} are {self.share:.1%} of the total index in {self.base_year} and {later}.",
                f"{span} {change} with them, and by {self.growth_without:+z.1%} without.",
            ]
        elif self.servers_are_apart:
            years = f"in {self.base_year} and in {_LAST}"
            lines = [
                f"Stand-alone data centers are 0% of the total index {years}.",
                f"{span} {change} without them.",
            ]
        else:
            lines = [f"{span} {change}."]
        if not self.servers_are_apart:
            counted = " Only their cooling and other equipment is counted." * (
                self.whose == "division" and self.share_2050 > 0
            )
            lines.append(
                "This release cannot tell data centers' servers apart: they are in Office, and stay there."
                f"{counted} {SERVERS_APART} can."
            )
        return lines


def has_servers_apart(tables: Tables, subject: Subject) -> bool:
    """Whether the workbook's release separates servers from Office, whatever the user has done with them."""
    return any(any(tables.series("EIAData", f"DataCenter: {kind}").values()) for kind in subject.types)


def stand_alone_index(tables: Tables, subject: Subject) -> dict[int, float]:
    """Stand-alone data centers' part of the total index, in MWh by year. In format 1 it is all servers instead."""
    return tables.series(
        *(("Workings", names.STAND_ALONE) if subject.has_data_centers else ("AnnualIndices", "DataCenter"))
    )


def summarize_data_centers(tables: Tables, subject: Subject) -> DataCenters | None:
    """Data centers' share of the total index, and its growth with and without them, all as fractions.

        share(y) = stand-alone index(y) ÷ total index(y)
        growth = total index(2050) ÷ total index(base year) − 1
        growth without = (1 + growth) × (1 − share(2050)) ÷ (1 − share(base year)) − 1

    The equations are saebook's own. Returns None for another sector or fuel, and where there are no results.
    """
    year, total = base_year(tables.workbook) or 0, tables.series("AnnualIndices", "Total")
    part = stand_alone_index(tables, subject)
    if not all(each in part and total.get(each, 0.0) > part[each] for each in (year, _LAST)):
        return None
    whose = "division" if subject.has_data_centers else "servers"
    if named_value(tables.workbook, names.DATA_CENTERS_REMOVED) == 1:
        whose = "own" if any(part.values()) else "none"
    shares = part[year] / total[year], part[_LAST] / total[_LAST]
    growth = total[_LAST] / total[year]
    without = growth * (1 - shares[1]) / (1 - shares[0])
    return DataCenters(year, *shares, growth - 1, without - 1, whose, has_servers_apart(tables, subject))


def warn_of_servers(workbook: Workbook, found: DataCenters | None, target: Path) -> None:
    """Warn if the type Other has more of the floor space than in the division, since that brings more data centers."""
    if not found or not found.servers_are_apart or found.whose in ("own", "none"):
        return
    own, division = (
        by_type(workbook, name).get(DATA_CENTER_TYPE, 0) for name in (names.SIZE_WEIGHTS, names.DIVISION_SIZE_SHARES)
    )
    if own > division + 0.0005 and named_value(workbook, names.DATA_CENTER_SCALE) == 1:
        fix = "lower data_center_scale" if found.whose == "servers" else "give --data-centers none, or your own MWh"
        warn(
            f"{target}: Other is {own:.1%} of floor space, against the division's {division:.1%}. EIA's data centers "
            f"are in Other, so they come to {found.share_2050:.0%} of the index in {_LAST}. If they should not, {fix}."
        )
