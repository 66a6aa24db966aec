"""Monitor a mixture as it arrives: mute the microphones that would do harm, and warn of them.

All the checks are causal. A recording without faults is not changed.
"""

import math

import numpy as np

from segbf_edu._types import Array
from segbf_edu.audio.dc_removal import CentringAnalyser
from segbf_edu.audio.microphone_checks.gain_tracking import GainFit
from segbf_edu.audio.microphone_checks.hiss import HissCheck
from segbf_edu.audio.microphone_checks.steering_mismatch import FitCheck, Misfit
from segbf_edu.audio.microphone_checks.unusable_channels import channel_names, channel_number
from segbf_edu.audio.online_rtf import is_free_field
from segbf_edu.audio.stft import Stft
from segbf_edu.errors import warn

# Gain errors are only reported here, so it is enough to fit some frames, in groups of channels.
_GAIN_EVERY = 8
_GAIN_GROUP = 16
# A gain error is reported after _FAR_FITS fits in a row above _FAR_DB. If the fit has little
# evidence, as with widely scattered microphones, the limit is _ROUGHLY_FAR_DB.
_FAR_DB = 4.5
_ROUGHLY_FAR_DB = 12.0
_GOOD_EVIDENCE = 0.5
_FAR_FITS = 6
_TOP_BIN = 256  # 4 kHz: no check uses higher bins
_SMALL_DELAY = 2.5e-4  # seconds


