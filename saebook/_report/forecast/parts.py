"""The charts and tables of one fitted model. A system's report shows some of them for each class."""

import numpy as np
import pandas as pd

from saebook._forecast.estimation.statistics import LABELS
from saebook._forecast.model import Model
from saebook._forecast.prediction.intervals import TESTED_YEARS
from saebook._forecast.review.holdout import Holdout
from saebook._forecast.review.summaries import annual_table, elasticities, is_count
from saebook._forecast.terms.design import is_seasonal
from saebook._report.charts import GREY, NAVY, ORANGE, TEAL, Band, Chart, Series, line_chart, stacked_bars
from saebook._report.tables import Column, Table, figure_spec, number, with_unit
from saebook._weather.calendar import last_whole_year

_MOST_CHARTED_YEARS = 5  # of the forecast, in the monthly chart


def significant(value: float) -> str:
    """A coefficient or statistic of any size, to five digits."""
    if abs(value) >= 1e4 or float(value).is_integer():
        return number(value, ",.0f" if abs(value) < 1e15 else ".4e")
    return number(value, "#,.5g").rstrip(".")


def forecast_chart(model: Model, unit: str) -> Chart:
    table = model.table.loc[: model.last_fitted + 12 * _MOST_CHARTED_YEARS]
    ahead = table[table.index > model.last_fitted]
    series = [
        Series("Actual", table.index, table["actual"], color=NAVY),
        Series("Predicted", table.index, table["predicted"], "thin", ORANGE),
    ]
    return line_chart(
        "By month",
        series,
        unit=unit,
        spec=figure_spec(table["predicted"]),
        bands=[Band(f"{model.coverage:.0%} interval", ahead.index, ahead["lower"], ahead["upper"], ORANGE)],
        marks={"Forecast": ahead.index[0]} if len(ahead) else None,
        note="In the history, predicted is one month ahead."
        + (f" The first {_MOST_CHARTED_YEARS} forecast years are drawn." if len(table) < len(model.table) else ""),
    )


def tested_note(last_fitted: pd.Period, last_year: int) -> str:
    """A note on how far ahead the intervals have been tested."""
    limit = last_whole_year(last_fitted) + TESTED_YEARS
    beyond = f" After {limit} they are an extrapolation." if last_year > limit else ""
    return f"Intervals were tested up to {TESTED_YEARS} years ahead, on 48 states' electricity sales.{beyond}"


def annual_charts(model: Model, unit: str) -> list[Chart]:
    annual = annual_table(model).query("months == 12")
    if annual.empty:
        return []
    spec, past, ahead = figure_spec(annual["total"]), annual["forecast_months"] == 0, annual["forecast_months"] > 0
    joined = ahead | ahead.shift(-1, fill_value=False)  # the forecast carries on from the last normalised year
    forecast = annual["total"].where(ahead, annual["normalized"].fillna(annual["total"]))
    series = [
        Series("Actual", annual.index[past], annual["total"][past], color=NAVY),
        Series("At normal weather", annual.index[past], annual["normalized"][past], "dot", TEAL),
        Series("Forecast", annual.index[joined], forecast[joined], color=ORANGE),
    ]
    band = Band(
        f"{model.coverage:.0%} interval", annual.index[ahead], annual["lower"][ahead], annual["upper"][ahead], ORANGE
    )
    charts = [
        line_chart(
            "By year", series, unit=unit, spec=spec, bands=[band], note=tested_note(model.last_fitted, annual.index[-1])
        )
    ]
    if annual[["heat", "cool"]].any(axis=None):
        parts = {"Other": annual["other"], "Heating": annual["heat"], "Cooling": annual["cool"]}
        charts.append(stacked_bars("Predicted, by end use", annual.index, parts, unit=unit, spec=spec, height_px=300))
    return charts


def fit_charts(model: Model) -> list[Chart]:
    """The fit's errors by month and, where there are normals, the weather's effect."""
    months = model.design.months[model.design.innovation_rows(model.fit)]
    errors, label = pd.Series(model.fit.innovations), model.spec.dependent or ""
    weather = model.table.loc[months[0] : months[-1]].eval("actual - normalized")
    charts = [line_chart("Errors, one month ahead", [Series("Error", months, errors, "bars")], unit=label)]
    if model.normals and isinstance(weather, pd.Series):
        effect = [Series("Actual less normalised", months, weather, "bars", TEAL)]
        charts.append(line_chart("What the weather added", effect, spec=figure_spec(weather)))
    return charts


