"""Check a scene's positions, and store its settings as plain, hashable values.

Like those of `segbf_edu.checks`, these checks take the name for their message first.
"""

from collections.abc import Collection, Iterable

from segbf_edu import checks
from segbf_edu.errors import InputError

Point = tuple[float, float, float]

HEAD_HEIGHT = 1.5  # of a point that is given as (x, y)
MAX_COORDINATE = 1000.0
MAX_SEED = 2**63 - 1


def coordinates(name: str, value: object, sizes: Collection[int]) -> tuple[float, ...]:
    """A list of lengths in metres. `sizes` says how many it may have."""
    example = "[2, 3.5, 1.5]" if 3 in sizes else "[2, 3.5]"
    parts = checks.items(name, value, example)
    if len(parts) not in sizes:
        raise InputError(f"{name} has {len(parts)} numbers: write it like {example}, in metres.")
    part_name = f"A coordinate of {name[0].lower()}{name[1:]}"
    return tuple(
        checks.number(part_name, part, least=-MAX_COORDINATE, most=MAX_COORDINATE, unit="m")
        for part in parts
    )


def point(name: str, value: object, default_z: float = HEAD_HEIGHT) -> Point:
    """(x, y, z) in metres, from that or from (x, y)."""
    x, y, *rest = coordinates(name, value, (2, 3))
    z = rest[0] if rest else default_z
    return x, y, z


def place(position: Iterable[float]) -> str:
    """A position, formatted for a message."""
    rounded = [round(float(part), 3) + 0.0 for part in position]  # adding 0.0 turns -0.0 into 0.0
    return "(" + ", ".join(f"{part:g}" for part in rounded) + ")"


def settle(instance: object, **fields: object) -> None:
    """Replace fields of a frozen dataclass by their checked forms, from `__post_init__`."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)
