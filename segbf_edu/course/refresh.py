"""Runs a notebook, and stores its figures and printed results in it, for people who only read it.

What is stored needs no kernel, no script and no trust, and is the same after every run. So sound,
controls, exercise cards, progress bars and anything that depends on the computer are left out.
"""

import base64
import io
import math
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, ParamSpec

from nbformat import NotebookNode
from nbformat.v4 import new_output
from PIL import Image

from segbf_edu import experiments
from segbf_edu.course.exporter.static_outputs import CARD, WIDGET, has_progress_bar, widget_outputs
from segbf_edu.course.kernel import Kernel, open_kernel, run_or_explain
from segbf_edu.course.stored_results import FINGERPRINT, fingerprint, same_outputs
from segbf_edu.errors import warn
from segbf_edu.files.bundled import notebooks_dir
from segbf_edu.files.python_files import block_import

if TYPE_CHECKING:
    from segbf_edu.experiments.report import Report

_Arguments = ParamSpec("_Arguments")
_SET_UP = f"from {__name__} import set_up_kernel as _set_up; _set_up()"
_CONTROLS = "Run this cell to get its controls."
_SOUND = "Run this cell to listen."
_VARIES = "This result depends on the computer. Run the cell to see it."
_READS_CLOCK = re.compile(r"\btimeit[.(]|\b(perf_counter|process_time|time\.time)\(|^%%?time", re.M)
# A memory address, a UUID, or the ID of a table that pandas has styled.
_ADDRESS_OR_ID = r"\b(0x[0-9a-f]{8,}|[0-9a-f]{8}(-?[0-9a-f]{4}){6}|T_[0-9a-f]{5})\b"
_PICTURES = ("image/png", "image/jpeg", "image/gif")
_RICHEST_FIRST = (*_PICTURES, "text/html", "text/markdown", "text/latex", "text/plain")


def refresh(notebook: NotebookNode, name: str) -> None:
    """Run a notebook, and replace the stored results of the cells whose results have changed.

    If a cell fails, this raises `InputError`, which calls the notebook `name`.
    """
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    with open_kernel() as kernel:
        run_or_explain(kernel, _SET_UP, name)
        for count, cell in enumerate(code, 1):
            where = f"{name}, code cell {count}"
            outputs = run_or_explain(kernel, cell.source, where)
            stored = _joined(_static(outputs, kernel))
            if stored and _READS_CLOCK.search(cell.source):
                stored = [_note(_VARIES)]
            elif local := _of_this_computer(stored):
                message = f"{where} shows {local!r}, so its results are not stored."
                warn(message, stacklevel=1)
                stored = [_note(_VARIES)]
            if not same_outputs(cell.outputs, stored):
                cell.outputs = stored
    notebook.metadata["segbf_edu"][FINGERPRINT] = fingerprint(notebook)


def set_up_kernel() -> None:
    """Make this kernel give the same on every computer: no PESQ, and no speeds from `compare`."""
    from segbf_edu.experiments.contest import compare

    vars(experiments)["compare"] = _without_speeds(compare)
    block_import("pesq")


def _without_speeds(compare: Callable[_Arguments, "Report"]) -> Callable[_Arguments, "Report"]:
    @wraps(compare)
    def wrapped(*methods: _Arguments.args, **options: _Arguments.kwargs) -> "Report":
        report = compare(*methods, **options)
        table = report.table.assign(speed=math.nan)
        return replace(report, table=table, summary=report.summary.assign(speed=math.nan))

    return wrapped


def _static(outputs: Iterable[NotebookNode], kernel: Kernel) -> Iterator[NotebookNode]:
    """Yield what can be stored of these outputs."""
    for output in outputs:
        if output.output_type == "stream":
            if output.name == "stdout":
                yield new_output("stream", name="stdout", text=output.text)
        elif WIDGET in output.get("data", ()):
            model = output.data[WIDGET]["model_id"]
            widgets = kernel.widgets()
            if not has_progress_bar(model, widgets):
                yield from _static(widget_outputs(model, widgets), kernel)
                yield _note(_CONTROLS)
        elif "data" in output:
            yield from _display(output)


def _display(output: NotebookNode) -> Iterator[NotebookNode]:
    """Yield the richest form of a displayed object, unless it is one that is left out."""
    markup = output.data.get("text/html", "")
    kind = next((kind for kind in _RICHEST_FIRST if kind in output.data), None)
    if "<audio" in markup:
        yield _note(_SOUND)
    elif kind is None or markup.startswith(CARD) or "<script" in markup:
        return
    elif kind == "image/png":
        yield _small_picture(output)
    elif kind == "text/html":
        visible = re.sub(r"<style.*?</style>|<(?!img|svg)[^>]*>", "", markup, flags=re.S)
        if visible.strip():
            yield new_output("display_data", {kind: _without_style_sheet(markup)})
    else:
        yield new_output("display_data", {kind: output.data[kind]})


def _without_style_sheet(markup: str) -> str:
    """Rewrite a view's headline numbers, which need the view's style sheet, as a line of text."""
    headline = r'<div class="segbf-figure"><span>(.*?)</span>(<b>.*?</b>)</div>'
    return re.sub(headline, r"\1: \2 &emsp; ", markup)


def _small_picture(output: NotebookNode) -> NotebookNode:
    """Store a PNG picture in the smaller of two forms: 256 colours, or JPEG for a spectrogram."""
    png = base64.b64decode(output.data["image/png"])
    picture = Image.open(io.BytesIO(png)).convert("RGBA")
    paper = Image.new("RGBA", picture.size, "white")
    opaque = Image.alpha_composite(paper, picture).convert("RGB")
    files = {"image/png": io.BytesIO(), "image/jpeg": io.BytesIO()}
    opaque.quantize(256, Image.Quantize.MEDIANCUT).save(files["image/png"], "png", optimize=True)
    opaque.save(files["image/jpeg"], "jpeg", quality=88, optimize=True)
    kind = min(files, key=lambda kind: files[kind].tell())
    data = {kind: base64.b64encode(files[kind].getvalue()).decode()}
    about = output.metadata.get("image/png")
    return new_output("display_data", data, metadata={kind: about} if about else {})


def _joined(outputs: Iterable[NotebookNode]) -> list[NotebookNode]:
    """Join neighbouring pieces of printed text. Where the kernel splits it depends on timing."""
    joined: list[NotebookNode] = []
    for output in outputs:
        if joined and joined[-1].output_type == output.output_type == "stream":
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined


def _of_this_computer(outputs: Iterable[NotebookNode]) -> str | None:
    """Find a local path, a memory address or a random ID in the text of some outputs."""
    folders = (tempfile.gettempdir(), Path.home(), notebooks_dir().parent)
    paths = "|".join(rf"{re.escape(str(folder))}[/\\]\S+" for folder in folders)
    for output in outputs:
        texts = output.get("data") or {"text/plain": output.text}
        for kind, text in texts.items():
            if not kind.startswith("text/"):
                continue
            if found := re.search(f"{paths}|{_ADDRESS_OR_ID}", text):
                return found[0]
    return None


def _note(text: str) -> NotebookNode:
    return new_output("display_data", {"text/html": f"<i>{text}</i>", "text/plain": text})
