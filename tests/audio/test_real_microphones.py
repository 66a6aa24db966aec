"""`enhance` when the microphones are not as they were in the takes. Any other warning fails."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from segbf_edu.audio import Enhancer, Stft, beamform, enhance, estimate_rtf, free_field_rtf, si_sdr
from segbf_edu.errors import InputWarning
from segbf_edu.experiments import Trial, best_window
from segbf_edu.scenes import MicArray, load_scene, render
from segbf_edu.scenes.sensor_faults import with_clocks, with_gains, with_hiss, with_order
from segbf_edu.scenes.speech import with_flite_voices

pytestmark = pytest.mark.filterwarnings("error::segbf_edu.errors.InputWarning")

RATE, STFT = 16000, Stft(16000)
LAST_THREE = np.arange(6) >= 3
HOPPING = replace(load_scene("hopping"), duration=6, seed=5)
PLACES = np.random.default_rng(3).uniform((0.5, 0.5, 0.7), (6.5, 4.5, 1.7), (5, 3))
SCENES = {
    "classroom": load_scene("classroom"),
    "small": replace(HOPPING, t60=0.4, arrays=(MicArray((3.5, 2.2, 1), mics=4, width=0.08),)),
    "close": replace(HOPPING, arrays=(MicArray((3.5, 2.2, 1), mics=8, shape="line", width=0.1),)),
    "scattered": replace(
        HOPPING, t60=0.5, arrays=(MicArray((0, 0, 0), offsets=tuple(map(tuple, PLACES))),)
    ),
    "quiet students": replace(
        HOPPING, interferers=tuple(replace(each, level_db=-15) for each in HOPPING.interferers)
    ),
}


@cache
def room(name="classroom"):
    recording = render(SCENES[name])
    return replace(recording, images=recording.images[:1])


def output(heard, **options):
    return enhance(heard.mixture, RATE, target=heard.target_take, noise=heard.noise_take, **options)


def score(heard, **options):
    return si_sdr(output(heard, **options), heard.reference)


@cache
def healthy(name="classroom"):
    return score(room(name))


def steering_of(heard):
    return estimate_rtf(*map(STFT.forward, (heard.target_take, heard.noise_take)), rtf="regression")


def test_the_healthy_classroom_keeps_its_score():
    assert healthy() > 10.3
    assert score(render(with_flite_voices(SCENES["classroom"]))) > 11.7


@pytest.mark.parametrize("name", ["classroom", "small", "scattered"])
@pytest.mark.parametrize("silent_for", [3, 99])
def test_a_target_that_is_silent_draws_no_warning_and_mutes_no_channel(name, silent_for):
    heard = room(name)
    mixture = heard.mixture[:, : 6 * RATE].copy()
    mixture[:, : silent_for * RATE] -= heard.images[0, :, : min(silent_for, 6) * RATE]
    steering = steering_of(heard)
    plain = beamform(STFT.forward(mixture), steering, "delay-and-sum").output
    watched = enhance(mixture, RATE, steering=steering, method="delay-and-sum")
    assert si_sdr(watched, STFT.inverse(plain, 6 * RATE)) > 60


@pytest.mark.parametrize(
    ("name", "gains"),
    [
        ("classroom", [0, 0, -1, 0, 0, 0]),
        ("classroom", [1.5, -1.5, -1.5, 1.5, -1.5, 1.5]),
        ("small", [0.2, 0, -0.2, 0]),
        ("scattered", [-1.5, 1.5, 1.5, -1.5, 1.5]),
    ],
)
def test_small_gain_errors_cost_little(name, gains):
    assert score(with_gains(room(name), gains)) > healthy(name) - 1.5


@pytest.mark.parametrize(
    ("name", "gains", "warning"),
    [
        ("classroom", [0, 0, 0, 0, 20, 0], "Channel 5 is 20 dB louder"),
        ("small", [-20, 0, 0, 0], "Channel 1 is 20 dB quieter"),
    ],
)
def test_a_gain_that_is_far_off_is_corrected_and_named(name, gains, warning):
    with pytest.warns(InputWarning, match=warning):
        found = score(with_gains(room(name), gains))
    assert found > healthy(name) - 1


def test_a_gain_that_changes_midway_is_followed():
    mixture = room().mixture.copy()
    mixture[1, 5 * RATE :] *= 1.4
    assert score(replace(room(), mixture=mixture)) > healthy() - 1.5


@pytest.mark.parametrize(
    ("name", "level", "start"),
    [("classroom", -40, 0), ("classroom", -40, 4.3), ("small", -10, 2), ("scattered", -25, 1)],
)
def test_a_channel_of_hiss_is_left_out(name, level, start):
    with pytest.warns(InputWarning, match="Channel 4 is dead or only hiss"):
        found = score(with_hiss(room(name), 3, level, start=start))
    assert found > healthy(name) - 2


def test_hiss_on_the_first_channel_of_every_file_gives_the_result_of_the_others():
    heard = room()
    with pytest.warns(InputWarning, match="Channel 1 is dead or only hiss|target at channel 2"):
        found = output(with_hiss(heard, 0, -30, in_takes=True))
    others = enhance(
        heard.mixture[1:], RATE, target=heard.target_take[1:], noise=heard.noise_take[1:]
    )
    assert si_sdr(found, others) > 40


def test_hiss_that_has_a_gain_error_beside_it():
    heard = with_hiss(with_gains(room("small"), [0, 1.5, -1.5, 0]), 3, start=1)
    with pytest.warns(InputWarning, match="Channel 4 is dead or only hiss"):
        assert score(heard) > healthy("small") - 2.5


def inverted(heard):
    return replace(heard, mixture=heard.mixture * np.array([1, 1, -1, 1, 1, 1])[:, None])


@pytest.mark.parametrize(
    ("name", "mishap", "cause", "least_gain"),
    [
        ("classroom", lambda r: with_order(r, [2, 3, 4, 5, 0, 1]), "another order", -1),
        ("scattered", lambda r: with_order(r, [0, 1, 2, 4, 3]), "4 and 5 are in another", 0),
        ("close", lambda r: with_order(r, [0, 1, 2, 3, 5, 4, 6, 7]), "5 and 6 are in another", 0),
        ("close", lambda r: with_order(r, [1, 0, *range(2, 8)]), "1 and 2 are in another", -2),
        ("classroom", lambda r: with_clocks(r, late=0.01 * LAST_THREE), "10 ms late", 4),
        ("classroom", lambda r: with_clocks(r, drift_ppm=20 * LAST_THREE), "clocks drift", 3),
        ("classroom", inverted, "Channel 3 is inverted", 4),
    ],
)
def test_a_take_that_does_not_fit_is_named_and_does_little_harm(name, mishap, cause, least_gain):
    heard = mishap(room(name))
    with pytest.warns(InputWarning, match=f"recording does not fit the mixture.*{cause}"):
        found = score(heard)
    assert found > si_sdr(heard.mixture[0], heard.reference) + least_gain


@pytest.mark.parametrize("method", ["blend", "paper", "offline"])
def test_offsets_and_stuck_inputs_change_nothing(method):
    heard = room("small")
    parts = heard.mixture[:, : 2 * RATE + 77], heard.target_take, heard.noise_take
    quiet = [part.astype(float) * 10 ** (-50 / 20) / heard.mixture.std() for part in parts]
    offsets = np.array([0.05, -0.05, 0.001, 0.3, -0.48, -0.48])[:, None]
    mixture, target, noise = (np.pad(part, [(0, 2), (0, 0)]) + offsets for part in quiet)
    with pytest.warns(InputWarning, match="Channels 5 and 6 are dead in the mixture"):
        found = enhance(mixture, RATE, target=target, noise=noise, method=method)
    expected = enhance(quiet[0], RATE, target=quiet[1], noise=quiet[2], method=method)
    reference = heard.reference[: len(found)]
    assert si_sdr(found, reference) == pytest.approx(si_sdr(expected, reference), abs=0.2)
    assert abs(found.mean()) < 0.02 * found.std()


@pytest.mark.parametrize("name", SCENES)
def test_steering_by_position_beats_delay_and_sum(name):
    scene, heard = SCENES[name], room(name)
    heard = with_gains(heard, np.random.default_rng(0).uniform(-1, 1, len(scene.mics)))
    steering = free_field_rtf(scene.mics, scene.target.path[0], STFT.frequencies)
    blend, fixed = (
        si_sdr(enhance(heard.mixture, RATE, steering=steering, method=method), heard.reference)
        for method in ("blend", "delay-and-sum")
    )
    # Across 10 cm, a position hardly tells the target's frames from the others'.
    assert blend > fixed + (0 if name in ("small", "close") else 0.5)


@pytest.mark.parametrize(("voices", "behind"), [("Flite", 2), ("natural", 2.2)])
def test_three_microphones_follow_loud_hops_nearly_as_well_as_the_best_window(voices, behind):
    scene = replace(load_scene("changing-seats"), duration=8)
    trial = Trial(render(with_flite_voices(scene) if voices == "Flite" else scene))
    assert trial.run("blend").gain > best_window(trial, "any").gain - behind


def faulty():
    heard = with_hiss(with_gains(room("small"), [0, 2, -1, 0]), 3, start=0.8)
    return heard.mixture[:, : 2 * RATE] + 0.1, steering_of(heard)


def test_the_remedies_use_no_later_sample_whatever_the_blocks():
    mixture, steering = faulty()
    enhancer = Enhancer(steering, RATE)
    blocks = np.split(mixture[:, :25000], [1, 700, 701, 13000, 13400], axis=1)
    with pytest.warns(InputWarning, match="Channel 4 is dead"):
        whole = enhance(mixture, RATE, steering=steering)
        streamed = np.concatenate([enhancer.process(block) for block in blocks])
    assert len(streamed) > 25000 - STFT.size
    np.testing.assert_array_equal(streamed, whole[: len(streamed)])


@pytest.mark.parametrize("by_position", [False, True])
def test_the_weights_hold_the_gains_the_echoes_and_the_bridging(by_position):
    scene, heard = SCENES["small"], with_gains(room("small"), [0, 3, -1, 0])
    x = STFT.forward(heard.mixture[:, :RATE])
    x[:, 2, 20:25] = 0
    direct = free_field_rtf(scene.mics, scene.target.path[0], STFT.frequencies)
    result = beamform(x, direct if by_position else steering_of(heard))
    weights = result.weights_at(np.arange(x.shape[-1]), bin=40)
    np.testing.assert_allclose(np.vecdot(weights, x[40], axis=0), result.output[40], atol=1e-7)
