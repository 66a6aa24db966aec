"""A video of the nulls and the segments, for slides."""

from __future__ import annotations

import os
import subprocess
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import chain
from math import ceil
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from segbf_edu import checks
from segbf_edu.audio.stft import Stft
from segbf_edu.errors import InputError
from segbf_edu.experiments.trial import Run
from segbf_edu.files import atomic_path, write_audio
from segbf_edu.plots import style
from segbf_edu.plots.canvas import Canvas
from segbf_edu.plots.inputs import named, needs
from segbf_edu.plots.room import plot_floor_response
from segbf_edu.plots.runs import Room, nearest_bin, recording_of, scene_of
from segbf_edu.plots.segments import plot_segments
from segbf_edu.scenes.scene import Scene

_SIZE = (8.0, 4.5)  # inches: 16 by 9, as slides are
_VIDEO_SCALE = 1.6  # gives 1280 by 720 pixels
_VIDEO_FPS = 15.0
_GIF_FPS = 5.0
_MOST_FPS = 50.0  # a GIF cannot show more, and the weights change only 31 times a second
_MOST_GIF_FRAMES = 600  # Pillow holds them all in memory
_PALETTE_PICTURES = 4
_MOST_COLUMNS = 3
_TITLE_LETTERS = 80  # that fit across the picture
_PEAK = 0.9  # of the sound, where full scale is 1
_MICROPHONE = "microphone"


def save_animation(
    path: str | os.PathLike[str],
    runs: Run | Mapping[str, Run],
    scene: Room,
    frequency: float,
    *,
    sound: str | None = None,
    fps: float | None = None,
) -> None:
    """Write a video of each run's response on the floor, above the segments and a moving cursor.

    Parameters
    ----------
    path
        An .mp4 file has sound, and needs the extra `video`. A .gif is silent, and needs no extra.
    runs
        A `Run`, or a dict from name to `Run`.
    scene
        The `Scene` that they were run on, or its `Trial`.
    frequency
        In Hz. The nearest bin is drawn.
    sound
        The name of the run that is heard, or "microphone". By default, the last run.
    fps
        Pictures per second. By default 15, and 5 for a GIF.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from segbf_edu.experiments import Trial
    >>> from segbf_edu.scenes import load_scene, render
    >>> scene = replace(load_scene("changing-seats"), duration=1)
    >>> save_animation("nulls.gif", Trial(render(scene)).run("shared"), scene, 1250)
    """
    kind = Path(path).suffix.lower()
    if kind not in (".mp4", ".gif"):
        raise InputError(f"Cannot write a video to {path}: end its name with .mp4 or .gif.")
    by_name = {name: needs(run, Run, "a Run, from trial.run") for name, run in named(runs).items()}
    if not by_name:
        raise InputError("The dict of runs is empty: there is nothing to draw.")
    heard = list(by_name)[-1] if sound is None else sound
    sounds = [*by_name, _MICROPHONE]
    if heard not in sounds:
        raise InputError(f"sound must be one of {sounds}, not {sound!r}.")
    if fps is None:
        fps = _GIF_FPS if kind == ".gif" else _VIDEO_FPS
    fps = checks.number("fps", fps, strict=True)
    if fps > _MOST_FPS:
        raise InputError(f"fps is {fps:g}: give at most {_MOST_FPS:g} pictures per second.")
    room = scene_of(scene)
    times = np.arange(ceil(room.duration * fps)) / fps

    if kind == ".gif":
        if len(times) > _MOST_GIF_FRAMES:
            raise InputError(
                f"A GIF may have {_MOST_GIF_FRAMES} pictures, and this would have {len(times)}: "
                "give a lower fps, or write an .mp4."
            )
        with atomic_path(path) as file:
            _write_gif(file, _Film(by_name, room, frequency), times, fps)
        return
    ffmpeg = _ffmpeg()
    samples = by_name[heard].samples if heard in by_name else recording_of(scene).mixture[0]
    film = _Film(by_name, room, frequency, heard)
    with atomic_path(path) as file:
        _write_mp4(ffmpeg, file, film.pictures(times, _VIDEO_SCALE), fps, samples, room.rate)


