"""Entries for `compare`, as students might write them. Most are causal or not by one keyword."""

import numpy as np
from scipy.signal import fftconvolve

import segbf_edu as sb
from segbf_edu.audio import Method, beamform
from tests.methods.functions import adapting, canceller, every


def capon(snapshots, steering):
    """Weights (bins, mics) from snapshots (bins, mics, frames)."""
    covariance = snapshots @ snapshots.conj().mT
    loading = 1e-2 * np.trace(covariance, axis1=1, axis2=2).real + 1e-20
    covariance = covariance + loading[:, None, None] * np.eye(steering.shape[1])
    w = np.linalg.solve(covariance, steering[..., None])[..., 0]
    return w / np.vecdot(steering, w).conj()[:, None]


def trained(x, steering, *, until=30, used_from=30):
    """Weights: delay-and-sum, then Capon weights from the frames up to `until`."""
    fixed = steering / np.vecdot(steering, steering)[:, None]
    learnt = capon(x[..., : until + 1], steering)
    return np.where(np.arange(x.shape[-1]) < used_from, fixed[..., None], learnt[..., None])


def in_blocks(x, steering, *, length=40, ahead=0, only=None):
    """Weights that are renewed for each block, from the 20 frames up to its first plus `ahead`."""
    weights = np.empty_like(x)
    for first in range(0, x.shape[-1], length):
        last = first + (ahead if only in (None, first) else 0)
        weights[..., first:] = capon(x[..., max(last - 20, 0) : last + 1], steering)[..., None]
    return weights


def level_rise(x):
    power = np.mean(np.abs(x) ** 2, axis=(0, 1))
    return np.array([power[n] / power[max(n - 10, 0) : n + 1].mean() for n in range(len(power))])


def level_fall(x):
    return 1 / level_rise(x) / 2


def new_direction(x):
    """How unlike the five snapshots before it each snapshot is, whatever their levels."""
    unit = x / np.linalg.norm(x, axis=1, keepdims=True)
    alike = np.full(x.shape[-1], 0.5)
    for n in range(5, x.shape[-1]):
        alike[n] = np.mean(np.abs(np.vecdot(unit[..., n - 5 : n], unit[..., n, None], axis=1)) ** 2)
    usual = np.array([alike[max(n - 10, 0) : n + 1].mean() for n in range(len(alike))])
    return 3 * usual / alike - 0.7


def rule(x, steering, *, sign=level_rise, ahead=0, admitted=0, gap=30):
    """Starts: frame n is one if `sign` is high at n + `ahead`. It is known at n + `admitted`."""
    high = sign(x) > 3
    starts = [0]
    for n in range(gap, x.shape[-1] - ahead):
        if n - starts[-1] > gap and high[n + ahead]:
            starts.append(n)
    if admitted:
        return starts, [0, *(start + admitted for start in starts[1:])]
    return starts


def restarted_canceller(x, steering, *, ahead=0):
    """Output: the canceller forgets its weights at each start of `rule`."""
    starts = rule(x, steering, ahead=ahead)
    return np.hstack([canceller(part, steering) for part in np.split(x, starts[1:], axis=-1)])


def gated(x, steering, *, ahead=0):
    """Output: the canceller's, turned down in the frames that come before a quiet one."""
    quiet = np.append(level_rise(x)[ahead:] < 0.2, [False] * ahead)
    return canceller(x, steering) * np.where(quiet, 0.3, 1)


def smoothed(x, steering, *, ahead=0, precision=np.complex128):
    """Weights: the canceller's, averaged over five frames by an FFT over the whole recording.

    The canceller's weights learn from earlier frames only, so an `ahead` of 1 is still causal.
    """
    weights = adapting(x, steering).astype(precision)
    mean = fftconvolve(weights, np.full((1, 1, 5), 0.2, precision), axes=-1)
    return mean[..., ahead : ahead + x.shape[-1]]


