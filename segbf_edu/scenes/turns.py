"""When a talker speaks: check its start and stop or its turns, and fit its speech into them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from segbf_edu import checks, limits
from segbf_edu.checks import shown
from segbf_edu.errors import InputError

Turn = tuple[float, float]  # its start and its stop, in seconds

MAX_TURNS = 200
SHORTEST_TURN = 0.1  # s; the least time from a talker's start to its stop
FADE = 0.01  # s over which speech fades in after a start, and fades out before a stop


def checked_start(given: object, of: str) -> float:
    return checks.number(f"The start {of}", given, most=limits.MAX_SCENE_SECONDS, unit="s")


def checked_stop(given: object, start: float, of: str) -> float | None:
    """A time after `start`, or None. A scene file has no None, so infinity means the same."""
    if given is None or (isinstance(given, float) and given == np.inf):
        return None
    stop = checks.number(f"The stop {of}", given, most=limits.MAX_SCENE_SECONDS, unit="s")
    if stop - start < SHORTEST_TURN - 1e-9:
        raise InputError(
            f"The stop {of} is at {stop:g} s, and its start at {start:g} s. Both count from the "
            f"beginning of the scene: put the stop at least {SHORTEST_TURN:g} s after the start."
        )
    return stop


def checked_turns(given: object, of: str) -> tuple[Turn, ...]:
    """Turns that are in order and do not overlap. One turn may be given without a list round it."""
    listed = checks.items(f"The turns {of}", given, "[[0, 3], [9, 12.5]]")
    if listed and all(np.isscalar(item) for item in listed):
        if len(listed) != 2:
            raise InputError(
                f"The turns {of} must be pairs like [[0, 3], [9, 12.5]], not {shown(given)}."
            )
        listed = (listed,)
    checks.count(f"The number of turns {of}", len(listed), most=MAX_TURNS)
    turns = tuple(_checked_turn(turn, f"{n} {of}") for n, turn in enumerate(listed, 1))
    for n, (earlier, later) in enumerate(pairwise(turns), 1):
        earlier_start, earlier_stop = earlier
        later_start, later_stop = later
        if later_stop <= earlier_start:
            raise InputError(
                f"The turns {of} are out of order: turn {n} starts at {earlier_start:g} s, and "
                f"turn {n + 1} at {later_start:g} s. List them from the earliest to the latest."
            )
        if later_start < earlier_stop - 1e-9:
            raise InputError(
                f"The turns {of} overlap: turn {n + 1} starts at {later_start:g} s, but turn {n} "
                f"stops at {earlier_stop:g} s. Start it later, or join the two into one turn."
            )
    return turns


def _checked_turn(given: object, which: str) -> Turn:
    times = checks.items(f"Turn {which}", given, "[9, 12.5]")
    if len(times) != 2:
        raise InputError(
            f"Turn {which} is {shown(list(times))}: give its start and its stop in seconds, "
            "like [9, 12.5]."
        )
    start = checked_start(times[0], f"of turn {which}")
    stop = checked_stop(times[1], start, f"of turn {which}")
    return start, np.inf if stop is None else stop


def joined(turns: Sequence[Turn]) -> list[Turn]:
    """The turns, with any that starts just as the one before it stops made part of that one."""
    spans = [turns[0]]
    for start, stop in turns[1:]:
        last_start, last_stop = spans[-1]
        if start - last_stop < 1e-9:
            spans[-1] = (last_start, stop)
        else:
            spans.append((start, stop))
    return spans


def spoken_in(spans: Sequence[slice], speech: np.ndarray, rate: int) -> list[np.ndarray]:
    """A faded piece of speech for each span of samples. Each goes on where the last one ended."""
    ramp = np.linspace(0, 1, round(FADE * rate))
    pieces = []
    used = 0
    for span in spans:
        piece = speech[used : used + span.stop - span.start].astype(float)
        used += len(piece)
        if span.start > 0:
            piece[: len(ramp)] *= ramp[: len(piece)]  # the scene may end during the fade
        if span.stop < len(speech):
            piece[-len(ramp) :] *= ramp[::-1]
        pieces.append(piece)
    return pieces
