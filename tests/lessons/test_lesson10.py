"""Every result that lesson 10 states, on lesson 10's scenes."""

import inspect

import numpy as np
import pytest
from scipy import signal

from segbf_edu import blending
from segbf_edu.audio import Method
from segbf_edu.lessons.lesson10 import experiments as pieces
from segbf_edu.lessons.lesson10.views import BIN, trust_view, weighting_view
from segbf_edu.scenes import load_scene, narrowband_scene
from tests.lessons.claims import Lesson, readout

HOPS = np.array([125, 250])  # frames


@pytest.fixture(scope="module")
def lesson():
    return Lesson(10)


@pytest.fixture(scope="module")
def teacher(lesson):
    return np.abs(lesson.trial.stft.forward(lesson.trial.reference)) ** 2


@pytest.fixture(scope="module")
def mean_errors(lesson):
    """The blend's, the best expert's and Algorithm 1's, over the view's eight seeds."""
    view = trust_view(lesson.blend_trust)
    return lambda **values: np.mean(
        [list(readout(view, seed=seed, **values).values()) for seed in range(8)], axis=0
    )


def test_cuts_find_the_students_only_where_the_teacher_is_weak(lesson, teacher):
    assert [source.dwell for source in load_scene("hopping").interferers] == [4, 4]
    below, low, high = (round(hertz / 15.625) for hertz in lesson.hertz)
    starts = lesson.cutting.result.starts
    assert starts[below][1:] == pytest.approx(HOPS, abs=10)
    for k in (low, high):
        assert teacher[k].mean() > 10 * teacher[below].mean()
        cuts = np.array(starts[k][1:])
        assert np.mean(np.abs(cuts[:, None] - HOPS).min(axis=1) < 10) < 0.3
        assert np.quantile(teacher[k], 0.9) > 1000 * np.quantile(teacher[k], 0.1)


def test_most_cuts_fall_in_the_teachers_loudest_quarter_of_frames(lesson, teacher):
    loud = [
        teacher[k, cut] > np.quantile(teacher[k], 0.75)
        for k in np.argsort(teacher.mean(axis=1))[-30:]
        for cut in lesson.cutting.result.starts[k][1:]
    ]
    assert np.mean(loud) > 0.55


def test_weighting_protects_a_mis_steered_target(lesson):
    arrivals = lesson.scene.steering_for([pieces.TRUE_BEARING, 45])
    plain, weighted = (
        20 * np.log10(abs(w.conj() @ arrivals)) for w in (lesson.plain, lesson.weighted)
    )
    assert plain[0] < -25
    assert weighted[0] > -2 and weighted[1] < -30


def test_the_best_strength_is_near_one_and_two_is_worse_than_none(lesson):
    view, strengths = weighting_view(lesson.trial), [0, 0.5, 0.75, 1, 1.5, 2]
    gains = [readout(view, strength=strength)["Weighted gain"] for strength in strengths]
    assert strengths[np.argmax(gains)] in (0.75, 1)
    assert gains[-1] < gains[0] < max(gains) - 0.5


def test_frames_count_least_where_the_teacher_speaks_and_most_where_nobody_does(lesson, teacher):
    variance = pieces.pilot_variance(lesson.trial)[BIN]
    loud = teacher[BIN] > np.quantile(teacher[BIN], 0.9)
    assert np.median(variance[loud]) > 3 * np.median(variance[~loud])
    heard = np.abs(lesson.trial.spectra[BIN, 0]) ** 2
    assert heard[np.argsort(variance)[:10]].max() < 0.1 * np.median(heard)


def test_trust_falls_to_short_windows_after_a_jump_and_then_climbs(lesson):
    falls, climbs = [], []
    for seed in range(8):
        scene = narrowband_scene("jumps", seed=seed)
        trust = lesson.blend_trust(pieces.experts_and_losses(scene)[1], 0.98)
        favourite = np.arange(len(trust)) @ trust
        changes = np.array(scene.change_points)
        ends = np.append(changes[1:], trust.shape[1]) - 1
        soon = np.minimum(changes + 20, ends)
        falls += list(favourite[soon] < favourite[changes - 1])
        climbs += list(favourite[ends] > favourite[soon])
    assert np.mean(falls) > 0.7 and np.mean(climbs) > 0.7


