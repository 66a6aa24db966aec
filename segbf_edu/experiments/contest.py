"""Compare any methods with three baselines, on a fixed set of scenes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from segbf_edu import checks
from segbf_edu.errors import InputError
from segbf_edu.experiments.causality import is_causal
from segbf_edu.experiments.child_process import Timed, isolated, timed
from segbf_edu.experiments.contest_rooms import VERSION, contest_scenes
from segbf_edu.experiments.oracle_tuning import best_window
from segbf_edu.experiments.report import Report
from segbf_edu.experiments.restarts import true_starts
from segbf_edu.experiments.scoreboard import progress_bar
from segbf_edu.experiments.table_rows import BEST, MICROPHONE, distinct
from segbf_edu.experiments.trial import Trial
from segbf_edu.files.python_files import functions_named, names_code
from segbf_edu.methods.method import Method, MethodLike
from segbf_edu.scenes import Scene, render

# Algorithm 1 is tuned as a contestant may tune: these settings gave its best mean on the tuning
# half of the scenes.
ALGORITHM_1 = Method("paper", penalty=500, loading=0.1)
# The summary's column for the margin over each baseline, and that baseline's row.
BASELINES = {"vs_algorithm_1": "Algorithm 1", "vs_blend": "Blend", "vs_best_window": BEST["window"]}
_NOTES = (
    "Each vs_ column is the mean difference in SI-SDR on the same scenes, in dB, with its "
    "standard error. A margin of less than two standard errors may be chance.",
    "speed: seconds of sound for each second of computing, on this computer.",
    "causal: the output stayed the same when later frames were changed, in three tests. A method "
    "that is not causal has an advantage over Algorithm 1 and the blend.",
    f"Algorithm 1 has C = {ALGORITHM_1.penalty:g} and δ = {ALGORITHM_1.loading:g}, tuned on the "
    "tuning half, where it does best with a C so high that it never starts a new segment. The "
    "blend has weighted snapshots and a post-filter. The best window is tuned on each scene with "
    "the clean target. All methods are steered by the same RTF.",
)


@dataclass(frozen=True, eq=False)
class _Result:
    """One method's outcome: a row for each scene, or else the problem that stopped it."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    samples: np.ndarray | None = None  # in the last scene
    causal: bool | None = None
    problem: str = ""


def compare(
    *methods: MethodLike | Iterable[MethodLike] | Mapping[str, MethodLike],
    half: str = "test",
    quick: bool = False,
    seed: int | None = None,
    timeout: float = 60.0,
    progress: bool = True,
) -> Report:
    """Score methods against Algorithm 1, the blend and the best window, on fixed scenes.

    Each method runs in a process of its own, and gets only the mixture's spectra and the steering
    vectors. If one fails or hangs, the others are still scored. This is not a sandbox: the code
    runs with your permissions, so read a stranger's file first.

    Parameters
    ----------
    *methods
        Functions, `Method`s or strings, or lists of these, or dicts from a label to one. A string
        is one of `METHODS`, or "FILE.py:FUNCTION", in which FILE may hold wildcards.
    half : {"tuning", "test"}
        Which scenes: see `contest_scenes`. Tune on "tuning", and then report on "test".
    quick
        Use only three of the twelve scenes.
    seed
        Draw new rooms of the same kinds, on which nobody can have tuned.
    timeout
        The seconds that a method may take for one scene of 10 s.
    progress
        Show a progress bar.

    Returns
    -------
    Report
        Its `summary` has a row for each method, the best first: the mean SI-SDR improvement in dB,
        the paired margin over each baseline with its standard error, `speed` and `causal`. Its
        `table` has a row for each method and scene. `plot_report` draws it.
    """
    entries, timeout = _entries(methods), checks.number("timeout", timeout, strict=True)
    scenes = tuple(contest_scenes(half, quick=quick, seed=seed))
    with progress_bar(len(scenes) + len(entries), "Comparing", progress) as bar:
        trials, windows = [], []
        for scene in scenes:
            trial, window = _prepared(scene)
            trials.append(trial)
            windows.append(window)
            bar.update()
        rows = [row for window in windows for row in window.rows]
        results = {BEST["window"]: replace(windows[-1], rows=rows)} | _baselines(scenes)
        for label, method in entries.items():
            try:
                with isolated(method, timeout) as run:
                    results[label] = _play(run, method, scenes)
            except InputError as error:
                results[label] = _Result(problem=str(error))
            bar.update()

    table = pd.DataFrame(
        [{"label": label} | row for label, result in results.items() for row in result.rows]
    )
    audio = {"Clean target (oracle)": trials[-1].reference, MICROPHONE: trials[-1].microphone}
    audio |= {label: each.samples for label, each in results.items() if each.samples is not None}
    problems = [f"{label}: {each.problem}" for label, each in results.items() if each.problem]
    few = ["Three scenes give only a rough idea: run all twelve before you conclude."] * quick
    settings = {"scene_set": VERSION, "half": half, "quick": quick, "seed": seed}
    title = f"{len(scenes)} scenes of the {half} half, set {VERSION}"
    title += "" if seed is None else f", drawn anew with seed {seed}"
    notes = (*problems, *few, *_NOTES)
    return Report("compare", title, table, _summary(table, results), settings, notes, audio)


