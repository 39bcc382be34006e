"""What a model takes from an SAE workbook."""

from dataclasses import dataclass

import pandas as pd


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
    description: str = ""  # its release and area, and what in it is estimated


NO_INDICES = Indices(pd.DataFrame())
