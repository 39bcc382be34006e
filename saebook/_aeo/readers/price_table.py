"""EIA's Table 3 for a census division: real and nominal prices by sector and fuel."""

import re

from saebook._aeo.evidence import Finding, Topic
from saebook._aeo.readers.published import Line, PublishedTable
from saebook._errors import SaebookError, warn
from saebook._release.release import Key
from saebook._vocabulary import DIVISIONS, FUEL_NAMES, SECTORS, fold

# How api keys spell the divisions; EIA has more than one way.
_REGION_CODES = ("NEENGL|NENGL", "MDATL|MATL", "ENC", "WNC", "SOATL|SATL", "ESC", "WSC", "MTN", "PCF")


def read_prices(table: PublishedTable) -> list[Finding]:
    """Prices in dollars per million Btu. A table for the whole nation gives none, with a warning."""
    keyed: list[tuple[Key, Line, float]] = []
    sector, nominal, dollar_year = "", False, None
    for line in table.lines:
        headings = [fold(part) for part in line.parts[:-1]]
        # In a workbook a heading holds until the next; in the browser's CSV every row has them all.
        nominal = any("nominal" in heading for heading in headings) or (nominal and bool(table.code))
        sector = headings[-1] if headings else sector
        fuel, division = FUEL_NAMES.get(fold(line.label)), _division(table, line)
        if sector in SECTORS and fuel and division:
            if line.unit and not re.search("mmbtu|millionbtu", fold(line.unit)):
                raise SaebookError(f'{line.place}: this price is in "{line.unit}". Give dollars per million Btu.')
            keyed.append(((division, sector, fuel, "nominal" if nominal else "real"), line, 1.0))
            if year := re.match(r"\d{4}", line.unit):
                dollar_year = int(year[0])
    if not keyed:
        warn(f"{table.source.path}: this Table 3 is for the United States, so it is not used. Download it by division.")
        return []
    prices = table.collect(keyed)
    for division in dict.fromkeys(key[0] for key in prices):
        if (division, "commercial", "electric", "real") not in prices:
            raise SaebookError(
                f"{table.source.path}: {division} has no commercial electricity price. Download it whole."
            )
    # A release's real dollars are those of the year before it.
    dollar_year = dollar_year or (table.source.year - 1 if table.source.year else None)
    return [Finding(Topic.PRICES, table.titled("Table 3"), prices, dollar_year)]


def _division(table: PublishedTable, line: Line) -> str | None:
    """The division that a row is of, from its api key, a title or the page's address; None for the nation."""
    for division, codes in zip(DIVISIONS, _REGION_CODES, strict=True):
        if re.search(f"_({codes})_", line.code.upper()):
            return division
    named = fold(table.source.title + " ".join(line.parts) + (line.grid.sheet or ""))
    if division_named := next((division for division in DIVISIONS if fold(division) in named), None):
        return division_named
    # Older api keys have no region. Then the page's address has it, as region=1-1 to 1-9.
    address = " ".join(str(row[0]) for row in line.grid.rows[:4] if row)
    region = re.search(r"region=1-([1-9])\b", address) if not line.code.upper().startswith("AEO.") else None
    return DIVISIONS[int(region[1]) - 1] if region else None
