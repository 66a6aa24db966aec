"""A trial reuses its work, gives the same answers when it does, and keeps within its memory."""

import gc
import tracemalloc

import numpy as np
import pytest

from segbf_edu.audio import Method, beamform, scaling
from segbf_edu.engine import shared
from segbf_edu.experiments import Trial
from segbf_edu.experiments.kept import KEPT


@pytest.fixture
def fresh(trial):
    """Makes trials that have run nothing yet."""
    return lambda: Trial(trial.recording, steering=trial.steering.copy())


def counted(monkeypatch, owner, name):
    calls = []
    function = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a, **k: calls.append(1) or function(*a, **k))
    return calls


def same_as_beamform(trial, spectra, method):
    run = trial.run(method)
    expected = beamform(spectra, trial.steering, method)
    assert run.result.starts == expected.starts
    np.testing.assert_allclose(run.result.output, expected.output, rtol=0, atol=1e-12)


@pytest.mark.parametrize("name", ["paper", "weighted", "shared"])
def test_later_runs_equal_runs_from_nothing(name, trial, fresh):
    mine = fresh()
    changes = [{}, {}, {"penalty": 0.3}, {"tau": 0}, {"loading": 1}, {"cost": "posterior"}]
    for settings in [*changes, {"max_window": 20}, {"lookahead": 3}, {"offline": True}]:
        same_as_beamform(mine, trial.spectra, Method(name, **{"penalty": 1} | settings))


@pytest.mark.parametrize("name", ["paper", "weighted", "shared"])
def test_moving_c_or_tau_does_not_scale_the_spectra_again(name, fresh, monkeypatch):
    mine = fresh()
    scalings = counted(monkeypatch, scaling.Scale, "advance")
    for settings in {}, {"penalty": 1}, {"tau": 3, "offline": True}:
        mine.run(name, **settings)
    assert len(scalings) == 1


def test_moving_c_or_tau_computes_no_shared_costs(fresh, monkeypatch):
    mine = fresh()
    mine.run("shared", offline=True)
    costs = counted(monkeypatch, shared.MeanCosts, "advance")
    for offline in False, True:
        mine.run("shared", penalty=1, tau=2, offline=offline)
    assert not costs
    mine.run("shared", loading=1, offline=True)
    assert costs


def test_one_online_search_makes_no_table_and_a_second_does(fresh, monkeypatch):
    mine = fresh()
    tables = counted(monkeypatch, shared, "cost_pieces")
    made = []
    for penalty in 1, 2, 3:
        mine.run("shared", penalty=penalty)
        made.append(len(tables))
    assert made == [0, 1, 1]


def test_edited_spectra_and_steering_are_noticed(fresh):
    mine = fresh()
    method = Method("shared", offline=True)
    mine.run(method)
    mine.spectra[:, 1] *= 2
    same_as_beamform(mine, mine.spectra, method)
    mine.spectra[100, 2, 50] = 0
    same_as_beamform(mine, mine.spectra, method)
    mine.steering[:, 2] *= 1j
    same_as_beamform(mine, mine.spectra, method)


def test_many_trials_stay_within_the_limit_and_free_it_when_they_go(fresh, monkeypatch):
    fresh().run("shared", offline=True)  # compiles
    budget = 7_000_000  # room for two
    monkeypatch.setattr(KEPT, "budget", budget)
    trials = [fresh() for _ in range(8)]
    tracemalloc.start()
    try:
        for each in trials:
            each.run("shared", offline=True)
            each.run("paper")
        gc.collect()
        assert budget / 2 < tracemalloc.get_traced_memory()[0] < budget
        del each
        trials.clear()
        gc.collect()
        assert tracemalloc.get_traced_memory()[0] < budget / 10
    finally:
        tracemalloc.stop()


def test_the_trial_in_use_outlasts_the_others(fresh, monkeypatch):
    monkeypatch.setattr(KEPT, "budget", 7_000_000)
    mine = fresh()
    others = [fresh() for _ in range(3)]
    scalings = counted(monkeypatch, scaling.Scale, "advance")
    for other in others:
        mine.run("window")
        other.run("window")
    assert len(scalings) == 1 + len(others)
    mine.rest()
    mine.run("window")
    assert len(scalings) == 2 + len(others)


@pytest.mark.parametrize("fits", ["nothing", "the spectra but no table"])
def test_a_recording_that_is_too_large_to_keep_runs_all_the_same(fits, trial, fresh, monkeypatch):
    bins, mics, frames = trial.spectra.shape
    spectra = bins * (frames * (16 * mics + 8) + 32 * mics)
    monkeypatch.setattr(KEPT, "budget", 1000 if fits == "nothing" else spectra + 1000)
    mine = fresh()
    for offline in True, False, False:
        same_as_beamform(mine, trial.spectra, Method("shared", offline=offline))
    if fits != "nothing":
        assert KEPT.nbytes == spectra
    scalings = counted(monkeypatch, scaling.Scale, "advance")
    tables = counted(monkeypatch, shared, "cost_pieces")
    mine.run("shared", offline=True)
    assert len(tables) == 1 and len(scalings) == (fits == "nothing")
