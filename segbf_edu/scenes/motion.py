"""One talker's sound at every microphone, whether the talker stands, changes seats or walks."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from segbf_edu.scenes.acoustics import Room, spreading
from segbf_edu.scenes.arrays_and_sources import Source
from segbf_edu.scenes.delays import LEAD, read_between
from segbf_edu.scenes.microphones import SPEED_OF_SOUND

STRIDE = 0.02  # m that a talker walks between two updates of the reflections
QUICKEST, SLOWEST = 0.008, 0.25  # s between those updates
HOP_FADE = 0.01  # s of cross-fade when a talker changes seat
PATH_TICK = 0.002  # s between the instants at which the direct path is worked out exactly

Progress = Callable[[float], object]


def propagate(room: Room, source: Source, signal: np.ndarray, progress: Progress) -> np.ndarray:
    """The source's signal at the microphones (mics, samples), on the time axis of `signal`."""
    image = np.zeros((len(room.mics), len(signal)), np.float32)
    if source.still:
        _add_filtered(image, room.response(source.path[0]), signal, 0)
    elif source.motion == "hop":
        _add_hops(image, room, source, signal, progress)
    else:
        times, in_sight = _add_reflections(image, room, source, signal, progress)
        _add_direct(image, room, source, signal, times, in_sight)
    return image


def _add_filtered(image: np.ndarray, responses: np.ndarray, piece: np.ndarray, start: int) -> None:
    """Add what is heard of a piece of signal that is spoken from sample `start` on."""
    taps = responses.shape[1]
    block = min(len(piece), max(3 * taps, 2**14))
    size = fft.next_fast_len(block + taps - 1, real=True)
    transfer = fft.rfft(responses, size)
    for offset in range(0, len(piece), block):
        spectrum = fft.rfft(piece[offset : offset + block], size)
        heard = fft.irfft(transfer * spectrum, size)
        # Add the part of it that lies within the image.
        first = start + offset - LEAD
        span = image[:, max(first, 0) : first + block + taps - 1]
        skipped = max(-first, 0)
        span += heard[:, skipped : skipped + span.shape[1]]


def _faded(signal: np.ndarray, corners: np.ndarray) -> tuple[np.ndarray, int]:
    """The piece of signal under a trapezium with these four corners, and where it starts."""
    start = max(int(corners[0]), 0)
    stop = min(int(corners[-1]) + 1, len(signal))
    trapezium = np.interp(np.arange(start, stop), corners, [0, 1, 1, 0]).astype(np.float32)
    return signal[start:stop] * trapezium, start


def _add_hops(
    image: np.ndarray, room: Room, source: Source, signal: np.ndarray, progress: Progress
) -> None:
    """Add a talker who changes seats. The reverberation from a seat continues after it is left."""
    arrivals = source.arrivals(len(signal) / room.rate, room.rate)
    fade = HOP_FADE * room.rate
    stays = np.count_nonzero(arrivals < len(signal) - 1)
    for k in range(stays):
        arrival = arrivals[k] if k > 0 else -fade  # the first stay does not fade in
        departure = arrivals[k + 1]
        corners = np.array([arrival, arrival + fade, departure, departure + fade])
        place = source.path[k % len(source.path)]
        piece, start = _faded(signal, corners)
        _add_filtered(image, room.response(place), piece, start)
        progress((k + 1) / stays)


def _add_reflections(
    image: np.ndarray, room: Room, source: Source, signal: np.ndarray, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """Cross-fade along the path. Return the update times, and the visibility (mics, times)."""
    step = round(np.clip(STRIDE / source.speed, QUICKEST, SLOWEST) * room.rate)
    centres = np.arange(0, len(signal) + step - 1, step)
    times = centres / room.rate
    in_sight = np.empty((len(room.mics), len(centres)))
    # New reflections are needed only while the talker is both active and moving.
    starts, stops = zip(*source.spans(), strict=True)
    places = source.positions(np.clip(times, starts[0], stops[-1]))
    for k, (centre, place) in enumerate(zip(centres, places, strict=True)):
        if k == 0 or (place != places[k - 1]).any():
            responses, seen = room.reflections(place)
        in_sight[:, k] = seen
        piece, start = _faded(signal, centre + np.array([-step, 0, 0, step]))
        if room.reflection and piece.any():
            _add_filtered(image, responses, piece, start)
        if k % 16 == 0:
            progress(k / len(centres))
    return times, in_sight


def _add_direct(
    image: np.ndarray,
    room: Room,
    source: Source,
    signal: np.ndarray,
    sight_times: np.ndarray,
    in_sight: np.ndarray,
) -> None:
    """What is said at time t, from a distance d(t), arrives at t + d(t)/c with gain 1/d(t)."""
    said = np.arange(-5, len(signal) / room.rate / PATH_TICK + 2) * PATH_TICK
    places = source.positions(said)
    samples = np.arange(len(signal), dtype=float)
    for heard, mic, seen in zip(image, room.mics, in_sight, strict=True):
        distance = np.linalg.norm(places - mic, axis=1)
        arrives = (said + distance / SPEED_OF_SOUND) * room.rate
        gain = spreading(distance) * np.interp(said, sight_times, seen)
        said_at = np.interp(samples, arrives, said * room.rate)
        delayed = read_between(signal, said_at)
        heard += np.interp(samples, arrives, gain) * delayed
