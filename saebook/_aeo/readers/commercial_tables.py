"""EIA's commercial Table 5 (energy by end use) and Table 22 (floor space and efficiency).

Rows are found by their codes and key words, since their numbers and labels change between releases.
"""

import re

from saebook._aeo.evidence import Finding, Topic
from saebook._aeo.readers.published import Line, PublishedTable
from saebook._aeo.readers.units import ENERGY_TBTU, FLOOR_MSQFT, line_factor
from saebook._errors import SaebookError
from saebook._release.release import SIZE, Key, Series, Table
from saebook._release.year_rows import first_year, least
from saebook._vocabulary import (
    BUILDING_TYPE_NAMES,
    BUILDING_TYPES,
    DIVISIONS,
    END_USES,
    OIL_USES,
    SERVER_USES,
    YEARS,
    fold,
)

# Patterns for a folded row code or label, in Table 4 or 5: a fuel's subtotal, and rows that are no end use.
TOTAL_WORDS = "subtotal|grossenduse|deliveredener"
SKIPPED_WORDS = "charging|evcha|generation"
_SUBTOTAL_TOLERANCE = 0.002  # of the subtotal

_END_USE_WORDS = (  # the first that matches
    ("DataCenter", "server|datac"),
    ("Office", "comput|office"),
    ("Heat", "spaceheat"),
    ("Cool", "spacecool"),
    ("WaterHeat", "waterheat"),
    ("Vent", "ventil"),
    ("Cooking", "cooking"),
    ("Lighting", "lighting"),
    ("Refrig", "refrig"),
    ("Misc", "otheruses"),
    ("Total", TOTAL_WORDS),
)
_SECTIONS = {"da": "floor", "ga": "electric", "ha": "electric", "ia": "gas"}  # by a row code's prefix
_EFFICIENCY_SECTIONS = {
    "ea": "Heat",
    "fa": "Cool",
    "ga": "WaterHeat",
    "ha": "Vent",
    "ia": "Cooking",
    "ja": "Lighting",
    "ka": "Refrig",
}


def end_use_in(text: str) -> str | None:
    """The end use, or "Total", that a row's code or label names."""
    return next((use for use, words in _END_USE_WORDS if re.search(words, fold(text))), None)


def read_key_indicators(table: PublishedTable, *, whole: bool = True) -> list[Finding]:
    """Table 5: the nation's energy by end use and floor space, and degree days by division.

    Unless it must be `whole`, it may leave out floor space, degree days or a fuel.
    """
    source = table.titled("Table 5")
    rows = [(key, line) for line in table.lines if (key := _indicator(table, line))]
    keyed = [(key, line, line_factor(line, ENERGY_TBTU if key[0] else FLOOR_MSQFT)) for key, line in rows]
    parts = table.collect(keyed)
    national: Table = {}
    for key, series in parts.items():
        national[key[:2]] = add(national[key[:2]], series) if key[:2] in national else series
    fuels = [fuel for fuel in END_USES if whole or any(key[0] == fuel for key in national)]
    needed = [(fuel, use) for fuel in fuels for use in END_USES[fuel] if use != "DataCenter"]
    for fuel, use in [*needed, *([SIZE] if whole else [])]:
        if (fuel, use) not in national:
            what = f"{fuel} {use}" if fuel else "total floor space"
            raise SaebookError(f"{source.path}: Table 5 has no row for {what}. It may be cut short: download it whole.")
    computing = [line for key, line in rows if key[1] in SERVER_USES]
    if len(computing) == 1 and ("electric", "Total") not in national:
        raise SaebookError(
            f'{computing[0].place}: Table 5 has two rows for computing, and here is only "{computing[0].label}", '
            "with no subtotal to show that nothing is missing. Download the table whole."
        )
    for key, line in rows:
        refuse_negative(parts[key], line)
        if key[1] == "Total":
            check_subtotal(national, key[0], line)
    findings = [Finding(Topic.NATIONAL, source, {key: row for key, row in national.items() if key[1] != "Total"})]
    days = read_degree_days(table, required=whole)
    return [
        *(findings if national else []),
        *([Finding(Topic.DEGREE_DAYS, source, days)] if days else []),
        *([Finding(Topic.NATIONAL_OIL, source, oil)] if national and len(oil := _oil(table)) == len(OIL_USES) else []),
    ]


def _oil(table: PublishedTable) -> Table:
    """Table 5's distillate fuel oil for heating and water heating, in trillion Btu."""
    return table.collect(
        [
            ((use,), line, line_factor(line, ENERGY_TBTU))
            for line in table.lines
            if (line.code.lower().startswith("ja_") if table.code else "distillate" in fold(line.parts[-2]))
            if (use := end_use_in(line.label)) and use in OIL_USES
        ]
    )


def add(one: Series, other: Series) -> Series:
    return [left + right for left, right in zip(one, other, strict=True)]


