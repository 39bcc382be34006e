"""Running one scenario: drivers, classes' sales, adjustments, energy, peak and hours."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from saebook._errors import SaebookError, did_you_mean
from saebook._forecast.review.anchoring import LONG_RUN_MONTHS
from saebook._system.column_store import Columns, about
from saebook._system.demand.adjusted_peak import (
    Demand,
    check_load_factors,
    hourly_loads,
    peak_by_factors,
    peak_by_hours,
    require_hours_to_write,
)
from saebook._system.demand.baseline_peak import forecast_peak, sum_of
from saebook._system.inputs.file_cache import Sources
from saebook._system.inputs.future_months import make_columns, read_table_of
from saebook._system.inputs.profiles import Profiles
from saebook._system.run_notes import Record
from saebook._system.sales.adjustments import Context, Line, adjustment_line
from saebook._system.sales.billing import allocate, departing_mwh, monthly_loss_factors, rate_shares
from saebook._system.sales.classes import ClassForecast, class_forecast, provide_classes
from saebook._system.sales.drivers import provide_drivers
from saebook._system.settings.project import SystemProject
from saebook._vocabulary import fold
from saebook._weather.calendar import by_month


@dataclass(frozen=True)
class Run:
    """One scenario's results. Monthly tables start when every class has sales, which are actual up to `last_month`."""

    project: SystemProject
    last_month: pd.Period
    classes: list[ClassForecast]
    lines: list[Line]  # the adjustments
    sales: pd.DataFrame  # classes, `baseline`, adjustments, `total`, departing load, `bundled` and `normalized`
    energy_peak: pd.DataFrame  # losses and energy in MWh, and peaks in MW
    rate_classes: pd.DataFrame | None
    hours: dict[str, np.ndarray]  # as in `Demand`, for the months after `last_month`
    record: Record

    @property
    def monthly(self) -> pd.DataFrame:
        """`sales` and `energy_peak` side by side."""
        return self.sales.join(self.energy_peak.drop(columns="sales"))

    @property
    def measured_peak_mw(self) -> pd.Series:
        """By month; NaN where none was measured."""
        return self.energy_peak.reindex(columns=["actual_peak"])["actual_peak"]

    @property
    def forecast_months(self) -> pd.PeriodIndex:
        return pd.period_range(self.last_month + 1, self.sales.index[-1])


def run_project(project: SystemProject, sources: Sources, *, whole: Run | None = None) -> Run:
    """Forecast one scenario. `whole` makes this a holdout test of that run, with the history cut short."""
    columns, assumptions = make_columns(project, read_table_of(project, sources))
    columns.held_out = whole is not None
    long_run = whole.record.long_run if whole else (columns.months > columns.last_month).sum() > LONG_RUN_MONTHS
    record = Record(project.auto, long_run, whole.record.models if whole else {})
    drivers = provide_drivers(project, columns, record)
    provide_classes(project, sources, columns, record)
    for name in drivers:
        columns.get(name)
    classes = [class_forecast(own, columns, record) for own in project.classes]
    profiles = Profiles(project, sources, columns.months[columns.months > columns.last_month])
    context = Context(project, sources, columns, classes, profiles, record)
    lines = [adjustment_line(adjustment, context) for adjustment in project.adjustments]
    sales = _sales(context, lines)
    energy = _energy(context, sales["total"])
    peaks, hours = _demand(context, lines, sales["baseline"], energy["loss_factor"])
    rate_classes = _rate_classes(context, lines)
    record.assumptions[:0] = [text for key, text in assumptions.items() if key in columns.used]
    _check_extra_growth(project, columns)
    rows = columns.months >= sales["baseline"].dropna().index[0]
    sales, energy_peak = sales[rows], energy.join(peaks)[rows]
    return Run(project, columns.last_month, classes, lines, sales, energy_peak, rate_classes, hours, record)


def net_sales(context: Context, lines: list[Line], name: str | None) -> pd.Series:
    """The sales of a class, a group or the system, after the adjustments that belong wholly to it."""
    members = context.project.members(name)
    parts = [own.table["sales"] for own in context.classes if own.spec in members]
    belong = [line for line in lines if all(own in members for own in context.project.members(line.spec.class_))]
    return sum_of(parts + [line.mwh for line in belong])


