"""DSUM and its relatives. formualizer takes text criteria as exact, and passes over an empty row of criteria."""

import math
from collections.abc import Callable
from functools import partial

from saebook._xlsx.calc.coercion import text_to_number, to_text
from saebook._xlsx.calc.criteria import criterion_test
from saebook._xlsx.calc.operators import Raw, as_grid, error, first_error, flat

_Summary = Callable[[list[Raw]], Raw]


def _database(summary: _Summary, table: Raw, field: Raw, criteria: Raw) -> Raw:
    """A record counts if it meets every criterion of any one row."""
    if len(flat(field)) > 1:
        return error("Value")
    if problem := first_error(table, field := flat(field)[0], criteria):
        return problem
    (headers, *records), (wanted, *rows) = as_grid(table), as_grid(criteria)
    places = {_heading(header): place for place, header in reversed(list(enumerate(headers)))}
    given = [
        [(_heading(name), each) for name, each in zip(wanted, row, strict=True) if each is not None] for row in rows
    ]
    if any(name not in places for row in given for name, _ in row):
        return error("NImpl")  # a criterion under another heading is a formula, to be computed for each record
    column = places.get(_heading(field), -1) if isinstance(field, str) else int(field or 0) - 1
    if not (rows and records) or not 0 <= column < len(headers):
        return error("Value")
    tests = [[(places[name], _begins_with(each)) for name, each in row] for row in given]
    chosen = (record for record in records if any(all(test(record[at]) for at, test in row) for row in tests))
    return summary([record[column] for record in chosen])


def _heading(cell: Raw) -> str:
    return "" if first_error(cell) else to_text(cell).casefold()


def _begins_with(criterion: Raw) -> Callable[[Raw], bool]:
    """Plain text, with no operator before it, also matches longer text."""
    plain = isinstance(criterion, str) and criterion[:1] not in "<>=" and text_to_number(criterion) is None
    return criterion_test(f"{criterion}*" if plain else criterion)


def _of_numbers(summary: Callable[[list[float]], float]) -> _Summary:
    def call(values: list[Raw]) -> Raw:
        try:
            return first_error(*values) or float(summary([each for each in values if type(each) in {float, int}]))
        except ZeroDivisionError:
            return error("Div")

    return call


def _variance(numbers: list[float]) -> float:
    mean = sum(numbers) / len(numbers)
    return sum((number - mean) ** 2 for number in numbers) / (len(numbers) - 1)


def _only(values: list[Raw]) -> Raw:
    return values[0] if len(values) == 1 else error("Num" if values else "Value")


_SUMMARIES: dict[str, _Summary] = {
    "DAVERAGE": _of_numbers(lambda numbers: sum(numbers) / len(numbers)),
    "DCOUNT": lambda values: float(sum(type(each) in {float, int} for each in values)),
    "DCOUNTA": lambda values: float(sum(each is not None for each in values)),
    "DGET": _only,
    "DMAX": _of_numbers(partial(max, default=0.0)),
    "DMIN": _of_numbers(partial(min, default=0.0)),
    "DPRODUCT": _of_numbers(lambda numbers: math.prod(numbers or [0.0])),
    "DSTDEV": _of_numbers(lambda numbers: math.sqrt(_variance(numbers))),
    "DSUM": _of_numbers(sum),
    "DVAR": _of_numbers(_variance),
}
DATABASE_FUNCTIONS = {name: partial(_database, summary) for name, summary in _SUMMARIES.items()}
