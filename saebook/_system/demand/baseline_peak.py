"""The monthly peak before adjustments: a regression on heating, cooling and base load, with peak-day weather.

    peak = constant + b1 × BaseVar + b2 × HeatVar + b3 × CoolVar

The peak and BaseVar are in MW. HeatVar is an index of heating load (unitless) times the peak day's heating degree days
(°F), with one such term for each base temperature. CoolVar is the same for cooling. The variables are those of section
3.3.2 of Burlington Electric's 2016 forecast report.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from saebook._errors import SaebookError, did_you_mean
from saebook._forecast.auto.choice import Start
from saebook._forecast.model import Model
from saebook._forecast.terms.spec import ModelSpec
from saebook._system.column_store import Columns
from saebook._system.fitting import chosen, fit_model, model_frame, predicted_with
from saebook._system.run_notes import Record
from saebook._system.sales.classes import ClassForecast
from saebook._system.settings.project import Peak
from saebook._vocabulary import fold
from saebook._weather.calendar import by_month, hours_in
from saebook._weather.degree_days import Measure
from saebook._weather.normals import rank_and_average, recent_years

ONE_IN_TEN = 90.0  # the percentile of peak-day weather in the extreme case, as in Burlington's report
_FEWEST_NORMAL_YEARS = 10  # normals from fewer get a warning
_LEAST_BASE_SHARE = 0.25  # of the mean peak: if BaseVar carries less, the peak will not follow sales
_PARTS = {"hdd": "Heat", "cdd": "Cool"}
_TEMPERATURE = "peak_temperature"
# In a few years base load hardly moves, so a constant would take its place, and the peak would ignore growth. A year's
# level correction carries what lasts of the errors, and MA(1) the rest.
_AUTO = Start("MA(1)", {"constant": False, "level_months": 12})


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
    loads = load_variables(classes)
    measured = pd.DataFrame({_column(measure): measure.of(temperature) for measure in measures}, index=columns.months)
    spec = _spec(peak, measures)
    frame = model_frame(columns, spec, "peak").join(loads)
    # Peaks from before the classes' histories have no load to explain them.
    frame["peak"] = frame["peak"].where(loads.notna().all(axis="columns"))
    with_measured = frame.join(measured.fillna(0.0))
    spec = chosen(record, "peak", spec, with_measured, usual=_AUTO)
    first_fit = fit_model(record, "peak", spec, with_measured)
    days = {
        level: _peak_days(first_fit, measures, columns, years, level) for level in {None, peak.percentile, ONE_IN_TEN}
    }
    weather = measured.fillna(days[peak.percentile][columns.months > columns.last_month]).fillna(days[None])
    extreme = days[ONE_IN_TEN]
    # The coefficients stay as they are; this time every month has its weather.
    model = fit_model(record, "peak", spec, frame.join(weather))
    record.peak_weather_mw = model.predicted - predicted_with(
        model, {name: days[None][name] for name in weather.columns}
    )
    if model.last_fitted < columns.last_month:
        record.assumptions.append(f"Measured peaks end in {model.last_fitted}. Later ones are the model's.")
    _note_normals(measures, columns, years, peak.percentile, record)
    one_in_ten = predicted_with(model, {name: extreme[name] for name in extreme.columns})
    _note_wrong_signs(model, measures, record)
    table = {"actual_peak": actual, "baseline_peak": model.predicted, "baseline_1_in_10": one_in_ten}
    return pd.DataFrame(table, index=columns.months)


def _note_wrong_signs(model: Model, measures: list[Measure], record: Record) -> None:
    base = model.coefficients.loc["BaseVar"].to_dict()
    if base["elasticity"] < _LEAST_BASE_SHARE:
        record.cautions.append(
            f"peak: BaseVar has a coefficient of {base['coefficient']:.3g} and carries {base['elasticity']:.0%} of the "
            "peak, so the peak will not follow sales. Use --auto, or set constant = false in [peak.model]."
        )
    for kind, part in _PARTS.items():
        # On the harshest days every base is passed, so the slopes add up.
        slope = sum(model.coefficients["coefficient"].get(_variable(own), 0.0) for own in measures if own.kind == kind)
        if slope < 0:
            record.cautions.append(
                f"peak: wrong sign: {part}Var makes harsher weather lower the peak. Try other {part.lower()}ing_bases."
            )


def _peak_days(
    model: Model, measures: list[Measure], columns: Columns, years: int, percentile: float | None
) -> pd.DataFrame:
    """Each month's peak-day degree days: those of its coldest or of its hottest day, whichever gives more load."""
    normal = {measure: _normal(measure, columns, years, percentile) for measure in measures}
    cold, hot = ({_column(m): normal[m] * (m.kind == kind) for m in measures} for kind in ("hdd", "cdd"))
    is_hot = (predicted_with(model, hot) > predicted_with(model, cold)).reindex(columns.months, fill_value=False)
    return pd.DataFrame({name: hot[name].where(is_hot, cold[name]) for name in hot}, index=columns.months)


