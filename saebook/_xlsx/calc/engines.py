"""The engines that compute formulas, and the little that is asked of one."""

from importlib import import_module
from typing import Protocol

from saebook._errors import SaebookError, did_you_mean
from saebook._xlsx.calc.dialect import Dialect
from saebook._xlsx.calc.formualizer_dialect import FormualizerDialect
from saebook._xlsx.calc.program import Program
from saebook._xlsx.cells import ErrorValue, Position, Results, Value

# Results that are no Excel error: the engine's own ways of giving up.
CIRCULAR = ErrorValue("#CIRCULAR!")
FAILED = ErrorValue("#FAILED!")
RESIZED = ErrorValue("#RESIZED!")  # a dynamic array no longer has the size that it has in the file


class EngineError(SaebookError):
    """An engine ran out of time or broke down. The message does not name the file."""


class Engine(Protocol):
    def results(self) -> Results:
        """The value of every computed cell of the program that the engine was loaded with."""

    def set_values(self, sheet: str, values: dict[Position, Value]) -> None:
        """Change constants; None clears a cell."""

    def set_formulas(self, sheet: str, formulas: dict[Position, str]) -> None:
        """Put formulas, in the engine's dialect, in place of constants."""


DEFAULT_ENGINE = "formualizer"
DIALECTS: dict[str, type[Dialect]] = {DEFAULT_ENGINE: FormualizerDialect, "formulas": Dialect}
TIME_LIMITS_S = {DEFAULT_ENGINE: 60.0, "formulas": 600.0}


def breakdown(name: str, cause: str) -> EngineError:
    what = "ran out of memory" if "memory" in cause.lower() else f"broke down ({cause[:120]})"
    return EngineError(f"the {name} engine {what}. Try the other --engine, or recalculate in Excel.")


def find_engine(name: str) -> str:
    if name.lower() not in DIALECTS:
        raise SaebookError(f'unknown engine "{name}".{did_you_mean(name, DIALECTS)} Use {" or ".join(DIALECTS)}.')
    return name.lower()


def load(name: str, program: Program) -> Engine:
    engine: Engine = import_module(f"saebook._xlsx.calc.{name}_engine").Engine(program)
    return engine