class ChannelMonitor:
    """Turns samples into checked spectra, for the channels whose steering is not zero.

    A muted channel is set to zero, and every method then conceals it as a dropout. It is used again
    if it recovers, unless it was swapped with another channel.
    """

    def __init__(self, steering: Array, stft: Stft, *, calibrated: bool = True) -> None:
        self._calibrated = calibrated  # False if the user gave the steering, and not a recording
        self._used = steering.any(axis=0)
        self._stft = stft
        self.steering = np.ascontiguousarray(steering[:, self._used])
        mics = self.steering.shape[1]
        self._analyser = CentringAnalyser(stft, mics)
        self._hiss = HissCheck(mics)
        self._measured = not is_free_field(self.steering)
        self._fit: FitCheck | None = None
        self._checked = np.zeros(mics, bool)  # the channels that `_fit` was made for
        self._unfit = np.zeros(mics, bool)  # muted, because they do not fit the steering
        self._swapped = np.zeros(mics, bool)  # muted for good
        self._reported = np.zeros(mics, bool)
        self._groups = np.array_split(np.arange(mics), math.ceil(mics / _GAIN_GROUP))
        self._gains = [GainFit(self.steering[:, group]) for group in self._groups]
        self._far = np.zeros(mics, int)  # fits in a row with a large gain error
        self._frames = 0

    def push(self, block: Array) -> Array:
        """The spectra of the frames that the samples `(channels, n)` complete."""
        return self._watched(self._analyser.push(block[self._used]))

    def finish(self) -> Array:
        return self._watched(self._analyser.finish())

    def _watched(self, spectra: Array) -> Array:
        for n in range(spectra.shape[-1]):
            x = np.ascontiguousarray(spectra[:_TOP_BIN, :, n])
            if x.shape[1] > 1 and x.any():
                spectra[:, ~self._working(x), n] = 0
            self._frames += 1
        return spectra

    def _working(self, x: Array) -> Array:
        """Run every check on the frame x. Returns True for each channel that is to be used."""
        self._hiss.step(x)
        newly_failed = self._hiss.surely_failed & ~self._reported
        if newly_failed.any():
            self._warn(newly_failed, "{} dead or only hiss {}, and left out while that lasts.")
        alive = ~self._hiss.failed & x.any(axis=0)
        if not alive.any():
            return np.ones_like(alive)
        if not self._measured or alive.sum() < 2:
            return alive
        if self._fit is None or (alive != self._checked).any():
            self._fit = FitCheck(self.steering[:, alive])
            self._checked = alive
        if self._fit.able:
            self._check_fit(self._fit, x, alive)
        working = alive & ~self._unfit
        # Wait for the target: an interferer close to one microphone would look like a gain error.
        if self._frames % _GAIN_EVERY == 0 and (self._fit.target_heard or not self._fit.able):
            self._check_gains(x, working)
            if self._fit.able and not self._unfit.any():
                self._check_neighbours(alive)
        if not working.any():
            working[alive.argmax()] = True
        return working

    def _check_fit(self, fit: FitCheck, x: Array, alive: Array) -> None:
        misfit = fit.step(x[:, alive])
        self._unfit[alive] &= ~fit.confirmed | self._swapped[alive]
        if misfit is not None:
            self._leave_out(misfit, alive)

    def _check_neighbours(self, alive: Array) -> None:
        """Find swapped neighbours, whose reflections are too similar for `FitCheck`."""
        for group, fit in zip(self._groups, self._gains, strict=True):
            pair = np.isin(np.flatnonzero(alive), group[fit.swapped()])
            if pair.sum() == 2:
                self._leave_out(Misfit("order", pair), alive)

    def _leave_out(self, misfit: Misfit, alive: Array) -> None:
        mics = np.flatnonzero(alive)
        which = np.isin(np.arange(len(alive)), mics[misfit.channels])
        # The first channel is the reference. If it does not fit, all the others are left out.
        self._unfit[mics[1:]] |= misfit.channels[1:] | misfit.channels[0]
        if misfit.cause == "order":  # permanently, as a close neighbour could seem to fit again
            self._swapped |= self._unfit
        if not (which & self._reported).any():
            first = channel_number(np.flatnonzero(self._used)[mics[0]])
            if self._unfit[mics[1:]].all():
                remedy = f"The output is channel {first} as it is."
            elif which.sum() > 1:
                remedy = "They are left out."
            else:
                remedy = "It is left out."
            cause = _cause(misfit, first)
            if self._calibrated:
                problem = "The target-only recording does not fit the mixture {1}."
            else:
                problem = (
                    "The steering does not fit the mixture {1}. Is it conjugated? It must be the "
                    "target's response ν, as in x = ν s. If it is right, look at the channels."
                )
            self._warn(which, f"{problem} {cause} {remedy}")

    def _check_gains(self, x: Array, working: Array) -> None:
        limits = np.empty(len(working))
        for group, fit in zip(self._groups, self._gains, strict=True):
            fit.step(x[:, group], working[group])
            limits[group] = _FAR_DB if fit.evidence > _GOOD_EVIDENCE else _ROUGHLY_FAR_DB
        decibels = 20 * np.log10(np.concatenate([fit.gains for fit in self._gains]))
        self._far = np.where(working & (abs(decibels) > limits), self._far + 1, 0)
        for mic in np.flatnonzero((self._far >= _FAR_FITS) & ~self._reported):
            direction = "louder" if decibels[mic] > 0 else "quieter"
            change = f"{abs(decibels[mic]):.0f} dB {direction}"
            source = "target-only recording" if self._calibrated else "steering"
            remedy = "record the target again" if self._calibrated else "correct the steering"
            self._warn(
                np.arange(len(working)) == mic,
                f"{{}} {change} than in the {source}, relative to the other channels. "
                f"The blend corrects that. For other methods, {remedy}.",
            )

    def _warn(self, which: Array, message: str) -> None:
        """Warn, and mark the channels as reported. `message` has fields for names and time."""
        self._reported |= which
        channels = np.zeros_like(self._used)
        channels[self._used] = which
        time = f"at {self._frames * self._stft.hop / self._stft.rate:.1f} s"
        warn(message.format(channel_names(channels), time))


def _cause(misfit: Misfit, first: int) -> str:
    if misfit.cause == "order":
        return "{0} in another order: check the cables, or the order of the files."
    if misfit.cause == "polarity":
        return f"{{0}} inverted relative to channel {first}: check the wiring."
    if misfit.cause == "unknown":
        return (
            f"{{0}} out of step with channel {first}: record with one device and one clock, "
            "and calibrate again if the talker has moved."
        )
    direction = "late" if misfit.seconds > 0 else "early"
    way = f"{1e3 * abs(misfit.seconds):.2g} ms {direction}"
    if abs(misfit.seconds) < _SMALL_DELAY:
        return f"{{0}} {way} relative to channel {first}: two clocks drift, or something moved."
    return f"{{0}} {way} relative to channel {first}: align the starts of the devices."
