"""The files that a page of the manual asks its reader to download, or to have already."""

import gzip
import shutil

import pytest

import saebook
from tests.aeo import eia_files
from tests.support import DATA


def eias_files(folder):
    """A made-up AEO2027, in EIA's layouts."""
    rows, higher = eia_files.table5_rows(), eia_files.table5_rows({("electric", "Cool"): 1.1})
    eia_files.write_workbook_table(folder / "aeotab5.xlsx", rows)
    cases = {("ref2027", "Reference case"): rows, ("highmacro", "High Economic Growth"): higher}
    (folder / "table5.csv").write_text(eia_files.browser_text(cases), encoding="utf-8")
    energy = eia_files.kdbout_text(2026, "ref2027", "d021527a", first=2046)
    (folder / "CDM_DBOUT.txt.gz").write_bytes(gzip.compress(energy.encode(), 1))
    (folder / "CDM_SDOUT.txt").write_text(eia_files.ksdout_text(), encoding="utf-8")
    (folder / "CDM_DGENOUT.txt").write_text(eia_files.kdgenout_text(), encoding="utf-8")


def last_years_work(folder):
    """A workbook, a forecast made before the table's last 12 months, and a made-up Table 5 of AEO2027."""
    extra_growth = {"Data Center Servers": 0.01, "Lighting": -0.005}  # a year, over AEO2026's
    rows = eia_files.table5_rows()
    subtotal = next(values for code, _, _, values in rows if code == "ha_ElecSubtotal")
    for _, _, label, values in rows:
        for year, value in enumerate(values if label in extra_growth else ()):
            values[year] = value * (1 + extra_growth[label]) ** year
            subtotal[year] += values[year] - value
    eia_files.write_workbook_table(folder / "aeotab5.xlsx", rows)

    (division,) = saebook.build(2026, divisions="VT", output=folder / "workbooks")
    book = folder / "Town26.xlsx"
    saebook.calibrate(division, sales=1_900_000, base_year=2023, data_centers=30_000, output=book)
    saebook.new("forecast", folder)
    table = folder / "monthly.csv"
    whole = table.read_bytes()
    table.write_bytes(b"".join(whole.splitlines(keepends=True)[:-12]))
    saebook.forecast(folder / "project.toml", book=book, output=folder / "forecast26")
    table.write_bytes(whole)


def noaas_files(folder):
    if not DATA.is_dir():
        pytest.skip("needs the public data files in ../shared/data")
    for path in (*(DATA / "weather").iterdir(), DATA / "economy" / "CPIAUCSL.csv"):
        shutil.copyfile(path, folder / path.name.replace("cdo_burlington_2024", "export"))
    shutil.copyfile(DATA / "utility" / "eia861m_sales_revenue.xlsx", folder / "sales_revenue.xlsx")
    shutil.copyfile(DATA / "utility" / "eia826_utilities_2012.xls", folder / "sales_ult_cust_2012.xls")
    reads = (f"{cycle},2024-{month:02}-{cycle * 9:02}" for cycle in (1, 2, 3) for month in range(1, 13))
    (folder / "reads.csv").write_text("\n".join(["cycle,read date", *reads]), encoding="utf-8")


DOWNLOADS = {"releases.md": eias_files, "yearly_update.md": last_years_work, "weather.md": noaas_files}
