"""The paper's simulation: a polygon room, thirty microphones and three walking interferers."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from segbf_edu.experiments.report import Kind, Report, summarise
from segbf_edu.experiments.scoreboard import (
    Scoreboard,
    counted,
    progress_bar,
    seed_list,
    without_empty_columns,
)
from segbf_edu.experiments.table_rows import (
    Cells,
    Contender,
    both_blends,
    fixed,
    optional,
    tuned_window,
    window_role,
)
from segbf_edu.experiments.talkers import Talkers
from segbf_edu.experiments.trial import Trial
from segbf_edu.methods.method import Method
from segbf_edu.scenes import load_scene, render, scene_text


class Published(NamedTuple):
    """One row of the paper's Table 1."""

    gain: float  # the SI-SDR improvement, in dB
    pesq: float


WINDOWS = (20, 70, 120, 200, 400, 1200)
PAPER_METHOD = Published(5.91, 1.08)
PAPER_WINDOWS = {
    20: Published(3.10, 1.06),
    70: Published(2.88, 1.06),
    120: Published(2.70, 1.06),
    200: Published(2.64, 1.06),
    400: Published(2.63, 1.06),
    1200: Published(2.57, 1.06),
}


def paper_rows(windows: tuple[int, ...], paper: Method, *, offline: bool) -> list[Contender]:
    """Algorithm 1, the baselines at the same δ, the toolkit's own methods and the best window."""
    eager = Method.of(paper, penalty=paper.penalty / 10)
    rows = [
        fixed("delay-and-sum"),
        fixed(paper),
        optional(fixed(eager, f"{eager.label}, a tenth of C", role="variant")),
    ]
    if offline:
        search = Method("offline", penalty=paper.penalty, loading=paper.loading, tau=paper.tau)
        rows.append(optional(fixed(search)))
    for averaged in (False, True):
        for length in windows:
            window = Method("window", window=length, loading=paper.loading, averaged=averaged)
            rows.append(fixed(window, role=window_role(window)))
    middle_length = windows[len(windows) // 2]
    return [
        *rows,
        optional(fixed(Method("forgetting", window=middle_length, loading=paper.loading))),
        optional(fixed("weighted-window")),
        optional(fixed("weighted")),
        *both_blends(),
        tuned_window(),
    ]


def reproduce_room(
    *,
    speech: str | Path | None = None,
    seeds: int = 3,
    penalty: float | None = None,
    loading: float | None = None,
    tau: int | None = None,
    quick: bool = False,
    progress: bool = True,
) -> Report:
    """Compare the toolkit's methods in the paper's simulated room.

    Here C and δ are relative to each bin's level. `reproduce_table1` runs the paper's own protocol.

    Parameters
    ----------
    speech
        A folder of real talkers. Each seed uses the next one as the target. By default, the bundled
        synthetic voices.
    seeds
        How many recordings to simulate.
    penalty, loading, tau
        Algorithm 1's C, δ and τ. The unweighted windows use the same δ.
    quick
        Run only one seed of 12 s, on 4 microphones of each array.
    progress
        Show a progress bar.

    Returns
    -------
    Report
        Its summary has each method's scores. The columns that begin with `paper_` are the paper's.
    """
    paper = Method("paper", penalty=penalty, loading=loading, tau=tau)
    rows = paper_rows(WINDOWS, paper, offline=True)
    chosen = seed_list(1 if quick else seeds)
    report = run_room("room", "scores", rows, speech, chosen, quick, progress)
    note = (
        "Here C and δ follow each bin's level, so the paper's figures are only for orientation. "
        "`reproduce table1` runs its protocol, with one C and one δ for all bins."
    )
    return replace(report, notes=(*report.notes, note))


def run_room(
    name: str,
    kind: Kind,
    rows: list[Contender],
    speech: str | Path | None,
    seeds: list[int],
    quick: bool,
    progress: bool,
    interferer_db: float = 0.0,
) -> Report:
    """Score `rows` in the "paper" scene, once for each seed, beside the paper's Table 1."""
    scene = load_scene("paper")
    talkers = Talkers(speech)
    interferers = tuple(replace(talker, level_db=interferer_db) for talker in scene.interferers)
    scene = replace(scene, interferers=interferers)
    if quick:
        arrays = tuple(replace(array, mics=4) for array in scene.arrays)
        scene = replace(scene, duration=12.0, arrays=arrays)
    talkers.load(len(scene.sources), 1.0, 0)  # refuses too few talkers before progress is shown
    board = Scoreboard(pesq=True)
    scored: list[Cells] = []
    t60 = []
    with progress_bar(len(seeds) * (1 + len(rows)), "Room", progress) as bar:
        for seed in seeds:
            voices = talkers.load(len(scene.sources), scene.duration, seed, first=seed)
            recording = render(replace(scene, seed=seed), speech=voices)
            t60.append(recording.t60)
            trial = Trial(recording).lean()
            del recording  # to free its memory
            for row in board.score(trial, rows):
                scored.append({"seed": seed, "talker": talkers.name(seed), **row})
                bar.update()
            del trial

    table = without_empty_columns(pd.DataFrame(scored))
    settings = {
        "speech": talkers.source,
        "seeds": seeds,
        "scene": scene_text(scene).splitlines(),
        "measured_t60": t60,
    }
    notes = [*talkers.notes, *board.notes]
    if quick:
        notes.insert(0, "A quick run: fewer microphones, and shorter than the two longest windows.")
    title = (
        f"The paper's room: {len(scene.mics)} microphones, {scene.duration:g} s, {counted(seeds)}"
    )
    summary = summarise(table).join(_published())
    return Report(
        name,
        title,
        table,
        summary,
        settings,
        tuple(notes),
        board.audio,
        kind=kind,
        roles=board.roles,
    )


def _published() -> pd.DataFrame:
    rows = {Method("paper").label: PAPER_METHOD}
    for length, figures in PAPER_WINDOWS.items():
        for averaged in (False, True):
            rows[Method("window", window=length, averaged=averaged).label] = figures
    return pd.DataFrame.from_dict(rows, orient="index", columns=["paper_gain", "paper_pesq"])
