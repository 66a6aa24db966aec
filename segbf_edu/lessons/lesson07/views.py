"""Lesson 7's interactive figures: a null across frequency, and three scores of damaged speech."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from segbf_edu.audio.metrics import score, si_sdr
from segbf_edu.lessons.lesson07 import experiments
from segbf_edu.lessons.lesson07.figures import draw_response, response_axes
from segbf_edu.plots import style
from segbf_edu.plots.audio import plot_spectrogram
from segbf_edu.widgets.controls import checkbox, choice, slider
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import Html, figures, level, markup
from segbf_edu.widgets.player import Player

__all__ = ["null_across_frequency", "what_scores_hear"]


def null_across_frequency() -> LiveView:
    """Show what weights that are designed for one frequency do at all the others.

    Returns
    -------
    LiveView
        An interactive figure of the response over bearing and frequency, with an audio player.
    """
    player = Player()
    target, interferer = experiments.two_voices()

    def draw(ax: Axes, design: int, each_bin: bool) -> str:
        weights = experiments.null_weights(None if each_bin else design)
        draw_response(weights, ax)
        if not each_bin:
            ax.plot(experiments.BEARING, design / 1000, "o", ms=11, mfc="none", mec="white", mew=2)

        residual = experiments.what_is_left(weights)
        takes = {"Microphone": target + interferer, "Output": target + residual}
        player.set_takes(takes, experiments.RATE)
        change = 20 * np.log10(residual.std() / interferer.std())
        return figures({"Change in the interferer's level": level(change)})

    controls = {
        "design": slider(
            "Design (Hz)", 1000, 500, 3500, step=250, help="At this frequency the null is on 30°."
        ),
        "each_bin": checkbox("All frequencies", False, help="Each frequency gets its own weights."),
    }
    return LiveView(
        draw,
        controls,
        alt="The array's response over bearing and frequency",
        size=(6.4, 3.4),
        layout=response_axes,
        below=[player],
        tour=[
            {"design": 500},
            {"design": 1000},
            {"design": 2000},
            {"design": 3000},
            {"each_bin": True},
        ],
    )


def what_scores_hear() -> LiveView:
    """Damage one sentence in different ways, and show its SI-SDR, STOI and PESQ.

    Returns
    -------
    LiveView
        An interactive figure of the clean and the damaged spectrogram, with an audio player.
    """
    player = Player()
    clean, _ = experiments.two_voices()

    def draw_panel(ax: Axes, samples: np.ndarray, title: str) -> None:
        plot_spectrogram(samples, experiments.RATE, reference=clean, colourbar=False, ax=ax)
        style.title(ax, title)
        ax.label_outer()

    def draw(axes: Sequence[Axes], kind: str, severity: int) -> str:
        top, bottom = axes
        samples, label = experiments.damaged(kind, severity)
        draw_panel(top, clean, "Clean")
        draw_panel(bottom, samples, label)
        player.set_takes({"Damaged": samples, "Clean": clean}, experiments.RATE)
        scores = score(samples, clean, experiments.RATE)
        shown = {
            "SI-SDR": level(si_sdr(samples, clean)),
            "STOI": f"{scores.stoi:.2f}",
            "PESQ": "none" if scores.pesq is None else f"{scores.pesq:.2f}",
        }
        notes = markup(" ".join(scores.notes))
        return Html(figures(shown) + notes)

    controls = {
        "kind": choice(
            "Damage", "Hiss", list(experiments.DAMAGE), help="What is done to the voice."
        ),
        "severity": slider("Severity", 3, 1, 5, help="1 is mild and 5 is severe."),
    }
    return LiveView(
        draw,
        controls,
        alt="Spectrograms of the clean and the damaged sentence",
        size=(6.4, 3.6),
        layout=lambda figure: figure.subplots(2),
        below=[player],
    )
