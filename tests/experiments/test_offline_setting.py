"""`offline=True`: the offline search of any segmented method."""

import pickle

import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu.audio import Enhancer, Method, beamform, enhance, scale_by_level
from segbf_edu.experiments import restart_oracle, sweep
from segbf_edu.limits import MAX_OFFLINE_FRAMES

SEGMENTED = ["paper", "weighted", "shared"]


@pytest.mark.parametrize("name", ["paper", "weighted"])
def test_it_is_the_readable_search_with_the_methods_settings(name, trial):
    x = trial.spectra[40:44, :, :40]
    steering = trial.steering[40:44]
    method = Method(name, penalty=0.2, tau=2, offline=True)
    scaled = scale_by_level(x, steering, weighted=method.weighted)
    settings = 0.2, method.loading, 2, method.cost, "reference"
    expected = scaled.restore(sb.offline_segmented(scaled.x, scaled.steering, *settings))
    result = beamform(x, steering, method)
    assert result.starts == expected.starts and max(map(len, result.starts)) > 1
    np.testing.assert_allclose(result.total_cost, expected.total_cost)
    np.testing.assert_allclose(result.output, expected.output, atol=1e-9)


@pytest.mark.parametrize("name", SEGMENTED)
def test_the_online_search_never_finds_a_cheaper_partition(name, trial):
    x = trial.spectra[40:60]
    steering = trial.steering[40:60]
    online, offline = (
        beamform(x, steering, Method(name, penalty=0.2, offline=each)) for each in (False, True)
    )
    regret = online.total_cost - offline.total_cost
    assert np.min(regret) > -1e-9 and np.max(regret) > 1e-3


@pytest.mark.parametrize("name", SEGMENTED)
def test_it_says_that_it_is_not_causal_and_cannot_stream(name, trial):
    method = Method(name, offline=True)
    assert method.causal is False and method.label.endswith("offline (not causal)")
    assert pickle.loads(pickle.dumps(method)) == method != Method(name)
    with pytest.raises(sb.InputError, match="cannot stream"):
        Enhancer(trial.steering, trial.rate, method=method)


@pytest.mark.parametrize("name", ["paper", "shared"])
def test_enhance_takes_it(name, trial):
    method = Method(name, penalty=1, offline=True)
    samples = enhance(trial.recording.mixture, trial.rate, steering=trial.steering, method=method)
    assert trial.gain(samples) == pytest.approx(trial.run(method).gain, abs=0.1)
    assert trial.gain(samples) > trial.run(name, penalty=1).gain + 1


def test_a_sweep_varies_it(trial):
    table = sweep(trial.recording, methods="shared", offline=[False, True], jobs=1)
    expected = [trial.run("shared", offline=each).gain for each in (False, True)]
    assert table.offline.tolist() == [False, True]
    assert table.si_sdr_gain.tolist() == pytest.approx(expected)


def test_its_oracle_learns_from_whole_segments_too(trial):
    oracle = restart_oracle(trial, Method("shared", offline=True))
    waiting = restart_oracle(trial, Method("shared", lookahead=trial.spectra.shape[-1]))
    np.testing.assert_array_equal(oracle.samples, waiting.samples)
    assert not oracle.method.causal


def test_bad_input():
    with pytest.raises(sb.InputError, match=r"window has no segments.*paper, weighted, shared"):
        Method("window", offline=True)
    with pytest.raises(sb.InputError, match="offline"):
        Method("shared", offline="yes")
    x = np.ones((1, 2, MAX_OFFLINE_FRAMES + 1))
    with pytest.raises(sb.InputError, match="at most 50,000 frames"):
        beamform(x, np.ones((1, 2)), Method("shared", offline=True))


def test_a_function_may_have_a_setting_of_that_name(trial):
    def mine(x, steering, *, offline=False):
        return x[:, int(offline)]

    output = trial.run(mine, offline=True).result.output
    np.testing.assert_array_equal(output, trial.spectra[:, 1])
