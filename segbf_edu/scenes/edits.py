"""Changes to a scene. Each returns a new scene, or raises InputError with the reason."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from math import ceil
from typing import NamedTuple

import numpy as np
import shapely

from segbf_edu import checks
from segbf_edu.errors import InputError
from segbf_edu.limits import MAX_VIEW_INTERFERERS, MAX_VIEW_SAMPLES
from segbf_edu.scenes import turn_edits
from segbf_edu.scenes.arrays_and_sources import MicArray, Source
from segbf_edu.scenes.scene import Scene
from segbf_edu.scenes.setting_values import Point
from segbf_edu.scenes.speech import NATURAL_VOICES, TAKE_SECONDS

WALL_MARGIN = 0.1  # m that an edit keeps between a wall and a talker or microphone

# Corners as shares of the box round the room.
SHAPES = {
    "Rectangle": ((0, 0), (1, 0), (1, 1), (0, 1)),
    "L-shaped": ((0, 0), (1, 0), (1, 0.68), (0.74, 0.68), (0.74, 1), (0, 1)),
    "Fan": ((0.2, 0), (0.8, 0), (1, 1), (0, 1)),
    "Seven walls": ((0.1, 0), (0.85, 0), (1, 0.35), (0.92, 0.85), (0.55, 1), (0.12, 0.9), (0, 0.4)),
}
TRAJECTORIES = (
    "Standing still",
    "Changing seats",
    "Entering and leaving",
    "Walking to a new seat",
    "Circling the array",
    "Crossing before the target",
)
_PERSONAL_SPACE = 0.15  # m
_NEAR = 0.02  # m from a waypoint, at which it counts as reached
_TRAJECTORY_FIELDS = ("waypoints", "motion", "speed", "dwell", "start", "stop", "turns")


class _Route(NamedTuple):
    """How an interferer moves round the first array."""

    bearings: tuple[int, ...]  # of its waypoints, in degrees from its own place
    motion: str


_STILL = _Route((0,), "walk")
_ROUTES = {
    "Changing seats": _Route((-50, 45, 0), "hop"),
    "Circling the array": _Route((0, 90, 180, 270, 0), "walk"),
    "Walking to a new seat": _Route((-45, 0, 45), "once"),
}


def move_array(scene: Scene, index: int, to: Sequence[float]) -> Scene:
    """Put an array's centre above the point (x, y)."""
    arrays = list(scene.arrays)
    arrays[index] = replace(arrays[index], centre=_above(to, arrays[index].centre))
    return replace(scene, arrays=tuple(arrays))


def move_waypoint(scene: Scene, talker: int, point: int, to: Sequence[float]) -> Scene:
    """Move a waypoint of `scene.sources[talker]`. A closed path stays closed."""
    points = list(waypoints(scene.sources[talker]))
    points[point] = _above(to, points[point])
    return _with_waypoints(scene, talker, points)


def add_waypoint(
    scene: Scene, talker: int, after: int, place: Sequence[float] | None = None
) -> Scene:
    """Add a waypoint at `place`; or half way to the next; or, after the last, a step further on."""
    source = scene.sources[talker]
    points = list(waypoints(source))
    here = np.array(points[after])
    if place is not None:
        tries = [np.array(place)]
    elif after + 1 < len(points) or _closed(source):
        tries = [(here + points[(after + 1) % len(points)]) / 2]
    else:
        heading = here - points[after - 1]
        straight_on = np.arctan2(heading[1], heading[0])
        angles = straight_on + np.radians([0, 45, -45, 90, -90, 135, -135])
        tries = [here + 0.8 * np.array([np.cos(angle), np.sin(angle), 0]) for angle in angles]
    floor = _floor(scene.corners)
    for spot in tries:
        if shapely.intersects_xy(floor, *spot[:2]):
            points.insert(after + 1, _above(tuple(spot), points[after]))
            edited = _with_waypoints(scene, talker, points)
            return _with_time_for_seats(edited, talker)
    raise InputError("There is no room for a waypoint here: keep further from the wall.")


def remove_waypoint(scene: Scene, talker: int, point: int) -> Scene:
    """Take a waypoint out of a path."""
    points = list(waypoints(scene.sources[talker]))
    if len(points) == 1:
        raise InputError("A talker needs one waypoint: remove the interferer instead.")
    del points[point]
    return _with_waypoints(scene, talker, points)


