"""Make the pictures in docs/images again, from what saebook writes today. Needs LibreOffice and Chromium.

Run from the repository's root: python -m tools.pictures
"""

import base64
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

import saebook
from tests.browser import Page, open_page
from tests.support import ROOT, SOFFICE

IMAGES = ROOT / "docs" / "images"
MARGIN_PX = 8

# LibreOffice saves a workbook as one page, with a table for each tab and an image for each chart. This keeps the
# top of BaseYrInput and puts the charts of Graphs beside it. Labels run into empty cells, as in a spreadsheet.
SIDE_BY_SIDE = """
const [rowCount, columnCount] = arguments;
const tab = name => [...document.querySelectorAll("h1 em")]
    .find(heading => heading.textContent == name).closest("a").nextElementSibling;
const inputs = tab("BaseYrInput"), charts = document.createElement("div");
charts.append(...tab("Graphs").querySelectorAll("img"));
inputs.querySelectorAll("colgroup").forEach(group => group.remove());
[...inputs.rows].slice(rowCount).forEach(row => row.remove());
for (const row of inputs.rows) [...row.cells].slice(columnCount).forEach(cell => cell.remove());
document.body.replaceChildren(inputs, charts);
document.head.insertAdjacentHTML("beforeend", `<style>
    body { display: flex; gap: 20px; align-items: start; width: max-content; margin: 0; padding: 12px }
    table { table-layout: fixed; width: 1060px; overflow: hidden }
    td { height: 15px; padding: 0 3px; font-size: 11px; white-space: nowrap }
    td:first-child { width: 180px }
    td:nth-child(2) { width: 100px }
    td[bgcolor] { white-space: normal }
    img { display: block; width: 660px; height: auto; margin: 0 0 12px }
</style>`);
return Promise.all([...document.images].map(image => image.decode()));
"""


def calibrated(name: str, **settings: object) -> Path:
    """New England's workbook, calibrated to the made-up utility of `saebook new utility`."""
    (book,) = saebook.build(divisions="VT", output="workbooks")
    saebook.new("utility", "utility")
    saebook.calibrate(
        book, mix="utility/mix.csv", sales=290_000, base_year=2023, name="Example Electric", output=name, **settings
    )
    return Path(name)


def screenshot(page: Page, last: str) -> bytes:
    """A PNG of the page, from its top down to the first element that matches the CSS selector `last`."""
    width, bottom = page.driver.execute_script(
        "return [document.documentElement.scrollWidth,"
        " document.querySelector(arguments[0]).getBoundingClientRect().bottom]",
        last,
    )
    clip = {"x": 0, "y": 0, "width": width, "height": round(bottom) + MARGIN_PX, "scale": 1}
    shot = page.driver.execute_cdp_cmd("Page.captureScreenshot", {"clip": clip, "captureBeyondViewport": True})
    return base64.b64decode(shot["data"])


def report_picture(report: str, last: str) -> bytes:
    with open_page(report) as page:
        if page.errors():
            raise SystemExit(f"{report} did not draw: {page.errors()}")
        return screenshot(page, last)


def workbook() -> bytes:
    saebook.recalc(calibrated("Example.xlsx"), {"Graphs!B2": "Lighting"}, output="Shown.xlsx")
    profile = f"-env:UserInstallation={Path('profile').resolve().as_uri()}"
    command = [SOFFICE or "soffice", profile, "--headless", "--convert-to", "html", "Shown.xlsx"]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    shown = Path("Shown.html")
    shown.write_bytes(shown.read_bytes().replace(b"<body", b'<body data-ready="true"'))  # what open_page waits for
    with open_page(shown) as page:
        page.driver.execute_script(SIDE_BY_SIDE, 44, 12)
        return screenshot(page, "body")


def diff() -> bytes:
    saebook.diff(2025, 2026, divisions=["VT"], html="changes.html")
    return report_picture("changes.html", "section .cautions")


def forecast() -> bytes:
    saebook.new("forecast", "example")
    saebook.forecast("example/project.toml", output="out")
    return report_picture("out/report.html", ".row")


def filing() -> bytes:
    calibrated(
        "Example.xlsx",
        data_centers={2023: 15_000, 2032: 60_000},
        end_uses={"Cool": 0.12, "Lighting": 0.15},
        saturations={"Heat": {"2024-2050": [0.2, 0.45]}},
        html="filing.html",
    )
    return report_picture("filing.html", ".row")


PICTURES: dict[str, Callable[[], bytes]] = {f"{make.__name__}.png": make for make in (workbook, diff, forecast, filing)}


def main() -> None:
    for name, make in PICTURES.items():
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            (IMAGES / name).write_bytes(make())
        print(IMAGES / name)


if __name__ == "__main__":
    main()
