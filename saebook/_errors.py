"""The one error and the one warning that saebook raises, and helpers for their wording."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_RECORD: ContextVar[list[str] | None] = ContextVar("warnings", default=None)
_SILENCED = ContextVar("silenced", default=False)


class SaebookError(Exception):
    """Something could not be done. The message gives the file, the place in it, the cause and the fix."""


class SaebookWarning(UserWarning):
    """The job was done, but the user should know something about the result."""


def warn(message: str) -> None:
    """Tell the user: on standard error from the command line, as a `SaebookWarning` from Python."""
    if _SILENCED.get():
        return
    if (record := _RECORD.get()) is not None:
        record.append(message)
    warnings.warn(message, SaebookWarning, stacklevel=3)


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """Collect the warnings given inside the `with` block in a list, for a report. The user still sees them."""
    record: list[str] = []
    token = _RECORD.set(record)
    try:
        yield record
    finally:
        _RECORD.reset(token)


@contextmanager
def silenced_warnings() -> Iterator[None]:
    """Drop the warnings given inside the `with` block.

    It is for a table that is read a second time, and for a publisher's file, whose footnotes are no news to the user.
    """
    token = _SILENCED.set(True)
    try:
        yield
    finally:
        _SILENCED.reset(token)


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence naming the choice nearest to `word`, with a leading space, or "" when none is near."""
    from difflib import get_close_matches

    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower(), by_lower_case, n=1)
    return f' Did you mean "{by_lower_case[nearest[0]]}"?' if nearest else ""
