"""A cache that holds one value, for things that are slow to make and too large to pile up."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

Value = TypeVar("Value")


class _Kept(NamedTuple, Generic[Value]):
    key: object
    value: Value


class Latest(Generic[Value]):
    """The value for the most recent key. Keys are compared with `==`, and need no hash."""

    def __init__(self) -> None:
        self._kept: _Kept[Value] | None = None

    def get(self, key: object, make: Callable[[], Value]) -> Value:
        """The kept value if it is for this key, and otherwise a new one from `make()`."""
        if self._kept is None or self._kept.key != key:
            self._kept = None  # free the old value before the new one is made
            self._kept = _Kept(key, make())
        return self._kept.value
