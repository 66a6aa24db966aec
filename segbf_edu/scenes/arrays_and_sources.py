"""The contents of a room: microphone arrays, and talkers who stand, walk or change seats."""

from __future__ import annotations

import os
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks, limits
from segbf_edu.checks import shown
from segbf_edu.errors import InputError
from segbf_edu.scenes import setting_values as values
from segbf_edu.scenes.microphones import circular_array, line_array
from segbf_edu.scenes.setting_values import Point
from segbf_edu.scenes.turns import Turn, checked_start, checked_stop, checked_turns, joined

MAX_WAYPOINTS = 200
MAX_SPEED = 10.0  # m/s
PATH_STEP = 0.01  # m between the points at which a curve is sampled
MAX_PATH_POINTS = 100_000
MOTIONS = ("walk", "once", "hop")
UNNAMED = "unnamed talker"  # until a scene names it after its role


@dataclass(frozen=True)
class MicArray:
    """A microphone array in a room.

    Parameters
    ----------
    centre
        (x, y, z) in metres. A point (x, y) is 1.5 m above the floor.
    mics
        The number of microphones.
    shape : {"circle", "line", "custom"}
        A horizontal circle, a uniform linear array, or the positions in `offsets`.
    width
        The circle's diameter or the line's length, in metres.
    rotation
        In degrees, anticlockwise as seen from above. At 0, a line lies along x.
    offsets : (mics, 3)
        Each microphone's position relative to the centre, in metres. Giving them makes the shape
        "custom" and sets `mics`.
    name
        The label in figures and messages.

    Examples
    --------
    >>> MicArray((2, 3), mics=2, shape="line", width=1).positions.tolist()
    [[1.5, 3.0, 1.5], [2.5, 3.0, 1.5]]
    """

    centre: Point
    _: KW_ONLY
    mics: int = 6
    shape: str = "circle"
    width: float = 0.2
    rotation: float = 0.0
    offsets: tuple[Point, ...] = ()
    name: str = "array"

    def __post_init__(self) -> None:
        name = checks.text("The name of an array", self.name)
        of = f"of {shown(name)}"  # the end of a setting's name in messages
        listed = checks.items(f"The offsets {of}", self.offsets, "[[0, 0, 0], [0.1, 0, 0]]")
        shape = checks.choice(
            f"The shape {of}", self.shape, ("circle", "line", "custom"), any_case=True
        )
        if shape == "custom" and not listed:
            raise InputError(f"The shape {of} is custom, so it needs offsets from its centre.")
        mics = len(listed) or self.mics
        values.settle(
            self,
            centre=values.point(f"The centre {of}", self.centre),
            mics=checks.count(f"The number of mics {of}", mics, least=1, most=limits.MAX_CHANNELS),
            shape="custom" if listed else shape,
            width=checks.number(f"The width {of}", self.width, least=0.001, most=100, unit="m"),
            rotation=checks.number(
                f"The rotation {of}", self.rotation, least=-360, most=360, unit="degrees"
            ),
            offsets=tuple(values.point(f"An offset {of}", p, default_z=0.0) for p in listed),
        )

    @property
    def positions(self) -> np.ndarray:
        """The microphones' positions in the room, (mics, 3) in metres."""
        if self.shape == "circle":
            offsets = circular_array(self.mics, radius=self.width / 2 if self.mics > 1 else 0)
        elif self.shape == "line":
            offsets = line_array(self.mics, spacing=self.width / max(self.mics - 1, 1))
        else:
            offsets = np.array(self.offsets)
        cos = np.cos(np.radians(self.rotation))
        sin = np.sin(np.radians(self.rotation))
        rotation = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
        return self.centre + offsets @ rotation


