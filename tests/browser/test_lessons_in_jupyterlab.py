"""The lessons as `segbf-edu lab` serves them: in JupyterLab, and through its own Voila."""

import re
import shutil

import nbformat
import pytest
from playwright.sync_api import expect

from segbf_edu.course.build import sources
from segbf_edu.course.notebooks import lesson_files
from tests.browser import driving as d

DRAWN = "images => images.filter((image) => image.naturalWidth > 300).length"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lessons")


@pytest.fixture(scope="module")
def address(browser, folder):
    """A function that gives the address of a path on the server."""
    with d.serve("lab", str(folder)) as (url, _):
        yield lambda path: f"{url.split('/lab')[0]}/{path}?{url.partition('?')[2]}"


def diagrams_in(source):
    return source.read_text(encoding="utf-8").count("/docs/images/diagrams/")


def test_voila_shows_the_text_and_the_diagrams_of_every_lesson(browser, folder, address):
    """The text cells are joined in one notebook, because each page would cost a kernel."""
    joined = nbformat.read(folder / lesson_files()[0].name, 4)
    cells = [cell for path in lesson_files() for cell in nbformat.read(folder / path.name, 4).cells]
    joined.cells = [
        nbformat.v4.new_markdown_cell(cell.source, attachments=cell.get("attachments", {}))
        for cell in cells
        if cell.cell_type == "markdown"
    ]
    nbformat.write(joined, folder / "all.ipynb")
    with d.stock_page(browser) as page:
        page.goto(address("voila/render/all.ipynb"))
        expect(page.locator("#rendered_cells h1")).to_have_count(len(sources()))
        drawn = page.locator("#rendered_cells img").evaluate_all(DRAWN)
        assert drawn == sum(map(diagrams_in, sources())) >= 8
        page.goto("about:blank")


def test_voila_runs_a_lesson_that_has_a_diagram(browser, address):
    with d.stock_page(browser) as page:
        page.goto(address("voila/render/01_arrays.ipynb"))
        d.wait_for_figure(page)
        expect(page.get_by_alt_text(re.compile("A plane wave arrives"))).to_be_visible()
        expect(page.locator("mjx-container").first).to_be_visible()  # a formula
        expect(page.get_by_role("heading", name="Further reading")).to_be_visible()
        page.goto("about:blank")


def test_jupyterlab_follows_a_link_to_the_manual_and_shows_untrusted_results(page, folder, address):
    shutil.copy(lesson_files([2])[0], folder / "00_stored.ipynb")
    page.goto(address("lab/tree/00_start_here.ipynb"))
    page.get_by_text(re.compile(r"Python 3.*\| Idle")).wait_for()
    page.locator('.jp-Notebook a[href*="docs/method.md"]').first.dispatch_event("click")
    method = page.locator(".jp-MarkdownViewer")
    expect(method.get_by_role("heading", name="Glossary")).to_be_visible()
    expect(method.locator("img").first).not_to_have_js_property("naturalWidth", 0)

    page.locator(".jp-DirListing-item", has_text="00_stored.ipynb").dblclick()
    expect(page.get_by_text("Run this cell to get its controls.").first).to_be_attached()
    expect(page.locator('[title*=" 0 of "][title*="trusted"]')).to_be_visible()
    expect(page.locator(".jp-OutputArea img").first).not_to_have_js_property("naturalWidth", 0)
