"""Typing a mix into a workbook's weight cells."""

from collections import defaultdict
from typing import NamedTuple

from saebook._book.calibrate.building_types import Group
from saebook._book.calibrate.mix import Mix
from saebook._book.reading import named_cells, named_rows
from saebook._errors import SaebookError, warn
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._xlsx.cells import Cell, Value, Workbook, address
from saebook._xlsx.edit import Formula


class WeightCell(NamedTuple):
    """A workbook's cell for the weight of a building type, with its present value."""

    label: str
    types: Group  # one, in saebook's own workbooks
    cell: Cell
    value: float
    default: str = ""  # the address of the division's weight


def named_weight_cells(workbook: Workbook, subject: Subject) -> list[WeightCell]:
    """The weight cells of one of saebook's own workbooks; none if its names or labels were damaged."""
    weights, defaults = named_cells(workbook, names.WEIGHTS), named_cells(workbook, names.DEFAULT_WEIGHTS)
    if not weights or not defaults:
        return []
    sheet, labels = weights[0], named_rows(workbook, names.BUILDING_TYPES)
    cells = [
        WeightCell(label, (label,), Cell(sheet.name, at), _or_zero(sheet.values.get(at)), address(default))
        for (label, *_), (at, *_), (default, *_) in zip(labels, weights[1], defaults[1], strict=False)
        if isinstance(label, str) and label in subject.types
    ]
    return cells if sorted(cell.label for cell in cells) == sorted(subject.types) else []


def _or_zero(value: Value) -> float:
    return value if isinstance(value, float) else 0.0


def weight_entries(mix: Mix, cells: list[WeightCell], total: float = 1.0) -> dict[Cell, Value | Formula]:
    """What to type so that the weights are the mix and add up to `total`.

        weight = `total` × the type's share of the mix
        a type's part of a name such as "Office" = the name's share × the type's default ÷ Σ its types' defaults

    The defaults are the division's weights, so the second is a formula, which follows the base year and the release.
    Another maker's workbook has only its present weights to go by. The rule is saebook's own; see docs/calibrate.md.
    """
    amounts: dict[Cell, float] = defaultdict(float)
    terms: dict[Cell, list[str]] = defaultdict(list)
    for group, share in mix.shares.items():
        members = [cell for cell in cells if set(cell.types) & set(group)]
        if not members:
            raise SaebookError(
                f"{mix.place}: the workbook has no weight for {' or '.join(group)}. Map it to another with --types."
            )
        if len(members) > 1:
            by = "the division's" if members[0].default else "their present"
            listed = " and ".join(member.label for member in members)
            warn(f"{mix.place}: {share:.1%} could be {listed} alike, and is split in {by} proportion.")
        present = sum(member.value for member in members)
        for member in members:
            if len(members) > 1 and member.default:
                terms[member.cell].append(f"{share!r}*{member.default}/({'+'.join(each.default for each in members)})")
            else:
                amounts[member.cell] += share * total * (member.value / present if present else 1 / len(members))
    if absent := [cell.label for cell in cells if not amounts[cell.cell] and not terms[cell.cell]]:
        warn(
            f"{mix.place}: nothing for {', '.join(absent)}, so {'they weigh' if len(absent) > 1 else 'it weighs'} zero."
        )
    return {cell.cell: _entry(amounts[cell.cell], terms[cell.cell]) for cell in cells}


def _entry(amount: float, terms: list[str]) -> float | Formula:
    return Formula("=" + "+".join([repr(amount), *terms] if amount else terms).upper()) if terms else amount
