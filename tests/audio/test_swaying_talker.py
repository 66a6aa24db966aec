"""A seated talker is never exactly where they were at calibration."""

import warnings
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from segbf_edu.audio import (
    Enhancer,
    Method,
    Stft,
    beamform,
    enhance,
    estimate_rtf,
    online_rtf,
    si_sdr,
)
from segbf_edu.errors import InputWarning, collect_warnings
from segbf_edu.experiments import Trial, contest_scenes
from segbf_edu.experiments.held_out import SCATTERED, HeldOut
from segbf_edu.experiments.robustness import mishaps
from segbf_edu.experiments.talkers import Talkers
from segbf_edu.scenes import MicArray, load_responses, load_scene, render, render_measured
from tests.audio.consonants import consonant_loss

MOVED = "talker may have moved"
ARRAYS = {
    "ring": {"mics": 6, "width": 0.3},
    "line": {"mics": 12, "shape": "line", "width": 0.9},
    "small": {"mics": 4, "width": 0.065},
}


def scene_of(array, students, **settings):
    scene = replace(load_scene("still"), **({"t60": 0.3, "duration": 6} | settings))
    mics = MicArray(scene.arrays[0].centre, **ARRAYS[array])
    return replace(scene, arrays=(mics,), interferers=scene.interferers if students else ())


@cache
def swayed(array, students, *shifts_cm, **settings):
    """A mixture with the target shifted, or walking through several shifts, after calibration."""
    scene = scene_of(array, students, **settings)
    places = np.array(scene.target.waypoints[0]) + np.array(shifts_cm) / 100
    target = replace(scene.target, waypoints=places.tolist(), speed=0.03)
    calibration = render(replace(scene, interferers=()))
    return replace(render(replace(scene, target=target)), target_take=calibration.target_take)


def enhanced(recording, **options):
    takes = {"target": recording.target_take, "noise": recording.noise_take}
    return enhance(recording.mixture, recording.rate, **takes, **options)


def spectra_and_steering(recording):
    stft = Stft(recording.rate)
    takes = stft.forward(recording.target_take), stft.forward(recording.noise_take)
    return stft.forward(recording.mixture), estimate_rtf(*takes, rtf="regression")


def unchecked(recording):
    """The blend's output without the checks of `enhance`, which would warn of a large loss."""
    output = beamform(*spectra_and_steering(recording)).output
    return Stft(recording.rate).inverse(output, len(recording.reference))


@pytest.fixture(autouse=True)
def no_unexpected_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        yield


@pytest.fixture
def fixed_steering(monkeypatch):
    """Call this to make the blend keep the calibration's steering."""
    return lambda: monkeypatch.setattr(online_rtf, "fit_for", lambda steering: None)


@pytest.mark.parametrize("students", [False, True])
@pytest.mark.parametrize("array", ["ring", "line"])
def test_the_default_keeps_the_consonants_after_a_sway_of_3_cm(array, students, fixed_steering):
    recording = swayed(array, students, (3, 0, 0))
    output = enhanced(recording)
    assert abs(consonant_loss(output, recording)) < 3.5

    fixed_steering()
    unfollowed = unchecked(recording)
    assert consonant_loss(unfollowed, recording) > 5.5
    assert si_sdr(output, recording.reference) > si_sdr(unfollowed, recording.reference) - 0.2


@pytest.mark.parametrize(
    ("array", "shifts", "settings"),
    [
        ("line", [(1, 0, 0)], {}),
        ("line", [(0, 4, 2)], {"noise_db": -15}),
        ("line", [(3, 0, 0)], {"t60": 0}),
        ("ring", [(3, 0, 0), (0, 3, 1), (-3, 0, 0)], {}),
        ("ring", [(0, -3, 0)], {"rate": 8000}),
        ("small", [(3, 2, 0)], {"rate": 44100}),
    ],
)
def test_other_movements_rooms_and_rates(array, shifts, settings):
    recording = swayed(array, False, *shifts, duration=4, **settings)
    assert abs(consonant_loss(enhanced(recording), recording)) < 3.5


