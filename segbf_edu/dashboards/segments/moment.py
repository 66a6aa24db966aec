"""The panels at the time cursor: the beam pattern, and the costs of the online candidates."""

from functools import partial
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from segbf_edu.dashboards.segments import legends
from segbf_edu.dashboards.segments.study import SideBySide
from segbf_edu.plots import narrowband, style
from segbf_edu.plots.segments import plot_race

SIZE = (3.07, 5.8)  # inches


class MomentAxes(NamedTuple):
    pattern: Axes
    race: Axes


def moment_axes(figure: Figure) -> MomentAxes:
    """Make polar axes for the beam pattern, above axes for the candidates."""
    figure.set_layout_engine("none")
    pattern = figure.add_axes((0.07, 0.525, 0.86, 0.48), projection="polar")
    race = figure.add_axes((0.25, 0.08, 0.73, 0.35))
    heading = partial(figure.text, size=10.5, weight="bold", color=style.INK)
    heading(0.04, 0.962, "Beam pattern at the cursor")
    heading(0.04, 0.487, "Online candidates at the cursor")
    lines = style.SOURCE_LINES
    sources = [Line2D([], [], label=name, linewidth=1.6, **lines[name]) for name in lines]
    starts = [
        legends.mark("candidate", ".", style.MUTED),
        legends.mark("active", "o", style.colour("online")),
        legends.mark("best", "*", style.INK),
    ]
    legends.legend_at(figure, sources, (0.5, 0.57), "lower center", line_length=3.2)
    legends.legend_at(figure, starts, (0.5, 0.44), "lower center")
    return MomentAxes(pattern, race)


def draw_moment(axes: MomentAxes, run: SideBySide, shown: str, frame: int) -> None:
    """Draw the pattern of the method `shown`. The candidates are always the online search's."""
    weights = run.results[shown].weights_at(frame)
    colour = style.colour(shown)
    narrowband.plot_polar_pattern(weights, run.scene, frame=frame, colour=colour, ax=axes.pattern)
    plot_race(run.online, frame, penalty=run.penalty, race=run.race, ax=axes.race)
