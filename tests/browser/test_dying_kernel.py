"""A kernel that dies while the page loads. A button stands in for the dashboard, to save time."""

import os
from types import SimpleNamespace

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser import driving as d
from tests.browser.hub import APP, ROOT
from tests.servers import kernels

# The first kernel to find its file ends at once.
AT_LAUNCH = """
import os, sys
if "ipykernel_launcher" in sys.orig_argv and os.path.exists({fuse!r}):
    os.remove({fuse!r})
    os._exit(1)
"""
IN_CELL = """
import os, ipywidgets
if os.path.exists({fuse!r}):
    os.remove({fuse!r})
    os._exit(1)
ipywidgets.Button(description="Running").add_class("segbf-view")
"""


@pytest.fixture(scope="module")
def served(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dying")
    (folder / "sitecustomize.py").write_text(AT_LAUNCH.format(fuse=str(folder / "at launch")))
    notebook = nbformat.read(ROOT / APP, 4)
    notebook.cells[-1].source = IN_CELL.format(fuse=str(folder / "in the cell"))
    nbformat.write(notebook, folder / "app.ipynb")
    path = os.pathsep.join([str(folder), str(ROOT)])
    with d.serve("dashboard", str(folder / "app.ipynb"), env={"PYTHONPATH": path}) as (url, server):
        yield SimpleNamespace(url=f"{url}#view=settings", server=server, folder=folder)


def expect_to_resume(page, url):
    d.expect_one_notice(page, "Python has stopped")
    expect(page.locator("#segbf-splash:visible, #loading:visible, pre:visible")).to_have_count(0)
    page.get_by_role("button", name="Resume").click()
    page.get_by_role("button", name="Running").click()
    expect(page.get_by_role("alert")).to_have_count(0)
    assert page.url == url


@pytest.mark.parametrize("moment", ["at launch", "in the cell"])
def test_a_kernel_that_dies_before_the_page_is_complete(served, page, moment):
    (served.folder / moment).touch()
    page.goto(served.url)
    expect_to_resume(page, served.url)


def test_a_kernel_that_dies_before_the_page_has_connected(served, page):
    others = set(kernels(served.server))

    def kill_first(route):
        page.locator("[cell-index='2']").wait_for(state="attached")
        (kernel,) = set(kernels(served.server)) - others
        kernel.kill()
        route.continue_()

    page.route("**/voila.js*", kill_first, times=1)
    page.goto(served.url)
    expect_to_resume(page, served.url)
