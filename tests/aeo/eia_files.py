"""Files in EIA's layouts, filled with a bundled release's figures or with made-up ones."""

from functools import cache
from itertools import product

import openpyxl

from saebook._release.catalog import load_release
from saebook._vocabulary import BUILDING_TYPES, DIVISIONS, HOUSE_TYPES

release = cache(load_release)
TBTU = {"electric": 3412.14e-6, "gas": 0.1}
ROWS = {  # end use: code, label
    "Heat": ("SpaceHeating", "Space Heating"),
    "Cool": ("SpaceCooling", "Space Cooling"),
    "WaterHeat": ("WaterHeating", "Water Heating"),
    "Vent": ("Ventilation", "Ventilation"),
    "Cooking": ("Cooking", "Cooking"),
    "Lighting": ("Lighting", "Lighting"),
    "Refrig": ("Refrigeration", "Refrigeration"),
    "DataCenter": ("DataCtrServ", "Data Center Servers"),
    "Office": ("CompOfficeEquipme", "Computers and Office Equipment"),
    "Misc": ("OtherUses", "Other Uses"),
}
YEARS = range(2026, 2051)


def table5_rows(factors=None):
    """(code, section, label, values) from AEO2026, with some (fuel, end use) totals multiplied."""
    main = release(2026)
    size = [sum(series[year - 2000] for series in main.tables["commercial_size"].values()) / 1000 for year in YEARS]
    rows = [("da_Total", "Total Floorspace", "Total", size)]
    for fuel, prefix, section in (("electric", "ga", "Purchased Electricity"), ("gas", "ia", "Natural Gas")):
        parts = []
        for use, (code, label) in ROWS.items():
            if series := main.tables["national"].get(("commercial", fuel, use)):
                parts.append([series[year - 2000] / 1000 * (factors or {}).get((fuel, use), 1) for year in YEARS])
                rows.append((f"{prefix}_{code}", section, label, parts[-1]))
        total = (
            ("ha_ElecSubtotal", "Electricity Subtotal")
            if fuel == "electric"
            else ("ia_DeliveredEner", "Delivered Energy")
        )
        rows.append((total[0], section, total[1], [sum(values) for values in zip(*parts, strict=True)]))
    for (kind, section), division in product((("HDD", "Heating"), ("CDD", "Cooling")), DIVISIONS):
        days = main.series("degree_days", division, kind)[YEARS[0] - 2000 :]
        rows.append((f"{kind.lower()}_{division.replace(' ', '')[:12]}", f"{section} Degree Days", division, days))
    return rows


def write_workbook_table(
    path, rows, aeo=2027, scenario=None, code="CKI000", title="7. Commercial Sector Key Indicators", unit=""
):
    book = openpyxl.Workbook()
    book.active.append(["Notes on these tables"])
    sheet = book.create_sheet("tables")
    for row in (
        ["", "Report", f"Annual Energy Outlook {aeo}"],
        ["", "Scenario", scenario or f"ref{aeo}"],
        ["TCE000", "2. Energy Consumption by Sector and Source"],
        ["", "Sector and Source", *YEARS],
        ["TCE000:ga_SpaceHeating", "Not this one", *[1] * len(YEARS)],
        [code, title],
        ["", unit],
        ["", "Key Indicators", *YEARS, "Growth"],
        *([f"{code}:{row_code}", f"   {label} 2/", *values, 0.01] for row_code, _, label, values in rows),
    ):
        sheet.append(row)
    book.save(path)
    return path


def browser_text(
    cases, aeo=2027, title="Table 5.  Commercial Sector Key Indicators and Consumption", sector="Commercial"
):
    """`cases` maps (code, name) to rows."""
    lines = [f'"{title}"', f"https://www.eia.gov/outlooks/aeo/data/browser/#/?id=5-AEO{aeo}", "A date", "Source: EIA"]
    lines.append(",".join(["", "full name", "api key", "units", "2025", *map(str, YEARS), "Growth (2026-2050)"]))
    for number, versions in enumerate(zip(*cases.values(), strict=True)):
        for (code, name), (_, section, label, values) in zip(cases, versions, strict=True):
            cells = [label, f"{sector}: {section}: {label}: {name}", f"5-AEO{aeo}.{number}.{code}-d010127a", "", ""]
            lines.append(",".join([*cells, *(f"{value:.7f}" for value in values), "0.1%"]))
    return "\n".join(lines) + "\n"


def energy_rows(aeo=2021, first=2013):
    """(division, building type, fuel, end use, year, trillion Btu), with floor space under no fuel."""
    tables = release(aeo).tables
    for year in range(first, 2051):
        for home, size in tables["commercial_size"].items():
            yield *home, "", "Floor space", year, size[year - 2000]
        for (*home, fuel, use), series in tables["commercial_intensity"].items():
            yield (
                *home,
                fuel,
                use,
                year,
                series[year - 2000] * tables["commercial_size"][tuple(home)][year - 2000] * TBTU[fuel],
            )
        for division, fuel in product(DIVISIONS, TBTU):
            yield (
                division,
                "Unspecified",
                fuel,
                "Misc",
                year,
                tables["commercial_energy"][division, fuel, "Unspecified"][year - 2000],
            )


