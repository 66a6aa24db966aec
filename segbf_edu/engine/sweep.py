"""The output of every candidate at one snapshot: `segbf_edu.recursion`, compiled and stabilised."""

from typing import Any, NamedTuple

import numpy as np

from segbf_edu._types import Array
from segbf_edu.engine.bin_groups import complex_lanes, real_lanes
from segbf_edu.engine.jit import step
from segbf_edu.engine.simd_lanes import (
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
    a, J, base = (real_lanes(capacity) for _ in range(3))
    history, g = complex_lanes(capacity, mics), complex_lanes(capacity, mics - 1)
    return Ring(history, g, a, complex_lanes(capacity), J, base, last_loud)


def grown(ring: Ring, now: int, needed: int, most: int) -> Ring:
    """The ring after `now` frames, with room for `needed` candidates but never more than `most`."""
    capacity, mics = ring.history.shape[:2]
    if capacity >= min(needed, most):
        return ring
    larger = new_ring(min(max(needed, 2 * capacity), most), mics)
    kept = np.arange(max(0, now - capacity), now)
    for old, new in zip(ring[:-1], larger[:-1], strict=True):
        new[kept % len(new)] = old[kept % capacity]
    return larger._replace(last_loud=ring.last_loud)


def new_scratch(ring: Ring) -> Scratch:
    capacity, mics = ring.history.shape[:2]
    e, gamma = complex_lanes(capacity), real_lanes(capacity)
    return Scratch(e, gamma, complex_lanes(mics), complex_lanes(packed_size(mics)))


@step
def cost_of(e: Any, gamma: Any, power: int) -> Any:
    """What one snapshot adds to J."""
    if power == 0:
        return abs2(e)
    return (gamma if power == 1 else gamma * gamma) * abs2(e)


@step
def _recursion(ring: Ring, scratch: Scratch, n: int, ages: int) -> Any:
    """Fill e and gamma in O(p) for each candidate. Returns ‖b‖²/δ."""
    g, a, r = complexes(ring.g), reals(ring.a), complexes(ring.r)
    f, errors, gammas = complexes(scratch.f), complexes(scratch.e), reals(scratch.gamma)
    capacity, size = g.shape
    slot = n % capacity
    b = complexes(ring.history)[slot]

    power, e = spread(0.0), b[size]
    for k in range(size):
        f[k] = g[slot, k] = b[k]
        power = power + abs2(b[k])
    alpha = 1.0 + power
    gamma = 1.0 / alpha
    a[slot], r[slot], errors[0], gammas[0] = alpha, e, e, gamma

    # Each candidate's c = gᴴb is summed during the update of the one before, so that the
    # processor always has independent work while a sum or a division completes.
    following, c_next = slot - 1 if slot else capacity - 1, as_complex(spread(0.0))
    for k in range(size):
        c_next = add_inner(c_next, g[following, k], b[k])
    for age in range(1, ages):
        slot, following, c = following, following - 1 if following else capacity - 1, c_next
        mine, a_i, r_i, ahead = g[slot], a[slot], r[slot], g[following]
        inverse = 1.0 / a_i
        older, newer = (0.0 - inverse) * c, (0.0 - gamma) * conj(c)
        c_next = as_complex(spread(0.0))
        for k in range(size):
            c_next = add_inner(c_next, ahead[k], b[k])
            f_k, g_k = f[k], mine[k]
            f[k], mine[k] = add_product(f_k, older, g_k), add_product(g_k, newer, f_k)
        e, r[slot] = add_product(e, older, r_i), add_product(r_i, newer, e)
        alpha, a[slot] = alpha - abs2(c) * inverse, a_i - abs2(c) * gamma
        gamma = 1.0 / alpha
        errors[age], gammas[age] = e, gamma
    return power


@step
def _stable(ring: Ring, scratch: Scratch, n: int, ages: int, unsafe: Any) -> None:
    """Recompute e and gamma in the unsafe lanes, in O(p²) each, from the newest candidate back."""
    history, factor, work = complexes(ring.history), complexes(scratch.factor), complexes(scratch.f)
    errors, gammas = complexes(scratch.e), reals(scratch.gamma)
    capacity, mics = history.shape
    forget_all(factor, mics)
    for age in range(1, ages):
        learn(factor, history[(n - age) % capacity], work)
        e, q = apply(factor, history[n % capacity], work)
        errors[age] = where(unsafe, e, errors[age])
        gammas[age] = where(unsafe, 1.0 / (1.0 + q), gammas[age])


@step
def sweep(ring: Ring, scratch: Scratch, s: Any, n: int, oldest: Any) -> int:
    """Process snapshot s at frame n, for the candidates from `oldest` (in each lane) to n.

    Returns the largest number of candidates in any lane.
    """
    history, last_loud = complexes(ring.history), reals(ring.last_loud)
    for k in range(len(s)):
        history[n % len(history), k] = s[k]

    ages, too_many = 1, len(history) + 1  # bisect: lanes can be compared but not read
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
