"""Efficiency programs without double counting, as in section 2.5 of Burlington Electric's 2016 forecast report.

A model fitted on past sales already carries on the trend that past programs made. Past savings therefore enter the
class's model as a term, held at their last level in the forecast. Minus its coefficient is the share of savings that
the trend does not hold, and only that share of future savings is subtracted.
"""

from collections.abc import Sequence

import pandas as pd

from saebook._errors import SaebookError
from saebook._forecast.model import Model
from saebook._forecast.terms.defaults import settle
from saebook._forecast.terms.dependent import read_dependent
from saebook._forecast.terms.indices import Indices
from saebook._forecast.terms.scope import Scope
from saebook._forecast.terms.spec import ModelSpec
from saebook._system.column_store import Columns
from saebook._system.settings.adjustment_spec import Efficiency
from saebook._vocabulary import fold


def savings_term(program: Efficiency) -> str:
    """The label of a program's past savings among a model's terms."""
    return f"past_{fold(program.name)}"


def with_past_savings(
    spec: ModelSpec,
    frame: pd.DataFrame,
    indices: Indices,
    program: Efficiency,
    columns: Columns,
    owners: Sequence[str],
) -> tuple[ModelSpec, pd.DataFrame]:
    """The model and its table with a term for past savings, in the dependent variable's units (per customer, say)."""
    arrays = {fold(str(name)): values.to_numpy(float) for name, values in frame.items()}
    dependent = read_dependent(settle(spec, columns.months, arrays, indices).dependent or "")
    if dependent.logged or dependent.differenced:
        raise SaebookError(
            f'a model of logs or differences cannot give the share of "{program.name}". State the share.'
        )
    savings = columns.ahead(program.savings, owners)
    held = savings.where(savings.index <= columns.last_month).ffill().fillna(0.0)
    scope = Scope.over(columns.months, arrays)
    with_savings, without = (scope.swapping({dependent.target: values.to_numpy()}) for values in (held, 0 * held))
    term = with_savings.values(dependent.expression) - without.values(dependent.expression)
    label = savings_term(program)
    return spec.changed(terms=[*spec.terms, label]), frame.assign(**{label: term})


def fitted_share(model: Model, program: Efficiency) -> float:
    """The share of future savings to subtract: minus the coefficient on past savings."""
    return -float(model.coefficients["coefficient"][savings_term(program)])
