"""A test on the last months of the history, which the model is not shown, against last year repeated."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._forecast.estimation.statistics import mape_percent
from saebook._forecast.model import Model, run_model
from saebook._forecast.prediction.predict import without_unidentified
from saebook._forecast.terms.design import FEWEST_SAE_MONTHS, make_design
from saebook._forecast.terms.spec import ModelSpec
from saebook._vocabulary import fold


@dataclass(frozen=True)
class Holdout:
    """A holdout test. `table` has a row for each held-out month: `actual`, `predicted` and `last_year`.

    That of a lone model also has the interval, `lower` and `upper`.
    """

    table: pd.DataFrame

    @property
    def mape_percent(self) -> float:
        return mape_percent(self.table["actual"].to_numpy(), self.table["predicted"].to_numpy())

    @property
    def last_year_mape_percent(self) -> float:
        """The MAPE of a naive forecast, which repeats the last 12 fitted months."""
        return mape_percent(self.table["actual"].to_numpy(), self.table["last_year"].to_numpy())

    @property
    def covered(self) -> float:
        """The share of the months whose actual value lies inside the interval."""
        return float(self.table["actual"].between(self.table["lower"], self.table["upper"]).mean())


def backtested(model: Model) -> Holdout | None:
    """The months of all the model's back-tests as one test, or None if its history is too short for any."""
    (origins, rows, predicted), actual = model.backtest, model.design.actual
    columns = {
        "actual": actual[rows],
        "predicted": predicted,
        "last_year": actual[origins - 12 + (rows - origins) % 12],
    }
    table = pd.DataFrame(columns).dropna()
    return Holdout(table) if len(table) else None


def hold_out(
    model: Model, frame: pd.DataFrame, months: int, choose: Callable[[pd.DataFrame], ModelSpec] | None = None
) -> Holdout:
    """Fit again without the last `months`, and forecast them with their actual weather and drivers.

    `choose` gives the spec for the shortened table, so that an automatic choice is also made without those months.
    """
    design = model.design
    fewest = 12 if design.spec.kind == "regression" else FEWEST_SAE_MONTHS
    first = int(np.isnan(design.actual).argmin()) if choose else design.first  # a new choice may start earlier
    if not 0 < months <= (most := design.origin - first - fewest):
        fix = f"Hold out 1 to {most}." if most > 0 else "Add earlier rows."
        raise SaebookError(f"too little history to hold out {months} months and still fit to {fewest}. {fix}")
    cut = design.origin - months
    target = next(name for name in frame if fold(str(name)) == design.dependent.target)
    shown = frame.copy()
    shown[target] = np.where(np.arange(len(frame)) < cut, design.actual, np.nan)
    spec = choose(shown) if choose else without_unidentified(make_design(design.spec, shown, design.indices))
    table = run_model(spec, shown, design.indices, coverage=model.coverage).table[["predicted", "lower", "upper"]]
    table = table.loc[design.months[cut : design.origin]]
    table.insert(0, "actual", design.actual[cut : design.origin])
    return Holdout(table.assign(last_year=np.resize(design.actual[cut - 12 : cut], months)))
