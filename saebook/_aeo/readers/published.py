"""The two layouts in which EIA publishes a table: a workbook with row codes, and the table browser's CSV."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from saebook._aeo.evidence import Source
from saebook._errors import SaebookError
from saebook._release.cases import case_from
from saebook._release.release import Case, Key, Series, Table
from saebook._release.year_rows import YearColumns, first_year, read_series, require_years, year_columns, year_of
from saebook._tables import Cell, Grid, is_blank, to_text
from saebook._vocabulary import fold

_HEAD_ROWS = 60
_TABLE_CODE = re.compile(r"[A-Z]{3}\d{3}")
_FOOTNOTE = re.compile(r"(\s+\d+/)+$")
_RUN = re.compile(r"([a-z]\w*)[.-](d\d{6}[a-z])", re.IGNORECASE)
_AEO_YEAR = re.compile(r"(?:AEO\.?|Annual Energy Outlook )(20\d\d)", re.IGNORECASE)


class Line(NamedTuple):
    """One row of figures. A workbook's has a code; the browser's has a full name, split at its colons."""

    grid: Grid
    row: int  # an index into the grid
    years: YearColumns
    code: str  # "ga_SpaceHeating", or the api key
    parts: tuple[str, ...]  # ("Commercial", "Purchased Electricity", "Space Heating"); headings and label in a workbook
    unit: str
    table_unit: str = ""  # in a workbook, such as "(quadrillion Btu, unless otherwise noted)"

    @property
    def place(self) -> str:
        return self.grid.place(self.row)

    @property
    def label(self) -> str:
        return self.parts[-1]

    def series(self, scale: float = 1.0) -> Series:
        return read_series(self.grid, self.row, self.years, scale)


@dataclass
class PublishedTable:
    """The rows of one of EIA's tables, for one case."""

    source: Source  # its title is the table's as printed
    code: str  # "CKI000" in a workbook, else ""
    lines: list[Line] = field(default_factory=list)

    def titled(self, title: str) -> Source:
        """The table's source under a short title, such as "Table 5"."""
        return Source(self.source.path, title, self.source.year, self.source.case, self.source.year_is_guess)

    def collect(self, keyed: list[tuple[Key, Line, float]]) -> Table:
        """Lines, each with its key and unit factor, as a table. None may repeat, and none may lack a year."""
        table: Table = {}
        read = [(key, line, line.series(scale)) for key, line, scale in keyed]
        first = min((first_year(series) for *_, series in read), default=0)
        for key, line, series in read:
            if key in table:
                raise SaebookError(f'{line.place}: "{line.label}" is there twice. Delete one of the rows.')
            table[key] = require_years(series, first, line.place, f'"{line.label}"')
        return table


def aeo_of_run(code: str, datekey: str) -> tuple[int | None, bool]:
    """The AEO that a model run belongs to, and whether that is a guess from its date.

    Runs are made between the autumn before a release and its spring.
    """
    if year := re.search(r"(20\d\d)$", code):
        return int(year[1]), False
    if date := re.fullmatch(r"d(\d\d)\d\d(\d\d)[a-z]?", datekey.lower()):
        return 2000 + int(date[2]) + (int(date[1]) > 8), True
    return None, False


def read_published(grid: Grid) -> list[PublishedTable]:
    """The tables in a sheet or CSV file; none if it has neither layout."""
    head = [[fold(to_text(cell)) for cell in row[:8]] for row, _ in zip(grid, range(_HEAD_ROWS), strict=False)]
    if any("fullname" in row and "units" in row for row in head):
        return _browser_tables(grid)
    if any(row and re.match(r"[a-z]{3}\d{3}", row[0]) for row in head):
        return _workbook_tables(grid)
    return []


def _texts(row: list[Cell]) -> list[str]:
    return [to_text(cell) for cell in row if cell != ""]


def _aeo_year(texts: list[str]) -> int | None:
    return next((int(match[1]) for text in texts if (match := _AEO_YEAR.search(text))), None)


