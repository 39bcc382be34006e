"""A damaged workbook is written with its cells named and exit status 1, and --repair gives the sound one's results."""

import openpyxl
import pytest
from openpyxl.formula.translate import Translator

import saebook
from tests.book.cells import assert_same, by_year, text
from tests.support import FORMAT_1, KINDS, libreoffice_insert, needs_libreoffice, write

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")

SETTINGS = """
sales = 290_000
base_year = 2022
basis = "floor"
mix = { School = 5, Hotel = 1, Warehouse = 3, Grocery = 2, Office = 4 }
efficiency = { Lighting = { 2030-2050 = [89, 180] } }
"""
RESULTS = ("Efficiency", "Shares", "Intensity", "AnnualIndices", "FloorSpace")


@pytest.fixture(scope="module")
def town(built, tmp_path_factory):
    """A sound workbook of AEO2023, and the same in AEO2026."""
    folder = tmp_path_factory.mktemp("town")
    (old,) = saebook.calibrate(built(2023), utility=write(folder, SETTINGS, "u.toml"), output=folder / "23.xlsx")
    return old.output, saebook.update(old.output, 2026, output=folder / "26.xlsx")[0].output


def edited(source, target, *changes):
    book, values = openpyxl.load_workbook(source), openpyxl.load_workbook(source, data_only=True)
    for change in changes:
        change(book, values)
    book.save(target)
    return target


def paste(tab, area=None):
    def change(book, values):
        for cell in (cell for row in (book[tab][area] if area else book[tab].iter_rows()) for cell in row):
            cell.value = values[tab][cell.coordinate].value

    return change


def sort(tab, area, shift=True):
    """By the first column. Excel shifts each formula's references with its cell."""

    def change(book, _):
        rows = book[tab][area]
        contents = sorted(([(cell.value, cell.coordinate) for cell in row] for row in rows), key=lambda row: row[0][0])
        for row, moved in zip(rows, contents, strict=True):
            for cell, (value, origin) in zip(row, moved, strict=True):
                is_shifted = shift and str(value).startswith("=")
                cell.value = Translator(value, origin).translate_formula(cell.coordinate) if is_shifted else value

    return change


def extend(book, values):
    """To 2052: EIA's figures typed with 1% growth a year, and the other tabs filled down."""
    for sheet in (sheet for sheet in book if sheet["A1"].value == "Year"):
        for cell, row in ((cell, row) for cell in sheet[52] for row in (53, 54)):
            below, value = sheet.cell(row, cell.column), cell.value
            if str(value).startswith("="):
                below.value = Translator(value, cell.coordinate).translate_formula(below.coordinate)
            elif sheet.title == "EIAData" and cell.column == 1:
                below.value = 1998 + row
            else:
                grows = sheet.title == "EIAData" and str(sheet.cell(1, cell.column).value).startswith("Misc: ")
                below.value = value * 1.01 ** (row - 52) if grows else value


def delete(tab):
    return lambda book, _: book.remove(book[tab])


def clear(tab, cell, value=None):
    return lambda book, _: book[tab].__setitem__(cell, value)


DAMAGE = {
    "indices pasted": ([paste("AnnualIndices")], "AnnualIndices!B2:B52 holds a number in place of its formula"),
    "part of intensity pasted": ([paste("Intensity", "B20:D52")], "Intensity!C20:C52 holds a number"),
    "a table pasted": ([paste("BaseYrInput", "I16:J26")], "BaseYrInput!I16:I26 holds a number"),
    "year tabs pasted": ([paste(tab) for tab in (*RESULTS, "Workings")], "Intensity!B2:B52 holds a number"),
    "a name deleted": ([lambda book, _: book.defined_names.pop("SplitCool")], "--repair"),
    "weights sorted": ([sort("BaseYrInput", "A16:B26")], "is out of order, as after a sort"),
    "weights moved": ([sort("BaseYrInput", "A16:B26", shift=False)], "is out of order, as after a sort"),
    "whole rows sorted": ([sort("BaseYrInput", "A16:K26")], "is out of order, as after a sort"),
    "intensities sorted": ([sort("BaseYrInput", "A31:M41")], "the intensities act on the wrong rows"),
    "an input cleared": ([clear("Efficiency", "C40")], "Efficiency!C40 has no number"),
    "a lost reference": ([clear("Intensity", "C40", "=#REF!*2")], "Intensity!C40 is #REF!"),
    "a tab deleted": ([delete("Shares")], "Shares!A1 is missing"),
}


