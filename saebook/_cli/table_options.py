"""The options that choose within a table, turned into the functions' arguments."""

import re

from saebook._errors import SaebookError


def columns(options: list[str] | None, main: str) -> dict[str, list[str]] | None:
    """Each --column is ROLE=HEADING, or a heading alone for the role `main`."""
    chosen: dict[str, list[str]] = {}
    for text in options or ():
        named = re.fullmatch(r"\s*([A-Za-z]\w*)\s*=(.+)", text)
        chosen.setdefault(named[1].lower() if named else main, []).append(named[2].strip() if named else text)
    return chosen or None


def rows(options: list[str] | None) -> dict[str, list[str]] | None:
    """Each --where is HEADING=VALUE."""
    chosen: dict[str, list[str]] = {}
    for text in options or ():
        heading, equals, value = text.partition("=")
        if not (heading.strip() and equals):
            raise SaebookError(f'--where "{text}" needs a heading and a value. Write --where "Rate Class=GS-1".')
        chosen.setdefault(heading.strip(), []).append(value.strip())
    return chosen or None
