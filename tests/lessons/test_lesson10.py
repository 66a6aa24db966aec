"""Every result that lesson 10 states, on lesson 10's scenes."""

import inspect

import numpy as np
import pytest
from scipy import signal

from segbf_edu import blending, online_segmented, recursion
from segbf_edu.audio import Method
from segbf_edu.capon import loaded_covariance, mvdr_weights
from segbf_edu.lessons.lesson10 import experiments as pieces
from segbf_edu.lessons.lesson10.views import BIN, trust_view, weighting_view
from segbf_edu.scenes import custom_narrowband_scene, load_scene, narrowband_scene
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
    starts = lesson.segmented.result.starts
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
        for cut in lesson.segmented.result.starts[k][1:]
    ]
    assert np.mean(loud) > 0.55


def test_bursts_of_the_target_cause_false_alarms_through_the_a_posteriori_cost(lesson):
    scene = custom_narrowband_scene([-40, 25], target_db=-100)
    rng = np.random.default_rng(0)
    steady = (rng.normal(size=1200) + 1j * rng.normal(size=1200)) / np.sqrt(2)
    bursts = steady * np.where(np.arange(1200) % 100 >= 90, np.sqrt(10), 0)

    def false_alarms(target, cost):
        x = scene.x + np.outer(scene.steering, target)
        return len(online_segmented(x, scene.steering, 30, 100, cost=cost).starts) - 1

    assert false_alarms(steady, "posterior") == false_alarms(bursts, "prior") == 0
    assert lesson.says(f"gave {false_alarms(bursts, 'posterior')} false alarms")


def test_in_the_classroom_the_a_priori_cost_removes_fewer_than_half(lesson, teacher):
    loudest = np.argsort(teacher.mean(axis=1))[-30:]
    runs = lesson.segmented, lesson.trial.run(lesson.segmented.method, cost="prior")
    before, after = (sum(len(run.result.starts[k]) - 1 for k in loudest) for run in runs)
    assert before / 2 < after < 0.8 * before


def test_without_the_4_the_trust_gathers_on_fewer_experts(lesson):
    losses = pieces.experts_and_losses(narrowband_scene("jumps"))[1]
    usual, without = (
        lesson.blend_trust(each, 0.98).max(axis=0).mean()
        for each in (losses, np.log(np.exp(losses) - 4))
    )
    assert without > 1.5 * usual


def test_weighting_protects_a_mis_steered_target(lesson):
    arrivals = lesson.scene.steering_for([pieces.TRUE_BEARING, 45])
    plain, weighted = (
        20 * np.log10(abs(w.conj() @ arrivals)) for w in (lesson.plain, lesson.weighted)
    )
    assert plain[0] < -25
    assert weighted[0] > -2 and weighted[1] < -30


def test_the_best_strength_is_near_one_and_two_is_worse_than_none(lesson):
    view, strengths = weighting_view(lesson.trial), [0, 0.5, 0.75, 1, 1.5, 2]
    gains = [readout(view, strength=s)["SI-SDR improvement: Weighted"] for s in strengths]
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
        "D": {"name", "penalty"},  # a window has no penalty to keep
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
    best = lesson.best.gain
    assert lesson.best.method.weighted and best > max(a, b, c, d, e)
    assert lesson.says(f"is a weighted one, and is {best - c:.1f} dB better than C")
    assert lesson.says(f"(F) is {f - best:.1f} dB better still")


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


def test_the_recursion_prints_what_capon_gives(lesson):
    direct = np.vdot(lesson.capon, lesson.X[:, lesson.now])
    assert lesson.outputs[lesson.start, lesson.now] == pytest.approx(direct, abs=1e-9)


