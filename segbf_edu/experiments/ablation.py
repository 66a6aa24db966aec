"""What weighting, segmenting and blending each add, on scenes that they were not tuned on."""

from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd

from segbf_edu.audio.methods import Method
from segbf_edu.errors import InputError
from segbf_edu.experiments.contenders import BEST, Contender, fixed, in_hindsight, with_regression
from segbf_edu.experiments.held_out import (
    LARGE,
    MOVING,
    STILL,
    TARGET_TALKERS,
    MeasuredCase,
    held_out,
)
from segbf_edu.experiments.report import Report, summarise
from segbf_edu.experiments.scoreboard import Scoreboard, counted, progress_bar, seed_list
from segbf_edu.experiments.talkers import Talkers
from segbf_edu.experiments.trial import Trial
from segbf_edu.scenes import render
from segbf_edu.scenes.measured import load_responses, render_measured

DEFAULT = "Blend, regression RTF (enhance)"
BEST_REGRESSION = "Best window, regression RTF (oracle)"
ROWS = [
    fixed("delay-and-sum"),
    fixed("paper"),
    in_hindsight("paper"),
    in_hindsight("window"),
    fixed("weighted-window"),
    in_hindsight("weighted-window"),
    fixed("weighted"),
    fixed(Method("blend", postfilter=False)),
    fixed("blend"),
    with_regression(in_hindsight("window"), BEST_REGRESSION),
    with_regression(fixed("blend"), DEFAULT),
]
# The least SI-SDR, in dB over the best plain window, that the default method is meant to reach.
GOALS = {MOVING: 1.0, STILL: -0.3, LARGE: -0.3}


def reproduce_ablation(
    folder: str | Path | None = None,
    *,
    speech: str | Path | None = None,
    seeds: int = 1,
    quick: bool = False,
    progress: bool = True,
) -> Report:
    """Each method at its one default setting, against windows tuned in hindsight for each trial.

    `folder` adds scenes of measured responses, with at least 9 positions and 31 microphones.
    Scenes and seeds take the two target talkers in turn. `quick` runs 6 s of two scenes.
    """
    talkers, duration = Talkers(speech), 6.0 if quick else 20.0
    chosen = seed_list(1 if quick else seeds)
    responses = None if folder is None else load_responses(folder)
    if responses and (len(responses.impulses) < 9 or responses.impulses.shape[1] < 31):
        raise InputError(
            f"The held-out scenes need 9 positions and 31 microphones, and {folder} has fewer: "
            "leave it out, or use `reproduce measured`."
        )
    groups = held_out()
    if quick:
        groups = {MOVING: groups[MOVING][:1], STILL: groups[STILL][:1]}
    cases = [
        (group, case)
        for group, listed in groups.items()
        for case in listed
        if responses or not isinstance(case, MeasuredCase)
    ]
    board = Scoreboard(pesq=False)
    runs = len(chosen) * sum(len(_rows(group)) for group, _ in cases)
    with progress_bar(runs, "Ablation", progress) as bar:
        for number, (group, case) in enumerate(cases):
            for seed in chosen:
                first = TARGET_TALKERS[(number + seed) % len(TARGET_TALKERS)]
                voices = talkers.load(1 + len(case.interferers), duration, seed, first)
                if isinstance(case, MeasuredCase):
                    assert responses is not None
                    recording = render_measured(
                        responses.channels(case.channels),
                        voices,
                        target=case.target,
                        interferers=case.interferers,
                        duration=duration,
                        seed=seed,
                    )
                else:
                    recording = render(replace(case, duration=duration, seed=seed), speech=voices)
                keys = {"group": group, "scene": case.name, "seed": seed}
                board.add(Trial(recording), _rows(group), bar, **keys, talker=talkers.name(first))

    table = with_margins(board.table)
    summary = summarise(table, ["group", "label"])[["si_sdr_gain", "stoi"]]
    by = table.groupby(["group", "label"], sort=False)
    summary["margin"], summary["least_margin"] = by.margin.mean(), by.margin.min()
    summary["stoi_margin"] = by.stoi_margin.mean()
    summary["target_db"] = by.target_db.mean()
    settings = {
        "speech": talkers.source,
        "responses": folder,
        "duration": duration,
        "seeds": chosen,
        "scenes": [_described(case) for _, case in cases],
    }
    notes = [
        "Margins are over the best plain window with the same RTF, picked in hindsight per trial.",
        *verdicts(table),
        *talkers.notes,
        *board.notes,
    ]
    title = f"Held-out scenes: {len(cases)} of {duration:g} s, {counted(chosen)} each"
    return Report("ablation", title, table, summary, settings, tuple(notes), board.audio)


def _rows(group: str) -> list[Contender]:
    """Tuning Algorithm 1 is slow, so it is done only where there is motion for it to follow."""
    return [row for row in ROWS if group == MOVING or row.label != BEST["paper"]]


def with_margins(table: pd.DataFrame) -> pd.DataFrame:
    """Add each row's lead over the best plain window with the same trial and the same RTF."""
    same = ["scene", "seed", "rtf"]
    best = table[table.label.isin([BEST["window"], BEST_REGRESSION])].set_index(same)
    against = table[same].join(best[["si_sdr_gain", "stoi"]], on=same)
    return table.assign(
        margin=table.si_sdr_gain - against.si_sdr_gain, stoi_margin=table.stoi - against.stoi
    )


def verdicts(table: pd.DataFrame) -> list[str]:
    """In how many trials of each group the blend reaches its goals."""
    blends = table[table.method == "blend"]
    return [
        f"{name}, {group}: margin of {GOALS[str(group)]:+g} dB or more in "
        f"{(rows.margin >= GOALS[str(group)]).sum()} of {len(rows)} trials; "
        f"STOI no lower in {(rows.stoi_margin >= 0).sum()}."
        for (group, name), rows in blends.groupby(["group", "label"], sort=False)
    ]


def _described(case: object) -> dict[str, object]:
    fields = asdict(case)  # type: ignore[call-overload]
    return {key: value for key, value in fields.items() if key not in ("duration", "seed")}
