"""The blend on real arrays of any size.

If the steering was measured, each frame is first divided by the microphones' fitted gains. Each
frame also helps to correct the steering (`online_rtf.py`): for the reflections that a position
lacks, or for a talker who has moved since calibration.

The blend's solves cost O(p³), so a very large array is divided into subarrays of neighbouring
channels. Their outputs all estimate the same target, and are averaged. The cost then grows as p.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from segbf_edu import blending
from segbf_edu._types import Array
from segbf_edu.audio import online_rtf
from segbf_edu.audio.microphone_checks.dropout_concealment import bridged
from segbf_edu.audio.microphone_checks.gain_tracking import GainFit
from segbf_edu.audio.scaling import balanced
from segbf_edu.beamformers.lazy_weights import Index
from segbf_edu.beamformers.results import Result
from segbf_edu.weighting import microphone_power

MOST_MICS = 48  # in one subarray


@dataclass(frozen=True, eq=False)
class _Subarray:
    mics: slice
    steering: Array  # scaled by `balanced`
    back: Array  # (bins, 1): the factor that `balanced` applied
    part: Array  # (bins, 1): the weight of its output in the sum

    def scaled(self, steering: Array) -> Array:
        """Its part of the whole array's steering, scaled as its own `steering` is."""
        return np.where(self.back > 0, steering[:, self.mics] * self.back, self.steering)

    def in_bin(self, k: int) -> "_Subarray":
        return _Subarray(self.mics, self.steering[[k]], self.back[[k]], self.part[[k]])


def _subarrays(steering: Array) -> list[_Subarray]:
    """Divide the array. Each subarray is weighted by its share of ‖ν‖², as in delay-and-sum."""
    mics = steering.shape[1]
    power = abs(steering) ** 2
    found = []
    for channels in np.array_split(np.arange(mics), math.ceil(mics / MOST_MICS)):
        mine = slice(channels[0], channels[-1] + 1)
        nu, back = balanced(steering[:, mine])
        share = power[:, mine].sum(axis=1) / power.sum(axis=1)
        found.append(_Subarray(mine, nu, back, share[:, None] * back))
    return found


def _steering_in_use(
    given: Array, regression: online_rtf.Regression, update: online_rtf.Update, heard: Array
) -> Array:
    """The steering for one frame: the given one, or the estimate.

    Silent microphones are filled in the estimate as they are in the frame. Otherwise the target
    would not match its steering there, and would be cancelled.
    """
    if not update.in_use:
        return given
    return bridged(regression.steering, given, heard)


@dataclass(frozen=True, eq=False)
class _Frame:
    """What is needed to recompute one frame's weights."""

    heard: Array  # (mics,)
    gains: Array  # (mics,)
    rescaled: Array  # (mics,)
    update: online_rtf.Update
    variances: Array  # (subarrays, bins): σ²
    leaks: Array  # (subarrays, bins): `Blend.leak`
    shares: Array  # (subarrays, experts, bins): each expert's weight in its subarray's output
    unfiltered: Array  # (bins,)


