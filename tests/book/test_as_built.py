"""Only a workbook that is exactly as `build` wrote it is spared the audit and the search for damage."""

import shutil

import pytest

import saebook
from saebook._book.editing import OpenBook
from tests.support import FORMAT_1, KINDS
from tests.xlsx import raw

INTENSITY = "xl/worksheets/sheet5.xml"

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")


def calibrated(path, output):
    return saebook.calibrate(path, sales=290_000, base_year=2018, output=output)[0]


@pytest.mark.parametrize("kind", KINDS)
def test_the_result_is_that_of_an_audited_copy(built, tmp_path, kind):
    own = built(2026, **KINDS[kind])
    copy = raw.rewrite(shutil.copy(own, tmp_path), "docProps/core.xml", ">saebook<", ">someone<")
    assert [OpenBook(path).editor.is_as_built for path in (own, copy)] == [True, False]
    spared, audited = (calibrated(path, tmp_path / name).output for path, name in ((own, "a"), (copy, "b")))
    assert all(part.startswith("docProps/") for part in raw.changed_parts(spared, audited))


def test_a_result_that_was_tampered_with_under_the_seal_is_found(built, tmp_path):
    path = shutil.copy(built(2021, fuel="gas"), tmp_path)
    start, _, rest = raw.parts(path)[INTENSITY].decode().partition('<c r="B32"')
    raw.write_parts(path, raw.parts(path) | {INTENSITY: f'{start}<c r="B32"{rest.replace("<v>", "<v>1", 1)}'})
    assert "Intensity!B32" in calibrated(path, tmp_path / "out").unconfirmed[0]


def test_damage_is_found_in_what_saebook_itself_wrote_from_an_edit(built, tmp_path):
    book = saebook.recalc(built(2021, fuel="gas"), {"Intensity!B32": 0.5}, output=tmp_path / "typed.xlsx").output
    for name in ("first", "second"):
        result = calibrated(book, tmp_path / f"{name}.xlsx")
        assert [fault.cell for fault in result.faults] == ["Intensity!B32"]
        book = result.output


def test_a_seal_of_the_first_release_spares_nothing():
    assert not OpenBook(FORMAT_1 / "workbook.xlsx").editor.is_as_built
