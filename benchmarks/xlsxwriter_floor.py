"""The floor for `build`: plain XlsxWriter writing cells that are already worked out, with no formats or charts."""

import pickle
import sys
from pathlib import Path

import xlsxwriter

cells, output = map(Path, sys.argv[1:])
output.mkdir(exist_ok=True)
for name, sheets in pickle.loads(cells.read_bytes()).items():
    with xlsxwriter.Workbook(output / name, {"in_memory": True}) as book:
        for title, (values, formulas) in sheets.items():
            sheet = book.add_worksheet(title)
            for (row, column), value in values.items():
                if formula := formulas.get((row, column)):
                    sheet.write_formula(row - 1, column - 1, formula, None, value)
                else:
                    sheet.write(row - 1, column - 1, value)
