"""Find input that can be computed with, but is almost surely not what the caller meant.

Spectra may have their axes in another library's order, or be only magnitudes. The level of the data
may be far from that for which C and δ were chosen. A public function calls these checks
directly, so that a warning names its caller's own line.
"""

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.beamformers.results import Search, SegmentedResult
from segbf_edu.errors import InputError, warn
from segbf_edu.limits import MAX_CHANNELS

# The defaults of the narrowband beamformers. They suit a target of power 1.
DEFAULT_PENALTY = 10.0
DEFAULT_LOADING = 1.0

_CALLER = 3  # the stack level of the line that called the public function
# An axis that is longer than this is more likely to hold bins or frames than microphones.
_USUAL_MICS = 64
_FEW_FRAMES = 16
_WHOLE_SPECTRUM = 33  # bins: an FFT of 64 points
_WORKED_EXAMPLE = 16  # an array with no more distinct values than this was probably typed in
_RESCALE = (
    "C and δ are powers, so they must change with the square of the data's unit. "
    "choose_settings(x, steering) finds values for your data."
)


def check_axes(name: str, spectra: Array) -> None:
    """Refuse spectra whose axes cannot be (bins, mics, frames), and warn if that is unlikely."""
    bins, mics, frames = spectra.shape
    if mics <= _USUAL_MICS:
        return
    message = _transposed(name, spectra.shape)
    if mics > MAX_CHANNELS and min(bins, frames) <= _USUAL_MICS:
        raise InputError(message)
    if bins <= _USUAL_MICS or frames <= _FEW_FRAMES:
        warn(message, _CALLER)


def _transposed(name: str, shape: tuple[int, ...]) -> str:
    bins, mics, frames = shape
    advice = checks.axes_advice(0 if bins <= frames else 2)
    return (
        f"{name} has shape {shape}, which is read as {bins} bins of {mics} microphones, and looks "
        f"transposed: give (bins, mics, frames). {advice}."
    )


def check_phases(name: str, spectra: Array) -> None:
    """Warn if spectra seem to have lost their phases: they are magnitudes, powers or dB."""
    real_spectrum = not np.iscomplexobj(spectra) and len(spectra) >= _WHOLE_SPECTRUM
    if (real_spectrum or _never_negative(spectra)) and _is_measured(spectra):
        warn(_magnitudes(name), _CALLER)


def _never_negative(x: Array) -> bool:
    """Whether every value is real, and 0 or more."""
    if np.iscomplexobj(x) and (x[..., -1:].imag.any() or x.imag.any()):  # one frame is quicker
        return False
    return not (x.real < 0).any()


def _is_measured(x: Array) -> bool:
    return len(np.unique(x.real)) > _WORKED_EXAMPLE


def _magnitudes(name: str) -> str:
    return (
        f"{name} holds only real values, like a spectrogram's magnitudes. The phases are needed "
        "too: give the complex spectra, without abs."
    )


def check_snapshots(x: Array) -> None:
    """Warn if the checked snapshots of a narrowband beamformer look like misused spectra.

    Any leading axes and real data are allowed here, so this asks for more evidence than
    `check_axes` and `check_phases` do.
    """
    # x has been made complex if the steering is complex.
    many_bins = x.ndim == 3 and max(x.shape[:2]) >= _WHOLE_SPECTRUM
    if (np.iscomplexobj(x) or many_bins) and _never_negative(x) and _is_measured(x):
        warn(_magnitudes("x"), _CALLER)
    elif x.ndim == 3 and np.iscomplexobj(x):
        bins, mics, _ = x.shape
        if bins <= _USUAL_MICS < mics and mics % 2:  # an FFT of even size has an odd number of bins
            warn(_transposed("x", x.shape), _CALLER)


def largest_energy(x: Array) -> float:
    """The sum of |x|² over microphones and frames in the loudest bin. An overflow is refused."""
    with np.errstate(over="ignore", invalid="ignore"):
        energy = float(np.vecdot(x, x).real.sum(axis=-1).max(initial=0))
    if not np.isfinite(energy):
        raise InputError("The power of x is beyond the range of floating point: rescale x.")
    return energy


def check_loading(x: Array, loading: float) -> None:
    """Warn if δ exceeds Σ|x|² in every bin. No null can then be deeper than 6 dB.

    A δ that the caller chose must be 100 times larger still, as a plot over δ may go that far.
    """
    energy = largest_energy(x)
    if _swamps(loading, energy) and x.any():
        warn(_swamped(loading, energy, "the whole recording"), _CALLER)


def _swamps(loading: float, energy: float) -> bool:
    margin = 1 if loading == DEFAULT_LOADING else 100
    return loading > margin * energy


def _swamped(loading: float, energy: float, span: str) -> str:
    return (
        f"The loading δ = {loading:.3g} swamps the data, as the sum of |x|² over {span} is only "
        f"{energy:.3g}. The output is nearly that of delay-and-sum. {_RESCALE}"
    )


class LoadingWatch:
    """`check_loading` for a stream. It warns once, and only of a far too large δ.

    That is because the rest of the stream is unknown, and may be much louder than its beginning.
    """

    LEAST_FRAMES = 100
    MARGIN = 1000.0

    def __init__(self, loading: float) -> None:
        self._loading = loading
        self._energy = 0.0
        self._frames = 0
        self._decided = False

    def check(self, x: Array) -> None:
        energy = largest_energy(x)
        if self._decided or not x.any():
            return
        self._energy += energy
        self._frames += x.shape[-1]
        if self._frames >= self.LEAST_FRAMES:
            self._decided = True
            if self._loading > self.MARGIN * self._energy:
                span = f"the first {self._frames} frames"
                warn(_swamped(self._loading, self._energy, span), _CALLER)


def check_penalty(search: Search, result: SegmentedResult, tau: int) -> None:
    """Warn if a search found no boundary, or all it could, only because C is on another scale."""
    penalty = search.penalty
    segments = result._partitions.mean_segments
    if segments == 1:
        # A huge C is the usual way to forbid new segments, so only the default is questioned.
        if penalty != DEFAULT_PENALTY:
            return
        energy = largest_energy(search.x)
        already_warned = _swamps(search.loading, energy)
        if 0 < energy < 1e-4 * penalty and not already_warned:
            warn(
                f"The default penalty C = {penalty:g} is far above the sum of |x|² over the whole "
                f"recording, {energy:.3g}, so no new segment can start. {_RESCALE}",
                _CALLER,
            )
        return
    most_segments = result.output.shape[-1] / (tau + 1)
    if penalty > 0 and segments > max(most_segments / 2, 10):
        power = float(np.median(np.abs(result.output) ** 2))
        if penalty < 1e-4 * power:
            warn(
                f"The penalty C = {penalty:.3g} is negligible beside the output's power of "
                f"{power:.3g} in each frame, so a new segment starts at almost every chance. "
                f"{_RESCALE}",
                _CALLER,
            )


def as_spectra(name: str, spectra: ArrayLike) -> Array:
    """Finite spectra with three axes, still real if they were given so."""
    x = checks.numbers(name, spectra)
    if x.ndim != 3:
        raise InputError(f"{name} must have shape (bins, mics, frames), not {x.shape}.")
    largest_energy(x)  # refuses an overflow
    return x
