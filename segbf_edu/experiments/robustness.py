"""`enhance` on the held-out scenes, with something wrong with their microphones."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from segbf_edu.audio import Stft, enhance, free_field_rtf, si_sdr
from segbf_edu.errors import collect_warnings
from segbf_edu.experiments.cases import Case, MeasuredCase
from segbf_edu.experiments.held_out import MOVING, REVERBERANT, SCATTERED, STILL, HeldOut
from segbf_edu.experiments.report import Report
from segbf_edu.experiments.table_rows import Cells
from segbf_edu.scenes import Recording, Scene
from segbf_edu.scenes.sensor_faults import with_clocks, with_gains, with_hiss, with_order

HEALTHY = "Healthy"
POSITION = "Steered by position"


@dataclass(frozen=True, eq=False)
class Mishap:
    """A recording with one fault, and how `enhance` is run on it."""

    label: str
    heard: Recording
    intact: Recording | None = None  # to score against, if a channel of `heard` has failed
    steering: np.ndarray | None = None  # by default, from the calibration recordings
    method: str = "blend"


def mishaps(scene: Scene | MeasuredCase, room: Recording, seed: int) -> Iterator[Mishap]:
    """One case of each microphone fault. The channels, signs and times are drawn at random."""
    mics, samples = room.mixture.shape
    seconds = samples / room.rate
    rng = np.random.default_rng([seed, *scene.name.encode()])
    faulty = int(rng.integers(mics))
    room = replace(room, images=room.images[:1])
    yield Mishap(HEALTHY, room)

    gains_db = rng.choice([-1.5, 1.5], mics)
    yield Mishap("Every gain off by 1.5 dB", with_gains(room, gains_db))
    gains_db = np.zeros(mics)
    gains_db[faulty] = rng.choice([-20, 20])
    yield Mishap("One gain off by 20 dB", with_gains(room, gains_db))

    failed = with_hiss(room, faulty, start=rng.uniform(0, seconds / 2))
    yield Mishap("A channel turns to hiss", failed, intact=room)
    failed = with_hiss(room, 0, -30, in_takes=True)
    second_as_reference = with_order(room, [*range(1, mics), 0])
    yield Mishap("Channel 1 is hiss in every file", failed, intact=second_as_reference)
    yield Mishap("Channels rotated by two", with_order(room, [*range(2, mics), 0, 1]))

    on_second_device = np.arange(mics) >= mics / 2
    late = np.where(on_second_device, 0.01, 0)
    yield Mishap("Half start 10 ms late", with_clocks(room, late=late))
    drift_ppm = np.where(on_second_device, 20, 0)
    yield Mishap("Half drift by 20 ppm", with_clocks(room, drift_ppm=drift_ppm))

    if isinstance(scene, Scene):
        direct = free_field_rtf(scene.mics, scene.target.path[0], Stft(room.rate).frequencies)
        uneven = with_gains(room, rng.uniform(-1, 1, mics))
        yield Mishap(f"{POSITION}, delay-and-sum", uneven, steering=direct, method="delay-and-sum")
        yield Mishap(POSITION, uneven, steering=direct)


def outcome(mishap: Mishap) -> Cells:
    """The SI-SDR improvement over the reference microphone in use, and any warnings."""
    heard = mishap.heard
    calibrated = mishap.steering is None
    with collect_warnings() as warned:
        output = enhance(
            heard.mixture,
            heard.rate,
            target=heard.target_take if calibrated else None,
            noise=heard.noise_take if calibrated else None,
            steering=mishap.steering,
            method=mishap.method,
        )
    intact = heard if mishap.intact is None else mishap.intact
    gain = si_sdr(output, intact.reference) - si_sdr(intact.mixture[0], intact.reference)
    return {
        "label": mishap.label,
        "method": mishap.method,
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
    scenes = HeldOut(groups, folder, speech, seeds, quick, reverberant)
    table = scenes.run(_rows, "Faults", progress)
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
        kind="gains",
        roles=dict.fromkeys(table.label, "method"),
    )


def _rows(case: Case, recording: Recording) -> Iterator[Cells]:
    for mishap in mishaps(case.scene, recording, case.seed):
        yield outcome(mishap)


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
