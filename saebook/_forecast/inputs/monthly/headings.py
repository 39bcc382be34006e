"""Telling from a monthly table's headings and values which column is the sales, and which are the degree days."""

import math
import re
from collections.abc import Collection
from statistics import median

from saebook._errors import warn
from saebook._tables import Table, to_text
from saebook._tables.column import quoted
from saebook._tables.headings import words
from saebook._tables.numbers import loose_number
from saebook._vocabulary import fold

_UNITS = {
    **{"mwh": "MWh", "kwh": "kWh", "gwh": "GWh", "therms": "therms", "mcf": "Mcf", "mmcf": "MMcf", "dth": "Dth"},
    **{"ccf": "Ccf", "mmbtu": "MMBtu", "dekatherms": "Dth"},
}
_SECTORS = ("residential", "commercial", "industrial")
_PLAIN_UNITS = list(_UNITS)[:7]  # headings that are the sales whatever else the table has
# The usual columns, each with the other headings that mean it.
SERIES = {
    "sales": ("billed sales", *(f"sales {unit}" for unit in _PLAIN_UNITS), *_PLAIN_UNITS, "usage", "consumption"),
    "hdd": ("heating degree days", "hdd65"),
    "cdd": ("cooling degree days", "cdd65"),
    "output": ("real gdp", "gdp", "gsp", "grp"),
    "employment": ("emp", "jobs"),
    "population": ("pop",),
    "price": ("real price",),
    "days": ("billing days", "bill days", "bdays"),
    "customers": ("accounts", "customer count"),
    "households": (),
    "household_size": ("hh size",),
    "income": ("household income", "hh income"),
    "floor_space": ("sqft",),
}

_UNIT = re.compile(rf"\b(?:{'|'.join(_UNITS)})\b")
_SALES = re.compile(
    rf"{_UNIT.pattern}|\b(?:sales|usage|consumption|deliveries|energy|volumes?|quantity|qty|throughput)\b"
)
_BILLED = re.compile(rf"{_UNIT.pattern}|\b(?:billed|sold|sales|usage|consumption)\b|\W")
_MONEY = re.compile(r"[$¢]|\b(?:revenues?|rev|dollars?|usd|cents|price|costs?|charges?|tax)\b")
_NOT_SALES = re.compile(
    r"[/%]|\b(?:per|avg|average|upc|peak|ytd|cumulative|rolling|prior|last|change|growth|variance|forecast\w*|budget\w*"
    r"|normal\w*|wn|unbilled|dsm|savings|solar|pv|ev|loss(?:es)?|purchase[sd]|generat\w+|export\w*|received|days)\b"
)
_CUSTOMERS = re.compile(r"\b(?:customers?|custs?|accounts|meters|bills|premises)\b")
_DEGREE_DAYS = re.compile(
    r"(?<![a-z])(?:([hc])dds?|(h)eat(?:ing)? (?:deg\w* days?|dd)|(c)ool(?:ing)? (?:deg\w* days?|dd))(?![a-z])"
)
_FILLER = re.compile(
    r"\b(?:actuals?|billed|billing|bill|cycle|monthly|total|sum|of|base|f|deg\w*|days|weather|weighted|average|avg)\b|[\W_]"
)
# The range in which a ratio of two columns could be a price, in dollars for each unit.
_DOLLARS_A_UNIT = {
    "kWh": (0.03, 0.6),
    "MWh": (30, 600),
    "therms": (0.3, 3),
    "Ccf": (0.3, 3),
    "Dth": (3, 30),
    "Mcf": (3, 30),
}


def is_heading(text: str) -> bool:
    """Whether a cell's text could be a heading of a monthly table. It helps to find the header row."""
    return len(text) < 60 and bool(measure_of(text) or re.search(r"\b(?:year|month|date|period)\b", words(text)))


def measure_of(text: str) -> str | None:
    """What a label names: "money", "hdd", "cdd", "sales", "customers" or another of the usual series."""
    if usual := next((name for name, others in SERIES.items() if fold(text) in map(fold, (name, *others))), None):
        return "money" if usual == "sales" and "$" in text else usual
    if kind := _DEGREE_DAYS.search(words(text)):
        return f"{kind[0][0]}dd"
    patterns = {"money": _MONEY, "sales": _SALES, "customers": _CUSTOMERS}
    return next((name for name, pattern in patterns.items() if pattern.search(words(text))), None)


def is_sales_column(name: str) -> bool:
    """Whether a column of the table as read is `sales`, or one class's, such as `residential_sales`."""
    return name == "sales" or name.endswith("_sales")


def is_additive(heading: str) -> bool:
    """Whether a column adds up over classes, as sales, revenue and customers do and prices do not."""
    per_unit = re.search(r"[/%¢]|\b(?:per|avg|average|upc|price|rate|cents|index)\b", words(heading))
    return measure_of(heading) in ("sales", "money", "customers", "households", "floor_space") and not per_unit


def unit_in(heading: str) -> str:
    """The unit in a heading such as "Sales (MWh)", "MWh Sales" or "kWh (000s)"."""
    name, bracketed = heading.partition("(")[0], re.search(r"\((.{1,30})\)", heading)
    unit = _UNIT.search(words(name))
    if unit and bracketed and not _UNIT.search(words(bracketed[1])):
        return f"{_UNITS[unit[0]]} ({bracketed[1]})"
    return bracketed[1] if bracketed else _UNITS[unit[0]] if unit else ""


