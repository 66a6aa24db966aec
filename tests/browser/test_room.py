"""The room view under Voila. The tests share a page, and each starts by loading a short scene."""

import io
import re
from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from PIL import Image

from segbf_edu.scenes import load_scene, parse_scene, scene_text
from segbf_edu.widgets import listen
from tests.browser import driving as d
from tests.browser.driving import (
    control,
    digest,
    handle,
    new_picture,
    open_tab,
    picture,
    settle,
    wait_for_figure,
)

expect = pytest.importorskip("playwright.sync_api").expect

SCENE = replace(load_scene("classroom"), duration=3)
SCENE = replace(SCENE, arrays=(replace(SCENE.arrays[0], mics=3),))
_seeds = count()  # a new picture for every test


@pytest.fixture(scope="module")
def opened(open_page, dashboard_url):
    with open_page(has_touch=True) as page:
        page.goto(dashboard_url)
        wait_for_figure(page)
        open_tab(page, "Room")
        page.locator(".segbf-scores").wait_for()
        d.settle(page)
        d.unfold(page)
        yield page


@pytest.fixture
def room(opened):
    with new_picture(opened):
        load(opened, replace(SCENE, seed=next(_seeds)))
    opened.locator(".segbf-room .segbf-stories").scroll_into_view_if_needed()
    return opened


def load(page, scene):
    file = {"name": "é 1.toml", "mimeType": "text/plain", "buffer": scene_text(scene).encode()}
    page.locator(".segbf-room input[type=file]").set_input_files(file)


def button(page, name):
    return page.locator(".segbf-room").get_by_role("button", name=name, exact=True)


def download(page, name):
    with page.expect_download() as saving:
        button(page, name).click()
    return saving.value.path().read_bytes()


def saved_scene(page):
    return parse_scene(download(page, "Save scene"))


def gain(page):
    return page.locator(".segbf-chosen td").nth(1)


def pixels(locator):
    return np.asarray(Image.open(io.BytesIO(locator.screenshot())).convert("L"), dtype=float)


def floor(page):
    return page.locator(".segbf-room canvas").evaluate("canvas => canvas.toDataURL()")


def sound(page, take):
    return digest(page.locator(f'.segbf-room audio[data-take="{take}"]'))


def centre(page, name):
    settle(page)
    button(page, name).scroll_into_view_if_needed()
    box = button(page, name).locator(".grip").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, name, right, down):
    x, y = centre(page, name)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right, y + down, steps=4)
    page.mouse.up()


def test_a_story_is_one_click_and_a_link_brings_back_a_dragged_path(opened):
    expect(opened.locator(".segbf-room .segbf-sentence")).to_contain_text(
        "built to favour the method"
    )
    expect(opened.locator(".segbf-room-verdict")).to_contain_text("above no segmentation")
    with new_picture(opened):
        button(opened, "Too slow").click()
    assert d.announced(opened, "Penalty C") == "30"
    with new_picture(opened):
        load(opened, SCENE)
    with new_picture(opened):
        drag(opened, "Student A, waypoint 2", -30, 0)
    scene, link = saved_scene(opened), d.copy_link(opened)
    drawn = digest(picture(opened).locator("img"))
    opened.wait_for_url(link)
    with new_picture(opened):
        load(opened, replace(SCENE, seed=99))
        handle(opened, "Penalty C").press("Home")
    opened.wait_for_url(lambda url: url != link)  # or going to the link would change nothing
    with new_picture(opened):
        opened.evaluate("link => location.href = link", link)
    assert saved_scene(opened) == scene != SCENE
    assert digest(picture(opened).locator("img")) == drawn


@pytest.mark.parametrize("size", d.SMALL_SCREENS, ids=lambda size: str(size["width"]))
def test_c_the_segments_and_the_score_share_a_small_screen(opened, size):
    with d.screen(opened, size):
        opened.evaluate("scrollTo(0, 0)")
        d.expect_together(opened)


