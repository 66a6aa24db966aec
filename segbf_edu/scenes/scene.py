"""A room with its arrays and talkers. It is checked when made, so any scene can be rendered."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import shapely
from numpy.typing import ArrayLike

from segbf_edu import checks, limits
from segbf_edu.checks import shown
from segbf_edu.errors import InputError
from segbf_edu.scenes import setting_values as values
from segbf_edu.scenes.arrays_and_sources import UNNAMED, MicArray, Source
from segbf_edu.scenes.image_sources import highest_order
from segbf_edu.scenes.setting_values import MAX_SEED, place
from segbf_edu.scenes.turns import SHORTEST_TURN

Part = TypeVar("Part", MicArray, Source)

MAX_INTERFERERS = 16
MAX_ROOM_METRES = 100.0
MAX_SAMPLES = 400_000_000  # talkers x microphones x samples: 1.6 GB of images
ON_THE_WALL = 1e-7  # m; a point this far outside a wall counts as inside, to allow for rounding


@dataclass(frozen=True, kw_only=True)
class Scene:
    """The description of a room, with its microphones and talkers.

    Get one from `load_scene`, change it with `dataclasses.replace`, and simulate it with `render`.

    Parameters
    ----------
    name
        The label in tables and messages.
    corners : (corners, 2)
        The floor's corners (x, y) in metres, in order round the room.
    height
        In metres.
    t60
        The reverberation time, in seconds. At 0 the room is anechoic.
    duration
        In seconds.
    rate
        The sample rate, in Hz.
    seed
        Chooses the sentences, the noise and the late reverberation.
    noise_db
        The level of the background noise, relative to the target at the first microphone. Give -inf
        for none.
    max_order
        If given, the room has image sources up to this order and no late reverberation, as in
        pyroomacoustics.
    arrays
        One `MicArray` or more.
    target
        The talker to keep.
    interferers
        The sources to suppress.

    Examples
    --------
    >>> scene = Scene(
    ...     corners=((0, 0), (6, 0), (6, 4), (0, 4)),
    ...     arrays=(MicArray((3, 2), mics=4),),
    ...     target=Source("teacher", ((3, 1),)),
    ...     interferers=(Source("student", ((1, 3),), start=5),),
    ... )
    >>> scene.mics.shape, scene.changes
    ((4, 3), (5.0,))
    """

    name: str = "scene"
    corners: tuple[tuple[float, float], ...]
    height: float = 3.0
    t60: float = 0.3
    duration: float = 12.0
    rate: int = 16000
    seed: int = 0
    noise_db: float = -30.0
    max_order: int | None = None
    arrays: tuple[MicArray, ...]
    target: Source
    interferers: tuple[Source, ...] = ()

    def __post_init__(self) -> None:
        values.settle(
            self,
            name=checks.text("The scene's name", self.name),
            corners=_outline(self.corners),
            height=checks.number(
                "The height", self.height, least=1, most=MAX_ROOM_METRES, unit="m"
            ),
            t60=checks.number("t60", self.t60, most=limits.MAX_T60, unit="s"),
            duration=checks.number(
                "The duration", self.duration, least=0.1, most=limits.MAX_SCENE_SECONDS, unit="s"
            ),
            rate=checks.count("The rate", self.rate, least=8000, most=96000),
            seed=checks.count("The seed", self.seed, most=MAX_SEED),
            noise_db=checks.decibels("noise_db", self.noise_db, most=60),
            arrays=_all("arrays", self.arrays, MicArray),
            interferers=_all("interferers", self.interferers, Source),
        )
        if not isinstance(self.target, Source):
            raise InputError(f"The target must be a Source, not {shown(self.target)}.")
        if self.max_order is not None:
            highest = highest_order(self.corners)
            values.settle(self, max_order=checks.count("max_order", self.max_order, most=highest))
        self._name_talkers()
        self._check_size()
        self._check_starts()
        self._check_inside()

    @property
    def mics(self) -> np.ndarray:
        """The positions of every array's microphones, in order: (mics, 3) in metres."""
        return np.concatenate([array.positions for array in self.arrays])

    @property
    def sources(self) -> tuple[Source, ...]:
        """The target, then the interferers: the order of `Recording.images`."""
        return (self.target, *self.interferers)

    @property
    def changes(self) -> tuple[float, ...]:
        """The change points in seconds: a talker starts, stops, or changes seat while active."""
        times: list[float] = []
        for source in self.sources:
            hops = source.hops(self.duration)
            times.extend(hops[source.sounding(hops)])
            for span in source.spans(self.duration):
                times.extend(span)
        inside = [time for time in times if 0 < time < self.duration]
        return tuple(np.unique(np.round(inside, 6)).tolist())

    def within(self, times: ArrayLike) -> np.ndarray:
        """Limit times to the scene's duration.

        Parameters
        ----------
        times
            In seconds.

        Returns
        -------
        ndarray
            From 0 to just under `duration`. At `duration` itself, a talker may already be in the
            next seat.
        """
        return np.clip(times, 0, self.duration - 1e-6)

    def _name_talkers(self) -> None:
        target, *interferers = (
            replace(source, name=role(number)) if source.name == UNNAMED else source
            for number, source in enumerate(self.sources)
        )
        values.settle(self, target=target, interferers=tuple(interferers))

    def _check_size(self) -> None:
        mics = sum(array.mics for array in self.arrays)
        checks.count("The number of microphones", mics, least=1, most=limits.MAX_CHANNELS)
        checks.count("The number of interferers", len(self.interferers), most=MAX_INTERFERERS)
        longest = MAX_SAMPLES / (len(self.sources) * mics * self.rate)
        if self.duration > longest:
            raise InputError(
                f"{len(self.sources)} talkers at {mics} microphones fit in memory for at most "
                f"{int(longest)} s: shorten the duration, or use fewer of either."
            )

    def _check_starts(self) -> None:
        """A scene may be cut short before an interferer's turns, but not before the target's."""
        for number, source in enumerate(self.sources):
            if number > 0 and source.turns:
                continue
            start, _ = source.spans()[0]
            if self.duration - start < SHORTEST_TURN - 1e-9:
                what = "first turn" if source.turns else "start"
                raise InputError(
                    f"The {what} of {shown(source.name)} is at {start:g} s, but the scene "
                    f"ends at {self.duration:g} s: start at least {SHORTEST_TURN:g} s before the "
                    "end, or lengthen the duration."
                )

    def _check_inside(self) -> None:
        floor = shapely.Polygon(self.corners).buffer(ON_THE_WALL, join_style="mitre")
        shapely.prepare(floor)

        def first_outside(points: np.ndarray) -> int | None:
            x, y, z = points.T
            inside = shapely.intersects_xy(floor, x, y)
            inside &= (z >= -ON_THE_WALL) & (z <= self.height + ON_THE_WALL)
            return None if inside.all() else int(np.argmin(inside))

        def refusal(what: str, point: np.ndarray) -> InputError:
            _, _, z = point
            if z < 0:
                where = "below the floor"
            elif z > self.height:
                where = "above the ceiling"
            else:
                where = "outside the room"
            return InputError(f"{what} is {where}, at {place(point)}: move it inside.")

        for array in self.arrays:
            n = first_outside(array.positions)
            if n is not None:
                raise refusal(f"Microphone {n + 1} of {shown(array.name)}", array.positions[n])
        for source in self.sources:
            stops = np.array(source.waypoints)
            n = first_outside(stops)
            if n is not None:
                which = f"Waypoint {n + 1} of " if len(stops) > 1 else "The talker "
                raise refusal(which + shown(source.name), stops[n])
            n = first_outside(source.path)
            if n is not None:
                raise InputError(
                    f"The path of {shown(source.name)} leaves the room at {place(source.path[n])}: "
                    "move a waypoint, or add one that leads it clear of the wall."
                )


