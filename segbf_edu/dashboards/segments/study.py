"""Runs both searches and the sliding windows on one narrowband scene, at one loading.

Whatever depends on neither C nor τ is cached, so changing those only searches a cost table again.
"""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from segbf_edu import sliding_mpdr
from segbf_edu.beamformers.cost_cache import KeptCosts
from segbf_edu.beamformers.results import Result
from segbf_edu.engine.spans import SpanFilter
from segbf_edu.experiments.narrowband_scores import Detection, detection, error_db
from segbf_edu.experiments.restarts import known_after
from segbf_edu.experiments.window_search import search_windows
from segbf_edu.restarting import learning_spans, window_spans
from segbf_edu.scenes import NarrowbandScene

FRAMES = 1200
SHORT_WINDOW = 20
LONG_WINDOW = 400


class WindowScore(NamedTuple):
    length: int
    error_db: float


class Bench:
    """The results for one scene and loading that do not depend on the search's settings."""

    def __init__(self, scene: NarrowbandScene, loading: float) -> None:
        self.scene = scene
        self.loading = loading
        self.frames = np.arange(scene.x.shape[-1])
        changes = [0, *scene.change_points]
        self._filter = SpanFilter(scene.x[None], scene.steering[None])
        # The most recent change point, at each frame.
        self.true_starts, _ = learning_spans(changes, known_after(changes, 0), len(self.frames))

    def error(self, starts: np.ndarray) -> float:
        """The error in dB if frame n's weights are learnt from the frames since `starts[n]`."""
        return error_db(self._filter.output(self.loading, starts, self.frames)[0], self.scene)

    @cached_property
    def uncut_error(self) -> float:
        return self.error(np.zeros_like(self.frames))

    @cached_property
    def oracle_error(self) -> float:
        """The error in dB of restarting at the true change points, without detection delay."""
        return self.error(self.true_starts)

    @cached_property
    def windows(self) -> dict[str, Result]:
        lengths = {"short-window": SHORT_WINDOW, "long-window": LONG_WINDOW}
        x = self.scene.x
        steering = self.scene.steering
        return {name: sliding_mpdr(x, steering, K, self.loading) for name, K in lengths.items()}

    @cached_property
    def best_window(self) -> WindowScore:
        """The window with the least error. Choosing it needs the clean target: it is an oracle."""

        def score(length: int, loading: float) -> float:
            starts, _ = window_spans(length, len(self.frames))
            return -self.error(starts)

        ranking = search_windows(score, len(self.frames), self.loading, rounds=5)
        length, _, best_score = ranking[0]
        return WindowScore(int(length), -best_score)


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
        self.scene = scene
        self.penalty = penalty
        self.bench = _bench(scene, loading)
        costs = _costs(scene, loading, cost)
        self.online = costs.online(penalty, tau, max_window)
        self.offline = costs.offline(penalty, tau)
        self.results: dict[str, Result] = {"online": self.online, "offline": self.offline}
        self.results |= self.bench.windows
        frames = scene.x.shape[-1]
        # The start of the online search's active segment, at each frame.
        self.active, _ = learning_spans(self.online.starts, self.online.detected_at, frames)
        self.least_cost = float(self.offline.total_cost)

    @cached_property
    def detection(self) -> Detection:
        return detection(self.online, self.scene.change_points)

    @cached_property
    def regret(self) -> float:
        """The online partition's cost minus the offline one's, clipped at 0 against rounding."""
        return max(0.0, self.online.total_cost - self.least_cost)

    @cached_property
    def race(self) -> np.ndarray:
        return self.online.race()

    def error(self, name: str) -> float:
        return error_db(self.results[name].output, self.scene)
