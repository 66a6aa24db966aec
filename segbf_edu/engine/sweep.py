"""The output of every candidate at one snapshot: `segbf_edu.recursion`, compiled and stabilised."""

from typing import NamedTuple

import numpy as np

from segbf_edu._types import Array
from segbf_edu.engine.bin_groups import complex_lanes, real_lanes
from segbf_edu.engine.jit import step
from segbf_edu.engine.simd_lanes import (
    ComplexLanes,
    LaneArray,
    Mask,
    RealLanes,
    abs2,
    add_inner,
    add_product,
    any_lane,
    as_complex,
    complexes,
    conj,
    reals,
    spread,
    where,
)
from segbf_edu.engine.triangular_factor import apply, forget_all, learn, packed_size

# The recursion's error grows with the square of ‖b‖²/δ. A snapshot above this ratio is called loud.
# While any candidate of a bin includes a loud snapshot, that bin uses `_stable`. A candidate's
# state depends on no snapshot before its start, so the recursion is accurate again afterwards.
LOUD = 3e5

# How many times γ multiplies |e|² in each cost.
GAMMA_POWER = {"prior": 0, "exact": 1, "posterior": 2}


class Ring(NamedTuple):
    """A circular buffer of one group's candidates. The one that starts at i is in i % capacity."""

    history: Array  # its first snapshot
    g: Array  # g, a and r are as in `recursion.sweep`
    a: Array
    r: Array
    J: Array
    base: Array  # E[i − 1] + C
    last_loud: Array  # the frame of the newest loud snapshot


class Scratch(NamedTuple):
    """Working memory. After a sweep, e and gamma hold each candidate's values, by its age."""

    e: Array
    gamma: Array
    f: Array
    factor: Array


def new_ring(capacity: int, mics: int) -> Ring:
    last_loud = real_lanes(1)
    last_loud[:] = -1
    return Ring(
        history=complex_lanes(capacity, mics),
        g=complex_lanes(capacity, mics - 1),
        a=real_lanes(capacity),
        r=complex_lanes(capacity),
        J=real_lanes(capacity),
        base=real_lanes(capacity),
        last_loud=last_loud,
    )


def grown(ring: Ring, now: int, needed: int, most: int) -> Ring:
    """The ring after `now` frames, with room for `needed` candidates but never more than `most`."""
    capacity, mics = ring.history.shape[:2]
    if capacity >= min(needed, most):
        return ring
    new_capacity = min(max(needed, 2 * capacity), most)
    larger = new_ring(new_capacity, mics)
    starts = np.arange(max(0, now - capacity), now)
    for name in Ring._fields:
        if name != "last_loud":
            getattr(larger, name)[starts % new_capacity] = getattr(ring, name)[starts % capacity]
    return larger._replace(last_loud=ring.last_loud)


def new_scratch(ring: Ring) -> Scratch:
    capacity, mics = ring.history.shape[:2]
    return Scratch(
        e=complex_lanes(capacity),
        gamma=real_lanes(capacity),
        f=complex_lanes(mics),
        factor=complex_lanes(packed_size(mics)),
    )


@step
def cost_of(e: ComplexLanes, gamma: RealLanes, power: int) -> RealLanes:
    """What one snapshot adds to J. `power` is from `GAMMA_POWER`."""
    if power == 0:
        return abs2(e)
    weight = gamma if power == 1 else gamma * gamma
    return weight * abs2(e)


@step
def _recursion(ring: Ring, scratch: Scratch, n: int, ages: int) -> RealLanes:
    """Fill e and gamma in O(p) for each candidate. Returns ‖b‖²/δ."""
    g = complexes(ring.g)
    a = reals(ring.a)
    r = complexes(ring.r)
    f = complexes(scratch.f)
    errors = complexes(scratch.e)
    gammas = reals(scratch.gamma)
    capacity, size = g.shape
    slot = n % capacity
    b = complexes(ring.history)[slot]

    # The candidate that starts at n has learnt nothing.
    power = spread(0.0)
    e = b[size]
    for k in range(size):
        f[k] = g[slot, k] = b[k]
        power = power + abs2(b[k])
    alpha = 1.0 + power
    gamma = 1.0 / alpha
    a[slot] = alpha
    r[slot] = e
    errors[0] = e
    gammas[0] = gamma

    # Each candidate's c = gᴴb is summed during the update of the one before, so that the
    # processor always has independent work while a sum or a division completes.
    next_slot = slot - 1 if slot > 0 else capacity - 1
    c_next = as_complex(spread(0.0))
    for k in range(size):
        c_next = add_inner(c_next, g[next_slot, k], b[k])

    for age in range(1, ages):
        slot = next_slot
        next_slot = slot - 1 if slot > 0 else capacity - 1
        c = c_next
        g_i = g[slot]
        a_i = a[slot]
        r_i = r[slot]
        g_next = g[next_slot]

        # These two have the opposite sign to those in `recursion.sweep`, so they are added.
        inverse = 1.0 / a_i
        older = (0.0 - inverse) * c
        newer = (0.0 - gamma) * conj(c)
        c_next = as_complex(spread(0.0))
        for k in range(size):
            c_next = add_inner(c_next, g_next[k], b[k])
            f_k = f[k]
            g_k = g_i[k]
            f[k] = add_product(f_k, older, g_k)
            g_i[k] = add_product(g_k, newer, f_k)
        r[slot] = add_product(r_i, newer, e)
        e = add_product(e, older, r_i)
        alpha = alpha - abs2(c) * inverse
        a[slot] = a_i - abs2(c) * gamma
        gamma = 1.0 / alpha
        errors[age] = e
        gammas[age] = gamma
    return power


@step
def _stable(ring: Ring, scratch: Scratch, n: int, ages: int, unsafe: Mask) -> None:
    """Recompute e and gamma in the unsafe lanes, in O(p²) each, from the newest candidate back."""
    history = complexes(ring.history)
    factor = complexes(scratch.factor)
    work = complexes(scratch.f)
    errors = complexes(scratch.e)
    gammas = reals(scratch.gamma)
    capacity, mics = history.shape
    forget_all(factor, mics)
    for age in range(1, ages):
        learn(factor, history[(n - age) % capacity], work)
        e, q = apply(factor, history[n % capacity], work)
        errors[age] = where(unsafe, e, errors[age])
        gammas[age] = where(unsafe, 1.0 / (1.0 + q), gammas[age])


@step
def sweep(ring: Ring, scratch: Scratch, s: LaneArray, n: int, oldest: RealLanes) -> int:
    """Process snapshot s at frame n, for the candidates from `oldest` (in each lane) to n.

    Returns the largest number of candidates in any lane.
    """
    history = complexes(ring.history)
    last_loud = reals(ring.last_loud)
    for k in range(len(s)):
        history[n % len(history), k] = s[k]

    # Find that number by bisection, because a kernel can compare lanes but cannot read one.
    ages = 1
    too_many = len(history) + 1
    while too_many - ages > 1:
        middle = (ages + too_many) // 2
        if any_lane(oldest <= n + 1 - middle):
            ages = middle
        else:
            too_many = middle

    power = _recursion(ring, scratch, n, ages)
    last_loud[0] = where(power <= LOUD, last_loud[0], n)
    unsafe = oldest <= last_loud[0]
    if any_lane(unsafe):
        _stable(ring, scratch, n, ages, unsafe)
    return ages
