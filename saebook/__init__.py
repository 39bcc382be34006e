"""Statistically adjusted end-use (SAE) workbooks from EIA's Annual Energy Outlook.

The names in ``__all__`` are the whole public API. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import Any

from saebook._errors import SaebookError, SaebookWarning
from saebook._version import __version__

_HOMES = {
    "Book": "_book.book",
    "build": "_book.build",
    "calibrate": "_book.calibrate",
    "check": "_book.check",
    "diff": "_jobs.diff",
    "export": "_book.export",
    "forecast": "_jobs.forecast",
    "import_release": "_aeo.importing",
    "new": "_jobs.new",
    "open_book": "_book.book",
    "recalc": "_book.recalc",
    "releases": "_aeo.catalog",
    "update": "_book.update",
    "weather": "_jobs.weather",
}

__all__ = ["SaebookError", "SaebookWarning", "__version__"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'saebook' has no attribute {name!r}")
    return getattr(import_module(f"saebook.{_HOMES[name]}"), name)
