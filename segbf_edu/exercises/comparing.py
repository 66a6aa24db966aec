"""Compares a student's result with the right one, and says how they differ."""

from typing import Any

import numpy as np

from segbf_edu.exercises.guarded_call import Crash


def same(got: Any, expected: Any, tolerance: float) -> bool:
    """Whether two results agree, to `tolerance` times the largest expected magnitude."""
    if isinstance(got, Crash) or isinstance(expected, Crash):
        both = isinstance(got, Crash) and isinstance(expected, Crash)
        return both and type(got.error) is type(expected.error)
    if expected is None or misshapen(got, expected):
        return False
    if isinstance(expected, tuple):
        return all(same(*pair, tolerance) for pair in zip(got, expected, strict=True))
    got, expected = np.asarray(got, complex), np.asarray(expected, complex)
    if got.shape != expected.shape:
        return False
    scale = np.abs(expected[np.isfinite(expected)]).max(initial=0.0) or 1.0
    with np.errstate(all="ignore"):
        return bool(np.isclose(got, expected, 0, tolerance * scale, equal_nan=True).all())


def misshapen(got: Any, expected: Any) -> str | None:
    """Why a result has the wrong type or shape, or None if both are right.

    An expected tuple means several results, and a list means a sequence of any length.
    """
    if isinstance(got, Crash):
        return f"Your function stopped{got}."
    if got is None:
        return "Your function returned nothing. Does it end with `return`?"
    if isinstance(expected, tuple):
        several = isinstance(got, tuple | list) or (isinstance(got, np.ndarray) and got.ndim > 0)
        if not several or len(got) != len(expected):
            return f"Your function should return {len(expected)} things, separated by commas."
        return next(filter(None, map(misshapen, got, expected)), None)
    try:
        array = np.asarray(got)
    except (TypeError, ValueError):
        return "Your function returned parts of unequal sizes where one array was expected."
    if array.dtype.kind not in "biufc":
        return f"Your function returned a `{type(got).__name__}` that is not made of numbers."
    if isinstance(expected, list) and array.ndim == 1:
        return None
    if array.shape != np.shape(expected):
        return (
            f"Your function returned {_form(array.shape)} "
            f"where {_form(np.shape(expected))} was expected."
        )
    return None


def difference(got: Any, expected: Any, tolerance: float) -> str:
    """A sentence that says where two results of the same type and shape differ."""
    if isinstance(expected, tuple):
        part = next(i for i in range(len(got)) if not same(got[i], expected[i], tolerance))
        inner = difference(got[part], expected[part], tolerance)
        return f"Look at result {part + 1} of {len(expected)}. {inner}"
    if isinstance(expected, list):
        return f"On one input you gave `{_brief(got)}` where `{_brief(expected)}` is right."
    got, expected = np.asarray(got), np.asarray(expected)
    if np.isfinite(expected).all() and not np.isfinite(got).all():
        return "Your result holds NaN or infinity. Look for a division by zero or an unset entry."
    lost = np.iscomplexobj(expected) and not np.iscomplexobj(got)
    advice = " Your result is real, and the right one is complex." if lost else ""
    if expected.ndim == 0:
        return f"On one input you gave `{_brief(got)}` where `{_brief(expected)}` is right.{advice}"
    with np.errstate(all="ignore"):
        gaps = np.nan_to_num(np.abs(got.astype(complex) - expected))
    at = np.unravel_index(np.argmax(gaps > 1e-3 * gaps.max()), gaps.shape)
    return (
        f"On one input, entry `{[int(i) for i in at]}` of your result is `{_brief(got[at])}` "
        f"where `{_brief(expected[at])}` is right.{advice}"
    )


def _form(shape: tuple[int, ...]) -> str:
    return f"an array of shape `{shape}`" if shape else "a single number"


def _brief(value: Any) -> str:
    return np.array2string(np.asarray(value), precision=4, separator=", ", threshold=12)
