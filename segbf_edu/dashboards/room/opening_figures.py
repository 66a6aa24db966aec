"""The opening view's time axis, and all of that view as one picture."""

import io
from functools import partial
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from segbf_edu.dashboards.room.study import ViewState
from segbf_edu.plots import style
from segbf_edu.plots.notebook import without_pyplot
from segbf_edu.plots.room import plot_floor_response
from segbf_edu.plots.rows import Row, draw_rows, true_row
from segbf_edu.widgets.messages import level

# That picture, as it is shown while Python starts.
SPLASH = Path(__file__).parents[2] / "commands/jupyter/voila/templates/segbf/static/opening.png"


def time_axis(figure: Figure, now: ViewState, height: float | None = None) -> Axes:
    """Axes for the rows of segments, in the lowest `height` inches."""
    figure.set_layout_engine("none")
    wide, tall = figure.get_size_inches().tolist()
    narrow = wide < 6
    font_size = 9.5 if narrow else 11
    # The axes' place, in inches.
    left = 0.55 if narrow else 0.75
    bottom = 0.26
    axes_width = wide - left - 0.2
    axes_height = (height or tall) - 0.5
    ax = figure.add_axes((left / wide, bottom / tall, axes_width / wide, axes_height / tall))
    ax.xaxis.set_major_formatter("{x:g} s")
    ax.tick_params(labelsize=font_size)
    ax.tick_params(axis="y", length=0)

    title = "Segments" if now.method.definition.shared else f"Segments at {now.frequency:.0f} Hz"
    key = "▼ found here" if narrow else "▼ the moment at which online finds a new start"
    write = partial(ax.text, transform=ax.transAxes, size=font_size, color=style.INK, va="bottom")
    write(0, 1.02, title, weight="bold")
    write(1, 1.02, key, ha="right")
    return ax


def draw_segments(ax: Axes, offline: ViewState, online: ViewState) -> None:
    """The true segments and both searches', in the frequency bin that is drawn on the floor."""
    assert offline.starts
    assert online.starts
    times = online.times
    offline_starts = times[offline.starts[offline.bin]]
    online_starts = times[online.starts[online.bin]]
    rows = [
        true_row(online.scene.changes, "True"),
        Row("Offline", style.colour("offline"), offline_starts),
        Row("Online", style.colour("online"), online_starts, times[online.found]),
    ]
    draw_rows(ax, rows, online.scene.duration, mark_size=10)


@without_pyplot()
def still(offline: ViewState, online: ViewState, time: float) -> bytes:
    """A PNG of the two floors at `time` over the time axis. Its Description has the scores."""
    figure = style.new_figure(10, 5.2)
    titles = []
    ax = time_axis(figure, online, 1.3)
    draw_segments(ax, offline, online)
    ax.axvline(time, color=style.INK)
    for left, name, now in ((0.01, "Offline", offline), (0.51, "Online", online)):
        assert now.weights is not None
        floor = figure.add_axes((left, 0.27, 0.48, 0.66))
        weights = now.weights[:, now.frame(time)]
        plot_floor_response(weights, now.scene, now.frequency, time=time, colourbar=False, ax=floor)
        floor.set_axis_off()
        title = f"{name}: SI-SDR {level(now.chosen.si_sdr)}"
        titles.append(title)
        style.title(floor, f"{title}. Nulls are dark.")
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=130, metadata={"Description": "; ".join(titles)})
    return file.getvalue()
