"""Editing an existing workbook so that no result is ever silently wrong.

The file is first recomputed as it is. A result that cannot be reproduced keeps its stored value as long as no edit
reaches it. Once one does, it is named, it and all that follows from it are left without a stored value, and the file
asks to be recalculated on opening.

    editor = Editor("book.xlsx")
    edited = editor.apply({Cell("Inputs", (5, 2)): 0.25, Cell("Inputs", (6, 2)): Formula("=B5*2")})
    write_outputs({target: edited.data}, force=force, inputs=[editor.path], edited=True)
    edited.warn(target)  # exit with 1 if edited.unconfirmed
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from saebook._errors import SaebookError, warn
from saebook._files import StrPath
from saebook._output.seal import is_as_built
from saebook._wording import counted
from saebook._xlsx.audit import Audit, frozen
from saebook._xlsx.calc.engines import DEFAULT_ENGINE, EngineError
from saebook._xlsx.calc.patterns import CLOCKS, Doubt, Kind
from saebook._xlsx.cells import Cell, ErrorValue, Results, Sheet, Workbook, positions
from saebook._xlsx.compute import Calculator, Computation, not_computed
from saebook._xlsx.entry import EditError, Edits, Formula, typed_in
from saebook._xlsx.findings import ERROR_VALUE, Finding, summarize
from saebook._xlsx.package import Package, open_package
from saebook._xlsx.patch import patch
from saebook._xlsx.patch_sheet import SheetChanges
from saebook._xlsx.read import read_package

__all__ = ["Edited", "Editor", "Edits", "Formula"]


@dataclass(frozen=True)
class Edited:
    """The result of `Editor.apply`: the new file, and what became of its results."""

    data: bytes  # the new file
    workbook: Workbook  # its cells, as reading it back would give them
    changed: int  # how many stored results are new
    emptied: int  # how many are left out, as they follow from an unconfirmed one
    unconfirmed: tuple[Finding, ...]  # reached by an edit, or without a stored result, and not to be trusted
    kept: tuple[Finding, ...]  # not reproduced, but out of the edits' reach: the stored result stands
    errors: tuple[Finding, ...]  # results that have become error values

    def warn(self, target: StrPath) -> None:
        """Warn of new error values, of results that were kept though not reproduced, and of unconfirmed ones."""
        rest = f", and fill the {counted(self.emptied, 'cell')} left empty" if self.emptied else ""
        for findings, heading in (
            (self.errors, "some results are now error values"),
            (self.kept, "no edit reaches these cells, so they keep their stored results"),
            (self.unconfirmed, f"these results are not confirmed. Excel will recalculate on opening{rest}"),
        ):
            stale = ["If the stored results are stale, run saebook recalc --trust-engine on the original first."]
            hint = stale if any(finding.kind == Kind.DIFFERS.value for finding in findings) else []
            if findings:
                warn("\n  ".join([f"{target}: {heading}:", *summarize(findings), *hint]))


class Editor:
    """One file, read and audited once, to which any number of separate sets of edits can be applied.

    With `trust_engine`, stored results that differ from the computed ones count as stale and are replaced. With `data`,
    those bytes are the file, and `path` only names it. With `trust_seal`, a file that is as saebook built it is spared
    the audit: all its formulas are saebook's, and every result is still computed after an edit.
    """

    def __init__(
        self,
        path: StrPath,
        *,
        engine: str = DEFAULT_ENGINE,
        time_limit_s: float | None = None,
        trust_engine: bool = False,
        trust_seal: bool = False,
        data: bytes | None = None,
    ) -> None:
        self.path = Path(path)
        self._calculator = Calculator(engine, time_limit_s)
        self._trust_engine = trust_engine
        self.package = open_package(path) if data is None else Package(self.path, data)
        self.workbook = read_package(self.package)  # not to be changed
        self.is_as_built = trust_seal and is_as_built(self.package.data)
        for sheet in self.workbook.sheets.values() if trust_engine else ():
            sheet.withheld.clear()

    @cached_property
    def audit(self) -> Audit:
        with self._naming_the_file():
            return Audit(self.workbook, self._calculator, compare=not self._trust_engine, waived=self.is_as_built)

    def apply(
        self, edits: Edits, *, names: Mapping[str, str] | None = None, looks: Mapping[Cell, Cell] | None = None
    ) -> Edited:
        """The file with values and formulas typed into any cells, old or new, and every result recomputed.

        `names` defines or redefines workbook-wide names. `looks` gives cells the format of others on their tab.
        """
        names = {name: target for name, target in (names or {}).items() if self.workbook.names.get(name) != target}
        with self._naming_the_file():
            after, typed = typed_in(replace(self.workbook, names=self.workbook.names | names), edits, looks)
            outcome = _Outcome(self.audit, after, typed | _users_of(after, set(names)), typed, self._calculator)
        changes = {name: SheetChanges() for name in after.sheets}
        for name, position in typed:
            changes[name].typed.add(position)
        for cell, model in (looks or {}).items():
            changes[cell.sheet].looks[cell.position] = model.position
        errors = _store(outcome, changes, None if self._trust_engine or self.is_as_built else self.audit.last.results)
        data = patch(self.package, after, changes, names=names, recalculate_on_opening=bool(outcome.unconfirmed))
        return Edited(
            data,
            after,
            changed=sum(at in after.sheets[name].values for name in changes for at in changes[name].results),
            emptied=len(outcome.emptied),
            unconfirmed=self.audit.findings(outcome.unconfirmed),
            kept=self.audit.findings(outcome.kept),
            errors=tuple(errors),
        )

    def check_suffix(self, target: Path) -> None:
        """Refuse a target whose suffix does not suit the file's content, since Excel would not open it."""
        suffix = self.package.suffix()
        if target.suffix.lower() != suffix:
            raise SaebookError(f"{target}: a copy of {self.path.name} must end in {suffix}, or Excel will not open it.")

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except (EditError, EngineError) as error:
            raise SaebookError(f"{self.path}: {error}") from error


