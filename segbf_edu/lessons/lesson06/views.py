"""Lesson 6's interactive figures: regret, look-ahead, the three costs and the search window."""

from typing import Any

import numpy as np

from segbf_edu import offline_segmented, online_segmented, sliding_mpdr
from segbf_edu.experiments.narrowband_scores import detection, error_db
from segbf_edu.experiments.oracle_tuning import window_lengths
from segbf_edu.lessons.lesson06.figures import COST_NAMES, draw_lookahead
from segbf_edu.plots import plot_segments
from segbf_edu.plots.segments import draw_segments_and_sinr
from segbf_edu.scenes import NarrowbandScene, custom_narrowband_scene
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.controls import penalty_control
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import figures, level

__all__ = ["costs_view", "lookahead_view", "regret_view", "search_window_view"]


def _two_rows(figure: Any) -> Any:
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

    def draw(axes: Any, penalty: float) -> str:
        given = scene.x, scene.steering, penalty, loading, tau, cost
        online, offline = online_segmented(*given), offline_segmented(*given)
        results = {"online": online, "offline": offline}
        draw_segments_and_sinr(axes, results, scene)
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
    given, frames = (scene.x, scene.steering, penalty, loading, tau, cost), scene.x.shape[-1]
    waits = {"none": None, **{str(L): L for L in (0, 1, 2, 4, 8, 16, 32, 64)}, "all": frames}
    offline, lengths = offline_segmented(*given).output, {*window_lengths(frames), *range(8, 32, 2)}

    def window(K: int, L: int | None) -> np.ndarray:
        centred = None if L is None else min(L, K // 2)
        return sliding_mpdr(scene.x, scene.steering, K, loading, lookahead=centred).output

    outputs = {
        text: {
            "online": online_segmented(*given, lookahead=L).output,
            "window": min((window(K, L) for K in lengths), key=lambda z: error_db(z, scene)),
            "offline": offline,
        }
        for text, L in waits.items()
    }

    def draw(axes: Any, lookahead: str) -> str:
        draw_lookahead(axes, outputs, lookahead, scene)
        names = {"online": "Online", "window": "Window's", "offline": "Offline"}
        return figures(
            {f"{names[k]} error": level(error_db(z, scene)) for k, z in outputs[lookahead].items()}
        )

    wait = "How many later snapshots the output waits for. With none, it is the a priori output."
    return LiveView(
        draw,
        {"lookahead": c.steps("Look-ahead L", "none", list(waits), help=wait)},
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

    def draw(ax: Any, penalty: float, mics: int, loading: float) -> str:
        scene = custom_narrowband_scene([-50, 30], mics=mics, frames=600)
        results = {
            name: online_segmented(scene.x, scene.steering, penalty, loading, tau, cost)
            for cost, name in COST_NAMES.items()
        }
        plot_segments(results, scene, ax=ax)
        return figures(
            {f"False alarms, {name}": str(len(r.starts) - 1) for name, r in results.items()}
        )

    return LiveView(
        draw,
        {
            "mics": c.steps(
                "Microphones", 4, (4, 8, 16, 32), help="They are half a wavelength apart."
            ),
            "loading": c.steps("Loading δ", 1, (0.01, 1, 100), help="It limits overfitting."),
            "penalty": penalty_control(30),
        },
        alt="The segments that each cost finds in a stationary scene",
        tour=[
            *({"mics": mics} for mics in (4, 16, 32)),
            *({"mics": 32, "loading": loading} for loading in (100, 0.01)),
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
    windows = {"all": 0, **{str(size): size for size in (256, 128, 64, 32, 16, 8, 4, 2, 1)}}

    def draw(axes: Any, window: int) -> str:
        result = online_segmented(
            scene.x, scene.steering, penalty, loading, tau, cost, max_window=window or None
        )
        draw_segments_and_sinr(axes, {"online": result}, scene)
        found = detection(result, scene.change_points).found
        return figures(
            {
                "Updates of a candidate": f"{np.isfinite(result.race()).sum():,}",
                "Changes detected": f"{found} of {len(scene.change_points)}",
                "Error": level(error_db(result.output, scene)),
            }
        )

    return LiveView(
        draw,
        {"window": c.steps("Search window W", 0, windows, help="How many recent starts are kept.")},
        alt="The online segments and SINR with a limited search window",
        tour=[{"window": window} for window in (0, 128, 32, 16, 8, 2)],
        layout=_two_rows,
    )
