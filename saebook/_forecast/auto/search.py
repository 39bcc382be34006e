"""The state of an automatic choice: the model so far, and how an alternative is scored against it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._forecast.prediction.backtest import backtest, fewest_months
from saebook._forecast.prediction.predict import fit_before, fit_design
from saebook._forecast.review.anchoring import follows_workbook
from saebook._forecast.review.breaks import Break
from saebook._forecast.terms.design import Design, make_design
from saebook._forecast.terms.indices import Indices
from saebook._forecast.terms.spec import Component, ModelSpec, x_name

Changes = Mapping[str, Any]  # new values for some of a spec's settings, by name

MOST_PERSISTENCE = 0.97  # ARMA errors that die away more slowly than this are implausible; see `Arma.persistence`
_MOST_OTHER_ELASTICITY = 1.5  # the largest plausible elasticity of XOther in a model with a constant
_SMALLEST_DIVISOR = 0.05  # of the mean, so that a month near zero cannot decide a score


class Trial(NamedTuple):
    """One alternative that was back-tested: a row of the report's table."""

    question: str
    alternative: str
    error: float  # a fraction; infinite where the model was implausible or could not be fitted
    chosen: bool


@dataclass
class Search:
    """The model chosen so far, with its data and what has been found. Methods try `changes` to its settings."""

    spec: ModelSpec
    frame: pd.DataFrame
    indices: Indices
    fixed: Changes = field(default_factory=dict)  # the settings that no alternative may change
    origins: list[int] = field(default_factory=list)  # the first forecast row of each back-test
    breaks: list[Break] = field(default_factory=list)
    trials: list[Trial] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)  # by setting
    _errors: dict[str, float] = field(default_factory=dict)  # back-test errors already computed

    @property
    def rules_out_constant(self) -> bool:
        """Whether the model may not have a constant, as an anchored model or a peak's may not."""
        return "constant" in self.fixed

    def design(self, changes: Changes | None = None) -> Design:
        return make_design(self.spec.changed(**{**(changes or {}), **self.fixed}), self.frame, self.indices)

    def adopt(self, changes: Changes) -> None:
        self.spec = self.spec.changed(**{**changes, **self.fixed})

    def can_fit(self, changes: Changes) -> bool:
        try:
            return bool(np.isfinite(fit_design(self.design(changes), rough=True).covariance).all())
        except SaebookError:
            return False

    def wrong_signs(self, changes: Changes, *, rough: bool = True) -> list[Component]:
        """The components whose X variable has a negative coefficient."""
        design = self.design(changes)
        coefficients = dict(zip(design.terms, fit_design(design, rough=rough).coefficients, strict=True))
        parts = design.spec.components if design.spec.kind != "regression" else ()
        return [part for part in parts or () if coefficients[x_name(part)] < 0]

    def backtest_error(self, changes: Changes) -> float:
        """The mean absolute percentage error of the rolling back-tests, as a fraction.

        It is zero if there are no back-tests, and infinite for a model that is implausible or cannot be fitted.
        """
        key = self.spec.changed(**changes).model_dump_json() + str(self.breaks)
        if key not in self._errors:
            try:
                design = self.design(changes)
                self._errors[key] = (
                    self._score(design) if _is_plausible(design, anchored=self.rules_out_constant) else math.inf
                )
            except SaebookError:
                self._errors[key] = math.inf
        return self._errors[key]

    def fit_criterion(self, changes: Changes) -> float:
        """The BIC of the fit to the whole history, ln(SSE/n) + k·ln(n)/n. Lower is better."""
        try:
            design = self.design(changes)
            fit = fit_before(design, design.origin)
        except SaebookError:
            return math.inf
        count = len(fit.innovations)
        return math.log(max(fit.sse, 1e-300) / count) + len(fit.parameters) * math.log(count) / count

    def _score(self, design: Design) -> float:
        if not self.origins:
            return 0.0
        if min(self.origins) - design.first < fewest_months(design):
            return math.inf
        test = backtest(design, self.origins)
        # No model could have foreseen an outlier, or a shift after its fit, so those months would only add noise.
        counted = np.ones(len(test.rows), bool)
        for found in self.breaks:
            unforeseen = (test.origins <= found.row) & (test.rows >= found.row)
            counted &= ~unforeseen if found.lasting else test.rows != found.row
        actual = design.actual[test.rows]
        divisors = np.maximum(np.abs(actual), _SMALLEST_DIVISOR * np.abs(actual).mean() or 1.0)
        error = float((np.abs(actual - test.predicted) / divisors)[counted].mean()) if counted.any() else 0.0
        return error if math.isfinite(error) else math.inf


def _is_plausible(design: Design, *, anchored: bool) -> bool:
    """Whether the errors die away and XOther carries a sensible part of sales. Raises if it cannot be fitted."""
    has_ma = bool(design.spec.ma or design.spec.sma)
    # Without a constant, MA terms may creep on to the edge of stability after a rough fit has stopped.
    fit = fit_design(design, rough=not (anchored and has_ma))
    may_last = design.spec.kind == "regression" and not anchored  # as the errors of customers or floor space do
    lasting_errors = fit.arma.persistence > MOST_PERSISTENCE and not may_last
    if lasting_errors or not np.isfinite(fit.covariance).all():
        return False
    if anchored:
        return follows_workbook(design, fit)
    if "XOther" not in design.terms:
        return True
    column = list(design.terms).index("XOther")
    elasticity = fit.coefficients[column] * fit.x[:, column].mean() / (np.abs(fit.y).mean() or 1.0)
    return bool(elasticity > 0 and (elasticity < _MOST_OTHER_ELASTICITY or not design.spec.constant))
