"""Scores an experiment's methods, and collects its audio and notes as they run."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd
from tqdm import tqdm

from segbf_edu import checks
from segbf_edu.errors import InputError
from segbf_edu.experiments.table_rows import (
    CLEAN_TARGET,
    MICROPHONE,
    Cells,
    Contender,
    Outcome,
    Role,
)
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
        self.audio: dict[str, np.ndarray] = {}
        self.notes: list[str] = []
        self.roles: dict[str, Role] = {}

    def score(self, trial: Trial, contenders: Iterable[Contender]) -> Iterator[Cells]:
        """Yield a row for the first microphone, and then run each contender for its row."""
        is_first_trial = not self.audio
        if is_first_trial:
            self.audio[CLEAN_TARGET] = trial.reference
        for contender in [_MICROPHONE_ROW, *contenders]:
            outcome = contender.play(trial)
            self.roles[contender.label] = contender.role
            if is_first_trial:
                self.audio[contender.label] = outcome.samples
            yield self._row(trial, contender.label, outcome)

    def _row(self, trial: Trial, label: str, outcome: Outcome) -> Cells:
        scores = asdict(trial.score(outcome.samples, pesq=self.pesq))
        for note in scores.pop("notes"):
            if note not in self.notes:
                self.notes.append(note)
        # SI-SDR ignores the output's level, so record the target's attenuation too.
        clean = trial.reference
        target_db = 20 * np.log10(abs(outcome.samples @ clean) / (clean @ clean))
        return {
            "label": label,
            "method": outcome.cells["method"],
            **scores,
            "target_db": target_db,
            "rtf": "whitening",  # unless the outcome says otherwise
            **outcome.cells,
        }


def without_empty_columns(table: pd.DataFrame) -> pd.DataFrame:
    """A table of a scoreboard's rows, without the scores and settings that no row has."""
    return table.astype({"stoi": float, "pesq": float}).dropna(axis="columns", how="all")


def _unprocessed(trial: Trial) -> Outcome:
    return Outcome(trial.microphone, {"method": "microphone", "rtf": None})


_MICROPHONE_ROW = Contender(MICROPHONE, _unprocessed, "input")
