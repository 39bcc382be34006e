from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from saebook import SaebookError
from saebook._forecast.inputs.future import Normals, complete
from saebook._forecast.model import run_model
from saebook._forecast.review.diagnostics import cautions
from saebook._forecast.review.holdout import hold_out
from saebook._forecast.review.summaries import annual_table, elasticities
from saebook._forecast.terms.expression import parse
from saebook._forecast.terms.spec import ModelSpec
from tests.forecast.simulated import INDICES, TRUE, drivers, hiding, utility, x_variables


def run(table, indices=INDICES, **settings):
    return run_model(ModelSpec(**settings), table, indices)


def variable(model, name):
    return pd.Series(model.design.scope.values(parse(name)), index=model.design.months)


def test_x_variables_follow_the_equations():
    table = utility()
    model = run(table)
    for name, expected in x_variables(table).items():
        np.testing.assert_allclose(variable(model, name), expected)


def test_use_variables_sum_to_about_one_in_the_base_year():
    model = run(utility())
    for name in ("HeatUse", "CoolUse", "OtherUse"):
        assert variable(model, name).loc["2015"].sum() == pytest.approx(1, abs=0.03)


def test_known_coefficients_are_recovered_and_the_forecast_is_the_truth():
    table = utility(noise=0)
    model = run(hiding(table))
    assert model.coefficients["coefficient"].to_dict() == pytest.approx({"constant": 0, **TRUE}, abs=1e-8)
    np.testing.assert_allclose(model.table["predicted"], table["sales"])
    np.testing.assert_allclose(model.table["heat"], 0.8 * x_variables(table)["XHeat"], atol=1e-8)
    np.testing.assert_allclose(model.contributions.sum(axis="columns"), table["sales"])
    assert elasticities(model)[["output", "price"]].tolist() == pytest.approx([1, -0.18], abs=1e-4)


def test_the_base_year_does_not_move_the_forecast():
    table = hiding(utility())
    late = run(table, replace(INDICES, base_year=2005))
    assert late.spec.base_year == 2012
    np.testing.assert_allclose(late.predicted, run(table).predicted)


def test_settings_that_the_filings_use():
    table = utility().assign(days=30.0)
    model = run(
        table,
        degree_day_weights=[1],
        billing_days=["cool", "other"],
        average_days=30.5,
        elasticities={"employment": 0.8, "output": 0.2, "price": {"cool": -0.15}},
    )
    ratio = table / table.loc["2015"].mean()
    economy = ratio["employment"] ** 0.8 * ratio["output"] ** 0.2
    np.testing.assert_allclose(variable(model, "HeatUse"), ratio["hdd"] / 12 * economy)
    cool_use = ratio["cdd"] / 12 * 30 / 30.5 * economy * ratio["price"] ** -0.15
    np.testing.assert_allclose(variable(model, "CoolUse"), cool_use)


def test_stating_the_price_elasticity_keeps_the_default_driver():
    assert run(utility(), elasticities={"Price": -0.1}).spec.elasticities == {"output": 1, "Price": -0.1}


def test_residential_variables():
    table = utility().assign(income=lambda own: own["output"], household_size=np.linspace(2.5, 2.3, 144))
    multipliers = [3] * 6 + [1] * 6
    model = run(
        table,
        replace(INDICES, sector="residential"),
        monthly_multipliers={"Lighting": multipliers},
        long_run_elasticities={"price": -0.05},
    )
    table = table.assign(long_run=table["price"].rolling(120, min_periods=1).mean())
    ratio, annual = table / table.loc["2015"].mean(), INDICES.annual.loc[table.index.year].set_axis(table.index)
    index = annual["OtherIndex"] + annual["LightingIndex"] * np.where(table.index.month <= 6, 0.5, -0.5)
    use = ratio["household_size"] ** 0.46 * ratio["income"] ** 0.1 * ratio["price"] ** -0.1 * ratio["long_run"] ** -0.05
    np.testing.assert_allclose(variable(model, "XOther"), index * use * table.index.days_in_month / 30.44 / 12)
    np.testing.assert_allclose(model.fit.y, table["sales"] / table["customers"])


def test_structural_model_with_floor_space_fitted_to_employment():
    table = hiding(utility())
    floor = INDICES.annual["FloorSpace"][table.index.year].to_numpy()
    other = INDICES.annual["OtherEI"][table.index.year].to_numpy() * table.index.days_in_month / 30.44 / 12
    np.testing.assert_allclose(variable(run(table, kind="ComStruct"), "XOther"), other * floor)
    line = np.polyfit(table["employment"][:120], floor[:120], 1)
    fitted = run(table, kind="structural", floor_space_driver="employment")
    np.testing.assert_allclose(variable(fitted, "XOther"), other * np.polyval(line, table["employment"]))


def test_the_forecast_of_arma_errors_agrees_with_statsmodels():
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    table = utility(noise=0)
    table["sales"] += lfilter([1, 0.3], [1, -0.7], np.random.default_rng(2).normal(0, 10, 144))
    model = run(hiding(table), ar=1, ma=1, sar=1)
    ar, sar, ma = model.fit.arma.parameters
    peer = SARIMAX(model.fit.errors, order=(1, 0, 1), seasonal_order=(1, 0, 0, 12)).filter([ar, ma, sar, 1.0])
    np.testing.assert_allclose(model.contributions["errors and level"][120:], peer.forecast(24), atol=1e-6)


@pytest.mark.parametrize("form", ["amount", "share"])
def test_level_correction(form):
    table = hiding(utility())
    table.loc["2021", "sales"] *= 1.1
    plain, year = run(table).predicted, slice("2021-01", "2021-12")
    actual, fitted = table["sales"][year], plain[year]
    expected = plain + (actual - fitted).mean() if form == "amount" else plain * actual.sum() / fitted.sum()
    np.testing.assert_allclose(run(table, level_months=12, level_form=form).predicted[120:], expected[120:])


