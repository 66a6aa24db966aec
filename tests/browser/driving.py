"""Starting the servers and driving a page. The browser tests and the benchmarks share this."""

import os
import shutil
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

from jupyter_client import BlockingKernelClient
from playwright.sync_api import expect

from tests.servers import PATIENCE, kernels, running

PROJECTOR = {"width": 1366, "height": 768}
SMALL_SCREENS = [
    {"width": width, "height": height}
    for width, height in [(390, 664), (820, 1180), (1024, 768), (1366, 650)]
]


def launch_chromium(playwright):
    """The system's Chromium or Chrome if there is one, and otherwise Playwright's own.

    Chromium's headless shell comes first, because it needs half of the processor time.
    """
    names = "chromium-headless-shell chromium chromium-browser google-chrome google-chrome-stable"
    path = os.environ.get("SEGBF_BROWSER") or next(
        filter(None, map(shutil.which, names.split())), None
    )
    return playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


@contextmanager
def serve(*command, env=None, cwd=None):
    """Run `segbf-edu COMMAND` on a free port, and give its address and process.

    Views use real threads. There is no spare kernel, as on Binder, so the newest is the page's.
    """
    env = os.environ | {"SEGBF_STRICT_WIDGETS": "0", "SEGBF_SPARE_KERNEL": "0"} | (env or {})
    with running([sys.executable, "-m", "segbf_edu", *command], env, cwd) as server:
        yield server.address, server.process


@contextmanager
def stock_page(browser):
    """A page with no cookies, for a server with Voila's own template: its CDN links are stopped."""
    with browser.new_context(viewport=PROJECTOR) as context:
        context.set_default_timeout(1000 * PATIENCE)
        context.route(
            lambda url: urlsplit(url).hostname not in ("localhost", None),
            lambda route: route.abort(),
        )
        yield context.new_page()


def kernel_id(page):
    """Of a Voila page."""
    return page.evaluate("JSON.parse(window['jupyter-config-data'].textContent).kernelId")


def kernel_of(server):
    """The process of the server's newest kernel."""
    return kernels(server)[-1]


@contextmanager
def paused(process):
    """The busiest that a machine can be: the process does nothing until the block ends."""
    process.suspend()
    try:
        yield
    finally:
        process.resume()


def run_in(kernel, code):
    """Run code in a kernel's process, as a cell would."""
    client = BlockingKernelClient()
    client.load_connection_file(kernel.cmdline()[-1])
    client.start_channels(hb=False)  # its thread could start after the channels have closed
    try:
        reply = client.execute(code, reply=True, timeout=PATIENCE)["content"]
    finally:
        client.stop_channels()
    assert reply["status"] == "ok", reply


@contextmanager
def screen(page, size):
    """The page in a window of another size."""
    page.set_viewport_size(size)
    try:
        yield
    finally:
        page.set_viewport_size(PROJECTOR)


def expect_together(page, first="Penalty C"):
    """The visible board shows its first control, its score and its picture without scrolling."""
    board = page.locator(".segbf-board:visible")
    for part in (handle(page, first), board.locator(".segbf-main > *").first, picture(page)):
        expect(part).to_be_in_viewport(ratio=0.99)
    page.wait_for_function(
        "board => board.scrollWidth <= board.clientWidth", arg=board.element_handle()
    )


def announced(page, label):
    """A slider's value, as a screen reader says it."""
    return handle(page, label).get_attribute("aria-valuetext")


def copy_link(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    button = page.get_by_role("button", name="Copy link")
    # It says "Copied" for two seconds only, which polling could miss on a busy machine.
    button.evaluate("""(button) => {
        window.copied = false;
        new MutationObserver(() => (copied ||= button.textContent === "Copied"))
            .observe(button, { childList: true });
    }""")
    button.click()
    page.wait_for_function("copied")
    return page.evaluate("navigator.clipboard.readText()")


def expect_one_notice(page, words):
    """The page says this once, and shows no broken-link icon."""
    expect(page.get_by_text(words)).to_have_count(1)
    expect(page.get_by_text(words)).to_be_in_viewport()
    icons = page.evaluate("""[...document.querySelectorAll(".jupyter-widgets-disconnected")]
        .filter((widget) => getComputedStyle(widget, "::before").content !== "none").length""")
    assert icons == 0


def resume(page):
    with page.expect_event("load"):
        page.get_by_role("button", name="Resume").click()
    wait_for_figure(page)
    settle(page)


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def show_segments(page):
    """Go on from the opening view to the narrowband one."""
    open_tab(page, "Segments and nulls")
    headline(page, "Segments").wait_for()
    settle(page)


def unfold(page, wanted=True):
    """Open, or close, every folded group of controls in the visible view."""
    parts = ":is(.segbf-disclosure, .segbf-floor-tools)"
    others = page.locator(f'{parts} > [aria-expanded="{str(not wanted).lower()}"]:visible')
    while others.count():
        others.first.click()


def control(page, label):
    """The visible control with this label, with its line of help."""
    named = page.locator(".widget-label").get_by_text(label, exact=True)
    return page.locator(".segbf-control:visible").filter(has=named)


def handle(page, label):
    """A slider, which takes the arrow keys."""
    return control(page, label).get_by_role("slider").first


def type_value(page, label, value):
    """Set a slider by typing into its readout."""
    readout = control(page, label).locator(".widget-readout")
    readout.fill(str(value))
    readout.press("Enter")


def picture(page, index=0):
    return page.locator(".segbf-picture:visible").nth(index)


@contextmanager
def new_picture(page, index=0):
    """On leaving the block, wait until the picture has been replaced and is up to date."""
    frame = picture(page, index).element_handle()
    before = frame.get_attribute("data-shown")
    yield
    page.wait_for_function(
        "([frame, before]) => (frame.dataset.shown ?? null) !== before", arg=[frame, before]
    )
    settle(page)


def settle(page):
    """Wait until the kernel has acted on all input, and every visible picture shows the result."""
    page.wait_for_function(
        """[...document.querySelectorAll(".segbf-picture")].every(
            ({ offsetParent, ariaBusy, dataset }) =>
                !offsetParent || (ariaBusy === "false" && dataset.shown === dataset.received))"""
    )


def digest(element):
    """Of what an image or audio element holds once the page is at rest. Addresses are revoked."""
    settle(element.page)
    return element.evaluate(
        """async ({ src }) => {
            const bytes = await (await fetch(src)).arrayBuffer();
            return new Uint8Array(await crypto.subtle.digest("SHA-1", bytes)).join();
        }"""
    )


def wait_for_figure(page):
    page.locator(".segbf-picture[data-shown]:visible").first.wait_for()


def headline(page, name):
    """The figure shown under a name."""
    return page.locator(".segbf-figure:visible", has_text=name).locator("b")
