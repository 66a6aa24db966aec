import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu import blending
from segbf_edu.audio import METHODS, Method, beamform
from segbf_edu.beamformers.baselines import forgetting_mpdr
from segbf_edu.engine.experts import Experts
from segbf_edu.methods.running import Stream
from segbf_edu.methods.window import STRENGTH
from segbf_edu.weighting import RunningLevel, weighted_online
from tests.beamformers.data import jumping

ALL = [Method(name, penalty=2.0, window=9, max_window=16) for name in METHODS]
ALL += [Method("blend", postfilter=False), Method("window", averaged=True)]
ALL += [Method(name, window=9, postfilter=True) for name in ("window", "weighted-window")]
CAUSAL = [method for method in ALL if method.causal]
every = pytest.mark.parametrize("method", ALL, ids=lambda method: method.label)
causal = pytest.mark.parametrize("method", CAUSAL, ids=lambda method: method.label)


def spectra(mics=4):
    """Eleven bins, with digital silence at the start and in the middle, and one empty bin."""
    x, steering = jumping(0, mics, 70, bins=(11,))
    x[..., :3] = x[..., 30:35] = x[6] = 0
    return x, steering


@every
@pytest.mark.parametrize("mics", [1, 4, 49])
def test_the_weights_give_the_output_and_pass_the_target(method, mics):
    x, steering = spectra(mics)
    result = beamform(x, steering, method)
    weights = result.weights_at(np.arange(70))
    np.testing.assert_allclose(
        np.vecdot(weights, x, axis=1), result.output, atol=1e-7, equal_nan=False
    )
    response = np.vecdot(weights, steering[..., None], axis=1)
    if method.postfilter:
        np.testing.assert_allclose(response, np.clip(response.real, 0, 1), atol=1e-9)
    else:
        np.testing.assert_allclose(response, 1, atol=1e-9)


@every
def test_a_target_alone_passes_unchanged(method):
    x, steering = spectra()
    target = x[:, 0]
    output = beamform(steering[..., None] * target[:, None], steering, method).output
    np.testing.assert_allclose(output, target, atol=1e-8)


@every
@pytest.mark.parametrize("gain", [1e-12, 3e4])
def test_the_recording_level_changes_nothing(method, gain):
    x, steering = spectra()
    expected = beamform(x, steering, method).output
    np.testing.assert_allclose(
        beamform(gain * x, steering, method).output / gain, expected, atol=1e-7
    )


@every
def test_the_choice_of_reference_microphone_only_filters_the_output(method):
    x, steering = spectra()
    expected = beamform(x, steering, method).output * steering[:, :1]
    np.testing.assert_allclose(
        beamform(x, steering / steering[:, :1], method).output, expected, atol=1e-7
    )


@causal
@pytest.mark.parametrize("mics", [4, 49])
def test_blocks_equal_one_call_so_no_later_frame_is_used(method, mics):
    x, steering = spectra(mics)
    stream = Stream(steering, method)
    blocks = [stream.process(block) for block in np.split(x, [1, 2, 9, 40, 41], axis=-1)]
    np.testing.assert_array_equal(np.hstack(blocks), beamform(x, steering, method).output)


def test_paper_is_algorithm_1_on_levelled_snapshots():
    x, steering = spectra()
    steering = np.exp(1j * np.angle(steering))
    power = np.mean(abs(x[2]) ** 2, axis=0)
    level = np.sqrt(np.cumsum(power)[3:] / np.cumsum(power > 0)[3:])
    x[2, :, 3:] /= level
    expected = sb.online_segmented(x[2], steering[2], 1.0, 0.5, engine="reference")
    result = beamform(spectra()[0], steering, Method("paper", penalty=1.0, loading=0.5))
    assert len(expected.starts) > 2
    assert result.starts[2] == expected.starts
    np.testing.assert_allclose(result.output[2, 3:], expected.output[3:] * level, atol=1e-8)


