"""The words and number formats that findings, cautions and tables share."""

import re

from saebook._diff.sae.attribution import BASE_YEAR, OVERRIDES, UNEXPLAINED, changed_inputs
from saebook._diff.sae.figures import INDICES, PV, SHARES, STRUCTURE
from saebook._diff.sae.model import EIA, MIX, SALES, SIZE
from saebook._diff.sae.region import Region
from saebook._layout.subject import Subject
from saebook._wording import listed

WORTH_SAYING = 0.0005  # a relative change that prints as 0.1%

_TAB_TITLES = {INDICES: "Annual indices", SHARES: "Saturation", STRUCTURE: "Structure"}
_END_USES = {
    "Heat": "heating",
    "Cool": "cooling",
    "Vent": "ventilation",
    "WaterHeat": "water heating",
    "Cooking": "cooking",
    "Refrig": "refrigeration",
    "Lighting": "lighting",
    "Office": "office equipment",
    "DataCenter": "data centers",
    "Office + DataCenter": "office equipment with data centers",
    "Misc": "miscellaneous use",
    "ResistHeat": "resistance heating",
    "HPHeat": "heat-pump heating",
    "GeoHeat": "geothermal heating",
    "SecHeat": "secondary heating",
    "CentralAC": "central air conditioning",
    "HPCool": "heat-pump cooling",
    "GeoCool": "geothermal cooling",
    "RoomAC": "room air conditioning",
    "Freezer": "freezers",
    "Dishwasher": "dishwashers",
    "Washer": "clothes washers",
    "Dryer": "clothes dryers",
    "TV": "televisions",
    "Computer": "computers",
    "FurnaceFan": "furnace fans",
}


def end_use_name(header: str) -> str:
    return _END_USES.get(header, header)


def tab_title(subject: Subject, tab: str) -> str:
    return subject.size_label if tab == subject.size_tab else _TAB_TITLES.get(tab, tab)


def tab_name(subject: Subject, tab: str) -> str:
    """A tab's title as it stands inside a sentence."""
    return tab if tab == PV else tab_title(subject, tab).lower()


def part_labels(region: Region) -> dict[str, str]:
    """The label of each of the attribution's `PARTS`."""
    subject, own = region.new.subject, [now.label for _, now in changed_inputs(region.stored, region.new)]
    own += ["overrides"] * (not own or not region.mixtures or region.mixtures.has_other_overrides)
    return {
        BASE_YEAR: "Base year",
        EIA: "saebook's revised intensities" if region.new.is_revision_of(region.old) else "EIA's intensities",
        MIX: "Housing mix" if subject.is_residential else "Building mix",
        SIZE: subject.size_label,
        SALES: "Base-year sales",
        OVERRIDES: f"Your {listed(own)}",
        UNEXPLAINED: "Unexplained",
    }


def compared(change: float) -> str:
    """A relative change in words that can follow "is", such as "3.2% lower than before"."""
    if abs(change) < WORTH_SAYING:
        return "within 0.1% of the old figure"
    if change > 2:
        return f"{1 + change:,.1f} times the old figure"
    return f"{abs(change):.1%} {'higher' if change > 0 else 'lower'} than before"


def figure(value: float, sign: str = "", digits: int = 3) -> str:
    """A number to `digits` significant digits, or to the unit if it has more. `sign` is "+" to show one always."""
    return format(value, f"{sign},.0f" if abs(value) >= 10 ** (digits - 1) else f"{sign}#.{digits}g")


def with_minus_signs(sentence: str) -> str:
    """A sentence with true minus signs. A hyphen could end a line, and leave its number looking positive."""
    return re.sub(r"(?<=[ (])-(?=\d)", "−", sentence)
