"""How well `saebook forecast` does on the 48 contiguous states, given the actual weather and economy.

Run from the repository's root: python -m benchmarks.forecast_states [--aeo YEAR] [--harder | --development]

The held-out sales are blanked before a model sees the table. `--harder` runs other kinds of series. `--development`
runs periods on which --auto was tuned; none of them scores a month that the benchmark holds out.
"""

import argparse
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.forecast_data import CONTIGUOUS, state_table
from saebook._book.making import build_in_memory, file_name, release_for
from saebook._forecast.estimation.statistics import mape_percent
from saebook._forecast.inputs.monthly.reading import MonthlyTable
from saebook._forecast.inputs.project import Project
from saebook._forecast.study import Study, run_study
from saebook._forecast.terms.indices import Indices, indices_of
from saebook._layout.subject import find_subject


class Test(NamedTuple):
    first: str
    last: str  # of the fit
    months: int = 24
    sector: str = "commercial"
    fuel: str = "electric"
    roughened: bool = False
    bare: bool = False  # only sales and degree days


MODELS = ("textbook", "bare table", "--auto")  # the first is a project file's default, and is never replaced
BENCHMARK = (Test("2013-01", "2023-04"), Test("2013-01", "2017-12"))
HARDER = (
    Test("2013-01", "2023-04", bare=True),
    Test("2020-11", "2023-04"),
    Test("2013-01", "2023-04", roughened=True),
    Test("2013-01", "2022-08", fuel="gas"),  # the gas figures end in August 2024
    Test("2013-01", "2023-04", sector="residential"),
)
DEVELOPMENT = (
    Test("2010-01", "2013-12"),
    Test("2010-01", "2014-06"),
    Test("2010-01", "2016-06", months=18),
    Test("2010-01", "2015-12"),
    Test("2013-01", "2015-12"),
    Test("2013-01", "2021-04"),
    Test("2013-01", "2021-10", months=18),
    Test("2013-01", "2022-04", months=12),
    Test("2013-07", "2015-06"),
    Test("2010-01", "2015-09", bare=True),
    Test("2015-01", "2021-10", months=18, bare=True),
    Test("2010-01", "2015-12", sector="residential"),
    Test("2013-01", "2021-04", sector="residential"),
    Test("2010-01", "2015-12", sector="industrial"),
    Test("2006-01", "2015-06", fuel="gas"),
    Test("2012-01", "2021-04", fuel="gas"),
    Test("2010-01", "2015-12", roughened=True),
    Test("2014-01", "2021-04", roughened=True),
    Test("2013-03", "2015-06", roughened=True, bare=True),
)


@cache
def indices(aeo: int, division: str, sector: str, fuel: str) -> Indices:
    subject = find_subject("residential" if sector == "residential" else "commercial", fuel)
    release = release_for(subject, aeo, None)
    return indices_of(build_in_memory(subject, release, division), Path(file_name(subject, release, division)))


def study_of(model: str, table: MonthlyTable, book: Indices, through: int | None = None) -> Study:
    """`model` is one of MODELS."""
    project = Project(data="", auto=model == "--auto", through=through)
    return run_study(project, table, book, bare=model == "bare table")


def roughen(table: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """A simulated utility: half a month's billing lag, uneven billing days, noise, late bills and often a shift."""
    count, calendar = len(table), table.index.days_in_month.to_numpy()
    days, daily = calendar + np.diff(random.normal(0, 0.8, count + 1)), table["sales"] / calendar
    sales = ((daily + daily.shift().bfill()) / 2 * days * random.normal(1, 0.02, count)).to_numpy(copy=True)
    table = table.assign(days=days) if random.random() < 0.5 else table
    for row in random.integers(0, count - 1, 2):
        unbilled = sales[row] * random.uniform(0.1, 0.4)
        sales[row] -= unbilled
        sales[row + 1] += unbilled * (random.random() < 0.5)
    if random.random() < 0.6:
        sales[random.integers(6, max(7, count - 26)) :] *= 1 + random.choice([-1, 1]) * random.uniform(0.05, 0.2)
    return table.assign(sales=sales)


def scores(test: Test, aeo: int) -> Iterator[dict[str, object]]:
    random, last = np.random.default_rng(1), pd.Period(test.last, "M")
    for state in CONTIGUOUS:
        table = state_table(state, test.sector, test.fuel).loc[pd.Period(test.first, "M") : last + test.months]
        if table.isna().any(axis=None):
            continue  # EIA withholds some months of gas
        table = roughen(table, random) if test.roughened else table
        table = table.filter(["sales", "hdd", "cdd", "days"]) if test.bare else table
        actual = table["sales"].to_numpy()[-test.months :]
        shown = MonthlyTable(table.assign(sales=table["sales"].where(table.index <= last)), state.name)
        last_year = np.resize(table["sales"].to_numpy()[-test.months - 12 : -test.months], test.months)
        yield {"state": state.code, "model": "last year repeated", "mape": mape_percent(actual, last_year)}
        for model in MODELS:
            book = indices(aeo, state.division, test.sector, test.fuel)
            result = study_of(model, shown, book).model.table.tail(test.months)
            inside = (result["lower"] <= actual) & (actual <= result["upper"])
            yield {
                "state": state.code,
                "model": model,
                "mape": mape_percent(actual, result["predicted"].to_numpy()),
                "covered": 100 * inside.mean(),
                "width": 50 * ((result["upper"] - result["lower"]) / result["predicted"]).mean(),
            }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--aeo", type=int, default=2023, help="the release; the default came out in March 2023")
    parser.add_argument("--harder", dest="tests", action="store_const", const=HARDER, default=BENCHMARK)
    parser.add_argument("--development", dest="tests", action="store_const", const=DEVELOPMENT)
    options = parser.parse_args()
    for test in options.tests:
        results = pd.DataFrame(scores(test, options.aeo))
        summary = results.groupby("model", sort=False).agg(
            **{"median MAPE": ("mape", "median"), "mean": ("mape", "mean"), "worst": ("mape", "max")},
            **{"in the 90% interval": ("covered", "mean"), "its median half-width": ("width", "median")},
        )
        kind = f"{'roughened ' * test.roughened}{test.sector} {test.fuel}{' without drivers' * test.bare}"
        kind += f", {results['state'].nunique()} states"
        print(f"\n{kind}: fitted {test.first} to {test.last}, next {test.months} months, AEO{options.aeo}, in percent")
        print(summary.round(2).to_string(na_rep="", index_names=False), flush=True)


if __name__ == "__main__":
    main()
