import tracemalloc

import numpy as np
import pytest

from segbf_edu import limits
from segbf_edu.audio import (
    METHODS,
    Enhancer,
    Method,
    Stft,
    beamform,
    enhance,
    estimate_rtf,
    free_field_rtf,
    si_sdr,
)
from segbf_edu.errors import InputError, InputWarning
from segbf_edu.files import resample
from tests.audio.room import RATE, recording

pytestmark = pytest.mark.filterwarnings("error::segbf_edu.errors.InputWarning")

CAUSAL = [name for name in METHODS if Method(name).causal]
STFT = Stft(RATE)


@pytest.fixture(scope="module")
def room():
    return recording()


@pytest.fixture(scope="module")
def steering(room):
    return estimate_rtf(STFT.forward(room.target_take), STFT.forward(room.noise_take))


@pytest.fixture(scope="module")
def short(room):
    return room.mixture[:, :12345].astype(float)


@pytest.mark.parametrize("method", METHODS)
def test_it_is_the_plain_pipeline(room, short, method):
    steering = estimate_rtf(
        *map(STFT.forward, (room.target_take, room.noise_take)), rtf=Method(method).rtf
    )
    expected = STFT.inverse(beamform(STFT.forward(short), steering, method).output, 12345)
    shares = []
    takes = {"target": room.target_take, "noise": room.noise_take}
    output = enhance(short, RATE, **takes, method=method, progress=shares.append)
    assert si_sdr(output, expected) > 80
    assert shares == sorted(shares) and shares[-1] == 1


@pytest.mark.parametrize("method", CAUSAL)
def test_blocks_of_any_size_give_the_same_samples(short, steering, method):
    enhancer, pieces, fed = Enhancer(steering, RATE, method=method), [], 0
    for block in np.split(short, [0, 1, 2, 511, 512, 1024, 1024, 1500, 7000, 7001], axis=1):
        pieces.append(enhancer.process(block))
        fed += block.shape[1]
        assert 0 <= fed - sum(map(len, pieces)) < STFT.size
    streamed = np.concatenate([*pieces, enhancer.finish()])
    np.testing.assert_array_equal(streamed, enhance(short, RATE, steering=steering, method=method))


@pytest.mark.parametrize("method", ["paper", "blend"])
def test_output_looks_ahead_by_less_than_a_frame(short, steering, method):
    changed = short * np.where(np.arange(12345) < 9000, 1, -20)
    one, other = (enhance(x, RATE, steering=steering, method=method) for x in (short, changed))
    np.testing.assert_array_equal(one[: 9000 - STFT.size], other[: 9000 - STFT.size])
    assert not np.allclose(one[9000:], other[9000:])


def test_memory_stays_flat_as_a_stream_goes_on(short, steering):
    enhancer, held = Enhancer(steering[:, :2], RATE, method=Method("paper", max_window=16)), []
    enhancer.process(short[:2])
    tracemalloc.start()
    for _ in range(30):
        enhancer.process(short[:2])
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[-1] - held[9] < short[0].nbytes


def test_a_refused_block_does_not_disturb_the_stream(short, steering):
    enhancer = Enhancer(steering, RATE, method="paper")
    first = enhancer.process(short[:, :5000])
    for block in (short.T, short[:3], short * np.nan):
        with pytest.raises(InputError):
            enhancer.process(block)
    output = np.concatenate([first, enhancer.process(short[:, 5000:]), enhancer.finish()])
    np.testing.assert_array_equal(output, enhance(short, RATE, steering=steering, method="paper"))
    with pytest.raises(InputError, match="finished"):
        enhancer.process(short)


@pytest.mark.parametrize("method", ["paper", "blend", "offline"])
def test_one_noiseless_source_comes_out_as_at_the_first_microphone(room, method):
    speech = room.reference[:16000].astype(float)
    mixture = np.outer([0.5, -1, 2], speech)
    with pytest.warns(InputWarning, match="duplicates|Only one channel"):
        output = enhance(mixture, RATE, target=mixture, method=method)
    np.testing.assert_allclose(output, mixture[0], atol=1e-6)


def test_output_has_the_timing_and_level_of_the_target(room, steering):
    output, target = enhance(room.mixture, RATE, steering=steering), room.reference
    assert np.argmax([output @ np.roll(target, lag) for lag in range(-20, 21)]) == 20
    assert (
        abs(20 * np.log10(output @ target / (target @ target))) < 2.6
    )  # the post-filter takes 2.4


@pytest.mark.parametrize("method", ["paper", "blend"])
@pytest.mark.parametrize("gains", [(1e-7, 1e-7, 1e-7), (32768, 1, 1), (1, 1e-4, 1e3)])
def test_no_recording_level_matters(room, short, method, gains):
    target, noise = room.target_take.astype(float), room.noise_take.astype(float)
    output = enhance(
        gains[0] * short, RATE, target=gains[1] * target, noise=gains[2] * noise, method=method
    )
    expected = enhance(short, RATE, target=target, noise=noise, method=method)
    np.testing.assert_allclose(output / gains[0], expected, atol=1e-5 * expected.std())


