"""Text for the page. Any text that is not marked as `Html` is escaped."""

import html
import logging
import math
import site
import sysconfig
import traceback
from collections.abc import Mapping
from pathlib import Path

from segbf_edu.errors import InputError
from segbf_edu.widgets.updates import strict


class Html(str):
    """Markup that the toolkit wrote itself, with any user's text in it already escaped."""


def markup(text: str) -> str:
    """`text`, ready for an HTML widget."""
    return str(text) if isinstance(text, Html) else html.escape(text)


def warning_box(text: str) -> Html:
    """A warning, for a caption."""
    return Html(f'<div class="segbf-warning">{markup(text)}</div>')


def figures(values: Mapping[str, str]) -> Html:
    """A row of headline numbers, each under its name."""
    cells = "".join(
        f'<div class="segbf-figure"><span>{markup(name)}</span><b>{markup(value)}</b></div>'
        for name, value in values.items()
    )
    return Html(f'<div class="segbf-figures">{cells}</div>')


def level(db: float) -> str:
    """Format a value in dB, for a caption."""
    return f"{db:z.1f} dB".replace("-", "−")


def decibels(power: float) -> str:
    """Format a power ratio in dB, for a caption."""
    return "below −100 dB" if power < 1e-10 else level(10 * math.log10(power))


def explain(error: Exception) -> str:
    """An error in plain words. In strict mode, one that is not the input's fault is raised."""
    if isinstance(error, InputError):
        return str(error)
    if strict():
        raise error
    logging.getLogger("segbf_edu").debug("A view failed to update.", exc_info=error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Choose smaller settings."
    cause = f"This could not be computed ({type(error).__name__}: {error})."
    advice = users_line(error) or "Try another setting."
    return f"{cause} {advice}"


def users_line(error: Exception) -> str:
    """A sentence that names the line of the user's own code that failed, if there is one."""
    frame = _users_frame(error)
    return f"See line {frame.lineno}, in {frame.name}: {frame.line}" if frame else ""


def _users_frame(error: Exception) -> traceback.FrameSummary | None:
    """The last line that ran in the user's own code: neither the toolkit's nor a library's."""
    libraries: list[str | Path] = [
        Path(__file__).parents[1],
        sysconfig.get_path("stdlib"),
        site.getusersitepackages(),
        *site.getsitepackages(),
    ]
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        file = Path(frame.filename)
        in_library = any(file.is_relative_to(folder) for folder in libraries)
        if frame.line and not in_library:
            return frame
    return None
