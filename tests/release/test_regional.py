"""Estimated releases below the national level: divisions, building types, data centers, efficiency and the backcast."""

import numpy as np
import pandas as pd
import pytest

from saebook._release.catalog import load_release
from tests.layout.tabs import Tabs
from tests.release import eia, regional
from tests.release.regional import SALES, books, by_division
from tests.support import needs_data

HIGH = "higheldmd"


@needs_data
@pytest.mark.parametrize(("sector", "fuel"), SALES)
@pytest.mark.parametrize("aeo", [2025, 2026])
def test_division_totals_have_their_shares_of_actual_sales(aeo, sector, fuel):
    gaps = regional.share_gaps(aeo, sector, fuel).abs()
    assert (gaps.mean() < 0.03, gaps.max() < 0.08) == (True, True)


@needs_data
def test_divisions_grow_as_in_eias_baseline_which_nothing_is_fitted_to():
    level, growth = regional.baseline_gaps(2025, "commercial")
    assert (level.abs().mean() < 0.02, growth.abs().mean() < 0.2) == (True, True)


@needs_data
@pytest.mark.parametrize(("sector", "fuel"), SALES)
@pytest.mark.parametrize("aeo", [2021, 2026])
def test_the_backcast_has_the_trend_of_sales(aeo, sector, fuel):
    assert regional.trend_gaps(aeo, sector, fuel).abs().max() < 0.1


@needs_data
@pytest.mark.parametrize("aeo", [2022, 2023, 2025])
@pytest.mark.parametrize(("fuel", "load"), [("electric", "Heat"), ("electric", "Cool"), ("gas", "Heat")])
def test_building_types_add_up_to_eias(aeo, fuel, load):
    published, tables = regional.by_type(aeo, "commercial", fuel, load), load_release(aeo).tables
    for kind in published:
        energy = sum(
            np.multiply(tables["commercial_intensity"][name, kind, fuel, load], tables["commercial_size"][name, kind])
            for name in eia.DIVISIONS
        )
        tbtu = energy[published.index - 2000] * (3412.14e-6 if fuel == "electric" else 0.1)
        np.testing.assert_allclose(tbtu, published[kind], rtol=2e-3, err_msg=kind)


@pytest.mark.parametrize(
    ("aeo", "case", "header", "year", "expected"),
    [
        # D is 0.578288 in 2050 and 0.192168 in 2030; before AEO2025 it is 0.099169 in 2050. M - 1 = D (dcf - 1).
        (2023, None, "Cool data-center factor: Large Office", 2050, 0.099169 * 4),
        (2023, None, "Cool data-center factor: Other", 2050, 0),
        (2025, None, "Cool data-center factor: Large Office", 2050, 0),
        (2025, None, "Vent data-center factor: Other", 2050, 0.578288 * 1.2),
        (2026, None, "Cool data-center factor: Other", 2050, 0.578288 * 1.9),
        (2026, None, "Cool data-center factor: Other", 2018, 0),
        (2026, None, "Office data-center factor: Assembly", 2050, 0.578288 * 9.6),
        (2026, None, "Misc data-center factor: Mercantile/Service", 2050, 0),
        (2026, "hm2026", "Misc data-center factor: Other", 2050, 0.578288 * 1.2),
        (2026, HIGH, "Cool data-center factor: Other", 2029, 0.174626 * 1.9),
        (2026, HIGH, "Office data-center factor: Other", 2030, 0.192168 * (8.0 * 0.4 - 1)),
        (2026, HIGH, "Office data-center factor: Other", 2050, 0.578288 * 7.0),
        (2026, HIGH, "Misc data-center factor: Other", 2030, 0.192168 * 1.5),
    ],
)
def test_each_release_has_its_own_data_center_factors(aeo, case, header, year, expected):
    data = books(aeo, case=case)["Mountain"]["EIAData"]
    assert data[f"{header} (added load)"][year] == pytest.approx(expected, rel=1e-3)


