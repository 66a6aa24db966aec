from dataclasses import replace

import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu.audio import Enhancer, Method, beamform, enhance, si_sdr
from segbf_edu.errors import InputError
from segbf_edu.experiments import Trial, best_window
from segbf_edu.scenes import load_scene, narrowband_scene, render
from tests.beamformers.test_given_segments import by_definition

SCENE = narrowband_scene("jumps", frames=200)
X, NU = SCENE.x, SCENE.steering
ENGINES = pytest.mark.parametrize("engine", ["fast", "reference"])


@ENGINES
@pytest.mark.parametrize("L", [0, 3, 40, 10**9])
def test_the_search_is_unchanged_and_the_filter_follows_the_definition(engine, L):
    plain = sb.online_segmented(X, NU, engine=engine)
    ahead = sb.online_segmented(X, NU, engine=engine, lookahead=L)
    assert (ahead.starts, ahead.detected_at) == (plain.starts, plain.detected_at)
    assert len(ahead.starts) > 3
    assert np.allclose(ahead.output, by_definition(X, NU, plain.starts, plain.detected_at, L, 1))
    assert np.allclose(np.vecdot(ahead.weights_at(np.arange(200)), X, axis=0), ahead.output)


@ENGINES
@pytest.mark.parametrize("K", [1, 2, 7, 60, 500])
@pytest.mark.parametrize("L", [0, 5, 300])
def test_a_window_ends_at_the_newest_frame_heard(engine, K, L):
    result = sb.sliding_mpdr(X, NU, K, 2.0, engine, lookahead=L)
    for m in range(200):
        n = min(m + L, 199)
        span = X[:, max(n + 1 - K, 0) : n + 1]
        u = np.linalg.solve(span @ span.conj().T + 2 * np.eye(4), NU)
        assert result.output[m] == pytest.approx(np.vdot(u / np.vdot(NU, u), X[:, m]))
    assert np.allclose(np.vecdot(result.weights_at(np.arange(200)), X, axis=0), result.output)


def test_a_bang_that_has_left_the_window_leaves_nothing_behind():
    x = X.copy()
    x[:, 50] *= 1e7
    after, clean = (sb.sliding_mpdr(y, NU, 30, 1e-3, lookahead=4).output[80:] for y in (x, X))
    assert np.allclose(after, clean, rtol=1e-6)


@pytest.mark.parametrize("name", ["paper", "weighted", "shared", "window", "weighted-window"])
@pytest.mark.parametrize("L", [0, 6])
def test_an_audio_method_hears_exactly_that_far(name, L, rng):
    x = rng.normal(size=(9, 3, 80)) + 1j * rng.normal(size=(9, 3, 80))
    other, method = x.copy(), Method(name, lookahead=L)
    other[..., 50:] *= rng.uniform(0.5, 1.5, (9, 3, 30))
    first, second = (beamform(y, np.ones((9, 3)), method).output for y in (x, other))
    assert np.flatnonzero(~np.isclose(first, second).all(axis=0))[0] == 50 - L
    assert (method.causal, method.streams) == (L == 0, False)


def test_in_a_room():
    room = render(replace(load_scene("changing-seats"), duration=5))
    trial, method = Trial(room), Method("shared", lookahead=8)
    gain = trial.run(method).gain
    assert gain > trial.run("shared").gain + 3
    samples = enhance(room.mixture, room.rate, steering=trial.steering, method=method)
    assert si_sdr(samples, room.reference) - trial.input_si_sdr == pytest.approx(gain, abs=0.5)
    with pytest.raises(InputError, match="without look-ahead"):
        Enhancer(trial.steering, room.rate, method=method)

    best = best_window(trial, "weighted-window", lookahead=8)
    found = {"window": best.window, "loading": best.loading, "lookahead": best.lookahead}
    assert best.lookahead <= 8
    assert trial.run("weighted-window", **found).gain == pytest.approx(best.gain)
    for window, L in [(10, 5), (20, 8), (40, 8), (40, 2), (80, 8), (40, None)]:
        rival = trial.run("weighted-window", window=window, loading=0.03, lookahead=L)
        assert rival.gain < best.gain + 0.05


@pytest.mark.parametrize("wrong", [-1, 2.5, "all"])
def test_a_wrong_lookahead_is_refused(wrong):
    for run in (sb.online_segmented, sb.sliding_mpdr):
        with pytest.raises(InputError, match="lookahead"):
            run(X, NU, lookahead=wrong)
    with pytest.raises(InputError, match="lookahead"):
        Method("shared", lookahead=wrong)