class TestTheDerivation:
    """Each equation of the two folded sections, against direct solves on random snapshots."""

    delta, i, n = 0.7, 2, 9

    @pytest.fixture(autouse=True)
    def snapshots(self, rng):
        self.X, self.nu = (rng.normal(size=(*shape, 2)) @ [1, 1j] for shape in [(4, 10), (4,)])
        self.d, self.B = recursion.split(self.X, self.nu)

    def sums(self, first, last):
        """The matrix and the vector u, from snapshots `first` to `last` inclusive."""
        b, d = self.B[:, first : last + 1], self.d[first : last + 1]
        return loaded_covariance(b, self.delta), b @ d.conj()

    def column(self, k, first, last):
        """Snapshot k's vector, denominator and prediction error, by their definitions."""
        A, u = self.sums(first, last)
        vector = np.linalg.solve(A, self.B[:, k])
        return vector, 1 + np.vdot(self.B[:, k], vector), self.d[k] - np.vdot(u, vector)

    def capon(self, last):
        return mvdr_weights(loaded_covariance(self.X[:, self.i : last + 1], self.delta), self.nu)

    def test_capon_is_a_prediction_from_the_blocked_snapshot(self):
        nu, w, energy = self.nu, self.capon(self.n - 1), np.vdot(self.nu, self.nu)
        v = np.linalg.solve(*self.sums(self.i, self.n - 1))
        assert np.allclose(nu.conj() @ self.B, 0) and np.isclose(np.vdot(nu, v), 0)
        assert np.allclose(w, nu / energy - v)
        assert np.allclose(w.conj() @ self.X, self.d - v.conj() @ self.B)
        assert np.isclose(np.vdot(w, w), 1 / energy + np.vdot(v, v))
        assert np.isclose(np.vdot(w, self.X[:, self.n]), self.column(self.n, self.i, self.n - 1)[2])

    def test_each_column_takes_in_the_other_snapshot(self, lesson):
        i, n, b_i, b_n = self.i, self.n, self.B[:, self.i], self.B[:, self.n]
        (f, alpha, e), (g, a, r) = (self.column(k, i + 1, n - 1) for k in (n, i))
        (A, u), c = self.sums(i + 1, n - 1), np.vdot(g, b_n)
        assert np.isclose(c, np.vdot(b_i, f))
        lemma = np.linalg.inv(A) - np.outer(g, g.conj()) / a
        assert np.allclose(np.linalg.inv(A + np.outer(b_i, b_i.conj())), lemma)

        new_f, new_alpha, new_e = self.column(n, i, n - 1)
        assert np.allclose(new_f, f - c / a * g)
        assert np.isclose(new_alpha, alpha - abs(c) ** 2 / a)
        assert np.isclose(new_e, self.d[n] - np.vdot(u, new_f) - self.d[i] * np.vdot(b_i, new_f))
        assert np.isclose(np.vdot(u, new_f), np.vdot(u, f) - c / a * np.vdot(u, g))
        assert np.isclose(np.vdot(b_i, new_f), c / a)
        assert np.isclose(new_e, e - c / a * r)

        new_g, new_a, new_r = self.column(i, i + 1, n)
        assert np.allclose(new_g, g - c.conj() / alpha * f)
        assert np.isclose(new_a, a - abs(c) ** 2 / alpha)
        assert np.isclose(new_r, r - c.conj() / alpha * e)
        for update in (
            r"f' = f - \frac{c}{a}\,g",
            r"= \alpha - \frac{|c|^2}{a}",
            r"= e - \frac{c}{a}\,r",
            r"g' = g - \frac{c^*}{\alpha}\,f",
            r"a' = a - \frac{|c|^2}{\alpha}",
            r"r' = r - \frac{c^*}{\alpha}\,e",
        ):
            assert lesson.says(update)

    def test_the_first_values_and_the_output_after_learning(self):
        i, n = self.i, self.n
        f, _, e = self.column(n, n, n - 1)
        assert np.allclose(f, self.B[:, n] / self.delta) and e == self.d[n]
        _, alpha, e = self.column(n, i, n - 1)
        assert np.isclose(np.vdot(self.capon(n), self.X[:, n]), e / alpha)
        errors, gammas = recursion.sweep(self.X, self.nu, self.delta)
        assert np.allclose([errors[i, n], gammas[i, n]], [e, 1 / alpha])
