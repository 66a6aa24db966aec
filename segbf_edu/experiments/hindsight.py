"""Oracles: a method's settings picked in hindsight, knowing the score that each gives."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np

from segbf_edu import sliding_mpdr
from segbf_edu.audio.methods import Method
from segbf_edu.errors import InputError
from segbf_edu.experiments.trial import Run, Trial

Step = tuple[int, int]
# Loadings and penalties go in half decades, windows in half octaves.
DECADES = [10 ** (k / 2) for k in range(-12, 13)]
LEVEL_GROUND = 0.002  # dB; a step that gains less ends the search
FALLEN = 1.0  # dB under the best window; no shorter one is tried
NEAR = 0.2  # dB under the best window; these are tried with a constant loading too


@dataclass(frozen=True, eq=False)
class BestWindow:
    """The best window found, and what it gave."""

    window: int
    loading: float
    level: str  # what the loading is relative to: each bin's "running" or "whole-file" level
    gain: float  # SI-SDR gain in dB
    samples: np.ndarray
    causal_gain: float  # the best with the running level, which is what the other methods use


def window_lengths(frames: int) -> list[int]:
    """From one frame to all of them, in steps of √2."""
    steps = range(int(2 * np.log2(frames)) + 2)
    return sorted({min(round(2 ** (k / 2)), frames) for k in steps})


def climb(
    score: Callable[[float, float], float],
    axes: tuple[Sequence[float], Sequence[float]],
    starts: Iterable[tuple[float, float]],
) -> tuple[float, float, float]:
    """The two settings and the score of a peak on the grid `axes`.

    It goes uphill from the best of `starts` until none of the eight neighbours is higher, so the
    answer is at the edge of what was tried only on a plateau, or where the grid itself ends.
    """

    @cache
    def height(at: Step) -> float:
        return score(axes[0][at[0]], axes[1][at[1]])

    def nearest(axis: Sequence[float], value: float) -> int:
        return int(np.abs(np.log(np.divide(axis, value))).argmin())

    def around(axis: Sequence[float], k: int) -> range:
        return range(max(k - 1, 0), min(k + 2, len(axis)))

    here = max(((nearest(axes[0], a), nearest(axes[1], b)) for a, b in starts), key=height)
    while True:
        best = max(product(around(axes[0], here[0]), around(axes[1], here[1])), key=height)
        if height(best) <= height(here) + LEVEL_GROUND:
            here = max(here, best, key=height)
            return axes[0][here[0]], axes[1][here[1]], height(here)
        here = best


def ridge(
    score: Callable[[float, float], float], lengths: Sequence[int]
) -> list[tuple[float, float, float]]:
    """Each window length with its best loading and their score, from the longest down.

    The score has one peak over loading, but hopping talkers give it several over length, where a
    climb would stop on the wrong one. So no length is skipped until the score has fallen away.
    """
    crest: list[tuple[float, float, float]] = []
    loading = 1.0
    for length in reversed(lengths):
        crest.append(climb(score, ([length], DECADES), [(length, loading)]))
        _, loading, height = crest[-1]
        if height < max(point[2] for point in crest) - FALLEN:
            break
    return crest


def best_window(trial: Trial, name: str = "window") -> BestWindow:
    """The "window" or "weighted-window" with the highest SI-SDR on this very recording.

    The plain window also tries a constant loading, relative to each bin's power over the whole
    file, and keeps the better: the causal level scaling must not be what makes it lose.
    """
    if name not in ("window", "weighted-window"):
        raise InputError(f'Choose "window" or "weighted-window", not {name!r}.')
    frames = trial.spectra.shape[-1]
    axes = (window_lengths(frames), DECADES)

    def running(window: float, loading: float) -> np.ndarray:
        return trial.run(Method(name, window=int(window), loading=loading)).samples

    crest = ridge(lambda *at: trial.gain(running(*at)), axes[0])
    window, loading, causal = max(crest, key=lambda point: point[2])
    if name == "window":
        rms = np.sqrt(np.mean(np.abs(trial.spectra) ** 2, axis=(1, 2)))
        rms = np.where(rms > 0, rms, 1.0)[:, None]
        levelled = trial.spectra / rms[..., None]

        def constant(window: float, loading: float) -> np.ndarray:
            result = sliding_mpdr(levelled, trial.steering, window=int(window), loading=loading)
            return trial.waveform(result.output * rms)

        starts = [point[:2] for point in crest if point[2] > causal - NEAR]
        *at, gain = climb(lambda *at: trial.gain(constant(*at)), axes, starts)
        if gain > causal:
            return BestWindow(int(at[0]), at[1], "whole-file", gain, constant(*at), causal)
    return BestWindow(int(window), loading, "running", causal, running(window, loading), causal)


def best_segmented(trial: Trial, method: Method) -> Run:
    """`method` with the C and δ that give the highest SI-SDR on this very recording."""

    def run(penalty: float, loading: float) -> Run:
        return trial.run(replace(method, penalty=penalty, loading=loading))

    starts = product((10, 1000), (0.1, 10))
    penalty, loading, _ = climb(lambda *at: run(*at).gain, (DECADES[::2], DECADES), starts)
    return run(penalty, loading)
