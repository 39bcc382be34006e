"""Choosing a model automatically, by saebook's own procedure (docs/forecasting.md).

It starts from a model that suits most series, and asks one question at a time. Back-test scores are noisy, so an
alternative must win by a margin: always taking the lowest score forecasts worse than never choosing at all.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import NamedTuple

import pandas as pd

from saebook._forecast.auto.break_rules import (
    find_breaks,
    find_gross_errors,
    fresh_start,
    prune_breaks,
    recent_breaks,
    scale_shifts,
)
from saebook._forecast.auto.search import Changes, Search, Trial
from saebook._forecast.auto.sign_rules import drop_wrong_signs, leave_out
from saebook._forecast.prediction.backtest import HORIZON_MONTHS, rolling_origins
from saebook._forecast.prediction.predict import fit_design
from saebook._forecast.review.anchoring import LONG_RUN_MONTHS, is_in_levels
from saebook._forecast.review.breaks import is_mostly_weather
from saebook._forecast.terms.defaults import USUAL_PRICE_ELASTICITY, economies_at_hand
from saebook._forecast.terms.indices import Indices
from saebook._forecast.terms.spec import ANCHORED, NO_ARMA, ModelSpec
from saebook._weather.degree_days import find_measure

MARGIN = 0.12  # the share by which an alternative must lower the back-test error
_GROWTH_MARGIN = 0.25  # for the constant and the driver: they set long-run growth, which a few years say little about
_FEWEST_MONTHS_FOR_BINARIES = 36  # with fewer, a month's binary may only repeat the noise of its two values
# The degree-day weights to try, from this month back. The first are Itron's.
_WEIGHTS = ([0.75, 0.25], [1.0], [0.5, 0.5], [0.25, 0.75], [0.25, 0.5, 0.25])
_ERROR_TERMS = {
    "AR(1)": NO_ARMA | {"ar": 1},
    "none": NO_ARMA,
    "MA(1)": NO_ARMA | {"ma": 1},
    "AR(1) and MA(1)": NO_ARMA | {"ar": 1, "ma": 1},
    "AR(1) and seasonal AR(1)": NO_ARMA | {"ar": 1, "sar": 1},
    "AR(1) and seasonal MA(1)": NO_ARMA | {"ar": 1, "sma": 1},
}


@dataclass(frozen=True)
class Choice:
    """The model that `--auto` chose, with the explanations that the report prints."""

    spec: ModelSpec
    method: str  # a paragraph on how alternatives were tested
    reasons: dict[str, str]  # by setting
    trials: list[Trial]
    cautions: list[str]
    breaks: list[str]  # the terms that it added, for outlier months and lasting shifts


class Start(NamedTuple):
    """Where a search starts, for a kind of series."""

    errors: str = "AR(1)"  # a key of _ERROR_TERMS
    fixed: Changes = MappingProxyType({})  # the settings that it may not change


def choose(
    stated: ModelSpec,
    frame: pd.DataFrame,
    indices: Indices,
    *,
    long_run: bool = False,
    usual: Start = Start(),  # noqa: B008
) -> Choice:
    """Choose the constant, binaries, breaks, error terms and level correction, from the fitted months alone.

    The spec's own terms stay. So do its elasticities, degree-day columns and weights, if it states them.
    For the `long_run`, an SAE model is anchored: back-tests of two years cannot judge growth.
    """
    search = Search(stated, frame, indices, usual.fixed)
    design = search.design()
    anchoring = stated.kind == "anchored" or (long_run and is_in_levels(design) and "XOther" in design.terms)
    search.adopt({"kind": stated.anchored().kind} if anchoring else {})
    economies = _economies(search) if "elasticities" not in stated.model_fields_set else {}
    _start_from_the_usual(search, economies, usual.errors)
    find_gross_errors(search)
    _choose_by_fit(search, stated)
    find_breaks(search)
    if not stated.start and (start := fresh_start(search)) and search.can_fit({"start": start, "terms": stated.terms}):
        return _starting_in(start, choose(stated.changed(start=start), frame, indices, long_run=long_run, usual=usual))
    if search.breaks:
        _choose_by_fit(search, stated)  # they may have swayed the first choice
        prune_breaks(search)
    if anchoring:
        _anchor(search, economies)
    design = search.design()
    half = design.first + design.fitted_months // 2
    search.origins = [origin for origin in rolling_origins(design) if origin >= half]
    _ask_questions(search, {} if anchoring else economies)
    drop_wrong_signs(search)
    added = [term for term in search.spec.terms if term not in stated.terms]
    return Choice(search.spec, _method(search), search.reasons, search.trials, recent_breaks(search), added)


def _starting_in(start: str, choice: Choice) -> Choice:
    """The choice, with the reason and the warning for a fit that starts in the month `start`."""
    reason = f"Start: {start}. The level shifts so far in that month that earlier ones would mislead."
    caution = f"--auto fits from {start} on, after a large and lasting shift. Look for its cause."
    return replace(choice, reasons={"start": reason, **choice.reasons}, cautions=[caution, *choice.cautions])


def _start_from_the_usual(search: Search, economies: Mapping[str, Changes], errors: str) -> None:
    """Adopt the first model to test: a constant, month binaries, error terms and a level correction."""
    design, stated = search.design(), search.spec
    dependent = design.dependent
    share = not (dependent.logged or dependent.differenced) and (design.y[design.fitted_rows] > 0).all()
    # Half a year follows a drift sooner, but only a whole one evens out seasons that the model fits poorly.
    is_short = design.fitted_months < _FEWEST_MONTHS_FOR_BINARIES
    level_months = 0 if dependent.differenced else 12 if is_short or is_mostly_weather(design) else 6
    search.adopt({"level_months": level_months, "level_form": "share" if share else "amount"})
    search.adopt({**_ERROR_TERMS[errors], **_binaries(search)["one for each month"], "constant": True})
    if economies:
        search.adopt(next(iter(economies.values())))
        search.reasons["elasticities"] = f"Economic driver: {next(iter(economies))}, the only one at hand."
    is_gas = search.indices.fuel == "gas" and stated.kind != "regression"
    if is_gas:
        search.adopt({"constant": False})
    _simplify_until_it_fits(search)
    if is_gas and stated.components is None and "cool" in (design.spec.components or ()):
        leave_out(search, "cool", "little gas goes to cooling")


def _economies(search: Search) -> dict[str, Changes]:
    """The economic drivers that the table has in every month, with their elasticities."""
    if not search.spec.uses_indices or search.indices.sector == "residential":
        return {}
    design = search.design()
    found: dict[str, Changes] = {}
    price = {"price": USUAL_PRICE_ELASTICITY} if "price" in design.spec.elasticities else {}
    for economy in economies_at_hand(design.spec, design.months, design.scope.columns, search.indices):
        label = " × ".join(f"{name}^{power:g}".removesuffix("^1") for name, power in economy.items())
        found[label] = {"elasticities": economy | price}
    return found or {"none": {"elasticities": price}}


def _anchor(search: Search, economies: Mapping[str, Changes]) -> None:
    """Take the constant out of the model. This comes late, since breaks and weather are best found with one."""
    search.fixed = {**search.fixed, "constant": False}
    search.adopt({"level_months": ANCHORED["level_months"]})
    if search.spec.month_binaries:
        search.adopt({"month_binaries": "balanced"})
    if "other" in (search.design().spec.components or ()):
        scale_shifts(search)
    search.reasons["kind"] = (
        f"The model is anchored, as for any forecast of over {LONG_RUN_MONTHS // 12} years: it has no constant, so "
        "the workbook and the drivers set its growth."
    )
    if economies:
        search.reasons["elasticities"] = f"Economic driver: {next(iter(economies))}, the first choice that is at hand."


def _simplify_until_it_fits(search: Search) -> None:
    """Drop error terms, month binaries or the constant until the model can be estimated.

    The user's own terms may already cover the seasons or the constant, and a history may be very short.
    """
    no_binaries, no_constant = {"month_binaries": False}, {"constant": False}
    for changes in ({}, no_binaries, no_constant, no_binaries | no_constant):
        for errors in ({}, NO_ARMA):
            if search.can_fit({**changes, **errors}):
                search.adopt({**changes, **errors})
                return
    fit_design(search.design({**no_binaries, **NO_ARMA}))  # raises, with the cause


def _binaries(search: Search) -> dict[str, Changes]:
    """The alternatives for month binaries. Without a constant they are balanced, or they could add up to one."""
    monthly = "balanced" if search.rules_out_constant else True
    return {"one for each month": {"month_binaries": monthly}, "none": {"month_binaries": False}}


def _choose_by_fit(search: Search, stated: ModelSpec) -> None:
    """Settle what BIC decides without back-tests: the weather's settings, and a short history's month binaries."""
    design = search.design()
    if design.fitted_months < _FEWEST_MONTHS_FOR_BINARIES:
        both = list(_binaries(search).values())
        sound = [changes for changes in both if search.can_fit(changes) and not search.wrong_signs(changes)]
        search.adopt(min(sound or both, key=search.fit_criterion))
        answer = "one for each month" if search.spec.month_binaries else "none"
        search.reasons["month_binaries"] = (
            f"Month binaries: {answer}, by the signs and BIC, since the history is short."
        )
    _choose_weather(search, stated)


def _choose_weather(search: Search, stated: ModelSpec) -> None:
    """Choose the degree-day columns and weights by BIC. Weather shows in every month, so it needs no back-test."""
    if stated.kind == "regression":
        return
    for kind in ("hdd", "cdd"):
        names = [str(name) for name in search.frame if (measure := find_measure(str(name))) and measure.kind == kind]
        if len(names) > 1 and kind not in stated.model_fields_set:
            search.adopt(best := min(({kind: name} for name in names), key=search.fit_criterion))
            search.reasons[kind] = f"Degree-day base: {best[kind]} fits best of {', '.join(names)}."
    if "degree_day_weights" not in stated.model_fields_set:
        search.adopt(min(({"degree_day_weights": weights} for weights in _WEIGHTS), key=search.fit_criterion))
        search.reasons["degree_day_weights"] = (
            f"Degree-day weights, from this month back: {search.spec.degree_day_weights} fits best of "
            f"{', '.join(map(str, _WEIGHTS))}."
        )


def _test_breaks(search: Search) -> None:
    """Keep the breaks' binaries, unless the back-tests are clearly better without any of them."""
    if not search.breaks:
        search.reasons["terms"] = "Outlier months and lasting shifts: none stands out."
        return
    added = [found.term for found in search.breaks]
    without = [term for term in search.spec.terms if term not in added]
    alternatives = {"a binary for each": {"terms": search.spec.terms}, "no binaries": {"terms": without}}
    _ask(search, "Outlier months and lasting shifts", "terms", alternatives)
    found = (f"{each.description} (t = {each.t:.1f})" for each in search.breaks)
    search.reasons["terms"] += f" They are: {', '.join(found)}. Look for their causes before you file this."


