"""The monthly peak before adjustments: a regression on heating, cooling and base load, with peak-day weather.

The variables are those of section 3.3.2 of Burlington Electric's 2016 forecast report.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from saebook._errors import SaebookError, did_you_mean
from saebook._forecast.model import Model, run_model
from saebook._forecast.system.classes import ClassForecast
from saebook._forecast.system.columns import Columns
from saebook._forecast.system.fitting import model_frame, predicted_with
from saebook._forecast.system.project import Peak
from saebook._forecast.system.record import Record
from saebook._forecast.weather.calendar import by_month, hours_in
from saebook._forecast.weather.degree_days import Measure
from saebook._forecast.weather.normals import rank_and_average, recent_years
from saebook._vocabulary import fold

ONE_IN_TEN = 90.0
_FEWEST_NORMAL_YEARS = 10
_TEMPERATURE = "peak_temperature"


def forecast_peak(
    peak: Peak, classes: Sequence[ClassForecast], columns: Columns, years: int, record: Record
) -> pd.DataFrame:
    """`actual_peak`, and the model's `baseline_peak` and `baseline_1_in_10`, in MW.

    A month with a `peak_temperature` has its own weather, and any other has normal peak-day weather.
    """
    measures = [Measure("hdd", base) for base in peak.heating_bases]
    measures += [Measure("cdd", base) for base in peak.cooling_bases]
    actual = columns.history("peak")
    temperature = columns.get(_TEMPERATURE) if measures else actual * np.nan
    if measures and len(lacking := actual.index[actual.notna() & temperature.isna()]):
        raise SaebookError(f'"{_TEMPERATURE}" is empty in {lacking[0]}. Give the mean temperature of that peak\'s day.')
    own_weather = {_column(measure): measure.of(temperature) for measure in measures}
    record.models["peak"] = model = _fit(peak, measures, own_weather, load_variables(classes), columns)

    def at(percentile: float | None) -> pd.Series:
        """A month peaks on its coldest or on its hottest day, whichever gives more."""
        normal = {measure: _normal(measure, columns, years, percentile) for measure in measures}
        days = [{_column(m): normal[m].to_numpy() * (m.kind == kind) for m in measures} for kind in ("hdd", "cdd")]
        return pd.concat([predicted_with(model, _folded(day)) for day in days], axis="columns").max(axis="columns")

    _note_normals(measures, columns, years, peak.percentile, record)
    known = temperature.notna() | actual.notna()
    baseline = model.predicted.reindex(columns.months).where(known, at(peak.percentile))
    return pd.DataFrame({"actual_peak": actual, "baseline_peak": baseline, "baseline_1_in_10": at(ONE_IN_TEN)})


def load_variables(classes: Sequence[ClassForecast]) -> pd.DataFrame:
    """Heating and cooling load as indices of their first year, and base load in the peak hour, in MW.

    All three are at normal weather and smoothed over a year, so they carry growth and leave the season to the model.
    """
    heat, cool = (_yearly(sum_of([own.table[part] for own in classes])) for part in ("heat", "cool"))
    indices = {name: _indexed(load) for name, load in (("heat_index", heat), ("cool_index", cool))}
    return pd.DataFrame({**indices, "BaseVar": sum_of([_coincident_base_mw(own) for own in classes])})


def sum_of(parts: Sequence[pd.Series]) -> pd.Series:
    """A sum that is empty wherever a part is."""
    return pd.concat(parts, axis="columns").sum(axis="columns", skipna=False)


def _yearly(mwh: pd.Series) -> pd.Series:
    """Average MW over the twelve months around each month; near the ends, over the first or last twelve."""
    known = mwh.dropna()
    energy, hours = (part.rolling(12, center=True).sum() for part in (known, hours_in(known.index)))
    return (energy / hours).bfill().ffill().reindex(mwh.index)


def _indexed(load: pd.Series) -> pd.Series:
    known = load.dropna()
    return load / float(known.iloc[0]) if len(known) and known.iloc[0] > 0 else pd.Series(1.0, index=load.index)


def _coincident_base_mw(own: ClassForecast) -> pd.Series:
    table, factors = own.table, own.spec.coincidence
    base_mw = _yearly(table["normalized"] - table["heat"] - table["cool"])
    if not isinstance(factors, dict):
        return base_mw * by_month(factors, table.index)
    # Each named end use's share of base load has its own factor. The rest of the load is flat.
    annual = own.model.design.indices.annual if own.model else pd.DataFrame()
    names = {fold(str(name).removesuffix("EI")): str(name) for name in annual if str(name).endswith("EI")}
    factor = pd.Series(1.0, index=table.index)
    for end_use, twelve in factors.items():
        if fold(end_use) not in names.keys() - {"heat", "cool", "other", "total"}:
            fix = did_you_mean(end_use, [name.removesuffix("EI") for name in names.values()]) or " Use one of its own."
            raise SaebookError(f'the workbook of "{own.spec.name}" has no base-load end use "{end_use}".{fix}')
        share = (annual[names[fold(end_use)]] / annual["OtherEI"]).reindex(pd.PeriodIndex(table.index).year)
        factor += share.to_numpy() * (by_month(twelve, table.index) - 1)
    return base_mw * factor


def _column(measure: Measure) -> str:
    return f"peak_{measure.name}"


def _folded(columns: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    return {fold(name): values for name, values in columns.items()}


def _fit(
    peak: Peak, measures: list[Measure], weather: dict[str, pd.Series], loads: pd.DataFrame, columns: Columns
) -> Model:
    variables = {}
    for measure in measures:
        part = "Heat" if measure.kind == "hdd" else "Cool"
        variables[f"{part}Var{measure.base_f:g}".replace(".", "_")] = f"{part.lower()}_index * {_column(measure)}"
    spec = peak.model.changed(
        dependent=peak.model.dependent or "peak",
        variables=variables | peak.model.variables,
        terms=["BaseVar", *variables, *peak.model.terms],
    )
    frame = model_frame(columns, spec, "peak").assign(**{name: values.fillna(0.0) for name, values in weather.items()})
    # Peaks from before the classes' histories have no load to explain them.
    frame["peak"] = frame["peak"].where(loads.notna().all(axis="columns"))
    return run_model(spec, frame.join(loads))


def _extreme_days(measure: Measure, columns: Columns) -> pd.Series:
    name = measure.extreme_day if columns.has(measure.extreme_day) else _TEMPERATURE
    return columns.get(name)[columns.months <= columns.last_month].rename(name)


def _normal(measure: Measure, columns: Columns, years: int, percentile: float | None) -> pd.Series:
    twelve = rank_and_average(measure.of(_extreme_days(measure, columns)), years=years, percentile=percentile)
    return by_month(twelve.tolist(), columns.months)


def _note_normals(
    measures: list[Measure], columns: Columns, years: int, percentile: float | None, record: Record
) -> None:
    for days in {str(own.name): own for own in (_extreme_days(measure, columns) for measure in measures)}.values():
        spans = recent_years(days, years).dropna()
        how = "rank-and-average" if percentile is None else f"percentile {percentile:g} of each rank"
        record.assumptions.append(
            f"Peak-day weather is {how} of {days.name} over {len(spans)} years to {spans.index[-1]}."
        )
        if len(spans) < min(years, _FEWEST_NORMAL_YEARS):
            record.cautions.append(
                f"peak-day normals and the 1-in-10 case rest on only {len(spans)} years. Add [weather] daily, or the "
                "columns coldest_day and hottest_day."
            )
