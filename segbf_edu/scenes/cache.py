"""A cache of computed signals, with a limit on its size in bytes."""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from _typeshed import DataclassInstance


def key_of(settings: "DataclassInstance", without: Collection[str]) -> tuple[Hashable, ...]:
    """A key of all the fields of a dataclass, so that a new field cannot be forgotten.

    `without` names the fields that are known to have no effect on the cached signal.
    """
    names = [field.name for field in fields(settings) if field.name not in without]
    return tuple(getattr(settings, name) for name in names)


class _Loan(NamedTuple):
    """A signal that is one row of an array which other code keeps alive."""

    owner: weakref.ref[np.ndarray]
    row: int


class SignalCache:
    """Keeps the most recently used arrays, up to `budget` bytes. They are made read-only."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self._kept: OrderedDict[Hashable, np.ndarray] = OrderedDict()
        self._lent: dict[Hashable, _Loan] = {}
        self._lock = threading.Lock()

    @property
    def nbytes(self) -> int:
        """The memory in use. A view of one row counts as the whole array that it belongs to."""
        sizes = {}
        for array in self._kept.values():
            whole = array.base if isinstance(array.base, np.ndarray) else array
            sizes[id(whole)] = whole.nbytes
        return sum(sizes.values())

    def get(self, key: Hashable, compute: Callable[[], np.ndarray]) -> np.ndarray:
        with self._lock:
            if key in self._kept:
                self._kept.move_to_end(key)
                return self._kept[key]
            if key in self._lent:
                loan = self._lent[key]
                owner = loan.owner()
                if owner is not None:
                    return owner[loan.row]
        array = compute()
        array.flags.writeable = False
        with self._lock:
            if array.nbytes <= self.budget:
                self._kept[key] = array
            self._trim()
        return array

    def _trim(self) -> None:
        while self.nbytes > self.budget:
            self._kept.popitem(last=False)

    def lend(self, keys: Sequence[Hashable], owner: np.ndarray) -> None:
        """Serve each key from its row of `owner`, for as long as other code keeps `owner` alive.

        This uses no extra memory, so it also works for scenes that are too large for the budget. A
        small `owner` replaces the cache's own copies, so that no signal is stored twice.
        """
        with self._lock:
            self._lent = {key: loan for key, loan in self._lent.items() if loan.owner() is not None}
            for row, key in enumerate(keys):
                self._lent[key] = _Loan(weakref.ref(owner), row)
                if owner.nbytes <= self.budget // 2:
                    self._kept[key] = owner[row]
                    self._kept.move_to_end(key)
            self._trim()

    def clear(self) -> None:
        with self._lock:
            self._kept.clear()
            self._lent.clear()
