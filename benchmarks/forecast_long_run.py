"""How `saebook forecast` does in the long run, on the 48 contiguous states with their divisions' default workbooks.

Run from the repository's root: python -m benchmarks.forecast_long_run [--aeo YEAR]

Back-tests fit from 2010 to each December from 2013 to 2019, and forecast through 2024 with the actual weather and
economy. The rules were tuned on every other state of the list, and the rest are reported apart. Forecasts to 2050 use
all of the history, from 2010 and from 2013, with and without the economic drivers.
"""

import argparse
import os
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context

import pandas as pd

from benchmarks.forecast_data import CONTIGUOUS, state_table
from benchmarks.forecast_states import MODELS, indices, study_of
from saebook._forecast.inputs.monthly.reading import MonthlyTable
from saebook._forecast.review.outlook import outlook
from saebook._forecast.review.summaries import annual_table
from saebook._vocabulary import State

SECTORS = ("commercial", "residential")
ORIGINS = range(2013, 2020)
STARTS = ("2010", "2013")
FIRST_SCORED_YEAR = 5
LONG_RUN_WARNINGS = ("growth departs", "the workbook and", "the forecast depends", "the forecast runs")

Row = dict[str, object]


def back_tests(state: State, sector: str, aeo: int) -> Iterator[Row]:
    table, book = state_table(state, sector).loc["2010":"2024"], indices(aeo, state.division, sector, "electric")
    actual = table["sales"].groupby(table.index.year).sum()
    for origin in ORIGINS:
        shown = MonthlyTable(table.assign(sales=table["sales"].where(table.index.year <= origin)), state.name)
        later, first = actual.loc[origin + FIRST_SCORED_YEAR :], str(origin + FIRST_SCORED_YEAR)
        yield {"origin": origin, "model": "last year repeated", "error": (actual[origin] / later - 1).abs().mean()}
        for model in MODELS:
            fitted = study_of(model, shown, book).model
            years, months = annual_table(fitted).loc[later.index], fitted.table.loc[first:]
            yield {
                "origin": origin,
                "model": model,
                "error": (years["total"] / later - 1).abs().mean(),
                "years covered": later.between(years["lower"], years["upper"]).mean(),
                "months covered": table["sales"].loc[first:].between(months["lower"], months["upper"]).mean(),
            }


def outlooks(state: State, sector: str, aeo: int) -> Iterator[Row]:
    table, book = state_table(state, sector), indices(aeo, state.division, sector, "electric")
    for model, has_drivers in product(MODELS, (True, False)):
        given = table if has_drivers else table[["sales", "hdd", "cdd"]]
        studies = [study_of(model, MonthlyTable(given.loc[start:], state.name), book, 2050) for start in STARTS]
        early, late = (outlook(study.model) for study in studies)
        for study, found in zip(studies, (early, late), strict=True):
            yield {
                "model": model,
                "table": "with drivers" if has_drivers else "sales and weather",
                "growth": found.growth,
                "move": abs(late.total / early.total - 1),
                "anchored": study.model.spec.kind == "anchored",
                "warned": any(text.startswith(LONG_RUN_WARNINGS) for text in study.cautions),
            }


def _one(task: tuple[State, str, int]) -> tuple[list[Row], list[Row]]:
    state, sector, _ = task
    labels = {"sector": sector, "state": state.code, "tuned on": CONTIGUOUS.index(state) % 2 == 0}
    return [labels | row for row in back_tests(*task)], [labels | row for row in outlooks(*task)]


def _show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}, in percent\n{(100 * table).round(2).to_string(na_rep='', index_names=False)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--aeo", type=int, default=2026)
    tasks = list(product(CONTIGUOUS, SECTORS, [parser.parse_args().aeo]))
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        results = list(pool.map(_one, tasks))
    tests, ahead = (pd.DataFrame([row for result in results for row in result[part]]) for part in (0, 1))
    keys, scores = ["sector", "model"], ["error", "years covered", "months covered"]
    _show("Annual error from year 5, by origin", tests.pivot_table("error", keys, "origin", sort=False))
    _show("All origins and states", tests.groupby(keys, sort=False)[scores].mean())
    _show("The 24 states not tuned on", tests[~tests["tuned on"]].groupby(keys, sort=False)[scores].mean())
    figures = {
        **{"least growth": ("growth", "min"), "most": ("growth", "max")},
        **{"mean move": ("move", "mean"), "worst": ("move", "max")},
        **{"anchored": ("anchored", "mean"), "warned": ("warned", "mean")},
    }
    _show("To 2050, and its move from a later start", ahead.groupby([*keys, "table"], sort=False).agg(**figures))


if __name__ == "__main__":
    main()
