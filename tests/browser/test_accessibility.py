"""The dashboard for people who zoom, force colours, use a keyboard or cannot see the screen."""

import io
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser import driving as d
from tests.browser.conftest import give_up

AXE = Path(sys.prefix) / "node_modules" / "axe-core" / "axe.min.js"
TABS = ["Start", "Segments and nulls", "Room", "Your recording"]
PHONE = d.SMALL_SCREENS[0]
# Every default rule, and WCAG 2.2's on the size of what is pressed.
VIOLATIONS = """async () => {
    const options = { resultTypes: ["violations"], rules: { "target-size": { enabled: true } } };
    const { violations } = await axe.run(options);
    return violations.flatMap(({ id, nodes }) =>
        nodes.map(({ html, failureSummary }) => `${id}: ${html.slice(0, 200)} ${failureSummary}`));
}"""
# What reaches past the window's sides, unless it is cut off on purpose.
OUTSIDE = """() => [...document.querySelectorAll(".segbf-app *:not(svg *)")]
    .filter((node) => node.checkVisibility() && node.getBoundingClientRect().right > innerWidth + 1)
    .map((node) => node.cloneNode().outerHTML)"""
# Keeps the text of each live region that changes, as a screen reader would hear it.
LISTEN = """() => {
    window.heard = [];
    for (const region of document.querySelectorAll(".segbf-view [aria-live=polite]")) {
        new MutationObserver(() => heard.push(region.textContent))
            .observe(region, { subtree: true, childList: true, characterData: true });
    }
}"""


@pytest.fixture(scope="module")
def opened(open_page, dashboard_server):
    url, server = dashboard_server
    with open_page() as page:
        page.goto(url)
        d.wait_for_figure(page)
        page.kernel = d.kernel_of(server)
        visit(page, "Your recording")
        with d.new_picture(page):
            page.get_by_role("button", name="Try an example").click()
        page.get_by_role("button", name="Run", exact=True).click()
        d.headline(page, "Improvement").wait_for()
        yield page


@pytest.fixture(params=TABS)
def tab(opened, request):
    visit(opened, request.param)
    return request.param


@pytest.fixture
def start(opened):
    visit(opened, "Start")
    return opened


def visit(page, name):
    d.open_tab(page, name)
    expect(page.get_by_role("tabpanel", name=name)).to_be_visible()
    d.wait_for_figure(page)
    d.settle(page)


@contextmanager
def resized(page, width, height):
    """A window of this size, once the view has been fitted to it."""
    with d.screen(page, {"width": round(width), "height": round(height)}):
        page.wait_for_function(
            """() => [...document.querySelectorAll(".segbf-board")].some((view) => {
                const height = parseFloat(view.style.getPropertyValue("--segbf-height"));
                const room = innerHeight - height;
                return view.offsetParent && view.clientWidth <= innerWidth && room > 0 && room < 99;
            })"""
        )
        d.settle(page)
        yield


@contextmanager
def forced_colours(page):
    page.emulate_media(forced_colors="active")
    try:
        yield
    finally:
        page.emulate_media(forced_colors="none")


def pixels(element, box=None):
    element.scroll_into_view_if_needed()
    png = element.page.screenshot(clip=box or element.bounding_box())
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), int)


def ground(element):
    """Its most common colour."""
    return tuple(np.median(pixels(element), axis=(0, 1)))


def test_axe_finds_no_violation(opened, tab):
    if not AXE.is_file():
        give_up(f"no axe-core in {AXE.parent}: `make test-all` installs it, if there is npm")
    if not opened.evaluate("'axe' in window"):
        opened.add_script_tag(path=AXE)
    d.unfold(opened)
    assert opened.evaluate(VIOLATIONS) == []
    d.unfold(opened, False)
    with resized(opened, **PHONE):
        assert opened.evaluate(VIOLATIONS) == []


def test_it_has_landmarks_and_headings(opened, tab):
    title = opened.get_by_role("banner").get_by_role("heading", level=1)
    expect(title).to_have_text("Segmented beamforming")
    main = opened.get_by_role("main")
    expect(main.get_by_role("heading", level=2)).to_have_text(tab)
    expect(main.get_by_role("region", name="Controls")).to_contain_text("Penalty C")
    expect(main.get_by_role("region", name="Results").locator("img").first).to_be_visible()