def _indicator(table: PublishedTable, line: Line) -> Key | None:
    """A row's key: (fuel, end use), `SIZE`, or None for a row of no use. Office's two rows get a third part each."""
    prefix, _, name = line.code.partition("_") if table.code else ("", "", "")
    section = _SECTIONS.get(prefix.lower()) if table.code else _section_named(line)
    if section == "floor":
        return SIZE if fold(name or line.label) == "total" else None
    uses = [use for use in (end_use_in(name), end_use_in(line.label)) if use]
    if section is None or not uses or re.search(SKIPPED_WORDS, fold(name + line.label)):
        return None
    use = "DataCenter" if "DataCenter" in uses else uses[0]
    return (section, use, line.code + line.label) if use == "Office" else (section, use)


def _section_named(line: Line) -> str | None:
    """The fuel, or "floor", that a row without a code is listed under."""
    parent = fold(line.parts[-2])
    if fold(line.label) == "electricitysubtotal" or parent in ("electricity", "purchasedelectricity"):
        return "electric"
    return "gas" if parent == "naturalgas" else "floor" if "floorspace" in parent else None


def refuse_negative(series: Series, line: Line) -> None:
    if least(series) < 0:
        raise SaebookError(f'{line.place}: "{line.label}" is negative in some year. Download the table again.')


def check_subtotal(national: Table, fuel: str, line: Line) -> None:
    """Refuse end uses that miss their subtotal. A gap means an unknown row, whose energy would otherwise vanish."""
    total = national[fuel, "Total"]
    for year in range(first_year(total), YEARS[-1] + 1):
        index = year - YEARS[0]
        parts = sum(series[index] for key, series in national.items() if key[0] == fuel and key[1] != "Total")
        if abs(parts - total[index]) > _SUBTOTAL_TOLERANCE * total[index] + 5:  # 5: a table rounded to 0.001 quad
            raise SaebookError(
                f"{line.place}: in {year} the {fuel} end uses add up to {parts:,.0f} trillion Btu, "
                f"not {total[index]:,.0f}. A row was changed or is new: download the table again, or upgrade saebook."
            )


def read_degree_days(table: PublishedTable, *, required: bool) -> Table:
    """Each division's HDD and CDD in Table 4 or 5. They must be complete if there are any, or if `required`."""
    keyed: list[tuple[Key, Line, float]] = []
    for line in table.lines:
        heading = line.code.partition("_")[0].lower() if table.code else fold(line.parts[-2])
        kind = {"hdd": "HDD", "heatingdegreedays": "HDD", "cdd": "CDD", "coolingdegreedays": "CDD"}.get(heading)
        names = (fold(line.label), fold(line.code.partition("_")[2])[:9] if table.code else "")
        division = next((name for name in DIVISIONS if fold(name) == names[0] or fold(name)[:9] == names[1]), None)
        if kind and division:
            keyed.append(((division, kind), line, 1.0))
    days = table.collect(keyed)
    for key in ((division, kind) for kind in ("HDD", "CDD") for division in DIVISIONS if days or required):
        if key not in days or least(days[key]) <= 0:
            raise SaebookError(
                f"{table.source.path}: the {key[1]} for {key[0]} are missing or zero. Download the whole table."
            )
    return days


def read_stock(table: PublishedTable) -> list[Finding]:
    """Table 22: floor space by building type, and stock efficiency."""
    floors: list[tuple[Key, Line, float]] = []
    efficiencies: list[tuple[Key, Line, float]] = []
    for line in table.lines:
        prefix, _, name = line.code.lower().partition("_") if table.code else ("", "", "")
        fuel = {"electricity": "electric", "naturalgas": "gas"}.get(fold(name or line.label))
        rated = "efficiency" in fold("".join(line.parts[1:-2]))
        use = _EFFICIENCY_SECTIONS.get(prefix) if table.code else end_use_in(line.parts[-2]) if rated else None
        is_floor = prefix == "ca" if table.code else fold(line.parts[-2]) == "floorspace"
        if is_floor and (kind := BUILDING_TYPE_NAMES.get(fold(line.label)) or BUILDING_TYPE_NAMES.get(fold(name))):
            floors.append(((kind,), line, line_factor(line, FLOOR_MSQFT)))
        elif fuel and use:
            efficiencies.append(((fuel, use), line, 1.0))
    floor, efficiency = table.collect(floors), table.collect(efficiencies)
    missing = [f"{kind} floor space" for kind in BUILDING_TYPES if (kind,) not in floor]
    missing += [f"{use} efficiency" for use in _EFFICIENCY_SECTIONS.values() if ("electric", use) not in efficiency]
    if missing:
        raise SaebookError(
            f"{table.source.path}: Table 22 has no {missing[0]}. It may be cut short: download it whole."
        )
    source = table.titled("Table 22")
    return [Finding(Topic.TYPE_FLOOR, source, floor), Finding(Topic.NATIONAL_EFFICIENCY, source, efficiency)]
