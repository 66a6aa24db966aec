"""Takes the manual's pictures from the real dashboard: `python -m docs.screenshots`.

It needs Chromium and the `dev` extra. The README's example draws its own picture.
"""

import io
import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image
from playwright.sync_api import Page, expect, sync_playwright

from tests.browser import driving as d

IMAGES = Path(__file__).with_name("images")
STEP_SECONDS = 0.2  # of the scene, between two frames of the animation


def example_picture() -> None:
    readme = (IMAGES.parents[1] / "README.md").read_text(encoding="utf-8")
    names: dict = {}
    exec(re.findall(r"```python\n(.*?)```", readme, re.DOTALL)[0], names)
    names["ax"].figure.savefig(IMAGES / "example.png")
    plt.close("all")


def animation(page: Page) -> None:
    """The opening view's two floors and its time axis, from the start of the scene to its end."""
    time, main = page.get_by_role("slider", name="Time"), page.locator(".segbf-main:visible")
    frames = []
    for seconds in np.arange(0.4, float(time.get_attribute("max")), STEP_SECONDS):
        time.fill(f"{seconds:.2f}".rstrip("0").rstrip("."))
        d.settle(page)
        frame = Image.open(io.BytesIO(main.screenshot())).convert("RGB")
        frames.append(frame.resize((800, round(800 * frame.height / frame.width)), Image.LANCZOS))
    palette = frames[len(frames) // 2].quantize(96, Image.FASTOCTREE)
    first, *others = (frame.quantize(palette=palette, dither=Image.NONE) for frame in frames)
    first.save(IMAGES / "nulls.gif", save_all=True, append_images=others, duration=160, loop=0)


def main() -> None:
    example_picture()
    expect.set_options(timeout=1000 * d.PATIENCE)
    with d.serve("dashboard") as (url, _), sync_playwright() as playwright:
        page = d.launch_chromium(playwright).new_page(viewport=d.PROJECTOR)
        page.set_default_timeout(1000 * d.PATIENCE)
        page.goto(url)
        d.wait_for_figure(page)
        page.get_by_text("picked in hindsight").first.wait_for()
        d.settle(page)
        page.screenshot(path=IMAGES / "opening.png")
        animation(page)
        d.show_segments(page)
        page.screenshot(path=IMAGES / "dashboard.png")
        d.open_tab(page, "Room")
        d.wait_for_figure(page)
        expect(page.locator(".segbf-scores")).to_contain_text("Microphone")
        expect(page.locator(".segbf-scores")).not_to_contain_text("…")
        d.settle(page)
        page.screenshot(path=IMAGES / "room.png")
        page.goto("about:blank")


if __name__ == "__main__":
    main()
