"""Oracle tuning: find the settings that score best on a recording, using its clean target."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from segbf_edu.audio.scaling import Scaled, Scaling, balanced
from segbf_edu.beamformers.tuning import DECADES, climb
from segbf_edu.errors import InputError
from segbf_edu.experiments.bin_sample import BinSample
from segbf_edu.experiments.trial import Run, Trial
from segbf_edu.methods.method import Method
from segbf_edu.methods.running import in_bands, margin_for, run

Crest = list[tuple[float, float, float]]  # (window length, its best loading, their score)
FALLEN = 1.0  # dB below the best score, at which the search stops trying shorter windows
NEAR = 0.2  # dB; windows this close to the best are also tried with a constant loading
CLOSE = 0.3  # dB; finer steps of length are tried around windows this close to the best
LARGE = 2e7  # values in the spectra: 40 s of 32 microphones
SMALL = 4e6  # up to so many, a scaled copy of the spectra is kept for the whole search
# By whether the spectra exceed LARGE: the number of bands in the `BinSample`, and how many of its
# best window lengths are then run on all the bins.
EFFORT = {False: (16, 4), True: (8, 2)}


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
    """

    window: int
    loading: float
    level: str
    gain: float
    samples: np.ndarray
    causal_gain: float
    lookahead: int | None = None


def window_lengths(frames: int) -> list[int]:
    """From one frame to all of them, in steps of √2."""
    steps = range(int(2 * np.log2(frames)) + 2)
    return sorted({min(round(2 ** (k / 2)), frames) for k in steps})


def search_windows(
    score: Callable[[Any, float], float],
    frames: int,
    loading: float | None = None,
    rounds: int = 3,
    fallen: float = FALLEN,
) -> Crest:
    """Search for the best window. Return (length, loading, score) of those tried, best first.

    The score has one peak over loading. Over length it can have several when talkers change seats,
    so a local search could stop on the wrong one. Lengths are therefore tried in turn, from the
    longest down. That is slow, so it ends once the score is `fallen` dB below the best.

    With a given `loading` the search is cheap. All lengths are tried, followed by `rounds` of ever
    finer steps around the best.
    """
    crest: Crest = []
    loadings = DECADES if loading is None else [loading]

    def try_lengths(lengths: Iterable[int]) -> None:
        for length in sorted(set(lengths) - {point[0] for point in crest}, reverse=True):
            start = length, crest[-1][1] if crest else 1.0
            crest.append(climb(score, ([length], loadings), [start]))
            if loading is None and crest[-1][2] < max(point[2] for point in crest) - fallen:
                break
        crest.sort(key=lambda point: (-point[2], point[0]))

    try_lengths(window_lengths(frames))
    for step in () if loading is None else 2 ** (0.25 / 2 ** np.arange(rounds)):
        near = [k for k, _, height in crest[: rounds - 1] if height > crest[0][2] - CLOSE]
        try_lengths(min(round(k * step**way), frames) for k in near for way in (-1, 1))
    return crest


