"""What a model takes from an SAE workbook."""

import math
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from saebook._book.inputs import base_year, has_weather_left_in
from saebook._book.reading import find_year_table, identify, named_value, series_origins
from saebook._errors import SaebookError, warn
from saebook._layout import names
from saebook._vocabulary import YEARS, fold
from saebook._xlsx.cells import Workbook


@dataclass(frozen=True)
class Indices:
    """A workbook's annual series, by year, under the names that expressions use.

    `HeatIndex`, `CoolIndex`, `OtherIndex` and the like come from AnnualIndices or, for homes, from Intensity (kWh per
    household). `HeatEI` and the like come from Intensity, and `FloorSpace` is FloorSpace's total.
    """

    annual: pd.DataFrame
    base_year: int | None = None
    sector: str = "commercial"
    fuel: str = "electric"
    label: str = "the workbook"  # its file name
    description: str = ""  # its release and area, and whether it is estimated


NO_INDICES = Indices(pd.DataFrame())


def indices_of(workbook: Workbook, path: Path) -> Indices:
    """From a workbook with its results, ours or another maker's. `path` names it in messages."""
    identity = identify(workbook, path)
    intensity = _tab(workbook, "Intensity")
    annual = _tab(workbook, "AnnualIndices")
    if identity.sector == "residential" or annual.empty:
        annual = intensity
    if annual.empty:
        raise SaebookError(f"{path}: no AnnualIndices or Intensity tab with a Year column. Name an SAE workbook.")
    floor_space = _tab(workbook, "FloorSpace").filter(["Total"]).rename(columns={"Total": "FloorSpace"})
    table = pd.concat([annual.add_suffix("Index"), intensity.add_suffix("EI"), floor_space], axis="columns")
    if has_weather_left_in(workbook):
        warn(f"{path}: its indices have the weather left in, so a forecast counts weather twice. Set it to Removed.")
    if named_value(workbook, names.ALL_CHECKS) == names.FAILED:
        warn(f"{path}: one of the checks on its About tab fails. Run saebook check.")
    release = " ".join(filter(None, [f"AEO{identity.aeo}" if identity.aeo else "", identity.case]))
    about = ", ".join(filter(None, [identity.division, identity.sector, identity.fuel, release]))
    description = f"End-use indices are from {path.name} ({about})."
    size = "Households" if identity.sector == "residential" else "Floor space"
    if any(origin.kind != "EIA" and origin.last == YEARS[-1] for origin in series_origins(workbook).get(size, [])):
        description += " They are saebook's estimates from EIA's national tables, not EIA's own regional figures."
    return Indices(table.sort_index(), base_year(workbook), identity.sector, identity.fuel, path.name, description)


def _tab(workbook: Workbook, name: str) -> pd.DataFrame:
    """A year tab's numbers, with NaN for text and errors."""
    table = find_year_table(workbook, name)
    if table is None:
        return pd.DataFrame()
    headers = {fold(header): header for header in reversed(table.columns)}  # of two that read alike, the first
    columns = {
        header: {
            year: value if type(value) in (int, float) else math.nan for year, value in table.series(header).items()
        }
        for header in reversed(headers.values())
    }
    return pd.DataFrame(columns, dtype=float)
