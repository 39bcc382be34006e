"""The functions that compute only some of their arguments, and LET."""

from collections.abc import Callable, Sequence
from functools import partial

from saebook._xlsx.calc.arguments import OMITTED
from saebook._xlsx.calc.coercion import is_equal, text_to_number, to_logical, to_number, to_whole
from saebook._xlsx.calc.evaluation.referring import Step
from saebook._xlsx.calc.syntax import Atom, Node, UnsupportedError
from saebook._xlsx.calc.values import (
    NA,
    VALUE,
    Chosen,
    ExcelError,
    Grid,
    Operand,
    Site,
    UnconfirmedError,
    elementwise,
    require,
)
from saebook._xlsx.cells import ErrorValue

# A rule asks for arguments by their place, and gives the place of the one that is the result, or else a value.
_Fetch = Callable[[int], Operand]
_Rule = Callable[[_Fetch, int, Site], Operand]


class _ArrayError(Exception):
    """An argument that decides is an array, so that all are computed and the rule holds for each element."""


def _if(fetch: _Fetch, count: int, _: Site) -> Operand:
    condition = fetch(0)
    return 1 if condition is True or to_logical(condition) else 2 if count > 2 else False


def _ifs(fetch: _Fetch, count: int, _: Site) -> Operand:
    return next((place + 1 for place in range(0, count, 2) if to_logical(fetch(place))), NA)


def _choose(fetch: _Fetch, count: int, site: Site) -> Operand:
    try:
        place = to_whole(to_number(fetch(0), site.book.date1904))
    except UnconfirmedError as error:
        raise error.given_to("CHOOSE") from None
    require(1 <= place < count, VALUE)
    return place


def _switch(fetch: _Fetch, count: int, _: Site) -> Operand:
    if type(wanted := fetch(0)) is ErrorValue:
        return wanted
    for place in range(1, count - 1, 2):
        if type(case := fetch(place)) is ErrorValue:
            raise UnconfirmedError("an error to compare").given_to("SWITCH")
        if type(wanted) is not type(case) and _loosely(wanted) == _loosely(case):
            raise UnconfirmedError("a blank, or values that differ only in type, to compare").given_to("SWITCH")
        if is_equal(wanted, case):
            return place + 1
    return NA if count % 2 else count - 1


def _loosely(value: Operand) -> Operand:
    number = text_to_number(value) if type(value) is str else None
    return (value if number is None else number) or 0.0


def _if_error(fetch: _Fetch, _count: int, _: Site) -> Operand:
    return 1 if type(value := fetch(0)) is ErrorValue else value


def _if_na(fetch: _Fetch, _count: int, _: Site) -> Operand:
    return 1 if (value := fetch(0)) == NA else value


def _decided(rule: _Rule, deciding: _Fetch, result: _Fetch, count: int, site: Site) -> Operand:
    """Apply a rule, and return the argument that it chooses or the value that it gives."""
    try:
        outcome = rule(deciding, count, site)
    except ExcelError as error:
        return error.value
    if type(outcome) is not int:
        return outcome
    return 0.0 if (value := result(outcome)) is OMITTED else value


def _branch(rule: _Rule, steps: list[Step], site: Site) -> Operand:
    """Compute a branching function, with only the arguments that its rule needs unless one that decides is an array."""
    known: dict[int, Operand] = {}

    def deciding(place: int) -> Operand:
        value = known[place] = steps[place](site)
        if isinstance(value, Grid):
            raise _ArrayError
        return None if value is OMITTED else value

    def each(*values: Operand) -> Operand:
        return _decided(rule, lambda at: None if values[at] is OMITTED else values[at], values.__getitem__, count, site)

    count = len(steps)
    try:
        return _decided(rule, deciding, lambda place: steps[place](site), count, site)
    except _ArrayError:
        site.book.check_time()
    return elementwise(each, *(known[at] if at in known else steps[at](site) for at in range(count)), kind=Chosen)


BRANCHING: dict[str, Callable[[list[Step], Site], Operand]] = {
    name: partial(_branch, rule)
    for name, rule in {
        "IF": _if,
        "IFS": _ifs,
        "CHOOSE": _choose,
        "SWITCH": _switch,
        "IFERROR": _if_error,
        "IFNA": _if_na,
    }.items()
}


def either(test: Step, then: Step, otherwise: Step) -> Step:
    """A step for IF with all three arguments. It leaves any condition but TRUE and FALSE to the general rule."""

    def branch(site: Site) -> Operand:
        if (condition := test(site)) is True:
            return then(site)
        if condition is False:
            return otherwise(site)
        return _branch(_if, [lambda _: condition, then, otherwise], site)

    return branch


def bind(variables: Sequence[Node], steps: list[Step]) -> Step:
    """A step for LET. `steps` give the variables' values, and then the result."""
    names = [each.text.casefold() for each in variables if isinstance(each, Atom) and each.kind == "variable"]
    if len(set(names)) < len(variables):
        raise UnsupportedError("gives LET something else than a new name to set")

    def bound(site: Site) -> Operand:
        outer = site.variables
        inner = site.variables = dict(outer)
        for name, step in zip(names, steps, strict=False):
            inner[name] = step(site)
        result = steps[-1](site)
        site.variables = outer
        return result

    return bound
