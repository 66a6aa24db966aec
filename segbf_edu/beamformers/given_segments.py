"""Beamforming with segment starts that the caller gives."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks, restarting
from segbf_edu._types import Array
from segbf_edu.beamformers.batches import flat, is_fast, like
from segbf_edu.beamformers.lazy_weights import BySegment, Recent, is_one_list
from segbf_edu.beamformers.results import PartitionResult, per_bin
from segbf_edu.errors import InputError


def filter_segments(
    x: ArrayLike,
    steering: ArrayLike,
    starts: Sequence[Any],
    *,
    known_at: Sequence[Any] | None = None,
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
        "reference" runs the readable Python code. The other two run compiled code.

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
    batch, frames = x.shape[:-2], x.shape[-1]
    known_at = starts if known_at is None else known_at
    if is_one_list(starts):
        batch = ()
    lists = zip(_lists("starts", starts, batch), _lists("known_at", known_at, batch), strict=True)
    checked = zip(*(_partition(*each, frames) for each in lists), strict=True)
    own, known = (per_bin(list(each), batch) for each in checked)
    rule = BySegment(x, nu, checks.loading(loading), own, known, checks.lookahead(lookahead))
    return PartitionResult(output_of(rule, is_fast(engine)), rule, own)


def output_of(rule: BySegment | Recent, fast: bool) -> Array:
    """The output (..., frames) of the weights that `rule` describes."""
    x, nu, delta, bins = rule.x, rule.steering, rule.loading, list(np.ndindex(rule.x.shape[:-2]))
    if not fast:
        return like(x, [restarting.filter_spans(x[k], nu[k], delta, *rule.spans(k)) for k in bins])
    from segbf_edu.engine.spans import filter_spans

    parts: list[Any] = [()] if isinstance(rule, Recent) or is_one_list(rule.starts) else bins
    return like(x, [filter_spans(*flat(x[k], nu[k]), delta, *rule.spans(k)) for k in parts])


def _lists(name: str, nested: Any, batch: tuple[int, ...]) -> list[Array]:
    """One array of frame numbers for each bin."""
    if batch and not is_one_list(nested) and len(nested) == batch[0]:
        return [each for inner in nested for each in _lists(name, inner, batch[1:])]
    if batch or not is_one_list(nested) or np.ndim(nested) != 1:
        raise InputError(f"{name} must be a list of frames, or one such list for each bin of x.")
    frames = checks.numbers(name, nested)
    if np.iscomplexobj(frames) or (frames % 1).any():
        raise InputError(f"{name} must hold frame numbers, which are whole, not {frames[:3]}.")
    return [frames.astype(int)]


def _partition(starts: Array, known_at: Array, frames: int) -> tuple[list[int], list[int]]:
    if len(starts) != len(known_at):
        raise InputError(f"There are {len(starts)} starts but {len(known_at)} entries in known_at.")
    if not len(starts) or starts[0] != 0:
        starts, known_at = np.append(0, starts), np.append(0, known_at)
    wrong = starts[1:][(np.diff(starts) <= 0) | (starts[1:] >= frames)]
    if len(wrong):
        raise InputError(f"starts must rise from 0 to at most {frames - 1}: {wrong[0]} does not.")
    if (np.diff(known_at[1:]) < 0).any():
        raise InputError("known_at must not decrease: a later start cannot be known first.")
    return starts.tolist(), known_at.tolist()
