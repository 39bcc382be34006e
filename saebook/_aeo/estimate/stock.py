"""`Stock`: one sector's sizes and intensities as arrays, with the operations that an estimate applies to them."""

from dataclasses import dataclass, field

import numpy as np

from saebook._aeo.estimate.arrays import (
    Array,
    beyond,
    chain,
    first_index,
    hold_back,
    ratio,
    relative,
    to_array,
    to_table,
)
from saebook._aeo.estimate.history import smoothed
from saebook._release.release import Release, Table
from saebook._vocabulary import (
    DIVISIONS,
    FUELS,
    LEFT_OUT,
    SECTOR_END_USES,
    SECTOR_TYPES,
    TBTU_PER_UNIT,
    WEATHER_RESPONSES,
    YEARS,
)

Use = tuple[str, str]  # fuel, end use
Notes = dict[Use | str, str]  # on where a series' pattern is from, by end use or "size"

# A cell's own growth is unreliable past any of these three limits, and it then takes its division's.
_NOISY_TBTU = 0.1
SEVERAL_FOLD = 3.0  # a new survey's level ÷ the old one, beyond the whole end use's change
_RUNAWAY = 2.0  # the cell's growth to 2050 ÷ its division's


def weather_factor(release: Release, sector: str, use: str, base: int | None = None) -> Array:
    """[division, year]: degree days ^ the end use's power in EIA's model, or 1 if it does not follow weather.

    With `base`, degree days are first divided by those at that index. An intensity ÷ this factor is weather-free.
    """
    response = WEATHER_RESPONSES[sector].get(use)
    if response is None:
        return np.ones((len(DIVISIONS), len(YEARS)))
    days = to_array(release.tables["degree_days"], DIVISIONS, suffix=(response.degree_days,))
    return (days if base is None else days / days[:, base : base + 1]) ** response.power


def weather_change(lender: Release, borrower: Release, sector: str, use: str) -> Array:
    """[division, year]: the factor that moves an end use from the lender's degree days to the borrower's."""
    return weather_factor(borrower, sector, use) / weather_factor(lender, sector, use)


