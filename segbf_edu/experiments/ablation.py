"""What weighting, segmenting and blending each add, on scenes that were not used for tuning."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from segbf_edu.experiments.cases import Case
from segbf_edu.experiments.held_out import LARGE, MOVING, REVERBERANT, SCATTERED, STILL, HeldOut
from segbf_edu.experiments.report import Report, summarise
from segbf_edu.experiments.scoreboard import Scoreboard, without_empty_columns
from segbf_edu.experiments.table_rows import (
    Cells,
    best_window_rows,
    both_blends,
    essential,
    fixed,
    optional,
    tuned_algorithm_1,
    tuned_window,
    with_regression,
)
from segbf_edu.experiments.trial import Trial
from segbf_edu.scenes import Recording

DEFAULT = "Blend, regression RTF (enhance)"
BEST_REGRESSION = "Best window, regression RTF (oracle)"
# The window that has the default method's RTF estimate and post-filter, for a fair comparison.
EQUAL = "Best window, regression RTF, post-filter (oracle)"
ROWS = [
    fixed("delay-and-sum"),
    fixed("paper"),
    optional(tuned_algorithm_1()),  # it is slow, so it is run only with moving interferers
    fixed("weighted-window"),
    *best_window_rows(),
    fixed("weighted"),
    fixed("shared"),
    *both_blends(),
    with_regression(tuned_window(), BEST_REGRESSION),
    with_regression(tuned_window(postfilter=True), EQUAL),
    with_regression(fixed("blend"), DEFAULT),
]
# The least SI-SDR, in dB over the best window, that the default method is meant to reach.
GOALS = {MOVING: 1.0, STILL: -0.3, LARGE: -0.3, SCATTERED: -0.3, REVERBERANT: -0.3}


def reproduce_ablation(
    folder: str | Path | None = None,
    *,
    reverberant: str | Path | None = None,
    speech: str | Path | None = None,
    seeds: int = 1,
    quick: bool = False,
    progress: bool = True,
) -> Report:
    """Compare each method at its default setting with the best windows, on held-out scenes.

    The best windows are oracles: they are tuned on each recording, using the clean target.

    Parameters
    ----------
    folder
        Adds scenes made from the measured impulse responses in this folder. It needs at least 9
        positions and 31 microphones.
    reverberant
        The same for a second measured room, with at least 8 positions and 8 microphones.
    speech
        A folder of real talkers, as for `load_talkers`. By default, the bundled synthetic voices.
    seeds
        How many recordings to make of each scene. Two talkers alternate as the target.
    quick
        Run only 6 s of two scenes.
    progress
        Show a progress bar.

    Returns
    -------
    Report
        `margin` is a method's SI-SDR minus that of the best window, in dB.
    """
    scenes = HeldOut(tuple(GOALS), folder, speech, seeds, quick, reverberant)
    board = Scoreboard(pesq=False)

    def rows_of(case: Case, recording: Recording) -> Iterator[Cells]:
        contenders = ROWS if case.group == MOVING else essential(ROWS)
        return board.score(Trial(recording), contenders)

    table = without_empty_columns(scenes.run(rows_of, "Ablation", progress))
    table = with_margins(table)
    summary = summarise(table, ["group", "label"])[["si_sdr_gain", "stoi"]]
    by = table.groupby(["group", "label"], sort=False)
    summary["margin"] = by.margin.mean()
    summary["least_margin"] = by.margin.min()
    summary["stoi_margin"] = by.stoi_margin.mean()
    summary["target_db"] = by.target_db.mean()
    notes = [
        "margin: SI-SDR in dB minus that of the best window with the same RTF. "
        "That window is an oracle, tuned on each trial.",
        *verdicts(table),
        *like_for_like(table),
        *scenes.talkers.notes,
        *board.notes,
    ]
    title = f"Held-out scenes: {scenes.size}"
    return Report(
        "ablation",
        title,
        table,
        summary,
        scenes.settings,
        tuple(notes),
        board.audio,
        kind="margins in one row",
        roles=board.roles,
    )


def with_margins(table: pd.DataFrame) -> pd.DataFrame:
    """Add each row's margin over the best window with the same trial and RTF."""
    same = ["scene", "seed", "rtf"]
    baselines = [row.label for row in ROWS if row.role == "baseline"]
    best = table[table.label.isin(baselines)].set_index(same)
    against = table[same].join(best[["si_sdr_gain", "stoi"]], on=same)
    return table.assign(
        margin=table.si_sdr_gain - against.si_sdr_gain, stoi_margin=table.stoi - against.stoi
    )


def verdicts(table: pd.DataFrame) -> list[str]:
    """In how many trials of each group the blend reaches its goals."""
    blends = table[table.method == "blend"]
    notes = []
    for (group, label), rows in blends.groupby(["group", "label"], sort=False):
        goal = GOALS[group]
        reached = (rows.margin >= goal).sum()
        no_worse = (rows.stoi_margin >= 0).sum()
        notes.append(
            f"{label}, {group}: margin of {goal:+g} dB or more in {reached} of {len(rows)} trials; "
            f"STOI no lower in {no_worse}."
        )
    return notes


def like_for_like(table: pd.DataFrame) -> list[str]:
    """The default's margin in each group over the best window with the same RTF and post-filter."""
    notes = []
    for group, rows in table.groupby("group", sort=False):
        gains = rows.pivot_table("si_sdr_gain", ["scene", "seed"], "label")
        margin = (gains[DEFAULT] - gains[EQUAL]).mean()
        notes.append(
            f"Like for like, {group}: the default is {margin:+.1f} dB from the best window with "
            "its post-filter and RTF."
        )
    return notes
