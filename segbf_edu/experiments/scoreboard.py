"""Collects an experiment's rows, audio and notes as its methods run."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from segbf_edu import checks
from segbf_edu.errors import InputError
from segbf_edu.experiments.table_rows import MICROPHONE, Contender, Outcome
from segbf_edu.experiments.trial import Trial
from segbf_edu.limits import MAX_SEEDS


def progress_bar(total: int, what: str, shown: bool) -> tqdm:
    """A text bar, which works alike in a terminal and a notebook, and is gone at the end."""
    return tqdm(total=total, desc=what, disable=not shown, leave=False, unit="run")


def seed_list(seeds: int) -> list[int]:
    """The first `seeds` seeds."""
    count = checks.count("seeds", seeds, least=1)
    if count > MAX_SEEDS:
        raise InputError(f"{count} seeds are too many: ask for at most {MAX_SEEDS}.")
    return list(range(count))


def counted(seeds: list[int]) -> str:
    """The number of seeds, for a title."""
    return "1 seed" if len(seeds) == 1 else f"{len(seeds)} seeds"


class Scoreboard:
    """Scores on one trial after another. The first trial's audio is kept."""

    def __init__(self, *, pesq: bool) -> None:
        self.pesq = pesq
        self.rows: list[dict[str, Any]] = []
        self.audio: dict[str, np.ndarray] = {}
        self.notes: list[str] = []

    @property
    def table(self) -> pd.DataFrame:
        table = pd.DataFrame(self.rows).astype({"stoi": float, "pesq": float})
        return table.dropna(axis="columns", how="all")

    def add(self, trial: Trial, contenders: Iterable[Contender], bar: tqdm, **keys: Any) -> None:
        """Run and score each row's method on `trial`. `keys` identify the trial in the table."""
        first, clean = not self.rows, trial.reference
        if first:
            self.audio["Clean target (oracle)"] = clean

        def note(label: str, outcome: Outcome) -> None:
            samples, cells = outcome
            scores = asdict(trial.score(samples, pesq=self.pesq))
            self.notes += [text for text in scores.pop("notes") if text not in self.notes]
            # SI-SDR ignores the output's level, so record the target's attenuation too.
            scores["target_db"] = 20 * np.log10(abs(samples @ clean) / (clean @ clean))
            row = {**keys, "label": label, "method": cells["method"], **scores}
            self.rows.append(row | {"rtf": "whitening"} | cells)
            if first:
                self.audio[label] = samples

        note(MICROPHONE, (trial.microphone, {"method": "microphone", "rtf": None}))
        for contender in contenders:
            note(contender.label, contender.play(trial))
            bar.update()
