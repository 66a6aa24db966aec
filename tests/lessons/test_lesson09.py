"""Every result that lesson 9 states, on lesson 9's scenes."""

import numpy as np
import pytest
from scipy import stats

from segbf_edu.capon import loaded_covariance, mvdr_weights
from segbf_edu.experiments import paper_table
from segbf_edu.experiments.paper_room import PAPER_METHOD, PAPER_WINDOWS
from segbf_edu.files.bundled import notebooks_dir
from segbf_edu.lessons.lesson09 import experiments as pieces
from segbf_edu.lessons.lesson09.figures import BEARING, plot_two_loadings
from segbf_edu.lessons.lesson09.views import who_wins
from segbf_edu.scenes import narrowband_scene
from tests.lessons.claims import Lesson, readout

MARGIN = "Algorithm 1 minus the best of the six"


@pytest.fixture(scope="module")
def lesson():
    return Lesson(9)


@pytest.fixture(scope="module")
def view(lesson):
    return lesson.show("who_wins")


def drawn(view, **values):
    """Algorithm 1's gain, the windows' gains, and the segments per bin."""
    segments = readout(view, **values)["Segments per bin"]
    paper, windows, _ = (line.get_ydata() for line in view.figure.axes[0].lines)
    return paper[0], np.array(windows), segments


def test_the_quoted_table_is_the_one_that_the_experiment_draws():
    gains = " | ".join(f"{gain:.2f}" for gain, _ in PAPER_WINDOWS.values())
    text = (notebooks_dir() / "source" / "09_experiments.md").read_text(encoding="utf-8")
    assert f"**{PAPER_METHOD[0]}** | {gains} |" in text
    *others, (longest, _) = PAPER_METHOD, *PAPER_WINDOWS.values()
    assert " | ".join(f"{gain - longest:.2f}" for gain, _ in others) in text


def test_the_lesson_runs_a_small_version_of_the_commands_experiment(lesson):
    assert (len(lesson.room.mics), len(lesson.full.mics), lesson.full.duration) == (12, 30, 40)
    assert lesson.trial.spectra.shape[-1] == 376
    assert list(lesson.lengths) == list(PAPER_WINDOWS)
    assert {talker.level_db for talker in lesson.room.interferers} == {paper_table.INTERFERER_DB}
    ours, commands = lesson.paper.method, paper_table.in_mean_powers(None, None, None)
    assert (ours.penalty / lesson.P, ours.loading / lesson.P, ours.tau) == pytest.approx(
        (commands.penalty, commands.loading, commands.tau)
    )


def test_averaged_windows_give_the_papers_pattern(lesson):
    averaged = lesson.gains["Windows, δ on the average"]
    assert (np.diff(averaged) < 0).all()
    assert np.ptp(averaged) < 0.5
    assert lesson.paper.gain - max(averaged) == pytest.approx(1, abs=0.3)


def test_algorithm_1_never_cuts_and_the_long_window_is_delay_and_sum(lesson):
    assert lesson.paper.segments_per_bin == 1
    assert lesson.averaged[-1].gain == pytest.approx(lesson.delay_and_sum.gain, abs=0.02)


def test_the_control_removes_the_margin(lesson):
    control = lesson.gains["Control: δ on the sum"]
    assert [max(control), *control[-2:]] == pytest.approx([lesson.paper.gain] * 3, abs=0.01)


def test_loading_the_average_is_loading_the_sum_k_times(lesson):
    scene = narrowband_scene(frames=400)
    summed = mvdr_weights(loaded_covariance(scene.x, lesson.equivalent_loading), scene.steering)
    assert lesson.averaged_weights(scene.x, scene.steering, 2) == pytest.approx(summed)


def test_only_the_summed_form_digs_deeper_with_more_snapshots(lesson):
    (few, few_averaged, fixed), (many, many_averaged, _) = (
        [np.interp(BEARING, *line.get_data()) for line in ax.lines[:3]]
        for ax in plot_two_loadings(lesson.averaged_weights).axes
    )
    assert many < few - 10
    assert [few_averaged, many_averaged] == pytest.approx([fixed, fixed], abs=4)


