"""The blend on real arrays of any size.

If the steering was measured, each frame is first divided by the microphones' fitted gains. If it
comes from a position, each frame helps to estimate the reflections that it lacks (`online_rtf.py`).

The blend's solves cost O(p³), so a very large array is divided into subarrays of neighbouring
channels. Their outputs all estimate the same target, and are averaged. The cost then grows as p.
"""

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


def _subarrays(steering: Array) -> list[_Subarray]:
    """Divide the array. Each subarray is weighted by its share of ‖ν‖², as in delay-and-sum."""
    mics = steering.shape[1]
    power = abs(steering) ** 2
    found = []
    for channels in np.array_split(np.arange(mics), -(-mics // MOST_MICS)):
        mine = slice(channels[0], channels[-1] + 1)
        nu, back = balanced(steering[:, mine])
        share = power[:, mine].sum(axis=1) / power.sum(axis=1)
        found.append(_Subarray(mine, nu, back, share[:, None] * back))
    return found


@dataclass(frozen=True, eq=False)
class _Frame:
    """What is needed to recompute one frame's weights."""

    heard: Array  # (mics,)
    gains: Array  # (mics,)
    rescaled: Array  # (mics,)
    echo_weight: float
    mixes: Array  # (subarrays, 2 + experts, bins): σ², `Blend.leak`, and each expert's weight
    unfiltered: Array  # (bins,)


class BlendStream:
    """The blend of spectra (bins, mics, frames), block by block."""

    def __init__(self, steering: Array, *, postfilter: bool) -> None:
        from segbf_edu.engine.experts import Experts

        self.steering = steering
        self.subarrays = _subarrays(steering)
        self.echoes = online_rtf.EchoFit(steering) if online_rtf.is_free_field(steering) else None
        self._fits = [GainFit(steering[:, each.mics]) for each in self.subarrays]
        self._gains = np.ones(steering.shape[1])
        damping = blending.damping_for(steering.shape[1]) * postfilter
        doubt = online_rtf.DOUBT if self.echoes else blending.DOUBT
        self._banks = [Experts(each.steering) for each in self.subarrays]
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
        echo_weight = 0.0
        rescaled = np.ones(len(heard)) if self.echoes else self._fit_gains(x, heard)
        x = bridged(x * (1 / self._gains), self.steering, heard)
        if self.echoes:
            echo_weight = self.echoes.weight(x)
            steering = self.echoes.step(x, echo_weight)
            for each, bank in zip(self.subarrays, self._banks, strict=True):
                bank.nu = steering[:, each.mics] * each.back

        leaks = [blend.leak for blend in self._blends]
        steps = in_threads(lambda k: self._blends[k].step(x[:, self.subarrays[k].mics]), len(leaks))
        parts = [(each.part[:, 0], step) for each, step in zip(self.subarrays, steps, strict=True)]
        if record is not None:
            mixes = [
                [step.variance, leak, *(step.gain * step.trust)]
                for step, leak in zip(steps, leaks, strict=True)
            ]
            y = np.asarray(sum(part * step.unfiltered for part, step in parts))
            gains = self._gains.copy()
            record.append(_Frame(heard, gains, rescaled, echo_weight, np.array(mixes), y))
        return np.asarray(sum(part * step.output for part, step in parts))

    def _fit_gains(self, x: Array, heard: Array) -> Array:
        """Update the gains. Returns the factors (mics,) by which the experts' past was rescaled."""
        rescaled = np.ones(len(heard))
        for each, fit, bank in zip(self.subarrays, self._fits, self._banks, strict=True):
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
    record: list[_Frame]

    def __call__(self, index: Index, frames: Array) -> Array:
        (k,) = index
        wanted = set(frames.tolist())
        mics = self.x.shape[1]
        weights = np.zeros((mics, max(wanted, default=-1) + 1), complex)
        nu = self.steering[[k]]
        counts = np.zeros((len(self.subarrays), 1))
        fit = online_rtf.EchoFit(nu) if online_rtf.is_free_field(self.steering) else None
        banks = [blending.Experts(each.steering[[k]]) for each in self.subarrays]
        for n, frame in enumerate(self.record[: weights.shape[1]]):
            x = bridged(self.x[[k], :, n] / frame.gains, nu, frame.heard)
            learnt = fit.step(x, frame.echo_weight) if fit else None
            for each, bank, count, mix in zip(
                self.subarrays, banks, counts, frame.mixes[..., k], strict=True
            ):
                bank.rescale(frame.rescaled[each.mics])
                if learnt is not None:
                    bank.nu = learnt[:, each.mics] * each.back[k]
                if n in wanted:
                    experts = bank.weights(blending.loadings_at(count, mix[1:2]))[:, 0]
                    weights[each.mics, n] = each.part[k] * (mix[2:] @ experts)
                heard = microphone_power(x[:, each.mics]) > 0
                bank.learn(x[:, each.mics], 1 / mix[:1], heard)
                count += heard
            if n in wanted:  # Row m is the blend's input for a 1 at microphone m alone.
                before = bridged(np.diag(1 / frame.gains), nu, frame.heard)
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
    replay = _Replay(x, steering, stream.subarrays, record)
    return Blended(output, replay, np.stack([frame.unfiltered for frame in record], axis=-1))
