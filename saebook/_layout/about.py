"""About: which release this is, the live checks, where each series came from, and how to read the workbook."""

import math
from collections.abc import Sequence

from saebook._layout import names
from saebook._layout.checks import Check, checks, more_checks
from saebook._layout.columns import Grid
from saebook._layout.form import TOTAL_LABEL, Form, Formula
from saebook._layout.notes import tab_notes
from saebook._layout.subject import Subject
from saebook._release.backcast import RULE
from saebook._release.release import Release, describe_spans
from saebook._xlsx.draft import CALCULATION, INPUT, NOTE, TITLE, SheetDraft, Style

_TEXT = Style(text_wrap=True, valign="top")
_LETTERS_PER_WIDTH = 1.08  # that fit in one unit of a column's width
_OFTEN_APART = ("Office", "DataCenter", "Cool", "Lighting")  # end uses that often have a source of their own
_RESULT = CALCULATION._replace(bold=True, valign="top")


def sheet(subject: Subject, release: Release, division: str, grid: Grid, defined: dict[str, str]) -> SheetDraft:
    draft = SheetDraft("About", gridlines=False, landscape=True, widths={1: 36, 2: 38, 3: 112})
    form = Form(draft, grid, defined)
    form.line((f"{division}: {subject.sector} {subject.fuel} SAE workbook", TITLE))
    form.line(
        ("Made by saebook from figures of the US Energy Information Administration (EIA). Not an EIA product.", NOTE)
    )
    _identity(form, subject, release, division)
    _checks(form, subject)
    _sources(form, subject, release, division)
    _guide(form, subject)
    form.section("Changes made with saebook", ["Command", "Settings from", "What changed"], align="left")
    form.name(names.CHANGES, ((form.row, 1), (form.row, 3)))
    return draft


def _identity(form: Form, subject: Subject, release: Release, division: str) -> None:
    """The block that names the division, sector, fuel, release and case."""
    form.line()
    detail = "EIA's own" if release.is_detailed(subject.sector) else "Estimated"
    priced = _is_priced(subject, release, division)
    for name, label, text, note in (
        (names.ABOUT_DIVISION, "Census division", division, ""),
        (names.ABOUT_SECTOR, "Sector", subject.sector, ""),
        (names.ABOUT_FUEL, "Fuel", subject.fuel, ""),
        (names.ABOUT_RELEASE, "Release", f"AEO{release.year}", "EIA's Annual Energy Outlook."),
        (names.ABOUT_CASE, "Case", release.case.name, ""),
        (
            names.ABOUT_DETAIL,
            f"Detail by division and {subject.type_label.lower()}",
            detail,
            "Estimated detail is an earlier pattern scaled to the national totals that EIA published.",
        ),
        (names.ABOUT_PRICES, "Real prices", f"{release.dollar_year} dollars" if priced else "None in this release", ""),
        (names.ABOUT_FORMAT, "Workbook format version", str(subject.version), ""),
    ):
        form.line((label, _TEXT), (text, _TEXT._replace(bold=True)), (note, NOTE) if note else None)
        form.name(name)


def _is_priced(subject: Subject, release: Release, division: str) -> bool:
    return (division, subject.sector, subject.fuel, "real") in release.tables.get("prices", {})


def _checks(form: Form, subject: Subject) -> None:
    """The block of live checks, and the cell that says whether they all pass."""
    form.section("Checks", ["Check", "Result", "If it fails"], align="left")
    first = form.row + 1
    _check_rows(form, checks(subject))
    failures = f'COUNTIF(B{first}:B{form.row},"{names.FAILED}")'
    if subject.takes_utility_inputs:
        more = form.row + 1
        _check_rows(form, more_checks(subject))
        form.name(names.MORE_CHECKS, ((more, 1), (form.row, 2)))
        failures += f'+COUNTIF({names.MORE_CHECKS},"{names.FAILED}")'
    form.name(names.CHECKS, ((first, 1), (form.row, 2)))
    overall = Formula(f'IF({failures}=0,"{names.PASSED}","{names.FAILED}")')
    form.line(("All checks", TOTAL_LABEL), (overall, _RESULT._replace(top=1)), (None, TOTAL_LABEL))
    form.name(names.ALL_CHECKS)
    form.flag_failures(((first, 2), (form.row, 2)))


