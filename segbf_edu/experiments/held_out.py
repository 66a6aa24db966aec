"""The held-out scenes, on which the methods are evaluated. None was chosen by its result.

No default was tuned on these simulated rooms, nor on these target positions in the two measured
rooms. The odd positions are held out, and the even ones are for tuning. To keep the evaluation
fair, tune on other scenes, and never drop one of these.
"""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from segbf_edu.errors import InputError
from segbf_edu.experiments.scoreboard import counted, seed_list
from segbf_edu.experiments.talkers import Talkers
from segbf_edu.scenes import MicArray, Recording, Responses, Scene, Source, render
from segbf_edu.scenes.measured import load_responses, render_measured

MOVING, STILL, LARGE, SCATTERED = "moving", "still", "30 microphones", "scattered"
REVERBERANT = "reverberant"  # a measured classroom with a T60 of 1.1 s
# In name order, the third and fourth talkers are the targets: VCTK's p227 and p228.
TARGET_TALKERS = (2, 3)

_ROOMS = {
    "study": {"corners": ((0, 0), (5, 0), (5, 4), (0, 4)), "height": 2.6, "t60": 0.25},
    "corner": {
        "corners": ((0, 0), (8, 0), (8, 3.5), (5, 3.5), (5, 6), (0, 6)),
        "height": 2.7,
        "t60": 0.3,
    },
    "hall": {"corners": ((0, 0), (9, 0), (9, 7), (0, 7)), "height": 3.4, "t60": 0.5},
    "gallery": {"corners": ((0, 0), (10, 0), (10, 4.6), (0, 4.6)), "height": 3.0, "t60": 0.4},
    "wedge": {"corners": ((0, 0), (8, 0), (7, 6), (1.5, 5)), "height": 3.1, "t60": 0.35},
}
_TARGETS = {
    "gallery": (5.6, 3.0),
    "study": (2.9, 2.9),
    "corner": (3.4, 3.6),
    "hall": (5.4, 4.6),
    "wedge": (4.2, 3.9),
}
_PATHS = {
    "gallery": (
        ((1.0, 3.8), (2.6, 2.9), (1.4, 1.2)),
        ((9.0, 3.9), (7.8, 2.4), (8.9, 0.9)),
        ((2.8, 3.9), (4.0, 3.6), (7.2, 4.0)),
    ),
    "study": (
        ((0.7, 3.2), (0.9, 1.8), (1.2, 0.7), (2.4, 0.6)),
        ((4.3, 3.0), (4.1, 1.7), (3.5, 0.7)),
    ),
    "corner": (
        ((0.9, 5.0), (1.2, 3.2), (1.0, 1.2)),
        ((7.0, 2.6), (5.4, 2.0), (4.4, 0.8), (2.6, 0.8)),
        ((4.3, 3.0), (4.2, 4.8), (2.2, 5.2)),
    ),
    "hall": (
        ((1.5, 5.8), (2.6, 4.0), (1.8, 1.6)),
        ((7.8, 5.5), (6.8, 3.4), (7.6, 1.4)),
        ((2.8, 1.0), (4.5, 1.6), (6.2, 0.9)),
    ),
    "wedge": (
        ((2.2, 4.2), (1.7, 2.6), (1.3, 0.9)),
        ((6.3, 4.9), (6.2, 3.0), (7.0, 1.0)),
        ((2.4, 0.6), (4.0, 1.0), (5.8, 0.6)),
    ),
}


@dataclass(frozen=True)
class MeasuredCase:
    """A scene of measured responses. Channels and positions count from 0."""

    name: str
    channels: tuple[int, ...]
    target: int
    interferers: tuple[tuple[int, ...], ...]


def _array(x: float, y: float, mics: int, shape: str = "circle", width: float = 0.15) -> MicArray:
    return MicArray((x, y, 1.1), mics=mics, shape=shape, width=width)


