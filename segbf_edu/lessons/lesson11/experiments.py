"""Lesson 11: a simulated meeting room to measure, and devices whose clocks disagree."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy import ndimage, signal

from segbf_edu.experiments.talkers import Talkers
from segbf_edu.scenes import (
    MicArray,
    Recording,
    Scene,
    Source,
    impulse_responses,
)
from segbf_edu.scenes.sensor_faults import with_gains

__all__ = ["bundled_voices", "meeting_room", "play_and_record", "with_gains"]

RATE = 16000
_TABLE = (
    (2.2, 2.0),
    (2.9, 3.0),
    (3.3, 1.8),
    (2.0, 2.8),
    (4.6, 2.9),
    (4.0, 2.3),
    (4.9, 1.9),
    (3.8, 3.2),
)
_SEATS = ((1.3, 2.2), (4.1, 4.0), (5.7, 2.0))


def meeting_room() -> Scene:
    """Three seats around a table, on which eight microphones lie anyhow."""
    seats = [Source(f"Seat {k}", ((x, y, 1.2),)) for k, (x, y) in enumerate(_SEATS)]
    table = MicArray((0, 0, 0.8), offsets=tuple((x, y, 0) for x, y in _TABLE), name="Microphones")
    return Scene(
        name="Meeting room",
        corners=((0, 0), (7, 0), (7, 5), (0, 5)),
        t60=0.3,
        arrays=(table,),
        target=seats[0],
        interferers=tuple(seats[1:]),
    )


@cache
def true_responses(seat: int) -> np.ndarray:
    """The simulator's own responses (mics, taps) from a seat: the oracle."""
    room = meeting_room()
    return impulse_responses(room, room.sources[seat].waypoints[0])


def play_and_record(
    sound: np.ndarray, *, seat: int = 0, noise_db: float = -40.0, distortion: float = 0.0
) -> np.ndarray:
    """What the microphones record, (mics, n), while a loudspeaker at a seat plays `sound`.

    Recording goes on for a second afterwards. The noise is white, in dB of full scale.
    `distortion` is how much of the sound's square and cube the loudspeaker adds.
    """
    played = np.asarray(sound, float)
    if distortion:
        # At three times the rate, no harmonic folds back into the band.
        fine = signal.resample_poly(played, 3, 1)
        played = played + distortion * signal.resample_poly(fine**2 - 0.5 + fine**3, 1, 3)
    played = np.pad(played, (0, RATE))
    heard = signal.oaconvolve(played[None], true_responses(seat), axes=1)[:, : len(played)]
    return heard + 10 ** (noise_db / 20) * np.random.default_rng(seat).standard_normal(heard.shape)


def bundled_voices(count: int, seconds: float) -> list[np.ndarray]:
    """Dry speech of `count` of the natural voices, which are synthetic."""
    return Talkers(None).load(count, seconds, seed=0, take=False)


def on_two_devices(recording: Recording, *, late_ms: float, drift_ppm: float) -> Recording:
    """The same session, with the second half of the microphones on a clock of their own.

    That device's sound is `late_ms` late, and gets later by `drift_ppm` parts per million. The
    session is the noise take, the target take and the mixture, in that order.
    """
    parts = (recording.noise_take, recording.target_take, recording.mixture)
    session = np.concatenate(parts, axis=1)
    ticks = np.arange(session.shape[1]) * (1 - 1e-6 * drift_ppm) - late_ms * recording.rate / 1000
    for channel in session[len(session) // 2 :]:
        channel[:] = ndimage.map_coordinates(channel, [ticks], order=5)
    noise, target, mixture = np.split(session, np.cumsum([p.shape[1] for p in parts[:2]]), axis=1)
    return replace(recording, noise_take=noise, target_take=target, mixture=mixture)


def error_db(measured: np.ndarray, true: np.ndarray) -> float:
    """The error of a measured response from 100 Hz to 7 kHz, in dB relative to the true one."""
    ours, theirs = (np.fft.rfft(h, RATE)[100:7000] for h in (measured, true))
    return float(20 * np.log10(np.linalg.norm(ours - theirs) / np.linalg.norm(theirs)))
