"""The public forms of the two searches. They check their input, and accept any number of bins."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks, segmentation, sharing
from segbf_edu._types import Array
from segbf_edu.beamformers import plausibility
from segbf_edu.beamformers.batches import each_bin, flat, is_fast, like, switches
from segbf_edu.beamformers.given_segments import output_of
from segbf_edu.beamformers.lazy_weights import BySegment
from segbf_edu.beamformers.partitions import Partitions
from segbf_edu.beamformers.results import OfflineResult, OnlineResult, Search
from segbf_edu.errors import InputError
from segbf_edu.limits import MAX_OFFLINE_FRAMES
from segbf_edu.restarting import learning_spans


class Filters(NamedTuple):
    """The snapshots, steering and loading for the output. They may differ from the search's."""

    x: Array
    steering: Array
    loading: float


def online_segmented(
    x: ArrayLike,
    steering: ArrayLike,
    penalty: float = 10.0,
    loading: float = 1.0,
    tau: int = 4,
    cost: str = "posterior",
    max_window: int | None = None,
    engine: str = "auto",
    *,
    shared: bool = False,
    lookahead: int | None = None,
) -> OnlineResult:
    """Beamform with the paper's Algorithm 1, which detects changes and restarts its learning.

    The beamformer is causal. C and δ are absolute powers here, so good values depend on the scale
    of x: `choose_settings` finds them. No one value suits all the bins of speech. For speech, use
    `segbf_edu.audio.beamform(x, steering, "paper")`, or `segbf_edu.audio.scale_by_level` first.

    Parameters
    ----------
    x : shape (..., mics, frames)
        Snapshots, real or complex. Leading axes are independent frequency bins.
    steering : shape (..., mics)
        The target's steering vector ν.
    penalty
        The penalty C for each segment, in the units of |output|². A larger C gives fewer segments.
    loading
        Diagonal loading δ > 0, in the units of |x|². It is added to the sum of x xᴴ.
    tau : frames
        A new segment must start more than τ frames after the start of the active one.
    cost : {"posterior", "exact", "prior"}
        What a snapshot adds to a candidate's cost: |y|² as in the paper, |e||y|, or |e|². Here e is
        the output before the candidate learns from the snapshot (a priori), and y the output after.
    max_window : frames
        The search window W. Only the last W starts and the active one are candidates, so the memory
        and the time per frame are constant. A segment may be longer than W. None sets no limit.
    engine : {"auto", "fast", "reference"}
        "reference" runs the readable Python code, and "fast" the compiled code. "auto" is "fast",
        unless the installed numba cannot compile it.
    shared
        Find one partition for all bins, from their mean cost. `starts` and `detected_at` are then
        single lists.
    lookahead : frames
        The look-ahead L. Frame m is filtered when frame m + L has arrived, with all that is then
        known of its segment. The search does not change. None follows the paper: the weights learn
        only from earlier frames. With 0 they also learn from frame m.

    Returns
    -------
    OnlineResult
        With `output` (..., frames), the segments' `starts`, the frames at which those were detected
        (`detected_at`), `total_cost`, `best_cost`, and the methods `weights_at`, `cost_table` and
        `race`. If x has leading axes, each bin has its own lists.

    Examples
    --------
    An interferer reaches only microphone 0 for 20 frames, and then only microphone 1:

    >>> x = 10 * np.repeat([[1, 0], [0, 1]], 20, axis=1)
    >>> result = online_segmented(x, [1, 1], penalty=50)
    >>> result.starts, result.detected_at
    ([0, 20], [0, 20])
    >>> result.weights_at(19).round(2), result.weights_at(39).round(2)
    (array([0., 1.]), array([1., 0.]))
    """
    L = checks.lookahead(lookahead)
    tau = checks.tau(tau)
    search = checked_search(x, steering, penalty, loading, cost, engine, max_window, shared)
    plausibility.check_snapshots(search.x)
    plausibility.check_loading(search.x, search.loading)
    result = search_online(search, tau, L)
    plausibility.check_penalty(search, result, tau)
    return result


def checked_search(
    x: ArrayLike,
    steering: ArrayLike,
    penalty: float,
    loading: float,
    cost: str,
    engine: str = "auto",
    max_window: int | None = None,
    shared: bool = False,
) -> Search:
    """Check the arguments that both searches have."""
    x, nu = checks.snapshots(x, steering)
    return Search(
        x,
        nu,
        penalty=checks.penalty(penalty),
        loading=checks.loading(loading),
        cost=checks.choice("cost", cost, segmentation.COSTS),
        fast=is_fast(engine),
        max_window=checks.max_window(max_window),
        shared=checks.flag("shared", shared),
    )


def search_online(search: Search, tau: int, lookahead: int = -1) -> OnlineResult:
    """`online_segmented`, for checked input."""
    settings = (search.penalty, search.loading, tau, search.cost, search.max_window)
    if search.fast:
        from segbf_edu.engine.online import OnlineSearch
        from segbf_edu.engine.shared import SharedSearch

        xs, nus = flat(search.x, search.steering)
        kind = SharedSearch if search.shared else OnlineSearch
        z, cur, E = kind(nus, *settings).advance(xs, last=True)
        return online_result(search, cur, E, z, lookahead=lookahead)

    find = sharing.online if search.shared else segmentation.online
    frames = search.x.shape[-1]
    outputs = []
    active_starts = []
    best_costs = []
    for X, nu in _problems(search):
        z, starts, detected_at, E = find(X, nu, *settings)
        # The start that is active after frame n is the one that filters frame n + 1.
        filtering_start, _ = learning_spans(starts, detected_at, frames + 1)
        outputs.append(z)
        active_starts.append(filtering_start[1:])
        best_costs.append(E)
    cur = np.array(active_starts)
    return online_result(search, cur, np.array(best_costs), np.array(outputs), lookahead=lookahead)


