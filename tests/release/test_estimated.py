"""The workbooks of every bundled release, against EIA's national tables and Itron's published figures."""

from functools import cache

import numpy as np
import pytest

from saebook._release.catalog import bundled, load_release
from tests.layout.tabs import Tabs
from tests.release import eia
from tests.support import needs_data

HIGH = "High Electricity Demand"
ESTIMATED = [(2022, None), (2023, None), (2025, None), (2026, None), (2026, HIGH)]
COMMERCIAL = [(*release, fuel) for release in ESTIMATED for fuel in ("electric", "gas")]
POWERS = {"Heat": ("HDD (base 65 F)", 1.0), "Cool": ("CDD (base 65 F)", 1.1)}


@cache
def with_weather(aeo, case, fuel, sector):
    books = (Tabs(aeo, division, fuel, sector, case, {"WeatherSwitch": "Left in"}) for division in eia.DIVISIONS)
    size = "FloorSpace" if sector == "commercial" else "Households"
    return [(book["Intensity"], book[size]["Total"], book["EIAData"], book.named("AllChecks")) for book in books]


def weather_free(intensity, data):
    loads = {use: intensity[use] / (data[days] / data[days][2019]) ** power for use, (days, power) in POWERS.items()}
    return loads | {"Total": loads["Heat"] + loads["Cool"] + intensity["Other"]}


@needs_data
@pytest.mark.parametrize(("aeo", "case", "fuel"), COMMERCIAL)
def test_commercial_end_uses_add_up_to_table_5(aeo, case, fuel):
    books = with_weather(aeo, case, fuel, "commercial")
    published, floor = eia.table5(aeo, fuel, case)
    tbtu = (3412.14 if fuel == "electric" else 100_000) / 1e6
    for use in published:
        total = sum(intensity[use] * size * tbtu for intensity, size, *_ in books)
        if use == "Misc":
            total += sum(data["Unspecified (trillion Btu)"].astype(float) for *_, data, _ in books)
        np.testing.assert_allclose(total[published.index], published[use], rtol=1e-3, err_msg=use)
    np.testing.assert_allclose(sum(size for _, size, *_ in books)[floor.index], floor, rtol=1e-3)


@pytest.mark.parametrize(("aeo", "case", "fuel"), COMMERCIAL)
def test_no_seam_where_estimates_are_joined(aeo, case, fuel):
    """Every step up to two years past the release: backcast, survey, chained history and first published year."""
    for intensity, _, data, checks in with_weather(aeo, case, fuel, "commercial"):
        assert checks == "OK"
        for use, series in weather_free(intensity, data).items():
            last = aeo - 2 if (fuel, use) == ("gas", "Cool") else aeo + 2  # EIA's own tables have steps in it
            assert series.loc[:last].pct_change().abs().max() < (0.04 if use == "Total" else 0.08), use


@needs_data
@pytest.mark.parametrize(("aeo", "case"), [(2021, None), *ESTIMATED])
def test_residential_end_uses_add_up_to_table_4(aeo, case):
    books = with_weather(aeo, case, "electric", "residential")
    published, households = eia.table4(aeo, case)
    for use in published:
        total = sum(intensity[use] * size * 3412.14e-12 for intensity, size, *_ in books)
        if use in ("Misc", "FurnaceFan"):
            # From the year after the release there is nothing to smooth, so nothing need be added back.
            np.testing.assert_allclose(total.loc[aeo + 1 :], published[use].loc[aeo + 1 :], rtol=5e-3, err_msg=use)
            total += sum(data[f"{use} remainder (trillion Btu)"].astype(float) for *_, data, _ in books)
        np.testing.assert_allclose(total[published.index], published[use], rtol=5e-3, err_msg=use)
    np.testing.assert_allclose(sum(size for _, size, *_ in books)[households.index], households, rtol=1e-3)
    assert {checks for *_, checks in books} == {"OK"}


@needs_data
@pytest.mark.parametrize("case", [each.case.name for each in bundled(year=2026).values()])
def test_every_case_of_aeo2026_adds_up_to_its_own_tables(case):
    tables = load_release(2026, case).tables
    for sector, published in (
        ("commercial", eia.table5(2026, "electric", case)),
        ("residential", eia.table4(2026, case)),
    ):
        tbtu = 3412.14e-6 if sector == "commercial" else 3412.14e-12
        total = tbtu * sum(
            np.multiply(row, tables[f"{sector}_size"][key[:2]])
            for key, row in tables[f"{sector}_intensity"].items()
            if key[2] == "electric"
        )
        total += sum(
            np.array(row)
            for key, row in tables[f"{sector}_energy"].items()
            if key[1] == "electric" and key[2] != "Total"
        )
        np.testing.assert_allclose(total[25:], published[0].sum(axis=1), rtol=1e-4)


def test_east_south_central_is_near_itrons_published_intensity():
    mer7 = [13.28, 13.12, 12.99, 12.87, 12.72, 12.60, 12.53, 12.47]  # CenterPoint's 2023 testimony, Table MER-7
    np.testing.assert_allclose(Tabs(2023, "East South Central")["Intensity"].loc[2018:2025, "Total"], mer7, rtol=0.07)


def test_servers_are_apart_from_aeo2026_on():
    assert (Tabs(2025, "South Atlantic")["Intensity"]["DataCenter"] == 0).all()
    servers = {
        division: Tabs(2026, division)["Intensity"]["DataCenter"] for division in ("South Atlantic", "New England")
    }
    assert servers["South Atlantic"][2025] > 2 * servers["New England"][2025] > 0
    assert servers["South Atlantic"][2050] > 2 * servers["South Atlantic"][2025]


def test_residential_weather_and_calibration_are_out():
    for division in ("New England", "West South Central", "Pacific"):
        steps = Tabs(2021, division, sector="residential")["Intensity"].pct_change().abs().max()
        assert steps[["Heat", "Cool", "Total", "Misc", "FurnaceFan"]].max() < 0.06, division


def test_shares_of_homes_stay_below_one():
    shares = Tabs(2026, "West South Central", sector="residential")["Shares"]
    assert shares[["CentralAC", "HPCool", "GeoCool"]].sum(axis=1).max() <= 1.002  # stored to three digits
    assert shares["Refrig"].min() > 1


def test_prices_are_there_where_the_release_has_them():
    # AEO2023 Table 3, New England, commercial electricity in 2022 and 2023.
    price = Tabs(2023)["EIAData"]["Real price ($ per million Btu)"]
    assert price.loc[2022:2023].tolist() == pytest.approx([57.5813, 62.1028])
    assert Tabs(2025)["EIAData"]["Real price ($ per million Btu)"].isna().all()
