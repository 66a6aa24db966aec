"""The rows of an experiment's table: how each is run on a trial, and what it was set to."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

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

Outcome = tuple[np.ndarray, dict[str, Any]]  # the output samples, and cells for the table

_TAKEN = ("method", "label", "scene", "seed", "seconds")  # column names that are already in use

MICROPHONE = "Microphone"
BEST = {
    "paper": "Best Algorithm 1 (oracle)",
    "window": "Best window (oracle)",
}
# The narrower baselines, by the one method that each allows.
BEST_OF = {
    "window": "Best unweighted window (oracle)",
    "weighted-window": "Best weighted window (oracle)",
}


@dataclass(frozen=True)
class Contender:
    """One row of a table: its label, and a function that runs its method on a trial."""

    label: str
    play: Callable[[Trial], Outcome]


def method_settings(method: Method) -> dict[str, Any]:
    """A method as table cells, with None for each setting that it does not have."""
    own = {"own_" * (key in _TAKEN) + key: value for key, value in method.values.items()}
    return {"method": method.name} | dict.fromkeys(COMMON) | own


def distinct(names: Iterable[str]) -> list[str]:
    """The names, with a number after each that has occurred before."""
    found: list[str] = []
    for name in names:
        numbered = (f"{name} ({k})" if k > 1 else name for k in range(1, len(found) + 2))
        found.append(next(each for each in numbered if each not in found))
    return found


def light_run(trial: Trial, method: Method) -> Run:
    """`trial.run`, in less memory. Its result may have no weights."""
    return trial.finish(method, in_bands(trial.spectra, trial.steering, method))


def fixed(method: Method | str, label: str | None = None) -> Contender:
    """A row whose method has the same settings in every trial."""
    chosen = Method.of(method)
    return Contender(label or chosen.label, lambda trial: _outcome(light_run(trial, chosen)))


def made_absolute(method: Method, trial: Trial) -> Method:
    """The method with one C and one δ for all bins: its own, times the trial's mean power."""
    power = np.mean([np.mean(abs(x) ** 2, dtype=float) for x in trial.spectra])
    scaled = {"penalty": method.penalty * power, "loading": method.loading * power}
    return Method.of(method, absolute=True, **scaled)


def absolute(method: Method) -> Contender:
    """A row whose settings are converted by `made_absolute` for each trial."""
    return Contender(
        method.label, lambda trial: _outcome(light_run(trial, made_absolute(method, trial)))
    )


def both_blends() -> list[Contender]:
    """The blend without its post-filter and with it, from one run on each trial."""
    plain, waiting = Method("blend", postfilter=False), WeakKeyDictionary[Trial, Outcome]()

    def without(trial: Trial) -> Outcome:
        run = light_run(trial, Method("blend"))
        waiting[trial] = _outcome(run)
        return trial.waveform(run.result.unfiltered), method_settings(plain)

    def whole(trial: Trial) -> Outcome:
        return waiting.pop(trial, None) or _outcome(trial.run("blend"))

    return [Contender(plain.label, without), Contender(Method("blend").label, whole)]


def in_hindsight(name: str, *, postfilter: bool = False) -> Contender:
    """An oracle row: one of `BEST`, tuned on each trial. A window may have the `postfilter`."""

    def play(trial: Trial) -> Outcome:
        if Method(name).segmented:
            return _outcome(best_segmented(trial, Method(name)))
        return _window_outcome(causal_window(trial, "any", {"postfilter": postfilter}))

    return Contender(BEST[name].replace(" (", ", post-filter (" if postfilter else " ("), play)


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

    return [Contender(label, partial(play, label)) for label in (*BEST_OF.values(), BEST["window"])]


def with_regression(contender: Contender, label: str) -> Contender:
    """The same row, with the RTF estimated by regression instead of covariance whitening."""

    def play(trial: Trial) -> Outcome:
        samples, cells = contender.play(Trial(trial.recording, rtf="regression"))
        return samples, cells | {"rtf": "regression"}

    return Contender(label, play)


def _window_outcome(best: BestWindow) -> Outcome:
    cells = method_settings(best.method) | {"level": best.level, "causal_gain": best.causal_gain}
    return best.samples, cells


def _outcome(run: Run) -> Outcome:
    return run.samples, method_settings(run.method) | {"segments_per_bin": run.segments_per_bin}
