"""The input files of EIA's model that hold its building and household surveys."""

import re
from itertools import combinations, product

from saebook._aeo.evidence import COMPUTERS, EQUIPMENT, SERVERS, Finding, Topic
from saebook._aeo.home_equipment import SURVEY_CLASSES
from saebook._aeo.readers.input_file import DATA_LINE, InputFile, plain
from saebook._aeo.readers.model_output import SERVICES
from saebook._errors import SaebookError
from saebook._release.release import Table
from saebook._release.year_rows import series_of
from saebook._vocabulary import BUILDING_TYPES, DIVISIONS, HOUSE_TYPES

_HOME_DATA_LINE = 20  # the lines of notes above the figures in a residential input file
_MOSTLY = 0.5  # two columns that agree in more than this share of the rows are a copy, not chance


def read_floor(file: InputFile) -> list[Finding]:
    """kflspc.txt: million sq ft. Each building type has a block, with a row for each cohort of buildings."""
    source, year = file.survey()
    rows = file.numbers(DATA_LINE, width=len(DIVISIONS))
    cohorts, left_over = divmod(len(rows), len(BUILDING_TYPES))
    gap = next((index for index, line in enumerate(file.lines[DATA_LINE:]) if not plain(line)), 0)
    if left_over or cohorts != gap:
        raise SaebookError(f"{file.path}: the {len(rows)} rows are not 11 equal blocks. Download the file again.")
    table: Table = {
        (division, kind, str(cohort)): series_of({year: row[column]})
        for (kind, cohort), row in zip(product(BUILDING_TYPES, range(cohorts)), rows, strict=True)
        for column, division in enumerate(DIVISIONS)
    }
    return [Finding(Topic.SURVEY_FLOOR, source, table)]


def read_vintages(file: InputFile) -> list[Finding]:
    """kvint.txt: a row for each building type and division, with the median year in which each cohort was built."""
    source, year = file.survey()
    keys = list(product(BUILDING_TYPES, DIVISIONS))
    rows = file.numbers(DATA_LINE, count=len(keys))
    if any(len(row) != len(rows[0]) or not 1700 < min(row) <= max(row) <= year for row in rows):
        raise SaebookError(f"{file.path}: expected a year up to {year} for each cohort. Download the file again.")
    table: Table = {
        (division, kind, str(cohort)): series_of({year: built})
        for (kind, division), row in zip(keys, rows, strict=True)
        for cohort, built in enumerate(row)
    }
    return [Finding(Topic.SURVEY_VINTAGE, source, table)]


def read_intensity(file: InputFile) -> list[Finding]:
    """kintens.txt: thousand Btu per sq ft, in a row of end uses for each division, building type and fuel."""
    source, year = file.survey()
    has_servers = any(re.search(r"\bRefr\w*\W+Dat\w*Serv", line, re.IGNORECASE) for line in file.lines[:DATA_LINE])
    uses = (*SERVICES, SERVERS if has_servers else COMPUTERS, EQUIPMENT, "Misc")
    keys = list(product(DIVISIONS, BUILDING_TYPES, ("electric", "gas", "distillate")))
    rows = dict(zip(keys, file.numbers(DATA_LINE, len(uses), len(keys)), strict=True))
    # In AEO2026's file, electric Misc repeats WaterHeat and Other's columns are shifted. Only two columns are new.
    wanted = (SERVERS, EQUIPMENT) if has_servers and year == 2018 else uses
    electric = [dict(zip(uses, row, strict=True)) for key, row in rows.items() if key[2] == "electric"]
    for one, other in combinations(wanted, 2):
        if sum(row[one] == row[other] for row in electric) > _MOSTLY * len(electric):
            raise SaebookError(f"{file.path}: electric {other} repeats the column of {one}. Leave the file out.")
    if negative := next((key for key, row in rows.items() if min(row) < 0), None):
        raise SaebookError(f"{file.path}: {', '.join(negative)} has a negative intensity. Download the file again.")
    table: Table = {(*key, use): series_of({year: row[uses.index(use)]}) for key, row in rows.items() for use in wanted}
    return [Finding(Topic.SURVEY_INTENSITY, source, table)]


def read_home_equipment(file: InputFile) -> list[Finding]:
    """rsstk.txt or rsuec.txt: a row for each equipment class and division, a column for each house type.

    A row's class and division follow its numbers or, from AEO2026, stand in a list of their own at the end.
    """
    source, year = file.survey("RECS")
    lines = list(map(plain, file.lines[_HOME_DATA_LINE:]))
    rows = [row for line in lines if (row := re.fullmatch(r"([\d.]+) ([\d.]+) ([\d.]+)(?: (\D.*))?", line))]
    labels = [row[4] for row in rows if row[4]] or [line for line in lines if re.fullmatch(r"[A-Za-z].* \d", line)]
    if len(labels) != len(rows):
        raise SaebookError(f"{file.path}: {len(rows)} rows of figures have {len(labels)} labels. Download it again.")
    classes = {name.lower(): name for name in SURVEY_CLASSES}
    table: Table = {}
    for row, label in zip(rows, labels, strict=True):
        if (name := classes.get(label.rstrip("0123456789 ").lower())) and label[-1] in "123456789":
            for column, kind in enumerate(HOUSE_TYPES, start=1):
                table[DIVISIONS[int(label[-1]) - 1], kind, name] = series_of({year: float(row[column])})
    for key in product(DIVISIONS, HOUSE_TYPES, SURVEY_CLASSES):
        if key not in table:
            raise SaebookError(f"{file.path}: there is no row for {key[2]} in {key[0]}. Download the file again.")
    return [Finding(Topic.HOME_SURVEY_UNITS if file.name == "rsstk" else Topic.HOME_SURVEY_USE, source, table)]


def read_home_floor(file: InputFile) -> list[Finding]:
    """rssqft.txt: sq ft per home. The first column is the survey's average; the later ones are of new homes only."""
    source, year = file.survey("RECS")
    keys = list(product(HOUSE_TYPES, DIVISIONS))
    rows = file.numbers(_HOME_DATA_LINE, width=1, count=len(keys))
    table: Table = {
        (division, kind): series_of({year: row[0]}) for (kind, division), row in zip(keys, rows, strict=True)
    }
    return [Finding(Topic.HOME_SURVEY_FLOOR, source, table)]
