"""How the room view feels in Chromium: `python -m benchmarks.room_view [OTHER_CHECKOUT]`.

The server, the kernel and the browser all share one core. Each time runs from the key press, or
the release of the mouse, to the frame after the new picture is in the page.
"""

import time
from dataclasses import replace

from playwright.sync_api import expect

from benchmarks.browser import STOPWATCH, memory, run, wait_until_idle
from segbf_edu import limits
from segbf_edu.scenes import load_scene, scene_text
from tests.browser import driving as d

MOVES, VISITS = 7, 3


def button(page, name):
    return page.locator(".segbf-room").get_by_role("button", name=name, exact=True)


def finish(page):
    """Wait for the table too, whose last rows and STOI come after the picture."""
    d.settle(page)
    if page.locator(".segbf-room:visible").count():
        last_cell = page.locator(".segbf-scores tbody tr").last.locator("td").last
        expect(last_cell).to_contain_text(".", timeout=1000 * d.PATIENCE)


def laps(page, name, action, trigger="keydown"):
    for move in range(MOVES):
        d.picture(page).evaluate(STOPWATCH.replace("keydown", trigger))
        action(move)
        lap = page.evaluate("lap")
        finish(page)
        yield f"{name}, median of {MOVES}", lap, "ms"


def slider_laps(page, label, method, *keys):
    """Press the keys in turn. Each must change the picture."""
    press = d.handle(page, label).press
    yield from laps(page, f"{label}, {method}", lambda move: press(keys[move % len(keys)]))


def drag(page, name, pixels):
    box = button(page, name).locator(".grip").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + pixels, y, steps=3)
    page.mouse.up()


def everything_to_maximum(page):
    for _ in range(limits.MAX_VIEW_INTERFERERS - page.locator(".segbf-room .talker").count()):
        button(page, "Add interferer").click()
    d.control(page, "Room shape").locator("select").select_option("Seven walls")
    d.control(page, "Trajectories").locator("select").select_option("Circling the array")
    d.settle(page)
    for handle in page.locator(".segbf-room .segbf-sidebar").get_by_role("slider").all():
        if handle.is_enabled():
            handle.press("End")
    d.settle(page)
    finish(page)


def largest_upload():
    """As many samples and talkers as the view takes. They stand still, which saves only time."""
    scene = load_scene("classroom")
    talker = replace(scene.interferers[0], speed=0)
    return replace(
        scene,
        arrays=(replace(scene.arrays[0], mics=8),),
        duration=limits.MAX_VIEW_SAMPLES // (8 * scene.rate),
        interferers=(talker,) * limits.MAX_VIEW_INTERFERERS,
    )


def measure(page, url, server):
    for _ in range(VISITS):
        page.goto("about:blank")
        page.goto(url)
        d.wait_for_figure(page)
        d.settle(page)
        wait_until_idle(kernel := d.kernel_of(server))
        start = time.perf_counter()
        d.open_tab(page, "Room")
        page.locator(".segbf-room .segbf-picture[data-shown]").first.wait_for()
        seconds = time.perf_counter() - start
        finish(page)
        yield f"Opening the tab, to its picture, median of {VISITS}", seconds, "s"
    yield "Kernel's peak at the defaults", memory(kernel), "MB"

    d.unfold(page)
    yield from slider_laps(page, "Penalty C", "Algorithm 1", "ArrowLeft")
    yield from slider_laps(page, "Length τ", "Algorithm 1", "ArrowRight")
    menu = d.control(page, "Method").locator("select")
    if "Shared segments" in menu.inner_text():  # an older checkout stays on Algorithm 1
        menu.select_option("Shared segments")
        finish(page)
    # One step seldom changes the shared partition, and then there is no new picture.
    yield from slider_laps(page, "Penalty C", "shared", "Home", "End")
    yield from slider_laps(page, "Length τ", "shared", "End", "Home")
    menu.select_option("Algorithm 1")
    finish(page)
    point = "Student A, waypoint 2"
    yield from laps(page, "A dragged path", lambda _: drag(page, point, -6), "pointerup")
    start = time.perf_counter()
    button(page, "Compute map").click()
    expect(page.locator(".segbf-map")).to_contain_text("Click to set", timeout=1000 * d.PATIENCE)
    yield "The map over C and τ", time.perf_counter() - start, "s"
    yield "Kernel's peak after all that", memory(kernel), "MB"

    button(page, "Pin result").click()
    start = time.perf_counter()
    everything_to_maximum(page)
    yield "Every control to its maximum", time.perf_counter() - start, "s"
    yield "Kernel's peak then", memory(kernel), "MB"

    content = scene_text(largest_upload()).encode()
    with d.new_picture(page):
        page.locator(".segbf-room input[type=file]").set_input_files(
            {"name": "large.toml", "mimeType": "text/plain", "buffer": content}
        )
    finish(page)
    yield "Kernel's peak with the largest upload", memory(kernel), "MB"


if __name__ == "__main__":
    run(measure)
