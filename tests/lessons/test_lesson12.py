"""Every result that lesson 12 states, on lesson 12's scene."""

from dataclasses import replace

import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu.audio import Method, scale_by_level
from segbf_edu.experiments import Trial, best_window, restart_oracle
from segbf_edu.experiments.restarts import known_after, true_starts
from segbf_edu.lessons.lesson12 import experiments as pieces
from segbf_edu.lessons.lesson12.figures import plot_confetti
from segbf_edu.lessons.lesson12.views import LAGS
from segbf_edu.methods.shared import CAUTION
from segbf_edu.scenes import render
from tests.lessons.claims import Lesson, Parts, curves, readout

HOPS = np.array([84, 222, 300])  # frames
ALL_AND_NO_MORE = {"Change points found": 3, "Other boundaries": 0}
ORACLE = "SI-SDR improvement: Oracle"
PLAIN = "Best unweighted window (oracle)"
BEST = "Best window (oracle)"


@pytest.fixture(scope="module")
def lesson():
    return Lesson(12)


@pytest.fixture(scope="module")
def ballot(lesson):
    return lesson.show("vote_view")


@pytest.fixture(scope="module")
def oracle(lesson):
    return lesson.show("oracle_view")


def test_the_bins_alone_are_little_better_than_chance(lesson):
    assert (len(lesson.scene.mics), lesson.scene.t60, lesson.scene.duration) == (6, 0.2, 12)
    instants = np.linspace(0, 12, 12001)[:, None]
    chance = np.mean(np.abs(instants - lesson.trial.recording.changes).min(axis=1) <= 0.25)
    assert chance == pytest.approx(lesson.share_by_chance, abs=0.001)
    assert chance < lesson.near.mean() < 1.6 * chance


def test_cuts_come_in_streaks_on_loud_frames(lesson):
    starts, power = lesson.alone.result.starts, np.abs(lesson.trial.spectra[:, 0]) ** 2
    loud = np.quantile(power, 0.75, axis=1)
    assert np.mean([power[k, n] > loud[k] for k in range(513) for n in starts[k][1:]]) > 0.4
    counts = np.bincount([start for own in starts for start in own[1:]])
    calm = np.abs(np.arange(len(counts))[:, None] - HOPS).min(axis=1) > 15
    assert np.sum(counts[calm] > 3 * counts.mean()) > 3


def test_single_bins_disagree_and_three_hold_almost_half_of_the_power(lesson):
    assert lesson.hertz[[0, -1]] == pytest.approx([100, 4000], rel=0.07)
    peaks = [
        line[1].argmax() for line in curves(lesson.draw(lesson.cell("try other voters"))).values()
    ]
    assert np.diff(sorted(peaks)).min() > 8
    assert 0.4 < np.sort(lesson.power)[-3:].sum() / lesson.power.sum() < 0.5


def test_the_plain_vote_finds_two_hops_which_is_more_than_if_the_loud_bins_decide(lesson):
    hops = np.array(lesson.trial.recording.changes)
    *false, first, second, third = lesson.trial.stft.times(lesson.voted[1:])
    assert len(lesson.cuts) > 2000 and len(false) == 2 and max(false) < hops[0] - 0.5
    assert [first, second - 0.4, third] == pytest.approx(hops, abs=0.1)
    by_loudness = pieces.best_starts(lesson.tables.mean(axis=0) / lesson.power.mean(), 3)[1:]
    assert len(by_loudness) > 5
    assert np.sum(np.abs(by_loudness[:, None] - HOPS) <= 3) < 2


def test_the_students_vote_is_the_librarys_shared_search(lesson):
    X = lesson.X / np.sqrt(lesson.power)[:, None, None]
    assert sb.offline_segmented(X, lesson.nu, 3, 0.2, 0, shared=True).starts == list(lesson.voted)


@pytest.mark.parametrize(
    ("weighted", "price", "counts", "penalties"),
    [(False, 4, [16], []), (True, 3, [4, 8, 16, 32, 64], [2, 3, 4])],
)
def test_how_many_voters_it_takes_and_at_what_price(ballot, weighted, price, counts, penalties):
    def right(name, **settings):
        values = ballot.controls[name].choices.values()
        return [v for v in values if readout(ballot, **settings | {name: v}) == ALL_AND_NO_MORE]

    assert right("count", weighted=weighted, penalty=price) == counts
    assert right("penalty", count=64) == penalties


def test_weighted_savings_are_three_hills_on_a_plain_above_zero(ballot):
    readout(ballot, count=64, weighted=True, penalty=3)
    times, savings = ballot.figure.axes[0].lines[0].get_data()
    distance = np.abs(times[:, None] * 31.25 - HOPS).min(axis=1)
    plain = savings[distance > 30]
    assert 0.3 < plain.min() < plain.max() < 0.6 * np.interp(HOPS / 31.25, times, savings).min()
    assert savings.max() < 3