def test_quick_moves_on_two_scene_sliders_both_count(room, dashboard_server):
    with new_picture(room), d.paused(d.kernel_of(dashboard_server[1])):
        handle(room, "T60 (s)").press("Home")
        handle(room, "Level (dB)").press("End")
        for _ in range(15):
            handle(room, "Level (dB)").press("ArrowLeft")
    scene = saved_scene(room)
    assert (scene.t60, scene.interferers[0].level_db) == (0, 5)
    assert d.announced(room, "Level (dB)") == "5"


def test_it_fits_a_projector_and_nothing_is_blank(room, request):
    d.unfold(room, False)
    request.addfinalizer(lambda: d.unfold(room))
    assert room.evaluate("document.documentElement.scrollWidth <= innerWidth")
    for part in (".segbf-sidebar", ".segbf-floor", ".segbf-scores", ".segbf-stories"):
        expect(room.locator(f".segbf-room {part}")).to_be_in_viewport(ratio=0.99)
    for figure in (picture(room), picture(room, 1)):
        expect(figure).to_be_in_viewport(ratio=0.99)
    for figure in (picture(room), picture(room, 1), room.locator(".segbf-room canvas")):
        assert pixels(figure).std() > 20


def test_a_slider_changes_picture_score_floor_and_sound(room):
    with new_picture(room):
        handle(room, "Penalty C").press("End")
    expect(room.locator(".segbf-chosen")).to_contain_text("C 1000,")
    drawn, score, pattern = pixels(picture(room)), gain(room).inner_text(), floor(room)
    heard, place = sound(room, "Segmented"), room.locator(".segbf-room-scores").bounding_box()
    for _ in range(30):  # more than the slider has steps
        handle(room, "Penalty C").press("ArrowLeft")
    expect(room.locator(".segbf-chosen")).to_contain_text("C 0.001,")
    settle(room)
    assert np.abs(pixels(picture(room)) - drawn).mean() > 1
    assert gain(room).inner_text() != score
    assert floor(room) != pattern
    assert sound(room, "Segmented") != heard
    assert room.locator(".segbf-room-scores").bounding_box() == place


def test_mouse_keyboard_and_touch_move_things(room):
    metre = room.locator(".segbf-room canvas").bounding_box()["width"] / 7
    with new_picture(room):
        drag(room, "Student A, waypoint 2", -metre, 0)
    with new_picture(room):
        button(room, "Teacher").press("ArrowRight")
        room.keyboard.press("Shift+ArrowRight")
    expect(button(room, "Teacher")).to_be_focused()
    x, y = centre(room, "Desk array")
    finger = room.context.new_cdp_session(room)
    with new_picture(room):
        for kind, rise in [("touchStart", 0), ("touchMove", 0.3), ("touchMove", 0.5)]:
            points = [{"x": x, "y": y - rise * metre}]
            finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def marks(scene):
        return scene.sources[1].waypoints[1], scene.target.waypoints[0], scene.arrays[0].centre

    moves = np.subtract(marks(saved_scene(room)), marks(SCENE))
    assert np.allclose(moves, [(-1, 0, 0), (0.6, 0, 0), (0, 0.5, 0)], atol=0.04)


def test_a_point_dragged_outside_stops_with_a_reason(room):
    with new_picture(room):
        drag(room, "Teacher", 0, 200)
    expect(room.locator(".segbf-room .segbf-floor-notice")).to_contain_text(
        "Teacher stopped at the wall"
    )
    assert saved_scene(room).target.waypoints[0][1] == pytest.approx(0.1, abs=0.011)


def test_a_curve_through_a_wall_is_put_back_with_a_reason(room):
    with new_picture(room):
        control(room, "Room shape").locator("select").select_option("L-shaped")
    point = button(room, "Student B, waypoint 2")
    before = point.get_attribute("data-x")
    drag(room, "Student B, waypoint 2", 110, -25)
    expect(room.locator(".segbf-room .segbf-floor-notice")).to_contain_text("leaves the room")
    expect(point).to_have_attribute("data-x", before)


