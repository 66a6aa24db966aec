"""Segment starts, in the one form that is used inside the package.

Users give and get a list of frames if there is one partition, and otherwise a list for each bin,
nested like the leading axes of x. `Partitions.parse` reads that form, and `nested` writes it.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from segbf_edu import checks
from segbf_edu.errors import InputError

Index = tuple[int, ...]  # of one bin, with an entry for each leading axis
# The public form: a list of frames, or a list of such lists. That depends on the shape of x.
FrameLists = list[Any]


@dataclass(frozen=True, eq=False)
class Partitions:
    """The segments of every bin.

    Attributes
    ----------
    starts
        One list of frames for each partition. There is only one list if all bins share it.
    known_at
        Like `starts`: the frame at which each start became known.
    batch
        The shape of the leading axes if each bin has its own partition, and otherwise ().
    """

    starts: list[list[int]]
    known_at: list[list[int]]
    batch: Index = ()

    @classmethod
    def parse(cls, starts: object, known_at: object = None) -> Partitions:
        """Read a user's lists of frames. They need not rise, or begin with 0."""
        rows, batch = _rows("starts", starts)
        if known_at is None:
            return cls(rows, rows, batch)
        known_rows, known_batch = _rows("known_at", known_at)
        if known_batch != batch:
            raise not_frame_lists("known_at")
        return cls(rows, known_rows, batch)

    @property
    def shared(self) -> bool:
        """Whether there is a single partition, which holds in every bin."""
        return not self.batch

    @property
    def mean_segments(self) -> float:
        """The mean number of segments in a bin."""
        return float(np.mean([len(row) for row in self.starts]))

    def starts_of(self, index: Index) -> list[int]:
        """One bin's segment starts."""
        return self.starts[self._row(index)]

    def known_at_of(self, index: Index) -> list[int]:
        """The frames at which one bin's starts became known."""
        return self.known_at[self._row(index)]

    def _row(self, index: Index) -> int:
        if self.shared:
            return 0
        row = 0
        for k, size in zip(index, self.batch, strict=True):
            row = row * size + range(size)[k]  # k may count from the end
        return row


def nested(rows: list[list[int]], batch: Index) -> FrameLists:
    """The public form of one list for each partition.

    >>> nested([[0, 5]], ())
    [0, 5]
    >>> nested([[0, 5], [0]], (2,))
    [[0, 5], [0]]
    """
    if not batch:
        return rows[0]
    size = len(rows) // batch[0]
    return [nested(rows[k : k + size], batch[1:]) for k in range(0, len(rows), size)]


def not_frame_lists(name: str) -> InputError:
    return InputError(f"{name} must be a list of frames, or one such list for each bin of x.")


def _rows(name: str, given: object) -> tuple[list[list[int]], Index]:
    """The lists of frames in `given`, and the shape in which they are nested."""
    if isinstance(given, str | bytes) or not isinstance(given, Iterable) or not np.iterable(given):
        raise not_frame_lists(name)
    checks.refuse_masked(name, given)
    items = list(given)
    if not items or not np.iterable(items[0]):
        return [_frames(name, items)], ()
    parts = [_rows(name, item) for item in items]
    shapes = {shape for _, shape in parts}
    if len(shapes) > 1:
        raise not_frame_lists(name)
    rows = [row for part_rows, _ in parts for row in part_rows]
    return rows, (len(parts), *shapes.pop())


def _frames(name: str, items: object) -> list[int]:
    frames = checks.numbers(name, items)
    if np.iscomplexobj(frames) or (frames % 1).any():
        raise InputError(f"{name} must hold frame numbers, which are whole, not {frames[:3]}.")
    return frames.astype(int).tolist()
