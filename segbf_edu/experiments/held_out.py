"""The scenes on which the methods are judged. None was chosen by its result.

No default was tuned on these simulated rooms, nor on these target positions in the office.
Keep it so: tune on other scenes, and never drop one.
"""

from dataclasses import dataclass, replace

from segbf_edu.scenes import MicArray, Scene, Source

MOVING, STILL, LARGE = "moving", "still", "30 microphones"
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
    }
