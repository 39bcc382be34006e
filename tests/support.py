"""Outside references for the tests: the shared data folder, LibreOffice and Chromium."""

import os
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
DATA = ROOT.parent / "shared" / "data"
FORMAT_1 = ROOT / "tests" / "compatibility" / "format_1"
PLATFORMS = ROOT / ".venv" / "platforms"  # what `make platforms` sets up
SOFFICE = shutil.which("soffice")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")

KINDS = {"electric": {}, "gas": {"fuel": "gas"}, "residential": {"sector": "residential"}}  # options of build

# In CI a missing program is a failure, not a skip.
IN_CI = bool(os.environ.get("CI"))
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="needs the public data files in ../shared/data")
needs_libreoffice = pytest.mark.skipif(not SOFFICE and not IN_CI, reason="needs LibreOffice (soffice) on the PATH")
needs_chromium = pytest.mark.skipif(not CHROMIUM and not IN_CI, reason="needs Chromium on the PATH")


def write(folder, text, name="weather.csv", encoding="utf-8"):
    (folder / name).write_text(text, encoding=encoding)
    return folder / name


@cache
def _libreoffice_profile():
    """One for each process, since making it takes LibreOffice longer than most workbooks do."""
    return tempfile.TemporaryDirectory()


def _libreoffice(*arguments):
    command = [SOFFICE, f"-env:UserInstallation={Path(_libreoffice_profile().name).as_uri()}", "--headless"]
    subprocess.run([*command, *arguments], check=True, capture_output=True, timeout=300)


def libreoffice_save(paths, folder):
    """Open the workbooks in one LibreOffice call and save them as xlsx in `folder`.

    LibreOffice computes the formulas that have no stored result; see `strip_results`.
    """
    _libreoffice("--convert-to", "xlsx", "--outdir", folder, *paths)
    return [Path(folder, Path(path).stem + ".xlsx") for path in paths]


def strip_results(source, target, edits=None):
    """Copy a workbook without its stored results, after typing `edits` ({"Sheet!A1" or defined name: value})."""
    import openpyxl

    book = openpyxl.load_workbook(source)
    for place, value in (edits or {}).items():
        sheet, cell = place.split("!") if "!" in place else next(book.defined_names[place].destinations)
        book[sheet][cell.replace("$", "")] = value
    book.save(target)
    return target


def libreoffice_insert(source, target, places):
    """Insert rows and columns as a user would, and save. A place is such as ("EIAData", "Columns", 4), from 0."""
    inserts = "\n".join(
        f'book.Sheets.getByName("{tab}").{axis}.insertByIndex({index}, 1)' for tab, axis, index in places
    )
    macro = f"""<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Module1">Sub Main
        Dim saving(0) As New com.sun.star.beans.PropertyValue
        saving(0).Name = "FilterName"
        saving(0).Value = "Calc MS Excel 2007 XML"
        book = StarDesktop.loadComponentFromURL("{Path(source).as_uri()}", "_blank", 0, Array())
        {inserts}
        book.calculateAll()
        book.storeToURL("{Path(target).as_uri()}", saving())
        book.close(True)
    End Sub</script:module>"""
    macros = Path(_libreoffice_profile().name, "user", "basic", "Standard")
    if not macros.is_dir():
        _libreoffice("--terminate_after_init")
    (macros / "Module1.xba").write_text(macro, encoding="utf-8")
    _libreoffice("macro:///Standard.Module1.Main")
    return target
