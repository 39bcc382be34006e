"""Why the system's sales, energy and peak change from the last actual year, by the parts of each class's growth."""

from typing import NamedTuple

import pandas as pd

from saebook._forecast.review.growth import Split, input_effects
from saebook._system.demand.adjusted_peak import SHIFT, peak_column
from saebook._system.demand.baseline_peak import coincident_base_mw, load_variables
from saebook._system.fitting import predicted_with
from saebook._system.output_tables import PEAK_SEASONS, best_known, in_season
from saebook._system.run import Run
from saebook._system.sales.classes import ClassForecast
from saebook._vocabulary import ADJUSTMENT, SYSTEM
from saebook._weather.calendar import last_whole_year

_NUDGE = 1e-4  # the relative change by which the peak's response to a load is measured

Effects = dict[str, pd.DataFrame]  # as from `input_effects`


class SystemGrowth(NamedTuple):
    """The parts of growth in sales and energy (MWh) and in peaks (MW)."""

    sales: dict[str, Split]  # of each class before adjustments, and then of the system
    demand: dict[str, Split]  # of energy and each season's peak


def split_system(run: Run, years: pd.DataFrame) -> SystemGrowth:
    """A run's growth from its last whole actual year, or nothing if it has none. `years` is its annual table."""
    base_year = last_whole_year(run.last_month)
    if base_year not in years.index or years.index[-1] == base_year:
        return SystemGrowth({}, {})
    effects = {own.spec.name: _class_effects(own, years, base_year) for own in run.classes}
    sales = {name: Split.of(years[name], base_year, own["total"]) for name, own in effects.items()}
    lines = {ADJUSTMENT + line.spec.name: years[line.spec.name] for line in run.lines}
    parts = _added([own.parts for own in sales.values()]).assign(**lines)
    sales[SYSTEM] = Split.of(years["total"], base_year, parts)
    losses = years["energy"] - years["total"]
    demand = {"energy": Split.of(years["energy"], base_year, parts.assign(losses=losses - losses[base_year]))}
    if "peak" in run.record.models and pd.notna(years["peak"][base_year]):
        by_month = _peak_effects(run, effects)
        demand |= {name: _split_peak(run, name, years[name], base_year, by_month) for name in PEAK_SEASONS}
    return SystemGrowth(sales, demand)


def _added(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables).groupby(level=0).sum()


def _class_effects(own: ClassForecast, years: pd.DataFrame, base_year: int) -> Effects:
    """What each kind of input adds to a class's sales. Without a model, the whole change is `not_modelled`."""
    if own.model:
        return input_effects(own.model, base_year)
    change = (years[own.spec.name] - years[own.spec.name][base_year]).to_frame("not_modelled")
    return {"total": change, "other": change, "heat": 0 * change, "cool": 0 * change}


def _peak_effects(run: Run, effects: dict[str, Effects]) -> pd.DataFrame:
    """What each part of growth adds to each month's peak, in MW, by saebook's own rule (docs/long_run.md).

    It is the part's share of that year's heating, cooling or base load, times what that load adds to the peak.
    """
    model, loads = run.record.models["peak"], load_variables(run.classes)
    months = pd.PeriodIndex(loads.index)
    adds = {
        name: (predicted_with(model, {name: loads[name] * (1 + _NUDGE)}) - model.predicted) / _NUDGE
        for name in loads.columns
    }

    def scaled(change_mwh: pd.DataFrame, load_mwh: pd.Series, load_mw: pd.Series) -> pd.DataFrame:
        yearly = load_mwh.groupby(months.year).sum(min_count=12)
        shares = change_mwh.div(yearly.where(yearly != 0), axis="index").reindex(months.year).set_axis(months)
        return shares.mul(load_mw, axis="index")

    tables = []
    for kind in ("heat", "cool"):
        whole = pd.concat([own.table[kind] for own in run.classes], axis="columns").sum(axis="columns")
        tables.append(scaled(_added([own[kind] for own in effects.values()]), whole, adds[f"{kind}_index"]))
    for own in run.classes:
        base_mw = adds["BaseVar"] * coincident_base_mw(own) / loads["BaseVar"]
        tables.append(scaled(effects[own.spec.name]["other"], own.base_mwh, base_mw))
    columns = {peak_column(line): ADJUSTMENT + line.spec.name for line in run.lines} | {SHIFT: "hour_moved"}
    return _added([*tables, run.energy_peak.filter(list(columns)).rename(columns=columns)])


def _split_peak(run: Run, name: str, totals: pd.Series, base_year: int, by_month: pd.DataFrame) -> Split:
    """A season's peak split by the parts of each year's peak month. A move to another month is in `other_terms`."""
    peaks = in_season(best_known(run, "peak"), name).dropna()
    month_of = peaks.groupby(pd.PeriodIndex(peaks.index).year).idxmax()
    parts = by_month.reindex(month_of.to_numpy()).set_axis(month_of.index)
    if run.record.peak_weather_mw is not None:
        added = run.record.peak_weather_mw.reindex(month_of.to_numpy()).set_axis(month_of.index).fillna(0.0)
        parts["weather"] = parts.reindex(columns=["weather"], fill_value=0.0)["weather"] + added - added[base_year]
    return Split.of(totals, base_year, parts)
