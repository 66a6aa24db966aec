"""How the opening view feels in Chromium: `python -m benchmarks.opening_view [OTHER_CHECKOUT]`.

The server, the kernel and the browser all share one core. The room's C and τ are timed in the same
run, to compare with.
"""

import time

from benchmarks.browser import memory, run, wait_until_idle
from benchmarks.room_view import finish, slider_laps
from tests.browser import driving as d

VISITS = 3
FIRST_PICTURE = """document.querySelector("#segbf-splash img")?.naturalWidth
    || document.querySelector(".segbf-picture[data-shown]")"""
# From the key press to the frame after the picture is no longer marked as busy.
UNTIL_AT_REST = """(frame) => {
    window.lap = new Promise((resolve) => {
        let start;
        addEventListener("keydown", (event) => (start = event.timeStamp), true);
        const watch = new MutationObserver(() => {
            if (!start || frame.ariaBusy === "true") return;
            watch.disconnect();
            requestAnimationFrame(() => resolve(performance.now() - start));
        });
        watch.observe(frame, { attributeFilter: ["aria-busy"] });
    });
}"""


def single_steps(page, label, keys):
    """Moves around the opening values, most of which leave the segments as they were."""
    for key in keys:
        d.picture(page).evaluate(UNTIL_AT_REST)
        d.handle(page, label).press(key)
        lap = page.evaluate("lap")
        page.wait_for_timeout(500)  # for the sound, which follows
        yield f"{label}, opening view, one step, median of {len(keys)}", lap, "ms"


def open_room(page, kernel):
    d.open_tab(page, "Room")
    d.wait_for_figure(page)
    finish(page)
    wait_until_idle(kernel)


def measure(page, url, server):
    times = []
    for _ in range(VISITS):
        page.goto("about:blank")
        start = time.perf_counter()
        page.goto(url, wait_until="commit")
        page.wait_for_function(FIRST_PICTURE)
        first = time.perf_counter() - start
        d.wait_for_figure(page)
        times.append((first, time.perf_counter() - start))
        wait_until_idle(kernel := d.kernel_of(server))
        if len(times) == 1:
            yield "First picture, on a server's first visit", first, "s"
    yield from (("First picture, on later visits", first, "s") for first, _ in times[1:])
    yield from ((f"Live view, median of {VISITS}", live, "s") for _, live in times)

    yield from single_steps(page, "Penalty C", ["ArrowRight"] * 3 + ["ArrowLeft"] * 3)
    yield from single_steps(page, "Length τ", ["ArrowRight"] * 3 + ["ArrowLeft"] * 3)
    # One step seldom changes the shared segments, and then there is no new picture.
    yield from slider_laps(page, "Penalty C", "opening view", "End", "Home")
    d.handle(page, "Penalty C").press("Home")
    d.settle(page)
    yield from slider_laps(page, "Length τ", "opening view", "End", "Home")
    for step in page.locator(".segbf-opening .segbf-stories button").all():
        step.click()
        d.settle(page)
        wait_until_idle(kernel)
    yield "Kernel's peak, after every step", memory(kernel), "MB"

    page.goto("about:blank")
    page.goto(url)
    d.wait_for_figure(page)
    open_room(page, d.kernel_of(server))
    yield from slider_laps(page, "Penalty C", "room", "ArrowLeft")
    yield from slider_laps(page, "Length τ", "room", "ArrowRight")


if __name__ == "__main__":
    run(measure)
