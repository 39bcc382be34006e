import tomllib

import numpy as np
import pandas as pd
import pytest

import saebook
from saebook._forecast.study import with_year_and_month
from saebook._forecast.terms.indices import indices_of
from saebook._xlsx.read import read_workbook
from tests.forecast.simulated import hiding, utility
from tests.support import DATA, needs_data, strip_results

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")
TABLE = with_year_and_month(hiding(utility(72), 12).round(3)).reset_index(drop=True)


def saved(folder, table=TABLE, name="monthly.csv", **options):
    table.to_csv(folder / name, index=False, **options)
    return folder / name


def with_cell(row, column, value):
    table = TABLE.astype({column: object})
    table.loc[row, column] = value
    return table


def test_the_short_way_and_its_project_file(cli, built, tmp_path):
    table = TABLE.assign(hdd=TABLE["hdd"].where(TABLE.index < 66), notes="a note")
    flags = ["--book", built(), "--auto", "--through", 2019, "--holdout", 12, "--all"]
    outcome = cli("forecast", saved(tmp_path, table), *flags, "-o", tmp_path / "out")
    assert outcome.status == 0, outcome.err
    for words in ("XHeat", "Holdout MAPE of last year repeated", "From 2018-01, output grows"):
        assert words in outcome.out
    result = pd.read_csv(tmp_path / "out/forecast.csv")
    assert list(result)[:9] == ["year", "month", "actual", "predicted", "heat", "cool", "other", "lower", "upper"]
    assert result[["year", "month"]].iloc[-1].tolist() == [2019, 12]
    np.testing.assert_allclose(result[["heat", "cool", "other"]].sum(axis="columns"), result["predicted"])
    assert result["predicted"][60:].between(result["lower"][60:], result["upper"][60:], inclusive="neither").all()
    assert len(pd.read_csv(tmp_path / "out/holdout.csv")) == 12
    terms = pd.read_csv(tmp_path / "out/contributions.csv").drop(columns=["year", "month"])
    np.testing.assert_allclose(terms.sum(axis="columns"), result["predicted"])
    assert pd.read_csv(tmp_path / "out/elasticities.csv", index_col="column")["elasticity"]["price"] < 0
    assert "How the model was chosen" in (tmp_path / "out/report.html").read_text("utf-8")

    text = (tmp_path / "out/project.toml").read_text("utf-8")
    assert tomllib.loads(text)["format_version"] == 1
    assert "# Error terms:" in text
    pd.testing.assert_frame_equal(saebook.forecast(tmp_path / "out/project.toml").table, result, check_dtype=False)


def test_the_example_runs_and_names_stay_text(cli, tmp_path):
    saebook.new("forecast", tmp_path)
    project = tmp_path / "project.toml"
    text = project.read_text("utf-8").replace("Vermont commercial sales", "<b>Bold</b>")
    project.write_text(text, "utf-8")
    result = saebook.forecast(project, through=2026, output=tmp_path)
    assert result.statistics["holdout_mape_percent"] < result.statistics["holdout_last_year_mape_percent"]
    assert (result.coefficients["coefficient"][["XHeat", "XCool", "XOther"]] > 0).all()
    assert "<h1>&lt;b&gt;Bold" in (tmp_path / "report.html").read_text("utf-8")
    assert project.read_text("utf-8") == text


def test_gas_needs_no_cooling_and_homes_are_forecast_per_customer(built, tmp_path):
    gas = saebook.forecast(saved(tmp_path, TABLE.drop(columns="cdd")), book=built(fuel="gas"))
    assert [term for term in gas.coefficients.index if term.startswith("X")] == ["XHeat", "XOther"]
    homes = [
        saebook.forecast(saved(tmp_path, table), book=built(sector="residential")).table["predicted"].iloc[-1]
        for table in (TABLE, with_cell(71, "customers", 2 * TABLE["customers"][71]))
    ]
    assert homes[1] == pytest.approx(2 * homes[0])


def test_a_driver_that_is_to_be_forecast_is_not_extended(tmp_path):
    saved(tmp_path, TABLE.assign(customers=TABLE["customers"].where(TABLE["sales"].notna())))
    model = 'kind = "regression"\ndependent = "customers"\nterms = ["employment"]'
    (tmp_path / "p.toml").write_text(f'data = "monthly.csv"\nthrough = 2019\n[model]\n{model}', "utf-8")
    result = saebook.forecast(tmp_path / "p.toml")
    assert (result.statistics["observations"], result.table["actual"].count(), len(result.table)) == (60, 60, 96)


def test_degree_days_at_another_base_are_found(built, tmp_path):
    clean = saebook.forecast(saved(tmp_path), book=built()).table
    other = saved(tmp_path, TABLE.rename(columns={"hdd": "HDD 60", "cdd": "cdd70"}))
    pd.testing.assert_frame_equal(saebook.forecast(other, book=built()).table, clean)


@pytest.mark.parametrize(
    ("names", "message"),
    [({"hdd": "cdd", "cdd": "hdd"}, '"hdd" is highest in summer'), ({"sales": "Sales (therms)"}, "--fuel gas")],
)
def test_easy_mix_ups_get_a_warning(built, tmp_path, names, message):
    with pytest.warns(saebook.SaebookWarning, match=message):
        saebook.forecast(saved(tmp_path, TABLE.rename(columns=names)), book=built())


