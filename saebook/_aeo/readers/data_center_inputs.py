"""kmels.txt: what EIA's commercial model assumes of data centers, computers and office equipment."""

import re
from dataclasses import replace

from saebook._aeo.evidence import COMPUTERS, EQUIPMENT, SERVERS, Finding, Source, Topic
from saebook._aeo.readers.input_file import DATA_LINE, InputFile
from saebook._errors import SaebookError
from saebook._release.cases import case_from, main_case_of
from saebook._release.release import Series, Table
from saebook._release.year_rows import require_years, series_of
from saebook._vocabulary import BUILDING_TYPES, YEARS

_COLUMNS = {"Cool": 1, "Vent": 3, "Misc": 9}  # in a row of factors, counted from 0
_WIDTH = 10  # factors in a row: one for each end use
_RAMP_YEARS, _RAMP_SKIPS = 10, 3  # a side case's factors rise by tenths after its release's year, less the first three


def read_data_centers(file: InputFile) -> list[Finding]:
    """The factors dcf by building type and end use, and the indices of computing's use per sq ft."""
    has_servers = any("[datactrservpenetration]" in line.lower() for line in file.lines[DATA_LINE - 10 :])
    # AEO2026 put servers in the place of computers, and computers with office equipment.
    computing = (SERVERS, EQUIPMENT) if has_servers else (COMPUTERS, EQUIPMENT)
    arrays = ("DataCtrServ", "OfficePC") if has_servers else ("OfficePC", "OfficeNonPC")
    source = _source(file, earliest=2026 if has_servers else 0)
    indices: Table = {(part,): _index(file, array) for part, array in zip(computing, arrays, strict=True)}
    factors = _factors(file, _COLUMNS | dict(zip(computing, (7, 8), strict=True)), source.year or 0)
    return [Finding(Topic.DATA_CENTER_FACTORS, source, factors), Finding(Topic.COMPUTING_INDEX, source, indices)]


def _source(file: InputFile, earliest: int) -> Source:
    """The file's release and case. A side case's file has its name in the first line, and its date is unreliable."""
    dated = file.dated_source()
    year, named = max(dated.year or 0, earliest), file.line_with(r"FILE NAME:\s*\w+\W*([a-z][\w -]*)?")[1][1]
    return replace(dated, year=year, case=case_from(title=named) if named else main_case_of(year))


def _index(file: InputFile, array: str) -> Series:
    """The index of use per sq ft that the file calls `array`. It is 1 in the survey's year, where it starts."""
    index, _ = file.line_with(rf"Indices.*\[{array}Penetration\]")
    years, values = file.numbers(index + 1, count=2)
    if len(years) != len(values) or not all(0 < value < 100 for value in values):
        raise SaebookError(f"{file.path}, line {index + 3}: expected an index for each year. Download the file again.")
    series = series_of({int(years[0]) - 1: 1.0} | dict(zip(map(int, years), values, strict=True)))
    return require_years(series, int(years[0]), f"{file.path}, line {index + 3}", "the index")


def _factors(file: InputFile, columns: dict[str, int], aeo: int) -> Table:
    """dcf by building type and end use: a data center's use per sq ft ÷ that of the type's other buildings."""
    start, end = file.line_with(r"\[dcf\]")[0], file.line_with(r"\[xplicitmiscshr\]")[0]
    rows = replace(file, lines=file.lines[:end]).numbers(start + 1)
    if len(rows) == 1:  # before AEO2025, data centers were a part of large offices
        rows = [rows[0] if kind == "Large Office" else [1.0] * _WIDTH for kind in BUILDING_TYPES]
    extra_rows = len(rows) - len(BUILDING_TYPES)
    if extra_rows not in (0, 1) or not all(len(row) == _WIDTH and 1 <= min(row) <= max(row) < 100 for row in rows):
        raise SaebookError(
            f"{file.path}, line {start + 1}: expected {_WIDTH} factors of 1 or more for each building type. "
            "Download the file again, or upgrade saebook."
        )
    table: Table = {
        (kind, use): [row[column]] * len(YEARS)
        for kind, row in zip(BUILDING_TYPES, rows, strict=False)
        for use, column in columns.items()
    }
    table["Mercantile/Service", "Misc"] = [1.0] * len(YEARS)  # the model never applies the one in the file
    if extra_rows and any(re.search(r"case\W+other", line, re.IGNORECASE) for line in file.lines[start:end]):
        for use in columns.keys() - {"Misc", SERVERS}:
            table["Other", use] = _ramp(rows[-1][columns[use]], table["Other", use][0], aeo)
    return table


def _ramp(main: float, own: float, aeo: int) -> Series:
    """A side case's dcf by year, as EIA's model applies it to existing buildings.

    It is the main case's until three years after the release, and then `own` × (year − aeo) ÷ 10, up to `own`.
    """
    return [main if year - aeo <= _RAMP_SKIPS else own * min((year - aeo) / _RAMP_YEARS, 1) for year in YEARS]
