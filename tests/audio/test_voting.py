"""The method "shared" on sound, and the oracle that is its ceiling."""

from dataclasses import replace

import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu.audio import Method, beamform
from segbf_edu.audio.scaling import Scaled
from segbf_edu.experiments import Trial, restart_oracle
from segbf_edu.experiments.restarts import never_cutting, true_starts
from segbf_edu.methods import running, shared
from segbf_edu.scenes import load_scene, render
from tests.beamformers.data import direct_output, jumping


@pytest.mark.parametrize("settings", [{}, {"penalty": 0.3, "tau": 0}, {"max_window": 9}])
def test_kept_costs_give_what_the_method_and_the_readable_search_give(settings):
    x, steering = jumping(0, 3, 90, bins=(5,), every=30)
    method, scaled = Method("shared", **settings), Scaled.of(x, steering, "weighted")
    kept, whole = replace(scaled, kept={}), beamform(x, steering, method)
    running.run(kept, method)  # the costs are kept from the second run on
    np.testing.assert_allclose(running.run(kept, method).output, whole.output, atol=1e-9)
    loading = shared.CAUTION * method.loading
    given = (
        scaled.x,
        scaled.steering,
        method.penalty * np.cbrt(3 / 5),
        loading,
        method.tau,
        "exact",
    )
    readable = {"engine": "reference", "shared": True}
    assert whole.starts == sb.online_segmented(*given, method.max_window, **readable).starts
    assert shared.offline(kept, method).starts == sb.offline_segmented(*given, **readable).starts
    assert len(whole.starts) > 2


def test_the_oracle_forgets_everything_at_each_true_change():
    trial = Trial(render(replace(load_scene("changing-seats"), duration=4)))
    assert true_starts(trial) == [0, 94]
    method = Method("paper", loading=0.1)
    run = restart_oracle(trial, method)
    scaled = Scaled.of(trial.spectra, trial.steering, "level")
    frames = np.arange(126)
    expected = direct_output(scaled.x[80], scaled.steering[80], 0.1, 94 * (frames >= 94), frames)
    np.testing.assert_allclose(run.result.output[80], expected * scaled.sigma[80] * scaled.back[80])
    waiting = restart_oracle(trial, method, wait=8).result.output[80]
    late = direct_output(scaled.x[80], scaled.steering[80], 0.1, 94 * (frames >= 94 + 8), frames)
    np.testing.assert_allclose(waiting, late * scaled.sigma[80] * scaled.back[80])
    weights = run.result.weights_at(frames, bin=80)
    np.testing.assert_allclose(np.vecdot(weights.T, trial.spectra[80].T), run.result.output[80])
    never = trial.run(never_cutting(trial, method))
    assert never.gain == pytest.approx(trial.run(replace(method, penalty=1e9)).gain)
    with pytest.raises(sb.InputError, match="no segments"):
        restart_oracle(trial, "blend")


@pytest.mark.parametrize("seed", range(4))
def test_in_changing_seats_cutting_leads_never_cutting(seed):
    trial = Trial(render(replace(load_scene("changing-seats"), seed=seed)))
    method = Method("paper", penalty=0.3, loading=0.1)
    assert trial.run(method).gain > trial.run(never_cutting(trial, method)).gain + 4
