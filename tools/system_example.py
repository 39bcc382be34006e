"""Computes the tables of templates/system from the public files in ../shared/data.

Run it from the repository's root: python -m tools.system_example
"""

import numpy as np
import pandas as pd

from benchmarks.forecast_data import DATA, MONTHS, state_table
from saebook._forecast.study import with_year_and_month
from saebook._public.prices import read_price_index
from saebook._resources import TEMPLATES
from saebook._system.inputs.data_files import monthly_from_annual
from saebook._system.inputs.day_shapes import as_days, typical_days
from saebook._system.inputs.load_cleaning import monthly_load
from saebook._system.inputs.load_files import read_load
from saebook._tables import Selection, csv_bytes
from saebook._vocabulary import STATE_NAMES
from saebook._weather.degree_days import extreme_temperatures
from saebook._weather.ghcn import read_dly
from saebook._weather.normals import NORMAL_YEARS

VERMONT = STATE_NAMES["vt"]
LATITUDE, LONGITUDE, STANDARD_MERIDIAN = 44.47, -73.15, -75.0  # Burlington's airport, on Eastern time
PER_CAPITA_INCOME_LINE = 10


def monthly_table() -> pd.DataFrame:
    sectors = {name: state_table(VERMONT, name) for name in ("residential", "commercial", "industrial")}
    table = pd.DataFrame({f"{name}_sales": own["sales"].round() for name, own in sectors.items()})
    for name in ("residential", "commercial"):
        table[f"{name}_customers"] = sectors[name]["customers"]
        table[f"{name}_price"] = sectors[name]["price"].round(2)
    economy = sectors["commercial"][["hdd", "cdd", "output", "employment", "population"]].round()
    return table.join(economy).assign(income=real_income().round()).dropna(subset="residential_sales")


def real_income() -> pd.Series:
    """BEA's personal income per head, in the dollars of the last month of sales."""
    raw = pd.read_csv(next((DATA / "economy").glob("SASUMMARY*")), encoding="latin-1")
    row = raw[(raw["GeoName"] == VERMONT.name) & (raw["LineCode"] == PER_CAPITA_INCOME_LINE)].filter(regex=r"^\d{4}$")
    nominal = row.iloc[0].astype(float).rename(int)
    cpi = read_price_index(DATA / "economy" / "CPIAUCSL.csv")
    real = nominal * cpi[MONTHS[-1]] / cpi.groupby(cpi.index.year).mean()
    return monthly_from_annual(real.dropna().to_frame("income"), "average")["income"]


def clear_sky_shape(month: int) -> np.ndarray:
    """The sun's height above the horizon in each clock hour of mid-month, as a share of its highest."""
    day = pd.Timestamp(2021, month, 15, 12, tz="America/New_York")
    declination = np.radians(23.45) * np.sin(2 * np.pi * (284 + day.day_of_year) / 365)
    solar_hours = np.arange(24) + 0.5 - day.dst().seconds / 3600 + (LONGITUDE - STANDARD_MERIDIAN) / 15
    latitude, hour_angle = np.radians(LATITUDE), np.radians(15 * (solar_hours - 12))
    height = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    return np.maximum(height, 0) / height.max()


def shapes(load_mw: pd.Series) -> pd.DataFrame:
    """The system's mean days as shares of its mean load, and a clear sky's PV."""
    system = (typical_days(as_days(load_mw)) / load_mw.mean()).rename_axis(columns="hour").stack()
    table = system.rename("system").reset_index()
    table["pv"] = [clear_sky_shape(month)[hour] for month, hour in zip(table["month"], table["hour"], strict=True)]
    return table.assign(hour=table["hour"] + 1).round(3)


def main() -> None:
    (temperature_f,) = read_dly(DATA / "weather" / "USW00014742.dly").values()
    load_mw = read_load([DATA / "utility" / "vermont_hourly_2013_2016.csv"], Selection(in_toml=True)).load_mw
    tables = {
        "monthly": with_year_and_month(monthly_table()),
        "extreme_days": with_year_and_month(extreme_temperatures(temperature_f).dropna().tail(12 * NORMAL_YEARS)),
        "peaks": with_year_and_month(monthly_load(load_mw, temperature_f).round({"energy": 0, "peak": 1})),
        "shapes": shapes(load_mw),
    }
    for name, table in tables.items():
        (TEMPLATES / "system" / f"{name}.csv").write_bytes(csv_bytes(table.columns, table.itertuples(index=False)))


if __name__ == "__main__":
    main()
