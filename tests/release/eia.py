"""EIA's figures, read straight from the shared files and not by saebook's readers."""

import csv
from functools import cache

import numpy as np
import pandas as pd

from tests.support import DATA

AEO = DATA / "aeo"
DIVISIONS = [
    *("New England", "Middle Atlantic", "East North Central", "West North Central", "South Atlantic"),
    *("East South Central", "West South Central", "Mountain", "Pacific"),
]
# The start of each row's label, in the order of the tables.
COMMERCIAL = {
    "electric": {
        **{"Heat": "Space Heating", "Cool": "Space Cooling", "WaterHeat": "Water Heating", "Vent": "Ventilation"},
        **{"Cooking": "Cooking", "Lighting": "Lighting", "Refrig": "Refrigeration", "Computing": "Computing"},
        **{"Office": "Office Equipment", "Misc": "Other Uses"},
    },
    "gas": {
        "Heat": "Space Heating",
        "Cool": "Space Cooling",
        "WaterHeat": "Water Heating",
        "Cooking": "Cooking",
        "Misc": "Other Uses",
    },
}
RESIDENTIAL = {
    **{"Heat": "Space Heating", "Cool": "Space Cooling", "WaterHeat": "Water Heating", "Refrig": "Refrigeration"},
    **{"Cooking": "Cooking", "Dryer": "Clothes Dryers", "Freezer": "Freezers", "Lighting": "Lighting"},
    **{"Washer": "Clothes Washers", "Dishwasher": "Dishwashers", "TV": "Televisions", "Computer": "Computers"},
    **{"FurnaceFan": "Furnace Fans", "Misc": "Other Uses"},
}


@cache
def rows(name):
    """A published table's rows by label, a column per year."""
    if name.endswith(".xlsx"):
        sheet = pd.read_excel(AEO / name, header=None, engine="calamine")
        years = pd.to_numeric(sheet.iloc[12, 2:], errors="coerce").dropna().drop_duplicates()
        return sheet.set_index(sheet[1].fillna("").str.strip())[years.index].set_axis(years.astype(int), axis=1)[13:]
    with (AEO / name).open(encoding="utf-8-sig", newline="") as file:
        lines = [line for line in csv.reader(file) if len(line) > 20]
    table = pd.DataFrame(lines[1:], columns=lines[0]).set_index(lines[0][0])
    table = table[[column for column in table if column.isdigit()]].rename(columns=int)
    return table.apply(pd.to_numeric, errors="coerce").dropna(axis=1, how="all")


def _row(table, label, after=None):
    """The first row that starts with a label, below the first that starts with `after`."""
    starts = table.index.str.startswith
    top = int(np.argmax(starts(after))) if after else 0
    return table.iloc[top + int(np.argmax(starts(label)[top:]))].astype(float)


def _2026(case, sector, labels):
    table = pd.read_csv(AEO / "2026/tables4_5_electricity.csv")
    table = table[(table["case"] == (case or "Counterfactual Baseline")) & (table["sector"] == sector)]
    table = table.set_index(table["series"].str.replace("_", " ").str.title()).iloc[:, 5:].rename(columns=int)
    return pd.DataFrame({use: _row(table, label) for use, label in labels.items()})


def table5(aeo, fuel, case=None):
    """Trillion Btu by end use, and floor space in million sq ft."""
    labels = COMMERCIAL[fuel]
    if aeo == 2026:
        floor = (
            pd.read_csv(AEO / "2026/table22_floorspace.csv", comment="#").groupby("year").floorspace_billion_sqft.sum()
        )
        if fuel == "gas":
            table = rows("nems/2026/table5_gas_high_electricity_demand.csv" if case else "2026/table5_gas.csv")
            energy = pd.DataFrame({use: _row(table, f"Natural Gas: {label}") for use, label in labels.items()})
        else:
            labels = {use: label for use, label in labels.items() if use != "Computing"}
            energy = _2026(case, "commercial", labels | {"Office": "Computers And", "DataCenter": "Data Center"})
        return energy * 1000, floor * 1000
    table = rows(f"{aeo}/table5_ref.{'csv' if aeo == 2025 else 'xlsx'}")
    energy = pd.DataFrame(
        {use: _row(table, label, "Natural Gas" if fuel == "gas" else None) for use, label in labels.items()}
    )
    if fuel == "electric":
        energy["Office"] += energy.pop("Computing")
    return energy * 1000, _row(table, "Total", "Surviving") * 1000


def table4(aeo, case=None):
    """Electricity in trillion Btu by end use, and households."""
    if aeo == 2026:
        table = _2026(case, "residential", RESIDENTIAL | {"Households": "Households"})
        households = table.pop("Households")
        return table * 1000, households * 1e6
    table = rows("2025/table4_ref_figures.csv" if aeo == 2025 else f"{aeo}/table4_ref.xlsx")
    prefix = "Electricity: " if aeo == 2025 else ""
    energy = pd.DataFrame({use: _row(table, prefix + label) for use, label in RESIDENTIAL.items()})
    return energy * 1000, _row(table, "Households: Total" if aeo == 2025 else "Total") * 1e6


def degree_days_2021(division):
    """HDD and CDD for 2013 to 2050: AEO2021's Table 5, and AEO2023's model input before it starts."""
    lines = (AEO / "2023/nems_inputs/kdegday.txt").read_text(encoding="latin-1").split("\n")[100:]
    numbers = np.array([line.split() for line in lines if line.strip()], dtype=float)
    days = []
    for heading, block in (("Heating Degree", numbers[::2]), ("Cooling Degree", numbers[1::2])):
        earlier = pd.Series(block[:, 1 + DIVISIONS.index(division)], index=block[:, 0].astype(int))
        days.append(pd.concat([earlier.loc[2013:2019], _row(rows("2021/table5_ref.xlsx"), division, heading)]))
    return days