class _Film:
    """The figure. Its segments and labels are drawn once, and its floors at every moment."""

    def __init__(
        self, runs: dict[str, Run], scene: Scene, frequency: float, heard: str | None = None
    ) -> None:
        stft = Stft(scene.rate)
        self._frequency = float(stft.frequencies[nearest_bin(stft, frequency)])
        self._runs = runs
        self._scene = scene
        self._heard = heard
        self._canvas = Canvas(_SIZE, self._lay_out)

    def pictures(self, times: np.ndarray, scale: float = 1.0) -> Iterator[Image.Image]:
        for time in times.tolist():
            self._canvas.begin()
            plot_floor_response(
                self._runs,
                self._scene,
                self._frequency,
                time=time,
                colourbar=False,
                ax=self._floors,
            )
            self._cursor.set_xdata([time, time])
            yield self._canvas.image(scale)

    def _lay_out(self, figure: Figure) -> None:
        segmented = {name: run for name, run in self._runs.items() if run.segments_per_bin}
        rows = ceil(len(self._runs) / _MOST_COLUMNS)
        columns = ceil(len(self._runs) / rows)
        timeline_height = 0.09 * rows * (1 + len(segmented))  # where a floor's height is 1
        grid = figure.add_gridspec(rows + 1, columns, height_ratios=[1] * rows + [timeline_height])

        self._floors: dict[str, Axes] = {}
        for index, (name, run) in enumerate(self._runs.items()):
            floor = figure.add_subplot(grid[divmod(index, columns)])
            title = f"{name}: SI-SDR improvement {run.gain:.1f} dB"
            title = textwrap.fill(title, _TITLE_LETTERS // columns)
            floor.set_title(style.plain(title), size=style.points(10.5), weight="bold")
            floor.set_axis_off()
            self._floors[name] = floor
        heading = f"Response at {self._frequency:.0f} Hz, direct path only. Nulls are dark."
        if self._heard is not None:
            heading += f" Sound: {self._heard}."
        figure.suptitle(style.plain(heading), size=style.points(10), color=style.MUTED)

        timeline = figure.add_subplot(grid[rows, :])
        plot_segments(segmented, self._scene, frequency=self._frequency, ax=timeline)
        self._cursor = timeline.axvline(0, color=style.INK, linewidth=2, animated=True)


def _write_gif(file: Path, film: _Film, times: np.ndarray, fps: float) -> None:
    """All pictures share one palette, so that what stands still does not flicker.

    It is taken from several moments, because the first has no nulls yet, and so no dark colours.
    """
    moments = np.linspace(0, times[-1], _PALETTE_PICTURES)
    examples = Image.fromarray(np.vstack([np.asarray(each) for each in film.pictures(moments)]))
    palette = examples.quantize(128, Image.Quantize.FASTOCTREE)
    frames = (
        picture.quantize(palette=palette, dither=Image.Dither.NONE)
        for picture in film.pictures(times)
    )
    first = next(frames)
    first.save(file, "GIF", save_all=True, append_images=frames, duration=1000 / fps, loop=0)


def _ffmpeg() -> str:
    """The path of the ffmpeg program."""
    try:
        import imageio_ffmpeg

        return imageio_ffmpeg.get_ffmpeg_exe()
    except (ImportError, RuntimeError):
        raise InputError(
            "An .mp4 needs ffmpeg, from the extra `video`: run `pip install imageio-ffmpeg`. "
            "A .gif needs no extra, but has no sound."
        ) from None


def _write_mp4(
    ffmpeg: str,
    file: Path,
    pictures: Iterator[Image.Image],
    fps: float,
    samples: np.ndarray,
    rate: int,
) -> None:
    """H.264 and AAC, which slide programs and browsers play."""
    first = next(pictures)
    with TemporaryDirectory() as folder:
        wav = Path(folder, "sound.wav")
        log = Path(folder, "log.txt")
        loudest = np.abs(samples).max()
        write_audio(wav, _PEAK * samples / loudest if loudest else samples, rate)
        command = [ffmpeg, "-y", "-loglevel", "error"]
        command += ["-f", "rawvideo", "-pixel_format", "rgb24", "-framerate", f"{fps:g}"]
        command += ["-video_size", f"{first.width}x{first.height}", "-i", "-", "-i", str(wav)]
        command += ["-c:v", "libx264", "-preset", "veryfast", "-pix_fmt", "yuv420p"]
        command += ["-c:a", "aac", "-ar", "48000", "-movflags", "+faststart", str(file)]
        with log.open("wb") as errors:
            process = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=errors)
            with suppress(BrokenPipeError), process:  # if ffmpeg stops early, its log says why
                assert process.stdin
                for picture in chain([first], pictures):
                    process.stdin.write(picture.tobytes())
        if process.wait():
            reason = log.read_text(errors="replace").strip()
            raise InputError(f"ffmpeg could not write the video: {reason}")
