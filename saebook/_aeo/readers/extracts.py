"""EIA's figures as third parties republish them: a named series on each row, or floor space in long form."""

import re
from itertools import islice, product

from saebook._aeo.evidence import SERVERS, Finding, Source, Topic
from saebook._aeo.readers.detail import Tally
from saebook._aeo.readers.model_output import Records
from saebook._aeo.readers.published import Line, PublishedTable
from saebook._aeo.readers.units import ENERGY_TBTU, line_factor
from saebook._errors import SaebookError
from saebook._release.cases import case_from
from saebook._release.release import Key, Table
from saebook._release.year_rows import first_year, least, read_series, require_years, series_of, year_columns, year_of
from saebook._tables import Grid, to_text
from saebook._vocabulary import (
    BUILDING_TYPE_NAMES,
    BUILDING_TYPES,
    DIVISION_NAMES,
    DIVISIONS,
    FUEL_NAMES,
    HOUSE_TYPE_NAMES,
    SECTOR_TYPES,
    SECTORS,
    fold,
)

_MILLIONS_PER_BILLION = 1000.0
_LOADS = {"heating": "Heat", "secondaryheating": "SecHeat", "cooling": "Cool"}


def read_series_tables(grid: Grid) -> list[PublishedTable]:
    """Rows of Tables 4 and 5 under "series, unit, years...", or "case, sector, series, row_code, unit, years..."."""
    coded = Records.find(grid, "case", "sector", "series", "rowcode", "unit")
    records = coded or Records.find(grid, "series", "unit")
    if records is None:
        return []
    years = year_columns(grid, records.start - 1)
    tables: dict[tuple[str, str], PublishedTable] = {}
    for index, row in records.rows():
        case, _, name, code, unit = map(to_text, row[:5]) if coded else ("", "", to_text(row[0]), "", to_text(row[1]))
        table_code, _, code = code.partition(":")
        source = Source(grid.path, "", case=case_from(title=case) if case else None)
        table = tables.setdefault((case, table_code), PublishedTable(source, table_code))
        table.lines.append(Line(grid, index, years, code, ("", *map(str.strip, name.split(":"))), unit))
    return list(tables.values())


def read_servers(grid: Grid, aeo: int | None) -> list[Finding] | None:
    """Data center servers: their use per sq ft in the survey's year, or its index in later years."""
    records = Records.find(grid, "series", "unit")
    rows = list(records.rows()) if records else []
    year = re.search(r"20\d\d", to_text(rows[0][1][1])) if rows else None
    if records is None or year is None:
        return None
    if "server" in fold(to_text(rows[0][1][0])):
        series = read_series(grid, rows[0][0], year_columns(grid, records.start - 1))
        series = [
            1.0 if known == 1 else value for known, value in zip(series_of({int(year[0]): 1}), series, strict=True)
        ]
        require_years(series, int(year[0]), grid.place(rows[0][0]), "the server index")
        return [Finding(Topic.SERVER_INDEX, Source(grid.path, "server index"), {(SERVERS,): series})]
    divisions = [DIVISION_NAMES.get(fold(heading), "") for heading in records.header]
    if not any(divisions):
        return None
    table: Table = {
        (division, BUILDING_TYPE_NAMES.get(fold(to_text(row[0])), "")): series_of(
            {int(year[0]): records.number(cell, index)}
        )
        for index, row in rows
        for division, cell in zip(divisions, row, strict=False)
        if division
    }
    for key in product(DIVISIONS, BUILDING_TYPES):
        if key not in table:
            raise SaebookError(f"{grid.name}: there is no server intensity for {', '.join(key)}. Add it.")
    return [Finding(Topic.SERVER_INTENSITY, Source(grid.path, "server intensities"), table)]


