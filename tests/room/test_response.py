from dataclasses import replace

import numpy as np
import pytest

from segbf_edu import plots
from segbf_edu.audio import free_field_rtf
from segbf_edu.audio.methods import METHODS, Method
from segbf_edu.errors import InputError
from segbf_edu.experiments import Trial
from segbf_edu.experiments import room_edits as edits
from segbf_edu.experiments.room_response import floor_response, suppression
from segbf_edu.experiments.room_study import RoomStudy, rivals
from segbf_edu.scenes import Source, render

NOISE = np.random.default_rng(0).standard_normal(16000)


def test_the_floor_has_unit_gain_and_a_null_where_they_were_put(classroom):
    height = classroom.target.waypoints[0][2]
    # Centres of the cells [row 8, column 34] and [row 40, column 10] of a 10 cm grid.
    places = [(3.45, 0.85, height), (1.05, 4.05, height)]
    arrivals = free_field_rtf(classroom.mics, places, 1000)[:, 0]
    weights = np.linalg.pinv(arrivals.conj()) @ [1, 0]
    levels = floor_response(weights, classroom, 1000, cells=70)
    assert levels.shape == (50, 70)
    assert levels[8, 34] == pytest.approx(0, abs=1e-6)
    assert levels[40, 10] < -100


def test_suppression_is_the_drop_from_the_first_microphone():
    talkers = np.ones((2, 2, 40)) * np.array([[1, 1j], [1, -1j]])[..., None]
    talkers[1, :, 20:] = 0
    weights = np.tile([[0.55], [-0.45j]], 40)
    levels = suppression(weights, talkers, 5)
    assert levels[0] == pytest.approx(20)
    assert levels[1, :20] == pytest.approx(0)
    assert np.isnan(levels[1, 25:]).all()


def test_without_echoes_the_floor_agrees_with_the_true_suppression(classroom):
    spot = Source("spot", (1.05, 4.05, classroom.target.waypoints[0][2]), voice="rms", level_db=10)
    scene = replace(classroom, t60=0, duration=4, interferers=(spot,))
    now = RoomStudy(scene, render(scene)).snapshot(Method("delay-and-sum"), 1250)
    floor = floor_response(now.weights[:, 60], scene, now.frequency, cells=70)
    assert np.nanmedian(now.suppression) == pytest.approx(-floor[40, 10], abs=0.5)


def test_without_echoes_the_nulls_sit_on_standing_interferers(classroom):
    scene = edits.with_trajectories(replace(classroom, t60=0, duration=4), "Standing still")
    scene = edits.with_level(scene, 15)
    now = RoomStudy(scene, render(scene)).snapshot(Method("paper", penalty=1000), 1250)
    floor = floor_response(now.weights[:, -1], scene, now.frequency, cells=140)
    target, *others = (
        floor[int(20 * y), int(20 * x)] for x, y, _ in (s.path[0] for s in scene.sources)
    )
    assert abs(target) < 1.5
    assert max(others) < -15


@pytest.mark.parametrize("name", METHODS)
def test_a_study_in_pieces_equals_one_whole_run(short, name):
    recording, method = render(short), Method(name, penalty=1)
    whole = Trial(recording).run(method)
    study = RoomStudy(short, recording)
    assert study.gain(method) == pytest.approx(whole.gain, abs=1e-6)
    now = study.snapshot(method, 1250)
    assert np.allclose(now.chosen.samples, whole.samples, atol=1e-6)
    assert now.starts == getattr(whole.result, "starts", None)
    assert np.allclose(now.weights, whole.result.weights_at(np.arange(len(now.times)), bin=80))


def test_windows_are_loaded_as_the_method_is():
    others = rivals(Method("paper", loading=0.37))
    windows = [other for other in others if other.name == "window"]
    assert {(w.loading, w.averaged) for w in windows} == {(0.37, False)}
    assert Method("blend") in others
    assert Method("weighted-window", loading=0.37) in rivals(Method("weighted", loading=0.37))


def test_a_spectrograms_scale_is_fixed():
    loud, quiet = (plots.plot_spectrogram(gain * NOISE).images[0] for gain in (1, 0.1))
    assert loud.get_clim() == quiet.get_clim()
    assert np.allclose(loud.get_array() - quiet.get_array(), 20)


def test_boundaries_are_drawn_at_their_times():
    marks = plots.plot_spectrogram(NOISE, starts=[[0, 10]] * 513).collections[0].get_segments()
    assert {round(mark[0, 0], 3) for mark in marks} == {0.32}
    assert plots.plot_spectrogram(NOISE, starts=[[0]] * 513).collections[0].get_segments() == []


def test_si_sdr_over_time_shows_the_score():
    error = 0.1 * np.random.default_rng(1).standard_normal(16000)
    [line] = plots.plot_si_sdr_over_time({"paper": NOISE + error}, NOISE, seconds=0.5).lines
    assert line.get_ydata() == pytest.approx(20, abs=0.5)
    assert line.get_color() == plots.colour("paper")


def test_wrong_shapes_are_explained(classroom):
    with pytest.raises(InputError, match="one channel"):
        plots.plot_spectrogram(np.ones((2, 4000)))
    with pytest.raises(InputError, match="each of the 513 bins"):
        plots.plot_spectrogram(NOISE, starts=[0, 10])
    with pytest.raises(InputError, match="microphones"):
        plots.plot_floor_response(np.ones(3), classroom, 1000)
    with pytest.raises(InputError, match="one bin at one frame"):
        plots.plot_floor_response(np.ones((513, 6)), classroom, 1000)
