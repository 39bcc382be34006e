"""One sector's buildings and their energy use, as arrays: what estimation works on."""

from dataclasses import dataclass, field

import numpy as np

from saebook._aeo.arrays import Array, first_index, hold_back, ratio, to_array, to_table
from saebook._aeo.release import Release, Table
from saebook._vocabulary import DIVISIONS, FUELS, SECTOR_END_USES, SECTOR_TYPES, TBTU_PER_UNIT, WEATHER_RESPONSES

Use = tuple[str, str]  # fuel, end use


@dataclass
class Stock:
    sector: str
    size: Array  # [division, type, year], in million sq ft or thousand households
    intensity: dict[Use, Array] = field(default_factory=dict)  # the same shape, in the workbook's unit, weather in
    unspecified: dict[str, Array] = field(default_factory=dict)  # by fuel: [division, year], in trillion Btu

    @classmethod
    def of(cls, release: Release, sector: str) -> "Stock":
        types, intensities = SECTOR_TYPES[sector], release.tables[f"{sector}_intensity"]
        stock = cls(sector, to_array(release.tables[f"{sector}_size"], DIVISIONS, types))
        for fuel in (fuel for fuel in FUELS if release.has(sector, fuel)):
            stock.unspecified[fuel] = to_array(
                release.tables[f"{sector}_energy"], DIVISIONS, suffix=(fuel, "Unspecified")
            )
            for use in SECTOR_END_USES[sector][fuel]:
                if (DIVISIONS[0], types[0], fuel, use) in intensities:
                    stock.intensity[fuel, use] = to_array(intensities, DIVISIONS, types, suffix=(fuel, use))
        return stock

    def energy_tbtu(self, use: Use) -> Array:
        return self.intensity[use] * self.size * TBTU_PER_UNIT[self.sector, use[0]]

    def national_tbtu(self, *uses: Use) -> Array:
        return np.sum([self.energy_tbtu(use) for use in uses], axis=(0, 1, 2))  # type: ignore[no-any-return]

    def set_energy(self, use: Use, energy_tbtu: Array) -> None:
        self.intensity[use] = ratio(energy_tbtu, self.size * TBTU_PER_UNIT[self.sector, use[0]], 0.0)

    def scale(self, uses: list[Use], national_tbtu: Array) -> None:
        """Make end uses add up to a national total. Years before the total's first keep their growth."""
        factor = hold_back(ratio(national_tbtu, self.national_tbtu(*uses)))
        for use in uses:
            self.intensity[use] = self.intensity[use] * factor

    def spread_rest(self, fuel: str, national_tbtu: Array) -> None:
        """Make the unspecified energy add up. It is negative in places, so the gap is added by size, not scaled."""
        gap = hold_back(national_tbtu - self.unspecified[fuel].sum(axis=0))
        self.unspecified[fuel] = self.unspecified[fuel] + gap * self.size.sum(axis=1) / self.size.sum(axis=(0, 1))

    def change_weather(self, old_days: Table, new_days: Table) -> None:
        for fuel, use in self.intensity:
            if response := WEATHER_RESPONSES[self.sector].get(use):
                old, new = (to_array(days, DIVISIONS, suffix=(response.degree_days,)) for days in (old_days, new_days))
                self.intensity[fuel, use] = self.intensity[fuel, use] * ((new / old) ** response.power)[:, np.newaxis]

    def first_index(self) -> int:
        return first_index(self.size)

    def store_in(self, release: Release) -> None:
        sector, types = self.sector, SECTOR_TYPES[self.sector]
        intensities: Table = {}
        energy: Table = {}
        for fuel, unspecified in self.unspecified.items():
            uses = [(fuel, use) for use in SECTOR_END_USES[sector][fuel] if (fuel, use) in self.intensity]
            for use in uses:
                intensities |= to_table(self.intensity[use], DIVISIONS, types, suffix=use)
            total = np.sum([self.energy_tbtu(use) for use in uses], axis=(0, 2)) + unspecified
            energy |= to_table(unspecified, DIVISIONS, suffix=(fuel, "Unspecified"))
            energy |= to_table(total, DIVISIONS, suffix=(fuel, "Total"))
        release.tables[f"{sector}_size"] = to_table(self.size, DIVISIONS, types)
        release.tables[f"{sector}_intensity"] = intensities
        release.tables[f"{sector}_energy"] = energy
