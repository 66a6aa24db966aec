"""Checks of the beamformers' arguments. Each returns the clean value or raises `InputError`."""

import math
from collections.abc import Collection
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu._types import Array
from segbf_edu.errors import InputError
from segbf_edu.limits import MAX_CHANNELS

# Stacked taps multiply the channels, so a snapshot may be longer than any real array.
MAX_SNAPSHOT = 4 * MAX_CHANNELS


def number(name: str, value: object, *, least: float = 0.0, strict: bool = False) -> float:
    """A finite real number, at least `least`, or above it if `strict`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, Real) and not isinstance(value, bool):
        result = float(value)
        if math.isfinite(result) and (result > least if strict else result >= least):
            return result
    bound = f" above {least:g}" if strict else f" of {least:g} or more" * math.isfinite(least)
    raise InputError(f"{name} must be a finite number{bound}, not {value!r}.")


def count(name: str, value: object, *, least: int = 0) -> int:
    """A whole number of frames or taps. 4.0 is accepted as 4."""
    result = number(name, value, least=least)
    if not result.is_integer():
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    return min(int(result), 2**52)


def choice(name: str, value: object, options: Collection[str]) -> str:
    """One of a few names."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(options)}, not {value!r}.")
    return value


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


def numbers(name: str, value: ArrayLike) -> Array:
    """A finite array in double precision."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name} must be an array, but its rows differ in length.") from None
    if array.dtype.kind not in "iufc":
        raise InputError(f"{name} must hold real or complex numbers, not {array.dtype}.")
    array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    finite = np.isfinite(array)
    if not finite.all():
        where = tuple(np.argwhere(~finite)[0].tolist())
        raise InputError(f"{name} holds NaN or infinity, first at index {where}.")
    return array


def steering(value: ArrayLike) -> Array:
    """Steering vectors (..., mics), none of them zero."""
    nu = numbers("steering", value)
    if nu.ndim < 1 or nu.size == 0:
        raise InputError(f"steering must have shape (..., mics), not {nu.shape}.")
    if nu.shape[-1] > MAX_SNAPSHOT:
        raise InputError(
            f"steering has {nu.shape[-1]} entries and the limit is {MAX_SNAPSHOT}: "
            "use fewer microphones or taps."
        )
    zero = np.vecdot(nu, nu).real == 0
    if zero.any():
        where = f" in bin {', '.join(map(str, np.argwhere(zero)[0]))}" if zero.ndim else ""
        raise InputError(f"The steering vector is zero{where}, so it points at no target.")
    return nu


def snapshots(x: ArrayLike, nu: ArrayLike, *, empty: bool = False) -> tuple[Array, Array]:
    """Snapshots and steering vectors of one type, with the same leading axes."""
    x, nu = numbers("x", x), steering(nu)
    mics = nu.shape[-1]
    if x.ndim < 2:
        raise InputError(f"x must have shape (..., mics, frames), not {x.shape}.")
    if x.shape[-2] != mics:
        advice = "x looks transposed" if x.shape[-1] == mics else "they must match"
        raise InputError(
            f"x has shape {x.shape}, read as (..., mics, frames), but steering has {mics} "
            f"microphones: {advice}."
        )
    if x.size == 0 and not empty:
        raise InputError(f"x is empty: it has shape {x.shape}.")
    dtype = np.result_type(x, nu)
    try:
        nu = np.broadcast_to(nu.astype(dtype), x.shape[:-1])
    except ValueError:
        raise InputError(
            f"x has shape {x.shape}, so steering must have shape {x.shape[:-1]} or ({mics},), "
            f"not {nu.shape}."
        ) from None
    return x.astype(dtype, copy=False), nu


def spectra(x: ArrayLike, nu: ArrayLike) -> tuple[Array, Array]:
    """Complex snapshots (bins, mics, frames), and their steering vectors (bins, mics)."""
    x, nu = snapshots(x, steering(nu).astype(complex))
    if x.ndim != 3:
        raise InputError(f"spectra must have shape (bins, mics, frames), not {x.shape}.")
    return x, nu