def test_the_high_demand_cases_extra_cooling_and_ventilation_are_data_centers():
    """Table 5 has 37% more cooling in 2050. Without data centers, the two cases differ only by their prices."""
    main, high = (books(2026, case=case)["South Atlantic"]["Workings"].loc[2025:] for case in (None, HIGH))
    assert (high / main)["Mixed: Cool (kWh per sq ft)"][2050] > 1.3
    for use in ("Cool", "Vent", "Office"):
        np.testing.assert_allclose((high / main)[f"Without data centers: {use} (kWh per sq ft)"], 1, atol=0.02)


def test_shares_leave_data_centers_out():
    assert books(2026)["South Atlantic"]["Shares"]["Vent"][2050] < 1.35
    main, high = (by_division(books(2026, case=case), "Shares", "Cool").loc[2050] for case in (None, HIGH))
    np.testing.assert_allclose(high, main, rtol=0.02)


def test_borrowed_efficiency_keeps_the_lenders_implied_share():
    old, new = (by_division(books(aeo), "Shares", "Lighting").loc[2050] for aeo in (2022, 2023))
    np.testing.assert_allclose(new, old, rtol=0.01)
    assert load_release(2023).origins["commercial.efficiency"][-1].kind == "estimated"


def test_gas_misc_does_not_run_away_from_a_small_base():
    misc = by_division(books(2026, fuel="gas"), "Intensity", "Misc")
    assert (misc.loc[2050] / misc.loc[2019]).max() < 1.4


@pytest.mark.parametrize(("aeo", "case"), [(2025, None), (2026, None), (2026, "lowogs")])
def test_share_and_efficiency_explain_homes_intensity(aeo, case):
    assert regional.unexplained(aeo, case).abs().max().max() < 0.15
    assert regional.unexplained(aeo, case, structure=True).abs().max().max() < 0.01
    for book in books(aeo, "residential", case=case).values():
        efficiency = book["Efficiency"][regional.RATED]
        assert (efficiency.loc[2050] > 0.99 * efficiency.loc[2025]).all()


@pytest.mark.parametrize("aeo", [2021, 2023, 2026])
def test_a_heat_pumps_two_shares_move_together(aeo):
    assert regional.heat_pump_gaps(aeo).abs().max() < 0.01


@needs_data
def test_growth_cases_have_their_own_floor_space():
    """Servers per sq ft are EIA's index in every growth case, so the extra servers are extra buildings."""
    main = books(2026)["Pacific"]
    for case, name in (("hm2026", "High Economic Growth"), ("lm2026", "Low Economic Growth")):
        book = Tabs(2026, "Pacific", case=case)
        servers = eia.table5(2026, "electric", name)[0] / eia.table5(2026, "electric")[0]
        floor = book["FloorSpace"]["Total"] / main["FloorSpace"]["Total"]
        assert floor[2050] == pytest.approx(servers["DataCenter"][2050], rel=1e-3)
        assert book["Intensity"]["Total"][2050] == pytest.approx(main["Intensity"]["Total"][2050], rel=0.01)
        assert book.named("Sources")[1] == "2000-2012 backcast; 2013-2050 estimated"


@needs_data
def test_base_year_input_says_what_share_of_the_total_the_buildings_cover():
    book = books(2026)["East South Central"]
    actual_mwh = regional.sales("EXCCP").loc[2019, "East South Central"] * 365_000
    assert book.named("CoveredShare") == pytest.approx(book.named("BaseSales") / actual_mwh, rel=0.03)
    assert book.named("CoveredShare") < 0.75
    assert Tabs(2026, edits={"BaseYear": 2005}).named("CoveredShare") == "unknown"


def test_new_england_does_not_follow_the_customers_who_changed_class_in_2009():
    shelf = books(2026, weather="Left in")
    energy = pd.DataFrame(by_division(shelf, "Intensity", "Total") * by_division(shelf, "FloorSpace", "Total"))
    assert abs(regional.trend(energy)["New England"]) < 0.5  # its sales as reported fall by 2.5% a year
