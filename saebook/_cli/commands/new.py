from pathlib import Path
from typing import Annotated

import typer

from saebook._cli.options import Force
from saebook._cli.printing import pasteable, show, suggest, unused_name
from saebook._display import TextTable
from saebook._errors import SaebookError


def command(
    kind: Annotated[
        str | None, typer.Argument(metavar="KIND", help="utility, forecast or system. Leave it out to list them.")
    ] = None,
    folder: Annotated[Path | None, typer.Argument(metavar="DIR", help="The folder to copy the example to.")] = None,
    force: Force = False,
) -> None:
    """Copy a ready-to-run example into a folder, to try and then edit.

    \b
    Example:
      saebook new utility my-utility
    """
    from saebook._jobs.new import EXAMPLES, find_example, new

    if kind is None:
        rows = [[name, example.description] for name, example in EXAMPLES.items()]
        show([TextTable(["Kind", "Example"], rows, left=(0, 1)), "Copy one: saebook new forecast my-forecast"])
        return
    kind = find_example(kind)
    if folder is None:
        raise SaebookError(f"name a folder to copy the example to, as in: saebook new {kind} my-{kind}")
    print(*new(kind, folder, force=force), sep="\n")
    _suggest_running(kind, folder)


def _suggest_running(kind: str, folder: Path) -> None:
    from saebook._book.making import file_name
    from saebook._jobs.new import EXAMPLES
    from saebook._layout.subject import find_subject
    from saebook._release.catalog import find_folder
    from saebook._release.folder import read_manifest
    from saebook._report.releases import standing
    from saebook._tables import read_toml

    example = EXAMPLES[kind]
    settings = folder / example.settings
    release = read_manifest(find_folder(read_toml(settings).get("aeo"), None))
    if kind == "utility":
        book = Path("workbooks", file_name(find_subject("commercial", "electric"), release, "New England"))
        calibrate = f"calibrate {book} --utility {pasteable(settings)} -o {unused_name('Example')}"
        commands = ["build --division VT", calibrate]
    else:
        commands = [f"forecast {pasteable(settings)} -o {pasteable(folder / 'out')}"]
    rests_on = f"It uses {release.title}, {example.sectors} electric, for New England."
    suggest([f"{example.description}.", rests_on, standing(release, "commercial"), "Next, run it:"], *commands)
