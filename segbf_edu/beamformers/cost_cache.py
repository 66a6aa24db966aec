"""One table of costs for many searches. It depends on neither C nor τ, so sliders respond fast."""

from dataclasses import replace

import numpy as np

from segbf_edu._types import Array
from segbf_edu.beamformers.batches import flat
from segbf_edu.beamformers.results import OfflineResult, OnlineResult, Search
from segbf_edu.beamformers.segmented import Filters, offline_result, online_result
from segbf_edu.engine import shared


class KeptCosts:
    """Computes the segment costs once, for both searches with `shared=True`. It checks no input."""

    def __init__(self, x: Array, steering: Array, loading: float, cost: str) -> None:
        self._pieces = list(shared.cost_pieces(*flat(x, steering), loading, cost))
        self._search = Search(x, steering, 0.0, loading, cost, True, None, True, self._pieces)

    def online(
        self,
        penalty: float,
        tau: int,
        max_window: int | None,
        filters: Filters | None = None,
        lookahead: int = -1,
    ) -> OnlineResult:
        race = shared.Race(penalty, tau, max_window)
        cur, E = map(np.concatenate, zip(*map(race.advance, self._pieces), strict=True))
        search = replace(self._search, penalty=penalty, max_window=max_window)
        return online_result(search, cur[None], E, None, filters, lookahead)

    def offline(self, penalty: float, tau: int, filters: Filters | None = None) -> OfflineResult:
        E, back = shared.offline(self._pieces, self._search.x.shape[-1], penalty, tau)
        return offline_result(replace(self._search, penalty=penalty), E, back, filters)
