"""Talkers who enter late, leave early, or walk their path once."""

import tomllib
from dataclasses import replace

import numpy as np
import pytest

from segbf_edu import InputError
from segbf_edu.experiments import Trial, sweep
from segbf_edu.plots import plot_floor_plan
from segbf_edu.scenes import Source, load_scene, parse_scene, render, rendering, scene_text
from segbf_edu.scenes.cache import SignalCache
from segbf_edu.scenes.speech import SPEECH_RMS
from tests.scenes.rooms import error_db, small

A, B, C = (1.0, 1.0, 1.6), (1.0, 2.0, 1.6), (3.0, 5.0, 1.6)
RATE = 16000


def between(signal, start, stop):
    return signal[..., round(start * RATE) : round(stop * RATE)]


def test_a_path_walked_once_is_begun_at_the_start_and_its_end_is_kept():
    walker = Source("a", (A, B), motion="once", speed=0.5, start=1)
    assert walker.positions([0, 1, 2, 3, 4, 99])[:, 1] == pytest.approx([1, 1, 1.5, 2, 2, 2])
    lap = Source("a", (A, B, C, A), motion="once")
    assert lap.positions([50, 99]) == pytest.approx(np.array([A, A]))
    assert replace(walker, speed=0).still


def test_one_who_has_arrived_is_heard_as_if_standing_there():
    walker = Source("a", (A, B), motion="once", speed=4, start=0.2)
    arrived, standing = (
        between(render(small(target=talker, duration=1.5)).images[0], 0.9, 1.5)
        for talker in (walker, replace(walker, waypoints=B))
    )
    assert error_db(arrived, standing) < -40


@pytest.mark.parametrize("motion", ["walk", "once", "hop"])
@pytest.mark.parametrize("waypoints", [(A,), (A, B)])
def test_nothing_is_heard_before_the_start_and_echoes_ring_on_after_the_stop(motion, waypoints):
    talker = Source("a", waypoints, motion=motion, dwell=0.4, voice="fan", start=0.3, stop=0.6)
    image = render(small(target=talker, t60=0.3, duration=1.2)).reference
    during = between(image, 0.3, 0.6).std()
    assert between(image, 0, 0.3).std() < 1e-4 * during
    assert 0.1 * during < between(image, 0.62, 0.64).std() < during
    assert between(image, 1.1, 1.2).std() < 1e-3 * during


def test_speech_begins_at_the_start_fades_at_both_ends_and_has_its_level_between():
    one_metre = (2.4 - 0.6, 2.1 - 0.8, 1.2)
    scene = small(target=Source("a", one_metre, level_db=6, start=0.25, stop=0.5), t60=0)
    loud_then_quiet = np.where(np.arange(RATE) < RATE // 4, 1.0, 0.01)
    image = render(scene, speech=[loud_then_quiet]).reference
    assert np.sqrt(np.sum(image**2) / 4000) == pytest.approx(SPEECH_RMS * 10**0.3, rel=0.01)
    assert np.abs(np.diff(image)).max() < 0.01 * image.max()  # a step would be the whole height


def test_starting_and_stopping_are_changes_and_a_hop_in_silence_is_not():
    hopper = Source("a", (A, B), motion="hop", dwell=0.2, start=0.3, stop=0.7)
    scene = small(interferers=[hopper, Source("b", C, stop=5)])
    assert render(scene).changes == scene.changes == (0.3, 0.4, 0.6, 0.7)
    assert hopper.sounding([0, 0.3, 0.69, 0.7]).tolist() == [False, True, True, False]
    assert scene.target.sounding([-1, 0, 1e6]).all()
    assert small(interferers=[Source("a", (A, B), motion="once", speed=5)]).changes == ()


def test_a_late_target_keeps_its_whole_take_and_its_lead_over_the_noise():
    whole = small(target=Source("a", A, voice="fan"), noise_db=-20, duration=2)
    late = replace(whole, target=replace(whole.target, start=1.5))
    before, after = render(whole), render(late)
    assert error_db(after.target_take, before.target_take) < -35
    noise = after.mixture[0] - after.reference
    ratio = noise.std() / between(after.reference, 1.5, 2).std()
    assert 20 * np.log10(ratio) == pytest.approx(-20, abs=0.5)


def test_a_late_target_can_be_scored():
    scene = small(target=Source("a", A, start=2), interferers=[Source("b", C)], duration=4)
    trial = Trial(render(replace(scene, noise_db=-30)))
    run = trial.run("window")
    times, gains = trial.gain_over_time(run)
    assert run.gain > 0 and 0 < trial.score(run, pesq=False).stoi < 1
    assert np.isnan(gains[times < 1.4]).all() and np.isfinite(gains[times > 2.5]).all()


def test_the_cache_tells_starts_apart(monkeypatch):
    scenes = [
        small(target=Source("a", (A, B), motion="once", **times))
        for times in ({}, {"start": 0.2}, {"start": 0.2, "stop": 0.7})
    ]
    together = [render(scene) for scene in scenes]
    for scene, recording in zip(scenes, together, strict=True):
        monkeypatch.setattr(rendering, "CACHE", SignalCache(budget=0))
        assert np.array_equal(render(scene).images, recording.images)


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ({"start": -1}, "start of 'a' is -1"),
        ({"start": "2 s"}, "start of 'a' must be a number"),
        ({"start": None}, "start of 'a' must be a number"),
        ({"stop": np.nan}, "stop of 'a' is nan"),
        ({"stop": False}, "stop of 'a' must be a number"),
        ({"stop": 0}, "stop at least 0.1 s after the start"),
        ({"start": 0.6, "stop": 0.3}, "stop of 'a' is at 0.3 s, and its start at 0.6 s"),
        ({"start": 1}, "start of 'a' is at 1 s, but the scene ends at 1 s"),
    ],
)
def test_impossible_times_are_refused(times, message):
    with pytest.raises(InputError, match=message):
        small(interferers=[Source("a", A, **times)])


def test_speech_that_would_begin_only_after_the_stop_is_refused():
    with pytest.raises(InputError, match=r"silent for its first 0\.2 s"):
        render(small(target=Source("a", A, stop=0.2)), speech=[np.arange(RATE) // 8000 * 1.0])


def test_a_file_has_the_new_keys_only_if_it_needs_them():
    scene = small(interferers=[Source("a", (A, B), motion="once", start=0.2, stop=0.3)])
    assert parse_scene(scene_text(scene)) == scene
    endless = parse_scene(scene_text(scene).replace("stop = 0.3", "stop = inf"))
    assert endless.interferers[0].stop is None
    released = {"name", "waypoints", "speed", "voice", "level_db", "motion", "dwell"}
    written = tomllib.loads(scene_text(load_scene("hopping")))
    assert all(table.keys() <= released for table in [written["target"], *written["interferers"]])


def test_a_sweep_varies_the_interferers_turns():
    scene = small(interferers=[Source("b", (C, B), voice="fan", level_db=10)], noise_db=-30)
    table = sweep(scene, methods="window", motion="once", stop=[0.1, 1], progress=False)
    short, long = table.si_sdr - table.si_sdr_gain  # at the microphone
    assert short > long + 6


def test_the_floor_plan_says_who_is_silent():
    scene = small(interferers=[Source("late", C, start=0.5)])
    assert "late (silent)" in [text.get_text() for text in plot_floor_plan(scene).texts]
    assert "late" in [text.get_text() for text in plot_floor_plan(scene, time=0.5).texts]