@cache
def kdbout_text(aeo=2021, case="ref2021", datekey="d113020a", first=2013):
    codes = {
        "Heat": 1,
        "Cool": 2,
        "WaterHeat": 3,
        "Vent": 4,
        "Cooking": 5,
        "Lighting": 6,
        "Refrig": 7,
        "DataCenter": 8,
        "Office": 9,
        "Misc": 10,
    }
    records = [(0, 0, 0, 0, 0, 0, case), (0, 0, 0, 0, 0, 0, datekey)]
    for division, kind, fuel, use, year, value in energy_rows(aeo, first):
        place = DIVISIONS.index(division) + 1, [*BUILDING_TYPES, "Unspecified"].index(kind) + 1
        year -= 1989
        if not fuel:
            records += [
                (*place, 0, 0, year, value * 0.98, "SurvFloorTotal"),
                (*place, 0, 0, year, value * 0.02, "CMNewFloorSpace"),
            ]
            continue
        number, code = 1 if fuel == "electric" else 2, 11 if kind == "Unspecified" else codes[use]
        if use == "Office" and aeo < 2026:
            records.append((*place, 8, number, year, value := value / 2, "EndUseConsump"))
        records.append((*place, code, number, year, value, "EndUseConsump"))
        if (fuel, code) == ("electric", 10):
            records += [(*place, 3, 1, year, value / 3, "MiscElConsump"), (*place, 1, 3, year, 5.0, "EndUseConsump")]
    for region, fuel, year in product(range(1, 12), (1, 2, 3), range(first - 1989, 62)):
        records.append((region, 0, 0, fuel, year, 10 * fuel + region, "FuelPrice(87$)"))
    lines = [
        f'{r:2},{b:2},{s:2},{f:1},{y:2},{amount:12.6f},"{label:15.15}"' for r, b, s, f, y, amount, label in records
    ]
    return "\n".join([" Division,BldgType,EndUse,Fuel,Year,Amount,Label", *lines, ""])


def ksdout_text():
    """Two models of each service, at efficiencies 2 and 4. The better one's service grows by 1 a year from 0."""
    years = range(2019, 2051)
    lines = [",".join([" r, b, s, f, d, t, v", *map(str, years), "Description", "Eff"])]
    for region, service, decision in product([*range(1, 10), 11], range(1, 8), (1, 4)):
        for model, amounts, efficiency in ((1, [10] * len(years), 2), (2, range(len(years)), 4)):
            efficiency = 99 if region == 11 or decision == 4 else efficiency
            keys = f"{region}, 1, {service}, 1, {decision}, {model}, 1"
            lines.append(f'{keys},{",".join(map(str, amounts))},"model, {model}",{efficiency}')
    return "\n".join([*lines, "", "Service demand is in trillion Btu, except for lighting, and so on.", ""])


def kdgenout_text():
    """In each of two building types, 100 systems of 20 kW by 2019 and 10 of 50 kW each year after."""
    lines = [
        "Tech,Year,Division,BldgType,#Units,AvgKWCap,TotKWAdded,TotKW,GEN(tBtu),GridSales,OwnUse,HWOut,SHOut,FuelInp,Invest($mill)"
    ]
    for tech, year, region, kind in product(
        ("Solar_PV", "Wind"), range(2019, 2051), range(1, 10), ("Office-Large", "Merc/Service")
    ):
        added = year - 2019
        kw = 2000 + 500 * added
        tbtu = kw * 8760 * 0.15 * 3412.14e-12
        stock = f"{tech:10},{year},{region},{kind:14},{100 + 10 * added},50,500,{kw}"
        lines.append(f"{stock},{tbtu:.9f},{tbtu * 0.2:.9f},{tbtu * 0.8:.9f},0,0,0,1")
    return "\n".join([*lines, ""])


@cache
def resdbout_text():
    """Pacific has five million homes of each type. Half have each kind of equipment, and most kinds use 200 kWh."""
    kinds = [
        ("HT", "ELEC_RAD"),
        ("HT", "ELEC_HP"),
        ("HT", "GEO_HP"),
        ("CL", "ROOM_AIR"),
        ("CL", "CENT_AIR"),
        ("CL", "ELEC_HP"),
    ]
    kinds += [(code, code) for code in ("CW", "DW", "HW", "CK", "DR", "RF", "FZ", "FF")]
    kinds += [
        ("TVS", "TV&R"),
        ("STB", "TV&R"),
        ("DPC", "PC&R"),
        ("PLP", "MEL"),
        ("CFN", "MEL"),
        ("EO", "MEL"),
        ("SH", "EL"),
    ]
    times = {"PLP": 20, "HW": 3, "RF": 3, "CL": 3, "CW": 0.5}
    lines = ["ENDUSE,CDIV,BLDG,FUEL,EQPCLASS,YEAR,EQSTOCK,CONSUMPTION,HOUSEHOLDS,BULBTYPE"]
    for region, house, year in product(range(1, 10), range(1, len(HOUSE_TYPES) + 1), range(2020, 2051)):
        home, size = f"{region:2},{house:2}", (0.35, 0.8, 1, 0.5, 1.6, 0.6, 1, 0.5, 1)[region - 1]
        lines += [
            f"LT  ,{home},EL,     GSL,{year},  9000000.,{used:13},  0,{bulb:>5}"
            for bulb, used in (("HAL", round(3412140 * size)), ("LED", 0))
        ]
        lines += [
            f"HT  ,{home},GS,NG_FA   ,{year},   400000.,     99999999,",
            f"SQ  ,{home}, 0,       0,{year},     1500.,2000,1500",
        ]
        for code, kind in kinds:
            used = 3412140 * size * times.get(code, 2 if (code, year) == ("EO", 2021) else 1)
            homes = round(5e6 * size) if kind == "ELEC_RAD" else ""
            lines.append(f"{code:4},{home},EL,{kind:8},{year},{2.5e6 * size:9.0f}.,{used:13.0f},{homes}")
    for year in range(2020, 2051):
        lines += [f"FP  ,11, 1,EL,       0,{year},       19.88,            0"]
        lines += [
            f"{code},11, 1, 0, 0,{year},  {1 - (year - 2020) / 200:.8f}, 0, 0" for code in ("HSHE", "HSHA", "CSHA")
        ]
    return "\n".join([*lines, ""])
