"""The blend: average beamformers with different memories, and make no segments. Lesson 10.

Algorithm 1 uses one candidate at a time, so every false alarm costs it a good covariance estimate.
Here six beamformers with exponential forgetting all run at once. They are called experts. There are
three memories, each with light and with heavy diagonal loading. At each frame:

1. The experts' outputs are averaged. An expert's share of the average, its trust, is larger if its
   recent output power was low. An average of distortionless filters is distortionless.
2. A post-filter attenuates the average where the frame is unlike those that the experts have learnt
   from, as when an interferer has just moved. This step is not distortionless, and is optional.
3. All experts learn from the frame, with less weight if the target speaks (`weighting.py`).

The bins are not quite independent, because powers are averaged over neighbouring bins.
"""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np
from scipy.ndimage import uniform_filter1d

from segbf_edu._types import Array
from segbf_edu.weighting import microphone_power, snapshot_variance, with_neighbours

MEMORIES = np.array([2.0, 20.0, 250.0])  # in frames of 32 ms; 2 is almost a restart
LOADINGS = np.array([3e-4, 3.0])
EXPERTS = len(MEMORIES) * len(LOADINGS)
FADES = 1 - 1 / MEMORIES  # the forgetting factors λ
TRUST_FADE = 0.99  # the forgetting factor of an expert's loss
BAND = 97  # the number of bins over which the present frame's loss is averaged
URGENCY = 16.0  # the weight of the present frame's loss, against the past loss
DOUBT = 1e-4  # the fraction of the target's power that ν is assumed to miss
TARGET_FADE = 1 - 1 / 60  # the forgetting factor of the target's power
DAMPING = 3.0  # the strength of the post-filter


def loadings_at(count: Array, leak: Array) -> Array:
    """The light and the heavy loading after `count` frames, with shape (2, bins).

    Both start high, because weights learnt from a few snapshots overfit, and are very noisy.
    If ν is slightly wrong, a part of the target looks like interference, and an expert would cancel
    it. `leak` is the power of that part. Loading in proportion to it prevents the cancellation.
    """
    return LOADINGS[:, None] + 0.7**count + np.array([leak, 10 * leak])


def damping_for(mics: int) -> float:
    """The post-filter's strength, which falls above ten microphones.

    The novelty q grows with the p − 1 degrees of freedom, but the residual interference does not.
    """
    return DAMPING * 9 / max(mics - 1, 9)


class Bank(Protocol):
    """What `Blend` needs of its experts. `engine.experts` has a compiled version."""

    def listen(self, x: Array, loadings: Array) -> tuple[Array, Array]: ...

    def learn(self, x: Array, weight: Array, heard: Array) -> None: ...


class Experts:
    """The blend's six beamformers in every bin: one for each memory and loading.

    Parameters
    ----------
    steering : shape (bins, mics)
        The target's steering vector ν in each bin.

    Attributes
    ----------
    R : shape (memories, bins, mics, mics)
        The weighted covariances, without loading.
    """

    def __init__(self, steering: Array) -> None:
        bins, mics = steering.shape
        self.nu = steering
        self.R = np.zeros((len(MEMORIES), bins, mics, mics), complex)

    def solve(self, loadings: Array, v: Array) -> Array:
        """Solve with each expert's S = R + δI.

        Parameters
        ----------
        loadings : shape (2, bins)
            The light and the heavy diagonal loading δ.
        v : shape (bins, mics)
            The right-hand side.

        Returns
        -------
        u : shape (experts, bins, mics)
            S⁻¹v.
        """
        S = self.R[:, None] + loadings[..., None, None] * np.eye(v.shape[-1])
        return np.linalg.solve(S, v[..., None]).reshape(-1, *v.shape)

    def weights(self, loadings: Array) -> Array:
        """Compute each expert's Capon weights.

        Parameters
        ----------
        loadings : shape (2, bins)
            The light and the heavy diagonal loading δ.

        Returns
        -------
        w : shape (experts, bins, mics)
            S⁻¹ν / νᴴS⁻¹ν.
        """
        u = self.solve(loadings, self.nu)
        return u / np.vecdot(self.nu, u)[..., None]

    def listen(self, x: Array, loadings: Array) -> tuple[Array, Array]:
        """Filter one frame with every expert, without learning from it.

        Parameters
        ----------
        x : shape (bins, mics)
            The frame.
        loadings : shape (2, bins)
            The light and the heavy diagonal loading δ.

        Returns
        -------
        e : shape (experts, bins)
            The a priori outputs.
        q : shape (experts, bins)
            The novelty bᴴS⁻¹b, where b = x − eν is the part of x that the expert treats as
            interference. It is large if b comes from a direction that is new to the expert.
        """
        e = np.vecdot(self.weights(loadings), x)
        S_inv_b = self.solve(loadings, x) - e[..., None] * self.solve(loadings, self.nu)
        b = x - e[..., None] * self.nu
        return e, np.vecdot(b, S_inv_b).real

    def learn(self, x: Array, weight: Array, heard: Array) -> None:
        """Add one frame to every covariance: R ← λR + x xᴴ/σ².

        Parameters
        ----------
        x : shape (bins, mics)
            The frame.
        weight : shape (bins,)
            1/σ².
        heard : shape (bins,)
            False in the bins that are digitally silent. Those forget nothing.
        """
        outer = weight[:, None, None] * x[:, :, None] * x[:, None, :].conj()
        fades = np.where(heard, FADES[:, None], 1.0)
        self.R = fades[..., None, None] * self.R + outer

    def rescale(self, factors: Array) -> None:
        """Change the covariances as if all past frames had had other microphone gains.

        Parameters
        ----------
        factors : shape (mics,)
            The real factor for each microphone.
        """
        self.R = self.R * np.outer(factors, factors)


