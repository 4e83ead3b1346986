"""Headless browsers for the tests of the pages. Each is given its driver, so that Selenium downloads none."""

import os
import shutil

import pytest

from tests.support import wait_for

PROGRAMS = {
    "chromium": (["chromium", "chromium-browser"], "chromedriver"),
    "firefox": (["firefox-esr", "firefox"], "geckodriver"),
}
CHROMIUM_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--enable-unsafe-swiftshader",  # WebGL without a graphics card
    "--no-first-run",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
WINDOW = (1280, 900)


def started(name, downloads):
    """A driver that saves downloads in `driver.downloads` and lists uncaught script errors in `driver.errors`."""
    webdriver = pytest.importorskip("selenium.webdriver")
    commands, driver_command = PROGRAMS[name]
    program = next(filter(None, map(shutil.which, commands)), None)
    driver_path = shutil.which(driver_command)
    if not (program and driver_path):
        pytest.skip(f"{name} and {driver_command} are not both on the PATH")

    if name == "chromium":
        options = webdriver.ChromeOptions()
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        for flag in [*CHROMIUM_FLAGS, "--no-sandbox"] if is_root else CHROMIUM_FLAGS:
            options.add_argument(flag)
        preferences = {
            "download.default_directory": str(downloads),
            "profile.default_content_setting_values.automatic_downloads": 1,
        }
        options.add_experimental_option("prefs", preferences)
        start, service = webdriver.Chrome, webdriver.ChromeService(driver_path)
    else:
        options = webdriver.FirefoxOptions()
        options.add_argument("--headless")
        options.set_preference("browser.download.folderList", 2)  # 2 means the folder below
        options.set_preference("browser.download.dir", str(downloads))
        options.set_preference("browser.download.alwaysOpenPanel", False)
        start, service = webdriver.Firefox, webdriver.FirefoxService(driver_path)
    options.binary_location = program
    options.enable_bidi = True

    driver = start(options, service)
    driver.set_window_size(*WINDOW)
    driver.downloads, driver.errors = downloads, []
    driver.script.add_javascript_error_handler(lambda entry: driver.errors.append(entry.text))
    return driver


def find(browser, selector):
    return browser.find_elements("css selector", selector)


def texts(browser, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
    return browser.execute_script(script, selector)


def download(browser, element):
    """Click `element` and return the name and the bytes of the file that it saves."""
    element.click()

    def finished():  # while they write, both browsers keep a second file, or an empty one
        files = list(browser.downloads.iterdir())
        partial = any(file.suffix in (".part", ".crdownload") or file.name.startswith(".") for file in files)
        return not partial and [file for file in files if file.stat().st_size]

    (file,) = wait_for(finished)
    content = file.read_bytes()
    file.unlink()
    return file.name, content
