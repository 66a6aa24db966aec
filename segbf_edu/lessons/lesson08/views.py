"""Lesson 8's interactive figures: when segmentation helps, and a voice's rank in a room."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes

from segbf_edu.audio.stft import Stft
from segbf_edu.experiments.oracle_tuning import BestWindow, best_window
from segbf_edu.experiments.restarts import never_cutting
from segbf_edu.experiments.trial import Trial
from segbf_edu.lessons.lesson08 import experiments
from segbf_edu.methods.method import Method
from segbf_edu.plots import style
from segbf_edu.plots.cuts import draw_cuts, frequency_axes, mark_hops
from segbf_edu.scenes import Scene, impulse_responses, render
from segbf_edu.widgets.controls import choice, steps
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import figures, level
from segbf_edu.widgets.player import Player

__all__ = ["one_talker_in_a_room", "what_the_win_needs"]

_FLOOR_DB = -60
_MOTIONS = {"change seats": "hop", "walk": "walk"}


def what_the_win_needs(scene: Scene, method: Method) -> LiveView:
    """Show how the benefit of segmentation depends on the array, the room and the interferers.

    Parameters
    ----------
    scene
        The scene to vary. The controls set its number of microphones, its T60, and its
        interferers' level and motion.
    method
        Algorithm 1 with its settings, such as `Method("paper", penalty=0.3, loading=0.1)`.

    Returns
    -------
    LiveView
        An interactive figure with an audio player. It shows each bin's boundaries, and the SI-SDR
        improvement with segmentation, without it, and with the best sliding window.
    """
    player = Player()
    best_windows: dict[Scene, BestWindow] = {}  # the search is slow, and does not depend on C

    @lru_cache(maxsize=1)
    def trial_of(room: Scene) -> Trial:
        return Trial(render(room)).lean()

    def draw(
        axes: Sequence[Axes], mics: int, t60: float, level_db: float, motion: str, penalty: float
    ) -> str:
        left, right = axes
        room = experiments.varied(scene, mics, t60, level_db, motion)
        trial = trial_of(room)
        segmented = trial.run(method, penalty=penalty)
        unsegmented = trial.run(never_cutting(trial, method))
        if room not in best_windows:
            best_windows[room] = best_window(trial, "any")
        best = best_windows[room]

        draw_cuts(left, segmented.result.starts, trial.stft)
        frequency_axes(left, room.duration)
        mark_hops(left, trial.recording.changes)
        dashed = " (dashed: change points)" if trial.recording.changes else ""
        style.title(left, f"Boundaries{dashed}")

        gains = [segmented.gain, unsegmented.gain, best.gain]
        colours = [style.colour(name) for name in ("paper", "long-window", "window")]
        bars = right.bar(range(3), gains, color=colours)
        right.bar_label(bars, fmt="%.1f", size=9)
        right.set_xticks(range(3), ["Algorithm 1", "No\nsegments", "Best window\n(oracle)"], size=9)
        right.set_ylim(0, 30)
        style.title(right, "SI-SDR improvement (dB)")

        takes = {
            "Algorithm 1": segmented.samples,
            "No segmentation": unsegmented.samples,
            "Best window": best.samples,
        }
        player.set_takes(takes, trial.rate)
        weighting = "weighted" if best.method.weighted else "plain"
        about = f"{best.window} frames, δ = {best.loading:.1g}, {weighting}"
        return figures(
            {
                "Lead over no segmentation": level(segmented.gain - unsegmented.gain),
                "Best window (oracle)": about,
            }
        )

    controls = {
        "mics": steps("Microphones", 3, (3, 4, 6), help="Each extra one adds a null."),
        "t60": steps("T60 (s)", 0.0, (0.0, 0.1, 0.2, 0.4), help="The reverberation time."),
        "level_db": steps("Students (dB)", 20, (0, 10, 20), help="0 is as loud as the teacher."),
        "motion": choice("Movement", "hop", _MOTIONS, help="How the students move."),
        "penalty": steps(
            "Penalty C",
            method.penalty,
            sorted({0.03, 0.1, 0.3, 1, 3, 10, 30, method.penalty or 1}),
            help="The cost of each new segment.",
        ),
    }
    return LiveView(
        draw,
        controls,
        alt="Each bin's boundaries, and the SI-SDR improvement of Algorithm 1 and two windows",
        size=(6.8, 3.2),
        layout=lambda figure: figure.subplots(1, 2, width_ratios=(5, 3.6)),
        below=[player],
        tour=[{"mics": 3}, {"mics": 6}, {"t60": 0.4}, {"level_db": 0}, {"motion": "walk"}],
    )


def one_talker_in_a_room() -> LiveView:
    """Show how reverberation raises the rank of one seated talker's covariance.

    Returns
    -------
    LiveView
        An interactive figure of the impulse response and the eigenvalues, with a slider for T60.
        Its player has the voice before and after an oracle has nulled it.
    """
    player = Player()

    def draw(axes: Sequence[Axes], t60: float) -> str:
        left, right = axes
        scene = experiments.classroom(t60)
        stft = Stft(scene.rate)
        colour = style.series_colour(0)

        response = np.abs(impulse_responses(scene, experiments.STUDENT)[0])
        levels = 20 * np.log10(response / response.max() + 1e-9)
        times = np.arange(len(levels)) / scene.rate
        frame_seconds = stft.size / scene.rate
        left.axvspan(0, frame_seconds, color=style.FAINT, linewidth=0)
        left.text(frame_seconds, 0, " ← one frame", size=9, color=style.MUTED)
        left.plot(times, levels, color=colour, linewidth=0.8)
        left.set(xlim=(-0.01, 0.5), ylim=(_FLOOR_DB, 5), xlabel="Time (s)", ylabel="Level (dB)")
        style.title(left, "Impulse response")

        values = experiments.eigenvalues_db(scene, 1000)
        numbers = range(1, len(values) + 1)
        heights = np.maximum(values - _FLOOR_DB, 0)
        right.bar(numbers, heights, bottom=_FLOOR_DB, color=colour)
        right.set(ylim=(_FLOOR_DB, 5), xticks=numbers, xlabel="Eigenvalue number")
        style.title(right, "Covariance near 1 kHz")

        voice = render(scene).images[1]  # Student A alone, at each microphone
        weights = experiments.null_on_student(scene)
        output = np.einsum("km,kmn->kn", weights.conj(), stft.forward(voice))
        residual = stft.inverse(output, voice.shape[1])
        player.set_takes({"Student A": voice[0], "After the null (oracle)": residual}, scene.rate)
        suppression = 20 * np.log10(voice[0].std() / residual.std())
        return figures(
            {
                "Eigenvalues within 20 dB": str(np.sum(values > -20)),
                "Voice suppressed by": f"{suppression:.0f} dB",
            }
        )

    controls = {
        "t60": steps("T60 (s)", 0.0, (0.0, 0.1, 0.2, 0.4, 0.8, 1.2), help="0 is an anechoic room."),
    }
    return LiveView(
        draw,
        controls,
        alt="One talker's impulse response, and the eigenvalues of that talker's covariance",
        size=(6.4, 3.0),
        layout=lambda figure: figure.subplots(1, 2, sharey=True, width_ratios=(3, 2)),
        below=[player],
    )
