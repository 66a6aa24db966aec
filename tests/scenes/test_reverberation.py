import numpy as np
import pytest
from scipy.signal import fftconvolve

from segbf_edu.errors import InputError, InputWarning
from segbf_edu.scenes import deconvolve, exponential_sweep, load_responses, measure_t60


def decaying(t60, rng, seconds=1.5):
    t = np.arange(round(seconds * 16000)) / 16000
    return rng.standard_normal((3, len(t))) * 10 ** (-3 * t / t60)


@pytest.mark.parametrize("t60", [0.2, 0.9])
@pytest.mark.parametrize("noise_db", [-200, -50, -35])
def test_noise_latency_and_padding_do_not_change_it(t60, noise_db, rng):
    h = np.pad(decaying(t60, rng), ((0, 0), (5000, 0)))
    h = np.pad(h + 10 ** (noise_db / 20) * rng.standard_normal(h.shape), ((0, 0), (0, 9000)))
    assert measure_t60(h, 16000) == pytest.approx(t60, rel=0.08)


def test_from_a_sweep_through_a_slow_sound_card(rng):
    sweep = exponential_sweep(3.0)
    heard = np.pad(fftconvolve(sweep[None], 0.05 * decaying(0.5, rng)), ((0, 0), (20000, 0)))
    found = deconvolve(heard + 0.01 * rng.standard_normal(heard.shape), sweep, 16000, start=None)
    assert measure_t60(found, 16000) == pytest.approx(0.5, rel=0.08)


def test_the_measured_rooms(shared):
    classroom = load_responses(shared / "data" / "rir_epfl_bc329")
    assert measure_t60(classroom.impulses, classroom.rate) == pytest.approx(1.1, abs=0.1)
    cut_short = load_responses(shared / "data" / "rir_polimi_ula32")
    with pytest.warns(InputWarning, match="only 0.15 s long"):
        measure_t60(cut_short.impulses, cut_short.rate)


@pytest.mark.parametrize("response", [np.zeros(9000), np.ones(9000), np.ones((9000, 2))])
def test_what_does_not_decay_is_refused(response):
    with pytest.raises(InputError, match="response"):
        measure_t60(response, 16000)
