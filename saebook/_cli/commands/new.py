from pathlib import Path
from typing import Annotated

import typer

from saebook._cli.options import Force


def command(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="utility, forecast or system.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write it to.")],
    force: Force = False,
) -> None:
    """Copy a ready-to-run example. Its TOML file says how to run it.

    \b
    Example:
      saebook new utility my-utility
    """
    from saebook._jobs.new import new

    for path in new(kind, folder, force=force):
        print(path)
