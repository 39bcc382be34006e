"""Help pages and usage errors in plain words, in place of Click's notation."""

import re

from typer._click import Context, HelpFormatter, Parameter
from typer._click.exceptions import BadParameter, MissingParameter, NoSuchOption, UsageError
from typer.core import TyperCommand, TyperGroup

from saebook._errors import did_you_mean

_REWORDED = {
    r"is not a valid int.*": "is not a whole number.",
    r"is not a valid float.*": "is not a number.",
    r"is not in the range x>=(\d+)\.": r"is too small. Use \1 or more.",
    r"^Got unexpected extra argument\S* \((.*)\)": r"\1 was not expected. Put quotes around a name that has spaces.",
    r"^Option '(.*)' requires an argument": r"\1 needs a value",
    r"^Option '(.*)' does not take a value": r"\1 takes no value",
    r"^No such command": "there is no command",
    r"^Missing command": "name a command",
    r"(?<!\w)'([^']*)'": r'"\1"',
}


class PlainGroup(TyperGroup):
    """`saebook` itself."""

    def collect_usage_pieces(self, ctx: Context) -> list[str]:
        return ["COMMAND", "[options]"]


class PlainCommand(TyperCommand):
    """A command whose usage line shows what it needs, and whose help has no ranges or marks in brackets."""

    def collect_usage_pieces(self, ctx: Context) -> list[str]:
        pieces = [_typed(each) if each.required else f"[{each.metavar}]" for each in self.params if _is_in_usage(each)]
        return [*pieces, "[options]"]

    def format_options(self, ctx: Context, formatter: HelpFormatter) -> None:
        for kind in ("argument", "option"):
            if records := [_record(each, ctx) for each in self.get_params(ctx) if each.param_type_name == kind]:
                with formatter.section(f"{kind.title()}s"):
                    formatter.write_dl(records)


def describe_usage_error(error: UsageError) -> str:
    """The mistake, the usage line, and where to find the options."""
    message = _mistake(error)
    if error.ctx is None:
        return message
    path = error.ctx.command_path
    return f"{message}\n{error.ctx.get_usage()}\nRun {path} --help for more."


def _mistake(error: UsageError) -> str:
    if isinstance(error, MissingParameter) and error.param:
        return f"{_typed(error.param).removesuffix('...')} is missing. {_help(error.param)}"
    if isinstance(error, NoSuchOption):
        return f"there is no option {error.option_name}." + did_you_mean(error.option_name, error.possibilities or ())
    message = error.message
    for pattern, words in _REWORDED.items():
        message = re.sub(pattern, words, message)
    if isinstance(error, BadParameter) and error.param:
        return f"{min(error.param.opts, key=len) if _is_option(error.param) else error.param.metavar} {message}"
    return message


def _is_option(parameter: Parameter) -> bool:
    return parameter.param_type_name == "option"


def _is_in_usage(parameter: Parameter) -> bool:
    return parameter.required or not _is_option(parameter)


def _typed(parameter: Parameter) -> str:
    """Such as "BOOK" or "-o DIR"."""
    return f"{min(parameter.opts, key=len)} {parameter.metavar}" if _is_option(parameter) else str(parameter.metavar)


def _help(parameter: Parameter) -> str:
    return getattr(parameter, "help", None) or ""


def _record(parameter: Parameter, ctx: Context) -> tuple[str, str]:
    """One row of a help page."""
    name, _ = parameter.get_help_record(ctx) or ("", "")
    required = " Required." * (parameter.required and _is_option(parameter))
    return name, _help(parameter) + required + (f" Default: {parameter.default}." if parameter.default else "")
