"""The paper's Table 1, from a literal reading: one absolute C and one absolute δ for all bins.

Algorithm 1 adds δ to a sum of snapshots, and the paper defines a window's covariance as an average.
The same δ is then K times as much loading for a window of K frames. The control experiment adds δ
to the windows' sum instead.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import pandas as pd

from segbf_edu import checks
from segbf_edu.experiments.paper_room import PAPER_METHOD, PAPER_WINDOWS, WINDOWS, run_room
from segbf_edu.experiments.report import Report
from segbf_edu.experiments.scoreboard import seed_list
from segbf_edu.experiments.table_rows import Contender, absolute, fixed
from segbf_edu.methods.method import Method

# The paper gives none of these values. δ was fitted to how its windows' scores fall with their
# length, and the interferers' level to its margin over the best of the six windows.
LOADING = 2400.0  # times P, the mean of |x|² over all bins, microphones and frames
INTERFERER_DB = 5.0
PENALTY_OVER_LOADING = 0.1
FIRST_SEED = 1000  # the first seed that is reported. Only lower seeds were used for fitting.

ALGORITHM_1 = Method("paper").label


def reproduce_table1(
    *,
    speech: str | Path | None = None,
    seeds: int = 2,
    penalty: float | None = None,
    loading: float | None = None,
    tau: int | None = None,
    interferer_db: float = INTERFERER_DB,
    quick: bool = False,
    progress: bool = True,
) -> Report:
    """Reproduce the paper's Table 1, with a control experiment.

    The table is reproduced with δ added to the windows' average covariance. The control adds the
    same δ to their sum, as Algorithm 1 does.

    Parameters
    ----------
    speech
        A folder of at least four real talkers. Each seed uses the next one as the target. By
        default, the bundled synthetic voices.
    seeds
        How many recordings to simulate. Each takes about a minute.
    penalty, loading
        C and δ, the same in every bin, as multiples of P: the mean of |x|² over all bins,
        microphones and frames of the recording. By default δ is 2400 P, and C is a tenth of δ.
    tau
        Algorithm 1's τ, in frames: 4 by default.
    interferer_db
        How much louder than the target each interferer talks, in dB.
    quick
        Run only one seed of 12 s, on 12 of the 30 microphones. That is too small to give the table.
    progress
        Show a progress bar.

    Returns
    -------
    Report
        Its summary has a row for each method. `lead` is its SI-SDR minus that of the longest
        averaged window, in dB, which removes the offset between our room and the paper's. The
        columns that begin with `paper_` are the paper's.
    """
    paper = in_mean_powers(penalty, loading, tau)
    rows = absolute_rows(WINDOWS, paper)
    chosen = [FIRST_SEED + seed for seed in seed_list(1 if quick else seeds)]
    report = run_room("table1", "table 1", rows, speech, chosen, quick, progress, interferer_db)

    longest = window_labels(WINDOWS, averaged=True)[-1]
    summary = report.summary.drop(columns=["stoi_sd", "pesq_sd"], errors="ignore")
    summary.loc[window_labels(WINDOWS, averaged=False), ["paper_gain", "paper_pesq"]] = None
    summary["lead"] = summary.si_sdr_gain - summary.si_sdr_gain[longest]
    summary["paper_lead"] = summary.paper_gain - PAPER_WINDOWS[WINDOWS[-1]].gain

    differences = (summary.si_sdr_gain - summary.paper_gain).dropna()
    offset = differences.mean()
    margin = PAPER_METHOD.gain - max(window.gain for window in PAPER_WINDOWS.values())
    notes = (
        *findings(report.summary, WINDOWS, paper, f" (the paper: {margin:+.2f} dB)"),
        f"Apart from a common offset of {offset:+.2f} dB, the seven SI-SDR improvements differ "
        f"from the paper's by at most {(differences - offset).abs().max():.2f} dB.",
        "lead: SI-SDR minus that of the longest averaged window, in dB.",
        f"The interferers talk at {interferer_db:+g} dB. Two defaults were fitted to the table, "
        f"with VCTK talkers: δ = {LOADING:g} P, and interferers at {INTERFERER_DB:+g} dB.",
        "The paper gives neither C nor δ, and does not say how its windows were loaded. "
        "A match is one explanation of its table, but not proof of what the authors did.",
        *report.notes,
    )
    settings = report.settings | settings_of(paper)
    title = f"Table 1. {report.title}"
    return replace(report, title=title, summary=summary, settings=settings, notes=notes)


def in_mean_powers(penalty: float | None, loading: float | None, tau: int | None) -> Method:
    """Algorithm 1 with checked settings, whose C and δ stand for multiples of the mean power P."""
    if loading is None:
        loading = LOADING
    loading = checks.loading(loading)
    if penalty is None:
        penalty = PENALTY_OVER_LOADING * loading
    return Method("paper", penalty=penalty, loading=loading, tau=tau)


def settings_of(paper: Method) -> dict[str, float]:
    """What a report records of `in_mean_powers`. Its table has each trial's absolute values."""
    return {"penalty_over_mean_power": paper.penalty, "loading_over_mean_power": paper.loading}


def absolute_rows(windows: tuple[int, ...], paper: Method) -> list[Contender]:
    """Delay-and-sum, Algorithm 1, windows with its δ on their average, and with it on their sum."""
    rivals = [
        Method("window", window=length, loading=paper.loading, averaged=averaged)
        for averaged in (True, False)
        for length in windows
    ]
    return [fixed("delay-and-sum"), *map(absolute, [paper, *rivals])]


def window_labels(windows: tuple[int, ...], *, averaged: bool) -> list[str]:
    """The windows' names in a table."""
    return [Method("window", window=length, averaged=averaged).label for length in windows]


def findings(
    summary: pd.DataFrame, windows: tuple[int, ...], paper: Method, published: str = ""
) -> list[str]:
    """Notes on a summary of `absolute_rows`: both margins, and Algorithm 1's segment count."""
    gains = summary.si_sdr_gain
    margin = gains[ALGORITHM_1] - gains[window_labels(windows, averaged=True)].max()
    control = gains[ALGORITHM_1] - gains[window_labels(windows, averaged=False)].max()
    return [
        f"Margin of Algorithm 1 over the best of these windows, with δ on the windows' average: "
        f"{margin:+z.2f} dB{published}.",
        f'Control, with the same δ on the windows\' sum (the rows without "averaged"): '
        f"{control:+z.2f} dB.",
        f"Algorithm 1 made {summary.segments_per_bin[ALGORITHM_1]:.2f} segments per bin. "
        "At 1.00 it never starts a new segment, and is one growing window.",
        f"In every bin δ = {paper.loading:g} P and C = {paper.penalty:g} P, where P is the mean "
        f"of |x|² over the whole recording. τ = {paper.tau}.",
    ]
