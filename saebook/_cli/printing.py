"""Printing results on standard output, and warnings, errors, next steps and progress on standard error."""

import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from saebook._display import Block, as_lines, wrapped


def show(blocks: Iterable[Block]) -> None:
    """Print a result, within 100 columns."""
    print("\n".join(as_lines(blocks)))


def tell(*lines: str) -> None:
    """Print on standard error, after all that was printed so far, even where both streams go to one file."""
    try:
        sys.stdout.flush()
    finally:  # a closed pipe must not hide a warning
        print(*lines, sep="\n", file=sys.stderr)


def complain(kind: str, message: object) -> None:
    """Print a warning or an error. It is wrapped only for a terminal, so that a log has one line for each."""
    text = f"{kind}: {message}"
    tell(*(wrapped(text) if sys.stderr.isatty() else [text]))


@contextmanager
def warnings_last() -> Iterator[None]:
    """Hold back warnings until the block ends or fails, so that its output does not push them off the screen."""
    held: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as held:
            yield
    finally:
        for message in dict.fromkeys(str(each.message) for each in held):
            complain("warning", message)


def suggest(blocks: Iterable[Block], *commands: str) -> None:
    """Say what was made, and give the commands to run next, ready to paste."""
    tell(*as_lines(blocks), *(f"  saebook {command}" for command in commands))


def pasteable(path: Path) -> str:
    """A path as it must be typed in cmd, PowerShell or a Unix shell."""
    text = str(path.absolute() if str(path).startswith("-") else path)
    if re.fullmatch(r"[\w./\\:-]+", text):
        return text
    # Between double quotes, PowerShell and Unix shells would still expand these. cmd has no other quotes.
    return f"'{text}'" if re.search("[$`]", text) and "'" not in text else f'"{text}"'


def unused_name(stem: str) -> Path:
    """A workbook's name that no file in the current folder has."""
    names = (Path(f"{stem}{number if number > 1 else ''}.xlsx") for number in count(1))
    return next(name for name in names if not name.exists())


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function of (done, total) that draws a bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
