"""The input files of EIA's model that hold degree days and PV, and the reader for each file by its name."""

from collections.abc import Callable

from saebook._aeo.evidence import Finding, Topic
from saebook._aeo.readers import data_center_inputs, survey_inputs
from saebook._aeo.readers.input_file import DATA_LINE, InputFile
from saebook._release.release import Table
from saebook._release.year_rows import require_years, series_of
from saebook._vocabulary import DIVISIONS, YEARS


def read_degree_days(file: InputFile) -> list[Finding]:
    """kdegday.txt: for each year a row of HDD and a row of CDD, with a column for each division."""
    rows = file.numbers(DATA_LINE, width=1 + len(DIVISIONS))
    table: Table = {}
    for kind, its_rows in (("HDD", rows[::2]), ("CDD", rows[1::2])):
        for column, division in enumerate(DIVISIONS, start=1):
            series = series_of({int(row[0]): row[column] for row in its_rows if row[column] > 0})
            table[division, kind] = require_years(series, YEARS[0], str(file.path), f"{kind} for {division}")
    return [Finding(Topic.DEGREE_DAY_INPUTS, file.dated_source(), table)]


def read_pv_capacity(file: InputFile) -> list[Finding]:
    """kgentk.txt or rsgentk.txt: the kW of a new PV system, and each division's kW in the years of history."""
    source = file.dated_source()
    systems = [line.split() for line in file.lines if line.lstrip().startswith("'Solar_PV'")]
    table: Table = {(): series_of({int(words[2]): float(words[4]) for words in systems if len(words) > 4})}
    index, match = file.line_with(r"^Exogenous kW.*\((\d{4})-\d{4}\)")
    history = range(int(match[1]), (source.year or 0) - 1)  # the last year before a release is partly a forecast
    for division, row in zip(DIVISIONS, file.numbers(index + 1, len(history), len(DIVISIONS)), strict=True):
        table[division,] = series_of(dict(zip(history, row, strict=True)))
    require_years(table[()], history[0], str(file.path), "the size of a PV system")
    return [Finding(Topic.PV_CAPACITY if file.name == "kgentk" else Topic.HOME_PV_CAPACITY, source, table)]


READERS: dict[str, Callable[[InputFile], list[Finding]]] = {
    "kdegday": read_degree_days,
    "kflspc": survey_inputs.read_floor,
    "kvint": survey_inputs.read_vintages,
    "kintens": survey_inputs.read_intensity,
    "kmels": data_center_inputs.read_data_centers,
    "kgentk": read_pv_capacity,
    "rsgentk": read_pv_capacity,
    "rsstk": survey_inputs.read_home_equipment,
    "rsuec": survey_inputs.read_home_equipment,
    "rssqft": survey_inputs.read_home_floor,
}
