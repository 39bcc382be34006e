"""Functions, operators and coercions, against LibreOffice and against Excel's documentation."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import saebook
from saebook._xlsx.calc.functions import all_functions
from saebook._xlsx.calc.patterns import Kind
from saebook._xlsx.cells import Cell, ErrorValue, Sheet, Workbook, agree
from saebook._xlsx.compute import Calculator, compute
from saebook._xlsx.read import read_workbook
from tests.support import libreoffice_save, needs_libreoffice
from tests.xlsx.books import add_link, stored, write_book
from tests.xlsx.excel_cases import EXCEL_ONLY, REFUSED
from tests.xlsx.sampler import refereed_cases, write_sampler


@needs_libreoffice
def test_results_are_libreoffices(tmp_path):
    cases = refereed_cases()
    path = write_sampler(tmp_path / "cases.xlsx", cases)
    (refereed,) = libreoffice_save([path], tmp_path / "refereed")
    expected, found = read_workbook(refereed).sheets["Cases"].values, compute(read_workbook(path))["Cases"]
    results = {case: (found[row, 2], expected[row, 2]) for row, case in enumerate(cases, 1)}
    assert {case: pair for case, pair in results.items() if not agree(*pair)} == {}


def test_results_are_as_excel_documents_them(tmp_path):
    found = compute(read_workbook(write_sampler(tmp_path / "cases.xlsx", EXCEL_ONLY)))["Cases"]
    results = {
        case: (found[row, 2], float(value) if type(value) is int else value)
        for row, (case, value) in enumerate(EXCEL_ONLY.items(), 1)
    }
    assert {case: pair for case, pair in results.items() if not agree(*pair)} == {}


@pytest.mark.parametrize("around", ["{}", "IFERROR({},0)", "ISERROR({})", "COUNT({})", "IFNA({},0)"])
def test_what_is_not_confirmed_is_refused_and_no_formula_can_catch_that(tmp_path, around):
    path = write_sampler(tmp_path / "cases.xlsx", [around.format(case) for case in REFUSED])
    doubts = Calculator().run(read_workbook(path)).doubts
    refused = [doubts.get(Cell("Cases", (row, 2))) for row in range(1, len(REFUSED) + 1)]
    assert [doubt and doubt.kind for doubt in refused] == [Kind.UNSUPPORTED] * len(refused)
    assert not any("fails on" in doubt.reason for doubt in refused)


def test_every_function_that_is_computed_has_a_case():
    cases = " ".join([*refereed_cases(), *EXCEL_ONLY])
    assert [name for name in all_functions() if f"{name}(" not in cases] == []


@pytest.fixture
def computed(tmp_path):
    """The tab S after `recalc`, with 1, 2, 3 in column A and 10, 20, 30 in column B."""

    def run(cells, alter=None, **options):
        numbers = {"A1": 1, "A2": 2, "A3": 3, "B1": 10, "B2": 20, "B3": 30}
        path = write_book(tmp_path / "in.xlsx", numbers | cells, **options)
        done = saebook.recalc(alter(path) if alter else path, output=tmp_path / "out.xlsx")
        assert done.ok
        return stored(done.output)

    return run


def test_lookup_over_two_columns_gives_the_last(computed):
    assert computed({"D1": "=LOOKUP(2.5,A1:B3)"})["D1"] == 20


@pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")
def test_a_range_in_place_of_one_value_is_the_cell_in_the_formulas_row_or_column(computed):
    found = computed({"D2": "=A1:A3*B:B", "D3": "=ABS(A1:A3)", "B5": "=A2:B2", "D9": "=A1:A3+1"})
    assert [found[cell] for cell in ("D2", "D3", "B5", "D9")] == [40, 3, 20, "#VALUE!"]
    assert "D4" not in found


def test_indirect_works_in_a_file_with_external_links(computed):
    found = computed({"D1": '=INDIRECT("B"&A2)', "D2": '=SUM(INDIRECT("T!A1:A2"))', "T!A2": 7}, add_link)
    assert (found["D1"], found["D2"]) == (20, 7)


def test_sumproduct_of_whole_columns(computed):
    found = computed({"D1": "=SUMPRODUCT(A:A,B:B)", "D2": "=SUMPRODUCT((A:A>1)*B:B*T!A:A)", "T!A2": 7})
    assert (found["D1"], found["D2"]) == (140, 140)


def test_table_references(computed):
    def add_table(book, sheet):
        columns = [{"header": "Use"}, {"header": "MWh [net]"}, {"header": "Twice", "formula": "=[@Use]*2"}]
        sheet.add_table("F1:H3", {"name": "Sales", "columns": columns, "data": [[1, 5], [2, 6]]})
        sheet.write_formula("H2", "=Sales[[#This Row],[Use]]*2", None, "")
        sheet.write_formula("H3", "=Sales[[#This Row],[Use]]*2", None, "")

    found = computed({"D1": "=SUM(Sales[MWh '[net']])", "D2": "=SUM(Sales[Twice])"}, add=add_table)
    assert [found[cell] for cell in ("D1", "D2", "H3")] == [11, 6, 4]


@pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")
def test_an_array_formula_fills_its_area_and_pads_it(tmp_path):
    cells = {"A1": 1, "A2": 2, "D1:E3": "{=A1:A2*2}", "G1:G2": "{=SUM(A1:A2)}", "I1": "{=A1:A2+1}"}
    done = saebook.recalc(write_book(tmp_path / "in.xlsx", cells), output=tmp_path / "out.xlsx", trust_engine=True)
    filled = {"D1": 2, "E1": 2, "D2": 4, "E2": 4, "D3": "#N/A", "E3": "#N/A", "G1": 3, "G2": 3, "I1": 2}
    assert stored(done.output) == {"A1": 1, "A2": 2} | filled


def test_text_with_thousands_separators_is_a_number_in_arithmetic_but_not_in_a_sum(computed):
    found = computed({"C1": "1,250", "D1": "=C1*2", "D2": "=SUM(A1:C1)"})
    assert (found["D1"], found["D2"]) == (2500, 11)


def test_dates_count_from_1904_where_the_workbook_says_so(computed):
    cells = {"D1": "=DATE(2020,1,1)", "D2": "=YEAR(366)", "D3": '="1904-01-11"+0', "D4": '=TEXT(1,"yyyy-mm-dd")'}
    found = computed(cells | {"D5": '=COUNTIF(B1:B3,">1/15/1904")', "D6": "=WEEKDAY(D1)"}, date_1904=True)
    assert [found[f"D{row}"] for row in range(1, 7)] == [43831 - 1462, 1905, 10, "1904-01-02", 2, 4]


def test_digits_that_happen_to_be_the_rows_number_are_not_taken_for_it(computed):
    cells = {"D2": '=A2*2&"2"', "D3": '=A3*3&"3"', "E2": "=A2+A12", "E3": "=A3+A13", "A12": 5, "A13": 7}
    found = computed(cells | {"F2": "=T2!A2", "F3": "=T3!A3", "T2!A2": 8, "T3!A3": 9})
    assert [found[cell] for cell in ("D2", "D3", "E2", "E3", "F2", "F3")] == ["42", "93", 7, 10, 8, 9]


FORMULAS = {(1, 2): "=A1*2", (2, 2): "=B1+A2", (3, 2): "=SUM(A1:B2)", (4, 2): '=COUNTA(A1:B3)&IF(A3="",B3,A3)'}
CONSTANTS = st.dictionaries(
    st.tuples(st.integers(1, 3), st.integers(1, 2)), st.sampled_from([0.0, 1.0, 2.5, True, "text", "1,250"])
)


@given(st.lists(CONSTANTS, min_size=2, max_size=4))
def test_a_calculator_that_is_used_again_gives_what_a_fresh_one_does(variants):
    calculator = Calculator()
    for constants in variants:
        formulas = {position: formula for position, formula in FORMULAS.items() if position not in constants}
        workbook = Workbook({"S": Sheet("S", constants, formulas)})
        assert calculator.compute(workbook) == compute(workbook)


def test_a_long_chain_of_formulas_is_no_recursion():
    chain = {(row, 1): f"=A{row - 1}+1" for row in range(2, 20_001)}
    computation = Calculator().run(Workbook({"S": Sheet("S", {(1, 1): 1.0}, chain)}))
    assert computation.results["S"][20_000, 1] == 20_000
    assert Cell("S", (20_000, 1)) not in computation.doubts


def test_large_arrays_give_what_small_ones_do():
    """From 500 values on, numpy does the arithmetic. The expected sums are plain Python's."""
    rows = range(1, 1_001)
    kinds, amounts = [("Res", "com", None, 7.0)[row % 4] for row in rows], [row % 7 * 0.1 for row in rows]
    values = {(row, 1): kind for row, kind in zip(rows, kinds, strict=True) if kind}
    values |= {(row, 2): amount for row, amount in zip(rows, amounts, strict=True)} | {(5, 3): True, (6, 3): 1.0}
    expected = {
        '=SUMPRODUCT((A1:A1000="COM")*B1:B1000)': sum(b for a, b in zip(kinds, amounts, strict=True) if a == "com"),
        "=SUMPRODUCT(--(B1:B1000=0.3))": sum(row % 7 == 3 for row in rows),  # which is 0.30000000000000004
        "=SUMPRODUCT((B:B<0.25)*1)": sum(b < 0.25 for b in amounts) + 1_048_576 - 1_000,
        "=SUMPRODUCT(B1:B1000*{1,2})": 3 * sum(amounts),
        "=SUMPRODUCT(B1:B1000,C1:C1000)": 0.6,
        "=SUMPRODUCT(B1:B1000*C1:C1000)": 1.1,
        "=SUMPRODUCT(--(C1:C1000=1))": 1,
        "=SUMPRODUCT(B1:B1000>0)": 0,
        '=COUNTIFS(B:B,">0.35",A:A,"res")': sum(row % 7 > 3 and row % 4 == 0 for row in rows),
        '=SUMIFS(B:B,A:A,"com",B:B,"<0.35")': sum(row % 7 * 0.1 for row in rows if row % 7 < 4 and row % 4 == 1),
        '=COUNTIF(A:A,7)+COUNTIF(A:A,">=7")+COUNTIF(A:A,"<>res")': 250 + 250 + 1_048_576 - 250,
        "=COUNTIF(C:C,1)+10*COUNTIF(C:C,TRUE)+100*COUNTIF(C:C,1)": 111,
        "=SUMIF(C:C,1,B:B)": 0.6,
        "=SUM(B:B)+SUM(B:B)+MAX(B:B)+SUM(B:B)": 3 * sum(amounts) + 0.6,
        "=LARGE(B:B,143)+SMALL(B:B,143)+LARGE(B:B,144)+RANK(0.5,B:B)": 0.6 + 0.1 + 0.5 + 144,
        "=SUMPRODUCT(1/B1:B1000)": ErrorValue("#DIV/0!"),
        "=SUMPRODUCT(A1:A1000*2)": ErrorValue("#VALUE!"),
    }
    formulas = {(row, 5): formula for row, formula in enumerate(expected, 1)}
    found = compute(Workbook({"S": Sheet("S", values, formulas)}))["S"]
    assert [found[position] for position in formulas] == [
        value if isinstance(value, ErrorValue) else pytest.approx(value) for value in expected.values()
    ]
