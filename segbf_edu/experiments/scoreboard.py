"""Collects an experiment's rows, audio and notes as its methods run."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from segbf_edu import checks
from segbf_edu.audio.methods import Method
from segbf_edu.experiments.hindsight import best_segmented, best_window
from segbf_edu.experiments.trial import Run, Trial

MICROPHONE = "Microphone"
BEST = {
    "paper": "Best Algorithm 1 (oracle)",
    "window": "Best window (oracle)",
    "weighted-window": "Best weighted window (oracle)",
}
NAMES = {
    "delay-and-sum": "Delay-and-sum",
    "paper": "Algorithm 1",
    "offline": "Offline (not causal)",
    "weighted": "Weighted + segmented",
    "blend": "Blend",
}
_WINDOWED = {"window": "Window", "weighted-window": "Weighted window", "forgetting": "Forgetting"}


def label(method: Method) -> str:
    """A method's name in tables and figures."""
    if method.name in NAMES:
        return NAMES[method.name]
    return f"{_WINDOWED[method.name]} {method.window}" + (", averaged" if method.averaged else "")


def method_settings(method: Method) -> dict[str, Any]:
    """A method as table cells, with None for each setting that it does not have."""
    cells = asdict(method)
    used = {"penalty", "tau", "cost"} if method.segmented else set()
    used |= {"max_window"} if method.segmented and method.causal else set()
    used |= {"window"} if method.name in _WINDOWED else set()
    used |= {"averaged"} if method.name == "window" else set()
    used |= {"loading"} if method.name not in ("delay-and-sum", "blend") else set()
    return {"method": cells.pop("name")} | {k: v if k in used else None for k, v in cells.items()}


def progress_bar(total: int, what: str, shown: bool) -> tqdm:
    """A text bar, which works alike in a terminal and a notebook, and is gone at the end."""
    return tqdm(total=total, desc=what, disable=not shown, leave=False, unit="run")


def seed_list(seeds: int) -> list[int]:
    """The first `seeds` seeds."""
    return list(range(checks.count("seeds", seeds, least=1)))


def counted(seeds: list[int]) -> str:
    """The number of seeds, for a title."""
    return "1 seed" if len(seeds) == 1 else f"{len(seeds)} seeds"


class Scoreboard:
    """Scores of methods on one trial after another. The first trial's audio is kept."""

    def __init__(self, methods: Iterable[Method], *, oracles: Iterable[str], pesq: bool) -> None:
        self.methods, self.oracles, self.pesq = list(methods), list(oracles), pesq
        self.rows: list[dict[str, Any]] = []
        self.audio: dict[str, np.ndarray] = {}
        self.notes: list[str] = []

    def __len__(self) -> int:
        """Runs in each trial."""
        return len(self.methods) + len(self.oracles)

    @property
    def table(self) -> pd.DataFrame:
        table = pd.DataFrame(self.rows).astype({"stoi": float, "pesq": float})
        return table.dropna(axis="columns", how="all")

    def add(self, trial: Trial, bar: tqdm, **keys: Any) -> None:
        """Run everything on `trial`. `keys` say which trial it is, in every row."""
        first = not self.rows
        if first:
            self.audio["Clean target (oracle)"] = trial.reference

        def note(name: str, samples: np.ndarray, cells: dict[str, Any]) -> None:
            scores = asdict(trial.score(samples, pesq=self.pesq))
            self.notes += [text for text in scores.pop("notes") if text not in self.notes]
            self.rows.append({**keys, "label": name, "method": cells["method"], **scores, **cells})
            if first:
                self.audio[name] = samples

        note(MICROPHONE, trial.microphone, {"method": "microphone"})
        for method in self.methods:
            run = trial.run(method)
            note(label(method), run.samples, _cells(run))
            bar.update()
        for name in self.oracles:
            if name == "paper":
                run = best_segmented(trial, next(m for m in self.methods if m.name == name))
                note(BEST[name], run.samples, _cells(run))
                bar.update()
                continue
            best = best_window(trial, name)
            cells = {"method": name, "window": best.window, "loading": best.loading}
            cells |= {"level": best.level, "causal_gain": best.causal_gain}
            note(BEST[name], best.samples, cells)
            bar.update()


def _cells(run: Run) -> dict[str, Any]:
    return method_settings(run.method) | {"segments_per_bin": run.segments_per_bin}
