"""Interpret what a user's function returned: an output, weights, or segment starts."""

from collections.abc import Sized
from numbers import Integral

import numpy as np

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.audio.scaling import Scaled
from segbf_edu.beamformers import plausibility
from segbf_edu.beamformers.baselines import filtered
from segbf_edu.beamformers.given_segments import checked_partitions, filter_partitions
from segbf_edu.beamformers.lazy_weights import no_weights
from segbf_edu.beamformers.results import Result
from segbf_edu.errors import InputError
from segbf_edu.limits import MAX_SAMPLE

_LISTS = list | tuple | range | np.ndarray
# A sample is at most twice as large as the largest value in its spectra, so below this it can be
# written to a file.
_DIVERGED = MAX_SAMPLE / 2


def result_of(returned: object, x: Array, steering: Array, loading: object) -> Result:
    """The result for spectra x (bins, mics, frames). `loading` is needed only for starts."""
    result = _interpreted(returned, x, steering, loading)
    peak = np.abs(result.output).max()
    if not peak < _DIVERGED:  # or NaN, after an overflow
        raise InputError(f"its output reaches {peak:.0e}, so it seems to have diverged.")
    return result


def _interpreted(returned: object, x: Array, steering: Array, loading: object) -> Result:
    bins, _, frames = x.shape
    if returned is None:
        raise InputError("it returned None. Does it end with a return statement?")
    if isinstance(returned, Result):
        if checks.numbers("its output", returned.output).shape == (bins, frames):
            return returned
        returned = returned.output
    checks.refuse_masked("what it returned", returned)
    if isinstance(returned, list | tuple) and any(_is_whole_answer(item, x) for item in returned):
        raise InputError(
            f"it returned a {type(returned).__name__} that holds an output or weights. Return only "
            "one array: from the weights, the toolkit computes the output. A pair is read as "
            "starts, known_at."
        )
    if isinstance(returned, tuple) and len(returned) == 2 and np.iterable(returned[0]):
        starts, known_at = returned
        return _from_starts(starts, known_at, x, steering, loading)
    if _is_starts(returned, x):
        return _from_starts(returned, None, x, steering, loading)
    return _from_array(checks.numbers("what it returned", returned), x, steering)


def _is_whole_answer(item: object, x: Array) -> bool:
    """Whether one item of a tuple or a list is by itself a result, an output or weights."""
    if isinstance(item, Result):
        return True
    if not isinstance(item, np.ndarray):
        return False
    bins, mics, frames = x.shape
    if item.shape == x.shape:
        return True
    return item.dtype.kind in "fc" and item.shape in ((bins, frames), (bins, mics))


def _is_starts(returned: object, x: Array) -> bool:
    """Whether these are segment starts: one list of integers, or one for each bin."""
    if not isinstance(returned, _LISTS) or not np.iterable(returned):
        return False
    bins, mics, frames = x.shape
    rows: list[Sized]
    if _all_integers(returned):
        rows = [returned]
    elif len(returned) in (1, bins) and all(map(_all_integers, returned)):
        rows = [row for row in returned if isinstance(row, _LISTS)]
    else:
        return False

    # Weights and outputs can be integers too. Only starts must rise.
    lengths = {len(row) for row in rows}
    if lengths not in ({mics}, {frames}):
        return True
    table = np.array(rows, int)
    rising = bool((np.diff(table) > 0).all())
    if not rising and len(rows) == bins and isinstance(returned, np.ndarray):
        return False
    if mics > 1 and lengths == {mics} and (not rising or table.max() <= mics):
        raise InputError(
            f"it returned {mics} integers in a row, such as {table[0].tolist()}, which could be "
            "weights or segment starts. Return weights as an array of floats, "
            f"(bins, mics) = {bins, mics}. Starts are frame numbers, and must rise."
        )
    return True


def _all_integers(row: object) -> bool:
    if not isinstance(row, _LISTS) or not np.iterable(row):
        return False
    return all(isinstance(item, Integral) for item in row)


def _from_starts(
    starts: object, known_at: object, x: Array, steering: Array, loading: object
) -> Result:
    partitions = checked_partitions(starts, known_at, x.shape)
    data = Scaled.of(x, steering, "level")
    result = filter_partitions(data.x, data.steering, partitions, checks.loading(loading))
    return data.restore(result)


def _from_array(array: Array, x: Array, steering: Array) -> Result:
    bins, mics, frames = x.shape
    is_output = array.shape == (bins, frames)
    if is_output and frames == mics:  # the shape of weights too, which pass the target unchanged
        is_output = not np.allclose(np.vecdot(array, steering), 1)
    if is_output:
        if x.imag.any():
            plausibility.check_phases("The function's output", array)
        return Result(array.astype(complex, copy=False), no_weights)
    if array.shape in (x.shape, (bins, mics), (bins, mics, 1)):
        return filtered(x, array.astype(complex, copy=False).reshape(bins, mics, -1))
    raise InputError(
        f"it returned shape {array.shape}. Return the output, (bins, frames) = {bins, frames}; "
        f"or weights, (bins, mics, frames) = {x.shape}; or a list of the frames at which "
        "segments start."
    )
