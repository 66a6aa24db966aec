"""Every result that lesson 11 states, on lesson 11's room."""

from dataclasses import replace

import numpy as np
import pytest

from segbf_edu.audio import Method, online_rtf, si_sdr
from segbf_edu.audio.blend_stream import BlendStream
from segbf_edu.experiments import Trial
from segbf_edu.files import read_audio, resample, write_audio
from segbf_edu.lessons.lesson11 import experiments as pieces
from segbf_edu.lessons.lesson11.views import measuring_a_room, two_clocks
from segbf_edu.scenes import deconvolve, exponential_sweep, load_scene, measure_t60, render
from tests.audio.consonants import consonant_loss
from tests.lessons.claims import Lesson, curves, gain_of, readout

RATE = 16000
ERROR = "Error in the response, from lag 0 on"


@pytest.fixture(scope="module")
def lesson():
    lesson = Lesson(11)
    yield lesson
    lesson.scratch.cleanup()  # or Python would warn of it later, in the middle of another test


def level(samples):
    return 10 * np.log10(np.mean(samples**2))


def test_the_measurement_follows_the_truth_down_to_a_level_floor(lesson):
    measured, true = (
        lesson.divide_out(lesson.recorded[0], lesson.sweep, 100.0),
        pieces.true_responses(0)[0],
    )
    assert pieces.error_db(measured[: len(true)], true) < -30
    floor = level(measured[8000:9600])
    assert level(measured[6400:8000]) == pytest.approx(floor, abs=1.5)
    assert level(measured[lesson.taps : lesson.taps + 800]) == pytest.approx(floor, abs=3)
    assert level(true[lesson.taps - 1600 : lesson.taps - 800]) > floor


def test_harmonics_gather_at_the_negative_lags_that_the_formula_gives():
    sweep = exponential_sweep(4, low=50)
    recorded = pieces.play_and_record(sweep, distortion=0.1)[0]
    before = np.abs(deconvolve(recorded, sweep, RATE - 800, start=-RATE))
    direct = pieces.true_responses(0)[0].argmax()
    growth = np.log(8000 / 50) / 4
    assert before.argmax() - RATE - direct == pytest.approx(-np.log(2) / growth * RATE, abs=3)
    assert before[:4000].argmax() - RATE - direct == pytest.approx(
        -np.log(3) / growth * RATE, abs=3
    )


def test_each_doubling_gains_three_decibels_and_some_distortion_stays():
    view = measuring_a_room()
    errors = [readout(view, seconds=seconds)[ERROR] for seconds in (2, 4, 8)]
    assert np.diff(errors) == pytest.approx([-3, -3], abs=1)
    assert readout(view, distortion=0.1)[ERROR] > errors[-1] + 6


def test_the_ad_hoc_array_works_without_positions(lesson):
    assert lesson.run.method.name == "blend"
    paper = lesson.trial.run("paper")
    assert lesson.run.gain > paper.gain > lesson.trial.run("delay-and-sum").gain > 3
    assert lesson.trial.run(Method(postfilter=False)).gain == pytest.approx(
        lesson.run.gain, abs=0.3
    )


def test_the_penalty_and_not_the_stationary_scene_prevents_boundaries(lesson):
    assert lesson.says(f"default penalty, $C = {Method('paper').penalty:.0f}$")
    assert lesson.trial.run("paper").segments_per_bin == 1
    classroom = Trial(render(load_scene("hopping"))).lean()
    assert len(classroom.recording.changes) == 2
    assert classroom.run("paper").segments_per_bin < 1.01
    false_alarms = lesson.trial.run("paper", penalty=1).segments_per_bin - 1
    assert lesson.says(f"With $C = 1$ it starts about {false_alarms:.0f} new segments in each bin")


def test_one_decibel_leaves_an_eighth_of_the_target_in_the_difference(lesson):
    target = lesson.desk.images[0, 0]
    alike = replace(lesson.desk, mixture=np.array([target, target]), images=np.zeros((1, 2, 1)))
    difference = np.diff(pieces.with_gains(alike, [0, 1]).mixture, axis=0)
    assert level(target) - level(difference) == pytest.approx(lesson.gain_error_leak, abs=0.01)
    assert difference.std() / target.std() == pytest.approx(1 / 8, rel=0.05)


def test_one_decibel_ruins_light_loading_but_not_heavy_loading_or_the_blend(lesson):
    view = lesson.show("one_gain_off")
    light, heavy, blend = readout(view).values()
    perfect, faulty = np.reshape([bar.get_width() for bar in view.figure.axes[0].patches], (2, 3))
    assert view.values == {"error_db": -1}
    assert -6 < light < -5.5 and faulty[0] < perfect[0] / 2
    assert heavy > -1 and perfect[0] == pytest.approx(perfect[1], abs=0.1)
    assert blend > -1 and faulty[2] > faulty[1] + 1
    readout(view, error_db=-3)
    assert view.figure.axes[0].patches[3].get_width() < 0
    readout(view, error_db=-6)
    ax = view.figure.axes[0]
    assert min(bar.get_width() for bar in ax.patches) > ax.get_xlim()[0] + 2


def test_the_blend_survives_because_it_corrects_the_gains(lesson, monkeypatch):
    trial = Trial(pieces.with_gains(lesson.desk, np.array([0, 0, -1, 0, 0, 0])))
    corrected = trial.run("blend", postfilter=False).gain
    monkeypatch.setattr(BlendStream, "_fit_gains", lambda self, x, heard: np.ones(len(heard)))
    assert trial.run("blend", postfilter=False).gain < corrected - 2


