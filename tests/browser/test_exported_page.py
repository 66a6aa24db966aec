"""An exported notebook on a phone: its layout, sliders and sound, with no kernel and no network."""

import base64
import io

import numpy as np
import pytest
import soundfile
from nbformat.v4 import new_markdown_cell
from PIL import Image
from playwright.sync_api import expect

from segbf_edu.course.exporter.export import export
from segbf_edu.errors import InputWarning
from segbf_edu.files.bundled import notebooks_dir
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
SUM = " + ".join(f"x_{{{n}}}" for n in range(16))
WIDE_TEXT = rf"""
![A diagram](attachment:windows.png)

$$a = b + c + d + e + f, \qquad g = h + i + j + k + l, \qquad m = n + o + p + q$$

A long formula in a sentence, ${SUM}$, and a `{"long_name_" * 8}`.

<details><summary>Derivation</summary>

$$y = {SUM}$$

</details>

|{" Heading |" * 6}
|{"---|" * 6}
|{" $a + b + c + d$ |" + " 1.0 |" * 5}
"""
WIDE_CODE = [
    "print('A sentence. ' * 7)",
    "print(f'{1:<70}2\\n{3:<70}4')",
    "from segbf_edu.exercises import show_source\nfrom segbf_edu.segmentation import online\n"
    "show_source(online)  # a comment that makes this line wider than the screen of a phone",
]
# Each element that hides part of its content, and whether a hint stands just before it.
CLIPPED = """[...document.querySelectorAll("main, main *:not(svg, svg *)")]
    .filter((box) => box.clientWidth && box.scrollWidth > box.clientWidth + 1)
    .map((el) => [el.className || el.localName, el.previousSibling?.className === "scroll-hint"])
"""


@pytest.fixture(scope="module")
def wide_address(tmp_path_factory):
    picture = (notebooks_dir() / "source" / "diagrams" / "windows.png").read_bytes()
    attached = {"windows.png": {"image/png": base64.b64encode(picture).decode()}}
    cells = new_markdown_cell(WIDE_TEXT, attachments=attached), *WIDE_CODE
    folder = lay_out(tmp_path_factory.mktemp("wide"), {"a.ipynb": notebook(*cells)})
    return list(export([folder / "a.ipynb"], folder))[-1].as_uri()


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = lay_out(tmp_path_factory.mktemp("own"), {"a.ipynb": notebook(TONE, INTERACT, LISTED)})
    with pytest.warns(InputWarning, match="left out at Pitch: 900.*ZeroDivisionError"):
        return list(export([folder / "a.ipynb"], folder))[-1].as_uri()


def labels(view):
    return [step.get_attribute("data-label") for step in view.locator(".step").all()]


def pitch(view):
    """The frequency of the selected clip, in Hz."""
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


def test_on_a_phone_wide_content_wraps_or_says_that_it_scrolls(open_page, wide_address):
    with open_page(viewport=PHONE) as page:
        page.goto(wide_address)
        page.get_by_text("Derivation").click()
        expect(page.locator(".scroll-hint:visible")).to_have_count(5)
        # The long formula, the table, the printed columns, a code cell and the source listing.
        scrolling = ["display", "table", "pre", "pre", "pre"]
        assert page.evaluate(CLIPPED) == [[name, True] for name in scrolling]
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
        assert page.get_by_alt_text("A diagram").evaluate("image => image.naturalWidth") == 700

        in_table = page.locator("td > svg")
        assert in_table.bounding_box()["width"] > float(in_table.get_attribute("width")) - 1
        three = page.locator(".display").first.locator("> svg").all()
        assert len({round(part.bounding_box()["y"]) for part in three}) > 1
        long = page.locator("details .display")
        assert long.locator("> svg").bounding_box()["x"] >= long.bounding_box()["x"]
        long.press("ArrowRight")
        page.wait_for_function("box => box.scrollLeft > 0", arg=long.element_handle())

        page.set_viewport_size({"width": 1200, "height": 800})
        expect(page.locator(".scroll-hint")).to_have_count(0)
        boxes = [part.bounding_box() for part in three]
        assert max(box["y"] for box in boxes) < min(box["y"] + box["height"] for box in boxes)


def test_without_scripts_a_shadow_marks_the_edge_that_hides_something(browser, wide_address):
    def shaded_edges(box):
        top_row = np.array(Image.open(io.BytesIO(box.screenshot())).convert("L"))[1]
        return [bool(top_row[x] < 220) for x in (2, -3)]

    with browser.new_context(java_script_enabled=False, viewport=PHONE) as context:
        page = context.new_page()
        page.goto(wide_address)
        for wide in (page.locator("table"), page.locator("pre").last):
            assert shaded_edges(wide) == [False, True]
            wide.evaluate("box => box.scrollLeft = box.scrollWidth")
            assert shaded_edges(wide) == [True, False]
        assert shaded_edges(page.locator(".sentences")) == [False, False]


def test_formulas_side_by_side_share_a_baseline(open_page, tmp_path):
    text = new_markdown_cell(r"$$a = b, \qquad c = \frac{1}{d}$$")
    folder = lay_out(tmp_path, {"a.ipynb": notebook(text)})
    baseline = "svg => svg.getBoundingClientRect().bottom + parseFloat(svg.style.verticalAlign)"
    with open_page() as page:
        page.goto(list(export([folder / "a.ipynb"], folder))[-1].as_uri())
        plain, fraction = (svg.evaluate(baseline) for svg in page.locator(".display > svg").all())
    assert plain == pytest.approx(fraction, abs=0.5)
