"""The cases of an experiment: how each is described, turned into a recording, and run."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from segbf_edu.errors import InputError
from segbf_edu.experiments.scoreboard import progress_bar
from segbf_edu.experiments.table_rows import Cells
from segbf_edu.experiments.talkers import Talkers
from segbf_edu.scenes import Recording, Responses, Scene, load_responses, render, render_measured

# In name order, the third and fourth talkers are the targets: VCTK's p227 and p228. The methods'
# settings were tuned with the first two.
TARGET_TALKERS = (2, 3)


@dataclass(frozen=True)
class MeasuredCase:
    """A scene of measured responses. Channels and positions count from 0."""

    name: str
    channels: tuple[int, ...]
    target: int
    interferers: tuple[tuple[int, ...], ...]  # the positions between which each changes seats
    dwell: tuple[float, float] = (2.0, 5.0)  # the shortest and the longest stay, in seconds


@dataclass(frozen=True, eq=False)
class Case:
    """One recording of an experiment, before it is made."""

    group: str
    scene: Scene | MeasuredCase
    seed: int
    target_talker: int  # its number among the talkers
    cells: Cells  # that identify the case in the table, after its group
    responses: Responses | None = None  # of the room, if the scene is measured


@dataclass(eq=False)
class CaseSet:
    """Cases that are all recorded with the same talkers, and for the same number of seconds."""

    cases: list[Case]
    talkers: Talkers
    duration: float

    def run(
        self,
        rows_of: Callable[[Case, Recording], Iterable[Cells]],
        description: str,
        progress: bool,
    ) -> pd.DataFrame:
        """Record one case after another, and make a table of the rows that each gives."""
        rows = []
        with progress_bar(len(self.cases), description, progress) as bar:
            for case in self.cases:
                for row in rows_of(case, self.record(case)):
                    rows.append({"group": case.group, **case.cells, **row})
                bar.update()
        return pd.DataFrame(rows)

    def record(self, case: Case) -> Recording:
        """Simulate the case's room, or play speech through its measured responses."""
        scene = case.scene
        count = 1 + len(scene.interferers)
        voices = self.talkers.load(count, self.duration, case.seed, case.target_talker)
        if isinstance(scene, Scene):
            return render(replace(scene, duration=self.duration, seed=case.seed), speech=voices)
        assert case.responses is not None
        return render_measured(
            case.responses.channels(scene.channels),
            voices,
            target=scene.target,
            interferers=scene.interferers,
            duration=self.duration,
            dwell=scene.dwell,
            seed=case.seed,
        )


def target_talker(turn: int) -> int:
    """The number of the talker who is the target. Two talkers take turns."""
    return TARGET_TALKERS[turn % len(TARGET_TALKERS)]


def measured_room(folder: str | Path, positions: int, mics: int = 1) -> Responses:
    """The responses in `folder`, which must have at least so many positions and microphones."""
    responses = load_responses(folder)
    its_positions, its_mics, _ = responses.impulses.shape
    for what, needed, found in (
        ("positions", positions, its_positions),
        ("microphones", mics, its_mics),
    ):
        if found < needed:
            raise InputError(
                f"These scenes need {needed} {what}, and {folder} has {found}: leave it out, "
                f"give a folder with at least {needed} {what}, or use `reproduce measured`."
            )
    return responses
