"""Algorithm 1 on data that arrives block by block."""

from __future__ import annotations

import math

from numpy.typing import ArrayLike

from segbf_edu import checks, segmentation
from segbf_edu._types import Array
from segbf_edu.beamformers import plausibility
from segbf_edu.beamformers.batches import flat, like, switches
from segbf_edu.beamformers.partitions import FrameLists, Index, Partitions, nested
from segbf_edu.errors import InputError


class Boundaries:
    """The segment boundaries that a stream has detected so far, for each bin of shape `batch`."""

    def __init__(self, batch: Index) -> None:
        count = math.prod(batch)
        starts = [[0] for _ in range(count)]
        detected_at = [[0] for _ in range(count)]
        self._partitions = Partitions(starts, detected_at, batch)
        self._frames = 0

    @property
    def starts(self) -> FrameLists:
        """The segment starts so far, counted from the first frame of the first block."""
        return self._copied(self._partitions.starts)

    @property
    def detected_at(self) -> FrameLists:
        """The frame at which each start was detected."""
        return self._copied(self._partitions.known_at)

    def _copied(self, rows: list[list[int]]) -> FrameLists:
        return nested([row.copy() for row in rows], self._partitions.batch)

    def _note(self, cur: Array) -> None:
        """Add the boundaries of one block, from each partition's active start at each frame."""
        partitions = self._partitions
        for row, starts, known_at in zip(cur, partitions.starts, partitions.known_at, strict=True):
            if len(row) and row[-1] != starts[-1]:
                new_starts, frames = switches(row, starts[-1])
                starts.extend(new_starts)
                known_at.extend(self._frames + frame for frame in frames)
        self._frames += cur.shape[-1]


class OnlineStream(Boundaries):
    """Algorithm 1 on snapshots that arrive in blocks of any size.

    The results are identical to those of one call of `online_segmented`.

    Parameters
    ----------
    steering : shape (..., mics)
        The target's steering vector ν, for each bin of the blocks.
    penalty, loading
        The penalty C for each segment, and the diagonal loading δ, in the units of |x|².
    tau : frames
        A new segment must start more than τ frames after the start of the active one.
    cost : {"posterior", "exact", "prior"}
        The segment cost, as in `online_segmented`.
    max_window : frames
        The search window W: only the last W starts and the active one are candidates. The time per
        frame and the memory are then constant, apart from the lists of boundaries.
    shared
        Find one partition for all bins, from their mean cost.

    Attributes
    ----------
    starts, detected_at
        The frame at which each segment so far starts, and the frame at which that was detected.
        Each is a list, or one list for each bin.

    Examples
    --------
    >>> x = 10 * np.repeat([[1, 0], [0, 1]], 20, axis=1)  # an interferer moves at frame 20
    >>> stream = OnlineStream([1, 1], penalty=50)
    >>> for block in (x[:, :15], x[:, 15:]):
    ...     print(stream.process(block).shape, stream.starts)
    (15,) [0]
    (25,) [0, 20]
    """

    def __init__(
        self,
        steering: ArrayLike,
        *,
        penalty: float = 10.0,
        loading: float = 1.0,
        tau: int = 4,
        cost: str = "posterior",
        max_window: int | None = None,
        shared: bool = False,
    ) -> None:
        self._shared = checks.flag("shared", shared)
        delta = checks.loading(loading)
        self._settings = (
            checks.penalty(penalty),
            delta,
            checks.tau(tau),
            checks.choice("cost", cost, segmentation.COSTS),
            checks.max_window(max_window),
        )
        self._loading_watch = plausibility.LoadingWatch(delta)
        self._begin(checks.steering(steering).copy())

    def _begin(self, steering: Array) -> None:
        from segbf_edu.engine.online import OnlineSearch
        from segbf_edu.engine.shared import SharedSearch

        self._steering = steering
        kind = SharedSearch if self._shared else OnlineSearch
        self._search = kind(steering.reshape(-1, steering.shape[-1]), *self._settings)
        super().__init__(() if self._shared else steering.shape[:-1])

    def process(self, block: ArrayLike) -> Array:
        """Beamform the next block. If the block is refused, the stream does not change.

        Parameters
        ----------
        block : shape (..., mics, frames)
            The next snapshots, with the same leading axes as the steering.

        Returns
        -------
        output : shape (..., frames)
            The output for these snapshots.
        """
        x, nu = checks.snapshots(block, self._steering, empty=True)
        steering = self._steering
        if self._frames == 0:  # only a block can show that the steering is a column or a row
            steering = checks.plain_vectors(steering, x.shape)
        if nu.shape != steering.shape:
            raise InputError(
                f"This stream's steering has shape {steering.shape}, so a block must have "
                f"that shape and then frames, not {x.shape}."
            )
        if self._frames == 0:
            plausibility.check_snapshots(x)
        self._loading_watch.check(x)
        if steering.shape != self._steering.shape:
            self._begin(steering)
        xs, _ = flat(x, nu)
        z, cur, _ = self._search.advance(xs)
        self._note(cur)
        return like(x, z)
