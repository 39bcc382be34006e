"""The few figures that the command line prints."""

import pandas as pd

from saebook._report.forecast.text import TextTable
from saebook._system.settings.scenarios import BASE

_YEARLY = {"total": ("Sales, MWh", ",.0f"), "energy": ("Energy, MWh", ",.0f"), "peak": ("Peak, MW", ",.1f")}
_YEARLY |= {"summer_peak_1_in_10": ("Summer 1 in 10", ",.1f"), "winter_peak_1_in_10": ("Winter 1 in 10", ",.1f")}
_FITS = {"adjusted_r_squared": ("Adj. R2", ".3f"), "mape_percent": ("MAPE %", ".2f")}
_FITS |= {
    "holdout_mape_percent": ("Holdout %", ".2f"),
    "holdout_last_year_mape_percent": ("Last year repeated %", ".2f"),
}


def system_tables(annual: pd.DataFrame, models: pd.DataFrame) -> list[TextTable]:
    """The base case in its first, every fifth and its last forecast year; the other scenarios in the last; the fits."""
    ahead = annual[annual["forecast_months"] > 0]
    year, base = ahead["year"], ahead["scenario"] == BASE
    shown = ahead[(year == year.max()) | (base & ((year == year.min()) | (year % 5 == 0)))]
    tables = [_text(shown, "Scenario", shown["scenario"] + " " + shown["year"].astype(str), _YEARLY)]
    return tables + ([_text(models, "Model", models["model"], _FITS)] if len(models) else [])


def _text(table: pd.DataFrame, title: str, labels: pd.Series, looks: dict[str, tuple[str, str]]) -> TextTable:
    names = [name for name in looks if name in table]
    columns = [["" if pd.isna(value) else format(value, looks[name][1]) for value in table[name]] for name in names]
    return [title, *(looks[name][0] for name in names)], [list(row) for row in zip(labels, *columns, strict=True)]
