import functools
import subprocess
import sys

import pytest

from tests.platforms.pythons import Install
from tests.support import ROOT

AWKWARD = "Prévisions de Łódź"  # spaces, an accent, and letters that Windows' Western code page lacks


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """installed(name) is saebook's wheel on that Python, installed once."""
    folder = tmp_path_factory.mktemp("installs")
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(command, check=True, capture_output=True)
    return functools.cache(lambda name: Install(name, next(folder.glob("*.whl")), folder / f"{AWKWARD} {name}"))


@pytest.fixture
def install(installed, python):
    return installed(python)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / AWKWARD).mkdir()
    return tmp_path / AWKWARD
