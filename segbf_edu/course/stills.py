"""A cell's outputs as static HTML. A widget leaves its pictures, captions and sound."""

import html
import re
from collections.abc import Iterator, Mapping
from typing import Any

_WIDGET = "application/vnd.jupyter.widget-view+json"


def output_html(output: Any, widgets: Mapping[str, Any]) -> str:
    """One output. `widgets` is the state of every widget, by model id."""
    if output.output_type == "stream":
        # Progress bars and warnings go to stderr.
        return _text(output.text) if output.name == "stdout" else ""
    data = output.data
    if _WIDGET in data:
        return _still(data[_WIDGET]["model_id"], widgets)
    if "text/html" in data:
        return str(data["text/html"])
    if "image/png" in data:
        return _image(data["image/png"], "A figure drawn by the code above")
    return _text(data.get("text/plain", ""))


def _still(model: str, widgets: Mapping[str, Any]) -> str:
    parts, settings = [], []
    for widget in _family(model, widgets):
        state = widget["state"]
        buffers = {buffer["path"][0]: buffer["data"] for buffer in widget.get("buffers", ())}
        if buffers.get("png"):
            parts.append(_image(buffers["png"], state.get("alt", "")))
        elif "segbf-caption" in state.get("_dom_classes", ()):
            parts.append(state["value"])
        elif setting := _setting(state):
            settings.append(setting)
        for index, name in enumerate(state.get("_names", ())):
            source = f"data:audio/wav;base64,{buffers[f'_wav{index}']}"
            parts.append(f'<p>{html.escape(name)}<br><audio controls src="{source}"></audio></p>')
    shown = f" Shown with {html.escape('; '.join(settings))}." if settings else ""
    note = f"<figcaption>This is interactive in the notebook.{shown}</figcaption>"
    return f'<figure class="still">{"".join(parts)}{note}</figure>'


def _family(model: str, widgets: Mapping[str, Any]) -> Iterator[Any]:
    yield widgets[model]
    for child in widgets[model]["state"].get("children", ()):
        yield from _family(child.removeprefix("IPY_MODEL_"), widgets)


def _setting(state: Mapping[str, Any]) -> str | None:
    """A control's label and value."""
    value = state.get("value")
    if isinstance(state.get("index"), int):
        value = state["_options_labels"][state["index"]]
    elif isinstance(value, bool):
        value = "on" if value else "off"
    elif isinstance(value, int | float):
        value = f"{value:.4g}"
    else:
        return None
    return f"{state['description']}: {value}" if state.get("description") else None


def _image(png: str, alt: str) -> str:
    return f'<img alt="{html.escape(alt)}" src="data:image/png;base64,{png.strip()}">'


def _text(text: str) -> str:
    uncoloured = re.sub(r"\x1b\[[0-9;]*m", "", text)
    return f"<pre>{html.escape(uncoloured)}</pre>" if text.strip() else ""
