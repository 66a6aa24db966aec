"""What the browser benchmarks share. Server, kernel and browser all run on one core."""

import os
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser import driving as d

# From the key press that moves a slider to the frame after the new picture is in the page.
STOPWATCH = """(frame) => {
    window.lap = new Promise((resolve) => {
        let start;
        addEventListener("keydown", (event) => (start = event.timeStamp), true);
        const watch = new MutationObserver(() => {
            watch.disconnect();
            requestAnimationFrame(() => resolve(performance.now() - start));
        });
        watch.observe(frame, { attributeFilter: ["data-shown"] });
    });
}"""


def memory(process):
    """Peak resident memory, and how much of it is library code, which all kernels share."""
    status = Path(f"/proc/{process.pid}/status")
    if not status.exists():
        return f"{process.memory_info().rss / 1e6:.0f} MB now; this system keeps no peak"
    text = status.read_text()
    peak, code = (int(text.split(key)[1].split()[0]) * 1024 / 1e6 for key in ("VmHWM:", "RssFile:"))
    return f"{peak:.0f} MB ({code:.0f} of them shared code)"


def run(measure):
    """Print the rows (name, target, measured) that `measure(page, url, server)` yields."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # children inherit it
    else:
        print("This system cannot pin processes, so these figures are for all cores.")
    print(f"{'':50}{'target':10}measured")
    with d.serve("dashboard") as (url, server), sync_playwright() as playwright:
        browser = d.launch_chromium(playwright)
        page = browser.new_page(viewport=d.PROJECTOR)
        page.set_default_timeout(1000 * d.PATIENCE)
        for name, target, measured in measure(page, url, server):
            print(f"{name:50}{target:10}{measured}", flush=True)
        browser.close()
