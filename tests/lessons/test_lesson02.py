"""What lesson 2 says is so."""

import numpy as np
import pytest

from tests.lessons.claims import Lesson, curves, readout


@pytest.fixture(scope="module")
def lesson():
    return Lesson(2)


def test_the_bottom_of_the_bowl_is_the_null_found_by_hand(lesson):
    lowest = lesson.show("plot_power_bowl").lines[-1].get_xydata()[0]
    assert lowest == pytest.approx([0.5, -0.5], abs=0.02)


def test_the_nulls_find_the_interferers_and_leave_a_power_of_one_over_rho(lesson):
    scene, w = lesson.scene, lesson.w
    assert np.abs(w.conj() @ scene.steering_for([-40, 25])).max() < 10 ** (-30 / 20)
    rho = np.vdot(scene.steering, np.linalg.solve(lesson.covariance(scene.x), scene.steering))
    assert np.mean(np.abs(w.conj() @ scene.x) ** 2) == pytest.approx(1 / rho)


def test_louder_interferers_leak_less_until_the_nulls_run_out(lesson):
    view = lesson.show("nulls_view")
    quiet, loud = (readout(view, loudness=db)["Interference in the output"] for db in (0, 20))
    assert lesson.says(f"It falls, by {quiet - loud:.0f} dB")
    three, four = (readout(view, interferers=count)["SINR"] for count in (3, 4))
    assert lesson.says(f"from {three:.0f} dB to {four:.0f} dB")


def test_mvdr_and_mpdr_agree_when_everything_is_exact(lesson):
    scene, nu = lesson.scene, lesson.scene.steering
    unwanted = scene.covariance[..., 0]
    everything = unwanted + scene.target_power * np.outer(nu, nu.conj())
    assert lesson.capon_weights(everything, nu) == pytest.approx(lesson.capon_weights(unwanted, nu))


def test_a_small_error_cancels_the_target_and_a_louder_one_more_so(lesson):
    view = lesson.show("cancellation_view")
    right, wrong = readout(view, error=0), readout(view, error=2)
    before, after = right["MPDR's SINR"], wrong["MPDR's SINR"]
    assert before - after > 20
    assert lesson.says(f"from {before:.0f} dB to {after:.0f} dB")
    assert wrong["MPDR's gain for the target"] < -6
    assert wrong["MVDR's SINR"] == pytest.approx(right["MVDR's SINR"], abs=0.2)
    behind = right["MVDR's SINR"] - before
    assert lesson.says(f"worse than MVDR here, by {behind:.0f} dB")
    louder = readout(view, loudness=20)["MPDR's SINR"]
    assert lesson.says(f"the SINR is {louder:.0f} dB")
    assert readout(view, loudness=10, loading=1e3)["MPDR's SINR"] > 20


def test_with_no_pointing_error_mpdr_loses_sinr_and_none_of_the_target(lesson):
    right = readout(lesson.show("cancellation_view"), error=0)
    assert right["MPDR's gain for the target"] == 0
    assert right["MPDR's SINR"] < right["MVDR's SINR"] - 5


def test_loading_is_a_dial_from_capon_to_delay_and_sum(lesson):
    _, sinr = curves(lesson.show("plot_loading"))["4° pointing error"]
    assert sinr[0] < 0 and sinr[-1] < 0
    assert sinr.max() > 20 and lesson.says("is then more than 20 dB")
    nu = lesson.scene.steering
    assert lesson.loaded_weights(lesson.scene.x, nu, 1e12) == pytest.approx(nu / 4, abs=1e-6)


def test_an_echo_cancels_the_target_although_nu_is_exact(lesson):
    w, nu, a = lesson.w_echo, lesson.scene.steering, lesson.scene.steering_for(40)
    assert np.vdot(w, nu) == pytest.approx(1)
    assert np.vdot(w, a) == pytest.approx(lesson.echo_response, abs=0.02)
    assert lesson.says(f"by {-20 * np.log10(abs(np.vdot(w, nu + 0.7 * a))):.0f} dB, although")


def test_it_is_the_coherence_that_cancels_and_an_echo_in_nu_is_harmless(lesson):
    scene, a = lesson.scene, lesson.scene.steering_for(40)

    def error(X, nu):
        z = lesson.loaded_weights(X, nu, 0).conj() @ X
        return 10 * np.log10(np.mean(abs(z - scene.target) ** 2) / scene.target_power)

    stranger = scene.x + 0.7 * np.outer(a, scene.target[::-1])
    assert error(lesson.with_echo, scene.steering) > -0.5
    assert error(stranger, scene.steering) < -15
    assert error(lesson.with_echo, scene.steering + 0.7 * a) < -15