def _entries(given: tuple[Any, ...]) -> dict[str, Method | str]:
    """Each method under a label of its own. A file is only looked for here, and not yet run."""
    found: list[tuple[str, Method | str]] = []
    for group in given:
        single = isinstance(group, str) or not isinstance(group, Iterable)
        listed = [(None, each) for each in ([group] if single else group)]
        for label, each in group.items() if isinstance(group, Mapping) else listed:
            if isinstance(each, str) and names_code(each):
                found += [(str(label or text), text) for text in functions_named(each)]
            else:
                method = Method.of(each)
                found.append(
                    (str(label or (each if isinstance(each, str) else method.label)), method)
                )
    if not found:
        raise InputError("Give at least one method: a function, a name or FILE.py:FUNCTION.")
    labels = distinct([*BASELINES.values(), MICROPHONE, *(label for label, _ in found)])
    return dict(zip(labels[-len(found) :], (method for _, method in found), strict=True))


@lru_cache(maxsize=12)
def _prepared(scene: Scene) -> tuple[Trial, _Result]:
    """A scene's trial and its best window, kept for the next call."""
    recording = render(scene)
    trial = Trial(replace(recording, images=recording.images[:1, :1].copy()))
    best = best_window(trial)
    trial.rest()
    row = {"scene": scene.name, "method": "window", "si_sdr_gain": best.gain}
    return trial, _Result([row | {"window": best.window, "loading": best.loading}], best.samples)


@lru_cache(maxsize=4)
def _baselines(scenes: tuple[Scene, ...]) -> dict[str, _Result]:
    return {m.label: _play(partial(timed, m), m, scenes) for m in (ALGORITHM_1, Method("blend"))}


def _play(run: Timed, method: Method | str, scenes: tuple[Scene, ...]) -> _Result:
    """Score a method on every scene, and test its causality on the last, where talkers move."""
    rows, name = [], method if isinstance(method, str) else method.name
    for scene in scenes:
        trial = _prepared(scene)[0]
        x = trial.spectra
        trial.rest()
        try:
            output, seconds = run(x, trial.steering)
        except InputError as error:
            raise InputError(f'No score, as it failed in "{scene.name}". {error}') from None
        samples = trial.waveform(output)
        row = {"scene": scene.name, "method": name, "si_sdr_gain": trial.gain(samples)}
        rows.append(row | {"speed": scene.duration / seconds})
    # SI-SDR ignores the level, but all the sound files share one gain.
    samples *= min(1, 2 * np.abs(trial.microphone).max() / (np.abs(samples).max() or 1))
    try:
        changes = true_starts(trial)[1:]
        causal = is_causal(lambda other: run(other, trial.steering)[0], x, output, changes)
    except InputError as error:
        return _Result(rows, samples, None, f"The test of causality failed. {error}")
    varies = "Its output differs from run to run, so its causality is unknown: fix its seed."
    return _Result(rows, samples, causal, varies if causal is None else "")


def _summary(table: pd.DataFrame, results: dict[str, _Result]) -> pd.DataFrame:
    gains = table.pivot(index="scene", columns="label", values="si_sdr_gain")
    columns = {"si_sdr_gain": gains.mean()}
    for column, baseline in BASELINES.items():
        margins = gains.sub(gains[baseline], axis="index")
        columns |= {column: margins.mean(), f"{column}_se": margins.sem()}
    # The median, since a first run may include compiling.
    summary = pd.DataFrame(columns | {"speed": table.groupby("label").speed.median()})
    summary = summary.reindex(pd.Index(list(results), name="label"))
    summary["causal"] = pd.array([each.causal for each in results.values()], dtype=object)
    summary["problem"] = [each.problem for each in results.values()]
    return summary.sort_values("si_sdr_gain", ascending=False, kind="stable")
