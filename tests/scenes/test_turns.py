"""Talkers who speak several times."""

from dataclasses import replace

import numpy as np
import pytest

from segbf_edu import InputError
from segbf_edu.errors import InputWarning
from segbf_edu.plots import plot_floor_plan
from segbf_edu.scenes import Source, load_scene, parse_scene, render, scene_text
from segbf_edu.scenes.speech import SPEECH_RMS
from tests.scenes.rooms import error_db, small

A, B = (1.0, 1.0, 1.6), (1.0, 2.0, 1.6)
ONE_METRE_AWAY = (1.8, 1.3, 1.2)  # from the first microphone
RATE = 16000


def between(signal, start, stop):
    return signal[..., round(start * RATE) : round(stop * RATE)]


@pytest.mark.parametrize("motion", ["walk", "once", "hop"])
def test_a_talker_is_heard_in_its_turns_and_not_between_them(motion):
    turns = [(0.1, 0.2), (0.8, 0.9)]
    talker = Source("a", (A, B), motion=motion, dwell=0.4, voice="fan", turns=turns)
    image = render(small(target=talker, t60=0.15)).reference
    first, second = (between(image, *turn).std() for turn in turns)
    assert 0.3 < second / first < 3
    assert between(image, 0, 0.1).std() < 1e-4 * first
    assert between(image, 0.5, 0.8).std() < 1e-3 * first


@pytest.mark.parametrize("motion", ["walk", "once", "hop"])
@pytest.mark.parametrize("turns", [[(0.2, 0.7)], (0.2, 0.7), [(0.2, 0.4), (0.4, 0.7)]])
def test_one_turn_is_the_same_as_a_start_and_a_stop(motion, turns):
    talker = Source("a", (A, B), motion=motion, dwell=0.4)
    timed = render(small(target=replace(talker, start=0.2, stop=0.7), noise_db=-20))
    in_turns = render(small(target=replace(talker, turns=turns), noise_db=-20))
    np.testing.assert_array_equal(in_turns.mixture, timed.mixture)
    np.testing.assert_array_equal(in_turns.target_take, timed.target_take)
    assert in_turns.changes == timed.changes


