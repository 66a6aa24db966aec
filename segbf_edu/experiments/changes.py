"""Whether the shared partition detects the change points, and how much that improves SI-SDR."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from segbf_edu.experiments.case_groups import Group, RandomRooms, RandomSeats, draw_cases
from segbf_edu.experiments.cases import Case, measured_room
from segbf_edu.experiments.narrowband_scores import detection
from segbf_edu.experiments.random_rooms import LAST_STAY
from segbf_edu.experiments.report import Report
from segbf_edu.experiments.restarts import ORACLE, best_restart
from segbf_edu.experiments.table_rows import (
    BEST,
    BEST_OF,
    WINDOW_ROLES,
    Cells,
    Role,
    method_settings,
    windows_by_label,
)
from segbf_edu.experiments.talkers import Talkers
from segbf_edu.experiments.trial import Run, Trial
from segbf_edu.methods.method import Method
from segbf_edu.scenes import Recording

WITHIN = 0.5  # seconds; a boundary this close to a change point counts as detecting it
SHARED = Method("shared")  # it was tuned on seeds from 1000 up
SIMULATED = [
    RandomRooms("hopping", range(16), "hop"),
    RandomRooms("hopping, louder", range(16, 24), "hop", louder=True),
    RandomRooms("hopping, T60 1 s", range(24, 32, 2), "hop", t60=1.0),
    RandomRooms("still", range(32, 40), "still"),
    RandomRooms("walking", range(41, 49, 2), "walk"),
]
QUICK = [
    RandomRooms("hopping", [1], "hop"),  # seed 1 is the first with a change so early
    RandomRooms("still", [32], "still"),
]
ROLES: dict[str, Role] = {SHARED.label: "method", ORACLE: "oracle", **WINDOW_ROLES}
# The table's columns of margins, and the row that each is measured from.
MARGINS = {
    "margin": BEST["window"],
    "weighted_margin": BEST_OF["weighted-window"],
    "unweighted_margin": BEST_OF["window"],
}


def reproduce_changes(
    folder: str | Path | None = None,
    *,
    reverberant: str | Path | None = None,
    speech: str | Path | None = None,
    quick: bool = False,
    progress: bool = True,
) -> Report:
    """Test how well the method "shared" detects change points, in random rooms.

    The method has one setting for all rooms, which have 3 to 10 microphones.

    Parameters
    ----------
    folder
        Adds scenes made from the measured impulse responses in this folder. It needs at least 5
        positions and 10 microphones.
    reverberant
        The same for a second measured room, with at least 5 positions and 8 microphones.
    speech
        A folder of real talkers, as for `load_talkers`. By default, the bundled synthetic voices.
    quick
        Run only 8 s of two rooms: one with changes of seat, and a stationary one.
    progress
        Show a progress bar.

    Returns
    -------
    Report
        For each group of scenes: the change points `found`, the false alarms (`extra`), the mean
        detection `delay` in seconds, and the SI-SDR `margin` over the best window in dB.
    """
    talkers = Talkers(speech)
    duration = 8.0 if quick else 20.0
    measured = _measured_groups(folder, reverberant)  # a quick run checks the folders too
    scenes = draw_cases(QUICK if quick else [*SIMULATED, *measured], talkers, duration)
    table = scenes.run(_rows, "Changes", progress)
    notes = (
        f"A change point is found if a segment boundary lies within {WITHIN} s of it. Each is "
        "matched with one boundary, and the other boundaries are false alarms (extra). A change "
        f"point in the last {LAST_STAY} s is not counted.",
        "margin: SI-SDR in dB minus that of the best window, an oracle that is tuned on each "
        "trial. For unweighted_margin and weighted_margin, its weighting is held fixed.",
        *talkers.notes,
    )
    settings = {
        "speech": talkers.source,
        "responses": folder,
        "reverberant": reverberant,
        "duration": duration,
    }
    title = f"One partition for all bins: {len(scenes.cases)} scenes of {duration:g} s"
    return Report(
        "changes", title, table, _summary(table), settings, notes, kind="margins", roles=ROLES
    )


def _measured_groups(folder: str | Path | None, reverberant: str | Path | None) -> list[Group]:
    groups: list[Group] = []
    if folder is not None:
        room = measured_room(folder, positions=5, mics=10)
        groups += [
            RandomSeats("measured, one hops", range(24, 40), room, hoppers=1),
            RandomSeats("measured, both hop", range(8), room, hoppers=2),
            RandomSeats("measured, still", range(9, 17, 2), room, hoppers=0),
        ]
    if reverberant is not None:
        room = measured_room(reverberant, positions=5, mics=8)
        groups += [
            RandomSeats("reverberant, one hops", range(6), room, hoppers=1),
            RandomSeats("reverberant, still", range(9, 15, 2), room, hoppers=0),
        ]
    return groups


def _rows(case: Case, recording: Recording) -> Iterator[Cells]:
    trial = Trial(recording)
    windows = windows_by_label(trial)

    def row(label: str, gain: float, **cells: object) -> Cells:
        margins = {column: gain - windows[rival].gain for column, rival in MARGINS.items()}
        return {"label": label, "si_sdr_gain": gain, **margins, **cells}

    run = trial.run(SHARED)
    yield row(SHARED.label, run.gain, **method_settings(SHARED), **_detections(trial, run))
    loading, wait, gain = best_restart(trial, SHARED)
    yield row(ORACLE, gain, method="oracle", loading=loading, wait=wait)
    for label, best in windows.items():
        name = best.method.name
        yield row(label, best.gain, method=name, window=best.window, loading=best.loading)


def _detections(trial: Trial, run: Run) -> Cells:
    """How many change points there are, how many the run found, and how late, in seconds."""
    hop = trial.stft.hop / trial.rate  # in seconds
    duration = len(trial.reference) / trial.rate
    changes = np.divide(trial.recording.changes, hop)
    found = detection(run.result, changes, tolerance=WITHIN / hop)
    early_enough = changes * hop < duration - LAST_STAY
    delays = found.delays[early_enough]
    return {
        "changes": len(delays),
        "found": np.isfinite(delays).sum(),
        "extra": found.extra,
        "delay": found.mean_delay * hop,
    }


def _summary(table: pd.DataFrame) -> pd.DataFrame:
    """One row for each group: the detections and scores of "shared", and the oracle's margins."""
    ours = table[table.method == SHARED.name].groupby("group", sort=False)
    oracle = table[table.method == "oracle"].groupby("group", sort=False)
    summary = ours[["changes", "found", "extra"]].sum().astype(int)
    summary.insert(0, "scenes", ours.size())
    summary["most_extra"] = ours.extra.max().astype(int)
    means = ours[["delay", "si_sdr_gain", *MARGINS]].mean()
    oracle_margins = oracle[list(MARGINS)].mean().add_prefix("oracle_")
    return summary.join(means).join(oracle_margins)
