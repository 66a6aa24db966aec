"""The speech that an experiment plays."""

from itertools import chain, cycle, islice
from pathlib import Path

import numpy as np

from segbf_edu.files.bundled import data_dir
from segbf_edu.scenes.corpora import excerpts, find_talkers, load_talkers
from segbf_edu.scenes.speech import NATURAL_FOLDER, TAKE_SECONDS

RATE = 16000


class Talkers:
    """The talkers in a folder, or the three bundled natural voices, which are synthetic.

    A folder must hold as many talkers as are asked for. The bundled voices serve any number:
    interferers then share a voice and say different sentences, and the first keeps its own.
    """

    def __init__(self, folder: str | Path | None) -> None:
        self.folder = data_dir() / NATURAL_FOLDER if folder is None else Path(folder)
        self._files, self._bundled = find_talkers(self.folder), folder is None
        self.names = list(self._files)
        self.source = "bundled synthetic voices" if folder is None else str(folder)
        self.notes = ["The voices are synthetic: --speech FOLDER gives real talkers."] * (
            folder is None
        )

    def load(
        self, count: int, duration: float, seed: int, first: int = 0, *, take: bool = True
    ) -> list[np.ndarray]:
        """Speech for a scene and any calibration recording, from talker number `first` on."""
        seconds = duration + take * TAKE_SECONDS
        if self._bundled:
            return excerpts(self._files, self._chosen(count, first), seconds, RATE, seed)
        return load_talkers(self.folder, count, seconds, RATE, seed, first=first)

    def labels(self, count: int) -> list[str]:
        """A different name for each talker that `load` gives: "john", then "john 2"."""
        chosen = self._chosen(count, 0)
        uses = (chosen[: k + 1].count(name) for k, name in enumerate(chosen))
        return [name if n == 1 else f"{name} {n}" for name, n in zip(chosen, uses, strict=True)]

    def _chosen(self, count: int, first: int) -> list[str]:
        others = cycle(range(1, max(len(self.names), 2)))
        return [self.name(first + step) for step in islice(chain([0], others), count)]

    def name(self, number: int) -> str:
        return self.names[number % len(self.names)]
