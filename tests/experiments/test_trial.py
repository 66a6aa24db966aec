from itertools import product

import numpy as np
import pytest

from segbf_edu import sliding_mpdr
from segbf_edu.audio import enhance, si_sdr
from segbf_edu.beamformers.tuning import DECADES, climb
from segbf_edu.errors import InputError
from segbf_edu.experiments import Trial, best_window
from segbf_edu.experiments.ablation import ROWS
from segbf_edu.experiments.oracle_tuning import (
    best_segmented,
    search_windows,
    window_lengths,
)
from segbf_edu.experiments.table_rows import both_blends, fixed, light_run
from segbf_edu.methods.method import METHODS, Method
from tests.experiments.rooms import small_recording


@pytest.mark.parametrize("method", ["paper", "blend"])
def test_experiments_score_what_enhance_puts_out(trial, method):
    recording = trial.recording
    takes = {"target": recording.target_take, "noise": recording.noise_take}
    enhanced = enhance(recording.mixture, recording.rate, **takes, method=method, rtf="whitening")
    run = trial.run(method)
    assert si_sdr(run.samples, enhanced) > 40
    assert run.gain == pytest.approx(trial.score(run, pesq=False).si_sdr_gain)
    assert run.gain == trial.lean().run(method).gain > 1


def test_the_ablations_last_row_is_the_default_of_enhance(trial):
    recording = trial.recording
    takes = {"target": recording.target_take, "noise": recording.noise_take}
    samples, _ = ROWS[-1].play(trial)
    assert si_sdr(samples, enhance(recording.mixture, recording.rate, **takes)) > 40


def test_the_microphone_gains_nothing(trial):
    assert trial.gain(trial.waveform(trial.spectra[:, 0])) == pytest.approx(0, abs=1e-6)
    assert np.nanmax(np.abs(trial.gain_over_time(trial.microphone)[1])) == 0


def test_a_trial_needs_a_recording():
    with pytest.raises(InputError, match="render"):
        Trial("classroom")


def test_the_climb_follows_a_diagonal_far_from_its_start():
    def slope(a, b):
        return -5 * np.log10(a / b) ** 2 - np.log10(a * b / 1e8) ** 2

    assert climb(slope, (DECADES, DECADES), [(0.01, 0.1)]) == pytest.approx((1e4, 1e4, 0))


def test_the_search_crosses_a_dip_to_the_higher_peak():
    def score(k, loading):
        height = np.interp(k, [4, 8, 16, 32, 64, 128], [1.0, 3.0, 7.7, 7.0, 6.8, 7.3])
        return height - np.log10(loading * 100) ** 2

    assert search_windows(score, 128)[0] == pytest.approx((16, 0.01, 7.7))


def test_a_search_that_never_gives_up_finds_a_peak_beyond_a_deep_dip():
    def score(k, loading):
        return np.interp(k, [2, 4, 16, 128], [6, 9, 4, 7]) - np.log10(loading) ** 2

    assert search_windows(score, 128)[0][0] == 128
    assert search_windows(score, 128, fallen=np.inf)[0][0] == 4


def test_window_lengths_reach_both_ends():
    assert window_lengths(1) == [1]
    assert window_lengths(20) == [1, 2, 3, 4, 6, 8, 11, 16, 20]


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


@pytest.mark.parametrize("name", ["window", "weighted-window"])
def test_the_sketch_finds_what_a_search_on_all_bins_does(trial, name):
    def gain(window, loading):
        return trial.run(Method(name, window=window, loading=loading)).gain

    crest = search_windows(gain, trial.spectra.shape[-1])
    assert best_window(trial, name).causal_gain > max(point[2] for point in crest) - 0.03


def test_a_large_trial_trusts_the_sketch_and_loses_little(trial, monkeypatch):
    thorough = best_window(trial)
    monkeypatch.setattr("segbf_edu.experiments.oracle_tuning.LARGE", 0)
    best = best_window(trial)
    assert trial.gain(best.samples) == best.gain > thorough.gain - 0.3


@pytest.mark.parametrize("name", METHODS)
def test_running_band_by_band_changes_nothing(trial, name):
    whole, light = trial.run(name), light_run(trial, Method(name))
    np.testing.assert_allclose(light.samples, whole.samples, atol=1e-9)
    assert light.segments_per_bin == whole.segments_per_bin


def test_one_run_gives_the_blend_with_and_without_its_post_filter(trial):
    for row, postfilter in zip(both_blends(), (False, True), strict=True):
        samples, cells = row.play(trial)
        assert cells["postfilter"] is postfilter
        np.testing.assert_allclose(samples, trial.run(Method(postfilter=postfilter)).samples)


def test_single_precision_spectra_change_no_score(trial):
    single = trial.lean(single=True)
    assert 2 * single.spectra.nbytes == trial.spectra.nbytes
    for row in (*both_blends(), fixed("paper"), fixed("window")):
        gains = [each.gain(row.play(each)[0]) for each in (trial, single)]
        assert gains[0] == pytest.approx(gains[1], abs=1e-3)


def test_hindsight_helps_algorithm_1_too(trial):
    assert best_segmented(trial, Method("paper")).gain >= trial.run("paper").gain


def test_a_trial_from_plain_arrays_scores_as_the_recording_does():
    room = small_recording(0)
    takes = {"target": room.target_take, "noise": room.noise_take, "reference": room.reference}
    own = Trial.from_audio(room.mixture, room.rate, **takes)
    assert own.run("paper").gain == pytest.approx(Trial(room).run("paper").gain, abs=1e-3)
    assert "enhance would use the regression RTF" in repr(own.run("blend"))
    for wrong, message in [
        ({"reference": room.reference[:-99]}, "reference has"),
        ({"target": room.target_take[:2]}, "2 channel"),
    ]:
        with pytest.raises(InputError, match=message):
            Trial.from_audio(room.mixture, room.rate, **takes | wrong)
