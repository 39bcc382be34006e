"""The filings' arithmetic, wherever they print both its inputs and its results.

Burlington Electric's 2016 forecast report, and CenterPoint Indiana South's 2023 testimony.
"""

import numpy as np
import pandas as pd
import pytest

from saebook._system.all_runs import run_study

MONTHS = pd.period_range("2006-01", "2036-12", freq="M")
HOURS = MONTHS.days_in_month.to_numpy() * 24
FLAT = {"name": "flat"}


@pytest.fixture
def run(tmp_path):
    """run(last month of history, columns, **settings) forecasts through 2036, by default one class without a model."""

    def forecast(last, columns, **settings):
        pd.DataFrame({"flat_sales": 40.0 * HOURS} | columns, MONTHS).rename_axis("date").to_csv(tmp_path / "m.csv")
        project = {"data": "m.csv", "through": 2036, "history_end": last, "class": [FLAT]} | settings
        return run_study(project, tmp_path / "project.toml", through=None, holdout=None).base

    return forecast


def by_year(figures):
    """Each year's figure in its months, and on until the next one's."""
    return pd.Series(MONTHS.year.map(figures), MONTHS, dtype=float).ffill().bfill()


def yearly(monthly, years):
    return monthly.groupby(monthly.index.year).sum()[list(years)].tolist()


def year_ends(counts):
    """Straight lines from June 2023 through CenterPoint's figures for 2023 to 2025, on top of 500 in the history."""
    return 500 + np.interp(MONTHS.asi8 - pd.Period("2023-06").ordinal, [0, 6, 18, 30], [0, *counts])


@pytest.mark.parametrize(
    ("counts", "kwh", "printed"), [((115, 435, 930), 3752, (122, 1038, 2572)), ((72, 260, 529), 2180, (44, 367, 868))]
)
def test_centerpoints_charging_of_table_9(run, counts, kwh, printed):
    vehicles = {"name": "x", "kind": "ev", "vehicles": "count", "kwh_per_vehicle": kwh}
    sales = run("2023-06", {"count": year_ends(counts)}, adjustment=[vehicles]).sales
    assert yearly(sales["x"], range(2023, 2026)) == pytest.approx(printed, rel=0.05)


def test_centerpoints_commercial_pv_of_table_8_with_the_load_factor_of_its_residential(run):
    homes_kw = pd.Series(year_ends((652, 2143, 3759)) - 500, MONTHS)
    factor = 1901 / (homes_kw["2024"].mean() / 1000 * 8784)
    solar = {"name": "x", "kind": "pv", "capacity_kw": "kw", "load_factors": factor}
    sales = run("2023-06", {"kw": year_ends((790, 2595, 4551))}, adjustment=[solar]).sales
    assert yearly(sales["x"], [2024]) == pytest.approx([-2301], rel=0.003)
    assert yearly(sales["x"], [2025]) == pytest.approx([-4834], rel=0.04)


@pytest.mark.parametrize(
    "printed",  # by year: customers, kWh for each, and MWh
    [
        {2017: (17290, 4850, 83847), 2026: (18239, 4501, 82096), 2036: (18677, 4487, 83811)},
        {2024: (133016, 10568, 1405673), 2025: (133577, 10534, 1407162)},
    ],
    ids=["Burlington, table 3-1", "CenterPoint, table 2"],
)
def test_sales_from_customers_and_average_use(run, printed):
    customers, use = (by_year({year: row[column] for year, row in printed.items()}) for column in (0, 1))
    use = use.where(MONTHS.year > 2015, 5000 + 100 * MONTHS.month) / 12
    columns = {"res_customers": customers, "use": use, "res_sales": customers * use / 1000}
    model = {"kind": "regression", "dependent": "sales * 1000 / customers", "terms": ["use"]}
    sales = run("2015-12", columns, **{"class": [{"name": "res", "model": model}]}).sales
    assert yearly(sales["res"], printed) == pytest.approx([row[2] for row in printed.values()], rel=2e-4)


