"""What lesson 1 says is so."""

import numpy as np
import pytest
from scipy.signal import find_peaks

from segbf_edu.scenes import custom_narrowband_scene
from segbf_edu.scenes.narrowband_audio import comparison
from tests.lessons.claims import Lesson, readout


@pytest.fixture(scope="module")
def lesson():
    return Lesson(1)


def pattern(lesson, code):
    return lesson.draw(code).lines[0].get_data()


def test_neighbours_are_opposite_at_90_degrees_either_way(lesson):
    view = lesson.show("wave_view")
    assert readout(view, bearing=30)["Phase step"] == 90
    assert readout(view, bearing=90)["Phase step"] == 180
    assert lesson.plane_wave(4, 0.5, 90) == pytest.approx(lesson.plane_wave(4, 0.5, -90))


def test_the_main_lobe_is_where_we_steered_and_side_lobes_are_13_db_down(lesson):
    bearings, level = pattern(lesson, lesson.cell("def draw_pattern"))
    side, main = np.sort(level[find_peaks(level)[0]])[-2:]
    assert (bearings[np.argmax(level)], main) == (20, pytest.approx(0, abs=1e-6))
    assert lesson.says(f"only {-side:.0f} dB below the main lobe")


def test_spreading_the_array_narrows_the_beam_and_brings_grating_lobes(lesson):
    nulls = []
    for spacing in (0.5, 2.0):
        bearings, level = pattern(lesson, f"beam(spacing={spacing})")
        nulls.append(bearings[(bearings > 0) & (level < -35)][0])
    assert nulls[0] / nulls[1] == pytest.approx(4, abs=0.3)
    assert list(bearings[level > -1e-9]) == [-90, -30, 0, 30, 90]
    bearings, level = pattern(lesson, "beam(mics=10)")
    assert level[np.argmin(abs(bearings - lesson.first_null))] < -45


def test_the_null_by_hand_needs_a_phase(lesson):
    view = lesson.show("null_by_hand_view")
    assert min(readout(view, size=size)["Interferer"] for size in (0.3, 0.5, 0.7)) > -4
    found = readout(view, size=0.71, phase=-45)
    assert found["Interferer"] < -40
    assert found["Target"] == 0


def test_a_null_beside_the_target_costs_noise_and_a_null_is_narrow(lesson):
    view = lesson.show("null_view")
    far, near = readout(view, bearing=20), readout(view, bearing=2)
    assert near["Interferer"] == far["Interferer"] == -100
    assert lesson.says(f"from {far['Sensor noise']:.0f} dB to {near['Sensor noise']:+.0f} dB")
    missed = readout(view, bearing=20, miss=5)["Interferer"]
    assert lesson.says(f"the interferer is attenuated by only {-missed:.0f} dB")


@pytest.mark.parametrize("talkers", [False, True])
def test_what_is_heard_has_the_sinr_that_is_shown(lesson, talkers):
    scene = custom_narrowband_scene([20], frames=1, interferer_db=6)
    w = lesson.null_weights(scene.steering, scene.steering_for(25))
    microphone, output, clean = comparison({"null": w}, scene, talkers=talkers).values()
    for samples, weights in ((microphone, [1, 0, 0, 0]), (output, w)):
        heard = 10 * np.log10(np.sum(clean**2) / np.sum((samples - clean) ** 2))
        assert heard == pytest.approx(scene.sinr(weights)[0], abs=0.3)


def test_the_array_gain_is_the_rise_in_sinr_and_the_library_builds_x_alike(lesson):
    scene = custom_narrowband_scene([20], frames=1000)
    gains = []
    for w in (lesson.nu / 4, lesson.null_weights(lesson.nu, lesson.a)):
        after = np.mean(abs(w.conj() @ lesson.X - lesson.s) ** 2)
        gains.append(10 * np.log10(lesson.before / after))
        assert gains[-1] == pytest.approx(scene.sinr(w)[0] - scene.sinr([1, 0, 0, 0])[0], abs=0.4)
    assert lesson.says("{:.0f} dB for delay-and-sum, and {:.0f} dB with the null".format(*gains))
    ours, theirs = (X @ X.conj().T / 1000 for X in (lesson.X, scene.x))
    assert ours == pytest.approx(theirs, rel=0.15)


def test_the_white_noise_gain_is_the_array_gain_with_no_interferer(lesson):
    quiet = custom_narrowband_scene([], frames=1)
    for w in (lesson.nu / 4, lesson.null_weights(lesson.nu, lesson.a)):
        gain = quiet.sinr(w)[0] - quiet.sinr([1, 0, 0, 0])[0]
        assert gain == pytest.approx(-10 * np.log10(np.vdot(w, w).real))
