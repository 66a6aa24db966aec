"""An exported notebook on a phone: its sliders and its sound, with no kernel and no network."""

import base64
import io

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from segbf_edu.course.exporter.export import export
from segbf_edu.errors import InputWarning
from tests.course.handing_in import lay_out, notebook

PHONE = {"width": 360, "height": 640}
TONE = """
import numpy as np
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.player import Player

player, t = Player(), np.arange(16000) / 16000

def draw(figure, size, hz):
    figure.subplots().plot([0, size / (hz - 900)])
    fixed, tone = np.sin(2 * np.pi * np.outer([250, hz], t))
    player.set_takes({"Fixed": fixed, "Tone": tone}, 16000)
    return f"A tone of {hz} Hz"

def tone(tour):
    pitch = c.steps("Pitch", 500, (300, 500, 700, 900), help="")
    controls = {"size": c.slider("Size", 1, 1, 9, help=""), "hz": pitch}
    return LiveView(draw, controls, alt="A line", below=[player], tour=tour)

view = tone("hz")
view
"""
INTERACT = """
import matplotlib.pyplot as plt
from ipywidgets import interact

@interact(power=(0.0, 6.0, 0.5))
def show(power=0.5):
    plt.figure(figsize=(9, 2))
    plt.plot(t**power)
    print("power", power, "at", view.values["hz"])
"""
LISTED = """
from tqdm.auto import trange

for leave in (True, False):
    list(trange(2, leave=leave))
tone([{"hz": 300}, {"hz": 700, "size": 2}])
"""


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = lay_out(tmp_path_factory.mktemp("own"), {"a.ipynb": notebook(TONE, INTERACT, LISTED)})
    with pytest.warns(InputWarning, match="left out at Pitch: 900.*ZeroDivisionError"):
        return list(export([folder / "a.ipynb"], folder))[-1].as_uri()


def labels(view):
    return [step.get_attribute("data-label") for step in view.locator(".step").all()]


def pitch(view):
    """Of the take that is selected, in Hz."""
    name = view.locator('.segbf-take[aria-pressed="true"]').inner_text()
    source = view.locator(f'audio[data-take="{name}"]').get_attribute("src")
    samples, rate = soundfile.read(io.BytesIO(base64.b64decode(source.partition(",")[2])))
    return round(np.argmax(np.abs(np.fft.rfft(samples))) * rate / len(samples))


def test_a_slider_moves_the_picture_the_caption_and_the_sound(open_page, address):
    with open_page(viewport=PHONE) as page:
        page.goto(address)
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
        named, plain, listed = page.locator(".still").all()
        assert labels(named) == ["Pitch: 300", "Pitch: 500", "Pitch: 700"]
        assert labels(plain) == [f"power: {power}" for power in (0, 0.5, 1, 2, 3, 4, 5, 6)]
        assert labels(listed) == ["Size: 1; Pitch: 300", "Size: 2; Pitch: 700"]
        expect(named).to_contain_text("Shown with Size: 1.")

        named.get_by_role("button", name="Tone").click()
        pictures = set()
        for key, hz in [("Shift", 500), ("ArrowRight", 700), ("Home", 300)]:
            named.locator(".stepper input").press(key)
            expect(named.locator("output")).to_have_text(f"Pitch: {hz}")
            expect(named.locator(".step:visible")).to_have_text(f"A tone of {hz} Hz")
            expect(named.locator(".segbf-readout")).to_contain_text("/ 1.")  # it has been decoded
            assert pitch(named) == hz
            pictures.add(named.locator("img:visible").screenshot())
        assert len(pictures) == 3
        named.get_by_role("button", name="Fixed").click()
        assert pitch(named) == 250

        plain.locator("input").press("End")
        expect(plain.locator(".step:visible")).to_have_text("power 6.0 at 500")
        assert plain.locator("img:visible").count() == 1


def test_without_scripts_the_first_setting_shows_with_its_sound(browser, address):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(address)
        named = page.locator(".still").first
        expect(named.locator(".step:visible")).to_contain_text("A tone of 500 Hz")
        assert named.locator("audio:visible").count() == 2
