"""Checks of arguments and settings. Each returns the clean value or raises `InputError`.

A check of general use takes the name for its message first, and then the value.
"""

import math
import reprlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu._types import Array
from segbf_edu.errors import InputError
from segbf_edu.limits import MAX_CHANNELS, MAX_LOADED_SAMPLES

# Stacked taps multiply the channels, so a snapshot may be longer than any real array.
MAX_SNAPSHOT = 4 * MAX_CHANNELS
MAX_TEXT = 1000  # characters


def shown(value: object) -> str:
    """A value of any length, shortened for a one-line message."""
    return repr(value[:60]) if isinstance(value, str) else reprlib.repr(value)


def number(
    name: str,
    value: object,
    *,
    least: float = 0.0,
    most: float = math.inf,
    strict: bool = False,
    unit: str = "",
) -> float:
    """A finite real number from `least` to `most`. If `strict`, it must be above `least`."""
    result = _as_float(value)
    if result is not None and math.isfinite(result):
        high_enough = result > least if strict else result >= least
        if high_enough and result <= most:
            return result

    if math.isfinite(most):
        low = f"more than {least:g}, up" if strict else f"{least:g}"
        raise _refusal(name, value, f"{low} to {most:g} {unit}")
    if strict:
        bound = f" above {least:g} {unit}"
    elif math.isfinite(least):
        bound = f" of {least:g} {unit}".rstrip() + " or more"
    else:
        bound = ""
    raise InputError(f"{name} must be a finite number{bound.rstrip()}, not {shown(value)}.")


def count(name: str, value: object, *, least: int = 0, most: int | None = None) -> int:
    """A whole number from `least` to `most`. 4.0 is accepted as 4."""
    result = number(name, value, least=least) if most is None else _as_float(value)
    if result is None or not math.isfinite(result):
        raise _refusal(name, value, f"{least} to {most}")
    if not result.is_integer():
        raise InputError(f"{name} must be a whole number, not {result!r}.")
    if most is None:
        return min(int(result), 2**52)
    # A float cannot hold every large seed exactly.
    whole = int(value) if isinstance(value, int | np.integer) else int(result)
    if not least <= whole <= most:
        raise _refusal(name, value, f"{least} to {most}")
    return whole


def decibels(name: str, value: object, *, most: float) -> float:
    """A level in dB. It may be −inf, which is silence."""
    if _as_float(value) == -math.inf:
        return -math.inf
    return number(name, value, least=-math.inf, most=most, unit="dB")


def _as_float(value: object) -> float | None:
    """The value as a float, or None if it is not a real number. True and False are not."""
    if isinstance(value, np.ndarray) and value.ndim == 0 and not _has_masked(value):
        value = value.item()
    if not isinstance(value, Real) or isinstance(value, bool):
        return None
    try:
        return float(value)
    except OverflowError:  # a whole number with hundreds of digits
        return math.nan


def _refusal(name: str, value: object, allowed: str) -> InputError:
    """The error for a value that is not a number within the `allowed` range."""
    if _as_float(value) is None:
        return InputError(f"{name} must be a number, not {shown(value)}.")
    given = shown(value) if isinstance(value, int) else value
    return InputError(f"{name} is {given}: use {allowed.rstrip()}.")


def text(name: str, value: object) -> str:
    """A string of at most `MAX_TEXT` characters."""
    if not isinstance(value, str):
        raise InputError(f"{name} must be text in quotes, not {shown(value)}.")
    if len(value) > MAX_TEXT:
        raise InputError(f"{name} is too long: use at most {MAX_TEXT} characters.")
    return value


def choice(name: str, value: object, options: Collection[str], *, any_case: bool = False) -> str:
    """One of a few names. With `any_case`, capitals and spaces round the name are ignored."""
    if any_case:
        value = text(name, value)
    ending = "."
    if isinstance(value, str):
        word = value.strip().lower() if any_case else value
        if word in options:
            return word
        if near := _nearest(word, options):
            ending = f": did you mean {near!r}?"
    raise InputError(f"{name} must be one of {', '.join(options)}, not {shown(value)}{ending}")


def suggestion(word: str, options: Collection[str]) -> str:
    """The end of an error message about `word`: the nearest option, or else all of them."""
    if near := _nearest(word, options):
        return f"did you mean {near!r}?"
    return f"use one of {', '.join(options)}."


