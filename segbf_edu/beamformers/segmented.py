"""The two searches for callers: checked input, any number of bins, either engine."""

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks, segmentation, sharing
from segbf_edu._types import Array
from segbf_edu.beamformers.batches import flat, is_fast, like, switches
from segbf_edu.beamformers.given_segments import output_of
from segbf_edu.beamformers.lazy_weights import BySegment
from segbf_edu.beamformers.results import OfflineResult, OnlineResult, Search, per_bin
from segbf_edu.errors import InputError
from segbf_edu.limits import MAX_OFFLINE_FRAMES
from segbf_edu.restarting import learning_spans

# The snapshots, steering and loading that filter, where they are not those that were searched.
Filters = tuple[Array, Array, float]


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
    """The paper's Algorithm 1: a causal beamformer that decides for itself when to start afresh.

    C and δ are absolute powers here, so good values depend on the scale of x: `choose_settings`
    finds them. No one value suits all the bins of speech. Scale such spectra first, with
    `segbf_edu.audio.scale_by_level`, or use `beamform(x, steering, "paper")`, which does so.

    Args:
        x: Snapshots (..., mics, frames), real or complex. Leading axes are independent bins.
        steering: ν, of shape (..., mics).
        penalty: C, the price of a segment, in units of output power.
        loading: δ, added to the diagonal of the summed covariance.
        tau: τ. A new segment must start more than τ frames after the active one.
        cost: "posterior" (as printed), "exact" or "prior".
        max_window: Only the starts of the last so many frames race against the active one, which
            makes time per frame and memory constant. The active segment may grow for ever.
        engine: "reference" runs `segmentation.online`; "fast" and "auto" run compiled code.
        shared: Find one partition for all bins, paying C against their mean cost. `starts` and
            `detected_at` are then single lists.
        lookahead: L, in frames. Frame m is filtered only once frame m + L has been heard, with all
            that is then known of its segment. The search is unchanged. None is the paper as
            printed: weights from earlier frames only. With 0 they have also learnt from frame m.
    """
    L = checks.lookahead(lookahead)
    x, nu = checks.snapshots(x, steering)
    C, delta, tau = checks.penalty(penalty), checks.loading(loading), checks.tau(tau)
    cost, window = checks.choice("cost", cost, segmentation.COSTS), checks.max_window(max_window)
    search = Search(x, nu, C, delta, cost, is_fast(engine), window, checks.flag("shared", shared))
    xs, nus = flat(x, nu)

    if search.fast:
        from segbf_edu.engine.online import OnlineSearch
        from segbf_edu.engine.shared import SharedSearch

        kind = SharedSearch if shared else OnlineSearch
        z, cur, E = kind(nus, C, delta, tau, cost, window).advance(xs, last=True)
    else:
        find = sharing.online if shared else segmentation.online
        runs = [find(X, v, C, delta, tau, cost, window) for X, v in _problems(search)]
        z, E = np.array([run[0] for run in runs]), np.array([run[3] for run in runs])
        cur = np.array([learning_spans(run[1], run[2], x.shape[-1] + 1)[0][1:] for run in runs])
    return online_result(search, cur, E, z, lookahead=L)


def _problems(search: Search) -> list[tuple[Array, Array]]:
    """The snapshots and steering behind each partition."""
    xs, nus = flat(search.x, search.steering)
    return [(xs, nus)] if search.shared else list(zip(xs, nus, strict=True))


def online_result(
    search: Search,
    cur: Array,
    E: Array,
    z: Array | None = None,
    filters: Filters | None = None,
    lookahead: int = -1,
) -> OnlineResult:
    """From an engine's rows of active starts and of E, and its output if it made one."""
    x, nu, delta = filters or (search.x, search.steering, search.loading)
    found, batch = [switches(row) for row in cur], () if search.shared else x.shape[:-2]
    starts, detected_at = (per_bin([[0, *each[k]] for each in found], batch) for k in (0, 1))
    rule = BySegment(x, nu, delta, starts, detected_at, lookahead)
    output = output_of(rule, search.fast) if z is None or lookahead >= 0 else like(x, z)
    return OnlineResult(output, rule, starts, E.reshape(*batch, -1), search, detected_at)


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
    """The best of all partitions, by dynamic programming in O(T²). Not causal.

    Every segment but the last is longer than `tau`, and each is filtered with the weights learnt
    from all of it. The arguments are as in `online_segmented`.
    """
    x, nu = checks.snapshots(x, steering)
    C, delta, tau = checks.penalty(penalty), checks.loading(loading), checks.tau(tau)
    cost, frames = checks.choice("cost", cost, segmentation.COSTS), x.shape[-1]
    if frames > MAX_OFFLINE_FRAMES:
        raise InputError(
            f"The offline search takes at most {MAX_OFFLINE_FRAMES:,} frames, as its time grows "
            f"with their square, and x has {frames:,}: cut it shorter or use the online search."
        )
    search = Search(x, nu, C, delta, cost, is_fast(engine), None, checks.flag("shared", shared))
    xs, nus = flat(x, nu)

    if not search.fast:
        find = sharing.offline if shared else segmentation.offline
        runs = [find(X, v, C, delta, tau, cost) for X, v in _problems(search)]
        E, back = np.array([run[0] for run in runs]), np.array([run[1] for run in runs])
    elif shared:
        from segbf_edu.engine import shared as compiled

        E, back = compiled.offline(compiled.cost_pieces(xs, nus, delta, cost), frames, C, tau)
    else:
        from segbf_edu.engine.offline import offline

        E, back = offline(xs, nus, C, delta, tau, cost)

    return offline_result(search, E, back)


def offline_result(
    search: Search, E: Array, back: Array, filters: Filters | None = None
) -> OfflineResult:
    """From an engine's rows of E and of back-pointers."""
    x, nu, delta = filters or (search.x, search.steering, search.loading)
    frames, batch = x.shape[-1], () if search.shared else x.shape[:-2]
    starts = per_bin([segmentation.backtrack(row) for row in back.reshape(-1, frames)], batch)
    rule = BySegment(x, nu, delta, starts, starts, lookahead=frames)
    E, back = E.reshape(*batch, -1), back.reshape(*batch, -1)
    return OfflineResult(output_of(rule, search.fast), rule, starts, E, search, back)
