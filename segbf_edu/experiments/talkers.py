"""The speech that an experiment plays."""

from collections import Counter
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
        self._files = find_talkers(self.folder)
        self._bundled = folder is None
        self.names = list(self._files)
        if self._bundled:
            self.source = "bundled synthetic voices"
            self.notes = ["The voices are synthetic: --speech FOLDER gives real talkers."]
        else:
            self.source = str(folder)
            self.notes = []

    def load(
        self, count: int, duration: float, seed: int, first: int = 0, *, take: bool = True
    ) -> list[np.ndarray]:
        """Speech for a scene and any calibration recording, from talker number `first` on."""
        seconds = duration + TAKE_SECONDS if take else duration
        if self._bundled:
            return excerpts(self._files, self._chosen(count, first), seconds, RATE, seed)
        return load_talkers(self.folder, count, seconds, RATE, seed, first=first)

    def labels(self, count: int) -> list[str]:
        """A different name for each talker that `load` gives: "john", then "john 2"."""
        uses: Counter[str] = Counter()
        labels = []
        for name in self._chosen(count, 0):
            uses[name] += 1
            labels.append(name if uses[name] == 1 else f"{name} {uses[name]}")
        return labels

    def name(self, number: int) -> str:
        """The name of a talker. After the last, the numbers go on with the first again."""
        return self.names[number % len(self.names)]

    def _chosen(self, count: int, first: int) -> list[str]:
        """Talker `first`, and then the others in turn, as often as needed."""
        others = [self.name(first + step) for step in range(1, max(len(self.names), 2))]
        return list(islice(chain([self.name(first)], cycle(others)), count))
