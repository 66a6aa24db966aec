from dataclasses import replace

import numpy as np
import pytest

from segbf_edu.audio.spatial_response import floor_response
from segbf_edu.dashboards.room.scores import TIE_DB
from segbf_edu.dashboards.room.study import RoomStudy
from segbf_edu.experiments import Trial, best_window, restart_oracle
from segbf_edu.methods.method import METHODS, Method
from segbf_edu.scenes import Source, edits, load_scene, render
from segbf_edu.scenes.sensor_faults import with_gains


def test_without_echoes_the_floor_agrees_with_the_true_suppression(classroom):
    spot = Source("spot", (1.05, 4.05, classroom.target.waypoints[0][2]), voice="rms", level_db=10)
    scene = replace(classroom, t60=0, duration=4, interferers=(spot,))
    now = RoomStudy(scene, render(scene)).view_state(Method("delay-and-sum"), 1250)
    floor = floor_response(now.weights[:, 60], scene, now.frequency, cells=70)
    assert np.nanmedian(now.suppression) == pytest.approx(-floor[40, 10], abs=0.5)


def test_without_echoes_the_nulls_sit_on_standing_interferers(classroom):
    scene = edits.with_trajectories(replace(classroom, t60=0, duration=4), "Standing still")
    scene = edits.with_level(scene, 15)
    now = RoomStudy(scene, render(scene)).view_state(Method("paper", penalty=1000), 1250)
    floor = floor_response(now.weights[:, -1], scene, now.frequency, cells=140)
    target, *others = (
        floor[int(20 * y), int(20 * x)] for x, y, _ in (s.path[0] for s in scene.sources)
    )
    assert abs(target) < 1.5
    assert max(others) < -15


def test_a_snapshot_keeps_no_mixture_alive(short):
    recording = render(short)
    now = RoomStudy(short, recording).view_state(Method("paper"), 1250)
    assert not np.shares_memory(now.reference, recording.images)
    assert not np.shares_memory(now.microphone.samples, recording.mixture)


def test_a_gain_error_reaches_the_interferers_without_a_copy_of_them(short):
    recording, gains = render(short), [0, -6, 0]
    study = RoomStudy(short, recording, gains_db=gains)
    now = study.view_state(Method("paper"), 1250)
    whole = RoomStudy(short, with_gains(recording, gains)).view_state(Method("paper"), 1250)
    assert now.chosen.gain == whole.chosen.gain
    errors = 10 ** (np.array(gains)[:, None] / 20)
    assert np.allclose(now.weights, whole.weights * errors)  # as the floor must draw them
    np.testing.assert_allclose(now.suppression, whole.suppression, atol=0.01)
    assert len(study.trial.recording.images) == 1


@pytest.mark.parametrize("name", METHODS)
def test_a_study_shows_what_a_trial_gives(short, name):
    recording, method = render(short), Method(name, penalty=1)
    whole = Trial(recording).run(method)
    study = RoomStudy(short, recording)
    assert study.gain(method) == pytest.approx(whole.gain, abs=1e-6)
    now = study.view_state(method, 1250)
    assert np.allclose(now.chosen.samples, whole.samples, atol=1e-6)
    starts = getattr(whole.result, "starts", None)
    assert now.starts == ([starts] * 257 if name == "shared" else starts)
    assert np.allclose(now.weights, whole.result.weights_at(np.arange(len(now.times)), bin=80))


@pytest.mark.parametrize("name", ["paper", "shared", "weighted"])
def test_rivals_are_the_best_window_and_two_with_the_methods_weighting_and_loading(name):
    scene = replace(load_scene("changing-seats"), duration=3.5, rate=8000)
    study, method = RoomStudy(scene, render(scene)), Method(name, loading=0.37)
    assert study.rivals(method, run=False) is None
    rivals = study.rivals(method)
    assert rivals.window.entry.method == best_window(Trial(render(scene)), "any").method
    assert {(r.entry.method.weighted, r.entry.method.loading) for r in rivals[1:]} == {
        (name != "paper", 0.37)
    }
    told = restart_oracle(Trial(render(scene)), method, wait=rivals.oracle.entry.wait)
    assert rivals.oracle.gain == pytest.approx(told.gain, abs=1e-6)
    assert rivals.never.gain == pytest.approx(study.gain(replace(method, penalty=1e9)), abs=1e-6)


@pytest.mark.parametrize("loading", [0.001, 1])
def test_no_window_beats_the_one_called_best(classroom, loading):
    loud = edits.with_level(edits.with_trajectories(classroom, "Changing seats"), 20)
    scene = replace(edits.with_mics(loud, 3), t60=0, duration=4, rate=8000)
    study = RoomStudy(scene, render(scene))
    best = study.rivals(Method("paper", loading=loading)).window.gain
    gains = [study.gain(Method("window", window=k, loading=loading)) for k in range(1, 128, 2)]
    assert best > max(gains) - TIE_DB