def waypoints(source: Source) -> tuple[Point, ...]:
    """The waypoints, without the repeat of the first that closes a path."""
    return source.waypoints[:-1] if _closed(source) else source.waypoints


def unreached(source: Source, duration: float) -> list[int]:
    """The indices of the waypoints that the source does not get to within `duration` seconds."""
    step = _NEAR / max(source.speed, 1.0)
    places = source.positions(np.arange(0, duration - 1e-6, step))
    gaps = [np.linalg.norm(places - point, axis=1).min() for point in waypoints(source)]
    return [index for index, gap in enumerate(gaps) if gap > _NEAR]


def add_interferer(scene: Scene) -> Scene:
    """One more walker, in the direction that has the fewest talkers.

    It has the least used of the natural voices, but never the target's.
    """
    if len(scene.interferers) >= MAX_VIEW_INTERFERERS:
        raise InputError(f"This view takes {MAX_VIEW_INTERFERERS} interferers: remove one first.")
    taken = [_bearing(scene, point) for source in scene.sources for point in source.waypoints]
    bearings = np.arange(0, 360, 10)
    degrees_apart = np.abs((bearings[:, None] - taken + 180) % 360 - 180)
    emptiest = bearings[degrees_apart.min(axis=1).argmax()]
    reach = 0.75 + 0.08 * len(scene.interferers)
    voices = [voice for voice in NATURAL_VOICES if voice != scene.target.voice]
    voices_in_use = [source.voice for source in scene.sources]
    source = Source(
        _unused_name(scene),
        _round_the_array(scene, emptiest + np.array([-18, 0, 18]), reach),
        speed=max((other.speed for other in scene.interferers), default=0.5),
        level_db=max((other.level_db for other in scene.interferers), default=0.0),
        voice=min(voices, key=voices_in_use.count),
    )
    return replace(scene, interferers=(*scene.interferers, _fitted(source, scene.corners)))


def _unused_name(scene: Scene) -> str:
    names = {source.name for source in scene.sources}
    number = len(scene.sources)
    while f"Interferer {number}" in names:
        number += 1
    return f"Interferer {number}"


def remove_interferer(scene: Scene, index: int) -> Scene:
    """Take out `scene.interferers[index]`."""
    if not scene.interferers:
        raise InputError("There is no interferer left to remove.")
    others = list(scene.interferers)
    del others[index]
    return replace(scene, interferers=tuple(others))


def with_timing(scene: Scene, talker: int, field: str, value: object, turn: int = 0) -> Scene:
    """Set the `motion` of `scene.sources[talker]`, or the `start` or `stop` of one of its turns."""
    match field:
        case "start":
            return turn_edits.with_start(scene, talker, turn, _time("The start", value))
        case "stop":
            return turn_edits.with_stop(scene, talker, turn, _time("The stop", value))
        case "motion":
            edited = turn_edits.with_talker(scene, talker, motion=checks.text("The motion", value))
            return _with_time_for_seats(edited, talker)
    raise InputError(f"A talker has a motion, a start and a stop, but no {field!r}.")


def _time(name: str, value: object) -> float | None:
    """A number or None. The talker checks its range."""
    return None if value is None else checks.number(name, value, least=-np.inf)


def walkers(scene: Scene) -> list[Source]:
    """The interferers who have a path to walk, whatever their speed."""
    return [each for each in scene.interferers if each.motion != "hop" and len(each.waypoints) > 1]


def with_speed(scene: Scene, speed: float) -> Scene:
    """Give the fastest walker this speed, and scale the others' speeds in proportion."""
    fastest = max((source.speed for source in walkers(scene)), default=0.0)
    sources = []
    for source in scene.interferers:
        share = min(source.speed / fastest, 1) if fastest > 0 else 1
        sources.append(replace(source, speed=round(speed * share, 6)))
    return replace(scene, interferers=tuple(sources))


