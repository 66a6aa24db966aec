from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import fftconvolve, periodogram

from segbf_edu.scenes import MicArray, Source, impulse_responses, render
from segbf_edu.scenes.speech import SPEECH_RMS, dry_speech
from tests.scenes.rooms import L_SHAPE, error_db, small, tone

TIMES = np.arange(32000) / 16000


def splatter_db(signal, frequency):
    """The share of a tone's power that lies more than 300 Hz from it."""
    frequencies, power = periodogram(signal[8000:], 16000, window="blackmanharris")
    return 10 * np.log10(power[np.abs(frequencies - frequency) > 300].sum() / power.sum())


@pytest.mark.parametrize("frequency", [1000, 6000])
def test_a_moving_tone_in_free_field_is_the_analytic_delayed_signal(frequency):
    start, velocity = np.array([1.0, 0.5, 1.5]), np.array([0, 1.5, 0])
    scene = small(start, start + 3 * velocity, speed=1.5, t60=0, duration=2)
    mixture = render(scene, speech=[tone(frequency, TIMES)]).mixture
    for heard, mic in zip(mixture, scene.mics, strict=True):
        said = TIMES
        for _ in range(6):
            distance = np.linalg.norm(start + np.outer(said, velocity) - mic, axis=1)
            said = TIMES - distance / 343
        truth = SPEECH_RMS * np.sqrt(2) * tone(frequency, said) / distance
        assert error_db(heard[400:], truth[400:]) < -50


@pytest.mark.parametrize(
    "scene",
    [
        small((1, 0.5), (1, 2), (2, 3), speed=1.5, duration=2),
        small((2, 2), (2, 6), speed=1.5, duration=2, corners=L_SHAPE, arrays=[MicArray((6, 1))]),
    ],
    ids=["turning back", "going out of sight"],
)
def test_a_moving_tone_has_no_clicks(scene):
    assert splatter_db(render(scene, speech=[tone(1000, TIMES)]).reference, 1000) < -45


def test_walking_out_of_sight_silences_the_direct_sound():
    corner = {"corners": L_SHAPE, "arrays": [MicArray((6, 1))], "t60": 0, "duration": 2}
    heard = render(small((2, 2), (2, 6), speed=1.5, **corner), speech=[tone(500, TIMES)]).reference
    assert heard[4000:16000].std() > 0.01
    assert not heard[24000:].any()


@pytest.mark.parametrize("motion", ["walk", "hop"])
def test_a_path_that_barely_moves_equals_standing_still(motion):
    creeping = small((1.1, 0.8, 1.6), (1.1, 0.800001, 1.6), motion=motion, dwell=0.3)
    assert not creeping.target.still
    assert error_db(render(creeping).mixture, render(small()).mixture) < -50


def test_a_walker_is_heard_through_the_response_of_where_it_is():
    scene = small((1, 0.5), (1, 5), speed=0.5, duration=2)
    burst = np.zeros(32000)
    burst[20_170:20_234] = np.hanning(64) * tone(1000, TIMES[:64])
    there = replace(scene, target=Source("still", scene.target.positions(20_202 / 16000)))
    walking, standing = (render(each, speech=[burst]).mixture for each in (scene, there))
    assert error_db(walking, standing) < -30


def test_a_hop_changes_the_response_at_the_stated_time():
    scene = small((1, 1), (3, 5), motion="hop", dwell=1, duration=2)
    dry, heard = dry_speech(scene)[0][0], render(scene).mixture
    for place, span in ((1, 1), np.s_[:, :16000]), ((3, 5), np.s_[:, 20_000:31_900]):
        static = fftconvolve(impulse_responses(scene, place), dry[None])
        assert error_db(heard[span], static[span]) < -60


def test_a_walker_passes_through_its_waypoints_at_its_speed():
    source = Source("a", [(1, 1), (2, 3), (2, 3), (4, 2.5)], speed=1.3)
    places = source.positions(np.arange(0, 3, 0.001))
    np.testing.assert_allclose(np.linalg.norm(np.diff(places, axis=0), axis=1), 0.0013, rtol=1e-3)
    for waypoint in source.waypoints:
        assert np.linalg.norm(source.path - waypoint, axis=1).min() < 1e-9


def test_an_open_path_is_walked_back_and_a_closed_one_goes_round():
    there_and_back = Source("a", [(0, 0), (2, 0)], speed=1)
    np.testing.assert_allclose(there_and_back.positions([1.5, 2.5, 4.5])[:, 0], [1.5, 1.5, 0.5])
    loop = Source("a", [(0, 0), (2, 0), (1, 2), (0, 0)], speed=1)
    lap = np.linalg.norm(np.diff(loop.path, axis=0), axis=1).sum()
    np.testing.assert_allclose(loop.positions(lap + 1), loop.positions(1))


def test_walking_through_a_microphone_stays_finite():
    scene = small((2.4, 1.6, 1.2), (2.4, 3, 1.2))
    assert np.abs(render(scene, speech=[tone(300, TIMES)]).mixture).max() < 2
