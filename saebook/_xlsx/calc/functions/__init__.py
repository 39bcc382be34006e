"""The worksheet functions, a module for each family. Any other function is reported, never guessed at.

Each follows Microsoft's page on it. A body gets converted arguments, ends with `require` where Excel gives an error
value, and with `decline` where neither that page, LibreOffice nor Excel's stored results settle the matter.
"""

from importlib import import_module

from saebook._xlsx.calc.arguments import Function
from saebook._xlsx.calc.functions.registry import FUNCTIONS

# The commonest first, since they are loaded in turn until a function is found.
_FAMILIES = (
    *("maths", "statistics", "information", "references", "lookups", "criteria", "text", "dates", "arrays"),
    *("subtotals", "finance", "regression", "distributions", "databases", "depreciation", "units"),
)


def find_function(name: str) -> Function | None:
    """The function of this name in capitals, if saebook computes it."""
    for family in _FAMILIES:
        if name in FUNCTIONS:
            break
        import_module(f"{__name__}.{family}")
    return FUNCTIONS.get(name)


def all_functions() -> dict[str, Function]:
    """Every function that saebook computes, by name."""
    find_function("")
    return FUNCTIONS
