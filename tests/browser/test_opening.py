"""The opening view under Voila. The tests share a page, and each starts from a step."""

import numpy as np
import pytest

from segbf_edu.scenes import parse_scene
from segbf_edu.widgets.address import decode
from tests.browser import driving as d

expect = pytest.importorskip("playwright.sync_api").expect

# The colour of a floor, from 0 for black to 255, under the middle of each talker's marker.
UNDER_TALKERS = """panel => [...panel.querySelectorAll(".talker .marker")].map((marker) => {
    const canvas = panel.querySelector("canvas");
    const [dot, box] = [marker, canvas].map((node) => node.getBoundingClientRect());
    const x = (canvas.width * (dot.x + dot.width / 2 - box.x)) / box.width;
    const y = (canvas.height * (dot.y + dot.height / 2 - box.y)) / box.height;
    return canvas.getContext("2d").getImageData(x, y, 1, 1).data[1];
})"""
SMALLEST_TEXT = """app => {
    const walker = document.createTreeWalker(app, NodeFilter.SHOW_TEXT);
    let least = Infinity;
    while (walker.nextNode()) {
        const node = walker.currentNode.parentElement;
        const blank = !walker.currentNode.data.trim() || node.matches("title");
        if (blank || !node.checkVisibility()) continue;
        const scale = node.getScreenCTM?.().a ?? 1;
        least = Math.min(least, scale * parseFloat(getComputedStyle(node).fontSize));
    }
    return least;
}"""
DARK, LIGHT = 50, 110


@pytest.fixture(scope="module")
def opened(open_page, dashboard_url):
    with open_page() as page:
        page.goto(dashboard_url)
        d.wait_for_figure(page)
        yield page


@pytest.fixture
def view(opened):
    go(opened, "1. The problem")
    return opened


def button(page, name):
    return page.locator(".segbf-opening").get_by_role("button", name=name, exact=True).first


def go(page, step):
    button(page, step).click()
    expect(button(page, step)).to_contain_class("mod-primary")
    d.settle(page)


def floors(page):
    return np.array([p.evaluate(UNDER_TALKERS) for p in page.locator(".segbf-floor-panel").all()])


def scene(page):
    d.settle(page)
    return parse_scene(decode(d.copy_link(page).partition("#")[2])["opening"]["scene"])


def test_the_sentences_and_a_picture_are_there_before_any_widget(open_page, dashboard_url):
    with open_page(java_script_enabled=False) as page:
        page.goto(dashboard_url)
        expect(page.get_by_role("link", name="Online Segmented Beamforming")).to_be_in_viewport()
        picture = page.get_by_role("img", name="A room from above")
        expect(picture).to_be_in_viewport(ratio=0.99)
        assert page.request.get(dashboard_url + picture.get_attribute("src").lstrip("/")).ok


def test_it_opens_at_a_moment_when_both_searches_have_nulls(open_page, dashboard_url):
    for _visit in range(2):  # a first visit is the slower, so its messages come in another order
        with open_page() as page:
            page.goto(dashboard_url)
            page.get_by_text("picked in hindsight").first.wait_for()
            d.settle(page)
            expect(page.locator(".segbf-opening .segbf-readout")).to_have_text("2.0 / 12.0 s")
            assert floors(page).max() < DARK


def test_it_has_few_sliders_and_c_is_first(view):
    expect(view.locator("#segbf-splash")).to_have_count(0)
    names = view.locator(".segbf-opening [type=range]").evaluate_all(
        "all => all.map((slider) => slider.ariaLabel)"
    )
    assert names[:3] == ["Penalty C", "Length τ", "Look-ahead"] and len(names) <= 6


@pytest.mark.parametrize(("width", "height"), [(1920, 1080), (1366, 768), (1366, 650)])
def test_all_of_it_fits_a_projector_in_large_text(view, width, height):
    with d.screen(view, {"width": width, "height": height}):
        for part in (".segbf-opening-head", ".segbf-floor", ".segbf-picture", ".segbf-listening"):
            expect(view.locator(f".segbf-opening {part}")).to_be_in_viewport(ratio=0.99)
        least = 16 if width == 1920 else 12.9
        view.wait_for_function(
            f"app => ({SMALLEST_TEXT})(app) >= {least}", arg=view.query_selector(".segbf-app")
        )