def test_the_widget_opens_on_the_lessons_figures(lesson, view):
    paper, windows, _ = drawn(view)
    assert [paper, *windows] == pytest.approx(
        [run.gain for run in (lesson.paper, *lesson.averaged)]
    )


def test_no_penalty_puts_algorithm_1_clearly_ahead_and_averaged_windows_can_beat_it(lesson):
    view, values = who_wins(lesson.trial), (2.4, 24, 240, 2400)
    best_averaged = drawn(view, loading=2.4)[1].max()
    for loading in values:
        runs = [drawn(view, averaged=False, loading=loading, penalty=C) for C in values]
        gains, (_, windows, most_segments) = [run[0] for run in runs], runs[0]
        assert most_segments > 1.3
        assert max(gains) < min(windows.max() + 0.1, best_averaged)
        assert max(gains) < gains[-1] + 0.15
        assert loading > 2.4 or gains[0] < gains[-1] - 2


def test_without_a_trial_the_widget_is_the_one_that_released_notebooks_describe():
    view = who_wins()
    assert readout(view)[MARGIN] == pytest.approx(2.8, abs=0.6)
    assert readout(view, averaged=False)[MARGIN] <= 0


def test_which_margins_stand_clear_of_their_error_bars(lesson):
    margins = {name: lesson.paired_margin(*pair) for name, pair in lesson.pairs.items()}
    (win, win_error), (drift, drift_error) = margins["jumps"], margins["drift"]
    assert win > 3 * win_error
    assert -1 < drift < -3 * drift_error
    loss, error = margins["come-and-go"]
    assert loss == pytest.approx(drift, abs=0.25)
    assert abs(loss) < 2 * error
    assert margins["crowded"] == pytest.approx((0, 0), abs=1e-6)
    assert lesson.tables["crowded"][1].mean(axis=0).argmax() // 3 == len(pieces.WINDOWS) - 1


def test_where_algorithm_1_wins_the_best_window_is_inside_the_grid(lesson):
    assert lesson.segmented.shape == lesson.windowed.shape == (8, 18)
    length, loading = divmod(lesson.windowed.mean(axis=0).argmax(), len(pieces.LOADINGS))
    assert 0 < length < len(pieces.WINDOWS) - 1
    assert 0 < loading < len(pieces.LOADINGS) - 1


def test_the_settings_on_show_reach_the_search(lesson):
    one = lesson.rules | {"seeds": 1, "loadings": (100,), "windows": (20,), "penalties": (10,)}
    ours, theirs = pieces.score_tables("jumps", **one)
    assert (ours[0, 0], theirs[0, 0]) == (lesson.segmented[0, 7], lesson.windowed[0, 4])
    for change in ({"tau": 50}, {"cost": "prior"}, {"max_window": 2}):
        assert pieces.score_tables("jumps", **one | change)[0] != ours


def test_nine_times_the_seeds_give_a_third_of_the_error(lesson):
    differences = np.random.default_rng(0).normal(0.2, 0.3 * 8**0.5, (4000, 72))
    assert lesson.seeds_needed == pytest.approx(72)
    assert differences[:, :8].mean(axis=1).std() == pytest.approx(0.3, rel=0.05)
    assert differences.mean(axis=1).std() == pytest.approx(0.1, rel=0.05)


def test_the_win_survives_windows_gathered_round_their_best_length(lesson):
    assert 0 < lesson.theirs.mean(axis=0).argmax() // 3 < 5
    win, error = lesson.paired_margin(lesson.honest(lesson.ours), lesson.honest(lesson.theirs))
    assert win > 3 * error


def test_the_error_bars_are_students_confidence_intervals(lesson):
    t = {seeds: stats.t.ppf(0.975, seeds - 1) for seeds in (3, 8, 12, 72)}
    assert lesson.says(f"{t[12]:.1f} for twelve seeds, {t[8]:.1f} for eight, and {t[3]:.1f} for")
    assert lesson.says(f"so many that $t$ is {t[72]:.1f}")
    ours, theirs = (scores[:3] for scores in lesson.pairs["jumps"])
    ax = lesson.plot_error_bars(lesson.paired_margin, {"three seeds": (ours, theirs)})
    (bar,) = ax.collections[0].get_segments()
    assert bar[:, 0] == pytest.approx(stats.ttest_rel(ours, theirs).confidence_interval())
