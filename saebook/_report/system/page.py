"""The HTML report of a system forecast."""

from typing import NamedTuple

import pandas as pd

from saebook._forecast.auto.choice import Choice
from saebook._forecast.model import Model
from saebook._report.charts import Chart
from saebook._report.forecast import parts
from saebook._report.growth import METHOD, growth_charts, growth_figures
from saebook._report.page import render_page
from saebook._report.system import figures, plots
from saebook._report.tables import Table, number
from saebook._system.all_runs import SystemStudy
from saebook._system.output_tables import is_measured
from saebook._system.settings.scenarios import BASE
from saebook._vocabulary import SYSTEM
from saebook._wording import capitalized


class ModelSection(NamedTuple):
    """One fitted model's part of the page."""

    label: str
    chart: Chart
    tables: list[Table]
    reasons: list[str]  # for the choices of --auto


def system_page(study: SystemStudy) -> bytes:
    run = study.base
    years = study.years
    base = years[BASE]
    units = {own.spec.name: "MWh" for own in run.classes} | {"peak": "MW"}
    choices = study.chosen.choices if study.chosen else {}
    return render_page(
        "system.html",
        title=run.project.name,
        subtitle=f"System forecast from {(run.last_month + 1).strftime('%B %Y')} through {run.project.through}.",
        headlines=_headlines(base),
        notes=run.project.notes,
        cautions=list(map(capitalized, study.cautions)),
        overview=plots.overview(run, base),
        energy_tables=figures.energy_and_peak(run, base),
        growth_charts=growth_charts(study.growth.sales[SYSTEM], "MWh") if study.growth.sales else [],
        growth_tables=_growth_tables(study),
        growth_method=METHOD,
        sales_charts=plots.sales(run, base),
        sales_table=figures.sales(run, base),
        adjustments=figures.adjustments(run),
        rate_classes=figures.rate_classes(run),
        peak_charts=plots.peak_days(run),
        peak_table=figures.peak_build_up(run),
        scenarios=study.scenarios[1:],
        scenario_charts=plots.scenarios(run, years),
        scenario_table=figures.scenarios(years),
        assumptions=list(dict.fromkeys(run.record.assumptions)),
        fits=figures.fits(study.tables["models"], study.holdouts),
        models=[
            _section(label, model, units.get(label, ""), choices.get(label))
            for label, model in run.record.models.items()
        ],
        load_findings=figures.load_findings(study.load_findings),
    )


def _section(label: str, model: Model, unit: str, choice: Choice | None) -> ModelSection:
    tables = [parts.coefficient_figures(model), parts.statistic_figures(model)]
    reasons = [choice.method, *choice.reasons.values()] if choice else []
    return ModelSection(label, parts.forecast_chart(model, unit), tables, reasons)


def _growth_tables(study: SystemStudy) -> list[Table]:
    """Total sales with each end use, and then each season's peak."""
    sales, demand = study.growth
    tables = [growth_figures(sales[SYSTEM], "The parts of growth in sales, MWh")] if sales else []
    for season in ("summer", "winter"):
        if split := demand.get(f"{season}_peak"):
            title = f"The parts of growth in the {season} peak, MW"
            is_actual = is_measured(study.base, f"{season}_peak")[split.base_year]
            tables.append(growth_figures(split, title, each_end_use=False, is_actual=is_actual))
    return tables


def _headlines(years: pd.DataFrame) -> list[tuple[str, str, str]]:
    ahead = years[years["forecast_months"] == 12]
    items = []
    for name, label, spec in (("total", "Sales", ",.0f"), ("energy", "Energy", ",.0f"), ("peak", "Peak", ",.1f")):
        if name in ahead and len(ahead):
            first, last, unit = ahead.index[0], ahead.index[-1], "MW" if name == "peak" else "MWh"
            growth = f"{number(figures.yearly_growth(ahead[name]), '+.2%')} a year to {last}" if last > first else ""
            items.append((f"{label} in {first}, {unit}", number(ahead[name].iloc[0], spec), growth))
    return items
