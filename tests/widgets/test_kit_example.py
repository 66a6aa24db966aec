"""A whole dashboard from public parts, in the form and at the size that the kit is designed for."""

from dataclasses import replace
from functools import cache

import ipywidgets
import pytest

from segbf_edu.experiments import Trial
from segbf_edu.plots import plot_floor_response, plot_segments, plot_si_sdr_over_time
from segbf_edu.scenes import load_scene, render
from segbf_edu.widgets import FloorEditor, LiveView


@cache
def trial_of(scene):
    return Trial(render(scene))


def draw(figure, scene, C, tau, time):
    trial = trial_of(scene)
    runs = {
        "offline": trial.run("shared", penalty=C, tau=tau, offline=True),
        "online": trial.run("shared", penalty=C, tau=tau),
    }
    ax = figure.subplot_mosaic([["offline", "online"], ["segments"] * 2, ["score"] * 2])
    for name, run in runs.items():
        plot_floor_response(run, scene, 1250, time=time, ax=ax[name])
        ax[name].set_title(f"{name}: {run.gain:.1f} dB better")
    plot_segments(runs, scene, ax=ax["segments"])  # in seconds, under the true changes
    plot_si_sdr_over_time(runs, trial, ax=ax["score"])


@pytest.fixture
def view(strict):
    controls = {
        "scene": FloorEditor(load_scene("changing-seats")),  # its value is the edited scene
        "C": ipywidgets.FloatLogSlider(4, min=-1, max=3),
        "tau": ipywidgets.IntSlider(12, 0, 64),
        "time": ipywidgets.FloatSlider(7, max=12),
    }
    yield LiveView(draw, controls)
    trial_of.cache_clear()


def shown(view):
    """The floors' titles, the starts of each row of segments, and the offline floor's response."""
    assert view.wait() and not view.picture.error
    ax = {each.get_label(): each for each in view.figure.axes}
    titles = [ax[name].get_title() + ax[name].get_title("left") for name in ("offline", "online")]
    rows = [
        [box.vertices[0, 0] for box in row.get_paths()] for row in ax["segments"].collections[:3]
    ]
    return titles, rows, ax["offline"].images[0].get_array()


def test_the_example_draws_both_searches_and_follows_every_control(view):
    scene = view.values["scene"]
    titles, (truth, offline, online), floor = shown(view)
    assert titles == ["offline: 26.8 dB better", "online: 18.3 dB better"]
    assert truth == [0, *scene.changes]
    assert offline == pytest.approx(truth, abs=0.1) and online == pytest.approx(truth, abs=0.1)

    view.set(time=2)
    assert shown(view)[0] == titles and abs(shown(view)[2] - floor).max() > 10
    view.set(C=1000)
    assert shown(view)[1][1:] == [[0], [0]]
    view.set(C=0.1, tau=0)
    many = len(shown(view)[1][1])
    view.set(tau=64)
    assert len(truth) < len(shown(view)[1][1]) < many / 2
    view.set(scene=replace(scene, duration=5))
    assert shown(view)[1][0] == truth[:2]