def trust_from(losses: Array) -> Array:
    """Each expert's share of the average: exp(−loss), scaled to sum to 1 over the experts."""
    trust = np.exp(losses.min(axis=0) - losses)
    return trust / trust.sum(axis=0)


def share(part: Array, whole: Array) -> Array:
    """Divide `part` by `whole`. The result is 1 in digital silence."""
    return np.divide(part, whole, out=np.ones_like(part), where=whole > 0)


class PostFilter:
    """A Wiener gain, from estimates of the target's power and of the residual interference."""

    def __init__(self, bins: int, damping: float) -> None:
        self.damping = damping
        self.last_power = np.zeros(bins)

    def gain(self, Y: Array, P: Array, novelty: Array) -> Array:
        """The gain for the next frame. Y is its output power, and P its mean microphone power."""
        after = with_neighbours(Y)
        before = with_neighbours(P)
        target = 0.7 * self.last_power + 0.3 * np.minimum(after, before)
        # The residual interference is proportional to the novelty. But if the beamformer did not
        # change the power, the frame holds only the target.
        changed = np.minimum(abs(1 - share(after, before)), 1)
        gain = share(target, target + self.damping * changed * novelty)
        self.last_power = gain**2 * Y
        return gain


class Step(NamedTuple):
    """What the blend did at one frame.

    Attributes
    ----------
    output : shape (bins,)
        The output, after the post-filter.
    trust : shape (experts, bins)
        Each expert's share of the average. The shares sum to 1 in each bin.
    gain : shape (bins,)
        The post-filter's gain, from 0 to 1.
    variance : shape (bins,)
        σ². The experts learnt from the frame with the weight 1/σ².
    """

    output: Array
    trust: Array
    gain: Array
    variance: Array

    @property
    def unfiltered(self) -> Array:
        """The output before the post-filter, whose gain is 0 only in silence."""
        return self.output / np.where(self.gain > 0, self.gain, 1)


class Blend:
    """The blend, one frame at a time.

    Parameters
    ----------
    experts
        An `Experts`, with its steering scaled so that ‖ν‖² is the number of microphones.
    bins
        The number of frequency bins.
    damping
        The strength of the post-filter. 0 turns it off.
    doubt
        The fraction of the target's power that the steering vector is assumed to miss.
        A larger value gives more diagonal loading.
    """

    def __init__(
        self, experts: Bank, bins: int, *, damping: float = DAMPING, doubt: float = DOUBT
    ) -> None:
        self.experts = experts
        self.postfilter = PostFilter(bins, damping)
        self.doubt = doubt
        self.losses = np.zeros((EXPERTS, bins))
        self.count = np.zeros(bins)
        self.leak = np.zeros(bins)

    def step(self, x: Array) -> Step:
        """Filter one frame, and then learn from it.

        Parameters
        ----------
        x : shape (bins, mics)
            The frame.

        Returns
        -------
        Step
            With the `output` (bins,), the experts' `trust` and the post-filter's `gain`.
        """
        e, q = self.experts.listen(x, loadings_at(self.count, self.leak))
        power = e.real**2 + e.imag**2
        P = microphone_power(x)
        relative = share(power, power.mean(axis=0))
        heard = P > 0

        # Trust depends on an expert's past loss in this bin, and on this frame in a wide band.
        # A talker who has just moved is loud in the whole band, and the past loss is out of date.
        now = np.log(uniform_filter1d(relative, BAND) + 1e-9)
        trust = trust_from(self.losses + URGENCY * now)
        y = (trust * e).sum(axis=0)
        novelty = (trust * q).sum(axis=0)
        gain = self.postfilter.gain(abs(y) ** 2, P, novelty)

        # loss ← λ loss + log(|e|² / the experts' mean + 4). Quiet frames count as much as loud
        # ones. The 4 limits the effect of one output that is near zero by chance.
        self.losses = TRUST_FADE * self.losses + np.log(relative + 4)

        # The last expert has the longest memory and heavy loading, so it cancels the least of the
        # target. Its output power is the estimate of the target's power in this frame.
        variance = snapshot_variance(power[-1], P)
        self.experts.learn(x, 1 / variance, heard)
        self.leak = TARGET_FADE * self.leak + self.doubt * power[-1] / variance
        self.count += heard
        return Step(gain * y, trust, gain, variance)
