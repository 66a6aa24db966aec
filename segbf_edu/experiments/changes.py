"""Whether the shared partition detects the change points, and how much that improves SI-SDR."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from segbf_edu.experiments.held_out import measured_room
from segbf_edu.experiments.narrowband_scores import detection
from segbf_edu.experiments.random_rooms import LAST_STAY, random_room, random_seats
from segbf_edu.experiments.report import Report
from segbf_edu.experiments.restarts import ORACLE, best_restart
from segbf_edu.experiments.scoreboard import progress_bar
from segbf_edu.experiments.table_rows import BEST, BEST_OF, method_settings, windows_by_label
from segbf_edu.experiments.talkers import Talkers
from segbf_edu.experiments.trial import Trial
from segbf_edu.methods.method import Method
from segbf_edu.scenes import render

WITHIN = 0.5  # seconds; a boundary this close to a change point counts as detecting it
# Each group's seeds, and how its rooms are drawn. The method was tuned on seeds from 1000 up.
SIMULATED: dict[str, tuple[range, dict[str, Any]]] = {
    "hopping": (range(16), {"motion": "hop"}),
    "hopping, louder": (range(16, 24), {"motion": "hop", "louder": True}),
    "hopping, T60 1 s": (range(24, 32, 2), {"motion": "hop", "t60": 1.0}),
    "still": (range(32, 40), {"motion": "still"}),
    "walking": (range(41, 49, 2), {"motion": "walk"}),
}
MEASURED = {  # each group's seeds, and how many talkers change seats
    "measured, one hops": (range(24, 40), 1),
    "measured, both hop": (range(8), 2),
    "measured, still": (range(9, 17, 2), 0),
}
REVERBERANT = {"reverberant, one hops": (range(6), 1), "reverberant, still": (range(9, 15, 2), 0)}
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
    talkers, duration = Talkers(speech), 8.0 if quick else 20.0
    rooms = dict.fromkeys(MEASURED, measured_room(folder, 5, 10))
    rooms |= dict.fromkeys(REVERBERANT, measured_room(reverberant, 5, 8))
    groups: dict[str, Any] = SIMULATED | {
        group: how for group, how in (MEASURED | REVERBERANT).items() if rooms[group]
    }
    cases = [(group, seed) for group, (seeds, _) in groups.items() for seed in seeds]
    if quick:
        cases = [("hopping", 1), ("still", 32)]  # seed 1 is the first with a change so early
    rows = []
    with progress_bar(len(cases), "Changes", progress) as bar:
        for group, seed in cases:
            how, first = groups[group][1], 2 + seed // 2 % 2
            if responses := rooms.get(group):
                voices = talkers.load(3, duration, seed, first)
                recording = random_seats(responses, voices, seed, how, duration)
            else:
                scene = random_room(seed, duration=duration, **how)
                voices = talkers.load(len(scene.sources), duration, seed, first)
                recording = render(scene, speech=voices)
            keys = {"group": group, "seed": seed, "mics": len(recording.mixture)}
            rows += [keys | row for row in _rows(Trial(recording))]
            bar.update()

    table = pd.DataFrame(rows)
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
    title = f"One partition for all bins: {len(cases)} scenes of {duration:g} s"
    return Report("changes", title, table, _summary(table), settings, notes)


def _rows(trial: Trial) -> Iterator[dict[str, Any]]:
    windows = windows_by_label(trial)

    def row(label: str, gain: float, **cells: Any) -> dict[str, Any]:
        margins = {column: gain - windows[rival].gain for column, rival in MARGINS.items()}
        return {"label": label, "si_sdr_gain": gain, **margins, **cells}

    run, tick = trial.run("shared"), trial.stft.hop / trial.rate
    changes = np.divide(trial.recording.changes, tick)
    found = detection(run.result, changes, tolerance=WITHIN / tick)
    delays = found.delays[changes * tick < len(trial.reference) / trial.rate - LAST_STAY]
    counts = {"changes": len(delays), "found": np.isfinite(delays).sum(), "extra": found.extra}
    cells = method_settings(run.method) | counts | {"delay": found.mean_delay * tick}
    yield row(run.method.label, run.gain, **cells)
    loading, wait, gain = best_restart(trial, run.method)
    yield row(ORACLE, gain, method="oracle", loading=loading, wait=wait)
    for label, best in windows.items():
        name = best.method.name
        yield row(label, best.gain, method=name, window=best.window, loading=best.loading)


def _summary(table: pd.DataFrame) -> pd.DataFrame:
    """One row for each group: the detections and scores of "shared", and the oracle's margins."""
    ours = table[table.label == Method("shared").label].groupby("group", sort=False)
    oracle = table[table.label == ORACLE].groupby("group", sort=False)
    summary = ours[["changes", "found", "extra"]].sum().astype(int)
    summary.insert(0, "scenes", ours.size())
    summary["most_extra"] = ours.extra.max().astype(int)
    means = ours[["delay", "si_sdr_gain", *MARGINS]].mean()
    return summary.join(means).join(oracle[list(MARGINS)].mean().add_prefix("oracle_"))
