import numpy as np
import pandas as pd
import pytest

from saebook import SaebookError
from saebook._system.inputs.data_files import Part, joined, monthly_from_annual


def test_customers_drive_use_and_one_class_drives_another(study, table):
    sales = study().base.sales
    normal_hdd = table["hdd"][table["month"] == 1].mean()
    expected = 2 * table.loc["2024-01", "homes"] * (5 + 0.002 * normal_hdd)
    assert sales.loc["2024-01", ["res", "com"]].tolist() == pytest.approx([expected, 7000 + expected / 2])
    assert sales.loc[:"2022", "res"].tolist() == pytest.approx(table.loc[:"2022", "res_sales"].tolist())


def test_customer_additions_and_a_class_without_a_model(study, table):
    table["ind_sales"] = table["month"].where(table["year"] < 2023) * 100.0
    table.loc["2023-01", "ind_sales"] = 77
    classes = """
    [[class]]
    name = "res"
    customers = { dependent = "diff(customers)" }
    model = { kind = "regression", dependent = "sales / customers", terms = ["hdd"] }
    [[class]]
    name = "ind"
    """
    run = study(classes=classes).base
    assert run.classes[0].table.loc["2024-12", "customers"] == pytest.approx(2 * (1000 + 10 * 119))
    assert run.sales.loc["2024-01":"2024-03", "ind"].tolist() == [77, 200, 300]


def test_a_driver_model_forecasts_the_floor_space_of_a_use_per_square_foot(study, table):
    table["floor_space"] = (50 + 3 * table["homes"]).where(table["year"] < 2023)
    table["com_sales"] = 1.5 * table["floor_space"]
    classes = '[[class]]\nname = "com"\nmodel = { kind = "regression", dependent = "sales / floor_space" }'
    sales = study('[[driver]]\ndependent = "floor_space"\nterms = ["homes"]', classes=classes).base.sales
    assert sales.loc["2024-12", "com"] == pytest.approx(1.5 * (50 + 3 * 2190))


def test_sces_weather_and_billing_day_adjustment(study, table):
    table["days"] = 30 + np.random.default_rng(2).normal(0, 1, len(table))
    table["res_sales"] += table["res_customers"] * 0.1 * table["days"]
    classes = """
    [[class]]
    name = "res"
    customers = { terms = ["homes"] }
    model = { kind = "regression", dependent = "sales / customers", terms = ["hdd", "days"] }
    """
    month, normal = table.loc["2020-02"], table[table["month"] == 2].mean()
    weather = (0.002 * (month["hdd"] - normal["hdd"]) + 0.1 * (month["days"] - normal["days"])) * month["res_customers"]
    assert study(classes=classes).base.sales.loc["2020-02", "normalized"] == pytest.approx(month["res_sales"] - weather)


def test_rate_classes_departing_load_and_losses(study, table):
    table["a_sales"], table["b_sales"] = table["month"], 12 - table["month"]
    table["energy"] = (table["res_sales"] + table["com_sales"]) * (1 + table["month"] / 100)
    run = study("""
    [[allocation]]
    class = "res"
    sales = { A = "a_sales", B = "b_sales" }
    customers = { A = 0.9, B = 0.1 }
    [[departing]]
    name = "choice"
    class = "com"
    share = 0.25
    start = "2024-01"
    """).base
    march, rates = run.sales.loc["2024-03"], run.rate_classes.loc["2024-03"]
    assert rates["sales"].tolist() == pytest.approx([march["res"] / 4, march["res"] * 3 / 4])
    assert rates["customers"].tolist() == pytest.approx([0.9 * 4200, 0.1 * 4200])
    assert march["bundled"] == pytest.approx(march["res"] + 0.75 * march["com"])
    assert run.sales.loc["2023-12", "choice"] == 0
    assert run.energy_peak.loc["2024-03", "energy"] == pytest.approx(1.03 * march["total"])


def test_scenarios_override_growth_weather_data_and_named_tables(study, table, tmp_path):
    (tmp_path / "boom.csv").write_text("year,month,homes\n2024,12,5000\n")
    runs = study("""
    [[adjustment]]
    name = "cars"
    kind = "ev"
    vehicles = "homes"
    kwh_per_vehicle = 3000
    [[scenario]]
    name = "High"
    extra_growth.homes = 0.01
    [[scenario]]
    name = "Cold"
    weather.percentile = 90
    adjustment.Cars.scale = 2
    [[scenario]]
    name = "Boom"
    data = "boom.csv"
    """).runs
    base = runs["Base"].sales
    growth = [sales.loc["2024-12", "res"] / sales.loc["2023-12", "res"] for sales in (base, runs["High"].sales)]
    assert growth[1] - growth[0] == pytest.approx(0.01, rel=0.005)
    assert runs["Boom"].sales.loc["2024-12", "res"] == pytest.approx(base.loc["2024-12", "res"] * 5000 / 2190)
    assert runs["Cold"].sales["cars"].tolist() == pytest.approx((2 * base["cars"]).tolist())
    cold_hdd = (runs["Cold"].sales.loc["2024", "res"] / (2 * table.loc["2024", "homes"]) - 5) / 0.002
    assert cold_hdd.sum() == pytest.approx(table.loc[:"2022"].groupby("year")["hdd"].sum().quantile(0.9))
    assert all(run.sales.loc[:"2022"].equals(base.loc[:"2022"]) for run in runs.values())


