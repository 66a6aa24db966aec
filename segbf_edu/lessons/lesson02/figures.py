"""Lesson 2's figures: output power against the weights, and SINR against the loading."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from segbf_edu.capon import mvdr_weights
from segbf_edu.plots import style
from segbf_edu.scenes import NarrowbandScene

__all__ = ["plot_loading", "plot_power_bowl"]


def plot_power_bowl(R: np.ndarray, *, ax: Axes | None = None) -> Axes:
    """Plot the output power wᴴRw of two microphones, for all weights w = (1 − w₁, w₁).

    Parameters
    ----------
    R
        The covariance matrix, of shape (2, 2).
    ax
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    Axes
        Contours of the power (dB) over the complex plane of w₁, with the minimum marked.
    """
    ax = style.axes(ax, 6.0, 4.0)
    real, imaginary = np.meshgrid(np.linspace(-0.5, 1.5, 161), np.linspace(-1.3, 0.7, 161))
    w1 = real + 1j * imaginary
    w = np.stack([1 - w1, w1], axis=-1)
    power = np.abs(np.vecdot(w, w @ R.T))  # wᴴRw at each point of the grid
    power_db = 10 * np.log10(np.maximum(power, 1e-12))

    levels = np.arange(0, 29, 2)
    filled = ax.contourf(real, imaginary, power_db, levels, cmap=style.HEAT, extend="both")
    ax.figure.colorbar(filled, ax=ax, label="Output power (dB)")

    best = w1.flat[np.argmin(power_db)]
    _mark(ax, 0.5, "delay-and-sum")
    _mark(ax, 0.0, "microphone 0", shift=-0.4)
    _mark(ax, best, "minimum")
    ax.set(xlabel="Real part of w₁", ylabel="Imaginary part of w₁", aspect="equal")
    return ax


def _mark(ax: Axes, w1: complex, label: str, shift: float = 0.0) -> None:
    """Draw a dot at w₁, with a label above it. `shift` moves the label to the right."""
    ax.plot(w1.real, w1.imag, "o", color="white", mec=style.INK)
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1.5}
    ax.text(w1.real + shift, w1.imag + 0.1, label, size=9, bbox=box)


def plot_loading(
    loaded_weights: Callable[..., np.ndarray], scene: NarrowbandScene, *, ax: Axes | None = None
) -> Axes:
    """Plot SINR against diagonal loading, for pointing errors of 0°, 2° and 4°.

    Parameters
    ----------
    loaded_weights
        A function `loaded_weights(X, nu, delta)` that returns the weights, of shape (mics,), for
        snapshots (mics, frames), a steering vector (mics,) and a loading δ.
    scene
        A stationary scene, which supplies the snapshots.
    ax
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    Axes
        SINR (dB) against δ, with a dotted line for the oracle MVDR beamformer.
    """
    ax = style.axes(ax, 8.0, 3.6)
    loadings = np.logspace(-1, 8, 55)
    for index, error in enumerate((0, 2, 4)):
        nu = scene.steering_for(scene.target_bearing + error)
        weights = [loaded_weights(scene.x, nu, delta) for delta in loadings]
        sinr = [scene.sinr(w)[0] for w in weights]
        label = f"{error}° pointing error" if error else "exact ν"
        ax.semilogx(loadings, sinr, color=style.series_colour(index), linewidth=2, label=label)
    oracle = mvdr_weights(scene.covariance[..., 0], scene.steering)
    best = scene.sinr(oracle)[0]
    ax.axhline(best, color=style.colour("oracle"), linestyle=":", label="MVDR (oracle)")
    ax.set(xlim=loadings[[0, -1]], ylim=(-12, 30), xlabel="Diagonal loading δ", ylabel="SINR (dB)")
    ax.grid(True)
    style.legend(ax)
    return ax
