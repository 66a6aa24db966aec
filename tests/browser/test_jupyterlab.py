"""The same app in JupyterLab, whose widget manager is not Voila's."""

import re

from PIL import Image
from playwright.sync_api import expect

from tests.browser import driving as d


def test_the_app_follows_a_slider_saves_a_figure_and_says_when_its_kernel_dies(page, tmp_path):
    with d.serve("lab", str(tmp_path)) as (url, server):
        base, token = url.split("/lab")[0], url.partition("?")[2]
        page.goto(f"{base}/lab/tree/dashboards/app.ipynb?{token}")
        page.get_by_text(re.compile(r"Python 3.*\| Idle")).wait_for()
        page.locator(".jp-CodeCell .cm-content").first.press("Control+Enter")
        d.wait_for_figure(page)

        with d.new_picture(page):
            d.handle(page, "Penalty C").press("End")
        expect(d.headline(page, "Segments")).to_have_text("1 / 1")
        with page.expect_download() as download:
            page.get_by_role("button", name="Save figure").click()
        assert Image.open(download.value.path()).width > 1000

        d.kernel_of(server).kill()
        expect(d.picture(page).get_by_role("alert")).to_contain_text("Python has stopped")
        page.goto("about:blank")
