"""What lesson 3 says is so."""

import re
from itertools import product

import numpy as np
import pytest
from scipy import signal

import segbf_edu as sb
from segbf_edu.experiments import error_db
from segbf_edu.lessons.lesson03.figures import WINDOWS
from segbf_edu.scenes import custom_narrowband_scene, narrowband_scene
from tests.lessons.claims import Lesson, curves, gain_of, sinr_of

CALM, BUSY = slice(300, 600), slice(600, 1000)


@pytest.fixture(scope="module")
def lesson():
    return Lesson(3)


def recovery(sinr, level):
    """Snapshots from the jump at 600 until the SINR is above `level`. Infinite if never."""
    return min(np.flatnonzero(sinr[600:] > level), default=np.inf)


def test_a_smeared_covariance_has_no_quiet_direction_and_suits_no_moment(lesson):
    X, scene = lesson.X, lesson.scene
    calm = np.linalg.eigvalsh(X[:, :600] @ X[:, :600].conj().T / 600)
    assert calm[0] == pytest.approx(0.09, abs=0.01) and calm[1] > 1
    assert np.linalg.eigvalsh(X @ X.conj().T / 1200)[0] > 100 * 0.09
    assert sinr_of(sb.batch_capon(X, lesson.nu), scene).max() < 0


def test_the_a_posteriori_output_has_less_error_and_less_of_the_target(lesson):
    X, nu, target = lesson.X, lesson.nu, lesson.scene.target
    error, gain = {}, {}
    for K, L in product((5, 14, 320), (None, 0)):
        z = sb.sliding_mpdr(X, nu, K, lesson.delta, lookahead=L).output
        error[K, L] = error_db(z, lesson.scene)
        gain[K, L] = abs(np.vdot(target, z) / np.vdot(target, target))
    assert lesson.says(f"$K = 14$ the error falls from {error[14, None]:.1f} to {error[14, 0]:.1f}")
    assert lesson.says(f"multiplied by {gain[14, 0]:.2f}, and at $K = 5$ by {gain[5, 0]:.2f}")
    assert [gain[K, None] for K in (5, 14, 320)] == pytest.approx([1, 1, 1], abs=0.05)
    assert error[320, 0] == pytest.approx(error[320, None], abs=0.3)
    assert gain[320, 0] == pytest.approx(gain[320, None], abs=0.03)


def test_on_random_jumps_the_a_posteriori_output_is_better_too(lesson):
    def best(scene, L):
        runs = (sb.sliding_mpdr(scene.x, scene.steering, K, 100, lookahead=L) for K in WINDOWS)
        return min(error_db(run.output, scene) for run in runs)

    scenes = [narrowband_scene("jumps", seed=seed) for seed in range(8)]
    fall = np.mean([best(scene, None) - best(scene, 0) for scene in scenes])
    assert lesson.says(
        f"random jumps, the error with the best window length falls by {fall:.1f} dB"
    )


def test_the_long_window_wins_the_calm_and_loses_the_rest(lesson):
    short, long = (lesson.scene.sinr(np.array(w).T) for w in (lesson.short, lesson.long))
    assert lesson.says(f"about {np.mean(long[CALM] - short[CALM]):.0f} dB better")
    assert long[BUSY].max() < 0 < short[BUSY].mean()
    assert recovery(short, 5) <= 12


def test_stale_nulls_last_nearly_the_whole_window(lesson):
    def sinr(K):
        return sinr_of(sb.sliding_mpdr(lesson.X, lesson.nu, K, lesson.delta), lesson.scene)

    assert 70 <= recovery(sinr(80), 10) <= 80
    assert sinr(160)[BUSY].max() < 10
    assert sinr(5)[CALM].std() > 2 * sinr(80)[CALM].std()


def test_mvdr_needs_2p_snapshots_and_mpdr_follows_the_rule(lesson):
    ax = lesson.show("plot_learning_curve")
    (K, mvdr), (_, mpdr), (_, rule), (_, (best, _)) = curves(ax).values()
    assert best - np.interp(8, K, mvdr) < 3 < best - np.interp(80, K, mpdr)
    assert mpdr == pytest.approx(rule, abs=0.8)


