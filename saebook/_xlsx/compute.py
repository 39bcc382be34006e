"""Computing a workbook's formulas."""

import re

from saebook._xlsx.cells import ErrorValue, Results, Value, Workbook


def compute(workbook: Workbook, engine: str = "formualizer") -> Results:
    """The value of every formula."""
    import formualizer

    names = {name.upper(): target for name, target in workbook.names.items()}
    word = re.compile(r'"[^"]*"|[A-Za-z_][\w.]*+(?![(!])')
    book = formualizer.Workbook(mode=formualizer.WorkbookMode.Ephemeral)
    book.set_temporal_egress("serial")
    for name in workbook.sheets:
        book.add_sheet(name)
    for name, sheet in workbook.sheets.items():
        for (row, column), value in sheet.values.items():
            if (row, column) not in sheet.formulas and not isinstance(value, ErrorValue):
                book.set_value(name, row, column, value)
        for (row, column), formula in sheet.formulas.items():
            book.set_formula(name, row, column, word.sub(lambda m: names.get(m[0].upper(), m[0]), formula))
    book.evaluate_all()
    return {
        name: {position: _value(book.get_value(name, *position)) for position in sheet.formulas}
        for name, sheet in workbook.sheets.items()
    }


def _value(raw: object) -> Value:
    if isinstance(raw, dict):
        return ErrorValue(
            {"Div": "#DIV/0!", "Na": "#N/A", "Name": "#NAME?", "Ref": "#REF!"}.get(raw["kind"], "#VALUE!")
        )
    return raw if isinstance(raw, str | bool | float) else float(raw or 0)  # type: ignore[arg-type]
