"""The figure of "Your recording": its level, and its spectrogram before and after."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from segbf_edu.audio.stft import Stft
from segbf_edu.beamformers.partitions import Partitions
from segbf_edu.files import resample
from segbf_edu.plots import style
from segbf_edu.plots.audio import RANGE_DB, plot_spectrogram

_RATE = 16000  # enough to look at, and a third of the work at 48 kHz
_COLUMNS = 900


def recording_axes(figure: Figure) -> list[Axes]:
    """The waveform and two spectrograms, on one time axis."""
    figure.set_layout_engine("none")
    rows = ((0.82, 0.125), (0.465, 0.285), (0.11, 0.285))  # the bottom and the height of each
    inch = 1 / figure.get_figwidth()  # as a fraction of the width
    left = 0.5 * inch
    right = 1 - 0.72 * inch
    axes = [figure.add_axes((left, bottom, right - left, height)) for bottom, height in rows]
    for ax in axes[:2]:
        ax.tick_params(labelbottom=False)
    axes[0].set_yticks([])
    scale = ScalarMappable(Normalize(-RANGE_DB, 0), style.SPECTROGRAM)
    bar = figure.add_axes((right + 0.08 * inch, 0.11, 0.1 * inch, 0.64))
    figure.colorbar(scale, cax=bar, label="Level (dB)")
    return axes


def draw_recording(
    axes: list[Axes],
    rate: int,
    before: np.ndarray | None,
    after: np.ndarray | None,
    method: str,
    partitions: Partitions | None = None,
) -> None:
    """Both spectrograms share the scale of `before`. A signal that is None leaves a prompt.

    `partitions` has the method's segments, if it makes any.
    """
    wave, upper, lower = axes
    seconds = 10.0 if before is None else len(before) / rate
    if before is None:
        _prompt(wave, "")
        _prompt(upper, "Choose a multichannel recording,\nor try the example.")
        _prompt(lower, "")
    else:
        _envelope(wave, before, seconds)
        heard = resample(before, rate, _RATE)
        spectrogram = partial(plot_spectrogram, reference=heard, highest=8000, colourbar=False)
        spectrogram(heard, _RATE, ax=upper)
        if after is None:
            _prompt(lower, "Mark where the target speaks\nalone, then press Run.")
        else:
            starts = _starts_at_shown_rate(partitions) if partitions else None
            spectrogram(resample(after, rate, _RATE), _RATE, starts=starts, ax=lower)
    for ax in axes:
        ax.set(xlim=(0, seconds), xlabel="Time (s)" if ax is lower else "")
    for ax in (upper, lower):
        ax.set(ylim=(0, 8), ylabel="kHz")
        for image in ax.images:
            _thin(image)
    wave.set_ylim(-1.05, 1.05)
    style.title(wave, "Drag where the target speaks alone")
    style.title(upper, "Before: the first microphone")
    style.title(lower, "After" if after is None else f"After: {method}")


def _starts_at_shown_rate(partitions: Partitions) -> list[int] | list[list[int]]:
    """Frames and bins are the same at every rate. Only the number of bins differs."""
    if partitions.shared:
        return partitions.starts[0]
    bins = Stft(_RATE).frequencies.size
    one_segment = [[0] for _ in range(bins - len(partitions.starts))]  # above the recording's band
    return partitions.starts[:bins] + one_segment


def _envelope(ax: Axes, samples: np.ndarray, seconds: float) -> None:
    firsts = np.linspace(0, len(samples), _COLUMNS, endpoint=False).astype(int)
    peaks = np.maximum.reduceat(np.abs(samples), firsts)
    peaks /= peaks.max() or 1
    ax.fill_between(np.linspace(0, seconds, _COLUMNS), -peaks, peaks, color=style.MUTED, lw=0.4)


def _thin(image: AxesImage) -> None:
    """Keep about a column for each pixel. To draw minutes of frames would take hundreds of MB."""
    levels = np.asarray(image.get_array())
    if levels.shape[1] > 2 * _COLUMNS:
        firsts = np.linspace(0, levels.shape[1], _COLUMNS, endpoint=False).astype(int)
        image.set_data(np.maximum.reduceat(levels, firsts, axis=1))


def _prompt(ax: Axes, text: str) -> None:
    ax.axhspan(-10, 10, color=style.FAINT, alpha=0.5, linewidth=0)
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", size=12)
