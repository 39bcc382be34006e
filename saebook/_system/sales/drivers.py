"""Forecasts of the drivers themselves: variables, regressions such as customer counts, and adoption models."""

from functools import partial

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._forecast.terms.expression import RESERVED
from saebook._forecast.terms.spec import ModelSpec
from saebook._system.column_store import Columns, about
from saebook._system.fitting import continued, fit_model, model_frame, names_used, target_of
from saebook._system.run_notes import Record
from saebook._system.sales.adoption import Bass, bass_share, fit_bass, payback_years
from saebook._system.settings.adjustment_spec import Diffusion, Payback
from saebook._system.settings.project import SystemProject
from saebook._vocabulary import fold

# The adopted share as a cubic in payback, which gives an S-shaped curve (Burlington Electric's 2016 forecast report,
# section 3.2.1). The last month's error is carried on, so the forecast starts where history ends.
_PAYBACK_MODEL = ModelSpec(kind="regression", terms=["payback", "payback ^ 2", "payback ^ 3"], level_months=1)


def provide_drivers(project: SystemProject, columns: Columns, record: Record) -> list[str]:
    """Tell `columns` how to make every variable and driver, and return their names."""
    makers = []
    for name, text in project.variables.items():
        if fold(name) in RESERVED or columns.has(name):
            raise SaebookError(f'[variables]: "{name}" is also a column, or a built-in name. Rename it.')
        makers.append((name, partial(_variable, columns, name, text)))
    for spec in project.drivers:
        if spec.dependent is None:
            raise SaebookError('[[driver]]: say what it forecasts, such as dependent = "floor_space".')
        target = target_of(spec, "")
        makers.append((target, partial(forecast_driver, columns, record, target, spec, ())))
    makers += [(own.adopters, partial(_adopters, columns, record, own)) for own in project.adoptions]
    for name, make in makers:
        columns.provide(name, make)
    return [name for name, _ in makers]


def forecast_driver(
    columns: Columns, record: Record, label: str, spec: ModelSpec, owners: tuple[str, ...]
) -> pd.Series:
    """A column's history, continued by its regression."""
    with about(f'the model of "{label}"'):
        model = fit_model(record, label, spec, model_frame(columns, spec, target_of(spec, ""), owners))
    return continued(model)


def _variable(columns: Columns, name: str, text: str) -> pd.Series:
    with about(f'the variable "{name}"'):
        return columns.compute(text)


def _adopters(columns: Columns, record: Record, spec: Payback | Diffusion) -> pd.Series:
    """The count of adopters: its history, and then a forecast that never falls."""
    with about(f'the adoption model of "{spec.adopters}"'):
        history = columns.history(spec.adopters)
        known = history.dropna()
        if known.empty:
            raise SaebookError("it has no history. Give at least the latest count.")
        market = columns.ahead(spec.market, since=known.index[0])
        share = known / market[known.index]
        if len(wrong := share.index[~share.between(0, 1)]):
            raise SaebookError(f"in {wrong[0]} the adopters are not between zero and the market. Raise the market.")
        if isinstance(spec, Payback):
            forecast = _by_payback(columns, record, spec, history, market)
        else:
            forecast = _by_diffusion(columns, record, spec, share) * market
    # Nobody gives a system back, and nobody outside the market buys one.
    ahead = forecast.clip(upper=market)[columns.months > known.index[-1]]
    return history.fillna(ahead.clip(lower=known.iloc[-1]).cummax())


def _by_payback(columns: Columns, record: Record, spec: Payback, history: pd.Series, market: pd.Series) -> pd.Series:
    """The count of adopters, from a regression of their share of the market on payback in years."""
    cost = columns.compute(spec.cost_per_watt) * (1 - columns.compute(spec.tax_credit))
    payback = payback_years(cost, columns.compute(spec.value_per_kwh), spec.kwh_per_kw)
    model_spec = spec.model or _PAYBACK_MODEL
    model_spec = model_spec.changed(dependent=model_spec.dependent or "adopters / market")
    own = {"adopters": history, "market": market, "payback": payback}
    frame = columns.frame(name for name in names_used(model_spec) if name not in own).assign(**own)
    model = fit_model(record, spec.adopters, model_spec, frame)
    past, future = payback[history.notna()], payback[columns.months > model.last_fitted]
    if future.min() < past.min() or future.max() > past.max():
        record.cautions.append(
            f"{spec.adopters}: the model was fitted on paybacks of {past.min():.1f} to {past.max():.1f} years, and is "
            f"used on {future.min():.1f} to {future.max():.1f}."
        )
    return continued(model).reindex(columns.months)


def _by_diffusion(columns: Columns, record: Record, spec: Diffusion, share: pd.Series) -> pd.Series:
    """The share of the market that has adopted, on a Bass curve from the last actual share."""
    price = columns.ahead(spec.price, since=share.index[0])[columns.months >= share.index[0]]
    if (price <= 0).any():
        raise SaebookError(f"the price is not above zero in {(price <= 0).idxmax()}. Correct it.")
    log_price = pd.Series(np.log(price.to_numpy()), index=price.index)
    if spec.innovation is None or spec.imitation is None:
        bass, origin = fit_bass(share, log_price[share.index]), "fitted"
    else:
        bass, origin = Bass(spec.innovation, spec.imitation, spec.price_response or 0.0), "stated"
    record.assumptions.append(
        f"{spec.adopters} follows a Bass curve with {origin} innovation {bass.innovation:.3g}, imitation "
        f"{bass.imitation:.3g} and price response {bass.price_response:.3g}."
    )
    ahead = log_price[log_price.index >= share.index[-1]]
    curve = bass_share(bass, share.iloc[-1], np.arange(len(ahead)) / 12, (ahead - ahead.iloc[0]).to_numpy())
    return pd.Series(curve, index=ahead.index).reindex(columns.months)
