"""Each class's sales before adjustments."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from saebook._errors import SaebookError
from saebook._forecast.model import Model
from saebook._forecast.terms.indices import NO_INDICES, Indices
from saebook._system.column_store import Columns, about
from saebook._system.fitting import chosen, continued, fit_model, model_frame, normalized, owners_of, target_of
from saebook._system.inputs.file_cache import Sources
from saebook._system.run_notes import Record
from saebook._system.sales.drivers import forecast_driver
from saebook._system.sales.savings import with_past_savings
from saebook._system.settings.adjustment_spec import Efficiency
from saebook._system.settings.project import CustomerClass, SystemProject
from saebook._vocabulary import fold


@dataclass(frozen=True)
class ClassForecast:
    """One class's monthly history and forecast, and the model behind it, if it has one."""

    spec: CustomerClass
    model: Model | None
    table: pd.DataFrame  # sales, normalized, and heat and cool at normal weather, in MWh; customers, if it has them

    @property
    def base_mwh(self) -> pd.Series:
        """Monthly base load: sales at normal weather, less heating and cooling."""
        return self.table["normalized"] - self.table["heat"] - self.table["cool"]


def provide_classes(project: SystemProject, sources: Sources, columns: Columns, record: Record) -> None:
    """Tell `columns` how to forecast each class's sales and customers, so that other models can use them."""
    for own in project.classes:
        owners = owners_of(own)
        with about(f'class "{own.name}"'):
            if own.customers:
                spec = own.customers.changed(dependent=own.customers.dependent or "customers")
                target = target_of(spec, "")
                columns.history(target, owners)
                make = partial(forecast_driver, columns, record, f"{own.name} {target}", spec, owners)
                columns.provide(columns.key(target, owners), make)
            if own.model:
                columns.history(target_of(own.model, "sales"), owners)
                columns.provide(_sales_key(own, columns), partial(_modelled, project, sources, columns, record, own))
            else:
                has_sales = columns.has(f"{own.name}_sales")
                columns.provide(_sales_key(own, columns), partial(_as_given, columns, record, own, has_sales))


def class_forecast(own: CustomerClass, columns: Columns, record: Record) -> ClassForecast:
    """A class's results. Asking for them fits its model, unless another model already needed it."""
    sales = columns.get(_sales_key(own, columns))
    model = record.models[own.name] if own.model else None
    table = pd.DataFrame({"sales": sales, "normalized": sales, "heat": 0.0, "cool": 0.0})
    if model:
        table["normalized"] = normalized(model).reindex(sales.index).fillna(sales)
        table[["heat", "cool"]] = model.at_normal_weather[["heat", "cool"]]
    if columns.has(f"{own.name}_customers"):
        table["customers"] = columns.get(f"{own.name}_customers")
    if len(negative := table.index[(sales < 0) & (table.index > columns.last_month)]):
        record.cautions.append(f"{own.name}: forecast sales fall below zero in {negative[0]}.")
    return ClassForecast(own, model, table)


def _sales_key(own: CustomerClass, columns: Columns) -> str:
    return columns.key(target_of(own.model, "sales"), owners_of(own)) if own.model else fold(f"{own.name}_sales")


def _modelled(
    project: SystemProject, sources: Sources, columns: Columns, record: Record, own: CustomerClass
) -> pd.Series:
    """A class's sales: its history, and then the forecast of its model, which is fitted here."""
    assert own.model is not None
    with about(f'class "{own.name}"'):
        spec, target = own.model, target_of(own.model, "sales")
        frame = model_frame(columns, spec.anchored() if record.auto else spec, target, owners_of(own))
        indices = _indices(project, sources, own)
        for program in fitted_programs(project, own):
            spec, frame = with_past_savings(spec, frame, indices, program, columns, owners_of(own))
        record.assumptions += [f"{own.name}: {indices.description}"] if indices.description else []
        model = fit_model(record, own.name, chosen(record, own.name, spec, frame, indices), frame, indices)
    return continued(model)


def fitted_programs(project: SystemProject, own: CustomerClass) -> list[Efficiency]:
    """The efficiency programs whose past savings are a term of this class's model."""
    programs = [other for other in project.adjustments if isinstance(other, Efficiency) and other.share is None]
    return [program for program in programs if project.members(program.class_) == [own]]


def _indices(project: SystemProject, sources: Sources, own: CustomerClass) -> Indices:
    if own.book is not None:
        indices = sources.workbook(project, own.book).indices
        if indices.fuel != "electric":
            raise SaebookError(f"{indices.label} is for gas, and a system forecast is of electricity. Use another.")
        return indices
    if own.model and own.model.kind != "regression":
        raise SaebookError(
            'an SAE model needs a workbook. Add book = "FILE.xlsx" or book = {division = "VT"}, or kind = "regression".'
        )
    return NO_INDICES


def _as_given(columns: Columns, record: Record, own: CustomerClass, has_sales: bool) -> pd.Series:
    """The sales of a class without a model: the table's own figures, and then their last twelve months repeated."""
    if not has_sales:
        record.cautions.append(
            f'{own.name}: there is no column "{own.name}_sales", so its sales start from zero. If a file has them, '
            f'write {{ file = "FILE", column = {{ {own.name}_sales = "HEADING" }} }}.'
        )
        return pd.Series(0.0, index=columns.months)
    sales = columns.history(f"{own.name}_sales")
    if columns.held_out:
        sales = sales.where(columns.months <= columns.last_month)
    known = sales.dropna().index
    if known.empty or known[-1] < columns.last_month or sales[sales.index <= known[-1]].tail(12).count() < 12:
        raise SaebookError(f'class "{own.name}": it needs a year of sales up to {columns.last_month}. Fill them in.')
    if known[-1] < columns.months[-1]:
        record.assumptions.append(f"From {known[-1] + 1}, {own.name} repeats its last 12 months.")
    return sales.fillna(sales.groupby(columns.months.month).ffill()[columns.months > known[-1]])
