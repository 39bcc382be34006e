"""Kinds of value that several tables of a system project share."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from saebook._forecast.terms.spec import ExpressionText, ModelSpec
from saebook._vocabulary import fold

MAX_ITEMS = 500


def _as_expression(value: object) -> object:
    """A number, or a list of twelve, as the text of an expression."""
    if isinstance(value, list):
        if len(value) != 12 or not all(isinstance(item, int | float) for item in value):
            raise ValueError("give one number, twelve for January to December, or an expression in quotes.")
        return f"by_month({', '.join(map(repr, value))})"
    return repr(value) if isinstance(value, int | float) else value


def _twelve(value: object) -> object:
    """A value for each calendar month, from one number or twelve."""
    if isinstance(value, list) and len(value) != 12:
        raise ValueError(f"give one number, or twelve for January to December, not {len(value)}.")
    return [value] * 12 if isinstance(value, int | float) else value


def _named(text: str) -> str:
    if not fold(text) or not text.isprintable():
        raise ValueError("a name needs a letter or a digit, on one line.")
    return text


def _regression_by_default(value: object) -> object:
    """A model's table, with `kind = "regression"` unless it states a kind."""
    stated = not isinstance(value, Mapping) or "kind" in map(fold, value)
    return value if stated else {"kind": "regression", **value}  # type: ignore[dict-item]


def listed(value: object) -> list[object]:
    """The value as a list, so that a setting may give one item without brackets."""
    return value if isinstance(value, list) else [value]


def one_of_kinds(*kinds: str) -> BeforeValidator:
    """Tidy and check a table's `kind`, by which pydantic picks its model before any model has tidied the keys."""

    def tidied(value: Any) -> Any:
        if not isinstance(value, Mapping):
            return value
        others = {key: item for key, item in value.items() if fold(key) != "kind"}
        kind = next((str(item) for key, item in value.items() if key not in others), None)
        if kind is None or fold(kind) not in kinds:
            cause = 'the setting "kind" is missing' if kind is None else f'unknown kind "{kind}"'
            raise ValueError(f"{cause}. Use one of: {', '.join(kinds)}.")
        return others | {"kind": fold(kind)}

    return BeforeValidator(tidied)


Name = Annotated[str, Field(max_length=80), AfterValidator(_named)]
Amount = Annotated[ExpressionText, BeforeValidator(_as_expression)]  # a number, twelve numbers or an expression
Share = Annotated[float, Field(ge=0, le=1)]
Monthly = Annotated[list[float], BeforeValidator(_twelve)]
MonthlyPositive = Annotated[list[Annotated[float, Field(ge=0)]], BeforeValidator(_twelve)]
MonthlyShares = Annotated[list[Share], BeforeValidator(_twelve)]
Percentile = Annotated[float, Field(ge=1, le=99)]
Regression = Annotated[ModelSpec, BeforeValidator(_regression_by_default)]
ShapeChoice = str | Annotated[list[float], Field(min_length=24, max_length=24)]  # a name, or one day's hours
