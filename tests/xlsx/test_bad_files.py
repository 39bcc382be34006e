"""Files that cannot be read or written get one clear line, quickly, and leave nothing behind."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import xlwt

from saebook._xlsx.package import FILE_LIMIT_BYTES, UNPACKED_LIMIT_BYTES
from saebook._xlsx.read import CELL_LIMIT, DEPTH_LIMIT, LENGTH_LIMIT
from tests.xlsx import raw
from tests.xlsx.books import SHEET, stored, with_rows, write_book

MEMORY_CAP_BYTES = 500 * 2**20


@pytest.fixture
def book(tmp_path):
    return write_book(tmp_path / "in.xlsx", {"A1": 1, "A2": "text", "B1": ("=A1*2", 2)})


def old_format(path):
    workbook = xlwt.Workbook()
    workbook.add_sheet("S").write(0, 0, 1)
    workbook.save(path)


def encrypted(path):
    """A compound file, as an xls is, whose stream has the name that Excel gives an encrypted workbook."""
    old_format(path)
    old, new = ("Workbook".ljust(16, "\0").encode("utf-16-le"), "EncryptedPackage".encode("utf-16-le"))
    path.write_bytes(path.read_bytes().replace(old, new))


def corrupted(path):
    with zipfile.ZipFile(path) as archive:
        start = archive.getinfo(SHEET).header_offset + 100
    data = path.read_bytes()
    path.write_bytes(data[:start] + bytes(20) + data[start + 20 :])


def with_entities(path, part=SHEET, encoding="utf-8"):
    entities = "".join(f'<!ENTITY e{level} "{f"&e{level - 1};" * 10}">' for level in range(1, 10))
    contents = raw.parts(path)
    body = contents[part].decode().partition("?>")[2].replace("<v>1<", "<v>&e9;<").replace("text", "&e9;")
    raw.write_parts(path, contents | {part: f'<!DOCTYPE x [<!ENTITY e0 "1">{entities}]>{body}'.encode(encoding)})


def with_formula(path, formula):
    with_rows(path, f'<row r="1"><c r="A1"><f>{formula}</f></c></row>')


BAD_FILES = {
    "Excel 97-2003 workbook (.xls)": old_format,
    "encrypted with a password": encrypted,
    "truncated or damaged": lambda path: path.write_bytes(path.read_bytes()[:2000]),
    "perhaps a CSV": lambda path: path.write_bytes(b"Year,Heat\n2020,1\n"),
    "a web page": lambda path: path.write_bytes(b"<html><table></table></html>"),
    "the file is empty": lambda path: path.write_bytes(b""),
    "no such file": Path.unlink,
    "not a workbook": lambda path: raw.write_parts(path, {"notes.txt": "text"}),
    "OpenDocument": lambda path: raw.write_parts(path, {"mimetype": "application/vnd.oasis.opendocument"}),
    "cannot be unpacked": corrupted,
    "is not well-formed XML": lambda path: raw.rewrite(path, SHEET, "</sheetData>", ""),
    "holds something invalid": lambda path: raw.rewrite(path, SHEET, "<v>1</v>", "<v>one</v>"),
    "sheet1.xml declares XML entities": with_entities,
    "sharedStrings.xml declares XML entities": lambda path: with_entities(path, "xl/sharedStrings.xml"),
    "workbook.xml declares XML entities": lambda path: with_entities(path, "xl/workbook.xml", "utf-16"),
    "S!A1: the formula is nested": lambda path: with_formula(path, f"{'(' * DEPTH_LIMIT}(1){')' * DEPTH_LIMIT}"),
    "S!A1: the formula is longer": lambda path: with_formula(path, "1+" * LENGTH_LIMIT + "1"),
}


@pytest.mark.parametrize("message", BAD_FILES)
def test_a_file_that_cannot_be_read(cli, book, tmp_path, message):
    BAD_FILES[message](book)
    for outcome in (cli("recalc", book, "-o", tmp_path / "out.xlsx"), cli("check", book)):
        assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
        assert outcome.err.startswith(f"error: {book}") and message in outcome.err
    assert set(tmp_path.iterdir()) <= {book}


def test_a_formula_as_deep_as_excel_allows_is_computed(cli, book, tmp_path):
    with_formula(book, "IF(A2=0," * 64 + "65" + ",0)" * 64)
    assert cli("recalc", book, "-o", tmp_path / "out.xlsx").status == 0
    assert stored(tmp_path / "out.xlsx") == {"A1": 65}


def test_one_bad_file_does_not_stop_the_check_of_a_folder(cli, book, tmp_path):
    (tmp_path / "bad.xlsx").write_bytes(b"")
    (tmp_path / "~$in.xlsx").write_bytes(b"Excel's lock")
    outcome = cli("check", tmp_path, "--json")
    assert outcome.status == 2
    assert {Path(item["path"]).name: item["ok"] for item in json.loads(outcome.out)} == {
        "in.xlsx": True,
        "bad.xlsx": False,
    }


def too_large(path):
    with path.open("wb") as file:
        file.truncate(FILE_LIMIT_BYTES + 1)


def unpacks_too_far(path):
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, archive.open("x", "w") as part:
        for _ in range(UNPACKED_LIMIT_BYTES // 2**20 + 1):
            part.write(bytes(2**20))


OVERSIZED = {
    "file": (too_large, "limit of 100 MB"),
    "unpacked": (unpacks_too_far, "limit of 250 MB"),
    "cells": (
        lambda path: with_rows(path, f"<row>{'<c><v>1</v></c>' * 1000}</row>" * (CELL_LIMIT // 1000 + 1)),
        "limit of 2,000,000 filled cells",
    ),
    "array": (
        lambda path: with_rows(path, '<row><c r="A1"><f t="array" ref="A1:XFD1048576">1</f></c></row>'),
        "limit of 2,000,000 filled cells",
    ),
}


def run_in_process(set_up, *arguments):
    script = f"{set_up}; from saebook._cli import main; main()"
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on a process's memory")
@pytest.mark.parametrize("kind", OVERSIZED)
def test_a_file_past_a_limit_is_refused_under_a_memory_cap(book, kind):
    alter, message = OVERSIZED[kind]
    alter(book)
    cap = f"import resource; resource.setrlimit(resource.RLIMIT_AS, ({MEMORY_CAP_BYTES}, {MEMORY_CAP_BYTES}))"
    done = run_in_process(cap, "check", book)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert message in done.stderr


def test_a_target_that_is_open_in_excel(cli, book, tmp_path):
    out = write_book(tmp_path / "out.xlsx", {"A1": "old"})
    (tmp_path / "~$out.xlsx").write_bytes(b"Excel's lock")
    outcome = cli("recalc", book, "-o", out, "--force")
    assert (outcome.status, "open in Excel" in outcome.err, stored(out)) == (2, True, {"A1": "old"})


def test_a_target_that_windows_will_not_replace(cli, book, tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    out = write_book(tmp_path / "out.xlsx", {"A1": "old"})
    monkeypatch.setattr(os, "replace", refuse)
    outcome = cli("recalc", book, "-o", out, "--force")
    assert (outcome.status, "Close it if it is open in Excel" in outcome.err) == (2, True)
    assert (set(tmp_path.iterdir()), stored(out)) == ({book, out}, {"A1": "old"})


def test_neither_the_input_nor_somebodys_file_is_replaced(cli, book, tmp_path):
    assert "inputs are never changed" in cli("recalc", book, "-o", book, "--force").err
    assert "--force" in cli("recalc", book, "-o", write_book(tmp_path / "out.xlsx", {})).err


@pytest.mark.skipif(sys.platform == "win32", reason="needs a signal at a limit on file size")
def test_a_kill_in_mid_write_leaves_the_old_file_whole(book, tmp_path):
    out = write_book(tmp_path / "out.xlsx", {"A1": "old"})
    old = out.read_bytes()
    die_after_2000_bytes = (
        "import resource, signal, sys; sys.dont_write_bytecode = True; signal.signal(signal.SIGXFSZ, signal.SIG_DFL);"
        "resource.setrlimit(resource.RLIMIT_CORE, (0, 0)); resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))"
    )
    done = run_in_process(die_after_2000_bytes, "recalc", book, "-o", out, "--force")
    assert done.returncode < 0
    assert [path.stat().st_size for path in set(tmp_path.iterdir()) - {book, out}] == [2000]
    assert out.read_bytes() == old
