"""Runs lessons and writes each as one self-contained web page."""

import html
import re
from collections.abc import Iterator, Sequence
from importlib.resources import files
from pathlib import Path

import nbformat
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from segbf_edu.course.kernel import errors_in, open_kernel
from segbf_edu.course.prose import prose_html
from segbf_edu.course.stills import output_html
from segbf_edu.errors import InputError
from segbf_edu.files import atomic_path

CELL_SECONDS = 600
COURSE = "Segmented adaptive beamforming"
_GENERATOR = '<meta name="generator" content="segbf-edu">'


def export(notebooks: Sequence[Path], folder: Path) -> Iterator[Path]:
    """Write an index and a page for each notebook, yielding each file as it is finished."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file: give a folder for the pages.")
    pages = {path: folder / f"{path.stem}.html" for path in notebooks}
    for page in (folder / "index.html", *pages.values()):
        if page.is_file() and _GENERATOR.encode() not in page.read_bytes():
            raise InputError(f"{page} was not written by this command: choose another folder.")
    cells = {path: nbformat.read(path, 4).cells for path in notebooks}
    titles = {path: cells[path][0].source.splitlines()[0].lstrip("# ") for path in notebooks}
    names = {path.stem for path in notebooks}

    entries = "".join(
        f'<li><a href="{pages[path].name}">{html.escape(titles[path])}</a></li>' for path in pages
    )
    yield _write(
        folder / "index.html",
        COURSE,
        f"<h1>{COURSE}</h1><p>A copy of the course for reading and listening. To move the sliders "
        "and do the exercises, open the notebooks with <code>segbf-edu lab</code>.</p>"
        f'<ul class="contents">{entries}</ul>',
    )
    for path, page in pages.items():
        body = "\n".join(_cells_html(cells[path], path.name, names))
        yield _write(page, titles[path], f'<nav><a href="index.html">{COURSE}</a></nav>{body}')


def _cells_html(cells: list[nbformat.NotebookNode], name: str, pages: set[str]) -> Iterator[str]:
    with open_kernel() as kernel:
        for cell in cells:
            if cell.cell_type == "markdown":
                yield _relink(prose_html(cell.source), pages)
                continue
            try:
                outputs = kernel.run(cell.source, CELL_SECONDS)
            except (CellTimeoutError, DeadKernelError):
                raise InputError(
                    f"{name} ran out of time or memory: free some and retry."
                ) from None
            if errors := errors_in(outputs):
                raise InputError(f"{name} stopped with {errors[0]}; run it to see where.")
            yield highlight(cell.source, PythonLexer(), HtmlFormatter())
            for output in outputs:
                yield f'<div class="output">{output_html(output, kernel.widgets())}</div>'


def _relink(text: str, pages: set[str]) -> str:
    """Links to notebooks lead to their pages. Those to anything not exported become plain text."""

    def replace(link: re.Match[str]) -> str:
        stem = Path(link[1]).stem
        return f'<a href="{stem}.html">{link[2]}</a>' if stem in pages else link[2]

    return re.sub(r'<a href="([^":#]+)(?:#[^"]*)?">(.*?)</a>', replace, text, flags=re.S)


def _write(path: Path, title: str, body: str) -> Path:
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    page = (
        f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8">{_GENERATOR}'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>{html.escape(title)}</title>'
        f"<style>{HtmlFormatter().get_style_defs('.highlight')}{style}</style></head>\n"
        f"<body><main>{body}</main></body></html>\n"
    )
    with atomic_path(path) as temporary:
        temporary.write_text(page, encoding="utf-8")
    return path
