"""Runs notebooks and writes each as one self-contained web page."""

import html
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import quote

from segbf_edu.course.exporter.rendering import first_heading, read_cells, rendered, write_rendered
from segbf_edu.course.pages import page_for_each, warn_of_earlier, write_page
from segbf_edu.files.text import readable

COURSE = "Segmented adaptive beamforming"
_ABOUT = (
    '<p class="about">This page is a copy of a notebook, and its code has already been run. '
    "Where the text asks you to run a cell, write code or use a control that is not shown, "
    "open the notebook in JupyterLab.</p>"
)


def export(notebooks: Sequence[Path], folder: Path) -> Iterator[Path]:
    """Write an index and a page for each notebook, yielding each file as it is finished."""
    pages = page_for_each(notebooks, folder, ".html", with_index=True)
    cells = {path: read_cells(path) for path in notebooks}
    titles = {path: first_heading(cells[path]) or path.stem for path in notebooks}
    names = {readable(path.stem) for path in notebooks}

    entries = "".join(
        f'<li><a href="{quote(readable(page.name))}">{html.escape(titles[path])}</a></li>'
        for path, page in pages.items()
    )
    index = folder / "index.html"
    decks = folder.glob("*-slides.html")  # each stands alone, so none is left over
    warn_of_earlier(set(folder.glob("*.html")).difference(decks), [index, *pages.values()])
    yield write_page(
        index,
        COURSE,
        f"<h1>{COURSE}</h1><p>A copy of the course for reading and listening. Each slider steps "
        "through a few settings. To move every control and do the exercises, open the notebooks "
        f'with <code>segbf-edu lab</code>.</p><ul class="contents">{entries}</ul>',
    )
    top = f'<nav><a href="index.html">{COURSE}</a></nav>{_ABOUT}'
    for path, page in pages.items():
        body = "\n".join(part.code + part.content for part in rendered(cells[path], path, names))
        yield write_rendered(page, titles[path], top + body)
