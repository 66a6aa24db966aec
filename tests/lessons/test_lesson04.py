"""What lesson 4 says is so."""

import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu.capon import loaded_covariance, mvdr_weights
from segbf_edu.scenes import custom_narrowband_scene
from tests.lessons.claims import Lesson, readout


@pytest.fixture(scope="module")
def lesson():
    return Lesson(4)


def test_one_cut_is_cheapest_at_the_change(lesson):
    assert abs(lesson.cuts[np.argmin(lesson.two_parts)] - 70) <= 1


def test_still_segments_cost_about_one_a_snapshot_and_tiny_ones_least(lesson):
    table = lesson.table
    assert lesson.segment_cost(lesson.X, lesson.nu, 5, 99, 1.0) == pytest.approx(table[5, 99])
    for i, j in ((0, 69), (70, 189), (190, 239)):
        assert table[i, j] / (j - i + 1) == pytest.approx(1, abs=0.2)
    assert table[0, 189] / 190 > 5
    assert np.mean(np.diag(table, 1)) / 2 < 0.05
    assert lesson.segment_cost(lesson.X, lesson.nu, 9, 11, 1e-6) < 1e-4


@pytest.mark.parametrize("delta", [1.0, 100.0])
@pytest.mark.parametrize("scale", [1, 0.3 + 2j])
def test_the_cost_is_the_energy_left_plus_a_charge_for_long_weights(lesson, delta, scale):
    nu, shares = scale * lesson.nu, []
    for i, j in ((0, 69), (9, 9)):
        X = lesson.X[:, i : j + 1]
        w = mvdr_weights(loaded_covariance(X, delta), nu)
        charge = delta * (np.vdot(w, w) - 1 / np.vdot(nu, nu)).real
        cost = lesson.segment_cost(lesson.X, nu, i, j, delta)
        assert cost == pytest.approx(np.sum(abs(w.conj() @ X) ** 2) + charge)
        shares.append(charge / cost)
    assert 0 < shares[0] < shares[1]
    assert delta != lesson.delta or (shares[0] < 0.01 and shares[1] > 0.99)


def test_tau_limits_the_damage_of_a_small_penalty(lesson):
    view = lesson.show("penalty_view")
    assert view.values["tau"] == 0
    assert lesson.says(f"4 lowers the error to {readout(view, penalty=0.1, tau=4)['Error']} dB")


@pytest.mark.parametrize("C", [10, 30, 300])
def test_a_jump_is_not_found_while_there_are_nulls_to_spare(C):
    def starts(mics):
        scene = custom_narrowband_scene([{0: -50, 120: -25}, 30], mics=mics, frames=240)
        return sb.offline_segmented(scene.x, scene.steering, C, 1.0, tau=0).starts

    assert starts(4) == [0]
    assert starts(3) == pytest.approx([0, 120], abs=1)


def test_the_penalty_has_a_plateau_between_two_failures(lesson):
    view = lesson.show("penalty_view")
    good, cheap = readout(view, penalty=10), readout(view, penalty=0.1)
    assert cheap["Output energy"] < 0.01 * good["Output energy"]
    assert cheap["Segments"] > 100 and abs(cheap["Error"]) < 0.2
    assert lesson.says(f"from {good['Error']} dB to about 0 dB")
    assert readout(view, penalty=300) == good and good["Segments"] == 3
    assert readout(view, penalty=1000)["Segments"] == 1


def test_penalty_and_loading_have_the_units_of_power(lesson):
    usual = sb.offline_segmented(lesson.X, lesson.nu, 3, 1).starts
    louder = lesson.X * 10**0.5
    assert sb.offline_segmented(louder, lesson.nu, 30, 10).starts == usual
    assert sb.offline_segmented(louder, lesson.nu, 3, 1).starts != usual


def test_the_small_table_holds_the_numbers_in_the_text(lesson):
    view = lesson.show("table_view")
    readout(view, step=3)
    table, totals, memory = ([text.get_text() for text in ax.texts] for ax in view.figure.axes)
    assert lesson.says(f"only {table[21]}, while the segment from 0 to 3 costs {table[3]}.")
    assert (totals[0], totals[3], memory[4]) == (" 8.0 ★", " 13.0", "7.9")
    assert lesson.says("$E[2] = 7.9$, and another $C$. That makes 13.0, compared with 8.0")
    readout(view, step=4)
    assert "back[4] = 4" in view.caption.value
    readout(view, step=9)
    assert "the starts are [0, 4]" in view.caption.value


def test_the_table_to_do_by_hand_is_consistent(lesson):
    table = np.array([[1, 3, 8, 12], [0, 1, 5, 8], [0, 0, 1, 3], [0, 0, 0, 1]])
    assert lesson.says("| 1 | 3 | 8 | 12 | | **i = 1** | | 1 | 5 | 8 | | **i = 2** | | | 1 | 3 |")
    assert list(lesson.best_costs(table, 2)[0]) == [3, 5, 8, lesson.cost_by_hand]


def test_the_students_programme_finds_the_changes_as_the_library_does(lesson):
    assert lesson.starts == pytest.approx([0, *lesson.scene.change_points], abs=1)
    library = sb.offline_segmented(lesson.X, lesson.nu, 30, lesson.delta, tau=0)
    assert (lesson.starts, lesson.E[-1]) == (library.starts, pytest.approx(library.total_cost))


def test_an_infinite_cost_for_short_segments_is_the_librarys_tau(lesson):
    library = sb.offline_segmented(lesson.X, lesson.nu, 1, lesson.delta, tau=4)
    assert lesson.starts_tau == library.starts and np.diff(library.starts).min() == 5
    assert np.diff(lesson.trace_back(lesson.best_costs(lesson.table, 1)[1])).min() < 5


def test_the_good_range_of_the_penalty_depends_on_the_lengths_of_the_segments(lesson):
    def boundaries(scene, C):
        return len(sb.offline_segmented(scene.x, scene.steering, C, 1.0, tau=0).starts) - 1

    seats = (-50, -25, -65), (30, 65, 22)
    tracks = [{20 * k: own[k % 3] for k in range(12)} for own in seats]
    restless = custom_narrowband_scene(tracks, frames=240)
    assert (boundaries(restless, 30), boundaries(restless, 300)) == (11, 0)
    still = custom_narrowband_scene([-50, 30], frames=2400)
    assert (boundaries(still, 10), boundaries(still, 30)) == (3, 0)
