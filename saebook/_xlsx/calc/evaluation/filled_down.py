"""A short cut for the commonest formulas: arithmetic on the numbers in their own row, filled down a column.

It computes all the rows at once, with the same operations in the same order as the general way, and so to the same
bits. It knows no errors, text or coercion. Wherever it meets one, or anything else, it leaves the formula alone.
"""

import math
import operator
from itertools import repeat
from typing import Any

from saebook._xlsx.calc.evaluation.compiler import with_last_sum
from saebook._xlsx.calc.evaluation.referring import CORNERS
from saebook._xlsx.calc.evaluation.run import Run
from saebook._xlsx.calc.evaluation.store import Tab
from saebook._xlsx.calc.operators import ARITHMETIC, LARGE_ARRAY, OF_NUMBERS
from saebook._xlsx.calc.syntax import COMPARISONS, Atom, Call, Chain, Node, Ref
from saebook._xlsx.calc.values import FLOATS
from saebook._xlsx.cells import Position
from saebook._xlsx.references import Reference

_OPERATIONS = {symbol: operation for symbol, operation in ARITHMETIC.items() if symbol != "^"}
_NUMBERS_OR_BLANKS = {float, type(None)}


class _UnusualError(Exception):
    """The formula must be computed cell by cell."""


def results_of(run: Run, tab: Tab, cells: list[Position]) -> list[float] | None:
    """The results of these cells of one column and one pattern, from the top, or None if there is no short cut."""
    rows = range(cells[0][0], cells[0][0] + len(cells))
    sheet = tab.sheet
    if sheet.arrays or sheet.withheld or run.workbook.as_displayed or [row for row, _ in cells] != list(rows):
        return None
    patterns, slots = zip(*map(run.parsed[tab.name].__getitem__, cells), strict=True)
    try:
        numbers = _Rows(run, rows, list(zip(*slots, strict=True))).numbers(with_last_sum(patterns[0].tree))
    except (_UnusualError, ZeroDivisionError, RecursionError):
        return None
    return [number + 0.0 for number in numbers]  # no -0


def _require(condition: object) -> None:
    if not condition:
        raise _UnusualError


def _finite(numbers: list[Any]) -> list[float]:
    _require(math.isfinite(sum(numbers)))
    return numbers


class _Rows:
    """Computes the parts of one formula for all of its rows at once."""

    def __init__(self, run: Run, rows: range, slots: list[tuple[str, ...]]) -> None:
        """`slots` has, for each of the formula's references, its text in every row."""
        self._run, self._rows, self._slots = run, rows, slots
        self._digits = list(map(str, rows))
        self._in_own_row: set[int] = set()  # the slots already found to refer to each formula's own row

    def numbers(self, node: Node, across: Position | None = None) -> list[float]:
        """A number for each row. Inside SUMPRODUCT, `across` is the place in its ranges, and their width."""
        if isinstance(node, Atom):
            _require(node.kind == "number")
            return _finite([float(node.text)] * len(self._rows))
        if isinstance(node, Ref):
            return self._read(node, across)
        if isinstance(node, Chain):
            _require(all(symbol in _OPERATIONS for symbol in node.symbols))
            result = self.numbers(node.args[0], across)
            for symbol, arg in zip(node.symbols, node.args[1:], strict=True):
                result = _finite(list(map(_OPERATIONS[symbol], result, self.numbers(arg, across))))
            return result
        if node.name == "(":
            return self.numbers(node.args[0], across)
        body = {("IF", 3): self._if, ("INDEX", 2): self._index, ("SUMPRODUCT", 2): self._sum_product}
        _require(not across and (node.name, len(node.args)) in body)
        return body[node.name, len(node.args)](node)

    def _if(self, call: Call) -> list[float]:
        """IF for each row, provided that every row takes the same branch."""
        test, then, otherwise = call.args
        if not (isinstance(test, Chain) and len(test.symbols) == 1 and test.symbols[0] in COMPARISONS):
            raise _UnusualError
        outcomes = set(map(OF_NUMBERS[test.symbols[0]], *map(self.numbers, test.args)))
        _require(len(outcomes) == 1)
        return self.numbers(then if outcomes.pop() else otherwise)

    def _index(self, call: Call) -> list[float]:
        """INDEX for each row, provided that every row picks the same cell of one column."""
        tab, (top, left, bottom, right), moves = self._locate(call.args[0])
        place, *others = set(self.numbers(call.args[1]))
        _require(not (moves or others or place % 1) and left == right and 1 <= place <= bottom - top + 1)
        return self._cells(tab, left, top + int(place) - 1, 1) * len(self._rows)

    def _sum_product(self, call: Call) -> list[float]:
        _, (_, left, _, right), _ = self._locate(call.args[0])
        width, result = right - left + 1, [0.0] * len(self._rows)
        _require(1 < width < LARGE_ARRAY and self._has_range(call.args[1]))
        for offset in range(width):
            self._run.check_time()
            products = map(operator.mul, *(self.numbers(arg, (offset, width)) for arg in call.args))
            result = list(map(operator.add, result, products))
        return _finite(result)

    def _has_range(self, node: Node) -> bool:
        if isinstance(node, Ref):
            _, (_, left, _, right), _ = self._locate(node)
            return left < right
        return not isinstance(node, Atom) and any(map(self._has_range, node.args))

    def _read(self, ref: Ref, across: Position | None) -> list[float]:
        tab, (top, left, bottom, right), moves = self._locate(ref)
        offset, width = across if across and left < right else (0, 1)
        _require(top == bottom and right - left + 1 == width)
        if moves:
            return self._cells(tab, left + offset, self._rows[0], len(self._rows))
        return self._cells(tab, left + offset, top, 1) * len(self._rows)

    def _locate(self, node: Node) -> tuple[Tab, tuple[int, int, int, int], bool]:
        """A reference's tab, its corners in the last row, and whether it lies in each row or is the same in all."""
        if not isinstance(node, Ref) or node.anchor or not isinstance(node.place, int | Reference):
            raise _UnusualError
        tab = self._run.tabs[node.sheet or ""]
        if isinstance(node.place, Reference):
            return tab, node.place[1:5], False
        texts = self._slots[node.place]
        corners, moves = CORNERS[texts[-1]], texts.count(texts[-1]) < len(texts)
        if moves and node.place not in self._in_own_row:
            self._in_own_row.add(node.place)
            in_each_row = map(str.join, self._digits, repeat(texts[-1].split(self._digits[-1])))
            _require(corners[0] == corners[2] == self._rows[-1] and texts == tuple(in_each_row))
        return tab, corners, moves

    @staticmethod
    def _cells(tab: Tab, column: int, top: int, count: int) -> list[float]:
        """So many numbers down a column. A blank is 0."""
        values = tab.column_part(column, top, count)
        if (types := set(map(type, values))) == FLOATS:
            return values
        _require(types <= _NUMBERS_OR_BLANKS and not tab.sheet.incomplete)
        return [value or 0.0 for value in values]
