"""`enhance` on the held-out scenes, with something wrong with their microphones."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from segbf_edu.audio import Stft, enhance, free_field_rtf, si_sdr
from segbf_edu.errors import collect_warnings
from segbf_edu.experiments.held_out import (
    MOVING,
    REVERBERANT,
    SCATTERED,
    STILL,
    HeldOut,
    MeasuredCase,
)
from segbf_edu.experiments.report import Report
from segbf_edu.experiments.scoreboard import progress_bar
from segbf_edu.scenes import Recording, Scene
from segbf_edu.scenes.sensor_faults import with_clocks, with_gains, with_hiss, with_order

HEALTHY, POSITION = "Healthy", "Steered by position"
# A label, the faulty recording, the same without any failed channel, and arguments of `enhance`.
Case = tuple[str, Recording, Recording, dict[str, Any]]


def mishaps(scene: Scene | MeasuredCase, room: Recording, seed: int) -> Iterator[Case]:
    """One case of each microphone fault. The channels, signs and times are drawn at random."""
    mics, seconds = len(room.mixture), room.mixture.shape[-1] / room.rate
    rng = np.random.default_rng([seed, *scene.name.encode()])
    one, second_device = np.eye(mics)[rng.integers(mics)], np.arange(mics) >= mics / 2
    room = replace(room, images=room.images[:1])

    def steered(label: str, heard: Recording, whole: Recording | None = None) -> Case:
        takes = {"target": heard.target_take, "noise": heard.noise_take}
        return label, heard, whole or heard, takes

    yield steered(HEALTHY, room)
    yield steered("Every gain off by 1.5 dB", with_gains(room, rng.choice([-1.5, 1.5], mics)))
    yield steered("One gain off by 20 dB", with_gains(room, rng.choice([-20, 20]) * one))
    failed = with_hiss(room, int(one.argmax()), start=rng.uniform(0, seconds / 2))
    yield steered("A channel turns to hiss", failed, room)
    failed = with_hiss(room, 0, -30, in_takes=True)
    yield steered("Channel 1 is hiss in every file", failed, with_order(room, [*range(1, mics), 0]))
    yield steered("Channels rotated by two", with_order(room, [*range(2, mics), 0, 1]))
    yield steered("Half start 10 ms late", with_clocks(room, late=0.01 * second_device))
    yield steered("Half drift by 20 ppm", with_clocks(room, drift_ppm=20 * second_device))
    if isinstance(scene, Scene):
        direct = free_field_rtf(scene.mics, scene.target.path[0], Stft(room.rate).frequencies)
        room = with_gains(room, rng.uniform(-1, 1, mics))
        yield (
            f"{POSITION}, delay-and-sum",
            room,
            room,
            {"steering": direct, "method": "delay-and-sum"},
        )
        yield POSITION, room, room, {"steering": direct}


def outcome(heard: Recording, whole: Recording, options: dict[str, Any]) -> dict[str, Any]:
    """The SI-SDR improvement over the reference microphone in use, and any warnings."""
    with collect_warnings() as warned:
        output = enhance(heard.mixture, heard.rate, **options)
    gain = si_sdr(output, whole.reference) - si_sdr(whole.mixture[0], whole.reference)
    return {
        "method": options.get("method", "blend"),
        "si_sdr_gain": gain,
        "warnings": " ".join(warned),
    }


def reproduce_mishaps(
    folder: str | Path | None = None,
    *,
    reverberant: str | Path | None = None,
    speech: str | Path | None = None,
    seeds: int = 1,
    quick: bool = False,
    progress: bool = True,
) -> Report:
    """Test `enhance` with microphone faults, on each held-out scene of up to 10 microphones.

    The faults are wrong gains, a channel that turns to noise, swapped channels, and clocks that
    start late or drift. The simulated rooms also test steering by position, with gain errors within
    ±1 dB.

    Parameters
    ----------
    folder, reverberant
        Folders of measured impulse responses that add scenes, as in `reproduce_ablation`.
    speech
        A folder of real talkers, as for `load_talkers`. By default, the bundled synthetic voices.
    seeds
        How many recordings to make of each scene.
    quick
        Run only 6 s of two scenes.
    progress
        Show a progress bar.

    Returns
    -------
    Report
        For each fault: the SI-SDR improvement in dB, its `change` from the same scene without the
        fault, and in how many trials `enhance` `warned`.
    """
    groups = (MOVING, STILL, SCATTERED, REVERBERANT)
    scenes, rows = HeldOut(groups, folder, speech, seeds, quick, reverberant), []
    with progress_bar(len(scenes.cases) * len(scenes.seeds), "Faults", progress) as bar:
        for scene, room, keys in scenes:
            for label, heard, whole, options in mishaps(scene, room, keys["seed"]):
                rows.append(keys | {"label": label} | outcome(heard, whole, options))
            bar.update()

    table = pd.DataFrame(rows)
    notes = (
        "change: SI-SDR improvement in dB, minus that on the same scene without the fault.",
        *scenes.talkers.notes,
    )
    return Report(
        "mishaps",
        f"Microphone faults on held-out scenes: {scenes.size}",
        table,
        _summary(table),
        scenes.settings,
        notes,
    )


def _summary(table: pd.DataFrame) -> pd.DataFrame:
    gains = table.pivot_table("si_sdr_gain", ["scene", "seed"], "label", sort=False)
    change = gains.sub(gains[HEALTHY], axis=0)
    columns = {
        "si_sdr_gain": gains.mean(),
        "least_gain": gains.min(),
        "change": change.mean(),
        "worst_change": change.min(),
        "warned": (table.warnings != "").groupby(table.label).sum(),
        "trials": gains.count(),
    }
    return pd.DataFrame(columns, index=pd.Index(table.label.unique(), name="label"))
