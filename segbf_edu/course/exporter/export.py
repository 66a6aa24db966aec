"""Runs notebooks and writes each as one self-contained web page."""

import html
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import quote, unquote

from segbf_edu.course.exporter.rendering import first_heading, read_cells, rendered, write_rendered
from segbf_edu.course.pages import is_ours, page_for_each, remove_stale, write_page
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
    remove_stale(_listed_in(index), pages.values())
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


def _listed_in(index: Path) -> list[Path]:
    """The pages that an earlier export listed in its index."""
    if not is_ours(index):
        return []
    links = re.findall(r'<li><a href="([^"]+)">', index.read_text("utf-8", "replace"))
    names = {unquote(link) for link in links}
    return [page for page in sorted(index.parent.glob("*.html")) if readable(page.name) in names]
