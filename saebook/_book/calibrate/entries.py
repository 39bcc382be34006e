"""From a utility's settings to the cells to type."""

import math
import unicodedata
from collections.abc import Mapping
from pathlib import Path

from saebook._book.calibrate.building_types import TypeMap
from saebook._book.calibrate.end_uses import enter_end_uses
from saebook._book.calibrate.foreign import ForeignWeights, labelled_cell
from saebook._book.calibrate.mix import Mix, find_basis, typed_mix
from saebook._book.calibrate.mixes.headings import basis_of
from saebook._book.calibrate.mixes.reading import read_mix
from saebook._book.calibrate.overrides import enter_overrides
from saebook._book.calibrate.own_data_centers import enter_data_centers, place_data_centers
from saebook._book.calibrate.survey import enter_saturations
from saebook._book.calibrate.utility import Utility
from saebook._book.calibrate.weights import WeightCell, named_weight_cells, weight_entries
from saebook._book.data_centers import has_servers_apart
from saebook._book.editing import Entries, OpenBook
from saebook._book.inputs import base_year, follows_default, named_cell
from saebook._book.reading import find_year_table, named_number, named_value
from saebook._errors import SaebookError, warn
from saebook._layout import names
from saebook._tables.column import quoted
from saebook._vocabulary import YEARS
from saebook._xlsx.cells import Cell, Value

_LONGEST_NAME = 200
_LEAST_USE_KWH = 2000  # less is a month's use, or MWh


