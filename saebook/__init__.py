"""Statistically adjusted end-use (SAE) workbooks from EIA's Annual Energy Outlook.

The names in ``__all__`` are the whole public API. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from saebook._errors import SaebookError, SaebookWarning
from saebook._version import __version__

__all__ = [
    "Book",
    "Calibration",
    "Change",
    "Check",
    "Diff",
    "Finding",
    "Forecast",
    "Imported",
    "Recalculation",
    "SaebookError",
    "SaebookWarning",
    "SystemForecast",
    "Update",
    "__version__",
    "build",
    "calibrate",
    "check",
    "diff",
    "export",
    "forecast",
    "import_release",
    "new",
    "open_book",
    "recalc",
    "releases",
    "update",
    "weather",
]

_MODULES = {
    "_book.calibrate.calibrator": ["Calibration"],
    "_book.editing": ["Change"],
    "_book.update.updater": ["Update"],
    "_jobs.build": ["build"],
    "_jobs.calibrate": ["calibrate"],
    "_jobs.check": ["Check", "check"],
    "_jobs.diff": ["Diff", "diff"],
    "_jobs.export": ["export"],
    "_jobs.forecast": ["Forecast", "forecast"],
    "_jobs.import_release": ["Imported", "import_release"],
    "_jobs.new": ["new"],
    "_jobs.open_book": ["Book", "open_book"],
    "_jobs.recalc": ["Recalculation", "recalc"],
    "_jobs.releases": ["releases"],
    "_jobs.system": ["SystemForecast"],
    "_jobs.update": ["update"],
    "_jobs.weather": ["weather"],
    "_xlsx.findings": ["Finding"],
}

if TYPE_CHECKING:
    from saebook._book.calibrate.calibrator import Calibration
    from saebook._book.editing import Change
    from saebook._book.update.updater import Update
    from saebook._jobs.build import build
    from saebook._jobs.calibrate import calibrate
    from saebook._jobs.check import Check, check
    from saebook._jobs.diff import Diff, diff
    from saebook._jobs.export import export
    from saebook._jobs.forecast import Forecast, forecast
    from saebook._jobs.import_release import Imported, import_release
    from saebook._jobs.new import new
    from saebook._jobs.open_book import Book, open_book
    from saebook._jobs.recalc import Recalculation, recalc
    from saebook._jobs.releases import releases
    from saebook._jobs.system import SystemForecast
    from saebook._jobs.update import update
    from saebook._jobs.weather import weather
    from saebook._xlsx.findings import Finding
else:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(_import_module(f"saebook.{module}"), name)
        raise AttributeError(f"module 'saebook' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