@dataclass
class Stock:
    """One sector's buildings and their energy use, by division, type and year."""

    sector: str
    size: Array  # [division, type, year], in million sq ft or households
    intensity: dict[Use, Array] = field(default_factory=dict)  # the same shape, in the workbook's unit, weather in
    left_out: dict[Use, Array] = field(default_factory=dict)  # [division, year], in trillion Btu; see LEFT_OUT

    @classmethod
    def of(cls, release: Release, sector: str) -> "Stock":
        """A copy of a release's stored figures."""
        types, intensities = SECTOR_TYPES[sector], release.tables[f"{sector}_intensity"]
        stock = cls(sector, to_array(release.tables[f"{sector}_size"], DIVISIONS, types))
        for fuel in (fuel for fuel in FUELS if release.has(sector, fuel)):
            for use, part in LEFT_OUT[sector].items():
                stock.left_out[fuel, use] = to_array(release.tables[f"{sector}_energy"], DIVISIONS, suffix=(fuel, part))
            for use in SECTOR_END_USES[sector][fuel]:
                if (DIVISIONS[0], types[0], fuel, use) in intensities:
                    stock.intensity[fuel, use] = to_array(intensities, DIVISIONS, types, suffix=(fuel, use))
        return stock

    @classmethod
    def lent(cls, pattern: Release, borrower: Release, sector: str) -> "Stock":
        """A pattern's buildings as they would be in the borrower's weather."""
        stock = cls.of(pattern, sector)
        for fuel, use in stock.intensity:
            stock.intensity[fuel, use] *= weather_change(pattern, borrower, sector, use)[:, np.newaxis]
        return stock

    @property
    def fuels(self) -> list[str]:
        return list(dict.fromkeys(fuel for fuel, _ in self.intensity))

    def tbtu(self, intensity: Array, fuel: str) -> Array:
        """[division, type, year]: an intensity × size, in trillion Btu."""
        return intensity * self.size * TBTU_PER_UNIT[self.sector, fuel]

    def energy_tbtu(self, use: Use) -> Array:
        return self.tbtu(self.intensity[use], use[0])

    def national_tbtu(self, *uses: Use) -> Array:
        """[year]: the nation's trillion Btu in these end uses."""
        return np.sum([self.energy_tbtu(use) for use in uses], axis=(0, 1, 2))  # type: ignore[no-any-return]

    def by_type_tbtu(self, *uses: Use) -> Array:
        """[type, year]: the nation's trillion Btu in these end uses."""
        return np.sum([self.energy_tbtu(use) for use in uses], axis=(0, 1))  # type: ignore[no-any-return]

    def total_tbtu(self, fuel: str) -> Array:
        """[division, year]: a fuel's trillion Btu in all end uses, including the part that is left out of them."""
        uses = [self.energy_tbtu(use).sum(axis=1) for use in self.intensity if use[0] == fuel]
        return np.sum([*uses, *(part for use, part in self.left_out.items() if use[0] == fuel)], axis=0)  # type: ignore[no-any-return]

    def set_energy(self, use: Use, energy_tbtu: Array) -> None:
        """Set an end use's intensity from its energy: 0 where a cell has no size."""
        self.intensity[use] = ratio(energy_tbtu, self.size * TBTU_PER_UNIT[self.sector, use[0]], 0.0)

    def scale(self, uses: list[Use], national_tbtu: Array) -> None:
        """Make end uses add up to a national total, or to one for each type. Earlier years keep their growth."""
        by_type = self.by_type_tbtu(*uses)
        factor = hold_back(ratio(national_tbtu, by_type if national_tbtu.ndim == 2 else by_type.sum(axis=0)))
        for use in uses:
            self.intensity[use] = self.intensity[use] * factor

    def spread(self, national: Array) -> Array:
        """[division, year]: a national amount shared among the divisions by their floor space or households."""
        return national * self.size.sum(axis=1) / self.size.sum(axis=(0, 1))  # type: ignore[no-any-return]

    def leave_out_rest(self, use: Use, national_tbtu: Array) -> None:
        """Add the gap between a national total and the end use to `left_out`.

        The gap can be negative, so it is spread by size, not scaled.
        """
        gap = hold_back(national_tbtu - self.national_tbtu(use) - self.left_out[use].sum(axis=0))
        self.left_out[use] = self.left_out[use] + self.spread(gap)

    def link_to(self, earlier: "Stock") -> None:
        """Fill in the years before the first with an earlier stock's growth."""
        self.size = chain(self.size, earlier.size)
        for use, values in self.intensity.items():
            self.intensity[use] = chain(values, earlier.intensity.get(use, earlier.size * 0))

    def steady(self, release: Release, lender: Release) -> None:
        """Smooth the lender's history, without its weather, and give small commercial cells their division's growth."""
        year = lender.year - YEARS[0]
        for use, values in self.intensity.items():
            weather = weather_factor(release, self.sector, use[1])[:, np.newaxis]
            self.intensity[use] = values = smoothed(values / weather, year + 1) * weather
            if self.sector == "commercial":  # homes' small cells are kinds of equipment, whose growth is our own
                is_small = self.energy_tbtu(use)[..., year : year + 1] < _NOISY_TBTU
                self.intensity[use] = np.where(is_small, values[..., year : year + 1] * self._growth(use, year), values)

    def _growth(self, use: Use, year: int) -> Array:
        """Each division's mean intensity ÷ that at the index `year`, with that year's mix of types held fixed."""
        return relative((self.intensity[use] * self.size[..., year : year + 1]).sum(axis=1, keepdims=True), year)

    def rebase(self, year: int, levels: dict[Use, Array], size: Array | None) -> None:
        """Set intensities to a survey's `levels`, and size to its `size`, at the index `year`. Their growth stays.

        A cell whose own growth is unreliable takes its division's. Without `size`, the stock rests on that survey
        already, so the levels only move energy between divisions.
        """
        at = np.s_[..., year : year + 1]
        for use, level in levels.items():
            intensity, energy = self.intensity[use], self.energy_tbtu(use)
            own, shared = relative(intensity, year), self._growth(use, year)
            is_unsound = intensity[at] == 0
            if size is not None:
                moved = ratio(level[at], intensity[at]) * ratio(energy[at].sum(), self.tbtu(level, use[0])[at].sum())
                is_unsound |= (energy[at] < _NOISY_TBTU) | beyond(moved, SEVERAL_FOLD)
                is_unsound |= beyond(ratio(own, shared)[..., -1:], _RUNAWAY)
            self.intensity[use] = level[at] * np.where(is_unsound, shared, own) + 0 * intensity
            if size is None:
                self.scale([use], energy.sum(axis=0))
        if size is not None:
            self.size = size[at] * relative(self.size, year)

    def first_index(self) -> int:
        return first_index(self.size)

    def store_in(self, release: Release) -> None:
        """Write the sector's size, intensity and energy tables into a release."""
        sector, types = self.sector, SECTOR_TYPES[self.sector]
        intensities: Table = {}
        energy: Table = {}
        for fuel in self.fuels:
            uses = [(fuel, use) for use in SECTOR_END_USES[sector][fuel] if (fuel, use) in self.intensity]
            for use in uses:
                intensities |= to_table(self.intensity[use], DIVISIONS, types, suffix=use)
            parts = {part: self.left_out[fuel, use] for use, part in LEFT_OUT[sector].items()}
            parts["Total"] = self.total_tbtu(fuel)
            for part, values in parts.items():
                energy |= to_table(values, DIVISIONS, suffix=(fuel, part))
        release.tables[f"{sector}_size"] = to_table(self.size, DIVISIONS, types)
        release.tables[f"{sector}_intensity"] = intensities
        release.tables[f"{sector}_energy"] = energy
