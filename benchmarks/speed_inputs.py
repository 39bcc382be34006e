"""The files that `benchmarks.speed` runs on, written into the folder named on the command line."""

import pickle
import random
import sys
from pathlib import Path

import xlsxwriter

import saebook
from saebook._xlsx.read import read_workbook
from tests.aeo.eia_files import kdbout_text
from tests.support import strip_results

KINDS = ["School", "Hospital", "Hotel", "Restaurant", "Grocery", "Office", "Retail", "Warehouse", "722511", "611110"]


def write_workbooks(folder: Path) -> None:
    saebook.build(2025, output=folder / "2025")
    (folder / "stripped").mkdir()
    cells = {}
    for path in saebook.build(2026, output=folder / "2026"):
        strip_results(path, folder / "stripped" / path.name)
        sheets = read_workbook(path).sheets
        cells[path.name] = {name: (dict(sheet.values), dict(sheet.formulas)) for name, sheet in sheets.items()}
    (folder / "cells.pickle").write_bytes(pickle.dumps(cells))


def write_utilities(path: Path, count: int, chance: random.Random) -> None:
    lines = ["format_version = 1", 'basis = "floor"']
    for number in range(count):
        mix = ", ".join(f"{kind} = {chance.randint(1, 99)}" for kind in KINDS)
        lines += ["[[utility]]", f'name = "U{number}"', f"sales = {chance.randint(10**5, 10**7)}", f"mix = {{ {mix} }}"]
    path.write_text("\n".join(lines), encoding="utf-8")


def write_customers(path: Path, count: int, chance: random.Random) -> None:
    rows = (f'{number},{chance.choice(KINDS)},"{chance.randint(1000, 10**6):,}"' for number in range(count))
    path.write_text("\n".join(["Account,Type,Annual kWh", *rows]), encoding="utf-8")


def write_rows(path: Path, count: int, *, edited: bool) -> None:
    """Ten formulas a row, with their results. The edited one has a row more, and another input in every hundredth."""
    keys = [*range(count // 2), *([-1] if edited else []), *range(count // 2, count)]
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for row, key in enumerate(keys):
            value = key + (0.5 if edited and key % 100 == 0 else 0)
            sheet.write_row(row, 0, [f"Item {key}", value])
            for column, letter in enumerate("BCDEFGHIJK", start=2):
                value = value * 2 + column
                sheet.write_formula(row, column, f"={letter}{row + 1}*2+{column}", None, value)


def main(folder: Path) -> None:
    chance = random.Random(1)
    write_workbooks(folder)
    for kind in ("utility", "forecast", "system"):
        saebook.new(kind, folder / kind)
    (folder / "KDBOUT.txt").write_text(kdbout_text(), encoding="utf-8")
    for scale in (1, 10):
        write_utilities(folder / f"utilities{20 * scale}.toml", 20 * scale, chance)
        write_customers(folder / f"customers{10**5 * scale}.csv", 10**5 * scale, chance)
        write_rows(folder / f"rows{1000 * scale}.xlsx", 1000 * scale, edited=False)
        write_rows(folder / f"edited{1000 * scale}.xlsx", 1000 * scale, edited=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
