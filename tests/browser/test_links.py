"""Links and pauses as a class meets them: under stock Voila, behind a hub's prefix and token."""

import os
from urllib.parse import parse_qs
from urllib.request import Request, urlopen

from playwright.sync_api import expect

from segbf_edu.widgets.address import decode
from tests.browser import driving as d
from tests.browser.hub import APP, TOKEN, serve_as_a_hub

# anywidget's time limit for a widget's script to load is over before any has.
SLOW_PHONE = "AbortSignal.timeout = AbortSignal.timeout.bind(AbortSignal, 0)"


def test_a_culled_page_resumes_to_the_same_picture_and_its_link_has_no_token(browser):
    binder = {"BINDER_LAUNCH_HOST": "http://localhost/binder/", "BINDER_REQUEST": "v2/gh/a/b/main"}
    with (
        serve_as_a_hub(env=os.environ | binder) as (base, _),
        d.stock_page(browser) as page,
    ):
        address = f"{base}voila/render/{APP}?token={TOKEN}"
        page.goto(address)
        d.wait_for_figure(page)
        d.show_segments(page)
        d.type_value(page, "Penalty C", 5)
        d.control(page, "Scene").locator("select").select_option("crowded")
        page.get_by_role("slider", name="Snapshot").press("End")
        pictures = [d.digest(d.picture(page, index).locator("img")) for index in (0, 1)]

        # Only its owner can use a Binder server, so the link launches another.
        launch, _, query = d.copy_link(page).partition("?")
        assert (launch, list(parse_qs(query))) == (
            "http://localhost/binder/v2/gh/a/b/main",
            ["urlpath"],
        )
        path, _, text = parse_qs(query)["urlpath"][0].partition("#")
        assert path == f"voila/render/{APP}"
        assert decode(text)["segments"].items() >= {"penalty": 5, "frame": 1199}.items()
        page.wait_for_url(lambda url: url == f"{address}#{text}")

        kernel = d.kernel_id(page)
        urlopen(Request(f"{base}api/kernels/{kernel}?token={TOKEN}", method="DELETE")).close()
        d.expect_one_notice(page, "Python has stopped")
        page.add_init_script(SLOW_PHONE)
        d.resume(page)
        expect(d.handle(page, "Penalty C")).to_have_attribute("aria-valuetext", "5")
        assert [d.digest(d.picture(page, index).locator("img")) for index in (0, 1)] == pictures
