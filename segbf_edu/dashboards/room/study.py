"""Runs a method and its baselines on one room, and caches the results."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu.audio.metrics import score
from segbf_edu.audio.spatial_response import suppression
from segbf_edu.beamformers.partitions import Partitions
from segbf_edu.beamformers.results import partitions_of
from segbf_edu.dashboards.room.latest import Latest
from segbf_edu.experiments.oracle_tuning import BestWindow, causal_window
from segbf_edu.experiments.restarts import WAITS, never_cutting, restarted
from segbf_edu.experiments.trial import Run, Trial, scaled_for
from segbf_edu.experiments.window_outputs import KEPT_VALUES
from segbf_edu.methods import shared
from segbf_edu.methods.method import Method
from segbf_edu.methods.running import in_bands
from segbf_edu.scenes import load_scene
from segbf_edu.scenes.recording import Recording
from segbf_edu.scenes.scene import Scene
from segbf_edu.scenes.sensor_faults import with_gains
from segbf_edu.widgets.updates import release_memory

_KEPT_OUTCOMES = 10
# The best window without look-ahead in the scene that the dashboard opens with. Storing it saves
# every visitor the search. tests/dashboards/room/test_shortcuts.py checks that it is current.
OPENING_PRESET = "changing-seats"
OPENING_WINDOW = Method("window", window=19, loading=10**-2.25)


class Entry(NamedTuple):
    """A method, or with none the first microphone."""

    method: Method | None
    wait: int | None = None  # if given, the restart oracle in place of the method


@dataclass(frozen=True, eq=False)
class Outcome:
    """An entry's output, and its scores."""

    entry: Entry
    samples: np.ndarray
    si_sdr: float
    gain: float
    stoi: float | None = None


class Rivals(NamedTuple):
    """What a method is judged against."""

    window: Outcome  # the best over length, loading and weighting, picked in hindsight
    never: Outcome | None  # the method without segmentation
    oracle: Outcome | None  # the method, restarted at the true change points


@dataclass(frozen=True, eq=False)
class ViewState:
    """All that a picture of one method in one room needs, and none of the large arrays."""

    scene: Scene
    t60: float | None  # as measured
    method: Method
    chosen: Outcome
    microphone: Outcome
    reference: np.ndarray
    starts: list[list[int]] | None  # for each bin, if the method has segments
    partitions: Partitions | None  # the same segments, as the result holds them
    found: list[int]  # when each start in the chosen bin became known
    times: np.ndarray  # of the frames
    bin: int
    frequency: float
    weights: np.ndarray | None  # (mics, frames) in that bin, if any, times the microphones' errors
    suppression: np.ndarray  # (interferers, frames), in that bin, in dB
    offline_starts: list[int] | None = None  # to draw beside a partition that the bins share
    rivals: Rivals | None = None  # until they have run

    @property
    def best_window(self) -> Outcome | None:
        """None until the rivals have run."""
        return self.rivals.window if self.rivals else None

    def frame(self, time: float) -> int:
        """The frame nearest to a time in seconds."""
        return int(np.abs(self.times - time).argmin())

    def has_output_of(self, other: "ViewState") -> bool:
        """Whether the two show one run, in one bin, even if their methods' settings differ.

        `RoomStudy.view_state` then gives both the very same arrays, so no values are compared.
        """
        return self.suppression is other.suppression


def offline_of(method: Method) -> Method:
    """The offline search with this method's settings. It is the same for every look-ahead."""
    return Method.of(method, lookahead=None, offline=True)


def has_loading(method: Method) -> bool:
    """Whether it has a diagonal loading δ. What a user's function means by that is unknown."""
    return method.built_in and "loading" in method.settings


