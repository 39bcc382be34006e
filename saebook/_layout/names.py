"""The workbook's defined names and fixed words. Stored workbooks depend on them: add, never rename."""

FORMAT_VERSION = 2

# Inputs on BaseYrInput. Those that have a default hold a formula that links to it, until they are typed over.
UTILITY_NAME = "UtilityName"
BASE_YEAR = "BaseYear"
BASE_SALES = "BaseSales"
WEIGHT_BASIS = "WeightBasis"
DATA_CENTER_SCALE = "DataCenterScale"  # commercial electric only
AVERAGE_USE = "AverageUse"  # residential only: base-year kWh per household
SATURATIONS = "Saturations"  # the base-year survey, beside SATURATION_END_USES. Commercial: on UtilityInputs
SATURATION_END_USES = "SaturationEndUses"
DEFAULT_SATURATIONS = "DefaultSaturations"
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

NOT_SERIES = ("Status", "Default base year")  # the columns of EIAData that hold no figures of EIA's

# The tabs that format 2 added, and their inputs. Those without a default are blank.
UTILITY_INPUTS, PATHS, HISTORY = "UtilityInputs", "UtilityPaths", "HeldHistory"
DATA_CENTERS = "DataCenters"  # commercial electric only: base-year MWh, or one of these two words
DIVISIONS_OWN, NO_DATA_CENTERS = "Division", "None"
DATA_CENTER_PATH = "DataCenterPath"
END_USE_SHARES = "EndUseShares"  # of base-year sales, a column beside SHARED_END_USES
SHARED_END_USES = "EndUses"
SATURATION_PATHS = "SaturationPaths"
HISTORY_THROUGH = "HistoryThrough"  # a year
HISTORY_CHANGES = "HistoryChanges"
STEP_LIMIT = "StepLimit"
SMALLEST_STEP = 0.05  # its default: the least one-year step in the user's entries to warn of, as a fraction
STEP_EXCESS = 0.25  # a step differs from the changes in the years on both sides by more than this share of itself

# Their calculations.
DATA_CENTERS_REMOVED = "DataCentersRemoved"  # 1 if the division's stand-alone data centers are out, else 0
OWN_SHARE = "OwnDataCenterShare"  # of base-year sales
DEFAULT_END_USE_SHARES = "DefaultEndUseShares"
OWN_DATA_CENTERS = "Own data centers"  # a column of UtilityPaths, HeldHistory and Workings
STAND_ALONE = "Stand-alone data centers"  # a column of Workings: their part of the total index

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
CHECKS = "Checks"  # two columns: what is checked, and "OK", "FAILED" or "WARNING"
MORE_CHECKS = "MoreChecks"  # those that format 2 added: the end of CHECKS or, after an update from format 1, apart
ALL_CHECKS = "AllChecks"
CHANGES = "Changes"  # the header of the last block: a command's name in A, what it changed in C, one row each below

BACKCAST_LABEL = "Backcast years"  # of the row below SOURCES
REVISION_NOTE = "This is revision {} of saebook's estimates."  # ends the first row of SOURCES; revision 1 lacks it

PASSED = "OK"
FAILED = "FAILED"
WARNING = "WARNING"  # probably a slip, but it may be meant


def year_row(tab: str, year: str) -> str:
    """The cell with the place of the "Base" or "Index" year in a tab. Each tab has its own, as users insert rows."""
    return f"{'' if tab == 'EIAData' else tab}{year}Row"


def size_scale(kind: str) -> str:
    """The cell with the utility's base-year size over the division's, for one building type."""
    return "Scale" + "".join(filter(str.isalnum, kind))


def saturation_scale(end_use: str) -> str:
    """The cell with the utility's base-year saturation over the default."""
    return f"Survey{end_use}"


def level_scale(end_use: str) -> str:
    """Residential: the cell with the utility's base-year intensity over EIA's at the same housing mix."""
    return f"Level{end_use}"


def at_mix(end_use: str) -> str:
    """The cell with EIA's base-year intensity at the utility's mix."""
    return f"AtMix{end_use}"


def split(end_use: str) -> str:
    """The cell with the scale that gives an end use its share of base-year sales."""
    return f"Split{end_use}"


def sales_share(end_use: str) -> str:
    """The cell with an end use's share of base-year sales, after all of the utility's inputs."""
    return f"SalesShare{end_use}"


def size_weight(kind: str) -> str:
    """Residential: the cell with one house type's share of the utility's households."""
    return size_scale(kind).replace("Scale", "SizeWeight", 1)


def saturation(end_use: str) -> str:
    """The cell of SATURATIONS for one end use."""
    return f"Saturation{end_use}"


def default_saturation(end_use: str) -> str:
    """The cell of DEFAULT_SATURATIONS for one end use."""
    return f"DefaultSaturation{end_use}"
