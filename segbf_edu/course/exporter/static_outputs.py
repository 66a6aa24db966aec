"""A cell's outputs as static HTML. A widget leaves its pictures, captions and sound."""

import base64
import html
import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import soundfile
from PIL import Image

from segbf_edu.course.exporter.markdown import prose_html

WIDGET = "application/vnd.jupyter.widget-view+json"
_ALT = "A figure drawn by the code above"


@dataclass
class Still:
    """What a widget shows at one setting. `takes` are WAV files, in base 64, by name."""

    html: str = ""
    takes: dict[str, str] = field(default_factory=dict)
    selected: str = ""
    error: str = ""


def output_html(output: Mapping[str, Any]) -> str:
    """One output that is not a widget."""
    if output["output_type"] == "stream":
        # Progress bars and warnings go to stderr.
        return _text(output["text"]) if output["name"] == "stdout" else ""
    if output["output_type"] == "error":
        return _text(f"{output['ename']}: {output['evalue']}")
    data = output["data"]
    if "text/html" in data:
        return str(data["text/html"])
    if "image/svg+xml" in data:
        return _image(base64.b64encode(data["image/svg+xml"].encode()).decode(), "image/svg+xml")
    for kind in ("image/png", "image/jpeg", "image/gif"):
        if kind in data:
            return _image(data[kind], kind, output.get("metadata", {}).get(kind, {}).get("width"))
    if marked_up := data.get("text/markdown") or data.get("text/latex"):
        return prose_html(marked_up)
    return _text(data.get("text/plain", ""))


def still(model: str, widgets: Mapping[str, Any]) -> Still:
    """`widgets` is the state of every widget, by model id."""
    found = Still()
    for widget in _family(model, widgets):
        state = widget["state"]
        buffers = {buffer["path"][0]: buffer["data"] for buffer in widget.get("buffers", ())}
        found.error += state.get("error", "")
        if buffers.get("png"):
            width = round(state["size"][0])
            found.html += _image(_webp(buffers["png"]), "image/webp", width, state["alt"])
        elif widget["model_name"] == "ImageModel" and buffers.get("value"):
            found.html += _image(buffers["value"], f"image/{state['format']}")
        elif "segbf-caption" in state.get("_dom_classes", ()):
            found.html += f"<div>{state['value']}</div>"
        elif widget["model_name"] in ("HTMLModel", "LabelModel") and not state["_dom_classes"]:
            markup = str if widget["model_name"] == "HTMLModel" else html.escape
            found.html += f"<div>{markup(state['value'])}</div>"
        for output in state.get("outputs", ()):
            if output["output_type"] == "error":
                found.error += f"{output['ename']}: {output['evalue']}"
            elif WIDGET not in output.get("data", ()):
                found.html += output_html(output)
        for index, name in enumerate(state.get("_names", ())):
            found.takes[name], found.selected = buffers[f"_wav{index}"], state["selected"]
    return found


def with_small_sound(page: str) -> str:
    """Each WAV file in a page as MP3, which every browser plays, at about a fifth of the size."""

    def compress(found: re.Match[str]) -> str:
        buffer = io.BytesIO()
        try:
            samples, rate = soundfile.read(io.BytesIO(base64.b64decode(found[1])))
            soundfile.write(buffer, samples, rate, format="MP3")
        except (soundfile.SoundFileError, ValueError):  # MP3 has few rates, and two channels
            return found[0]
        return f"data:audio/mpeg;base64,{base64.b64encode(buffer.getvalue()).decode()}"

    return re.sub(r"data:audio/(?:x-)?wav;base64,([A-Za-z0-9+/=]+)", compress, page)


def _family(model: str, widgets: Mapping[str, Any]) -> Iterator[Any]:
    yield widgets[model]
    for child in widgets[model]["state"].get("children", ()):
        yield from _family(child.removeprefix("IPY_MODEL_"), widgets)


def _webp(png: str) -> str:
    buffer = io.BytesIO()
    Image.open(io.BytesIO(base64.b64decode(png))).save(buffer, "webp", quality=90, method=2)
    return base64.b64encode(buffer.getvalue()).decode()


def _image(data: str, kind: str, width: int | None = None, alt: str = _ALT) -> str:
    size = f' width="{width}"' if width else ""
    return f'<img alt="{html.escape(alt)}"{size} src="data:{kind};base64,{data.strip()}">'


def _text(text: str) -> str:
    uncoloured = re.sub(r"\x1b\[[0-9;]*m", "", text)
    return f"<pre>{html.escape(uncoloured)}</pre>" if text.strip() else ""
