"""Dashboards that users write from the public widgets and stock ipywidgets."""

import re

import nbformat
from playwright.sync_api import expect

from segbf_edu.files.bundled import notebooks_dir
from tests.browser import driving as d

LARGE_OUTPUT = """
import numpy as np
from ipywidgets import interact
from segbf_edu.widgets import listen

noise = np.random.default_rng(0).normal(size=96000)
interact(lambda gain=1: listen({"a": noise, "b": gain * noise}));
"""
MEETING = """
import ipywidgets
from segbf_edu.widgets import FloorEditor, LiveView

def draw(figure, scene, time):
    figure.subplots()
    return f"{time:g} s: {scene.interferers[0].turns}"

floor = FloorEditor("meeting")
time = ipywidgets.IntSlider(1, max=16)
ipywidgets.dlink((time, "value"), (floor, "cursor"))
LiveView(draw, {"scene": floor, "time": time})
"""


def write_notebook(path, *cells):
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = nbformat.v4.new_notebook(metadata={"kernelspec": kernel})
    notebook.cells = [nbformat.v4.new_code_cell(cell) for cell in cells]
    nbformat.write(notebook, path)
    return str(path)


def readout(page, label):
    """The number beside a stock slider."""
    named = page.locator(".widget-label").get_by_text(label, exact=True)
    return page.locator(".widget-slider").filter(has=named).locator(".widget-readout")


def type_into(field, value):
    field.fill(str(value))
    field.press("Enter")


def test_the_example_follows_its_slider_its_floor_and_its_player(page):
    with d.serve("dashboard", str(notebooks_dir() / "dashboards" / "your_own.ipynb")) as (url, _):
        assert "segbf-splash" not in page.goto(url).text()
        d.wait_for_figure(page)
        assert page.title() == "Your own dashboard"

        online = page.locator('audio[data-take="online"]')
        first = d.digest(online)
        with d.new_picture(page):
            type_into(readout(page, "C"), 1000)
        second = d.digest(online)
        with d.new_picture(page):
            page.get_by_role("button", name="Teacher").press("Shift+ArrowLeft")
        assert len({first, second, d.digest(online)}) == 3

        talker = page.locator(".talker").first
        seat = talker.get_attribute("transform")
        track = page.locator(".segbf-track").first
        box = track.bounding_box()
        track.click(position={"x": box["width"] / 12, "y": 5})
        expect(readout(page, "Time (s)")).to_have_text(re.compile(r"^(1\.0|0\.9)"))
        expect(talker).not_to_have_attribute("transform", seat)
        d.settle(page)
        page.get_by_role("button", name="Play").click()
        expect(page.locator(".segbf-readout")).to_have_text(re.compile(r"^([2-9]|1\d)\."))
        expect(page.locator(".segbf-error")).to_be_empty()
        page.goto("about:blank")


def test_large_outputs_of_interact_do_not_hang_the_page_and_an_error_is_shown(page, tmp_path):
    """Stock Voila hangs on about every second one of these cells."""
    notebook = write_notebook(tmp_path / "my é.ipynb", *[LARGE_OUTPUT] * 6, "misspelt")
    with d.serve("dashboard", notebook) as (url, _):
        page.goto(url)
        expect(page.locator(".segbf-listen")).to_have_count(6)
        expect(page.get_by_text("name 'misspelt' is not defined")).to_be_visible()
        assert page.title() == "my é"
        page.goto("about:blank")


def test_turns_are_seen_and_edited_in_jupyterlab(page, tmp_path):
    write_notebook(tmp_path / "mine.ipynb", MEETING)
    with d.serve("lab", str(tmp_path)) as (url, _):
        base = url.split("/lab")[0]
        page.goto(f"{base}/lab/tree/mine.ipynb?{url.partition('?')[2]}")
        page.get_by_text(re.compile(r"Python 3.*\| Idle")).wait_for()
        page.locator(".jp-CodeCell .cm-content").first.press("Control+Enter")
        d.wait_for_figure(page)
        labels = page.locator(".talker .label")
        expect(labels).to_have_text(["", "silent", "silent"])
        type_into(readout(page, "time"), 4)
        expect(labels).to_have_text(["silent", "", "silent"])
        expect(page.locator(".segbf-floor-head")).to_contain_text("at 4.0 s")

        caption = page.locator(".segbf-caption")
        page.get_by_role("button", name="Talkers").click()
        expect(page.locator(".segbf-turn-chart i")).to_have_count(7)
        stop = page.get_by_role("group", name="Turn 1").get_by_label("Stop (s)")
        type_into(stop, 10)
        expect(page.locator(".segbf-floor-notice")).to_contain_text("overlap: turn 2 starts at 9 s")
        expect(stop).to_have_value("3")
        type_into(stop, 4.5)
        expect(labels).to_have_text(["", "", "silent"])
        page.get_by_role("button", name="Add turn").click()
        expect(caption).to_have_text("4 s: ((0.0, 4.5), (6.0, 7.5), (9.0, 11.5))")
        page.get_by_role("button", name="Remove turn").first.click()
        expect(caption).to_have_text("4 s: ((6.0, 7.5), (9.0, 11.5))")

        page.get_by_role("combobox", name="Talker").select_option("Presenter")
        type_into(stop, 2)
        expect(page.get_by_text("Presenter (silent)")).to_be_visible()
        page.goto("about:blank")
