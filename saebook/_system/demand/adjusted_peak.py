"""The peak after adjustments, and the hourly load that has it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._system.column_store import about
from saebook._system.hourly import calibration, each_day, monthly_peaks, require_peak_above_mean, spread
from saebook._system.inputs.profiles import Profiles
from saebook._system.run_notes import Record
from saebook._system.sales.adjustments import Line
from saebook._system.sales.classes import ClassForecast
from saebook._system.settings.adjustment_spec import Modifier
from saebook._system.settings.project import SystemProject
from saebook._weather.calendar import HOURS_PER_DAY, by_month, hours_in

SHIFT = "shift_peak"  # the column of what the baseline loses when adjustments move the peak to another hour
MAX_HOURLY_VALUES = 30_000_000  # hours times lines: 110 classes and adjustments for 30 years
_LOWEST_LOAD_FACTOR = 0.2  # a month's average load over its peak; less suggests wrong units


class HourlyLoads(NamedTuple):
    """Each class's and adjustment's hourly load, by name, in MW with losses, before calibration to the peak."""

    classes: dict[str, np.ndarray]
    adjustments: dict[str, np.ndarray]


class Demand(NamedTuple):
    """The monthly peaks and the hourly loads of the forecast, in MW."""

    peaks: pd.DataFrame  # what each adjustment adds to the peak, the `peak`, and with hours its `peak_hour`
    hours: dict[str, np.ndarray]  # each class and adjustment, `calibration`, and their sum, `system`


def require_hours_to_write(project: SystemProject, months: pd.PeriodIndex) -> None:
    """Refuse an `[hourly]` table that asks for more than memory holds, or for a year that is not forecast."""
    if project.hourly is None:
        return
    if hours_in(months).sum() * (len(project.classes) + len(project.adjustments)) > MAX_HOURLY_VALUES:
        raise SaebookError(
            f"[hourly]: past the limit of {MAX_HOURLY_VALUES:,} hours times lines. Lower through, or merge lines."
        )
    first, last = months[0].year, months[-1].year
    if outside := [year for year in project.hourly.years or () if not first <= year <= last]:
        raise SaebookError(f"[hourly]: {outside[0]} is not forecast. Set years within {first} to {last}.")


def check_load_factors(energy_mwh: pd.Series, peak_mw: pd.Series, record: Record) -> None:
    """Refuse a peak below its month's average load, and warn of one far above it: the units may be at odds."""
    average_mw = energy_mwh / hours_in(energy_mwh.index)
    peak_mw = peak_mw.reindex(average_mw.index)
    advice = "Check the peak model, and that sales are in MWh and peaks in MW."
    require_peak_above_mean(peak_mw, average_mw, advice)
    factors = average_mw / peak_mw
    if factors.min() < _LOWEST_LOAD_FACTOR:
        record.cautions.append(f"the load factor of {factors.idxmin()} is only {factors.min():.1%}. {advice}")


def hourly_loads(
    classes: Sequence[ClassForecast], lines: Sequence[Line], loss_factors: pd.Series, profiles: Profiles
) -> HourlyLoads:
    """Spread each class's and adjustment's monthly energy, with losses, over the hours of its shape.

    This follows section 3.3.3 of Burlington Electric's 2016 forecast report.
    """
    losses, loads = loss_factors.reindex(profiles.months), HourlyLoads({}, {})
    for own in classes:
        with about(f'class "{own.spec.name}"'):
            energy = own.table["sales"].reindex(profiles.months) * losses
            loads.classes[own.spec.name] = spread(energy, profiles.of_class(own.spec))
    for line in lines:
        with about(f'adjustment "{line.spec.name}"'):
            shape = profiles.of_adjustment(line.spec)
            if isinstance(line.spec, Modifier) and line.spec.mw is not None:  # storage may net to no energy at all
                loads.adjustments[line.spec.name] = shape * each_day(line.added.reindex(profiles.months) * losses)
            else:
                loads.adjustments[line.spec.name] = spread(line.mwh.reindex(profiles.months) * losses, shape)
    return loads


def peak_by_factors(baseline_mw: pd.Series, lines: Sequence[Line], loss_factors: pd.Series) -> Demand:
    """The monthly peak in a project without hourly shapes: the baseline plus each adjustment's `_factor_effect`."""
    effects = pd.DataFrame(
        {peak_column(line): _factor_effect(line, loss_factors) for line in lines}, index=baseline_mw.index, dtype=float
    )
    return Demand(effects.assign(peak=baseline_mw + effects.sum(axis="columns")), {})


def peak_by_hours(
    baseline_mw: pd.Series | None,
    loads: HourlyLoads,
    lines: Sequence[Line],
    loss_factors: pd.Series,
    months: pd.PeriodIndex,
) -> Demand:
    """Bring the classes' hours to the baseline peak, add the adjustments' hours, and see where the peak now falls.

    `shift_peak` is how much lower the baseline is in the new peak hour than at its own peak. An adjustment with a
    stated peak factor counts by that instead, and the hours are calibrated again to the resulting peak.
    """
    classes = sum(loads.classes.values(), np.zeros((1, 1)))
    baseline = classes if baseline_mw is None else classes + calibration(classes, baseline_mw.reindex(months))
    by_hours = [line.spec.name for line in lines if line.spec.peak_factor is None]
    at = monthly_peaks(sum((loads.adjustments[name] for name in by_hours), baseline), months)["position"].to_numpy()
    peaks = pd.DataFrame({"baseline_peak": monthly_peaks(baseline, months)["peak"]})
    for line in lines:
        hourly = line.spec.name in by_hours
        effect = loads.adjustments[line.spec.name].ravel()[at] if hourly else _factor_effect(line, loss_factors)
        peaks[peak_column(line)] = effect
    peaks[SHIFT] = baseline.ravel()[at] - peaks["baseline_peak"]
    peaks["peak"] = peaks.sum(axis="columns")
    system = sum(loads.adjustments.values(), baseline)
    if len(by_hours) < len(lines):
        system = system + calibration(system, peaks["peak"])
    peaks["peak_hour"] = monthly_peaks(system, months)["position"] % HOURS_PER_DAY + 1
    parts = loads.classes | loads.adjustments
    return Demand(peaks, parts | {"calibration": system - sum(parts.values()), "system": system})


def peak_column(line: Line) -> str:
    """The header of what an adjustment adds to the peak."""
    return f"{line.spec.name}_peak"


def _factor_effect(line: Line, loss_factors: pd.Series) -> pd.Series:
    """The MW that an adjustment adds to each month's peak: its peak factor × its capacity, or else × its average load.

    Without a peak factor it adds its average load, with losses.
    """
    average_mw = line.mwh * loss_factors / hours_in(line.mwh.index)
    if line.spec.peak_factor is not None:
        basis_mw = average_mw if line.capacity_mw is None else line.capacity_mw
        return basis_mw * by_month(line.spec.peak_factor, basis_mw.index)
    if line.spec.kind == "pv" or line.spec.shape is not None:
        raise SaebookError(
            f'adjustment "{line.spec.name}": its effect on the peak depends on the hour. Give it a peak_factor, or add '
            "[hourly]."
        )
    return average_mw