def covariance_by_fft(x, steering):
    """Weights from a causal window, whose single-precision sums carry later rounding errors."""
    mics, frames = x.shape[1:]
    products = (x[:, :2, None] * x[:, None, :2].conj()).astype(np.complex64)
    sums = fftconvolve(products, np.ones((1, 1, 1, 20), np.float32), axes=-1)[..., :frames]
    covariance = np.moveaxis(sums, -1, 1)
    loading = 0.1 * np.trace(covariance, axis1=2, axis2=3).real
    w = np.linalg.solve(
        covariance + loading[..., None, None] * np.eye(2), steering[:, None, :2, None]
    )
    w = w[..., 0] / np.vecdot(steering[:, None, :2], w[..., 0]).conj()[..., None]
    return np.pad(w.mT, [(0, 0), (0, mics - 2), (0, 0)])


def unstable(x, steering):
    """Output: it diverges on input much louder than it has heard in its first 60 frames."""
    power = np.mean(np.abs(x) ** 2, axis=(0, 1))
    loud = np.cumsum(power[60:] > 20 * power[:60].max())
    return x[:, 0] * np.append(np.ones(60), 1e120 * (loud > 20) + 1)


def returning_output(entry):
    return lambda x, steering: beamform(x, steering, entry).output


def scaled_by(measure):
    return lambda x, steering: (
        sb.sliding_mpdr(x / measure(x), steering, 20, 1e-2).output * measure(x)
    )


CAUSAL = {
    "canceller": canceller,
    "trained, then used": Method(trained),
    "blocks": Method(in_blocks),
    "fixed starts": every,
    "starts that depend on the length": lambda x, nu: [0, x.shape[-1] // 2],
    "rule": Method(rule),
    # A start is used from the frame after it, and by then that frame has arrived.
    "rule that decides on the next frame": Method(rule, ahead=1),
    "rule with known_at": Method(rule, ahead=3, admitted=3),
    "rule on direction with known_at": Method(rule, sign=new_direction, ahead=3, admitted=3),
    "restarted canceller": Method(restarted_canceller),
    "gate": Method(gated),
    "delay by an FFT": lambda x, nu: fftconvolve(x[:, 0], [[0, 0, 0, 1]], axes=1)[:, :-3],
    "smoothing in single precision": Method(smoothed, ahead=1, precision=np.complex64),
    "covariance by an FFT": covariance_by_fft,
    "unstable": unstable,
    "silence": lambda x, nu: 0 * x[:, 0],
    "seeded noise": lambda x, nu: x[:, 0] * np.random.default_rng(1).normal(size=x.shape[-1]),
    "window with the present frame": Method("window", lookahead=0),
}

NOT_CAUSAL = {
    "trained on 0 to 30, used from 0": Method(trained, used_from=0),
    "trained on 0 to 1, used from 0": Method(trained, until=1, used_from=0),
    "trained on 0 to 4, used from 3": Method(trained, until=4, used_from=3),
    "trained on 0 to 31, used from 30": Method(trained, until=31),
    "blocks, one frame ahead": Method(in_blocks, ahead=1),
    "blocks of two": Method(in_blocks, length=2, ahead=1),
    "rule, 3 frames ahead": Method(rule, ahead=3),
    "rule, 2 frames ahead": Method(rule, ahead=2),
    "rule that seldom may switch": Method(rule, ahead=2, gap=90),
    "rule whose known_at is too early": Method(rule, ahead=5, admitted=3),
    "rule on falls": Method(rule, sign=level_fall, ahead=2),
    "rule on direction": Method(rule, sign=new_direction, ahead=2),
    "rule that returns its output": returning_output(Method(rule, ahead=2)),
    "restarted canceller, one frame ahead": Method(restarted_canceller, ahead=1),
    "gate, one frame ahead": Method(gated, ahead=1),
    "smoothing, one frame ahead": Method(smoothed, ahead=2, precision=np.complex64),
    "window, one frame ahead": Method("window", lookahead=1),
    "scaled by the whole file's peak": scaled_by(lambda x: np.abs(x).max()),
    "scaled by the whole file's RMS": scaled_by(np.std),
    "scaled by the first second's RMS": scaled_by(lambda x: x[..., :31].std()),
    "threshold from the whole file": lambda x, nu: rule(
        x, nu, sign=lambda x: 2 * np.mean(np.abs(x) ** 2, axis=(0, 1)) / np.mean(np.abs(x) ** 2)
    ),
}