@pytest.mark.parametrize(
    ("name", "settings", "plain"),
    [
        ("paper", {"penalty": 1.0}, sb.online_segmented),
        ("offline", {"penalty": 1.0}, sb.offline_segmented),
        ("window", {"window": 9}, sb.sliding_mpdr),
        ("window", {"window": 9, "averaged": True}, sb.sliding_mpdr),
        (
            "forgetting",
            {"window": 9},
            lambda *a, window, **k: forgetting_mpdr(*a, memory=window, **k),
        ),
    ],
)
def test_absolute_settings_give_the_plain_function_on_the_raw_spectra(name, settings, plain):
    x, steering = spectra()
    x, steering = x * np.logspace(-1, 1, 11)[:, None, None], steering * [1, 3, 0.5, 2]
    method = Method(name, loading=0.5, absolute=True, **settings)
    expected = plain(x, steering, loading=0.5, engine="reference", **settings)
    result = beamform(x, steering, method)
    np.testing.assert_allclose(result.output, expected.output, atol=1e-6)
    if method.segmented:
        assert result.starts == expected.starts
        assert max(map(len, expected.starts)) > 2
    if method.streams:
        streamed = Stream(steering, method).process(x)
        np.testing.assert_allclose(streamed, expected.output, atol=1e-6)
    relative = beamform(x, steering, Method.of(method, absolute=False))
    assert not np.allclose(relative.output, expected.output, atol=0.01)


def test_weighted_segmentation_equals_its_readable_form():
    x, steering = spectra()
    steering = np.exp(1j * np.angle(steering))
    result = beamform(x, steering, Method("weighted", penalty=1.0, loading=0.5, tau=3))
    assert len(result.starts[0]) > 2
    np.testing.assert_allclose(result.output, weighted_online(x, steering, 1.0, 0.5, 3), atol=1e-7)


@pytest.mark.parametrize("mics", [1, 2, 7])
def test_the_compiled_experts_equal_the_readable_ones(mics):
    x, steering = spectra(mics)
    slow, fast = (blending.Blend(bank(steering), 11) for bank in (blending.Experts, Experts))
    for n in range(70):
        for ours, expected in zip(fast.step(x[..., n]), slow.step(x[..., n]), strict=True):
            np.testing.assert_allclose(ours, expected, atol=1e-7, equal_nan=False)


@pytest.mark.parametrize(("every", "favourite"), [(12, 0), (1000, 2)])
def test_the_blend_trusts_the_memory_that_suits_the_scene(every, favourite):
    x, steering = jumping(1, 6, 400, bins=(8,), every=every * 3)
    blend = blending.Blend(Experts(steering), 8)
    trust = np.mean([blend.step(x[..., n]).trust for n in range(400)][200:], axis=(0, 2))
    assert trust.reshape(3, 2).sum(axis=1)[favourite] > 0.5


@pytest.mark.parametrize("window", [3, 20])
def test_a_window_gets_the_post_filter_of_the_blend(window):
    x, steering = jumping(0, 4, 40, bins=(5,))
    steering = np.exp(1j * np.angle(steering))
    P = np.mean(abs(x) ** 2, axis=1)
    scaled = x / np.sqrt(RunningLevel(5).advance(P))[:, None]
    postfilter = blending.PostFilter(5, STRENGTH * blending.DAMPING)
    method = Method("window", window=window, loading=0.5, postfilter=True)
    output = beamform(x, steering, method).output
    for n in range(40):
        past, expert = scaled[..., max(n - window, 0) : n], blending.Experts(steering)
        expert.R = (past @ past.conj().mT)[None]
        (e,), (q,) = expert.listen(x[..., n], np.full((1, 5), 0.5))
        np.testing.assert_allclose(output[:, n], e * postfilter.gain(abs(e) ** 2, P[:, n], q))


def test_leading_silence_only_delays_the_blend():
    x, steering = spectra()
    late = beamform(np.pad(x, [(0, 0), (0, 0), (300, 0)]), steering).output[:, 300:]
    np.testing.assert_allclose(late, beamform(x, steering).output, atol=1e-12)


def test_a_subarray_that_misses_the_target_is_left_out():
    x, steering = spectra(60)
    steering[:, 30:] = 0
    method = Method("blend", postfilter=False)
    expected = beamform(x[:, :30], steering[:, :30], method).output
    np.testing.assert_allclose(beamform(x, steering, method).output, expected, equal_nan=False)


def test_the_running_level_skips_digital_silence():
    levels = RunningLevel(1).advance(np.array([[0.0, 4, 0, 0, 2]]))
    assert levels.tolist() == [[1, 4, 4, 4, 3]]


@pytest.mark.parametrize(
    "settings",
    [
        {"name": "magic"},
        {"penalty": -1},
        {"loading": 0},
        {"tau": np.nan},
        {"window": 0},
        {"cost": "x"},
    ],
)
def test_bad_settings_are_named(settings):
    (key,) = settings
    with pytest.raises(sb.InputError, match="method" if key == "name" else key):
        Method(**settings)