def holdout_chart(holdout: Holdout, unit: str, coverage: float) -> Chart:
    table = holdout.table
    series = [
        Series("Actual", table.index, table["actual"], color=NAVY),
        Series(f"Model (MAPE {holdout.mape_percent:.2f}%)", table.index, table["predicted"], color=ORANGE),
        Series(
            f"Last year repeated ({holdout.last_year_mape_percent:.2f}%)", table.index, table["last_year"], "dot", GREY
        ),
    ]
    band = Band(f"{coverage:.0%} interval", table.index, table["lower"], table["upper"], ORANGE)
    return line_chart("Held-out months", series, unit=unit, spec=figure_spec(table["actual"]), bands=[band])


def annual_figures(model: Model, unit: str) -> Table:
    annual = annual_table(model)
    spec = figure_spec(annual["total"])
    columns = [Column("Year"), Column("Basis")]
    for group in ("Actual, then forecast", "At normal weather"):
        columns += [Column("Mean" if is_count(model) else "Total", spec, group), Column("Growth", "+.1%", group)]
    columns += [Column(name, spec, f"{model.coverage:.0%} interval") for name in ("Lower", "Upper")]
    columns += [Column(name, spec, "Predicted") for name in ("Heating", "Cooling", "Other")]
    shown = annual[["total", "growth", "normalized", "normalized_growth", "lower", "upper", "heat", "cool", "other"]]
    bases = map(year_basis, annual["months"], annual["forecast_months"])
    rows = [[year, basis, *row] for year, basis, row in zip(annual.index, bases, shown.to_numpy(), strict=True)]
    return Table(with_unit("Annual figures", unit), columns, rows)


def year_basis(months: int, forecast_months: int) -> str:
    """What a year's figure rests on, such as "actual", "forecast" or "4 actual, 8 forecast"."""
    counts = {"actual": months - forecast_months, "forecast": forecast_months}
    return ", ".join(kind if count == 12 else f"{count} {kind}" for kind, count in counts.items() if count)


def coefficient_figures(model: Model) -> Table:
    columns = [Column("Term"), Column("Coefficient", ""), Column("Standard error", ""), Column("t", ",.2f")]
    columns += [Column("P-value", ".2%"), Column("Elasticity", ",.3f")]
    rows = [
        [
            label,
            significant(row["coefficient"]),
            significant(row["standard_error"]),
            *row[["t", "p_value", "elasticity"]],
        ]
        for label, row in model.coefficients.iterrows()
    ]
    note = "A term's elasticity is its coefficient times its mean, over the dependent variable's mean."
    return Table(f"Coefficients for {model.spec.dependent}", columns, rows, note)


def statistic_figures(model: Model) -> Table:
    cells = [[label, statistic_text(key, model.statistics[key])] for key, label in LABELS.items()]
    half, pair = len(cells) // 2, [Column("Statistic"), Column("Value", "")]
    rows = [[*left, "", *right] for left, right in zip(cells[:half], cells[half:], strict=True)]
    return Table("Statistics", [*pair, Column("\N{EM SPACE}"), *pair], rows)


def statistic_text(key: str, value: float) -> str:
    if key.endswith("percent"):
        return number(value / 100, ".2%")
    return number(value, ".4f") if key.endswith("p_value") else significant(value)


def elasticity_figures(model: Model) -> Table:
    note = "The percent by which the last 12 fitted months would move if the column were 1% higher."
    rows = [[name, value] for name, value in elasticities(model).sort_values(ascending=False).items()]
    return Table("Elasticities", [Column("Column"), Column("Elasticity", ".3f")], rows, note)


def contribution_figures(model: Model) -> Table:
    """Each term's sum in the last whole fitted year, and in the first and last whole forecast years."""
    parts = model.contributions
    seasonal = [label for label, term in model.design.terms.items() if is_seasonal(term)]
    if len(seasonal) > 1:
        parts, total = parts.drop(columns=seasonal), parts[seasonal].sum(axis="columns")
        parts.insert(len(parts.columns) - 1, "month binaries", total)
    by_year = parts.groupby(pd.PeriodIndex(parts.index).year)
    sums = by_year.sum()[by_year.size() == 12]
    past = sums.index < (model.last_fitted + 1).year
    sums = sums.loc[np.unique([*sums.index[past][-1:], *sums.index[~past][:1], *sums.index[~past][-1:]])]
    spec = figure_spec(pd.Series([0.0, *sums.to_numpy().ravel()]))
    rows = [[label, *values] for label, values in sums.items() if values.any()] + [["Total", *sums.sum(axis="columns")]]
    columns = [Column("Term"), *(Column(str(year), spec) for year in sums.index)]
    note = f"Yearly sums of predicted {model.spec.dependent}."
    if model.spec.level_months and model.spec.level_form == "share":
        note += " The annual figures spread the level correction over heating, cooling and other."
    return Table("Each term's contribution", columns, rows, note, totals=[-1])
