"""The rows of an experiment's table: how each is run on a trial, and what it was set to."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from segbf_edu.audio.blend_stream import Blended
from segbf_edu.experiments.oracle_tuning import (
    WEIGHTINGS,
    BestWindow,
    best_segmented,
    causal_window,
    highest,
)
from segbf_edu.experiments.trial import Run, Trial
from segbf_edu.methods.definition import COMMON
from segbf_edu.methods.method import Method
from segbf_edu.methods.running import in_bands

Cells = dict[str, object]  # a row of a table, or part of one: a value for each column
# What a row is there for. That decides how it is drawn, while its label is only for people.
Role = Literal[
    "method",
    "variant",  # a method with one setting changed, to show what that setting does
    "oracle",  # it uses knowledge that a real array would not have
    "baseline",  # an oracle from which the margins are measured
    "input",  # the unprocessed microphone
]

_TAKEN = ("method", "label", "scene", "seed", "seconds")  # column names that are already in use

MICROPHONE = "Microphone"
CLEAN_TARGET = "Clean target (oracle)"
BEST = {
    "paper": "Best Algorithm 1 (oracle)",
    "window": "Best window (oracle)",
}
# The narrower baselines, by the one method that each allows.
BEST_OF = {
    "window": "Best unweighted window (oracle)",
    "weighted-window": "Best weighted window (oracle)",
}
# The three rows of `windows_by_label`.
WINDOW_ROLES: dict[str, Role] = {
    BEST_OF["window"]: "oracle",
    BEST_OF["weighted-window"]: "oracle",
    BEST["window"]: "baseline",
}


class Outcome(NamedTuple):
    """What one method gave on one trial."""

    samples: np.ndarray
    cells: Cells


@dataclass(frozen=True)
class Contender:
    """One row of a table: its label, and a function that runs its method on a trial."""

    label: str
    play: Callable[[Trial], Outcome]
    role: Role = "method"
    optional: bool = False  # an experiment may leave it out where it would take too long


def optional(contender: Contender) -> Contender:
    """The same row, marked as one that an experiment may leave out."""
    return replace(contender, optional=True)


def essential(contenders: Iterable[Contender]) -> list[Contender]:
    """The rows that are never left out."""
    return [contender for contender in contenders if not contender.optional]


def method_settings(method: Method) -> Cells:
    """A method as table cells, with None for each setting that it does not have."""
    cells: Cells = {"method": method.name, **dict.fromkeys(COMMON)}
    for setting, value in method.values.items():
        column = f"own_{setting}" if setting in _TAKEN else setting
        cells[column] = value
    return cells


def distinct(names: Iterable[str]) -> list[str]:
    """The names, with a number after each that has occurred before."""
    found: list[str] = []
    for name in names:
        unique = name
        number = 1
        while unique in found:
            number += 1
            unique = f"{name} ({number})"
        found.append(unique)
    return found


def light_run(trial: Trial, method: Method) -> Run:
    """`trial.run`, in less memory. Its result may have no weights."""
    return trial.finish(method, in_bands(trial.spectra, trial.steering, method))


def fixed(method: Method | str, label: str | None = None, *, role: Role = "method") -> Contender:
    """A row whose method has the same settings in every trial."""
    chosen = Method.of(method)

    def play(trial: Trial) -> Outcome:
        return _outcome(light_run(trial, chosen))

    return Contender(label or chosen.label, play, role)


def made_absolute(method: Method, trial: Trial) -> Method:
    """The method with one C and one δ for all bins: its own, times the trial's mean power."""
    power = np.mean([np.mean(abs(x) ** 2, dtype=float) for x in trial.spectra])
    penalty = method.penalty * power
    loading = method.loading * power
    return Method.of(method, absolute=True, penalty=penalty, loading=loading)


def absolute(method: Method) -> Contender:
    """A row whose settings are converted by `made_absolute` for each trial."""

    def play(trial: Trial) -> Outcome:
        return _outcome(light_run(trial, made_absolute(method, trial)))

    return Contender(method.label, play, window_role(method))


def window_role(method: Method) -> Role:
    """A window with δ on its averaged covariance is a variant of the one with δ on its sum."""
    return "variant" if method.averaged else "method"


def both_blends() -> list[Contender]:
    """The blend without its post-filter and with it, from one run on each trial."""
    blend = Method("blend")
    unfiltered = Method("blend", postfilter=False)
    waiting = WeakKeyDictionary[Trial, Outcome]()  # for the second row, from the first row's run

    def without_postfilter(trial: Trial) -> Outcome:
        run = light_run(trial, blend)
        waiting[trial] = _outcome(run)
        assert isinstance(run.result, Blended)
        return Outcome(trial.waveform(run.result.unfiltered), method_settings(unfiltered))

    def with_postfilter(trial: Trial) -> Outcome:
        if trial in waiting:
            return waiting.pop(trial)
        return _outcome(trial.run(blend))

    return [
        Contender(unfiltered.label, without_postfilter, "variant"),
        Contender(blend.label, with_postfilter),
    ]


def tuned_algorithm_1() -> Contender:
    """An oracle row: Algorithm 1 with the best C and δ for each trial."""

    def play(trial: Trial) -> Outcome:
        return _outcome(best_segmented(trial, Method("paper")))

    return Contender(BEST["paper"], play, "oracle")


def tuned_window(*, postfilter: bool = False) -> Contender:
    """An oracle row: the best window for each trial. Without a post-filter, it is the baseline."""

    def play(trial: Trial) -> Outcome:
        return _window_outcome(causal_window(trial, "any", {"postfilter": postfilter}))

    if postfilter:
        return Contender("Best window, post-filter (oracle)", play, "oracle")
    return Contender(BEST["window"], play, "baseline")


def windows_by_label(trial: Trial) -> dict[str, BestWindow]:
    """The best unweighted window, the best weighted one, and the better of the two."""
    found = {BEST_OF[name]: causal_window(trial, name, {}) for name in WEIGHTINGS["any"]}
    return found | {BEST["window"]: highest(found.values())}


def best_window_rows() -> list[Contender]:
    """The three rows of `windows_by_label`, from one search on each trial."""
    kept = WeakKeyDictionary[Trial, dict[str, BestWindow]]()

    def play(label: str, trial: Trial) -> Outcome:
        if trial not in kept:
            kept[trial] = windows_by_label(trial)
        return _window_outcome(kept[trial][label])

    return [Contender(label, partial(play, label), role) for label, role in WINDOW_ROLES.items()]


def with_regression(contender: Contender, label: str) -> Contender:
    """The same row, with the RTF estimated by regression instead of covariance whitening."""

    def play(trial: Trial) -> Outcome:
        samples, cells = contender.play(Trial(trial.recording, rtf="regression"))
        return Outcome(samples, cells | {"rtf": "regression"})

    return replace(contender, label=label, play=play)


def _window_outcome(best: BestWindow) -> Outcome:
    cells = method_settings(best.method) | {"level": best.level, "causal_gain": best.causal_gain}
    return Outcome(best.samples, cells)


def _outcome(run: Run) -> Outcome:
    cells = method_settings(run.method) | {"segments_per_bin": run.segments_per_bin}
    return Outcome(run.samples, cells)
