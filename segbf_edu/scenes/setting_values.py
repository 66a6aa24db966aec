"""Check a scene's settings, and convert them to plain, hashable values."""

import math
import reprlib
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from numbers import Real
from typing import Any

from segbf_edu.errors import InputError

Point = tuple[float, float, float]

HEAD_HEIGHT = 1.5  # of a point that is given as (x, y)
MAX_COORDINATE = 1000.0
MAX_TEXT = 1000


def shown(value: Any) -> str:
    """A value of any length, shortened for a one-line message."""
    return repr(value[:60]) if isinstance(value, str) else reprlib.repr(value)


def number(value: Any, what: str, low: float, high: float, unit: str = "") -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{what} must be a number, not {shown(value)}.")
    if not low <= value <= high:  # type: ignore[operator]
        span = f"{low:g} to {high:g} {unit}".strip()
        raise InputError(
            f"{what} is {shown(value) if isinstance(value, int) else value}: use {span}."
        )
    return float(value)


def whole(value: Any, what: str, low: int, high: int) -> int:
    checked = number(value, what, low, high)
    if checked != math.floor(checked):
        raise InputError(f"{what} must be a whole number, not {checked:g}.")
    return int(value)


def text(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} must be text in quotes, not {shown(value)}.")
    if len(value) > MAX_TEXT:
        raise InputError(f"{what} is too long: use at most {MAX_TEXT} characters.")
    return value


def suggestion(word: str, options: Collection[str]) -> str:
    """The end of an error message about `word`: the nearest option, or else all of them."""
    near = get_close_matches(word.lower(), list(options), n=1)
    return f"did you mean {near[0]!r}?" if near else f"use one of {', '.join(options)}."


def choice(value: Any, what: str, options: Collection[str]) -> str:
    """One of the options, which are lower case, however it is capitalised."""
    if (word := text(value, what).strip().lower()) not in options:
        raise InputError(f"{what} cannot be {shown(value)}: {suggestion(word, options)}")
    return word


def items(value: Any, what: str, example: str) -> tuple[Any, ...]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{what} must be a list like {example}, not {shown(value)}.")
    return tuple(value)


def coordinates(value: Any, what: str, sizes: Collection[int]) -> tuple[float, ...]:
    example = "[2, 3.5, 1.5]" if 3 in sizes else "[2, 3.5]"
    parts = items(value, what, example)
    if len(parts) not in sizes:
        raise InputError(f"{what} has {len(parts)} numbers: write it like {example}, in metres.")
    limit = MAX_COORDINATE
    return tuple(
        number(part, f"A coordinate of {what[0].lower()}{what[1:]}", -limit, limit, "m")
        for part in parts
    )


def point(value: Any, what: str, default_z: float = HEAD_HEIGHT) -> Point:
    x, y, z = (*coordinates(value, what, (2, 3)), default_z)[:3]
    return x, y, z


def place(position: Iterable[float]) -> str:
    """A position, formatted for a message."""
    return "(" + ", ".join(f"{round(float(part), 3) + 0.0:g}" for part in position) + ")"


def settle(instance: Any, **fields: Any) -> None:
    """Replace fields of a frozen dataclass by their checked forms, from `__post_init__`."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)
