"""Converts a cell's outputs to static HTML. Of a widget, it keeps pictures, captions and sound."""

import base64
import html
import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import soundfile
from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_output
from PIL import Image

from segbf_edu.course.exporter.markdown import prose_html

WIDGET = "application/vnd.jupyter.widget-view+json"
_ALT = "A figure drawn by the code above"
# The cards of `check` and `yours` ask the student to run a cell again, which a page cannot do.
CARD = '<div class="tex2jax_ignore'
_CARD_REWORDINGS = {
    r", then run \w+ cell again\.": ". To check your answer, use the notebook.",
    r" Run \w+ cell again[^.<]*\.": "",
}


@dataclass
class Still:
    """What a widget shows at one setting.

    `takes` holds the player's clips by name, as WAV files in base 64. `selected` is the name of the
    chosen clip. `error` is the message that the widget shows if it has failed.
    """

    html: str = ""
    takes: dict[str, str] = field(default_factory=dict)
    selected: str = ""
    error: str = ""


def output_html(output: NotebookNode, *, small: bool = False) -> str:
    """Convert one output that is not a widget to HTML. With `small`, PNG becomes WebP."""
    if output["output_type"] == "stream":
        # Leave out stderr, which holds progress bars and warnings.
        return _text(output["text"]) if output["name"] == "stdout" else ""
    if output["output_type"] == "error":
        return _text(f"{output['ename']}: {output['evalue']}")
    data = output["data"]
    if "text/html" in data:
        return _reword_card(str(data["text/html"]))
    if "image/svg+xml" in data:
        drawing = base64.b64encode(data["image/svg+xml"].encode()).decode()
        return _image(drawing, "image/svg+xml")
    for kind in ("image/png", "image/jpeg", "image/gif"):
        if kind in data:
            about = output.get("metadata", {}).get(kind, {})
            width = about.get("width")
            alt = about.get("alt", _ALT)
            if small and kind == "image/png":
                return _image(_webp(data[kind]), "image/webp", width, alt)
            return _image(data[kind], kind, width, alt)
    if marked_up := data.get("text/markdown") or data.get("text/latex"):
        return prose_html(marked_up)
    return _text(data.get("text/plain", ""))


def still(model: str, widgets: Mapping[str, NotebookNode]) -> Still:
    """Collect what the widget `model` shows. `widgets` has every widget's state by model ID."""
    found = Still()
    for widget in _family(model, widgets):
        state = widget["state"]
        found.error += state.get("error", "")
        for index, name in enumerate(state.get("_names", ())):
            found.takes[name] = _buffers(widget)[f"_wav{index}"]
            found.selected = state["selected"]
    for output in widget_outputs(model, widgets):
        if output.output_type == "error":
            found.error += f"{output.ename}: {output.evalue}"
        else:
            found.html += output_html(output, small=True)
    return found


def widget_outputs(model: str, widgets: Mapping[str, NotebookNode]) -> Iterator[NotebookNode]:
    """Yield the pictures and the text that the widget `model` shows, as a cell's outputs."""
    for widget in _family(model, widgets):
        state = widget["state"]
        buffers = _buffers(widget)
        kind = widget["model_name"]
        classes = state.get("_dom_classes", ())
        if buffers.get("png"):
            about = {"image/png": {"width": round(state["size"][0]), "alt": state["alt"]}}
            yield new_output("display_data", {"image/png": buffers["png"]}, metadata=about)
        elif kind == "ImageModel" and buffers.get("value"):
            data = f"data:image/{state['format']};base64,{buffers['value']}"
            yield _markup_output(f'<img alt="{_ALT}" src="{data}">')
        elif "segbf-caption" in classes or (kind == "HTMLModel" and not classes):
            yield _markup_output(state["value"])
        elif kind == "LabelModel" and not classes:
            yield _markup_output(html.escape(state["value"]))
        for output in state.get("outputs", ()):
            if WIDGET not in output.get("data", ()):
                yield from_dict(output)


def has_progress_bar(model: str, widgets: Mapping[str, NotebookNode]) -> bool:
    """Tell whether the widget `model` is a progress bar, or holds one."""
    return any(part["model_name"].endswith("ProgressModel") for part in _family(model, widgets))


def with_small_sound(page: str) -> str:
    """Convert each WAV file that is embedded in a page to MP3, at about a fifth of the size."""

    def compress(found: re.Match[str]) -> str:
        buffer = io.BytesIO()
        try:
            samples, rate = soundfile.read(io.BytesIO(base64.b64decode(found[1])))
            soundfile.write(buffer, samples, rate, format="MP3")
        except (soundfile.SoundFileError, ValueError):  # MP3 limits the rate and the channels
            return found[0]
        return f"data:audio/mpeg;base64,{base64.b64encode(buffer.getvalue()).decode()}"

    return re.sub(r"data:audio/(?:x-)?wav;base64,([A-Za-z0-9+/=]+)", compress, page)


def _reword_card(markup: str) -> str:
    """Adapt an exercise's card to a page that has no kernel. Other HTML is left unchanged."""
    if markup.startswith(CARD):
        for instruction, replacement in _CARD_REWORDINGS.items():
            markup = re.sub(instruction, replacement, markup)
    return markup


def _family(model: str, widgets: Mapping[str, NotebookNode]) -> Iterator[NotebookNode]:
    """Yield the state of a widget and of all the widgets inside it."""
    yield widgets[model]
    for child in widgets[model]["state"].get("children", ()):
        yield from _family(child.removeprefix("IPY_MODEL_"), widgets)


def _buffers(widget: NotebookNode) -> dict[str, str]:
    """A widget's binary values by name, in base 64."""
    return {buffer["path"][0]: buffer["data"] for buffer in widget.get("buffers", ())}


def _markup_output(markup: str) -> NotebookNode:
    return new_output("display_data", {"text/html": f"<div>{markup}</div>"})


def _webp(png: str) -> str:
    buffer = io.BytesIO()
    picture = Image.open(io.BytesIO(base64.b64decode(png)))
    picture.save(buffer, "webp", quality=90, method=2)
    return base64.b64encode(buffer.getvalue()).decode()


def _image(data: str, kind: str, width: int | None = None, alt: str = _ALT) -> str:
    size = f' width="{width}"' if width else ""
    return f'<img alt="{html.escape(alt)}"{size} src="data:{kind};base64,{data.strip()}">'


def _text(text: str) -> str:
    """Printed text as HTML. On a narrow screen, sentences wrap and aligned columns scroll."""
    if not text.strip():
        return ""
    escaped = html.escape(re.sub(r"\x1b\[[0-9;]*m", "", text))  # without terminal colours
    lines = escaped.splitlines(keepends=True)
    if len(lines) > 1 and re.search(r"  |\t|^ *\[", escaped, re.M):  # padding, or a matrix
        return f"<pre>{escaped}</pre>"
    spans = "".join(f"<span>{line}</span>" for line in lines)
    return f'<pre class="sentences">{spans}</pre>'
