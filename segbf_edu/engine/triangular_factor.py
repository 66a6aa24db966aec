"""One beamformer as a triangular factor: O(p²) for each snapshot, and stable at any loading.

With s = (b, d) as in `Group.snapshots`, a factor holds I + Σ s sᴴ as G D Gᴴ, where D is diagonal
and G is unit lower triangular. It is packed by columns: each pivot of D is followed by that column
of G. Eliminating b from a snapshot leaves the output e in its last entry. The last pivot is never
needed and is not stored. In the loops, `top` is the index of the pivot of column k.
"""

from segbf_edu.engine.jit import step
from segbf_edu.engine.simd_lanes import (
    ComplexLanes,
    LaneArray,
    Mask,
    RealLanes,
    abs2,
    add_product,
    as_complex,
    conj,
    real,
    spread,
    where,
)

# A factor is rebuilt if removing a snapshot magnifies rounding errors by more than this.
MOST_GROWTH = 1e5


def packed_size(mics: int) -> int:
    """How many complex values a factor, or a packed covariance, holds."""
    return mics * (mics + 1) // 2 - 1


@step
def forget_all(factor: LaneArray, mics: int) -> None:
    """Reset to the loading alone."""
    top = 0
    for k in range(mics - 1):
        for j in range(mics - k):
            factor[top + j] = as_complex(spread(1.0 if j == 0 else 0.0))
        top += mics - k


@step
def learn(factor: LaneArray, s: LaneArray, work: LaneArray) -> tuple[ComplexLanes, RealLanes]:
    """Add a snapshot, by Givens rotations without square roots. Returns its e and γ."""
    mics = len(s)
    for j in range(mics):
        work[j] = s[j]
    gamma = spread(1.0)
    top = 0
    for k in range(mics - 1):
        head = work[k]
        pivot = real(factor[top])
        new_pivot = pivot + gamma * abs2(head)
        inverse = 1.0 / new_pivot
        cosine = pivot * inverse
        sine = (gamma * inverse) * conj(head)
        minus_head = -1.0 * head
        factor[top] = as_complex(new_pivot)
        gamma = gamma * cosine
        for j in range(1, mics - k):
            old = work[k + j]
            entry = factor[top + j]
            work[k + j] = add_product(old, minus_head, entry)
            factor[top + j] = add_product(cosine * entry, sine, old)
        top += mics - k
    return work[mics - 1], gamma


@step
def unlearn(factor: LaneArray, s: LaneArray, work: LaneArray) -> Mask:
    """Remove a snapshot that was learnt. Returns the lanes in which the factor is still accurate.

    Rounding errors grow by the factor 1 + q, with q from `apply` on the new factor. A growth under
    1 is impossible, so it shows that those errors dominate the result.
    """
    mics = len(s)
    for j in range(mics):
        work[j] = s[j]
    growth = spread(1.0)
    top = 0
    for k in range(mics - 1):
        head = work[k]
        pivot = real(factor[top])
        column = factor[top:]
        rest = work[k:]
        new_pivot = pivot - growth * abs2(head)
        ratio = growth / new_pivot
        sine = (0.0 - ratio) * conj(head)
        minus_head = -1.0 * head
        column[0] = as_complex(new_pivot)
        growth = ratio * pivot
        for j in range(1, mics - k):
            remainder = add_product(rest[j], minus_head, column[j])
            rest[j] = remainder
            column[j] = add_product(column[j], sine, remainder)
        top += mics - k
    return (spread(0.5) < growth) & (growth < MOST_GROWTH)


@step
def apply(factor: LaneArray, s: LaneArray, work: LaneArray) -> tuple[ComplexLanes, RealLanes]:
    """A snapshot's e and q = bᴴA⁻¹b, without learning from it. Its γ is 1/(1 + q)."""
    mics = len(s)
    for j in range(mics):
        work[j] = s[j]
    q = spread(0.0)
    top = 0
    for k in range(mics - 1):
        q = q + abs2(work[k]) / real(factor[top])
        minus_head = -1.0 * work[k]
        for j in range(1, mics - k):
            work[k + j] = add_product(work[k + j], minus_head, factor[top + j])
        top += mics - k
    return work[mics - 1], q


@step
def accumulate(covariance: LaneArray, fade: RealLanes, weight: RealLanes, s: LaneArray) -> None:
    """covariance ← fade · covariance + weight · s sᴴ, packed like a factor."""
    mics = len(s)
    top = 0
    for k in range(mics - 1):
        head = weight * conj(s[k])
        for j in range(mics - k):
            covariance[top + j] = add_product(fade * covariance[top + j], head, s[k + j])
        top += mics - k


@step
def _earlier_column(factor: LaneArray, mics: int, m: int, k: int) -> tuple[LaneArray, ComplexLanes]:
    """Column m of a factor from row k down, and the multiple of it that is added to column k."""
    top = m * (2 * mics - m + 1) // 2
    part = factor[top + k - m :]
    multiple = (0.0 - real(factor[top])) * conj(part[0])
    return part, multiple


@step
def decompose(covariance: LaneArray, loading: RealLanes, mics: int, factor: LaneArray) -> None:
    """Factorise loading · I + covariance, in O(p³)."""
    top = 0
    for k in range(mics - 1):
        rows = mics - k
        column = factor[top:]
        source = covariance[top:]
        for j in range(rows):
            column[j] = source[j]

        # Eliminate the earlier columns. Taking four at once saves loads and stores.
        for m in range(0, k - 3, 4):
            a, times_a = _earlier_column(factor, mics, m, k)
            b, times_b = _earlier_column(factor, mics, m + 1, k)
            c, times_c = _earlier_column(factor, mics, m + 2, k)
            d, times_d = _earlier_column(factor, mics, m + 3, k)
            for j in range(rows):
                entry = add_product(column[j], times_a, a[j])
                entry = add_product(entry, times_b, b[j])
                entry = add_product(entry, times_c, c[j])
                column[j] = add_product(entry, times_d, d[j])
        for m in range(k - k % 4, k):
            a, times_a = _earlier_column(factor, mics, m, k)
            for j in range(rows):
                column[j] = add_product(column[j], times_a, a[j])

        pivot = real(column[0]) + loading
        pivot = where(pivot < loading, loading, pivot)  # only rounding can take it lower
        inverse = 1.0 / pivot
        column[0] = as_complex(pivot)
        for j in range(1, rows):
            column[j] = inverse * column[j]
        top += rows
