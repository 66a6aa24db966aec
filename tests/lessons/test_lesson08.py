"""Every result that lesson 8 states, on lesson 8's scenes."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from segbf_edu.audio import Method, beamform
from segbf_edu.dashboards.room.stories import opening_method
from segbf_edu.experiments import Trial
from segbf_edu.lessons.lesson08.figures import plot_decay, plot_stale_null
from segbf_edu.lessons.lesson08.views import one_talker_in_a_room
from segbf_edu.scenes import Source, render
from tests.lessons.claims import Lesson, Parts, energy_db, readout

CHANCE = 3 * 0.5 / 12  # that a random boundary lies near one of the three change points


@pytest.fixture(scope="module")
def lesson():
    return Lesson(8)


def gain(scene):
    """In the room view, as it opens."""
    return Trial(render(scene)).run(opening_method(scene, "paper")).gain


def boundary_times(view):
    (marks,) = view.figure.axes[0].collections
    return np.array([mark[0, 0] for mark in marks.get_segments()])


def near_changes(view):
    """The share of the boundaries drawn that lie within a quarter of a second of a dashed line."""
    changes = [[line.get_xdata()[0]] for line in view.figure.axes[0].lines]
    return np.mean(np.abs(boundary_times(view) - changes).min(0) < 0.25)


def test_the_students_come_back_for_good_only_without_cuts(lesson):
    assert lesson.says("built to favour Algorithm 1")
    assert (len(lesson.seats.mics), lesson.seats.t60) == (3, 0)
    assert [source.level_db for source in lesson.seats.sources] == [0, 20, 20]
    assert lesson.trial.recording.changes == pytest.approx([3, 6.8, 9.2])
    assert lesson.never.method.window > lesson.trial.spectra.shape[-1]
    times, segmented = lesson.trial.gain_over_time(lesson.segmented)
    lead = segmented - lesson.trial.gain_over_time(lesson.never)[1]
    assert np.nanmax(lead[times < 2.4]) < 0
    assert np.nanmin(lead[times > 3.6]) > 3


def test_echoes_and_equal_voices_take_the_lead_away_and_a_window_is_always_ahead(lesson):
    view = lesson.show("what_the_win_needs")
    home = view.values

    def without(**change):
        lead = readout(view, **home | change)["Lead over no segmentation"]
        cuts, _, window = (bar.get_height() for bar in view.figure.axes[1].patches)
        assert window > cuts
        return lead, window - cuts, len(boundary_times(view))

    lead, behind, cuts = without()
    assert (lead, behind) == pytest.approx((7.8, 1.4), abs=0.1)
    assert lesson.says(f"this window is {behind:.1f} dB better. It holds only the last 19 frames")
    assert readout(view)["Best window (oracle)"].startswith("19 frames")
    assert near_changes(view) > 3 * CHANCE
    assert without(t60=0.4)[0] == pytest.approx(1, abs=0.2)
    assert without(level_db=0)[0] == pytest.approx(-2.5, abs=0.15)
    assert near_changes(view) < 1.5 * CHANCE
    assert without(mics=6)[0] == pytest.approx(3, abs=0.3)
    walking, _, more_cuts = without(motion="walk")
    assert walking == pytest.approx(5, abs=0.3) and more_cuts > 2 * cuts


def test_the_experiment_spans_the_t60_that_halves_the_lead(lesson):
    assert (np.diff(lesson.leads) < 0).all()
    assert lesson.leads[-1] < lesson.leads[0] / 2


def test_the_decay_curve_finds_the_t60_that_was_asked_for(lesson):
    legend = plot_decay(lesson.decay_curve, lesson.responses, 16000).get_legend()
    measured = [float(text.get_text().split()[-2]) for text in legend.texts]
    assert measured == pytest.approx([0.2, 0.4, 0.8], rel=0.2)


def test_reverberation_raises_the_rank_and_spoils_the_null():
    view = one_talker_in_a_room()
    dry, damped, live = (readout(view, t60=t60) for t60 in (0.0, 0.2, 0.8))
    count, depth = "Eigenvalues within 20 dB", "Voice suppressed by"
    assert 1 == dry[count] < damped[count] < 5 <= live[count]
    assert dry[depth] > damped[depth] > live[depth] + 3


def test_a_null_in_the_room_loses_half_its_decibels_in_ten_centimetres(lesson):
    free, room = (
        [dict(zip(*line.get_data(), strict=True)) for line in ax.lines]
        for ax in plot_stale_null(lesson.suppression_db, lesson.seated).axes
    )
    for depths in room:
        assert depths[10] < depths[0] / 2
    low, high = free
    assert high[10] < high[0] / 2
    assert low[10] > low[0] / 2


def test_long_windows_win_although_walking_costs_them_most(lesson):
    seated, walking = (np.array(lesson.gains[name]) for name in ("Seated", "Walking"))
    assert lesson.windows[walking.argmax()] > 50
    assert seated[-1] - walking[-1] > 1.5
    assert seated[:3] - walking[:3] == pytest.approx([1, 1, 1], abs=0.4)
    assert walking[0] < walking[-1] - 1
    assert np.ptp(walking[3:]) < 0.7


def test_louder_interferers_raise_the_gain_and_worsen_the_output(lesson):
    louder = tuple(replace(source, level_db=10) for source in lesson.my_scene.interferers)
    before, after = (
        Trial(render(scene))
        for scene in (lesson.my_scene, replace(lesson.my_scene, interferers=louder))
    )
    method = opening_method(lesson.my_scene, "paper")
    rise = after.run(method).gain - before.run(method).gain
    assert 1 < rise < before.input_si_sdr - after.input_si_sdr - 1


def test_a_talker_behind_the_teacher_cannot_be_nulled(lesson):
    free = replace(lesson.my_scene, t60=0.0)
    behind = Source("Student B", [(3.37, 0.4, 1.5)], voice="ljspeech")
    assert gain(replace(free, interferers=(free.interferers[0], behind))) < gain(free) - 3


def test_equally_loud_students_move_the_boundaries_to_the_teachers_syllables(lesson):
    students = tuple(replace(student, level_db=0) for student in lesson.seats.interferers)
    trial = Trial(render(replace(lesson.seats, interferers=students)))
    teacher = np.abs(trial.stft.forward(trial.reference))
    loudest_quarter = teacher > np.quantile(teacher, 0.75, axis=1, keepdims=True)
    starts = trial.run(lesson.segmented.method).result.starts
    assert np.mean([loudest_quarter[k, n] for k in range(513) for n in starts[k][1:]]) > 0.6


def test_spare_nulls_stay_on_the_old_seats_and_reverberation_leaves_no_null_deep(lesson):
    def parts(**change):
        trial = Trial(render(replace(lesson.seats, **change)))
        return Parts.of(trial, trial.run(lesson.never.method).result)

    three, reverberant = parts(), parts(t60=0.4)
    six = parts(arrays=(replace(lesson.seats.arrays[0], mics=6),))
    for seat in (0, 92), (96, 210), (214, 285):
        assert six.suppression(-1, *seat) > max(15, three.suppression(-1, *seat) + 4)
    assert reverberant.suppression(90, 60, 90) < 10 < 20 < three.suppression(90, 60, 90)


def test_a_short_window_is_disturbed_by_the_teacher_and_does_not_cancel_her(lesson):
    trial, short = Trial(render(lesson.seated)), Method("window", window=5, loading=1.0)
    without_her = trial.spectra - trial.stft.forward(trial.recording.images[0])
    usual = Parts.of(trial, trial.run(short).result)
    oracle = Parts.of(trial, beamform(without_her, trial.steering, short))
    clean = usual.target[:, 0]
    errors = [energy_db(p.output(p.target + p.rest) - clean) for p in (usual, oracle)]
    assert lesson.says(f"the error falls by {errors[0] - errors[1]:.1f} dB")
    assert lesson.says(f"passes {usual.target_gain():.0%} of her amplitude")
    assert energy_db(usual.output(usual.rest)) > energy_db(oracle.output(usual.rest)) + 2
    reverberation = [energy_db(p.output(p.target) - clean) for p in (usual, oracle)]
    assert reverberation[0] > reverberation[1] + 2


@pytest.mark.parametrize(("name", "depth"), [("Walking", 10), ("Seated", 15)])
def test_a_long_window_has_one_shallow_null_for_the_whole_path(lesson, name, depth):
    trial = Trial(render(lesson.scenes[name]))
    parts = Parts.of(trial, trial.run("window", window=320, loading=1.0).result)
    depths = [parts.suppression(-1, *span) for span in pairwise(range(62, 376, 62))]
    assert depths == pytest.approx([depth] * 5, abs=2) and lesson.says(f"{depth} dB")
