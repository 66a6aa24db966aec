"""Lesson 3: what a memory costs when it is too long, and when it is too short."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from segbf_edu import batch_capon, sliding_mpdr
from segbf_edu.beamformers.baselines import filtered
from segbf_edu.capon import mvdr_weights
from segbf_edu.experiments.narrowband_scores import error_db
from segbf_edu.plots import style
from segbf_edu.plots.narrowband import plot_beam_pattern, plot_sinr
from segbf_edu.scenes import NarrowbandScene

__all__ = ["plot_dilemma", "plot_learning_curve", "plot_smear", "plot_tracking"]

WINDOWS = (3, 5, 7, 10, 14, 20, 28, 40, 56, 80, 160, 320, 640, 1200)


def plot_smear(scene: NarrowbandScene, frame: int) -> Figure:
    """One set of weights for the whole scene, beside the best for one moment."""
    figure = style.new_figure(8.0, 3.4)
    ax = figure.subplots()
    batch = batch_capon(scene.x, scene.steering).weights_at(frame)
    oracle = mvdr_weights(scene.covariance[..., frame], scene.steering)
    label = f"MVDR for this moment (oracle): SINR {scene.sinr(oracle)[frame]:.0f} dB"
    plot_beam_pattern(oracle, scene, frame=frame, label=label, bearings=False, ax=ax)
    label = f"all the snapshots: SINR {scene.sinr(batch)[frame]:.0f} dB".replace("-", "−")
    plot_beam_pattern(batch, scene, frame=frame, label=label, colour=style.colour("batch"), ax=ax)
    style.legend(ax, loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2)
    style.title(ax, f"At snapshot {frame}")
    return figure


def plot_tracking(
    weights: Mapping[str, Sequence[np.ndarray]],
    scene: NarrowbandScene,
    *,
    ax: Axes | None = None,
) -> Axes:
    """SINR over time, for each named sequence of weights (one vector for each snapshot)."""
    results = {name: filtered(scene.x, np.array(w).T) for name, w in weights.items()}
    ax = plot_sinr(results, scene, legend=False, ax=ax)
    style.legend(ax, loc="lower left")
    return ax


def plot_learning_curve(scene: NarrowbandScene, *, ax: Axes | None = None) -> Axes:
    """Mean SINR against the window's length, in a scene where nothing moves."""
    ax = style.axes(ax, 8.0, 3.4)
    mics, frames = scene.x.shape
    lengths = np.array([K for K in WINDOWS if mics < K <= frames // 4])
    best = scene.sinr(mvdr_weights(scene.covariance[..., 0], scene.steering))[0]
    without_target = scene.x - np.outer(scene.steering, scene.target)
    for label, x, name in (
        ("MVDR: learns without the target (oracle)", without_target, "oracle"),
        ("MPDR: learns from the microphones", scene.x, "window"),
    ):
        sinr = [steady_sinr(x, scene, K) for K in lengths]
        ax.plot(lengths, sinr, "o-", color=style.colour(name), label=label)
    rule = best - 10 * np.log10(1 + (mics - 1) * 10 ** (best / 10) / lengths)
    ax.plot(lengths, rule, "--", color=style.MUTED, label="the rule of thumb below")
    ax.axhline(best, color=style.colour("oracle"), linestyle=":", linewidth=1)
    _window_axis(ax)
    ax.set(ylim=(0, 18), ylabel="SINR (dB)")
    style.legend(ax, loc="lower right")
    return ax


def steady_sinr(x: np.ndarray, scene: NarrowbandScene, window: int) -> float:
    """The mean SINR, in dB, of a barely loaded window on `x`, once it has filled."""
    weights = sliding_mpdr(x, scene.steering, window, 1e-3).weights_at(np.arange(x.shape[-1]))
    return float(10 * np.log10(np.mean(10 ** (scene.sinr(weights)[window:] / 10))))


def plot_dilemma(
    scene: NarrowbandScene,
    spans: Mapping[str, tuple[int, int]],
    *,
    loading: float,
    ax: Axes | None = None,
) -> Axes:
    """The error over each named span of snapshots, against the window. Stars mark the least."""
    ax = style.axes(ax, 8.0, 3.6)
    outputs = [sliding_mpdr(scene.x, scene.steering, K, loading).output for K in WINDOWS]
    for index, (name, (start, stop)) in enumerate(spans.items()):
        errors = [error_db(output, scene, start=start, stop=stop) for output in outputs]
        colour, best = style.series_colour(index), int(np.argmin(errors))
        ax.plot(WINDOWS, errors, ".-", color=colour, linewidth=2, label=style.plain(name))
        ax.plot(WINDOWS[best], errors[best], "*", color=colour, markersize=17, mec=style.INK)
    _window_axis(ax)
    ax.set_ylabel("Error (dB): lower is better")
    style.legend(ax, loc="lower left")
    return ax


def _window_axis(ax: Axes) -> None:
    ax.set(xscale="log", xlabel="Window K (snapshots)")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.grid(True)
