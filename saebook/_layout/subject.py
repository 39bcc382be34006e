"""What a workbook is about: its sector and fuel, and the building types, end uses and units that follow from them."""

from dataclasses import dataclass

from saebook._errors import SaebookError
from saebook._layout.names import FORMAT_VERSION
from saebook._vocabulary import (
    BUILDING_TYPES,
    COOLERS,
    END_USES,
    HEATERS,
    HOME_END_USES,
    HOUSE_TYPES,
    LEFT_OUT,
    SUPPORTING_USES,
    WEATHER_RESPONSES,
    WeatherResponse,
    find_fuel,
    find_sector,
)


@dataclass(frozen=True)
class Subject:
    """One kind of workbook, such as commercial gas: its types, end uses, labels, units and number formats."""

    sector: str
    fuel: str
    file_tag: str  # as in NewEnglandCom23.xlsx
    types: tuple[str, ...]
    type_label: str
    end_uses: tuple[str, ...]
    heating: tuple[str, ...]  # the end uses that add up to Heat
    cooling: tuple[str, ...]
    size_tab: str
    size_label: str
    size_unit: str
    size_format: str
    intensity_unit: str
    intensity_format: str
    sales_unit: str
    sales_per_unit: float  # sales units in one size unit at an intensity of 1
    version: int = FORMAT_VERSION  # of the workbook's format. An earlier one is laid out to check and update it.

    @property
    def others(self) -> tuple[str, ...]:
        """The end uses that add up to Other: all but heating and cooling."""
        return tuple(use for use in self.end_uses if use not in self.heating + self.cooling)

    @property
    def supporting_uses(self) -> tuple[str, ...]:
        """The end uses that hold a load for data centers besides their servers."""
        return () if self.is_residential or not self.takes_utility_inputs else SUPPORTING_USES[self.fuel]

    @property
    def takes_utility_inputs(self) -> bool:
        """Whether it has the tabs and columns that format 2 added."""
        return self.version > 1

    @property
    def has_data_centers(self) -> bool:
        """Whether stand-alone data centers can be taken out or replaced."""
        return self.takes_utility_inputs and "DataCenter" in self.end_uses

    @property
    def weather(self) -> dict[str, WeatherResponse]:
        return WEATHER_RESPONSES[self.sector]

    @property
    def size_heading(self) -> str:
        """The size with its unit, such as "floor space (million sq ft)"."""
        label = self.size_label.lower()
        return label if label == self.size_unit else f"{label} ({self.size_unit})"

    @property
    def left_out(self) -> tuple[str, ...]:
        """The parts of EIA's total that EIAData shows and the results leave out."""
        return tuple(LEFT_OUT[self.sector].values())

    @property
    def is_residential(self) -> bool:
        return self.sector == "residential"

    @property
    def has_pv(self) -> bool:
        return self.fuel == "electric"


def _commercial(fuel: str, tag: str, energy_unit: str, sales_unit: str, per_unit: float) -> Subject:
    return Subject(
        sector="commercial",
        fuel=fuel,
        file_tag=tag,
        types=BUILDING_TYPES,
        type_label="Building type",
        end_uses=END_USES[fuel],
        heating=("Heat",),
        cooling=("Cool",),
        size_tab="FloorSpace",
        size_label="Floor space",
        size_unit="million sq ft",
        size_format="#,##0.00",
        intensity_unit=f"{energy_unit} per sq ft",
        intensity_format="0.000" if fuel == "electric" else "0.0000",
        sales_unit=sales_unit,
        sales_per_unit=per_unit,
    )


SUBJECTS = {
    ("commercial", "electric"): _commercial("electric", "Com", "kWh", "MWh", 1e3),
    ("commercial", "gas"): _commercial("gas", "ComGas", "therms", "therms", 1e6),
    ("residential", "electric"): Subject(
        sector="residential",
        fuel="electric",
        file_tag="Res",
        types=HOUSE_TYPES,
        type_label="House type",
        end_uses=HOME_END_USES,
        heating=HEATERS,
        cooling=COOLERS,
        size_tab="Households",
        size_label="Households",
        size_unit="households",
        size_format="#,##0",
        intensity_unit="kWh per household",
        intensity_format="#,##0.0",
        sales_unit="MWh",
        sales_per_unit=1e-3,
    ),
}


def find_subject(sector: str, fuel: str) -> Subject:
    key = find_sector(sector), find_fuel(fuel)
    if key not in SUBJECTS:
        raise SaebookError(f"there are no {key[0]} {key[1]} workbooks. Use --fuel electric, or --sector commercial.")
    return SUBJECTS[key]
