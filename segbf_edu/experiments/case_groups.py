"""Groups of cases that are drawn at random: one scene for each seed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from segbf_edu.experiments.cases import Case, CaseSet, MeasuredCase, target_talker
from segbf_edu.experiments.random_rooms import random_room, random_seats
from segbf_edu.experiments.table_rows import Cells
from segbf_edu.experiments.talkers import Talkers
from segbf_edu.scenes import Responses, Scene, load_scene


@dataclass(frozen=True)
class RandomRooms:
    """A simulated room for each seed. The other fields are arguments of `random_room`."""

    name: str
    seeds: Sequence[int]
    motion: str
    t60: float | None = None
    louder: bool = False

    def case(self, seed: int, duration: float) -> Case:
        scene = random_room(seed, self.motion, duration, t60=self.t60, louder=self.louder)
        return _case(self.name, scene, seed)


@dataclass(frozen=True)
class RandomSeats:
    """Other microphones and seats for each seed, in one measured room."""

    name: str
    seeds: Sequence[int]
    responses: Responses
    hoppers: int  # how many of the two interferers change seats

    def case(self, seed: int, duration: float) -> Case:
        scene = random_seats(self.responses, seed, self.hoppers)
        return _case(self.name, scene, seed, self.responses)


@dataclass(frozen=True)
class Preset:
    """The bundled scene of this name, with other speech and noise for each seed."""

    name: str
    seeds: Sequence[int]

    def case(self, seed: int, duration: float) -> Case:
        return _case(self.name, load_scene(self.name), seed)


Group = RandomRooms | RandomSeats | Preset


def draw_cases(groups: Iterable[Group], talkers: Talkers, duration: float) -> CaseSet:
    """A case for every seed of every group."""
    cases = [group.case(seed, duration) for group in groups for seed in group.seeds]
    return CaseSet(cases, talkers, duration)


def _case(
    group: str, scene: Scene | MeasuredCase, seed: int, responses: Responses | None = None
) -> Case:
    mics = len(scene.mics) if isinstance(scene, Scene) else len(scene.channels)
    cells: Cells = {"seed": seed, "mics": mics}
    # Some groups have only even seeds, or only odd ones, so the target changes every second seed.
    return Case(group, scene, seed, target_talker(seed // 2), cells, responses)
