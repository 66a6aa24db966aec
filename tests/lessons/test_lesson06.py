"""What lesson 6 says is so."""

from itertools import product

import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu.capon import mvdr_weights
from segbf_edu.experiments import error_db
from segbf_edu.restarting import learning_spans
from segbf_edu.scenes import custom_narrowband_scene, narrowband_scene
from tests.lessons.claims import Lesson, curves, readout


@pytest.fixture(scope="module")
def lesson():
    return Lesson(6)


def test_greed_costs_little_and_the_truth_is_not_the_cheapest(lesson):
    partitions = lesson.offline.starts, lesson.online.starts, lesson.truth
    offline, online, truth = (lesson.partition_cost(lesson.table, p, lesson.C) for p in partitions)
    assert (offline, online) == pytest.approx((lesson.offline.total_cost, lesson.online.total_cost))
    assert lesson.says(f"is {online - offline:.0f}, in a total of about {round(offline, -2):.0f}")
    assert offline < truth < offline + 2


def test_regret_says_little_about_the_output(lesson):
    view = lesson.show("regret_view")
    usual, dearer = readout(view), readout(view, penalty=100)
    assert lesson.says(f"{usual['Offline error']} dB offline, and only {usual['Online error']} dB")
    assert dearer["Regret"] < usual["Regret"] / 2
    assert lesson.says(f"Worse, by {dearer['Online error'] - usual['Online error']:.0f} dB")
    best = sb.offline_segmented(lesson.X, lesson.nu, 1, lesson.delta).total_cost
    assert readout(view, penalty=1)["Regret"] > 0.1 * best


def test_online_learnings_regret_would_be_far_larger(lesson):
    online, offline = (np.sum(abs(run.output) ** 2) for run in (lesson.online, lesson.offline))
    ours = lesson.online.total_cost - lesson.offline.total_cost
    assert lesson.says(
        f"by about {round(online - offline, -1):.0f}, while our regret is {ours:.0f}"
    )


@pytest.fixture(scope="module")
def waits(lesson):
    view = lesson.show("lookahead_view")
    return {L: readout(view, lookahead=L) for L in ("none", "0", "1", "8", "16", "all")}


def table_row(name, errors):
    return " | ".join([name, *(str(errors[L]) for L in ("none", "0", "8", "all"))])


def test_a_short_wait_recovers_most_of_the_offline_lead(lesson, waits):
    online = {L: found["Online error"] for L, found in waits.items()}
    offline = waits["none"]["Offline error"]
    gap = online["none"] - offline
    assert lesson.says(f"why is the offline error {gap:.0f} dB lower")
    assert online["0"] > offline + gap / 2 > online["1"]
    assert lesson.says(table_row("Online", online))
    assert lesson.says(f"{online['all'] - offline:.1f} dB above the offline error")


def test_most_of_the_online_error_comes_just_after_the_jumps(lesson):
    error = abs(lesson.online.output - lesson.scene.target) ** 2
    assert sum(error[n : n + 10].sum() for n in lesson.scene.change_points) > error.sum() / 2


def test_the_window_gains_from_a_short_wait_only(lesson, waits):
    window = {L: found["Window's error"] for L, found in waits.items()}
    assert lesson.says(table_row("Window of the best length (oracle)", window))
    assert window["all"] == window["16"]


@pytest.mark.parametrize("most", [8, 16])
def test_no_other_window_is_clearly_better_than_the_one_shown(lesson, waits, most):
    for K, L, delta in product(range(9, 41, 3), range(2, most + 1, 2), (10, 100, 300)):
        rival = sb.sliding_mpdr(lesson.X, lesson.nu, K, delta, lookahead=L).output
        assert error_db(rival, lesson.scene) > waits[str(most)]["Window's error"] - 0.2


@pytest.mark.parametrize(("shown", "L"), [("none", None), ("0", 0)])
def test_without_a_delay_another_loading_hardly_helps_the_window(lesson, waits, shown, L):
    for K, delta in product(range(6, 31, 2), (3, 10, 30, 300, 1000)):
        rival = sb.sliding_mpdr(lesson.X, lesson.nu, K, delta, lookahead=L).output
        assert error_db(rival, lesson.scene) > waits[shown]["Window's error"] - 0.2


