"""Splits a lesson's Markdown into notebook cells, with their diagrams and slide metadata."""

import base64
import html
import re
from collections.abc import Iterator
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from segbf_edu.errors import InputError

SHOW_CODE = "show-code"  # the tag of a cell whose code appears on its slide
# Jupyter's slide type for each marker in a source.
_SLIDE_TYPES = {
    "slide": "slide",
    "subslide": "subslide",
    "fragment": "fragment",
    "continue": "-",
    "notes": "notes",
    "skip": "skip",
}
_MARKER = re.compile(rf"^<!-- ({'|'.join(_SLIDE_TYPES)})( with code)? -->$", re.M)
_DIAGRAM = re.compile(
    r"^!\[((?:(?!\n\n).)*?)\]\([./]*docs/images/diagrams/([^)]+)\.svg\)$", re.M | re.S
)


def cells_of(markdown: str, source: Path) -> list[NotebookNode]:
    """Make the cells of a notebook. `source` is the file that the Markdown came from.

    If there are slide markers, each applies to the cell after it, and other cells are skipped.
    """
    before, *marked = _MARKER.split(markdown)
    cells = list(_split(before))
    for marker, with_code, text in zip(marked[::3], marked[1::3], marked[2::3], strict=True):
        following = list(_split(text))
        if not following:
            raise InputError(f"{source.name} has no cell after a marker <!-- {marker} -->.")
        following[0].metadata.slideshow = {"slide_type": _SLIDE_TYPES[marker]}
        if with_code:
            following[0].metadata.tags = [SHOW_CODE]
        cells += following
    if marked:
        for cell in cells:
            cell.metadata.setdefault("slideshow", {"slide_type": "skip"})
    return [part for cell in cells for part in _with_diagrams_apart(cell, source)]


def _split(markdown: str) -> Iterator[NotebookNode]:
    """Yield a code cell for each Python block, and a text cell for each heading."""
    import jupytext

    for cell in jupytext.reads(markdown, {"extension": ".md", "split_at_heading": True}).cells:
        if text := cell.source.strip():
            yield new_code_cell(text) if cell.cell_type == "code" else new_markdown_cell(text)


def _with_diagrams_apart(cell: NotebookNode, source: Path) -> list[NotebookNode]:
    """Give each diagram a cell of its own, so that its data is not in the way of the text."""
    if cell.cell_type != "markdown":
        return [cell]
    before, *rest = _DIAGRAM.split(cell.source)
    texts = [before]
    for description, name, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        texts += [_diagram(description, name, source), after]
    parts = [new_markdown_cell(text.strip()) for text in texts if text.strip()]
    if "slideshow" in cell.metadata:
        kind = cell.metadata.slideshow["slide_type"]
        for part in parts:
            part.metadata.slideshow = {"slide_type": kind if kind in ("skip", "notes") else "-"}
    parts[0].metadata = cell.metadata
    return parts


def _diagram(description: str, name: str, source: Path) -> str:
    """An HTML image that holds its own data, so it needs no other file, no kernel and no trust.

    It is not a Markdown image, on which Voilà fails when it runs inside JupyterLab. It is not a
    cell attachment, which Colab does not show.
    """
    picture = source.parent / "diagrams" / f"{name}.png"
    if not picture.is_file():
        raise InputError(
            f"{source.name} shows the diagram {name!r}, but there is no {picture}. "
            "Correct the name, or draw the diagram with `python -m docs.diagrams`."
        )
    alt = html.escape(" ".join(description.split()))
    data = base64.b64encode(picture.read_bytes()).decode()
    return f'<img alt="{alt}" src="data:image/png;base64,{data}">'
