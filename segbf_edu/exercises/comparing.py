"""Compares a student's result with the right one, and says how they differ."""

from collections.abc import Collection
from typing import TypeGuard

import numpy as np

from segbf_edu._types import Array
from segbf_edu.exercises.guarded_call import Crash


def same(got: object, expected: object, tolerance: float) -> bool:
    """Whether two results agree, to `tolerance` times the largest expected magnitude."""
    if isinstance(got, Crash) and isinstance(expected, Crash):
        return type(got.error) is type(expected.error)
    if isinstance(got, Crash) or isinstance(expected, Crash):
        return False
    if expected is None or misshapen(got, expected):
        return False
    if isinstance(expected, tuple) and _is_several(got):
        pairs = zip(got, expected, strict=True)
        return all(same(part, right, tolerance) for part, right in pairs)
    return _close(np.asarray(got, complex), np.asarray(expected, complex), tolerance)


def _close(got: Array, expected: Array, tolerance: float) -> bool:
    if got.shape != expected.shape:
        return False
    finite = expected[np.isfinite(expected)]
    scale = np.abs(finite).max(initial=0.0)
    if scale == 0:
        scale = 1.0
    with np.errstate(all="ignore"):
        return np.allclose(got, expected, rtol=0, atol=tolerance * scale, equal_nan=True)


def _is_several(result: object) -> TypeGuard[Collection[object]]:
    """Whether a result can be unpacked into several, as in `a, b = result`."""
    if isinstance(result, np.ndarray):
        return result.ndim > 0
    return isinstance(result, tuple | list)


def is_numeric(result: object) -> bool:
    """Whether a result is a number, an array of numbers, or a tuple of these."""
    return misshapen(result, result) is None


def misshapen(got: object, expected: object) -> str | None:
    """Why a result has the wrong type or shape, or None if both are right.

    An expected tuple means several results, and a list means a sequence of any length.
    """
    if isinstance(got, Crash):
        return f"Your function stopped{got}."
    if got is None:
        return "Your function returned nothing. Does it end with `return`?"
    if isinstance(expected, tuple):
        if not _is_several(got) or len(got) != len(expected):
            return f"Your function should return {len(expected)} things, separated by commas."
        for part, right in zip(got, expected, strict=True):
            if fault := misshapen(part, right):
                return fault
        return None
    try:
        array = np.asarray(got)
    except (TypeError, ValueError):
        return "Your function returned parts of unequal sizes where one array was expected."
    if array.dtype.kind not in "biufc":  # boolean, integer, unsigned, float or complex
        return f"Your function returned a `{type(got).__name__}` that is not made of numbers."
    if isinstance(expected, list) and array.ndim == 1:
        return None
    shape = np.asarray(expected).shape
    if array.shape != shape:
        return f"Your function returned {_form(array.shape)} where {_form(shape)} was expected."
    return None


def difference(got: object, expected: object, tolerance: float) -> str:
    """A sentence that says where two results of the same type and shape differ."""
    if isinstance(expected, tuple) and _is_several(got):
        for number, (part, right) in enumerate(zip(got, expected, strict=True), 1):
            if not same(part, right, tolerance):
                detail = difference(part, right, tolerance)
                return f"Look at result {number} of {len(expected)}. {detail}"
    if isinstance(expected, list):
        return f"On one input you gave `{_brief(got)}` where `{_brief(expected)}` is right."
    return _array_difference(np.asarray(got), np.asarray(expected))


def _array_difference(got: Array, expected: Array) -> str:
    if np.isfinite(expected).all() and not np.isfinite(got).all():
        return "Your result holds NaN or infinity. Look for a division by zero or an unset entry."
    advice = ""
    if np.iscomplexobj(expected) and not np.iscomplexobj(got):
        advice = " Your result is real, and the right one is complex."
    if expected.ndim == 0:
        return f"On one input you gave `{_brief(got)}` where `{_brief(expected)}` is right.{advice}"

    # Show the first entry whose error is too large to be rounding.
    with np.errstate(all="ignore"):
        gaps = np.nan_to_num(np.abs(got.astype(complex) - expected))
    first = np.argmax(gaps > 1e-3 * gaps.max())
    at = np.unravel_index(first, gaps.shape)
    return (
        f"On one input, entry `{[int(i) for i in at]}` of your result is `{_brief(got[at])}` "
        f"where `{_brief(expected[at])}` is right.{advice}"
    )


def _form(shape: tuple[int, ...]) -> str:
    return f"an array of shape `{shape}`" if shape else "a single number"


def _brief(value: object) -> str:
    return np.array2string(np.asarray(value), precision=4, separator=", ", threshold=12)
