"""How the interferers of each named narrowband scene move: (interferers, frames) in degrees."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

SHORTEST, LONGEST = 60, 600  # snapshots between change points
NEAREST, FURTHEST = 20.0, 75.0  # degrees from the target
APART = 10.0  # degrees between interferers, and the least that one jumps


def _changes(rng: np.random.Generator, frames: int) -> Iterator[int]:
    """Frame 0, then each change point. Gaps are log-uniform, so short and long ones both occur."""
    frame = 0
    while frame == 0 or frame <= frames - SHORTEST:
        yield frame
        frame += round(np.exp(rng.uniform(np.log(SHORTEST), np.log(LONGEST))))


def _free_bearing(rng: np.random.Generator, taken: Sequence[float] | np.ndarray) -> float:
    while True:
        bearing = rng.choice([-1, 1]) * rng.uniform(NEAREST, FURTHEST)
        if not np.any(np.abs(np.subtract(taken, bearing)) < APART):
            return float(bearing)


def _jumps(rng: np.random.Generator, frames: int) -> np.ndarray:
    bearings = np.full((2, frames), np.nan)
    for start in _changes(rng, frames):
        taken = list(bearings[:, start])
        for track in bearings:
            bearing = _free_bearing(rng, taken)
            taken.append(bearing)
            track[start : start + LONGEST + SHORTEST] = bearing
    return bearings


def _drift(rng: np.random.Generator, frames: int) -> np.ndarray:
    periods = rng.uniform(700, 1400, (2, 1))
    phases = rng.uniform(0, 2 * np.pi, (2, 1))
    swing = (1 + np.sin(2 * np.pi * np.arange(frames) / periods + phases)) / 2
    sides = np.array([[-1], [1]])
    return sides * (NEAREST + (FURTHEST - NEAREST) * swing)


def _come_and_go(rng: np.random.Generator, frames: int) -> np.ndarray:
    """At least one interferer is present: a second arrives, the first leaves, and so on."""
    bearings = np.full((3, frames), np.nan)
    for count, start in enumerate(_changes(rng, frames)):
        now = bearings[:, start].copy()
        if count >= 2 and count % 2 == 0:
            leaver = (count // 2 - 1) % 3
            now[leaver] = np.nan
        else:
            newcomer = (count + 1) // 2 % 3
            now[newcomer] = _free_bearing(rng, now)
        bearings[:, start : start + LONGEST + SHORTEST] = now[:, None]
    return bearings


def _still(rng: np.random.Generator, frames: int) -> np.ndarray:
    return np.repeat(_jumps(rng, 1), frames, axis=1)


def _crowded(rng: np.random.Generator, frames: int) -> np.ndarray:
    bearings = np.full((3, frames), np.nan)
    for count, start in enumerate(_changes(rng, frames)):
        movers = range(3) if count == 0 else [count % 3]
        for k in movers:
            bearings[k, start:] = _free_bearing(rng, bearings[:, start])
    return bearings


BEARINGS: dict[str, Callable[[np.random.Generator, int], np.ndarray]] = {
    "jumps": _jumps,
    "drift": _drift,
    "come-and-go": _come_and_go,
    "still": _still,
    "crowded": _crowded,
}