@pytest.mark.parametrize("name", DAMAGE)
def test_update_names_the_damage_and_repair_undoes_it(town, tmp_path, cli, name):
    changes, said = DAMAGE[name]
    damaged = edited(town[0], tmp_path / "damaged.xlsx", *changes)
    outcome = cli("update", damaged, "--aeo", 2026, "-o", tmp_path / "out.xlsx")
    assert (outcome.status, said in outcome.err, "--repair" in outcome.err) == (1, True, True), outcome.err
    assert (tmp_path / "out.xlsx").exists()
    outcome = cli("update", damaged, "--aeo", 2026, "--repair", "-o", tmp_path / "repaired.xlsx")
    assert outcome.status == 0, outcome.err
    assert_same(tmp_path / "repaired.xlsx", town[1], RESULTS)
    assert saebook.check(tmp_path / "repaired.xlsx").faults == ()


def test_calibrate_does_the_same_in_format_1_and_keeps_the_users_formula(tmp_path, cli):
    stored = FORMAT_1 / "calibrated" / "electric.xlsx"
    own = clear("Intensity", "D52", "=D51*0.99")
    sound = edited(stored, tmp_path / "sound.xlsx", own)
    damaged = edited(stored, tmp_path / "damaged.xlsx", paste("Intensity", "B20:C52"), own)
    (plain,) = saebook.calibrate(sound, base_year=2024, sales=5e5, output=tmp_path / "plain.xlsx")
    (told,) = saebook.calibrate(damaged, base_year=2024, sales=5e5, output=tmp_path / "told.xlsx")
    assert (plain.faults, len(told.faults), told.faults[0].cell) == ((), 66, "Intensity!B20")
    assert cli("calibrate", told.output, "--repair", "-o", tmp_path / "repaired.xlsx").status == 0
    assert_same(tmp_path / "repaired.xlsx", plain.output)
    assert "Restored 66 formulas in Intensity" in text(tmp_path / "repaired.xlsx", "About")


@pytest.mark.parametrize("kind", KINDS)
def test_a_workbook_pasted_whole_gets_every_formula_back_but_the_titles_and_base_years(built, tmp_path, kind):
    sound = built(2023, **KINDS[kind])
    pasted = edited(sound, tmp_path / "pasted.xlsx", *map(paste, openpyxl.load_workbook(sound).sheetnames))
    (repaired,) = saebook.calibrate(pasted, repair=True, output=tmp_path / "repaired.xlsx")
    changes = saebook.diff(sound, repaired.output).changes
    assert list(changes[changes.kind.isin(["overwritten", "formula", "result"])].cell) == ["A1", "B8"]


def test_check_and_about_fail_on_sorted_tables(built, tmp_path, cli):
    for name, source, change in (
        ("Weights", built(2026), sort("BaseYrInput", "A16:B26")),
        ("Saturations", built(2026, sector="residential"), sort("BaseYrInput", "A23:B42")),
        ("End-use shares", built(2026), sort("UtilityInputs", "A24:B33")),
    ):
        outcome = cli(
            "check", saebook.recalc(edited(source, tmp_path / "in.xlsx", change), output=tmp_path / "out.xlsx").output
        )
        assert (outcome.status, "out of order" in outcome.out) == (1, True)
        assert f'fails the check "{name} are not sorted"' in outcome.out


def test_an_error_value_that_no_repair_mends(town, tmp_path, cli):
    zero = edited(town[0], tmp_path / "zero.xlsx", clear("Efficiency", "C40", 0))
    for options, advice in (((), "Look for text or a 0 in an input"), (("--repair",), "Correct these cells by hand")):
        outcome = cli("calibrate", zero, "--sales", 1000, *options, "-o", tmp_path / "out.xlsx")
        assert (outcome.status, "Intensity!C40 is #DIV/0!" in outcome.err, advice in outcome.err) == (1, True, True)