def test_speech_goes_on_where_it_paused_fades_and_has_its_level_during_the_turns():
    talker = Source("a", ONE_METRE_AWAY, level_db=6, turns=[(0.1, 0.35), (0.6, 0.85)])
    steps = np.repeat([1.0, 2.0, 5.0, 9.0], RATE // 4)
    image = render(small(target=talker, t60=0), speech=[steps]).reference
    assert image[round(0.7 * RATE)] / image[round(0.2 * RATE)] == pytest.approx(2, rel=1e-3)
    assert np.sqrt(np.sum(image**2) / 8000) == pytest.approx(SPEECH_RMS * 10**0.3, rel=0.01)
    assert np.abs(np.diff(image)).max() < 0.01 * image.max()


def test_a_target_with_turns_keeps_its_whole_take_and_its_lead_over_the_noise():
    whole = small(target=Source("a", A, voice="fan"), noise_db=-20, duration=2)
    turns = [(0, 0.4), (1.5, 2)]
    recording = render(replace(whole, target=replace(whole.target, turns=turns)))
    assert error_db(recording.target_take, render(whole).target_take) < -35
    speaking = np.concatenate([between(recording.reference, *turn) for turn in turns])
    noise = recording.mixture[0] - recording.reference
    assert 20 * np.log10(noise.std() / speaking.std()) == pytest.approx(-20, abs=0.5)


def test_a_stop_at_anothers_start_is_one_change_and_a_hop_between_turns_is_none():
    first = Source("a", (A, B), motion="hop", dwell=0.4, turns=[(0, 0.1 + 0.2), (0.6, 5)])
    second = Source("b", B, turns=[(0.3, 0.6), (2, 3)])
    scene = small(interferers=[first, second])
    assert render(scene).changes == scene.changes == (0.3, 0.6, 0.8)


def test_there_may_be_more_turns_than_there_may_be_talkers():
    turns = [(0.2 * k, 0.2 * k + 0.1) for k in range(20)]
    assert len(small(interferers=[Source("a", B, turns=turns)], duration=4).changes) == 39


@pytest.mark.parametrize("start", [0.99999, 0.99995, 0.999, 0.95])
def test_a_scene_may_end_just_after_a_turn_begins(start):
    cut = Source("a", B, turns=[(0, 0.5), (start, 3)])
    assert np.isfinite(render(small(interferers=[cut])).mixture).all()


def test_an_interferer_whose_turns_are_all_after_the_end_is_silent_with_a_warning():
    with pytest.warns(InputWarning, match="'late' never speaks: the scene ends at 1 s"):
        recording = render(small(interferers=[Source("late", B, turns=[(2, 3)])]))
    assert not recording.images[1].any()
    assert recording.changes == ()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"turns": [(0, 3), (2, 5)]}, "overlap: turn 2 starts at 2 s, but turn 1 stops at 3 s"),
        ({"turns": [(0, 3), (0, 3)]}, "turns of 'a' overlap"),
        ({"turns": [(0, np.inf), (4, 5)]}, "turns of 'a' overlap"),
        ({"turns": [(9, 12), (0, 3)]}, "out of order: turn 1 starts at 9 s, and turn 2 at 0 s"),
        ({"turns": [(0, 1), (9, 3)]}, "stop of turn 2 of 'a' is at 3 s, and its start at 9 s"),
        ({"turns": [(0, 0.05)]}, "at least 0.1 s after the start"),
        ({"turns": [(-1, 3)]}, "start of turn 1 of 'a' is -1"),
        ({"turns": [(0, np.nan)]}, "stop of turn 1 of 'a' is nan"),
        ({"turns": [(0, "3 s")]}, "stop of turn 1 of 'a' must be a number"),
        ({"turns": [(0, 12, 5)]}, r"Turn 1 of 'a' is \[0, 12, 5\]: give its start and its stop"),
        ({"turns": [0, 3, 9, 12]}, r"turns of 'a' must be pairs like \[\[0, 3\]"),
        ({"turns": "0-3"}, "turns of 'a' must be a list"),
        ({"turns": [(k, k + 0.5) for k in range(201)]}, "number of turns of 'a' is 201"),
        ({"turns": [(0, 3)], "start": 0.5}, "cannot also have a start or a stop"),
        ({"turns": [(0, 3)], "stop": 2}, "cannot also have a start or a stop"),
        ({"turns": [(2, 3)]}, "first turn of 'a' is at 2 s, but the scene ends at 1 s"),
    ],
)
def test_impossible_turns_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        small(target=Source("a", A, **settings))


def test_a_file_has_turns_only_if_it_needs_them():
    scene = small(interferers=[Source("a", A, turns=np.array([[0, 0.3], [0.5, np.inf]]))])
    text = scene_text(scene)
    assert text.count("turns = ") == 1
    assert "turns = [[0.0, 0.3], [0.5, inf]]" in text
    assert parse_scene(text) == scene


@pytest.mark.parametrize(
    "typed", ["[(0, 3), (9, 12)]", "[0, 3], [9, 12]", "[[0-3]]", "[[0:00, 0:03]]"]
)
def test_turns_that_are_not_toml_get_an_example(typed):
    with pytest.raises(InputError, match=r"write turns = \[\[0, 3\]"):
        parse_scene(f"{scene_text(small())}turns = {typed}")


def test_in_the_meeting_one_colleague_speaks_at_a_time_and_the_floor_plan_says_who():
    scene = load_scene("meeting")
    times = np.arange(0, scene.duration, 0.05)
    assert (sum(source.sounding(times) for source in scene.interferers) == 1).all()
    assert scene.changes == (3, 5.5, 9, 11.5, 13.5)
    labels = {text.get_text() for text in plot_floor_plan(scene, time=10).texts}
    assert {"Colleague A", "Colleague B (silent)", "Colleague C (silent)"} <= labels


def test_talkers_without_names_are_named_as_in_a_file():
    others = [Source(waypoints=B), Source("named", B), Source(waypoints=B)]
    scene = small(target=Source(waypoints=A), interferers=others)
    names = [source.name for source in scene.sources]
    assert names == ["target", "interferer 1", "named", "interferer 3"]


def test_a_talker_still_needs_waypoints():
    with pytest.raises(InputError, match="number of waypoints of 'a' is 0"):
        Source("a")
    with pytest.raises(InputError, match="waypoints is missing from the target"):
        parse_scene(scene_text(small()).replace("waypoints = ", "# "))