@pytest.mark.parametrize("students", [False, True])
def test_a_talker_who_has_not_moved_gets_the_very_same_output(students, fixed_steering):
    recording = swayed("ring", students, (0, 0, 0))
    output = enhanced(recording)
    fixed_steering()
    assert np.array_equal(output, enhanced(recording))


def test_an_estimate_that_has_learnt_interference_does_not_replace_the_calibration(fixed_steering):
    (scene,) = [s for s in contest_scenes("tuning", seed=2) if s.name == "changing seats, dry"]
    trial = Trial(render(scene))
    gain = trial.run("blend").gain
    fixed_steering()
    assert gain > trial.run("blend").gain - 0.2


@pytest.mark.parametrize("students", [False, True])
def test_a_talker_who_moves_only_after_a_long_time_is_followed(students, fixed_steering):
    scene = scene_of("line", students, duration=16)
    place = np.array(scene.target.waypoints[0])
    places = [place.tolist(), (place + np.array([0.03, 0, 0])).tolist()]
    target = replace(scene.target, waypoints=places, motion="hop", dwell=8)
    calibration = render(replace(scene, interferers=(), duration=1)).target_take
    recording = replace(render(replace(scene, target=target)), target_take=calibration)
    after = replace(recording, images=recording.images[..., 8 * 16000 :])
    loss = consonant_loss(enhanced(recording)[8 * 16000 :], after)

    fixed_steering()
    unfollowed = unchecked(recording)
    assert abs(loss) < consonant_loss(unfollowed[8 * 16000 :], after) / 2


def test_a_neighbour_is_not_mistaken_for_a_target_who_is_silent(fixed_steering):
    scene = scene_of("ring", students=True)
    neighbour = replace(scene.interferers[0], waypoints=[(3.8, 0.8, 1.6)])  # 40 cm away
    late = replace(scene.target, start=4)
    recording = render(replace(scene, target=late, interferers=[neighbour]))
    x, steering = spectra_and_steering(recording)
    fit = online_rtf.MotionFit(steering)
    in_use = [fit.step(frame).in_use for frame in np.moveaxis(x, -1, 0)]
    assert not any(in_use[:125])  # the first 4 s

    output = enhanced(recording)
    fixed_steering()
    unfollowed = enhanced(recording)
    assert si_sdr(output, recording.reference) > si_sdr(unfollowed, recording.reference) - 0.1


def test_following_is_causal_and_does_not_depend_on_blocks_or_level():
    recording = swayed("ring", True, (3, 0, 0))
    _, steering = spectra_and_steering(recording)
    mixture = recording.mixture[:, :64000].astype(float)
    whole = enhance(mixture, 16000, steering=steering)

    enhancer = Enhancer(steering, 16000)
    blocks = np.split(mixture[:, :50000], [1, 700, 701, 9000, 31313], axis=1)
    start = np.concatenate([enhancer.process(block) for block in blocks])
    assert len(start) > 50000 - 1024
    assert np.array_equal(start, whole[: len(start)])

    quiet = enhance(1e-6 * mixture, 16000, steering=steering)
    assert si_sdr(quiet, whole) > 80


@pytest.mark.parametrize("postfilter", [True, False])
def test_the_weights_give_the_output_while_it_follows_through_a_dropout(postfilter):
    x, steering = spectra_and_steering(swayed("ring", False, (3, 0, 0)))
    x = x[..., :70].copy()
    x[:, 2, 40:55] = 0
    result = beamform(x, steering, Method("blend", postfilter=postfilter))
    weights = result.weights_at(np.arange(70), bin=300)
    assert np.vecdot(weights.T, x[300].T) == pytest.approx(result.output[300], rel=1e-6)
    if not postfilter:
        assert abs(np.vdot(weights[:, -1], steering[300]) - 1) > 0.05  # it has left the calibration
        assert np.array_equal(result.output, beamform(x, steering).unfiltered)


@pytest.mark.parametrize("channel", [0, 3])
def test_it_follows_while_a_microphone_is_silent(channel):
    recording = swayed("ring", False, (3, 0, 0))
    x, steering = spectra_and_steering(recording)
    x[:, channel, 60:] = 0
    output = Stft().inverse(beamform(x, steering).output, len(recording.reference))
    assert abs(consonant_loss(output, recording)) < 3.5


