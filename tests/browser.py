"""Opening a report in the system's headless Chromium, cut off from the network. Mark such tests `needs_chromium`.

with open_page(path) as page:
    assert page.errors() == []
    assert "Heat" in page.text()
"""

import os
import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

from tests.support import CHROMIUM

_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--hide-scrollbars",
    "--window-size=1100,1400",
)


class Page:
    """A report on show. `driver` is Selenium's, for screenshots and printing."""

    def __init__(self, driver):
        self.driver = driver
        self._errors = []

    def open(self, path):
        """Load a page (starting a browser takes longer than this) and wait for its charts."""
        self.driver.get(Path(path).resolve().as_uri())
        self._wait()

    def choose(self, label):
        """Pick from the page's picker, and wait for the charts."""
        Select(self.driver.find_element(By.ID, "picker")).select_by_visible_text(label)
        self._wait()

    def errors(self):
        """The console's errors so far. A request that the page's policy refused is one."""
        self._errors += [entry["message"] for entry in self.driver.get_log("browser") if entry["level"] == "SEVERE"]
        return self._errors

    def dom(self):
        """The page's HTML as it now stands, without its scripts."""
        return self.driver.execute_script(
            "const copy = document.body.cloneNode(true);"
            "copy.querySelectorAll('script').forEach(script => script.remove());"
            "return copy.outerHTML"
        )

    def text(self):
        """What a reader sees, charts' labels included."""
        return self.driver.execute_script("return document.body.innerText")

    def texts(self, selector):
        """The text of each visible element that matches a CSS selector. A drawn chart is ".js-plotly-plot"."""
        return self.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])]"
            ".filter(element => element.checkVisibility()).map(element => element.textContent)",
            selector,
        )

    def _wait(self):
        def settled(driver):
            return driver.execute_script("return document.body.dataset.ready") or self.errors()

        WebDriverWait(self.driver, 60, poll_frequency=0.05).until(settled)


@contextmanager
def open_page(path):
    """Start a browser on a page."""
    # Naming the driver keeps Selenium from looking for one to download.
    driver_path = shutil.which("chromedriver")
    if not driver_path or not CHROMIUM:
        raise RuntimeError("these tests need chromium and chromedriver on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        for flag in (*_FLAGS, f"--user-data-dir={profile}", *(["--no-sandbox"] if is_root else [])):
            options.add_argument(flag)
        with webdriver.Chrome(options, webdriver.ChromeService(driver_path)) as driver:
            driver.set_network_conditions(offline=True, latency=0, throughput=0)
            page = Page(driver)
            page.open(path)
            yield page
