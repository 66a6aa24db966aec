"""Beamforming with segment starts that the caller gives."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks, restarting
from segbf_edu._types import Array
from segbf_edu.beamformers import plausibility
from segbf_edu.beamformers.batches import flat, is_fast, like
from segbf_edu.beamformers.lazy_weights import BySegment, Recent
from segbf_edu.beamformers.partitions import Partitions, not_frame_lists
from segbf_edu.beamformers.results import PartitionResult
from segbf_edu.errors import InputError


def filter_segments(
    x: ArrayLike,
    steering: ArrayLike,
    starts: Sequence[object] | Array,
    *,
    known_at: Sequence[object] | Array | None = None,
    lookahead: int | None = None,
    loading: float = 1.0,
    engine: str = "auto",
) -> PartitionResult:
    """Beamform with segments of your own: learn a new covariance from each start.

    With the `starts` and `detected_at` of `online_segmented`, this gives that function's output.

    Parameters
    ----------
    x : shape (..., mics, frames)
        Snapshots, real or complex. Leading axes are independent frequency bins.
    steering : shape (..., mics)
        The target's steering vector ν.
    starts : list of frames, or one list for each bin
        The frames at which segments start, in rising order. The first, 0, may be left out.
    known_at : like `starts`
        The frame at which each start became known. It is used from the next frame on. By default
        a start is known at its own frame.
    lookahead : frames
        The weights for frame m may learn from frames up to m + `lookahead`. By default they learn
        only from frames before m.
    loading
        Diagonal loading δ > 0, in the units of |x|². It is added to the sum of x xᴴ.
    engine : {"auto", "fast", "reference"}
        "reference" runs the readable Python code, and "fast" the compiled code. "auto" is "fast",
        unless the installed numba cannot compile it.

    Returns
    -------
    PartitionResult
        With `output`, of shape (..., frames), `starts`, and the method `weights_at`.

    Examples
    --------
    Only microphone 0 is noisy. At frame 2 the beamformer forgets that, and learns it again:

    >>> x = np.array([[1.0, 1.0, 1.0, 1.0], [0.0, 0.0, 0.0, 0.0]])
    >>> filter_segments(x, [1, 1], [0, 2], known_at=[0, 1]).output.round(2)
    array([0.5 , 0.33, 0.5 , 0.33])
    """
    x, nu = checks.snapshots(x, steering)
    partitions = checked_partitions(starts, known_at, x.shape)
    delta = checks.loading(loading)
    plausibility.check_snapshots(x)
    plausibility.check_loading(x, delta)
    return filter_partitions(x, nu, partitions, delta, checks.lookahead(lookahead), engine)


def filter_partitions(
    x: Array,
    nu: Array,
    partitions: Partitions,
    delta: float,
    lookahead: int = -1,
    engine: str = "auto",
) -> PartitionResult:
    """`filter_segments`, for checked input."""
    rule = BySegment(x, nu, delta, partitions, lookahead)
    return PartitionResult(output_of(rule, is_fast(engine)), rule, partitions)


def output_of(rule: BySegment | Recent, fast: bool) -> Array:
    """The output (..., frames) of the weights that `rule` describes."""
    x = rule.x
    nu = rule.steering
    bins = list(np.ndindex(x.shape[:-2]))
    if not fast:
        z = [restarting.filter_spans(x[k], nu[k], rule.loading, *rule.spans(k)) for k in bins]
        return like(x, z)

    from segbf_edu.engine.spans import filter_spans

    if isinstance(rule, Recent) or rule.partitions.shared:
        bins = [()]  # this index selects all bins, which have the same spans
    z = []
    for k in bins:
        xs, nus = flat(x[k], nu[k])
        z.append(filter_spans(xs, nus, rule.loading, *rule.spans(k)))
    return like(x, z)


def checked_partitions(starts: object, known_at: object, shape: tuple[int, ...]) -> Partitions:
    """Read a user's segment starts for snapshots of this shape, and let each list begin with 0."""
    given = Partitions.parse(starts, known_at)
    if not given.shared and given.batch != shape[:-2]:
        raise not_frame_lists("starts")
    checked = Partitions([], [], given.batch)
    for own_starts, own_known_at in zip(given.starts, given.known_at, strict=True):
        if len(own_starts) != len(own_known_at):
            raise InputError(
                f"There are {len(own_starts)} starts but {len(own_known_at)} entries in known_at."
            )
        first = [] if own_starts[:1] == [0] else [0]
        checked.starts.append(first + own_starts)
        checked.known_at.append(first + own_known_at)
        _check_order(checked.starts[-1], checked.known_at[-1], frames=shape[-1])
    return checked


def _check_order(starts: list[int], known_at: list[int], frames: int) -> None:
    for before, start in pairwise(starts):
        if not before < start < frames:
            raise InputError(f"starts must rise from 0 to at most {frames - 1}: {start} does not.")
    if known_at[1:] != sorted(known_at[1:]):
        raise InputError("known_at must not decrease: a later start cannot be known first.")
