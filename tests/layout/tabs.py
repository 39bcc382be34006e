"""Workbooks computed in memory with some inputs typed over, for tests that need many of them."""

from functools import cache

import pandas as pd

from saebook._book.making import release_for
from saebook._layout.subject import find_subject
from saebook._layout.workbook import lay_out
from saebook._xlsx.cells import Sheet, Workbook
from saebook._xlsx.compute import Calculator
from saebook._xlsx.references import parse_reference

_release = cache(release_for)
_calculator = cache(lambda subject: Calculator())


class Tabs:
    """`edits` maps a defined name to a value or a list of them, or (tab, header, year) to a value."""

    def __init__(self, aeo=2021, division="New England", fuel="electric", sector="commercial", case=None, edits=None):
        subject = find_subject(sector, fuel)
        shared = lay_out(subject, _release(subject, aeo, case), division).workbook()
        sheets = {name: Sheet(name, dict(tab.values), dict(tab.formulas)) for name, tab in shared.sheets.items()}
        self.book = Workbook(sheets, shared.names)
        for place, value in (edits or {}).items():
            sheet, cells = self._cells(place)
            for cell, each in zip(cells, value if isinstance(value, list) else [value], strict=True):
                sheet.formulas.pop(cell, None)
                sheet.values[cell] = each if isinstance(each, str) else float(each)
        for name, results in _calculator(subject).compute(self.book).items():
            sheets[name].values = sheets[name].values | results

    def _cells(self, place):
        if isinstance(place, tuple):
            sheet = self.book.sheets[place[0]]
            column = next(column for (row, column), value in sheet.values.items() if row == 1 and value == place[1])
            return sheet, [(place[2] - 1998, column)]
        target = parse_reference(self.book.names[place])
        cells = [
            (row, column)
            for row in range(target.top, target.bottom + 1)
            for column in range(target.left, target.right + 1)
        ]
        return self.book.sheets[target.sheet], cells

    def named(self, name):
        sheet, cells = self._cells(name)
        values = [sheet.values[cell] for cell in cells]
        return values if len(values) > 1 else values[0]

    def failed_checks(self):
        cells = self.named("Checks")
        return [label for label, result in zip(cells[::2], cells[1::2], strict=True) if result != "OK"]

    def __getitem__(self, tab):
        values = self.book.sheets[tab].values
        columns = {value: column for (row, column), value in values.items() if row == 1 and column > 1}
        data = {header: [values.get((row, column)) for row in range(2, 53)] for header, column in columns.items()}
        return pd.DataFrame(data, index=range(2000, 2051))
