"""What one bin's weights do to sound from each place in a room, and to each talker."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu.audio.rtf import free_field_rtf
from segbf_edu.errors import InputError
from segbf_edu.scenes.arrays_and_sources import Source
from segbf_edu.scenes.scene import Scene

_SECONDS = 1.0  # of sound around a frame, on which that frame's weights are tried
_SAME_PLACE = 0.1  # metres
_SILENCE = 1e-4  # of a talker's mean power: below it there is nothing to suppress


@lru_cache(maxsize=1)  # a figure draws several floors, and a slider draws them again
def floor_arrivals(scene: Scene, frequency: float, cells: int = 90) -> np.ndarray:
    """Steering vectors (rows, columns, mics) for direct sound from each place on the floor.

    The grid covers the room's bounding box, with `cells` along its longer side and row 0 at the
    lowest y. It lies at the target's height.
    """
    low = np.min(scene.corners, axis=0)
    size = np.ptp(scene.corners, axis=0)
    counts = np.ceil(cells * size / size.max()).astype(int)
    xs = low[0] + size[0] * (np.arange(counts[0]) + 0.5) / counts[0]
    ys = low[1] + size[1] * (np.arange(counts[1]) + 0.5) / counts[1]
    _, _, height = scene.target.waypoints[0]
    places = np.stack(np.broadcast_arrays(xs, ys[:, None], height), axis=-1)
    arrivals = free_field_rtf(scene.mics, places, frequency)[..., 0, :]
    arrivals.flags.writeable = False
    return arrivals


def floor_response(
    weights: ArrayLike, scene: Scene, frequency: float, *, cells: int = 90
) -> np.ndarray:
    """The gain in dB, relative to the first microphone, on the grid of `floor_arrivals`.

    Weights (mics,) give (rows, columns), and (mics, times) give (times, rows, columns).
    """
    weights = checks.array("The weights", weights)
    mics = scene.mics
    if weights.ndim not in (1, 2) or len(weights) != len(mics):
        raise InputError(
            f"The scene has {len(mics)} microphones but the weights have shape {weights.shape}: "
            "give those of one bin, as from weights_at(frame, bin=k)."
        )
    arrivals = floor_arrivals(scene, float(frequency), cells)
    gains = np.tensordot(weights.conj(), arrivals, axes=(0, 2))
    return 20 * np.log10(np.abs(gains) + 1e-9)


def suppression(
    weights: np.ndarray, heard: np.ndarray, talker: Source, times: np.ndarray
) -> np.ndarray:
    """By how many dB each frame's weights attenuate one talker, relative to the first microphone.

    `weights` and `heard` are (mics, frames). `heard` is that talker alone, with its reverberation.
    A frame's weights are applied to one second of `heard` around the frame, but only to sound from
    the place where the talker is at that frame. The result is NaN while the talker is silent.
    """
    tick = times[1] - times[0]
    places = talker.positions(times)
    # Skip frames that overlap a change of seat, and the incomplete frames at both ends.
    edges = [0, *talker.hops(times[-1]), times[-1]]
    mixed = (np.abs(times[:, None] - edges) < 1.5 * tick).any(axis=1)
    reach = round(_SECONDS / 2 / tick)
    near = np.clip(np.arange(len(times))[:, None] + np.arange(-reach, reach + 1), 0, len(times) - 1)
    distances = np.linalg.norm(places[near] - places[:, None], axis=-1)
    used = ~mixed[near] & (distances < _SAME_PLACE)
    output = np.einsum("mt,mtk->tk", weights.conj(), heard[:, near])
    before = np.sum(used * np.abs(heard[0, near]) ** 2, axis=1)
    after = np.sum(used * np.abs(output) ** 2, axis=1)
    known = (before > _SILENCE * before.mean()) & (after > 0) & talker.sounding(times)
    ratio = np.divide(before, after, out=np.full_like(before, np.nan), where=known)
    return 10 * np.log10(ratio)
