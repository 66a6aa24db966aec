"""Runs notebooks and writes each as one self-contained web page."""

import html
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import quote, unquote

import nbformat
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from segbf_edu.course.exporter.markdown import prose_html
from segbf_edu.course.exporter.slide_show import widget_html
from segbf_edu.course.exporter.static_outputs import WIDGET, output_html, with_small_sound
from segbf_edu.course.kernel import errors_in, open_kernel
from segbf_edu.course.notebooks import lesson_files
from segbf_edu.course.pages import check_free, resource, write_page
from segbf_edu.errors import InputError, InputWarning
from segbf_edu.files.bundled import asset
from segbf_edu.widgets.player import player_code

CELL_SECONDS = 600
PAGE_BYTES = 10_000_000
COURSE = "Segmented adaptive beamforming"
_ABOUT = (
    '<p class="about">This page is a copy of a notebook, and its code has already been run. '
    "Where the text asks you to run a cell, write code or use a control that is not shown, "
    "open the notebook in JupyterLab.</p>"
)


def export(notebooks: Sequence[Path], folder: Path) -> Iterator[Path]:
    """Write an index and a page for each notebook, yielding each file as it is finished."""
    pages = {path: folder / f"{path.stem}.html" for path in notebooks}
    taken = {"index.html": "the index"}
    for path, page in pages.items():
        if (other := taken.setdefault(page.name.lower(), str(path))) != str(path):
            raise InputError(f"{path} and {other} would both be {page.name}: rename the notebook.")
    check_free(folder, (folder / "index.html", *pages.values()))
    cells = {path: _cells(path) for path in notebooks}
    titles = {path: _title(cells[path]) or path.stem for path in notebooks}
    names = {path.stem for path in notebooks}

    entries = "".join(
        f'<li><a href="{quote(page.name)}">{html.escape(titles[path])}</a></li>'
        for path, page in pages.items()
    )
    yield write_page(
        folder / "index.html",
        COURSE,
        f"<h1>{COURSE}</h1><p>A copy of the course for reading and listening. Each slider steps "
        "through a few settings. To move every control and do the exercises, open the notebooks "
        f'with <code>segbf-edu lab</code>.</p><ul class="contents">{entries}</ul>',
    )
    style = HtmlFormatter().get_style_defs(".highlight") + asset("player.css")
    script = f'<script type="module">{player_code()}\n{resource("page.js")}</script>'
    for path, page in pages.items():
        body = with_small_sound("\n".join(_cells_html(cells[path], path, names)))
        top = f'<nav><a href="index.html">{COURSE}</a></nav>{_ABOUT}'
        write_page(page, titles[path], top + body + script, style)
        if (size := page.stat().st_size) > PAGE_BYTES:
            _warn(f"{page} is {size / 1e6:.0f} MB, and slow on a phone: shorten or split it.")
        if outside := re.search(r'<\w+ [^>]*?\bsrc="(?!data:)([^"]+)"', body):
            _warn(f"{page} needs {outside[1]}, which will be missing offline.")
        yield page


def _cells(path: Path) -> list[NotebookNode]:
    """Read a notebook's code and text cells, without the empty ones."""
    try:
        cells = nbformat.reads(path.read_text(encoding="utf-8-sig"), 4).cells
        return [cell for cell in cells if cell.cell_type != "raw" and cell.source.strip()]
    except OSError as error:
        raise InputError(f"Cannot read {path} ({error.strerror}): give a notebook.") from None
    except (ValueError, TypeError, AttributeError, nbformat.ValidationError):
        raise InputError(f"{path} is not a notebook: give an .ipynb file.") from None


def _title(cells: list[NotebookNode]) -> str:
    """Find the first heading. The result is empty if there is none."""
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    return heading[1].strip() if (heading := re.search(r"^#+ (.+)", text, re.M)) else ""


def _cells_html(cells: list[NotebookNode], path: Path, pages: set[str]) -> Iterator[str]:
    """Run a notebook's cells, and yield the HTML of each cell and each output.

    `pages` has the names, without suffixes, of all the notebooks that are being exported.
    """
    # A teacher's notebook runs in its own folder, so that it finds the files beside it.
    # A lesson runs in an empty folder.
    bundled = path.resolve() in lesson_files() + lesson_files(solutions=True)
    with open_kernel(None if bundled else path.parent) as kernel:

        def run(source: str) -> list[NotebookNode]:
            try:
                return kernel.run(source, CELL_SECONDS)
            except (CellTimeoutError, DeadKernelError):
                raise InputError(
                    f"{path.name} ran out of time or memory: free some and retry."
                ) from None

        count = 0
        for cell in cells:
            if cell.cell_type == "markdown":
                yield _relink(prose_html(cell.source, path.parent, cell.get("attachments")), pages)
                continue
            count += 1
            where, outputs = f"{path.name}, code cell {count}", run(cell.source)
            errors = errors_in(outputs)
            if errors and "raises-exception" not in cell.metadata.get("tags", ()):
                raise InputError(f"{where}, stopped with {errors[0]}; run it to see why.")
            yield highlight(cell.source, PythonLexer(), HtmlFormatter())
            for output in outputs:
                widget = output.get("data", {}).get(WIDGET)
                if widget:
                    shown = widget_html(widget["model_id"], kernel, run, where)
                else:
                    shown = output_html(output)
                yield f'<div class="output">{shown}</div>'


def _relink(text: str, pages: set[str]) -> str:
    """Point links to exported notebooks at their pages. Other local links become plain text."""

    def replace(link: re.Match[str]) -> str:
        stem = Path(unquote(html.unescape(link[1]))).stem
        return f'<a href="{quote(stem)}.html">{link[2]}</a>' if stem in pages else link[2]

    return re.sub(r'<a href="([^":#]+)(?:#[^"]*)?">(.*?)</a>', replace, text, flags=re.S)


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=1)
