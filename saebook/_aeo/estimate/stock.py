"""One sector's buildings and their energy use, as arrays: what estimation works on."""

from dataclasses import dataclass, field

import numpy as np

from saebook._aeo.estimate.arrays import Array, chain, first_index, hold_back, ratio, to_array, to_table
from saebook._release.release import Release, Table
from saebook._vocabulary import (
    DIVISIONS,
    FUELS,
    LEFT_OUT,
    SECTOR_END_USES,
    SECTOR_TYPES,
    TBTU_PER_UNIT,
    WEATHER_RESPONSES,
)

Use = tuple[str, str]  # fuel, end use

_NOISY_TBTU = 0.1  # the growth of a smaller figure is mostly rounding, so it takes its division's


@dataclass
class Stock:
    sector: str
    size: Array  # [division, type, year], in million sq ft or households
    intensity: dict[Use, Array] = field(default_factory=dict)  # the same shape, in the workbook's unit, weather in
    left_out: dict[Use, Array] = field(default_factory=dict)  # [division, year], in trillion Btu; see LEFT_OUT

    @classmethod
    def of(cls, release: Release, sector: str) -> "Stock":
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
            if response := WEATHER_RESPONSES[sector].get(use):
                days = (release.tables["degree_days"] for release in (pattern, borrower))
                old, new = (to_array(table, DIVISIONS, suffix=(response.degree_days,)) for table in days)
                stock.intensity[fuel, use] *= ((new / old) ** response.power)[:, np.newaxis]
        return stock

    @property
    def fuels(self) -> list[str]:
        return list(dict.fromkeys(fuel for fuel, _ in self.intensity))

    def tbtu(self, intensity: Array, fuel: str) -> Array:
        return intensity * self.size * TBTU_PER_UNIT[self.sector, fuel]

    def energy_tbtu(self, use: Use) -> Array:
        return self.tbtu(self.intensity[use], use[0])

    def national_tbtu(self, *uses: Use) -> Array:
        return np.sum([self.energy_tbtu(use) for use in uses], axis=(0, 1, 2))  # type: ignore[no-any-return]

    def set_energy(self, use: Use, energy_tbtu: Array) -> None:
        self.intensity[use] = ratio(energy_tbtu, self.size * TBTU_PER_UNIT[self.sector, use[0]], 0.0)

    def scale(self, uses: list[Use], national_tbtu: Array) -> None:
        """Make end uses add up to a national total. Years before the total's first keep their growth."""
        factor = hold_back(ratio(national_tbtu, self.national_tbtu(*uses)))
        for use in uses:
            self.intensity[use] = self.intensity[use] * factor

    def leave_out_rest(self, use: Use, national_tbtu: Array) -> None:
        """Leave out whatever else a national total holds. That can be negative, so it is spread by size, not scaled."""
        gap = hold_back(national_tbtu - self.national_tbtu(use) - self.left_out[use].sum(axis=0))
        self.left_out[use] = self.left_out[use] + gap * self.size.sum(axis=1) / self.size.sum(axis=(0, 1))

    def link_to(self, earlier: "Stock") -> None:
        """Fill in the years before the first with an earlier stock's growth."""
        self.size = chain(self.size, earlier.size)
        for use, values in self.intensity.items():
            self.intensity[use] = chain(values, earlier.intensity.get(use, earlier.size * 0))

    def rebase(self, year: int, size: Array, levels: dict[Use, Array]) -> None:
        """Give some end uses, and the size, new levels in the year with that index. Their growth stays."""
        at = np.s_[..., year : year + 1]
        for use, level in levels.items():
            intensity = self.intensity[use]
            division = (intensity * self.size[at]).sum(axis=1, keepdims=True)
            own, shared = ratio(intensity, intensity[at]), ratio(division, division[at])
            growth = np.where(self.energy_tbtu(use)[at] < _NOISY_TBTU, shared, own)
            self.intensity[use] = level[at] * growth + 0 * intensity
        self.size = size[at] * ratio(self.size, self.size[at])

    def first_index(self) -> int:
        return first_index(self.size)

    def store_in(self, release: Release) -> None:
        sector, types = self.sector, SECTOR_TYPES[self.sector]
        intensities: Table = {}
        energy: Table = {}
        for fuel in self.fuels:
            uses = [(fuel, use) for use in SECTOR_END_USES[sector][fuel] if (fuel, use) in self.intensity]
            for use in uses:
                intensities |= to_table(self.intensity[use], DIVISIONS, types, suffix=use)
            parts = {part: self.left_out[fuel, use] for use, part in LEFT_OUT[sector].items()}
            parts["Total"] = np.sum([self.energy_tbtu(use) for use in uses], axis=(0, 2)) + sum(parts.values())
            for part, values in parts.items():
                energy |= to_table(values, DIVISIONS, suffix=(fuel, part))
        release.tables[f"{sector}_size"] = to_table(self.size, DIVISIONS, types)
        release.tables[f"{sector}_intensity"] = intensities
        release.tables[f"{sector}_energy"] = energy
