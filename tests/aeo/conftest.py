import pytest

import saebook
from saebook._release.catalog import load_release


@pytest.fixture
def imported(tmp_path):
    """Import files, given as paths or as their text or bytes, and load the release."""

    def run(*files, **options):
        paths = []
        for number, file in enumerate(files):
            paths.append(tmp_path / f"file{number}.txt" if isinstance(file, str | bytes) else file)
            if isinstance(file, str | bytes):
                paths[-1].write_bytes(file.encode() if isinstance(file, str) else file)
        return load_release(saebook.import_release(paths, tmp_path / "release", **options).folder)

    return run


@pytest.fixture
def refused(imported, tmp_path):
    """The message with which files are refused. Nothing may be left behind."""

    def run(*files, **options):
        with pytest.raises(saebook.SaebookError) as caught:
            imported(*files, **options)
        assert not (tmp_path / "release").exists()
        return str(caught.value)

    return run
