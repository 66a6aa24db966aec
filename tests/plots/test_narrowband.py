import sys
from subprocess import run
from types import SimpleNamespace

import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu import plots, widgets
from segbf_edu.errors import InputError
from segbf_edu.experiments.narrowband_scores import detection
from segbf_edu.methods.method import METHODS
from segbf_edu.plots import style
from segbf_edu.scenes import custom_narrowband_scene

SCENE = custom_narrowband_scene([{0: 40, 150: -50}, {0: 65, 150: -25}], frames=300)


@pytest.fixture(scope="module")
def online():
    return sb.online_segmented(SCENE.x, SCENE.steering, 10.0, 100.0)


@pytest.mark.parametrize("package", [plots, widgets])
def test_every_public_name_exists(package):
    assert all(callable(getattr(package, name)) for name in package.__all__)


def test_every_method_has_its_own_colour():
    assert len({plots.colour(name) for name in METHODS}) == len(METHODS)


def test_a_script_gets_its_figure_without_pyplot():
    program = """
import sys
from IPython.core.formatters import PNGFormatter
from segbf_edu import plots, scenes
scene = scenes.narrowband_scene()
assert PNGFormatter()(plots.plot_beam_pattern(scene.steering, scene)).startswith(b"\\x89PNG")
assert "matplotlib.pyplot" not in sys.modules
"""
    assert run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.parametrize("name", [r"$\nonsense{$", r"a\$b$ $c_$", "_first"])
def test_a_users_name_stays_text(name, online):
    ax = plots.plot_sinr({name: online}, SCENE)
    style.title(ax, name)
    ax.figure.canvas.draw()  # mathtext would refuse the first two
    assert len(ax.get_legend().get_texts()) == 1


@pytest.mark.parametrize(("frame", "bearing"), [(140, 40), (290, -50)])
def test_patterns_pass_the_target_and_have_their_null_on_the_interferer(online, frame, bearing):
    weights = online.weights_at(frame)
    angles, flat = plots.plot_beam_pattern(weights, SCENE, frame=frame).lines[0].get_data()
    theta, polar = plots.plot_polar_pattern(weights, SCENE, frame=frame).lines[0].get_data()
    for x, y in ((angles, flat), (np.degrees(theta), polar)):
        assert np.interp(0, x, y) == pytest.approx(0, abs=1e-6)
        assert np.interp(bearing, x, y) < -25 < np.interp(-bearing, x, y)


@pytest.mark.parametrize("plot", [plots.plot_beam_pattern, plots.plot_polar_pattern])
def test_target_and_interferer_differ_without_their_colours(plot):
    lines = {line.get_label(): line for line in plot(SCENE.steering, SCENE).lines}
    target, interferer = lines["target"], lines["interferer"]
    assert target.get_marker() != interferer.get_marker()
    assert target.get_linestyle() != interferer.get_linestyle()


@pytest.mark.parametrize("smooth", [1, 9, 40, 1000])
def test_the_sinr_is_a_mean_of_the_past_and_says_so(online, smooth):
    ax = plots.plot_sinr({"online": online}, SCENE, smooth=smooth)
    sinr = SCENE.sinr(online.weights_at(np.arange(300)))
    means = [sinr[max(0, n + 1 - smooth) : n + 1].mean() for n in range(300)]
    np.testing.assert_allclose(ax.lines[0].get_ydata(), means, atol=1e-9)
    assert (f"last {min(smooth, 300)}" in ax.get_ylabel()) == (smooth > 1)


def test_the_response_is_dark_under_the_true_bearing(online):
    ax = plots.plot_response_over_time(online, SCENE)
    ax.lines[0].remove()
    ax.figure.canvas.draw()
    image = np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, 1]

    def green(frame, bearing):
        x, y = ax.transData.transform((frame, bearing)).astype(int)
        return image[y, x]

    assert max(green(140, 40), green(290, -50)) < min(green(140, -40), green(290, 40))


def test_the_race_has_a_leader_below_zero_when_the_search_switches(online):
    frame, start = online.detected_at[1], online.starts[1]
    marks = {m.get_label(): m for m in plots.plot_race(online, frame, penalty=10.0).lines}
    age, lead = marks["best"].get_xydata()[0]
    assert (age, lead < 0) == (frame + 1 - start, True)
    after = {m.get_label(): m for m in plots.plot_race(online, frame + 1, penalty=10.0).lines}
    assert after["active"].get_xydata()[0, 0] == age + 1


def test_segments_are_drawn_from_start_to_start(online):
    row = plots.plot_segments({"online": online}, SCENE).collections[1]
    assert [path.vertices[0, 0] for path in row.get_paths()] == list(online.starts)


@pytest.mark.parametrize(
    "call",
    [
        lambda r: plots.plot_beam_pattern(np.ones(3), SCENE),
        lambda r: plots.plot_beam_pattern(SCENE.steering, SCENE, frame=300),
        lambda r: plots.plot_polar_pattern(SCENE.steering, SCENE, ax=style.axes(None)),
        lambda r: plots.plot_race(r, 300, penalty=1.0),
        lambda r: plots.plot_race(r, 3, penalty=0.0),
        lambda r: plots.colour("mauve"),
    ],
)
def test_bad_arguments_are_explained(online, call):
    with pytest.raises(InputError):
        call(online)


def test_a_boundary_finds_a_change_only_if_it_is_near_and_declared_after_it():
    result = SimpleNamespace(starts=[0, 95, 102, 250, 299], detected_at=[0, 98, 110, 255, 320])
    found = detection(result, [100, 200, 300])
    np.testing.assert_array_equal(found.delays, [10, np.nan, 20])
    assert (found.found, found.extra, found.mean_delay) == (2, 2, 15)