def _scene(room: str, motion: str, talkers: int, *arrays: MicArray) -> Scene:
    interferers = tuple(
        Source(
            f"interferer {k + 1}",
            tuple((x, y, 1.6) for x, y in (path[1:2] if motion == "still" else path)),
            speed=(0.5, 0.9, 0.7)[k],
            motion="hop" if motion == "hop" else "walk",
            dwell=(3.0, 4.3, 2.4)[k],
        )
        for k, path in enumerate(_PATHS[room][:talkers])
    )
    return Scene(
        name=f"{room}, {sum(array.mics for array in arrays)} mics, {talkers} {motion}",
        arrays=arrays,
        target=Source("target", ((*_TARGETS[room], 1.4),)),
        interferers=interferers,
        **_ROOMS[room],  # type: ignore[arg-type]
    )


def _scattered(room: str, motion: str, talkers: int, mics: int) -> Scene:
    """Microphones at random on tables and stands, all over a rectangular room."""
    width, depth = _ROOMS[room]["corners"][2]  # type: ignore[index]
    places = np.random.default_rng(mics).uniform(0.7, (width - 0.7, depth - 0.7, 1.2), (mics, 3))
    scene = _scene(room, motion, talkers, MicArray((0, 0, 0), offsets=tuple(map(tuple, places))))
    return replace(scene, name=scene.name.replace("mics", "scattered"))


def held_out() -> dict[str, list[Scene | MeasuredCase]]:
    """The scenes of each group."""
    wedge = [_array(x, y, 10, width=0.2) for x, y in ((3.0, 2.4), (5.2, 2.4), (4.0, 4.8))]
    hall = [_array(x, y, 10, width=0.3) for x, y in ((3.8, 3.2), (5.6, 2.8), (4.6, 5.8))]
    return {
        MOVING: [
            _scene("study", "walk", 2, _array(2.5, 1.9, 4, "line", 0.18)),
            _scene("corner", "walk", 2, _array(2.8, 2.4, 6)),
            _scene("hall", "walk", 3, _array(4.6, 3.5, 8, width=0.25)),
            _scene("wedge", "walk", 3, _array(3.2, 2.6, 5), _array(5.0, 2.6, 5)),
            _scene("study", "hop", 2, _array(2.5, 1.9, 5, width=0.12)),
            _scene("corner", "hop", 3, _array(2.8, 2.4, 8, "line", 0.42)),
            MeasuredCase("office, 4 mics, 2 hop", (10, 14, 18, 22), 1, ((0, 3, 6), (2, 5, 8))),
            MeasuredCase(
                "office, 8 mics, 3 hop", tuple(range(2, 32, 4)), 3, ((0, 6), (1, 7), (2, 5, 8))
            ),
            replace(
                _scene("study", "walk", 2, _array(2.5, 1.9, 7)),
                name="study, 7 mics, 2 walk, image sources only",
                max_order=20,
            ),
        ],
        STILL: [
            _scene("study", "still", 2, _array(2.5, 1.9, 6)),
            _scene("hall", "still", 3, _array(4.6, 3.5, 8, "line", 0.42)),
            MeasuredCase("office, 6 mics, 2 still", tuple(range(8, 26, 3)), 7, ((3,), (5,))),
        ],
        LARGE: [
            _scene("wedge", "walk", 3, *wedge),
            _scene("hall", "hop", 3, *hall),
            MeasuredCase(
                "office, 30 mics, 3 hop", tuple(range(1, 31)), 5, ((0, 3), (1, 6, 7), (2, 8))
            ),
            _scene("gallery", "still", 3, _array(5.0, 1.2, 30, "line", 1.45)),
            _scene(
                "gallery",
                "walk",
                2,
                _array(4.2, 1.8, 15, width=0.35),
                _array(6.3, 1.6, 15, width=0.35),
            ),
        ],
        SCATTERED: [
            _scattered("hall", "still", 3, 8),
            _scattered("study", "still", 2, 5),
            _scattered("gallery", "still", 3, 10),
            _scattered("gallery", "hop", 2, 6),
        ],
        REVERBERANT: [
            MeasuredCase("classroom, 8 mics, 2 still", tuple(range(8)), 5, ((1,), (7,))),
            MeasuredCase("classroom, 8 mics, 2 hop", tuple(range(8)), 3, ((0, 6), (1, 5, 7))),
            MeasuredCase("classroom, 6 mics, 3 still", tuple(range(1, 7)), 1, ((3,), (4,), (6,))),
            MeasuredCase("classroom, 4 mics, 2 hop", (0, 2, 4, 6), 7, ((0, 3), (2, 5))),
        ],
    }


