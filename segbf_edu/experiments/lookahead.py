"""How much look-ahead helps: segmented methods against the best window with the same delay."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from segbf_edu.experiments.case_groups import Group, Preset, RandomRooms, RandomSeats, draw_cases
from segbf_edu.experiments.cases import Case, measured_room
from segbf_edu.experiments.oracle_tuning import best_windows
from segbf_edu.experiments.report import Report
from segbf_edu.experiments.table_rows import Cells, distinct, method_settings
from segbf_edu.experiments.talkers import Talkers
from segbf_edu.experiments.trial import Trial
from segbf_edu.methods.method import Method
from segbf_edu.scenes import Recording

LOOKAHEADS = (None, 0, 8, 32)  # frames
# C and δ were tuned on seeds from 1000 up, with the first two talkers as targets. Here the targets
# are the next two.
SHARED = Method("shared", penalty=2, loading=0.01)
METHODS = (Method("paper", penalty=50, loading=0.3), SHARED)
PRESET = "changing-seats"
# Its loud interferers need a far lower C. These are the room view's C and δ for it.
PRESET_METHODS = (Method("paper", penalty=0.3, loading=0.1), SHARED)
PRESET_GROUP = Preset(PRESET, range(100, 104))
RANDOM_ROOMS = [
    RandomRooms("no echoes, hopping", range(104, 120), "hop", t60=0.0, louder=True),
    RandomRooms("no echoes, walking", range(120, 128, 2), "walk", t60=0.0, louder=True),
    RandomRooms("echoes, hopping", range(128, 136), "hop", louder=True),
    RandomRooms("echoes, walking", range(136, 144, 2), "walk", louder=True),
]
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
    talkers = Talkers(speech)
    duration = 6.0 if quick else 12.0
    if isinstance(folders, str | Path):
        folders = [folders]
    measured = _measured_groups(folders)
    groups: list[Group] = [PRESET_GROUP, *RANDOM_ROOMS, *measured]
    if quick:
        groups = [PRESET_GROUP, *measured]
        groups = [replace(group, seeds=group.seeds[:1]) for group in groups]
    scenes = draw_cases(groups, talkers, duration)
    table = scenes.run(_rows, "Look-ahead", progress)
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
    title = f"Look-ahead: {len(scenes.cases)} scenes of {duration:g} s"
    return Report(
        "lookahead",
        title,
        table,
        summary.astype({"wins": int}),
        settings,
        notes,
        kind="look-ahead margins",
        roles=dict.fromkeys(table.label, "method"),
    )


def _measured_groups(folders: Sequence[str | Path]) -> list[Group]:
    names = distinct(Path(folder).resolve().name for folder in folders)
    groups: list[Group] = []
    for name, folder in zip(names, folders, strict=True):
        room = measured_room(folder, positions=5)
        groups.append(RandomSeats(f"measured: {name}", MEASURED_SEEDS, room, hoppers=1))
    return groups


def _rows(case: Case, recording: Recording) -> Iterator[Cells]:
    trial = Trial(recording)
    methods = PRESET_METHODS if case.group == PRESET else METHODS
    windows = list(best_windows(trial, "any", LOOKAHEADS))
    for method in methods:
        for lookahead, best in zip(LOOKAHEADS, windows, strict=True):
            run = trial.run(method, lookahead=lookahead)
            yield {
                "label": run.method.label,
                "si_sdr_gain": run.gain,
                "margin": run.gain - best.gain,
                "window_gain": best.gain,
                "window_length": best.window,
                "window_loading": best.loading,
                "window_lookahead": best.lookahead,
                "window_method": best.method.name,
                **method_settings(run.method),
            }
