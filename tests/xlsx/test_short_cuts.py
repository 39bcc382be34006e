"""The fast ways of reading, computing and patching give what the general ways give."""

import random

import pytest

import saebook
from saebook._xlsx import patch, read
from saebook._xlsx.calc.evaluation import columns_first, spills
from saebook._xlsx.cells import ErrorValue, Iteration, Sheet, Workbook
from saebook._xlsx.compute import Calculator
from saebook._xlsx.read import read_workbook
from saebook._xlsx.references import parse_reference, usual_reference
from tests.support import KINDS
from tests.xlsx import raw
from tests.xlsx.books import SHEET, stored, with_rows

ROWS = range(2, 24)
ODD_VALUES = [None, 0.0, -0.0, "7", "text", True, ErrorValue("#N/A"), 1e308, 1e-308]
LEAVES = ["A{r}", "B{r}", "$C{r}", "$A$3", "B$12", "A{p}", "A1{r}", "A{r}:A{r}", "2", "0.1", "Rate", "G{r}", "F{p}"]
FORMS = [
    *("{}+{}", "{}-{}", "{}*{}/{}", "({}-{})*{}", "{}^{}", "{}+{}-{}", "-{}"),
    *("IF({}>{},{},{})", "IF({}=0,0,{})", "IF({}<>{}*1,{},{})", "IF(A{{r}}<99,{},1/0)"),
    *("INDEX(A$2:A$23,{})", "INDEX(B$2:B$23,$D$1)", "INDEX($A{{r}}:$C{{r}},2)", "A$2:A$23*{}"),
    *("SUMPRODUCT($A{{r}}:$B{{r}},$B{{r}}:$C{{r}})", "SUMPRODUCT($A{{r}}:$C{{r}},$A$2:$C$2/(1+$A{{r}}:$C{{r}})*{})"),
    *("SUMPRODUCT($A{{r}}:$C{{r}},$A{{r}}:$B{{r}})", "SUMPRODUCT($A{{r}}:$C{{r}},{})"),
]


def formula(chance, depth):
    if not depth or chance.random() < 0.3:
        return chance.choice(LEAVES)
    form = chance.choice(FORMS)
    return form.format(*(formula(chance, depth - 1) for _ in range(form.count("{}"))))


def filled_down(chance):
    """Numbers in A to C, some of them odd, and three columns of formulas that may read each other."""
    values = {(row, column): chance.choice([0.1, 0.3, 0.7]) * row for row in ROWS for column in (1, 2, 3)}
    values |= {chance.choice(list(values)): chance.choice(ODD_VALUES) for _ in range(chance.choice([0, 0, 1, 3]))}
    texts = {column: formula(chance, 2) for column in (5, 6, 7)}
    formulas = {(row, column): "=" + text.format(r=row, p=row - 1) for row in ROWS for column, text in texts.items()}
    sheet = Sheet("S", {at: value for at, value in values.items() if value is not None} | {(1, 4): 5.0}, formulas)
    return Workbook({"S": sheet}, {"Rate": "S!$B$4"}, iteration=chance.choice([None, Iteration(20, 0.001)]))


def outcome(workbook):
    computation = Calculator().run(workbook)
    return repr(computation.results), computation.doubts


def test_a_filled_down_formula_gets_the_same_bits_as_cell_by_cell(built, monkeypatch):
    books = [filled_down(random.Random(seed)) for seed in range(400)]
    books += [read_workbook(built(2026, **kind)) for kind in KINDS.values()]
    taken, short_cut = [], columns_first.results_of
    monkeypatch.setattr(columns_first, "results_of", lambda *args: taken.append(short_cut(*args)) or taken[-1])
    fast = list(map(outcome, books))
    assert 500 < sum(map(bool, taken)) < len(taken) - 500
    monkeypatch.setattr(spills, "settle_columns", lambda run: None)
    assert [book.sheets for book, found in zip(books, fast, strict=True) if outcome(book) != found] == []


