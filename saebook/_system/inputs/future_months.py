"""From a project's files to its monthly columns, with normal weather and extended drivers in the months to forecast."""

import re

import pandas as pd

from saebook._errors import SaebookError
from saebook._forecast.inputs.future import Normals, complete
from saebook._forecast.terms.design import weather_kind
from saebook._forecast.terms.spec import ModelSpec
from saebook._system.column_store import Columns, own_key
from saebook._system.fitting import owners_of, target_of
from saebook._system.inputs.data_files import Part, joined
from saebook._system.inputs.file_cache import Sources
from saebook._system.inputs.load_cleaning import monthly_load
from saebook._system.settings.project import SystemProject, Weather
from saebook._vocabulary import fold
from saebook._weather.degree_days import Measure, extreme_temperatures, find_measure
from saebook._weather.normals import normal_weather
from saebook._weather.service_area import monthly_degree_days

_ANY_MODEL = ModelSpec()  # a default spec, for functions that need one only for the names of sales and degree days
_MEASURED = ("energy", "peak")


def read_table_of(project: SystemProject, sources: Sources) -> pd.DataFrame:
    """One monthly table of the project's data files, daily weather and hourly load."""
    parts = []
    temperature, load = sources.temperature_f(project), sources.load(project)
    if project.weather.daily and temperature is not None:
        schedule = project.weather.schedule
        reads = sources.path(schedule) if isinstance(schedule, str) else schedule
        weather = monthly_degree_days(temperature, _measures_named(project), reads)
        parts.append(Part("[weather]", weather.join(extreme_temperatures(temperature)), {}))
    if load:
        parts.append(Part("[load]", monthly_load(load.load_mw, temperature), {}))
    parts += map(sources.data, project.data)
    return joined(parts, [own.name for own in project.classes])


def _measures_named(project: SystemProject) -> list[Measure]:
    """`hdd`, `cdd`, and any other base, such as `cdd70`, that the project mentions."""
    words = dict.fromkeys(["hdd", "cdd", *re.findall(r"\w+", project.model_dump_json())])
    return list(dict.fromkeys(measure for word in words if (measure := find_measure(word))))


def make_columns(project: SystemProject, table: pd.DataFrame) -> tuple[Columns, dict[str, str]]:
    """The columns up to the project's last year, and the assumption behind each one that was filled in."""
    names = {fold(str(name)): str(name) for name in table}
    last = _last_month(project, table, names)
    if (last + 1).year > project.through:
        raise SaebookError(f"through = {project.through} leaves nothing to forecast: history ends in {last}. Raise it.")
    forecast = [names[key] for key in _forecast_keys(project, list(names)) if key in names]
    history = table[forecast]
    if project.history_end:
        history = history[history.index <= last]
    months = pd.period_range(table.index[0], f"{project.through}-12", freq="M")
    given, stated = _with_stated_weather(table.drop(columns=forecast).reindex(months), project.weather, last)
    normals = Normals(years=project.weather.years, trend=project.weather.trend is True)
    completed = complete(given, _ANY_MODEL, last, through=project.through, growth=project.growth, normals=normals)
    return Columns(completed.frame.join(history), last, project.extra_growth), completed.assumptions | stated


def _forecast_keys(project: SystemProject, known: list[str]) -> list[str]:
    """The columns that models forecast, which must not be extended in any other way."""
    keys = [*_MEASURED, *(fold(own.adopters) for own in project.adoptions)]
    keys += [target_of(spec, "sales") for spec in project.drivers]
    for own in project.classes:
        specs = ((own.model, "sales"), (own.customers, "customers"))
        keys += [own_key(target_of(spec, default), owners_of(own), known) for spec, default in specs if spec]
    return list(dict.fromkeys(keys))


def _last_month(project: SystemProject, table: pd.DataFrame, names: dict[str, str]) -> pd.Period:
    """The last month of history: `history_end`, or else the month in which every modelled class's sales end."""
    if project.history_end:
        return pd.Period(project.history_end, "M")
    ends = {}
    for own in project.classes:
        key = own_key(target_of(own.model or _ANY_MODEL, "sales"), owners_of(own), names)
        if own.model and key in names and table[names[key]].count():
            ends[own.name] = table[names[key]].dropna().index[-1]
    if not ends:
        raise SaebookError(
            'no class has both a model and a history, in a column such as "residential_sales". '
            'Add them, or say where history ends: history_end = "2024-12".'
        )
    first, last = min(ends, key=ends.__getitem__), max(ends, key=ends.__getitem__)
    if ends[first] != ends[last]:
        raise SaebookError(
            f'the sales of "{first}" end in {ends[first]}, and those of "{last}" in {ends[last]}. '
            f'Complete them, or set history_end = "{ends[first]}".'
        )
    return pd.Period(str(ends[first]), "M")


def _with_stated_weather(table: pd.DataFrame, weather: Weather, last: pd.Period) -> tuple[pd.DataFrame, dict[str, str]]:
    """The table with `[weather]`'s stated trend and percentile applied, and a sentence on each, by column."""
    months, added, texts = pd.PeriodIndex(table.index), {}, {}
    for name in map(str, table):
        kind, history = weather_kind(name, _ANY_MODEL), table[name][months <= last]
        if not kind or history.count() < 12:
            continue
        rates = {str(key): rate for key, rate in weather.trend.items()} if isinstance(weather.trend, dict) else {}
        trend = rates.get(kind, weather.trend is True)
        if kind in rates and f"normal{fold(name)}" not in map(fold, map(str, table)):
            added[f"normal_{name}"] = normal_weather(history, months, years=weather.years, trend=trend)
            texts[fold(name)] = f"Normal {name} is the mean of up to {weather.years} years, moving {trend:+.2%} a year."
        if weather.percentile is not None:
            extreme = normal_weather(history, months, years=weather.years, trend=trend, percentile=weather.percentile)
            added[name] = table[name].fillna(extreme[months > last])
            texts[fold(name)] = f"In the forecast, each year's {name} is at percentile {weather.percentile:g}."
    return table.assign(**added), texts
