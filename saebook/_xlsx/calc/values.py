"""What a formula's parts give: a single value, an array, or a reference to cells."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from itertools import chain
from random import Random
from typing import Any, NamedTuple, Protocol, TypeVar

from saebook._xlsx.calc.names import Scope
from saebook._xlsx.calc.syntax import Slots, UnsupportedError
from saebook._xlsx.cells import ErrorValue, Position, Sheet, Value, Workbook

# A single value, a Grid, a Range or Areas. Code tells them apart by `type`, which is faster than `isinstance`.
Operand = Any
_Result = TypeVar("_Result")

NULL, DIV, VALUE, REF, NAME, NUM, NA = ERRORS = tuple(
    map(ErrorValue, ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"))
)
SPILL, CALC = ErrorValue("#SPILL!"), ErrorValue("#CALC!")
STORED_AS = {SPILL: VALUE, CALC: VALUE}  # in a file

FLOATS = {float}  # the `types` of an array of numbers alone
ARRAY_LIMIT = 10_000_000
_NO_VARIABLES: Mapping[str, Operand] = {}


class ExcelError(Exception):
    """Ends a function with one of Excel's error values, which IFERROR can catch. It cannot catch UnsupportedError."""

    def __init__(self, value: ErrorValue) -> None:
        self.value = value


def require(condition: object, otherwise: ErrorValue = NUM) -> None:
    """End the function with the error value `otherwise`, unless the condition holds."""
    if not condition:
        raise ExcelError(otherwise)


def decline(condition: object, what: str) -> None:
    """Give up where Excel's result is not known. `what` continues "gives ROUND ...", as in "a negative date"."""
    if condition:
        raise UnconfirmedError(what)


class UnconfirmedError(UnsupportedError):
    """Excel's result is not known for a function's arguments. The caller adds the function's name, with `given_to`."""

    def given_to(self, function: str) -> UnsupportedError:
        return UnsupportedError(f"gives {function} {self}, for which Excel's result is not known")


def check_size(cells: int) -> None:
    """Give up on an array of more than ARRAY_LIMIT values."""
    if cells > ARRAY_LIMIT:
        raise UnsupportedError(f"works on an array of more than {ARRAY_LIMIT:,} values")


class Grid:
    """An array, row by row. `cells` may stop short, as a whole column's do: its last row then repeats to the end."""

    __slots__ = ("_cells", "columns", "height", "memo", "rows", "types")

    def __init__(self, rows: int, columns: int, cells: list[Any]) -> None:
        self.rows, self.columns, self._cells = rows, columns, cells
        self.height = len(cells) // columns  # how many rows are in `cells`
        self.types: set[type] = set(map(type, cells))
        self.memo: dict[Any, Any] = {}  # what has been worked out from it

    @classmethod
    def of_numpy(cls, rows: int, columns: int, array: Any) -> "Grid":
        """A Grid over a numpy array. Its `cells` are made only if they are needed."""
        grid = cls(rows, columns, [])
        grid.height, grid.types, grid.memo["array"] = len(array), {bool if array.dtype == bool else float}, array
        return grid

    @classmethod
    def of(cls, lines: Sequence[Sequence[Any]]) -> "Grid":
        """A Grid of these rows. An empty one is #CALC!."""
        require(lines and lines[0], CALC)
        return cls(len(lines), len(lines[0]), list(chain.from_iterable(lines)))

    @property
    def cells(self) -> list[Any]:
        if not self._cells:
            self._cells = self.memo["array"].ravel().tolist()
        return self._cells

    @property
    def shape(self) -> Position:
        return self.rows, self.columns

    @property
    def size(self) -> int:
        return self.rows * self.columns

    @property
    def items(self) -> list[Any]:
        """Every value."""
        return self.down_to(self.rows)

    @property
    def filled(self) -> list[Any]:
        """Every value but some blanks at the end."""
        return self.cells if self.cells[-self.columns :].count(None) == self.columns else self.items

    def down_to(self, height: int) -> list[Any]:
        """The values of the first `height` rows, which must be no fewer than `cells` has."""
        if height == self.height:
            return self.cells
        check_size(height * self.columns)
        return self.cells + self.cells[-self.columns :] * (height - self.height)

    def lines(self) -> list[list[Any]]:
        items, columns = self.items, self.columns
        return [items[start : start + columns] for start in range(0, len(items), columns)]

    def transposed(self) -> "Grid":
        items, columns = self.items, self.columns
        return Grid(columns, self.rows, list(chain.from_iterable(items[start::columns] for start in range(columns))))

    def at(self, row: int, column: int) -> Any:
        """The value at an offset. A single row or column repeats; past the end of others there is #N/A."""
        row, column = row if self.rows > 1 else 0, column if self.columns > 1 else 0
        if row >= self.rows or column >= self.columns:
            return NA
        return self.cells[min(row, self.height - 1) * self.columns + column]

    def part(self, row: int, column: int, rows: int, columns: int) -> "Grid":
        """A block of it, from an offset."""
        starts = range(min(row, self.height - 1), min(row + rows, self.height))
        lines = (self.cells[(start := at * self.columns + column) : start + columns] for at in starts)
        return Grid(rows, columns, list(chain.from_iterable(lines)))

    def stretched(self, rows: int, columns: int) -> list[Any]:
        """The values, row by row, of the array extended to this shape as `at` extends it."""
        if columns == self.columns and (self.rows == 1 or rows <= self.rows):
            return self.down_to(rows)
        return [self.at(row, column) for row in range(rows) for column in range(columns)]

    def refuse_errors(self) -> None:
        """End the function with the array's first error value, if it has one."""
        if ErrorValue in self.types:
            raise ExcelError(next(value for value in self.cells if type(value) is ErrorValue))

    def remembered(self, key: object, work: Callable[[], _Result]) -> _Result:
        """The result of `work`, worked out once for each `key`. Formulas that read the same range share one Grid."""
        if key not in self.memo:
            self.memo[key] = work()
        found: _Result = self.memo[key]
        return found

    def groups(self) -> dict[tuple[type, Any], list[int]]:
        """The places in `cells` of each distinct value. The type is in the key since Python takes True for 1."""

        def group() -> dict[tuple[type, Any], list[int]]:
            found: dict[tuple[type, Any], list[int]] = {}
            for place, value in enumerate(self.cells):
                found.setdefault((type(value), value), []).append(place)
            return found

        return self.remembered("groups", group)


