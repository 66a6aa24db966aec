"""What the beamformers return.

A result stores no weights. It keeps a reference to its input x, and computes weights and cost
tables when they are asked for. So do not overwrite x while you still need those.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks, segmentation
from segbf_edu._types import Array
from segbf_edu.beamformers.batches import each_bin, flat
from segbf_edu.beamformers.lazy_weights import Rule, no_weights
from segbf_edu.beamformers.partitions import FrameLists, Index, Partitions, nested
from segbf_edu.errors import InputError
from segbf_edu.limits import MAX_TABLE_FRAMES
from segbf_edu.restarting import learning_spans

Bin = int | tuple[int, ...] | None


def partitions_of(result: object) -> Partitions | None:
    """The segments of a result, or of anything else that has `starts`. None if it has none."""
    if isinstance(result, PartitionResult):
        return result._partitions
    starts = getattr(result, "starts", None)
    if starts is None:
        return None
    return Partitions.parse(starts, getattr(result, "detected_at", None))


def segments_per_bin(result: object) -> float | None:
    """The mean number of segments in a bin, or None if the result has no `starts`."""
    partitions = partitions_of(result)
    return None if partitions is None else partitions.mean_segments


@dataclass(frozen=True, eq=False)
class Result:
    """A beamformer's output. `weights_at` gives the weights that produced it.

    Attributes
    ----------
    output : shape (..., frames)
        The beamformer's output z = wᴴx.
    """

    output: Array = field(repr=False)
    _rule: Rule = field(repr=False)

    @property
    def has_weights(self) -> bool:
        """False for a user's method that returned only its output."""
        return self._rule is not no_weights

    def weights_at(self, frame: ArrayLike, bin: Bin = None) -> Array:
        """Compute the weights w that were used at a frame, so that the output there is wᴴx.

        They are computed from the beamformer's input x, so x must not have been overwritten.

        Parameters
        ----------
        frame
            One frame number, or a list of them. Negative numbers count from the end.
        bin
            The index of one bin. By default the weights of all bins are returned.

        Returns
        -------
        w : shape (..., mics) for one frame, or (..., mics, len(frame))
            The weights. With `bin` there are no leading axes.
        """
        frames = checks.array("frame", frame)
        total = self.output.shape[-1]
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
        if bin is None:
            index: Index = ()
        else:
            index = bin if isinstance(bin, tuple) else (bin,)
        if len(index) != len(batch) or not all(map(_is_index, index, batch)):
            advice = f"pick one of the result's bins, of shape {batch}" if batch else "be left out"
            raise InputError(f"bin must {advice}, not {bin!r}.")
        return index


def _is_index(k: object, size: int) -> bool:
    return isinstance(k, int | np.integer) and -size <= int(k) < size


@dataclass(frozen=True, eq=False)
class Search:
    """The input and the settings of a search."""

    x: Array
    steering: Array
    penalty: float
    loading: float
    cost: str
    fast: bool
    max_window: int | None = None
    shared: bool = False
    kept: list[Array] | None = None  # the table of costs, if it has been computed already

    @property
    def batch(self) -> Index:
        """The leading axes along which the partitions differ."""
        return () if self.shared else self.x.shape[:-2]


@dataclass(frozen=True, eq=False)
class PartitionResult(Result):
    """The output of a beamformer with given segments. `weights_at` gives its weights.

    Attributes
    ----------
    output : shape (..., frames)
        The beamformer's output z = wᴴx.
    starts
        The frames at which segments start, from 0: a list, or one list for each bin.
    """

    _partitions: Partitions = field(repr=False)
    starts: FrameLists = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "starts", nested(self._partitions.starts, self._partitions.batch))


@dataclass(frozen=True, eq=False)
class SegmentedResult(PartitionResult):
    """What the results of both searches have. `best_cost` is the paper's E at each frame."""

    best_cost: Array = field(repr=False)
    _search: Search = field(repr=False)

    def cost_table(self, bin: Bin = None) -> Array:
        """Compute the cost of every possible segment: the paper's 𝓔.

        Parameters
        ----------
        bin
            The index of one bin. Leave it out if x had no leading axes, or with `shared=True`.

        Returns
        -------
        table : shape (frames, frames)
            table[i, j] is the cost of one segment from frame i to frame j, and NaN for j < i.
        """
        index = self._partition(bin)
        search = self._search
        frames = self.output.shape[-1]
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
        tables = [
            segmentation.cost_table(X, nu, search.loading, search.cost)
            for X, nu in each_bin(xs, nus)
        ]
        return np.mean(tables, axis=0)

    def _partition(self, bin: Bin) -> Index:
        if self._search.shared and bin is not None:
            raise InputError("These bins share one partition and one table: leave bin out.")
        return () if self._search.shared else self._index(bin)


