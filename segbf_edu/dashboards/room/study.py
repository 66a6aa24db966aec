"""One room under study: a method beside its rivals, with nothing computed twice."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu.audio.metrics import score
from segbf_edu.audio.response import suppression
from segbf_edu.audio.scaling import Scaled
from segbf_edu.beamformers.recall import is_one_list
from segbf_edu.experiments.hindsight import best_lookahead, centred, search_windows
from segbf_edu.experiments.restarts import WAITS, never_cutting, restarted
from segbf_edu.experiments.trial import Run, Trial
from segbf_edu.methods import running
from segbf_edu.methods.method import Method
from segbf_edu.scenes.mishaps import with_gains
from segbf_edu.scenes.recording import Recording
from segbf_edu.scenes.scene import Scene

_LOADINGS = (0.03, 0.3, 3.0)  # of the windows beside a method that has no δ of its own
_KEPT_OUTCOMES = 10
_SUPPRESSION_FRAMES = 31  # a second


class Entry(NamedTuple):
    """A method, or with none the first microphone. With a `wait`, the restart oracle."""

    method: Method | None
    wait: int | None = None


@dataclass(frozen=True, eq=False)
class Outcome:
    """What an entry put out, and its scores."""

    entry: Entry
    samples: np.ndarray
    si_sdr: float
    gain: float
    stoi: float | None = None


class Rivals(NamedTuple):
    """What a method is judged against. Each has its weighting and its loading."""

    window: Outcome  # the best, picked in hindsight
    never: Outcome | None  # the method, if it never cut
    oracle: Outcome | None  # the method, if it cut at the true changes


@dataclass(frozen=True, eq=False)
class Snapshot:
    """All that a picture of one method in one room needs, and none of the large arrays."""

    scene: Scene
    t60: float | None  # as measured
    method: Method
    chosen: Outcome
    microphone: Outcome
    reference: np.ndarray
    starts: list[list[int]] | None  # for each bin, if the method has segments
    shared: dict[str, list[int]]  # if the bins share them: "offline", "online" and "found"
    times: np.ndarray  # of the frames
    bin: int
    frequency: float
    weights: np.ndarray | None  # (mics, frames), in that bin, if the method gives any
    suppression: np.ndarray  # (interferers, frames), in that bin, in dB
    rivals: Rivals | None = None  # until they have run


def has_loading(method: Method) -> bool:
    """Whether a window can be given the same δ. What it means to a user's function is unknown."""
    return method.built_in and "loading" in method.settings


