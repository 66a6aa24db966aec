"""Runs both searches and the sliding windows on one narrowband scene, at one loading.

Whatever depends on neither C nor τ is cached, so changing those only searches a cost table again.
"""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from segbf_edu import sliding_mpdr
from segbf_edu.beamformers.cost_cache import KeptCosts
from segbf_edu.engine.spans import SpanFilter
from segbf_edu.experiments.narrowband_scores import Detection, detection, error_db
from segbf_edu.experiments.restarts import known_after
from segbf_edu.experiments.window_search import search_windows
from segbf_edu.restarting import learning_spans, window_spans
from segbf_edu.scenes import NarrowbandScene

FRAMES = 1200
SHORT_WINDOW, LONG_WINDOW = 20, 400


class Bench:
    """The results for one scene and loading that do not depend on the search's settings."""

    def __init__(self, scene: NarrowbandScene, loading: float) -> None:
        self.scene, self.loading = scene, loading
        self.frames, changes = np.arange(scene.x.shape[-1]), [0, *scene.change_points]
        self._filter = SpanFilter(scene.x[None], scene.steering[None])
        # The most recent change point, at each frame.
        self.true_starts, _ = learning_spans(changes, known_after(changes, 0), len(self.frames))

    def error(self, starts: np.ndarray) -> float:
        """The error in dB if frame n's weights are learnt from the frames since `starts[n]`."""
        return error_db(self._filter.output(self.loading, starts, self.frames)[0], self.scene)

    @cached_property
    def uncut_error(self) -> float:
        return self.error(0 * self.frames)

    @cached_property
    def oracle_error(self) -> float:
        """The error in dB of restarting at the true change points, without detection delay."""
        return self.error(self.true_starts)

    @cached_property
    def windows(self) -> dict[str, Any]:
        lengths = {"short-window": SHORT_WINDOW, "long-window": LONG_WINDOW}
        x = self.scene.x
        steering = self.scene.steering
        return {name: sliding_mpdr(x, steering, K, self.loading) for name, K in lengths.items()}

    @cached_property
    def best_window(self) -> tuple[int, float]:
        """The window length with the least error (an oracle), and that error in dB."""

        def score(length: int, loading: float) -> float:
            starts, _ = window_spans(length, len(self.frames))
            return -self.error(starts)

        length, _, best = search_windows(score, len(self.frames), self.loading, rounds=5)[0]
        return int(length), -best


_bench = lru_cache(maxsize=1)(Bench)


@lru_cache(maxsize=1)
def _costs(scene: NarrowbandScene, loading: float, cost: str) -> KeptCosts:
    return KeptCosts(scene.x, scene.steering, loading, cost)


class SideBySide:
    """Both searches and two windows on one scene.

    `results` has "online", "offline", "short-window" and "long-window". Both searches use the same
    `cost`, so that their totals can be compared.
    """

    def __init__(
        self,
        scene: NarrowbandScene,
        *,
        penalty: float,
        loading: float,
        tau: int,
        cost: str,
        max_window: int,
    ) -> None:
        self.scene, self.penalty, self.bench = scene, penalty, _bench(scene, loading)
        costs = _costs(scene, loading, cost)
        online, offline = costs.online(penalty, tau, max_window), costs.offline(penalty, tau)
        self.results = {"online": online, "offline": offline, **self.bench.windows}
        self.active, _ = learning_spans(online.starts, online.detected_at, scene.x.shape[-1])
        self.least_cost = float(offline.total_cost)

    @cached_property
    def detection(self) -> Detection:
        return detection(self.results["online"], self.scene.change_points)

    @cached_property
    def regret(self) -> float:
        """The online partition's cost minus the offline one's, clipped at 0 against rounding."""
        return max(0.0, self.results["online"].total_cost - self.least_cost)

    @cached_property
    def race(self) -> np.ndarray:
        return self.results["online"].race()

    def error(self, name: str) -> float:
        return error_db(self.results[name].output, self.scene)
