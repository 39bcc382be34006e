"""From a user's files of daily temperatures to one series for the service area, and on to monthly figures."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from saebook._errors import SaebookError, did_you_mean, warn
from saebook._tables import Grid, read_grids, to_text
from saebook._vocabulary import fold
from saebook._weather.degree_days import Measure, billing_degree_days, calendar_degree_days, daily_degree_days
from saebook._weather.ghcn import is_dly, read_dly
from saebook._weather.schedule import even_schedule, read_schedule
from saebook._weather.stations import weighted_temperature
from saebook._weather.temperatures import Reading, read_temperature_table
from saebook._wording import first_few

_SAME_F = 1.0  # °F by which two files may differ on one observation, through rounding


def first_line(grids: Sequence[Grid]) -> str:
    """The first row of a file that has anything in it, which is enough to tell NOAA's fixed-width formats."""
    rows = (row for grid in grids[:1] for row in grid if any(row))
    return " ".join(map(to_text, next(rows, [])))


def area_temperature(
    paths: Sequence[Path], weights: Mapping[str, float], how: Reading, opened: Mapping[Path, list[Grid]] | None = None
) -> pd.DataFrame:
    """The weighted daily `temperature` in °F and whether it was `filled`.

    `weights` names stations by id or by part of their name. Without it, each file's one station counts the same.
    `opened` has the grids of the `paths`, where the caller has read them already.
    """
    stations: dict[str, pd.Series] = {}
    for path in paths:
        grids = opened[path] if opened else read_grids(path)
        found = read_dly(path) if is_dly(first_line(grids)) else read_temperature_table(path, how, grids)
        found = {id_: own.dropna() for id_, own in found.items() if own.notna().any()}
        if not found:
            raise SaebookError(f"{path}: no day has a temperature. Download TMAX and TMIN, or choose another station.")
        if len(found) > 1 and not weights:
            raise SaebookError(f"{path}: several stations have temperatures. Choose or weight them: {_listed(found)}.")
        for id_, own in found.items():
            same = next((other for other in stations if _wban(other) == _wban(id_)), id_)
            stations[same] = _joined(stations.get(same), own, path)
    if not weights and len(stations) > 1:
        warn(f"these stations count equally, since no weights were given: {_listed(stations)}.")
    return weighted_temperature(pd.DataFrame(stations).sort_index(), _by_id(weights, stations))


def monthly_degree_days(
    temperature_f: pd.Series, measures: Sequence[Measure], schedule: int | Path | None = None
) -> pd.DataFrame:
    """Degree days and `days`: by calendar month, or by billing month from a number of cycles or a schedule file."""
    daily = daily_degree_days(temperature_f, measures)
    if schedule is None:
        return calendar_degree_days(daily)
    if isinstance(schedule, Path):
        return billing_degree_days(daily, read_schedule(schedule))
    days = pd.DatetimeIndex(temperature_f.index)
    months = pd.period_range(days.min().to_period("M") - 1, days.max().to_period("M"))
    return billing_degree_days(daily, even_schedule(months, schedule))


def _wban(id_: str) -> str:
    """One spelling of a station's id. NOAA's layouts write one airport as WBAN:14742, 72617014742 and USW00014742."""
    number = re.fullmatch(r"(?:WBAN:|USW000|\d{6})(?!99999)(\d{5})", id_)
    return f"WBAN:{number[1]}" if number else id_


def _joined(earlier: pd.Series | None, later: pd.Series, path: Path) -> pd.Series:
    """One station's days from two files. A day on which they disagree is an error."""
    if earlier is None:
        return later
    if (differ := (earlier - later).abs() > _SAME_F).any():
        raise SaebookError(
            f"{path}: its temperature on {differ.idxmax():%Y-%m-%d} is not that of an earlier file of the same station "
            "or name. Leave one out, or rename it."
        )
    return earlier.combine_first(later).rename(str(later.name or earlier.name or "") or None)


def _by_id(weights: Mapping[str, float], stations: Mapping[str, pd.Series]) -> dict[str, float]:
    """The user's weights by station id, or equal weights if none were given."""
    chosen: dict[str, float] = {}
    for name, weight in weights.items():
        ids = [id_ for id_ in stations if fold(_wban(id_)) == fold(_wban(name))]
        ids = ids or [id_ for id_, own in stations.items() if fold(name) in fold(str(own.name or ""))]
        if len(ids) != 1:
            cause = "matches several stations" if ids else "is not a station with temperatures"
            fix = did_you_mean(name, stations) or f" Use one of: {_listed(stations)}."
            raise SaebookError(f'"{name}" {cause}.{fix}')
        if ids[0] in chosen or not 0 < weight < float("inf"):
            raise SaebookError(f'the station "{name}" needs one weight, above zero. Correct it.')
        chosen[ids[0]] = weight
    return chosen or dict.fromkeys(stations, 1.0)


def _listed(stations: Mapping[str, pd.Series]) -> str:
    labels = [id_ if own.name in (None, id_) else f"{id_} ({own.name})" for id_, own in stations.items()]
    return first_few(labels, 8, "; ")


def report_gaps(daily: pd.DataFrame) -> None:
    """Warn of the days of an `area_temperature` that were filled, and of those that could not be."""
    if len(filled := daily.index[daily["filled"]]):
        warn(
            f"{len(filled)} days, from {filled[0]:%Y-%m-%d} to {filled[-1]:%Y-%m-%d}, lacked a station's temperature. "
            "They were estimated from the other stations or the days on either side."
        )
    if len(empty := daily.index[daily["temperature"].isna()]):
        warn(
            f"{len(empty)} days, from {empty[0]:%Y-%m-%d} to {empty[-1]:%Y-%m-%d}, have no temperature, so their "
            "months are left empty. Add a nearby station to fill them."
        )