def _browser_tables(grid: Grid) -> list[PublishedTable]:
    """The tables in a CSV file from EIA's table browser, one for each title, release and case."""
    tables: dict[tuple[str, int | None, Case], PublishedTable] = {}
    title, year, header, years = "", None, list[str](), None
    for index, row in enumerate(grid.rows):
        texts = [to_text(cell) for cell in row]
        if "fullname" in map(fold, texts[:8]):
            header, years = list(map(fold, texts)), year_columns(grid, index)
        elif texts and re.match(r"table \w+\.", texts[0], re.IGNORECASE):
            title = texts[0]
        elif years is None:
            year = year or _aeo_year(texts)
        elif (cells := dict(zip(header, texts, strict=False))).get("fullname") and ":" in cells["fullname"]:
            if index == len(grid.rows) - 1 and len(row) <= max(years.columns.values()) + header[-1].startswith(
                "growth"
            ):
                raise SaebookError(f"{grid.place(index)}: the file is cut short in this row. Download it again.")
            *parts, case_title = (part.strip(' "') for part in cells["fullname"].split(":"))
            key = cells.get("apikey", "")
            if len(parts) > 1 and not all(is_blank(cell) for cell in row[min(years.columns.values()) :]):
                case, its_year = case_from(_case_code(key), case_title), _aeo_year([key]) or year
                table = PublishedTable(Source(grid.path, title, its_year, case), "")
                lines = tables.setdefault((title, its_year, case._replace(code="")), table).lines
                lines.append(Line(grid, index, years, key, tuple(parts), cells.get("units", "")))
    return list(tables.values())


def _case_code(api_key: str) -> str:
    """The run's name in "32-AEO2021.4.highogs-d120120a" or "AEO.2023.REF2023.PRCE_REAL_..."."""
    match = _RUN.search(api_key) or re.match(r"AEO\.\d{4}\.(\w+)\.", api_key, re.IGNORECASE)
    return match[1] if match else ""


def _workbook_tables(grid: Grid) -> list[PublishedTable]:
    """The tables in a sheet whose first column has codes: "CKI000" starts one, and "CKI000:..." is a row of it."""
    year, is_guess, case = _workbook_run(grid)
    tables: list[PublishedTable] = []
    years, headings, fresh, unit = None, list[str](), True, ""
    for index, row in enumerate(grid.rows):
        code, label = (to_text(cell) for cell in [*row, "", ""][:2])
        if _TABLE_CODE.fullmatch(code.upper()):
            tables.append(PublishedTable(Source(grid.path, label, year, case, is_guess), code.upper()))
            unit = ""
        elif ":" in code and tables and years and code[:6].upper() == tables[-1].code:
            parts = (*headings, _FOOTNOTE.sub("", label))
            tables[-1].lines.append(Line(grid, index, years, code[7:], parts, "", unit))
            fresh = True
        elif sum(year_of(cell) is not None for cell in row[:8]) > 2 and not code:
            years = year_columns(grid, index)
        elif label.startswith("(") and not code and not unit and tables and not tables[-1].lines:
            unit = label
        elif label and not code:
            headings, fresh = [*([] if fresh else headings), _FOOTNOTE.sub("", label)], False
    return tables


def _workbook_run(grid: Grid) -> tuple[int | None, bool, Case | None]:
    """The release's year, whether that is a guess, and the case, from the block above the first table."""
    rows = [_texts(row) for row in grid.rows[:_HEAD_ROWS]]
    texts = [text for row in rows for text in row]
    scenario = next((row[1:] for row in rows if len(row) > 1 and fold(row[0]) == "scenario"), [])
    run = next((match for text in texts if (match := _RUN.fullmatch(text))), None)
    code = scenario[0] if scenario else run[1] if run else ""
    case = case_from(code, scenario[1] if len(scenario) > 1 else "") if code else None
    if year := _aeo_year(texts):
        return year, False, case
    return *aeo_of_run(code, run[2] if run else ""), case
