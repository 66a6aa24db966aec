"""Takes the manual's pictures from the real dashboard: `python -m docs.screenshots`.

It needs Chromium and the `dev` extra. The README's example draws its own picture.
"""

import re
from pathlib import Path

import matplotlib.pyplot as plt
from playwright.sync_api import expect, sync_playwright

from segbf_edu.experiments import Trial
from segbf_edu.plots import save_animation
from segbf_edu.scenes import load_scene, render
from tests.browser import driving as d

IMAGES = Path(__file__).with_name("images")


def example_picture() -> None:
    readme = (IMAGES.parents[1] / "README.md").read_text(encoding="utf-8")
    names: dict = {}
    exec(re.findall(r"```python\n(.*?)```", readme, re.DOTALL)[0], names)
    names["ax"].figure.savefig(IMAGES / "example.png")
    plt.close("all")


def animation() -> None:
    """The opening view's two searches, from the start of its scene to the end."""
    trial = Trial(render(load_scene("changing-seats")))
    runs = {"offline": trial.run("shared", offline=True), "online": trial.run("shared")}
    save_animation(IMAGES / "nulls.gif", runs, trial, 1250)


def main() -> None:
    example_picture()
    animation()
    expect.set_options(timeout=1000 * d.PATIENCE)
    with d.serve("dashboard") as (url, _), sync_playwright() as playwright:
        page = d.launch_chromium(playwright).new_page(viewport=d.PROJECTOR)
        page.set_default_timeout(1000 * d.PATIENCE)
        page.goto(url)
        d.wait_for_figure(page)
        page.get_by_text("picked in hindsight").first.wait_for()
        d.settle(page)
        page.screenshot(path=IMAGES / "opening.png")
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