def test_a_table_as_people_save_it(built, tmp_path):
    clean = saebook.forecast(saved(tmp_path), book=built()).table
    dates = pd.to_datetime(TABLE[["year", "month"]].assign(day=1)).dt.strftime("%b-%y")
    table = TABLE.drop(columns=["year", "month"]).assign(Date=dates)
    table = table.rename(columns={"sales": " Sales (MWh)", "hdd": "HDD", "cdd": "Cooling Degree Days"})
    other = saved(tmp_path, table[::-1], "other.csv", sep=";", decimal=",", encoding="utf-16")
    pd.testing.assert_frame_equal(saebook.forecast(other, book=built()).table, clean)


@pytest.mark.parametrize(
    ("table", "flags", "words"),
    [
        (TABLE.drop(index=14), [], ["row 16", "gap", "2013-03"]),
        (pd.concat([TABLE, TABLE[3:4]]), [], ["row 74", "duplicate month 2012-04", "row 5"]),
        (with_cell(8, "sales", "about 900"), [], ["row 10", "sales", "about 900"]),
        (with_cell(8, "sales", ""), [], ["row 10", '"sales" is empty in 2012-09']),
        (with_cell(0, "output", ""), [], ["row 2", '"output" is empty in 2012-01']),
        (with_cell(20, "hdd", ""), [], ["row 22", '"hdd" is empty']),
        (TABLE.assign(cdd=TABLE["cdd"].replace(0, np.nan)), [], ["row 2", '"cdd" is empty in 2012-01']),
        (TABLE.assign(output=TABLE["output"].where(TABLE["month"] == 1)), [], ["row 3", '"output" is empty']),
        (with_cell(71, "output", ""), [], ["row 73", '"output" is empty', "--through"]),
        (with_cell(5, "price", 0), [], ["row 7", '"price" is 0']),
        (with_cell(5, "cdd", -9999), [], ["row 7", "cdd", "negative"]),
        (TABLE.drop(columns="cdd"), [], ['"cdd"']),
        (TABLE.drop(columns="sales"), [], ['"sales"']),
        (TABLE.drop(columns="month"), [], ['"month"']),
        (TABLE[42:], [], ["too little history", '"sales" has 18 months']),
        (TABLE.assign(year=TABLE["year"] - 14), [], ["row 2", "1998 is outside", "2000 to 2050"]),
        (TABLE, ["--through", 2051], ["2051 is outside"]),
        (TABLE, ["--through", 2015], ["history ends in 2016-12"]),
        (TABLE, ["--holdout", 40], ["Hold out 1 to 36"]),
    ],
)
def test_bad_tables_get_one_line_that_names_the_place(cli, built, tmp_path, table, flags, words):
    outcome = cli("forecast", saved(tmp_path, table), "--book", built(), *flags, "-o", tmp_path / "out")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert [word for word in ["monthly.csv", *words] if word not in outcome.err] == []
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('format_version = 2\ndata = "monthly.csv"', "newer"),
        ('data = "monthly.csv"', "needs a workbook"),
        ('data = "monthly.csv"\n[model]\nterm = []', 'Did you mean "terms"'),
        ('data = "monthly.csv"\n[model]\nterms = ["hdd +"]', "model.terms 1: cannot read"),
        ('data = "monthly.csv"\n[growth]\noutput = 1.5', "growth.output"),
    ],
)
def test_bad_projects(tmp_path, text, message):
    saved(tmp_path)
    (tmp_path / "p.toml").write_text(text, "utf-8")
    with pytest.raises(saebook.SaebookError, match=message):
        saebook.forecast(tmp_path / "p.toml")


@needs_data
def test_a_state_is_forecast_from_public_downloads(cli, built, tmp_path):
    files = [*(DATA / "weather").glob("climdiv-*"), DATA / "utility/eia861m_sales_revenue.xlsx"]
    flags = ["--state", "VT", "--cpi", DATA / "economy/CPIAUCSL.csv"]
    assert cli("weather", *files, *flags, "-o", tmp_path / "vt.csv").status == 0
    result = saebook.forecast(tmp_path / "vt.csv", book=built(), auto=True)
    last_year, next_year = result.annual.set_index("year").loc[[2024, 2026], "total"]
    assert next_year == pytest.approx(last_year, rel=0.05)


@pytest.mark.parametrize("sector", ["commercial", "residential"])
def test_estimated_indices_are_called_so(built, sector):
    said = {aeo: indices_of(read_workbook(path := built(aeo, sector=sector)), path).description for aeo in (2021, 2026)}
    assert ["saebook's estimates" in said[aeo] for aeo in (2021, 2026)] == [False, True]


def test_weather_left_in_is_noticed_in_any_letter_case(cli, built, tmp_path):
    book = strip_results(built(fuel="gas"), tmp_path / "gas.xlsx", {"WeatherSwitch": "LEFT IN"})
    outcome = cli("forecast", saved(tmp_path), "--book", book, "-o", tmp_path / "out")
    assert "counts weather twice" in " ".join(outcome.err.split())
