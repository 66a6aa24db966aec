"""The compiled code. It gives the same answers as the readable code, and no lesson needs it.

simd_lanes, jit, bin_groups   eight bins in one vector register, compilation, threads
triangular_factor             one beamformer in O(p²), stable at any loading
sweep                         all candidates in O(p) each
online, offline, shared       the searches
restarted_rls, spans          beamformers whose segment starts are given
fixed_memory, experts         the baselines, and the blend's beamformers
inverse                       inverses of small covariances, for fitting the microphones' gains

A kernel is a function that numba compiles. A lane is one bin's place in a vector of eight bins.
A ring is a circular buffer of candidates, and a candidate's age is the frames since its start.
"""

import numpy as np

__all__ = ["warm_up"]


def warm_up() -> None:
    """Compile the fast code, or load it from disk, so that later calls do not wait for that."""
    from segbf_edu.engine import shared
    from segbf_edu.engine.experts import Experts
    from segbf_edu.engine.fixed_memory import FixedMemory
    from segbf_edu.engine.inverse import inverses
    from segbf_edu.engine.offline import offline
    from segbf_edu.engine.online import OnlineSearch
    from segbf_edu.engine.spans import filter_spans

    x, steering = np.ones((1, 5, 2), complex), np.ones((1, 5), complex)
    OnlineSearch(steering, 1.0, 1.0, 0, "exact", None).advance(x)
    offline(x, steering, 1.0, 1.0, 0, "exact")
    shared.SharedSearch(steering, 1.0, 1.0, 0, "exact", None).advance(x)
    shared.offline(shared.cost_pieces(x, steering, 1.0, "exact"), 2, 1.0, 0)
    filter_spans(x, steering, 1.0, np.zeros(2), np.ones(2))
    for window in (0, 1, 100):  # one for each kernel of `fixed_memory.py`
        FixedMemory(steering, 1.0, window=window).advance(x)
    inverses(np.ones((1, 1, 1)))
    experts = Experts(steering)
    experts.listen(x[..., 0], np.ones((2, 1)))
    experts.learn(x[..., 0], np.ones(1), np.ones(1, bool))
