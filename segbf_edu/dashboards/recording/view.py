"""The view "Your recording": upload, mark the target, run, look, listen and download."""

import math
from contextlib import suppress
from pathlib import PurePath
from typing import Any

import numpy as np

from segbf_edu.audio.enhancement import enhanced_blocks
from segbf_edu.audio.metrics import score
from segbf_edu.audio.stft import Stft
from segbf_edu.dashboards.recording import messages, uploads
from segbf_edu.dashboards.recording.figures import draw_recording, recording_axes
from segbf_edu.errors import InputError
from segbf_edu.files import wav_bytes
from segbf_edu.files.reading import AudioFiles
from segbf_edu.files.tables import label_text
from segbf_edu.limits import MAX_UPLOAD_BYTES
from segbf_edu.methods.method import Method
from segbf_edu.widgets import controls as c
from segbf_edu.widgets import settings
from segbf_edu.widgets.download import Download
from segbf_edu.widgets.inputs import RangeSlider
from segbf_edu.widgets.layout import Board
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import Html, explain, figures, markup
from segbf_edu.widgets.methods import MethodControls
from segbf_edu.widgets.player import Player, checked_time
from segbf_edu.widgets.updates import TURN, Superseded, release_memory
from segbf_edu.widgets.upload import Upload

_TAKES = "target", "noise", "reference"
_SIZE, _PHONE = (10.24, 5.3), (4.4, 3.7)
NO_REFERENCE = (
    "No SI-SDR: it compares the output with the target's clean signal, "
    "which a real recording does not come with. Judge by ear."
)
TWO_MICS = (
    "Two microphones can null only one direction, so expect little from a laptop's. In "
    "simulation they improve SI-SDR by about 1 or 2 dB, or by 5 dB against one talker in a room "
    "with little reverberation."
)
HARDLY_CUTS = "There are hardly any segment boundaries at this C: lower it to see more."
GUIDE = (
    "<b>To make a recording that works,</b> use four or more microphones on one recorder, 5 to "
    "30 cm apart, in a room with little reverberation. Turn off noise suppression and automatic "
    "gain. Let the target speak alone for 3 s, before the others join in. The target and the "
    "microphones must not move."
)
_FEW_SEGMENTS = 1.5  # in a bin, on average
_NO_SPAN = 10  # seconds on the slider while there is no recording


def recording_view() -> "RecordingView":
    """Make the view "Your recording", which enhances a multichannel recording that you upload.

    Returns
    -------
    RecordingView
        A widget. Put it on a cell's last line to show it.
    """
    return RecordingView()


