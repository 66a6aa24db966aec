"""From a fresh clone to a live slider: `python -m benchmarks.first_run [OTHER_CHECKOUT]`.

Each checkout's last commit is cloned, and started with `make dashboard`, as a newcomer would. No
package cache is used, so this downloads about 250 MB for each. Then the page is opened a few more
times, in that environment, which has no development extras. Everything shares one core.
"""

import os
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import TimeoutError as PageTimeout

from benchmarks.browser import checkouts, chromium, memory, new_page, print_rows
from segbf_edu.commands.spare_kernel import PAUSE
from tests.browser import driving as d
from tests.servers import kernels, running

VISITS = 3
LAST_SCORE = "picked in hindsight"
GIVE_UP = 60  # seconds: an earlier release can lose the update that brings the last score


def newcomer_environment(folder):
    """Nothing is cached, and no setting of a developer's applies."""
    ours = ("PYTHON", "SEGBF_", "NUMBA_", "MAKE")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    python = {"PYTHON": os.environ["PYTHON"]} if "PYTHON" in os.environ else {}
    caches = ("PIP_CACHE_DIR", "UV_CACHE_DIR", "MPLCONFIGDIR")
    return kept | python | {name: str(folder / name) for name in caches}


def visit(browser, url):
    """A new page, and the seconds until its opening view is live."""
    page = new_page(browser)  # with an empty cache
    start = time.perf_counter()
    page.goto(url, wait_until="commit")
    d.wait_for_figure(page)
    return page, time.perf_counter() - start


def rest(server):
    """Wait until the server has had time to start a spare kernel, and all its work is done."""
    time.sleep(PAUSE + 1)
    while True:
        before = processor_seconds(server)
        time.sleep(1)
        if abs(processor_seconds(server) - before) < 0.05:
            return


def processor_seconds(server):
    total = 0
    for process in [server, *server.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            total += sum(process.cpu_times()[:2])
    return total


def measure(browser, root):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        clone = folder / "clone"
        subprocess.run(["git", "clone", root, clone], check=True, capture_output=True)
        env = newcomer_environment(folder)
        start = time.perf_counter()
        # The two steps of `make dashboard`, apart, so that the server can be given a port.
        subprocess.run(
            ["make", ".venv/.installed"],
            cwd=clone,
            env=env,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            check=True,
        )
        installed = time.perf_counter()
        command = [clone / ".venv/bin/python", "-m", "segbf_edu", "dashboard"]
        with running(command, env, clone) as server:
            served = time.perf_counter()
            page, live = visit(browser, server.address)
            page.close()
            rest(server.process)
        yield "Fresh clone: installing", installed - start, "s"
        yield "Fresh clone: compiling, and starting the server", served - installed, "s"
        yield "Fresh clone: the first page", live, "s"
        yield "Fresh clone to a live slider", served - start + live, "s"

        start = time.perf_counter()
        with running(command, env, clone) as server:
            served = time.perf_counter()
            page, live = visit(browser, server.address)
            page.close()
            rest(server.process)
            yield "Next start: the command to a live slider", served - start + live, "s"
            yield from visits(browser, server, "")
        with running(command, env | {"SEGBF_SPARE_KERNEL": "0"}, clone) as server:
            rest(server.process)
            yield from visits(browser, server, ", no spare kernel")


def visits(browser, server, remark):
    times = []
    for _ in range(VISITS):
        page, live = visit(browser, server.address)
        start = time.perf_counter()
        try:
            page.get_by_text(LAST_SCORE).wait_for(timeout=1000 * GIVE_UP)
            times.append((live, live + time.perf_counter() - start))
        except PageTimeout:
            times.append((live, np.nan))
        (kernel,) = [k for k in kernels(server.process) if d.kernel_id(page) in k.cmdline()[-1]]
        peak = memory(kernel)
        page.goto("about:blank")
        psutil.wait_procs([kernel], timeout=10)
        page.close()
        rest(server.process)
    live, scored = np.nanmedian(times, axis=0)
    yield f"Page to live view{remark}, median of {VISITS}", live, "s"
    yield f"Page to last score{remark}, median of {VISITS}", scored, "s"
    yield f"Visits that got their last score{remark}", np.isfinite(times)[:, 1].sum(), ""
    yield f"Kernel's peak{remark}", peak, "MB"


if __name__ == "__main__":
    roots = checkouts()
    with chromium() as browser:
        print_rows([measure(browser, root) for root in roots])
