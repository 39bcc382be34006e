import gc
import os
from typing import NamedTuple

import pytest
from hypothesis import settings

import saebook
from saebook._cli import run

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(200_000)  # as the command line does: a workbook is millions of small objects
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run a saebook command in this process."""

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """built(aeo, division, fuel=..., sector=...) is the path of a workbook, built once. Do not change the file."""
    folder = tmp_path_factory.mktemp("built")
    paths = {}

    def get(aeo=2021, division="New England", fuel="electric", sector="commercial"):
        key = (aeo, division, fuel, sector)
        if key not in paths:
            (paths[key],) = saebook.build(aeo, divisions=[division], fuel=fuel, sector=sector, output=folder)
        return paths[key]

    return get