class RecordingView(Board):
    """After `run()`, the result follows the controls until another recording is chosen."""

    def __init__(self) -> None:
        # It has C and τ, and its boundaries are easy to see.
        self.tuning = tuning = MethodControls(Method("shared"))
        self.controls = controls = _controls() | tuning.all
        self.player = Player()
        self.output: np.ndarray | None = None
        self.starts: list[Any] = []
        self._rate = 16000
        self._example: tuple[uploads.Files, uploads.Files] = (), ()
        self._running = self._to_hear = False
        self._defaults = settings.state_of(tuning.all)
        # Hashes of the recording in the picture, and of the one for which Run was last pressed.
        self._drawn: int | None = None
        self._calibrated: int | None = None
        self._used: dict[str, uploads.Files] = {}  # the other files, at that moment
        self._removed: list[str] = []  # the labels of those that went with the last recording
        self.download = Download("Save result", "enhanced.wav", self._wav, self.wait)
        self.labels = Download("Save segments", "segments.txt", self._label_file, self.wait)
        # This goes before the live view's own observers, which must see its changes.
        controls["mixture"].input.observe(lambda _: self._start_over(), "value")
        self.live = LiveView(
            self._draw,
            controls,
            alt="The recording's waveform, and its spectrogram before and after, with any segments",
            size=_SIZE,
            layout=recording_axes,
            wait=True,
        )
        picture = self.live.picture
        picture.selects = True
        self.player.followers = [picture]
        self.player.observe(lambda _: self.changed(), "position")
        picture.observe(lambda change: self.live.set(span=tuple(change.new or (0, 0))), "span")
        controls["span"].input.observe(self._show_span, "value")

        example = c.button("Try an example", self.load_example, help="A simulated classroom")
        run = c.button("Run", self.run, help="Enhance the recording", primary=True)
        super().__init__(
            first=[controls["mixture"], c.row(example, run), tuning.name, tuning.penalty],
            more=[
                *(controls[name] for name in ("tau", "window", "lookahead")),
                c.heading("Where the target is"),
                controls["span"],
                c.folded("Other files", *(controls[name] for name in _TAKES)),
                c.folded("Advanced", tuning.loading),
                c.row(self.download, self.labels, self.live.download_button("recording.png")),
            ],
            score=self.live.caption,
            picture=picture,
            below=[self.player.add_class("segbf-whole")],
            reserve=75,
        )
        self.fold.observe(lambda phone: self.live.resize(_PHONE if phone.new else _SIZE), "phone")
        self.live.start()

    def wait(self, timeout: float | None = None) -> bool:
        """Block until the picture is up to date. False if the time ran out."""
        return self.live.wait(timeout)

    def state(self) -> dict[str, Any]:
        """A link cannot hold an upload, so only the example keeps its span and its cursor."""
        state = super().state()
        if self._is_example():
            example = "run" if self._running else "loaded"
            return state | {"example": example, "time": round(self.player.position, 3)}
        return {name: value for name, value in state.items() if name != "span"}

    def restore(self, state: dict[str, Any]) -> None:
        given = dict(state)
        example, span = given.pop("example", None), given.pop("span", (0, uploads.EXAMPLE_ALONE))
        if example not in (None, "loaded", "run"):
            raise InputError('The example must be "loaded" or "run".')
        span = RangeSlider(
            (0, 0), description="Alone (s)", max=uploads.EXAMPLE_SECONDS, step=0.1
        ).checked(span)
        time = checked_time(given.pop("time", 0), uploads.EXAMPLE_SECONDS)
        values = self._defaults | settings.checked(self.tuning.all, given)
        with self.live.hold():
            self.tuning.set(**values)
            if example:
                self.load_example()
                self.live.set(span=span)
                self.player.preview(time)
                self._running = False
            elif self._is_example():
                self.live.set(mixture=())
            if example == "run":
                self.run()

    def run(self) -> None:
        self._running = self._to_hear = True
        if self.controls["mixture"].value:
            self._calibrated = hash(self.controls["mixture"].value)
            self._used = {name: self.controls[name].value for name in _TAKES}
        self.changed()
        self.live.refresh()

    def load_example(self) -> None:
        picture = self.live.picture
        picture.status = "Simulating a classroom…"
        try:
            with TURN:
                self._example = uploads.example()
            release_memory()
        except Exception as error:
            picture.status, picture.error = "", explain(error)
            return
        with self.live.hold():
            self.live.set(mixture=self._example[0], target=(), noise=(), reference=self._example[1])
            self.live.set(span=(0, uploads.EXAMPLE_ALONE))
            self.live.refresh()

    def _draw(self, axes: Any, **values: Any) -> Html:
        self.output, self.starts = None, []
        try:
            caption = self._process(axes, **values)
            self._drawn = hash(values["mixture"])
            return caption
        except Exception as error:
            self.player.set_takes({}, self._rate)  # or it would play another setting's sound
            if self._drawn != hash(values["mixture"]):
                self.live.caption.value, self.picture.png, self.picture.tracks = "", b"", []
            elif values["mixture"] and not isinstance(error, Superseded):
                self.live.caption.value = ""  # its scores are another setting's
            raise
        finally:
            self.download.disabled = self.labels.disabled = self.output is None

    def _process(self, axes: Any, mixture: uploads.Files, **values: Any) -> Html:
        if not mixture:
            if self._running:
                self._running = False
                raise InputError("There is nothing to run yet: choose a recording first.")
            self.live.time_axes = ()
            draw_recording(axes, self._rate, None, None, "")
            self.player.set_takes({}, self._rate)
            return Html(f'<p class="segbf-note">{GUIDE}</p>{_notes(TWO_MICS)}')
        audio = uploads.opened(mixture)
        before, after, clean = uploads.first_channel(audio), None, None
        name = values["method"]
        method = Method(
            name, **{key: values[key] for key in values if key in Method(name).settings}
        )
        source = messages.TARGET_FILE if values["target"] else messages.STRETCH
        if self._running or audio.channels < 2:
            with messages.calibrated_on(source):
                after = self._enhance(audio, method, values)
            if values["reference"]:
                clean = uploads.reference_for(audio, values["reference"])
        takes, rate = uploads.playable(audio, Microphone=before, Enhanced=after, Clean=clean)
        shown = takes["Microphone"], takes.get("Enhanced")
        draw_recording(axes, rate, *shown, method.label, self.starts)
        self.live.time_axes = axes
        self.player.set_takes(takes, rate)
        if self._to_hear and after is not None:
            self.player.selected, self._to_hear = "Enhanced", False
        self.output, self._rate = after, audio.rate
        stem = PurePath(audio.files[0].name).stem
        self.download.filename, self.labels.filename = (
            f"{stem}-enhanced.wav",
            f"{stem}-segments.txt",
        )
        asked = bool(values["reference"])
        summary = _summary(audio, before, after, clean, self.starts, asked, source)
        if after is not None or self._is_example():
            return summary
        kept = {self.controls[name].input.label: values[name] for name in _TAKES if values[name]}
        return Html(summary + _notes(*messages.other_files(kept, self._removed)))

    def _enhance(self, audio: AudioFiles, method: Method, values: dict[str, Any]) -> np.ndarray:
        target, noise = (
            uploads.opened(values[k]) if values[k] else None for k in ("target", "noise")
        )
        start, end = values["span"]
        if target is None and start == end and audio.channels > 1:
            raise InputError(
                "The beamformer must be told where the target is: drag across a stretch of the "
                "waveform where it speaks alone, or upload a recording of the target alone."
            )
        pieces = enhanced_blocks(
            audio,
            target=target,
            target_span=None if target else (start, end),
            noise=noise,
            method=method,
            progress=lambda fraction: self.live.progress(fraction, "Beamforming"),
            starts=self.starts,
        )
        output = np.concatenate([piece.astype(np.float32) for piece in pieces])
        release_memory()
        return output

    def _wav(self) -> bytes:
        if self.output is None:
            raise InputError("There is no result yet: press Run first.")
        return wav_bytes(self.output, self._rate)

    def _label_file(self) -> str:
        if self.output is None or not self.starts or not np.isscalar(self.starts[0]):
            raise InputError(
                f"Labels need one set of segments for all bins: run {Method('shared').label}."
            )
        return label_text(Stft(self._rate).times(self.starts), len(self.output) / self._rate)

    def _is_example(self) -> bool:
        return bool(self._example[0]) and self.controls["mixture"].value == self._example[0]

    def _start_over(self) -> None:
        """Clear the target's span, and the other files with which the last recording was run.

        Files chosen since Run was pressed may be meant for the new recording, so they stay. All
        stay if the new recording cannot be used.
        """
        mixture = self.controls["mixture"].value
        self._running = False
        self._removed = []
        self.player.preview(0)
        with self.live.hold(), suppress(InputError):  # the picture will explain it
            self.live.set(span=(0, 0))
            if self.controls["reference"].value == self._example[1] and not self._is_example():
                self.live.set(reference=())
            self.controls["span"].input.max = _NO_SPAN
            audio = uploads.opened(mixture)
            self.controls["span"].input.max = math.ceil(10 * audio.duration) / 10
            if audio.channels > 1 and self._calibrated != hash(mixture):
                for name, files in self._used.items():
                    # By identity, because a file that was chosen again counts as new.
                    if files and self.controls[name].value is files:
                        self.controls[name].value = ()
                        self._removed.append(self.controls[name].input.label)
                self._used = {}

    def _show_span(self, change: Any) -> None:
        start, end = change.new
        self.live.picture.span = [start, end] if start < end else []


