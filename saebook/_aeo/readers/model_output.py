"""The output of EIA's commercial model: KDBOUT and KDGENOUT, named CDM_DBOUT and CDM_DGENOUT from AEO2025."""

import math
from collections.abc import Iterator
from itertools import islice, product

from saebook._aeo.evidence import Finding, Source, Topic
from saebook._aeo.readers.detail import UNSPECIFIED, Tally, add_energy, energy_finding, floor_finding
from saebook._aeo.readers.published import aeo_of_run
from saebook._errors import SaebookError, warn
from saebook._release.cases import case_from
from saebook._release.release import Key, Table
from saebook._release.year_rows import mark_of, read_number, series_of
from saebook._tables import Cell, Grid, to_text
from saebook._vocabulary import BUILDING_TYPE_NAMES, BUILDING_TYPES, DIVISIONS, fold

_YEAR_ZERO = 1989  # KDBOUT numbers its years from 1 for 1990
FUELS = {1: "electric", 2: "gas"}  # by the model's code
SERVICES = ("Heat", "Cool", "WaterHeat", "Vent", "Cooking", "Lighting", "Refrig")  # in the order of their codes
_LAST_KNOWN_AEO = 2026
_HEADER_ROWS = 20


class Records:
    """The rows of a grid under a header that starts with known names, with readers for their numbers and codes."""

    def __init__(self, grid: Grid, start: int, header: list[Cell]) -> None:
        self.grid, self.start = grid, start
        self.header = [to_text(cell) for cell in header]
        while not self.header[-1]:
            self.header.pop()
        self.mark = mark_of(grid)
        self.footer = ""  # known once `rows` has come to it

    @classmethod
    def find(cls, grid: Grid, *names: str) -> "Records | None":
        """The records under the first row that starts with these folded names; None if there is no such row."""
        for index, row in enumerate(islice(grid, _HEADER_ROWS)):
            if [fold(to_text(cell)) for cell in row[: len(names)]] == list(names):
                return cls(grid, index + 1, row)
        return None

    def rows(self, width: int | None = None, *, footer: bool = False) -> Iterator[tuple[int, list[Cell]]]:
        """Each row with its index. With `footer`, prose after a blank line ends them."""
        width, after_blank = width or len(self.header), False
        remaining = islice(self.grid, self.start, None)
        for index, row in enumerate(remaining, start=self.start):
            if not any(cell != "" for cell in row):
                after_blank = True
            elif footer and after_blank and not to_text(row[0]).isdecimal():
                self.footer = " ".join(to_text(cell) for line in (row, *remaining) for cell in line)
                return
            elif len(row) < width:
                raise SaebookError(
                    f"{self.grid.place(index)}: {len(row)} of {width} fields. The file is cut short: get it whole."
                )
            else:
                yield index, row

    def source(self, file: str, code: str, datekey: str) -> Source:
        """The release and case of an output file, from its run's code ("ref2023") and date key ("d020623a")."""
        year, is_guess = aeo_of_run(code, datekey)
        return Source(self.grid.path, f"model output {file}", year, case_from(code) if code else None, is_guess)

    def number(self, cell: Cell, index: int) -> float:
        value = read_number(cell, self.mark, self.grid, index)
        if math.isnan(value):
            raise SaebookError(f"{self.grid.place(index)}: a number is missing. Get the file again.")
        return value

    def codes(self, cells: list[Cell], index: int) -> list[int]:
        return [int(self.number(cell, index)) for cell in cells]

    def named(self, names: tuple[str, ...], code: int, what: str, index: int) -> str:
        """The name that one of the model's codes stands for, counting from 1."""
        if not 1 <= code <= len(names):
            raise SaebookError(f"{self.grid.place(index)}: unknown {what} {code}. The layout may have changed.")
        return names[code - 1]