def test_the_blend_is_never_far_wrong(mean_errors):
    blend, best, paper = mean_errors(name="jumps", fade=0.98)
    assert paper < blend == pytest.approx(best, abs=0.2)
    assert min(mean_errors(fade=0.0)[0], mean_errors(fade=1.0)[0]) > blend + 0.3
    blend, best, paper = mean_errors(name="drift", fade=0.98)
    assert blend < best < paper
    for name in ("come-and-go", "still"):
        blend, best, paper = mean_errors(name=name)
        assert blend < min(best + 1.1, paper)


def test_the_wiener_gain_has_the_least_error(lesson):
    gains = np.linspace(0, 1, 101)
    assert gains[np.argmin((1 - gains) ** 2 + 4 * gains**2)] == pytest.approx(lesson.wiener_gain)


def test_each_rung_changes_one_setting_of_the_row_that_it_names(lesson):
    rows = {label[0]: vars(method) for label, method in lesson.ladder.items()}
    changed = {
        label[0]: {key for key in method.settings if rows[label[0]][key] != rows[label[3]][key]}
        | ({"name"} if method.name != rows[label[3]]["name"] else set())
        for label, method in list(lesson.ladder.items())[1:]
    }
    assert changed == {
        "B": {"loading"},
        "C": {"name"},
        "D": {"name", "cost"},  # a window has no cost to keep
        "E": {"cost"},
        "F": {"name"},
        "G": {"postfilter"},
        "H": {"postfilter"},
    }


def test_the_ladder(lesson):
    a, b, c, d, e, f, g, h = (run.gain for run in lesson.runs)
    assert lesson.runs[0].method.loading == Method("paper").loading
    assert (c - a, b - a, c - b) == pytest.approx((1, -0.3, 1.3), abs=0.07)
    assert (d - c, e - c, f - c) == pytest.approx((-0.2, 0.1, 0.7), abs=0.07)
    assert (g - c, h - f, h - c, h - g) == pytest.approx((2.1, 1.7, 2.5, 0.4), abs=0.07)
    assert max(a, b) < lesson.best.gain < min(c, d, e)


def test_the_source_on_show_is_the_blend_that_the_text_describes(lesson):
    assert (len(blending.MEMORIES), len(blending.LOADINGS)) == (3, 2)
    source = inspect.getsource(blending.Blend.step)
    assert all(line in source for line in ("trust = ", "gain = ", "experts.learn"))


def test_the_weighted_weights_are_the_least_costly_that_meet_the_constraint(lesson):
    assert lesson.says(r"\text{subject to} \quad w^H\nu = 1")
    nu, w, rng = lesson.scene.steering, lesson.weighted, np.random.default_rng(0)

    def cost(w):
        return np.sum(abs(w.conj() @ lesson.X) ** 2 / (lesson.power + 0.1)) + np.vdot(w, w).real

    assert np.vdot(w, nu) == pytest.approx(1)
    for step in 1e-3 * rng.standard_normal((20, 4, 2)) @ [1, 1j]:
        assert cost(w + step - nu * np.vdot(nu, step) / np.vdot(nu, nu)) > cost(w) > cost(w / 2)


def test_the_experiment_spans_the_level_at_which_weighting_stops_paying(lesson):
    assert lesson.worth[0] > lesson.worth[1] > 0 > lesson.worth[2]


def test_the_formula_as_printed_can_drive_the_trust_view():
    def as_printed(losses, fade):
        belief = np.exp(-signal.lfilter([0, 1], [1, -fade], losses))
        return belief / belief.sum(axis=0)

    assert np.isfinite(readout(trust_view(as_printed), fade=1.0)["Error: Blend"])


def test_the_chain_is_exact_until_the_loading_is_tiny(lesson):
    assert max(error for delta, error in lesson.errors.items() if delta >= 1) < 1e-9
    assert lesson.errors[min(lesson.errors)] > 1e-3