def load_variables(classes: Sequence[ClassForecast]) -> pd.DataFrame:
    """Heating and cooling load as indices of their first year, and base load in the peak hour, in MW.

    All three are at normal weather and smoothed over a year, so they carry growth and leave the season to the model.
    """
    heat, cool = (_yearly(sum_of([own.table[part] for own in classes])) for part in ("heat", "cool"))
    indices = {name: _indexed(load) for name, load in (("heat_index", heat), ("cool_index", cool))}
    return pd.DataFrame({**indices, "BaseVar": sum_of([coincident_base_mw(own) for own in classes])})


def sum_of(parts: Sequence[pd.Series]) -> pd.Series:
    """A sum that is empty wherever a part is."""
    return pd.concat(parts, axis="columns").sum(axis="columns", skipna=False)


def _yearly(mwh: pd.Series) -> pd.Series:
    """Average MW over the twelve months around each month; near the ends, over the first or last twelve."""
    known = mwh.dropna()
    energy, hours = (part.rolling(12, center=True).sum() for part in (known, hours_in(known.index)))
    return (energy / hours).bfill().ffill().reindex(mwh.index)


def _indexed(load: pd.Series) -> pd.Series:
    """A load over its first value, or ones if that is not above zero."""
    known = load.dropna()
    return load / float(known.iloc[0]) if len(known) and known.iloc[0] > 0 else pd.Series(1.0, index=load.index)


def coincident_base_mw(own: ClassForecast) -> pd.Series:
    """A class's base load in each month's peak hour: its yearly average MW, times its coincidence factor.

    Factors by end use are weighted by that end use's share of base-load intensity, as in Burlington's section 3.3.2.
    """
    table, factors = own.table, own.spec.coincidence
    base_mw = _yearly(own.base_mwh)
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


def _variable(measure: Measure) -> str:
    return f"{_PARTS[measure.kind]}Var{measure.base_f:g}".replace(".", "_")


def _spec(peak: Peak, measures: list[Measure]) -> ModelSpec:
    """The user's `[peak.model]`, with BaseVar and a HeatVar or CoolVar for each base added to its terms."""
    variables = {_variable(own): f"{_PARTS[own.kind].lower()}_index * {_column(own)}" for own in measures}
    return peak.model.changed(
        dependent=peak.model.dependent or "peak",
        variables=variables | peak.model.variables,
        terms=["BaseVar", *variables, *peak.model.terms],
    )


def _extreme_days(measure: Measure, columns: Columns) -> pd.Series:
    """Each past month's coldest or hottest daily mean (°F), or its peak day's where the table has no such column."""
    name = measure.extreme_day if columns.has(measure.extreme_day) else _TEMPERATURE
    return columns.get(name)[columns.months <= columns.last_month].rename(name)


def _normal(measure: Measure, columns: Columns, years: int, percentile: float | None) -> pd.Series:
    """Each month's peak-day degree days, by rank-and-average (Burlington's section 2.2), or at a `percentile`."""
    twelve = rank_and_average(measure.of(_extreme_days(measure, columns)), years=years, percentile=percentile)
    return by_month(twelve.tolist(), columns.months)


def _note_normals(
    measures: list[Measure], columns: Columns, years: int, percentile: float | None, record: Record
) -> None:
    """Record how peak-day weather was made, with a warning if it rests on few years."""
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
