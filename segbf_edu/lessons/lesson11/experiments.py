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
    """Make the meeting room: three seats around a table with eight irregularly placed microphones.

    Returns
    -------
    Scene
        A room of 7 m by 5 m with a T60 of 0.3 s. Seat 0 is the target.
    """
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
    """Simulate the exact impulse responses (mics, taps) from a seat. They are an oracle."""
    room = meeting_room()
    return impulse_responses(room, room.sources[seat].waypoints[0])


def play_and_record(
    sound: np.ndarray, *, seat: int = 0, noise_db: float = -40.0, distortion: float = 0.0
) -> np.ndarray:
    """Play a sound from a seat in the simulated meeting room, and record it.

    Parameters
    ----------
    sound
        The samples to play, shape (samples,), at 16 kHz.
    seat
        Where the loudspeaker stands: 0, 1 or 2.
    noise_db
        The RMS level of white noise at each microphone, in dB relative to an amplitude of 1.
    distortion
        The fraction of the sound's square and cube that the loudspeaker adds. 0 is no distortion.

    Returns
    -------
    ndarray
        The recording, shape (8, samples + 16000). It continues for one second after the sound.
    """
    played = np.asarray(sound, float)
    if distortion:
        # Distort at three times the sample rate, so that the harmonics do not alias.
        fine = signal.resample_poly(played, 3, 1)
        played = played + distortion * signal.resample_poly(fine**2 - 0.5 + fine**3, 1, 3)
    played = np.pad(played, (0, RATE))
    heard = signal.oaconvolve(played[None], true_responses(seat), axes=1)[:, : len(played)]
    noise = np.random.default_rng(seat).standard_normal(heard.shape)
    return heard + 10 ** (noise_db / 20) * noise


def bundled_voices(count: int, seconds: float) -> list[np.ndarray]:
    """Load anechoic speech from the synthetic voices that come with the toolkit.

    Parameters
    ----------
    count
        The number of talkers.
    seconds
        The length of each talker's speech, in seconds.

    Returns
    -------
    list of ndarray
        One signal for each talker, shape (samples,), at 16 kHz.
    """
    return Talkers(None).load(count, seconds, seed=0, take=False)


def on_two_devices(recording: Recording, *, late_ms: float, drift_ppm: float) -> Recording:
    """Simulate a second recorder, with its own clock, for the second half of the microphones.

    Its signals are `late_ms` late at first, and the delay grows by `drift_ppm` parts per million.
    Both recorders run without a break through the noise-only recording, the target-only recording
    and the mixture, in that order.
    """
    parts = (recording.noise_take, recording.target_take, recording.mixture)
    session = np.concatenate(parts, axis=1)
    ticks = np.arange(session.shape[1]) * (1 - 1e-6 * drift_ppm) - late_ms * recording.rate / 1000
    for channel in session[len(session) // 2 :]:
        channel[:] = ndimage.map_coordinates(channel, [ticks], order=5)
    ends = np.cumsum([part.shape[1] for part in parts])
    noise, target, mixture = np.split(session, ends[:-1], axis=1)
    return replace(recording, noise_take=noise, target_take=target, mixture=mixture)


def error_db(measured: np.ndarray, true: np.ndarray) -> float:
    """Compute a measured response's error from 100 Hz to 7 kHz, in dB relative to the true one."""
    band = slice(100, 7000)  # a transform of RATE samples has one bin for each hertz
    exact = np.fft.rfft(true, RATE)[band]
    error = np.fft.rfft(measured, RATE)[band] - exact
    return float(20 * np.log10(np.linalg.norm(error) / np.linalg.norm(exact)))