def _check_rows(form: Form, listed: list[Check]) -> None:
    for check in listed:
        on_error = names.FAILED if check.otherwise == names.FAILED else names.PASSED  # another check reports errors
        result = Formula(f'IFERROR(IF({check.test},"{names.PASSED}","{check.otherwise}"),"{on_error}")')
        form.line((check.label, _TEXT), (result, _RESULT), (check.fix, _TEXT))


def source_series(subject: Subject) -> dict[str, str]:
    """The rows of the Sources block: each label with the key of its origins in a release."""
    sector, fuel = subject.sector, subject.fuel
    series = {subject.size_label: f"{sector}.size"}
    series |= {use: f"{sector}.{fuel}.{use}" for use in (*subject.end_uses, *subject.left_out)}
    series |= {"Degree days": "degree_days", "Efficiency": f"{sector}.efficiency", "Price": "prices"}
    if subject.is_residential:
        series |= {
            "Saturation": f"{sector}.saturation",
            "Shell efficiency": f"{sector}.shell",
            "Floor area": f"{sector}.floor_area",
        }
    if subject.has_pv:
        series |= {
            "PV generation": f"{sector}.pv_generation",
            "PV installs, size and other inputs": f"{sector}.pv_inputs",
        }
    if subject.supporting_uses:
        series["Data-center factors"] = "commercial.data_center_factors"
        series["Saturation"] = "commercial.fuel_share"
    return series


def _sources(form: Form, subject: Subject, release: Release, division: str) -> None:
    """The block with a row for each series: which years are EIA's or estimated, and from what."""
    form.section("Sources, and what is estimated", ["Series", "Origin", "Source"], align="left")
    first = form.row + 1
    first_use: dict[str, str] = {}
    series = {label: release.origins.get(key, []) for label, key in source_series(subject).items()}
    if not _is_priced(subject, release, division):
        series["Price"] = []
    # Sizes and end uses come first. How they go back is said once, below the others.
    early = {subject.size_label: series[subject.size_label], "End uses": series["WaterHeat"]}
    rules = {label: spans[0].source for label, spans in early.items() if spans and spans[0].kind == "backcast"}
    for label, origins in series.items():
        told = [span for span in origins if span.source not in (RULE, *rules.values())]
        source = " ".join(f"{span.first}-{span.last}: {span.source}" for span in told)
        repeated = bool(origins) and first_use.setdefault(source, label) != label
        text = f"As for {first_use[source]}." if repeated else source or "Not in this release."
        if label == subject.size_label and release.revision > 1:
            text += " " + names.REVISION_NOTE.format(release.revision)
        # Room for the longer text that another release may bring, since `update` leaves row heights alone.
        _text_row(form, (label, describe_spans(origins), text), 1 if repeated and label not in _OFTEN_APART else 3)
    form.name(names.SOURCES, ((first, 1), (form.row, 3)))
    own = [f"{label}: {rule}" for label, rule in rules.items() if rule != RULE]
    _text_row(form, (names.BACKCAST_LABEL, "", " ".join([*own, f"Other series: {RULE}"]) if own else RULE), 4)


def _text_row(form: Form, texts: Sequence[str], least_lines: int = 1) -> None:
    """A row of wrapped text, with its height set here, since LibreOffice does not fit it on opening."""
    form.line(*((text, _TEXT) for text in texts))
    lines = (
        math.ceil(len(text) / (width * _LETTERS_PER_WIDTH))
        for text, width in zip(texts, form.sheet.widths.values(), strict=True)
    )
    form.sheet.heights[form.row] = 15 * max(least_lines, *lines)


def _guide(form: Form, subject: Subject) -> None:
    """The blocks that describe each tab and the colour key."""
    form.section("Tabs and units", ["Tab", "Unit", "What it holds"], align="left")
    for cells in tab_notes(subject):
        _text_row(form, cells)
    form.section("Colour key")
    form.line(("Red: an input. You may type over it.", INPUT))
    form.line(("Blue: a calculation.", CALCULATION))
    form.line(("Black: a figure from the release, or a label.", _TEXT))
