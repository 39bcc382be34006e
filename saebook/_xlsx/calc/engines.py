"""The names of the engines, and how one fails."""

from saebook._errors import SaebookError, did_you_mean

DEFAULT_ENGINE = "formualizer"
TIME_LIMITS_S = {DEFAULT_ENGINE: 60.0, "formulas": 600.0}


class EngineError(SaebookError):
    """An engine ran out of time or broke down. The message does not name the file."""


def out_of_time(name: str, limit_s: float) -> EngineError:
    return EngineError(
        f"the {name} engine did not finish within the time limit of {limit_s:g} seconds, and was stopped. "
        "Recalculate this workbook in Excel; recalc and check can allow more with --time-limit."
    )


def breakdown(name: str, cause: str) -> EngineError:
    what = "ran out of memory" if "memory" in cause.lower() else f"broke down ({cause[:120]})"
    return EngineError(f"the {name} engine {what}. Recalculate this workbook in Excel.")


def find_engine(name: str) -> str:
    """An engine's name in lower case. An unknown one is refused."""
    if name.lower() not in TIME_LIMITS_S:
        known = TIME_LIMITS_S
        raise SaebookError(f'unknown engine "{name}".{did_you_mean(name, known)} Use {" or ".join(known)}.')
    return name.lower()
