"""The paper's simulation: a polygon room, thirty microphones and three walking interferers."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import pandas as pd

from segbf_edu.experiments.report import Report, summarise
from segbf_edu.experiments.scoreboard import Scoreboard, counted, progress_bar, seed_list
from segbf_edu.experiments.table_rows import Contender, both_blends, fixed, in_hindsight
from segbf_edu.experiments.talkers import Talkers
from segbf_edu.experiments.trial import Trial
from segbf_edu.methods.method import Method
from segbf_edu.scenes import load_scene, render, scene_text

WINDOWS = (20, 70, 120, 200, 400, 1200)
# The paper's Table 1: SI-SDR improvement in dB and PESQ, for its method and for each window.
PAPER_METHOD = (5.91, 1.08)
PAPER_WINDOWS = {
    20: (3.10, 1.06),
    70: (2.88, 1.06),
    120: (2.70, 1.06),
    200: (2.64, 1.06),
    400: (2.63, 1.06),
    1200: (2.57, 1.06),
}


def paper_rows(windows: tuple[int, ...], paper: Method, *, offline: bool) -> list[Contender]:
    """Algorithm 1, the baselines at the same δ, the toolkit's own methods and the best window."""
    assert paper.penalty is not None
    eager = replace(paper, penalty=paper.penalty / 10)
    whole = Method("offline", penalty=paper.penalty, loading=paper.loading, tau=paper.tau)
    rivals = [
        Method("window", window=length, loading=paper.loading, averaged=averaged)
        for averaged in (False, True)
        for length in windows
    ]
    rivals.append(Method("forgetting", window=windows[len(windows) // 2], loading=paper.loading))
    return [
        fixed("delay-and-sum"),
        fixed(paper),
        fixed(eager, f"{eager.label}, a tenth of C"),
        *[fixed(whole)] * offline,
        *map(fixed, rivals),
        fixed("weighted-window"),
        fixed("weighted"),
        *both_blends(),
        in_hindsight("window"),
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
    report = run_room("room", rows, speech, seed_list(1 if quick else seeds), quick, progress)
    note = (
        "Here C and δ follow each bin's level, so the paper's figures are only for orientation. "
        "`reproduce table1` runs its protocol, with one C and one δ for all bins."
    )
    return replace(report, notes=(*report.notes, note))


def run_room(
    name: str,
    rows: list[Contender],
    speech: str | Path | None,
    seeds: list[int],
    quick: bool,
    progress: bool,
    interferer_db: float = 0.0,
) -> Report:
    """Score `rows` in the "paper" scene, once for each seed, beside the paper's Table 1."""
    scene, talkers = load_scene("paper"), Talkers(speech)
    interferers = tuple(replace(talker, level_db=interferer_db) for talker in scene.interferers)
    scene = replace(scene, interferers=interferers)
    if quick:
        arrays = tuple(replace(array, mics=4) for array in scene.arrays)
        scene = replace(scene, duration=12.0, arrays=arrays)
    talkers.load(len(scene.sources), 1.0, 0)  # refuses too few talkers before progress is shown
    board, t60 = Scoreboard(pesq=True), []
    with progress_bar(len(seeds) * len(rows), "Room", progress) as bar:
        for seed in seeds:
            voices = talkers.load(len(scene.sources), scene.duration, seed, first=seed)
            recording = render(replace(scene, seed=seed), speech=voices)
            t60.append(recording.t60)
            trial = Trial(recording).lean()
            del recording
            board.add(trial, rows, bar, seed=seed, talker=talkers.name(seed))
            del trial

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
    summary = summarise(board.table).join(_published())
    return Report(name, title, board.table, summary, settings, tuple(notes), board.audio)


def _published() -> pd.DataFrame:
    rows = {Method("paper").label: PAPER_METHOD} | {
        Method("window", window=length, averaged=averaged).label: figures
        for length, figures in PAPER_WINDOWS.items()
        for averaged in (False, True)
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=["paper_gain", "paper_pesq"])
