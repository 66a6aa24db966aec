"""Figures and players take plain arrays and plain results."""

import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu import plots
from segbf_edu.audio import Stft
from segbf_edu.errors import InputError
from segbf_edu.scenes import narrowband_scene
from segbf_edu.widgets import listen, listen_to

SCENE = narrowband_scene("jumps", frames=300)
RESULT = sb.online_segmented(SCENE.x, SCENE.steering, 20, 100)
WEIGHTS = RESULT.weights_at(np.arange(300))
TWO_BINS = sb.online_segmented(np.array([0 * SCENE.x, SCENE.x]), SCENE.steering, 20, 100)


def rows(ax):
    boxes = [each for each in ax.collections if type(each).__name__ == "PolyCollection"]
    return [[path.vertices[:2, 0].tolist() for path in row.get_paths()] for row in boxes]


def test_segments_from_a_result_or_a_list():
    truth, drawn = rows(plots.plot_segments({"online": RESULT}, SCENE))
    assert len(drawn) > 1 and drawn[-1][-1] == 300
    assert rows(plots.plot_segments(RESULT)) == [drawn]
    assert rows(plots.plot_segments(TWO_BINS, bin=1)) == [drawn]
    plain = plots.plot_segments(np.array(RESULT.starts[1:]), SCENE.change_points, frames=300)
    assert rows(plain) == [truth, drawn]


@pytest.mark.parametrize("plot", [plots.plot_beam_pattern, plots.plot_polar_pattern])
def test_a_pattern_needs_no_scene(plot):
    expected = plot(WEIGHTS[:, 200], SCENE).lines[0].get_ydata()
    metres = 0.1 * np.arange(4)
    for ax in (
        plot(WEIGHTS[:, 200].tolist()),
        plot(RESULT, frame=200),
        plot(TWO_BINS, SCENE.positions, frame=200, bin=1),
        plot(WEIGHTS, metres, wavelength=0.2, frame=200),
    ):
        assert np.allclose(ax.lines[0].get_ydata(), expected)


def test_weights_serve_as_a_result_does():
    images = [
        plots.plot_response_over_time(*args).images[0] for args in ((RESULT, SCENE), [WEIGHTS])
    ]
    assert np.array_equal(images[0].get_array(), images[1].get_array())
    curves = [plots.plot_sinr(each, SCENE).lines[0].get_ydata() for each in (RESULT, WEIGHTS)]
    assert np.allclose(*curves)
    assert listen_to(WEIGHTS, SCENE).data == listen_to(RESULT, SCENE).data


def test_samples_and_spectra_are_played(rng):
    samples = np.round(rng.uniform(-1, 1, 2048), 2)
    expected = listen({"mine": samples}, 8000).data
    assert listen_to({"mine": samples}, rate=8000).data == expected
    assert len(listen_to({"mine": Stft(8000).forward(samples)}, rate=8000).data) == len(expected)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (plots.plot_segments, [sb.sliding_mpdr(SCENE.x, SCENE.steering)], "has no segments"),
        (plots.plot_segments, [TWO_BINS], "2 bins: choose one"),
        (plots.plot_segments, [RESULT.output], "list of frames"),
        (plots.plot_segments, [RESULT, SCENE.x], "change points"),
        (plots.plot_beam_pattern, [WEIGHTS, SCENE.steering], "not a steering vector"),
        (plots.plot_beam_pattern, [WEIGHTS, [0, 1]], "one for each microphone"),
        (plots.plot_beam_pattern, ["online"], "not str"),
        (plots.plot_sinr, [RESULT, SCENE.x], "needs a NarrowbandScene"),
        (plots.plot_sinr, [RESULT.output, SCENE], "not an output"),
        (plots.plot_bearings, [SCENE.bearings], "needs a NarrowbandScene"),
        (plots.plot_floor_plan, ["classroom"], "load_scene"),
        (plots.plot_report, [{}], "needs a Report"),
        (listen_to, [RESULT], "cannot be heard"),
        (listen_to, [np.ones(9), 8000], "rate="),
    ],
)
def test_anything_else_gets_a_clear_error(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
