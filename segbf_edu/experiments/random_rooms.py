"""Rooms drawn at random, in which talkers change seats at uneven times."""

from __future__ import annotations

import numpy as np

from segbf_edu import checks
from segbf_edu.limits import MAX_SCENE_SECONDS
from segbf_edu.scenes import MicArray, Recording, Responses, Scene, Source, render_measured
from segbf_edu.scenes.speech import NATURAL_VOICES

STAYS = (2.0, 8.0)  # seconds
LAST_STAY = 1.5  # seconds at least, so that the last change point can be detected
_APART = 25.0  # least angle of a new seat from the target and the last seat, in degrees


def random_room(
    seed: int = 0,
    motion: str = "hop",
    duration: float = 12.0,
    *,
    t60: float | None = None,
    louder: bool = False,
) -> Scene:
    """Draw a rectangular room with 3 to 10 microphones, a target and one to three interferers.

    Parameters
    ----------
    seed
        Chooses the room, the array, the talkers' positions and what they say.
    motion : {"hop", "walk", "still"}
        With "hop", the interferers change seats every 2 to 8 s: all at once in half of the rooms,
        and one at a time in the others. With "still", they are stationary.
    duration
        In seconds.
    t60
        The reverberation time in seconds. By default it is drawn from 0.15 to 0.45 s.
    louder
        Make the interferers up to 10 dB louder than the target. Otherwise all are equally loud.

    Returns
    -------
    Scene
        Ready for `render`, `sweep` or `room_view`.

    Examples
    --------
    >>> scene = random_room(2, "walk")
    >>> len(scene.mics), scene.changes
    (5, ())
    """
    seed, louder = checks.count("seed", seed), checks.flag("louder", louder)
    motion = checks.choice("motion", motion, ("hop", "walk", "still"))
    duration = checks.number("The duration", duration, least=0.1, most=MAX_SCENE_SECONDS, unit="s")
    rng = np.random.default_rng([seed, 7])
    size, mics = rng.uniform((4.5, 4), (9, 7)), 3 + seed % 8
    centre, ahead = size * rng.uniform(0.4, 0.6, 2), rng.uniform(45, 135)

    def place(bearing: float, distance: float) -> tuple[float, float, float]:
        turn = np.radians(bearing)
        x, y = np.clip(centre + distance * np.array([np.cos(turn), np.sin(turn)]), 0.3, size - 0.3)
        return x, y, rng.uniform(1.2, 1.7)

    def seats(count: int) -> list[tuple[float, float, float]]:
        bearings = [ahead]
        while len(bearings) <= count:
            new = rng.uniform(0, 360)
            if all(abs((new - old + 180) % 360 - 180) > _APART for old in (ahead, bearings[-1])):
                bearings.append(new)
        return [place(bearing, rng.uniform(1, 2.5)) for bearing in bearings[1:]]

    times = np.cumsum(rng.uniform(*STAYS, int(duration)))
    times, talkers = times[times < duration - LAST_STAY], min(rng.choice([1, 2, 2, 3]), mics - 1)
    together, level = rng.random() < 0.5, rng.uniform(0, 10)
    interferers = []
    for k in range(talkers):
        mine = times if together else times[k::talkers]
        points = seats(len(mine) + 1 if motion == "hop" else 1)
        if motion == "walk":
            points.append(seats(1)[0])
        interferers.append(
            Source(
                f"interferer {k + 1}",
                tuple(points),
                motion="hop" if motion == "hop" else "walk",
                dwell=(*np.diff(mine, prepend=0), duration),
                speed=rng.uniform(0.3, 0.9),
                level_db=level * louder,
                voice=NATURAL_VOICES[(seed + 1 + k % 2) % 3],
            )
        )
    shape = "line" if rng.random() < 0.3 else "circle"
    return Scene(
        name=f"room {seed}, {mics} mics, {talkers} {motion}",
        corners=((0, 0), (size[0], 0), tuple(size), (0, size[1])),
        t60=round(rng.uniform(0.15, 0.45), 2) if t60 is None else t60,
        duration=duration,
        seed=seed,
        arrays=(MicArray((*centre, 1.1), mics=mics, shape=shape, width=rng.uniform(0.1, 0.35)),),
        target=Source(
            "target", (place(ahead, rng.uniform(0.8, 1.6)),), voice=NATURAL_VOICES[seed % 3]
        ),
        interferers=tuple(interferers),
    )


def random_seats(
    responses: Responses, voices: list[np.ndarray], seed: int, hoppers: int, duration: float
) -> Recording:
    """3 to 10 of a measured room's microphones, and two interferers with seats of their own.

    `hoppers` says how many of them change seats. If both do, they move independently, so two
    change points can be very close together.
    """
    rng = np.random.default_rng([seed, 8])
    positions, mics = responses.impulses.shape[:2]
    target, *others = rng.permutation(positions).tolist()
    seats = [others[:2], [others[1:], others[0]], [others[::2], others[1::2]]][hoppers]
    channels = np.sort(rng.permutation(mics)[: 3 + seed % 8]).tolist()
    return render_measured(
        responses.channels(channels),
        voices,
        target=target,
        interferers=seats,
        duration=duration,
        dwell=(max(hoppers, 1) * STAYS[0], STAYS[1]),
        seed=seed,
    )
