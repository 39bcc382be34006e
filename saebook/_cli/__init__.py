"""The command line: argument parsing and printing only."""

import gc
import glob
import io
import os
import sys
import warnings
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer
from typer._click.exceptions import NoArgsIsHelpError, UsageError

from saebook._cli.printing import complain, tell
from saebook._cli.usage import PlainCommand, PlainGroup, describe_usage_error
from saebook._display import WIDTH
from saebook._errors import SaebookError, SaebookWarning
from saebook._version import __version__

_COMMANDS = (
    "build",
    "releases",
    "import",
    "calibrate",
    "update",
    "recalc",
    "check",
    "export",
    "diff",
    "forecast",
    "weather",
    "new",
)
_FAILED = 2
_INTERRUPTED = 130


def _show_version(asked: bool) -> None:
    if asked:
        print(f"saebook {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")] = False,
) -> None:
    """Build, calibrate, compare and forecast from statistically adjusted end-use (SAE) workbooks.

    Run saebook COMMAND --help for a command's options. Exit status: 0 done, 1 done with findings, 2 not done.

    \b
    Examples:
      saebook build --division VT
      saebook new forecast my-forecast
    """


def _app(first_argument: str) -> typer.Typer:
    """The Typer application. To start quickly, it has only the command that was asked for, if one was."""
    app = typer.Typer(
        cls=PlainGroup,
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,  # Rich's help pages take longer to import than the rest of the start-up
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": WIDTH},
    )
    app.callback()(_root)
    for name in [first_argument] if first_argument in _COMMANDS else _COMMANDS:
        command = import_module(f"saebook._cli.commands.{'import_' if name == 'import' else name}").command
        first_sentence = (command.__doc__ or "").partition(".")[0]
        app.command(name, cls=PlainCommand, short_help=f"{first_sentence}.")(command)  # Typer would cut it short
    return app


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    complain("warning", message)


def run(arguments: list[str]) -> int:
    """Run one command and return its exit status."""
    words = [argument for argument in arguments if argument != "--debug"]
    debug = words != arguments
    with warnings.catch_warnings():
        if not debug:
            warnings.simplefilter("ignore")
        warnings.simplefilter("always", SaebookWarning)
        warnings.showwarning = _show_warning
        try:
            return int(_app(words[0] if words else "")(words, prog_name="saebook", standalone_mode=False) or 0)
        except SystemExit as stop:  # the reader of a pipe has gone
            return int(stop.code or 0)
        except NoArgsIsHelpError as error:
            tell(error.message)
        except KeyboardInterrupt:
            return _INTERRUPTED
        except Exception as error:
            if debug and not isinstance(error, UsageError):
                sys.excepthook(type(error), error, error.__traceback__)
            else:
                complain("error", _describe(error))
    return _FAILED


def _describe(error: Exception) -> str:
    if isinstance(error, SaebookError):
        return str(error)
    if isinstance(error, UsageError):
        return describe_usage_error(error)
    if isinstance(error, MemoryError):
        return "out of memory. Close other programs, or use a smaller file."
    return f"unexpected {type(error).__name__}: {error}. Run again with --debug, and report it."


def expand_wildcards(arguments: list[str]) -> list[str]:
    """Replace *.xlsx with the files' names, which Windows' shells do not do. Excel's lock files are skipped."""
    expanded = []
    for argument in arguments:
        found = glob.glob(argument.replace("[", "[[]")) if "*" in argument or "?" in argument else []  # noqa: PTH207
        expanded += sorted(name for name in found if not Path(name).name.startswith("~$")) or [argument]
    return expanded


def main() -> None:
    """The `saebook` program."""
    # The matrices are small: more BLAS threads only cost start-up time and memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")  # Windows would redirect in its ANSI code page
    # A workbook is many small objects with no cycles, so collecting often, and again at exit, only costs time.
    gc.set_threshold(200_000)
    status = run(expand_wildcards(sys.argv[1:]) if os.name == "nt" else sys.argv[1:])
    gc.freeze()
    sys.exit(status)
