"""Lesson 11's interactive figures: a noisy measurement, a gain error, and two clocks."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from segbf_edu.experiments import Trial
from segbf_edu.lessons.lesson11 import experiments as lesson
from segbf_edu.lessons.lesson11.figures import draw_envelope, plot_sweep
from segbf_edu.methods.method import Method
from segbf_edu.plots import style
from segbf_edu.scenes import Recording, deconvolve, exponential_sweep
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import figures, level
from segbf_edu.widgets.player import Player

__all__ = ["measuring_a_room", "one_gain_off", "two_clocks"]

# The range of lags that is drawn, in seconds.
_EARLIEST = -2.0
_LATEST = 0.6


class _Outcome(NamedTuple):
    """Algorithm 1's output, and its SI-SDR improvement in dB: in all, and at each of `times`."""

    samples: np.ndarray
    gain: float
    times: np.ndarray
    gains: np.ndarray


def measuring_a_room() -> LiveView:
    """Show a sweep measurement with noise in the room and distortion in the loudspeaker.

    Returns
    -------
    LiveView
        The recorded sweep and the measured response, with a player. The controls are the
        distortion, the sweep's length and the noise level.
    """
    player = Player()
    rate = lesson.RATE
    true = lesson.true_responses(0)[0]

    def draw(axes: Sequence[Axes], distortion: float, seconds: int, noise_db: int) -> str:
        upper, lower = axes
        sweep = exponential_sweep(seconds, rate, low=50)
        recorded = lesson.play_and_record(sweep, noise_db=noise_db, distortion=distortion)[0]
        plot_sweep(recorded, title="What the microphone records", ax=upper)
        before = round(-_EARLIEST * rate)
        lags = deconvolve(recorded, sweep, before + round(_LATEST * rate), start=-before)
        draw_envelope(lower, lags, _EARLIEST, "Measured", style.series_colour(1))
        lower.set_xlim(_EARLIEST, _LATEST)
        style.title(lower, "After deconvolution")
        player.set_takes({"Recorded sweep": recorded}, rate)
        error = lesson.error_db(lags[before : before + len(true)], true)
        return figures({"Error in the response, from lag 0 on": level(error)})

    controls = {
        "distortion": c.steps(
            "Distortion",
            0.0,
            (0.0, 0.01, 0.03, 0.1),
            help="How much the loudspeaker distorts, as a fraction.",
        ),
        "seconds": c.steps("Sweep (s)", 4, (1, 2, 4, 8), help="How long the sweep lasts."),
        "noise_db": c.slider(
            "Noise (dB)", -20, -60, 0, step=10, help="At 0 dB the noise is louder than the sweep."
        ),
    }
    return LiveView(
        draw,
        controls,
        alt="The recorded sweep's spectrogram, and the level of the response at each lag",
        size=(6.4, 4.2),
        layout=lambda figure: figure.subplots(2),
        below=[player],
        tour=[
            *({"distortion": amount} for amount in (0.0, 0.03, 0.1)),
            *({"seconds": seconds} for seconds in (1, 8)),
            {"noise_db": -50},
        ],
    )


