"""The 18 commercial workbooks of AEO2021, against a separate calculation from EIA's files."""

import numpy as np
import pandas as pd
import pytest

import saebook
from tests.release import eia
from tests.support import needs_data

pytestmark = needs_data

YEARS = list(range(2013, 2051))
BTU = {"electric": 3412.14, "gas": 100_000}
SOURCE_COLUMNS = {
    "electric": {
        **{"Heat": ["elec_heating"], "Cool": ["elec_cooling"], "Vent": ["elec_ventilation"]},
        **{"WaterHeat": ["elec_water_heating"], "Cooking": ["elec_cooking"], "Refrig": ["elec_refrigeration"]},
        **{"Lighting": ["elec_lighting"], "Office": ["elec_office_equip_pcs", "elec_office_equip_nonpcs"]},
        **{"Misc": ["elec_other"]},
    },
    "gas": {
        "Heat": ["ng_heating"],
        "Cool": ["ng_cooling"],
        "WaterHeat": ["ng_water_heating"],
        "Cooking": ["ng_cooking"],
        "Misc": ["ng_other"],
    },
}


@pytest.fixture(scope="module", params=["electric", "gas"])
def books(request, tmp_path_factory):
    paths = saebook.build(2021, fuel=request.param, output=tmp_path_factory.mktemp("books"))
    tabs = ["EIAData", "Intensity", "FloorSpace", "AnnualIndices"]
    read = [pd.read_excel(path, tabs, index_col="Year", engine="calamine") for path in paths]
    return request.param, dict(zip(eia.DIVISIONS, read, strict=True))


def weather_factors(division):
    hdd, cdd = eia.degree_days_2021(division)
    return {"Heat": (hdd / hdd[2013]).to_numpy(), "Cool": ((cdd / cdd[2013]) ** 1.1).to_numpy()}


def test_intensity_and_floor_space_equal_the_source(books):
    fuel, tabs = books
    energy = pd.read_csv(eia.AEO / "2021/commercial_end_uses.csv", encoding="utf-8-sig")
    floor = pd.read_csv(eia.AEO / "2021/commercial_floor_area.csv", encoding="utf-8-sig")
    for division, book in tabs.items():
        key = division.lower().replace(" ", "_")
        by_type = floor[floor.geography == key].pivot_table("floor_area", "year", "subsector", sort=False)
        used = energy[(energy.geography == key) & (energy.subsector != "unspecified")].groupby("year").sum()
        sqft = by_type.sum(axis=1).to_numpy() * 1e6
        expected = {
            use: used[columns].sum(axis=1).to_numpy() * 1e12 / BTU[fuel] / sqft / weather_factors(division).get(use, 1)
            for use, columns in SOURCE_COLUMNS[fuel].items()
        }
        expected["Total"] = sum(expected.values())
        expected["Other"] = expected["Total"] - expected["Heat"] - expected["Cool"]
        for header, values in expected.items():
            np.testing.assert_allclose(book["Intensity"].loc[YEARS, header], values, rtol=1e-4, err_msg=division)
            index = values * sqft[0] / (1000 if fuel == "electric" else 1)
            np.testing.assert_allclose(book["AnnualIndices"].loc[YEARS, header], index, rtol=1e-4, err_msg=division)
        np.testing.assert_allclose(book["FloorSpace"].loc[YEARS].iloc[:, 1:], by_type, rtol=1e-4)
        np.testing.assert_allclose(book["FloorSpace"].loc[YEARS, "Total"], sqft / 1e6, rtol=1e-4)


def test_national_sums_match_table_5(books):
    fuel, tabs = books
    published, floor = eia.table5(2021, fuel)
    for use in published:
        total = 0
        for division, book in tabs.items():
            intensity = book["Intensity"].loc[YEARS, use] * weather_factors(division).get(use, 1)
            total += intensity * book["FloorSpace"].loc[YEARS, "Total"] * BTU[fuel] / 1e6
            total += book["EIAData"].loc[YEARS, "Unspecified (trillion Btu)"] * (use == "Misc")
        gap = published[use] - total.loc[2020:]
        if (fuel, use) == ("electric", "Misc"):
            assert gap.between(12, 14).all()  # the published detail is that much short
        else:
            assert gap.abs().max() < 0.05, use
    np.testing.assert_allclose(sum(book["FloorSpace"].loc[2020:, "Total"] for book in tabs.values()), floor, rtol=1e-5)


def test_weather_is_out_of_heating_and_cooling(books):
    fuel, tabs = books
    for division, book in tabs.items():
        steps = book["Intensity"][["Heat", "Cool"] if fuel == "electric" else ["Heat"]].pct_change().abs()
        assert steps.max().max() < 0.05, division
