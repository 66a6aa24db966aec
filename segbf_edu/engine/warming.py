"""One small call of each compiled function, which compiles it or loads it from disk."""

from collections.abc import Callable

import numpy as np

from segbf_edu.engine import shared
from segbf_edu.engine.experts import Experts
from segbf_edu.engine.fixed_memory import FixedMemory
from segbf_edu.engine.inverse import inverses
from segbf_edu.engine.jit import can_compile
from segbf_edu.engine.offline import offline
from segbf_edu.engine.online import OnlineSearch
from segbf_edu.engine.spans import filter_spans
from segbf_edu.scenes import delays
from segbf_edu.weighting import PILOT_WINDOW

_X = np.ones((1, 5, 2), complex)
_STEERING = np.ones((1, 5), complex)


def _still_talkers() -> None:
    responses = np.zeros((1, 2 * delays.TAPS), np.float32)
    delays.add_pulses(responses, np.ones((1, 1)), np.ones((1, 1)))


def _walking_talkers() -> None:
    delays.read_between(np.ones(2), np.ones(1))


def _weighting() -> None:
    can_compile()
    FixedMemory(_STEERING, 1.0, window=PILOT_WINDOW).advance(_X)


def _shared_searches() -> None:
    pieces = list(shared.cost_pieces(_X, _STEERING, 1.0, "exact"))
    shared.offline(pieces, 2, 1.0, 0)
    shared.Race(1.0, 0, None).advance(pieces[0])


def _filters() -> None:
    filter_spans(_X, _STEERING, 1.0, np.zeros(2), np.ones(2))


def _online_searches() -> None:
    OnlineSearch(_STEERING, 1.0, 1.0, 0, "exact", None).advance(_X)
    shared.SharedSearch(_STEERING, 1.0, 1.0, 0, "exact", None).advance(_X)


def _offline_search() -> None:
    offline(_X, _STEERING, 1.0, 1.0, 0, "exact")


def _baselines() -> None:
    for window in (0, 1, 100):  # one for each kernel of `fixed_memory.py`
        FixedMemory(_STEERING, 1.0, window=window).advance(_X)


def _blend() -> None:
    inverses(np.ones((1, 1, 1)))
    experts = Experts(_STEERING)
    experts.listen(_X[..., 0], np.ones((2, 1)))
    experts.learn(_X[..., 0], np.ones(1), np.ones(1, bool))


# What the dashboard's opening view needs, and then the rest. The keys are shown as progress.
FIRST: dict[str, Callable[[], None]] = {
    "the room simulator": _still_talkers,
    "the weighting": _weighting,
    "the searches for shared segments": _shared_searches,
    "the beamformer": _filters,
}
REST: dict[str, Callable[[], None]] = {
    "the online searches": _online_searches,
    "the offline search": _offline_search,
    "the baselines": _baselines,
    "the blend": _blend,
    "talkers who walk": _walking_talkers,
}
