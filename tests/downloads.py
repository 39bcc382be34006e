"""The files that the manual asks its reader to download, for the pages that use them."""

import gzip
import shutil

import pytest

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


def noaas_files(folder):
    if not DATA.is_dir():
        pytest.skip("needs the public data files in ../shared/data")
    for path in (*(DATA / "weather").iterdir(), DATA / "economy" / "CPIAUCSL.csv"):
        shutil.copyfile(path, folder / path.name.replace("cdo_burlington_2024", "export"))
    shutil.copyfile(DATA / "utility" / "eia861m_sales_revenue.xlsx", folder / "sales_revenue.xlsx")
    shutil.copyfile(DATA / "utility" / "eia826_utilities_2012.xls", folder / "sales_ult_cust_2012.xls")
    reads = (f"{cycle},2024-{month:02}-{cycle * 9:02}" for cycle in (1, 2, 3) for month in range(1, 13))
    (folder / "reads.csv").write_text("\n".join(["cycle,read date", *reads]), encoding="utf-8")


DOWNLOADS = {"releases.md": eias_files, "yearly_update.md": eias_files, "weather.md": noaas_files}
