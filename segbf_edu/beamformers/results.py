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

    starts: Any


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

    detected_at: Any

    @cached_property
    def total_cost(self) -> Any:
        """The segments' costs and one penalty for each: a number, or one for each bin.

        This total minus that of the offline search, with the same `cost`, is the regret.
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
        race, index = self.cost_table(bin), self._partition(bin)
        base = np.append(0.0, self.best_cost[index][:-1]) + self._search.penalty
        starts, detected_at = of_bin(self.starts, index), of_bin(self.detected_at, index)
        window = self._search.max_window or len(race)
        for n, cur in enumerate(learning_spans(starts, detected_at, len(race))[0].tolist()):
            column = race[: n + 1, n]
            column += base[: n + 1]
            column[:cur] = column[cur + 1 : max(0, n - window + 1)] = np.nan
        return race
