"""An engine that stays loaded, so that the next variant of a workbook costs only what differs."""

from dataclasses import replace

from saebook._xlsx.calc.engines import Engine
from saebook._xlsx.calc.program import Translation
from saebook._xlsx.cells import Position, Results, Sheet, Value, Workbook


class Session:
    """It follows any change of constants, and constants typed over formulas or removed from them again."""

    def __init__(self, workbook: Workbook, translation: Translation, engine: Engine) -> None:
        self.translation = translation
        self._engine = engine
        self._frame = _frame(workbook)
        self._formulas = {name: dict(sheet.formulas) for name, sheet in workbook.sheets.items()}
        self._translated = {alias: sheet.formulas for alias, sheet in translation.program.sheets.items()}

    def can_follow(self, workbook: Workbook) -> bool:
        if _frame(workbook) != self._frame:
            return False
        for name, sheet in workbook.sheets.items():
            known = self._formulas[name]
            if sheet.formulas == known:
                continue
            if not sheet.formulas.items() <= known.items():
                return False
            # Other formulas are translated differently for a subtotal in their range.
            if any("SUBTOTAL(" in known[at].upper() for at in known.keys() - sheet.formulas.keys()):
                return False
        return True

    def follow(self, workbook: Workbook, given: Results) -> None:
        """Make the engine hold this workbook, of which `given` are the constants."""
        program = self.translation.program
        for name, values in given.items():
            if loaded := program.sheets.get(program.aliases[name]):
                kept = workbook.sheets[name].formulas
                formulas = {at: text for at, text in self._translated[loaded.name].items() if at in kept}
                self._update(loaded, values, formulas)

    def results(self) -> Results:
        return self._engine.results()

    def _update(self, loaded: Sheet, values: dict[Position, Value], formulas: dict[Position, str]) -> None:
        old = loaded.values
        cleared = (old.keys() - values.keys()) | (loaded.formulas.keys() - formulas.keys())
        changed = {at: new for at, new in values.items() if (was := old.get(at)) != new or type(was) is not type(new)}
        self._engine.set_values(loaded.name, dict.fromkeys(cleared) | changed)
        self._engine.set_formulas(loaded.name, {at: formulas[at] for at in formulas.keys() - loaded.formulas.keys()})
        loaded.values, loaded.formulas = values, formulas


def _frame(workbook: Workbook) -> Workbook:
    """A copy of all that a translation depends on, apart from the formulas."""
    sheets = {
        name: replace(sheet, values={}, formulas={}, arrays=dict(sheet.arrays), names=dict(sheet.names))
        for name, sheet in workbook.sheets.items()
    }
    return replace(workbook, sheets=sheets, names=dict(workbook.names))
