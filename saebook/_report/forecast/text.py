"""One model's forecast as sentences and plain tables, for the terminal and for Python."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import pandas as pd

from saebook._compound import compound_growth
from saebook._display import Block, TextTable
from saebook._forecast.estimation.statistics import LABELS
from saebook._forecast.model import Model
from saebook._forecast.review.holdout import Holdout, backtested
from saebook._forecast.review.summaries import is_count
from saebook._forecast.study import Study
from saebook._report.forecast.parts import significant, statistic_text, year_basis
from saebook._report.growth import labelled
from saebook._report.tables import figure_spec, in_ascii, number
from saebook._vocabulary import growth_parts
from saebook._wording import counted, first_few, listed

_YEARS_SHOWN = 4  # of the forecast, in the summary
_ACTUAL_YEARS_SHOWN = 3  # in the table of every year
_PAST_YEARS, _FEWEST_PAST_YEARS = 10, 3  # over which the history's growth is measured
_FLATTERED = "given the actual weather and drivers. Expect more error further ahead."
_STATISTICS = {
    **{key: LABELS[key] for key in ("observations", "adjusted_r_squared", "mape_percent", "mad", "durbin_watson")},
    **{key: LABELS[key] for key in ("ljung_box", "aic", "bic", "f", "log_likelihood")},
    "holdout_mape_percent": "Holdout MAPE",
    "holdout_last_year_mape_percent": "Holdout MAPE of last year repeated",
}


def forecast_summary(study: Study, annual: pd.DataFrame, data_name: str, reading: str) -> Iterator[Block]:
    """What was forecast, a few years of it, its growth and its tested error.

    `annual` is the table of annual.csv, and `reading` says which of the user's columns and rows were taken, if any.
    """
    model, design, years = study.model, study.model.design, annual.set_index("year")
    unit = f"in {study.project.unit}" if study.project.unit else "in the table's unit"
    what = f"{'mean ' * is_count(model)}{design.dependent.target} {unit}"
    ahead = f"forecast from {model.last_fitted + 1} to {design.months[-1]}"
    if design.origin == len(design.months):
        ahead = f"fitted through {model.last_fitted}, with no month to forecast"
    yield f"{study.project.name or data_name}: {what}, {ahead}"
    yield from filter(None, [reading])
    yield _years(years.loc[chosen_years(years)], figure_spec(years["total"]), model.coverage)
    whole = years[years["months"] == 12]
    is_normal = bool(model.normals)
    yield f"Growth: {growth_words(whole['normalized' if is_normal else 'total'], whole, is_normal=is_normal)}."
    yield tested_error({"": study.holdout}) if study.holdout else _backtested_error(study)
    yield from index_sources([model])
    yield from filter(None, [study.model_note])


def chosen_years(years: pd.DataFrame) -> list[int]:
    """The last actual year, the first and last forecast years, and round years between them."""
    actual, ahead = (list(years.index[(years["forecast_months"] > 0) == is_ahead]) for is_ahead in (False, True))
    choices = ([year for year in ahead if year in (ahead[0], ahead[-1]) or year % step == 0] for step in (1, 5, 10))
    few = next((each for each in choices if len(each) <= _YEARS_SHOWN + 1), ahead[:1] + ahead[-1:])
    if len(few) > _YEARS_SHOWN and len(few) < len(ahead):
        few = [year for year in few if year in (ahead[0], ahead[-1]) or year % 10 == 0]
    return [*actual[-1 if ahead else -_ACTUAL_YEARS_SHOWN :], *few]


def growth_words(values: pd.Series, years: pd.DataFrame, *, is_normal: bool = True) -> str:
    """Compound growth from the last whole actual year on, beside that of up to ten years before.

    `values` and `years`, a table with `forecast_months`, have a row for each whole year.
    """
    actual, ahead = (values[(years["forecast_months"] > 0) == is_ahead].dropna() for is_ahead in (False, True))
    future, past = yearly_rate(pd.concat([actual.tail(1), ahead])), actual.tail(_PAST_YEARS + 1)
    if not future:
        return "not measured, since that takes two whole years above zero, and a forecast in the second"
    history = yearly_rate(past) if len(past) > _FEWEST_PAST_YEARS else ""
    return future + " at normal weather" * is_normal + (f"; it was {history}" if history else "")


def yearly_rate(values: pd.Series) -> str:
    """Such as "+0.43% a year from 2024 to 2035", or "" where there is no such rate."""
    if len(values) < 2:
        return ""
    first, last = values.index[[0, -1]]
    rate = compound_growth(values[first], values[last], last - first)
    return "" if math.isnan(rate) else f"{rate:+z.2%} a year from {first} to {last}"


def tested_error(holdouts: Mapping[str, Holdout]) -> str:
    """Each holdout's error, after its label, beside that of last year repeated. Without any, how to get one."""
    if not holdouts:
        return "Tested error: not tested. Add --holdout 12 to fit without the last 12 months and forecast them."
    months = counted(max(len(held.table) for held in holdouts.values()), "month")
    return f"{_errors(holdouts)} The test forecast the last {months}, held out of the fit, {_FLATTERED}"


