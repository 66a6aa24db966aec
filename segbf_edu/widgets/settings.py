"""Saves a view's settings: as JSON values for an address, and as text on a saved figure."""

import io
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import ipywidgets as w
import matplotlib
from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageFont
from PIL.PngImagePlugin import PngInfo

from segbf_edu.errors import InputError
from segbf_edu.plots import style
from segbf_edu.widgets.inputs import Input

_FONT = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
_SIZE, _MARGIN = 22, 16  # pixels, on a saved figure


def state_of(controls: Mapping[str, Any]) -> dict[str, Any]:
    """The value of every slider, menu and checkbox, by name."""
    return {name: widget.value for name, widget in _inputs(controls).items()}


def checked(controls: Mapping[str, Any], state: Mapping[str, Any]) -> dict[str, Any]:
    """Check an untrusted `state` against `controls`, and return its values. Nothing is set."""
    inputs, values = _inputs(controls), {}
    for name, value in state.items():
        if name not in inputs:
            raise InputError(f"There is no setting {name[:40]!r}.")
        widget = inputs[name]
        if isinstance(widget, w.Checkbox) and not isinstance(value, bool):
            raise InputError(f"{widget.description} must be on or off.")
        values[name] = value if isinstance(widget, w.Checkbox) else widget.checked(value)
    return values


def described(controls: Mapping[str, Any]) -> dict[str, str]:
    """Each control's value as the page shows it, by its label."""
    words = {}
    for name, control in controls.items():
        widget = getattr(control, "input", control)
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
    figure.savefig(raw, format="png", dpi=2 * style.DPI, pil_kwargs={"compress_level": 1})
    picture = Image.open(raw)
    pairs = [f"{label} = {value}" for label, value in settings.items()]
    unbroken = "; ".join(pair.replace(" ", "\N{NO-BREAK SPACE}") for pair in pairs)
    lines = textwrap.wrap(unbroken, (picture.width - 2 * _MARGIN) * 5 // (3 * _SIZE))
    step = 3 * _SIZE // 2
    foot = len(lines) * step + _MARGIN if lines else 0
    page = Image.new("RGB", (picture.width, picture.height + foot), "white")
    page.paste(picture)
    pen, font = ImageDraw.Draw(page), ImageFont.truetype(_FONT, _SIZE)
    for row, line in enumerate(lines):
        pen.text((_MARGIN, picture.height + _MARGIN // 2 + row * step), line, style.MUTED, font)
    notes, file = PngInfo(), io.BytesIO()
    for key, text in {"Description": "; ".join(pairs), **(metadata or {})}.items():
        notes.add_text(key, text)
    page.save(file, format="png", pnginfo=notes, dpi=(2 * style.DPI,) * 2)
    return file.getvalue()


def _inputs(controls: Mapping[str, Any]) -> dict[str, Any]:
    widgets = {name: getattr(control, "input", control) for name, control in controls.items()}
    return {name: it for name, it in widgets.items() if isinstance(it, Input | w.Checkbox)}
