"""What the browser benchmarks share. Server, kernel and browser all run on one core."""

import argparse
import os
import sys
from contextlib import ExitStack, contextmanager
from itertools import groupby
from pathlib import Path

import numpy as np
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
    """Peak resident memory in MB, or the present if the system keeps no peak."""
    status = Path(f"/proc/{process.pid}/status")
    if not status.exists():
        return process.memory_info().rss / 1e6
    return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def wait_until_idle(kernel):
    """Some work goes on after a picture shows."""
    while kernel.cpu_percent(interval=1) > 2:
        pass


def checkouts():
    """Ours, and any other that the command line names. From here on, one core is used."""
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("other", nargs="?", type=Path, help="another checkout to run beside this")
    other = parser.parse_args().other
    if other and not (other / "segbf_edu").is_dir():
        parser.error(f"{other} is not a checkout: it has no folder segbf_edu.")
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # children inherit it
    else:
        print("This system cannot pin processes, so these figures are for all cores.")
    return [Path(__file__).parents[1], *([other.resolve()] if other else [])]


@contextmanager
def chromium():
    with sync_playwright() as playwright, d.launch_chromium(playwright) as browser:
        yield browser


def new_page(browser):
    page = browser.new_page(viewport=d.PROJECTOR)
    page.set_default_timeout(1000 * d.PATIENCE)
    return page


def print_rows(runs):
    """Print the rows (name, number, unit) that each checkout's generator yields.

    A name that comes several times running is printed once, with its median. Two checkouts take
    turns, row by row, so both meet the same load.
    """
    other = len(runs) > 1
    print(f"{'':56}{'this':>14}" + (f"{'other':>14}{'other / this':>14}" if other else ""))
    for (name, unit), rows in groupby(zip(*runs, strict=True), lambda row: row[0][::2]):
        medians = np.median([[number for _, number, _ in row] for row in rows], axis=0)
        cells = [f"{median:.{0 if median >= 20 else 2}f} {unit}" for median in medians]
        cells += [f"{medians[1] / medians[0]:.2f}"] if other else []
        print(f"{name:56}" + "".join(f"{cell:>14}" for cell in cells), flush=True)


def run(measure):
    """Serve each checkout, and print the rows that `measure(page, url, server)` yields."""
    roots = checkouts()
    with chromium() as browser, ExitStack() as stack:
        runs = []
        for root in roots:
            served = d.serve("dashboard", env={"PYTHONPATH": str(root)}, cwd=root)
            runs.append(measure(new_page(browser), *stack.enter_context(served)))
        print_rows(runs)
