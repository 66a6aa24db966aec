"""Scores of a narrowband result: its output error, detection delay and false alarms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu.beamformers.results import OnlineResult
from segbf_edu.errors import InputError
from segbf_edu.scenes.narrowband import NarrowbandScene

TOLERANCE = 10  # snapshots; a boundary this close to a change point counts as detecting it


@dataclass(frozen=True, eq=False)
class Detection:
    """`delays` has the detection delay of each change point in snapshots, or NaN for a miss."""

    delays: np.ndarray
    extra: int  # false alarms: boundaries that match no change point

    @property
    def found(self) -> int:
        return int(np.isfinite(self.delays).sum())

    @property
    def mean_delay(self) -> float:
        """The mean over the change points that were detected. NaN if none was."""
        return float(np.nanmean(self.delays)) if self.found else np.nan


def detection(
    result: OnlineResult,
    change_points: Sequence[float] | np.ndarray,
    *,
    tolerance: float = TOLERANCE,
) -> Detection:
    """Match each change point with the first nearby boundary that was declared after it."""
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
    output: np.ndarray,
    scene: NarrowbandScene | ArrayLike,
    *,
    start: int = 0,
    stop: int | None = None,
) -> float:
    """Measure a narrowband beamformer's error: the mean power of output minus target.

    Parameters
    ----------
    output : (frames,)
        The beamformer's output.
    scene
        The scene that it ran on, which holds the clean target. Or that target itself, (frames,).
    start, stop
        Score only the frames `start:stop`. By default, all.

    Returns
    -------
    float
        In dB, relative to the target's power: for an array, its mean over all frames. Lower is
        better.

    Examples
    --------
    >>> from segbf_edu.scenes import narrowband_scene
    >>> scene = narrowband_scene()
    >>> round(error_db(scene.target + 0.1, scene))
    -20
    >>> round(error_db([2.2, -2.2], [2, -2]))
    -20
    """
    if isinstance(scene, NarrowbandScene):
        target = scene.target
        power = scene.target_power
    else:
        target = checks.numbers("The target", scene)
        if not target.any():
            raise InputError("The target is silent or empty: the error is relative to its power.")
        power = float(np.mean(np.abs(target) ** 2))
    z = checks.array("The output", output)
    if z.dtype.kind not in "iufc":
        raise InputError(f"Give an output, such as result.output, not a {type(output).__name__}.")
    # One number is a constant output. Any other broadcasting would give a wrong score.
    if target.ndim != 1 or z.shape not in ((), target.shape, (1, *target.shape)):
        raise InputError(
            f"The output has shape {z.shape} and the target {target.shape}: "
            "give both as (frames,), of equal length."
        )
    error = np.abs(z.ravel() - target)[start:stop]
    if error.size == 0:
        raise InputError(f"start={start} and stop={stop} leave none of the {len(target)} frames.")
    return float(10 * np.log10(np.mean(error**2) / power))