def centred(method: Method, window: float, loading: float) -> Method:
    """The method with this window, centred on each frame as far as its look-ahead allows."""
    lookahead = None if method.lookahead is None else min(method.lookahead, int(window) // 2)
    return replace(method, window=int(window), loading=loading, lookahead=lookahead)


def best_lookahead(
    score: Callable[[Method], float], near: Method, most: int, frames: int
) -> Method:
    """Search locally from the window `near` for the best length and look-ahead, up to `most`."""
    # `climb` works on logarithms, so it searches over the look-ahead plus 1.
    heard = window_lengths(min(most, frames) + 1)
    lengths = sorted({*window_lengths(frames), near.window})

    def at(window: float, heard: float) -> Method:
        return replace(near, window=int(window), lookahead=int(heard) - 1)

    starts = [(near.window, near.lookahead + 1)]
    window, count, _ = climb(lambda *point: score(at(*point)), (lengths, heard), starts)
    return max(near, at(window, count), key=score)


def best_window(trial: Trial, name: str = "window", **settings: Any) -> BestWindow:
    """Find the sliding window with the highest SI-SDR on this very recording.

    This is an oracle, since it uses the clean target. It searches over length and loading, first on
    a subset of the bins and then, for the best few settings, on all of them.

    Parameters
    ----------
    trial
        The recording.
    name : {"window", "weighted-window"}
        Whether the snapshots are weighted.
    **settings
        Other settings of its `Method`. With `lookahead=L`, it uses the best look-ahead up to L
        frames. With no other settings, the unweighted window also tries a loading relative to each
        bin's power over the whole file, so that causal level normalisation cannot be why it loses.

    Returns
    -------
    BestWindow
        With the length `window` in frames, the `loading`, the SI-SDR improvement `gain` in dB, and
        the output `samples`.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from segbf_edu.scenes import load_scene, render
    >>> trial = Trial(render(replace(load_scene("changing-seats"), duration=1)))
    >>> best_window(trial).gain > trial.run("delay-and-sum").gain
    True
    """
    most = Method(name, **settings).lookahead
    settings.pop("lookahead", None)
    *_, best = best_windows(trial, name, dict.fromkeys([None, most]), **settings)
    return best


def best_windows(
    trial: Trial, name: str, lookaheads: Iterable[int | None], **settings: Any
) -> Iterator[BestWindow]:
    """`best_window` for each of some increasing look-aheads, of which the first is None."""
    found = []
    for lookahead in lookaheads:
        found.append(_search(trial, Method(name, lookahead=lookahead, **settings), not settings))
        best = max(found, key=lambda each: each.gain)
        yield replace(best, causal_gain=max(each.causal_gain for each in found))


def _search(trial: Trial, method: Method, any_level: bool) -> BestWindow:
    """The best window with no look-ahead if the method has none, and otherwise with 0 or more."""
    if not method.definition.sliding:
        raise InputError(f'Choose "window" or "weighted-window", not {method.name!r}.')
    large, frames = trial.spectra.size > LARGE, trial.spectra.shape[-1]
    (bands, finalists), lengths = EFFORT[large], window_lengths(frames)
    sample = BinSample(trial, bands, min(margin_for(method), 1))
    scales: dict[str, Any] = {"running": Scaled.of, "whole-file": _by_whole_file}

    def on_sample(level: str) -> Callable[[float, float], float]:
        scaled = scales[level](sample.spectra, sample.steering, method.scaling)
        return lambda *settings: sample.score(run(scaled, centred(method, *settings)).output)

    def on_all_bins(level: str, crest: Crest) -> BestWindow:
        best: list[BestWindow] = []
        spectra, steering, scaled = trial.spectra, trial.steering.astype(complex), None
        if spectra.size <= SMALL:
            scaled = scales[level](spectra.astype(complex, copy=False), steering, method.scaling)

        @cache
        def gain(m: Method) -> float:
            result = run(scaled, m) if scaled else in_bands(spectra, steering, m, scales[level])
            height = trial.gain(samples := trial.waveform(result.output))
            if not best or height > best[0].gain:
                found = m.window, m.loading, level, height, samples, height, m.lookahead
                best[:] = [BestWindow(*found)]
            return height

        starts = [point[:2] for point in crest[:finalists]]
        if large:
            for start in starts:
                gain(centred(method, *start))
        else:
            climb(lambda *point: gain(centred(method, *point)), (lengths, DECADES), starts)
        if method.lookahead is not None:
            near = centred(method, best[0].window, best[0].loading)
            moved = best_lookahead(gain, near, method.lookahead, frames)
            if moved.lookahead != near.lookahead:  # another loading may suit it better
                climb(
                    lambda window, loading: gain(replace(moved, window=window, loading=loading)),
                    (lengths, DECADES),
                    [(moved.window, moved.loading * step) for step in (0.1, 1, 10, 100)],
                )
        return best[0]

    # With look-ahead, windows of a few frames can make a peak of their own, so all are tried.
    fallen = FALLEN if method.lookahead is None else np.inf
    crest = search_windows(on_sample("running"), frames, fallen=fallen)
    causal, top = on_all_bins("running", crest), crest[0][2]
    if any_level and not method.weighted:
        starts = [point[:2] for point in crest if point[2] > top - NEAR]
        peak = climb(on_sample("whole-file"), (lengths, DECADES), starts)
        if (
            peak[2] > top - NEAR / 2
            and (other := on_all_bins("whole-file", [peak])).gain > causal.gain
        ):
            return replace(other, causal_gain=causal.causal_gain)
    return causal


def _by_whole_file(spectra: np.ndarray, steering: np.ndarray, _: Scaling) -> Scaled:
    power = np.vecdot(spectra, spectra).real.mean(axis=1, keepdims=True) / spectra.shape[-1]
    rms, (nu, back) = np.sqrt(np.where(power > 0, power, 1.0)), balanced(steering)
    return Scaled(spectra / rms[..., None], nu, np.broadcast_to(rms, spectra[:, 0].shape), back)


def best_segmented(trial: Trial, method: Method) -> Run:
    """`method` with the C and δ that give the highest SI-SDR on this very recording."""

    def gain(penalty: float, loading: float) -> float:
        return trial.run(method, penalty=penalty, loading=loading).gain

    penalty, loading, _ = climb(gain, (DECADES[::2], DECADES), product((10, 1000), (0.1, 10)))
    return trial.run(method, penalty=penalty, loading=loading)
