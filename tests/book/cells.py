"""Reading a workbook's stored results with calamine, which shares no code with what wrote them."""

import math

from python_calamine import CalamineWorkbook

RESULT_TABS = ("Efficiency", "Shares", "Intensity", "AnnualIndices", "PV")


def rows(path, tab):
    return CalamineWorkbook.from_path(path).get_sheet_by_name(tab).to_python()


def by_year(path, tab):
    """{header: {year: value}}"""
    header, *body = rows(path, tab)
    return {name: {int(row[0]): row[column] for row in body} for column, name in enumerate(header)}


def text(path, tab):
    return "\n".join(" | ".join(str(cell) for cell in row if cell != "") for row in rows(path, tab))


def assert_same(first, second, tabs=RESULT_TABS):
    for tab in tabs:
        ours, theirs = ([cell for row in rows(path, tab) for cell in row] for path in (first, second))
        assert [pair for pair in zip(ours, theirs, strict=True) if not _close(*pair)] == [], tab


def _close(a, b):
    return a == b or (type(a) is type(b) is float and math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-9))


def eia_data(path):
    """EIAData's columns, by their names without units."""
    return {header.partition(" (")[0]: values for header, values in by_year(path, "EIAData").items()}
