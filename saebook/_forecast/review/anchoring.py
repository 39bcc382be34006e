"""How far a model's sales follow its workbook, which decides whether it can be trusted in the long run.

The test is saebook's own (docs/long_run.md).
"""

from dataclasses import replace

from saebook._forecast.estimation.regression import Fit
from saebook._forecast.terms.design import Design
from saebook._forecast.terms.expression import Call
from saebook._vocabulary import fold

LONG_RUN_MONTHS = 36  # a forecast of more months than this is a long-run one
# Outside this range, growth owes more to the constant than to the workbook and the drivers.
SOUND_ELASTICITY = (0.7, 1.4)
_X_VARIABLES = ("XHeat", "XCool", "XOther")


def is_in_levels(design: Design) -> bool:
    """Whether sales themselves, and not their logarithm or their change, are a sum of X variables."""
    return design.spec.kind != "regression" and not (design.dependent.logged or design.dependent.differenced)


def workbook_elasticity(design: Design, fit: Fit) -> float | None:
    """The percent by which fitted sales move if all the X variables are 1% higher. None for a model that has none.

    It is the sum of the elasticities of XHeat, XCool, XOther and any term that multiplies them.
    """
    if design.spec.kind == "regression" or design.dependent.differenced:
        return None
    scope = design.scope
    raised = {key: Call("*", (2.0, scope.variables[key])) for key in map(fold, _X_VARIABLES) if key in scope.variables}
    doubled = design.x_in(replace(scope, variables={**scope.variables, **raised}))[design.fitted_rows]
    added = float((doubled - fit.x).mean(axis=0) @ fit.coefficients)
    return added if design.dependent.logged else added / (float((fit.y - fit.errors).mean()) or 1.0)


def other_coefficient(design: Design, fit: Fit) -> float:
    """XOther's coefficient, or zero in a model that lacks it."""
    return float(dict(zip(design.terms, fit.coefficients, strict=True)).get("XOther", 0.0))


def follows_workbook(design: Design, fit: Fit) -> bool:
    """Whether sales move about one for one with the X variables, and base load rises with XOther."""
    elasticity = workbook_elasticity(design, fit)
    if elasticity is None:
        return True
    return SOUND_ELASTICITY[0] <= elasticity <= SOUND_ELASTICITY[1] and other_coefficient(design, fit) >= 0
