"""Late reverberation, as a random set of reflections that is fixed for each room.

Reflection k leaves the source in direction u_k and reaches the microphones from direction v_k. Both
are uniformly distributed on the sphere. From a source at s to a microphone at m, its path length is

    L_k = r_k + u_k·s + v_k·m

as for a distant image source. So the same positions always give the same response, and
moving either end by d leaves a coherence of sin(kd) / kd, as in a diffuse field.
"""

import numpy as np

from segbf_edu.scenes.microphones import SPEED_OF_SOUND

ECHOES = 3000  # reflections within T60, as far as the two limits below allow
SPARSEST, DENSEST = 2000, 10000  # reflections per second
FREE_PATH_VARIANCE = 0.4  # divided by the squared mean; typical of ordinary rooms
ONSET = 0.5  # m of path after the direct sound, over which the reflections fade in
LOUDEST_SHARE = 0.25  # of the reverberant energy still to come, in any one reflection
STEP = 0.01  # m of path between the entries of the table of levels


class Tail:
    """The reflections that have met more than `order` surfaces, at one set of microphones."""

    def __init__(
        self,
        mics: np.ndarray,
        *,
        box: np.ndarray,
        volume: float,
        free_path: float,
        t60: float,
        order: int,
        seed: int,
    ) -> None:
        """`box` (2, 3) is the lowest and the highest corner of a box round the room."""
        from scipy.special import gammainc

        self._centre = box.mean(axis=0)
        diagonal = float(np.linalg.norm(box[1] - box[0]))
        decay_path = SPEED_OF_SOUND * t60  # over which sound loses 60 dB
        self.longest = decay_path + diagonal
        per_metre = np.clip(ECHOES / t60, SPARSEST, DENSEST) / SPEED_OF_SOUND

        # Moving the source and the microphone changes a path by at most the room's diagonal, so
        # draw extra reflections over that length at both ends.
        rng = np.random.default_rng([seed, 10])
        slots = np.arange(-diagonal * per_metre, (self.longest + diagonal) * per_metre)
        base = (slots + rng.random(len(slots))) / per_metre
        directions = rng.standard_normal((2, len(slots), 3))
        self._leaving, arriving = directions / np.linalg.norm(directions, axis=2, keepdims=True)
        self._signs = rng.choice([-1.0, 1.0], len(slots))
        self._to_mics = base + (mics - self._centre) @ arriving.T

        # A shell of radius L holds 4πL²/V images a metre, each of energy 1/L² before absorption.
        # The image sources supply those of low order; free paths are gamma distributed.
        path = np.arange(0, self.longest, STEP)
        energy = 4 * np.pi / volume * 10 ** (-6 * path / decay_path)
        late = gammainc((order + 1) / FREE_PATH_VARIANCE, path / (FREE_PATH_VARIANCE * free_path))
        self._levels = np.append(np.sqrt(energy * late / per_metre), 0)
        still_to_come = energy * decay_path / np.log(1e6)
        self._loudest = np.sqrt(LOUDEST_SHARE * still_to_come)

    def loudest(self, paths: np.ndarray) -> np.ndarray:
        """The largest gain that one early reflection can have without lengthening the decay.

        The limit matters in corridors and halls with a short T60 for their size. There, sound
        that travels lengthwise meets too few walls to decay within T60.
        """
        return _look_up(self._loudest, paths)

    def __call__(self, source: np.ndarray, direct: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Path lengths and gains (mics, reflections), given the direct distances (mics,)."""
        paths = self._to_mics + self._leaving @ (source - self._centre)
        gains = _look_up(self._levels, paths)
        gains *= self._signs
        gains *= np.clip((paths - direct[:, None]) * (1 / ONSET), 0, 1)
        return paths, gains


def _look_up(table: np.ndarray, paths: np.ndarray) -> np.ndarray:
    """The entries for these path lengths, of a table that has one entry for every `STEP`."""
    return table.take((paths * (1 / STEP)).astype(np.intp), mode="clip")
