from dataclasses import replace

import numpy as np
import pandas as pd

from saebook._forecast.auto.choice import choose
from saebook._forecast.estimation.statistics import mape_percent
from saebook._forecast.model import run_model
from saebook._forecast.terms.spec import ModelSpec
from tests.forecast.simulated import INDICES, hiding, utility, x_variables

TRUE_ECONOMY = ModelSpec(elasticities={"output": 1})


def test_it_finds_a_late_bill_a_shift_and_the_billing_lag():
    table = utility(noise=8, weights=(0.5, 0.5))
    table.loc["2016-03", "sales"] -= 300
    table.loc["2021-06":, "sales"] += 200
    choice = choose(TRUE_ECONOMY, hiding(table), INDICES)
    assert choice.spec.terms == ['during("2016-03")', 'since("2021-06")']
    assert choice.spec.degree_day_weights == [0.5, 0.5]
    assert choice.spec.elasticities == {"output": 1}
    predicted = run_model(choice.spec, hiding(table), INDICES).predicted
    assert mape_percent(table["sales"].to_numpy()[-24:], predicted.to_numpy()[-24:]) < 1


def test_back_tests_find_the_driver_and_the_fit_finds_the_base():
    table = utility(noise=2)
    table = table.assign(hdd50=np.maximum(table["hdd"] - 450, 0), hdd65=table["hdd"]).drop(columns="hdd")
    choice = choose(ModelSpec(hdd="hdd65"), table, INDICES)
    assert set(choice.spec.elasticities) == {"output", "price"}
    assert choose(TRUE_ECONOMY, table.rename(columns={"hdd50": "hdd"}), INDICES).spec.hdd == "hdd65"


def test_signs_stay_plausible():
    table = utility()
    table["sales"] -= 1.6 * x_variables(table)["XHeat"]
    choice = choose(ModelSpec(), table, INDICES)
    coefficients = run_model(choice.spec, table, INDICES).coefficients["coefficient"]
    assert "XHeat" not in coefficients
    assert (coefficients[["XCool", "XOther"]] > 0).all()
    assert "XHeat is left out" in choice.reasons["components"]


def test_two_years_of_history_are_enough():
    table = utility(72).loc["2014":]
    choice = choose(ModelSpec(), hiding(table), INDICES)
    predicted = run_model(choice.spec, hiding(table), INDICES).predicted
    assert "too short" in choice.method
    assert mape_percent(table["sales"].to_numpy()[-24:], predicted.to_numpy()[-24:]) < 4


def test_a_users_own_seasons_and_a_model_of_differences():
    table = utility(72)
    stated = ModelSpec(kind="regression", dependent="diff(customers)", terms=["summer"])
    choice = choose(stated, table, INDICES)
    assert choice.spec.terms[0] == "summer"
    assert not choice.spec.month_binaries
    assert isinstance(run_model(choice.spec, table, INDICES).table, pd.DataFrame)


def error_ahead(table, choice, indices=INDICES):
    predicted = run_model(choice.spec, hiding(table), indices).predicted
    return mape_percent(table["sales"].to_numpy()[-24:], predicted.to_numpy()[-24:])


def test_the_unit_of_sales_changes_nothing():
    table = hiding(utility(96))
    table.loc["2014-03", "sales"] *= 0.7
    specs = [choose(ModelSpec(), table.assign(sales=table["sales"] * unit), INDICES).spec for unit in (1e-6, 1, 1e6)]
    assert specs[0] == specs[1] == specs[2]


def test_without_a_driver_it_follows_the_workbooks_floor_space():
    table = utility(96)[["sales", "hdd", "cdd"]]
    assert choose(ModelSpec(), hiding(table), INDICES).spec.elasticities == {"floor_space": 1}


def test_a_partial_last_bill_is_flagged_and_spares_the_forecast_and_its_interval():
    table = utility()
    clean = run_model(choose(TRUE_ECONOMY, hiding(table), INDICES).spec, hiding(table), INDICES).table
    table.loc["2021-12", "sales"] *= 0.3
    choice = choose(TRUE_ECONOMY, hiding(table), INDICES)
    assert "took 2021-12, near the end of the history, for a one-off" in choice.cautions[0]
    assert error_ahead(table, choice) < 1
    result = run_model(choice.spec, hiding(table), INDICES).table
    assert (result["upper"] - result["lower"]).mean() < 1.5 * (clean["upper"] - clean["lower"]).mean()


def test_after_a_merger_the_fit_starts_afresh():
    table = utility()
    table.loc["2018-05":, "sales"] *= 2
    choice = choose(TRUE_ECONOMY, hiding(table), INDICES)
    assert choice.spec.start == "2018-05"
    assert error_ahead(table, choice) < 1


def test_a_gas_utility_that_gains_heating_customers():
    table, gas = utility(), replace(INDICES, fuel="gas")
    x = x_variables(table)
    heating = np.where(table.index < pd.Period("2019-10", "M"), 10, 13) * x["XHeat"]
    table["sales"] = (heating + 0.3 * x["XOther"]) * np.random.default_rng(0).normal(1, 0.01, 144)
    choice = choose(TRUE_ECONOMY, hiding(table), gas)
    assert choice.spec.components == ["heat", "other"]
    assert choice.spec.terms == ['since("2019-10") * XHeat']
    assert error_ahead(table, choice, gas) < 1.5


def test_a_short_noisy_history_gets_no_month_binaries():
    table = utility(76, noise=60).iloc[24:]
    assert not choose(TRUE_ECONOMY, hiding(table), INDICES).spec.month_binaries


def test_zeros_at_the_start_are_skipped():
    table = utility(84).iloc[24:].copy()
    table.loc[:"2014-06", "sales"] = 0
    assert choose(TRUE_ECONOMY, hiding(table), INDICES).spec.start == "2014-07"


def test_a_wild_month_in_two_years_of_history():
    table = utility(72).loc["2014":].copy()
    table.loc["2015-05", "sales"] *= 10
    choice = choose(TRUE_ECONOMY, hiding(table), INDICES)
    assert choice.spec.terms == ['during("2015-05")']
    assert error_ahead(table, choice) < 2
