"""The charts of a system report. `years` is a run's annual table, or each scenario's by name."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from saebook._report.charts import GREY, NAVY, ORANGE, PALETTE, Band, Chart, Series, line_chart, stacked_bars
from saebook._report.forecast.parts import tested_note
from saebook._report.system.figures import MW_SPEC, MWH_SPEC, peak_months
from saebook._system.output_tables import SUMMER_MONTHS, is_measured
from saebook._system.run import Run
from saebook._weather.calendar import HOURS_PER_DAY, days_of


def _forecast_mark(years: pd.DataFrame) -> dict[str, int]:
    ahead = years.index[years["forecast_months"] > 0]
    return {"Forecast": ahead[0]} if len(ahead) else {}


def _lines(years: pd.DataFrame, labels: Mapping[str, str]) -> list[Series]:
    return [Series(label, years.index, years[name]) for name, label in labels.items() if name in years]


def _peak_lines(run: Run, years: pd.DataFrame, name: str, label: str, color: str) -> list[Series]:
    """Dots where the peak was measured, and a line where it is the model's."""
    measured = is_measured(run, name).reindex(years.index, fill_value=False)
    series = [Series(f"{label}, modelled", years.index, years[name].mask(measured), color=color)]
    if measured.any():
        series.append(Series(f"{label}, measured", years.index[measured], years[name][measured], "markers", color))
    if (extreme := f"{name}_1_in_10") in years:
        series.append(Series(f"{label}, 1 in 10", years.index, years[extreme], "dot", color))
    return series


def overview(run: Run, years: pd.DataFrame) -> list[Chart]:
    marks, bands, notes = _forecast_mark(years), [], []
    series = _lines(years, {"total": "Sales", "energy": "Energy"})
    series.append(Series("Sales before adjustments", years.index, years["baseline"], "dot", GREY))
    if years["estimated_months"].any():
        notes.append("Energy is an estimate in past years marked * below.")
    if "total_lower" in years:
        ahead = years.dropna(subset="total_lower")
        bands.append(Band("Sales, 90% interval", ahead.index, ahead["total_lower"], ahead["total_upper"]))
        notes += ["The interval is the sum of the classes'.", tested_note(run.last_month, run.project.through)]
    note = " ".join(notes)
    charts = [line_chart("Sales and energy", series, unit="MWh", spec=MWH_SPEC, bands=bands, marks=marks, note=note)]
    if "peak" in years:
        series = _peak_lines(run, years, "winter_peak", "Winter", NAVY)
        series += _peak_lines(run, years, "summer_peak", "Summer", ORANGE)
        charts.append(line_chart("Peak", series, unit="MW", spec=MW_SPEC, marks=marks))
    return charts


def sales(run: Run, years: pd.DataFrame) -> list[Chart]:
    classes = {own.name: years[own.name] for own in run.project.classes}
    charts = [stacked_bars("Classes, before adjustments", years.index, classes, unit="MWh", spec=MWH_SPEC)]
    if run.lines:
        ahead = years[years["forecast_months"] > 0]
        lines = {line.spec.name: ahead[line.spec.name] for line in run.lines}
        net = [Series("Net", ahead.index, ahead["total"] - ahead["baseline"], color="#000000")]
        charts.append(stacked_bars("Adjustments", ahead.index, lines, unit="MWh", spec=MWH_SPEC, lines=net))
    return charts


def peak_days(run: Run) -> list[Chart]:
    """The day of the last year's summer peak and of its winter peak, before and after adjustments."""
    if not run.hours or not peak_months(run):
        return []
    days, system = days_of(run.forecast_months), run.hours["system"]
    added = sum((run.hours[line.spec.name] for line in run.lines), np.zeros_like(system))
    hours, charts = range(1, HOURS_PER_DAY + 1), []
    summer = days.month.isin(SUMMER_MONTHS)
    for season, in_season in (("Summer", summer), ("Winter", ~summer)):
        day = int(np.where(in_season & (days.year == days[-1].year), system.max(axis=1), -np.inf).argmax())
        series = [Series("Before adjustments", hours, (system - added)[day], color=NAVY)] if run.lines else []
        series.append(Series("System", hours, system[day], color=ORANGE))
        title = f"{season} peak day, {days[day]:%B %Y}"
        charts.append(line_chart(title, series, unit="MW", spec=MW_SPEC, x_title="Hour ending"))
    return charts


def scenarios(run: Run, years: Mapping[str, pd.DataFrame]) -> list[Chart]:
    base = next(iter(years.values()))
    charts = []
    for name, title, unit, spec in (
        ("energy", "Energy", "MWh", MWH_SPEC),
        ("peak", "Annual peak, as modelled", "MW", MW_SPEC),
    ):
        measured = is_measured(run, "peak").reindex(base.index, fill_value=False) & (name == "peak")
        series = [
            Series(label, own.index, own[name].mask(own.index.isin(base.index[measured])))
            for label, own in years.items()
            if name in own
        ]
        # The scenarios share their history, where the line that is drawn last shows.
        coloured = [replace(one, color=PALETTE[index % len(PALETTE)]) for index, one in enumerate(series)]
        if measured.any():
            coloured.append(Series("Measured", base.index[measured], base[name][measured], "markers", NAVY))
        if series:
            charts.append(line_chart(title, coloured[::-1], unit=unit, spec=spec, marks=_forecast_mark(base)))
    return charts
