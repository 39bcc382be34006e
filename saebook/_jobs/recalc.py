"""Recomputing any workbook, after typing into it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from saebook._display import Block, Summarized
from saebook._errors import warn
from saebook._files import StrPath
from saebook._layout import names
from saebook._output.writing import check_targets, write_outputs
from saebook._wording import counted
from saebook._xlsx.calc.engines import DEFAULT_ENGINE
from saebook._xlsx.calc.names import Scope
from saebook._xlsx.calc.patterns import Kind
from saebook._xlsx.cells import Workbook
from saebook._xlsx.edit import Editor
from saebook._xlsx.findings import Finding
from saebook._xlsx.typed_text import Entry, cells_to_type


@dataclass(frozen=True, repr=False)
class Recalculation(Summarized):
    """What `recalc` did."""

    output: Path
    formulas: int
    changed: int  # stored results that are new
    unconfirmed: tuple[Finding, ...]  # cells whose new result cannot be trusted; Excel recalculates on opening
    kept: tuple[Finding, ...]  # cells that saebook cannot reproduce and no edit reaches: their stored results stand
    ok: bool  # whether there is nothing to look into

    def _headline(self) -> list[Block]:
        counts = [counted(self.formulas, "formula"), counted(self.changed, "new result")]
        counts += [f"{len(self.unconfirmed):,} not confirmed"] * bool(self.unconfirmed)
        counts += [f"{len(self.kept):,} kept as stored"] * bool(self.kept)
        return [f"Wrote {self.output}: {', '.join(counts)}."]


def recalc(
    book: StrPath,
    edits: Mapping[str, Entry] | None = None,
    *,
    output: StrPath,
    engine: str = DEFAULT_ENGINE,
    time_limit_s: float | None = None,
    trust_engine: bool = False,
    force: bool = False,
) -> Recalculation:
    """Type `edits` into a copy of any xlsx or xlsm workbook, recompute every tab and write it to `output`.

    A key of `edits` is a cell ("Sheet!A1"), a range or a defined name. Text is read as if typed in Excel: "5%" is a
    number, "=A1*2" a formula and "'007" text. None clears. With `trust_engine`, stored results that differ from the
    computed ones count as stale and are replaced.
    """
    source, target = Path(book), Path(output)
    editor = Editor(source, engine=engine, time_limit_s=time_limit_s, trust_engine=trust_engine)
    editor.check_suffix(target)
    check_targets([target], force=force, inputs=[source])
    typed = cells_to_type(editor.workbook, edits or {}, source)
    edited = editor.apply(typed)
    write_outputs({target: edited.data}, force=force, inputs=[source], edited=True)
    edited.warn(target)
    _warn_of_failed_checks(edited.workbook, target)
    # With nothing to type, recomputing was the whole job, and a stored result that stands against it is a finding.
    disputed = not typed and any(finding.kind == Kind.DIFFERS.value for finding in edited.kept)
    formulas = sum(len(sheet.formulas) for sheet in edited.workbook.sheets.values())
    ok = not (edited.unconfirmed or disputed)
    return Recalculation(target, formulas, edited.changed, edited.unconfirmed, edited.kept, ok)


def _warn_of_failed_checks(workbook: Workbook, target: Path) -> None:
    verdict = Scope(workbook).area(names.ALL_CHECKS, "")
    if verdict and workbook.sheets[verdict.sheet or ""].values.get(verdict.area[0]) == names.FAILED:
        warn(f"{target}: a check on the About tab fails. Run saebook check to see which.")
