"""Saves a view's settings: as JSON values for an address, and as text on a saved figure."""

import io
import textwrap
from collections.abc import Mapping
from pathlib import Path

import ipywidgets as w
import matplotlib
from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageFont
from PIL.PngImagePlugin import PngInfo

from segbf_edu.errors import InputError
from segbf_edu.plots import style
from segbf_edu.widgets.controls import input_of
from segbf_edu.widgets.inputs import Input

_FONT = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
# In pixels, on a saved figure.
_FONT_SIZE = 22
_LINE_HEIGHT = 33
_MARGIN = 16
_PRINT_DPI = 2 * style.DPI

# A view's settings by name, as JSON values. One that comes from a link must be checked.
State = dict[str, object]


def state_of(controls: Mapping[str, w.Widget]) -> State:
    """The value of every slider, menu and checkbox, by name."""
    return {name: widget.value for name, widget in _inputs(controls).items()}


def checked(controls: Mapping[str, w.Widget], state: Mapping[str, object]) -> State:
    """Check an untrusted `state` against `controls`, and return its values. Nothing is set."""
    inputs = _inputs(controls)
    values = {}
    for name, value in state.items():
        if name not in inputs:
            raise InputError(f"There is no setting {name[:40]!r}.")
        widget = inputs[name]
        if isinstance(widget, Input):
            values[name] = widget.checked(value)
        elif isinstance(value, bool):
            values[name] = value
        else:
            raise InputError(f"{widget.description} must be on or off.")
    return values


def described(controls: Mapping[str, w.Widget]) -> dict[str, str]:
    """Each control's value as the page shows it, by its label."""
    words = {}
    for name, control in controls.items():
        widget = input_of(control)
        label = getattr(widget, "description", "") or getattr(control, "label", name)
        if isinstance(widget, Input):
            words[label] = widget.text
        elif isinstance(widget.value, bool):
            words[label] = "on" if widget.value else "off"
        elif isinstance(widget.value, int | float):
            words[label] = f"{widget.value:g}"
        elif isinstance(widget.value, str):
            words[label] = widget.value
    return words


def figure_file(
    figure: Figure, settings: Mapping[str, str], metadata: Mapping[str, str] | None = None
) -> bytes:
    """A PNG at print resolution, with `settings` in a line under it and as its Description."""
    raw = io.BytesIO()
    figure.savefig(raw, format="png", dpi=_PRINT_DPI, pil_kwargs={"compress_level": 1})
    pairs = [f"{label} = {value}" for label, value in settings.items()]
    page = _with_footer(Image.open(raw), pairs)

    notes = PngInfo()
    for key, text in {"Description": "; ".join(pairs), **(metadata or {})}.items():
        notes.add_text(key, text)
    file = io.BytesIO()
    page.save(file, format="png", pnginfo=notes, dpi=(_PRINT_DPI, _PRINT_DPI))
    return file.getvalue()


def _with_footer(picture: Image.Image, phrases: list[str]) -> Image.Image:
    """The picture, with these phrases under it. A line breaks only between two phrases."""
    text = "; ".join(phrase.replace(" ", "\N{NO-BREAK SPACE}") for phrase in phrases)
    width = picture.width - 2 * _MARGIN
    letters = width * 5 // (3 * _FONT_SIZE)  # a letter's width is about 3/5 of the font's size
    lines = textwrap.wrap(text, letters)
    footer_height = len(lines) * _LINE_HEIGHT + _MARGIN if lines else 0

    page = Image.new("RGB", (picture.width, picture.height + footer_height), "white")
    page.paste(picture)
    pen = ImageDraw.Draw(page)
    font = ImageFont.truetype(_FONT, _FONT_SIZE)
    for row, line in enumerate(lines):
        top = picture.height + _MARGIN // 2 + row * _LINE_HEIGHT
        pen.text((_MARGIN, top), line, style.MUTED, font)
    return page


def _inputs(controls: Mapping[str, w.Widget]) -> dict[str, w.Widget]:
    """The sliders, menus and checkboxes."""
    widgets = {name: input_of(control) for name, control in controls.items()}
    return {name: each for name, each in widgets.items() if isinstance(each, Input | w.Checkbox)}
