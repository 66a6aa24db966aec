"""Compare any methods with three baselines, on a fixed set of scenes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.errors import InputError
from segbf_edu.experiments.causality import NotRepeatableError, find_peek
from segbf_edu.experiments.child_process import Timed, isolated, timed
from segbf_edu.experiments.contest_rooms import VERSION, contest_scenes
from segbf_edu.experiments.oracle_tuning import best_window
from segbf_edu.experiments.report import Report
from segbf_edu.experiments.restarts import true_starts
from segbf_edu.experiments.scoreboard import progress_bar
from segbf_edu.experiments.table_rows import BEST, CLEAN_TARGET, MICROPHONE, Cells, distinct
from segbf_edu.experiments.trial import Trial
from segbf_edu.experiments.weight_changes import weight_changes
from segbf_edu.files.python_files import functions_named, names_code
from segbf_edu.methods.method import Method, MethodLike
from segbf_edu.scenes import Scene, render

# What each argument of `compare` may be.
Entries: TypeAlias = MethodLike | Iterable[MethodLike] | Mapping[str, MethodLike]

# Algorithm 1 is tuned as a contestant may tune: these settings gave its best mean on the tuning
# half of the scenes.
ALGORITHM_1 = Method("paper", penalty=500, loading=0.1)
BLEND = Method("blend")
# The summary's column for the margin over each baseline, and that baseline's row.
BASELINES = {
    "vs_algorithm_1": ALGORITHM_1.label,
    "vs_blend": BLEND.label,
    "vs_best_window": BEST["window"],
}
_NOTES = (
    "speed: seconds of sound for each second of computing, on this computer.",
    "causal: the earlier output stayed the same in about 15 tests that replaced the later frames. "
    "A method that is not causal has an advantage over the baselines, so it is not ranked. A "
    "switching rule that finds a start only some frames later must return starts, known_at.",
    f"Algorithm 1 has C = {ALGORITHM_1.penalty:g} and δ = {ALGORITHM_1.loading:g}, tuned on the "
    "tuning half, where it does best with a C so high that it never starts a new segment. The "
    "blend has weighted snapshots and a post-filter. The best window's length, δ and weighting "
    "are tuned on each scene with the clean target. All methods are steered by the same RTF.",
)
_NOT_REPEATABLE = (
    "Its output differs from run to run, so its causality is unknown. If it draws random numbers, "
    "fix its seed inside the function. If it keeps state from one call to the next, as in a global "
    "variable or a default argument, reset that at the start of each call."
)


@dataclass(frozen=True, eq=False)
class _Result:
    """One method's outcome: a row for each scene, or else the problem that stopped it."""

    rows: list[Cells] = field(default_factory=list)
    samples: np.ndarray | None = None  # in the last scene
    causal: bool | None = None
    problem: str = ""
    evidence: str = ""  # where it was seen to use later frames


@dataclass(frozen=True, eq=False)
class _Output:
    """A method's output in one scene, on which its causality can be tested."""

    scene: Scene
    output: Array
    abruptness: float  # the largest change of its weights, in dB


class _Prepared(NamedTuple):
    """A scene's trial, and the result of its best window."""

    trial: Trial
    best_window: _Result