def _nearest(word: str, options: Collection[str]) -> str | None:
    matches = get_close_matches(word[:MAX_TEXT].lower(), list(options), n=1)
    return matches[0] if matches else None


def items(name: str, value: object, example: str) -> tuple[object, ...]:
    """The entries of a list, or of anything like one. `example` shows such a list."""
    is_scalar_array = isinstance(value, np.ndarray) and value.ndim == 0
    only_seems_a_list = is_scalar_array or isinstance(value, str | bytes | Mapping)
    if only_seems_a_list or not isinstance(value, Iterable):
        raise InputError(f"{name} must be a list like {example}, not {shown(value)}.")
    return tuple(value)


def flag(name: str, value: object) -> bool:
    """True or False. Text is refused, because Python would treat "no" as true."""
    if not isinstance(value, int | np.integer | np.bool_) or value not in (0, 1):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def penalty(value: object) -> float:
    return number("penalty (C)", value)


def loading(value: object) -> float:
    return number("loading (δ)", value, strict=True)


def tau(value: object) -> int:
    return count("tau (τ)", value)


def max_window(value: object) -> int | None:
    return None if value is None else count("max_window", value, least=1)


def lookahead(value: object) -> int:
    """The look-ahead L in frames. None becomes −1, as `restarting.py` expects."""
    return -1 if value is None else count("lookahead", value)


def array(name: str, value: object) -> Array:
    """A plain NumPy array. Use this for a user's data, because `np.asarray` drops a mask."""
    if not _has_masked(value):
        try:
            value = np.asanyarray(value)  # a file's variable may only now turn out to be masked
        except ValueError:
            raise InputError(f"{name} must be an array, but its rows differ in length.") from None
    refuse_masked(name, value)
    return np.asarray(value)


def refuse_masked(name: str, value: object) -> None:
    """Refuse a masked array in which an entry is masked, or a list that holds one."""
    if _has_masked(value):
        raise InputError(
            f"{name} has masked entries, whose hidden values would be used as data: "
            "remove them, or replace them with np.ma.filled."
        )


def _has_masked(value: object, depth: int = 8) -> bool:
    if isinstance(value, np.ma.MaskedArray):
        return bool(np.ma.is_masked(value))
    if depth == 0 or not isinstance(value, Sequence) or isinstance(value, str | bytes | range):
        return False
    if set(map(type, value)) <= {int, float, complex}:  # quick, for a long list of samples
        return False
    return any(_has_masked(item, depth - 1) for item in value)


def numbers(name: str, value: object) -> Array:
    """A finite array in double precision."""
    values = array(name, value)
    if values.dtype.kind not in "iufc":
        raise InputError(f"{name} must hold real or complex numbers, not {values.dtype}.")
    values = values.astype(complex if values.dtype.kind == "c" else float, copy=False)
    finite = np.isfinite(values)
    if not finite.all():
        where = tuple(np.argwhere(~finite)[0].tolist())
        raise InputError(f"{name} holds NaN or infinity, first at index {where}.")
    return values


def reals(name: str, value: object) -> Array:
    """A real array in double precision, which may hold NaN. Complex numbers are refused."""
    values = array(name, value)
    if values.dtype.kind == "c":
        if values.imag.any():
            raise InputError(f"{name} must hold real numbers, not complex ones.")
        values = values.real
    try:
        return values.astype(float, copy=False)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold real numbers, not {type(value).__name__}.") from None


def fits_in_memory(what: str, values: float, advice: str) -> None:
    """Refuse to make an array with more `values` than a recording in memory may have."""
    if values > MAX_LOADED_SAMPLES:
        raise InputError(
            f"{what} would have {values:.3g} values, and the limit is {MAX_LOADED_SAMPLES:.3g}: "
            f"{advice}."
        )


def steering(value: ArrayLike) -> Array:
    """Steering vectors (..., mics), none of them zero."""
    nu = numbers("steering", value)
    if nu.ndim < 1 or nu.size == 0:
        raise InputError(f"steering must have shape (..., mics), not {nu.shape}.")
    if nu.shape[-1] > MAX_SNAPSHOT:
        raise InputError(
            f"steering has {nu.shape[-1]} entries and the limit is {MAX_SNAPSHOT}: "
            "use fewer microphones or taps, and check that its shape is (..., mics)."
        )
    zero = np.vecdot(nu, nu).real == 0
    if zero.any():
        where = f" in bin {', '.join(map(str, np.argwhere(zero)[0]))}" if zero.ndim else ""
        raise InputError(f"The steering vector is zero{where}, so it points at no target.")
    return nu


