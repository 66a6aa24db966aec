"""The impulse responses from any point of a scene's room to its microphones."""

from collections.abc import Hashable

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from segbf_edu.scenes.cache import key_of
from segbf_edu.scenes.delays import LEAD, TAPS, add_pulses
from segbf_edu.scenes.image_sources import ImageFinder, early_order
from segbf_edu.scenes.late_reverberation import Tail
from segbf_edu.scenes.microphones import SPEED_OF_SOUND
from segbf_edu.scenes.scene import Scene

NEAREST = 0.05  # m; the level stops rising when a talker is closer than this to a microphone


def spreading(distance: np.ndarray) -> np.ndarray:
    """The amplitude of a spherical wave that is 1 at one metre."""
    return 1 / np.maximum(distance, NEAREST)


def room_key(scene: Scene) -> tuple[Hashable, ...]:
    """Everything in a scene but its label and the sounds that are made in it."""
    return key_of(scene, without=("name", "noise_db", "target", "interferers"))


class Room:
    """A room model: image sources for the early reflections, then diffuse late reverberation.

    In its impulse responses, time 0 is at sample `LEAD`.
    """

    def __init__(self, scene: Scene) -> None:
        self.mics = scene.mics
        self.rate = scene.rate
        floor = shapely.Polygon(scene.corners)
        volume = floor.area * scene.height
        surface = 2 * floor.area + floor.length * scene.height
        free_path = 4 * volume / surface
        box = np.column_stack([np.reshape(floor.bounds, (2, 2)), [0, scene.height]])

        # Eyring's formula: sound meets a surface once in every mean free path, and loses 60 dB in
        # T60. Unlike Sabine's formula, it gives a valid absorption for any T60, however short.
        decay_path = SPEED_OF_SOUND * scene.t60
        self.reflection = 10 ** (-3 * free_path / decay_path) if scene.t60 else 0.0
        if scene.t60 == 0:
            order = 0
        elif scene.max_order is None:
            order = early_order(scene.corners)
        else:
            order = scene.max_order
        self._images = ImageFinder(scene.corners, scene.height, self.mics, order)
        self._tail = None
        longest = (order + 1) * np.linalg.norm(box[1] - box[0])
        if scene.t60 and scene.max_order is None:
            self._tail = Tail(
                self.mics,
                box=box,
                volume=volume,
                free_path=free_path,
                t60=scene.t60,
                order=order,
                seed=scene.seed,
            )
            longest = self._tail.longest
        self.length = int(longest * self.rate / SPEED_OF_SOUND) + TAPS + 2

    def response(self, source: np.ndarray) -> np.ndarray:
        """The impulse responses (mics, length) from a point: direct sound and all reflections."""
        responses, in_sight = self.reflections(source)
        direct = self.distances(source)[:, None]
        self._add(responses, direct, in_sight[:, None] * spreading(direct))
        return responses

    def reflections(self, source: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The responses (mics, length) without the direct sound, and which mics see the source."""
        responses = np.zeros((len(self.mics), self.length), np.float32)
        images = self._images(source)
        paths = cdist(self.mics, images.positions)
        reflected = images.orders > 0
        kept = np.where(reflected, self.reflection**images.orders, 0.0)
        gains = images.visible * kept * spreading(paths)
        if self._tail is not None:
            gains = np.minimum(gains, self._tail.loudest(paths))
            late_paths, late_gains = self._tail(source, self.distances(source))
            self._add(responses, late_paths, late_gains)
        self._add(responses, paths, gains)
        in_sight = images.visible @ ~reflected
        return responses, in_sight

    def distances(self, source: np.ndarray) -> np.ndarray:
        return np.linalg.norm(self.mics - source, axis=1)

    def measure_t60(self, source: np.ndarray) -> float | None:
        """T60 from Schroeder's decay curve between -5 and -35 dB: the median over microphones."""
        if not self.reflection:
            return 0.0
        from pyroomacoustics.experimental import measure_rt60

        responses = self.response(source)[:, LEAD:].astype(float)
        heard = [response for response in responses if response.any()]
        stride = len(heard) // 8 + 1  # at most eight microphones
        times = [measure_rt60(response, self.rate, decay_db=30) for response in heard[::stride]]
        return float(np.median(times)) if times else None

    def _add(self, responses: np.ndarray, paths: np.ndarray, gains: np.ndarray) -> None:
        add_pulses(responses, paths * (self.rate / SPEED_OF_SOUND), gains)
