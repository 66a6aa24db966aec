"""A store of computed signals that is bounded in bytes."""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence

import numpy as np


class SignalCache:
    """Keeps the arrays that were used last, up to a budget. They are read-only."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self._kept: OrderedDict[Hashable, np.ndarray] = OrderedDict()
        self._lent: dict[Hashable, tuple[weakref.ref[np.ndarray], int]] = {}
        self._lock = threading.Lock()

    @property
    def nbytes(self) -> int:
        """The memory that is kept alive. A row keeps all of the array that it is part of."""
        wholes = (a.base if isinstance(a.base, np.ndarray) else a for a in self._kept.values())
        return sum({id(whole): whole.nbytes for whole in wholes}.values())

    def get(self, key: Hashable, compute: Callable[[], np.ndarray]) -> np.ndarray:
        with self._lock:
            if key in self._kept:
                self._kept.move_to_end(key)
                return self._kept[key]
            if key in self._lent and (owner := self._lent[key][0]()) is not None:
                return owner[self._lent[key][1]]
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
        """Answer each key with its row of `owner` for as long as someone else keeps `owner` alive.

        That costs no memory, so scenes too large for the budget are not recomputed either.
        A small owner is kept in place of the cache's own copy, so that no signal is held twice.
        """
        with self._lock:
            self._lent = {k: lent for k, lent in self._lent.items() if lent[0]() is not None}
            for row, key in enumerate(keys):
                self._lent[key] = weakref.ref(owner), row
                if owner.nbytes <= self.budget // 2:
                    self._kept[key] = owner[row]
                    self._kept.move_to_end(key)
            self._trim()

    def clear(self) -> None:
        with self._lock:
            self._kept.clear()
            self._lent.clear()