def bind_sales(table: Table, taken: Collection[int], named: Collection[int], *, by_words: bool) -> None:
    """Tell `table` which column is the sales, never taking dollars where there is a column of energy.

    It looks for a plain heading, such as "Sales" or "MWh", and with `by_words` for any heading that suggests sales. The
    `taken` columns are something else, and the model uses the `named` ones under their own names.
    """
    if table.chosen("sales"):
        return
    numeric = [at for at in range(len(table.headings)) if at not in taken and has_numbers(table, at)]
    money = [at for at in numeric if _is_money(table, at)]
    worded = [at for at in numeric if at not in (*money, *named) and may_be_sales(table.headings[at])]
    plain = (table.header.index.find([fold(spelling)]) for spelling in ("sales", *SERIES["sales"]))
    found = next((energy for each in plain if (energy := [at for at in each if at not in (*money, *taken)])), [])
    if not found and by_words:
        found = [at for at in numeric if at in worded or (fold(table.headings[at]) in _SECTORS and at not in named)]
    if not found:
        found = [at for at in table.matches("sales") if at not in taken]
        if len(found) == 1 and by_words:
            warn(
                f"{table.header_place}: {quoted(table.headings[found[0]])} is in dollars, so this forecasts revenue, "
                f"not energy. Add a column of kWh or therms or, if revenue is meant, {table.how_to_name('sales')}."
            )
    if any(not _in_proportion(table, found[0], other) for other in found[1:]):
        raise table.undecided(found, "the sales", "sales")
    if found and (energy := [at for at in worded if _looks_like_its_revenue(table, found[0], at)]):
        raise table.undecided([*energy[:1], found[0]], "the sales, since the second looks like dollars", "sales")
    table.bind("sales", found[:1])


def bind_degree_days(table: Table, named: Collection[int]) -> list[str]:
    """Name the degree-day columns, so that "Actual HDD" is `hdd`, and return names such as `hdd` and `normal_cdd60`.

    The `named` columns keep their own names.
    """
    found: dict[str, list[int]] = {"hdd": [], "cdd": []}
    for position, heading in enumerate(table.headings):
        if name := _degree_day_name(heading):
            found.setdefault(name, []).append(position)
    normals = {position for name, positions in found.items() if name.startswith("normal") for position in positions}
    for name, positions in found.items():
        if not table.chosen(name):
            plain = [at for at in table.matches(name) if name.startswith("normal") or at not in normals]
            fitting = [at for at in plain if at in positions] or plain or [at for at in positions if at not in named]
            if len(fitting) > 1:
                raise table.undecided(fitting, f'"{name}"', name)
            table.bind(name, fitting)
    return list(found)


def bind_within_group(table: Table) -> None:
    """Under a header of two rows, take the customers, the price and so on from the same class as the sales."""
    groups = dict(enumerate(table.header.groups))
    own = {groups.get(position) for position in table.matches("sales")} - {"", None}
    for name in SERIES:
        alike = [position for position in table.matches(name) if groups.get(position) in own]
        if alike and not table.chosen(name) and (len(alike) == 1 or is_additive(name)):
            table.bind(name, alike)


def _degree_day_name(heading: str) -> str | None:
    text = words(heading)
    if not (kind := _DEGREE_DAYS.search(text)):
        return None
    rest = re.fullmatch(r"(normals?)?(\d\d)?(normals?)?", _FILLER.sub("", text.replace(kind[0], " ")))
    if not rest:
        return None
    return f"{'normal_' if rest[1] or rest[3] else ''}{kind[0][0]}dd{'' if rest[2] in (None, '65') else rest[2]}"


def may_be_sales(heading: str) -> bool:
    """Whether a heading names energy sold, and not an average, a budget, savings or the like."""
    return measure_of(heading) == "sales" and not _NOT_SALES.search(words(heading))


def _is_money(table: Table, position: int) -> bool:
    signed = any("$" in to_text(row[position]) for row in table.sample)
    return signed or bool(_MONEY.search(words(table.headings[position])))


def has_numbers(table: Table, position: int) -> bool:
    """Whether a column holds any number in the table's sample of rows."""
    return any(loose_number(row[position]) is not None for row in table.sample)


def _numbers(table: Table, position: int) -> list[float]:
    return [number for row in table.sample if (number := loose_number(row[position])) is not None]


def _ratios(table: Table, top: int, bottom: int) -> list[float]:
    pairs = ((loose_number(row[top]), loose_number(row[bottom])) for row in table.sample)
    return [one / other for one, other in pairs if one and other]


def _in_proportion(table: Table, one: int, other: int) -> bool:
    """Whether two columns are the same sales in different units."""
    ratios = _ratios(table, one, other)
    different_units = unit_in(table.headings[one]) != unit_in(table.headings[other])
    return different_units and bool(ratios) and max(ratios) - min(ratios) <= 0.005 * abs(median(ratios))


def _looks_like_its_revenue(table: Table, sales: int, energy: int) -> bool:
    """Whether a column that is called only "Sales" stands to a column of energy as a price would have it."""
    ratios, unit = _ratios(table, sales, energy), unit_in(table.headings[energy])
    if unit_in(table.headings[sales]) or not ratios:
        return False
    ratio = abs(median(ratios))
    if unit and not _BILLED.sub("", words(table.headings[energy])):  # it can only be the sales, in some unit
        return 0.15 < math.log10(ratio) % 3 < 2.85
    if not unit and _has_cents(table, sales) and not _has_cents(table, energy):
        return not 0.7 < ratio < 1.4
    units = [unit] if unit else ["kWh"] if "customers" in table else ["kWh", "MWh"]  # "Usage" may be each customer's
    return any(low < ratio < high for low, high in (_DOLLARS_A_UNIT.get(each, (0, 0)) for each in units))


def _has_cents(table: Table, position: int) -> bool:
    return max((len(to_text(number).partition(".")[2]) for number in _numbers(table, position)), default=0) == 2
