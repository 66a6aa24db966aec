"""Where Algorithm 1 wins and where it does not, at one frequency and over many seeds."""

from __future__ import annotations

from functools import cache, partial
from itertools import product
from typing import NamedTuple

import pandas as pd

from segbf_edu import bic_penalty, online_segmented, sliding_mpdr
from segbf_edu.beamformers.tuning import DECADES, climb
from segbf_edu.experiments.narrowband_scores import error_db
from segbf_edu.experiments.report import Report
from segbf_edu.experiments.scoreboard import counted, progress_bar, seed_list
from segbf_edu.experiments.table_rows import BEST, Cells, Role
from segbf_edu.experiments.window_search import search_windows
from segbf_edu.scenes import NarrowbandScene, narrowband_scene

SCENES = {
    f"{name}, {mics} mics": (name, mics)
    for name, mics in [
        ("jumps", 4), ("jumps", 8), ("crowded", 8), ("come-and-go", 4), ("drift", 4), ("still", 4)
    ]
}  # fmt: skip
FRAMES = 1200
PENALTY = 10.0
LOADING = 100.0
TAU = 4
WIN_DB = 0.01  # a smaller margin counts as a tie
WINDOWS = (20, 70, 1200)
# The oracles try twelve values of C in each decade from 3 to 316, and one that allows no boundary.
PENALTIES = (*(10 ** (k / 12) for k in range(6, 31)), 1e6)
BIC = "Algorithm 1 with the BIC penalty"
BEST_PENALTY = "Best penalty (oracle)"


class _Tuned(NamedTuple):
    """Settings of Algorithm 1, and its score with them: minus the error in dB."""

    penalty: float
    loading: float
    score: float


class _Row(NamedTuple):
    """One method's result on one scene."""

    label: str
    role: Role
    method: str
    error_db: float
    settings: Cells


def reproduce_narrowband(*, seeds: int = 10, quick: bool = False, progress: bool = True) -> Report:
    """Compare Algorithm 1 with sliding windows on each narrowband scene.

    Both run at the same fixed loading. Both also run as oracles, tuned for each scene and seed.
    Algorithm 1 also runs with the C of `bic_penalty`, and with the best C at that loading.

    Parameters
    ----------
    seeds
        How many random versions of each scene to run.
    quick
        Run only two scenes, with two seeds.
    progress
        Show a progress bar.

    Returns
    -------
    Report
        `error_db` is as from `error_db`: lower is better. `margin` is the best window's error minus
        the method's, in dB.
    """
    names = list(SCENES)[:2] if quick else list(SCENES)
    chosen = seed_list(2 if quick else seeds)
    rows = []
    roles = {}
    with progress_bar(len(names) * len(chosen), "Narrowband", progress) as bar:
        for name, seed in product(names, chosen):
            preset, mics = SCENES[name]
            scene = narrowband_scene(preset, mics=mics, frames=FRAMES, seed=seed)
            found = [*_segmented_rows(scene), *_window_rows(scene)]
            baseline = next(row for row in found if row.role == "baseline")
            for row in found:
                roles[row.label] = row.role
                rows.append(
                    {
                        "scene": name,
                        "seed": seed,
                        "label": row.label,
                        "method": row.method,
                        "error_db": row.error_db,
                        **row.settings,
                        "margin": baseline.error_db - row.error_db,
                    }
                )
            bar.update()
    table = pd.DataFrame(rows)
    summary = table.groupby(["scene", "label"], sort=False).agg(
        error_db=("error_db", "mean"),
        margin=("margin", "mean"),
        margin_sd=("margin", "std"),
        wins=("margin", lambda margins: int((margins > WIN_DB).sum())),
    )
    settings = {"scenes": names, "seeds": chosen, "frames": FRAMES, "windows": WINDOWS}
    settings |= {"penalty": PENALTY, "loading": LOADING, "tau": TAU}
    notes = (
        "margin: the best window's error minus this row's, in dB, on the same scene and seed. "
        "wins: the number of seeds on which this row has the lower error.",
        f"Algorithm 1 uses C = {PENALTY:g}, δ = {LOADING:g} and τ = {TAU}, and the windows of "
        "fixed length use that δ. The BIC penalty and the best penalty change only C. The other "
        "oracles also choose δ.",
    )
    title = f"Narrowband scenes: {FRAMES} snapshots, {counted(chosen)}"
    return Report(
        "narrowband", title, table, summary, settings, notes, kind="error margins", roles=roles
    )


def _segmented_rows(scene: NarrowbandScene) -> list[_Row]:
    @cache
    def score(penalty: float, loading: float, cost: str) -> float:
        result = online_segmented(scene.x, scene.steering, penalty, loading, TAU, cost)
        return -error_db(result.output, scene)

    def scored(penalty: float, loading: float, cost: str) -> _Tuned:
        return _Tuned(penalty, loading, score(penalty, loading, cost))

    bic = bic_penalty(scene.x, scene.steering)

    def best_penalty(loading: float, cost: str, *also: float) -> _Tuned:
        """The error has many local minima over C, so a whole grid is tried."""
        tried = [scored(penalty, loading, cost) for penalty in (*PENALTIES, bic, *also)]
        return max(tried, key=lambda each: each.score)

    def best_settings(cost: str) -> _Tuned:
        decades = (1, 10, 100, 1000)
        starts = product(decades, decades)
        penalty, loading, _ = climb(partial(score, cost=cost), (DECADES, DECADES), starts)
        tuned = [best_penalty(loading, cost, penalty), best_penalty(LOADING, cost)]
        return max(tuned, key=lambda each: each.score)

    def row(label: str, role: Role, tuned: _Tuned) -> _Row:
        settings: Cells = {"penalty": tuned.penalty, "loading": tuned.loading}
        return _Row(label, role, "paper", -tuned.score, settings)

    return [
        row("Algorithm 1", "method", scored(PENALTY, LOADING, "posterior")),
        row(BIC, "method", scored(bic, LOADING, "posterior")),
        row(BEST_PENALTY, "oracle", best_penalty(LOADING, "posterior")),
        row(BEST["paper"], "oracle", best_settings("posterior")),
        row("Best with prior cost (oracle)", "oracle", best_settings("prior")),
    ]


def _window_rows(scene: NarrowbandScene) -> list[_Row]:
    def score(length: int, loading: float) -> float:
        return -error_db(sliding_mpdr(scene.x, scene.steering, length, loading).output, scene)

    def row(label: str, role: Role, length: int, loading: float) -> _Row:
        settings: Cells = {"window": length, "loading": loading}
        return _Row(label, role, "window", -score(length, loading), settings)

    rows = [row(f"Window {length}", "method", length, LOADING) for length in WINDOWS]
    best = search_windows(score, FRAMES)[0]
    return [*rows, row(BEST["window"], "baseline", best.length, best.loading)]
