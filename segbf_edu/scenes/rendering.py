"""Simulate what the microphones of a scene record."""

from __future__ import annotations

import hashlib
import warnings
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu.errors import InputError, InputWarning
from segbf_edu.scenes.acoustics import Room, room_key
from segbf_edu.scenes.arrays_and_sources import Source
from segbf_edu.scenes.cache import SignalCache
from segbf_edu.scenes.delays import LEAD
from segbf_edu.scenes.motion import Progress, propagate
from segbf_edu.scenes.noise import background
from segbf_edu.scenes.recording import Recording
from segbf_edu.scenes.scene import Scene
from segbf_edu.scenes.setting_values import shown
from segbf_edu.scenes.speech import SPEECH_RMS, dry_speech

CACHE = SignalCache(budget=32 * 2**20)
FADE = 0.01  # s over which speech fades in after a `start`, and fades out before a `stop`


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
        entry of None keeps that voice. Each signal begins at its source's `start`.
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
    report = progress or (lambda share: None)
    costs = np.array([0.05 if s.still else 0.2 if s.motion == "hop" else 1 for s in scene.sources])

    def image_of(source: Source, signal: np.ndarray, k: int) -> tuple[Hashable, np.ndarray]:
        def advance(share: float) -> None:
            report(float((costs[:k].sum() + share * costs[k]) / costs.sum()))

        signal = signal * np.float32(10 ** (source.level_db / 20))
        route = source.waypoints, source.motion, source.speed, source.dwell
        key = (
            room_key(scene),
            route,
            source.start,
            source.stop,
            hashlib.sha256(signal.data).digest(),
        )
        return key, CACHE.get(key, partial(propagate, room, source, signal, advance))

    report(0.0)
    images = np.empty((len(signals), len(room.mics), len(signals[0])), np.float32)
    keys = []
    for k, (source, signal) in enumerate(zip(scene.sources, signals, strict=True)):
        key, images[k] = image_of(source, _timed(signal, source, scene), k)
        keys.append(key)
    images.flags.writeable = False
    CACHE.lend(keys, images)
    standing = replace(scene.target, waypoints=scene.target.waypoints[:1], start=0.0, stop=None)
    _, take = image_of(standing, take_speech, 0)

    heard = images[0, 0, _turn(scene.target, scene)]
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
    return Recording(scene.rate, mixture, images, target_take, noise_take, t60, scene.changes)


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
    if position is not None:
        scene = replace(_checked(scene), target=Source("source", (position,)))  # type: ignore[arg-type]
    return Room(_checked(scene)).response(scene.target.path[0])[:, LEAD:].astype(float)


def _checked(scene: Scene) -> Scene:
    if not isinstance(scene, Scene):
        raise InputError(f"{shown(scene)} is not a Scene: get one from load_scene.")
    return scene


def _turn(source: Source, scene: Scene) -> slice:
    """The samples from the source's start to its stop."""
    stop = min(source.stop or scene.duration, scene.duration)
    return slice(round(source.start * scene.rate), round(stop * scene.rate))


def _timed(signal: np.ndarray, source: Source, scene: Scene) -> np.ndarray:
    """Fit the beginning of the signal between the source's start and stop, at the usual level."""
    turn = _turn(source, scene)
    if turn == slice(0, len(signal)):
        return signal
    said = signal[: turn.stop - turn.start].astype(float)
    ramp = np.linspace(0, 1, round(FADE * scene.rate))
    if turn.start > 0:
        said[: len(ramp)] *= ramp
    if turn.stop < len(signal):
        said[-len(ramp) :] *= ramp[::-1]
    if not said.any():
        raise InputError(
            f"The speech of {shown(source.name)} is silent for its first "
            f"{len(said) / scene.rate:g} s, which is all that fits between its start and its stop: "
            "give it longer, or speech that begins sooner."
        )
    timed = np.zeros_like(signal)
    timed[turn] = said * (SPEECH_RMS / np.sqrt(np.mean(said**2)))
    return timed


def _target_level(reference: np.ndarray) -> float:
    if not reference.any():
        warnings.warn(
            "No sound of the target reaches the first microphone: "
            "move it into sight, or give the room some reverberation.",
            InputWarning,
            stacklevel=3,
        )
        return SPEECH_RMS
    return float(reference.std(dtype=float))


def _noise(scene: Scene, length: int, take: int) -> np.ndarray:
    mics, rng = scene.mics, np.random.default_rng([scene.seed, 20 + take])
    key = "noise", mics.tobytes(), length, scene.rate, scene.seed, take
    return CACHE.get(key, lambda: background(mics, length, scene.rate, rng).copy())
