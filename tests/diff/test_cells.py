"""The cell comparison, on workbooks made in memory."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils import get_column_letter

from saebook import SaebookError
from saebook._diff.cells import sequences
from saebook._diff.cells.changes import Tolerance
from saebook._diff.cells.compare import compare_cells
from saebook._diff.cells.runs import collapse
from saebook._xlsx.cells import ErrorValue
from tests.diff.sheets import book, changes, insert_column, insert_row, table

LABELS = pytest.mark.parametrize("labels", ["years", "names", None])


def edited(rows, row, column, content):
    rows = [list(cells) for cells in rows]
    rows[row - 1][column - 1] = content
    return rows


@pytest.mark.parametrize(
    ("column", "content", "kind"),
    [(2, 99, "input"), (2, None, "input"), (2, "=1+1", "formula"), (5, "=B5*2", "formula"), (5, 7, "overwritten")],
)
def test_one_edit_is_one_change_of_its_kind(column, content, kind):
    new = book(T=edited(table(), 5, column, content))
    assert changes(book(T=table()), new) == [("T", f"{get_column_letter(column)}5", kind)]


def test_causes_come_before_results():
    old = book(Out=[[("=In!A1*2", 2)]], In=[[1, ("=A1", 1)]])
    new = book(Out=[[("=In!A1*2", 6)]], In=[[3, 5]])
    assert [change[:5] for change in compare_cells(old, new, Tolerance())] == [
        ("In", (1, 2), "overwritten", "=A1", 5),
        ("In", (1, 1), "input", 1, 3),
        ("Out", (1, 1), "result", 2, 6),
    ]


@LABELS
@pytest.mark.parametrize("number", [1, 2, 3, 7, 13, 14])
@pytest.mark.parametrize("cells", [(), ("A note",), (1990, 5, 6, 7)])
def test_an_inserted_or_removed_row_is_one_change(labels, number, cells):
    old, new = book(T=table(labels=labels)), book(T=insert_row(table(labels=labels), number, cells))
    assert changes(old, new) == changes(new, old) == [("T", f"{number}:{number}", "structure")]


@LABELS
@pytest.mark.parametrize("number", [1, 2, 4, 6, 7])
def test_an_inserted_or_removed_column_is_one_change(labels, number):
    new = book(T=insert_column(table(labels=labels), number, ["Solar", *range(500, 513)]))
    letter = get_column_letter(number)
    old = book(T=table(labels=labels))
    assert changes(old, new) == changes(new, old) == [("T", f"{letter}:{letter}", "structure")]


def test_other_tabs_and_names_follow_an_insertion():
    old = book({"Rate": "T!$B$9"}, T=table(), Sums=[["=T!B9+SUM(T!C2:C13)+SUM(T!D:D)+B9"]])
    new = book({"Rate": "T!$B$10"}, T=insert_row(table(), 4), Sums=[["=T!B10+SUM(T!C2:C14)+SUM(T!D:D)+B9"]])
    assert changes(old, new) == [("T", "4:4", "structure")]


def test_a_reference_that_went_elsewhere_is_not_excused_by_an_insertion():
    old = book(T=table(), Sums=[["=T!B9", "=SUM(T!C2:C13)"]])
    new = book(T=insert_row(table(), 4), Sums=[["=T!B11", "=SUM(T!C2:C12)"]])
    assert changes(old, new)[1:] == [("Sums", "A1", "formula"), ("Sums", "B1", "formula")]


def test_a_formula_filled_down_over_a_new_row_has_not_changed():
    def growth(years):
        return book(T=[["Year", "Stock"], *([year, f"=B{row - 1}*1.1"] for row, year in enumerate(years, 2))])

    assert changes(growth([2020, 2021, 2023, 2024]), growth([2020, 2021, 2022, 2023, 2024])) == [
        ("T", "4:4", "structure")
    ]


def test_years_align_even_when_the_values_would_align_otherwise():
    old = book(T=[["Year", "A", "B"], *([2020 + step, step, step * 10] for step in range(6))])
    new = book(T=[["Year", "A", "B"], *([2021 + step, step, step * 10] for step in range(6))])
    found = compare_cells(old, new, Tolerance())
    assert [(change.cell, change.note) for change in found[:2]] == [("2:2", "row removed"), ("7:7", "row inserted")]
    assert found[2][:5] == ("T", (2, 2), "input", 1, 0)  # 2021 against 2021
    assert len(found) == 2 + 5 * 2


def test_years_across_the_top_align_too():
    old = book(T=[["", 2020, 2021, 2022, 2023], ["Heat", 1, 2, 3, 4], ["Cool", 5, 6, 7, 8]])
    new = book(T=[["", 2021, 2022, 2023], ["Heat", 2.5, 3.5, 4.5], ["Cool", 6.5, 7.5, 8.5]])
    found = compare_cells(old, new, Tolerance())
    assert (found[0].cell, found[0].note) == ("B:B", "column removed")
    assert [change.new - change.old for change in found[1:]] == [0.5] * 6


def test_computed_years_do_not_turn_an_input_into_moved_rows():
    def plan(start):
        return book(T=[["Start", start], *([(f"=$B$1+{step}", start + step), ("=1", 1)] for step in range(8))])

    assert [kind for *_, kind in changes(plan(2020), plan(2021))] == ["input", *["result"] * 8]


def test_swapped_columns_and_sorted_rows_are_moves():
    rows = [row[:4] for row in table(labels="names")[:-1]]
    swapped = [[a, c, b, d] for a, b, c, d in rows]
    assert [change.note for change in compare_cells(book(T=rows), book(T=swapped), Tolerance())] == ["column moved"]
    found = compare_cells(book(T=rows), book(T=edited([rows[0], *rows[:0:-1]], 2, 2, -1)), Tolerance())
    assert {change.note.split()[-1] for change in found[:-1]} == {"moved"}
    assert found[-1][:5] == ("T", (2, 2), "input", 13 * 1.5, -1)


def test_a_new_heading_is_an_input_and_a_new_column_in_its_place_is_structure():
    rows = [row[:4] for row in table()[:-1]]
    assert changes(book(T=rows), book(T=edited(rows, 1, 3, "Cooling"))) == [("T", "C1", "input")]
    replaced = [[a, b, "Solar" if c == "Cool" else -c, d] for a, b, c, d in rows]
    assert changes(book(T=rows), book(T=replaced)) == [("T", "C:C", "structure")] * 2


def test_one_cell_typed_outside_the_table_is_an_input_and_a_new_last_row_is_structure():
    assert changes(book(T=table()), book(T=[*table(), [], [], [None] * 9 + ["note"]])) == [("T", "J17", "input")]
    assert changes(book(T=table()), book(T=[*table(), [1, 2, 3], [4, 5, 6]])) == [("T", "15:16", "structure")]


def test_tabs_and_names():
    old = book(
        {"Kept": "Data!$B$2", "Gone": "Data!$B$3", "Aim": "Data!$B$4"}, Data=table(), Old=[[1]], S=[["=Data!B2"]]
    )
    new = book(
        {"KEPT": "'My data'!$B$2", "Aim": "'My data'!$B$5"}, S=[["='My data'!B2"]], New=[[2]], **{"My data": table()}
    )
    assert {(change.sheet, change.cell, change.note) for change in compare_cells(old, new, Tolerance())} == {
        ("Old", "", "tab removed"),
        ("New", "", "tab added"),
        ("My data", "", "tab renamed"),
        ("My data", "", "tab moved"),
        ("", "Gone", "name removed"),
        ("", "Aim", "name redefined"),
    }


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("=sum( B2:B3 ) * 1E-3", "=SUM(B2:B3)*0.001", True),
        ("=_xlfn.STDEV.S('T'!B2,FALSE)", "=STDEV.S(T!B2,FALSE())", True),
        ('="a b"', '="ab"', False),
        ('="a"', '="A"', False),
        ("=B2", "=$B$2", False),
        ("=SUM(B2:B3)", "=SUM(B2:B30)", False),
        ("=B2*1.1", "=B2*1.10001", False),
        (True, ("=TRUE()", True), True),
        (True, 1, False),
        (1, "1", False),
        ("#N/A", ErrorValue("#N/A"), False),
        ("a\r\nb", "a\nb", True),
        (0.1 + 0.2, 0.3, True),
        (1e-15, 0, True),
        (1e-10, 2e-10, False),
        (0, None, False),
    ],
)
def test_what_counts_as_the_same(old, new, same):
    assert (changes(book(T=[[old]]), book(T=[[new]])) == []) == same


def test_links_to_other_workbooks_may_be_renumbered():
    prices, other = book(Data=[[5]]), book(Data=[[6]])
    old, renumbered, repointed = book(T=[["=[1]Data!A1"]]), book(T=[["=[2]Data!A1"]]), book(T=[["=[2]Data!A1"]])
    old.links, renumbered.links, repointed.links = [prices, other], [other, prices], [prices, other]
    assert changes(old, renumbered) == []
    assert changes(old, repointed) == [("T", "A1", "formula")]


def test_tolerances():
    old, new = book(T=[[100, 0.001]]), book(T=[[100.5, 0.002]])
    assert changes(old, new, relative=0.01) == [("T", "B1", "input")]
    assert changes(old, new, absolute=0.01) == [("T", "A1", "input")]
    with pytest.raises(SaebookError, match="from 0 up"):
        Tolerance(relative=-1)


def test_neighbouring_changes_collapse_into_labelled_runs():
    rows = table()
    for row in range(5, 10):
        rows = edited(edited(rows, row, 2, -row), row, 3, -row)
    new = book(T=edited(rows, 12, 4, 0.5))
    runs = list(collapse(compare_cells(book(T=table()), new, Tolerance()), new))
    assert [(run.place, run.size, run.label(new), run.sides()) for run in runs] == [
        ("T!B5:C9", 10, "Heat to Cool, 2003 to 2007", ("7.5", "-5")),
        ("T!D12", 1, "Vent, 2010", ("988", "0.5")),
    ]


def test_named_settings_are_never_merged_into_a_run():
    names = {"First": "T!$B$1", "Second": "T!$B$2"}
    old, new = (
        book(names, T=[["Year", ("=C1", 2013)], ["Sales", ("=C2", 5)]]),
        book(names, T=[["Year", 1], ["Sales", 2]]),
    )
    old.sheets["T"].values[1, 1] = new.sheets["T"].values[1, 1] = "Base year"
    runs = collapse(compare_cells(old, new, Tolerance()), new)
    assert [(run.label(new), run.sides(), run.results()) for run in runs] == [
        ("Base year", ("=C1", "1"), ("2013", "")),
        ("Sales", ("=C2", "2"), ("5", "")),
    ]


def test_a_cell_far_down_a_table_has_its_heading_and_year():
    rows = [["A title"], [], ["Period", "Heat"], *([1900 + row, row / 7] for row in range(200))]
    new = book(T=edited(rows, 154, 2, -1))
    (run,) = collapse(compare_cells(book(T=rows), new, Tolerance()), new)
    assert run.label(new) == "Heat, 2050"


def test_lines_added_under_a_new_row_belong_to_it():
    new = book(T=[*table(), ["update", None, "First"], [None, None, "Second"], [None, None, "Third"]])
    assert changes(book(T=table()), new) == changes(new, book(T=table())) == [("T", "15:17", "structure")]


def test_a_renamed_column_of_formulas_is_the_same_column_whatever_its_results():
    def sheet(heading, rate):
        return book(T=[["Year", "In", heading], *([2000 + n, n, (f"=B{n + 1}*Rate", n * rate)] for n in range(1, 9))])

    assert [kind for *_, kind in changes(sheet("Out", 2), sheet("Output", 3))] == ["input", *["result"] * 8]


def test_a_column_of_few_values_moves_no_rows_by_chance():
    chance = random.Random(3)
    old = [[chance.random(), chance.random(), chance.randint(0, 5), chance.random()] for _ in range(1000)]
    found = changes(book(T=old), book(T=[[value + 1 for value in row] for row in old]))
    assert {kind for *_, kind in found} == {"input"}


@settings(max_examples=200)
@given(st.data())
def test_planted_edits_are_found_exactly(data):
    length = data.draw(st.sampled_from([8, 30, 120]))
    old = table(length, data.draw(st.sampled_from(["years", "names", None])))
    rows, planted = old, {}
    # Two cells a row at most, so that a row is still more itself than not.
    for row in data.draw(st.sets(st.integers(2, length + 1), max_size=6)):
        for column in data.draw(st.sets(st.integers(2, 6), min_size=1, max_size=2)):
            kind = data.draw(st.sampled_from(["formula", "input" if column < 5 else "overwritten"]))
            rows = edited(rows, row, column, f"=D{row}+{column}" if kind == "formula" else -row - column / 10)
            planted[row, column] = kind
    new_rows = sorted(data.draw(st.sets(st.integers(1, length // 2).map(lambda half: half * 2), max_size=3)))
    for number in new_rows:
        rows = insert_row(rows, number, data.draw(st.sampled_from([[], ["note"], [None, 0.123, 0.456, 0.789]])))
        planted = {(row + (row >= number), column): kind for (row, column), kind in planted.items()}
    expected = [("T", f"{number}:{number}", "structure") for number in new_rows]
    if number := data.draw(st.integers(0, 6)):
        rows = insert_column(
            [row + [None] * (6 - len(row)) for row in rows], number, ["New", *range(7000, 6999 + len(rows))]
        )
        planted = {(row, column + (column >= number)): kind for (row, column), kind in planted.items()}
        expected.append(("T", f"{get_column_letter(number)}:{get_column_letter(number)}", "structure"))
    expected += [("T", f"{get_column_letter(column)}{row}", kind) for (row, column), kind in planted.items()]
    assert sorted(changes(book(T=old), book(T=rows))) == sorted(expected)


def test_a_table_of_zeros_and_ones_aligns_by_content():
    chance = random.Random(1)
    rows = [[chance.randint(0, 1) for _ in range(12)] for _ in range(300)]
    new = insert_column(insert_row(rows, 150, [7] * 12), 5, [9] * 301)
    assert changes(book(T=rows), book(T=new)) == [("T", "150:150", "structure"), ("T", "E:E", "structure")]


def test_numbers_that_meet_by_chance_move_no_rows():
    chance = random.Random(2)
    old, new = ([[chance.randrange(3000) / 10 for _ in range(4)] for _ in range(1000)] for _ in range(2))
    assert {kind for *_, kind in changes(book(T=old), book(T=new))} == {"input"}


@pytest.mark.parametrize("alike", [True, False])
def test_the_work_of_aligning_grows_linearly(monkeypatch, alike):
    """Counts comparisons of lines, not seconds."""
    calls, likeness = [], sequences.likeness
    monkeypatch.setattr(sequences, "likeness", lambda old, new: calls.append(1) or likeness(old, new))

    def work(length):
        calls.clear()
        old = [[row + 0.5, row * 3.1, -row] for row in range(length)]
        new = [[a if alike else a / 7, b + 0.01, c - 0.01] for a, b, c in old]
        changes(book(T=old), book(T=insert_row(new, length // 2)))
        return len(calls) + length

    assert work(2000) <= 11 * work(200)
