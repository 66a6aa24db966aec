"""The default engine on inputs that break the bare recursion, or any inverse."""

import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu.engine import bin_groups
from tests.beamformers.data import active, direct, direct_output, jumping, noise

HOUR = 3600 * 16000 // 512


def assert_close(output, expected):
    assert abs(output - expected).max() < 1e-3 * np.median(abs(expected))


@pytest.mark.parametrize("relative", [1e-3, 1e-4, 1e-5, 1e-6, 1e-7])
@pytest.mark.parametrize(("mics", "amplitude"), [(4, 100), (8, 1000), (30, 300)])
def test_tiny_loading(mics, amplitude, relative):
    x, steering = jumping(0, mics, 300, amplitude=amplitude, every=100)
    loading, frames = relative * np.mean(abs(x) ** 2), np.arange(300)
    for window in (None, 64):
        result = sb.online_segmented(x, steering, 1e3, loading, cost="exact", max_window=window)
        assert_close(
            result.output, direct_output(x, steering, loading, active(result, frames), frames)
        )
    expected = direct_output(x, steering, loading, np.maximum(frames - 50, 0), frames)
    assert_close(sb.sliding_mpdr(x, steering, 50, loading).output, expected)
    table = sb.offline_segmented(x, steering, 1e3, loading).cost_table()
    for i in range(0, 290, 17):
        assert table[i, -1] == pytest.approx(direct(x[:, i:], steering, loading)[1], rel=1e-4)


@pytest.mark.parametrize("relative", [1e-2, 1e-7])
def test_an_hour_in_one_segment_does_not_drift(relative):
    x, steering = jumping(1, 6, HOUR, amplitude=100, every=HOUR)
    loading, frames = relative * np.mean(abs(x) ** 2), np.arange(HOUR - 20, HOUR)
    result = sb.online_segmented(x, steering, 1e12, loading, max_window=16)
    assert result.starts == [0]
    assert_close(result.output[frames], direct_output(x, steering, loading, [0] * 20, frames))
    expected = direct_output(x, steering, loading, frames - 70, frames)
    assert_close(sb.sliding_mpdr(x, steering, 70, loading).output[frames], expected)


def test_long_digital_silence_between_sounds():
    sound, steering = jumping(2, 6, 200, amplitude=300, every=50)
    x = np.concatenate([sound, np.zeros((6, 20_000)), sound], axis=1)
    result = sb.online_segmented(x, steering, 30.0, 0.1, max_window=64)
    frames = np.arange(20_200, 20_400)
    assert not result.output[200:20_200].any()
    assert_close(
        result.output[frames], direct_output(x, steering, 0.1, active(result, frames), frames)
    )


def test_one_loud_burst_leaves_no_trace_once_it_has_passed():
    x, steering = jumping(3, 16, 200)
    x[:, 50] *= 1e6
    for window in (10, 40):
        frames = np.arange(51 + window, 200)
        expected = direct_output(x, steering, 1.0, frames - window, frames)
        assert_close(sb.sliding_mpdr(x, steering, window).output[frames], expected)


@pytest.mark.parametrize("window", [9, 30, 200])
def test_a_window_slides_over_sounds_of_very_different_levels(window):
    x, steering = jumping(6, 6, 900, amplitude=30, every=70, bins=(3,))
    x[0] *= np.repeat([1, 1e3, 1e-2, 0, 1e2, 1], 150)
    output, frames = sb.sliding_mpdr(x, steering, window, 1e-2).output, np.arange(900)
    expected = direct_output(x[0], steering[0], 1e-2, np.maximum(frames - window, 0), frames)
    np.testing.assert_allclose(output[0], expected, rtol=1e-3)
    alone = sb.sliding_mpdr(x[1], steering[1], window, 1e-2).output
    np.testing.assert_array_equal(output[1], alone)


def singular_inputs():
    x, steering = jumping(4, 8, 40)
    dead, twin, late = x.copy(), x.copy(), x.copy()
    dead[2], twin[3], late[:, :20] = 0, x[4], 0
    source = noise(np.random.default_rng(0), 40)
    cases = {"silence": 0 * x, "late": late, "dead": dead, "twin": twin, "short": x[:, :2]}
    cases["noiseless"] = np.outer(steering, source)
    return [pytest.param(data, steering, id=name) for name, data in cases.items()]


@pytest.mark.parametrize(("x", "steering"), singular_inputs())
def test_singular_covariances(x, steering):
    for method in (sb.online_segmented, sb.offline_segmented, sb.sliding_mpdr, sb.forgetting_mpdr):
        expected = method(x, steering, engine="reference").output
        np.testing.assert_allclose(method(x, steering).output, expected, atol=1e-7, equal_nan=False)
        result = method(x, steering, loading=1e-18)
        assert np.isfinite(result.output).all()
        assert np.isfinite(result.weights_at(-1)).all()


def test_the_thread_count_changes_nothing(monkeypatch):
    x, steering = jumping(5, 5, 150, bins=(37,))
    runs = []
    for threads in (1, 3):
        monkeypatch.setattr(bin_groups, "thread_count", lambda threads=threads: threads)
        runs.append([sb.online_segmented(x, steering), sb.offline_segmented(x, steering)])
    for one, many in zip(*runs, strict=True):
        assert one.starts == many.starts
        np.testing.assert_array_equal(one.output, many.output)
