"""The workbook's defined names and fixed words. Stored workbooks depend on them: add, never rename."""

FORMAT_VERSION = 2

# Inputs on BaseYrInput. Those that have a default hold a formula that links to it, until they are typed over.
UTILITY_NAME = "UtilityName"
BASE_YEAR = "BaseYear"
BASE_SALES = "BaseSales"
WEIGHT_BASIS = "WeightBasis"
DATA_CENTER_SCALE = "DataCenterScale"  # commercial electric only
AVERAGE_USE = "AverageUse"  # residential only: base-year kWh per household
SATURATIONS = "Saturations"  # residential only: the utility's base-year survey, a column beside SATURATION_END_USES
SATURATION_END_USES = "SaturationEndUses"
WEATHER_SWITCH = "WeatherSwitch"
WEIGHTS = "Weights"  # a column, row for row beside BUILDING_TYPES

SALES_BASIS = "Sales"  # WeightBasis is this or the Subject's size_label
WHOLE_DIVISION = "Whole division"  # UtilityName, until one is typed
WEATHER_REMOVED = "Removed"
WEATHER_LEFT_IN = "Left in"

# Calculations on BaseYrInput. The columns run row for row beside BUILDING_TYPES.
BUILDING_TYPES = "BuildingTypes"
DEFAULT_WEIGHTS = "DefaultWeights"  # on the chosen basis
DIVISION_SIZE_SHARES = "DivisionSizeShares"
DIVISION_SALES_SHARES = "DivisionSalesShares"
SIZE_WEIGHTS = "SizeWeights"  # the utility's shares of floor space or households; they sum to 1
SALES_WEIGHTS = "SalesWeights"
TYPE_INTENSITIES = "TypeIntensities"  # base-year total intensity
BASE_SIZE = "BaseSize"  # the utility's base-year floor space or households
DIVISION_SIZE = "DivisionSize"
BASE_INTENSITY = "BaseIntensity"
COVERED_SHARE = "CoveredShare"  # from format 2: the end uses' share of the division's total in the base year

# Inputs on the year tabs: blocks of formulas that a user may type over.
EFFICIENCY_INPUTS = "EfficiencyInputs"
SHARE_INPUTS = "ShareInputs"
PV_INPUT_PREFIX = "PV"  # PVInstalls, PVAvgSize, PVDecayRate, PVCapacityFactor, PVOwnUseShare
STRUCTURE_INPUTS = "StructureInputs"  # residential only: shell efficiency and floor area on StructuralVars

# About. Every cell of SOURCES and of the names that start with "About" is text that changes with the release.
ABOUT_DIVISION = "AboutDivision"
ABOUT_SECTOR = "AboutSector"
ABOUT_FUEL = "AboutFuel"
ABOUT_RELEASE = "AboutRelease"  # "AEO2023"
ABOUT_CASE = "AboutCase"
ABOUT_DETAIL = "AboutDetail"
ABOUT_PRICES = "AboutPrices"
ABOUT_FORMAT = "AboutFormat"  # "2"
SOURCES = "Sources"  # three columns: series, origin by year, source
CHECKS = "Checks"  # two columns: what is checked, "OK" or "FAILED"
ALL_CHECKS = "AllChecks"
CHANGES = "Changes"  # the header of the last block: a command's name in A, what it changed in C, one row each below

BACKCAST_LABEL = "Backcast years"  # of the row below SOURCES
REVISION_NOTE = "This is revision {} of saebook's estimates."  # ends the first row of SOURCES; revision 1 lacks it

PASSED = "OK"
FAILED = "FAILED"


def year_row(tab: str, year: str) -> str:
    """The cell with the place of the "Base" or "Index" year in a tab. Each tab has its own, as users insert rows."""
    return f"{'' if tab == 'EIAData' else tab}{year}Row"


def size_scale(kind: str) -> str:
    """The cell with the utility's base-year size over the division's, for one building type."""
    return "Scale" + "".join(filter(str.isalnum, kind))


def saturation_scale(end_use: str) -> str:
    """Residential: the cell with the utility's base-year saturation over the default."""
    return f"Survey{end_use}"


def level_scale(end_use: str) -> str:
    """Residential: the cell with the utility's base-year intensity over EIA's at the same housing mix."""
    return f"Level{end_use}"