def one_gain_off(recording: Recording) -> LiveView:
    """Show three beamformers when the third microphone's gain has changed since calibration.

    Parameters
    ----------
    recording
        A recording with a clean target, from at least three microphones.

    Returns
    -------
    LiveView
        Each SI-SDR improvement with and without the gain error, with a slider and a player.
    """
    player = Player()
    methods = {
        "Window, δ = 0.01": Method("weighted-window", window=400, loading=0.01),
        "Window, δ = 10": Method("weighted-window", window=400, loading=10),
        "Blend, no post-filter": Method("blend", postfilter=False),
    }

    @cache
    def outcome(error_db: float) -> tuple[dict[str, np.ndarray], list[float]]:
        errors = np.where(np.arange(len(recording.mixture)) == 2, error_db, 0)
        trial = Trial(lesson.with_gains(recording, errors))
        takes = {name: trial.run(method).samples for name, method in methods.items()}
        return takes, [trial.gain(samples) for samples in takes.values()]

    def draw(ax: Axes, error_db: float) -> str:
        takes, gains = outcome(error_db)
        _, perfect = outcome(0)
        rows = np.arange(len(methods))
        colours = [style.colour(method.name) for method in methods.values()]
        before = ax.barh(rows - 0.2, perfect, 0.36, color=style.FAINT, label="Perfect array")
        after = ax.barh(rows + 0.2, gains, 0.36, color=colours)
        for bars in (before, after):
            ax.bar_label(bars, fmt="%.1f", padding=3, size=9)
        ax.axvline(0, color=style.INK, linewidth=0.8)
        ax.set_yticks(rows, list(methods))
        ax.set(xlim=(-12, 14), ylim=(len(rows) - 0.5, -0.5), xlabel="SI-SDR improvement (dB)")
        style.title(ax, f"Coloured: one gain is wrong by {level(error_db)}")
        style.legend(ax, loc="lower left")
        player.set_takes({"Microphone": recording.mixture[0], **takes}, recording.rate)
        changes = zip(methods, np.subtract(gains, perfect), strict=True)
        return figures({f"Change: {name}": level(change) for name, change in changes})

    errors = (-6, -3, -1, -0.3, 0, 1, 3)
    return LiveView(
        draw,
        {
            "error_db": c.steps(
                "Error (dB)",
                -1,
                errors,
                help="The change in one microphone's gain since calibration.",
            )
        },
        alt="Each beamformer's SI-SDR improvement, with a perfect array and with one gain wrong",
        size=(6.4, 2.8),
        layout=lambda figure: figure.subplots(),
        below=[player],
    )


def two_clocks(recording: Recording) -> LiveView:
    """Show Algorithm 1 when half of the microphones have a clock offset or a clock drift.

    Parameters
    ----------
    recording
        A recording with a clean target, and with target-only and noise-only calibration recordings.

    Returns
    -------
    LiveView
        The SI-SDR improvement over time, with sliders for the offset and the drift, and a player.
    """
    player = Player()

    @cache
    def outcome(late_ms: int, drift_ppm: int) -> _Outcome:
        trial = Trial(lesson.on_two_devices(recording, late_ms=late_ms, drift_ppm=drift_ppm))
        run = trial.run("paper")
        times, gains = trial.gain_over_time(run, seconds=2)
        return _Outcome(run.samples, run.gain, times, gains)

    def draw(ax: Axes, late_ms: int, drift_ppm: int) -> str:
        cases = {
            "One clock": outcome(0, 0),
            "Offset alone": outcome(late_ms, 0),
            "Drift alone": outcome(0, drift_ppm),
        }
        colours = [style.colour(name) for name in ("microphone", "offline", "paper")]
        widths = [5, 1.5, 1.5]
        ax.axhline(0, color=style.MUTED, linewidth=0.8)
        for (name, case), colour, width in zip(cases.items(), colours, widths, strict=True):
            ax.plot(case.times, case.gains, color=colour, linewidth=width, label=name)
        ax.set(ylim=(-10, 12), xlabel="Time (s)", ylabel="SI-SDR improvement (dB)")
        style.legend(ax, loc="lower left", ncols=3)
        player.set_takes({name: case.samples for name, case in cases.items()}, recording.rate)
        return figures({name: level(case.gain) for name, case in cases.items()})

    controls = {
        "late_ms": c.steps(
            "Offset (ms)", 5, (0, 2, 5, 20, 100), help="A constant delay between the two recorders."
        ),
        "drift_ppm": c.steps(
            "Drift (ppm)",
            50,
            (0, 5, 20, 50, 100),
            help="How many microseconds the delay grows each second.",
        ),
    }
    return LiveView(
        draw,
        controls,
        alt="SI-SDR improvement over time: with one clock, with an offset, and with a drift",
        size=(6.4, 3.0),
        layout=lambda figure: figure.subplots(),
        below=[player],
        tour=[
            *({"drift_ppm": drift} for drift in (5, 20, 50, 100)),
            *({"late_ms": late} for late in (20, 100)),
        ],
    )
