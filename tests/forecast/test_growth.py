"""The parts of growth, against hand arithmetic on made-up sales that follow an exact model."""

import numpy as np
import pandas as pd
import pytest

import saebook
from saebook._forecast.inputs.future import complete
from saebook._forecast.model import run_model
from saebook._forecast.review.growth import split_growth
from saebook._forecast.terms.indices import indices_of
from saebook._forecast.terms.spec import ModelSpec
from saebook._xlsx.read import read_workbook
from tests.forecast.simulated import INDICES, TRUE, drivers, utility, x_variables


def split(table, spec, indices=INDICES, **growth):
    frame = complete(table, spec, table["sales"].last_valid_index(), through=2030, growth=growth).frame
    return split_growth(run_model(spec, frame, indices)), frame


def test_each_input_of_a_regression_gets_its_own_effect():
    table = drivers(96)
    table["sales"] = (
        500 + 2 * table["hdd"] + 3 * table["employment"] - 10 * table["price"] + 7 * (table.index.year - 2000)
    )
    spec = ModelSpec(kind="regression", terms=["hdd", "employment", "price", "year"])
    found, frame = split(table, spec, employment=0.02, price=0.01)
    change = frame.loc["2030"].sum() - frame.loc["2019"].sum()
    expected = {"economy": 3 * change["employment"], "price": -10 * change["price"], "weather": 2 * change["hdd"]}
    expected |= {"other_terms": 7 * 11 * 12, "customers": 0, "data_centers": 0}
    assert found.parts.loc[2030].to_dict() == pytest.approx(expected, abs=1e-6)
    assert (found.base_year, found.base) == (2019, pytest.approx(table.loc["2019", "sales"].sum()))


def test_two_inputs_that_multiply_share_their_joint_effect():
    table = drivers(96).assign(customers=100.0)
    table["sales"] = table["customers"] * 0.5 * table["output"]
    spec = ModelSpec(kind="regression", dependent="sales / customers", terms=["output"])
    found, _ = split(table, spec, customers=0.01, output=0.02)
    homes, use = 1.01**11 - 1, 1.02**11 - 1
    shares = found.parts.loc[2030, ["customers", "economy", "other_terms"]] / found.base
    assert shares.tolist() == pytest.approx([homes * (1 + use / 2), use * (1 + homes / 2), 0], abs=1e-9)


def test_each_end_use_gets_its_trend():
    table = utility(96, noise=0).assign(output=100.0, price=12.0)
    table["sales"] = x_variables(table, (1, 0)) @ pd.Series(TRUE)
    found, frame = split(table, ModelSpec(degree_day_weights=[1]), output=0.0)
    change = INDICES.annual.loc[2030] - INDICES.annual.loc[2019]
    days, weather = 365 / 12 / 30.44, frame.loc["2030", "hdd"].sum() / table.loc["2015", "hdd"].sum()
    parts = found.parts.loc[2030]
    assert parts["trend_Lighting"] == pytest.approx(TRUE["XOther"] * change["LightingIndex"] * days)
    assert parts["trend_Other"] == pytest.approx(
        TRUE["XOther"] * (change["OtherIndex"] - change["LightingIndex"]) * days
    )
    assert parts["trend_Heat"] == pytest.approx(TRUE["XHeat"] * change["HeatIndex"] * weather)
    assert parts[["economy", "price", "other_terms"]].tolist() == pytest.approx([0, 0, 0], abs=1e-6)


def test_a_lag_of_sales_passes_a_drivers_effect_on():
    table = drivers(96).assign(output=lambda own: own["output"].where(own.index.year < 2018, 100.0))
    sales = [600.0]
    for output in table["output"].iloc[1:]:
        sales.append(0.5 * sales[-1] + 3 * output)
    spec = ModelSpec(kind="regression", terms=["lag(sales)", "output"], constant=False)
    future = pd.DataFrame({"output": 110.0}, pd.period_range("2020-01", "2030-12", freq="M"))
    found, _ = split(pd.concat([table.assign(sales=sales)[["sales", "output"]], future]), spec)
    assert found.parts.loc[2030, "economy"] == pytest.approx(12 * 10 * 3 / (1 - 0.5))


def test_a_year_that_is_part_history_is_split_too():
    table = utility(100)
    found, frame = split(table, ModelSpec(ar=1, level_months=12, level_form="share"))
    predicted = run_model(ModelSpec(ar=1, level_months=12, level_form="share"), frame, INDICES).predicted
    expected = table.loc["2020", "sales"].sum() + predicted.loc["2020-05":"2020-12"].sum()
    assert found.base + found.parts.loc[2020].sum() == pytest.approx(expected)


def test_data_centers_are_what_calibrating_to_none_takes_out(built, tmp_path):
    saebook.calibrate(built(2026), data_centers="none", output=tmp_path / "none.xlsx")
    indices, none = (indices_of(read_workbook(path), path) for path in (built(2026), tmp_path / "none.xlsx"))
    left = indices.without_data_centers().annual.filter(regex="Index$")
    ratios = (left / none.annual[left.columns]).loc[2019:]
    assert ratios.to_numpy() == pytest.approx(np.full(ratios.shape, ratios.iloc[0, 0]))

    table = utility(144, noise=0)[["sales", "hdd", "cdd"]]
    spec = ModelSpec(kind="anchored", elasticities={"floor_space": 0}, month_binaries=False, components=["other"])
    found, without = (split(table, spec, each)[0] for each in (indices, none))
    index = saebook.open_book(built(2026))["AnnualIndices"]["Other"]
    share = 1 - left["OtherIndex"] / index
    expected = (share[2030] * index[2030] - share[2023] * index[2023]) / index[2023]
    assert found.parts.loc[2030, "data_centers"] / found.base == pytest.approx(expected)
    assert not without.parts["data_centers"].any()
