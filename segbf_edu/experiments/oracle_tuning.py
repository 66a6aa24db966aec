"""Oracle tuning: find the settings that score best on a recording, using its clean target."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product

import numpy as np

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.beamformers.tuning import DECADES, climb
from segbf_edu.errors import InputError
from segbf_edu.experiments.bin_sample import BinSample
from segbf_edu.experiments.trial import Run, Trial
from segbf_edu.experiments.window_outputs import (
    WindowOutputs,
    running_sigma,
    whole_file_sigma,
    whole_file_window,
)
from segbf_edu.experiments.window_search import (
    Bounds,
    Window,
    best_loadings,
    peaks,
    refine,
    search_windows,  # noqa: F401 (an import path of earlier releases)
    window_lengths,
)
from segbf_edu.methods.method import Method

# The methods that each name of `best_window` allows.
WEIGHTINGS = {
    "any": ("window", "weighted-window"),
    "window": ("window",),
    "weighted-window": ("weighted-window",),
}
BANDS = 16  # in the `BinSample`
LARGE = 2e7  # values in the spectra: 40 s of 32 microphones. Above this, half as many bands do.
SAMPLE_ERROR = 1.5  # dB; every peak this close to the best on the sample is run on all the bins
REFINING_GAIN = 0.7  # dB; every peak this close to the best on all the bins is refined


@dataclass(frozen=True, eq=False)
class BestWindow:
    """The best sliding window that was found, and its result.

    Attributes
    ----------
    window
        Its length K, in frames.
    loading
        Its diagonal loading δ.
    level : {"running", "whole-file"}
        Which level of each bin the loading is relative to.
    gain
        The SI-SDR improvement, in dB.
    samples : (samples,)
        The output waveform.
    causal_gain
        The best SI-SDR improvement with the running level, which the other methods use.
    lookahead
        How much of the allowed look-ahead it uses, in frames.
    method
        The window with all its settings: `trial.run(best.method)` gives `gain` again.
    """

    window: int
    loading: float
    level: str
    gain: float
    samples: np.ndarray = field(repr=False)
    causal_gain: float
    lookahead: int | None = None
    method: Method = field(default_factory=lambda: Method("window"))


def best_window(trial: Trial, name: str = "window", **settings: object) -> BestWindow:
    """Find the sliding window with the highest SI-SDR on this very recording.

    This is an oracle, since it uses the clean target. Every length is tried, in steps of √2 and
    with its best loading, on a subset of the bins. The peaks are then refined on all the bins.

    Parameters
    ----------
    trial
        The recording.
    name : {"any", "window", "weighted-window"}
        "any" tries plain and weighted snapshots. That is the *best window* of the lessons, the
        dashboards and the tables. The other two allow only that method.
    **settings
        Settings of its `Method` to hold fixed, such as `loading=0.1` or `window=70`. But with
        `lookahead=L`, it uses the best look-ahead up to L frames.

    Returns
    -------
    BestWindow
        With the SI-SDR improvement `gain` in dB, the output `samples`, the length `window` in
        frames and the `loading`. `trial.run(best.method)` runs it again.

    Notes
    -----
    With the name "window" and no setting but `lookahead`, it also tries a loading relative to each
    bin's power over the whole recording, which is not causal. If that wins, `level` is
    "whole-file", and only `best.method` gives the same output again.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from segbf_edu.scenes import load_scene, render
    >>> trial = Trial(render(replace(load_scene("changing-seats"), duration=1)))
    >>> best = best_window(trial, "any")
    >>> best.gain > trial.run("delay-and-sum").gain
    True
    >>> round(trial.run(best.method).gain, 6) == round(best.gain, 6)
    True
    """
    lookahead = settings.pop("lookahead", None)
    lookaheads = [None] if lookahead is None else [None, checks.lookahead(lookahead)]
    *_, best = best_windows(trial, name, lookaheads, **settings)
    return best


def best_windows(
    trial: Trial, name: str, lookaheads: Iterable[int | None], **settings: object
) -> Iterator[BestWindow]:
    """`best_window` for each of some increasing look-aheads, of which the first is None."""
    tries_whole_file = name == "window" and all(value is None for value in settings.values())
    causal: list[BestWindow] = []
    whole_file: list[BestWindow] = []
    for lookahead in lookaheads:
        causal.append(causal_window(trial, name, settings | {"lookahead": lookahead}))
        if tries_whole_file:
            whole_file.append(_by_whole_file(trial, lookahead))
        yield replace(highest(causal + whole_file), causal_gain=highest(causal).gain)


def highest(windows: Iterable[BestWindow]) -> BestWindow:
    """The one with the highest SI-SDR."""
    return max(windows, key=lambda each: each.gain)


def causal_window(
    trial: Trial,
    name: str,
    settings: Mapping[str, object],
    pause: Callable[[], None] = lambda: None,
) -> BestWindow:
    """The best window without look-ahead if `settings` has none, and otherwise with 0 or more.

    Its loading is relative to the running level. `pause` is called every few runs.
    """
    if not isinstance(trial, Trial):
        raise InputError(
            f"best_window needs a Trial, not {type(trial).__name__}: it scores each window against "
            "the clean target. Make one with Trial(recording) or Trial.from_audio."
        )
    if not isinstance(name, str) or name not in WEIGHTINGS:
        raise InputError(f'Choose "any", "window" or "weighted-window", not {name!r}.')
    fixed = {key: value for key, value in settings.items() if value is not None}
    found = []
    for method in [Method.of(each, **fixed) for each in WEIGHTINGS[name]]:
        bounds = _bounds(method, fixed, trial.spectra.shape[-1])
        sigma = running_sigma(trial.spectra, trial.steering, method.scaling)
        found.append(_tuned(trial, method, sigma, bounds, pause))
    return highest(found)


def _by_whole_file(trial: Trial, lookahead: int | None) -> BestWindow:
    """The best unweighted window whose loading is relative to the whole recording's level."""
    method = Method("window", lookahead=lookahead)
    bounds = _bounds(method, {}, trial.spectra.shape[-1])
    best = _tuned(trial, method, whole_file_sigma(trial.spectra), bounds, lambda: None)
    again = Method(
        whole_file_window, window=best.window, loading=best.loading, lookahead=best.lookahead
    )
    return replace(best, level="whole-file", method=again)


