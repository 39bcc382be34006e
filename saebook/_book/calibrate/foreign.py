"""Finding the weights and settings of a workbook that saebook did not make, by their labels."""

import re
from collections.abc import Iterator
from pathlib import Path

from saebook._book.calibrate.building_types import Group, TypeMap, is_code
from saebook._book.calibrate.weights import WeightCell
from saebook._book.editing import number
from saebook._book.reading import find_sheet, require_sheet
from saebook._errors import SaebookError
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._regex import regex
from saebook._tables.column import quoted
from saebook._vocabulary import fold
from saebook._xlsx.cells import Cell, Position, Sheet, Workbook, address, positions
from saebook._xlsx.references import Reference, parse_reference

_DOWN, _RIGHT = (1, 0), (0, 1)
_FEWEST_TYPES = 3
_MOST_TYPES = 200
_REACH = 30  # how many cells from its label a weight may be
_OWN = regex(r"utility|user|your|custom|input|territory|compan", re.IGNORECASE)
_LABELS = {
    names.BASE_YEAR: regex(r"basey(ea)?r"),
    names.BASE_SALES: regex(r"(basey(ea)?r|total|annual|utility|commercial|residential)*sales([kmg]wh|therms)?"),
    names.UTILITY_NAME: regex(r"(utility|company)(name)?"),
}


class ForeignWeights:
    """The weight cells of another maker's workbook.

    They are the ones that --weights names or, without it, the one line of numbers beside the types that sums to 100%.
    """

    def __init__(self, workbook: Workbook, path: Path, subject: Subject, types: TypeMap, asked: str | None) -> None:
        self._path, self._subject, self._types = path, subject, types
        if asked:
            self._sheet, line = _asked_for(workbook, path, asked)
            labels = self._labels_beside(line)
        else:
            self._sheet = require_sheet(workbook, "BaseYrInput", path)
            labels, line = self._search()
        values = self._sheet.values
        self.cells = [
            WeightCell(str(values[label]), self._group(label), Cell(self._sheet.name, at), number(values.get(at)) or 0)
            for label, at in zip(labels, line, strict=True)
        ]
        self.heading = self._heading(line)
        self.place = _area(self._sheet, line)
        present = sum(cell.value for cell in self.cells)
        self.total = _whole(present) or present or 1.0  # shares stay shares, and amounts keep their sum

    def _group(self, position: Position) -> Group:
        text = self._sheet.values.get(position)
        found = self._types.find(text) if isinstance(text, str) and not is_code(text) else None
        return tuple(kind for kind in found or () if kind in self._subject.types)

    def _heading(self, line: list[Position]) -> str:
        """The text in the cell just before a line of weights."""
        (row, column), (next_row, next_column) = line[:2]
        return str(self._sheet.values.get((2 * row - next_row, 2 * column - next_column), ""))

    def _search(self) -> tuple[list[Position], list[Position]]:
        """The cells of the labels and of the weights. Of several lines, one headed as the utility's own wins."""
        values, formulas = self._sheet.values, self._sheet.formulas
        found = {
            tuple(line): labels
            for labels, across in self._runs_of_labels()
            for line in (_shifted(labels, across, steps) for steps in range(1, _REACH))
            if all(at not in formulas and not isinstance(values.get(at), str) for at in line)
            and _whole(sum(number(values.get(at)) or 0 for at in line))
        }
        lines = [list(line) for line in found]
        chosen = [line for line in lines if _OWN.search(self._heading(line))] or lines
        if len(chosen) != 1:
            places = " or ".join(_area(self._sheet, line) for line in chosen[:3])
            cause = f"the weights could be {places}" if chosen else "found no typed weights that add up to 100%"
            raise SaebookError(f'{self._path}: {cause}. Name their cells, as in --weights "{self._sheet.name}!B5:B15".')
        return found[tuple(chosen[0])], chosen[0]

    def _runs_of_labels(self) -> Iterator[tuple[list[Position], Position]]:
        """Each unbroken line of types, with the direction in which their numbers lie."""
        labels = {position for position in self._sheet.values if self._group(position)}
        for along, across in ((_DOWN, _RIGHT), (_RIGHT, _DOWN)):
            for start in sorted(labels - set(_shifted(list(labels), along, 1))):
                run = [start]
                while (following := _shifted(run[-1:], along, 1)[0]) in labels:
                    run.append(following)
                if len(run) >= _FEWEST_TYPES:
                    yield run, across

    def _labels_beside(self, line: list[Position]) -> list[Position]:
        """The cells with the types of a line of weights, to its left or above it."""
        across = _RIGHT if line[0][1] == line[1][1] else _DOWN
        beside = (_shifted(line, across, -steps) for steps in range(1, _REACH))
        labels = max(beside, key=lambda labels: sum(bool(self._group(label)) for label in labels))
        for label in labels:
            if not self._group(label):
                text = str(self._sheet.values.get(label, ""))
                cause = f"{quoted(text)} in {address(label)} is not a known type" if text else "a weight has no type"
                fix = self._types.hint(text) or " Name only the weights beside the types, or map the type with --types."
                raise SaebookError(f"{self._path}, beside {_area(self._sheet, line)}: {cause}.{fix}")
        return labels


def labelled_cell(workbook: Workbook, name: str) -> Cell | None:
    """The typed cell to the right of a setting's label in BaseYrInput, if there is just one such label."""
    sheet = find_sheet(workbook, "BaseYrInput")
    if not sheet or name not in _LABELS:
        return None
    kind = str if name == names.UTILITY_NAME else float
    cells = [
        Cell(sheet.name, (row, column + 1))
        for (row, column), text in sheet.values.items()
        if isinstance(text, str) and _LABELS[name].fullmatch(fold(text))
        if isinstance(sheet.values.get((row, column + 1)), kind) and (row, column + 1) not in sheet.formulas
    ]
    return cells[0] if len(cells) == 1 else None


def _asked_for(workbook: Workbook, path: Path, text: str) -> tuple[Sheet, list[Position]]:
    """The sheet and the cells that --weights names, by a range or a defined name."""
    defined = {name.lower(): target for name, target in workbook.names.items()}
    try:
        reference = parse_reference(defined.get(text.lower(), text.strip()))
    except ValueError:
        reference = Reference(None, 1, 1, 1, 1)
    if not 1 < reference.size <= _MOST_TYPES or (reference.top < reference.bottom and reference.left < reference.right):
        raise SaebookError(
            f"{path}: {quoted(text)} is not one row or column of weights. Write it as BaseYrInput!B5:B15."
        )
    return require_sheet(workbook, reference.sheet or "BaseYrInput", path), positions(reference.area)


def _shifted(line: list[Position], direction: Position, steps: int) -> list[Position]:
    return [(row + direction[0] * steps, column + direction[1] * steps) for row, column in line]


def _area(sheet: Sheet, line: list[Position]) -> str:
    return str(Reference(sheet.name, *line[0], *line[-1]))


def _whole(total: float) -> float | None:
    """1 or 100, if rounded shares or percentages would add up to this."""
    return next((whole for whole in (1.0, 100.0) if abs(total / whole - 1) < 0.025), None)
