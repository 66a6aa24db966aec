"""Track how much each microphone's gain has changed since the steering was measured.

A lightly loaded beamformer cancels a target whose steering is wrong by a third of a decibel. So
find the real gains g, the same in every bin, that give it the most output power. They maximise the
sum over bins of the log Capon power 1/(gᵀQg), with Q = Re(diag(ν)ᴴ R⁻¹ diag(ν)).

Interferers bias that fit, most of all in a reverberant room, and it then harms an array that has no
fault. So the fit uses mainly the snapshots whose phases match the target's. The less clearly the
target has been heard, the more evidence is needed before the gains are applied.
"""

import numpy as np

from segbf_edu._types import Array
from segbf_edu.audio.phase_match import BAND, agreement, presence
from segbf_edu.weighting import with_neighbours

# 0.1 to 1.1 kHz, at any sample rate. Gain errors do the most harm there, and ν is best known.
BINS = slice(6, 70)
_EVERY = 4  # frames between fits, after the first few
# Forgetting factors, from memories in frames.
_TARGET_FADE = 1 - _EVERY / 250  # for the target's covariance
_SOUND_FADE = 1 - _EVERY / 60  # for the covariance of all sound
_CLARITY_FADE = 1 - _EVERY / 1000  # for the clarity: the highest recent `presence` of the target
# The evidence is the rise in the mean log Capon power. The gains are applied partly above the first
# of these values, and fully above the second, if the clarity has reached _CLEAR. At half that
# clarity, as in a room with a T60 of 1 s, four times as much evidence is needed.
_EVIDENCE = (0.06, 0.095)
_CLEAR = 0.5
_FEW = 6  # After this many frames the evidence counts half, because a fit to few frames overfits.
# The evidence for a sudden change of gains, above which the past is forgotten. A step of 1 dB in
# one channel of a small array mostly gives more. A talker who starts or moves seldom does.
_JUMP = 0.15
# The evidence for swapping two neighbours. A true swap gives 1 to 5, and chance seldom over 0.5.
_SWAP = 1.7


class GainFit:
    """Fits the gains of one array, a frame at a time. The median gain is 1."""

    def __init__(self, steering: Array) -> None:
        self._steering = steering[: BAND.stop]
        # Spectra with fewer bins than this are not from audio, and give too little evidence.
        self._known = steering[BINS].any(axis=0) & (len(steering) >= BINS.stop)
        self._mics = np.zeros(0, int)
        self._count = 0
        self.evidence = 0.0
        self._clarity = 0.0
        self._waiting: list[Array] = []
        self._fitted = np.ones(steering.shape[1])  # the best fit, however weak its evidence
        self.gains = np.ones(steering.shape[1])

    def step(self, x: Array, heard: Array) -> Array | None:
        """Update `gains` from the frame x (bins, mics), in the microphones `heard`.

        If the estimate has been revised, return the factors that update past corrected frames.
        """
        mics = np.flatnonzero(heard & self._known)
        if mics.size < 2:
            return None
        if not np.array_equal(mics, self._mics):
            self._mics = mics
            self._forget(0)
        self._waiting.append(x[: BAND.stop, mics])
        self._count += 1
        if self._count > 2 * _EVERY and self._count % _EVERY:
            return None
        jumped = self._learn()

        Q = _capon_forms(self._target, self._steering[BINS, mics], self._count)
        g = _best_gains(Q, self._fitted[mics])
        self._fitted[mics] = g
        self.evidence = _evidence(Q, g)

        before = self.gains.copy()
        trust = min(self._clarity / _CLEAR, 1) ** 2 * self._count / (self._count + _FEW)
        self.gains[mics] = g ** np.interp(trust * self.evidence, _EVIDENCE, (0, 1))
        if jumped or (before == self.gains).all():
            return None
        return before / self.gains

    def _forget(self, count: int) -> None:
        shape = (BINS.stop - BINS.start, len(self._mics), len(self._mics))
        self._target = np.zeros(shape, complex)
        self._sound = np.zeros(shape, complex)
        self._count = count
        self._clarity = 0.0
        self._waiting = []

    def _learn(self) -> bool:
        """Add the waiting frames to both covariances. Returns whether the gains have jumped."""
        steering = self._steering[:, self._mics]
        present = np.array([max(presence(frame, steering), 0.01) for frame in self._waiting])
        x = np.stack([frame[BINS] for frame in self._waiting], axis=-1)
        self._waiting.clear()

        power = self._fitted[self._mics] ** -2 @ (x.real**2 + x.imag**2)
        sound = _covariance(x, 1 / np.where(power > 0, power, 1))
        jumped = self._count > 4 * _EVERY and _change(self._sound, sound) > _JUMP
        if jumped:
            self._forget(_EVERY)
        self._sound = _SOUND_FADE * self._sound + sound
        self._clarity = max(_CLARITY_FADE * self._clarity, present.mean())
        # Gains do not change phases, so the phases show which snapshots are the target's.
        misfit = with_neighbours(1 - agreement(x, steering[BINS, :, None])) + 3e-4
        self._target = _TARGET_FADE * self._target + _covariance(x, present**4 / misfit**3)
        return jumped

    def swapped(self) -> Array:
        """Two neighbouring microphones that fit much better if they are swapped, or none."""
        if self._count < 3 or self._waiting:  # too little has been heard, or nothing new learnt
            return self._mics[:0]
        nu = self._steering[BINS, self._mics]
        mics = len(self._mics)
        orders = np.tile(np.arange(mics), (mics, 1))  # the last row is the order without a swap
        for k in range(mics - 1):
            orders[k, k : k + 2] = k + 1, k
        sound, inverse = _inverses(self._target, nu, _loading(mics, self._count))
        tried = nu[sound][:, orders]
        losses = np.log(np.vecdot(tried, tried @ inverse.mT).real).sum(axis=0)
        best = int(losses.argmin())
        if losses[-1] - losses[best] > _SWAP * sound.sum():
            return self._mics[best : best + 2]
        return self._mics[:0]