def _bounds(method: Method, fixed: Mapping[str, object], frames: int) -> Bounds:
    lookahead = None if method.lookahead is None else min(method.lookahead, frames)
    low = Window(1, DECADES[0], None)
    high = Window(frames, DECADES[-1], lookahead)
    held = {key: method.values[key] for key in ("window", "loading") if key in fixed}
    return Bounds(low._replace(**held), high._replace(**held))


def _tuned(
    trial: Trial, method: Method, sigma: Array, bounds: Bounds, pause: Callable[[], None]
) -> BestWindow:
    """The best settings within `bounds` for one method, whose snapshots are divided by `sigma`."""
    starts = _peaks_on_sample(trial, method, sigma, bounds, pause)
    outputs = WindowOutputs(trial.spectra, trial.steering, sigma)
    best: BestWindow | None = None

    @cache
    def gain(point: Window) -> float:
        nonlocal best
        pause()
        tried = Method.of(method, **point._asdict())
        samples = trial.waveform(outputs(tried))
        achieved = trial.gain(samples)
        if best is None or achieved > best.gain:
            best = BestWindow(
                window=point.window,
                loading=point.loading,
                level="running",
                gain=achieved,
                samples=samples,
                causal_gain=achieved,
                lookahead=point.lookahead,
                method=tried,
            )
        return achieved

    top = max(map(gain, starts))
    for start in starts:
        if gain(start) > top - REFINING_GAIN:
            refine(gain, start, bounds)
    assert best is not None
    return best


def _peaks_on_sample(
    trial: Trial, method: Method, sigma: Array, bounds: Bounds, pause: Callable[[], None]
) -> list[Window]:
    """The windows that score better than longer and shorter ones, on a subset of the bins."""
    bands = BANDS // 2 if trial.spectra.size > LARGE else BANDS
    sample = BinSample(trial, bands, margin=1 if method.postfilter else 0)
    bins = sample.bins
    outputs = WindowOutputs(trial.spectra[bins], trial.steering[bins], sigma[bins])

    @cache  # so it pauses only at the first loading of each length
    def pause_once(window: int) -> None:
        pause()

    def score(window: int, loading: float) -> float:
        pause_once(window)
        point = bounds.centred(window, loading)
        return sample.score(outputs(Method.of(method, **point._asdict())))

    low, high = bounds
    lengths = {max(length, low.window) for length in window_lengths(high.window)}
    loadings = DECADES if low.loading < high.loading else [low.loading]
    tried = best_loadings(score, lengths, loadings)
    return [bounds.centred(peak.length, peak.loading) for peak in peaks(tried, SAMPLE_ERROR)]


def best_segmented(trial: Trial, method: Method) -> Run:
    """`method` with the C and δ that give the highest SI-SDR on this very recording."""

    def gain(penalty: float, loading: float) -> float:
        return trial.run(method, penalty=penalty, loading=loading).gain

    penalties = DECADES[::2]  # whole decades
    starts = product((10, 1000), (0.1, 10))
    penalty, loading, _ = climb(gain, (penalties, DECADES), starts)
    return trial.run(method, penalty=penalty, loading=loading)
