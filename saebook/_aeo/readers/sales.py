"""steovars.csv: the series of EIA's Short-Term Energy Outlook, to which its model is benchmarked."""

import calendar
import re
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from saebook._aeo.evidence import Finding, Source, Topic
from saebook._errors import SaebookError
from saebook._release.release import Key, Table
from saebook._release.year_rows import read_series, year_columns, year_of
from saebook._tables import Grid, to_text
from saebook._vocabulary import BTU_PER_CUBIC_FOOT, BTU_PER_KWH, DIVISIONS, YEARS

_DAYS = np.array([365 + calendar.isleap(year) for year in YEARS])
_REGIONS = dict(zip(("NEC", "MAC", "ENC", "WNC", "SAC", "ESC", "WSC", "MTN", "PAC"), DIVISIONS, strict=True))
_REGIONS["HAK"] = "Pacific"  # Hawaii and Alaska, which only electricity has apart
# Each series' key, and its factor: from GWh or billion cubic feet a day to trillion Btu, or from thousands.
_SERIES: dict[str, tuple[Key, ArrayLike]] = {
    "EXCCP": (("commercial", "electric"), _DAYS * BTU_PER_KWH / 1e6),
    "EXRCP": (("residential", "electric"), _DAYS * BTU_PER_KWH / 1e6),
    "EXICP": (("industrial", "electric"), _DAYS * BTU_PER_KWH / 1e6),
    "NGCCP": (("commercial", "gas"), _DAYS * BTU_PER_CUBIC_FOOT / 1e3),
    "QHALLC": (("residential", "households"), 1e3),
}
_NAME = re.compile(rf"({'|'.join(_SERIES)})_({'|'.join(_REGIONS)})")
_FIRST_NAME = re.compile(rf"AAAA_DATEX|{_NAME.pattern}")


def read_sales(grid: Grid, aeo: int | None) -> list[Finding] | None:
    """Sales and households by division. The outlook that goes into an AEO ends in the year after it."""
    names = (to_text(row[0]).upper() if row else "" for row in islice(grid, 30))
    first = next((index for index, name in enumerate(names) if _FIRST_NAME.fullmatch(name)), None)
    if not first:
        return None
    header = next((index for index in range(first) if any(map(year_of, grid.rows[index][1:]))), first - 1)
    years = year_columns(grid, header)
    table: Table = {}
    seen: dict[str, set[str]] = {}
    for index, row in enumerate(grid.rows):
        if row and (name := _NAME.fullmatch(to_text(row[0]).upper())):
            (kind, scale), series = _SERIES[name[1]], read_series(grid, index, years)
            if name[2] in seen.setdefault(name[1], set()):
                raise SaebookError(f"{grid.place(index)}: {name[0]} is there twice. Delete one of the rows.")
            if gaps := [year for year in years.columns if year in YEARS and not series[year - YEARS[0]] > 0]:
                raise SaebookError(f"{grid.place(index)}: {name[0]} has no value for {gaps[0]}. Get the file again.")
            seen[name[1]].add(name[2])
            key = (_REGIONS[name[2]], *kind)
            table[key] = (np.multiply(series, scale) + table.get(key, 0.0)).tolist()
    for prefix in seen or ["EXCCP"]:
        for region in _REGIONS:
            if region not in seen.get(prefix, ()) and (region != "HAK" or prefix.startswith("EX")):
                raise SaebookError(f"{grid.name}: there is no {prefix}_{region}. It may be cut short: get it whole.")
    source = Source(grid.path, "model input steovars.csv", max(years.columns) - 1, year_is_guess=True)
    return [Finding(Topic.SALES, source, table)]
