"""`segbf-edu export --slides`: a deck on a projector, with no kernel and no network."""

import re

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell
from playwright.sync_api import expect

from segbf_edu.cli import main
from tests.course.handing_in import lay_out, notebook

VIEW = """
import numpy as np
from segbf_edu.widgets import controls, listen
from segbf_edu.widgets.live import LiveView

def draw(figure, size):
    figure.subplots().plot([0, size])
    return f"Size {size:g}"

display(listen({"Tone": np.sin(np.arange(160000) / 9)}))
LiveView(draw, {"size": controls.steps("Size", 1, (1, 2), help="")}, alt="A line")
"""


def on(kind, cell, *tags):
    cell.metadata.update(slideshow={"slide_type": kind}, tags=list(tags))
    return cell


CELLS = [
    on("skip", new_code_cell("answer = 42\nprint('unseen')")),
    on("slide", new_markdown_cell("# A talk\n\n$$w = R^{-1} \\nu$$")),
    on("fragment", new_code_cell("print('The answer is', answer)")),
    on("notes", new_markdown_cell("Pause here.")),
    on("skip", new_markdown_cell("More unseen prose")),
    on("slide", new_markdown_cell("## A view")),
    new_code_cell(VIEW),
    on("notes", new_code_cell("import matplotlib.pyplot as plt\nplt.plot([0, 1]);")),
    on("slide", new_code_cell("nothing = 'shows'")),
    on("subslide", new_code_cell("for line in range(50): print('line', line)"), "show-code"),
]


@pytest.fixture(scope="module")
def deck(tmp_path_factory):
    folder = lay_out(tmp_path_factory.mktemp("talk"), {"talk.ipynb": notebook(*CELLS)})
    assert main(["export", "--slides", str(folder / "talk.ipynb"), "-o", str(folder)]) == 0
    return (folder / "talk-slides.html").as_uri()


def test_keys_step_through_fragments_and_slides(page, deck):
    page.goto(deck)
    expect(page.locator("#place")).to_have_text("1 / 3")
    expect(page.locator("svg.formula")).to_be_in_viewport()
    assert not re.search("unseen|LiveView|answer\\)", page.locator(".deck").text_content())
    for text, key in {"The answer is 42": "ArrowRight", "Pause here.": "n"}.items():
        expect(page.get_by_text(text)).to_be_hidden()
        page.keyboard.press(key)
        expect(page.get_by_text(text)).to_be_visible()
    expect(page.get_by_alt_text("A line").first).to_be_hidden()

    page.keyboard.press("End")
    page.reload()
    expect(page.locator("#place")).to_have_text("3 / 3")
    expect(page.get_by_text("A talk")).to_be_hidden()
    expect(page.locator(".current .highlight")).to_contain_text("for line in range(50)")
    expect(page.get_by_text("line 49")).to_be_in_viewport(ratio=0.99)


def test_a_slider_keeps_the_arrow_keys_and_sound_stops_with_its_slide(page, deck):
    page.goto(f"{deck}#2")
    expect(page.locator(".current .content")).to_be_in_viewport(ratio=0.99)
    page.get_by_role("slider", name="Setting").press("ArrowRight")
    expect(page.get_by_text("Size 2", exact=True)).to_be_visible()
    page.get_by_role("button", name="Play").click()
    expect(page.locator(".segbf-play")).to_have_text("Pause")
    page.keyboard.press("PageDown")
    expect(page.locator("#place")).to_have_text("3 / 3")
    assert page.locator(".segbf-play").text_content() == "Play"


def test_a_figure_has_pixels_to_spare_for_a_projector(page, deck):
    page.goto(deck)
    figure = page.locator("aside img")
    assert figure.evaluate("image => image.naturalWidth") >= 2 * int(figure.get_attribute("width"))


def test_printing_gives_a_page_for_each_slide(page, deck):
    page.goto(deck)
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 3
