"""The annual series that a model takes from an SAE workbook."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from saebook._book.inputs import base_year, has_weather_left_in
from saebook._book.reading import Tables, find_year_table, identify, is_estimated, named_value
from saebook._errors import SaebookError, warn
from saebook._layout import names
from saebook._layout.subject import SUBJECTS
from saebook._vocabulary import SUPPORTING_USES, fold
from saebook._xlsx.cells import Workbook

HOMES = "workbook_households"
OWN_DATA_CENTERS = "OwnDataCentersIndex"
_SUFFIXES = ("Index", "EI")
_SERVERS = "DataCenter"


@dataclass(frozen=True)
class Indices:
    """A workbook's annual series, by year, under the names that expressions use.

    `HeatIndex`, `CoolIndex`, `OtherIndex` and the like come from AnnualIndices or, for homes, from Intensity (kWh per
    household). `HeatEI` and the like come from Intensity, and `FloorSpace` is FloorSpace's total.
    `workbook_households` is Households' total, and `OwnDataCentersIndex` the utility's own data centers, if it has any.
    """

    annual: pd.DataFrame
    base_year: int | None = None
    sector: str = "commercial"
    fuel: str = "electric"
    label: str = "the workbook"  # its file name
    description: str = ""  # its release and area, and whether it is estimated
    source: str = ""  # its file name, release and area
    # By year and end use: the share that is stand-alone data centers.
    stand_alone: pd.DataFrame = field(default_factory=pd.DataFrame)
    is_estimated: bool = False  # by saebook, from EIA's national tables

    def by_end_use(self, column: str) -> tuple[dict[str, pd.Series], pd.Series]:
        """A column's parts, which add up to it: each end use without stand-alone data centers, and those centers."""
        values = self.annual[column]
        if column == OWN_DATA_CENTERS:
            return {}, values
        suffix = next(suffix for suffix in _SUFFIXES if column.endswith(suffix))
        name, subject = column.removesuffix(suffix), SUBJECTS.get((self.sector, self.fuel))
        others = [use for use in subject.others if use + suffix in self.annual] if subject else []
        members = {"Other": others, "Total": ["Heat", "Cool", *others]}.get(name) or [name]
        uses = self.annual.filter([use + suffix for use in members]).rename(columns=lambda own: own[: -len(suffix)])
        centers = (uses * self.stand_alone.reindex(index=uses.index, columns=uses.columns)).fillna(0.0)
        parts = {str(use): own for use, own in (uses.fillna(0.0) - centers).items()}
        rest = values - uses.sum(axis="columns")
        if (rest.abs() > 1e-9 * values.abs()).any():  # end uses under other names than ours
            parts["Other"] = rest
        return parts, centers.sum(axis="columns")

    def without_data_centers(self) -> "Indices":
        """The indices without stand-alone data centers.

        They differ only by a constant factor from those after `saebook calibrate --data-centers none`.
        """
        if list(self.stand_alone) == [_SERVERS] and self.stand_alone[_SERVERS].eq(1).all():
            raise SaebookError(
                f"{self.label} cannot tell stand-alone data centers from server rooms. Move it to the newest format "
                'with saebook update, or take out data_centers = "none".'
            )
        annual = self.annual.drop(columns=OWN_DATA_CENTERS, errors="ignore")
        for column in (name for name in annual.columns if name.endswith(_SUFFIXES)):
            annual[column] = annual[column] - self.by_end_use(column)[1]
        description = f"{self.description} Its stand-alone data centers are left out."
        source = f"{self.source} without data centers"
        return replace(self, annual=annual, stand_alone=pd.DataFrame(), description=description, source=source)


NO_INDICES = Indices(pd.DataFrame())


def indices_of(workbook: Workbook, path: Path) -> Indices:
    """The series of a computed workbook, saebook's or another maker's. `path` names it in messages."""
    identity = identify(workbook, path)
    intensity = _tab(workbook, "Intensity")
    annual = _tab(workbook, "AnnualIndices")
    if identity.sector == "residential" or annual.empty:
        annual = intensity
    if annual.empty:
        raise SaebookError(f"{path}: no AnnualIndices or Intensity tab with a Year column. Name an SAE workbook.")
    floor_space = _tab(workbook, "FloorSpace").filter(["Total"]).rename(columns={"Total": "FloorSpace"})
    homes = _tab(workbook, "Households").filter(["Total"]).rename(columns={"Total": HOMES})
    table = pd.concat([annual.add_suffix("Index"), intensity.add_suffix("EI"), floor_space, homes], axis="columns")
    stand_alone, are_own = _stand_alone_shares(workbook, annual)
    if are_own:
        table[OWN_DATA_CENTERS] = annual[_SERVERS] * stand_alone[_SERVERS]
    if has_weather_left_in(workbook):
        warn(f"{path}: its indices have the weather left in, so a forecast counts weather twice. Set it to Removed.")
    if named_value(workbook, names.ALL_CHECKS) == names.FAILED:
        warn(f"{path}: one of the checks on its About tab fails. Run saebook check.")
    release = " ".join(filter(None, [f"AEO{identity.aeo}" if identity.aeo else "", identity.case]))
    about = ", ".join(filter(None, [identity.division, identity.sector, identity.fuel, release]))
    source = f"{path.name} ({about})"
    description = f"End-use indices are from {source}."
    if estimated := is_estimated(workbook):
        description += " They are saebook's estimates from EIA's national tables, not EIA's own regional figures."
    return Indices(
        table.sort_index(),
        base_year(workbook),
        identity.sector,
        identity.fuel,
        path.name,
        description,
        source,
        stand_alone,
        estimated,
    )


def _stand_alone_shares(workbook: Workbook, annual: pd.DataFrame) -> tuple[pd.DataFrame, bool]:
    """Stand-alone data centers' share of each end use, and whether they are the utility's own.

    A workbook of format 1, or another maker's, cannot tell them from server rooms, so all its servers count.
    """
    if _SERVERS not in annual:
        return pd.DataFrame(), False
    tables = Tables(workbook)
    if not tables.column("Workings", names.STAND_ALONE):
        return pd.DataFrame({_SERVERS: 1.0}, index=annual.index), False
    if named_value(workbook, names.DATA_CENTERS_REMOVED) == 1:
        own = pd.Series(tables.series("Workings", names.STAND_ALONE), dtype=float)
        return pd.DataFrame({_SERVERS: own / annual[_SERVERS]}).fillna(0.0), bool(own.any())
    uses = (_SERVERS, *SUPPORTING_USES["electric"])
    return pd.DataFrame({use: tables.series("Workings", f"Stand-alone share: {use}") for use in uses}), False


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
