"""How saebook knows its own unchanged output."""

import shutil
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

import saebook
from saebook._output import ledger
from saebook._output.writing import write_outputs
from tests.support import FORMAT_1, libreoffice_save, needs_libreoffice
from tests.xlsx import raw
from tests.xlsx.books import write_book

NAME = "NewEnglandComGas21.xlsx"

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")


@pytest.fixture
def own(built, tmp_path):
    """A copy of a built workbook, away from the folder that it was written to."""
    return shutil.copyfile(built(2021, fuel="gas"), tmp_path / NAME)


def build(folder):
    return saebook.build(2021, divisions="VT", fuel="gas", output=folder)[0]


def assert_has_no_comment(path):
    """The 22 bytes of a zip's end record are then the file's last."""
    assert path.read_bytes()[-22:-18] == b"PK\x05\x06"
    with zipfile.ZipFile(path) as archive:
        assert (archive.comment, archive.testzip()) == (b"", None)


def test_the_seal_is_a_document_property(own, tmp_path):
    edited = saebook.recalc(own, {"BaseYear": 2020}, output=tmp_path / "edited.xlsx").output
    for path, kind in ((own, "fresh"), (edited, "edited")):
        assert_has_no_comment(path)
        (seal,) = openpyxl.load_workbook(path).custom_doc_props
        assert (seal.name, seal.value.split()[:2]) == ("saebook seal", ["saebook", kind])
    assert set(tmp_path.iterdir()) == {own, edited}


def test_the_same_input_gives_the_same_bytes(own, tmp_path):
    assert build(tmp_path / "again").read_bytes() == own.read_bytes()
    first, second = (saebook.calibrate(own, sales=1000, output=tmp_path / name)[0].output for name in "ab")
    assert first.read_bytes() == second.read_bytes()


def test_it_survives_being_packed_again(own, tmp_path):
    sealed = own.read_bytes()
    raw.write_parts(own, dict(reversed(raw.parts(own).items())))
    assert own.read_bytes() != sealed
    assert build(tmp_path).read_bytes() == sealed


@pytest.mark.parametrize(
    "change",
    [
        lambda path: raw.rewrite(path, "xl/sharedStrings.xml", "New England", "Our England"),
        lambda path: raw.rewrite(path, "docProps/custom.xml", "saebook fresh", "saebook edited"),
        lambda path: raw.rewrite(path, "docProps/custom.xml", "</Properties>", "<!-- ours --></Properties>"),
        lambda path: raw.write_parts(path, raw.parts(path) | {"xl/media/logo.png": b"ours"}),
        lambda path: openpyxl.load_workbook(path).save(path),
        lambda path: path.write_bytes(path.read_bytes()[:-30]),
        lambda path: path.write_bytes(path.read_bytes()[:5000] + bytes(100) + path.read_bytes()[5100:]),
        lambda path: path.write_bytes(b""),
    ],
    ids=["a cell", "the kind", "a property", "a new part", "saved again", "cut short", "damaged", "empty"],
)
def test_any_change_breaks_it(own, tmp_path, change):
    change(own)
    changed = own.read_bytes()
    with pytest.raises(saebook.SaebookError, match="was changed since saebook wrote it"):
        build(tmp_path)
    assert own.read_bytes() == changed


@needs_libreoffice
def test_a_workbook_that_libreoffice_saved_is_the_users_and_can_be_sealed_again(own, tmp_path):
    (saved,) = libreoffice_save([own], tmp_path / "saved")
    with pytest.raises(saebook.SaebookError, match="was changed since saebook wrote it"):
        build(saved.parent)
    for sales in (1000, 2000):
        (done,) = saebook.calibrate(saved, sales=sales, output=tmp_path / "out" / NAME)
    assert (list(done.output.parent.iterdir()), done.sales.after) == ([done.output], 2000)


def test_nothing_is_added_to_somebody_elses_workbook(tmp_path):
    book, out = write_book(tmp_path / "theirs.xlsx", {"A1": 1, "A2": ("=A1*2", 2)}), tmp_path / "out" / NAME
    for value in (2, 3):  # the second run replaces the first's
        saebook.recalc(book, {"S!A1": value}, output=out)
    assert_has_no_comment(out)
    assert raw.changed_parts(book, out) == {"xl/worksheets/sheet1.xml"}
    with pytest.raises(saebook.SaebookError, match="holds your own inputs"):
        build(out.parent)
    write_book(out, {"A1": "my work"})
    with pytest.raises(saebook.SaebookError, match="was changed since saebook wrote it"):
        saebook.recalc(book, output=out)


def test_the_first_releases_seal_is_still_known(built, tmp_path):
    path = tmp_path / NAME
    stored = (FORMAT_1 / "built" / NAME).read_bytes()
    path.write_bytes(stored[:200] + bytes([stored[200] ^ 1]) + stored[201:])
    with pytest.raises(saebook.SaebookError, match="was changed since saebook wrote it"):
        build(tmp_path)
    shutil.copyfile(FORMAT_1 / "calibrated" / "gas.xlsx", path)
    with pytest.raises(saebook.SaebookError, match="holds your own inputs"):
        build(tmp_path)
    assert saebook.calibrate(built(2021, fuel="gas"), sales=1000, output=path)[0].output == path
    path.write_bytes(stored)
    assert build(tmp_path).read_bytes() == built(2021, fuel="gas").read_bytes()


@pytest.mark.parametrize("edits", [{}, {"BaseYear": 2020}], ids=["as it is", "edited"])
def test_a_copy_of_a_first_release_workbook_loses_the_zip_comment(tmp_path, edits):
    for _ in range(2):  # the second run replaces the first's
        out = saebook.recalc(FORMAT_1 / "built" / NAME, edits, output=tmp_path / NAME).output
    assert_has_no_comment(out)
    with pytest.raises(saebook.SaebookError, match="holds your own inputs"):
        build(tmp_path)


def test_pages_and_tables_are_known_until_they_are_edited(own, tmp_path):
    page, table = tmp_path / "page.html", tmp_path / "table.csv"
    for path, write in (
        (page, lambda: saebook.diff(own, own, html=page)),
        (table, lambda: saebook.export(own, output=table)),
    ):
        write()
        write()
        path.write_bytes(b" " + path.read_bytes())
        with pytest.raises(saebook.SaebookError, match="was changed since saebook wrote it"):
            write()


def test_runs_side_by_side_all_get_into_the_ledger(tmp_path):
    def write(number):
        write_outputs({tmp_path / "new" / f"{number}.csv": b"%d" % number}, force=False)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(write, range(16)))
    lines = (tmp_path / "new" / ".saebook").read_text("ascii").splitlines()
    assert {line.split()[1] for line in lines} == {f"{number}.csv" for number in range(16)}


def test_a_lock_that_was_never_given_back_is_taken_over(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(ledger, "_PATIENCE_S", 0.05)
    with ledger.ledgers_listing({tmp_path / "a.csv": b""}):
        assert len(list(tmp_path.glob("*.lock"))) == 1
        write_outputs({tmp_path / "b.csv": b"b"}, force=False)
        assert {path.name for path in tmp_path.iterdir()} == {"b.csv", ".saebook"}
