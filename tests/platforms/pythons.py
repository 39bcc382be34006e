"""The Pythons that `make platforms` sets up, and a clean install of saebook on each."""

import os
import platform
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support import IN_CI, PLATFORMS

_HAS_MICROMAMBA = bool(shutil.which("micromamba"))
_LONGEST_S = 300
_WINE = {
    "WINEPREFIX": str(PLATFORMS / "windows" / "wine"),
    "WINEDEBUG": "-all",
    "WINEPATH": f"Z:{PLATFORMS}/windows/python;Z:{PLATFORMS}/windows/python/Library/bin",
    "WINEDLLOVERRIDES": "mscoree,mshtml,wbemprox=;ucrtbase=n,b",  # Microsoft's own C runtime, from conda-forge
}


def _python(name, needs, *, possible=True):
    """In CI, a Python that could have been set up and is missing is a failure, not a skip."""
    missing = not (PLATFORMS / name / "packages").is_dir() and not (IN_CI and possible)
    return pytest.param(name, marks=pytest.mark.skipif(missing, reason=f"needs {needs}, and then make platforms"))


DEBIAN = _python("debian", "/usr/bin/python3")
NEWEST = _python("newest", "micromamba", possible=_HAS_MICROMAMBA)
WINDOWS = _python(
    "windows", "micromamba and Wine on x86-64", possible=_HAS_MICROMAMBA and platform.machine() == "x86_64"
)


class Install:
    """A new virtual environment with the dependencies, into which pip has installed the wheel."""

    def __init__(self, name, wheel, folder):
        self.is_windows = name == "windows"
        inherited = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "PIP_", "LC_"))}
        self._environment = inherited | {"LANG": "C.UTF-8"} | (_WINE if self.is_windows else {})
        self._launcher = ["wine"] if self.is_windows else []
        base = PLATFORMS / name / "python" / ("python.exe" if self.is_windows else "bin/python")
        self.run("/usr/bin/python3" if name == "debian" else base, "-m", "venv", "--without-pip", folder)
        scripts, ending = (folder / "Scripts", ".exe") if self.is_windows else (folder / "bin", "")
        self.python, self.saebook = scripts / f"python{ending}", scripts / f"saebook{ending}"
        (site,) = folder.glob("Lib/site-packages" if self.is_windows else "lib/*/site-packages")
        (site / "dependencies.pth").write_text(self.spelled(PLATFORMS / name / "packages"), encoding="utf-8")
        self.tool("pip", "--isolated", "install", "--no-deps", "--no-index", wheel)

    def spelled(self, argument):
        """A path as that Python sees it."""
        return f"Z:{argument}".replace("/", "\\") if self.is_windows and isinstance(argument, Path) else str(argument)

    def start(self, *command, cwd=None, **variables):
        """Start a program with all three streams piped."""
        if self.is_windows:  # spares each command Wine's start-up, and ends by itself when idle
            quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
            subprocess.run(["wineserver", "--persistent=10"], env=self._environment, check=False, **quiet)
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        arguments = [*self._launcher, *map(self.spelled, command)]
        return subprocess.Popen(arguments, cwd=cwd, env=self._environment | variables, **pipes)

    def run(self, *command, status=0, **options):
        """What a program prints on standard output and on standard error."""
        with self.start(*command, **options) as process:
            try:
                out, err = (data.decode(errors="replace").replace("\r\n", "\n") for data in _output(process))
            finally:
                process.kill()
        assert process.returncode == status, (command, out, err)
        return out, err

    def tool(self, *arguments, **options):
        """Run pip or pytest, which are no part of the install."""
        return self.run(self.python, "-m", *arguments, PYTHONPATH=self.spelled(PLATFORMS / "tools"), **options)


def _output(process):
    """All that it prints until it ends. Wine's services may inherit its pipes, and keep them open for much longer."""
    for _ in range(_LONGEST_S):
        had_ended = process.poll() is not None
        try:
            return process.communicate(timeout=1)
        except subprocess.TimeoutExpired as so_far:
            if had_ended:
                return so_far.stdout or b"", so_far.stderr or b""
    raise TimeoutError(process.args)
