"""The held-out scenes, on which the methods are evaluated. None was chosen by its result.

No default was tuned on these simulated rooms, nor on these target positions in the two measured
rooms. The odd positions are held out, and the even ones are for tuning. To keep the evaluation
fair, tune on other scenes, and never drop one of these.
"""

from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from segbf_edu.experiments.cases import Case, CaseSet, MeasuredCase, measured_room, target_talker
from segbf_edu.experiments.scoreboard import counted, seed_list
from segbf_edu.experiments.table_rows import Cells
from segbf_edu.experiments.talkers import Talkers
from segbf_edu.scenes import MicArray, Responses, Scene, Source

MOVING = "moving"
STILL = "still"
LARGE = "30 microphones"
SCATTERED = "scattered"
REVERBERANT = "reverberant"  # a measured classroom with a T60 of 1.1 s

_Point = tuple[float, float]
# For the first, second and third interferer.
_SPEEDS = (0.5, 0.9, 0.7)  # m/s
_DWELLS = (3.0, 4.3, 2.4)  # seconds


@dataclass(frozen=True)
class _Room:
    corners: tuple[_Point, ...]
    height: float
    t60: float
    target: _Point
    paths: tuple[tuple[_Point, ...], ...]  # one for each interferer


_ROOMS = {
    "study": _Room(
        corners=((0, 0), (5, 0), (5, 4), (0, 4)),
        height=2.6,
        t60=0.25,
        target=(2.9, 2.9),
        paths=(
            ((0.7, 3.2), (0.9, 1.8), (1.2, 0.7), (2.4, 0.6)),
            ((4.3, 3.0), (4.1, 1.7), (3.5, 0.7)),
        ),
    ),
    "corner": _Room(
        corners=((0, 0), (8, 0), (8, 3.5), (5, 3.5), (5, 6), (0, 6)),
        height=2.7,
        t60=0.3,
        target=(3.4, 3.6),
        paths=(
            ((0.9, 5.0), (1.2, 3.2), (1.0, 1.2)),
            ((7.0, 2.6), (5.4, 2.0), (4.4, 0.8), (2.6, 0.8)),
            ((4.3, 3.0), (4.2, 4.8), (2.2, 5.2)),
        ),
    ),
    "hall": _Room(
        corners=((0, 0), (9, 0), (9, 7), (0, 7)),
        height=3.4,
        t60=0.5,
        target=(5.4, 4.6),
        paths=(
            ((1.5, 5.8), (2.6, 4.0), (1.8, 1.6)),
            ((7.8, 5.5), (6.8, 3.4), (7.6, 1.4)),
            ((2.8, 1.0), (4.5, 1.6), (6.2, 0.9)),
        ),
    ),
    "gallery": _Room(
        corners=((0, 0), (10, 0), (10, 4.6), (0, 4.6)),
        height=3.0,
        t60=0.4,
        target=(5.6, 3.0),
        paths=(
            ((1.0, 3.8), (2.6, 2.9), (1.4, 1.2)),
            ((9.0, 3.9), (7.8, 2.4), (8.9, 0.9)),
            ((2.8, 3.9), (4.0, 3.6), (7.2, 4.0)),
        ),
    ),
    "wedge": _Room(
        corners=((0, 0), (8, 0), (7, 6), (1.5, 5)),
        height=3.1,
        t60=0.35,
        target=(4.2, 3.9),
        paths=(
            ((2.2, 4.2), (1.7, 2.6), (1.3, 0.9)),
            ((6.3, 4.9), (6.2, 3.0), (7.0, 1.0)),
            ((2.4, 0.6), (4.0, 1.0), (5.8, 0.6)),
        ),
    ),
}


def _array(x: float, y: float, mics: int, shape: str = "circle", width: float = 0.15) -> MicArray:
    return MicArray((x, y, 1.1), mics=mics, shape=shape, width=width)


def _interferer(index: int, path: tuple[_Point, ...], motion: str) -> Source:
    if motion == "still":
        path = path[1:2]  # it stands at the second point
    return Source(
        f"interferer {index + 1}",
        tuple((x, y, 1.6) for x, y in path),
        speed=_SPEEDS[index],
        motion="hop" if motion == "hop" else "walk",
        dwell=_DWELLS[index],
    )


def _scene(name: str, motion: str, talkers: int, *arrays: MicArray) -> Scene:
    room = _ROOMS[name]
    mics = sum(array.mics for array in arrays)
    return Scene(
        name=f"{name}, {mics} mics, {talkers} {motion}",
        corners=room.corners,
        height=room.height,
        t60=room.t60,
        arrays=arrays,
        target=Source("target", ((*room.target, 1.4),)),
        interferers=tuple(_interferer(k, room.paths[k], motion) for k in range(talkers)),
    )


def _scattered(name: str, motion: str, talkers: int, mics: int) -> Scene:
    """Microphones at random on tables and stands, all over a rectangular room."""
    width, depth = _ROOMS[name].corners[2]
    places = np.random.default_rng(mics).uniform(0.7, (width - 0.7, depth - 0.7, 1.2), (mics, 3))
    array = MicArray((0, 0, 0), offsets=tuple(map(tuple, places)))
    scene = _scene(name, motion, talkers, array)
    return replace(scene, name=f"{name}, {mics} scattered, {talkers} {motion}")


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


class HeldOut(CaseSet):
    """A case for each seed of some groups of held-out scenes.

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
        super().__init__([], Talkers(speech), duration=6.0 if quick else 20.0)
        self.seeds = seed_list(1 if quick else seeds)
        self.scenes: list[Scene | MeasuredCase] = []
        self._folders = {"responses": folder, "reverberant": reverberant}
        office = None if folder is None else measured_room(folder, positions=9, mics=31)
        classroom = None if reverberant is None else measured_room(reverberant, positions=8, mics=8)

        by_group = held_out()
        if quick:
            by_group = {group: by_group[group][:1] for group in (MOVING, STILL, REVERBERANT)}
        # The other groups' scenes count too, so that a scene's target does not depend on `groups`.
        number = 0
        for group, scenes in by_group.items():
            responses = classroom if group == REVERBERANT else office
            for scene in scenes:
                if isinstance(scene, MeasuredCase) and responses is None:
                    continue
                if group in groups:
                    self._add(group, scene, number, responses)
                number += 1

    def _add(
        self, group: str, scene: Scene | MeasuredCase, number: int, responses: Responses | None
    ) -> None:
        self.scenes.append(scene)
        for seed in self.seeds:
            talker = target_talker(number + seed)
            cells: Cells = {"scene": scene.name, "seed": seed, "talker": self.talkers.name(talker)}
            self.cases.append(Case(group, scene, seed, talker, cells, responses))

    @property
    def size(self) -> str:
        """How many scenes and seeds there are, for a title."""
        return f"{len(self.scenes)} of {self.duration:g} s, {counted(self.seeds)} each"

    @property
    def settings(self) -> dict[str, object]:
        """What a report records of these cases."""
        return {
            "speech": self.talkers.source,
            **self._folders,
            "duration": self.duration,
            "seeds": self.seeds,
            "scenes": [_own_fields(scene) for scene in self.scenes],
        }


def _own_fields(scene: Scene | MeasuredCase) -> dict[str, object]:
    """A scene's fields, except those that are set alike for all the scenes."""
    shared = ("duration", "seed", "dwell")
    return {name: value for name, value in asdict(scene).items() if name not in shared}
