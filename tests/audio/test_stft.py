import numpy as np
import pytest
from scipy.signal import ShortTimeFFT, get_window

from segbf_edu.audio import Stft
from segbf_edu.errors import InputError


@pytest.mark.parametrize("rate", [8000, 16000, 44100, 96000])
@pytest.mark.parametrize("length", [1, 511, 512, 513, 5119])
def test_the_inverse_is_exact_to_both_edges(rate, length):
    stft, impulses = Stft(rate), np.zeros(length)
    impulses[[0, -1]] = 1
    for signal in (impulses, np.random.default_rng(0).normal(size=(3, length))):
        np.testing.assert_allclose(stft.inverse(stft.forward(signal), length), signal, atol=1e-12)


def test_it_is_scipys_transform():
    signal = np.random.default_rng(0).normal(size=(2, 5119))
    scipy = ShortTimeFFT(np.sqrt(get_window("hann", 1024)), 512, 16000, phase_shift=None)
    np.testing.assert_allclose(
        Stft().forward(signal), scipy.stft(signal).swapaxes(0, 1), atol=1e-10
    )
    np.testing.assert_allclose(Stft().times(11), scipy.t(5119))
    np.testing.assert_allclose(Stft().frequencies, scipy.f)


def test_frames_last_as_long_at_every_rate():
    assert [Stft(rate).size for rate in (8000, 16000, 44100, 48000)] == [512, 1024, 2822, 3072]


@pytest.mark.parametrize(
    ("cause", "call"),
    [
        ("transposed", lambda: Stft().forward(np.zeros((16000, 4)))),
        ("NaN", lambda: Stft().forward([0, np.nan])),
        ("empty", lambda: Stft().forward([])),
        ("real samples", lambda: Stft().forward([1j])),
        ("unequal length", lambda: Stft().forward([[1, 2], [1]])),
        ("whole number of hertz", lambda: Stft(44.1)),
        ("513 bins", lambda: Stft().inverse(np.zeros((10, 513)), 100)),
        ("not 600", lambda: Stft().inverse(np.zeros((513, 2)), 600)),
    ],
)
def test_bad_input(cause, call):
    with pytest.raises(InputError, match=cause):
        call()
