"""A finger that scrolls the page changes no value. These are real touches, sent to Chromium."""

import pytest
from playwright.sync_api import expect

from tests.browser import driving as d

PHONE = {"viewport": d.SMALL_SCREENS[0], "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def phone(open_page, dashboard_url):
    with open_page(**PHONE) as page:
        page.goto(dashboard_url)
        d.open_tab(page, "Segments and nulls")
        expect(d.picture(page)).to_have_css("aspect-ratio", "430 / 500")
        yield page


def touch(page, element, across, *moves):
    """Land `across` of the way along the element, go to each offset in pixels, and lift."""
    element.evaluate("element => element.scrollIntoView({ block: 'center' })")
    d.settle(page)
    box, session = element.bounding_box(), page.context.new_cdp_session(page)
    x, y = box["x"] + across * box["width"], box["y"] + box["height"] / 2
    steps = [("touchStart", (0, 0)), *(("touchMove", move) for move in moves)]
    for kind, (right, down) in steps:
        points = [{"x": x + right, "y": y + down}]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        page.evaluate("new Promise(requestAnimationFrame)")
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    session.detach()
    d.settle(page)


def parts(page, name):
    """What is touched, and the slider that shows its value."""
    if name == "track":
        return page.locator(".segbf-track:visible").nth(1), parts(page, "Snapshot")[1]
    slider = page.get_by_role("slider", name=name, exact=True)
    return slider, slider


@pytest.mark.parametrize("name", ["track", "Penalty C", "Snapshot"])
def test_a_tap_and_a_sideways_drag_set_a_value_and_a_scroll_does_not(phone, name):
    element, slider = parts(phone, name)

    def expect_share(low, high):
        phone.wait_for_function(
            "([{ value, max }, low, high]) => low < value / max && value / max < high",
            arg=[slider.element_handle(), low, high],
        )

    touch(phone, element, 0.2)
    expect_share(0.1, 0.3)
    touch(phone, element, 0.2, (20, 2), (40, 5), (element.bounding_box()["width"] * 0.3, 9))
    expect_share(0.4, 0.6)
    before = slider.input_value()
    touch(phone, element, 0.9, (3, -1), (5, -8), (8, -25), (20, -60), (25, -60))
    assert slider.input_value() == before
