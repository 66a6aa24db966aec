"""One beamformer as a triangular factor: O(p²) for each snapshot, and stable at any loading.

With s = (b, d) as in `Group.snapshots`, a factor holds I + Σ s sᴴ as G D Gᴴ, where D is diagonal
and G is unit lower triangular. It is packed by columns: each pivot of D is followed by that column
of G. Eliminating b from a snapshot leaves the output e in its last entry. The last pivot is never
needed and is not stored.
"""

from typing import Any

from segbf_edu.engine.jit import step
from segbf_edu.engine.simd_lanes import abs2, add_product, as_complex, conj, real, spread, where


def packed_size(mics: int) -> int:
    """How many complex values a factor, or a packed covariance, holds."""
    return mics * (mics + 1) // 2 - 1


@step
def forget_all(factor: Any, mics: int) -> None:
    """Reset to the loading alone."""
    at = 0
    for k in range(mics - 1):
        for j in range(mics - k):
            factor[at + j] = as_complex(spread(1.0 if j == 0 else 0.0))
        at += mics - k


@step
def learn(factor: Any, s: Any, work: Any) -> Any:
    """Add a snapshot, by Givens rotations without square roots. Returns its e and γ."""
    mics = len(s)
    for j in range(mics):
        work[j] = s[j]
    gamma, at = spread(1.0), 0
    for k in range(mics - 1):
        head, pivot = work[k], real(factor[at])
        grown = pivot + gamma * abs2(head)
        inverse = 1.0 / grown
        cosine, sine, minus = pivot * inverse, (gamma * inverse) * conj(head), -1.0 * head
        factor[at], gamma = as_complex(grown), gamma * cosine
        for j in range(1, mics - k):
            old, entry = work[k + j], factor[at + j]
            work[k + j] = add_product(old, minus, entry)
            factor[at + j] = add_product(cosine * entry, sine, old)
        at += mics - k
    return work[mics - 1], gamma


@step
def unlearn(factor: Any, s: Any, work: Any) -> Any:
    """Remove a snapshot that was learnt. Returns 1 + q, with q from `apply` on the new factor.

    Rounding errors grow by that factor. A value under 1 shows that they dominate the result.
    """
    mics = len(s)
    for j in range(mics):
        work[j] = s[j]
    growth, at = spread(1.0), 0
    for k in range(mics - 1):
        head, pivot, column, rest = work[k], real(factor[at]), factor[at:], work[k:]
        shrunk = pivot - growth * abs2(head)
        ratio = growth / shrunk
        sine, minus = (0.0 - ratio) * conj(head), -1.0 * head
        column[0], growth = as_complex(shrunk), ratio * pivot
        for j in range(1, mics - k):
            rest[j] = left = add_product(rest[j], minus, column[j])
            column[j] = add_product(column[j], sine, left)
        at += mics - k
    return growth


@step
def apply(factor: Any, s: Any, work: Any) -> Any:
    """A snapshot's e and q = bᴴA⁻¹b, without learning from it. Its γ is 1/(1 + q)."""
    mics = len(s)
    for j in range(mics):
        work[j] = s[j]
    q, at = spread(0.0), 0
    for k in range(mics - 1):
        q = q + abs2(work[k]) / real(factor[at])
        minus = -1.0 * work[k]
        for j in range(1, mics - k):
            work[k + j] = add_product(work[k + j], minus, factor[at + j])
        at += mics - k
    return work[mics - 1], q


@step
def accumulate(covariance: Any, fade: Any, weight: Any, s: Any) -> None:
    """covariance ← fade · covariance + weight · s sᴴ, packed like a factor."""
    mics, at = len(s), 0
    for k in range(mics - 1):
        head = weight * conj(s[k])
        for j in range(mics - k):
            covariance[at + j] = add_product(fade * covariance[at + j], head, s[k + j])
        at += mics - k


@step
def _earlier(factor: Any, mics: int, m: int, k: int) -> Any:
    """Column m of a factor from row k down, and the multiple of it that column k takes."""
    top = m * (2 * mics - m + 1) // 2
    part = factor[top + k - m :]
    return part, (0.0 - real(factor[top])) * conj(part[0])


@step
def decompose(covariance: Any, loading: Any, mics: int, factor: Any) -> None:
    """Factorise loading · I + covariance, in O(p³)."""
    at = 0
    for k in range(mics - 1):
        rows, column, source = mics - k, factor[at:], covariance[at:]
        for j in range(rows):
            column[j] = source[j]
        for m in range(0, k - 3, 4):  # four at once, to save loads and stores
            a, wa = _earlier(factor, mics, m, k)
            b, wb = _earlier(factor, mics, m + 1, k)
            c, wc = _earlier(factor, mics, m + 2, k)
            d, wd = _earlier(factor, mics, m + 3, k)
            for j in range(rows):
                half = add_product(add_product(column[j], wa, a[j]), wb, b[j])
                column[j] = add_product(add_product(half, wc, c[j]), wd, d[j])
        for m in range(k - k % 4, k):
            a, wa = _earlier(factor, mics, m, k)
            for j in range(rows):
                column[j] = add_product(column[j], wa, a[j])
        pivot = real(column[0]) + loading
        pivot = where(pivot < loading, loading, pivot)  # only rounding can take it lower
        inverse = 1.0 / pivot
        column[0] = as_complex(pivot)
        for j in range(1, rows):
            column[j] = inverse * column[j]
        at += rows
