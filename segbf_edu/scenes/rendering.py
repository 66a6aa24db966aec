"""Simulate what the microphones of a scene record."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu.checks import shown
from segbf_edu.errors import InputError, warn
from segbf_edu.scenes.acoustics import Room, room_key
from segbf_edu.scenes.arrays_and_sources import Source
from segbf_edu.scenes.cache import SignalCache, key_of
from segbf_edu.scenes.delays import LEAD
from segbf_edu.scenes.motion import Progress, propagate
from segbf_edu.scenes.noise import background
from segbf_edu.scenes.recording import Recording
from segbf_edu.scenes.scene import Scene
from segbf_edu.scenes.setting_values import point
from segbf_edu.scenes.speech import SPEECH_RMS, dry_speech
from segbf_edu.scenes.turns import spoken_in

CACHE = SignalCache(budget=32 * 2**20)


def render(
    scene: Scene,
    *,
    speech: Sequence[ArrayLike | None] | None = None,
    progress: Progress | None = None,
) -> Recording:
    """Simulate what the microphones of a scene record.

    The same scene always gives the same samples. A talker who has not changed since a recent call
    is not simulated again.

    Parameters
    ----------
    scene
        As from `load_scene`.
    speech : list of (samples,)
        Replaces the voices: one signal at the scene's rate for each source, the target first. An
        entry of None keeps that voice. Each signal begins when its source first speaks, and
        pauses between its turns.
    progress
        A function that is called with the fraction done, from 0 to 1.

    Returns
    -------
    Recording
        Its arrays are float32 and read-only.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from segbf_edu.scenes import load_scene
    >>> recording = render(replace(load_scene("changing-seats"), duration=1))
    >>> recording.mixture.shape, recording.rate
    ((3, 16000), 16000)
    """
    room = Room(_checked(scene))
    signals, take_speech = dry_speech(scene, speech)
    costs = np.array([_relative_time(source) for source in scene.sources])

    def report(done: float) -> None:
        if progress is not None:
            progress(done)

    def image_of(source: Source, signal: np.ndarray, k: int) -> tuple[Hashable, np.ndarray]:
        """The cache key and the sound at the microphones. k is its place in the progress."""

        def advance(share: float) -> None:
            report(float((costs[:k].sum() + share * costs[k]) / costs.sum()))

        signal = signal * np.float32(10 ** (source.level_db / 20))
        checksum = hashlib.sha256(signal.data).digest()
        key = (room_key(scene), key_of(source, without=("name",)), checksum)
        return key, CACHE.get(key, partial(propagate, room, source, signal, advance))

    report(0.0)
    images = np.empty((len(signals), len(room.mics), len(signals[0])), np.float32)
    keys = []
    for k, (source, signal) in enumerate(zip(scene.sources, signals, strict=True)):
        key, images[k] = image_of(source, _timed(signal, source, scene), k)
        keys.append(key)
    images.flags.writeable = False
    CACHE.lend(keys, images)

    # For its calibration recording, the target stands at its first waypoint.
    first_place = scene.target.waypoints[:1]
    standing = replace(scene.target, waypoints=first_place, start=0.0, stop=None, turns=())
    _, take = image_of(standing, take_speech, 0)

    heard = np.concatenate([images[0, 0, span] for span in _spans(scene.target, scene)])
    level = np.float32(10 ** (scene.noise_db / 20) * _target_level(heard))
    mixture = _noise(scene, images.shape[2], 0) * level
    for image in images:
        mixture += image
    target_take = take + _noise(scene, take.shape[1], 1) * level
    noise_take = _noise(scene, take.shape[1], 2) * level
    for array in mixture, target_take, noise_take:
        array.flags.writeable = False
    t60 = room.measure_t60(standing.path[0])
    report(1.0)
    return Recording(
        rate=scene.rate,
        mixture=mixture,
        images=images,
        target_take=target_take,
        noise_take=noise_take,
        t60=t60,
        changes=scene.changes,
        scene=scene,
    )


def impulse_responses(scene: Scene, position: ArrayLike | None = None) -> np.ndarray:
    """Simulate the room impulse responses from one point to every microphone.

    Parameters
    ----------
    scene
        The room and its microphones.
    position : (3,)
        The point, in metres. By default, the target's first waypoint.

    Returns
    -------
    ndarray, (mics, taps)
        Tap 0 is the instant of emission. The direct sound has a gain of 1 at one metre.
    """
    scene = _checked(scene)
    if position is not None:
        source = Source("source", (point("The position", position),))
        scene = replace(scene, target=source)
    responses = Room(scene).response(scene.target.path[0])
    return responses[:, LEAD:].astype(float)


def _relative_time(source: Source) -> float:
    """Roughly how long a source takes to simulate, compared with one that walks."""
    if source.still:
        return 0.05
    return 0.2 if source.motion == "hop" else 1.0


def _checked(scene: Scene) -> Scene:
    if not isinstance(scene, Scene):
        raise InputError(f"{shown(scene)} is not a Scene: get one from load_scene.")
    return scene


def _spans(source: Source, scene: Scene) -> list[slice]:
    """The samples in which the source speaks."""
    spans = (
        slice(round(start * scene.rate), round(stop * scene.rate))
        for start, stop in source.spans(scene.duration)
    )
    return [span for span in spans if span.stop - span.start > 1]  # a fade's first sample is 0


def _timed(signal: np.ndarray, source: Source, scene: Scene) -> np.ndarray:
    """Fit the beginning of the signal into the times when the source speaks, at the usual level."""
    spans = _spans(source, scene)
    if spans == [slice(0, len(signal))]:
        return signal
    timed = np.zeros_like(signal)
    if not spans:
        warn(
            f"{shown(source.name)} never speaks: the scene ends at {scene.duration:g} s, before "
            "its first turn. Move its turns earlier, or lengthen the duration.",
            stacklevel=3,
        )
        return timed
    pieces = spoken_in(spans, signal, scene.rate)
    said = np.concatenate(pieces)
    if not said.any():
        where = "in its turns" if source.turns else "between its start and its stop"
        raise InputError(
            f"The speech of {shown(source.name)} is silent for its first "
            f"{len(said) / scene.rate:g} s, which is all that fits {where}: "
            "give it longer, or speech that begins sooner."
        )
    gain = SPEECH_RMS / np.sqrt(np.mean(said**2))
    for span, piece in zip(spans, pieces, strict=True):
        timed[span] = piece * gain
    return timed


def _target_level(reference: np.ndarray) -> float:
    if not reference.any():
        warn(
            "No sound of the target reaches the first microphone: "
            "move it into sight, or give the room some reverberation.",
            stacklevel=3,
        )
        return SPEECH_RMS
    return float(reference.std(dtype=float))


def _noise(scene: Scene, length: int, take: int) -> np.ndarray:
    """Background noise of power 1. Each `take` is independent of the others."""
    mics = scene.mics
    rng = np.random.default_rng([scene.seed, 20 + take])
    key = ("noise", mics.tobytes(), length, scene.rate, scene.seed, take)
    return CACHE.get(key, lambda: background(mics, length, scene.rate, rng).copy())