def compare(
    *methods: Entries,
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
        Its `summary` has a row for each method: the mean SI-SDR improvement in dB, the paired
        margin over each baseline with its standard error, `speed` and `causal`. The ranking comes
        first, from the best down. Methods that are not causal, could not be tested or failed come
        after it, and `apart` lists them. Its `table` has a row for each method and scene.
        `plot_report` draws it.
    """
    entries = _entries(methods)
    timeout = checks.number("timeout", timeout, strict=True)
    scenes = tuple(contest_scenes(half, quick=quick, seed=seed))
    with progress_bar(len(scenes) + len(entries), "Comparing", progress) as bar:
        window_rows = []
        for scene in scenes:
            last = _prepared(scene)
            window_rows += last.best_window.rows
            bar.update()
        results = {BEST["window"]: replace(last.best_window, rows=window_rows)}
        results |= _baselines(scenes)
        for label, method in entries.items():
            try:
                with isolated(method, timeout) as run:
                    result, most_abrupt = _play(run, method, scenes)
                    results[label] = _with_causality(result, run, most_abrupt)
            except InputError as error:
                results[label] = _Result(problem=str(error))
            bar.update()

    table = pd.DataFrame(
        [{"label": label} | row for label, result in results.items() for row in result.rows]
    )
    audio = {CLEAN_TARGET: last.trial.reference, MICROPHONE: last.trial.microphone}
    audio |= {label: each.samples for label, each in results.items() if each.samples is not None}
    notes = [f"{label}: {each.problem}" for label, each in results.items() if each.problem]
    notes += [f"{label}: {each.evidence}" for label, each in results.items() if each.evidence]
    if quick:
        notes.append("Three scenes give only a rough idea: run all twelve before you conclude.")
    notes += [_about_margins(len(scenes)), *_NOTES]
    settings = {"scene_set": VERSION, "half": half, "quick": quick, "seed": seed}
    title = f"{len(scenes)} scenes of the {half} half, set {VERSION}"
    if seed is not None:
        title += f", drawn anew with seed {seed}"
    summary = _summary(table, results)
    apart = _not_ranked(summary)
    unranked = [label for labels in apart.values() for label in labels]
    summary = pd.concat([summary.drop(index=unranked), summary.loc[unranked]])
    return Report(
        "compare", title, table, summary, settings, tuple(notes), audio, apart=apart, kind="contest"
    )


def _about_margins(scenes: int) -> str:
    from scipy.stats import t

    errors = t.ppf(0.975, scenes - 1)
    return (
        "Each vs_ column is the mean difference in SI-SDR on the same scenes, in dB, with its "
        f"standard error. With {scenes} scenes, a margin of less than {errors:.1f} standard errors "
        "may be chance (Student's t, 95%)."
    )


def _entries(arguments: Iterable[Entries]) -> dict[str, Method | str]:
    """Each method under a label of its own. A file is only looked for here, and not yet run."""
    labels: list[str] = []
    methods: list[Method | str] = []
    for label, given in _with_labels(arguments):
        if isinstance(given, str) and names_code(given):
            for function in functions_named(given):
                labels.append(label or function)
                methods.append(function)
        else:
            method = Method.of(given)
            own_label = given if isinstance(given, str) else method.label
            labels.append(label or own_label)
            methods.append(method)
    if not methods:
        raise InputError("Give at least one method: a function, a name or FILE.py:FUNCTION.")
    reserved = [*BASELINES.values(), MICROPHONE]
    labels = distinct([*reserved, *labels])[len(reserved) :]
    return dict(zip(labels, methods, strict=True))


def _with_labels(arguments: Iterable[Entries]) -> Iterator[tuple[str, MethodLike]]:
    """Each method in the arguments of `compare`, with the label that the user gave it, or ""."""
    for argument in arguments:
        if isinstance(argument, Mapping):
            for label, method in argument.items():
                yield str(label or ""), method
        elif isinstance(argument, str) or not isinstance(argument, Iterable):
            yield "", argument
        else:
            for method in argument:
                yield "", method


@lru_cache(maxsize=12)
def _prepared(scene: Scene) -> _Prepared:
    """A scene's trial and its best window, kept for the next call."""
    recording = render(scene)
    trial = Trial(replace(recording, images=recording.images[:1, :1].copy()))
    best = best_window(trial, "any")
    trial.rest()
    row: Cells = {
        "scene": scene.name,
        "method": best.method.name,
        "si_sdr_gain": best.gain,
        "window": best.window,
        "loading": best.loading,
    }
    return _Prepared(trial, _Result([row], best.samples))


@lru_cache(maxsize=4)
def _baselines(scenes: tuple[Scene, ...]) -> dict[str, _Result]:
    """Their causality is not tested on every call: the toolkit's own tests do that."""
    results = {}
    for method in (ALGORITHM_1, BLEND):
        result, _ = _play(partial(timed, method), method, scenes)
        results[method.label] = replace(result, causal=method.definition.causal)
    return results


def _play(run: Timed, method: Method | str, scenes: tuple[Scene, ...]) -> tuple[_Result, _Output]:
    """Score a method on every scene. Also return the scene in which it switched most abruptly.

    A switching rule that looks ahead can be caught only in a scene where it switches.
    """
    name = method if isinstance(method, str) else method.name
    rows: list[Cells] = []
    outputs: list[_Output] = []
    for scene in scenes:
        trial = _prepared(scene).trial
        x = trial.spectra
        trial.rest()
        try:
            output, seconds = run(x, trial.steering)
        except InputError as error:
            raise InputError(f'No score, as it failed in "{scene.name}". {error}') from None
        samples = trial.waveform(output)
        gain = trial.gain(samples)
        speed = scene.duration / seconds
        rows.append({"scene": scene.name, "method": name, "si_sdr_gain": gain, "speed": speed})
        outputs.append(_Output(scene, output, weight_changes(x, output).max()))
    # SI-SDR ignores the level, but all the sound files share one gain.
    peak = np.abs(samples).max()
    highest_allowed = 2 * np.abs(trial.microphone).max()
    if peak > highest_allowed:
        samples *= highest_allowed / peak
    return _Result(rows, samples), max(outputs, key=lambda each: each.abruptness)


def _with_causality(result: _Result, run: Timed, tested: _Output) -> _Result:
    trial = _prepared(tested.scene).trial
    x = trial.spectra
    changes = true_starts(trial)[1:]
    trial.rest()
    try:
        peek = find_peek(lambda other: run(other, trial.steering).output, x, tested.output, changes)
    except NotRepeatableError:
        return replace(result, problem=_NOT_REPEATABLE)
    except InputError as error:
        return replace(result, problem=f"The test of causality failed. {error}")
    if peek is None:
        return replace(result, causal=True)
    evidence = (
        f'Not causal. In "{tested.scene.name}", its output at frame {peek.frame} changed when the '
        f"input was replaced from frame {peek.cut} on."
    )
    return replace(result, causal=False, evidence=evidence)


def _not_ranked(summary: pd.DataFrame) -> dict[str, list[str]]:
    """The labels of the methods that are left out of the ranking, under the reason."""
    scored = summary.si_sdr_gain.notna()
    reasons = {
        "Not ranked: not causal": summary.causal.eq(False),
        "Not ranked: causality unknown": scored & summary.problem.ne(""),
        "Failed": ~scored,
    }
    return {reason: list(summary.index[rows]) for reason, rows in reasons.items() if rows.any()}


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
