"""Searches over a sliding window's length, loading and look-ahead, for any score."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from segbf_edu.beamformers.tuning import DECADES, climb

Score = Callable[[int, float], float]  # of a window's length and loading; higher is better
CLOSE = 0.3  # dB; finer steps of length are tried around windows this close to the best
# At each length, these loadings are tried beside the one that suited the length before.
PROBES = (1e-3, 10.0)
FLAT = 0.15  # dB; if no neighbour of a peak is this much lower, finer steps would gain little
PROGRESS = 0.01  # dB; a step that gains less ends the climb
STEPS = (1, 1 / 2, 1 / 4, 1 / 8)  # a step of 1 is √2 in length and look-ahead, and √10 in loading


class Window(NamedTuple):
    """The settings of a sliding window that are searched."""

    window: int
    loading: float
    lookahead: int | None


class Tried(NamedTuple):
    """A window's length, the best loading for it, and their score."""

    length: int
    loading: float
    score: float


class Bounds(NamedTuple):
    """The lowest and the highest value of each setting. They are equal if it is held fixed."""

    lowest: Window
    highest: Window

    def clip(self, window: float, loading: float, lookahead: float | None) -> Window:
        """The nearest settings that are allowed."""
        window = min(max(window, self.lowest.window), self.highest.window)
        loading = min(max(loading, self.lowest.loading), self.highest.loading)
        if lookahead is None or self.highest.lookahead is None:
            return Window(int(window), loading, None)
        return Window(int(window), loading, int(min(max(lookahead, 0), self.highest.lookahead)))

    def centred(self, window: float, loading: float) -> Window:
        """A window that is centred on the frame that it filters, if the look-ahead allows."""
        return self.clip(window, loading, window // 2)


def window_lengths(frames: int) -> list[int]:
    """From one frame to all of them, in steps of √2."""
    steps = range(int(2 * np.log2(frames)) + 2)
    return sorted({min(round(2 ** (k / 2)), frames) for k in steps})


def best_loadings(score: Score, lengths: Iterable[int], loadings: Sequence[float]) -> list[Tried]:
    """Find the best loading for every length, from the longest down.

    No length is left out, because the score can have several peaks over length. When people take
    turns, a window of one turn nulls the present talker, and a very long one nulls all of them a
    little. The lengths in between null the wrong ones.
    """

    def score_at(length: float, loading: float) -> float:
        return score(int(length), loading)

    tried: list[Tried] = []
    previous = 1.0
    for length in sorted(lengths, reverse=True):
        starts = [(length, loading) for loading in (previous, *PROBES)]
        _, previous, height = climb(score_at, ([length], loadings), starts)
        tried.append(Tried(length, previous, height))
    return tried


def search_windows(
    score: Score, frames: int, loading: float | None = None, rounds: int = 3
) -> list[Tried]:
    """Search for the best window. Return those that were tried, best first.

    All lengths are tried in steps of √2, followed by `rounds` of ever finer steps around the best.
    """
    loadings = DECADES if loading is None else [loading]
    tried: list[Tried] = []

    def try_lengths(lengths: Iterable[int]) -> None:
        new = set(lengths) - {point.length for point in tried}
        tried.extend(best_loadings(score, new, loadings))
        tried.sort(key=lambda point: (-point.score, point.length))

    try_lengths(window_lengths(frames))
    for step in 2 ** (0.25 / 2 ** np.arange(rounds)):
        best = tried[0]
        near = [point for point in tried[: rounds - 1] if point.score > best.score - CLOSE]
        beside = [round(point.length * step**way) for point in near for way in (-1, 1)]
        try_lengths(min(length, frames) for length in beside)
    return tried


def peaks(tried: list[Tried], within: float) -> list[Tried]:
    """The local maxima over length that are at most `within` dB below the highest, best first."""
    heights = np.array([point.score for point in tried], float)
    beside = np.pad(heights, 1, constant_values=-np.inf)
    is_peak = (heights > beside[:-2]) & (heights >= beside[2:])
    chosen = np.flatnonzero(is_peak & (heights >= heights.max() - within))
    return sorted((tried[k] for k in chosen), key=lambda point: -point.score)


def refine(score: Callable[[Window], float], start: Window, bounds: Bounds) -> Window:
    """Climb to the nearest peak. The steps become finer for as long as that peak is sharp."""
    here = start
    for step in STEPS:
        while True:
            around = list(_neighbours(here, step, bounds))
            before = score(here)
            here = max([here, *around], key=score)
            if score(here) < before + PROGRESS:
                break
        if all(score(each) > score(here) - FLAT for each in around):
            break
    return here


def _neighbours(here: Window, step: float, bounds: Bounds) -> Iterator[Window]:
    """One step up and down in each setting, and in the length and the look-ahead together."""

    def moved(frames: int, way: int) -> int:
        distance = abs(frames * 2 ** (way * step / 2) - frames)
        return frames + way * max(round(distance), 1)

    window, loading, lookahead = here
    for way in (-1, 1):
        yield bounds.clip(moved(window, way), loading, lookahead)
        yield bounds.clip(window, loading * 10 ** (way * step / 2), lookahead)
        if lookahead is not None:
            yield bounds.clip(window, loading, moved(lookahead, way))
            yield bounds.clip(moved(window, way), loading, moved(lookahead, way))