@dataclass(frozen=True, eq=False)
class OfflineResult(SegmentedResult):
    """The result of the offline search. It also has the methods `weights_at` and `cost_table`.

    If the bins share one partition, there is one list of starts. Costs are then means over the
    bins, and only `output` has leading axes.

    Attributes
    ----------
    output : shape (..., frames)
        The beamformer's output z = wᴴx.
    starts
        The frames at which segments start, from 0: a list, or one list for each bin.
    best_cost : shape (..., frames)
        The paper's E: the least total cost up to each frame.
    back_pointers : shape (..., frames)
        Where the last segment starts, in the best partition up to each frame.
    total_cost
        The cost of all segments, with one penalty for each.
    """

    back_pointers: Array = field(repr=False)

    @property
    def total_cost(self) -> Any:
        """The segments' costs and one penalty for each: a number, or one for each bin."""
        return self.best_cost[..., -1][()]


@dataclass(frozen=True, eq=False)
class OnlineResult(SegmentedResult):
    """The result of Algorithm 1. It also has the methods `weights_at`, `cost_table` and `race`.

    If the bins share one partition, there is one list of starts. Costs are then means over the
    bins, and only `output` has leading axes.

    Attributes
    ----------
    output : shape (..., frames)
        The beamformer's output z = wᴴx.
    starts
        The frames at which segments start, from 0: a list, or one list for each bin.
    detected_at
        Like `starts`: the frame at which each start was detected, and 0 for the first.
    best_cost : shape (..., frames)
        The paper's E: the leading candidate's total at each frame. It ignores τ and the committed
        boundaries, so it can be lower than `total_cost`, or than that of any allowed partition.
    total_cost
        The cost of all segments, with one penalty for each.
    """

    detected_at: FrameLists = field(init=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        detected_at = nested(self._partitions.known_at, self._partitions.batch)
        object.__setattr__(self, "detected_at", detected_at)

    @cached_property
    def total_cost(self) -> Any:
        """The segments' costs and one penalty for each: a number, or one for each bin.

        This total minus that of the offline search, with the same `cost`, is the regret.
        """
        search = self._search
        totals = np.zeros(self._partitions.batch)
        if search.fast:
            from segbf_edu.engine.restarted_rls import partition_cost as add_up
        else:
            add_up = segmentation.partition_cost
        for index in np.ndindex(totals.shape):
            bins = each_bin(search.x[index], search.steering[index])
            starts = self._partitions.starts_of(index)
            costs = [add_up(X, nu, search.loading, search.cost, starts) for X, nu in bins]
            totals[index] = np.mean(costs) + search.penalty * len(starts)
        return totals[()]

    def race(self, bin: Bin = None) -> Array:
        """Compute the totals E[i − 1] + C + J[i] that Algorithm 1 compared at each frame.

        Parameters
        ----------
        bin
            The index of one bin. Leave it out if x had no leading axes, or with `shared=True`.

        Returns
        -------
        totals : shape (frames, frames)
            totals[i, n] is the total at frame n of the candidate that starts at i, and NaN if i is
            not a candidate then. The least entry of column n is `best_cost[n]`.
        """
        race = self.cost_table(bin)
        index = self._partition(bin)
        frames = len(race)
        base = np.append(0.0, self.best_cost[index][:-1]) + self._search.penalty  # E[i − 1] + C
        starts = self._partitions.starts_of(index)
        active, _ = learning_spans(starts, self._partitions.known_at_of(index), frames)
        window = self._search.max_window or frames
        for n, cur in enumerate(active.tolist()):
            column = race[: n + 1, n]
            column += base[: n + 1]
            column[:cur] = np.nan  # before the active start
            column[cur + 1 : max(0, n - window + 1)] = np.nan  # before the search window
        return race
