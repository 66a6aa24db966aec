from functools import partial

import numpy as np
import pytest

from segbf_edu.audio import Stft, estimate_rtf, free_field_rtf
from segbf_edu.errors import InputError

MICS = np.array([[0, 0, 0], [0.1, 0, 0], [0.2, 0.05, 0], [0, 0.2, 0.1]])
HERTZ = np.linspace(0, 8000, 33)
TARGET, OTHER = (free_field_rtf(MICS, place, HERTZ) for place in ([1, 1, 0], [-2, 0.5, 0]))


@pytest.fixture(params=["whitening", "regression"])
def estimate(request):
    return partial(estimate_rtf, rtf=request.param)


def gaussian(seed, channels, frames=2000):
    return np.random.default_rng(seed).normal(size=(33, channels, frames, 2)) @ [1, 1j]


def source(rtf, seed):
    return rtf[..., None] * gaussian(seed, 1)


def error(rtf, truth=TARGET):
    return np.linalg.norm(rtf - truth) / np.linalg.norm(truth)


def test_a_noise_take_removes_a_noise_source_louder_than_the_target(estimate):
    take = source(TARGET, 0) + 2 * source(OTHER, 1) + 0.1 * gaussian(2, 4)
    noise = 2 * source(OTHER, 3) + 0.1 * gaussian(4, 4)
    assert error(estimate(take)) > 0.5
    assert error(estimate(take, noise)) < 0.1


def test_a_talker_heard_only_in_the_noise_take_does_not_bend_it(estimate):
    take = source(TARGET, 0) + 0.3 * gaussian(1, 4)
    noise = 10 * source(OTHER, 2) + 0.001 * gaussian(3, 4) * [[1], [30], [1], [0.03]]
    assert error(estimate(take, noise)) < 0.05


@pytest.mark.parametrize(
    "noise", [None, gaussian(0, 4) * 0, gaussian(0, 4, 2), source(OTHER, 5)], ids=range(4)
)
def test_one_noiseless_source_is_exact_whatever_the_noise_take(estimate, noise):
    rtf = estimate(source(TARGET, 0), noise)
    assert error(rtf) < 1e-5
    assert (rtf[:, 0] == 1).all()


def test_the_level_of_neither_take_matters(estimate):
    take, noise = source(TARGET, 0) + gaussian(1, 4), gaussian(2, 4)
    assert error(estimate(1e-8 * take, 1e5 * noise), estimate(take, noise)) < 1e-9


@pytest.mark.parametrize("dead", [0, 2])
def test_a_dead_microphone_gets_zero(estimate, dead):
    alive = np.arange(4) != dead
    rtf = estimate(source(TARGET * alive, 0), gaussian(1, 4) * alive[:, None])
    assert error(rtf, TARGET * alive / TARGET[:, [alive.argmax()]]) < 1e-5


def test_a_duplicated_microphone_gets_the_same_response(estimate):
    twice = [0, 1, 2, 3, 1]
    take, noise = source(TARGET, 0) + 0.1 * gaussian(1, 4), gaussian(2, 4)
    assert error(estimate(take[:, twice], noise[:, twice]), TARGET[:, twice]) < 0.02


def test_empty_bins_continue_the_direct_path(estimate):
    take = source(TARGET, 0) * (HERTZ < 4000)[:, None, None]
    assert error(estimate(take)) < 0.05


def test_regression_leaves_an_echo_uncorrelated_with_the_first_microphone():
    take = source(TARGET, 0) + 0.5 * source(OTHER, 1)

    def left_in_common(rtf):
        rest = take - estimate_rtf(take, rtf=rtf)[..., None] * take[:, :1]
        return np.abs(np.mean(rest * take[:, :1].conj(), axis=-1)).max()

    assert left_in_common("regression") < 1e-5 < 0.1 < left_in_common("whitening")


@pytest.mark.parametrize("level", [0.1, 1, 3])
def test_regression_is_as_good_as_whitening_on_a_noisy_take(level):
    take, noise = source(TARGET, 0) + level * gaussian(1, 4), gaussian(2, 4)
    assert error(estimate_rtf(take, noise, rtf="regression")) < 1.1 * error(
        estimate_rtf(take, noise)
    )


def test_free_field_follows_distance_and_delay():
    rtf = free_field_rtf([[1, 0], [2, 0]], [0, 0], [0, 343 / 4])
    np.testing.assert_allclose(rtf, [[1, 0.5], [1, -0.5j]], atol=1e-12)
    assert free_field_rtf(MICS, np.ones((5, 7, 3)), Stft().frequencies).shape == (5, 7, 513, 4)
    assert np.isfinite(free_field_rtf(MICS, MICS[1], HERTZ)).all()


@pytest.mark.parametrize(
    ("cause", "call"),
    [
        ("silent", lambda: estimate_rtf(np.zeros((5, 3, 9)))),
        ("Stft.forward", lambda: estimate_rtf(np.ones((3, 9)))),
        ("NaN", lambda: estimate_rtf(np.full((5, 3, 9), np.nan))),
        ("same microphones", lambda: estimate_rtf(np.ones((5, 3, 9)), np.ones((5, 2, 9)))),
        ("do not match", lambda: free_field_rtf(MICS.T, [1, 1, 1], HERTZ)),
        ("NaN", lambda: free_field_rtf(MICS, [1, np.nan, 1], HERTZ)),
    ],
)
def test_bad_input(cause, call):
    with pytest.raises(InputError, match=cause):
        call()
