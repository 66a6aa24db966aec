import numpy as np
import pytest

from segbf_edu.audio import enhance, si_sdr
from segbf_edu.beamformers.tuning import DECADES, climb
from segbf_edu.errors import InputError
from segbf_edu.experiments import Trial
from segbf_edu.experiments.ablation import ROWS
from segbf_edu.experiments.oracle_tuning import (
    best_segmented,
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
