"""What each input does, checked by hand arithmetic on the workbook's own EIAData."""

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from tests.layout.tabs import Tabs

EDUCATION = [0, 1, *[0] * 9]
NO_GAS_IN_FOOD_SALES = {
    ("EIAData", f"{use}: Food Sales (therms per sq ft)", 2019): 0
    for use in ("Heat", "Cool", "WaterHeat", "Cooking", "Misc")
}
MIX = [0.1, 0.3, 0, 0.05, 0.05, 0, 0.2, 0.1, 0.2, 0, 0]


@pytest.fixture(scope="module")
def plain():
    return Tabs(2026)


@pytest.fixture(scope="module")
def homes():
    return Tabs(2026, sector="residential")


def test_default_weights_give_the_division_on_either_basis(plain):
    assert_frame_equal(Tabs(2026, edits={"WeightBasis": "Sales"})["Intensity"], plain["Intensity"], rtol=1e-12)
    np.testing.assert_allclose(plain["FloorSpace"]["Lodging"], plain["EIAData"]["Floor space: Lodging (million sq ft)"])
    assert plain.named("BaseYear") == 2019
    assert Tabs(2023).named("BaseYear") == 2013


def test_one_building_type_gives_its_own_intensity_and_growth():
    book = Tabs(2026, edits={"Weights": EDUCATION, "BaseYear": 2022, "BaseSales": 500_000})
    data, intensity = book["EIAData"], book["Intensity"]
    np.testing.assert_allclose(intensity["Vent"], data["Vent: Education (kWh per sq ft)"])
    cdd = data["CDD (base 65 F)"]
    np.testing.assert_allclose(intensity["Cool"], data["Cool: Education (kWh per sq ft)"] / (cdd / cdd[2022]) ** 1.1)
    floor = data["Floor space: Education (million sq ft)"]
    base_msqft = 500_000 * 1000 / intensity["Total"][2022] / 1e6
    np.testing.assert_allclose(book["FloorSpace"]["Total"], base_msqft * floor / floor[2022])
    assert book["AnnualIndices"]["Total"][2022] == pytest.approx(500_000)
    assert book.named("AllChecks") == "OK"


def test_sales_weights_are_shares_of_base_year_sales():
    book = Tabs(2026, edits={"Weights": MIX, "WeightBasis": "Sales", "DataCenterScale": 3})
    sales = book["FloorSpace"].loc[2019].iloc[1:].to_numpy() * book.named("TypeIntensities")
    np.testing.assert_allclose(sales / sales.sum(), MIX, atol=1e-12)


def test_data_center_scale_moves_servers_alone(plain):
    intensity = Tabs(2026, edits={"DataCenterScale": 0.25})["Intensity"]
    np.testing.assert_allclose(intensity["DataCenter"], plain["Intensity"]["DataCenter"] / 4)
    np.testing.assert_allclose(intensity["Office"], plain["Intensity"]["Office"])


def test_typed_efficiency_and_share_move_their_year(plain):
    edits = {
        ("Efficiency", "Lighting", 2030): plain["Efficiency"]["Lighting"][2030] * 1.25,
        ("Shares", "Heat", 2040): plain["Shares"]["Heat"][2040] * 1.1,
        ("Shares", "Cool", 2019): 2,
    }
    change = Tabs(2026, edits=edits)["AnnualIndices"] / plain["AnnualIndices"]
    assert change["Lighting"][2030] == pytest.approx(0.8)
    assert change["Heat"][2040] == pytest.approx(1.1)
    np.testing.assert_allclose(change["Heat"].drop(2040), 1)
    np.testing.assert_allclose(change["Cool"].drop(2019), 0.5)


def test_indices_follow_share_over_efficiency():
    """Equations 4, 8 and 12 of the method, times the factor for data centers. One building type makes that plain."""
    book = Tabs(2026, edits={"Weights": [0] * 10 + [1], ("Shares", "Cool", 2040): 1.0})
    ratio = book["Shares"] / book["Efficiency"]
    for use in ("Cool", "Vent", "Office", "Misc"):
        ratio[use] *= 1 + book["EIAData"][f"{use} data-center factor: Other (added load)"]
    indices = book["AnnualIndices"][ratio.columns]
    assert_frame_equal(indices, ratio / ratio.loc[2019] * indices.loc[2019], rtol=1e-12)