@pytest.mark.parametrize("stored", [None, FORMAT_1 / "calibrated" / "electric.xlsx"], ids=["format 2", "format 1"])
def test_years_added_past_2050_are_named_and_then_follow_the_release(town, tmp_path, cli, stored):
    longer = edited(stored or town[0], tmp_path / "longer.xlsx", extend)
    assert cli("calibrate", longer, "--sales", 5000, "-o", tmp_path / "calibrated.xlsx").status == 0
    outcome = cli("update", longer, "--aeo", 2026, "-o", tmp_path / "stale.xlsx")
    assert (outcome.status, "EIAData!A53:A54 has numbers for a year past 2050" in outcome.err) == (1, True)
    assert cli("check", tmp_path / "stale.xlsx").status == 1
    assert cli("update", longer, "--aeo", 2026, "--repair", "-o", tmp_path / "linked.xlsx").status == 0
    assert cli("calibrate", tmp_path / "stale.xlsx", "--repair", "-o", tmp_path / "mended.xlsx").status == 0
    assert (
        cli("calibrate", tmp_path / "linked.xlsx", "--data-centers", "none", "-o", tmp_path / "none.xlsx").status == 0
    )
    for name in ("linked", "mended", "none"):
        intensity = by_year(tmp_path / f"{name}.xlsx", "Intensity")
        assert intensity["DataCenter"][2052] == pytest.approx(intensity["DataCenter"][2050]) != 0
        assert intensity["Misc"][2052] == pytest.approx(intensity["Misc"][2050] * 1.01**2)


def test_indices_typed_past_2050_are_named_and_then_follow_the_release(town, tmp_path, cli):
    def type_2051(book, values):
        book["AnnualIndices"].append([2051, *(cell.value * 1.01 for cell in values["AnnualIndices"][52][1:])])

    longer = edited(town[0], tmp_path / "longer.xlsx", type_2051)
    outcome = cli("update", longer, "--aeo", 2026, "-o", tmp_path / "stale.xlsx")
    assert (outcome.status, "AnnualIndices!B53 holds a number" in outcome.err) == (1, True)
    assert cli("update", longer, "--aeo", 2026, "--repair", "-o", tmp_path / "linked.xlsx").status == 0
    indices = by_year(tmp_path / "linked.xlsx", "AnnualIndices")
    assert (indices["Cool"][2051], indices["DataCenter"][2051]) == pytest.approx(
        (indices["Cool"][2050] * 1.01, indices["DataCenter"][2050])
    )
    assert indices["Total"][2051] == pytest.approx(sum(indices[name][2051] for name in ("Heat", "Cool", "Other")))


@needs_libreoffice
def test_repair_finds_its_cells_among_inserted_rows_and_columns(town, tmp_path):
    damaged = edited(town[0], tmp_path / "damaged.xlsx", paste("Workings", "B2:Z52"), paste("BaseYrInput", "D16:K26"))
    places = [
        ("Workings", "Rows", 0),
        ("Workings", "Columns", 1),
        ("BaseYrInput", "Rows", 6),
        ("BaseYrInput", "Rows", 19),
    ]
    places += [("BaseYrInput", "Columns", 2), ("EIAData", "Columns", 3), ("EIAData", "Rows", 9)]
    moved = libreoffice_insert(damaged, tmp_path / "moved.xlsx", places)
    (repaired,) = saebook.update(moved, 2026, repair=True, output=tmp_path / "repaired.xlsx")
    assert repaired.faults == ()
    assert_same(repaired.output, town[1], RESULTS)


def test_another_makers_indices_without_formulas(tmp_path, cli):
    book = openpyxl.Workbook()
    book.active.title = "EIAData"
    for sheet, header in ((book.active, "HDD"), (book.create_sheet("AnnualIndices"), "Heat")):
        for row in (["Year", header], [2030, 6000], [2031, 6000]):
            sheet.append(row)
    book.save(tmp_path / "NewEnglandCom23.xlsx")
    outcome = cli(
        "update", tmp_path / "NewEnglandCom23.xlsx", "--aeo", 2026, "-o", tmp_path, "--html", tmp_path / "a.html"
    )
    assert (outcome.status, "AnnualIndices!A1 heads indices without formulas" in outcome.err) == (1, True)
    assert "--repair" not in outcome.err
