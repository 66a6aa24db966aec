"""The CPU time of one move of C in a dashboard of your own: `python -m benchmarks.kit`.

The figure has two floors, the segments and SI-SDR over time. It is made in two ways, in turn:

- With the kit: `offline=True`, plots that take runs, and a `LiveView`.
- From arrays, as before the kit existed: `beamform`, `offline_segmented`, and a new figure that is
  shown as `interact` shows it. This way uses the same voters as "shared", so both give one figure.
"""

import gc
import statistics
import time
from collections.abc import Callable

import ipywidgets
import numpy as np
from IPython.core.pylabtools import print_figure
from matplotlib.figure import Figure

from segbf_edu import filter_segments, offline_segmented
from segbf_edu.audio import Method, beamform, scale_by_level
from segbf_edu.experiments import Run, Trial
from segbf_edu.methods.shared import CAUTION, price, voters
from segbf_edu.plots import new_figure, plot_floor_response, plot_segments, plot_si_sdr_over_time
from segbf_edu.scenes import load_scene, render
from segbf_edu.widgets import LiveView

SCENE = load_scene("changing-seats")
PANELS = [["offline", "online"], ["segments"] * 2, ["score"] * 2]
FREQUENCY = 1250  # Hz
SECONDS = 7.0
TAU = 12
PENALTIES = np.geomspace(0.5, 100, 40).tolist()


def kit_runs(trial: Trial, C: float) -> dict[str, Run]:
    return {
        "offline": trial.run("shared", penalty=C, tau=TAU, offline=True),
        "online": trial.run("shared", penalty=C, tau=TAU),
    }


def draw_with_kit(figure: Figure, trial: Trial, C: float) -> None:
    runs = kit_runs(trial, C)
    ax = figure.subplot_mosaic(PANELS)
    for name, run in runs.items():
        plot_floor_response(run, SCENE, FREQUENCY, time=SECONDS, ax=ax[name])
        ax[name].set_title(f"{name}: {run.gain:.1f} dB better")
    plot_segments(runs, SCENE, ax=ax["segments"])
    plot_si_sdr_over_time(runs, trial, ax=ax["score"])


def array_runs(trial: Trial, C: float) -> dict[str, Run]:
    method = Method("shared", penalty=C, tau=TAU)
    online = beamform(trial.spectra, trial.steering, method)
    scaled = scale_by_level(trial.spectra, trial.steering, weighted=True)
    few = voters(len(scaled.x))
    settings = price(C, scaled.steering), CAUTION * method.loading, TAU
    starts = offline_segmented(scaled.x[few], scaled.steering[few], *settings, shared=True).starts
    offline = filter_segments(
        scaled.x, scaled.steering, starts, lookahead=scaled.x.shape[-1], loading=method.loading
    )
    return {
        "offline": trial.finish(method, scaled.restore(offline)),
        "online": trial.finish(method, online),
    }


def draw_from_arrays(figure: Figure, trial: Trial, C: float) -> None:
    runs = array_runs(trial, C)
    tick = trial.stft.hop / trial.rate
    k = round(FREQUENCY / trial.stft.frequencies[1])
    ax = figure.subplot_mosaic(PANELS)
    for name, run in runs.items():
        weights = run.result.weights_at(round(SECONDS / tick), bin=k)
        plot_floor_response(weights, SCENE, FREQUENCY, time=SECONDS, ax=ax[name])
        ax[name].set_title(f"{name}: {run.gain:.1f} dB better")
    results = {name: run.result for name, run in runs.items()}
    plot_segments(results, [round(change / tick) for change in SCENE.changes], ax=ax["segments"])
    takes = {name: run.samples for name, run in runs.items()} | {"microphone": trial.microphone}
    plot_si_sdr_over_time(takes, trial.reference, trial.rate, ax=ax["score"])


def main() -> None:
    recording = render(SCENE)
    kit_trial = Trial(recording)
    array_trial = Trial(recording)
    for name, run in kit_runs(kit_trial, 4).items():
        assert np.allclose(run.samples, array_runs(array_trial, 4)[name].samples), name

    slider = ipywidgets.FloatLogSlider(4, min=-1, max=3)
    view = LiveView(lambda figure, C: draw_with_kit(figure, kit_trial, C), {"C": slider})
    size = view.figure.get_size_inches().tolist()

    def move_slider(C: float) -> None:
        view.set(C=C)
        view.wait()
        assert not view.picture.error, view.picture.error

    def interact(C: float) -> None:
        figure = new_figure(*size)
        draw_from_arrays(figure, array_trial, C)
        print_figure(figure, "png")

    ways: dict[str, Callable[[float], object]] = {
        "The whole figure, with the kit": move_slider,
        "The whole figure, from arrays": interact,
        "The two searches, with the kit": lambda C: kit_runs(kit_trial, C),
        "The two searches, from arrays": lambda C: array_runs(array_trial, C),
    }
    interact(4)
    times: dict[str, list[float]] = {name: [] for name in ways}
    for penalties in PENALTIES[::2], PENALTIES[1::2]:
        for name, move in ways.items():
            gc.collect()  # so that each way pays only for collecting its own garbage
            for C in penalties:
                begin = time.process_time()
                move(C)
                times[name].append(1000 * (time.process_time() - begin))

    print(f"CPU time in ms, over {len(PENALTIES)} moves of C   median   mean")
    for name, each in times.items():
        print(f"{name:38}{statistics.median(each):7.0f}{statistics.mean(each):7.0f}")
    kit, arrays = list(times.values())[:2]
    ratio = sum(kit) / sum(arrays)
    print(f"The whole figure takes {ratio:.2f} of the time. The target is at most a third.")


if __name__ == "__main__":
    main()
