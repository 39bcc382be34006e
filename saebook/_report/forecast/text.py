"""One forecast in a few lines, for a terminal."""

import pandas as pd

from saebook._forecast.estimation.statistics import LABELS
from saebook._report.forecast.parts import significant, statistic_text, year_basis
from saebook._report.growth import labelled
from saebook._report.tables import figure_spec, in_ascii, number
from saebook._vocabulary import growth_parts

TextTable = tuple[list[str], list[list[str]]]

_PAST_YEARS = 3
_STATISTICS = {
    **{key: LABELS[key] for key in ("observations", "adjusted_r_squared", "mape_percent", "mad", "durbin_watson")},
    **{key: LABELS[key] for key in ("ljung_box", "aic", "bic", "f", "log_likelihood")},
    "holdout_mape_percent": "Holdout MAPE",
    "holdout_last_year_mape_percent": "Holdout MAPE of last year repeated",
}


def forecast_tables(coefficients: pd.DataFrame, statistics: pd.Series, annual: pd.DataFrame) -> list[TextTable]:
    terms = [
        [str(label), significant(row["coefficient"]), significant(row["standard_error"]), number(row["t"], ",.2f")]
        for label, row in coefficients.iterrows()
    ]
    figures = [[label, statistic_text(key, statistics[key])] for key, label in _STATISTICS.items() if key in statistics]
    shown, spec = annual.tail(int((annual["forecast_months"] > 0).sum()) + _PAST_YEARS), figure_spec(annual["total"])
    years = [
        [
            f"{year['year']} {year_basis(year['months'], year['forecast_months'])}",
            *(number(year[name], spec) for name in ("total", "normalized")),
            number(year["normalized_growth"], "+.1%"),
            *(number(year[name], spec) for name in ("lower", "upper")),
        ]
        for year in shown.to_dict("records")
    ]
    tables = [
        (["Term", "Coefficient", "Standard error", "t"], terms),
        (["Statistic", "Value"], figures),
        (["Year", "Total", "At normal weather", "Growth", "Lower", "Upper"], years),
    ]
    return [(header, [list(map(in_ascii, row)) for row in rows]) for header, rows in tables]


def growth_table(growth: pd.DataFrame | None) -> list[TextTable]:
    """The last row of a table like growth.csv, which for a system is its total."""
    if growth is None or growth.empty:
        return []
    last, spec = growth.iloc[-1], "+" + figure_spec(growth["total"].tail(1))
    parts = labelled(growth[growth_parts(growth.columns)].tail(1), each_end_use=False).iloc[0]
    rows = [
        [str(label), number(amount, spec), number(amount / last["base"] if last["base"] > 0 else None, "+.1%")]
        for label, amount in [*parts.items(), ("All", last["change"])]
    ]
    header = [f"Growth from {last['base_year']:.0f} to {last['year']:.0f}", "Change", f"Of {last['base_year']:.0f}"]
    return [(header, [list(map(in_ascii, row)) for row in rows])]
