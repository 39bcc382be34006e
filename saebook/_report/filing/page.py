"""What `calibrate` or `update` made, as one HTML page for a filing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from saebook._book.calibrate.calibrator import Calibration
from saebook._book.editing import OpenBook
from saebook._book.inputs import base_year
from saebook._book.reading import Tables, named_number, named_value
from saebook._book.update.history import history_sentence
from saebook._book.update.updater import Update
from saebook._diff.sae.wording import with_minus_signs
from saebook._layout import names
from saebook._report.charts import Chart
from saebook._report.filing import figures, listings
from saebook._report.page import render_page
from saebook._report.tables import Table, number
from saebook._vocabulary import YEARS


@dataclass
class Section:
    """One workbook's panel of the page. Another maker's has only what the command itself reported."""

    name: str
    about: str
    files: list[str]
    warnings: list[str]
    is_damaged: bool
    headlines: list[tuple[str, str, str]] = field(default_factory=list)
    inputs: list[Table] = field(default_factory=list)
    update: list[str] = field(default_factory=list)
    update_charts: list[Chart] = field(default_factory=list)
    update_tables: list[Table] = field(default_factory=list)
    division_charts: list[Chart] = field(default_factory=list)
    division_tables: list[Table] = field(default_factory=list)
    end_use_chart: Chart | None = None
    end_uses: Table | None = None
    data_centers: list[str] = field(default_factory=list)
    data_center_charts: list[Chart] = field(default_factory=list)
    overrides: Table | None = None
    sources: Table | None = None
    log: Table | None = None


def filing_page(made: Sequence[tuple[Calibration | Update, Sequence[Path]]]) -> bytes:
    """The page for some results, each with the files that went into it. Their workbooks must be written already."""
    sections = [_section(result, files) for result, files in made]
    verb = "updated" if isinstance(made[0][0], Update) else "calibrated"
    return render_page("filing.html", sections=sections, verb=verb)


def _section(result: Calibration | Update, files: Sequence[Path]) -> Section:
    book = OpenBook(result.output)
    identity, tables = book.identity, book.tables
    utility = named_value(book.workbook, names.UTILITY_NAME)
    section = Section(
        name=result.output.name if utility in (None, names.WHOLE_DIVISION) else str(utility),
        about=", ".join(filter(None, (identity.division, f"{identity.sector} {identity.fuel}", identity.release)))
        if identity.ours
        else "A workbook that saebook did not make",
        files=[result.output.name, *(path.name for path in files)],
        warnings=[_without_folders(warning, [result.output, *files]) for warning in result.warnings],
        is_damaged=bool(result.faults),
    )
    if isinstance(result, Update):
        section.update = [f"It was moved from {result.old_release or 'an unknown release'} to {result.new_release}."]
        section.update += (
            [with_minus_signs(history_sentence(result.indices, result.history_end))] if result.history_end else []
        )
        section.update_charts = figures.update_charts(result, book.subject.sales_unit if identity.ours else "")
        section.update_tables = [listings.kept_and_replaced(result)]
    elif not identity.ours:
        section.inputs = listings.foreign_changes(result)
    if identity.ours and (year := base_year(book.workbook)):
        _describe_ours(section, result, book, tables, year)
    return section


def _describe_ours(section: Section, result: Calibration | Update, book: OpenBook, tables: Tables, year: int) -> None:
    """Fill in the parts of a section that need saebook's own layout."""
    subject = book.subject
    section.headlines = list(_headlines(result, tables, year, subject.sales_unit))
    section.inputs = [listings.inputs(tables, subject)]
    section.division_charts = figures.division_charts(tables, subject, year)
    section.division_tables = [listings.mix(tables, subject), figures.against_division(tables, subject, year)]
    section.end_use_chart, section.end_uses = (
        figures.end_use_chart(tables, subject),
        figures.end_use_table(tables, subject, year),
    )
    if result.data_centers:
        section.data_centers = list(map(with_minus_signs, result.data_centers.sentences()))
        section.data_center_charts = figures.data_center_charts(tables, subject, year)
    section.overrides = listings.overrides(tables, subject, result.overrides if isinstance(result, Update) else None)
    section.sources, section.log = listings.sources(book.workbook), listings.log(book.workbook)


def _headlines(result: Calibration | Update, tables: Tables, year: int, unit: str) -> Iterator[tuple[str, str, str]]:
    total, last = tables.series("AnnualIndices", "Total"), YEARS[-1]
    yield f"Sales in {year}", number(named_number(tables.workbook, names.BASE_SALES)), unit
    if total.get(year) and last in total:
        rate = number(figures.yearly_growth(total, year), "+.2%")
        yield f"Total index, {year} to {last}", number(total[last] / total[year] - 1, "+.1%"), f"{rate} a year"
    if (found := result.data_centers) and found.share_2050:
        yield "Without data centers", number(found.growth_without, "+.1%"), f"{year} to {last}"
        yield f"Data centers in {last}", number(found.share_2050, ".1%"), f"of the index; {found.share:.1%} in {year}"


def _without_folders(text: str, paths: Sequence[Path]) -> str:
    """The text with each path cut to its file's name, since the page is passed on to other people."""
    for path in sorted(paths, key=lambda path: -len(str(path))):
        text = text.replace(str(path), path.name)
    return text
