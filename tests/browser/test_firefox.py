"""One run through the dashboard in a stock Firefox, driven by Mozilla's Marionette.

Playwright needs its own build of Firefox, and its WebDriver BiDi mode sends commands that the
extended support release lacks.
"""

import os
import shutil

import pytest
from marionette_driver.keys import Keys
from marionette_driver.marionette import Marionette

from tests.browser import driving as d
from tests.browser.conftest import LATE, give_up
from tests.servers import wait_until

# The last match that is on the screen, of those whose name or text starts with these words.
FIND = """const [selector, words] = arguments;
    return [...document.querySelectorAll(selector)].findLast((node) =>
        node.checkVisibility({ visibilityProperty: true })
        && (node.getAttribute("aria-label") ?? node.textContent).startsWith(words));"""
TEXT = """return [...document.querySelectorAll(arguments[0])]
    .filter((node) => node.checkVisibility()).map((node) => node.textContent).join();"""
KEEP_ERRORS = """window.errors = [];
    addEventListener("error", ({ message }) => errors.push(message));
    addEventListener("unhandledrejection", ({ reason }) => errors.push(String(reason)));"""


class Page:
    def __init__(self, firefox):
        self.firefox = firefox

    def run(self, script, *arguments):
        return self.firefox.execute_script(script, arguments, sandbox=None)

    def find(self, selector, words=""):
        return wait_until(lambda: self.run(FIND, selector, words), f"{selector} {words}")

    def text(self, selector):
        return self.run(TEXT, selector)

    def expect(self, selector, words):
        wait_until(lambda: words in self.text(selector), f"{words!r} in {selector}")

    def expect_change(self, selector, before):
        wait_until(lambda: self.text(selector) != before, f"{selector} to change from {before}")

    def open_tab(self, name):
        self.find("[role=tab]", name).click()
        self.find(f"[role=tabpanel][aria-label='{name}'] .segbf-picture[data-shown]")

    def press(self, selector, name, key):
        self.run("arguments[0].focus()", self.find(selector, name))
        self.firefox.actions.sequence("key", "keyboard").send_keys(key).perform()


@pytest.fixture
def firefox(tmp_path):
    found = shutil.which("firefox-esr") or shutil.which("firefox")
    path = os.environ.get("SEGBF_FIREFOX") or found
    if not path:
        give_up("no Firefox: install it (`apt install firefox-esr`), or set SEGBF_FIREFOX")
    firefox = Marionette(
        bin=path,
        app="fxdesktop",
        port=0,
        headless=True,
        workspace=str(tmp_path),
        gecko_log=str(tmp_path / "firefox.log"),
        startup_timeout=d.PATIENCE,
    )
    try:
        firefox.start_session()
        firefox.set_window_rect(**d.PROJECTOR)
        yield firefox
        firefox.navigate("about:blank")  # Voila ends the kernel of a page that is left
    finally:
        firefox.cleanup()


def test_all_four_tabs_work(firefox, dashboard_url):
    firefox.navigate(dashboard_url)
    page = Page(firefox)
    page.run(KEEP_ERRORS)

    page.expect(".segbf-listening", "picked in hindsight")
    before = page.text(".segbf-result")
    page.press("input", "Penalty C", Keys.END)
    page.expect_change(".segbf-result", before)
    page.press(".handle", "Student A, waypoint 1", Keys.UP * 5)
    page.expect(".segbf-sentence", "Move any control")

    page.open_tab("Segments and nulls")
    page.expect(".segbf-figures", "5 / 5")
    page.press("input", "Penalty C", Keys.END)
    page.expect(".segbf-figures", "1 / 1")

    page.open_tab("Room")
    page.expect(".segbf-room-verdict", "above no segmentation")
    page.press("input", "Penalty C", Keys.END)
    page.expect(".segbf-room-verdict", "level with no segmentation")

    page.open_tab("Your recording")
    page.find("button", "Try an example").click()
    page.find("button", "Run").click()
    page.expect(".segbf-figures", "Improvement+")
    page.expect(".segbf-readout", "/ 12.0 s")  # known only once Firefox has read the sound
    assert [error for error in page.run("return errors") if LATE not in error] == []
