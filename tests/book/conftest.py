import warnings

import pytest

import saebook

UTILITY = """
name = "=1+1 <b>"
basis = "sales"
sales = 500_000
data_center_scale = 0.5
mix = { School = 30, Hospital = 10, Office = 40, Grocery = 20 }
efficiency.lights = { 2030-2040 = [100, 150], 2040-2050 = 150 }
shares = "shares.csv"
pv = { OwnUseShare = 0.8 }
"""


@pytest.fixture(scope="session")
def calibrated(built, tmp_path_factory):
    """The AEO2023 New England workbook calibrated by UTILITY: its TOML file, the result, and the warnings."""
    folder = tmp_path_factory.mktemp("calibrated")
    (folder / "utility.toml").write_text(UTILITY)
    (folder / "shares.csv").write_text("Year,Cooling,Heat\n2030,1.5,\n")
    with warnings.catch_warnings(record=True, action="always") as said:
        (result,) = saebook.calibrate(built(2023), utility=folder / "utility.toml", output=folder)
    return folder / "utility.toml", result, "\n".join(str(each.message) for each in said)
