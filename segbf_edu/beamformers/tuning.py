"""Choosing settings by a search on a grid."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu.beamformers import plausibility
from segbf_edu.beamformers.baselines import matched
from segbf_edu.beamformers.batches import flat
from segbf_edu.beamformers.segmented import checked_search, search_online
from segbf_edu.errors import InputError

GridPoint = tuple[int, int]  # an index into each of two axes
DECADES = [10 ** (k / 2) for k in range(-12, 13)]  # loadings and penalties go in half decades
LEVEL_GROUND = 0.002  # dB; the search ends when a step improves the score by less
_MOST_BINS = 16


def choose_settings(
    x: ArrayLike,
    steering: ArrayLike,
    *,
    tau: int = 4,
    cost: str = "posterior",
    max_window: int | None = 256,
) -> dict[str, float]:
    """Choose the penalty C and the loading δ for your own snapshots, without a clean reference.

    C and δ are powers, so good values depend on the data's scale. This searches for those that give
    `online_segmented` the least output power. The target passes unchanged, and each snapshot is
    filtered before it is learnt from, so less power means less interference and noise.

    That needs an accurate steering vector. With a wrong one, cancelling the target lowers the
    power too, and the δ that is found is too small. Speech spectra differ widely from bin to bin:
    scale them first, with `segbf_edu.audio.scale_by_level`.

    Parameters
    ----------
    x : shape (..., mics, frames)
        Snapshots. If there are many bins, at most 16 evenly spaced ones are used.
    steering : shape (..., mics)
        The target's steering vector ν.
    tau, cost, max_window
        The other settings of `online_segmented`, which stay fixed: τ in frames, the name of the
        cost, and the search window W in frames.

    Returns
    -------
    dict
        "penalty" (C) and "loading" (δ). If x is multiplied by a, both are multiplied by |a|².

    Examples
    --------
    The segments do not depend on the scale of the data:

    >>> from segbf_edu import online_segmented
    >>> from segbf_edu.scenes import narrowband_scene
    >>> scene = narrowband_scene("jumps")
    >>> for x in (scene.x, 1000 * scene.x):
    ...     settings = choose_settings(x, scene.steering)
    ...     print(online_segmented(x, scene.steering, **settings).starts)
    [0, 61, 383, 589, 659, 706, 973]
    [0, 61, 383, 589, 659, 706, 973]
    """
    x, nu = checks.snapshots(x, steering)
    plausibility.check_snapshots(x)
    tau = checks.tau(tau)
    x, nu = flat(x, nu)
    every = math.ceil(len(x) / _MOST_BINS)
    x = x[::every]
    nu = nu[::every]
    # C is a power at the output, and δ one at the microphones.
    unit_c = np.mean(np.abs(matched(x, nu).output) ** 2)
    unit_delta = np.mean(np.abs(x) ** 2)
    if not unit_c > 0:
        raise InputError("x is silent in the target's direction, so there is nothing to tune on.")

    def quietness(C: float, delta: float) -> float:
        search = checked_search(x, nu, C * unit_c, delta * unit_delta, cost, max_window=max_window)
        power = np.mean(np.abs(search_online(search, tau).output) ** 2)
        return -10 * np.log10(power / unit_c + 1e-30)

    # Large values come first, so that the largest C and δ win among equally good settings.
    starts = product((1e4, 100, 10, 1, 0.1, 0.01), (100, 10, 1, 0.1, 0.01))
    C, delta, _ = climb(quietness, (DECADES, DECADES), starts)
    return {"penalty": float(C * unit_c), "loading": float(delta * unit_delta)}


def climb(
    score: Callable[[float, float], float],
    axes: tuple[Sequence[float], Sequence[float]],
    starts: Iterable[tuple[float, float]],
) -> tuple[float, float, float]:
    """Find a local maximum of `score` on the grid `axes`. Returns both settings and the score.

    The search begins at the best of `starts`, and moves to the best of the eight neighbours until
    none is higher. So it stops only at a peak, on a plateau, or at the edge of the grid.
    """
    first_axis, second_axis = axes

    @cache
    def height(point: GridPoint) -> float:
        i, j = point
        return score(first_axis[i], second_axis[j])

    def nearest(axis: Sequence[float], value: float) -> int:
        return int(np.abs(np.log(np.divide(axis, value))).argmin())

    def around(axis: Sequence[float], k: int) -> range:
        return range(max(k - 1, 0), min(k + 2, len(axis)))

    points = [(nearest(first_axis, a), nearest(second_axis, b)) for a, b in starts]
    here = max(points, key=height)
    while True:
        i, j = here
        best = max(product(around(first_axis, i), around(second_axis, j)), key=height)
        if height(best) <= height(here) + LEVEL_GROUND:
            i, j = max(here, best, key=height)
            return first_axis[i], second_axis[j], height((i, j))
        here = best