def test_zoom_enlarges_the_figure_and_nothing_leaves_the_window(opened, tab):
    widths = {}
    for zoom in (1, 1.5, 2):
        with resized(opened, 1366 / zoom, 768 / zoom):
            widths[zoom] = zoom * d.picture(opened).bounding_box()["width"]
    assert min(widths[1.5], widths[2]) > 1.25 * widths[1]
    d.unfold(opened)
    with resized(opened, 1280 / 4, 1024 / 4):
        more = opened.get_by_role("button", name="More controls")
        more.click()
        outside = opened.evaluate(OUTSIDE)
        more.click()
    d.unfold(opened, False)
    assert outside == []


@pytest.mark.parametrize(
    ("name", "words"),
    [("Start", "Online: SI-SDR"), ("Segments and nulls", "1 / 1"), ("Room", "SI-SDR improvement")],
)
def test_a_changed_score_is_announced(opened, name, words):
    visit(opened, name)
    before = d.announced(opened, "Penalty C")
    opened.evaluate(LISTEN)
    with d.new_picture(opened):
        d.handle(opened, "Penalty C").press("End")
    opened.wait_for_function("words => heard.some((text) => text.includes(words))", arg=words)
    with d.new_picture(opened):
        d.type_value(opened, "Penalty C", before)


def test_the_current_step_is_named_and_the_floor_s_points_are_buttons(start):
    steps = start.get_by_role("region", name="Steps")
    for step in ("3. Segments", "1. The problem"):
        steps.get_by_role("button", name=step).click()
        expect(steps.locator("[aria-current=true]")).to_have_text(step)
    floor = start.get_by_role("group", name="The room from above: Online")
    expect(floor.get_by_role("button", name="Student A, waypoint 1")).to_be_visible()


def test_the_keyboard_s_focus_can_be_seen(start):
    parts = [
        start.get_by_role("tab", name="Start"),
        start.get_by_role("button", name="1. The problem"),
        start.get_by_role("button", name="2. One long memory"),
        start.get_by_role("button", name="Play"),
        d.handle(start, "Penalty C"),
        start.get_by_role("button", name="Student A, waypoint 2").first,
    ]
    start.keyboard.press("Shift")  # a browser shows the focus only after a key
    for part in parts:
        box = part.bounding_box()
        part.focus()
        focused = pixels(part, box)
        part.blur()
        changed = np.abs(focused - pixels(part, box)).max(axis=2) > 90
        assert changed.sum() > 2 * sum(changed.shape), part  # as much as a line around it


def test_forced_colours_keep_the_current_choices_and_the_colour_key(opened):
    visit(opened, "Room")
    with forced_colours(opened):
        for group in ("[role=tab]", ".segbf-stories button", ".segbf-take"):
            choices = opened.locator(f"{group}:visible")
            current = "[aria-selected=true], [aria-current=true], [aria-pressed=true]"
            chosen = choices.and_(opened.locator(current))
            other = choices.and_(opened.locator(f":not({current})")).first
            assert np.abs(np.subtract(ground(chosen), ground(other))).max() > 100, group
        key = pixels(opened.locator(".segbf-floor-scale i:visible"))
        middle = key[len(key) // 2].mean(axis=1)
        assert middle[-4] - middle[3] > 150


def test_play_is_on_a_phone_s_first_screen_and_covers_nothing_that_is_dragged(start):
    with resized(start, **PHONE):
        play = start.get_by_role("button", name="Play")
        start.get_by_role("tab", name="Start").scroll_into_view_if_needed()
        expect(play).to_be_in_viewport(ratio=1)
        button = play.bounding_box()
        track = start.locator(".segbf-track:visible").bounding_box()
        assert button["x"] + button["width"] <= track["x"]
        play.click()
        start.get_by_role("button", name="Pause").click()


def test_without_its_kernel_the_page_takes_no_input_but_still_plays(start):
    """It comes last, as it ends the kernel of the page that these tests share."""
    start.kernel.kill()
    d.expect_one_notice(start, "Python has stopped")
    point = start.locator(".segbf-opening .handle").first
    place = point.get_attribute("transform")
    box = point.bounding_box()
    start.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    start.mouse.down()
    start.mouse.move(box["x"] + 60, box["y"] + 40, steps=2)
    start.mouse.up()
    assert point.get_attribute("transform") == place
    usable = start.locator(":is(button, select, [tabindex='0']):not([inert], [inert] *):visible")
    names = {name.strip() for name in usable.all_text_contents()}
    assert names == {"Play", "Hear", "Copy link", "Resume"}
    start.get_by_role("button", name="Play").click()
    start.get_by_role("button", name="Pause").click()
