"""Steps and growth in every series of a release, by division and with the weather out."""

import numpy as np
import pandas as pd

from saebook._release.catalog import bundled, load_release
from tests.release.eia import DIVISIONS

FOLDERS = {folder.name: folder for folder in bundled()}
LIMIT = 6  # points
YEARS = range(2000, 2051)
HEATERS, COOLERS = ("ResistHeat", "HPHeat", "GeoHeat"), ("CentralAC", "HPCool", "GeoCool", "RoomAC")
POWERS = {
    "commercial": {"Heat": ("HDD", 1.0), "Cool": ("CDD", 1.1)},
    "residential": {
        "SecHeat": ("HDD", 1.0),
        **dict.fromkeys(HEATERS, ("HDD", 2.0)),
        **dict.fromkeys(COOLERS, ("CDD", 1.5)),
    },
}


def frame(table):
    return pd.DataFrame(table, index=YEARS)


def series_of(release):
    """A column for each (sector, fuel or table, end use, division). Sizes are the division's, the rest are means."""
    days, found = frame(release.tables["degree_days"]), {}
    for sector, powers in POWERS.items():
        size = frame(release.tables[f"{sector}_size"])
        intensities = frame(release.tables[f"{sector}_intensity"]).sort_index(axis=1)
        for name in DIVISIONS:
            found[sector, "", "Size", name] = total = size[name].sum(axis=1)
            for fuel, use in dict.fromkeys(key[2:] for key in intensities):
                mean = (intensities[name].xs((fuel, use), axis=1, level=(1, 2)) * size[name]).sum(axis=1) / total
                kind, power = powers.get(use, ("HDD", 0))
                found[sector, fuel, use, name] = mean / days[name, kind] ** power
        found |= {
            (sector, f"{key[1]} efficiency", key[2], key[0]): row
            for key, row in release.tables[f"{sector}_efficiency"].items()
        }
    homes, units = (frame(release.tables[f"residential_{table}"]) for table in ("size", "saturation"))
    for name, use in dict.fromkeys((key[0], key[2]) for key in units):
        mean = (units[name].xs(use, axis=1, level=1) * homes[name]).sum(axis=1) / homes[name].sum(axis=1)
        found["residential", "saturation", use, name] = mean
    return frame(found).sort_index(axis=1)


def bends(series):
    """The change in each year's growth from the year before, in points. A step of 10% makes two bends of about 10."""
    return 100 * np.log(series).diff().diff().abs()


def our_bends(name):
    """The bends of a bundled release, but for those in EIA's own detail or in a year in which its table has one too."""
    release = load_release(FOLDERS[name])
    found = bends(series_of(release))
    for key in found:
        sector, fuel, use, _ = key
        row = "Heat" if use in (*HEATERS, "SecHeat") else "Cool" if use in COOLERS else use
        published = pd.Series(release.series("national", sector, fuel, row), index=YEARS)
        if release.is_detailed(sector) and fuel in ("electric", "gas"):
            found.loc[release.default_base_year(sector) + 1 :, key] = 0
        elif use != "Misc":  # which is not scaled to its row
            steps = 100 * np.log(published).diff().abs()
            found.loc[(bends(published) > LIMIT) | (steps > LIMIT), key] = 0
    return found
