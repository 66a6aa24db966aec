"""Lesson 3's figures: the bias of a long window, and the variance of a short one."""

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
    """Compare Capon's beam pattern from all the snapshots with the best one at one moment.

    Parameters
    ----------
    scene
        A scene in which the interferers move.
    frame
        The index of the snapshot at which to compare them.

    Returns
    -------
    Figure
        The two beam patterns, with their SINRs in the legend.
    """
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
    """Plot the SINR over time of weights that change at every snapshot.

    Parameters
    ----------
    weights
        For each curve's name, a sequence with one weight vector, of shape (mics,), per snapshot.
    scene
        The scene to which the weights are applied.
    ax
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    Axes
        SINR (dB) against the snapshot index, with the change points marked.
    """
    results = {}
    for name, vectors in weights.items():
        w = np.array(vectors).T  # (mics, frames)
        results[name] = filtered(scene.x, w)
    ax = plot_sinr(results, scene, legend=False, ax=ax)
    style.legend(ax, loc="lower left")
    return ax


def plot_learning_curve(scene: NarrowbandScene, *, ax: Axes | None = None) -> Axes:
    """Plot the mean SINR of MVDR and MPDR against the length of a sliding window.

    Parameters
    ----------
    scene
        A stationary scene. Window lengths up to a quarter of its length are tried.
    ax
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    Axes
        SINR (dB) against the window length K, with the lesson's approximation for MPDR.
    """
    ax = style.axes(ax, 8.0, 3.4)
    mics, frames = scene.x.shape
    lengths = np.array([K for K in WINDOWS if mics < K <= frames // 4])
    oracle = mvdr_weights(scene.covariance[..., 0], scene.steering)
    best = scene.sinr(oracle)[0]

    without_target = scene.x - np.outer(scene.steering, scene.target)
    mvdr = [steady_sinr(without_target, scene, K) for K in lengths]
    label = "MVDR: learns without the target (oracle)"
    ax.plot(lengths, mvdr, "o-", color=style.colour("oracle"), label=label)

    mpdr = [steady_sinr(scene.x, scene, K) for K in lengths]
    label = "MPDR: learns with the target present"
    ax.plot(lengths, mpdr, "o-", color=style.colour("window"), label=label)

    # MPDR's SINR is lower than the best by a factor of about 1 + (p − 1) × SINR / K.
    best_ratio = 10 ** (best / 10)
    loss = 10 * np.log10(1 + (mics - 1) * best_ratio / lengths)
    label = "the approximation for MPDR, given below"
    ax.plot(lengths, best - loss, "--", color=style.MUTED, label=label)

    ax.axhline(best, color=style.colour("oracle"), linestyle=":", linewidth=1)
    _window_axis(ax)
    ax.set(ylim=(0, 18), ylabel="SINR (dB)")
    style.legend(ax, loc="lower right")
    return ax


def steady_sinr(x: np.ndarray, scene: NarrowbandScene, window: int) -> float:
    """The mean SINR (dB) of a sliding window on `x`, with little loading, once it is full."""
    result = sliding_mpdr(x, scene.steering, window, loading=1e-3)
    weights = result.weights_at(np.arange(x.shape[-1]))
    sinr_db = scene.sinr(weights)[window:]
    mean_ratio = np.mean(10 ** (sinr_db / 10))
    return float(10 * np.log10(mean_ratio))


def plot_dilemma(
    scene: NarrowbandScene,
    spans: Mapping[str, tuple[int, int]],
    *,
    loading: float,
    ax: Axes | None = None,
) -> Axes:
    """Plot a sliding window's error against its length, for several parts of a scene.

    Parameters
    ----------
    scene
        The scene on which to run the sliding windows.
    spans
        For each curve's name, the snapshots `(start, stop)` to score. `stop` is excluded.
    loading
        The diagonal loading δ, which is added to the sum of x xᴴ.
    ax
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    Axes
        The error (dB) against the window length K. A star marks each curve's minimum.
    """
    ax = style.axes(ax, 8.0, 3.6)
    outputs = [sliding_mpdr(scene.x, scene.steering, K, loading).output for K in WINDOWS]
    for index, (name, (start, stop)) in enumerate(spans.items()):
        errors = [error_db(output, scene, start=start, stop=stop) for output in outputs]
        colour = style.series_colour(index)
        best = int(np.argmin(errors))
        ax.plot(WINDOWS, errors, ".-", color=colour, linewidth=2, label=style.plain(name))
        ax.plot(WINDOWS[best], errors[best], "*", color=colour, markersize=17, mec=style.INK)
    _window_axis(ax)
    ax.set_ylabel("Error (dB): lower is better")
    style.legend(ax, loc="lower left")
    return ax


def _window_axis(ax: Axes) -> None:
    ax.set(xscale="log", xlabel="Window length K (snapshots)")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.grid(True)
