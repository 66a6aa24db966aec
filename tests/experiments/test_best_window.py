from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from segbf_edu import InputError, sliding_mpdr
from segbf_edu.audio import Method
from segbf_edu.audio.scaling import Scaled
from segbf_edu.experiments import Trial, best_window
from segbf_edu.experiments.window_outputs import WindowOutputs, running_sigma
from segbf_edu.experiments.window_search import Tried, peaks, search_windows, window_lengths
from segbf_edu.scenes import Source, load_scene, render

NAMES = ["window", "weighted-window"]


@pytest.fixture(scope="module")
def turns():
    """Three loud people take turns round three microphones, in an anechoic room."""
    seats = load_scene("changing-seats")
    talkers = tuple(
        Source(waypoints=[seat], voice=voice, level_db=6, turns=[(k, k + 1), (k + 3, k + 4)])
        for k, (seat, voice) in enumerate(
            [((4.6, 3.1), "john"), ((2.3, 3.7), "ljspeech"), ((1.4, 1.7), "john")]
        )
    )
    return Trial(render(replace(seats, interferers=talkers, duration=6, rate=8000)))


def test_window_lengths_reach_both_ends():
    assert window_lengths(1) == [1]
    assert window_lengths(20) == [1, 2, 3, 4, 6, 8, 11, 16, 20]


@pytest.mark.parametrize("dip", [6.8, -20])
def test_the_search_crosses_a_dip_to_the_higher_peak(dip):
    def score(k, loading):
        height = np.interp(k, [4, 8, 16, 32, 64, 128], [1.0, 3.0, 7.7, 7.0, dip, 7.3])
        return height - np.log10(loading * 100) ** 2

    assert search_windows(score, 128)[0] == pytest.approx((16, 0.01, 7.7))


def test_the_search_leaves_the_plateau_of_heavy_loading():
    def score(k, loading):  # long windows are best as delay-and-sum, which scores 0
        return (5 if k < 10 else -5) * np.exp(-(np.log10(loading * 100) ** 2))

    assert search_windows(score, 128)[0][1:] == pytest.approx((0.01, 5))


def test_every_peak_near_the_top_is_kept():
    crest = list(map(Tried, range(7, 0, -1), [1] * 7, [7, 6, 5, 8, 2, 3, 1]))
    assert [length for length, _, _ in peaks(crest, within=1.5)] == [4, 7]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "settings", [{}, {"lookahead": 0}, {"lookahead": 5}, {"averaged": True}, {"postfilter": True}]
)
@pytest.mark.parametrize("large", [False, True])
def test_the_searchs_outputs_are_those_of_the_method(trial, name, settings, large, monkeypatch):
    if large:
        monkeypatch.setattr("segbf_edu.experiments.window_outputs.BAND_VALUES", 50_000)
        monkeypatch.setattr("segbf_edu.experiments.window_outputs.KEPT_VALUES", 0)
    scaling = Method(name).scaling
    sigma = running_sigma(trial.spectra, trial.steering, scaling)
    np.testing.assert_allclose(sigma, Scaled.of(trial.spectra, trial.steering, scaling).sigma)
    outputs = WindowOutputs(trial.spectra, trial.steering, sigma)
    for window, loading in [(2, 1e-3), (30, 10)]:
        method = Method(name, window=window, loading=loading, **settings)
        expected = trial.run(method).result.output
        np.testing.assert_allclose(outputs(method), expected, atol=1e-7 * abs(expected).max())