@dataclass(frozen=True)
class Source:
    """A talker or a machine in a room.

    Parameters
    ----------
    name
        The label in figures and messages. Without one, a scene calls it "target", "interferer 1"
        and so on.
    waypoints : (points, 3)
        Positions in metres; at least one is required. With one waypoint, or a walking speed of 0,
        the source is stationary.
    speed
        The walking speed, in m/s.
    voice
        One of `VOICES`, "fan", "vacuum", or the path of an audio file.
    level_db
        The level at the source while it is active, in dB relative to the default. A source that
        comes closer is received louder.
    motion : {"walk", "once", "hop"}
        "walk" follows a smooth curve through the waypoints and back again, or in a loop if the last
        waypoint is the first. "once" sets off when it first speaks, and stays at the end of the
        curve. "hop" changes seat: it moves instantly from one waypoint to the next.
    dwell
        With "hop", the seconds spent at each waypoint. Several values are used in turn.
    start, stop
        When the sound begins and ends, in seconds. A `stop` of None is the end of the scene.
    turns : (turns, 2)
        For a talker who speaks several times: the start and stop of each turn in seconds, in order.
        Give these in place of `start` and `stop`.

    Attributes
    ----------
    path : (points, 3)
        The curve that it walks, or its seats, in metres.

    Examples
    --------
    >>> student = Source("student", ((1, 1), (3, 1)), motion="hop", dwell=4)
    >>> student.positions([0, 5]).tolist()
    [[1.0, 1.0, 1.5], [3.0, 1.0, 1.5]]
    >>> colleague = Source(waypoints=[(2, 3)], turns=[(0, 3), (9, 12.5)])
    >>> colleague.sounding([1, 5, 10]).tolist()
    [True, False, True]
    """

    name: str = UNNAMED
    # It is required, and has a default only because it follows `name`.
    waypoints: tuple[Point, ...] = field(default=(), metadata={"required": True})
    _: KW_ONLY
    speed: float = 0.8
    voice: str = "slt"
    level_db: float = 0.0
    motion: str = "walk"
    dwell: float | tuple[float, ...] = 3.0
    start: float = 0.0
    stop: float | None = None
    turns: tuple[Turn, ...] = ()

    def __post_init__(self) -> None:
        name = checks.text("The name of a talker", self.name)
        of = f"of {shown(name)}"  # the end of a setting's name in messages
        listed = checks.items(f"The waypoints {of}", self.waypoints, "[[1, 2, 1.5], [3, 2, 1.5]]")
        if listed and np.isscalar(listed[0]):
            listed = (listed,)
        checks.count(f"The number of waypoints {of}", len(listed), least=1, most=MAX_WAYPOINTS)
        voice = os.fspath(self.voice) if isinstance(self.voice, os.PathLike) else self.voice
        values.settle(
            self,
            waypoints=tuple(values.point(f"Waypoint {n} {of}", p) for n, p in enumerate(listed, 1)),
            speed=checks.number(f"The speed {of}", self.speed, most=MAX_SPEED, unit="m/s"),
            voice=checks.text(f"The voice {of}", voice),
            level_db=checks.number(
                f"The level_db {of}", self.level_db, least=-60, most=60, unit="dB"
            ),
            motion=checks.choice(f"The motion {of}", self.motion, MOTIONS, any_case=True),
            dwell=_dwell(self.dwell, of),
            start=checked_start(self.start, of),
            turns=checked_turns(self.turns, of),
        )
        values.settle(self, stop=checked_stop(self.stop, self.start, of))
        if self.turns and (self.start > 0 or self.stop is not None):
            raise InputError(
                f"The turns {of} already say when it speaks, so it cannot also have a start or a "
                "stop: remove those, or remove the turns."
            )

    @property
    def still(self) -> bool:
        """Whether it is stationary, at its first waypoint."""
        return len(self._stops) == 1 or (self.motion != "hop" and self.speed == 0)

    @cached_property
    def path(self) -> np.ndarray:
        """The curve that it walks, in steps of about 1 cm, or its seats: (points, 3) in metres."""
        if self.motion == "hop":
            path = np.array(self.waypoints)
        elif len(self._stops) == 1:
            path = np.array(self.waypoints[:1])
        else:
            from scipy.interpolate import CubicSpline

            chords = np.linalg.norm(np.diff(self._stops, axis=0), axis=1)
            # Centripetal knots keep the curve from looping or swinging wide between close points.
            knots = np.concatenate([[0], np.cumsum(np.sqrt(chords))])
            curve = CubicSpline(knots, self._stops, bc_type="periodic" if self._loop else "natural")
            step = max(PATH_STEP, chords.sum() / MAX_PATH_POINTS)
            counts = np.concatenate([[0], np.cumsum(np.ceil(chords / step))])
            path = curve(np.interp(np.arange(counts[-1] + 1), counts, knots))
        path.flags.writeable = False
        return path

    def arrivals(self, duration: float, rate: float = 1.0) -> np.ndarray:
        """List the times at which a source with motion "hop" arrives at a seat.

        Parameters
        ----------
        duration
            The list continues until past this time, in seconds.
        rate
            The times are multiplied by this. Give the sample rate to get them in samples.

        Returns
        -------
        ndarray, (arrivals,)
            Increasing times, starting with 0.
        """
        # The dwell times are used in turn, and each pass through them is a round.
        ends = np.cumsum(self.dwell) * rate
        round_length = ends[-1]
        within_a_round = np.append(0, ends[:-1])
        rounds = np.arange(duration * rate // round_length + 2)
        return (rounds[:, None] * round_length + within_a_round).ravel()

    def hops(self, duration: float) -> np.ndarray:
        """List the times at which it changes seat.

        Parameters
        ----------
        duration
            Only changes before this time are listed, in seconds.

        Returns
        -------
        ndarray, (changes,)
            In seconds. It is empty unless the motion is "hop".
        """
        if self.motion != "hop":
            return np.empty(0)
        times = self.arrivals(duration)
        seats = self.path[np.arange(len(times)) % len(self.path)]
        moved = np.diff(seats, axis=0).any(axis=1)
        changes = times[1:]
        return changes[moved & (changes < duration - 1e-9)]

    def spans(self, duration: float = np.inf) -> list[Turn]:
        """List when the source is active, whether it has `turns` or a `start` and a `stop`.

        Parameters
        ----------
        duration
            The list is cut off at this time, in seconds.

        Returns
        -------
        list of (start, stop)
            In seconds, in order. Turns with no pause between them are joined into one.
        """
        only_turn = (self.start, np.inf if self.stop is None else self.stop)
        turns = self.turns or [only_turn]
        return [(start, min(stop, duration)) for start, stop in joined(turns) if start < duration]

    def sounding(self, times: ArrayLike) -> np.ndarray:
        """Tell whether the source is active at each of some times.

        Parameters
        ----------
        times
            In seconds.

        Returns
        -------
        ndarray of bool, (times,)
            True during its turns, or from `start` until `stop`.
        """
        t = np.maximum(np.atleast_1d(checks.reals("times", times)), 0)
        return np.any([(t >= start) & (t < stop) for start, stop in self.spans()], axis=0)

    def positions(self, times: ArrayLike) -> np.ndarray:
        """Compute where the source is at each of some times.

        Parameters
        ----------
        times
            In seconds.

        Returns
        -------
        ndarray, (times, 3)
            In metres.
        """
        t = np.maximum(np.atleast_1d(checks.reals("times", times)), 0)
        if self.still:
            return self.path[np.zeros(t.shape, int)]
        if self.motion == "hop":
            ends = np.cumsum(self.dwell)
            rounds, rest = np.divmod(t, ends[-1])
            stays = rounds.astype(int) * len(ends) + np.searchsorted(ends, rest, "right")
            return self.path[stays % len(self.path)]
        steps = np.linalg.norm(np.diff(self.path, axis=0), axis=1)
        along = np.concatenate([[0], np.cumsum(steps)])
        length = along[-1]
        walked = self.speed * t
        if self.motion == "once":
            sets_off, _ = self.spans()[0]
            walked = np.clip(self.speed * (t - sets_off), 0, length)
        elif self._loop:
            walked = walked % length
        else:  # there and back
            walked = length - np.abs(walked % (2 * length) - length)
        return np.stack([np.interp(walked, along, axis) for axis in self.path.T], axis=-1)

    @cached_property
    def _stops(self) -> np.ndarray:
        """The waypoints without immediate repeats."""
        points = np.array(self.waypoints)
        moved = np.linalg.norm(np.diff(points, axis=0), axis=1) > 1e-9
        return points[np.concatenate([[True], moved])]

    @property
    def _loop(self) -> bool:
        return len(self._stops) > 2 and np.array_equal(self._stops[0], self._stops[-1])


def _dwell(given: object, of: str) -> float | tuple[float, ...]:
    """The checked dwell: one time, or a tuple of several."""
    several = isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim > 0)
    listed = checks.items(f"The dwell {of}", given, "[3, 5.5]") if several else (given,)
    checks.count(f"The number of dwell times {of}", len(listed), least=1, most=MAX_WAYPOINTS)
    times = [
        checks.number(f"The dwell {of}", t, least=0.1, most=limits.MAX_SCENE_SECONDS, unit="s")
        for t in listed
    ]
    return tuple(times) if len(times) > 1 else times[0]
