"""A workpaper's About tab: sections of labelled text."""

from collections.abc import Mapping, Sequence

from saebook._tables.toml import FORMAT_VERSION
from saebook._version import __version__
from saebook._xlsx.draft import PLAIN, SECTION, TITLE, SheetDraft, Style

MADE_BY = ("Made by", f"saebook {__version__}; format_version = {FORMAT_VERSION}")

_LABEL_WIDTH, _TEXT_WIDTH = 26, 120


def about_sheet(
    title: str, sections: Mapping[str, Sequence[tuple[str, str]]], samples: Mapping[tuple[str, str], Style]
) -> SheetDraft:
    """The About tab, without empty sections. `samples` styles the labels of a colour key, by heading and label."""
    sheet = SheetDraft("About", gridlines=False, landscape=True, widths={1: _LABEL_WIDTH, 2: _TEXT_WIDTH})
    sheet.put((1, 1), title, TITLE)
    top = 3
    for heading, lines in sections.items():
        if not lines:
            continue
        sheet.put((top, 1), heading, SECTION)
        for row, (label, text) in enumerate(lines, top + 1):
            sheet.put_wrapped(
                (row, 1), label, _LABEL_WIDTH, samples.get((heading, label), PLAIN)._replace(valign="top")
            )
            sheet.put_wrapped((row, 2), text, _TEXT_WIDTH, Style(valign="top"))
        top += len(lines) + 2
    return sheet
