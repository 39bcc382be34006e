"""Writing run.json."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from saebook._diff.forecasts.record import ModelRecord, RunRecord
from saebook._forecast.model import Model

_COMPUTED = ("basevar", "heatindex", "coolindex")  # the peak's load variables, which follow from the classes


def record_bytes(unit: str, last_month: object, settings: dict[str, Any], models: Mapping[str, Model]) -> bytes:
    """The contents of run.json, for a forecast whose history ends in `last_month`."""
    records = {label: _model_record(model, _COMPUTED if label == "peak" else ()) for label, model in models.items()}
    record = RunRecord(unit=unit, last_month=str(last_month), settings=settings, models=records)
    return record.model_dump_json().encode("utf-8") + b"\n"


def _model_record(model: Model, left_out: tuple[str, ...]) -> ModelRecord:
    design = model.design
    names = [design.from_workbook[key] for key in design.sources if key in design.from_workbook]
    indices = {name: design.indices.annual[name].dropna() for name in names}
    keys = [key for key in design.sources if key not in design.from_workbook and key not in left_out]
    return ModelRecord(
        fitted=(str(design.months[design.first]), str(model.last_fitted)),
        settings=model.spec.model_dump(exclude={"start", "end", "base_year"}),
        coefficients={str(term): value for term, value in model.coefficients["coefficient"].items()},
        workbook=design.indices.source if names else "",
        indices={name: dict(zip(own.index, own, strict=True)) for name, own in indices.items()},
        first_month=str(design.months[0]),
        table={key: [None if np.isnan(value) else value for value in design.scope.columns[key]] for key in keys},
    )