@pytest.mark.parametrize(
    ("dependent", "terms", "series"),
    [
        ("log(1000 * sales / customers)", ["trend"], lambda t, n: np.exp(n / 100) * t["customers"]),
        ("diff(sales)", ["hdd"], lambda t, n: np.cumsum(5 + t["hdd"] / 100)),
        ("diff(log(sales), 12)", [], lambda t, n: 1.02 ** (n // 12) * (n % 12 + 1)),
        ("sales", ["lag(sales)", "cdd"], lambda t, n: lfilter([1], [1, -0.6], 10 + t["cdd"])),
    ],
)
def test_transformed_and_lagged_targets_are_worked_back(dependent, terms, series):
    table = drivers()
    table["sales"] = series(table, np.arange(144))
    model = run(hiding(table), kind="regression", dependent=dependent, terms=terms)
    np.testing.assert_allclose(model.predicted[-24:], table["sales"][-24:])


def test_history_is_normalised_to_the_weather_of_its_years():
    table = utility(noise=0)
    frame = complete(table, ModelSpec(), table.index[-1], through=2025).frame
    normal = table.assign(**table[["hdd", "cdd"]].groupby(table.index.month).transform("mean"))
    rescale = normal.loc["2015"].sum() / table.loc["2015"].sum()  # the base year keeps its actual degree days
    expected = x_variables(normal) * [rescale["hdd"], rescale["cdd"], 1] @ pd.Series(TRUE)
    model = run(frame)
    np.testing.assert_allclose(model.table["normalized"][:144], expected)
    annual = annual_table(model)
    assert annual.loc[2023, "growth"] == pytest.approx(table["sales"]["2023"].sum() / table["sales"]["2022"].sum() - 1)
    assert annual["forecast_months"].loc[2023:].tolist() == [0, 12, 12]


def test_extension_rules_are_applied_and_stated():
    table = utility().assign(output=100 * 1.02 ** (np.arange(144) / 12), days=np.resize([29.0, 32.0], 144))
    done = complete(
        table, ModelSpec(), table.index[-1], through=2025, growth={"Employment": 0.01}, normals=Normals(years=5)
    )
    last, later = table.loc["2023-07"], done.frame.loc["2025-07"]
    assert (later / last)[["output", "employment", "price", "days"]].tolist() == pytest.approx([1.02**2, 1.01**2, 1, 1])
    assert later["cdd"] == pytest.approx(table["cdd"][-6::-12][:5].mean())
    assert "output grows 2.00% a year" in done.assumptions["output"]
    assert done.filled["output"].sum() == 24


def test_intervals_cover_a_true_model_about_as_often_as_they_say():
    inside = []
    for seed in range(20):
        table = utility(96, seed=seed)
        result = run(hiding(table)).table[-24:]
        inside += table["sales"][-24:].between(result["lower"], result["upper"]).tolist()
    assert 0.88 < np.mean(inside) < 0.97


def test_intervals_widen_for_drift_and_for_unknown_weather():
    def width(table):
        result = run(complete(table, ModelSpec(), table.index[119]).frame).table
        return (result["upper"] - result["lower"])[-12:].mean()

    table = hiding(utility())
    walk = np.cumsum(np.random.default_rng(0).normal(0, 10, 144))
    no_weather = table.assign(**table[["hdd", "cdd"]].where(table["sales"].notna()))
    assert width(table.assign(sales=table["sales"] + walk)) > 2 * width(table)
    assert width(no_weather) > 2 * width(table)


def test_a_holdout_never_sees_its_months():
    table = utility()
    changed = table.assign(sales=np.where(np.arange(144) < 126, table["sales"], 5.0))
    tests = [hold_out(run(own, ar=1, terms=['during("2023-03")']), own, 18).table for own in (table, changed)]
    pd.testing.assert_frame_equal(tests[0].drop(columns="actual"), tests[1].drop(columns="actual"))
    assert tests[0]["last_year"].tolist() == [*table["sales"][114:126], *table["sales"][114:120]]


def test_cautions():
    table = utility()
    assert cautions(run(table)) == []
    table["sales"] -= 1.6 * x_variables(table)["XHeat"]
    table.loc["2016-05", "sales"] += 300
    text = " ".join(
        cautions(run(table.assign(twin=table["output"] + np.resize([0, 0.1], 144)), terms=["output", "twin"]))
    )
    assert "wrong sign: XHeat" in text
    assert "collinearity among output, twin" in text
    assert "outliers in 2016-05:" in text


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"terms": ["outptu"]}, 'Did you mean "output"'),
        ({"terms": ["log(cdd)"]}, r"log\(cdd\) cannot be computed in 2012-01"),
        ({"terms": ['during("2030-01")']}, "has no effect"),
        ({"terms": ["sales * 2"]}, "that it is to explain"),
        ({"terms": ["feb"], "month_binaries": True}, "feb twice"),
        ({"variables": {"a": "b", "b": "a"}}, "before that is defined"),
        ({"variables": {"summer": "1"}}, "is taken"),
        ({"dependent": "sqrt(sales)"}, "cannot work back"),
        ({"monthly_multipliers": {"Pool": [1] * 12}}, "needs PoolIndex, which book.xlsx lacks"),
        ({"base_year": 2005}, "needs 12 months"),
    ],
)
def test_bad_models_are_refused(settings, message):
    with pytest.raises(SaebookError, match=message):
        run(hiding(utility()), **settings)
