"""The files that the room view saves."""

import io
import zipfile

import numpy as np

from segbf_edu.dashboards.room.base_view import WINDOW
from segbf_edu.dashboards.room.figures import report_figure
from segbf_edu.dashboards.room.saved_scene import saved_text
from segbf_edu.dashboards.room.scores import describe, verdict
from segbf_edu.dashboards.room.study import Outcome, ViewState
from segbf_edu.widgets.player import wav_files
from segbf_edu.widgets.settings import figure_file


def takes(
    now: ViewState, pinned: ViewState | None, window: Outcome | None
) -> dict[str, np.ndarray]:
    """The player's clips, by name."""
    chosen = "Segmented" if now.method.segmented else now.method.label
    found = {
        "Microphone": now.microphone.samples,
        chosen: now.chosen.samples,
        "Clean target": now.reference,
    }
    if window:
        found[WINDOW] = window.samples
    if pinned and pinned.scene.rate == now.scene.rate:
        found["Pinned"] = pinned.chosen.samples
    return found


def audio_file(now: ViewState, pinned: ViewState | None) -> bytes:
    """A zip of the clips, all scaled by the same gain."""
    buffer = io.BytesIO()
    clips = takes(now, pinned, now.best_window)
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in wav_files(clips, now.scene.rate).items():
            archive.writestr(f"{name.lower().replace(' ', '-')}.wav", data)
    return buffer.getvalue()


def picture_file(
    now: ViewState,
    pinned: ViewState | None,
    time: float,
    settings: dict[str, str],
    gain_error: float,
) -> bytes:
    """The floor and the timeline, with the settings under them and the scene in the metadata."""
    heading = f"{describe(now.method)}. {verdict(now, pinned)}"
    figure = report_figure(now, pinned, min(time, now.scene.duration), heading)
    return figure_file(figure, settings, {"Scene": saved_text(now.scene, gain_error)})
