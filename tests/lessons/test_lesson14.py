"""What lesson 14 says is so."""

import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import segbf_edu as sb
from segbf_edu.experiments import error_db
from segbf_edu.scenes import custom_narrowband_scene, narrowband_scene
from tests.beamformers.data import direct
from tests.lessons.claims import Lesson, curves


@pytest.fixture(scope="module")
def lesson():
    return Lesson(14)


def drawn(draw, *values):
    """The axes that one of the lesson's functions draws, and the numbers in its caption."""
    figure = Figure()
    caption = draw(figure, *values)
    return figure.axes[0], [float(number) for number in re.findall(r"-?\d+(?:\.\d+)?", caption)]


def savings_of(lesson, scene, length, start):
    parts = np.split(scene.x, scene.x.shape[1] // length, axis=1)
    return np.array([lesson.boundary_saving(part, scene.steering, start) for part in parts])


@pytest.mark.parametrize(
    ("mics", "length", "level", "real"),
    [
        (4, 40, 20, False),
        (4, 400, 20, False),
        (4, 40, 40, False),
        (16, 40, 20, False),
        (4, 40, 20, True),
    ],
)
def test_the_saving_depends_only_on_the_microphones(lesson, mics, length, level, real):
    _, (mean, predicted, variance) = drawn(lesson.draw_savings, mics, length, level, real)
    assert predicted == mics - 1
    assert mean == pytest.approx(predicted, rel=0.08)
    assert variance == pytest.approx(2 * predicted if real else predicted, rel=0.25)
    assert lesson.says(f"about ${predicted:.0f}\\sigma^2$")


@pytest.mark.parametrize(("mics", "least", "most"), [(4, 0, 0.02), (16, 0.85, 1)])
def test_the_savings_are_gamma_distributed_and_10_suits_only_the_small_array(
    lesson, mics, least, most
):
    scene = custom_narrowband_scene([-50, 30], mics=mics, frames=60_000)
    power = lesson.least_energy(scene.x, scene.steering) / 60_000
    assert 1 < power < 1.1
    savings = savings_of(lesson, scene, 60, 20)
    assert stats.kstest(savings / power, stats.gamma(mics - 1).cdf).pvalue > 0.01
    assert least <= np.mean(savings > 10) <= most


def test_the_derived_saving_holds_for_many_parts_and_for_short_ones(lesson):
    scene = custom_narrowband_scene([-50, 30], mics=6, frames=30_000)
    power = lesson.least_energy(scene.x, scene.steering) / 30_000
    savings = []
    for X in np.split(scene.x, 1000, axis=1):
        whole, *parts = (direct(Y, scene.steering, 1e-6)[1] for Y in (X, *np.hsplit(X, [2, 12])))
        savings.append(whole - sum(parts))
    assert np.mean(savings) == pytest.approx(lesson.mean_saving(power, 6, [2, 10, 18]), rel=0.05)


def test_the_students_rule_is_the_librarys(lesson):
    x, nu = lesson.jumps.x, lesson.jumps.steering
    assert sb.bic_penalty(x, nu) == pytest.approx(lesson.rule(lesson.power, 4, 1200, False))
    costs = [lesson.least_energy(block, nu.real) for block in np.split(x.real, 24, axis=1)]
    real_rule = lesson.rule(np.median(costs) / 47, 4, 1200, True)
    assert sb.bic_penalty(x.real, nu.real) == pytest.approx(real_rule)


def test_blocks_with_a_change_point_cost_more_and_the_median_ignores_them(lesson):
    changed = []
    medians = []
    for seed in range(10):
        scene = narrowband_scene("jumps", seed=seed)
        blocks = np.split(scene.x, 24, axis=1)
        powers = [lesson.least_energy(block, scene.steering) / 47 for block in blocks]
        changed += [powers[change // 50] for change in scene.change_points]
        medians.append(np.median(powers))
    assert np.mean(changed) > 1.5 * np.mean(medians)
    assert medians == pytest.approx([1.05] * 10, abs=0.12)


@pytest.mark.parametrize("C", [3, 22, 60])
def test_algorithm_1_first_switches_when_the_glrt_crosses_the_penalty(lesson, C):
    result = sb.online_segmented(lesson.X, lesson.nu, C, 100, tau=0, cost="exact")
    assert result.detected_at[1] == np.argmax(np.array(lesson.glrt) > C)


def test_the_glrt_lies_above_cusum_before_the_change_and_follows_it_afterwards(lesson):
    glrt = np.array(lesson.glrt)
    C = sb.bic_penalty(lesson.X, lesson.nu)
    assert max(glrt[:300].max(), lesson.g[:300].max()) < C / 3
    assert np.mean(glrt[150:300] > lesson.g[150:300]) > 0.95
    assert glrt[303:335] == pytest.approx(lesson.g[303:335], rel=0.15)


def growth(lesson, level):
    """Δ, and the mean of s before the change."""
    covariance = lesson.one_jump(0, level).covariance[..., [0, -1]].transpose(2, 0, 1)
    old, new = lesson.mvdr_weights(covariance, lesson.nu)
    before, after = (old.conj() @ covariance @ old - new.conj() @ covariance @ new).real
    assert before < 0
    return after


def test_the_predicted_delay(lesson):
    C = sb.bic_penalty(lesson.X, lesson.nu)
    delta = growth(lesson, 10)
    assert lesson.says(f"$C = {C:.0f}$ and $\\Delta = {delta:.1f}$")
    assert lesson.says(f"a delay of about {C / delta:.0f} snapshots")
    assert lesson.says(f"it is only {np.argmax(np.array(lesson.glrt) > C) - 300},")
    assert growth(lesson, 20) / delta == pytest.approx(10, rel=0.02)


def trade_off(lesson, level, cost):
    """(false alarms, delay) for each label in the figure, and for the rule."""
    ax, (_, alarms, _, delay) = drawn(lesson.draw_trade_off, level, cost)
    points = {int(text.get_text().split()[-1]): text.xy for text in ax.texts}
    assert max(delay for _, delay in points.values()) < ax.get_ylim()[1]
    return points, (alarms, delay)


def test_false_alarms_fall_quickly_and_the_delay_grows_in_proportion(lesson):
    points, (alarms, delay) = trade_off(lesson, 10, "exact")
    assert lesson.says(f"from {points[4][0]:.0f} to {points[8][0]:.1f} per 1000")
    assert lesson.says(f"from {points[16][1]:.0f} to {points[32][1]:.0f} snapshots")
    for C in (16, 32, 64):
        assert points[C][1] == pytest.approx(C / growth(lesson, 10), rel=0.15)
    assert alarms == points[16][0] == 0
    assert lesson.says(f"no false alarm here, and a delay of {delay:.0f}.")
    assert lesson.says(f"the rule's delay is only {trade_off(lesson, 20, 'exact')[1][1]:.0f}.")


def test_the_papers_cost_gives_more_false_alarms_but_none_with_the_rule(lesson):
    points, (alarms, _) = trade_off(lesson, 10, "posterior")
    assert lesson.says(f"{points[8][0]:.0f} per 1000 at $C = 8$")
    assert alarms == 0


def test_a_weak_change_may_never_be_detected(lesson):
    bearings = [{0: -50, 300: -25}, {0: 30, 300: 65}]
    scene = custom_narrowband_scene(bearings, interferer_db=-5, frames=3000)
    C = sb.bic_penalty(scene.x, scene.steering)
    assert C / growth(lesson, -5) < 500
    assert sb.online_segmented(scene.x, scene.steering, C, 100, cost="exact").starts == [0]


def test_a_longer_and_louder_recording_doubles_the_delay(lesson):
    """The start of a long recording stands for all of it, with the rule's T changed."""

    def delay(gain, T):
        X = gain * np.array([lesson.one_jump(seed).x for seed in range(32)])
        C = sb.bic_penalty(X, lesson.nu) * np.log(T) / np.log(500)
        runs = sb.online_segmented(X, lesson.nu, C, 100 * gain**2, cost="exact").detected_at
        return np.median([run[1] - 300 for run in runs])

    assert delay(1, 1000) == pytest.approx(12, abs=1)
    assert delay(10, 1_000_000) == pytest.approx(lesson.predicted_delay, rel=0.2)


@pytest.mark.parametrize("kind", ["jumps", "crowded", "come-and-go", "drift", "still"])
def test_the_rule_fails_only_on_drift_and_the_search_nowhere(lesson, kind):
    ax, (best, rule, search) = drawn(lesson.draw_errors, kind)
    penalties, errors = curves(ax)["each C"]
    assert ax.get_ylim()[0] < best and search < best + 1
    if kind == "drift":
        assert rule - best == pytest.approx(2, abs=0.3)
        assert penalties[errors.argmin()] / curves(ax)["BIC rule"][0] == pytest.approx(
            1 / 3, abs=0.1
        )
    else:
        assert rule < best + 1


def test_restarts_at_any_times_help_on_drift_and_harm_on_still():
    def gain_from_restarts(kind):
        scene = narrowband_scene(kind)
        few, many = (range(0, 1200, step) for step in (200, 40))
        runs = (sb.filter_segments(scene.x, scene.steering, s, loading=100) for s in (few, many))
        with_few, with_many = (error_db(run.output, scene) for run in runs)
        return with_few - with_many

    assert gain_from_restarts("drift") > 2
    assert gain_from_restarts("still") < -2


def test_the_rule_fails_in_the_loud_parts_unless_they_are_scaled_down(lesson):
    nu = lesson.still.steering
    C = sb.bic_penalty(lesson.bursts, nu)
    assert C / sb.bic_penalty(lesson.still.x, nu) == pytest.approx(1, rel=0.15)
    detections = lesson.runs["BIC rule"].detected_at[1:]
    assert len(detections) > 20 and np.mean(lesson.loud[detections]) > 0.9
    assert lesson.runs["choose_settings"].starts == [0]
    levelled = lesson.bursts / np.where(lesson.loud, 10**0.5, 1)
    assert sb.online_segmented(levelled, nu, **lesson.by_rule(levelled, nu)).starts == [0]


def test_a_louder_target_multiplies_the_needless_savings(lesson):
    quiet, loud = (custom_narrowband_scene([-50, 30], frames=40_000, target_db=L) for L in (0, 10))
    ratio = savings_of(lesson, loud, 40, 20).mean() / savings_of(lesson, quiet, 40, 20).mean()
    assert ratio == pytest.approx(10, rel=0.1)
