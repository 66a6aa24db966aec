"""Every result that lesson 13 states."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import segbf_edu as sb
from segbf_edu.capon import sliding_window
from segbf_edu.experiments import Trial, best_window, contest_scenes
from segbf_edu.experiments.contest import ALGORITHM_1
from segbf_edu.lessons.lesson13 import views
from segbf_edu.lessons.lesson13.experiments import candidate_outputs
from segbf_edu.lessons.lesson13.solutions import probabilities
from segbf_edu.scenes import load_scene, narrowband_scene, render
from tests.lessons.claims import Lesson, curves, energy_db, readout

SOFT, CANCELLER, WINDOW = "Soft switching", "Canceller", "Best window (oracle)"


@pytest.fixture(scope="module")
def lesson():
    return Lesson(13)


@pytest.fixture(scope="module")
def memory(lesson):
    return lesson.show("memory_view")


def test_the_first_room_and_function_are_as_described(lesson):
    scene = lesson.scene
    assert (len(scene.mics), scene.t60, len(lesson.trial.spectra)) == (3, 0, 513)
    assert scene.changes == pytest.approx([3, 6.8, 9.2])
    assert lesson.fixed.gain == pytest.approx(lesson.trial.run("delay-and-sum").gain)
    power = np.mean(np.abs(lesson.trial.spectra) ** 2, axis=(1, 2))
    assert power.max() > 1e4 * power.min()


def test_the_canceller_keeps_its_constraint(lesson):
    weights = lesson.canceller(lesson.trial.spectra, lesson.trial.steering)
    assert np.allclose(np.vecdot(weights, lesson.trial.steering[..., None], axis=1), 1)


def test_the_students_are_heard_after_a_move_and_then_fade(lesson):
    trial = lesson.trial

    def left(start):  # of the interference, in the 0.5 s from then
        span = slice(round(start * trial.rate), round((start + 0.5) * trial.rate))
        after, before = (
            y[span] - trial.reference[span] for y in (lesson.run.samples, trial.microphone)
        )
        return 10 * np.log10(np.sum(after**2) / np.sum(before**2))

    for change in lesson.scene.changes:
        assert left(change) > left(change + 1.7) + 2
    for change in lesson.scene.changes[:2]:
        assert left(change) > left(change - 0.6) + 2


def test_the_nulls_are_on_the_students_until_they_move(lesson):
    def responses(seconds):
        w = lesson.run.result.weights_at(round(seconds * 31.25), bin=lesson.k)
        places = [source.positions(seconds)[0] for source in lesson.scene.sources]
        distances = np.linalg.norm(np.array(places)[:, None] - lesson.scene.mics, axis=-1)
        teacher, *students = np.abs(np.exp(-2j * np.pi * lesson.hertz * distances / 343) @ w.conj())
        return 20 * np.log10(np.array(students) / teacher)

    assert responses(lesson.seconds).max() < -12
    assert responses(6.9).max() > -6


def test_the_gain_rises_with_the_step_up_to_the_textbooks_limit(lesson):
    gains = {step: lesson.trial.run(lesson.canceller, step=step).gain for step in lesson.steps}
    assert gains.pop(2.5) < -10 and np.all(np.diff(list(gains.values())) > 0)
    assert lesson.says(f"rises to {gains[1.9]:.1f} dB at $\\mu = 1.9$")
    view = lesson.show("LiveView")
    view.set(step=1.9)
    view.wait()
    assert f"{gains[1.9]:.1f} dB" in view.caption.value


def test_the_classroom_needs_a_smaller_step(lesson):
    trial = Trial(render(load_scene("hopping"))).lean()
    gains = {step: trial.run(lesson.canceller, step=step).gain for step in lesson.steps}
    best = max(gains, key=gains.get)
    assert lesson.says(f"it is {best}, and 1.9 is {gains[best] - gains[1.9]:.0f} dB worse")


def test_the_best_window_learns_sooner(lesson):
    trial = lesson.trial
    runs = trial.run(lesson.canceller, step=1.9), best_window(trial, "any")
    assert lesson.says(f"{runs[1].gain - runs[0].gain:.1f} dB behind the best window")
    ours, window = (energy_db((run.samples - trial.reference)[:8000]) for run in runs)
    assert lesson.says(f"already {ours - window:.0f} dB lower")


def test_below_2_no_update_makes_the_output_larger(lesson):
    x, nu = lesson.trial.spectra, lesson.trial.steering
    weights = lesson.canceller(x, nu, step=1.9)
    before = np.vecdot(weights[..., :-1], x[..., :-1], axis=1)
    after = np.vecdot(weights[..., 1:], x[..., :-1], axis=1)
    assert np.all(np.abs(after) <= np.abs(before) * (1 + 1e-6))


def test_with_a_running_mean_of_the_power_the_canceller_diverges(lesson):
    def smoothed(x, steering):
        w = lesson.delay_and_sum(x, steering)
        weights = np.empty_like(x)
        power = 1e-20
        for n, now in enumerate(np.moveaxis(x, -1, 0)):
            weights[..., n] = w
            power = 0.9 * power + 0.1 * np.vecdot(now, now).real
            b = lesson.block_target(now, steering)
            w = lesson.nlms_step(w, b, np.vecdot(w, now), power, 0.7)
        return weights

    assert lesson.trial.run(smoothed).gain < -10 and lesson.says("diverges at $\\mu = 0.7$")


@pytest.mark.parametrize(("share", "factor"), [(0.5, 0), (1, -1), (1.5, -2)])
def test_the_largest_safe_step_turns_the_worst_frames_output_over(lesson, share, factor):
    x, nu = np.array([[1, -1j, -1]]), np.array([[1, 0, 1]], complex)
    w = np.array([[0.5 + 1j, 2, 0.5 - 1j]])
    assert np.vecdot(nu, x) == 0
    z, after_silence = np.vecdot(w, x), 0.1 * np.vecdot(x, x).real
    step = share * lesson.largest_safe_step
    w = lesson.nlms_step(w, lesson.block_target(x, nu), z, after_silence, step)
    assert np.vecdot(w, x) == pytest.approx(factor * z)


def test_the_candidates_are_the_readable_codes(rng):
    x, nu = rng.normal(size=(2, 3, 11)) + 1j * rng.normal(size=(2, 3, 11)), np.ones((2, 3))
    e = candidate_outputs(x, nu, 0.5, 4)
    assert e.shape == (3, 2, 11) and not e[2, :, :8].any()
    assert np.allclose(e[1, 1, 4:], sliding_window(x[1, :, 4:], nu[1], 11, 0.5))


def test_a_new_candidate_has_the_probability_h_and_the_costs_have_no_unit(lesson, rng):
    x, nu = rng.normal(size=(2, 3, 20)) + 0j, np.ones((2, 3))
    z, history = lesson.soft_switching(x, nu, 0.07, 1, 4)
    assert np.allclose([probabilities(history[n])[-1] for n in (4, 8, 16)], 0.07)
    louder, same = lesson.soft_switching(10 * x, nu, 0.07, 100, 4)
    assert np.allclose(louder, 10 * z) and np.allclose(same[-1], history[-1])


def test_the_mean_helps_only_when_the_hazard_is_too_large(memory):
    errors = {h: list(readout(memory, hazard=h).values()) for h in views.HAZARDS}
    best = min(errors.values())
    assert np.ptp(best) <= 0.2
    mean, alone, _ = errors[0.5]
    assert best[0] + 3 < mean < alone - 4


def test_soon_after_a_jump_one_candidate_has_nearly_all_of_the_probability(lesson):
    scene = narrowband_scene("jumps")
    _, history = lesson.soft_switching(scene.x[None], scene.steering[None], 0.01, 100, 4)
    later = [probabilities(history[n + 20])[:, 0] for n in scene.change_points]
    assert min(q.max() for q in later) > 0.85


def test_a_smaller_hazard_switches_later_and_the_picture_shows_it(memory):
    def first_switch(h):
        readout(memory, hazard=h)
        used = memory.figure.axes[0].images[0].get_array()
        assert np.allclose(used[0], 1) and np.all(np.diff(used, axis=0) <= 1e-12)
        return next(n for n in range(1, 450) if used[n, n] < 0.5)

    jump = memory.figure.axes[0].collections[0].get_segments()[0][0, 0]
    assert jump < first_switch(0.01) < first_switch(1e-6)
    ages = curves(memory.figure.axes[0])["Algorithm 1, C = 30"][1]
    assert np.array_equal(ages[: int(jump)], np.arange(jump)) and ages[int(jump) :].min() < 50


def test_both_narrowband_settings_are_the_best_on_other_seeds(lesson):
    def soft(h, x, nu):
        return lesson.soft_switching(x, nu, h, 100, 4)[0]

    def hard(C, x, nu):
        return sb.online_segmented(x, nu, C, 100).output

    for method, values, best in (soft, (0.001, 0.01, 0.1), 0.01), (hard, (10, 30, 100), 30):
        errors = lesson.narrowband_errors({v: partial(method, v) for v in values}, range(4))
        assert errors.mean().idxmin() == best


def test_the_narrowband_lead_is_over_an_untuned_baseline(lesson):
    means = lesson.margins.groupby("scene").mean()
    assert means["over C = 10"][["crowded", "still", "drift"]].round().tolist() == [5, 4, -2]
    assert means["over C = 30"].abs().max() < 0.6


def test_three_rooms_tune_the_methods_but_cannot_rank_them(lesson):
    assert (lesson.by_step.idxmax(), lesson.by_hazard.idxmax()) == (0.7, 0.001)
    assert lesson.Method(lesson.soft).values["loading"] == ALGORITHM_1.loading
    summary = lesson.report.summary
    assert list(summary.index[:2]) == ["Blend", WINDOW]
    blend = summary.loc["Blend"]
    assert lesson.says(f"about {blend.vs_algorithm_1:.0f} dB ahead of Algorithm 1")
    assert blend.vs_algorithm_1 < stats.t.ppf(0.975, 2) * blend.vs_algorithm_1_se
    ours = summary.loc[[SOFT, CANCELLER]]
    assert all(ours.vs_algorithm_1.abs() < ours.vs_algorithm_1_se)
    assert ours.causal.tolist() == [True, True]


def test_the_experiment_starts_between_soft_switching_and_the_blend(lesson):
    means = lesson.tried.groupby("method").si_sdr_gain.mean()
    assert lesson.by_hazard.max() + 0.5 < means["mine"] < means["blend"] - 1


def test_what_all_the_rooms_give(lesson):
    assert [len(contest_scenes(half)) for half in ("tuning", "test")] == [12, 12]
    names = dict(lesson._names)
    exec(lesson.cell("quick = True  #").replace("quick = True", "quick = False"), names)
    exec(lesson.cell("report = compare").replace("plot_report(report)", ""), names)
    assert (names["by_step"].idxmax(), names["by_hazard"].idxmax()) == (0.7, 0.001)

    report = names["report"]
    for label in SOFT, CANCELLER:
        row = report.summary.loc[label]
        columns = "vs_algorithm_1", "vs_best_window"
        cells = [f"{row[c]:z.1f} ± {row[f'{c}_se']:.1f}" for c in columns]
        assert lesson.says(f"| {label} | {' | '.join(cells)} | about {row.vs_blend:.0f} |")
        assert abs(row.vs_algorithm_1) < stats.t.ppf(0.975, 11) * row.vs_algorithm_1_se
    gains = report.table.pivot(index="scene", columns="label", values="si_sdr_gain")
    lead, still = gains[SOFT] - gains["Algorithm 1"], gains.index.str.startswith("still")
    assert lesson.says(f"in {sum(lead[~still] > 0)} of the {sum(~still)} rooms where talkers move")
    assert all(lead[still] < 0) and lesson.says(f"loses in all {sum(still)} rooms")
    assert (lead.idxmax(), round(lead.max())) == ("changing seats, dry", 1)
    assert lesson.says(f"is {lead.mean():z.1f} ± {lead.sem():.1f} dB")