def _covariance(x: Array, weights: Array) -> Array:
    """Of x (bins, mics, frames), with a weight for each snapshot (bins, frames)."""
    return (x * weights[:, None]) @ x.conj().mT


def _loading(mics: int, frames: int) -> float:
    return 1e-8 + 1e-4 * mics / frames**2


def _inverses(R: Array, v: Array, loading: float) -> tuple[Array, Array]:
    """The bins in which v is not zero and every microphone has heard something, and R⁻¹ there."""
    from segbf_edu.engine.inverse import inverses

    power = np.einsum("kmm->km", R).real
    sound = (power > 0).all(axis=1) & v.any(axis=1)
    # Loading each microphone by its own power favours no gain over another.
    return sound, inverses(R[sound] + loading * power[sound, :, None] * np.eye(R.shape[1]))


def _capon_forms(R: Array, nu: Array, frames: int) -> Array:
    """Q, flattened, for each bin that `_inverses` keeps."""
    sound, inverse = _inverses(R, nu, _loading(nu.shape[1], frames))
    Q = nu[sound, :, None].conj() * inverse * nu[sound, None, :]
    return Q.real.reshape(-1, nu.shape[1] ** 2).copy()


def _change(past: Array, recent: Array) -> float:
    """The evidence that new gains would make the `recent` covariance more like the `past` one.

    A microphone's gain scales every talker, so this does not depend on who speaks. It is the same
    fit as for the target, with the recent snapshots in the place of ν.
    """
    all_heard = np.einsum("kmm->km", recent).real.min(axis=1, keepdims=True)
    sound, inverse = _inverses(past, all_heard, 1e-4)
    Q = (inverse * recent[sound].conj()).real.reshape(-1, past.shape[1] ** 2).copy()
    return _evidence(Q, _best_gains(Q, np.ones(past.shape[1])))


def _power(Q: Array, g: Array) -> Array:
    """The Capon power in each bin."""
    return 1 / (Q @ (g[:, None] * g).ravel())


def _best_gains(Q: Array, g: Array) -> Array:
    """Improve g by iteration. At a fixed product of gains, the optimum has Σ Qg / gᵀQg ∝ 1/g."""
    if len(Q) == 0:
        return g / middle(g)
    for _ in range(3):
        weighted_sum = (_power(Q, g) @ Q).reshape(len(g), -1)
        g = np.linalg.solve(weighted_sum, 1 / g)
        g = np.maximum(g, 1e-4 * g.max())
    return g / middle(g)


def _evidence(Q: Array, g: Array) -> float:
    """How much higher the mean log Capon power is with g than with equal gains.

    Each octave counts equally in the mean: a wrong gain does most of its harm in the lowest bins.
    """
    if len(Q) == 0:
        return 0.0
    rises = np.log(_power(Q, g) * Q.sum(axis=1)) + 2 * np.log(g).mean()
    bins = BINS.start + np.arange(len(Q))
    return float(np.average(rises, weights=1 / bins))


def middle(values: Array) -> float:
    """The median. For an even count, the value between the middle two that is nearest values[0]."""
    ordered = np.sort(values)
    lower = ordered[(len(values) - 1) // 2]
    upper = ordered[len(values) // 2]
    return float(min(max(values[0], lower), upper))
