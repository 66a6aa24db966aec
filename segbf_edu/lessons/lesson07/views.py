"""Lesson 7's interactive figures: a null across frequency, and three scores of damaged speech."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from segbf_edu.audio.metrics import score, si_sdr
from segbf_edu.lessons.lesson07 import experiments as lesson
from segbf_edu.lessons.lesson07.figures import draw_response, response_axes
from segbf_edu.plots import style
from segbf_edu.plots.audio import plot_spectrogram
from segbf_edu.widgets import controls as c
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
    target, interferer = lesson.two_voices()

    def draw(ax: Axes, design: int, each_bin: bool) -> str:
        weights = lesson.null_weights(None if each_bin else design)
        draw_response(weights, ax)
        if not each_bin:
            ax.plot(lesson.BEARING, design / 1000, "o", ms=11, mfc="none", mec="white", mew=2)
        left = lesson.what_is_left(weights)
        player.set_takes({"Microphone": target + interferer, "Output": target + left}, lesson.RATE)
        return figures(
            {
                "Change in the interferer's level": level(
                    20 * np.log10(left.std() / interferer.std())
                )
            }
        )

    controls = {
        "design": c.slider(
            "Design (Hz)", 1000, 500, 3500, step=250, help="At this frequency the null is on 30°."
        ),
        "each_bin": c.checkbox(
            "All frequencies", False, help="Each frequency gets its own weights."
        ),
    }
    alt = "The array's response over bearing and frequency"
    tour = [{"design": hertz} for hertz in (500, 1000, 2000, 3000)]
    tour.append({"each_bin": True})
    return LiveView(
        draw, controls, alt=alt, size=(6.4, 3.4), layout=response_axes, below=[player], tour=tour
    )


def what_scores_hear() -> LiveView:
    """Damage one sentence in different ways, and show its SI-SDR, STOI and PESQ.

    Returns
    -------
    LiveView
        An interactive figure of the clean and the damaged spectrogram, with an audio player.
    """
    player = Player()
    clean = lesson.two_voices()[0]

    def draw(axes: Any, kind: str, severity: int) -> str:
        samples, name = lesson.damaged(kind, severity)
        for ax, clip, title in zip(axes, (clean, samples), ("Clean", name), strict=True):
            plot_spectrogram(clip, lesson.RATE, reference=clean, colourbar=False, ax=ax)
            style.title(ax, title)
            ax.label_outer()
        player.set_takes({"Damaged": samples, "Clean": clean}, lesson.RATE)
        scores = score(samples, clean, lesson.RATE)
        shown = {
            "SI-SDR": level(si_sdr(samples, clean)),
            "STOI": f"{scores.stoi:.2f}",
            "PESQ": "none" if scores.pesq is None else f"{scores.pesq:.2f}",
        }
        return Html(figures(shown) + markup(" ".join(scores.notes)))

    controls = {
        "kind": c.choice("Damage", "Hiss", list(lesson.DAMAGE), help="What is done to the voice."),
        "severity": c.slider("Severity", 3, 1, 5, help="1 is mild and 5 is severe."),
    }
    return LiveView(
        draw,
        controls,
        alt="Spectrograms of the clean and the damaged sentence",
        size=(6.4, 3.6),
        layout=lambda figure: figure.subplots(2),
        below=[player],
    )
