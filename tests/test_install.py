"""saebook installed outside the checkout. Its dependencies come from this environment, so no network is needed."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.support import ROOT

GIT = shutil.which("git")


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def assert_builds_after_installing(source, folder):
    site = folder / "site"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--no-index", "-t", site, source)
    options = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = run(sys.executable, "-c", "from saebook._resources import REGIONS; print(REGIONS)", **options)
    assert where.strip() == str(site / "saebook" / "_data" / "regions")
    run(sys.executable, "-m", "saebook", "build", "--division", "VT", **options)
    run(sys.executable, "-m", "saebook", "new", "utility", "example", **options)
    book = "workbooks/NewEnglandCom26.xlsx"
    run(sys.executable, "-m", "saebook", "calibrate", book, "--mix", "example/mix.csv", "-o", "own.xlsx", **options)
    assert zipfile.is_zipfile(folder / "own.xlsx")


def test_from_a_wheel_built_from_the_source_archive(tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    assert_builds_after_installing(next(tmp_path.glob("*.whl")), tmp_path)


@pytest.mark.skipif(not (GIT and (ROOT / ".git").exists()), reason="needs git and a git checkout")
def test_from_a_git_url(tmp_path):
    assert_builds_after_installing(f"git+{ROOT.as_uri()}", tmp_path)


@pytest.mark.parametrize(
    ("command", "unwanted"),
    [("--help", {"numpy", "lxml", "formualizer", "pydantic"}), ("build --division VT", {"pandas", "scipy"})],
)
def test_heavy_libraries_load_only_where_they_are_needed(tmp_path, command, unwanted):
    script = "import sys; from saebook._cli import run; assert run(sys.argv[1:]) == 0; print(*sys.modules)"
    loaded = run(sys.executable, "-c", script, *command.split(), cwd=tmp_path).splitlines()[-1].split()
    assert "typer" in loaded
    assert not unwanted & set(loaded)