def test_no_window_suits_both_stretches(lesson):
    lines = curves(lesson.show("plot_dilemma"))
    (K, calm), (_, busy), (_, overall) = (lines[name] for name in lesson.spans)
    assert K[calm.argmin()] >= 600 and K[busy.argmin()] == 10
    assert calm[busy.argmin()] - calm.min() == pytest.approx(10, abs=0.5)
    assert busy[calm.argmin()] - busy.min() == pytest.approx(10, abs=0.5)
    best = overall.argmin()
    assert lesson.says(f"overall is {K[best]:.0f}. With our loading of {lesson.delta}, it has")
    assert lesson.says(f"an error of {overall[best]:.1f} dB")
    assert lesson.says(f"loses {calm[best] - calm.min():.0f} dB in the stationary part")


def test_forgetting_has_the_same_dilemma(lesson):
    faded, window = (lesson.scene.sinr(np.array(w).T) for w in (lesson.faded, lesson.window))
    assert faded[CALM].mean() == pytest.approx(window[CALM].mean(), abs=0.5)
    assert recovery(window, 10) <= recovery(faded, 10) < 400
    library = sb.forgetting_mpdr(lesson.X, lesson.nu, memory=20, loading=lesson.delta)
    assert faded == pytest.approx(sinr_of(library, lesson.scene), abs=1e-4)


def test_the_ideal_memory_is_the_best_of_the_options(lesson):
    def sinr(K):
        return lesson.scene.sinr(lesson.window_weights(lesson.X, lesson.nu, 680, K, 100))[680]

    assert sinr(80) > max(sinr(14), sinr(160), sinr(680))


def test_a_departed_interferer_fades_by_20_db_in_the_time_derived(lesson):
    R, steps = np.eye(1), 0
    while R[0, 0] > 0.01:
        R, steps = lesson.fading_sum(R, np.zeros(1), 20), steps + 1
    assert steps == round(lesson.fading_time)


def test_the_capon_spectrum_has_three_peaks_until_it_is_smeared(lesson):
    (bearings, calm), (_, smeared) = curves(lesson.draw(lesson.cell("Capon spectrum"))).values()
    peaks = signal.find_peaks(calm)[0]
    assert bearings[peaks] == pytest.approx([-50, 0, 30], abs=0.5)
    assert calm[peaks] == pytest.approx([20, 0, 20], abs=0.5)
    assert smeared.min() > 5
    assert np.abs(bearings[signal.find_peaks(smeared)[0]]).min() > 15


def test_few_snapshots_cause_misadjustment_and_no_self_cancellation(lesson, capsys):
    lesson.draw(lesson.cell("learn_from"))
    found = re.findall(r"× (\S+), .* (\S+) dB", capsys.readouterr().out)
    factors, (mvdr, mpdr) = np.array(found, float).T
    assert list(factors) == [1, 1] and lesson.says(f"lets {mpdr - mvdr:.0f} dB more")


def test_misadjustment_is_proportional_to_the_targets_power():
    def excess(target_db):
        scene = custom_narrowband_scene([-50, 30], frames=6000, target_db=target_db)
        z = sb.sliding_mpdr(scene.x, scene.steering, 20, 1e-3).output[20:]
        assert gain_of(z, scene.target[20:]) == pytest.approx(1, abs=0.02)
        return np.mean(abs(z - scene.target[20:]) ** 2)

    assert excess(20) / excess(10) == pytest.approx(10, rel=0.05)


def test_a_window_that_spans_the_jump_shares_its_nulls_among_four_bearings(lesson):
    result = sb.sliding_mpdr(lesson.X, lesson.nu, 80, lesson.delta)
    responses = abs(result.weights_at(640).conj() @ lesson.scene.steering_for([-50, 30, -25, 65]))
    assert 0.1 < responses.min() < responses.max() < 0.25
    assert recovery(sinr_of(result, lesson.scene), 10) / 80 == pytest.approx(0.9, abs=0.03)


def test_the_moments_after_a_jump_hold_most_of_the_error_and_of_the_a_posteriori_saving(lesson):
    def error(L):
        z = sb.sliding_mpdr(lesson.X, lesson.nu, 14, lesson.delta, lookahead=L).output
        return abs(z - lesson.scene.target) ** 2

    after = np.add.outer([0, *lesson.scene.change_points], range(14))
    saving = error(None) - error(0)
    assert error(None)[after].sum() > 0.5 * error(None).sum()
    assert saving[after].sum() > 0.8 * saving.sum()
