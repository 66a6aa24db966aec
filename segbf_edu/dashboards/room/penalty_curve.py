"""SI-SDR improvement against C, with the best window and the oracle. Dragging on it sets C."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from segbf_edu.dashboards.room.figures import key
from segbf_edu.dashboards.room.scores import colour_of
from segbf_edu.dashboards.room.study import ViewState
from segbf_edu.methods.method import Method
from segbf_edu.plots import style
from segbf_edu.plots.canvas import Canvas
from segbf_edu.widgets.controls import Control
from segbf_edu.widgets.picture import Picture

PENALTIES = (0.001, 0.01, 0.03, 0.1, 0.3, 1.0, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0, 1000.0)
_SIZE = (5.6, 2.05)


class Curve(Picture):
    """Its cursor is log₁₀ C, which follows the `penalty` slider, and leads it when dragged."""

    def __init__(self, penalty: Control) -> None:
        super().__init__(
            size=[style.DPI * side for side in _SIZE], alt="SI-SDR improvement against C"
        )
        self.add_class("segbf-curve")
        self._penalty, self._drawn = penalty, object()
        self._canvas: Canvas | None = None
        self.gains: dict[float, float] = {}
        self._follow()
        penalty.input.observe(self._follow, "value")
        self.observe(self._lead, "cursor")

    def show(self, now: ViewState, gain: Callable[[Method], float]) -> None:
        """Draw the curve through `now`, unless it is the one drawn already."""
        method, rivals = now.method, now.rivals
        assert rivals
        wanted = (
            now.microphone,
            replace(method, penalty=1) if method.segmented else method,
            self.scale,
        )
        if wanted == self._drawn and (method.penalty in self.gains or not method.segmented):
            return
        gains = {}
        if method.segmented:
            gains = self.gains if wanted == self._drawn else {}
            listed = sorted({*PENALTIES, *gains, method.penalty or 1})
            gains = {penalty: gain(replace(method, penalty=penalty)) for penalty in listed}
        self._canvas = self._canvas or Canvas(_SIZE, _axes)
        ax = self._canvas.begin()
        _draw(ax, now, gains)
        with self.hold_sync():
            self.png = self._canvas.png(min(self.scale, 2.0))
            self.track([ax] if gains else [])
        self.gains, self._drawn = gains, wanted

    def _nearest(self) -> float:
        return min(self._penalty.choices.values(), key=lambda C: abs(np.log10(C) - self.cursor))

    def _follow(self, _: Any = None) -> None:
        if self._nearest() != self._penalty.value:
            self.cursor = np.log10(self._penalty.value)

    def _lead(self, _: Any) -> None:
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
    window, _, oracle = now.rivals
    lines = {"best window": (window, "-")} | ({"true restarts": (oracle, ":")} if oracle else {})
    for outcome, dashes in lines.values():
        ax.axhline(outcome.gain, color=colour_of(outcome.entry), linestyle=dashes, linewidth=1.6)
    colour = colour_of(now.chosen.entry)
    if gains:
        ax.plot(np.log10(list(gains)), list(gains.values()), "o-", color=colour, ms=3.5, lw=2)
    else:
        ax.axhline(now.chosen.gain, color=colour, linewidth=2)
        note = "This method has no C." if now.method.built_in else "Your function, as it is set."
        ax.text(0.5, 0.06, note, transform=ax.transAxes, ha="center", size=9)
    names = [(f"{name} (oracle)", colour_of(it.entry), dash) for name, (it, dash) in lines.items()]
    key(ax, names)
    heights = [now.chosen.gain, *gains.values(), *(outcome.gain for outcome, _ in lines.values())]
    ax.set_ylim(np.floor(min(heights) - 0.3), np.ceil(max(heights) + 0.3))
