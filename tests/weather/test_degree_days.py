import numpy as np
import pandas as pd
import pytest

from saebook import SaebookError, SaebookWarning
from saebook._weather.degree_days import Measure, find_measure
from saebook._weather.normals import fitted_trend, normal_weather, rank_and_average
from saebook._weather.service_area import monthly_degree_days
from saebook._weather.stations import weighted_temperature

HDD = [Measure("hdd")]


def days(start, values):
    return pd.Series(values, index=pd.date_range(start, periods=len(values)), dtype=float)


def monthly(values, start="2001-01"):
    return pd.Series(np.ravel(values), index=pd.period_range(start, periods=np.size(values), freq="M"), dtype=float)


def test_calendar_months_at_any_base():
    table = monthly_degree_days(days("2021-04-01", [50] * 10 + [72] * 20), [Measure("hdd", 60), Measure("cdd", 62.5)])
    assert table.iloc[0].to_dict() == {"hdd60": 100, "cdd62_5": 190, "days": 30}
    assert find_measure("CDD62_5") == Measure("cdd", 62.5)


def test_a_month_that_lacks_a_day_is_empty_not_low():
    table = monthly_degree_days(days("2021-01-02", [55] * 58), HDD)
    assert np.isnan(table["hdd"].iloc[0])
    assert table["hdd"].iloc[1] == 280


def test_billing_months_weight_their_cycles(tmp_path):
    reads = tmp_path / "reads.csv"
    reads.write_text("Cycle,Read Date,Customers\nA,2021-01-05,3\nB,2021-01-20,1\nA,2021-02-04,3\nB,2021-02-22,1\n")
    table = monthly_degree_days(days("2021-01-01", [45] * 31 + [55] * 28), HDD, reads)
    # A: 26 January days at 20 and 4 February days at 10. B: 11 and 22.
    assert table.to_dict("records") == [{"hdd": 0.75 * 560 + 0.25 * 440, "days": 0.75 * 30 + 0.25 * 33}]


def test_a_mistyped_cycle_is_refused_and_a_month_short_of_cycles_is_reported(tmp_path):
    reads, temperature = tmp_path / "reads.csv", days("2021-01-01", [45] * 90)
    whole = "cycle,read date\nA,2021-01-05\nB,2021-01-20\nA,2021-02-04\nB,2021-02-22\n"
    reads.write_text(whole + "A2,2021-03-05\n")
    with pytest.raises(SaebookError, match="row 6: this cycle has no other read"):
        monthly_degree_days(temperature, HDD, reads)
    reads.write_text(whole + "A,2021-03-05\n")
    with pytest.warns(SaebookWarning, match="2021-03 has 1 cycles, not 2"):
        monthly_degree_days(temperature, HDD, reads)


def test_21_cycles_bill_every_day_once_and_about_half_in_the_next_month():
    temperature = days("2020-01-01", [65] * 731)
    temperature["2021-03"] = 55
    table = monthly_degree_days(temperature, HDD, 21).loc["2021"]
    assert table["hdd"].sum() == pytest.approx(310)
    assert table["hdd"].iloc[2:4].tolist() == pytest.approx([155, 155], rel=0.06)
    assert table["days"].sum() == pytest.approx(365, abs=1)


def test_a_missing_day_comes_from_the_neighbour_and_its_usual_difference():
    stations = pd.DataFrame({"a": days("2021-01-01", [10, 30, np.nan, 20]), "b": days("2021-01-01", [14, 34, 4, 24])})
    daily = weighted_temperature(stations, {"a": 3, "b": 1})
    assert daily["temperature"].tolist() == [11, 31, 1, 21]
    assert daily["filled"].tolist() == [False, False, True, False]


def test_only_short_gaps_are_bridged():
    values = days("2021-01-01", [10, *[np.nan] * 3, 50, *[np.nan] * 4, 0])
    daily = weighted_temperature(values.to_frame("a"), {"a": 1})
    assert daily["temperature"].tolist() == pytest.approx([10, 20, 30, 40, 50, *[np.nan] * 4, 0], nan_ok=True)


def test_plain_normals_take_the_last_years_of_each_month():
    history = monthly(np.arange(40))  # to April 2004
    normal = normal_weather(history, pd.period_range("2010-04", "2010-05", freq="M"), years=2)
    assert normal.tolist() == [(27 + 39) / 2, (16 + 28) / 2]


def test_a_trend_carries_on_and_a_stated_one_is_a_share_of_the_normal():
    history = monthly([[100 - year] * 12 for year in range(20)])
    year = pd.period_range("2030-01", "2030-12", freq="M")
    assert fitted_trend(history) == pytest.approx(-1 / 90.5)
    assert normal_weather(history, year, trend=True).mean() == pytest.approx(71)
    assert normal_weather(history, year, trend=0.005).mean() == pytest.approx(90.5 * (1 + 0.005 * 19.5))
    with pytest.raises(SaebookError, match="a trend needs 10"):
        normal_weather(history[:60], year, trend=True)


def test_a_percentile_is_of_annual_totals():
    history = monthly([[year] * 12 for year in range(1, 12)])
    assert normal_weather(history, history.index[:12], percentile=90).sum() == pytest.approx(120)


def test_rank_and_average_keeps_the_extreme_that_monthly_means_lose():
    extremes = monthly([[0] * 6 + [12, 6] + [0] * 4, [0] * 6 + [8, 10] + [0] * 4])
    assert rank_and_average(extremes).tolist() == [0] * 6 + [11, 7] + [0] * 4
    assert rank_and_average(extremes, percentile=90)[7] == pytest.approx(11.8)
