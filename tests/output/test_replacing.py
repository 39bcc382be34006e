"""A run's files are replaced all together or not at all. tests/platforms holds a file open on Windows Python."""

import errno
import os
from pathlib import Path

import pytest

from saebook import SaebookError
from saebook._output import replacing
from saebook._output.writing import write_outputs

OLD = {"a.csv": b"old a", "b.html": b"old b", "c.csv": b"old c"}
NEW = {"a.csv": b"new a", "added.csv": b"new", "b.html": b"new b", "deep/er/d.csv": b"new d", "c.csv": b"new c"}
RENAMES = len(OLD) + 1 + len(NEW) + 2  # the old files and their .saebook step aside; the new ones and two come in
REAL_REPLACE = os.replace


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def write(folder, files):
    write_outputs({folder / name: data for name, data in files.items()}, force=False)


@pytest.fixture
def before(tmp_path):
    write(tmp_path, OLD)
    return contents(tmp_path)


@pytest.fixture
def on_rename(monkeypatch):
    """on_rename(hook) calls hook(number, source, target) before each rename, numbered from 0."""

    def set_up(hook, *, after=False):
        calls = []

        def replace(source, target):
            calls.append(source)
            if after:
                REAL_REPLACE(source, target)
            hook(len(calls) - 1, Path(source), Path(target))
            if not after:
                REAL_REPLACE(source, target)

        monkeypatch.setattr(os, "replace", replace)
        return calls

    return set_up


def failing_at(step, failure):
    def hook(number, *_):
        if number == step:
            raise failure

    return hook


def assert_all_new(folder):
    found = contents(folder)
    assert set(found) == {*NEW, ".saebook", "deep", "deep/er", "deep/er/.saebook"}
    assert all(found[name].startswith(data) for name, data in NEW.items())


def test_success_leaves_only_the_new_files(tmp_path, before, on_rename):
    calls = on_rename(lambda *_: None)
    write(tmp_path, NEW)
    assert_all_new(tmp_path)
    assert len(calls) == RENAMES


@pytest.mark.parametrize("held", [*OLD, ".saebook"])
def test_a_file_that_is_held_open_is_named_and_nothing_changes(tmp_path, before, on_rename, held):
    def as_windows_does(_, *paths):
        if tmp_path / held in paths:
            raise PermissionError(errno.EACCES, "Access is denied")

    on_rename(as_windows_does)
    with pytest.raises(SaebookError, match=r"nothing was replaced\. Close it if it is open in Excel") as caught:
        write(tmp_path, NEW)
    assert str(caught.value).startswith(f"{tmp_path / held}: ")
    assert contents(tmp_path) == before
    on_rename(lambda *_: None)
    write(tmp_path, NEW)  # without force, since the old files are still known as ours
    assert_all_new(tmp_path)


@pytest.mark.parametrize("step", range(RENAMES))
def test_a_failure_of_any_rename_is_undone(tmp_path, before, on_rename, step):
    on_rename(failing_at(step, OSError(errno.EIO, "Input/output error")))
    with pytest.raises(SaebookError, match="Input/output error"):
        write(tmp_path, NEW)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("step", range(RENAMES))
def test_ctrl_c_after_any_rename_leaves_all_old_or_all_new(tmp_path, before, on_rename, step):
    on_rename(failing_at(step, KeyboardInterrupt()), after=True)
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, NEW)
    if step < RENAMES - 1:
        assert contents(tmp_path) == before
    else:
        assert_all_new(tmp_path)


def test_an_old_file_that_cannot_be_put_back_is_kept_and_named(tmp_path, before, on_rename):
    def drive_goes_away(number, *_):
        if number >= 1:
            raise OSError(errno.EIO, "Input/output error")

    on_rename(drive_goes_away)
    with pytest.raises(SaebookError, match="could not be undone") as caught:
        write(tmp_path, NEW)
    (kept,) = tmp_path.glob("*.saebook-old")
    assert (kept.read_bytes(), f"Rename {kept} to a.csv." in str(caught.value)) == (b"old a", True)


def test_a_file_that_is_held_for_a_moment_is_waited_for(tmp_path, before, on_rename, monkeypatch):
    monkeypatch.setattr(replacing, "_PAUSES_S", (0,))
    on_rename(failing_at(2, PermissionError(errno.EACCES, "Access is denied")))
    write(tmp_path, NEW)
    assert_all_new(tmp_path)