def _sales(context: Context, lines: list[Line]) -> pd.DataFrame:
    """The columns of `Run.sales`, in MWh."""
    table = {own.spec.name: own.table["sales"] for own in context.classes}
    table["baseline"] = sum_of(list(table.values()))
    table |= {line.spec.name: line.mwh for line in lines}
    table["total"] = net_sales(context, lines, None)
    for departing in context.project.departing:
        with about(f'departing load "{departing.name}"'):
            served = net_sales(context, lines, departing.class_)
            table[departing.name] = departing_mwh(departing, served, context.columns)
    table["bundled"] = sum_of([table["total"], *(table[own.name] for own in context.project.departing)])
    if len(negative := context.columns.months[table["bundled"] < 0]):
        context.record.cautions.append(f"bundled sales fall below zero in {negative[0]}.")
    table["normalized"] = sum_of([own.table["normalized"] for own in context.classes] + [line.mwh for line in lines])
    return pd.DataFrame(table)


def _energy(context: Context, sales: pd.Series) -> pd.DataFrame:
    """Monthly energy in MWh: sales × that calendar month's loss factor, beside any measured energy."""
    columns, factors = context.columns, context.project.loss_factors
    actual = columns.get("energy") if columns.has("energy") else sales * np.nan
    if factors is None and actual.any():
        factors = monthly_loss_factors(actual, sales[columns.months <= columns.last_month])
        context.record.assumptions.append(_about_losses(factors, (actual / sales).dropna().index))
    elif factors is None:
        context.record.cautions.append('energy has no losses. Give loss_factors, or a history in a column "energy".')
    factor = by_month(factors or 1.0, columns.months)
    table = {"sales": sales, "loss_factor": factor, "losses": sales * (factor - 1), "energy": sales * factor}
    return pd.DataFrame(table | {"actual_energy": actual})


def _about_losses(factors: list[float], measured: pd.Index) -> str:
    text = (
        f"Loss factors are each calendar month's mean of energy over sales, {measured[0]} to {measured[-1]}: "
        f"from {min(factors):.3f} to {max(factors):.3f}."
    )
    if min(factors) < 1:
        text += " Below 1, billing lags delivery, or the measured energy leaves out some local generation."
    return text


def _demand(context: Context, lines: list[Line], baseline_mwh: pd.Series, loss_factors: pd.Series) -> Demand:
    """The monthly peaks, in normal and in 1-in-10 weather, and the hourly load, as far as the project asks for them."""
    project, months = context.project, context.profiles.months
    require_hours_to_write(project, months)
    loads = hourly_loads(context.classes, lines, loss_factors, context.profiles) if project.hourly else None
    if project.peak is None and loads:
        return peak_by_hours(None, loads, lines, loss_factors, months)
    if project.peak is None:
        return Demand(pd.DataFrame(index=months), {})

    def adjusted(baseline: pd.Series) -> Demand:
        if loads:
            return peak_by_hours(baseline, loads, lines, loss_factors, months)
        return peak_by_factors(baseline.reindex(months), lines, loss_factors)

    with about("[peak]"):
        model = forecast_peak(project.peak, context.classes, context.columns, project.weather.years, context.record)
        check_load_factors((baseline_mwh * loss_factors).reindex(months), model["baseline_peak"], context.record)
        demand, extreme = adjusted(model["baseline_peak"]), adjusted(model["baseline_1_in_10"])
    if demand.hours and demand.hours["system"].min() < 0:
        context.record.cautions.append("the system's hourly load falls below zero. Check the shapes and the peak.")
    peaks = model[["baseline_peak"]].join(demand.peaks.drop(columns="baseline_peak", errors="ignore"))
    peaks["peak"] = peaks["peak"].fillna(model["baseline_peak"])
    return Demand(peaks.assign(peak_1_in_10=extreme.peaks["peak"], actual_peak=model["actual_peak"]), demand.hours)


def _rate_classes(context: Context, lines: list[Line]) -> pd.DataFrame | None:
    """A row for each month to forecast and rate class."""
    columns, tables = context.columns, []
    for own in context.project.allocations:
        with about(f'the allocation of "{own.class_}"'):
            parts = {
                "sales": allocate(net_sales(context, lines, own.class_), rate_shares(own.sales, columns, own.years))
            }
            if own.customers:
                counts = [columns.ahead(f"{fold(one.name)}_customers") for one in context.project.members(own.class_)]
                parts["customers"] = allocate(sum_of(counts), rate_shares(own.customers, columns, own.years))
        for rate in dict.fromkeys([*own.sales, *own.customers]):
            figures = {name: table.get(rate) for name, table in parts.items()}
            tables.append(pd.DataFrame({"class": own.class_, "rate_class": rate, **figures}, context.profiles.months))
    return pd.concat(tables) if tables else None


def _check_extra_growth(project: SystemProject, columns: Columns) -> None:
    for name in project.extra_growth:
        if fold(name) not in columns.used:
            fix = did_you_mean(name, columns.used) or " Take it out."
            raise SaebookError(f'extra_growth names "{name}", which nothing in the project uses.{fix}')
