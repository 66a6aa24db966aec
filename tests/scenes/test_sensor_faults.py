import numpy as np
import pytest

from segbf_edu.errors import InputError
from segbf_edu.scenes import Recording
from segbf_edu.scenes.sensor_faults import with_clocks, with_gains, with_hiss, with_order

RATE = 8000
TIMES = np.arange(RATE) / RATE
PITCHES = np.array([[300, 500, 700], [900, 1100, 1300]])[..., None]
IMAGES = np.sin(2 * np.pi * PITCHES * TIMES)
ROOM = Recording(RATE, IMAGES.sum(axis=0), IMAGES, IMAGES[0], IMAGES[1])


def test_gains_scale_the_mixture_and_the_reference_but_not_the_takes():
    changed = with_gains(ROOM, [20, 0, -20])
    np.testing.assert_allclose(changed.mixture, ROOM.mixture * [[10], [1], [0.1]])
    np.testing.assert_allclose(changed.reference, 10 * ROOM.reference)
    assert changed.target_take is ROOM.target_take and changed.noise_take is ROOM.noise_take


def test_the_reference_follows_the_first_channel():
    changed = with_order(ROOM, [2, 0, 1])
    np.testing.assert_array_equal(changed.mixture, ROOM.mixture[[2, 0, 1]])
    np.testing.assert_array_equal(changed.reference, IMAGES[0, 2])


def test_clocks_start_late_and_drift():
    late, ppm = np.array([0, 0.00123, 0]), np.array([0, 0, 500])
    changed = with_clocks(ROOM, late=late, drift_ppm=ppm)
    times = TIMES * (1 - 1e-6 * ppm[:, None]) - late[:, None]
    expected = np.sin(2 * np.pi * PITCHES * times).sum(axis=0)
    np.testing.assert_allclose(changed.mixture[:, 40:-40], expected[:, 40:-40], atol=1e-3)


@pytest.mark.parametrize("in_takes", [False, True])
def test_hiss_replaces_one_channel_from_its_start(in_takes):
    changed = with_hiss(ROOM, 1, -20, start=0.5, in_takes=in_takes)
    same = changed.mixture == ROOM.mixture
    assert same[[0, 2]].all() and same[1, :4000].all()
    assert changed.mixture[1, 4000:].std() == pytest.approx(0.1, rel=0.05)
    assert (changed.target_take[1].std() < 0.2) == in_takes


@pytest.mark.parametrize(
    ("mishap", "cause"),
    [
        (lambda: with_gains(ROOM, [1, 2]), "each of the 3 microphones"),
        (lambda: with_gains(ROOM, [0, np.nan, 0]), "gain in dB"),
        (lambda: with_order(ROOM, [0, 1, 1]), "each channel from 0 to 2"),
        (lambda: with_clocks(ROOM, late="soon"), "delay in seconds"),
        (lambda: with_hiss(ROOM, 3), "channel"),
        (lambda: with_hiss(ROOM, 0, start=2), "start"),
    ],
)
def test_bad_arguments_are_named(mishap, cause):
    with pytest.raises(InputError, match=cause):
        mishap()