def _problems(search: Search) -> list[tuple[Array, Array]]:
    """The snapshots and steering of each separate search."""
    if search.shared:
        return [flat(search.x, search.steering)]
    return list(each_bin(search.x, search.steering))


def online_result(
    search: Search,
    cur: Array,
    E: Array,
    z: Array | None = None,
    filters: Filters | None = None,
    lookahead: int = -1,
) -> OnlineResult:
    """Build the result from the active start and E at each frame, and the output z if given."""
    x, nu, delta = filters or Filters(search.x, search.steering, search.loading)
    partitions = Partitions([], [], search.batch)
    for row in cur:
        new_starts, detected_at = switches(row)
        partitions.starts.append([0, *new_starts])
        partitions.known_at.append([0, *detected_at])
    rule = BySegment(x, nu, delta, partitions, lookahead)
    output = output_of(rule, search.fast) if z is None or lookahead >= 0 else like(x, z)
    return OnlineResult(output, rule, partitions, E.reshape(*search.batch, -1), search)


def offline_segmented(
    x: ArrayLike,
    steering: ArrayLike,
    penalty: float = 10.0,
    loading: float = 1.0,
    tau: int = 4,
    cost: str = "exact",
    engine: str = "auto",
    *,
    shared: bool = False,
) -> OfflineResult:
    """Beamform with the optimal partition, which dynamic programming finds in O(frames²) steps.

    It is not causal: each segment is filtered with the weights learnt from the whole segment.

    Parameters
    ----------
    x : shape (..., mics, frames)
        Snapshots, real or complex. Leading axes are independent frequency bins.
    steering : shape (..., mics)
        The target's steering vector ν.
    penalty
        The penalty C for each segment, in the units of |output|². A larger C gives fewer segments.
    loading
        Diagonal loading δ > 0, in the units of |x|². It is added to the sum of x xᴴ.
    tau : frames
        Every segment but the last is longer than τ.
    cost : {"exact", "posterior", "prior"}
        The segment cost. "exact" is the least output power that fixed weights can give in the
        segment, including the loading. `online_segmented` defines all three.
    engine : {"auto", "fast", "reference"}
        "reference" runs the readable Python code, and "fast" the compiled code. "auto" is "fast",
        unless the installed numba cannot compile it.
    shared
        Find one partition for all bins, from their mean cost. `starts` is then a single list.

    Returns
    -------
    OfflineResult
        With `output` (..., frames), the segments' `starts`, `total_cost`, `best_cost`,
        `back_pointers`, and the methods `weights_at` and `cost_table`. If x has leading axes, each
        bin has its own list of starts.

    Examples
    --------
    An interferer reaches only microphone 0 for 20 frames, and then only microphone 1:

    >>> x = 10 * np.repeat([[1, 0], [0, 1]], 20, axis=1)
    >>> offline_segmented(x, [1, 1], penalty=50).starts
    [0, 20]
    >>> offline_segmented(x, [1, 1], penalty=5000).starts  # a second segment costs too much
    [0]
    """
    tau = checks.tau(tau)
    search = checked_search(x, steering, penalty, loading, cost, engine, shared=shared)
    plausibility.check_snapshots(search.x)
    plausibility.check_loading(search.x, search.loading)
    result = search_offline(search, tau)
    plausibility.check_penalty(search, result, tau)
    return result


def search_offline(search: Search, tau: int) -> OfflineResult:
    """`offline_segmented`, for checked input."""
    frames = search.x.shape[-1]
    check_offline_length(frames)
    xs, nus = flat(search.x, search.steering)
    settings = (search.penalty, search.loading, tau, search.cost)

    if not search.fast:
        find = sharing.offline if search.shared else segmentation.offline
        runs = [find(X, nu, *settings) for X, nu in _problems(search)]
        E = np.array([best_cost for best_cost, _ in runs])
        back = np.array([pointers for _, pointers in runs])
    elif search.shared:
        from segbf_edu.engine import shared

        pieces = shared.cost_pieces(xs, nus, search.loading, search.cost)
        E, back = shared.offline(pieces, frames, search.penalty, tau)
    else:
        from segbf_edu.engine.offline import offline

        E, back = offline(xs, nus, *settings)

    return offline_result(search, E, back)


def check_offline_length(frames: int) -> None:
    """Refuse a recording on which the offline search would take too long."""
    if frames > MAX_OFFLINE_FRAMES:
        raise InputError(
            f"The offline search takes at most {MAX_OFFLINE_FRAMES:,} frames, as its time grows "
            f"with their square, and x has {frames:,}: shorten x, or use the online search."
        )


def offline_result(
    search: Search, E: Array, back: Array, filters: Filters | None = None
) -> OfflineResult:
    """Build the result from E and the back-pointers, which have one row for each partition."""
    x, nu, delta = filters or Filters(search.x, search.steering, search.loading)
    frames = x.shape[-1]
    starts = [segmentation.backtrack(row) for row in back.reshape(-1, frames)]
    partitions = Partitions(starts, starts, search.batch)
    rule = BySegment(x, nu, delta, partitions, lookahead=frames)
    E = E.reshape(*search.batch, -1)
    back = back.reshape(*search.batch, -1)
    return OfflineResult(output_of(rule, search.fast), rule, partitions, E, search, back)
