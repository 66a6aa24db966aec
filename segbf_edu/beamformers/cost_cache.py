"""One table of costs for many searches. It depends on neither C nor τ, so sliders respond fast."""

from dataclasses import replace

import numpy as np

from segbf_edu._types import Array
from segbf_edu.beamformers.batches import flat
from segbf_edu.beamformers.results import OfflineResult, OnlineResult, Search
from segbf_edu.beamformers.segmented import Filters, offline_result, online_result
from segbf_edu.engine import shared
from segbf_edu.segmentation import backtrack


class KeptCosts:
    """Computes the segment costs once, for both searches with `shared=True`. It checks no input."""

    def __init__(self, x: Array, steering: Array, loading: float, cost: str) -> None:
        xs, nus = flat(x, steering)
        self._pieces = list(shared.cost_pieces(xs, nus, loading, cost))
        self._search = Search(
            x,
            steering,
            penalty=0.0,  # each search has its own
            loading=loading,
            cost=cost,
            fast=True,
            shared=True,
            kept=self._pieces,
        )

    def online(
        self,
        penalty: float,
        tau: int,
        max_window: int | None,
        filters: Filters | None = None,
        lookahead: int = -1,
    ) -> OnlineResult:
        cur, E = self._race(penalty, tau, max_window)
        search = replace(self._search, penalty=penalty, max_window=max_window)
        return online_result(search, cur[None], E, None, filters, lookahead)

    def offline(self, penalty: float, tau: int, filters: Filters | None = None) -> OfflineResult:
        E, back = shared.offline(self._pieces, self._search.x.shape[-1], penalty, tau)
        return offline_result(replace(self._search, penalty=penalty), E, back, filters)

    def active_starts(self, penalty: float, tau: int, max_window: int | None) -> list[int]:
        """The online search alone: the start that is active at each frame."""
        cur, _ = self._race(penalty, tau, max_window)
        return cur.tolist()

    def optimal_starts(self, penalty: float, tau: int) -> list[int]:
        """The offline search alone."""
        _, back = shared.offline(self._pieces, self._search.x.shape[-1], penalty, tau)
        return backtrack(back.ravel())

    def _race(self, penalty: float, tau: int, max_window: int | None) -> tuple[Array, Array]:
        race = shared.Race(penalty, tau, max_window)
        steps = [race.advance(piece) for piece in self._pieces]
        return np.concatenate([cur for cur, _ in steps]), np.concatenate([E for _, E in steps])