def test_no_window_of_a_wide_grid_beats_the_best(trial):
    best = best_window(trial)
    assert trial.gain(best.samples) == pytest.approx(best.gain)
    assert best.gain >= best.causal_gain
    rms = np.sqrt(np.mean(np.abs(trial.spectra) ** 2, axis=(1, 2)))[:, None]
    for window, loading in product((3, 7, 15, 30, 60, 1200), (1e-3, 0.01, 0.1, 1, 10, 100)):
        running = trial.run(Method("window", window=window, loading=loading))
        constant = sliding_mpdr(trial.spectra / rms[..., None], trial.steering, window, loading)
        assert running.gain < best.causal_gain + 0.1
        assert trial.gain(trial.waveform(constant.output * rms)) < best.gain + 0.1


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("lookahead", [None, 4])
def test_when_people_take_turns_it_is_within_a_tenth_of_a_db_of_a_full_grid(turns, name, lookahead):
    sigma = running_sigma(turns.spectra, turns.steering, Method(name).scaling)
    outputs = WindowOutputs(turns.spectra, turns.steering, sigma)
    lengths = window_lengths(turns.spectra.shape[-1])
    waits = [None] if lookahead is None else [0, 2, 4]
    grid = [
        Method(name, window=length, loading=loading, lookahead=wait)
        for length, loading, wait in product(lengths, (1e-4, 1e-3, 0.01, 0.1, 1, 10), waits)
    ]
    top = max(turns.gain(turns.waveform(outputs(method))) for method in grid)
    assert best_window(turns, name, lookahead=lookahead).causal_gain > top - 0.1


def test_the_higher_of_two_peaks_is_found(shared):
    trial = Trial(render(load_scene(shared / "inputs" / "turns.toml")))
    short, dip, long = (
        trial.run("weighted-window", window=length, loading=0.03).gain for length in (23, 128, 512)
    )
    assert short - 8 > long > dip + 0.5
    assert best_window(trial, "weighted-window").gain > short - 0.05


@pytest.mark.parametrize("name", NAMES)
def test_the_sample_finds_what_a_search_on_all_bins_does(trial, name):
    def gain(window, loading):
        return trial.run(Method(name, window=window, loading=loading)).gain

    crest = search_windows(gain, trial.spectra.shape[-1], rounds=0)
    assert best_window(trial, name).causal_gain > crest[0][2] - 0.03


def test_a_large_trial_uses_a_smaller_sample_and_loses_little(trial, monkeypatch):
    thorough = best_window(trial)
    monkeypatch.setattr("segbf_edu.experiments.oracle_tuning.LARGE", 0)
    best = best_window(trial)
    assert trial.gain(best.samples) == best.gain > thorough.gain - 0.1


def test_any_is_the_better_causal_window_of_the_two_weightings(turns):
    best = best_window(turns, "any")
    assert best.gain == max(best_window(turns, name).causal_gain for name in NAMES)
    assert best.method.causal and best.level == "running"


@pytest.mark.parametrize("name", ["any", *NAMES])
def test_a_given_length_or_loading_is_held_fixed(trial, name):
    loaded = best_window(trial, name, loading=0.123)
    assert loaded.loading == loaded.method.loading == 0.123
    assert loaded.gain > trial.run(loaded.method, window=70).gain
    for length in (5, 70, 1200):  # the last is longer than the recording
        assert best_window(trial, name, window=length, lookahead=2).window == length
    both = best_window(trial, name, window=70, loading=0.123)
    assert (both.window, both.loading, both.level) == (70, 0.123, "running")


@pytest.mark.parametrize("name", ["any", *NAMES])
@pytest.mark.parametrize("settings", [{}, {"lookahead": 3}, {"averaged": True}])
def test_the_returned_window_runs_again_with_its_score(trial, name, settings):
    best = best_window(trial, name, **settings)
    assert trial.run(best.method).gain == pytest.approx(best.gain, abs=1e-6)


def test_so_does_one_that_is_loaded_by_the_whole_file():
    trial = Trial(render(load_scene("changing-seats")))
    best = best_window(trial)
    assert best.level == "whole-file" and best.gain > best.causal_gain + 0.1
    assert trial.run(best.method).gain == pytest.approx(best.gain, abs=1e-6)


def test_bad_arguments_are_named(trial):
    with pytest.raises(InputError, match="needs a Trial, not ndarray"):
        best_window(trial.spectra)
    with pytest.raises(InputError, match="not 'paper'"):
        best_window(trial, "paper")
    with pytest.raises(InputError, match="no setting length"):
        best_window(trial, "any", length=3)
    with pytest.raises(InputError, match="does not work with look-ahead"):
        best_window(trial, "any", postfilter=True, lookahead=2)
