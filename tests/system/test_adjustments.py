import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

from saebook import SaebookError
from saebook._system.sales.adoption import Bass, bass_share, fit_bass

PROGRAM = '[[adjustment]]\nname = "dsm"\nkind = "efficiency"\nclass = "res"\nsavings = "saved"\n'


def test_only_the_fitted_share_of_new_savings_is_subtracted(study, table):
    table["saved"] = np.arange(len(table)) ** 1.5
    untouched = study().base.sales["res"]
    table["res_sales"] -= 0.301 * table["saved"]
    sales = study(PROGRAM).base.sales
    new = table.loc["2024-12", "saved"] - table.loc["2022-12", "saved"]
    assert sales.loc["2024-12", "dsm"] == pytest.approx(-0.301 * new)
    assert sales.loc["2024-12", ["res", "dsm"]].sum() == pytest.approx(
        untouched.iloc[-1] - 0.301 * table["saved"].iloc[-1]
    )
    assert not sales.loc[:"2022", "dsm"].any()


def test_savings_in_the_model_and_as_an_adjustment_are_refused(study, table):
    table["saved"] = np.arange(len(table))
    classes = '[[class]]\nname = "res"\nmodel = { kind = "regression", terms = ["hdd", "saved"] }'
    with pytest.raises(SaebookError, match="count twice"):
        study(PROGRAM + "share = 0.5", classes=classes)


def test_seasonal_savings_with_a_stated_share_are_warned_of(study, table):
    table["saved"] = np.arange(len(table))
    assert not any("savings fall" in caution for caution in study(PROGRAM + "share = 0.5").cautions)
    table["saved"] *= np.where(table["month"] == 7, 2, 1)
    assert any("savings fall in 2022-08" in caution for caution in study(PROGRAM + "share = 0.5").cautions)


def test_each_kind_by_hand(study, table):
    table["heat_pumps"] = (table["year"] - 2020).clip(lower=0) * (table["month"] == 1) * 100
    sales = study("""
    [[adjustment]]
    name = "solar"
    Kind = "PV"
    capacity_kw = "homes"
    load_factors = 0.15
    [[adjustment]]
    name = "cars"
    kind = "ev"
    vehicles = "homes"
    kwh_per_vehicle = 3600
    monthly_multipliers = [3, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0]
    [[adjustment]]
    name = "sites"
    kind = "loads"
    load = [
        { name = "Data center", start = "2023-12", mw = 40, load_factor = 0.9, ramp_months = 4, probability = 0.5 },
        { name = "Old mill", start = "2016-01", end = "2023-06", mw = 3 },
    ]
    [[adjustment]]
    name = "heating"
    kind = "modifier"
    mwh = "heat_pumps"
    """).base.sales
    expected = {"solar": -0.130 * 0.15 * 744, "cars": 130 * 0.3 * 3, "sites": (9 - 3) * 744, "heating": 200}
    assert sales.loc["2024-01", list(expected)].to_dict() == pytest.approx(expected)
    assert sales.loc["2024-02", "heating"] == 0
    assert sales["total"].tolist() == pytest.approx(sales[["res", "com", *expected]].sum(axis="columns").tolist())


def test_pv_from_a_divisions_workbook_is_scaled_to_the_class(study, table, built):
    path = built(2021)
    classes = f"[[class]]\nname = 'res'\nbook = '{path}'\nmodel = {{ kind = 'regression', terms = ['hdd'] }}"
    sales = study('[[adjustment]]\nname = "solar"\nkind = "pv"\nclass = "res"', classes=classes).base.sales
    tabs = pd.read_excel(path, ["PV", "AnnualIndices"], index_col="Year", engine="calamine")
    own_use, share = tabs["PV"]["OwnUse"], table.loc["2022", "res_sales"].sum() / tabs["AnnualIndices"]["Total"][2022]
    in_december = own_use[2022] + (own_use[2023] - own_use[2022]) * 5.5 / 12
    assert sales.loc["2024", "solar"].sum() == pytest.approx(-(own_use[2024] - in_december) * share, rel=0.05)


def test_a_payback_model_recovers_its_curve(study, table):
    table["cost"] = np.linspace(6, 2, len(table))
    payback = table["cost"] * 0.7 * 1000 / (0.2 * 1250)
    truth = 10_000 * (0.2 - 0.02 * payback + 0.0005 * payback**2)
    table["systems"] = truth[:"2022"]
    result = study("""
    [[adoption]]
    kind = "payback"
    adopters = "systems"
    market = 10000
    cost_per_watt = "cost"
    tax_credit = 0.3
    value_per_kwh = 0.2
    kwh_per_kw = 1250
    [[adjustment]]
    name = "solar"
    kind = "pv"
    capacity_kw = "systems * 4"
    load_factors = 0.14
    """)
    assert result.base.lines[0].added.iloc[-1] == pytest.approx(4 * (truth.iloc[-1] - truth["2022-12"]))
    assert any("fitted on paybacks of 7.9 to 16.8" in caution for caution in result.cautions)


def test_bass_solves_its_equation_and_is_recovered():
    years = np.arange(120) / 12
    log_price = -0.02 * years**2

    def slope(time, share):
        return (0.01 + 0.4 * share) * (1 - share) * (1 + 2 * 0.04 * time)

    solved = solve_ivp(slope, (0, 10), [0.02], t_eval=years, rtol=1e-10, atol=1e-12).y[0]
    assert bass_share(Bass(0.01, 0.4, 2), 0.02, years, log_price) == pytest.approx(solved)
    months = pd.period_range("2010-01", periods=120, freq="M")
    assert fit_bass(pd.Series(solved, months), pd.Series(log_price, months)) == pytest.approx((0.01, 0.4, 2), rel=1e-3)