def test_interferers_and_waypoints_come_and_go(room):
    button(room, "Add interferer").click()
    button(room, "Interferer 3, waypoint 1").focus()
    button(room, "Add waypoint").click()
    expect(button(room, "Interferer 3, waypoint 4")).to_be_visible()
    button(room, "Student A, waypoint 1").focus()
    button(room, "Remove interferer").click()
    expect(button(room, "Student A, waypoint 1")).to_have_count(0)
    button(room, "Student B, waypoint 3").press("Delete")
    counts = {source.name: len(source.waypoints) for source in saved_scene(room).interferers}
    assert counts == {"Student B": 2, "Interferer 3": 4}
    menu = control(room, "Trajectories").locator("select")
    expect(menu).to_have_value("Your own")
    with new_picture(room):
        menu.select_option("Changing seats")
    expect(menu).to_have_value("Changing seats")
    assert {source.motion for source in saved_scene(room).interferers} == {"hop"}


def test_the_cursor_moves_the_talkers_and_the_pattern(room):
    time, talker = (
        room.locator(".segbf-room .segbf-seek"),
        room.locator(".segbf-room .talker").first,
    )
    time.fill("0.2")
    place, pattern = talker.get_attribute("transform"), floor(room)
    room.locator(".segbf-room .segbf-track").first.click()
    assert float(time.input_value()) == pytest.approx(SCENE.duration / 2, abs=0.05)
    assert talker.get_attribute("transform") != place
    assert floor(room) != pattern


def test_a_click_on_the_map_sets_the_sliders(room):
    button(room, "Compute map").click()
    cell = room.get_by_title("Set C 0.3, τ 12")
    cell.click()
    expect(room.locator(".segbf-map")).to_contain_text("Click to set")
    settle(room)
    assert (d.announced(room, "Penalty C"), d.announced(room, "Length τ")) == ("0.3", "12")
    assert float(cell.inner_text()) == pytest.approx(float(gain(room).inner_text()), abs=0.056)


def test_a_scene_between_the_sliders_steps_is_not_rounded_to_them(room):
    louder = tuple(replace(source, level_db=2.4) for source in SCENE.interferers)
    scene = replace(SCENE, t60=0.13, interferers=louder)
    with new_picture(room):
        load(room, scene)
    assert saved_scene(room) == scene


def test_names_stay_text_and_a_bad_upload_recovers(room):
    load(room, replace(SCENE, duration=500))
    problem = room.locator(".segbf-room-problem [role=alert]")
    expect(problem).to_contain_text("shorten the duration")
    expect(problem).to_be_in_viewport(ratio=0.99)
    name = "<u>Zoë</u>"
    load(room, replace(SCENE, name=name, target=replace(SCENE.target, name=name)))
    expect(problem).to_have_count(0)
    expect(room.locator(".segbf-scores")).to_contain_text(name)
    expect(button(room, name)).to_be_visible()
    expect(room.locator(".segbf-room u")).to_have_count(0)


def test_the_player_switches_at_the_same_position_without_a_kernel(page):
    tone = np.sin(np.arange(30 * 8000) / 5)
    page.set_content(listen({"Before": tone, "After": tone / 2}, 8000).data)
    expect(page.locator(".segbf-readout")).to_have_text(re.compile(r"/ 30\.0 s"))
    page.get_by_role("slider", name="Time").fill("10")
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("document.querySelector('audio').currentTime > 10.2")
    before, after = page.evaluate(
        """() => {
            document.querySelectorAll(".segbf-take")[1].click();
            return [...document.querySelectorAll("audio")].map((a) => [a.paused, a.currentTime]);
        }"""
    )
    assert (before[0], after[0]) == (True, False)
    assert after[1] == pytest.approx(before[1], abs=0.1)
