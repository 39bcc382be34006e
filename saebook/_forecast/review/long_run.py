"""Warnings about a long forecast. Each gives the size of the effect, and what to do.

The tests and their thresholds are saebook's own (docs/long_run.md).
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from saebook._compound import compound_growth
from saebook._forecast.model import Model
from saebook._forecast.review.anchoring import SOUND_ELASTICITY, follows_workbook, is_in_levels, workbook_elasticity
from saebook._forecast.review.growth import driver_part, split_growth, with_columns
from saebook._forecast.review.outlook import (
    FAR_FROM_HISTORY,
    LARGE_MOVE,
    LONGEST_REACH,
    is_long_run,
    last_year,
    move,
    outlook,
    outruns_history,
    refit,
    started_later,
)
from saebook._forecast.review.summaries import annual_table
from saebook._forecast.terms.defaults import grown, past_growth
from saebook._forecast.terms.design import Design
from saebook._vocabulary import growth_label
from saebook._weather.calendar import last_whole_year
from saebook._wording import counted, higher_or_lower, listed

_FEWEST_MONTHS_FOR_RATES = 72  # a shorter history is no guide to a driver's growth
_USUAL_RATES = (-0.01, 0.03)  # a driver's growth a year; a past rate outside them counts as the nearer one
# Growth a year looks like a typing slip if it is this far both from zero and from the past rate.
_SLIPS = {"customers": 0.025, "economy": 0.025, "price": 0.04}
_SLIP_BUILDS_UP_TO = 1.15  # and only if the driver ends up this factor away from where its past rate would take it

_Anchored = Callable[[], Model | None]  # `_anchored_instead`, fitted once and only if a caution needs it


def long_run_cautions(model: Model, adjustments: float = 0.0) -> list[str]:
    """The warnings for a long-run forecast, and none for a shorter one.

    `adjustments` is what a system adds to the last year, in the target's units. It may bring growth into line with
    history.
    """
    if not is_long_run(model):
        return []
    instead = cache(partial(_anchored_instead, model))
    sentences = (
        _weak_or_strong_workbook(model, instead),
        _growth_unlike_history(model, instead, adjustments),
        _short_history(model),
        _start_year(model, instead),
    )
    return [sentence for sentence in sentences if sentence]


def _anchored_instead(model: Model) -> Model | None:
    """The anchored form of the model. None if it is anchored already, or that form does not follow the workbook."""
    if not is_in_levels(model.design) or not (model.spec.constant or model.spec.month_binaries is True):
        return None
    components = {"components": list(dict.fromkeys([*(model.spec.components or ()), "other"]))}
    other = refit(model, model.spec.anchored().changed(**components))
    return other if other and follows_workbook(other.design, other.fit) else None


def _use_auto(model: Model) -> str:
    return "Use --auto" if "XOther" in model.design.terms else 'Delete the model\'s "components" and use --auto'


def _weak_or_strong_workbook(model: Model, instead: _Anchored) -> str:
    elasticity = workbook_elasticity(model.design, model.fit)
    if elasticity is None or follows_workbook(model.design, model.fit):
        return ""
    size = "too much" if elasticity > SOUND_ELASTICITY[1] else "little" if elasticity > 0 else "the reverse"
    other = model.coefficients["elasticity"].get("XOther")
    text = (
        f"the workbook and the drivers have {size} effect: 1% more in the X variables moves sales by "
        f"{elasticity:+.2f}%, where about 1% is sound"
        + (f" (XOther's elasticity is {other:.2f})." if other is not None else ", and the model has no XOther.")
    )
    if anchored := instead():
        change = higher_or_lower(move(model, anchored))
        return f"{text} Anchored, with the same drivers, {last_year(model)} is {change}. {_use_auto(model)} for that."
    return f"{text} Model sales themselves with XOther, and take out any term that acts as a constant, such as a trend."


def _growth_unlike_history(model: Model, instead: _Anchored, adjustments: float) -> str:
    found = outlook(model)
    scale = compound_growth(found.total, found.total + adjustments, found.last_year - found.base_year)
    adjusted = (1 + found.growth) * (1 + scale) - 1 - found.past_growth
    if not abs(found.departure) > FAR_FROM_HISTORY or abs(adjusted) <= FAR_FROM_HISTORY:
        return ""
    if (split := split_growth(model)) is None:
        return ""
    last = split.parts.iloc[-1] / split.base
    largest = [str(part) for part, size in last.abs().nlargest(2).items() if size >= 0.005]
    parts = listed([f"{growth_label(part)} ({last[part]:+.0%})" for part in largest]) or "none"
    culprit = str((last * np.sign(found.departure)).idxmax())
    return (
        f"growth departs from history: {found.growth:+.1%} a year from {found.base_year} to {found.last_year}, against "
        f"{found.past_growth:+.1%} at normal weather since {found.first_year}. At that past rate, {found.last_year} "
        f"would be {higher_or_lower(found.at_past_growth)}. Largest in growth.csv: {parts}. "
        + _growth_advice(model, instead, culprit, is_faster=found.departure > 0)
    )


def _own_drivers(design: Design) -> dict[str, str]:
    """The table's columns of customers, the economy and prices, each with which of those it is."""
    keys = (key for key in design.sources[1:] if key not in design.from_workbook)
    return {key: part for key in keys if (part := driver_part(design, key))}


