import os
import shutil

import pytest
from selenium import webdriver

from tests.support.pages import AWKWARD

QUIET = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


@pytest.fixture(scope="module")
def browser(fitted):
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("chromium and chromedriver are not both on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in QUIET.split() + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        browser.set_network_conditions(offline=True, latency=0, throughput=0)
        browser.set_window_size(1300, 900)
        browser.get((fitted / "run/report.html").as_uri())
        yield browser


def test_every_plot_is_drawn_offline_without_an_error(browser):
    widths = browser.execute_script("return [...document.images].map(x => x.naturalWidth)")
    assert len(widths) >= 5
    assert min(widths) > 500
    assert browser.get_log("browser") == []


def test_the_contents_lead_to_a_component_whose_name_is_shown_as_text(browser):
    (link,) = browser.find_elements("css selector", "nav a.inner")
    link.click()
    heading = browser.find_element("css selector", ":target h3")
    assert heading.text == f"={AWKWARD}"
    assert (
        0
        <= browser.execute_script("return arguments[0].getBoundingClientRect().top", heading)
        < 900
    )


def test_a_folded_table_opens(browser):
    table = browser.find_element("xpath", "//details[starts-with(summary, 'Input files')]")
    assert "SHA-256" not in table.text
    table.find_element("tag name", "summary").click()
    assert "SHA-256" in table.text


@pytest.mark.parametrize("width", [500, 1300])
def test_the_page_is_no_wider_than_the_window(browser, width):
    browser.set_window_size(width, 900)
    assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")
