"""The anchored model, its intervals, and the warnings about a long forecast, on made-up sales with a known truth."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from saebook._forecast.inputs.monthly.reading import MonthlyTable
from saebook._forecast.inputs.project import Project
from saebook._forecast.review.summaries import annual_table
from saebook._forecast.study import run_study
from saebook._forecast.terms.indices import HOMES, OWN_DATA_CENTERS
from saebook._forecast.terms.spec import ModelSpec
from tests.forecast.simulated import INDICES, TRUE, utility, x_variables

LONG_RUN = ("growth departs", "the workbook and", "the forecast depends", "the forecast runs")


def study(table, indices=INDICES, *, bare=False, **settings):
    return run_study(Project(data="", **{"through": 2050} | settings), MonthlyTable(table, "t.csv"), indices, bare=bare)


def total(found, year=2050):
    return annual_table(found.model).loc[year, "total"]


def caution(found, start):
    (text,) = [text for text in found.cautions if text.startswith(start)]
    return text


def change_in(text, pattern):
    """The percentage after `pattern`, as a signed fraction."""
    size, direction = re.search(rf"{pattern} ([\d.,]+)% (higher|lower)", text).groups()
    return float(size.replace(",", "")) / (100 if direction == "higher" else -100)


def drifting(rate):
    """Sales that grow by `rate` a year more than the workbook and the drivers explain."""
    table = utility()
    return table.assign(sales=table["sales"] * (1 + rate) ** (np.arange(len(table)) / 12))


def test_the_anchored_kind_is_the_methods_model():
    spec = study(utility(), model=ModelSpec(kind="Anchored")).model.spec
    assert (spec.constant, spec.month_binaries, spec.ar, spec.level_months, spec.level_form) == (
        False,
        True,
        0,
        12,
        "share",
    )
    assert spec.elasticities == {"employment": 0.5, "output": 0.3, "price": -0.1}
    with pytest.raises(ValidationError, match="an anchored model has no constant"):
        ModelSpec(kind="anchored", constant=True)


@pytest.mark.parametrize(
    ("columns", "sector", "driver"),
    [
        (["output"], "commercial", {"output": 0.5}),
        ([], "commercial", {"floor_space": 1}),
        (["customers"], "residential", {}),
        ([], "residential", {HOMES: 1}),
    ],
)
def test_it_grows_by_the_best_driver_at_hand(columns, sector, driver):
    indices = replace(INDICES, sector=sector, annual=INDICES.annual.assign(**{HOMES: 500.0}))
    table = utility()[["sales", "hdd", "cdd", *columns]]
    assert study(table, indices, model=ModelSpec(kind="anchored")).model.spec.elasticities == driver


@pytest.mark.parametrize("rate", [-0.03, 0.05])
def test_whatever_the_history_did_the_workbook_and_drivers_set_anchored_growth(rate):
    found = study(drifting(rate), auto=True, growth={"output": 0.02, "employment": 0.01})
    by_hand = 0.992 * 1.02**0.3 * 1.01**0.5  # OtherIndex and the drivers. Heating and cooling fall about as fast.
    assert found.model.spec.kind == "anchored"
    assert (total(found) / total(found, 2030)) ** (1 / 20) == pytest.approx(by_hand, abs=0.001)


def test_balanced_binaries_add_up_to_nothing_in_a_year():
    parts = study(drifting(0.05), model=ModelSpec().anchored()).model.contributions.loc["2030"].filter(like=" - jan")
    assert parts.abs().to_numpy().max() > 1
    assert parts.to_numpy().sum() == pytest.approx(0, abs=1e-9)


def test_auto_anchors_only_past_three_years():
    kinds = [study(utility(), auto=True, through=year).model.spec.kind for year in (2026, 2027)]
    assert kinds == ["sae", "anchored"]


def test_a_shift_grows_with_the_rest_in_an_anchored_model():
    table = utility()
    table.loc["2021-06":, "sales"] *= 1.25
    terms = study(table, auto=True, model=ModelSpec(elasticities={"output": 1})).model.spec.terms
    assert 'since("2021-06") * XOther' in terms


def test_a_sound_textbook_model_is_kept_and_gets_no_warning():
    found = study(utility(), bare=True)
    assert (found.model.spec.kind, found.cautions) == ("sae", [])
    anchored = total(study(utility(), model=ModelSpec().anchored()))
    assert change_in(found.model_note, "would make 2050") == pytest.approx(anchored / total(found) - 1, abs=0.005)


@pytest.mark.parametrize(("rate", "through"), [(-0.03, 2050), (0.04, 2050), (-0.03, 2025)])
def test_an_unsound_one_gives_way_on_a_bare_table_and_never_in_a_project(rate, through):
    bare, stated = (study(drifting(rate), bare=bare, through=through) for bare in (True, False))
    assert (bare.model.spec.kind, stated.model.spec.kind) == ("anchored", "sae")
    assert f"XOther's elasticity is {stated.model.coefficients.loc['XOther', 'elasticity']:.2f}" in bare.model_note
    expected = total(stated, through) / total(bare, through) - 1
    assert change_in(bare.model_note, "would be") == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(("constant", "scale", "size"), [(1200, 0.2, "little"), (-1200, 2, "too much")])
def test_a_workbook_with_too_little_or_too_much_effect(constant, scale, size):
    table = utility(noise=1)
    table["sales"] = constant + scale * table["sales"]
    found = study(table)
    text = caution(found, "the workbook and")
    assert f"have {size} effect" in text
    assert f"by {1 - constant / table['sales'].mean():+.1f}" in re.sub(
        r"\d\.\d\d", lambda own: f"{float(own[0]):.1f}", text
    )
    advised = study(table, auto=True, model=found.model.spec)
    assert not any(each.startswith("the workbook and") for each in advised.cautions)
    assert change_in(text, "2050 is") == pytest.approx(total(advised) / total(found) - 1, abs=0.03)


def test_growth_unlike_the_historys_is_sized():
    found = study(drifting(-0.03), auto=True)
    normal = annual_table(found.model)["normalized"]
    past = (normal[2023] / normal[2013]) ** 0.1
    text = caution(found, "growth departs")
    assert f"against {past - 1:+.1%} at normal weather since 2013" in text
    assert change_in(text, "would be") == pytest.approx(normal[2023] * past**27 / total(found) - 1, abs=0.005)


def test_a_long_forecast_on_a_short_history():
    table = utility().loc["2021-07":]
    found = study(table, bare=True)
    text = caution(found, "the forecast runs 27 years on only 30 months")
    assert found.model.spec.kind == "anchored"
    assert "its mean rate over its last 1 year." in " ".join(found.assumptions)
    shorter = study(table, bare=True, through=int(re.search(r"--through (\d+)", text)[1]))
    assert not any(each.startswith("the forecast runs") for each in shorter.cautions)


def test_a_forecast_that_depends_on_its_start_year():
    table = utility()
    table.loc[:"2014", "sales"] *= 0.85
    found, later = study(table), study(table, model=ModelSpec(start="2015-01"))
    text = caution(found, "the forecast depends on where the fit starts: from 2015-01")
    assert change_in(text, "2050 is") == pytest.approx(total(later) / total(found) - 1, abs=0.005)
    assert "Use --auto" in text
    assert not any(each.startswith(LONG_RUN[2]) for each in study(table, auto=True).cautions)


@pytest.mark.parametrize("through", [2025, 2050])
def test_a_slip_in_a_rate(through):
    table = utility()
    past = (table.loc["2023", "output"].mean() / table.loc["2013", "output"].mean()) ** 0.1
    text = caution(study(table, growth={"output": 0.15}, through=through), '"output" grows +15.0%')
    assert "1.5% is written 0.015" in text
    assert change_in(text, "would be") == pytest.approx((past / 1.15) ** (through - 2023) - 1, abs=0.01)
    assert not any("output" in each for each in study(table, growth={"output": 0.015}, through=through).cautions)


def test_a_slip_in_the_tables_own_forecast():
    table = utility(204)
    table.loc["2024":, "sales"] = np.nan
    table.loc["2024":, "output"] *= 1.1 ** (np.arange(60) / 12)
    assert caution(study(table, through=None), '"output" grows')


@pytest.mark.parametrize(
    "model",
    [ModelSpec(), ModelSpec(kind="anchored"), ModelSpec(ar=1, level_months=6), ModelSpec(dependent="log(sales)")],
    ids=["textbook", "anchored", "errors", "logs"],
)
@pytest.mark.parametrize("rate", [-0.03, 0.04])
def test_intervals_never_narrow(model, rate):
    found = study(utility(noise=30), model=model, growth={"output": rate}).model
    months, years = found.table.loc["2024":], annual_table(found).loc[2024:]
    for table, level, step in ((months, "predicted", 12), (years, "total", 1)):
        width = table["upper"] - table["lower"]
        assert (table["lower"] > 0).all()
        for measure in (width, width / table[level]):
            assert (measure / measure.shift(step)).min() > 1 - 1e-9


def test_a_years_interval_is_that_of_twelve_independent_errors():
    widths = []
    for seed in range(5):
        table = utility(156, noise=50, seed=seed)
        table.loc["2024":, "sales"] = np.nan
        year = annual_table(study(table, through=None).model).loc[2024]
        widths.append(year["upper"] - year["lower"])
    by_hand = 2 * 1.812 * 50 * 12**0.5  # Student's t with 10 degrees of freedom
    assert min(widths) == pytest.approx(by_hand, rel=0.25)


def test_a_utilitys_own_data_centers_are_not_scaled_by_the_economy():
    own = pd.Series(np.where(INDICES.annual.index >= 2030, 5000.0, 0.0), INDICES.annual.index)
    annual = INDICES.annual.assign(OtherIndex=INDICES.annual["OtherIndex"] + own, **{OWN_DATA_CENTERS: own})
    table = utility(noise=0)
    table["sales"] = x_variables(table) @ pd.Series(TRUE)
    model = ModelSpec(kind="anchored", elasticities={"output": 1, "price": -0.18})
    with_them, without = (study(table, each, model=model) for each in (replace(INDICES, annual=annual), INDICES))
    assert total(with_them) - total(without) == pytest.approx(TRUE["XOther"] * 5000 * 365 / 12 / 30.44)


def test_a_model_without_xother_is_told_to_put_it_back_and_is_not_anchored_without_it():
    stated = ModelSpec(components=["heat", "cool"])
    assert 'Delete the model\'s "components" and use --auto' in caution(
        study(utility(), model=stated), "the workbook and"
    )
    assert study(utility(), model=stated, auto=True).model.spec.constant


def test_a_flat_economy_is_no_slip():
    table = utility()
    table["output"] *= 1.02 ** (np.arange(len(table)) / 12)
    assert not any('"output"' in each for each in study(table, growth={"output": 0.0}).cautions)
