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
    "_release.catalog": ["releases"],
    "_aeo.assembly": ["Imported", "import_release"],
    "_book.book": ["Book", "open_book"],
    "_book.build": ["build"],
    "_book.calibrate": ["Calibration", "calibrate"],
    "_book.check": ["Check", "check"],
    "_book.editing": ["Change"],
    "_book.export": ["export"],
    "_book.recalc": ["Recalculation", "recalc"],
    "_book.update": ["Update", "update"],
    "_jobs.diff": ["Diff", "diff"],
    "_jobs.forecast": ["Forecast", "forecast"],
    "_jobs.new": ["new"],
    "_jobs.system": ["SystemForecast"],
    "_jobs.weather": ["weather"],
    "_xlsx.findings": ["Finding"],
}

if TYPE_CHECKING:
    from saebook._aeo.assembly import Imported, import_release
    from saebook._book.book import Book, open_book
    from saebook._book.build import build
    from saebook._book.calibrate import Calibration, calibrate
    from saebook._book.check import Check, check
    from saebook._book.editing import Change
    from saebook._book.export import export
    from saebook._book.recalc import Recalculation, recalc
    from saebook._book.update import Update, update
    from saebook._jobs.diff import Diff, diff
    from saebook._jobs.forecast import Forecast, forecast
    from saebook._jobs.new import new
    from saebook._jobs.system import SystemForecast
    from saebook._jobs.weather import weather
    from saebook._release.catalog import releases
    from saebook._xlsx.findings import Finding
else:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(_import_module(f"saebook.{module}"), name)
        raise AttributeError(f"module 'saebook' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
