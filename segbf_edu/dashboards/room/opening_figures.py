"""The opening view's time axis, and all of that view as one picture.

`python -m segbf_edu.dashboards.room.opening_figures` redraws the one shown while Python starts.
"""

import io
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from segbf_edu.dashboards.room.study import ViewState
from segbf_edu.plots import style
from segbf_edu.plots.notebook import without_pyplot
from segbf_edu.plots.room import plot_floor_response
from segbf_edu.plots.rows import Row, draw_rows, true_row
from segbf_edu.widgets.messages import level

SPLASH = Path(__file__).parents[2] / "commands/jupyter/voila/templates/segbf/static/opening.png"


def time_axis(figure: Figure, now: ViewState, height: float | None = None) -> Axes:
    """Axes for the rows of segments, in the lowest `height` inches."""
    figure.set_layout_engine("none")
    wide, tall = figure.get_size_inches().tolist()
    narrow = wide < 6
    size, left = (9.5, 0.55) if narrow else (11, 0.75)
    inches = left, 0.26, wide - left - 0.2, (height or tall) - 0.5
    ax = figure.add_axes(
        tuple(x / whole for x, whole in zip(inches, [wide, tall] * 2, strict=True))
    )
    ax.xaxis.set_major_formatter("{x:g} s")
    ax.tick_params(labelsize=size)
    ax.tick_params(axis="y", length=0)
    title = "Segments" + f" at {now.frequency:.0f} Hz" * (not now.method.definition.shared)
    key = "▼ found here" if narrow else "▼ the moment at which online finds a new start"
    text: dict = {"transform": ax.transAxes, "size": size, "color": style.INK, "va": "bottom"}
    ax.text(0, 1.02, title, weight="bold", **text)
    ax.text(1, 1.02, key, ha="right", **text)
    return ax


def draw_segments(ax: Axes, offline: ViewState, online: ViewState) -> None:
    """The true segments and both searches', in the frequency bin that is drawn on the floor."""
    assert offline.starts
    assert online.starts
    times = online.times
    rows = [
        true_row(online.scene.changes, "True"),
        Row("Offline", style.colour("offline"), times[offline.starts[offline.bin]]),
        Row(
            "Online", style.colour("online"), times[online.starts[online.bin]], times[online.found]
        ),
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
        floor, weights = figure.add_axes((left, 0.27, 0.48, 0.66)), now.weights[:, now.frame(time)]
        plot_floor_response(weights, now.scene, now.frequency, time=time, colourbar=False, ax=floor)
        floor.set_axis_off()
        titles.append(f"{name}: SI-SDR {level(now.chosen.si_sdr)}")
        style.title(floor, f"{titles[-1]}. Nulls are dark.")
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=130, metadata={"Description": "; ".join(titles)})
    return file.getvalue()


if __name__ == "__main__":
    import base64

    from segbf_edu.dashboards.room.opening import opening_view

    SPLASH.parent.mkdir(exist_ok=True)
    SPLASH.write_bytes(base64.b64decode(opening_view()._repr_mimebundle_()["image/png"]))
