"""SI-SDR improvement against C, with the best window and the oracle. Dragging on it sets C."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import traitlets as t
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from segbf_edu.dashboards.room.figures import KeyEntry, key
from segbf_edu.dashboards.room.scores import colour_of
from segbf_edu.dashboards.room.study import Outcome, ViewState
from segbf_edu.methods.method import Method
from segbf_edu.plots import style
from segbf_edu.plots.canvas import Canvas
from segbf_edu.widgets.controls import Control
from segbf_edu.widgets.picture import Picture, nominal_size

PENALTIES = (0.001, 0.01, 0.03, 0.1, 0.3, 1.0, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0, 1000.0)
_SIZE = (5.6, 2.05)


class _Subject(NamedTuple):
    """What the curve depends on."""

    microphone: Outcome  # each study has its own, so this stands for the room
    method: Method  # with C set to 1, if it has one
    scale: float


class Curve(Picture):
    """Its cursor is log₁₀ C. It follows the `penalty` slider, and moves that when it is dragged."""

    def __init__(self, penalty: Control) -> None:
        super().__init__(size=nominal_size(_SIZE), alt="SI-SDR improvement against C")
        self.add_class("segbf-curve")
        self._penalty = penalty
        self._drawn: _Subject | None = None
        self._canvas: Canvas[Axes] | None = None
        self.gains: dict[float, float] = {}
        self._follow_slider()
        penalty.input.observe(self._follow_slider, "value")
        self.observe(self._move_slider, "cursor")

    def show(self, now: ViewState, gain: Callable[[Method], float]) -> None:
        """Draw the curve through `now`, unless it is the one drawn already."""
        method = now.method
        but_for_penalty = Method.of(method, penalty=1) if method.segmented else method
        subject = _Subject(now.microphone, but_for_penalty, self.scale)
        same_curve = subject == self._drawn
        if same_curve and (method.penalty in self.gains or not method.segmented):
            return
        gains = {}
        if method.segmented:
            earlier = self.gains if same_curve else {}
            penalties = sorted({*PENALTIES, *earlier, method.penalty or 1})
            gains = {penalty: gain(Method.of(method, penalty=penalty)) for penalty in penalties}
        if self._canvas is None:
            self._canvas = Canvas(_SIZE, _axes)
        ax = self._canvas.begin()
        _draw(ax, now, gains)
        self.show_canvas(self._canvas, [ax] if gains else [])
        self.gains = gains
        self._drawn = subject

    def _nearest(self) -> float:
        """The slider's value of C that is nearest to the cursor."""
        return min(self._penalty.choices.values(), key=lambda C: abs(np.log10(C) - self.cursor))

    def _follow_slider(self, _: t.Bunch | None = None) -> None:
        if self._nearest() != self._penalty.value:
            self.cursor = np.log10(self._penalty.value)

    def _move_slider(self, _: t.Bunch) -> None:
        self._penalty.value = self._nearest()


def _axes(figure: Figure) -> Axes:
    figure.set_layout_engine("none")
    ax = figure.add_axes((0.085, 0.2, 0.895, 0.68))
    ax.set_xticks(range(-3, 4), [f"{10.0**power:g}" for power in range(-3, 4)])
    ax.set_xlabel("Penalty C", size=9, labelpad=1)
    ax.set_ylabel("Improvement (dB)", size=9)
    ax.set_xlim(-3.1, 3.1)
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.grid(axis="y")
    style.title(ax, "Effect of C")
    return ax


def _draw(ax: Axes, now: ViewState, gains: dict[float, float]) -> None:
    assert now.rivals
    heights = [now.chosen.gain, *gains.values()]
    entries = []
    for name, rival, dashes in (
        ("best window", now.rivals.window, "-"),
        ("true restarts", now.rivals.oracle, ":"),
    ):
        if rival:
            colour = colour_of(rival.entry)
            ax.axhline(rival.gain, color=colour, linestyle=dashes, linewidth=1.6)
            heights.append(rival.gain)
            entries.append(KeyEntry(f"{name} (oracle)", colour, dashes))
    colour = colour_of(now.chosen.entry)
    if gains:
        ax.plot(np.log10(list(gains)), list(gains.values()), "o-", color=colour, ms=3.5, lw=2)
    else:
        ax.axhline(now.chosen.gain, color=colour, linewidth=2)
        note = "This method has no C." if now.method.built_in else "Your function, as it is set."
        ax.text(0.5, 0.06, note, transform=ax.transAxes, ha="center", size=9)
    key(ax, entries)
    ax.set_ylim(np.floor(min(heights) - 0.3), np.ceil(max(heights) + 0.3))