def test_a_holdout_sees_nothing_of_its_months(study, table):
    table.loc["2022", "res_sales"] *= 1.25
    classes = """
    [[class]]
    name = "res"
    customers = { terms = ["homes"] }
    [class.model]
    kind = "regression"
    dependent = "sales / customers"
    terms = ["hdd", "during(2022)", "hdd * during(2022)"]
    """
    tables = study(classes=classes, holdout=12).tables
    fits, months = tables["models"].set_index("model"), tables["holdout"].query("model == 'res'")
    assert fits.loc["res", ["mape_percent", "holdout_mape_percent"]].tolist() == pytest.approx([0, 20], abs=1e-6)
    assert months["predicted"].tolist() == pytest.approx((table.loc["2022", "res_sales"] / 1.25).tolist())


def test_a_holdout_does_not_see_the_sales_of_a_class_without_a_model(study, table):
    table["ind_sales"] = (table["year"] * 10.0 + table["month"] ** 2).where(table["year"] < 2023)
    table["com_sales"] = 2 * table["ind_sales"]
    classes = '[[class]]\nname = "ind"\n[[class]]\nname = "com"\nmodel = { kind = "regression", terms = ["ind_sales"] }'
    held = study(classes=classes, holdout=12).tables["holdout"].set_index("model")
    assert held.loc["com", "predicted"].tolist() == pytest.approx(table.loc["2021", "com_sales"].tolist())
    assert held.loc["total", "predicted"].tolist() == pytest.approx((3 * table.loc["2021", "ind_sales"]).tolist())
    assert held.loc["total", "actual"].tolist() == pytest.approx((3 * table.loc["2022", "ind_sales"]).tolist())


def test_tables_of_years_become_months():
    annual = pd.DataFrame({"x": [120.0, 360.0]}, index=[2020, 2022])
    assert monthly_from_annual(annual, "year-end")["x"]["2021-06"] == pytest.approx(180)
    for meaning, statistic in (("average", "mean"), ("total", "sum")):
        months = monthly_from_annual(annual, meaning)["x"]
        assert months.groupby(months.index.year).agg(statistic).tolist() == pytest.approx([120, 240, 360])


def test_two_files_may_not_disagree(table):
    with pytest.raises(SaebookError, match=r'b\.csv: "homes" for 2015-01 differs'):
        joined([Part("a.csv", table[["homes"]], {}), Part("b.csv", table[["homes"]] + 1, {})])


ADJUSTMENT = '[[adjustment]]\nname = "x"\n'


@pytest.mark.parametrize(
    ("top", "more", "message"),
    [
        ("", '[[class]]\nname = "Total"', 'the name "Total"'),
        ("", '[[class]]\nname = "ind"\nmodel = {}', 'class "ind": there is no column "ind_sales"'),
        ('variables = { a = "b", b = "a" }', "", "a -> b -> a"),
        ("loss_factors = 0.05", "", "write 1.05"),
        ("extra_growth = { hmoes = 0.01 }", "", 'Did you mean "homes"'),
        ("", ADJUSTMENT + 'kind = "ev"\nvehicles = "peak"\nkwh_per_vehicle = 1', '"peak" has no value in 2023-01'),
        ("", ADJUSTMENT + 'kind = "modifier"\nmwh = 1\nclass = "rez"', 'Did you mean "res"'),
        ("", ADJUSTMENT + 'kind = "wind"', 'unknown kind "wind". Use one of: efficiency'),
        ("", ADJUSTMENT + 'kind = "pv"\ncapacity_kw = 1\nload_factors = [0.1, 0.2]', "twelve"),
        ("", ADJUSTMENT + 'kind = "pv"\ncapacity_kw = "homes"\nload_factors = 0.1\n[peak]', "peak_factor"),
        ("", '[[allocation]]\nclass = "res"\nsales = { a = 0.5, b = 0.4 }', "add up to 0.900"),
        ("", '[[departing]]\nname = "x"\nshare = 12', "Write 12% as 0.12"),
        ("", "[hourly]", 'no hourly shape "system"'),
        ("", '[[scenario]]\nname = "S"', "changes nothing"),
        ("", '[[scenario]]\nname = "S"\nclass.rez.shape = "a"', 'scenario "S": there is no "rez"'),
        ("", "[hourly]\nyears = 2030", "Set years within 2023 to 2024"),
        ("format_version = 2", "", "newer"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(project, cli, tmp_path, top, more, message):
    outcome = cli("forecast", project(more, top=top), "-o", tmp_path / "out")
    assert outcome.status == 2
    assert "project.toml" in outcome.err
    assert message in outcome.err
    assert not (tmp_path / "out").exists()


def test_sales_in_another_unit_are_refused(study, table):
    table["ind_sales (kWh)"] = 5.0
    with pytest.raises(SaebookError, match='"ind_sales" is in kWh'):
        study()


def test_classes_must_end_together(study, table):
    table.loc["2022-12", "com_sales"] = np.nan
    with pytest.raises(SaebookError, match='history_end = "2022-11"'):
        study()
    assert study(top='history_end = "2022-11"').base.last_month == pd.Period("2022-11")