def test_shares_keep_their_meaning_when_the_base_year_or_weather_moves(plain):
    moved = Tabs(2026, edits={"BaseYear": 2024, "WeatherSwitch": "Left in"})
    assert_frame_equal(moved["Shares"], plain["Shares"], rtol=1e-12)
    assert (plain["Shares"].loc[2019] == 1).all()


def test_a_sales_weight_on_a_type_without_gas_fails_a_check_and_gives_no_error():
    book = Tabs(2025, fuel="gas", edits={"WeightBasis": "Sales", "Weights": [0, 0, 1, *[0] * 8]} | NO_GAS_IN_FOOD_SALES)
    assert "Every sales weight has a load" in book.failed_checks()
    assert (book["AnnualIndices"] == 0).all().all()


@pytest.mark.parametrize(
    ("edits", "failed"),
    [
        ({"Weights": [0.5] * 11}, "Weights sum to 1"),
        ({("EIAData", "Lighting: Warehouse (kWh per sq ft)", 2033): 9}, "Energy reconciles with EIA's"),
        ({("Intensity", "Vent", 2019): 9}, "Base-year indices sum to sales"),
        ({("Efficiency", "Vent", 2030): 0}, "Every year has a result"),
        ({"WeatherSwitch": "maybe"}, "The switches hold a listed value"),
    ],
)
def test_each_check_fails_for_its_own_fault(edits, failed):
    book = Tabs(2026, edits=edits)
    assert book.failed_checks() == [failed]
    assert book.named("AllChecks") == "FAILED"


def test_pv_follows_the_utilitys_size_and_its_inputs(plain):
    pv = plain["PV"]
    assert pv["Generation"][2020] == pytest.approx(13.192e12 / 3412.14 / 1000, rel=1e-4)  # EIA: 13.192 trillion Btu
    edits = {
        "BaseSales": plain.named("BaseSales") / 10,
        ("PV", "DecayRate", 2030): 0.01,
        ("PV", "OwnUseShare", 2030): 0.6,
    }
    small = Tabs(2026, edits=edits)["PV"]
    np.testing.assert_allclose(small["Stock"], pv["Installs"].cumsum() / 10)
    adjusted = (pv["Capacity"][2030] - 0.01 * pv["Capacity"][2029]) / 10
    generation = adjusted * pv["CapacityFactor"][2030] * 8.76
    expected = [adjusted, generation, 0.4 * generation, 0.6 * generation * 1000 / (small["FloorSpace"][2030] * 1e6)]
    assert small.loc[2030, ["AdjCapacity", "Generation", "Excess", "OwnUseIntensity"]].tolist() == pytest.approx(
        expected
    )


def test_a_surveyed_saturation_scales_its_end_use(homes):
    saturations = homes.named("Saturations")
    central = homes.named("SaturationEndUses").index("CentralAC")
    scale, saturations[central] = 0.9 / saturations[central], 0.9
    book = Tabs(2026, sector="residential", edits={"Saturations": saturations})
    change = book["Intensity"] / homes["Intensity"]
    assert book["Shares"]["CentralAC"][2020] == pytest.approx(0.9)
    assert book["Shares"]["CentralAC"].max() == 1
    assert change["CentralAC"][2020] == pytest.approx(scale)
    assert change["CentralAC"][2050] == pytest.approx(1 / homes["Shares"]["CentralAC"][2050])  # every home, and no more
    np.testing.assert_allclose(change["Heat"], 1)


def test_average_use_and_sales_set_the_residential_level(homes):
    book = Tabs(2026, sector="residential", edits={"AverageUse": 6000, "BaseSales": 120_000, "Weights": [0.5, 0.5, 0]})
    assert book["Intensity"]["Total"][2020] == pytest.approx(6000)
    assert book["Households"].loc[2020].tolist() == pytest.approx([20_000, 10_000, 10_000, 0])
    assert book.named("AllChecks") == "OK"


def test_shell_and_floor_area_move_heating_and_cooling(homes):
    structure = homes["StructuralVars"]
    np.testing.assert_allclose(structure["SurfaceArea"], 892 + 1.44 * structure["FloorArea"])
    edits = {
        ("StructuralVars", "HeatShell", 2030): structure["HeatShell"][2030] * 0.9,
        ("StructuralVars", "FloorArea", 2040): 3000,
    }
    change = Tabs(2026, sector="residential", edits=edits)["Intensity"] / homes["Intensity"]
    assert change.loc[2030, ["Heat", "Cool", "Other"]].tolist() == pytest.approx([0.9, 1, 1])
    assert change["Cool"][2040] == pytest.approx((892 + 1.44 * 3000) / structure["SurfaceArea"][2040])
