"""Chromium and Firefox, for the tests of pages. A console error or any request fails the test."""

import json
import os
import shutil
from contextlib import contextmanager

import pandas as pd
from selenium import webdriver
from selenium.webdriver.common.by import By

from studies import ROOT, need, wait_for

DESKTOP, PHONE = (1366, 900), (360, 740)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage"
)
# geckodriver turns off updates, telemetry and the like. These stop what it leaves running.
OFFLINE = {
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "dom.push.connection.enabled": False,
    "media.gmp-manager.updateEnabled": False,
}
# Firefox gives its driver no log, so each page keeps one. Our pages' policy reports any request.
KEEP_FAULTS = """() => {
    const faults = window.faultsSoFar = [];
    addEventListener('error', x => faults.push(x.message ?? x.target.src ?? x.target.href), true);
    addEventListener('unhandledrejection', x => faults.push(String(x.reason)));
    addEventListener('securitypolicyviolation', x => faults.push(x.blockedURI));
    console.error = console.warn = (...said) => faults.push(said.join(' '));
}"""
os.environ["SE_OFFLINE"] = "true"  # or Selenium Manager may fetch a driver


@contextmanager
def chromium(downloads):
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    need(program and driver, "needs Debian's packages chromium and chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in (*FLAGS.split(), *["--no-sandbox"] * (os.geteuid() == 0)):
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as running:
        yield Chromium(running, downloads)


@contextmanager
def firefox(downloads):
    program = shutil.which("firefox-esr")
    driver = shutil.which("geckodriver") or shutil.which(ROOT / ".cache/gecko/bin/geckodriver")
    need(program and driver, "needs Debian's package firefox-esr, and conda-forge's geckodriver")
    options = webdriver.FirefoxOptions()
    options.binary_location, options.enable_bidi = program, True
    options.add_argument("--headless")
    saving = {"browser.download.folderList": 2, "browser.download.dir": str(downloads)}
    saving["browser.download.alwaysOpenPanel"] = False  # which would take the focus
    for name, value in (OFFLINE | saving).items():
        options.set_preference(name, value)
    with webdriver.Firefox(options, webdriver.FirefoxService(str(driver))) as running:
        yield Firefox(running, downloads)


class Browser:
    def __init__(self, driver, downloads):
        self.driver, self.downloads = driver, downloads
        self.opened = set()

    def open(self, path, size=DESKTOP):
        assert path.exists()
        self.resize(size)
        self.opened.add(path.as_uri())
        self.leave()
        self.driver.get(path.as_uri())
        return self

    def back(self):
        self.leave()
        self.driver.back()
        return self

    def leave(self):
        """Keep whatever would be lost with the page."""

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        """As they are shown, so none if they are folded away."""
        return [each.text for each in self.driver.find_elements(By.CSS_SELECTOR, selector)]

    def value(self, expression, *arguments):
        return self.driver.execute_script(f"return {expression}", *arguments)

    def traces(self, plot):
        return self.value("document.getElementById(arguments[0]).data", plot)

    def hover(self, selector):
        """The lines of the label that appears."""
        target = self.find(selector)
        self.value("arguments[0].scrollIntoView({block: 'center'})", target)
        webdriver.ActionChains(self.driver).move_to_element(target).perform()
        lines = "[...document.querySelectorAll('.hovertext .line')].map(x => x.textContent)"
        return wait_for(lambda: self.value(lines))

    def saved(self, name):
        """A CSV file that the page was asked to save."""
        path = self.downloads / name
        # Each browser writes to another file first, and Firefox holds the name with an empty one.
        wait_for(lambda: list(self.downloads.iterdir()) == [path] and path.stat().st_size)
        rows = pd.read_csv(path)
        path.unlink()
        return rows

    def overflows(self):
        """Whether a phone would have to scroll the whole page sideways, or shrink it."""
        return self.value("document.documentElement.scrollWidth") > PHONE[0]


class Chromium(Browser):
    def __init__(self, driver, downloads):
        super().__init__(driver, downloads)
        self.reset()

    def reset(self):
        """Forget the last page, or the browser's own first tab."""
        self.driver.get("about:blank")
        self.driver.get_log("performance")
        self.opened.clear()

    def resize(self, size):
        width, height = size
        screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": size == PHONE}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)

    def faults(self):
        """Since this was last called: what the console said, and what else the page asked for."""
        said = [entry["message"] for entry in self.driver.get_log("browser")]
        events = (json.loads(x["message"])["message"] for x in self.driver.get_log("performance"))
        asked = (x["params"] for x in events if x["method"] == "Network.requestWillBeSent")
        addresses = [each["request"]["url"] for each in asked]
        return said + [x for x in addresses if x not in self.opened and not x.startswith("data:")]


class Firefox(Browser):
    def __init__(self, driver, downloads):
        super().__init__(driver, downloads)
        self.kept = []
        driver.script.add_preload_script(function_declaration=KEEP_FAULTS)

    def resize(self, size):
        viewport = dict(zip(("width", "height"), size, strict=True))
        tab = self.driver.current_window_handle
        self.driver.browsing_context.set_viewport(context=tab, viewport=viewport)

    def leave(self):
        self.kept += self.value("window.faultsSoFar?.splice(0) ?? []")

    def faults(self):
        self.leave()
        found, self.kept = self.kept, []
        return found