def plain_vectors(nu: Array, shape: tuple[int, ...]) -> Array:
    """Convert MATLAB's column and row vectors, for snapshots of this shape.

    A column is (..., mics, 1), and a row is (1, mics). Any other array is returned as it is.
    """
    if nu.ndim < 2 or len(shape) < 2:
        return nu
    mics = shape[-2]
    if mics > 1 and nu.shape[-2:] == (mics, 1):
        return nu[..., 0]
    if len(shape) == 2 and nu.shape == (1, mics):
        return nu[0]
    return nu


def snapshots(x: ArrayLike, nu: ArrayLike, *, empty: bool = False) -> tuple[Array, Array]:
    """Snapshots and steering vectors of one type, with the same leading axes."""
    x = numbers("x", x)
    nu = steering(plain_vectors(numbers("steering", nu), x.shape))
    mics = nu.shape[-1]
    if x.ndim < 2:
        raise InputError(f"x must have shape (..., mics, frames), not {x.shape}.")
    if x.shape[-2] != mics:
        raise InputError(_mismatch(x.shape, nu.shape))
    if x.size == 0 and not empty:
        raise InputError(f"x is empty: it has shape {x.shape}.")
    dtype = np.result_type(x, nu)
    try:
        nu = np.broadcast_to(nu.astype(dtype), x.shape[:-1])
    except ValueError:
        allowed = f"({mics},)" if x.ndim == 2 else f"{x.shape[:-1]} or ({mics},)"
        advice = ""
        if x.ndim == 3 and x.shape[::-1][:2] == nu.shape:
            advice = " If x is (frames, mics, bins), give x.T."
        raise InputError(
            f"x has shape {x.shape}, so steering must have shape {allowed}, not {nu.shape}.{advice}"
        ) from None
    return x.astype(dtype, copy=False), nu


def _mismatch(x_shape: tuple[int, ...], nu_shape: tuple[int, ...]) -> str:
    """The message for snapshots and steering that seem to have different microphones."""
    start = f"x has shape {x_shape}, read as (..., mics, frames), but steering has"
    if len(nu_shape) == 2 and nu_shape[::-1] == x_shape[:-1]:
        # One of the two is transposed. There are usually fewer microphones than bins.
        if x_shape[1] < x_shape[0]:
            return f"{start} shape {nu_shape}, which looks transposed: give steering.T."
    elif len(nu_shape) == 2 and nu_shape[1] == 1 and (len(x_shape) == 2 or nu_shape[0] in x_shape):
        nu_shape = nu_shape[:1]  # a column vector
    mics = nu_shape[-1]
    if mics not in x_shape:
        advice = "they must match"
    elif len(x_shape) == 3:
        advice = f"x looks transposed. {axes_advice(0 if x_shape[0] == mics else 2)}"
    else:
        advice = "x looks transposed"
    return f"{start} {mics} microphones: {advice}."


def axes_advice(mics_axis: int) -> str:
    """How to reorder spectra whose microphones are on axis 0 or 2, and not on axis 1."""
    if mics_axis == 0:
        return (
            "SciPy, librosa and torchaudio give (mics, bins, frames): swap axes 0 and 1, "
            "with np.swapaxes(spectra, 0, 1)"
        )
    return (
        "For MATLAB's (bins, frames, mics), swap axes 1 and 2, with np.swapaxes(spectra, 1, 2). "
        "For (frames, bins, mics), use np.transpose(spectra, (1, 2, 0))"
    )


def spectra(x: ArrayLike, nu: ArrayLike) -> tuple[Array, Array]:
    """Complex snapshots (bins, mics, frames), and their steering vectors (bins, mics)."""
    x, nu = snapshots(x, numbers("steering", nu).astype(complex))
    if x.ndim != 3:
        raise InputError(f"spectra must have shape (bins, mics, frames), not {x.shape}.")
    return x, nu
