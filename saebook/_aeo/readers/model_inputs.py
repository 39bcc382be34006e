"""The input files of EIA's model, from github.com/EIAgov/NEMS. Each opens with its name and a page of notes."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from saebook._aeo.evidence import Finding, Source, Topic
from saebook._aeo.home_equipment import SURVEY_CLASSES
from saebook._errors import SaebookError
from saebook._release.release import Table
from saebook._release.year_rows import require_years, series_of
from saebook._vocabulary import BUILDING_TYPES, DIVISIONS, HOUSE_TYPES, YEARS

_DATA_LINE = 100  # the commercial model skips this many lines
_HOME_DATA_LINE = 20
_NUMBER = re.compile(r"-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_SURVEY_END_USES = ("Heat", "Cool", "WaterHeat", "Vent", "Cooking", "Lighting", "Refrig", "Office", "Office", "Misc")


@dataclass
class InputFile:
    path: Path
    name: str  # "kintens"
    lines: list[str]

    def numbers(self, start: int, width: int | None = None, count: int | None = None) -> list[list[float]]:
        """The leading numbers of each line that has any, from line `start` (counted from 0) on."""
        rows = []
        for number, line in enumerate(self.lines[start:], start=start + 1):
            words = line.replace(",", " ").split()
            leading = next((i for i, word in enumerate(words) if not _NUMBER.fullmatch(word)), len(words))
            if words and width and leading < width:
                raise SaebookError(f"{self.path}, line {number}: expected {width} numbers. Download the file again.")
            if leading:
                rows.append([float(word) for word in words[: width or leading]])
            if len(rows) == count:
                return rows
        if count:
            raise SaebookError(f"{self.path}: {len(rows)} of {count} rows of data. It is cut short: download it again.")
        return rows

    def line_with(self, pattern: str) -> tuple[int, re.Match[str]]:
        for index, line in enumerate(self.lines):
            if match := re.search(pattern, line, re.IGNORECASE):
                return index, match
        raise SaebookError(f"{self.path}: not laid out as {self.name}.txt is, or cut short. Download it again.")

    def dated_source(self) -> Source:
        """Files that EIA revises for every release are last changed in the autumn before it."""
        _, date = self.line_with(r"DATE MODIFIED:\s*([a-z]{3}).*?(20\d\d)")
        year = int(date[2]) + (date[1].lower() not in ("jan", "feb", "mar", "apr", "may"))
        return Source(self.path, f"model input {self.name}.txt", year, year_is_guess=True)

    def survey(self, name: str = "CBECS") -> tuple[Source, int]:
        _, match = self.line_with(rf"(20\d\d) {name}|{name} (20\d\d)")
        year = int(match[1] or match[2])
        return Source(self.path, f"{year} survey in {self.name}.txt"), year


def read_degree_days(file: InputFile) -> list[Finding]:
    rows = file.numbers(_DATA_LINE, width=1 + len(DIVISIONS))
    table: Table = {}
    for kind, its_rows in (("HDD", rows[::2]), ("CDD", rows[1::2])):
        for column, division in enumerate(DIVISIONS, start=1):
            series = series_of({int(row[0]): row[column] for row in its_rows if row[column] > 0})
            table[division, kind] = require_years(series, YEARS[0], str(file.path), f"{kind} for {division}")
    return [Finding(Topic.DEGREE_DAY_INPUTS, file.dated_source(), table)]


def read_survey_floor(file: InputFile) -> list[Finding]:
    """A block of rows, one for each vintage, for each building type."""
    source, year = file.survey()
    rows = file.numbers(_DATA_LINE, width=len(DIVISIONS))
    vintages, left_over = divmod(len(rows), len(BUILDING_TYPES))
    gap = next((index for index, line in enumerate(file.lines[_DATA_LINE:]) if not line.strip()), 0)
    if left_over or vintages != gap:
        raise SaebookError(f"{file.path}: the {len(rows)} rows are not 11 equal blocks. Download the file again.")
    table: Table = {
        (division, kind): series_of({year: sum(row[column] for row in rows[block * vintages :][:vintages])})
        for (column, division), (block, kind) in product(enumerate(DIVISIONS), enumerate(BUILDING_TYPES))
    }
    return [Finding(Topic.SURVEY_FLOOR, source, table)]


def read_survey_intensity(file: InputFile) -> list[Finding]:
    """A row of end uses for each division, building type and fuel."""
    source, year = file.survey()
    keys = list(product(DIVISIONS, BUILDING_TYPES, ("electric", "gas", "distillate")))
    totals: dict[tuple[str, ...], float] = {}
    for key, row in zip(keys, file.numbers(_DATA_LINE, len(_SURVEY_END_USES), len(keys)), strict=True):
        for use, value in zip(_SURVEY_END_USES, row, strict=True):
            totals[*key, use] = totals.get((*key, use), 0.0) + value
    return [Finding(Topic.SURVEY_INTENSITY, source, {key: series_of({year: value}) for key, value in totals.items()})]


def read_pv_capacity(file: InputFile) -> list[Finding]:
    """The size of a new PV system, and each division's capacity in the years of history."""
    source = file.dated_source()
    systems = [line.split() for line in file.lines if line.lstrip().startswith("'Solar_PV'")]
    table: Table = {(): series_of({int(words[2]): float(words[4]) for words in systems if len(words) > 4})}
    index, match = file.line_with(r"^Exogenous kW.*\((\d{4})-\d{4}\)")
    history = range(int(match[1]), (source.year or 0) - 1)  # the last year before a release is partly a forecast
    for division, row in zip(DIVISIONS, file.numbers(index + 1, len(history), len(DIVISIONS)), strict=True):
        table[division,] = series_of(dict(zip(history, row, strict=True)))
    require_years(table[()], history[0], str(file.path), "the size of a PV system")
    return [Finding(Topic.PV_CAPACITY if file.name == "kgentk" else Topic.HOME_PV_CAPACITY, source, table)]


