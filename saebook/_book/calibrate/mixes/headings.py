"""What the headings of a mix say: floor space, sales, a share, a type, an account or a date."""

import re

from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._regex import regex
from saebook._tables.headings import words

SIZE = {
    "commercial": regex(
        r"\b(?:floor(?:space|area)?|(?:sq|square) ?(?:ft|feet|foot|footage|m|meters)|\w?sqft|[gkmnr]?sf|gfa|gla|rba|nra"
        r"|(?:building|bldg) size|area|ft2|m2)\b"
    ),
    "residential": regex(
        r"\b(?:house(?:hold)?s|household|homes|housing|dwellings|customers|accounts|premises|units|count)\b"
    ),
}
FUELS = {
    "electric": regex(r"\b(?:[kmg] ?wh|elec\w*)\b"),
    "gas": regex(r"\b(?:(?:deka)?therms?|gas|dth|m?[mc]cf)\b"),
}
SALES = regex(r"\b(?:sales|energy|usage|use|consumption|load|deliveries|\w*btu)\b")
NEUTRAL = regex(r"%|\b(?:shares?|weights?|percent\w*|pct|fraction|mix|amount|value|quantity|qty)\b")
NO_AMOUNT = regex(
    r"\$|/ ?(?:sq|sf|ft|m2|house|cust)|\bper (?!cent|year)"
    r"|\b(?:eui|intensity|average|avg|revenue|dollars|usd|cost|charges?|price|rent|score|code|id|rate|parking"
    r"|emissions|year built|kw|days|received|returned|export\w*|generat\w+)\b|(?<!on )(?<!off )(?<!mid )\bpeak\b"
)
TIME_OF_USE = regex(r"\b(?:(?:on|off|mid) ?peak|shoulder)\b")
TYPE = regex(r"\b(?:types?|category|class|segment|sector|activity|naics\w*|industry|buildings?)\b")
OTHER_NUMBERS = regex(r"\b(?:id|no|num|number|account|acct|zip|postal|year|month|meter|premises?|rate)\b")
SIC = regex(r"(?:\b|primary|cust)sic(?:code|cd|num|\d)?\b")
PERIOD = regex(r"\b(?:month|period|date|year|yr|fy|yyyymm|quarter)\b|(?:bill|read)(?:date|month)")
NOT_A_BILLS_PERIOD = regex(r"\b(?:built|renovated|constr\w*|sale|sold|open\w*|connect\w*|install\w*|move|since)\b")

_NO_FLOOR = regex(
    r"\b(?:land|lot|site|parcel|plot|shape|acres?|acreage|territory|county|roof|wall|window|garage|yard|footprint|typical"
    r"|available|vacant|leased|count|number|(?:service|community|load|planning|control|market|metro|census) area)\b"
)
_ONLY_AREA = regex(
    r"\b(?:floor\w*|building|bldg|gross|rentable|conditioned|heated|gfa|gla|rba|nra|\w?sq\w*|\w?sf|ft2|m2)\b"
)


def is_heading(text: str, subject: Subject) -> bool:
    """Whether a text could head a mix's column of types or of amounts."""
    patterns = (SIZE[subject.sector], *FUELS.values(), SALES, NEUTRAL, TYPE)
    return len(text) < 60 and any(pattern.search(words(text)) for pattern in patterns)


def is_share(heading: str) -> bool:
    return re.search(r"%|\b(?:shares?|percent\w*|pct|fraction)\b", words(heading)) is not None


def is_surely_floor(heading: str) -> bool:
    """Whether a heading clearly means floor space, as "Gross sq ft" does and "Area" does not."""
    return _ONLY_AREA.search(words(heading)) is not None


def basis_of(heading: str, subject: Subject) -> str | None:
    """The basis that a heading names: the workbook's size label, or "Sales". None for neither, or for another fuel."""
    text = words(heading)
    fuels = {fuel for fuel, pattern in FUELS.items() if pattern.search(text)}
    size, sales = SIZE[subject.sector].search(text), fuels or SALES.search(text)
    if NO_AMOUNT.search(text) or (fuels and subject.fuel not in fuels):
        return None
    if size and not fuels and subject.sector == "commercial" and _NO_FLOOR.search(text):
        return None
    if size and sales:  # "Use area (sq ft)" is floor space and "Household kWh" is sales
        return names.SALES_BASIS if fuels or "sales" in text else subject.size_label
    return subject.size_label if size else names.SALES_BASIS if sales else None
