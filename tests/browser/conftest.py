"""A real Chromium, on the servers that `segbf-edu` starts. Helpers are in driving.py."""

import json
import os
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest

from tests.browser import driving

HOW = (
    "no browser: install Chromium (`apt install chromium`, or `python -m playwright install "
    "chromium`), or set SEGBF_BROWSER to the path of Chrome"
)
LATE = "[anywidget] Failed to initialize model"  # on a busy machine; late.js recovers from it


def give_up(reason):
    """Skip a test that lacks a program, or fail it where nothing may be skipped."""
    if os.environ.get("SEGBF_NO_SKIPS"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def kernels_without_ports(tmp_path_factory):
    """Servers side by side may give two starting kernels one port, so these get socket files.

    The checks in .ci keep ports, as users have them. On macOS the files' paths would be too long.
    """
    folder = tmp_path_factory.mktemp("jupyter")
    for name in ("jupyter_config.json", "voila.json"):
        (folder / name).write_text(json.dumps({"KernelManager": {"transport": "ipc"}}))
    with pytest.MonkeyPatch.context() as patch:
        if sys.platform == "linux":
            patch.setenv("JUPYTER_CONFIG_PATH", str(folder))
        yield


@pytest.fixture(scope="session")
def playwright():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=1000 * driving.PATIENCE / 2)
    with sync_playwright() as started:
        yield started


@pytest.fixture(scope="session")
def browser(playwright, kernels_without_ports):
    from playwright.sync_api import Error

    try:
        chromium = driving.launch_chromium(playwright)
    except Error as error:
        give_up(f"{HOW} ({error.message.splitlines()[0]})")
    yield chromium
    chromium.close()


@pytest.fixture(scope="session")
def dashboard_server(browser):
    """The address and the process of `segbf-edu dashboard`."""
    with driving.serve("dashboard") as served:
        yield served


@pytest.fixture(scope="session")
def dashboard_url(dashboard_server):
    return dashboard_server[0]


@pytest.fixture(scope="session")
def open_page(browser):
    """`with open_page() as page`: a page that fails on a script error or a request to the internet.

    Such requests are stopped in the browser, and listed in `page.outside`. Keywords go to
    Playwright's `new_context`.
    """

    @contextmanager
    def opened(**options):
        context = browser.new_context(**{"viewport": driving.PROJECTOR, **options})
        context.set_default_timeout(1000 * driving.PATIENCE / 2)
        page = context.new_page()
        page.outside, page.errors = [], []

        def stop(route):
            page.outside.append(route.request.url)
            route.abort()

        context.route(lambda url: urlsplit(url).hostname not in ("localhost", None), stop)
        page.on("pageerror", lambda error: page.errors.append(error.stack or error.message))
        try:
            yield page
            outside, errors = list(page.outside), list(page.errors)
        finally:
            page.goto("about:blank")  # Voila ends the kernel of a page that is left
            context.close()
        assert outside == []
        assert [error for error in errors if LATE not in error] == []

    return opened


@pytest.fixture
def page(open_page):
    with open_page() as page:
        yield page


@pytest.fixture
def app(page, dashboard_url):
    """The dashboard on a kernel of its own, once its first figure shows."""
    page.goto(dashboard_url)
    driving.wait_for_figure(page)
    return page
