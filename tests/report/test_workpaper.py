import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

from saebook._forecast.inputs.monthly.reading import MonthlyTable
from saebook._forecast.inputs.project import Project
from saebook._forecast.review.summaries import annual_table
from saebook._forecast.study import run_study
from saebook._forecast.terms.spec import ModelSpec
from saebook._report.workpaper.book import workpaper
from tests.forecast.simulated import INDICES, hiding, utility
from tests.support import libreoffice_save, needs_libreoffice, strip_results

MODELS = {
    "sae": ModelSpec(
        ar=1,
        sar=1,
        ma=1,
        sma=1,
        level_months=12,
        level_form="share",
        price_months=12,
        monthly_multipliers={"Lighting": [2] * 6 + [1] * 6},
        terms=["summer * cdd", 'since("2014-05")'],
    ),
    "anchored": ModelSpec().anchored(),
    "structural": ModelSpec(kind="structural", floor_space_driver="employment", ar=2, presample="zero", level_months=6),
    "logs": ModelSpec(
        kind="regression",
        dependent="log(sales * 1000 / customers)",
        variables={"cold": "max(hdd - 300, 0)", "spare": "price"},
        terms=["cold", "sqrt(cdd)", "log(lag(sales, 12))", "trend"],
        start="2013-06",
    ),
    "differences": ModelSpec(kind="regression", dependent="diff(sales)", terms=["diff(hdd)", "diff(cdd)"], ma=1),
}
TABLE = hiding(utility(72), 12)


def study_of(name, table=TABLE):
    return run_study(Project(data="", through=2018, model=MODELS[name]), MonthlyTable(table, "t.csv"), INDICES)


def forecast_tab(path, study):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pd.read_excel(path, "Forecast", engine="calamine"), study.monthly.reset_index(drop=True)


@pytest.fixture(scope="module")
def papers(tmp_path_factory):
    folder, made = tmp_path_factory.mktemp("papers"), {}
    for name in MODELS:
        made[name] = folder / f"{name}.xlsx", study_of(name)
        made[name][0].write_bytes(workpaper(made[name][1], "=1+1"))
    return made


@pytest.mark.parametrize("name", MODELS)
def test_stored_results_equal_the_forecast(papers, name):
    pd.testing.assert_frame_equal(*forecast_tab(*papers[name]), check_dtype=False, rtol=1e-9, atol=1e-7)


@pytest.mark.parametrize("name", MODELS)
def test_the_annual_tab_equals_the_annual_table(papers, name):
    path, study = papers[name]
    expected = annual_table(study.model).reset_index().to_numpy(float)
    tab = pd.read_excel(path, "Annual", engine="calamine").drop(columns=["below", "above"])
    np.testing.assert_allclose(tab, expected, rtol=1e-9, atol=1e-7)


@pytest.mark.parametrize("name", MODELS)
def test_the_growth_tab_equals_the_growth_table(papers, name):
    path, study = papers[name]
    tab = pd.read_excel(path, "Growth", engine="calamine")
    assert tab.pop("edits").tolist() == [0, 0]
    pd.testing.assert_frame_equal(tab, study.growth.table(), check_dtype=False, rtol=1e-9, atol=1e-6)


def test_results_are_formulas_and_the_title_is_text(papers):
    book = openpyxl.load_workbook(papers["sae"][0])
    for tab in ("Forecast", "Variables", "Terms"):
        assert {cell.data_type for cell in book[tab][70][2:] if cell.value is not None} == {"f"}
    assert (book["About"]["A1"].value, book["About"]["A1"].data_type) == ("=1+1", "s")


@needs_libreoffice
def test_libreoffice_agrees_and_an_edited_driver_moves_the_forecast(papers, tmp_path):
    stripped = [strip_results(path, tmp_path / path.name) for path, _ in papers.values()]
    path = papers["sae"][0]
    column = next(cell.column_letter for cell in openpyxl.load_workbook(path)["Data"][1] if cell.value == "output")
    edited = strip_results(path, tmp_path / "edited.xlsx", {f"Data!{column}68": 150})
    *saved, saved_edit = libreoffice_save([*stripped, edited], tmp_path / "saved")
    for copy, (original, _) in zip(saved, papers.values(), strict=True):
        ours, theirs = (pd.read_excel(file, None, header=None, engine="calamine") for file in (original, copy))
        for tab in ours:
            pd.testing.assert_frame_equal(theirs[tab], ours[tab], check_dtype=False, rtol=1e-9, atol=1e-7)
    table = TABLE.copy()
    table.loc["2017-07", "output"] = 150
    found, expected = forecast_tab(saved_edit, study_of("sae", table))
    np.testing.assert_allclose(found["predicted"][:72], expected["predicted"][:72], rtol=1e-9)
    assert found["predicted"][66] > 1.1 * papers["sae"][1].monthly["predicted"].iloc[66]
    edits = pd.read_excel(saved_edit, "Growth", engine="calamine")["edits"]
    moved = found["predicted"][60:72].sum() - papers["sae"][1].monthly["predicted"].iloc[60:72].sum()
    assert edits[0] == pytest.approx(moved, abs=0.1)