def test_a_wrong_gain_cancels_the_teacher_unless_it_is_in_the_take_too(lesson):
    def kept(recording):
        clean, light = recording.reference, Method("weighted-window", window=400, loading=0.01)
        return Trial(recording).run(light).samples @ clean / (clean @ clean)

    gains_db = np.array([0, 0, -1, 0, 0, 0])
    nudged, factors = pieces.with_gains(lesson.desk, gains_db), 10 ** (gains_db[:, None] / 20)
    takes = {name: factors * getattr(nudged, name) for name in ("target_take", "noise_take")}
    assert kept(nudged) < 0.6 < 0.85 < kept(lesson.desk)
    assert kept(replace(nudged, **takes)) == pytest.approx(kept(lesson.desk), abs=0.02)


def test_the_experiment_moves_the_best_loading_up(lesson):
    perfect, faulty = (y for _, y in curves(lesson.draw(lesson.cell("within_db = desk"))).values())
    assert perfect.argmax() < faulty.argmax() < len(faulty) - 1


def test_a_movement_of_3_cm_costs_algorithm_1_the_consonants_but_little_si_sdr(lesson):
    assert lesson.says(f"by {360 * 0.03 * 500 / 343:.0f}° at 500 Hz")
    assert lesson.says(f"by {360 * 0.03 * 4000 / 343:.0f}° at 4 kHz")
    _, paper, delay_and_sum, blend = (
        consonant_loss(output, lesson.moved) for output in lesson.outputs.values()
    )
    assert paper > 10 and delay_and_sum < paper / 2 and abs(blend) < 1

    unmoved = Trial(lesson.moved).run("paper")  # calibrated where she now is
    assert abs(consonant_loss(unmoved.samples, lesson.moved)) < 2
    assert 0 < unmoved.gain - lesson.swayed.run("paper").gain < 2
    power = np.sum(abs(lesson.swayed.stft.forward(lesson.moved.reference)) ** 2, axis=1)
    assert power[lesson.swayed.stft.frequencies < 2000].sum() > power.sum() / 2


def test_the_blend_keeps_the_consonants_because_it_estimates_the_rtf_again(lesson, monkeypatch):
    monkeypatch.setattr(online_rtf, "fit_for", lambda steering: None)
    assert consonant_loss(lesson.swayed.run("blend").samples, lesson.moved) > 10


def test_the_clocks_open_on_a_fatal_drift_and_a_harmless_offset(lesson):
    view = two_clocks(lesson.meeting)
    together, offset, drift = readout(view).values()
    assert view.values == {"late_ms": 5, "drift_ppm": 50}
    assert offset > together - 1 and drift < together - 4
    assert readout(view, late_ms=100)["Offset alone"] < together - 1
    assert 50e-6 * len(lesson.meeting.reference) / RATE < 0.5e-3


def test_drift_cancels_the_target_and_a_short_memory_hardly_helps(lesson):
    trial = Trial(pieces.on_two_devices(lesson.meeting, late_ms=0, drift_ppm=50))
    run = trial.run("paper")
    assert gain_of(run.samples, trial.reference) < 0.5
    assert gain_of(lesson.trial.run("paper").samples, trial.reference) > 0.75
    assert max(trial.run("window", window=K).gain for K in (5, 10, 20, 70)) < run.gain + 1


def test_widely_spaced_microphones_make_the_steering_vectors_differ_more(lesson):
    def likeness(recording):  # of the first two talkers' vectors, from 125 Hz to 1 kHz
        spectra = np.array([lesson.trial.stft.forward(x)[8:64] for x in recording.images[:2]])
        target, other = np.linalg.eigh(spectra @ spectra.conj().mT)[1][..., -1]
        return np.mean(np.abs(np.vecdot(target, other)) ** 2)

    assert likeness(lesson.meeting) < likeness(lesson.desk) / 2


def test_the_files_go_through_enhance(lesson):
    assert si_sdr(lesson.cleaned, lesson.meeting.reference) > lesson.trial.input_si_sdr + 4
    exec(lesson.cell("enhanced.wav"), dict(lesson._names))
    saved = read_audio(lesson.folder / "enhanced.wav").samples[0]
    assert saved == pytest.approx(lesson.cleaned, abs=1e-6)


@pytest.mark.parametrize(("latency", "recorder"), [(None, RATE), (0.23, 48000), (2.5, 44100)])
def test_the_recipe_measures_a_room_through_any_latency(lesson, tmp_path, latency, recorder):
    names, recipe = lesson._names | {"folder": tmp_path}, lesson.cell("start=None")
    exec(recipe, names)
    seat = 0
    if latency:  # a student plays the file that the first run wrote, from another seat
        played, seat = read_audio(tmp_path / "sweep.wav").samples[0], 2
        heard = pieces.play_and_record(np.pad(played, (round(latency * RATE), 2 * RATE)), seat=seat)
        write_audio(tmp_path / "room.wav", resample(heard, RATE, recorder) / 20, recorder)
        exec(recipe, names)
    true = pieces.true_responses(seat)
    assert names["t60"] == pytest.approx(measure_t60(true, RATE), rel=0.1)
    shifts = np.abs(names["responses"]).argmax(axis=1) - np.abs(true).argmax(axis=1)
    assert abs(np.median(shifts)) < 200 and np.sum(np.abs(shifts - np.median(shifts)) > 1) <= 1


def test_our_own_cut_would_hold_only_noise_after_a_latency(lesson):
    response = lesson.divide_out(lesson.heard[0], lesson.played, 100.0)
    assert np.sum(response[: lesson.taps] ** 2) < 0.01 * np.sum(response**2)


def test_the_map_has_a_margin_of_its_own_for_each_dwell_level_and_t60(lesson):
    margins = lesson.best["paper"] - lesson.best["window"]
    assert margins.nunique() == 8 and len(lesson.scores) == 32