def crowding(scene: Scene) -> str:
    """A warning if a talker is on or over an array at any time, and otherwise nothing."""
    for source, array in product(scene.sources, scene.arrays):
        path = source.path[:1] if source.still else source.path
        mics = shapely.MultiPoint(array.positions[:, :2])
        desk = mics if array.offsets else mics.convex_hull  # one may walk among scattered ones
        if desk.distance(shapely.MultiPoint(path[:, :2])) < _PERSONAL_SPACE:
            return (
                f"{source.name} is on top of the array, where it has no one direction and may "
                "drown out everyone else. Move one of them away."
            )
    return ""


def with_level(scene: Scene, level_db: float) -> Scene:
    """The loudest interferer talks at `level_db`, and the others stay as many dB below it."""
    loudest = max((source.level_db for source in scene.interferers), default=0.0)
    change = level_db - loudest
    louder = (replace(source, level_db=source.level_db + change) for source in scene.interferers)
    return replace(scene, interferers=tuple(louder))


def with_mics(scene: Scene, mics: int) -> Scene:
    """The one array has this many microphones, in the same shape and width."""
    samples = round(max(scene.duration, TAKE_SECONDS) * scene.rate)
    most = MAX_VIEW_SAMPLES // samples
    if mics > max(most, len(scene.mics)):
        raise InputError(f"A scene this long fits in memory with at most {most} microphones.")
    return replace(scene, arrays=(replace(scene.arrays[0], mics=mics),))


def with_trajectories(scene: Scene, name: str) -> Scene:
    """Send the interferers along one of `TRAJECTORIES`, which also sets when they speak."""
    target_bearing = _bearing(scene, scene.target.waypoints[0])
    count = len(scene.interferers)
    route = _ROUTES.get(name, _STILL)
    sources = []
    for k, source in enumerate(scene.interferers):
        # The talkers are spread evenly round the array, and neighbours move in opposite directions.
        own_bearing = target_bearing + 360 * (k + 1) / (count + 1)
        direction = -1 if k % 2 else 1
        bearings = own_bearing + direction * np.array(route.bearings)
        reach = 0.8 + 0.4 * k / count
        _, _, height = source.waypoints[0]
        points = _round_the_array(scene, bearings, reach, height)
        motion = route.motion
        speed = source.speed or 0.8
        start = 0.0
        stop = None

        if name == "Entering and leaving":  # each overlaps with the one before
            part = scene.duration / (count + 2)
            start = round((k + 0.5) * part, 1)
            stop = round((k + 2.5) * part, 1)
        elif name == "Crossing before the target" and k == 0:
            points = _across(scene, height)
            motion = "once"
        if motion == "once":  # it arrives with a third of the time left
            metres = np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
            needed = round(1.5 * metres / scene.duration, 1)
            speed = min(max(needed, 0.1), 2.0)

        moved = replace(
            source, waypoints=points, motion=motion, speed=speed, start=start, stop=stop, turns=()
        )
        sources.append(_fitted(moved, scene.corners))
    return replace(scene, interferers=tuple(sources))


def with_trajectories_of(scene: Scene, original: Scene) -> Scene:
    """The interferers move and speak as those of the same names do in `original`.

    They keep their levels and voices. One who is not in `original` is left as it is.
    """
    unused = list(original.interferers)
    sources = []
    for source in scene.interferers:
        namesake = next((other for other in unused if other.name == source.name), None)
        if namesake is None:
            sources.append(source)
            continue
        unused.remove(namesake)
        trajectory = {field: getattr(namesake, field) for field in _TRAJECTORY_FIELDS}
        sources.append(_fitted(replace(source, **trajectory), scene.corners))
    return replace(scene, interferers=tuple(sources))


def _across(scene: Scene, height: float) -> tuple[Point, ...]:
    """A straight path that passes between the first array and the target."""
    centre = np.array(scene.arrays[0].centre)
    target = np.array(scene.target.waypoints[0])
    middle = centre + 0.6 * (target - centre)
    ahead = np.radians(_bearing(scene, tuple(target)))
    half_length = 0.3 * np.ptp(scene.corners, axis=0).max()
    sideways = half_length * np.array([np.sin(ahead), -np.cos(ahead), 0])
    return tuple(_above(middle + way * sideways, (0, 0, height)) for way in (1, -1))


def outline(scene: Scene, shape: str) -> tuple[tuple[float, float], ...]:
    """The corners of one of `SHAPES`, as long and as wide as the scene's room."""
    corners = np.min(scene.corners, axis=0) + np.ptp(scene.corners, axis=0) * SHAPES[shape]
    return tuple((x, y) for x, y in corners.round(3).tolist())


