"""The paper's real-room experiment: four talkers, each the target in turn, on random channels."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from segbf_edu import checks
from segbf_edu.errors import InputError
from segbf_edu.experiments import paper_table, simulated_responses
from segbf_edu.experiments.paper_room import paper_rows
from segbf_edu.experiments.report import Report, summarise
from segbf_edu.experiments.scoreboard import Scoreboard, progress_bar, without_empty_columns
from segbf_edu.experiments.table_rows import Cells, essential
from segbf_edu.experiments.talkers import Talkers
from segbf_edu.experiments.trial import Trial
from segbf_edu.limits import MAX_CHANNELS
from segbf_edu.methods.method import Method
from segbf_edu.scenes import Recording, Responses, load_responses, render_measured
from segbf_edu.scenes.mdma_dataset import Mdma, is_mdma

WINDOWS = (64, 128, 256, 1024)
TALKERS = 4
FEW_CHANNELS = 8
# On more microphones, only the paper's rows, the blend and the best window are run.
MANY_CHANNELS = 16
NOISE_DB = -30.0


@dataclass(frozen=True)
class _Material:
    """One recording for each target talker, made when it is asked for, and where they are from."""

    place: str
    names: list[str]
    recordings: Iterator[Recording]
    settings: dict[str, object]
    notes: list[str]


def reproduce_measured(
    folder: str | Path | None = None,
    *,
    speech: str | Path | None = None,
    channels: int | None = None,
    hop: bool = False,
    seed: int = 0,
    penalty: float | None = None,
    loading: float | None = None,
    tau: int | None = None,
    absolute: bool = False,
    quick: bool = False,
    progress: bool = True,
) -> Report:
    """Run the paper's real-room experiment: 60 s of four talkers, each the target in turn.

    The RTFs are measured with exponential sweeps. Above 16 channels, only the paper's methods, the
    blend and the best window are run.

    Parameters
    ----------
    folder
        The Massive Distributed Microphone Array Dataset, or one file of impulse responses for each
        loudspeaker position. By default, a simulated room is used.
    speech
        A folder of real talkers, as for `load_talkers`. By default, the bundled synthetic voices.
    channels
        How many microphones to draw: by default a quarter, as in the paper, but at least 8.
    hop
        The interferers change seats every 2 to 5 s.
    seed
        Chooses the positions and the microphones.
    penalty, loading, tau
        Algorithm 1's C, δ and τ. The unweighted windows use the same δ.
    absolute
        Use the methods and settings of `reproduce_table1`, with one C and one δ for all bins.
        `penalty` and `loading` are then multiples of the recording's mean power.
    quick
        Run only 8 s on 8 channels, without PESQ.
    progress
        Show a progress bar.

    Returns
    -------
    Report
        Its summary has each method's scores, averaged over the four targets.
    """
    duration = 8.0 if quick else 60.0
    seed = checks.count("seed", seed)
    if channels is not None:
        channels = checks.count("channels", channels, least=2)
        if channels > MAX_CHANNELS:
            raise InputError(f"{channels} channels are too many: ask for at most {MAX_CHANNELS}.")
    if checks.flag("absolute", absolute):
        paper = paper_table.in_mean_powers(penalty, loading, tau)
        rows = paper_table.absolute_rows(WINDOWS, paper)
    else:
        paper = Method("paper", penalty=penalty, loading=loading, tau=tau)
        rows = paper_rows(WINDOWS, paper, offline=False)
    if folder is not None and is_mdma(folder):
        if hop or speech is not None:
            raise InputError("This dataset has its own stationary talkers: omit speech and hop.")
        dataset = Mdma.open(folder)
        picked = _draw(len(dataset.mics), channels, quick, seed)
        material = _recorded(dataset.channels(picked), duration)
    else:
        talkers = Talkers(speech)
        if folder is None:
            if channels is None:
                channels = FEW_CHANNELS if quick else simulated_responses.MICS
            picked = list(range(channels))
            positions = 2 * TALKERS if hop else TALKERS
            responses = simulated_responses.stand_in(positions, channels, seed)
        else:
            responses = load_responses(folder)
            picked = _draw(responses.impulses.shape[1], channels, quick, seed)
            responses = responses.channels(picked)
        material = _convolved(responses, folder, talkers, duration, hop, seed)

    board = Scoreboard(pesq=not quick)
    many_channels = len(picked) > MANY_CHANNELS
    if many_channels and not absolute:
        rows = essential(rows)
        board.notes.append(f"More methods are compared on {MANY_CHANNELS} microphones or fewer.")
    scored: list[Cells] = []
    with progress_bar(TALKERS * (1 + len(rows)), "Measured", progress) as bar:
        for number, name in enumerate(material.names, 1):
            trial = Trial(next(material.recordings)).lean(single=many_channels)
            duration = len(trial.reference) / trial.rate
            bar.set_description(f"Target {number} of {TALKERS}")
            for row in board.score(trial, rows):
                scored.append({"talker": name, **row})
                bar.update()
            del trial  # to free its memory before the next is made

    table = without_empty_columns(pd.DataFrame(scored))
    settings = {
        "folder": folder,
        "seed": seed,
        "duration": duration,
        "channels": picked,
        **material.settings,
    }
    motion = "interferers who change seats" if hop else "stationary talkers"
    title = f"{material.place}: {len(picked)} microphones, {duration:.0f} s, {motion}"
    notes = (*material.notes, "Means and deviations are over the four targets.", *board.notes)
    summary = summarise(table)
    if absolute:
        title += ", absolute C and δ"
        settings |= paper_table.settings_of(paper)
        notes = (*paper_table.findings(summary, WINDOWS, paper), *notes)
    return Report(
        "measured",
        title,
        table,
        summary,
        settings,
        notes,
        board.audio,
        kind="gains by talker",
        roles=board.roles,
    )


def _draw(available: int, wanted: int | None, quick: bool, seed: int) -> list[int]:
    """Random channels, counted from 0. The first is the reference."""
    if wanted is None:
        usual = FEW_CHANNELS if quick else max(available // 4, FEW_CHANNELS)
        wanted = min(available, usual)
    if wanted > available:
        raise InputError(f"The folder has {available} channels: ask for no more than that.")
    return np.random.default_rng(seed).permutation(available)[:wanted].tolist()


def _recorded(dataset: Mdma, duration: float) -> _Material:
    numbers = range(1, TALKERS + 1)
    return _Material(
        "Distributed array dataset",
        [f"speech{number:02d}" for number in numbers],
        dataset.recordings(numbers, duration),
        {"microphones": dataset.mics},
        ["The mixture is the sum of the four separate recordings and the recorded noise."],
    )


def _convolved(
    responses: Responses,
    folder: str | Path | None,
    talkers: Talkers,
    duration: float,
    hop: bool,
    seed: int,
) -> _Material:
    count = len(responses.impulses)
    if count < TALKERS:
        raise InputError(f"{folder} has {count} position(s): give a file for each of {TALKERS}.")
    homes = np.random.default_rng([seed, 2]).permutation(count)[:TALKERS].tolist()
    voices = talkers.load(TALKERS, duration, seed, take=False)

    def seats(talker: int, target: int) -> list[int]:
        """An interferer starts at its own position, and may move to any but the target's."""
        if not hop:
            return [homes[talker]]
        taken = (homes[talker], homes[target])
        return [homes[talker], *(spot for spot in range(count) if spot not in taken)]

    def recording(target: int) -> Recording:
        others = [(target + step) % TALKERS for step in range(1, TALKERS)]
        return render_measured(
            responses,
            [voices[talker] for talker in (target, *others)],
            target=homes[target],
            interferers=[seats(talker, target) for talker in others],
            duration=duration,
            calibration="sweep",
            noise_db=NOISE_DB,
            seed=seed,
            lean=True,
        )

    if folder is None:
        length, width, _ = simulated_responses.SIZE
        notes = [
            f"Nothing here was measured: a simulated {length:g} x {width:g} m room with a T60 of "
            f"{simulated_responses.T60:g} s is used. Give a folder to use a real one."
        ]
    else:
        notes = ["Speech and sweeps are played through the measured responses, not recorded."]
    if responses.ambient is None:
        notes.append("The folder has no noise.wav, so white noise is used as the room's noise.")
    settings = {
        "speech": talkers.source,
        "positions": homes,
        "hop": hop,
        "noise_db": NOISE_DB,
        "response_seconds": responses.impulses.shape[-1] / responses.rate,
    }
    return _Material(
        "Simulated room" if folder is None else "Measured responses",
        talkers.labels(TALKERS),
        map(recording, range(TALKERS)),
        settings,
        notes + talkers.notes,
    )
