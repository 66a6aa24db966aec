"""What trials keep from one run for the next, within one limit on memory for all of them.

That is a trial's scaled spectra, and inside them the table of segment costs that "shared" searches.
The methods with a partition in each bin keep no costs: for 12 s their tables would fill 290 MB.
"""

import weakref
import zlib
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu._types import Array
from segbf_edu.audio.scaling import Scaled, Scaling
from segbf_edu.limits import MAX_KEPT_BYTES

_PIECE = 64  # a row of the table of costs is at most this much longer than its frame number


def checksum(array: ArrayLike) -> Hashable:
    """A value that changes if the array is replaced by another, or is edited in place."""
    values = np.ascontiguousarray(array)
    return values.shape, zlib.crc32(values.data)


@dataclass(frozen=True, eq=False)
class _Entry:
    owner: weakref.ref[object]
    source: Hashable  # identifies the spectra and steering that were scaled
    scaled: Scaled
    nbytes: int  # with room for the table of costs


class KeptSpectra:
    """Keeps the most recently used scaled spectra, up to `budget` bytes.

    An owner's spectra are freed with the owner. That can happen at any moment and on any thread, so
    each change to the entries is a single dict operation, and loops run over a copy.
    """

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self._entries: dict[tuple[int, Scaling], _Entry] = {}  # the least recently used first

    @property
    def nbytes(self) -> int:
        """The most memory that the present entries can use."""
        return sum(entry.nbytes for entry in self._entries.copy().values())

    def find(self, owner: object, scaling: Scaling, source: Hashable) -> Scaled | None:
        """What `scale` gave for the same arguments, if it is still kept."""
        key = id(owner), scaling
        entry = self._entries.pop(key, None)
        if entry is None or entry.owner() is not owner or entry.source != source:
            return None
        self._entries[key] = entry
        return entry.scaled

    def scale(
        self, owner: object, scaling: Scaling, source: Hashable, x: Array, steering: Array
    ) -> Scaled:
        """Scale checked spectra, and keep them if they fit. Room is made before they are scaled."""
        bins, _, frames = x.shape
        sigma_bytes = 8 * bins * frames
        nbytes = x.nbytes + sigma_bytes + 2 * steering.nbytes
        if nbytes > self.budget:
            self.forget(owner)
            return Scaled.of(x, steering, scaling)
        table = 4 * frames * (frames + _PIECE)  # a triangle of 8-byte numbers
        table_fits = nbytes + table <= self.budget
        if table_fits:
            nbytes += table
        self._trim(self.budget - nbytes)
        scaled = Scaled.of(x, steering, scaling)
        if table_fits:
            scaled = replace(scaled, kept={})
        key = id(owner), scaling
        reference = weakref.ref(owner, lambda _: self._entries.pop(key, None))
        self._entries[key] = _Entry(reference, source, scaled, nbytes)
        self._trim(self.budget)  # another thread may have added some meanwhile
        return scaled

    def forget(self, owner: object) -> None:
        """Free all that is kept for one owner."""
        for key, entry in self._entries.copy().items():
            if entry.owner() is owner:
                self._entries.pop(key, None)

    def _trim(self, most: int) -> None:
        for key in self._entries.copy():
            if self.nbytes > most:
                self._entries.pop(key, None)


KEPT = KeptSpectra(MAX_KEPT_BYTES)
