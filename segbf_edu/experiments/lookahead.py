"""How much look-ahead helps: segmented methods against the best window with the same delay."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from segbf_edu.errors import InputError
from segbf_edu.experiments.oracle_tuning import best_windows
from segbf_edu.experiments.random_rooms import random_room, random_seats
from segbf_edu.experiments.report import Report
from segbf_edu.experiments.scoreboard import progress_bar
from segbf_edu.experiments.table_rows import distinct, method_settings
from segbf_edu.experiments.talkers import Talkers
from segbf_edu.experiments.trial import Trial
from segbf_edu.methods.method import Method
from segbf_edu.scenes import load_responses, load_scene, render

LOOKAHEADS = (None, 0, 8, 32)  # frames
# C and δ were tuned on seeds from 1000 up, with the first two talkers as targets. Here the targets
# are the next two.
SHARED = Method("shared", penalty=2, loading=0.01)
METHODS = (Method("paper", penalty=50, loading=0.3), SHARED)
PRESET = "changing-seats"
# Its loud interferers need a far lower C. These are the room view's C and δ for it.
PRESET_METHODS = (Method("paper", penalty=0.3, loading=0.1), SHARED)
# Each group's seeds, and how its rooms are drawn.
SIMULATED: dict[str, tuple[range, dict[str, Any]]] = {
    PRESET: (range(100, 104), {}),
    "no echoes, hopping": (range(104, 120), {"motion": "hop", "t60": 0.0}),
    "no echoes, walking": (range(120, 128, 2), {"motion": "walk", "t60": 0.0}),
    "echoes, hopping": (range(128, 136), {"motion": "hop"}),
    "echoes, walking": (range(136, 144, 2), {"motion": "walk"}),
}
MEASURED_SEEDS = range(144, 150)


def reproduce_lookahead(
    folders: Sequence[str | Path] | str | Path = (),
    *,
    speech: str | Path | None = None,
    quick: bool = False,
    progress: bool = True,
) -> Report:
    """Compare Algorithm 1 and "shared" with the best window, with and without look-ahead.

    Each runs with no look-ahead, and with 0, 8 and 32 frames.

    Parameters
    ----------
    folders
        Measured impulse responses, one folder for each room, with at least 5 positions.
    speech
        A folder of at least four talkers. By default, the bundled synthetic voices.
    quick
        Run only 6 s of one simulated scene, and of one in each measured room.
    progress
        Show a progress bar.

    Returns
    -------
    Report
        `margin` is a method's SI-SDR minus that of the best window on the same scene, in dB.
    """
    talkers, duration = Talkers(speech), 6.0 if quick else 12.0
    folders = [folders] if isinstance(folders, str | Path) else folders
    names = distinct(Path(folder).resolve().name for folder in folders)
    rooms = {}
    for name, folder in zip(names, folders, strict=True):
        rooms[f"measured: {name}"] = responses = load_responses(folder)
        if len(responses.impulses) < 5:
            raise InputError(f"{folder} needs at least 5 positions: leave it out.")
    simulated = {PRESET: SIMULATED[PRESET]} if quick else SIMULATED
    groups = {k: seeds for k, (seeds, _) in simulated.items()} | dict.fromkeys(
        rooms, MEASURED_SEEDS
    )
    cases = [(k, seed) for k, seeds in groups.items() for seed in seeds[: 1 if quick else None]]
    rows = []
    with progress_bar(len(cases), "Look-ahead", progress) as bar:
        for group, seed in cases:
            first = 2 + seed // 2 % 2
            if group in rooms:
                voices = talkers.load(3, duration, seed, first)
                recording = random_seats(rooms[group], voices, seed, 1, duration)
            else:
                scene = (
                    replace(load_scene(PRESET), seed=seed, duration=duration)
                    if group == PRESET
                    else random_room(seed, duration=duration, louder=True, **SIMULATED[group][1])
                )
                voices = talkers.load(len(scene.sources), duration, seed, first)
                recording = render(scene, speech=voices)
            keys = {"group": group, "seed": seed, "mics": len(recording.mixture)}
            methods = PRESET_METHODS if group == PRESET else METHODS
            rows += [keys | row for row in _rows(Trial(recording), methods)]
            bar.update()

    table = pd.DataFrame(rows)
    summary = table.groupby(["group", "label"], sort=False).agg(
        scenes=("seed", "size"),
        si_sdr_gain=("si_sdr_gain", "mean"),
        window_gain=("window_gain", "mean"),
        margin=("margin", "mean"),
        margin_se=("margin", "sem"),
        wins=("margin", lambda margins: (margins > 0).sum()),
    )
    notes = (
        "margin: SI-SDR in dB minus that of the best window, with its standard error.",
        "The best window is an oracle: its length, loading, weighting and look-ahead are tuned on "
        "each scene. Its look-ahead is at most the method's.",
        f"{PRESET} is built to favour segmenting, and Algorithm 1 has its own C and δ there. "
        "Otherwise each method has one setting for all scenes.",
        *talkers.notes,
    )
    settings = {"speech": talkers.source, "responses": folders, "duration": duration}
    title = f"Look-ahead: {len(cases)} scenes of {duration:g} s"
    return Report("lookahead", title, table, summary.astype({"wins": int}), settings, notes)


def _rows(trial: Trial, methods: Sequence[Method]) -> Iterator[dict[str, Any]]:
    windows = list(best_windows(trial, "any", LOOKAHEADS))
    for method in methods:
        for L, best in zip(LOOKAHEADS, windows, strict=True):
            run = trial.run(method, lookahead=L)
            yield {
                "label": run.method.label,
                "si_sdr_gain": run.gain,
                "margin": run.gain - best.gain,
                "window_gain": best.gain,
                "window_length": best.window,
                "window_loading": best.loading,
                "window_lookahead": best.lookahead,
                "window_method": best.method.name,
            } | method_settings(run.method)
