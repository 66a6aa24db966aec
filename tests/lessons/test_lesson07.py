"""Every result that lesson 7 states, on lesson 7's scenes."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import signal

import segbf_edu as sb
from segbf_edu.audio import score, si_sdr
from segbf_edu.lessons.lesson07 import experiments as pieces
from segbf_edu.lessons.lesson07.figures import plot_rtf_errors
from segbf_edu.lessons.lesson07.views import what_scores_hear
from segbf_edu.scenes import render
from tests.lessons.claims import Lesson, gain_of, readout

ANGLES = np.arange(0, 90, 0.1)


@pytest.fixture(scope="module")
def lesson():
    return Lesson(7)


def at(hertz):
    return round(hertz / 15.625)


def level(samples, reference):
    return 20 * np.log10(samples.std() / reference.std())


def band(samples, low, high):
    return signal.sosfiltfilt(
        signal.butter(6, (low, high), "band", fs=16000, output="sos"), samples
    )


@cache
def scores(kind, *, pesq=False):
    return score(pieces.damaged(kind, 3)[0], pieces.two_voices()[0], 16000, pesq=pesq)


def test_a_null_on_30_degrees_is_at_14_and_a_half_an_octave_up():
    nulls = ANGLES[pieces.response_db(pieces.null_weights(1000), ANGLES).argmin(axis=1)]
    assert nulls[[at(1000), at(2000)]] == pytest.approx([30, 14.5], abs=0.2)


def test_only_weights_for_each_bin_remove_a_voice():
    voice = pieces.two_voices()[1]
    for design in range(500, 3501, 250):
        assert level(pieces.what_is_left(pieces.null_weights(design)), voice) > -7
    each_bin = pieces.null_weights(None)
    assert level(pieces.what_is_left(each_bin), voice) < -20
    towards = pieces.response_db(each_bin, np.array([30.0]))[:, 0]
    assert towards[1] > -6
    assert towards[at(300) : at(4000)].max() < -30


def test_taps_straighten_the_null_and_give_up_the_lowest_frequencies(lesson):
    weights = pieces.tap_weights(lesson.result.weights_at(0), 4)
    target, interferer = pieces.response_db(weights, np.array([0.0, 30.0])).T
    assert interferer[: at(4000)].max() < -25
    assert np.abs(target[at(1000) : at(4000)]).max() < 3
    assert target[0] < -25


def test_one_constraint_on_taps_cancels_speech(lesson):
    voice = pieces.two_voices()[0]
    stacked = sb.stack_taps(np.tile(voice / voice.std(), (4, 1)), lesson.taps)
    assert sb.batch_capon(stacked, lesson.nu, loading=100.0).output.std() < 0.2


def test_geometry_cancels_the_teacher(lesson):
    clean, output = lesson.recording.reference, lesson.outputs["Geometry"]
    kept = (output @ clean) / (clean @ clean)
    assert kept < 0.7
    assert (output - kept * clean).std() < (lesson.recording.mixture[0] - clean).std()


def test_without_reflections_geometry_keeps_her_and_one_vector_explains_her(lesson):
    def explained(recording):  # the share of her energy, by the least-squares RTF
        spectra = lesson.stft.forward(recording.images[0])
        first, others = spectra[:, :1], spectra[:, 1:]
        fitted = np.abs(np.vecdot(first, others)) ** 2 / np.vecdot(first, first).real
        return fitted.sum() / np.sum(np.abs(others) ** 2)

    anechoic = render(replace(lesson.scene, t60=0, duration=6))
    assert explained(anechoic) > 0.999
    assert lesson.says(f"more than {explained(lesson.recording):.0%} of the teacher's energy")
    spectra = lesson.stft.forward(anechoic.mixture)
    power = np.mean(np.abs(spectra) ** 2, axis=(1, 2))
    S = lesson.covariance(spectra) + 0.001 * power[:, None, None] * np.eye(6)
    output = lesson.filter_bins(lesson.mvdr_weights(S, lesson.from_geometry), spectra)
    assert gain_of(output, lesson.stft.forward(anechoic.reference)) > 0.95


def test_whitening_comes_closest_and_scores_best(lesson):
    lines = plot_rtf_errors(lesson.steerings, lesson.quiet).lines
    errors = {line.get_label(): line.get_ydata()[:16].mean() for line in lines}
    assert errors["Whitening"] + 5 < min(errors["Geometry"], errors["No whitening"])
    got = {k: si_sdr(z, lesson.recording.reference) for k, z in lesson.outputs.items()}
    assert got["Whitening"] - 1 > max(got["No whitening"], got["Geometry"])
    assert lesson.says("an improvement of almost 5 dB")
    assert 4.5 < got["No whitening"] - lesson.before < 5


def test_without_whitening_the_upper_voice_is_lost(lesson):
    clean = band(lesson.recording.reference, 1000, 4000)
    kept = {k: band(z, 1000, 4000) @ clean / (clean @ clean) for k, z in lesson.outputs.items()}
    assert kept["No whitening"] < 0.2 < 0.4 < kept["Whitening"]


def test_si_sdr_minds_a_delay_and_stoi_minds_muffling():
    late, muffled = scores("Late"), scores("Muffled")
    assert late.si_sdr < 0 and late.stoi > 0.98
    assert muffled.si_sdr == pytest.approx(10, abs=0.5) and muffled.stoi < 0.9
    assert scores("Quieter").si_sdr > 100


def test_hiss_and_a_talker_tie_in_si_sdr_and_in_stoi():
    hiss, talker = scores("Hiss"), scores("Second talker")
    assert hiss.si_sdr == pytest.approx(talker.si_sdr, abs=0.5)
    assert hiss.stoi == pytest.approx(talker.stoi, abs=0.01)


def test_pesq_minds_hiss_more_than_a_talker():
    pytest.importorskip("pesq")
    assert scores("Hiss", pesq=True).pesq < scores("Second talker", pesq=True).pesq - 0.3


def test_without_pesq_the_view_shows_the_other_scores_and_says_why(monkeypatch):
    monkeypatch.setattr("segbf_edu.audio.pesq_process.find_spec", lambda name: None)
    view = what_scores_hear()
    shown = readout(view)
    assert (shown["SI-SDR"], shown["PESQ"]) == (pytest.approx(20, abs=0.2), "none")
    assert "pip install pesq" in view.caption.value


def test_a_talker_loud_enough_for_minus_nine_decibels_ruins_stoi():
    voice, other = pieces.two_voices()
    assert score(voice + 10 ** (9 / 20) * other, voice, 16000, pesq=False).stoi < 0.7


def test_the_library_estimator_is_the_students_but_for_its_care_with_the_noise_take(lesson):
    assert lesson.says("the library's versions of these steps, and not yours")
    talk, fan = lesson.stft.forward(lesson.talk), lesson.stft.forward(lesson.fan)
    assert np.allclose(lesson.estimate_rtf(talk), lesson.steerings["No whitening"])
    assert not np.allclose(lesson.estimate_rtf(talk, fan), lesson.steerings["Whitening"])


def test_the_whitening_step_is_the_librarys_rtf_before_it_is_made_relative(lesson):
    h = pieces.whitening_step(lesson.R, lesson.N)
    talk, fan = lesson.stft.forward(lesson.talk), lesson.stft.forward(lesson.fan)
    assert np.allclose(h / h[:, :1], lesson.estimate_rtf(talk, fan))


def test_the_experiment_shows_that_short_takes_cost_something(lesson):
    assert lesson.lengths[-1] * 16000 == lesson.talk.shape[1]
    assert lesson.gains[0] < lesson.gains[-1] - 1