def _ask_questions(search: Search, economies: Mapping[str, Changes]) -> None:
    """Back-test the alternatives for each setting in turn."""
    spec = search.spec
    if spec.kind != "regression":
        _ask(search, "Constant", "constant", {"one": {"constant": True}, "none": {"constant": False}}, _GROWTH_MARGIN)
    if search.rules_out_constant and math.isinf(search.backtest_error({})):
        _ask(search, "Error terms", "ar", _ERROR_TERMS)  # first, or any answer that mends the errors would win
    _test_breaks(search)
    if len(economies) > 1:
        _ask(search, "Economic driver", "elasticities", economies, _GROWTH_MARGIN)
    if "month_binaries" not in search.reasons:
        _ask(search, "Month binaries", "month_binaries", _binaries(search))
    if "ar" not in search.reasons:
        _ask(search, "Error terms", "ar", _ERROR_TERMS)
    levels = {f"the last {count} months" if count else "none": {"level_months": count} for count in (12, 6, 24, 0)}
    _ask(search, "Level correction", "level_months", levels)


def _ask(
    search: Search, question: str, setting: str, alternatives: Mapping[str, Changes], margin: float = MARGIN
) -> None:
    """Back-test one setting's alternatives, and record the reason. The current one stays unless beaten by `margin`."""
    if setting in search.fixed:
        return
    errors = {label: search.backtest_error(changes) for label, changes in alternatives.items()}
    current = next(label for label, changes in alternatives.items() if search.spec.changed(**changes) == search.spec)
    best = min(errors, key=errors.__getitem__)
    chosen = best if errors[best] < (1 - margin) * errors[current] else current
    search.adopt(alternatives[chosen])
    reason = f"{question}: {chosen}."
    rival = min((label for label in errors if label != chosen), key=errors.__getitem__)
    if search.origins:
        search.trials += [Trial(question, label, error, label == chosen) for label, error in errors.items()]
    if math.isinf(errors[rival]) and math.isfinite(errors[chosen]):
        reason += " No alternative gave a plausible model."
    elif search.origins and math.isfinite(errors[chosen]):
        close = ", too small a gain to trust" if errors[rival] < errors[chosen] else ""
        reason += f' Its back-test error is {errors[chosen]:.2%}; with "{rival}" it is {errors[rival]:.2%}{close}.'
    search.reasons[setting] = reason


def _method(search: Search) -> str:
    """The paragraph that says how the model was chosen."""
    months = search.design().months
    if not search.origins:
        return "The history is too short for back-tests, so --auto kept its usual answers where they were plausible."
    growth = "" if search.rules_out_constant else f" ({_GROWTH_MARGIN:.0%} for the constant and the driver)"
    return (
        f"Chosen by --auto from {len(search.origins)} back-tests inside the history. Each was fitted up to a month "
        f"from {months[min(search.origins) - 1]} to {months[max(search.origins) - 1]} and forecast up to "
        f"{HORIZON_MONTHS} months. An alternative replaced the usual answer only if it lowered their mean error by "
        f"{MARGIN:.0%} of itself{growth}."
    )
