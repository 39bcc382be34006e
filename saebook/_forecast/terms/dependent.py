"""The left side of a model, and the way back from it to the column that is forecast."""

from dataclasses import dataclass

from saebook._errors import SaebookError
from saebook._forecast.terms.expression import Call, Expression, Name, names_in, parse

FITTED = "#fitted"  # stands for the dependent variable's values in an expression; no column can have this name
_OPPOSITES = {"+": "-", "-": "+", "*": "/", "/": "*"}


@dataclass(frozen=True)
class Dependent:
    """A model's left side, such as log(sales / customers), and how to get the target column back from it."""

    expression: Expression
    target: str  # the folded name of the column that is forecast
    inverse: Expression  # the target, from a column named FITTED and, after diff(), the target's earlier months
    differenced: bool
    logged: bool


def read_dependent(text: str) -> Dependent:
    """Parse a left side, and invert it by undoing log(), diff() and arithmetic around its first column."""
    rest = expression = parse(text)
    inverse: Expression = Name(FITTED)
    functions, others = [], list[str]()
    while isinstance(rest, Call):
        function, (inner, *operands) = rest.function, rest.arguments
        if function in ("*", "+") and isinstance(inner, float):
            inner, operands = operands[0], [inner]
        if function in _OPPOSITES:
            inverse = Call(_OPPOSITES[function], (inverse, operands[0]))
            others += names_in(operands[0])
        elif function == "log":
            inverse = Call("exp", (inverse,))
        elif function == "diff" and operands[0] != 0:
            inverse = Call("+", (inverse, Call("lag", (inner, operands[0]))))
        else:
            break
        functions.append(function)
        rest = inner
    if not isinstance(rest, Name) or rest.key in others:
        raise SaebookError(
            f'cannot work back from dependent = "{text}" to a column. '
            'Write it like "sales", "sales / customers", "log(sales)" or "diff(customers)".'
        )
    return Dependent(expression, rest.key, inverse, "diff" in functions, "log" in functions)
