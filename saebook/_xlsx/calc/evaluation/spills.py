"""Dynamic arrays, which take as many cells as their result has, if those are free."""

from dataclasses import replace

from saebook._xlsx.calc.evaluation.circles import complete
from saebook._xlsx.calc.evaluation.columns_first import settle_columns
from saebook._xlsx.calc.evaluation.run import Run, Setting
from saebook._xlsx.calc.patterns import Doubt, Kind
from saebook._xlsx.calc.values import VALUE
from saebook._xlsx.cells import LAST_COLUMN, LAST_ROW, Area, Cell, Position, Sheet, Workbook, address, positions

_ROUNDS = 30
_LARGEST = 1_000_000


def evaluate(workbook: Workbook, setting: Setting) -> Run:
    """Compute a workbook, again and again until each dynamic array has the cells that it needs.

    Returns the last run, whose `workbook` has the arrays' new areas.
    """
    arranged = workbook
    blocked: dict[Cell, str] = {}
    for rounds in range(1, _ROUNDS + 1):
        run = Run(arranged, setting, frozenset(blocked))
        settle_columns(run)
        if not run.is_complete():
            complete(run)
        areas = {cell: _area(cell.position, shape) for cell, shape in run.shapes.items()}
        unfit = {
            cell: area for cell, area in areas.items() if arranged.sheets[cell.sheet].arrays[cell.position] != area
        }
        arranged, now_blocked = _rearranged(arranged, unfit)
        moved = any(arranged.sheets[name].arrays[at] != run.workbook.sheets[name].arrays[at] for name, at in unfit)
        if not moved and now_blocked == blocked:
            break
        blocked = now_blocked
        if rounds == _ROUNDS:
            run.gaps |= dict.fromkeys(unfit, Doubt(Kind.UNSUPPORTED, "spills over an area that never settles"))
    for cell, reason in blocked.items():
        sheet = workbook.sheets[cell.sheet]
        if sheet.values.get(cell.position) != VALUE or sheet.arrays[cell.position][1] != cell.position:
            run.gaps[cell] = Doubt(Kind.UNSUPPORTED, reason)  # else the file already has Excel's #SPILL!
    return run


def _area(anchor: Position, shape: Position) -> Area:
    return anchor, (anchor[0] + shape[0] - 1, anchor[1] + shape[1] - 1)


def _rearranged(workbook: Workbook, wanted: dict[Cell, Area]) -> tuple[Workbook, dict[Cell, str]]:
    """The workbook with each array given its wanted area if that is free, and the reason for each that is blocked."""
    sheets, blocked = dict(workbook.sheets), {}
    for name in {cell.sheet for cell in wanted}:
        sheets[name] = replace(sheets[name], values=dict(sheets[name].values), arrays=dict(sheets[name].arrays))
    for name, anchor in wanted:
        for member in positions(sheets[name].arrays[anchor])[1:]:
            sheets[name].values.pop(member, None)
        sheets[name].arrays[anchor] = anchor, anchor
    for cell, area in sorted(wanted.items()):
        tables = [table.area for table in workbook.tables.values() if table.sheet == cell.sheet]
        if reason := _obstacle(sheets[cell.sheet], area, tables):
            blocked[cell] = reason
        else:
            sheets[cell.sheet].arrays[cell.position] = area
    return replace(workbook, sheets=sheets), blocked


def _obstacle(sheet: Sheet, area: Area, tables: list[Area]) -> str:
    """Why an array cannot spill over an area; "" if it can."""
    anchor, (bottom, right) = area
    if anchor == area[1]:
        return ""
    if bottom > LAST_ROW or right > LAST_COLUMN:
        return "would spill past the edge of the tab, so Excel will show #SPILL!"
    if (bottom - anchor[0] + 1) * (right - anchor[1] + 1) > _LARGEST:
        return f"would spill over more than the limit of {_LARGEST:,} cells"
    others = [*sheet.merged, *tables, *(each for start, each in sheet.arrays.items() if start != anchor)]
    taken = [
        first
        for (top, left), last in others
        if (first := (max(top, anchor[0]), max(left, anchor[1])))[0] <= min(bottom, last[0])
        and first[1] <= min(right, last[1])
    ]
    taken += (at for at in positions(area)[1:] if at in sheet.values or at in sheet.formulas)
    return f"needs {address(min(taken))} to spill into, which is taken, so Excel will show #SPILL!" if taken else ""