class Chosen(Grid):
    """An array that IF or a relative has put together. A blank cell that it picked counts as a zero."""

    __slots__ = ()


class Cells(Protocol):
    """A tab's values while a workbook is being computed."""

    name: str
    sheet: Sheet
    extent: Position  # the last row and the last column in use

    def value(self, row: int, column: int) -> Value: ...

    def grid(self, top: int, left: int, bottom: int, right: int) -> Grid: ...

    def chosen(self, cells: "Range", mask: bytes) -> list[Value]: ...

    def subtotals(self) -> set[Position]: ...


class Range(NamedTuple):
    """A reference. Its cells are not read until they are needed."""

    tab: Cells
    top: int
    left: int
    bottom: int
    right: int

    @property
    def rows(self) -> int:
        return self.bottom - self.top + 1

    @property
    def columns(self) -> int:
        return self.right - self.left + 1

    @property
    def shape(self) -> Position:
        return self.rows, self.columns

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    def grid(self) -> Grid:
        return self.tab.grid(self.top, self.left, self.bottom, self.right)

    def in_use(self) -> "Range":
        """The range without the columns past the tab's last used one, which a whole row has many of."""
        last = self.tab.extent[1]
        return self if self.right <= last else self._replace(right=max(last, self.left))

    def at(self, row: int, column: int) -> Value:
        return self.tab.value(self.top + row, self.left + column)

    def part(self, row: int, column: int, rows: int, columns: int) -> "Range":
        top, left = self.top + row, self.left + column
        return Range(self.tab, top, left, top + rows - 1, left + columns - 1)


class Areas(NamedTuple):
    """Several ranges as one reference: (A1,B2) or Jan:Mar!A1."""

    ranges: tuple[Range, ...]


class Ranges(NamedTuple):
    """An array of references, which OFFSET and INDIRECT give for an array of arguments."""

    grid: Grid


class Book(Protocol):
    """What a formula can learn of the workbook and of the run."""

    scope: Scope
    workbook: Workbook
    date1904: bool
    now: datetime
    chance: Random
    solver_error: float  # from -1 to 1: the share of their documented error that IRR and its relatives are to make

    @property
    def tabs(self) -> dict[str, Any]: ...

    def check_time(self) -> None: ...


class Site:
    """The cell whose formula is being computed."""

    __slots__ = ("book", "position", "slots", "tab", "variables")

    def __init__(self, book: Book, tab: Cells, position: Position, slots: Slots) -> None:
        self.book, self.tab, self.position, self.slots = book, tab, position, slots
        self.variables: Mapping[str, Operand] = _NO_VARIABLES  # LET's


def as_grid(operand: Operand) -> Grid:
    """Any operand as an array. A single value becomes an array of one."""
    if isinstance(operand, Grid):
        return operand
    if type(operand) is Range:
        return operand.grid()
    if type(operand) in {Areas, Ranges}:
        raise UnsupportedError("uses several areas as one where saebook cannot follow")
    return Grid(1, 1, [operand])


def common_shape(grids: Iterable[Grid]) -> tuple[int, int, int]:
    """The rows and columns of arrays taken together, and how many of the rows can differ."""
    sizes = [(grid.rows, grid.columns, grid.height) for grid in grids]
    rows, columns, height = map(max, zip(*sizes, strict=True))
    height = min(rows, max(height, *(own + 1 for own, _, _ in sizes if own < rows), 1))
    check_size(height * columns)
    return rows, columns, height


def elementwise(operation: Callable[..., Any], *operands: Operand, kind: type[Grid] = Grid) -> Grid:
    """An operation on single values, applied to arrays as Excel does."""
    grids = list(map(as_grid, operands))
    rows, columns, height = common_shape(grids)
    return kind(rows, columns, list(map(operation, *(grid.stretched(height, columns) for grid in grids))))