def _backtested_error(study: Study) -> str:
    """Without a holdout, the error in the back-tests that every forecast has, unless its history is too short."""
    if (test := backtested(study.model)) is None:
        return "Tested error: not tested, since the history is too short or there is no month to forecast."
    origins, rows, _ = study.model.backtest
    tests, months = counted(len(set(origins)), "back-test"), counted(int(max(rows - origins)) + 1, "month")
    chosen = " These months also chose the model: add --holdout 12 for a stricter test." * bool(study.choice)
    return f"{_errors({'': test})} That is from {tests} of up to {months}, {_FLATTERED}{chosen}"


def _errors(tests: Mapping[str, Holdout]) -> str:
    first, *others = (
        f"{label} {_percent(test.mape_percent)} against {_percent(test.last_year_mape_percent)}".lstrip()
        for label, test in tests.items()
    )
    return f"Tested error (monthly MAPE): {'; '.join([f'{first} for last year repeated', *others])}."


def index_sources(models: Iterable[Model]) -> Iterator[str]:
    """Which workbooks the models rest on, and whether their indices are estimated."""
    designs = (model.design for model in models)
    used = [each.indices for each in designs if any(key in each.from_workbook for key in each.sources)]
    for is_estimated in (True, False):
        books = {each.source: each.label for each in used if each.is_estimated == is_estimated}
        names = list(books if len(books) <= 2 else books.values())
        if names:
            source = f"Indices: from {listed(names) if len(names) <= 3 else first_few(names, 3)}."
            yield source + " They are estimated by saebook, and are not EIA's own regional figures." * is_estimated


def forecast_detail(coefficients: pd.DataFrame, statistics: pd.Series, annual: pd.DataFrame) -> Iterator[Block]:
    """Every forecast year, the coefficients and the statistics of the fit."""
    shown = annual.set_index("year").tail(int((annual["forecast_months"] > 0).sum()) + _ACTUAL_YEARS_SHOWN)
    yield _years(shown, figure_spec(annual["total"]), None)
    terms = [
        [str(label), significant(row["coefficient"]), significant(row["standard_error"]), number(row["t"], ",.2f")]
        for label, row in coefficients.iterrows()
    ]
    yield plain_table(["Term", "Coefficient", "Standard error", "t"], terms)
    figures = [[label, statistic_text(key, statistics[key])] for key, label in _STATISTICS.items() if key in statistics]
    yield plain_table(["Statistic", "Value"], figures)


def growth_and_assumptions(growth: pd.DataFrame | None, assumptions: Sequence[str]) -> Iterator[Block]:
    """The parts of growth in the last row of growth.csv, which for a system is its total, and the assumptions."""
    if growth is not None and not growth.empty:
        last, spec = growth.iloc[-1], "+" + figure_spec(growth["total"].tail(1))
        parts = labelled(growth[growth_parts(growth.columns)].tail(1), each_end_use=False).iloc[0]
        rows = [
            [str(label), number(amount, spec), number(amount / last["base"] if last["base"] > 0 else None, "+.1%")]
            for label, amount in [*parts.items(), ("All", last["change"])]
        ]
        base = f"{last['base_year']:.0f}"
        yield plain_table([f"Growth from {base} to {last['year']:.0f}", "Change", f"Of {base}"], rows)
    if assumptions:
        yield from ("Assumptions", *(f"- {each}" for each in assumptions))


def plain_table(header: Sequence[str], rows: Iterable[Iterable[str]]) -> TextTable:
    """A table whose figures can be pasted into a spreadsheet."""
    return TextTable(header, [list(map(in_ascii, row)) for row in rows])


def _percent(percent: float) -> str:
    return in_ascii(number(percent / 100, ".2%"))


def _years(years: pd.DataFrame, spec: str, coverage: float | None) -> TextTable:
    """Rows of annual.csv. With the intervals' `coverage`, the headings name it, in place of a column of growth."""
    columns = {"total": ("Total", spec), "normalized": ("At normal weather", spec)}
    columns |= {} if coverage else {"normalized_growth": ("Growth", "+.1%")}
    share = f" {coverage:.0%}" if coverage else ""
    columns |= {"lower": (f"Lower{share}", spec), "upper": (f"Upper{share}", spec)}
    rows = [
        [
            f"{year} {year_basis(int(row['months']), int(row['forecast_months']))}",
            *(number(row[name], style) for name, (_, style) in columns.items()),
        ]
        for year, row in years.iterrows()
    ]
    return plain_table(["Year", *(heading for heading, _ in columns.values())], rows)