def with_corners(scene: Scene, corners: tuple[tuple[float, float], ...]) -> Scene:
    """Move the walls, and bring inside whatever they leave out."""
    arrays = []
    for array in scene.arrays:
        allowed = _floor(corners, margin(array))
        arrays.append(replace(array, centre=_inside(array.centre, allowed)))
    return replace(
        scene,
        corners=corners,
        arrays=tuple(arrays),
        target=_fitted(scene.target, corners),
        interferers=tuple(_fitted(source, corners) for source in scene.interferers),
    )


def margin(array: MicArray) -> float:
    """How far from the walls an array's centre must be, whichever way it is turned."""
    reach = np.linalg.norm((array.positions - array.centre)[:, :2], axis=1).max()
    return WALL_MARGIN + float(reach)


def _closed(source: Source) -> bool:
    return len(source.waypoints) > 2 and source.waypoints[0] == source.waypoints[-1]


def _with_waypoints(scene: Scene, talker: int, points: list[Point]) -> Scene:
    closing = points[:1] if _closed(scene.sources[talker]) and len(points) > 2 else []
    return turn_edits.with_talker(scene, talker, waypoints=(*points, *closing))


def _with_time_for_seats(scene: Scene, talker: int) -> Scene:
    """If the scene would end before the talker's last seat, give all its seats equal time."""
    source = scene.sources[talker]
    seats = len(waypoints(source))
    stays = np.count_nonzero(source.arrivals(scene.duration) < scene.duration - 1e-6)
    if source.motion != "hop" or stays >= seats:
        return scene
    dwell = ceil(100 * scene.duration / seats) / 100  # rounded up, or the first seat would return
    return turn_edits.with_talker(scene, talker, dwell=dwell)


def _above(place: Sequence[float], old: Sequence[float]) -> Point:
    """The point above `place` at the height of `old`. Whole centimetres keep a saved scene tidy."""
    return round(float(place[0]), 2), round(float(place[1]), 2), float(old[2])


def _bearing(scene: Scene, point: Sequence[float]) -> float:
    x, y, _ = np.subtract(point, scene.arrays[0].centre)
    return float(np.degrees(np.arctan2(y, x)))


def _round_the_array(
    scene: Scene, bearings: Sequence[float], reach: float, height: float | None = None
) -> tuple[Point, ...]:
    """Points in those directions from the first array; a `reach` of 1 is near the walls."""
    radii = 0.4 * reach * np.ptp(scene.corners, axis=0)
    directions = np.column_stack([np.cos(np.radians(bearings)), np.sin(np.radians(bearings))])
    distances = 1 / np.linalg.norm(directions / radii, axis=1, keepdims=True)
    if height is None:
        _, _, height = scene.target.waypoints[0]
    places = scene.arrays[0].centre[:2] + distances * directions
    return tuple(_above(place, (0, 0, height)) for place in places)


def _floor(corners: Sequence[Sequence[float]], margin: float = WALL_MARGIN) -> shapely.Geometry:
    floor = shapely.Polygon(corners).buffer(-margin)
    if floor.is_empty:
        raise InputError("The room is too narrow for that: choose another shape.")
    return floor


def _inside(point: Sequence[float], floor: shapely.Geometry) -> Point:
    if shapely.intersects_xy(floor, *point[:2]):
        return point[0], point[1], point[2]
    nearest = shapely.shortest_line(floor, shapely.Point(point[:2])).coords[0]
    return _above(nearest, point)


def _fitted(source: Source, corners: Sequence[Sequence[float]]) -> Source:
    """The source, with its path drawn towards its middle until it clears the walls."""
    room = shapely.Polygon(corners)
    floor = _floor(corners, 2 * WALL_MARGIN)
    middle = np.array(_inside(np.mean(source.waypoints, axis=0), floor))
    points = np.array(source.waypoints)
    fitted = source
    for share in np.linspace(1, 0, 11):
        x, y, _ = fitted.path.T
        if shapely.contains_xy(room, x, y).all():
            break
        shrunk = (_above(middle + share * (point - middle), point) for point in points)
        fitted = replace(source, waypoints=tuple(_inside(point, floor) for point in shrunk))
    return fitted
