"""The view "Your recording": upload, mark the target, run, look, listen and download."""

import math
from contextlib import suppress
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import traitlets as t
from matplotlib.axes import Axes

from segbf_edu.audio.enhancement import enhanced_blocks
from segbf_edu.audio.metrics import score
from segbf_edu.audio.stft import Stft
from segbf_edu.beamformers.partitions import FrameLists, Partitions
from segbf_edu.dashboards.recording import messages, uploads
from segbf_edu.dashboards.recording.figures import draw_recording, recording_axes
from segbf_edu.errors import InputError, collect_warnings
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
from segbf_edu.widgets.settings import State
from segbf_edu.widgets.updates import TURN, release_memory
from segbf_edu.widgets.upload import Files, Upload

_TAKES = "target", "noise", "reference"
_SIZE = (10.24, 5.3)
_PHONE = (4.4, 3.7)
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


class _Inputs(NamedTuple):
    """The controls' values, as they were when an update began."""

    mixture: Files
    span: tuple[float, float]  # when the target speaks alone, in seconds
    target: Files
    noise: Files
    reference: Files
    method: Method


class RecordingView(Board):
    """After `run()`, the result follows the controls until another recording is chosen."""

    def __init__(self) -> None:
        # This method has C and τ, and its boundaries are easy to see.
        tuning = MethodControls(Method("shared"))
        controls = _controls() | tuning.all
        self.tuning = tuning
        self.controls = controls
        self.player = Player()
        self.output: np.ndarray | None = None
        self.starts: FrameLists = []  # as `enhanced_blocks` gives them
        self._rate = 16000
        self._example = uploads.Example()
        self._running = False
        self._to_hear = False  # whether the player should switch to the next result
        self._defaults = settings.state_of(tuning.all)
        # Hashes of the recording in the picture, and of the one for which Run was last pressed.
        self._drawn: int | None = None
        self._calibrated: int | None = None
        self._used: dict[str, Files] = {}  # the other files, at that moment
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
        picture.observe(self._take_span, "span")
        controls["span"].input.observe(self._show_span, "value")

        example = c.button("Try an example", self.load_example, help="A simulated classroom")
        run = c.button("Run", self.run, help="Enhance the recording", primary=True)
        super().__init__(
            first=[controls["mixture"], c.row(example, run), tuning.name, tuning.penalty],
            more=[
                tuning.tau,
                tuning.window,
                controls["lookahead"],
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

    def state(self) -> State:
        """A link cannot hold an upload, so only the example keeps its span and its cursor."""
        state = super().state()
        if self._is_example():
            example = "run" if self._running else "loaded"
            return state | {"example": example, "time": round(self.player.position, 3)}
        return {name: value for name, value in state.items() if name != "span"}

    def restore(self, state: State) -> None:
        given = dict(state)
        example = given.pop("example", None)
        span = given.pop("span", (0, uploads.EXAMPLE_ALONE))
        if example not in (None, "loaded", "run"):
            raise InputError('The example must be "loaded" or "run".')
        # The slider on the page may be shorter than the example, until that has been loaded.
        slider = RangeSlider((0, 0), description="Alone (s)", max=uploads.EXAMPLE_SECONDS, step=0.1)
        span = slider.checked(span)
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
        self._running = True
        self._to_hear = True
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
            picture.status = ""
            picture.error = explain(error)
            return
        with self.live.hold():
            mixture, reference = self._example
            self.live.set(mixture=mixture, target=(), noise=(), reference=reference)
            self.live.set(span=(0, uploads.EXAMPLE_ALONE))
            self.live.refresh()

    def _draw(
        self,
        axes: list[Axes],
        *,
        mixture: Files,
        span: tuple[float, float],
        target: Files,
        noise: Files,
        reference: Files,
        **_method_settings: object,
    ) -> Html:
        inputs = _Inputs(mixture, span, target, noise, reference, self.tuning.method)
        self.output = None
        self.starts = []
        try:
            caption = self._process(axes, inputs) if mixture else self._show_guide(axes)
            self._drawn = hash(mixture)
            return caption
        except Exception:
            self.player.set_takes({}, self._rate)  # or it would play another setting's sound
            if self._drawn != hash(mixture):
                self.live.caption.value = ""
                self.picture.png = b""
                self.picture.tracks = []
            elif mixture:
                self.live.caption.value = ""  # its scores are another setting's
            raise
        finally:
            self.download.disabled = self.output is None
            self.labels.disabled = self.output is None

    def _show_guide(self, axes: list[Axes]) -> Html:
        if self._running:
            self._running = False
            raise InputError("There is nothing to run yet: choose a recording first.")
        self.live.time_axes = ()
        draw_recording(axes, self._rate, None, None, "")
        self.player.set_takes({}, self._rate)
        return Html(f'<p class="segbf-note">{GUIDE}</p>{_notes(TWO_MICS)}')

    def _process(self, axes: list[Axes], inputs: _Inputs) -> Html:
        audio = uploads.opened(inputs.mixture)
        before = uploads.first_channel(audio)
        after = None
        clean = None
        source = messages.TARGET_FILE if inputs.target else messages.STRETCH
        if self._running or audio.channels < 2:
            with messages.calibrated_on(source):
                after = self._enhance(audio, inputs)
            if inputs.reference:
                clean = uploads.reference_for(audio, inputs.reference)
        partitions = self._partitions()

        takes, rate = uploads.playable(audio, Microphone=before, Enhanced=after, Clean=clean)
        label = inputs.method.label
        draw_recording(axes, rate, takes["Microphone"], takes.get("Enhanced"), label, partitions)
        self.live.time_axes = axes
        self.player.set_takes(takes, rate)
        if self._to_hear and after is not None:
            self.player.selected = "Enhanced"
            self._to_hear = False

        self.output = after
        self._rate = audio.rate
        stem = PurePath(audio.files[0].name).stem
        self.download.filename = f"{stem}-enhanced.wav"
        self.labels.filename = f"{stem}-segments.txt"

        has_reference = bool(inputs.reference)
        summary = _summary(audio, before, after, clean, partitions, has_reference, source)
        if after is not None or self._is_example():
            return summary
        others = {"target": inputs.target, "noise": inputs.noise, "reference": inputs.reference}
        kept = {self.controls[name].label: files for name, files in others.items() if files}
        return Html(summary + _notes(*messages.other_files(kept, self._removed)))

    def _partitions(self) -> Partitions | None:
        return Partitions.parse(self.starts) if self.starts else None

    def _enhance(self, audio: AudioFiles, inputs: _Inputs) -> np.ndarray:
        target = uploads.opened(inputs.target) if inputs.target else None
        noise = uploads.opened(inputs.noise) if inputs.noise else None
        start, end = inputs.span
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
            method=inputs.method,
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
        partitions = self._partitions()
        if self.output is None or partitions is None or not partitions.shared:
            raise InputError(
                f"Labels need one set of segments for all bins: run {Method('shared').label}."
            )
        times = Stft(self._rate).times(partitions.starts[0])
        return label_text(times, len(self.output) / self._rate)

    def _is_example(self) -> bool:
        example = self._example.mixture
        return bool(example) and self.controls["mixture"].value == example

    def _start_over(self) -> None:
        """Clear the target's span, and the other files with which the last recording was run.

        Files chosen since Run was pressed may be meant for the new recording, so they stay. All
        stay if the new recording cannot be used.
        """
        mixture = self.controls["mixture"].value
        self._running = False
        self._removed = []
        self.player.preview(0)
        # The next picture opens the recording again, and shows any error or warning.
        with self.live.hold(), suppress(InputError), collect_warnings():
            self.live.set(span=(0, 0))
            reference = self.controls["reference"].value
            if reference == self._example.reference and not self._is_example():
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

    def _take_span(self, change: t.Bunch) -> None:
        """Move the slider to what has been dragged on the picture."""
        self.live.set(span=tuple(change.new) if change.new else (0, 0))

    def _show_span(self, change: t.Bunch) -> None:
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
        "reference": upload(
            "Clean reference", "The target at microphone 1, for scores.", multiple=False
        ),
    }


def _summary(
    audio: AudioFiles,
    before: np.ndarray,
    after: np.ndarray | None,
    clean: np.ndarray | None,
    partitions: Partitions | None,
    has_reference: bool,
    source: str,
) -> Html:
    facts = {"Microphones": str(audio.channels), "Sample rate": f"{audio.rate / 1000:g} kHz"}
    if partitions and partitions.shared:
        facts["Segments"] = f"{partitions.mean_segments:.0f}"
    elif partitions:
        facts["Segments per bin"] = f"{partitions.mean_segments:.1f}"
    notes = []
    if after is not None and not has_reference:
        notes.append(NO_REFERENCE)
    gain_db = None
    if after is not None and clean is not None:
        scores = score(after, clean, audio.rate, before=before, pesq=False)
        notes += scores.notes
        gain_db = scores.si_sdr_gain
        if scores.si_sdr is not None:
            facts["SI-SDR"] = f"{scores.si_sdr:.1f} dB"
            facts["Improvement"] = f"{scores.si_sdr_gain:+.1f} dB"
        if scores.stoi is not None:
            facts["STOI"] = f"{scores.stoi:.2f}"
    if after is not None:
        notes += messages.other_talkers(source, gain_db)
    if partitions and partitions.mean_segments < _FEW_SEGMENTS:
        notes.append(HARDLY_CUTS)
    if audio.channels == 2:
        notes.append(TWO_MICS)
    return Html(figures(facts) + _notes(*notes))


def _notes(*notes: str) -> str:
    return "".join(f'<p class="segbf-note">{markup(note)}</p>' for note in notes)
