import numpy as np
import pandas as pd
import pytest

from saebook._system.all_runs import run_study
from saebook._tables import read_toml

MONTHS = pd.period_range("2015-01", "2024-12", freq="M")


@pytest.fixture
def table():
    """Made-up months whose sales and peaks follow exact formulas. History ends with 2022."""
    random = np.random.default_rng(1)
    temperature = 50 - 25 * np.cos((MONTHS.month.to_numpy() - 1) * np.pi / 6) + random.normal(0, 3, len(MONTHS))
    table = pd.DataFrame({"year": MONTHS.year, "month": MONTHS.month}, index=MONTHS)
    table["hdd"] = np.maximum(65 - temperature, 0) * 30
    table["homes"] = 1000.0 + 10 * np.arange(len(MONTHS))
    table["res_customers"] = 2 * table["homes"]
    table["res_sales"] = table["res_customers"] * (5 + 0.002 * table["hdd"])
    table["com_sales"] = 7000 + 0.5 * table["res_sales"]
    table["peak_temperature"] = temperature + np.where(temperature > 50, 10, -15)
    table["peak"] = 100 + 0.3 * np.maximum(45 - table["peak_temperature"], 0) + 0.01 * np.arange(len(MONTHS))
    table.loc["2023":, ["hdd", "res_customers", "res_sales", "com_sales", "peak", "peak_temperature"]] = np.nan
    return table


BASIC = """
[[class]]
name = "com"
model = { kind = "regression", terms = ["res_sales"] }

[[class]]
name = "res"
customers = { terms = ["homes"] }
model = { kind = "regression", dependent = "sales / customers", terms = ["hdd"] }
"""


@pytest.fixture
def project(tmp_path, table):
    """project(more, top=..., classes=...) writes `table` and a project file, and returns the file's path."""

    def write(more="", *, top="", classes=BASIC):
        table.to_csv(tmp_path / "monthly.csv", index=False)
        path = tmp_path / "project.toml"
        path.write_text(f'data = "monthly.csv"\nthrough = 2024\n{top}\n{classes}\n{more}', encoding="utf-8")
        return path

    return write


@pytest.fixture
def study(project):
    def run(*arguments, holdout=None, **options):
        path = project(*arguments, **options)
        return run_study(read_toml(path), path, through=None, holdout=holdout)

    return run
