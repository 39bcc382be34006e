"""Checking a workbook: its stored results against a recomputation and, in an SAE workbook, its formulas."""

from dataclasses import dataclass, replace
from pathlib import Path

from saebook._book.reading import Tables, identify, stored_subject
from saebook._book.sae_checks import REPAIRABLE, is_sae_workbook, sae_findings
from saebook._book.slips import slips
from saebook._display import Block, Summarized
from saebook._files import StrPath
from saebook._wording import counted
from saebook._xlsx.calc.engines import DEFAULT_ENGINE
from saebook._xlsx.calc.patterns import Kind
from saebook._xlsx.cells import Cell, Results, Workbook
from saebook._xlsx.edit import Editor
from saebook._xlsx.findings import OVERRIDE, Finding, summarize

_HARMLESS = {Kind.VOLATILE.value, OVERRIDE}
_FAULTS_IN_A_REPR = 3
_REPAIR = "In a workbook that saebook made, saebook calibrate --repair restores its formulas and keeps your inputs."


@dataclass(frozen=True, repr=False)
class Check(Summarized):
    """What `check` found in one workbook."""

    path: Path
    is_sae: bool  # whether it has an SAE workbook's tabs, and so got the SAE checks
    formulas: int
    faults: tuple[Finding, ...]
    notes: tuple[Finding, ...]  # overrides and volatile formulas, which are no fault
    warnings: tuple[Finding, ...] = ()  # probable slips, such as a step; they may be meant, so they are no fault

    @property
    def ok(self) -> bool:
        """Whether there is no fault."""
        return not self.faults

    def _verdict(self) -> str:
        done = f"{counted(self.formulas, 'formula')} recomputed{', SAE checks run' * self.is_sae}"
        return f"{self.path}: {'OK' if self.ok else counted(len(self.faults), 'fault')}. {done}."

    def _headline(self) -> list[Block]:
        faults = summarize(self.faults)
        more = ["  ... and more, in .faults"] * (len(faults) > _FAULTS_IN_A_REPR)
        slips = [f"  {counted(len(self.warnings), 'probable slip')}, in .warnings"] * bool(self.warnings)
        return [self._verdict(), *(f"  {line}" for line in faults[:_FAULTS_IN_A_REPR]), *more, *slips]

    def _summary(self) -> list[Block]:
        lines = [*summarize(self.faults), *(f"note: {line}" for line in summarize(self.notes))]
        lines += [_REPAIR] * (self.is_sae and any(fault.kind in REPAIRABLE for fault in self.faults))
        return [self._verdict(), *(f"  {line}" for line in lines)]


def check(book: StrPath, *, engine: str = DEFAULT_ENGINE, time_limit_s: float | None = None) -> Check:
    """Recompute any xlsx or xlsm workbook and compare with its stored results; run the SAE checks where they apply.

    Of a chain of results that differ, only the first is listed: the others are checked given its stored value.
    """
    editor = Editor(book, engine=engine, time_limit_s=time_limit_s)
    workbook, audit = editor.workbook, editor.audit
    is_sae = is_sae_workbook(workbook)
    findings = [*audit.findings(audit.doubts), *_unstored(workbook)]
    warnings = []
    if is_sae:
        completed = _completed(workbook, audit.last.sound_results())
        unknown = {finding.cell for finding in _unstored(completed)}  # there is nothing to judge in those
        findings += (
            each for each in sae_findings(completed, editor.path) if each.cell not in unknown or each.kind == OVERRIDE
        )
        if subject := stored_subject(identify(completed, editor.path)):
            warnings = slips(Tables(completed), subject)
    return Check(
        editor.path,
        is_sae,
        formulas=sum(len(sheet.formulas) for sheet in workbook.sheets.values()),
        faults=tuple(finding for finding in findings if finding.kind not in _HARMLESS),
        notes=tuple(finding for finding in findings if finding.kind in _HARMLESS),
        warnings=tuple(warnings),
    )


def _unstored(workbook: Workbook) -> list[Finding]:
    message = "has no stored result, so other programs see a blank until it is recalculated"
    return [
        Finding(str(Cell(sheet.name, position)), "no stored result", message)
        for sheet in workbook.sheets.values()
        for position in sheet.formulas
        if position not in sheet.values
    ]


def _completed(workbook: Workbook, results: Results) -> Workbook:
    """The workbook with computed results in the cells that have no stored one."""
    sheets = {name: replace(sheet, values=results[name] | sheet.values) for name, sheet in workbook.sheets.items()}
    return replace(workbook, sheets=sheets)
