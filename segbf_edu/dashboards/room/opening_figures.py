"""The opening view's time axis, and all of that view as one picture.

`python -m segbf_edu.dashboards.room.opening_figures` redraws the one shown while Python starts.
"""

import io
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from segbf_edu.dashboards.room.study import ViewState
from segbf_edu.plots import style
from segbf_edu.plots.cuts import draw_row
from segbf_edu.plots.room import plot_floor_response
from segbf_edu.widgets.messages import level

SPLASH = Path(__file__).parents[2] / "commands/jupyter/voila/templates/segbf/static/opening.png"
_MOST_MARKS = 20  # more detections than this would hide the segments


def time_axis(figure: Figure, now: ViewState, height: float | None = None) -> Axes:
    """The true changes, and room for two rows of segments, in the lowest `height` inches."""
    figure.set_layout_engine("none")
    wide, tall = figure.get_size_inches().tolist()
    narrow, scene = wide < 6, now.scene
    size, left = (9.5, 0.55) if narrow else (11, 0.75)
    inches = left, 0.26, wide - left - 0.2, (height or tall) - 0.5
    ax = figure.add_axes(
        tuple(x / whole for x, whole in zip(inches, [wide, tall] * 2, strict=True))
    )
    ax.set(xlim=(0, scene.duration), ylim=(2.5, -0.5))
    ax.set_yticks(range(3), ["True", "Offline", "Online"])
    ax.xaxis.set_major_formatter("{x:g} s")
    ax.tick_params(labelsize=size)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    draw_row(ax, 0, (0, *scene.changes), scene.duration, style.MUTED)
    title = "Segments" + f" at {now.frequency:.0f} Hz" * (not now.method.definition.shared)
    key = "▼ found here" if narrow else "▼ the moment at which online finds a new start"
    text: dict = {"transform": ax.transAxes, "size": size, "color": style.INK, "va": "bottom"}
    ax.text(0, 1.02, title, weight="bold", **text)
    ax.text(1, 1.02, key, ha="right", **text)
    return ax


def draw_segments(ax: Axes, offline: ViewState, online: ViewState) -> None:
    """Both searches' segments, in the frequency bin that is drawn on the floor."""
    for row, (name, now) in enumerate({"offline": offline, "online": online}.items(), 1):
        assert now.starts
        draw_row(ax, row, now.times[now.starts[now.bin]], now.scene.duration, style.colour(name))
    found = online.times[online.found[1:]]
    if len(found) <= _MOST_MARKS:
        marks = Line2D(found, 0 * found + 2, ls="", marker="v", ms=10, c=style.INK, mec="white")
        ax.add_artist(marks)


def still(offline: ViewState, online: ViewState, time: float) -> bytes:
    """A PNG of the two floors at `time` over the time axis. Its Description has the scores."""
    figure, titles = style.new_figure(10, 5.2), []
    draw_segments(ax := time_axis(figure, online, 1.3), offline, online)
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