def test_the_shortest_wait_is_the_detection_delay(lesson):
    online, wait = lesson.online, lesson.shortest_wait
    start, found = online.starts[2], online.detected_at[2]
    assert lesson.says(f"snapshot {start}, and the online search detects this at snapshot {found}")
    first = [learning_spans(online.starts, online.detected_at, 1200, L)[0] for L in range(wait + 1)]
    assert [a[700] == 700 for a in first] == [False] * wait + [True]


@pytest.mark.parametrize(("mics", "delta"), [(2, 100), (4, 1), (16, 0.1)])
def test_each_step_of_the_two_derivations(mics, delta):
    rng = np.random.default_rng(mics)
    nu, *snapshots = rng.standard_normal((31, mics, 2)) @ [1, 1j]
    snapshots.append((2 - 1j) * nu)
    S, gammas, J = delta * np.eye(mics), [], 0
    empty = delta / np.vdot(nu, nu).real
    for x in snapshots:
        S_new = S + np.outer(x, x.conj())
        inverse, inverse_new = np.linalg.inv(S), np.linalg.inv(S_new)
        rho, rho_new = (np.vdot(nu, each @ nu).real for each in (inverse, inverse_new))
        e, y = (np.vdot(mvdr_weights(each, nu), x) for each in (S, S_new))
        q = np.vdot(x, inverse @ x).real
        gamma = 1 / (1 + q - rho * abs(e) ** 2)

        assert np.vdot(nu, inverse @ x) == pytest.approx(rho * e)
        change = np.outer(inverse @ x, x.conj() @ inverse) / (1 + q)
        assert inverse_new == pytest.approx(inverse - change)
        assert rho_new == pytest.approx(rho - rho**2 * abs(e) ** 2 / (1 + q))
        assert rho_new * y == pytest.approx(rho * e / (1 + q))
        assert (y, gamma) == pytest.approx((gamma * e, rho / (rho_new * (1 + q))))

        assert 1 / rho == pytest.approx(empty + J)
        assert [1 / rho_new - 1 / rho, abs(e) * abs(y)] == pytest.approx([gamma * abs(e) ** 2] * 2)
        S, J = S_new, J + gamma * abs(e) ** 2
        gammas.append(gamma)

    assert 0 < min(gammas) <= max(gammas[:-1]) < 1
    assert gammas[-1] == pytest.approx(1)  # that snapshot is a multiple of ν
    w = mvdr_weights(S, nu)
    assert np.vdot(w, S @ w).real - empty == pytest.approx(J)


def test_the_exact_cost_sums_to_the_segments_and_the_a_posteriori_cost_is_too_low_at_first(lesson):
    costs, still = np.array(lesson.costs), lesson.still
    assert (np.diff(costs) <= 1e-12).all()
    table = sb.offline_segmented(still.x[:, :40], still.steering, loading=1).cost_table()
    assert np.cumsum(costs[0, :, 1]) == pytest.approx(table[0])
    prior, _, posterior = costs.mean(axis=0).T
    assert prior[:5].mean() > prior[-10:].mean() > 1
    assert posterior[:5].mean() < posterior[-10:].mean() / 4 < 1 / 4


def test_large_arrays_raise_false_alarms(lesson):
    view = lesson.show("costs_view")
    assert list(readout(view).values()) == [0, 0, 0]
    prior, exact, posterior = readout(view, mics=32).values()
    assert 0 == prior < exact < posterior
    assert list(readout(view, loading=100).values()) == [0, 0, 0]
    assert list(readout(view, loading=1, penalty=100).values()) == [0, 0, 0]
    prior, exact, posterior = readout(view, loading=0.01, penalty=30).values()
    assert prior > max(exact, posterior)


def test_a_barely_loaded_candidate_is_at_its_worst_near_p_snapshots():
    scene = custom_narrowband_scene([-50, 30], mics=32, frames=1000)
    windows = (8, 16, 32, 64, 128)
    outputs = [sb.sliding_mpdr(scene.x, scene.steering, K, 0.01).output for K in windows]
    errors = [error_db(output, scene, start=128) for output in outputs]
    assert windows[np.argmax(errors)] == 32