def read_type_floor(grid: Grid, aeo: int | None) -> list[Finding] | None:
    """Table 22's floor space, under "building_type, year, floorspace_billion_sqft"."""
    records = Records.find(grid, "buildingtype", "year", "floorspacebillionsqft")
    if records is None:
        return None
    tally = Tally(Source(grid.path, "Table 22"), grid.place)
    for index, row in records.rows(3):
        kind = BUILDING_TYPE_NAMES.get(fold(to_text(row[0])), to_text(row[0]))
        tally.add(
            (kind,),
            "",
            int(records.number(row[1], index)),
            records.number(row[2], index) * _MILLIONS_PER_BILLION,
            index,
        )
    return [
        Finding(Topic.TYPE_FLOOR, tally.source, tally.table([(kind,) for kind in BUILDING_TYPES], tally.first_year()))
    ]


def read_type_energy(grid: Grid, aeo: int | None) -> list[Finding] | None:
    """The nation's heating and cooling by building or house type, under "sector, type, fuel, end_use, unit, years"."""
    records = Records.find(grid, "sector", "type", "fuel", "enduse", "unit")
    if records is None:
        return None
    years = year_columns(grid, records.start - 1)
    keyed: list[tuple[Key, Line, float]] = []
    for index, row in records.rows():
        sector, kind, fuel, load = (fold(to_text(cell)) for cell in row[:4])
        if sector not in SECTORS:
            raise SaebookError(
                f'{grid.place(index)}: unknown sector "{to_text(row[0])}". Use commercial or residential.'
            )
        if fuel in FUEL_NAMES and load in _LOADS:
            key = sector, (BUILDING_TYPE_NAMES | HOUSE_TYPE_NAMES).get(kind, kind), FUEL_NAMES[fuel], _LOADS[load]
            line = Line(grid, index, years, "", (", ".join(key),), to_text(row[4]))
            keyed.append((key, line, line_factor(line, ENERGY_TBTU)))
    source = Source(grid.path, "EIA's totals by type, from the Department of Energy's Scout")
    table = PublishedTable(source, "").collect(keyed)
    if not table:
        raise SaebookError(f"{grid.name}: has no heating or cooling by electricity or gas. Get the file again.")
    for sector, _, fuel, load in table:
        for kind in SECTOR_TYPES[sector]:
            if (sector, kind, fuel, load) not in table or least(table[sector, kind, fuel, load]) < 0:
                raise SaebookError(f"{grid.name}: {fuel} {load} of {kind} is missing or negative. Correct it.")
    return [Finding(Topic.TYPE_ENERGY, source, table)]


def read_pv_generation(grid: Grid, aeo: int | None) -> list[Finding] | None:
    """PV generation in trillion Btu: a sheet for one case, with nine numbered divisions for each sector."""
    head = [to_text(cell) for row in islice(grid, 10) for cell in row if cell != ""]
    title = re.fullmatch(r"AEO(20\d\d) (.+)", head[0]) if head else None
    if title is None or not any(fold(text) in ("residentialpv", "commercialpv") for text in head):
        return None
    table: Table = {}
    sector, years = "", None
    for index, row in enumerate(grid.rows):
        label = next((fold(to_text(cell)) for cell in row if cell != ""), "")
        if label.removesuffix("pv") in SECTORS:
            sector = label.removesuffix("pv")
        elif any(map(year_of, row)) and label == "division":
            years = year_columns(grid, index)
        elif years and label.isdecimal() and 1 <= int(label) <= len(DIVISIONS):
            series = read_series(grid, index, years)
            table[sector, DIVISIONS[int(label) - 1]] = require_years(
                series, first_year(series), grid.place(index), "PV"
            )
    for key in product(SECTORS, DIVISIONS):
        if key not in table:
            raise SaebookError(f"{grid.name}: there is no {key[0]} PV for {key[1]}. Download the file again.")
    source = Source(
        grid.path,
        "PV generation by division, as published by NREL's ReEDS project",
        int(title[1]),
        case_from(title=title[2]),
    )
    return [Finding(Topic.PV_GENERATION, source, table)]
