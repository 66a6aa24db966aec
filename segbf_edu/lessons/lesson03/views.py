"""Lesson 3's interactive figure: the effect of a sliding window's length."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from segbf_edu import sliding_mpdr
from segbf_edu.lessons.lesson03.figures import WINDOWS
from segbf_edu.plots import plot_response_over_time, plot_sinr, style
from segbf_edu.plots.narrowband import RESPONSE_COLOURS
from segbf_edu.scenes import NarrowbandScene
from segbf_edu.widgets.controls import steps
from segbf_edu.widgets.live import LiveView

__all__ = ["window_view"]


def window_view(scene: NarrowbandScene, *, loading: float) -> LiveView:
    """Show the beam pattern and the SINR of a sliding-window beamformer over time.

    Parameters
    ----------
    scene
        The scene on which to run the beamformer.
    loading
        The diagonal loading δ, which is added to the sum of x xᴴ.

    Returns
    -------
    LiveView
        An interactive figure, with a slider for the window length K.
    """

    def layout(figure: Figure) -> Sequence[Axes]:
        top, bottom = figure.subplots(2, sharex=True, height_ratios=[1.3, 1])
        figure.colorbar(RESPONSE_COLOURS, ax=top, label="Response (dB)", pad=0.015)
        return top, bottom

    def draw(axes: Sequence[Axes], window: int) -> None:
        top, bottom = axes
        result = sliding_mpdr(scene.x, scene.steering, window, loading)
        plot_response_over_time(result, scene, colourbar=False, ax=top)
        style.title(top, "Nulls are dark; the interferers are the dashed lines")
        top.set_xlabel("")
        plot_sinr({"window": result}, scene, legend=False, ax=bottom)

    controls = {
        "window": steps("Window K", 10, WINDOWS, help="The number of snapshots in the window."),
    }
    return LiveView(
        draw,
        controls,
        alt="The beam pattern and the SINR of a sliding window, over time",
        tour=[{"window": window} for window in (5, 10, 20, 40, 80, 160, 320)],
        size=(7.0, 4.6),
        layout=layout,
    )
