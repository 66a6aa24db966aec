"""How the dashboard feels in Chromium: `python -m benchmarks.dashboard [OTHER_CHECKOUT]`.

The server, the kernel and the browser all share one core. The engine is already compiled, as it
is after `segbf-edu dashboard` has started. benchmarks.opening_view and room_view time the rooms.
"""

from itertools import cycle, islice

from benchmarks.browser import STOPWATCH, memory, run, wait_until_idle
from tests.browser import driving as d

MOVES = 12


def latencies(page, label, keys):
    """Press the keys in turn. Each must change the picture."""
    for key in islice(cycle(keys), MOVES):
        d.picture(page).evaluate(STOPWATCH)
        d.handle(page, label).press(key)
        lap = page.evaluate("lap")
        d.settle(page)
        yield f"{label} to new picture, median of {MOVES}", lap, "ms"
    page.get_by_role("button", name="Reset").click()
    d.settle(page)


def pictures_per_second(page, seconds=3):
    frame = d.picture(page, 1)
    before = int(frame.get_attribute("data-shown"))
    page.locator(".segbf-transport button").click()
    page.wait_for_timeout(1000 * seconds)
    count = int(frame.get_attribute("data-shown")) - before
    page.locator(".segbf-transport button").click()
    return count / seconds


def visit(page, tab):
    d.open_tab(page, tab)
    d.wait_for_figure(page)
    d.settle(page)


def sliders_to_maximum(page):
    d.unfold(page)
    for handle in page.locator(".segbf-sidebar:visible").get_by_role("slider").all()[::-1]:
        if handle.is_enabled():
            handle.press("End")
    d.settle(page)


def measure(page, url, server):
    page.goto(url)
    d.wait_for_figure(page)
    d.settle(page)
    wait_until_idle(kernel := d.kernel_of(server))
    visit(page, "Segments and nulls")
    yield from latencies(page, "Penalty C", ["ArrowLeft"])
    yield from latencies(page, "Min. length τ", ["End", "Home"])
    yield from latencies(page, "Loading δ", ["ArrowLeft"])
    yield "Pictures while playing", pictures_per_second(page), "a second"
    yield "Kernel's peak, with Segments and nulls", memory(kernel), "MB"

    visit(page, "Room")
    wait_until_idle(kernel)
    yield "Kernel's peak, with the room", memory(kernel), "MB"
    visit(page, "Your recording")
    with d.new_picture(page):
        page.get_by_role("button", name="Try an example").click()
    with d.new_picture(page):
        page.get_by_role("button", name="Run").click()
    yield "Kernel's peak, all views", memory(kernel), "MB"

    for tab in ("Your recording", "Segments and nulls", "Room"):
        visit(page, tab)
        sliders_to_maximum(page)
    wait_until_idle(kernel)
    yield "Kernel's peak, then every slider at its maximum", memory(kernel), "MB"


if __name__ == "__main__":
    run(measure)