def read_home_equipment(file: InputFile) -> list[Finding]:
    """Units, or use per unit: a row for each equipment class and division, a column for each house type."""
    source, year = file.survey("RECS")
    table: Table = {}
    for line in file.lines[_HOME_DATA_LINE:]:
        if match := re.fullmatch(r"\s*([\d.]+)\s+([\d.]+)\s+([\d.]+)\s+(\D.*?)\s+([1-9])\s*", line):
            for column, kind in enumerate(HOUSE_TYPES, start=1):
                table[DIVISIONS[int(match[5]) - 1], kind, match[4]] = series_of({year: float(match[column])})
    for key in product(DIVISIONS, HOUSE_TYPES, SURVEY_CLASSES):
        if key not in table:
            raise SaebookError(f"{file.path}: there is no row for {key[2]} in {key[0]}. Download the file again.")
    return [Finding(Topic.HOME_SURVEY_UNITS if file.name == "rsstk" else Topic.HOME_SURVEY_USE, source, table)]


def read_home_floor(file: InputFile) -> list[Finding]:
    """The first column is the survey's average over all homes. The later ones are of new homes only."""
    source, year = file.survey("RECS")
    keys = list(product(HOUSE_TYPES, DIVISIONS))
    rows = file.numbers(_HOME_DATA_LINE, width=1, count=len(keys))
    table: Table = {
        (division, kind): series_of({year: row[0]}) for (kind, division), row in zip(keys, rows, strict=True)
    }
    return [Finding(Topic.HOME_SURVEY_FLOOR, source, table)]


READERS: dict[str, Callable[[InputFile], list[Finding]]] = {
    "kdegday": read_degree_days,
    "kflspc": read_survey_floor,
    "kintens": read_survey_intensity,
    "kgentk": read_pv_capacity,
    "rsgentk": read_pv_capacity,
    "rsstk": read_home_equipment,
    "rsuec": read_home_equipment,
    "rssqft": read_home_floor,
}
