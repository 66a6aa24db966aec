"""The same app in JupyterLab, whose widget manager is not Voila's."""

import re

from PIL import Image
from playwright.sync_api import expect

from segbf_edu.widgets.address import decode
from tests.browser import driving as d
from tests.browser.network import Network


def test_the_app_fits_a_laptop_follows_a_slider_gives_a_link_and_outlives_its_kernel(
    page, tmp_path
):
    with d.serve("lab", str(tmp_path)) as (url, server):
        base, token = url.split("/lab")[0], url.partition("?")[2]
        network = Network(page)
        page.goto(f"{base}/lab/tree/dashboards/app.ipynb?{token}")
        page.set_viewport_size({"width": 1366, "height": 650})
        page.get_by_text(re.compile(r"Python 3.*\| Idle")).wait_for()
        page.locator(".jp-CodeCell .cm-content").first.press("Control+Enter")
        d.wait_for_figure(page)

        page.locator(".segbf-sidebar").evaluate("controls => controls.scrollIntoView()")
        d.expect_together(page)
        d.show_segments(page)
        page.locator(".segbf-app").evaluate("app => app.scrollIntoView()")
        d.expect_together(page)
        with d.new_picture(page):
            d.handle(page, "Penalty C").press("ArrowUp")  # which the notebook must not take
            page.keyboard.press("End")
        expect(d.headline(page, "Segments")).to_have_text("1 / 1")
        link, _, text = d.copy_link(page).partition("#")
        assert link == f"{base}/voila/render/dashboards/app.ipynb"
        assert decode(text)["segments"]["penalty"] == 1e5
        assert "#" not in page.url
        page.get_by_role("button", name="More controls").click()
        with page.expect_download() as download:
            page.get_by_role("button", name="Save figure").click()
        assert Image.open(download.value.path()).width > 1000

        for key, penalty in {"Home": "0.01", "End": "100000"}.items():
            with d.new_picture(page), network.outage():
                d.handle(page, "Penalty C").press(key)
                network.wait_for_loss_of(b'"to"')
            assert d.announced(page, "Penalty C") == penalty

        d.kernel_of(server).kill()
        d.expect_one_notice(page, re.compile("Python has stopped.*Run All Cells"))
        page.get_by_role("dialog").get_by_role("button", name="Ok").click()
        page.get_by_text(re.compile(r"Python 3.*\| Idle")).wait_for()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
        expect(page.get_by_text("Python has stopped")).to_be_hidden()
        expect(d.headline(page, "Segments")).to_have_text("1 / 1")
        page.goto("about:blank")
