"""Lesson 6's interactive figures: regret, look-ahead, the three costs and the search window."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from segbf_edu import offline_segmented, online_segmented, sliding_mpdr
from segbf_edu.experiments.narrowband_scores import detection, error_db
from segbf_edu.experiments.oracle_tuning import window_lengths
from segbf_edu.lessons.lesson06.figures import COST_NAMES, draw_lookahead
from segbf_edu.plots import plot_segments
from segbf_edu.plots.segments import draw_segments_and_sinr
from segbf_edu.scenes import NarrowbandScene, custom_narrowband_scene
from segbf_edu.widgets.controls import penalty_control, steps
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import figures, level

__all__ = ["costs_view", "lookahead_view", "regret_view", "search_window_view"]


def _two_rows(figure: Figure) -> Sequence[Axes]:
    return figure.subplots(2, sharex=True, height_ratios=[1, 1.6])


def regret_view(
    scene: NarrowbandScene, *, penalty: float, loading: float, tau: int = 4, cost: str = "exact"
) -> LiveView:
    """Compare the online search with the offline search, and show the regret.

    Parameters
    ----------
    scene
        The narrowband scene to process.
    penalty
        The first value of the slider for the penalty C, in units of power.
    loading
        The diagonal loading δ, in units of power.
    tau
        A finished segment must be longer than this many snapshots.
    cost
        The cost that both searches use: "prior", "exact" or "posterior".

    Returns
    -------
    LiveView
        An interactive figure with a slider for C.
    """

    def draw(axes: Sequence[Axes], penalty: float) -> str:
        online = online_segmented(scene.x, scene.steering, penalty, loading, tau, cost)
        offline = offline_segmented(scene.x, scene.steering, penalty, loading, tau, cost)
        draw_segments_and_sinr(axes, {"online": online, "offline": offline}, scene)
        regret = max(online.total_cost - offline.total_cost, 0)
        return figures(
            {
                "Regret": f"{regret:,.1f} ({regret / offline.total_cost:.1%})",
                "Online error": level(error_db(online.output, scene)),
                "Offline error": level(error_db(offline.output, scene)),
            }
        )

    return LiveView(
        draw,
        {"penalty": penalty_control(penalty)},
        alt="The online and offline segments under the true ones, and their SINR over time",
        tour=[{"penalty": C} for C in sorted({1, 10, 100, 300, penalty})],
        size=(7.0, 4.0),
        layout=_two_rows,
    )


def lookahead_view(
    scene: NarrowbandScene, *, penalty: float, loading: float, tau: int = 4, cost: str = "exact"
) -> LiveView:
    """Compare the online search with a sliding window of the best length, at the same look-ahead.

    The offline output is shown too. The window has the same loading. Its length is the one with
    the least error, so it is an oracle. It looks ahead by at most half of its length.

    Parameters
    ----------
    scene
        The narrowband scene to process.
    penalty
        The penalty C for each segment, in units of power.
    loading
        The diagonal loading δ, in units of power.
    tau
        A finished segment must be longer than this many snapshots.
    cost
        The cost that both searches use: "prior", "exact" or "posterior".

    Returns
    -------
    LiveView
        An interactive figure with a slider for the look-ahead L.
    """
    x = scene.x
    nu = scene.steering
    frames = x.shape[-1]
    lengths = {*window_lengths(frames), *range(8, 32, 2)}

    def window_output(K: int, L: int | None) -> np.ndarray:
        if L is not None:
            L = min(L, K // 2)
        return sliding_mpdr(x, nu, K, loading, lookahead=L).output

    def best_window_output(L: int | None) -> np.ndarray:
        every_length = (window_output(K, L) for K in lengths)
        return min(every_length, key=lambda output: error_db(output, scene))

    # Each position of the slider, and its look-ahead L.
    lookaheads: dict[str, int | None] = {"none": None}
    for count in (0, 1, 2, 4, 8, 16, 32, 64):
        lookaheads[str(count)] = count
    lookaheads["all"] = frames

    offline = offline_segmented(x, nu, penalty, loading, tau, cost)
    outputs = {}
    for position, L in lookaheads.items():
        online = online_segmented(x, nu, penalty, loading, tau, cost, lookahead=L)
        outputs[position] = {
            "online": online.output,
            "window": best_window_output(L),
            "offline": offline.output,
        }

    def draw(axes: Sequence[Axes], lookahead: str) -> str:
        draw_lookahead(axes, outputs, lookahead, scene)
        chosen = outputs[lookahead]
        return figures(
            {
                "Online error": level(error_db(chosen["online"], scene)),
                "Window's error": level(error_db(chosen["window"], scene)),
                "Offline error": level(error_db(chosen["offline"], scene)),
            }
        )

    controls = {
        "lookahead": steps(
            "Look-ahead L",
            "none",
            list(lookaheads),
            help="How many later snapshots the output waits for. With none, it is the a priori "
            "output.",
        ),
    }
    return LiveView(
        draw,
        controls,
        alt="The errors of online, offline and a window, over time and against look-ahead",
        tour=[{"lookahead": text} for text in ("none", "0", "1", "8", "all")],
        size=(7.0, 4.8),
        layout=lambda figure: figure.subplots(2),
    )


def costs_view(*, tau: int = 4) -> LiveView:
    """Show the false alarms that each of the three costs gives in a stationary scene.

    Parameters
    ----------
    tau
        A finished segment must be longer than this many snapshots.

    Returns
    -------
    LiveView
        An interactive figure with sliders for the number of microphones, δ and C.
    """

    def draw(ax: Axes, penalty: float, mics: int, loading: float) -> str:
        scene = custom_narrowband_scene([-50, 30], mics=mics, frames=600)
        results = {}
        false_alarms = {}
        for cost, name in COST_NAMES.items():
            result = online_segmented(scene.x, scene.steering, penalty, loading, tau, cost)
            results[name] = result
            false_alarms[f"False alarms, {name}"] = str(len(result.starts) - 1)
        plot_segments(results, scene, ax=ax)
        return figures(false_alarms)

    controls = {
        "mics": steps("Microphones", 4, (4, 8, 16, 32), help="They are half a wavelength apart."),
        "loading": steps("Loading δ", 1, (0.01, 1, 100), help="It limits overfitting."),
        "penalty": penalty_control(30),
    }
    return LiveView(
        draw,
        controls,
        alt="The segments that each cost finds in a stationary scene",
        tour=[
            {"mics": 4},
            {"mics": 16},
            {"mics": 32},
            {"mics": 32, "loading": 100},
            {"mics": 32, "loading": 0.01},
        ],
        size=(7.0, 2.6),
        layout=lambda figure: figure.subplots(),
    )


def search_window_view(
    scene: NarrowbandScene, *, penalty: float, loading: float, tau: int = 4, cost: str = "posterior"
) -> LiveView:
    """Show how a search window changes Algorithm 1's segments, error and computation.

    Parameters
    ----------
    scene
        The narrowband scene to process.
    penalty
        The penalty C for each segment, in units of power.
    loading
        The diagonal loading δ, in units of power.
    tau
        A finished segment must be longer than this many snapshots.
    cost
        The cost that the search uses: "prior", "exact" or "posterior".

    Returns
    -------
    LiveView
        An interactive figure with a slider for the search window W.
    """
    unlimited = 0  # the slider's value for no search window
    windows = {"all": unlimited}
    for size in (256, 128, 64, 32, 16, 8, 4, 2, 1):
        windows[str(size)] = size

    def draw(axes: Sequence[Axes], window: int) -> str:
        W = None if window == unlimited else window
        result = online_segmented(
            scene.x, scene.steering, penalty, loading, tau, cost, max_window=W
        )
        draw_segments_and_sinr(axes, {"online": result}, scene)
        updates = np.isfinite(result.race()).sum()  # each update gives one total
        found = detection(result, scene.change_points).found
        return figures(
            {
                "Updates of a candidate": f"{updates:,}",
                "Changes detected": f"{found} of {len(scene.change_points)}",
                "Error": level(error_db(result.output, scene)),
            }
        )

    controls = {
        "window": steps(
            "Search window W", unlimited, windows, help="How many recent starts are kept."
        ),
    }
    return LiveView(
        draw,
        controls,
        alt="The online segments and SINR with a limited search window",
        tour=[{"window": window} for window in (unlimited, 128, 32, 16, 8, 2)],
        layout=_two_rows,
    )