@pytest.mark.parametrize("method", METHODS)
def test_digital_silence_gives_silence(steering, method):
    with pytest.warns(InputWarning, match="mixture is silent"):
        output = enhance(np.zeros((6, 3000)), RATE, steering=steering, method=method)
    np.testing.assert_array_equal(output, np.zeros(3000))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("length", [100, 2500])
def test_two_frames_with_eight_microphones_and_six_frames_with_tau_ten(method, length):
    mixture = np.random.default_rng(0).normal(size=(8, length))
    output = enhance(mixture, RATE, steering=np.ones((513, 8)), method=Method(method, tau=10))
    assert output.shape == (length,)
    assert 0 < output.std() < mixture.std()


@pytest.mark.parametrize("method", ["paper", "blend"])
def test_a_microphone_that_drops_out_does_not_mute_the_target(room, steering, method):
    mixture, end = room.mixture.copy(), slice(24000, None)
    mixture[3, 8000:] = 0
    with pytest.warns(InputWarning, match="Channel 4 is dead"):
        output = enhance(mixture, RATE, steering=steering, method=method)[end]
    without = enhance(room.mixture, RATE, steering=steering * (np.arange(6) != 3), method=method)
    assert si_sdr(output, room.reference[end]) > si_sdr(without[end], room.reference[end]) - 1
    assert output.std() > 0.8 * without[end].std()


@pytest.mark.parametrize("method", ["paper", "blend"])
def test_160_channels(room, method):
    rate, rng = 4000, np.random.default_rng(0)
    stft, mics = Stft(rate), rng.uniform(0, 1, (160, 3))
    target, other = (x / x.std() for x in resample(room.images[:2, 0], RATE, rate))

    def heard(signal, place):
        rtf = free_field_rtf(mics, place, stft.frequencies)
        return stft.inverse(rtf[..., None] * stft.forward(signal)[:, None], signal.size)

    noise = 0.1 * rng.normal(size=(2, 160, target.size))
    mixture = heard(target, [3, 0, 1]) + heard(other, [0, 3, 1]) + noise[0]
    output = enhance(mixture, rate, target=heard(other, [3, 0, 1]) + noise[1], method=method)
    assert si_sdr(output, target) > si_sdr(mixture[0], target) + 6


X = np.random.default_rng(0).normal(size=(3, 16000))
TAKE = X + 5 * X[0]
ONES = np.ones((513, 3))


@pytest.mark.parametrize(
    ("cause", "mixture", "options"),
    [
        ("mono", X[0], {"target": X[0]}),
        ("mixture.*transposed", X.T, {"target": TAKE}),
        ("target-only recording.*transposed", X, {"target": TAKE.T}),
        ("NaN", X * np.nan, {"target": TAKE}),
        ("is empty", X[:, :0], {"target": TAKE}),
        ("at most 256", np.zeros((257, 300)), {"target": TAKE}),
        ("target-only recording has 2 channels but the mixture has 3", X, {"target": TAKE[:2]}),
        ("noise-only recording has 1 channel but", X, {"target": TAKE, "noise": X[0]}),
        ("target-only recording is silent", X, {"target": 0 * X + 0.01}),
        ("silent except for hiss", X, {"target": X}),
        ("lasts only 0.01 s", X, {"target": TAKE[:, :160]}),
        ("exactly one way", X, {}),
        ("exactly one way", X, {"target": TAKE, "steering": ONES}),
        (
            "both a target-only recording and a target span",
            X,
            {"target": TAKE, "target_span": (0, 1)},
        ),
        ("from 0 to 1.00", X, {"target_span": (0.5, 3)}),
        ("from 0 to 1.00", X, {"target_span": (0.9, 0.1)}),
        ("from 0 to 1.00", X, {"target_span": (0, np.nan)}),
        ("steering vector is zero", X, {"steering": 0 * ONES}),
        (r"give \(513, 3\)", X, {"steering": ONES.T}),
        ("whitening", X, {"target": TAKE, "rtf": "whiten"}),
        ("paper", X, {"steering": ONES, "method": "papr"}),
        (
            "offline method takes at most 300 s",
            np.broadcast_to(0.0, (3, RATE * (limits.MAX_OFFLINE_SECONDS + 1))),
            {"steering": ONES, "method": "offline"},
        ),
    ],
)
def test_bad_input_names_its_cause(cause, mixture, options):
    with pytest.raises(InputError, match=cause):
        enhance(mixture, RATE, **options)


def test_the_offline_method_cannot_stream():
    with pytest.raises(InputError, match="offline"):
        Enhancer(ONES, RATE, method="offline")


def test_absolute_settings_are_in_the_units_of_the_mixtures_own_spectra(short, steering):
    spectra = STFT.forward(short)
    power = np.mean(abs(spectra) ** 2)
    method = Method("paper", penalty=10 * power, loading=100 * power, absolute=True)
    expected = STFT.inverse(beamform(spectra, steering, method).output, short.shape[-1])
    same, louder = (enhance(k * short, RATE, steering=steering, method=method) for k in (1, 10))
    assert si_sdr(same, expected) > 25, "only the filter that removes offsets differs"
    assert si_sdr(louder, expected) < si_sdr(same, expected) - 10