def _controls() -> dict[str, c.Control]:
    def upload(label: str, help: str, multiple: bool = True) -> c.Control:
        accept = "audio/*,.wav,.flac,.aif,.aiff,.ogg,.w64,.caf"
        return c.Control(label, Upload(label, accept=accept, multiple=multiple), help)

    limit = f"{MAX_UPLOAD_BYTES // 2**20} MB"
    return {
        "mixture": upload("Choose recording", f"One file, or one per mic. Up to {limit}."),
        "span": c.range_slider(
            "Alone (s)",
            (0, 0),
            0,
            _NO_SPAN,
            step=0.1,
            help="When only the target speaks: 2 s or more.",
        ),
        "target": upload("Target only", "A recording of the target alone. It replaces Alone (s)."),
        "noise": upload("Noise only", "A recording of the background, without the target."),
        "reference": upload("Clean reference", "The target at microphone 1, for scores.", False),
    }


def _summary(
    audio: AudioFiles,
    before: np.ndarray,
    after: np.ndarray | None,
    clean: np.ndarray | None,
    starts: list[Any],
    asked: bool,
    source: str,
) -> Html:
    facts = {"Microphones": str(audio.channels), "Sample rate": f"{audio.rate / 1000:g} kHz"}
    segments = math.inf
    if starts and np.isscalar(starts[0]):
        segments = len(starts)
        facts["Segments"] = str(segments)
    elif starts:
        segments = float(np.mean([len(own) for own in starts]))
        facts["Segments per bin"] = f"{segments:.1f}"
    notes: tuple[str, ...] = () if asked or after is None else (NO_REFERENCE,)
    gain_db = None
    if after is not None and clean is not None:
        scores = score(after, clean, audio.rate, before=before, pesq=False)
        notes = scores.notes
        gain_db = scores.si_sdr_gain
        if scores.si_sdr is not None:
            facts["SI-SDR"] = f"{scores.si_sdr:.1f} dB"
            facts["Improvement"] = f"{scores.si_sdr_gain:+.1f} dB"
        if scores.stoi is not None:
            facts["STOI"] = f"{scores.stoi:.2f}"
    if after is not None:
        notes += tuple(messages.other_talkers(source, gain_db))
    if segments < _FEW_SEGMENTS:
        notes += (HARDLY_CUTS,)
    if audio.channels == 2:
        notes += (TWO_MICS,)
    return Html(figures(facts) + _notes(*notes))


def _notes(*notes: str) -> str:
    return "".join(f'<p class="segbf-note">{markup(note)}</p>' for note in notes)
