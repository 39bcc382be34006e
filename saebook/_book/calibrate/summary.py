"""What `calibrate` did, in words and tables, for the terminal and for Python."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from saebook._display import Block, TextTable, figure, percent_change
from saebook._release.release import ESTIMATED
from saebook._wording import capitalized

if TYPE_CHECKING:
    from saebook._book.calibrate.calibrator import Calibration

_MAIN_USES = ("Heat", "Cool", "Other", "Total")


def headline(result: "Calibration") -> str:
    """A sentence on how far total intensity moved."""
    before, after = result.intensities.get("Total", (None, None))
    unit = f" {result._unit}".rstrip()
    if before is None or after is None:
        said = "calibrated"
    elif f"{before:.3f}" == f"{after:.3f}":
        said = f"total intensity in {result.intensity_year} stays at {after:,.3f}{unit}"
    else:
        moved = f"from {before:,.3f} to {after:,.3f}{unit} ({percent_change(before, after)})"
        said = f"total intensity in {result.intensity_year} goes {moved}"
    return f"{' '.join(result.name.split())}: {said}." if result.name else f"{capitalized(said)}."


def summary(result: "Calibration", *, everything: bool = False) -> Iterator[Block]:
    """The outcome, what was typed, and the tables of weights and intensities.

    If the mix is new, only the main end uses are shown, unless `everything` is asked for.
    """
    yield headline(result)
    yield from result.data_centers.sentences() if result.data_centers else ()
    yield from [ESTIMATED] * result._is_estimated
    yield from ("", *result.changes)
    shares = [[kind, *(figure(share, ".1%") for share in change)] for kind, change in result.weights.items()]
    is_new_mix = any(before != after for _, before, after in shares)
    if shares and (is_new_mix or everything):
        yield TextTable([f"Share of {result.basis}", "Before", "After"], shares)
    main = [use for use in _MAIN_USES if use in result.intensities] if is_new_mix and not everything else []
    rows = [
        [use, *(figure(value, ",.3f") for value in change), percent_change(*change)]
        for use, change in result.intensities.items()
        if use in main or not main
    ]
    if rows:
        yield TextTable([f"Intensity in {result.intensity_year}", "Before", "After", "Change"], rows)


def overview(results: Sequence["Calibration"]) -> Iterator[Block]:
    """A table with a row for each utility, and its notes."""
    names = [" ".join((result.name or result.output.name).split()) for result in results]
    rows = [
        [
            name,
            figure(result.base_year.after, ".0f"),
            figure(result.sales.after, ",.0f"),
            *(figure(value, ",.3f") for value in result.intensities.get("Total", (None, None))),
        ]
        for name, result in zip(names, results, strict=True)
    ]
    header, groups = ["Utility", "Base year", "Sales", "Before", "After"], ["", "", "", *["Total intensity"] * 2]
    centers = [result.data_centers for result in results]
    if any(centers):
        header += ["Base year", "2050", "With", "Without"]
        groups += [*["Data centers"] * 2, *["Change to 2050"] * 2]
        for row, each in zip(rows, centers, strict=True):
            shares = [f"{share:.1%}" for share in (each.share, each.share_2050)] if each else ["-"] * 2
            row += [*shares, *([f"{each.growth:+z.1%}", f"{each.growth_without:+z.1%}"] if each else ["-"] * 2)]
            row[0] += " *" if each and not each.servers_are_apart else ""
    yield TextTable(header, rows, groups=groups)
    if any(centers):
        yield (
            "Data centers: the share of the total index that is stand-alone ones. "
            "Change to 2050: that of the total index from the base year, with and without them."
        )
    yield from [ESTIMATED] * any(result._is_estimated for result in results)
    if any(each and not each.servers_are_apart for each in centers):
        yield "* This release cannot tell data centers' servers apart: they are in Office, and stay there."
