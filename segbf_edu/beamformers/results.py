"""What the beamformers return.

A result stores no weights. It keeps a reference to its input and works out the weights, the cost
table or the race when they are asked for, so do not overwrite x while you still want those.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import segmentation
from segbf_edu._types import Array
from segbf_edu.beamformers.batches import flat
from segbf_edu.beamformers.lazy_weights import Index, Rule, is_one_list, no_weights, of_bin
from segbf_edu.errors import InputError
from segbf_edu.limits import MAX_TABLE_FRAMES
from segbf_edu.restarting import learning_spans

Bin = int | tuple[int, ...] | None


def segments_per_bin(result: Any) -> float | None:
    """The mean number of segments in a bin, or None if the result has no `starts`."""
    starts = getattr(result, "starts", None)
    if starts is None:
        return None
    return float(len(starts) if is_one_list(starts) else np.mean([len(own) for own in starts]))


def per_bin(items: list[Any], batch: Index) -> Any:
    """One item for each bin, nested like the leading axes. With no such axes, the item itself."""
    if not batch:
        return items[0]
    size = len(items) // batch[0]
    return [per_bin(items[k : k + size], batch[1:]) for k in range(0, len(items), size)]


@dataclass(frozen=True, eq=False)
class Result:
    """A beamformer's `output`, of shape (..., frames), and the weights behind it."""

    output: Array = field(repr=False)
    _rule: Rule = field(repr=False)

    @property
    def has_weights(self) -> bool:
        """False for a user's method that returned only its output."""
        return self._rule is not no_weights

    def weights_at(self, frame: ArrayLike, bin: Bin = None) -> Array:
        """The weights w in force at a frame, so that the output there is wᴴx.

        The shape is (..., mics) for one frame and (..., mics, len(frame)) for several. Give `bin`
        to get those of one bin alone.
        """
        frames, total = np.asarray(frame), self.output.shape[-1]
        whole = frames.dtype.kind in "iu" and frames.ndim <= 1
        if not whole or np.any((frames < -total) | (frames >= total)):
            raise InputError(f"frame must be whole numbers from 0 to {total - 1}, not {frame!r}.")
        wanted = np.atleast_1d(frames).astype(int) % total
        if bin is None:
            batch = self.output.shape[:-1]
            found = np.array([self._rule(index, wanted) for index in np.ndindex(batch)])
            weights = found.reshape(*batch, *found.shape[1:])
        else:
            weights = self._rule(self._index(bin), wanted)
        return weights if frames.ndim else weights[..., 0]

    def _index(self, bin: Bin) -> Index:
        batch = self.output.shape[:-1]
        index = () if bin is None else bin if isinstance(bin, tuple) else (bin,)
        if len(index) != len(batch) or not all(
            isinstance(k, int | np.integer) and -size <= k < size
            for k, size in zip(index, batch, strict=True)
        ):
            advice = f"pick one of the result's bins, of shape {batch}" if batch else "be left out"
            raise InputError(f"bin must {advice}, not {bin!r}.")
        return index


@dataclass(frozen=True, eq=False)
class Search:
    """What a search was given."""

    x: Array
    steering: Array
    penalty: float
    loading: float
    cost: str
    fast: bool
    max_window: int | None = None
    shared: bool = False
    kept: list[Array] | None = None  # the table of costs, if it is at hand


@dataclass(frozen=True, eq=False)
class PartitionResult(Result):
    """Adds `starts`, where each segment begins: a list from 0, or one such list for each bin."""

    starts: Any


@dataclass(frozen=True, eq=False)
class SegmentedResult(PartitionResult):
    """Adds `best_cost`, the paper's E at each frame.

    Where the bins share one partition, costs are means over the bins.
    """

    best_cost: Array = field(repr=False)
    _search: Search = field(repr=False)

    def cost_table(self, bin: Bin = None) -> Array:
        """table[i, j]: the cost of one segment from frame i to frame j, and NaN for j < i."""
        index, search, frames = self._partition(bin), self._search, self.output.shape[-1]
        if frames > MAX_TABLE_FRAMES:
            raise InputError(
                f"A table of {frames:,} by {frames:,} frames is too large: "
                f"run on at most {MAX_TABLE_FRAMES:,} frames to draw one."
            )
        xs, nus = flat(search.x[index], search.steering[index])
        if search.fast:
            from segbf_edu.engine import shared

            pieces = search.kept or shared.cost_pieces(xs, nus, search.loading, search.cost)
            return shared.cost_table(pieces, frames)
        bins = zip(xs, nus, strict=True)
        return np.mean(
            [segmentation.cost_table(*at, search.loading, search.cost) for at in bins], 0
        )

    def _partition(self, bin: Bin) -> Index:
        if self._search.shared and bin is not None:
            raise InputError("These bins share one partition and one table: leave bin out.")
        return () if self._search.shared else self._index(bin)


@dataclass(frozen=True, eq=False)
class OfflineResult(SegmentedResult):
    """Adds `back_pointers`: the last segment's start in the best partition up to each frame."""

    back_pointers: Array = field(repr=False)

    @property
    def total_cost(self) -> Any:
        """The segments' costs and one penalty for each: a number, or one for each bin."""
        return self.best_cost[..., -1][()]


@dataclass(frozen=True, eq=False)
class OnlineResult(SegmentedResult):
    """Adds `detected_at`: the frame at which each start was declared, 0 for the first."""

    detected_at: Any

    @cached_property
    def total_cost(self) -> Any:
        """The cost of the partition that was declared, counted as the offline search counts it.

        Its excess over the offline total, under the same `cost`, is the regret.
        """
        search, totals = self._search, np.zeros(self.best_cost.shape[:-1])
        if search.fast:
            from segbf_edu.engine.restarted_rls import partition_cost as add_up
        else:
            add_up = segmentation.partition_cost
        for index in np.ndindex(totals.shape):
            bins = zip(*flat(search.x[index], search.steering[index]), strict=True)
            starts = of_bin(self.starts, index)
            costs = [add_up(X, nu, search.loading, search.cost, starts) for X, nu in bins]
            totals[index] = np.mean(costs) + search.penalty * len(starts)
        return totals[()]

    def race(self, bin: Bin = None) -> Array:
        """race[i, n]: the total cost at frame n of the candidate that starts at i.

        It is NaN where i is out of the race. The least entry of column n is `best_cost[n]`.
        """
        race, index = self.cost_table(bin), self._partition(bin)
        base = np.append(0.0, self.best_cost[index][:-1]) + self._search.penalty
        starts, detected_at = of_bin(self.starts, index), of_bin(self.detected_at, index)
        window = self._search.max_window or len(race)
        for n, cur in enumerate(learning_spans(starts, detected_at, len(race))[0].tolist()):
            column = race[: n + 1, n]
            column += base[: n + 1]
            column[:cur] = column[cur + 1 : max(0, n - window + 1)] = np.nan
        return race
