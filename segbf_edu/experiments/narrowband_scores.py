"""Scores of a narrowband result: its output error, detection delay and false alarms."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from segbf_edu.scenes.narrowband import NarrowbandScene

TOLERANCE = 10  # snapshots between a true change and a boundary that counts as finding it


@dataclass(frozen=True, eq=False)
class Detection:
    """`delays` has the snapshots from each true change to its discovery, NaN if it was missed."""

    delays: np.ndarray
    extra: int  # boundaries that found no change

    @property
    def found(self) -> int:
        return int(np.isfinite(self.delays).sum())

    @property
    def mean_delay(self) -> float:
        """Over the changes that were found. NaN if none was."""
        return float(np.nanmean(self.delays)) if self.found else np.nan


def detection(
    result: Any, change_points: Sequence[float] | np.ndarray, *, tolerance: float = TOLERANCE
) -> Detection:
    """Match each change with the first boundary near it that was declared after it happened."""
    unmatched = list(zip(result.starts[1:], result.detected_at[1:], strict=True))
    delays = np.full(len(change_points), np.nan)
    for index, change in enumerate(change_points):
        for start, declared in unmatched:
            if abs(start - change) <= tolerance and declared >= change:
                delays[index] = declared - change
                unmatched.remove((start, declared))
                break
    return Detection(delays, len(unmatched))


def error_db(
    output: np.ndarray, scene: NarrowbandScene, *, start: int = 0, stop: int | None = None
) -> float:
    """The mean power of output minus target, in dB relative to the target's. Lower is better."""
    error = np.abs(output - scene.target)[start:stop]
    return float(10 * np.log10(np.mean(error**2) / scene.target_power))
