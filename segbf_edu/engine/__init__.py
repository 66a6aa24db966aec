"""The compiled code. It gives the same answers as the readable code, and no lesson needs it.

simd_lanes, jit, bin_groups   eight bins in one vector register, compilation, threads
lane_instructions             the machine instructions for those vectors
triangular_factor             one beamformer in O(p²), stable at any loading
sweep                         all candidates in O(p) each
online, offline, shared       the searches
restarted_rls, spans          beamformers whose segment starts are given
fixed_memory, experts         the baselines, and the blend's beamformers
inverse                       inverses of small covariances, for fitting the microphones' gains
warming                       one small call of each kernel, to compile it ahead of time

A kernel is a function that numba compiles. A lane is one bin's place in a vector of eight bins.
A ring is a circular buffer of candidates, and a candidate's age is the frames since its start.
"""

__all__ = ["warm_up"]


def warm_up() -> None:
    """Compile the fast code, or load it from disk, so that later calls do not wait for that."""
    from segbf_edu.engine.warming import FIRST, REST

    for step in (FIRST | REST).values():
        step()