class RoomStudy:
    """Runs methods on a rendered scene, and keeps what they put out for a while.

    `pause` is called between runs. `gains_db` is each microphone's change since the takes.
    Only one copy of the spectra is held at a time, and none is made of the interferers' images.
    """

    def __init__(
        self,
        scene: Scene,
        recording: Recording,
        pause: Callable[[], None] = lambda: None,
        gains_db: ArrayLike = 0.0,
    ) -> None:
        self.scene, self._pause = scene, pause
        self._images, self._mic_gains = recording.images[1:], 10 ** (np.asarray(gains_db) / 20)
        if np.any(gains_db):
            recording = with_gains(replace(recording, images=recording.images[:1]), gains_db)
        self.trial = trial = Trial(recording)
        used_up = np.empty((0, 0))
        trial.recording = replace(recording, target_take=used_up, noise_take=used_up)
        # Copies, or a snapshot would keep every microphone's signals alive through these views.
        trial.microphone, trial.reference = trial.microphone.copy(), trial.reference.copy()
        self._microphone = Outcome(Entry(None), trial.microphone, trial.input_si_sdr, 0.0)
        self._outcomes: dict[Entry, Outcome] = {}
        self._gains: dict[Entry, float] = {}
        self._rivals: dict[object, tuple[Any, ...]] = {}
        self._kept: dict[str, tuple[object, Any]] = {}

    def snapshot(self, method: Method, frequency: float) -> Snapshot:
        """Look at `method` in the bin nearest `frequency`."""
        stft = self.trial.stft
        k = int(np.abs(stft.frequencies - frequency).argmin())
        return self._latest("snapshot", (method, k), lambda: self._look(method, k))

    def rivals(self, method: Method, *, run: bool = True) -> Rivals | None:
        """Without `run`, None unless the search for the best window has been made already."""
        window = never_cutting(self.trial, method if has_loading(method) else Method("window"))
        key = window, has_loading(method), method.segmented
        if key not in self._rivals:
            if not run:
                return None
            loadings = (method.loading,) if has_loading(method) else _LOADINGS
            best = Entry(self._best_window(window, loadings))
            self._rivals[key] = (best, *self._restarts(method))
        return Rivals._make(entry and self.outcome(entry) for entry in self._rivals[key])

    def known(self, entry: Entry) -> Outcome | None:
        """An outcome, if it is at hand."""
        return self._outcomes.get(entry, None if entry.method else self._microphone)

    def outcome(self, entry: Entry) -> Outcome:
        """An outcome with SI-SDR, but perhaps not yet STOI."""
        return self._keep(self.known(entry) or self._summary(entry, self._run(entry)))

    def scored(self, entry: Entry) -> Outcome:
        """The outcome with its STOI too, where the scene is long enough to have one."""
        found = self.outcome(entry)
        if found.stoi is None:
            self._pause()
            stoi = score(found.samples, self.trial.reference, self.trial.rate, pesq=False).stoi
            found = replace(found, stoi=stoi)
        return self._keep(found)

    def gain(self, method: Method) -> float:
        """SI-SDR gain alone."""
        return self._gain(Entry(method))

    def _gain(self, entry: Entry) -> float:
        return self._gains[entry] if entry in self._gains else self._run(entry).gain

    def _restarts(self, method: Method) -> tuple[Entry | None, Entry | None]:
        """Never cutting, and the oracle with the wait that suits it best."""
        if not method.segmented:
            return None, None
        never = never_cutting(self.trial, method)
        told = [Entry(never, wait) for wait in (0, *WAITS) if self.scene.changes]
        return Entry(never), max(told, key=self._gain, default=None)

    def _best_window(self, longest: Method, loadings: Sequence[float | None]) -> Method:
        """With any look-ahead up to its own. A loading of None stands for the best of all."""

        def gain(length: int, loading: float) -> float:
            return self.gain(centred(longest, length, loading))

        peaks = [search_windows(gain, longest.window, loading)[0] for loading in loadings]
        best = centred(longest, *max(peaks, key=lambda peak: peak[2])[:2])
        if longest.lookahead is None:
            return best
        best = best_lookahead(self.gain, best, longest.lookahead, longest.window)
        without = self._best_window(replace(longest, lookahead=None), loadings)
        return max(best, without, key=self.gain)

    def _latest(self, what: str, key: object, make: Callable[[], Any]) -> Any:
        """Keep one thing of each kind. The old one is freed before the new one is made."""
        if what not in self._kept or self._kept[what][0] != key:
            self._kept.pop(what, None)
            self._kept[what] = key, make()
        return self._kept[what][1]

    def _scaled(self, method: Method) -> Scaled:
        def make() -> Scaled:
            scaled = Scaled.of(self.trial.spectra, self.trial.steering, method.scaling)
            self.trial.rest()
            return replace(scaled, kept={})

        return self._latest("scaled", method.scaling, make)

    def _run(self, entry: Entry) -> Run:
        self._pause()
        method: Any = entry.method
        if entry.wait is None:
            result = running.run(self._scaled(method), method)
        else:
            result = restarted(self.trial, self._scaled(method), method, entry.wait)
        run = self.trial.finish(method, result)
        self._gains[entry] = run.gain
        return run

    def _look(self, method: Method, k: int) -> Snapshot:
        run, stft = self._run(Entry(method)), self.trial.stft
        (bins, frames), weights = run.result.output.shape, None
        nulls = np.full((len(self._images), frames), np.nan)
        if run.result.has_weights:
            weights = run.result.weights_at(np.arange(frames), bin=k)
            talkers = self._latest("talkers", k, lambda: self._interferers(k, frames))
            nulls = suppression(weights, talkers, _SUPPRESSION_FRAMES)
        starts, shared = getattr(run.result, "starts", None), {}
        if method.definition.shared and (offline := method.definition.offline):
            shared = {"offline": offline(self._scaled(method), method).starts}
            shared["online"] = run.result.starts
            shared["found"] = run.result.detected_at
        if starts is not None and is_one_list(starts):
            starts = [starts] * bins
        return Snapshot(
            scene=self.scene,
            t60=self.trial.recording.t60,
            method=method,
            chosen=self._keep(self.known(Entry(method)) or self._summary(Entry(method), run)),
            microphone=self._microphone,
            reference=self.trial.reference,
            starts=starts,
            shared=shared,
            times=stft.times(frames),
            bin=k,
            frequency=float(stft.frequencies[k]),
            weights=weights,
            suppression=nulls,
        )

    def _interferers(self, k: int, frames: int) -> np.ndarray:
        """(interferers, mics, frames) in bin k."""
        images = self._images
        talkers = np.empty((*images.shape[:2], frames), complex)
        for index in np.ndindex(images.shape[:2]):
            talkers[index] = self.trial.stft.forward(images[index])[k]
        return talkers * self._mic_gains[..., None]

    def _summary(self, entry: Entry, run: Run) -> Outcome:
        samples = run.samples.astype(np.float32)
        return Outcome(entry, samples, self.trial.input_si_sdr + run.gain, run.gain)

    def _keep(self, outcome: Outcome) -> Outcome:
        self._outcomes.pop(outcome.entry, None)
        self._outcomes[outcome.entry] = outcome
        if len(self._outcomes) > _KEPT_OUTCOMES:
            del self._outcomes[next(iter(self._outcomes))]
        return outcome