def test_burlingtons_energy_of_table_1_1_from_its_sales_and_the_losses_of_2017(run):
    sales = {2017: 348237, 2021: 351778, 2026: 348974, 2031: 350988, 2036: 354239}
    result = run("2016-12", {"flat_sales": by_year(sales) / 12}, loss_factors=357437 / 348237)
    assert yearly(result.energy_peak["energy"], sales)[1:] == pytest.approx([361111, 358246, 360326, 363674], rel=3e-4)


def test_burlingtons_sales_after_pv_of_table_1_2_count_only_new_generation(run):
    before = {2020: 84585 + 269119, 2026: 82096 + 266733, 2036: 83811 + 271463}  # tables 3-1 and 3-2
    in_history = 2226 - (83847 - 83652) - (262550 - 262031)  # as the tables of 2017 imply
    generation = by_year({2016: in_history, 2020: 3060, 2026: 3819, 2036: 4902})  # table 3-4
    solar = {"name": "x", "kind": "modifier", "mwh": "-generation / 12"}
    sales = run("2016-12", {"flat_sales": by_year(before) / 12, "generation": generation}, adjustment=[solar]).sales
    assert yearly(sales["total"], before) == pytest.approx([84025 + 268135, 81199 + 265323, 82453 + 269434], abs=5)


def test_burlingtons_pv_peak_impact_of_table_3_4(run):
    capacity = [16, 18, 21, 22, 25, 26, 27, 28, 29, 30, 31, 32, 33, 33, 34, 35, 36, 37, 38, 39, 39]  # tenths of a MW
    printed = [5, 6, 7, 7, 8, 9, 9, 9, 10, 10, 10, 10, 11, 11, 11, 12, 12, 12, 12, 13, 13]
    columns = {"kw": 100 * by_year(dict(enumerate([0, *capacity], 2015))), "peak": 60.0}
    solar = {"name": "x", "kind": "pv", "capacity_kw": "kw", "load_factors": 0.14, "peak_factor": 0.33}
    peak = {"heating_bases": [], "cooling_bases": [], "model": {"constant": False}}
    impacts = run("2015-12", columns, adjustment=[solar], peak=peak).energy_peak["x_peak"]["2016-07"::12]
    assert (-10 * impacts).tolist() == pytest.approx(printed, abs=0.5 + 0.33 * 0.5)  # both columns are rounded


def test_burlingtons_one_in_ten_peak_of_table_4_7_from_its_coefficients_and_weather(run):
    hottest = np.array([11.3775] * 8 + [14.74] * 2)  # ten summers with its mean of 12.05 CDD and its 90th percentile
    temperature = pd.Series(52.0 + MONTHS.month, MONTHS)[:"2015"]
    temperature[temperature.index.month == 8] = 70 + hottest
    peak = 1.423 * 40 + 0.3 * (temperature - 50) + 0.671 * (temperature - 70).clip(lower=0)
    settings = {"heating_bases": [], "model": {"constant": False}}
    august = run("2015-12", {"peak": peak, "peak_temperature": temperature}, peak=settings).energy_peak.loc["2016-08"]
    assert august["peak_1_in_10"] - august["peak"] == pytest.approx(69.5 - 66.9, abs=0.05)


@pytest.mark.parametrize(
    ("extra", "printed"), [(0.01, [12041, 13193, 14820, 16777, 19109]), (-0.01, [11808, 11956, 12168, 12483, 12886])]
)
def test_burlingtons_high_and_low_output_of_tables_4_2_and_4_3(run, extra, printed):
    base = [11304, 11633, 11924, 12126, 12285, 12412, 12562, 12731, 12903, 13076, 13251]
    base += [13435, 13633, 13839, 14048, 14264, 14482, 14708, 14943, 15185, 15441, 15707]
    columns = {"flat_sales": by_year(dict(enumerate(base, 2015)))}
    output = run("2016-12", columns, extra_growth={"flat_sales": extra}).sales["flat"]
    assert [output[f"{year}-12"] for year in (2017, 2021, 2026, 2031, 2036)] == pytest.approx(printed, rel=2e-4)