def read_consumption(grid: Grid, aeo: int | None) -> list[Finding] | None:
    """KDBOUT: floor space, energy by end use, and prices."""
    records = Records.find(grid, "division", "bldgtype", "enduse", "fuel", "year", "amount", "label")
    if records is None:
        return None
    source = _run(records)
    uses = (*SERVICES, *_computing_uses(source, aeo if source.year_is_guess or not source.year else None), "Misc")
    energy, floor = Tally(source, grid.place), Tally(source, grid.place)
    prices: dict[Key, dict[int, float]] = {}
    for index, row in records.rows():
        label = to_text(row[6]).lower()
        if label not in ("enduseconsump", "survfloortotal", "cmnewfloorspace", "fuelprice(87$)"):
            continue
        region, building, service, fuel, year = records.codes(row[:5], index)
        year += _YEAR_ZERO
        if label == "fuelprice(87$)":
            if 1 <= region <= len(DIVISIONS) and fuel in FUELS:
                key = DIVISIONS[region - 1], "commercial", FUELS[fuel], "real"
                prices.setdefault(key, {})[year] = records.number(row[5], index)
            continue
        division, amount = records.named(DIVISIONS, region, "division", index), records.number(row[5], index)
        kind = records.named((*BUILDING_TYPES, UNSPECIFIED), building, "building type", index)
        if label != "enduseconsump":
            floor.add((division, kind), label, year, amount, index)
        elif fuel in FUELS:
            use = "Misc" if kind == UNSPECIFIED else records.named(uses, service, "end use", index)
            add_energy(energy, (division, kind, FUELS[fuel], use), str(service), year, amount, index)
    findings = [energy_finding(energy), floor_finding(floor, energy.first_year())]
    if not any(key[1] == UNSPECIFIED for key in findings[0].table):
        warn(f"{grid.name}: has no unspecified energy (building type 12), so totals will fall short of EIA's.")
    table = {key: series_of(values) for key, values in prices.items()}
    return [*findings, *([Finding(Topic.MODEL_PRICES, source, table, dollar_year=1987)] if table else [])]


def _run(records: Records) -> Source:
    """The file's source, from its first two records. Their codes are all zero, and they name the case and the date."""
    labels = [to_text(row[6]) for _, row in islice(records.rows(), 2) if to_text(row[0]) == "0"]
    code, datekey = [*labels, "", ""][:2]
    return records.source("KDBOUT", code, datekey)


def _computing_uses(source: Source, aeo: int | None) -> tuple[str, str]:
    """The names of the model's end uses 8 and 9. Both are Office until AEO2026, which made 8 the servers."""
    year = aeo or source.year or 0
    if year > _LAST_KNOWN_AEO:
        warn(
            f"{source.path}: assumed that end use 8 is data center servers and 9 is computers with office equipment, "
            f"as in AEO{_LAST_KNOWN_AEO}. Check that AEO{year} kept those meanings."
        )
    return "DataCenter" if year >= _LAST_KNOWN_AEO else "Office", "Office"


def read_generation(grid: Grid, aeo: int | None) -> list[Finding] | None:
    """KDGENOUT: the stock of PV systems and their output, summed over building types."""
    records = Records.find(grid, "tech", "year", "division", "bldgtype", "units", "avgkwcap", "totkwadded", "totkw")
    if records is None:
        return None
    source = Source(grid.path, "model output KDGENOUT")
    columns = {"units": 4, "kW": 7, "generation": 8, "own use": 10}
    tally = Tally(source, grid.place)
    for index, row in records.rows():
        if fold(to_text(row[0])) == "solarpv":
            year, region = records.codes(row[1:3], index)
            division = records.named(DIVISIONS, region, "division", index)
            kind = BUILDING_TYPE_NAMES.get(fold(to_text(row[3])))
            if kind is None:
                raise SaebookError(
                    f'{grid.place(index)}: unknown building type "{row[3]}". The layout may have changed.'
                )
            for name, column in columns.items():
                tally.add((division, name), kind, year, records.number(row[column], index), index)
    table: Table = tally.table(list(product(DIVISIONS, columns)), tally.first_year())
    return [Finding(Topic.PV_STOCK, source, table)]
