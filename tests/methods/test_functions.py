"""A plain function is a method, wherever a method is taken."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest

import segbf_edu as sb
from segbf_edu.audio import Method, beamform, enhance, scale_by_level, si_sdr
from segbf_edu.dashboards import room_view
from segbf_edu.errors import InputError
from segbf_edu.experiments import Trial, sweep
from segbf_edu.scenes import load_scene, render
from tests.methods.functions import adapting, broken, canceller, every

SCENE = replace(load_scene("changing-seats"), duration=2.0)


@pytest.fixture(scope="module")
def trial():
    return Trial(render(SCENE))


def test_output_and_weights_give_the_same_run(trial):
    by_output, by_weights = trial.run(canceller, step=0.2), trial.run(adapting, step=0.2)
    assert np.allclose(by_output.samples, by_weights.samples)
    assert by_output.gain > trial.run("delay-and-sum").gain + 3
    assert by_weights.result.weights_at(9, bin=40) == pytest.approx(
        adapting(trial.spectra, trial.steering, step=0.2)[40, :, 9]
    )
    with pytest.raises(InputError, match="return its weights"):
        by_output.result.weights_at(9)


def test_algorithm_1_written_as_a_switching_rule_scores_as_it_does(trial):
    def rule(x, steering, *, loading=0.1):
        scaled = scale_by_level(x, steering)
        found = sb.online_segmented(scaled.x, scaled.steering, 0.3, loading)
        return found.starts, found.detected_at

    own, named = trial.run(rule), trial.run("paper", penalty=0.3, loading=0.1)
    assert own.segments_per_bin == named.segments_per_bin > 1.2
    assert np.allclose(own.samples, named.samples)


def test_a_function_cannot_spoil_the_trial(trial):
    def careless(x, steering):
        x *= 0
        steering *= 0
        return x[:, 0]

    before = trial.run("window").gain
    trial.run(careless)
    assert trial.run("window").gain == before


def test_enhance_takes_a_function(trial):
    room = trial.recording
    takes = {"target": room.target_take, "noise": room.noise_take}
    samples = enhance(room.mixture, room.rate, method=canceller, **takes)
    gain = si_sdr(samples, room.reference) - trial.input_si_sdr
    assert gain == pytest.approx(trial.run(canceller).gain, abs=0.3)


@pytest.mark.slow
def test_a_function_from_a_notebook_cell_is_swept_in_parallel(trial):
    cell = {"__name__": "__main__", "canceller": canceller}
    exec(
        "def mine(x, steering, *, step=0.1, seed=7): return canceller(x, steering, step=step)", cell
    )
    grid = {"methods": [cell["mine"], "window"], "step": [0.02, 0.2], "progress": False}
    table = sweep(SCENE, **grid, jobs=2)
    pd.testing.assert_frame_equal(table, sweep(SCENE, **grid))
    assert table.method.tolist() == ["mine", "mine", "window"]
    assert (table.seed[0], table.own_seed[0]) == (SCENE.seed, 7)
    assert table.si_sdr_gain[1] == pytest.approx(trial.run(canceller, step=0.2).gain)


def test_two_functions_with_one_name_stay_apart():
    table = sweep(SCENE, methods=[canceller, partial(canceller, step=0.3)], progress=False)
    assert table.method.tolist() == ["canceller", "canceller (2)"]


def spoilt(x, steering):
    z = x[:, 0].copy()
    z[3, 5] = np.nan
    return z


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (
            broken,
            r"broken \(line 30 of functions.py: `return x\[:, 0, frames\]`\) raised IndexError",
        ),
        (spoilt, r"spoilt \(line \d+ of test_functions.py: `return z`\).* NaN .*\(3, 5\)"),
        (lambda x, steering: x[:, 0].T, r"line \d+ .* returned shape \(9, 4\)"),
        (lambda x, steering: None, "returned None"),
        (lambda x, steering: [0, 5, 3], "starts must rise"),
        (lambda x, steering: [0, 9], "at most 8"),
        (lambda x, steering, step: x, "Give every other argument a default"),
    ],
)
def test_a_fault_names_the_function_and_its_line(function, message, rng):
    with pytest.raises(InputError, match=message):
        beamform(rng.normal(size=(4, 3, 9)), np.ones((4, 3)), function)


@pytest.mark.parametrize(
    ("function", "slider", "value"), [(adapting, "step", 0.2), (every, "length", 40)]
)
@pytest.mark.slow
def test_the_room_has_its_sliders_and_draws_its_nulls(trial, strict, function, slider, value):
    view = room_view(SCENE, method=function)
    view.controls[f"own_{slider}"].value = value
    assert view.wait()
    run = trial.run(function, **{slider: value})
    assert view.shown.chosen.gain == pytest.approx(run.gain)
    assert np.allclose(view.shown.weights[:, 50], run.result.weights_at(50, bin=view.shown.bin))
    assert view.shown.rivals.window.gain > 5


@pytest.mark.slow
def test_the_room_shows_a_method_without_weights_and_a_fault(threaded):
    view = room_view(SCENE, method=Method(canceller, step=0.1))
    assert view.controls[view.tour].value == 0.1  # what an exported page steps through
    assert view.wait()
    assert (view.shown.weights, view.picture.error) == (None, "")
    view = room_view(SCENE, method=broken)
    assert view.wait()
    assert "line 30 of functions.py" in view.picture.error


@pytest.mark.parametrize("name", ["own", "tests/methods/functions.py:canceller"])
@pytest.mark.slow
def test_a_link_cannot_name_code(strict, name):
    view = room_view(SCENE)
    with pytest.raises(InputError, match="Method"):
        view.restore({"method": name})
    assert view.wait()


def returning(value, x):
    return beamform(x, np.ones(x.shape[:2]), lambda x, steering: value)


@pytest.mark.parametrize("dtype", [int, float])
@pytest.mark.parametrize("mic", [0, 1, 2])
@pytest.mark.parametrize("shape", [(4, 3), (4, 3, 1), (4, 3, 9)])
def test_weights_that_pick_a_microphone_are_not_starts(dtype, mic, shape, rng):
    x = rng.normal(size=(4, 3, 9))
    weights = np.zeros(shape, dtype)
    weights[:, mic] = 1
    np.testing.assert_array_equal(returning(weights, x).output, x[:, mic])


def test_an_output_of_integers_is_not_starts(rng):
    assert not returning(np.zeros((4, 9), int), rng.normal(size=(4, 3, 9))).output.any()


def test_starts_in_the_shape_of_weights_are_still_starts(rng):
    x = rng.normal(size=(4, 3, 9))
    assert returning(np.tile([0, 3, 6], (4, 1)), x).starts == [[0, 3, 6]] * 4
    assert returning(np.array([0, 3, 6]), x).starts == [0, 3, 6]


def test_with_as_many_frames_as_microphones_weights_are_known_by_their_constraint(rng):
    x = rng.normal(size=(4, 3, 3))
    np.testing.assert_allclose(returning(np.full((4, 3), 1 / 3), x).output, x.mean(axis=1))
    np.testing.assert_array_equal(returning(x[:, 0], x).output, x[:, 0])


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (np.tile([0, 1], (4, 1)), "weights or segment starts"),
        ([[1, 0]] * 4, "weights or segment starts"),
        (np.array([1, 0]), "weights or segment starts"),
        ((np.ones((4, 9)), np.ones((4, 2))), "Return only one"),
        ((np.ones((4, 2, 9), int), np.ones((4, 9), int)), "Return only one"),
        ([np.ones((4, 9), complex), np.ones((4, 2, 9))], "Return only one"),
        ((np.ones((4, 9)), [0, 4]), "Return only one"),
        ((np.ones((4, 9)), np.ones((4, 2)), [0, 4]), "Return only one"),
        ((sb.delay_and_sum(np.ones((4, 2, 9)), [1, 1]), [0, 4]), "Return only one"),
    ],
)
def test_an_ambiguous_return_is_refused(value, message, rng):
    with pytest.raises(InputError, match=message):
        returning(value, rng.normal(size=(4, 2, 9)))
