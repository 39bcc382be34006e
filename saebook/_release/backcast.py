"""The backcast: filling in the years from 2000 up to a release's first, when it is loaded.

Sizes and intensities go back by the factors that `import` stored (`_aeo/estimate/early_years.py`). Every other series,
and every series of a folder of format 1, goes back at the growth of its first five years, within a limit. The method is
saebook's own: see "Backcast years" in docs/method.md.
"""

import math

from saebook._release.release import SIZE, Key, Release, Series, Table
from saebook._vocabulary import SECTORS, WEATHER_RESPONSES

WINDOW_YEARS = 5
MAX_RATE = 0.03  # a fraction a year, up or down; thirteen years at a steeper rate would not be plausible
RULE = f"Extended back at the weather-free growth rate of the next {WINDOW_YEARS} years, at most {MAX_RATE:.0%} a year."


def backcast(release: Release) -> Release:
    """Fill in the release's early years, in place, and return it."""
    for sector in SECTORS:
        if factors := release.tables.get(f"{sector}_backcast"):
            for (division, _), series in release.tables[f"{sector}_size"].items():
                _apply(series, factors[division, *SIZE])
            for (division, _, *use), series in release.tables[f"{sector}_intensity"].items():
                _apply(series, factors[division, *use])
        elif f"{sector}_intensity" in release.tables:
            _backcast_intensities(release, sector)
        for quantity in ("size", "efficiency", "saturation", "structure"):
            for series in release.tables.get(f"{sector}_{quantity}", {}).values():
                first = _first(series)
                rate = _rate(series[first], series[min(first + WINDOW_YEARS, len(series) - 1)])
                # A share of homes that fell afterwards is held, or it could pass 1 going back.
                _extend(series, max(rate, 0.0) if quantity == "saturation" else rate)
    return release


def _backcast_intensities(release: Release, sector: str) -> None:
    """Extend intensities back without stored factors, at each end use's weather-free rate in the division.

    All the division's types share that rate, since the small ones are noisy.
    """
    groups: dict[Key, Table] = {}
    for (division, kind, fuel, use), series in release.tables[f"{sector}_intensity"].items():
        groups.setdefault((division, fuel, use), {})[division, kind] = series
    for (division, _, use), members in groups.items():
        weather = None
        if response := WEATHER_RESPONSES[sector].get(use):
            weather = [days**response.power for days in release.series("degree_days", division, response.degree_days)]
        first = max(map(_first, members.values()))
        sizes = {key: release.series(f"{sector}_size", *key)[first] for key in members}
        start, end = (
            sum(series[index] * sizes[key] for key, series in members.items()) / (weather[index] if weather else 1)
            for index in (first, min(first + WINDOW_YEARS, len(next(iter(members.values()))) - 1))
        )
        for series in members.values():
            _extend(series, _rate(start, end), weather)


def _apply(series: Series, factors: Series) -> None:
    """Fill in each early year as the first year's value × that year's factor."""
    first = _first(series)
    series[:first] = [float(f"{series[first] * factor:.7g}") for factor in factors[:first]]


def _first(series: Series) -> int:
    return next((index for index, value in enumerate(series) if not math.isnan(value)), 0)


def _rate(start: float, end: float) -> float:
    """Compound growth over `WINDOW_YEARS`, as a fraction a year within `MAX_RATE`; 0 unless both ends are positive."""
    if not (start > 0 and end > 0):
        return 0.0
    return min(MAX_RATE, max(-MAX_RATE, math.pow(end / start, 1 / WINDOW_YEARS) - 1))


def _extend(series: Series, rate: float, weather: Series | None = None) -> None:
    """Fill in the years before the first.

    value = the first year's ÷ (1 + rate) ^ years back × (`weather` ÷ the first year's `weather`)
    """
    first = _first(series)
    for index in range(first):
        value = series[first] * (1 + rate) ** (index - first) * (weather[index] / weather[first] if weather else 1)
        series[index] = float(f"{value:.7g}")