def _growth_advice(model: Model, instead: _Anchored, culprit: str, *, is_faster: bool) -> str:
    """What to do about growth that departs from history, where `culprit` is the part that is most to blame."""
    design = model.design
    if not follows_workbook(design, model.fit) and instead():
        return f"{_use_auto(model)}, so that the workbook and the drivers set growth."
    if culprit == "data_centers":
        return (
            'If you have no such data centers, give the book data_centers = "none" in a project file, or run '
            "saebook calibrate --data-centers none."
        )
    if culprit == "other_terms" and model.spec.terms and (is_faster or model.spec.kind == "regression"):
        return "Check that the model's own terms, such as a trend, hold that far ahead."
    if not is_faster:
        return (
            "If a kind of load that no driver shows, such as data centers, will go on growing, give its path with "
            "saebook calibrate --data-centers, or as a loads adjustment of a system project."
        )
    if any(driver_part(design, key) for key in design.sources if key in design.from_workbook):
        return "The driver is the whole census division's. Add your own employment, output or population to the table."
    return "If that is not your outlook, give the drivers' own forecasts in the table, or their rates under [growth]."


def _short_history(model: Model) -> str:
    design = model.design
    fitted, ahead = design.fitted_months, design.forecast_months
    if not outruns_history(model):
        return ""
    year = outlook(model).last_year
    last = annual_table(model).loc[year]
    interval = " to ".join(f"{(last[end] - last['total']) / abs(last['total']):+.0%}" for end in ("lower", "upper"))
    is_guessed = fitted < _FEWEST_MONTHS_FOR_RATES and bool(_own_drivers(design))
    rates = " State the drivers' rates under [growth]: so few years are no guide to them."
    covered = last_whole_year(model.last_fitted + int(LONGEST_REACH * fitted))
    return (
        f"the forecast runs {ahead / 12:.0f} years on only {fitted} months of history. The {model.coverage:.0%} "
        f"interval for {year} is {interval}, and that takes the drivers' growth as known. Add earlier rows, or stop at "
        f"--through {covered}.{rates if is_guessed else ''}"
    )


def _start_year(model: Model, instead: _Anchored) -> str:
    later = started_later(model)
    if later is None or not abs(change := move(model, later)) > LARGE_MOVE:
        return ""
    start = later.design.months[later.design.first]
    text = (
        f"the forecast depends on where the fit starts: from {start} in place of "
        f"{model.design.months[model.design.first]}, {last_year(model)} is {higher_or_lower(change)}."
    )
    if (anchored := instead()) and (again := started_later(anchored)):
        own = abs(move(anchored, again))
        if own < LARGE_MOVE:
            return f"{text} {_use_auto(model)}: an anchored model moves by {own:.1%}."
    return f'{text} If the early years are unlike today, set start = "{start}" in the model, and file both results.'


def driver_slips(model: Model) -> dict[str, str]:
    """A warning, by column, for each driver that moves far faster than it has, as when 0.15 is typed for 1.5%."""
    design, found = model.design, {}
    years = design.forecast_months / 12
    for key, part in _own_drivers(design).items() if design.origin >= 12 and years >= 1 else ():
        values = design.scope.columns[key]
        span, past = past_growth(values[: design.origin])
        usual = float(np.clip(past, *_USUAL_RATES))
        rate = compound_growth(values[design.origin - 12 : design.origin].mean(), values[-12:].mean(), years)
        builds_up = abs(np.log((1 + rate) / (1 + usual))) * years > np.log(_SLIP_BUILDS_UP_TO)
        if part != "price":  # a slip may start where the table's own forecast ends
            last = compound_growth(values[-24:-12].mean(), values[-12:].mean(), 1)
            rate = max(rate, last, key=lambda own: abs(own - usual))
        if not builds_up or not min(abs(rate), abs(rate - usual)) > _SLIPS[part]:
            continue
        steady = grown(values, design.origin, usual)
        total = sum(with_columns(model, {key: steady}, design.origin).values())
        change = float(np.asarray(total)[-12:].sum() / model.prediction.predicted[-12:].sum() - 1)
        history = f", against {past:+.1%} over its last {counted(span, 'year')}" if span else ""
        found[key] = (
            f'"{key}" grows {rate:+.1%} a year in the forecast{history}. At {usual:+.1%}, {last_year(model)} '
            f"would be {higher_or_lower(change)}. Check its figures: under [growth], {abs(rate) * 10:.2g}% is written "
            f"{abs(rate) / 10:.2g}."
        )
    return found
