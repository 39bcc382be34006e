"""References in a formula: finding their cells, combining them, and reading them where one value is wanted."""

from collections.abc import Callable
from functools import partial

from saebook._xlsx.calc.syntax import SPAN, UNION, Ref, UnsupportedError
from saebook._xlsx.calc.values import NULL, REF, VALUE, Areas, Grid, Operand, Range, Ranges, Site, as_grid, elementwise
from saebook._xlsx.cells import ErrorValue, column_number
from saebook._xlsx.references import Reference, corners_of

Step = Callable[[Site], Operand]
Reading = Callable[[Operand, Site], Operand]

_REMEMBERED = 100_000


class _Corners(dict[str, tuple[int, int, int, int]]):
    """The top, left, bottom and right of a formula's references, by their text."""

    def __missing__(self, slot: str) -> tuple[int, int, int, int]:
        if len(self) > _REMEMBERED:
            self.clear()
        if ":" in slot:
            found = corners_of(slot)
        else:
            letters = slot.rstrip("0123456789")
            row, column = int(slot[len(letters) :]), column_number(letters.strip("$"))
            found = row, column, row, column
        self[slot] = found
        return found


CORNERS = _Corners()


def cell(ref: Ref) -> Step | None:
    """A fast step that gives the value of a reference to one cell; None for any other reference."""
    sheet, place = ref.sheet or "", ref.place
    if ref.many or not isinstance(place, int | Reference):
        return None
    if isinstance(place, Reference):
        top, left = place.top, place.left
        return lambda site: site.book.tabs[sheet].value(top, left)

    def read(site: Site) -> Operand:
        row, column, _, _ = CORNERS[site.slots[place]]
        return site.book.tabs[sheet].value(row, column)

    return read


def reference(ref: Ref) -> Step:
    """A step that gives a reference's Range, without reading its cells."""
    if ref.anchor:
        return partial(_spill, reference(ref.anchor))
    sheet, place = ref.sheet or "", ref.place
    if isinstance(place, int):
        return lambda site: Range(site.book.tabs[sheet], *CORNERS[site.slots[place]])

    def located(site: Site) -> Operand:
        found = ref.locate(site.slots, site.position)
        return Range(site.book.tabs[sheet], *found[1:5]) if found else VALUE

    return located


def _spill(anchor: Step, site: Site) -> Operand:
    """A1#: the area that the array formula in A1 fills now."""
    if type(first := anchor(site)) is not Range:
        return first
    first.at(0, 0)  # so that it is computed first
    if area := first.tab.sheet.arrays.get((first.top, first.left)):
        return Range(first.tab, *area[0], *area[1])
    if (first.top, first.left) in first.tab.sheet.formulas:
        raise UnsupportedError("puts # after a cell whose formula does not spill")
    return REF


def combined(symbol: str, steps: list[Step]) -> Step:
    """A step for the union, the span or the intersection of references."""

    def combine(site: Site) -> Operand:
        ranges: list[Range] = []
        for found in [step(site) for step in steps]:
            if type(found) is ErrorValue:
                return found
            if type(found) is not Range and not (symbol == UNION and type(found) is Areas):
                raise UnsupportedError("joins references to something that is not one range")
            ranges += [found] if isinstance(found, Range) else found.ranges
        if symbol == UNION:
            return Areas(tuple(ranges))
        tabs, tops, lefts, bottoms, rights = zip(*ranges, strict=True)
        if len(set(tabs)) > 1:
            return VALUE
        near, far = (min, max) if symbol == SPAN else (max, min)
        result = Range(tabs[0], near(tops), near(lefts), far(bottoms), far(rights))
        return result if min(result.shape) > 0 else NULL

    return combine


def intersected(operand: Operand, site: Site) -> Operand:
    """Read a range by implicit intersection: take its cell in the formula's own row or column."""
    if type(operand) is not Range:
        return every_value(operand, site)
    tab, top, left, bottom, right = operand
    row, column = top if top == bottom else site.position[0], left if left == right else site.position[1]
    return tab.value(row, column) if top <= row <= bottom and left <= column <= right else VALUE


def every_value(operand: Operand, _: Site) -> Operand:
    """Read a range or an array whole. One of a single cell gives that cell's value."""
    if type(operand) is Range:
        return operand.at(0, 0) if operand.size == 1 else operand.grid()
    if isinstance(operand, Grid | Areas | Ranges):
        return grid.cells[0] if (grid := as_grid(operand)).size == 1 else grid
    return operand


def only_value(operand: Operand, site: Site) -> Operand:
    """As `every_value`, but a range of several cells is unsupported. It is for IF and LET outside array formulas."""
    if type(operand) is Range and operand.size > 1:
        raise UnsupportedError(
            "uses a range for one value, in an IF or a LET, without being an array formula. Programs differ on that"
        )
    return every_value(operand, site)


def one_cell(operand: Operand, site: Site) -> Operand:
    """Read one cell, for functions such as the Analysis ToolPak's. A range of several cells is unsupported."""
    if type(operand) is Range and operand.size > 1:
        raise UnsupportedError("gives a range to a function that takes one cell there, and programs differ on that")
    return corners(operand, site) if type(operand) is Ranges else every_value(operand, site)


def corners(operand: Operand, site: Site) -> Operand:
    """The first cell of a range, or of each in an array of them."""
    if type(operand) is Ranges:
        return elementwise(lambda each: corners(each, site), operand.grid)
    return operand.at(0, 0) if type(operand) is Range else every_value(operand, site)


def first_of(step: Step) -> Step:
    """The step, with any array that it gives cut to its first value."""
    return lambda site: result.cells[0] if isinstance(result := step(site), Grid) else result


def no_array(step: Step, name: str) -> Step:
    """The step, but unsupported if it gives an array. `name` is the function's, for the message."""

    def checked(site: Site) -> Operand:
        if isinstance(result := step(site), Grid):
            raise UnsupportedError(f"uses {name} on an array without being an array formula. Programs differ on that")
        return result

    return checked