def test_a_first_microphone_without_steering_stays_unused():
    recording = swayed("ring", False, (3, 0, 0))
    x, steering = spectra_and_steering(recording)
    with_dead = beamform(np.insert(x, 0, 0, axis=1), np.insert(steering, 0, 0, axis=1))
    output = Stft().inverse(with_dead.output, len(recording.reference))
    assert abs(consonant_loss(output, recording)) < 3.5


def own_function(x, steering):
    return beamform(x, steering, "paper").output


@pytest.mark.parametrize("method", ["paper", "offline", "weighted-window", own_function])
def test_a_method_that_loses_the_consonants_warns_once(method):
    recording = swayed("line", False, (3, 0, 0), duration=3)
    with collect_warnings() as warned:
        output = enhanced(recording, method=method)
    (message,) = warned
    assert MOVED in message
    assert consonant_loss(output, recording) > 8


def test_the_blend_would_warn_too(fixed_steering):
    fixed_steering()
    with pytest.warns(InputWarning, match=MOVED):
        enhanced(swayed("line", True, (3, 0, 0)))


@pytest.mark.parametrize("method", ["blend", "offline"])
def test_a_talker_who_has_moved_too_far_to_be_followed_gets_a_warning(method):
    with pytest.warns(InputWarning, match=f"target's direction.*{MOVED}"):
        enhanced(swayed("line", False, (5, 14, 0), duration=4), method=method)


def test_delay_and_sum_loses_little_and_does_not_warn():
    recording = swayed("line", False, (3, 0, 0), duration=3)
    assert consonant_loss(enhanced(recording, method="delay-and-sum"), recording) < 4


@pytest.mark.parametrize("method", ["blend", "paper", "window"])
@pytest.mark.parametrize("preset", ["still", "meeting", "changing-seats"])
def test_healthy_scenes_get_no_warning(preset, method):
    recording = render(replace(load_scene(preset), duration=6))
    with collect_warnings() as warned:
        enhanced(recording, method=method)
    assert warned == []


def test_gains_that_the_blend_corrects_cause_no_warning(shared):
    """Its output follows the first microphone, which may now be quieter than delay-and-sum."""
    data = shared / "data"
    scenes = HeldOut((SCATTERED,), data / "rir_polimi_ula32", data / "speech_vctk", 1, False)
    case = scenes.cases[2]
    _, uneven, *_ = mishaps(case.scene, scenes.record(case), case.seed)
    assert uneven.label == "Every gain off by 1.5 dB"
    with collect_warnings() as warned:
        enhanced(uneven.heard)
    assert warned == []


def in_the_office(shared, channels, target, interferers=()):
    responses = load_responses(shared / "data/rir_polimi_ula32").channels(list(channels))
    voices = Talkers(shared / "data/speech_vctk").load(1 + len(interferers), 6, seed=0)
    return render_measured(responses, voices, target=target, interferers=interferers, duration=6)


@pytest.mark.parametrize("interferers", [(), (0, 8)])
def test_a_sway_of_3_cm_in_a_measured_room(shared, interferers, fixed_steering):
    """The microphones are 3 cm apart, so taking the next ones is like moving the talker."""
    calibration = in_the_office(shared, [12, 14, 16, 18], 1)
    mixture = in_the_office(shared, [13, 15, 17, 19], 1, interferers)
    recording = replace(mixture, target_take=calibration.target_take)
    assert abs(consonant_loss(enhanced(recording), recording)) < 3.5

    fixed_steering()
    unfollowed = unchecked(recording)
    assert consonant_loss(unfollowed, recording) > 8


@pytest.mark.parametrize("method", ["blend", Method("weighted-window", postfilter=True)])
def test_a_postfilter_that_is_still_learning_causes_no_warning(shared, method):
    """On a large array it attenuates the first second of speech, although nobody has moved."""
    recording = in_the_office(shared, range(1, 31), 4)
    assert abs(consonant_loss(enhanced(recording, method=method), recording)) < 2