class RoomStudy:
    """Runs methods on a rendered scene, and keeps the most recent outputs.

    `pause` is called between runs. `gains_db` is each microphone's gain change since calibration.
    The trial keeps the scaled spectra and the costs. No copy is made of the interferers' images.
    """

    def __init__(
        self,
        scene: Scene,
        recording: Recording,
        pause: Callable[[], None] = lambda: None,
        gains_db: ArrayLike = 0.0,
    ) -> None:
        self.scene = scene
        self._pause = pause
        self._images = recording.images[1:]
        self._mic_gains = 10 ** (np.asarray(gains_db) / 20)
        if np.any(gains_db):
            recording = with_gains(replace(recording, images=recording.images[:1]), gains_db)
        trial = Trial(recording)
        self.trial = trial
        # The calibration recordings have given the steering, so their memory can be freed.
        empty = np.empty((0, 0))
        trial.recording = replace(recording, target_take=empty, noise_take=empty)
        # Copies, or a ViewState would keep every microphone's signals alive through these views.
        trial.microphone = trial.microphone.copy()
        trial.reference = trial.reference.copy()
        self._microphone = Outcome(Entry(None), trial.microphone, trial.input_si_sdr, 0.0)
        self._outcomes: dict[Entry, Outcome] = {}
        self._gains: dict[Entry, float] = {}
        self._windows: dict[int | None, Entry] = {}  # the best one, for each look-ahead
        self._online_state: Latest[ViewState] = Latest()
        self._offline_state: Latest[ViewState] = Latest()
        self._interferer_spectra: Latest[np.ndarray] = Latest()
        self._unscaled = False  # whether the last method learnt from the spectra as they are

    def view_state(self, method: Method, frequency: float) -> ViewState:
        """Look at `method` in the bin nearest `frequency`.

        Most moves of C and τ leave a shared partition as it was. The arrays are then the last ones.
        """
        k = int(np.abs(self.trial.stft.frequencies - frequency).argmin())
        entry = Entry(method)
        latest = self._offline_state if method.offline else self._online_state
        key = (self._identity(method), k)
        state = latest.get(key, lambda: self._new_view_state(entry, k))
        if state.method == method:
            return state
        self._gains[entry] = state.chosen.gain
        outcome = self.known(state.chosen.entry) or state.chosen  # the known one may have STOI
        chosen = replace(outcome, entry=entry)
        return replace(state, method=method, chosen=self._keep(chosen))

    def best_window(self, method: Method, *, run: bool = True) -> Outcome | None:
        """The outcome of `best_window(trial, "any")`, with the method's look-ahead.

        Without `run`, None unless the search has been made already.
        """
        allowed = {None, method.lookahead if method.built_in else None}
        missing = allowed - self._windows.keys()
        if missing and not run:
            return None
        for lookahead in missing:
            self._windows[lookahead] = self._search_window(lookahead)
        windows = [self._windows[lookahead] for lookahead in allowed]
        return self.outcome(max(windows, key=self._gain))

    def rivals(self, method: Method, *, run: bool = True) -> Rivals | None:
        """Without `run`, None unless the search for the best window has been made already."""
        window = self.best_window(method, run=run)
        if window is None:
            return None
        if not method.segmented:
            return Rivals(window, None, None)
        never = never_cutting(self.trial, method)
        waits = (0, *WAITS) if self.scene.changes else ()
        oracles = [Entry(never, wait) for wait in waits]
        if not run and any(oracle not in self._gains for oracle in oracles):
            return None
        best = max(oracles, key=self._gain, default=None)
        unsegmented = self.outcome(Entry(never))
        oracle = self.outcome(best) if best else None
        return Rivals(window, unsegmented, oracle)

    def known(self, entry: Entry) -> Outcome | None:
        """An outcome, if it is at hand."""
        return self._outcomes.get(entry, None if entry.method else self._microphone)

    def outcome(self, entry: Entry) -> Outcome:
        """An outcome with SI-SDR, but perhaps not yet STOI."""
        found = self.known(entry)
        if found is None:
            found = self._summary(entry, self._run(entry))
        return self._keep(found)

    def scored(self, entry: Entry) -> Outcome:
        """The outcome with its STOI too, where the scene is long enough to have one."""
        found = self.outcome(entry)
        if found.stoi is None:
            self._pause()
            stoi = score(found.samples, self.trial.reference, self.trial.rate, pesq=False).stoi
            found = replace(found, stoi=stoi)
        return self._keep(found)

    def gain(self, method: Method) -> float:
        """The SI-SDR improvement alone, in dB."""
        return self._gain(Entry(method))

    def _identity(self, method: Method) -> object:
        """Equal for two methods only if they give the same output."""
        if method.definition is not shared.SHARED:
            return method
        self._make_room_for(method)
        decisions = shared.decisions(scaled_for(self.trial, method), method)
        if decisions is None:
            return method
        return Method.of(method, penalty=1, tau=0), decisions

    def _gain(self, entry: Entry) -> float:
        return self._gains[entry] if entry in self._gains else self._run(entry).gain

    def _search_window(self, lookahead: int | None) -> Entry:
        release_memory()  # this is the peak of a view's memory
        calibrated = np.all(self._mic_gains == 1)
        if lookahead is None and calibrated and self.scene == load_scene(OPENING_PRESET):
            return self._run_in_bands(OPENING_WINDOW)
        values = len(self.scene.mics) * len(self.trial.reference)
        if values > KEPT_VALUES:  # the spectra are too large to hold a scaled copy as well
            self.trial.rest()
        # The search makes the unscaled spectra. On a copy of the trial, they are freed afterwards.
        best = causal_window(copy(self.trial), "any", {"lookahead": lookahead}, self._pause)
        entry = Entry(best.method)
        self._gains[entry] = best.gain
        self._keep(self._summary(entry, best))
        return entry

    def _run_in_bands(self, method: Method) -> Entry:
        """Run a method that is needed once, so that no scaled copy of the spectra is made."""
        self._pause()
        result = in_bands(self.trial.lean(single=True).spectra, self.trial.steering, method)
        run = self.trial.finish(method, result)
        entry = Entry(method)
        self._gains[entry] = run.gain
        self._keep(self._summary(entry, run))
        return entry

    def _run(self, entry: Entry) -> Run:
        self._pause()
        method = entry.method
        assert method
        self._make_room_for(method)
        if entry.wait is None:
            run = self.trial.run(method)
        else:
            result = restarted(self.trial, scaled_for(self.trial, method), method, entry.wait)
            run = self.trial.finish(method, result)
        self._gains[entry] = run.gain
        return run

    def _make_room_for(self, method: Method) -> None:
        unscaled = method.scaling is None
        if unscaled != self._unscaled:  # or the trial would hold both kinds of spectra
            self.trial.rest()
            self._unscaled = unscaled

    def _new_view_state(self, entry: Entry, k: int) -> ViewState:
        run = self._run(entry)
        stft = self.trial.stft
        method = run.method
        bins, frames = run.result.output.shape
        weights = None
        nulls = np.full((len(self._images), frames), np.nan)
        if run.result.has_weights:
            weights = run.result.weights_at(np.arange(frames), bin=k) * self._mic_gains[..., None]
            heard = self._interferer_spectra.get(k, lambda: self._interferers(k, frames))
            times = self.scene.within(stft.times(frames))
            for row, talker in enumerate(self.scene.interferers):
                nulls[row] = suppression(weights, heard[row], talker, times)
        partitions = partitions_of(run.result)
        starts = None
        if partitions:
            starts = [partitions.starts_of((index,)) for index in range(bins)]
        chosen = self.known(entry) or self._summary(entry, run)
        return ViewState(
            scene=self.scene,
            t60=self.trial.recording.t60,
            method=method,
            chosen=self._keep(chosen),
            microphone=self._microphone,
            reference=self.trial.reference,
            starts=starts,
            partitions=partitions,
            found=partitions.known_at_of((k,)) if partitions else [],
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
        return talkers

    def _summary(self, entry: Entry, run: Run | BestWindow) -> Outcome:
        samples = run.samples.astype(np.float32)
        return Outcome(entry, samples, self.trial.input_si_sdr + run.gain, run.gain)

    def _keep(self, outcome: Outcome) -> Outcome:
        """Store an outcome as the newest, and drop the oldest if there are too many."""
        self._outcomes.pop(outcome.entry, None)
        self._outcomes[outcome.entry] = outcome
        if len(self._outcomes) > _KEPT_OUTCOMES:
            del self._outcomes[next(iter(self._outcomes))]
        return outcome