class UtilityEntries(Entries):
    """The cells to type for one utility's settings. Making it checks the settings, and fills in `cells` and `log`."""

    def __init__(self, book: OpenBook, utility: Utility) -> None:
        super().__init__(book)
        self.weights: list[WeightCell] = []
        self.basis: str | None = None
        self._utility, self._subject = utility, book.subject
        self._year = utility.base_year or base_year(book.workbook) or YEARS[0]
        self._enter_name()
        self._enter_base_year()
        self._enter_sales()
        self._enter_data_center_scale()
        self._enter_mix()
        if utility.data_centers is not None:
            enter_data_centers(self, utility.data_centers, self._year, self._place_of("data_centers"))
        if utility.end_uses is not None:
            enter_end_uses(self, utility.end_uses, self._place_of("end_uses"))
        if utility.saturations is not None:
            enter_saturations(self, utility.saturations, self._year, self._place_of("saturations"))
        self._enter_average_use()
        enter_overrides(self, utility, self._subject)
        if utility.sales is None:
            self._warn_of_sales()

    def setting(self, name: str) -> Cell | None:
        """The cell of one of BaseYrInput's settings."""
        return named_cell(self.book.workbook, name) or labelled_cell(self.book.workbook, name)

    def _set(self, name: str, label: str, value: Value, shown: str) -> None:
        cell = self.setting(name)
        if cell is None:
            raise SaebookError(
                f"{self.book.path}: this {self._subject.sector} {self._subject.fuel} workbook has no cell marked as "
                f"the {label.lower()}. Leave it out, or type into a cell with saebook recalc --set."
            )
        self.cells[cell] = value
        self.log.append(f"{label}: {shown}.")

    def _place_of(self, setting: str) -> str:
        return ", ".join(filter(None, (self._utility.place, setting)))

    def _refuse(self, problem: str) -> SaebookError:
        place = self._utility.place
        return SaebookError(f"{place}: {problem}" if place else problem)

    def _enter_name(self) -> None:
        if self._utility.name is None:
            return
        name = " ".join(self._utility.name.split())
        if not 0 < len(name) <= _LONGEST_NAME or any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
            raise self._refuse(f"the name {quoted(name)} must be 1 to {_LONGEST_NAME} ordinary characters. Change it.")
        if self.setting(names.UTILITY_NAME):
            self._set(names.UTILITY_NAME, "Utility", name, name)

    def _enter_base_year(self) -> None:
        year = self._utility.base_year
        if self._utility == Utility(self.book.path, ""):  # only a repair or a page was asked for
            return
        if year is None:
            # Pinned, so that the weights and sales keep their meaning under a release with another default.
            cell, present = self.setting(names.BASE_YEAR), named_value(self.book.workbook, names.BASE_YEAR)
            if (
                self.book.identity.ours
                and cell
                and isinstance(present, float)
                and follows_default(self.book.workbook, cell)
            ):
                self._set(names.BASE_YEAR, "Base year", present, f"pinned at {present:g}")
            return
        table = None if self.book.identity.ours else find_year_table(self.book.workbook, "Intensity")
        years = sorted(table.rows) if table else YEARS
        if year not in years:
            raise self._refuse(f"the base year {year} is not in the workbook. Use {years[0]} to {years[-1]}.")
        self._set(names.BASE_YEAR, "Base year", float(year), str(year))

    def _enter_sales(self) -> None:
        sales = self._utility.sales
        if sales is None:
            return
        if not 0 < sales < math.inf:
            raise self._refuse(f"sales of {sales:g} cannot be. Give a number above 0, in {self._subject.sales_unit}.")
        self._set(names.BASE_SALES, "Base-year sales", float(sales), f"{sales:,.10g} {self._subject.sales_unit}")

    def _warn_of_sales(self) -> None:
        """Warn where no sales were given, and the workbook's are the division's or those of another base year."""
        cell, year = self.setting(names.BASE_SALES), self._utility.base_year
        if not cell or not self.book.identity.ours:
            return
        if follows_default(self.book.workbook, cell):
            if self._utility.mix is not None or not isinstance(self._utility.data_centers or "", str):
                warn(
                    "no sales were given, so the indices are at the whole division's level. --sales sets the utility's."
                )
        elif (was := named_number(self.book.workbook, names.BASE_YEAR)) and year not in (None, was):
            warn(f"the base year is now {year}, but the sales are still those typed for {was:g}. Give --sales too.")

    def _enter_data_center_scale(self) -> None:
        scale = self._utility.data_center_scale
        if scale is None:
            return
        if not 0 <= scale < math.inf:
            raise self._refuse(
                f"a data-center scale of {scale:g} cannot be. Use 0 for none, 1 for the division's level."
            )
        idle = self.book.identity.ours and not has_servers_apart(self.book.tables, self._subject)
        shown = f"{scale:g}" + ", which has no effect in this release" * idle
        self._set(names.DATA_CENTER_SCALE, "Data-center scale", float(scale), shown)

    def _enter_average_use(self) -> None:
        use = self._utility.average_use
        if use is None:
            return
        if not _LEAST_USE_KWH <= use < math.inf:
            raise self._refuse(f"an average use of {use:g} cannot be. Give kWh per household in a year.")
        self._set(names.AVERAGE_USE, "Average use", float(use), f"{use:,.10g} kWh per household")

    def _enter_mix(self) -> None:
        utility, subject, book = self._utility, self._subject, self.book
        self.weights = named_weight_cells(book.workbook, subject) if book.identity.ours and not utility.weights else []
        if utility.mix is None:
            if given := [
                key for key in ("basis", "sheet", "column", "where", "type_column", "weights") if getattr(utility, key)
            ]:
                raise self._refuse(f"{given[0].replace('_', ' ')} has no meaning without a mix. Give --mix too.")
            return
        types = self._type_map()
        mix, total = place_data_centers(self, self._read_mix(utility.mix, types), utility, self._year), 1.0
        if not self.weights:
            found = ForeignWeights(book.workbook, book.path, subject, types, utility.weights)
            self._check_basis(found, mix)
            self.weights, total = found.cells, found.total
        self.cells |= weight_entries(mix, self.weights, total)
        if basis_cell := self.setting(names.WEIGHT_BASIS):
            self.cells[basis_cell] = mix.basis
        self.basis = mix.basis
        self.log.append(f"Weights: shares of {mix.basis.lower()}, from {mix.source}.")

    def _type_map(self) -> TypeMap:
        types, own = TypeMap(), self._utility.types
        if isinstance(own, Path):
            types.add_table(own)
        for name, kind in own.items() if isinstance(own, Mapping) else ():
            types.add(name, kind, f"{self._utility.place or 'types'}, {quoted(name)}")
        return types

    def _read_mix(self, given: Path | Mapping[str, float], types: TypeMap) -> Mix:
        utility, subject = self._utility, self._subject
        basis = find_basis(utility.basis, subject)
        if isinstance(given, Path):
            return read_mix(given, subject, types, basis=basis, selection=utility.selection)
        return typed_mix(given, subject, types, basis=basis, place=utility.place or "mix")

    def _check_basis(self, found: ForeignWeights, mix: Mix) -> None:
        """In a workbook with no switch for the basis, refuse a mix that measures something else than its weights do."""
        if self.setting(names.WEIGHT_BASIS):
            return
        theirs, place = basis_of(found.heading, self._subject), f"{self.book.path}, {found.place}"
        if theirs is None:
            warn(
                f"{place}: the mix goes here as shares of {mix.basis.lower()}. Check that the workbook means the same."
            )
        elif theirs != mix.basis:
            raise SaebookError(
                f"{place}: these weights are {theirs.lower()}, and the mix is {mix.basis.lower()}. Change the mix."
            )