def test_work_is_quadratic_in_a_still_scene_unless_the_search_is_limited(lesson):
    counted = curves(lesson.show("plot_work").axes[0])
    for name in ("offline", "online"):
        T, updates = counted[f"{name}: slope 2.0"]
        assert list(updates) == list(T * (T + 1) / 2)
    T, updates = counted["online, W = 64: slope 1.0"]
    assert list(np.diff(updates)) == list(65 * np.diff(T))


def test_the_students_candidates_are_the_librarys(lesson):
    result = sb.online_segmented(lesson.X[:, :99], lesson.nu, 30, 100, max_window=16)
    for n in (3, 16, 98):
        assert lesson.live_candidates(0, n, 16) == list(np.flatnonzero(result.race()[:, n] >= 0))


def test_a_search_window_of_32_changes_nothing(lesson):
    whole, enough, short = (
        sb.online_segmented(lesson.X, lesson.nu, lesson.C, lesson.delta, max_window=W).output
        for W in (None, 32, 16)
    )
    assert enough == pytest.approx(whole) and short != pytest.approx(whole)
    view = lesson.show("search_window_view")
    found = {W: readout(view, window=W) for W in (0, 32, 8, 2)}
    assert found[32]["Updates of a candidate"] < found[0]["Updates of a candidate"] / 6
    assert found[8]["Error"] < found[0]["Error"] + 1 < found[2]["Error"] < found[0]["Error"] + 3


def test_where_segmenting_wins_ties_and_loses(lesson):
    lead = {kind: np.mean(values) for kind, values in lesson.leads.items()}
    assert lesson.says(f"**wins** on `jumps`, by about {lead['jumps']:.1f} dB")
    assert abs(lead["still"]) < 0.1 and abs(lead["crowded"]) < 0.1
    assert -1 < lead["come-and-go"] < -0.3 and -1 < lead["drift"] < -0.3


def test_with_the_same_look_ahead_segmenting_still_wins_only_on_jumps(lesson):
    def lead(scene):
        given = scene.x, scene.steering
        lengths, penalties = (5, 10, 20, 40, 80, 160, 320, 1200), (5, 10, 20, 40, 80)
        windows = [sb.sliding_mpdr(*given, K, 100, lookahead=min(8, K // 2)) for K in lengths]
        ours = [sb.online_segmented(*given, C, 100, max_window=64, lookahead=8) for C in penalties]
        window, online = (min(error_db(r.output, scene) for r in runs) for runs in (windows, ours))
        return window - online

    leads = {
        kind: np.mean([lead(narrowband_scene(kind, seed=seed)) for seed in range(8)])
        for kind in lesson.kinds
    }
    assert lesson.says(f"`jumps` grows to about {leads.pop('jumps'):.1f} dB")
    assert max(leads.values()) < 0.05


def test_the_table_of_scenes_gives_their_microphones(lesson):
    assert [len(narrowband_scene(kind).x) for kind in lesson.kinds] == [4, 8, 4, 4, 4]


def test_never_forgetting_is_hard_to_beat_with_nulls_to_spare():
    def loss(scene):
        windows = [sb.sliding_mpdr(scene.x, scene.steering, K, 100) for K in (1200, 320, 80, 20)]
        errors = [error_db(window.output, scene) for window in windows]
        return errors[0] - min(errors)

    assert np.mean([loss(narrowband_scene("crowded", seed=seed)) for seed in range(8)]) < 0.5


def test_when_interferers_come_and_go_even_a_perfect_restart_loses(lesson):
    def loss(scene):
        x, nu = scene.x, scene.steering
        segments = np.split(x, scene.change_points, axis=1)
        restarted = np.concatenate([sb.sliding_mpdr(s, nu, 1200, 100).output for s in segments])
        windows = [sb.sliding_mpdr(x, nu, K, 100).output for K in (20, 40, 80, 160, 320, 1200)]
        return error_db(restarted, scene) - min(error_db(z, scene) for z in windows)

    mean = np.mean([loss(narrowband_scene("come-and-go", seed=seed)) for seed in range(8)])
    assert lesson.says(f"true change point is {mean:.0f} dB worse")


def test_the_last_cell_finds_a_lead_only_where_nulls_are_scarce(lesson):
    for _, (scarce, _, spare) in curves(lesson.draw(lesson.cell("# change me"))).values():
        assert scarce > 0.5 > abs(spare)
