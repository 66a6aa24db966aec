"""Writes a slide deck from a notebook's slide metadata, as one self-contained web page."""

import html
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from nbformat import NotebookNode

from segbf_edu.course.cells import SHOW_CODE
from segbf_edu.course.exporter.rendering import (
    RenderedCell,
    first_heading,
    read_cells,
    rendered,
    write_rendered,
)
from segbf_edu.course.pages import page_for_each, resource
from segbf_edu.errors import InputError

_STARTS_SLIDE = ("slide", "subslide")
_BUTTONS = (
    '<nav class="deck-buttons"><button id="previous" aria-label="Previous">‹</button>'
    '<output id="place"></output><button id="next" aria-label="Next">›</button>'
    '<button id="notes" title="Key: N">Notes</button>'
    '<button id="full-screen" title="Key: F">Full screen</button></nav>'
)


@dataclass
class _Slide:
    """The HTML of one slide. Its first part shows at once, and each further part at a key press."""

    parts: list[str] = field(default_factory=lambda: [""])
    notes: str = ""
    section: str = ""  # the heading of the slide that this is a subslide of

    def markup(self) -> str:
        first, *later = self.parts
        fragments = "".join(f'<div class="fragment">{part}</div>' for part in later)
        content = f'<div class="content">{first}{fragments}</div>'
        footer = f"<footer>{html.escape(self.section)}</footer>"
        return f'<section class="slide">{content}{footer}<aside>{self.notes}</aside></section>'


def export_decks(notebooks: Sequence[Path], folder: Path) -> Iterator[Path]:
    """Write a deck for each notebook, yielding each file as it is finished."""
    pages = page_for_each(notebooks, folder, "-slides.html")
    cells = {path: read_cells(path) for path in notebooks}
    for path in notebooks:
        if not any(_slide_type(cell) in _STARTS_SLIDE for cell in cells[path]):
            raise InputError(
                f"{path.name} has no slides. In JupyterLab's Property Inspector, under Common "
                "Tools, set the Slide Type of the first cell of each slide."
            )
    for path, page in pages.items():
        shown = rendered(cells[path], path, set(), _is_shown, sharp=True)
        slides = "\n".join(slide.markup() for slide in _slides(shown))
        yield write_rendered(
            page,
            first_heading(cells[path]) or path.stem,
            f'<div class="deck">{slides}</div>{_BUTTONS}',
            style=resource("deck.css"),
            script=resource("deck.js"),
        )


def _slide_type(cell: NotebookNode) -> str:
    """As in Jupyter, a cell with no slide type continues the slide before it."""
    return str(cell.metadata.get("slideshow", {}).get("slide_type") or "-")


def _is_shown(cell: NotebookNode) -> bool:
    return _slide_type(cell) != "skip"


def _slides(cells: Iterable[RenderedCell]) -> list[_Slide]:
    """Group the cells into slides. A slide on which nothing shows is left out."""
    slides = [_Slide()]
    section = ""
    for each in cells:
        kind = _slide_type(each.cell)
        code = each.code if SHOW_CODE in each.cell.metadata.get("tags", ()) else ""
        markup = code + each.content
        if kind == "slide":
            section = first_heading([each.cell])
            slides.append(_Slide([markup]))
        elif kind == "subslide":
            slides.append(_Slide([markup], section=section))
        elif kind == "fragment":
            slides[-1].parts.append(markup)
        elif kind == "notes":
            slides[-1].notes += markup
        else:
            slides[-1].parts[-1] += markup
    return [slide for slide in slides if any(slide.parts)]
