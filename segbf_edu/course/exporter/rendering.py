"""Runs a notebook, and converts its cells and their outputs to HTML."""

import html
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from urllib.parse import quote, unquote

import nbformat
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from segbf_edu.course.exporter.markdown import prose_html
from segbf_edu.course.exporter.slide_show import widget_html
from segbf_edu.course.exporter.static_outputs import WIDGET, output_html, with_small_sound
from segbf_edu.course.kernel import Kernel, open_kernel, run_or_explain
from segbf_edu.course.notebooks import lesson_files
from segbf_edu.course.pages import resource, write_page
from segbf_edu.errors import InputError, warn
from segbf_edu.files.bundled import asset
from segbf_edu.widgets.player import player_code

PAGE_BYTES = 10_000_000


@dataclass(frozen=True)
class RenderedCell:
    """A cell as HTML. `code` is its listing, and `content` its text or its outputs."""

    cell: NotebookNode
    code: str
    content: str


def read_cells(path: Path) -> list[NotebookNode]:
    """Read a notebook's code and text cells, without the empty ones."""
    try:
        cells = nbformat.reads(path.read_text(encoding="utf-8-sig"), 4).cells
        return [cell for cell in cells if cell.cell_type != "raw" and cell.source.strip()]
    except OSError as error:
        raise InputError(f"Cannot read {path} ({error.strerror}): give a notebook.") from None
    except (ValueError, TypeError, AttributeError, nbformat.ValidationError):
        raise InputError(f"{path} is not a notebook: give an .ipynb file.") from None


def first_heading(cells: list[NotebookNode]) -> str:
    """Find the first heading. The result is empty if there is none."""
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    heading = re.search(r"^#+ (.+)", text, re.M)
    return heading[1].strip() if heading else ""


def rendered(
    cells: list[NotebookNode],
    path: Path,
    pages: set[str],
    is_shown: Callable[[NotebookNode], bool] = lambda cell: True,
    *,
    sharp: bool = False,
) -> Iterator[RenderedCell]:
    """Run all the cells of the notebook at `path`, and yield those that are to be shown.

    `pages` has the names, without suffixes, of the notebooks that links may lead to. With
    `sharp`, figures are drawn at twice the resolution, so that they can be enlarged.
    """
    # A teacher's notebook runs in its own folder, so that it finds the files beside it.
    # A lesson runs in an empty folder.
    bundled = path.resolve() in lesson_files() + lesson_files(solutions=True)
    with open_kernel(None if bundled else path.parent) as kernel:
        if sharp:
            run_or_explain(kernel, "%config InlineBackend.figure_format = 'retina'", path.name)
        count = 0
        for cell in cells:
            if cell.cell_type == "markdown":
                if is_shown(cell):
                    text = prose_html(cell.source, path.parent, cell.get("attachments"))
                    yield RenderedCell(cell, "", _relink(text, pages))
                continue
            count += 1
            where = f"{path.name}, code cell {count}"
            may_raise = "raises-exception" in cell.metadata.get("tags", ())
            outputs = run_or_explain(kernel, cell.source, where, may_raise=may_raise)
            if is_shown(cell):
                code = highlight(cell.source, PythonLexer(), HtmlFormatter())
                content = "\n".join(_output(output, kernel, where, sharp) for output in outputs)
                yield RenderedCell(cell, code, content)


def write_rendered(page: Path, title: str, body: str, *, style: str = "", script: str = "") -> Path:
    """Write a page of rendered cells, with what its listings, sliders and players need."""
    body = with_small_sound(body)
    style = HtmlFormatter().get_style_defs(".highlight") + asset("player.css") + style
    script = "\n".join([player_code(), resource("page.js"), script])
    write_page(page, title, f'{body}<script type="module">{script}</script>', style)
    size = page.stat().st_size
    if size > PAGE_BYTES:
        warn(f"{page} is {size / 1e6:.0f} MB, and slow on a phone: shorten or split it.")
    if outside := re.search(r'<\w+ [^>]*?\bsrc="(?!data:)([^"]+)"', body):
        warn(f"{page} needs {outside[1]}, which will be missing offline.")
    return page


def _output(output: NotebookNode, kernel: Kernel, where: str, sharp: bool) -> str:
    widget = output.get("data", {}).get(WIDGET)
    if widget:
        run = partial(run_or_explain, kernel, where=where, may_raise=True)
        shown = widget_html(widget["model_id"], kernel, run, where)
    else:
        shown = output_html(output, small=sharp)
    return f'<div class="output">{shown}</div>'


def _relink(text: str, pages: set[str]) -> str:
    """Point links to exported notebooks at their pages. Other local links become plain text."""

    def replace(link: re.Match[str]) -> str:
        stem = Path(unquote(html.unescape(link[1]))).stem
        return f'<a href="{quote(stem)}.html">{link[2]}</a>' if stem in pages else link[2]

    return re.sub(r'<a href="([^":#]+)(?:#[^"]*)?">(.*?)</a>', replace, text, flags=re.S)