class BlendStream:
    """The blend of spectra (bins, mics, frames), block by block."""

    def __init__(self, steering: Array, *, postfilter: bool) -> None:
        from segbf_edu.engine.experts import Experts
        from segbf_edu.engine.jit import can_compile

        self.steering = steering
        self.subarrays = _subarrays(steering)
        self.rtf_fit = online_rtf.fit_for(steering)
        self._measured = not isinstance(self.rtf_fit, online_rtf.EchoFit)
        self._estimate_in_use = False
        self._postfilter = postfilter
        self._gain_fits = [GainFit(steering[:, each.mics]) for each in self.subarrays]
        self._gains = np.ones(steering.shape[1])
        # The post-filter runs even if its output is not wanted, so that the same is learnt.
        damping = blending.damping_for(steering.shape[1])
        doubt = blending.DOUBT if self._measured else online_rtf.DOUBT
        kind = Experts if can_compile() else blending.Experts
        self._banks = [kind(each.steering) for each in self.subarrays]
        self._blends = [
            blending.Blend(bank, len(steering), damping=damping, doubt=doubt)
            for bank in self._banks
        ]

    def process(self, x: Array, record: list[_Frame] | None = None) -> Array:
        """Return the output (bins, frames). A `_Frame` for each frame is appended to `record`."""
        z = np.empty((len(x), x.shape[-1]), complex)
        for n in range(x.shape[-1]):
            z[:, n] = self._step(np.ascontiguousarray(x[..., n]), record)
        return z

    def _step(self, x: Array, record: list[_Frame] | None) -> Array:
        from segbf_edu.engine.bin_groups import in_threads

        heard = np.asarray(x.any(axis=0))
        rescaled = self._fit_gains(x, heard) if self._measured else np.ones(len(heard))
        corrected = x * (1 / self._gains)
        update = self._fit_steering(corrected, heard)
        x = bridged(corrected, self.steering, heard)

        def step_subarray(k: int) -> blending.Step:
            return self._blends[k].step(x[:, self.subarrays[k].mics])

        leaks = [blend.leak for blend in self._blends]
        steps = in_threads(step_subarray, len(self._blends))
        filtered = self._joined([step.output for step in steps])
        if isinstance(self.rtf_fit, online_rtf.MotionFit):
            self.rtf_fit.check_output(corrected, filtered)
        if self._postfilter and record is None:
            return filtered

        unfiltered = self._joined([step.unfiltered for step in steps])
        if record is not None:
            shares = np.array([step.trust for step in steps])
            if self._postfilter:
                shares *= np.array([step.gain for step in steps])[:, None]
            frame = _Frame(
                heard=heard,
                gains=self._gains.copy(),
                rescaled=rescaled,
                update=update,
                variances=np.array([step.variance for step in steps]),
                leaks=np.array(leaks),
                shares=shares,
                unfiltered=unfiltered,
            )
            record.append(frame)
        return filtered if self._postfilter else unfiltered

    def _joined(self, outputs: list[Array]) -> Array:
        """The weighted sum of the subarrays' outputs."""
        pairs = zip(self.subarrays, outputs, strict=True)
        return np.asarray(sum(each.part[:, 0] * output for each, output in pairs))

    def _fit_steering(self, x: Array, heard: Array) -> online_rtf.Update:
        """Learn the RTF from the frame x, and give the experts the steering that is now in use."""
        if self.rtf_fit is None:
            return online_rtf.Update(weight=None, in_use=False)
        update = self.rtf_fit.step(x)
        if update.in_use or self._estimate_in_use:
            steering = _steering_in_use(self.steering, self.rtf_fit.regression, update, heard)
            for each, bank in zip(self.subarrays, self._banks, strict=True):
                bank.nu = each.scaled(steering)
        self._estimate_in_use = update.in_use
        return update

    def _fit_gains(self, x: Array, heard: Array) -> Array:
        """Update the gains. Returns the factors (mics,) by which the experts' past was rescaled."""
        rescaled = np.ones(len(heard))
        for each, fit, bank in zip(self.subarrays, self._gain_fits, self._banks, strict=True):
            factors = fit.step(x[:, each.mics], heard[each.mics])
            self._gains[each.mics] = fit.gains
            if factors is not None:
                bank.rescale(factors)
                rescaled[each.mics] = factors
        return rescaled


@dataclass(frozen=True, eq=False)
class _Replay:
    """Recomputes one bin's weights from the record. They include the gains and the post-filter."""

    x: Array
    steering: Array
    subarrays: list[_Subarray]
    regression: online_rtf.Regression | None
    record: list[_Frame]

    def __call__(self, index: Index, frames: Array) -> Array:
        (k,) = index
        wanted = set(frames.tolist())
        weights = np.zeros((self.x.shape[1], max(wanted, default=-1) + 1), complex)
        subarrays = [each.in_bin(k) for each in self.subarrays]
        banks = [blending.Experts(each.steering) for each in subarrays]
        counts = np.zeros((len(subarrays), 1))
        regression = None if self.regression is None else self.regression.restarted(k)
        given = self.steering[[k]]

        for n, frame in enumerate(self.record[: weights.shape[1]]):
            x = self.x[[k], :, n] / frame.gains
            x = bridged(x, given, frame.heard)
            nu = given
            if regression is not None:
                if frame.update.weight is not None:
                    regression.learn(x, frame.update.weight[[k]], frame.update.memory)
                nu = _steering_in_use(given, regression, frame.update, frame.heard)

            for s, (each, bank) in enumerate(zip(subarrays, banks, strict=True)):
                bank.rescale(frame.rescaled[each.mics])
                bank.nu = each.scaled(nu)
                if n in wanted:
                    loadings = blending.loadings_at(counts[s], frame.leaks[s, [k]])
                    experts = bank.weights(loadings)[:, 0]
                    weights[each.mics, n] = each.part[0] * (frame.shares[s, :, k] @ experts)
                heard = microphone_power(x[:, each.mics]) > 0
                bank.learn(x[:, each.mics], 1 / frame.variances[s, [k]], heard)
                counts[s] += heard
            if n in wanted:  # Row m is the blend's input for a 1 at microphone m alone.
                before = bridged(np.diag(1 / frame.gains), given, frame.heard)
                weights[:, n] = before.conj() @ weights[:, n]
        return weights[:, frames]


@dataclass(frozen=True, eq=False)
class Blended(Result):
    """The blend's result. `unfiltered` is its output before the post-filter.

    The post-filter does not affect what is learnt, so one run gives both outputs.
    """

    unfiltered: Array = field(repr=False)


def blended(x: Array, steering: Array, *, postfilter: bool) -> Blended:
    """The blend of all of x, with its weights."""
    stream = BlendStream(steering, postfilter=postfilter)
    record: list[_Frame] = []
    output = stream.process(x, record)
    regression = None if stream.rtf_fit is None else stream.rtf_fit.regression
    replay = _Replay(x, steering, stream.subarrays, regression, record)
    return Blended(output, replay, np.stack([frame.unfiltered for frame in record], axis=-1))