def measured_room(folder: str | Path | None, positions: int, mics: int) -> Responses | None:
    """The responses in `folder`, if given. It must have at least `positions` and `mics`."""
    found = None if folder is None else load_responses(folder)
    if found and np.less(found.impulses.shape[:2], (positions, mics)).any():
        raise InputError(
            f"These scenes need {positions} positions and {mics} microphones, and {folder} has "
            "fewer: leave it out, or use `reproduce measured`."
        )
    return found


class HeldOut:
    """The recordings of some groups of held-out scenes.

    The scenes of a measured room are left out unless its impulse responses are given: `folder`
    holds the office's, and `reverberant` the classroom's. Two talkers alternate as the target.
    `quick` keeps 6 s of two scenes, and of one in the classroom.
    """

    def __init__(
        self,
        groups: tuple[str, ...],
        folder: str | Path | None,
        speech: str | Path | None,
        seeds: int,
        quick: bool,
        reverberant: str | Path | None = None,
    ) -> None:
        self.talkers, self.duration = Talkers(speech), 6.0 if quick else 20.0
        self.seeds = seed_list(1 if quick else seeds)
        self._folders = {"responses": folder, "reverberant": reverberant}
        every, office = held_out(), measured_room(folder, 9, 31)
        self._rooms = dict.fromkeys(every, office) | {REVERBERANT: measured_room(reverberant, 8, 8)}
        if quick:
            every = {group: every[group][:1] for group in (MOVING, STILL, REVERBERANT)}
        cases = [
            (group, case)
            for group, listed in every.items()
            for case in listed
            if self._rooms[group] or not isinstance(case, MeasuredCase)
        ]
        self.cases = [(number, *each) for number, each in enumerate(cases) if each[0] in groups]

    def __iter__(self) -> Iterator[tuple[Scene | MeasuredCase, Recording, dict[str, Any]]]:
        """Each scene with each seed: its recording, and the cells that name it in a table."""
        for number, group, case in self.cases:
            for seed in self.seeds:
                first = TARGET_TALKERS[(number + seed) % len(TARGET_TALKERS)]
                keys = {"group": group, "scene": case.name, "seed": seed}
                yield (
                    case,
                    self._render(case, self._rooms[group], seed, first),
                    keys | {"talker": self.talkers.name(first)},
                )

    def _render(
        self, case: Scene | MeasuredCase, room: Responses | None, seed: int, first: int
    ) -> Recording:
        voices = self.talkers.load(1 + len(case.interferers), self.duration, seed, first)
        if isinstance(case, Scene):
            return render(replace(case, duration=self.duration, seed=seed), speech=voices)
        assert room is not None
        return render_measured(
            room.channels(case.channels),
            voices,
            target=case.target,
            interferers=case.interferers,
            duration=self.duration,
            seed=seed,
        )

    @property
    def size(self) -> str:
        return f"{len(self.cases)} of {self.duration:g} s, {counted(self.seeds)} each"

    @property
    def settings(self) -> dict[str, Any]:
        scenes = [
            {key: value for key, value in asdict(case).items() if key not in ("duration", "seed")}
            for *_, case in self.cases
        ]
        sources = {"speech": self.talkers.source, **self._folders}
        return sources | {"duration": self.duration, "seeds": self.seeds, "scenes": scenes}