class _Outcome:
    """The edited workbook recomputed, and the verdict on each doubtful cell."""

    def __init__(
        self, audit: Audit, after: Workbook, sources: set[Cell], typed: set[Cell], calculator: Calculator
    ) -> None:
        self.workbook = after
        doubts = {cell: doubt for cell, doubt in audit.doubts.items() if cell not in typed}
        standing = (audit.held | audit.noisy) - typed  # they keep their stored results unless an edit reaches them
        faulty = {cell for cell in audit.held - typed if doubts[cell].kind is not Kind.VOLATILE}
        disputed = faulty & audit.disputed  # the others may now be computable
        starts = sources | audit.stale
        while True:
            # Typed cells are all sources, so what the unedited file reads leads to every cell that they reach.
            reached = starts | audit.graph.downstream(starts) if (doubts or standing) and starts else set()
            held = disputed | (standing - reached)
            computation = calculator.run(frozen(after, held)) if starts else audit.last
            further = _clocks_left_behind(computation, held - faulty) | _respilled(audit.workbook, computation)
            if further <= starts:
                break
            starts = starts | further
        self.computation = computation
        fresh = {cell: doubt for cell, doubt in computation.doubts.items() if cell not in held}
        unsound = {cell: fresh[cell] for cell in not_computed(fresh)} | {
            cell: doubts[cell] for cell in disputed & reached
        }
        linked = {cell: doubt for cell, doubt in fresh.items() if doubt.kind is Kind.LINKED}
        self.unconfirmed: dict[Cell, Doubt] = unsound | {
            cell: doubt for cell, doubt in linked.items() if cell in reached or cell in typed
        }
        self.kept = {cell: doubts[cell] for cell in faulty - reached}
        self.emptied = computation.withheld(set(unsound))
        for name, position in unsound.keys() - computation.run.gaps.keys():  # a later run would see no reason to doubt
            after.sheets[name].withheld.add(position)


def _clocks_left_behind(computation: Computation, held: set[Cell]) -> set[Cell]:
    """The held formulas that use NOW or TODAY, if another has read the clock anew, since a file has one date."""
    parsed = computation.run.parsed

    def reads_clock(cell: Cell) -> bool:
        return parsed[cell.sheet][cell.position].pattern.uses(CLOCKS)

    return set(filter(reads_clock, held)) if held and any(map(reads_clock, computation.doubts)) else set()


def _respilled(before: Workbook, computation: Computation) -> set[Cell]:
    """The cells that a dynamic array has come to fill or has left."""
    return {
        Cell(name, position)
        for name, sheet in computation.run.workbook.sheets.items()
        for anchor, area in sheet.arrays.items()
        if (old := before.sheets[name].arrays[anchor]) != area
        for position in set(positions(area)) ^ set(positions(old))
    }


def _users_of(workbook: Workbook, names: set[str]) -> set[Cell]:
    """The formulas that may use any of these defined names, directly or through other names."""
    words = {name.casefold() for name in names}
    if not words:
        return set()
    scopes = [workbook.names, *(sheet.names for sheet in workbook.sheets.values())]
    definitions = [(name.casefold(), text.casefold()) for scope in scopes for name, text in scope.items()]
    while more := {name for name, text in definitions if name not in words and any(word in text for word in words)}:
        words |= more
    return {
        Cell(sheet.name, position)
        for sheet in workbook.sheets.values()
        for position, formula in sheet.formulas.items()
        if any(word in formula.casefold() for word in words)
    }


def _resize_arrays(sheet: Sheet, computed: Sheet, changes: SheetChanges) -> None:
    """Give each dynamic array the area that it has come to fill, and clear its old results."""
    for anchor, area in computed.arrays.items():
        if sheet.arrays[anchor] != area:
            for position in positions(sheet.arrays[anchor]):
                sheet.values.pop(position, None)
                changes.results.add(position)
            sheet.arrays[anchor] = area
            changes.resized.add(anchor)


def _store(outcome: _Outcome, changes: dict[str, SheetChanges], before: Results | None) -> list[Finding]:
    """Put the new results into the edited workbook and note where. Returns the ones that have become errors.

    A result that is what it was `before` the edits keeps the file's own digits, so its part may stay untouched.
    """
    errors = []
    for name, results in outcome.computation.results.items():
        sheet = outcome.workbook.sheets[name]
        values = sheet.values
        old = values if before is None else before[name]
        _resize_arrays(sheet, outcome.computation.run.workbook.sheets[name], changes[name])
        for position, value in results.items():
            was = old.get(position)
            if was != value or type(was) is not type(value) or position not in values:
                cell = Cell(name, position) if type(value) is ErrorValue and values.get(position) != value else None
                if cell and cell not in outcome.emptied:
                    errors.append(Finding(str(cell), ERROR_VALUE, f"is {value}"))
                values[position] = value
                changes[name].results.add(position)
    for name, position in outcome.emptied:
        outcome.workbook.sheets[name].values.pop(position, None)
        changes[name].results.add(position)
    return errors
