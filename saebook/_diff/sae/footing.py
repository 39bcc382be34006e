"""Restating one workbook's figures on another's base year and dollars, so that the two can be compared."""

from dataclasses import replace

from saebook._diff.sae.figures import (
    INDICES,
    INTENSITY,
    NOMINAL,
    PRICE,
    REAL,
    TOTAL,
    WEATHER,
    Figures,
    Series,
    SeriesSet,
)


def restate(old: Figures, new: Figures) -> Figures:
    """The old figures on the new ones' base year, with real prices in the new ones' dollars."""
    return _in_dollars_of(at_base_year(old, new.base_year), new)


def at_base_year(figures: Figures, year: int | None) -> Figures:
    """The figures as if `year` were the base year, by saebook's own rule (docs/diff.md). Units are unchanged.

    Heating and cooling intensities are multiplied by that year's weather factor. Each index moves with its intensity,
    and is multiplied by that year's floor space or households over the old base year's.
    """
    size = figures.series.get((figures.subject.size_tab, TOTAL), {})
    if year is None or figures.base_year in (None, year) or year not in size or not size.get(figures.base_year or 0):
        return figures
    growth = size[year] / size[figures.base_year or 0]
    series = figures.series | (_at_weather_of(figures, year) if figures.weather_removed else {})
    for (tab, item), index in figures.series.items():
        if tab == INDICES:
            before, after = figures.series.get((INTENSITY, item), {}), series.get((INTENSITY, item), {})
            series[tab, item] = {
                at: value * growth * (after[at] / before[at] if before.get(at) else 1) for at, value in index.items()
            }
    return replace(figures, series=series, base_year=year)


def _at_weather_of(figures: Figures, year: int) -> SeriesSet:
    """The intensities that weather affects, and their sums, at `year`'s weather."""
    subject, restated = figures.subject, SeriesSet()
    for use in subject.weather:
        factor = figures.series.get((WEATHER, use), {}).get(year, 1.0)
        extra = {at: value * (factor - 1) for at, value in figures.series.get((INTENSITY, use), {}).items()}
        group = "Heat" if use in subject.heating else "Cool" if use in subject.cooling else "Other"
        for key in {(INTENSITY, item) for item in (use, group, TOTAL)} & figures.series.keys():
            series = restated.get(key, figures.series[key])
            restated[key] = {at: value + extra.get(at, 0.0) for at, value in series.items()}
    return restated


def _in_dollars_of(old: Figures, new: Figures) -> Figures:
    """The old figures with real prices in the new side's dollars, by either release's own deflator."""
    if (PRICE, REAL) not in old.series or new.dollar_year in (None, old.dollar_year):
        return old
    forward, back = _deflator(old).get(new.dollar_year or 0), _deflator(new).get(old.dollar_year or 0)
    factor = forward or (1 / back if back else None)
    series = {key: values for key, values in old.series.items() if key != (PRICE, REAL)}
    if factor:  # else real prices cannot be compared, and only the nominal ones are
        series[PRICE, REAL] = {year: price * factor for year, price in old.series[PRICE, REAL].items()}
    return replace(old, series=series, dollar_year=new.dollar_year)


def _deflator(figures: Figures) -> Series:
    """By year, nominal over real prices (unitless). So no outside price index is needed."""
    real, nominal = (figures.series.get((PRICE, kind), {}) for kind in (REAL, NOMINAL))
    return {year: price / real[year] for year, price in nominal.items() if real.get(year)}