def role(number: int) -> str:
    """The default name of `Scene.sources[number]`."""
    return f"interferer {number}" if number else "target"


def _all(name: str, given: object, kind: type[Part]) -> tuple[Part, ...]:
    """A list of arrays or of sources. One may be given without a list round it."""
    if isinstance(given, kind):
        return (given,)
    parts = []
    for item in checks.items(name, given, f"[{kind.__name__}(...)]"):
        if not isinstance(item, kind):
            raise InputError(f"Each of the {name} must be a {kind.__name__}, not {shown(item)}.")
        parts.append(item)
    return tuple(parts)


def _outline(given: object) -> tuple[tuple[float, ...], ...]:
    """The corners of a simple polygon, without repeats, in the direction given."""
    listed = checks.items("The corners", given, "[[0, 0], [6, 0], [6, 4], [0, 4]]")
    points = [values.coordinates(f"Corner {n}", p, (2,)) for n, p in enumerate(listed, 1)]
    following = points[1:] + points[:1]
    corners = tuple(p for p, q in zip(points, following, strict=True) if p != q)
    checks.count("The number of corners", len(corners), least=3, most=limits.MAX_CORNERS)
    floor = shapely.Polygon(corners)
    if floor.convex_hull.area > 0 and not floor.is_valid:
        found = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(floor))
        where = f" at {place(map(float, found.groups()))}" if found else ""
        raise InputError(f"The walls cross{where}: list the corners in order round the room.")
    if floor.area < 1:
        raise InputError(f"The floor is only {floor.area:.2g} m²: give it at least 1 m².")
    extent = np.ptp(corners, axis=0).max()
    if extent > MAX_ROOM_METRES:
        raise InputError(
            f"The room is {extent:g} m across: give corners in metres, "
            f"at most {MAX_ROOM_METRES:g} m apart."
        )
    return corners