def test_one_odd_row_in_a_filled_down_column():
    values = {(row, 1): float(row) for row in ROWS} | {(9, 1): "4", (10, 1): 0.0}
    formulas = {(row, column): f"={text}A{row}" for row in ROWS for column, text in ((2, "60/"), (3, "2*"))}
    formulas[20, 3] = "=2*A2"
    results = Calculator().compute(Workbook({"S": Sheet("S", values, formulas)}))["S"]
    assert [results[row, 2] for row in (6, 9, 10, 12)] == [10, 15, ErrorValue("#DIV/0!"), 5]
    assert [results[row, 3] for row in (19, 20, 21)] == [38, 4, 42]


@pytest.mark.parametrize("text", ["B5", "$B$5", "Tab_1!A$1:$C9", "C9:A1", "XFD1", "'a b'!A1", "a1", "A:A", "A0", "A1:"])
def test_a_usual_reference_is_read_as_any_other(text, monkeypatch):
    usual = usual_reference(text)
    monkeypatch.setattr("saebook._xlsx.references.usual_reference", lambda text: None)
    assert usual is None or usual == parse_reference.__wrapped__(text)
    assert (usual is not None) == (text in {"B5", "$B$5", "Tab_1!A$1:$C9"})


CELLS = """
<row r="1" spans="1:9"><c r="A1" s="0"><v>2</v></c><c r="B1" s="0"/><c r="C1" t="n"><v>1E-3</v></c></row>
<row r="2" hidden="1"><c r="A2"><f t="shared" ref="A2:A4" si="0">A1*2</f><v>4</v></c><c r="B2" t="b"><v>1</v></c></row>
<row r="3"><c r="A3"><f t="shared" si="0"/><v>8</v></c><c r="B3" t="inlineStr"><is><t>own</t></is></c></row>
<row r="4"><c r="A4"><f t="shared" si="0"/><v>16</v></c><c r="B4" t="e"><f aca="false">1/0</f><v>#DIV/0!</v></c></row>
<row r="5"><c r="A5" t="str"><f>IF(A1&lt;3,"é &amp;lt;",&quot;&quot;)</f><v>é &amp;lt;</v></c></row>
<row r="6"><c r="A6" t="str"><f>""</f><v></v></c></row><row r="7"/>
<row><c r="A8"><f>A4+1</f><v>&#49;7</v></c></row>
<row r="9"><c r="A9"><f>A8+A1</f><v>19</v></c><c><f>A9*2</f><v>38</v></c></row>
"""


def test_plain_rows_are_read_as_the_xml_parser_reads_them(tmp_path, built, monkeypatch):
    paths = [with_rows(tmp_path / "mixed.xlsx", CELLS), built(2021, fuel="gas")]
    fast = [repr(read_workbook(path)) for path in paths]
    sheet = read_workbook(paths[0]).sheets["S"]
    assert (sheet.formulas[4, 1], sheet.values[5, 1], sheet.values[8, 1]) == ("=A3*2", "é &lt;", 17)
    monkeypatch.setattr(read, "take_plain_rows", lambda part, take: part)
    assert [repr(read_workbook(path)) for path in paths] == fast


@pytest.mark.parametrize("hidden", ["<!--{}-->", "<?note {}?>", "<![CDATA[{}]]>"])
def test_what_only_looks_like_a_row_is_not_read(tmp_path, hidden):
    row = '<row r="{0}"><c r="A{0}"><v>{0}</v></c></row>'.format
    path = with_rows(tmp_path / "book.xlsx", row(1) + hidden.format(row(2)))
    assert read_workbook(path).sheets["S"].values == {(1, 1): 1}


def test_numbers_are_refreshed_as_in_the_xml_tree(tmp_path, monkeypatch):
    path = with_rows(tmp_path / "mixed.xlsx", CELLS)
    fast = saebook.recalc(path, {"S!A1": 0.25}, output=tmp_path / "fast.xlsx").output
    assert [stored(fast)[cell] for cell in ("A2", "A3", "A4", "A8", "A9", "B9")] == [0.5, 1, 2, 3, 3.25, 6.5]
    monkeypatch.setattr(patch, "with_numbers", lambda part, numbers: part)
    slow = saebook.recalc(path, {"S!A1": 0.25}, output=tmp_path / "slow.xlsx").output
    assert stored(slow) == stored(fast)
    assert raw.parts(slow)[SHEET].count(b"<f") == raw.parts(fast)[SHEET].count(b"<f")