@pytest.mark.parametrize("size", d.SMALL_SCREENS[:3], ids=lambda size: str(size["width"]))
def test_c_the_floors_and_the_segments_share_a_small_screen(view, size):
    with d.screen(view, size):
        d.expect_together(view)


@pytest.mark.parametrize("size", [d.PROJECTOR, d.SMALL_SCREENS[0]], ids=["projector", "phone"])
def test_it_says_that_it_is_our_variant_and_the_paper_s_method_is_in_sight(view, size):
    with d.screen(view, size):
        expect(view.get_by_text("We start with our variant")).to_be_in_viewport()
        menu = view.locator(".segbf-method select")
        expect(menu).to_be_in_viewport(ratio=0.99)
        expect(menu.locator("option")).to_have_text(["Our variant", "The paper's own"])


def test_the_floors_show_what_the_steps_say(view):
    assert floors(view).max() < DARK
    go(view, "3. Segments")
    offline, online = floors(view)
    assert offline.max() < DARK and online.min() > LIGHT
    with_wait = view.locator(".segbf-result b").last
    before = with_wait.inner_text()
    go(view, "4. Look-ahead")
    expect(with_wait).not_to_have_text(before)
    assert (floors(view)[1] < online - 40).all()
    assert floors(view).max() < (DARK + LIGHT) / 2  # the online nulls are still deepening


def test_play_starts_at_the_beginning_and_the_end_shows_the_last_seats(view):
    time, talker = view.get_by_role("slider", name="Time"), view.locator(".talker").first
    go(view, "3. Segments")
    began = view.evaluate(
        """() => {
            document.querySelector("[data-hear=Offline]").click();
            const playing = [...document.querySelectorAll("audio")].filter((a) => !a.paused);
            return playing.map((audio) => [audio.dataset.take, audio.currentTime]);
        }"""
    )
    assert began == [["Offline", 0]]
    expect(button(view, "Hear Offline")).to_have_attribute("aria-pressed", "true")
    time.fill("11.8")
    seat = talker.get_attribute("transform")
    expect(button(view, "Play")).to_be_visible()
    assert (time.input_value(), talker.get_attribute("transform")) == ("12", seat)
    assert floors(view)[0].max() < DARK
    go(view, "3. Segments")
    expect(time).to_have_value("6.95")


def test_edits_on_either_floor_and_undo(view):
    first = scene(view)
    box = view.locator(".segbf-floor canvas").last.bounding_box()
    view.mouse.dblclick(box["x"] + box["width"] / 7, box["y"] + box["height"] / 10)
    longer = scene(view)
    assert longer.interferers[0].waypoints[-1][:2] == pytest.approx((1, 4.5), abs=0.03)

    dot = view.locator(".talker .marker").first.bounding_box()  # on the other floor
    x, y = dot["x"] + dot["width"] / 2, dot["y"] + dot["height"] / 2
    view.mouse.move(x, y)
    view.mouse.down()
    view.mouse.move(x + box["width"] * 2 / 7, y - box["height"] * 0.9 / 5, steps=3)
    view.mouse.up()
    expect(view.locator(".segbf-floor-notice")).to_contain_text("Student A is on top of the array")
    view.keyboard.press("Control+z")
    assert scene(view) == longer

    button(view, "Talkers").click()
    view.get_by_role("combobox", name="Motion").select_option("walks once, and stays")
    d.settle(view)
    view.get_by_role("spinbutton", name="Start (s)").fill("4")
    view.keyboard.press("Enter")
    expect(view.locator(".talker").first).to_contain_text("silent")
    talker = scene(view).interferers[0]
    assert (talker.motion, talker.start) == ("once", 4)
    for _ in range(3):
        button(view, "Undo").click()
    assert scene(view) == first
    button(view, "Talkers").click()
