"""What a system forecast takes from an SAE workbook: the models' indices, and the PV tab."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from saebook._book.making import build_in_memory, file_name, release_for
from saebook._book.reading import find_year_table, series_origins
from saebook._errors import SaebookError
from saebook._forecast.terms.indices import Indices, indices_of
from saebook._layout.subject import find_subject
from saebook._system.inputs.data_files import monthly_from_annual
from saebook._vocabulary import find_division
from saebook._xlsx import cells
from saebook._xlsx.stored import read_with_results


@dataclass(frozen=True)
class Workbook:
    """An SAE workbook with its results, and the indices that were read from it."""

    indices: Indices
    contents: cells.Workbook

    def solar(self, months: pd.PeriodIndex, last_month: pd.Period) -> tuple[pd.Series, float, float]:
        """PV from the workbook: monthly kW for customers' own use, a capacity factor, and the total index (MWh).

        The last two are those of `last_month`'s year. The PV tab's capacity gives a whole year's generation, so it is
        taken as that year's average.
        """
        years = range(last_month.year, months[-1].year + 1)
        own_use_kw = self._series("PV", "AdjCapacity", years) * self._series("PV", "OwnUseShare", years)
        monthly_kw = monthly_from_annual(own_use_kw.to_frame("kw"), "average")["kw"].reindex(months)
        factor, sales = self._series("PV", "CapacityFactor", years), self._series("AnnualIndices", "Total", years)
        return monthly_kw, float(factor[last_month.year]), float(sales[last_month.year])

    @property
    def solar_is_estimated(self) -> bool:
        origins = (origin for name, own in series_origins(self.contents).items() if "PV" in name for origin in own)
        return any(origin.kind in ("estimated", "borrowed") for origin in origins)

    def _series(self, tab: str, header: str, needed: range) -> pd.Series:
        table = find_year_table(self.contents, tab)
        values = table.series(header) if table and header in table.columns else {}
        numbers = {year: value for year, value in values.items() if isinstance(value, float)}
        if lacking := [year for year in needed if year not in numbers]:
            raise SaebookError(f"{self.indices.label} has no {header} in {tab} for {lacking[0]}. Give capacity_kw.")
        return pd.Series(numbers).sort_index()


def open_file(path: Path) -> Workbook:
    contents = read_with_results(path)
    return Workbook(indices_of(contents, path), contents)


def open_default(division: str, sector: str, aeo: int | str | Path | None, case: str | None) -> Workbook:
    """A division's default workbook, built in memory."""
    subject, division = find_subject(sector, "electric"), find_division(division)
    release = release_for(subject, aeo, case)
    contents = build_in_memory(subject, release, division)
    return Workbook(indices_of(contents, Path(file_name(subject, release, division))), contents)
