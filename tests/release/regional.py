"""The bundled workbooks measured against EIA's regional figures, which are read here and not by saebook's readers."""

from functools import cache

import numpy as np
import pandas as pd

from tests.layout.tabs import Tabs
from tests.release.eia import AEO, DIVISIONS

SALES = {("commercial", "electric"): "EXCCP", ("commercial", "gas"): "NGCCP", ("residential", "electric"): "EXRCP"}
REGIONS = ["NEC", "MAC", "ENC", "WNC", "SAC", "ESC", "WSC", "MTN", "PAC"]
RATED = ["HPHeat", "GeoHeat", "CentralAC", "HPCool", "GeoCool", "RoomAC", "WaterHeat", "Refrig", "Freezer"]
FIT = slice(2003, 2012)


@cache
def books(aeo, sector="commercial", fuel="electric", case=None, weather="Removed"):
    return {name: Tabs(aeo, name, fuel, sector, case, {"WeatherSwitch": weather}) for name in DIVISIONS}


def by_division(shelf, tab, header):
    return pd.DataFrame({name: book[tab][header].astype(float) for name, book in shelf.items()})


def shares(table):
    return table.div(table.sum(axis=1), axis=0)


@cache
def sales(prefix):
    """A day's sales by year and division."""
    table = pd.read_csv(AEO / "nems/2025/steovars.csv", index_col=0, low_memory=False).rename(columns=int)
    rows = table.reindex([f"{prefix}_{region}" for region in (*REGIONS, "HAK")]).loc[:, 2000:].astype(float).fillna(0)
    rows.iloc[8] += rows.iloc[9]
    return rows.iloc[:9].set_axis(DIVISIONS).T


def share_gaps(aeo, sector, fuel, year=2022):
    """Each division's share of the nation's total, over its share of sales, less 1."""
    totals = by_division(books(aeo, sector, fuel), "EIAData", "Division total (trillion Btu)")
    return shares(totals).loc[year] / shares(sales(SALES[sector, fuel])).loc[year] - 1


def trend(table):
    """The least-squares growth of each column in 2003 to 2012, in points a year."""
    return pd.Series(100 * np.polyfit(table.loc[FIT].index, np.log(table.loc[FIT]), 1)[0], index=table.columns)


def trend_gaps(aeo, sector, fuel, *, linked=True):
    """`linked` gives New England's commercial sales the nation's growth in 2009, when customers changed class."""
    actual = sales(SALES[sector, fuel]).copy()
    if linked and (sector, fuel) == ("commercial", "electric"):
        growth = actual.loc[2009] / actual.loc[2008]
        actual.loc[2009:, "New England"] *= actual.loc[2009].sum() / actual.loc[2008].sum() / growth["New England"]
    shelf = books(aeo, sector, fuel, weather="Left in")
    size = by_division(shelf, "FloorSpace" if sector == "commercial" else "Households", "Total")
    return trend(by_division(shelf, "Intensity", "Total") * size) - trend(actual)


def baseline_gaps(aeo, sector):
    """Purchased electricity against bldbase.txt, as shares of the nation: the level in 2025, and growth to 2050."""
    lines = (AEO / f"nems/{aeo}/bldbase.txt").read_text(encoding="latin-1").split("\n")[100:]
    rows = pd.DataFrame([line.split()[:4] for line in lines if len(line.split()) > 3], dtype=float)
    eia = rows.pivot(index=1, columns=0, values=3 if sector == "commercial" else 2).set_axis(DIVISIONS, axis=1)
    shelf = books(aeo, sector)
    pv_tbtu = by_division(shelf, "PV", "Generation") * 3412.14e-9
    gaps = shares(by_division(shelf, "EIAData", "Division total (trillion Btu)") - pv_tbtu) / shares(
        eia.set_axis(eia.index.astype(int) + 1989)
    )
    return gaps.loc[2025] - 1, 100 * np.log(gaps.loc[2050] / gaps.loc[2025]) / 25


def by_type(aeo, sector, fuel, load):
    """EIA's national trillion Btu by year and building or house type."""
    table = pd.read_csv(AEO / f"regional/heating_cooling_by_type_{aeo}.csv")
    fuel, load = {"electric": "electricity", "gas": "natural gas"}[fuel], {"Heat": "heating", "Cool": "cooling"}[load]
    rows = table[(table.sector == sector) & (table.fuel == fuel) & (table.end_use == load)]
    return rows.set_index("type").iloc[:, 4:].rename(columns=int).T


def unexplained(aeo, case=None, *, structure=False):
    """Homes' intensity in 2050 over 2025, over what share and efficiency give, less 1: by end use and division."""
    gaps = {}
    for name, book in books(aeo, "residential", case=case).items():
        left = (book["Intensity"] / book["Shares"] * book["Efficiency"])[RATED]
        if structure:
            left[RATED[:2]] = left[RATED[:2]].div(book["StructuralVars"]["HeatStructure"], axis=0)
            left[RATED[2:6]] = left[RATED[2:6]].div(book["StructuralVars"]["CoolStructure"], axis=0)
        gaps[name] = left.loc[2050] / left.loc[2025] - 1
    return pd.DataFrame(gaps)


def heat_pump_gaps(aeo):
    """The cooling share over the heating share, in 2050 over 2025, less 1."""
    ratio = by_division(books(aeo, "residential"), "Shares", "HPCool") / by_division(
        books(aeo, "residential"), "Shares", "HPHeat"
    )
    return ratio.loc[2050] / ratio.loc[2025] - 1