def test_the_online_vote_is_late_and_has_the_settings_that_are_stated(lesson):
    result, method = lesson.vote.result, Method("shared")
    assert (method.penalty, method.tau, method.loading) == (4, 12, 0.01)
    assert CAUTION * method.loading == pytest.approx(0.2)
    assert result.starts[1:] == pytest.approx(HOPS, abs=3)
    assert true_starts(lesson.trial)[1:] == list(HOPS)
    assert lesson.says("change points are at frames {}, {} and {}".format(*HOPS))
    delays = result.detected_at[1:] - HOPS
    assert lesson.says(f"{delays.min()} to {delays.max()} frames late")


def test_start_in_force_is_all_that_the_filters_need(lesson):
    trial, result = lesson.trial, lesson.vote.result
    data, frames = (
        scale_by_level(trial.spectra, trial.steering, weighted=True),
        len(result.output.T),
    )
    voted = lesson.start_in_force(result.starts, result.detected_at, frames)
    assert np.allclose(pieces.output_since(data, voted, 0.01), result.output)
    starts = true_starts(trial)
    at_once = lesson.start_in_force(starts, known_after(starts, 0), frames)
    assert np.allclose(
        pieces.output_since(data, at_once, 0.01), restart_oracle(trial).result.output
    )


def test_a_wrong_answer_cannot_filter_with_the_future(lesson):
    data = scale_by_level(lesson.trial.spectra, lesson.trial.steering, weighted=True)
    assert np.isfinite(pieces.output_since(data, np.full(data.x.shape[-1], 1e6), 0.01)).all()


def test_the_oracle_that_switches_at_once_loses_while_it_learns(lesson, oracle):
    told, vote, never = readout(oracle, wait=0, loading=0.01).values()
    assert never < told < never + 0.5 and vote == pytest.approx(told + 0.6, abs=0.11)
    assert lesson.says(f"{vote - told:.1f} dB worse than the vote, and only {told - never:.1f} dB")
    lines = curves(oracle.figure.axes[0])
    assert LAGS[lines["Oracle"][1].argmax()] == 5
    assert lines["Oracle"][1].max() < oracle.figure.axes[0].get_ylim()[1]
    assert 11 <= LAGS[(LAGS > 5) & (lines["Oracle"][1] < lines["The vote"][1])][0] <= 13


def test_the_oracle_does_best_by_waiting_and_then_hardly_beats_a_window(lesson, oracle):
    ceiling, vote = lesson.gains["The ceiling (oracle)"], lesson.vote.gain
    light, heavy = (
        {w: readout(oracle, wait=w, loading=loading)[ORACLE] for w in pieces.WAITS}
        for loading in (0.01, 1.0)
    )
    assert max(light, key=light.get) in (8, 16)
    assert 0.03 <= max(light.values()) - vote <= 0.1
    assert max(heavy.values()) == pytest.approx(ceiling, abs=0.06)
    assert np.ptp([heavy[w] for w in (0, 2, 4, 8)]) < 0.25
    assert lesson.says(f"is then {ceiling - vote:.1f} dB better than the vote")
    trial, result = lesson.trial, lesson.vote.result
    voted = lesson.start_in_force(result.starts, result.detected_at, len(result.output.T))
    data = scale_by_level(trial.spectra, trial.steering, weighted=True)
    loaded = trial.gain(trial.waveform(pieces.output_since(data, voted, 0.3)))
    assert loaded > ceiling - 0.3
    assert lesson.says(f"the vote also improves by {loaded - vote:.1f} dB")
    assert lesson.says(f"{vote - lesson.gains[PLAIN]:.1f} dB better than the best unweighted")
    assert best_window(trial, "any").method.weighted
    assert lesson.gains[BEST] - vote == pytest.approx(0.6, abs=0.07)
    assert 0 < ceiling - lesson.gains[BEST] < 0.5


def test_after_five_frames_the_restarted_weights_are_large_and_keep_the_teacher(lesson):
    trial = Trial(render(lesson.scene))
    parts = Parts.of(trial, restart_oracle(trial).result)
    norms = np.sum(np.abs(parts.weights) ** 2, axis=1)
    by_age = [np.median(norms[:, HOPS + age]) for age in range(13)]
    assert np.argmax(by_age) == 5 and by_age[5] > 10 * by_age[0]
    assert parts.target_gain(np.add.outer(HOPS, [4, 5, 6]).ravel()) == pytest.approx(1, abs=0.1)


def test_a_window_that_holds_the_old_seats_is_no_worse_than_a_restart(lesson):
    window = lesson.trial.run("weighted-window", window=32, loading=0.3)
    restart = restart_oracle(lesson.trial, Method("shared", loading=0.3))
    held, discarded = (
        pieces.errors_around_hops(lesson.trial, run.result.output, np.arange(20)).mean()
        for run in (window, restart)
    )
    assert held < discarded


def test_the_figure_of_boundaries_refuses_a_method_without_segments():
    trial = Trial(render(replace(pieces.secret_hops(), duration=1.0, t60=0.0)))
    with pytest.raises(sb.InputError, match="run has no segments"):
        plot_confetti(trial, trial.run("delay-and-sum"))
