"""Changes to when a talker speaks. `talker` is an index into `scene.sources`.

A talker with a `start` and a `stop` is treated as having one turn. Turns after the end of the scene
are kept.
"""

from dataclasses import replace
from itertools import pairwise
from math import inf
from typing import TypedDict, Unpack

from segbf_edu.errors import InputError
from segbf_edu.scenes.arrays_and_sources import Source
from segbf_edu.scenes.scene import Scene
from segbf_edu.scenes.setting_values import Point
from segbf_edu.scenes.turns import Turn

_DIVISIBLE = 0.6  # s; the shortest turn or pause that is divided in three


class TalkerChanges(TypedDict, total=False):
    """The fields of a `Source` that say where it is and when it speaks."""

    waypoints: tuple[Point, ...]
    motion: str
    dwell: float | tuple[float, ...]
    start: float
    stop: float | None
    turns: tuple[Turn, ...]


def turns_of(source: Source) -> list[Turn]:
    """Its turns as they were given. A stop is infinite if the turn lasts until the end."""
    if source.turns:
        return list(source.turns)
    stop = inf if source.stop is None else source.stop
    return [(source.start, stop)]


def with_talker(scene: Scene, talker: int, **changes: Unpack[TalkerChanges]) -> Scene:
    """Replace some fields of one talker."""
    sources = list(scene.sources)
    sources[talker] = replace(sources[talker], **changes)
    return replace(scene, target=sources[0], interferers=tuple(sources[1:]))


def with_start(scene: Scene, talker: int, turn: int, start: float | None) -> Scene:
    """Move the start of one turn. None is the beginning of the scene."""
    if start is not None and start >= scene.duration:
        raise InputError(
            f"The scene ends at {scene.duration:g} s, so a turn cannot start at {start:g} s."
        )
    turns = _turns_including(scene, talker, turn)
    _, stop = turns[turn]
    turns[turn] = (start or 0.0, stop)
    return _with_turns(scene, talker, turns)


def with_stop(scene: Scene, talker: int, turn: int, stop: float | None) -> Scene:
    """Move the stop of one turn. None is the end of the scene."""
    turns = _turns_including(scene, talker, turn)
    start, _ = turns[turn]
    turns[turn] = (start, scene.duration if stop is None else stop)
    return _with_turns(scene, talker, turns)


def add_turn(scene: Scene, talker: int) -> Scene:
    """Fill the middle third of the talker's longest pause. Without a pause, divide a turn."""
    source = scene.sources[talker]
    turns = turns_of(source)
    heard = [(start, min(stop, scene.duration)) for start, stop in turns if start < scene.duration]
    edges = [(0.0, 0.0), *heard, (scene.duration, scene.duration)]
    pauses = [(stop, next_start) for (_, stop), (next_start, _) in pairwise(edges)]
    pause = max(pauses, key=_length)
    if _length(pause) >= _DIVISIBLE:
        return _with_turns(scene, talker, sorted([*turns, _middle_third(pause)]))
    longest = max(heard, key=_length, default=pause)
    if _length(longest) < _DIVISIBLE:
        raise InputError(f"There is no time for another turn of {source.name}: remove one first.")
    place = heard.index(longest)
    start, stop = longest
    pause_start, pause_stop = _middle_third(longest)
    turns[place : place + 1] = [(start, pause_start), (pause_stop, stop)]
    return _with_turns(scene, talker, turns)


def remove_turn(scene: Scene, talker: int, turn: int) -> Scene:
    """Take out one of several turns."""
    turns = _turns_including(scene, talker, turn)
    if len(turns) == 1:
        raise InputError(f"{scene.sources[talker].name} needs at least one turn.")
    del turns[turn]
    return _with_turns(scene, talker, turns)


def _turns_including(scene: Scene, talker: int, turn: int) -> list[Turn]:
    turns = turns_of(scene.sources[talker])
    if turn >= len(turns):  # the page asked before it knew of an earlier edit
        raise InputError("That turn is no longer there: choose another.")
    return turns


def _with_turns(scene: Scene, talker: int, turns: list[Turn]) -> Scene:
    """A single turn is stored as a start and a stop, which every release can read."""
    if len(turns) > 1:
        return with_talker(scene, talker, start=0.0, stop=None, turns=tuple(turns))
    [(start, stop)] = turns
    early_stop = stop if stop < scene.duration else None
    return with_talker(scene, talker, start=start, stop=early_stop, turns=())


def _length(span: Turn) -> float:
    start, stop = span
    return stop - start


def _middle_third(span: Turn) -> Turn:
    start, stop = span
    third = _length(span) / 3
    return round(start + third, 1), round(stop - third, 1)
