"""Monthly tables of the 48 contiguous states, from the public files in ../shared/data."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from saebook._public.eia import read_861m, read_state_gas
from saebook._public.noaa import read_state_degree_days
from saebook._public.prices import read_price_index
from saebook._tables import read_grids
from saebook._vocabulary import STATES, State

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
CONTIGUOUS = [state for state in STATES if state.code not in ("AK", "DC", "HI")]
MONTHS = pd.period_range("2001-01", "2025-04", freq="M")


def state_table(state: State, sector: str = "commercial", fuel: str = "electric") -> pd.DataFrame:
    """Sales, degree days, real GDP (`output`), employment and population; for electricity also customers and price."""
    sales = _sales(fuel)
    sales = sales[(sales["state"] == state.code) & (sales["sector"] == sector)].reindex(MONTHS)
    table = pd.DataFrame({"sales": sales["sales"]})
    for kind in ("hdd", "cdd"):
        table[kind] = _degree_days(kind)[state.code]
    table["output"] = _output(state.name)
    table[["employment", "population"]] = _labor().loc[state.name].reindex(MONTHS)
    if fuel == "electric":
        table["customers"] = sales["customers"]
        table["price"] = sales["nominal_price"] * _cpi()[MONTHS[-1]] / _cpi()
    return table


@cache
def _sales(fuel: str) -> pd.DataFrame:
    if fuel == "gas":
        return read_state_gas(read_grids(DATA / "utility" / "eia_commercial_gas_by_state.xls"))
    return read_861m(read_grids(DATA / "utility" / "eia861m_sales_revenue.xlsx"))


@cache
def _degree_days(kind: str) -> pd.DataFrame:
    return read_state_degree_days(next((DATA / "weather").glob(f"climdiv-{kind}cst-*")))


@cache
def _cpi() -> pd.Series:
    return read_price_index(DATA / "economy" / "CPIAUCSL.csv")


@cache
def _labor() -> pd.DataFrame:
    """BLS's household survey: people employed, and the civilian population aged 16 and over."""
    raw = pd.read_excel(DATA / "economy" / "bls_state_employment.xlsx", engine="calamine")
    months = pd.PeriodIndex.from_fields(year=raw["Year"], month=raw["Month"].astype(int), freq="M")
    columns = raw[["LF employment Total", "Civilian non-institutional population"]].astype(float)
    return columns.set_index([raw["State and area"], months])


@cache
def _annual_gdp() -> pd.DataFrame:
    raw = pd.read_csv(next((DATA / "economy").glob("SASUMMARY*")), encoding="latin-1")
    return raw[raw["LineCode"] == 1].set_index("GeoName").filter(regex=r"^\d{4}$").astype(float)


def _output(name: str) -> np.ndarray:
    """BEA's annual real GDP, joined by straight lines between mid-years. The last line runs on past mid-2024."""
    annual = _annual_gdp().loc[name]
    middles = np.append(annual.index.astype(int), int(annual.index[-1]) + 1) + 0.5
    values = np.append(annual, 2 * annual.iloc[-1] - annual.iloc[-2])
    return np.interp(MONTHS.year + (MONTHS.month - 0.5) / 12, middles, values)
