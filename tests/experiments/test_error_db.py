import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu.experiments import error_db
from segbf_edu.scenes import narrowband_scene

SCENE = narrowband_scene("jumps", frames=300)
RESULT = sb.delay_and_sum(SCENE.x, SCENE.steering)


def test_a_plain_target_is_its_own_unit_of_power():
    target = np.array([3, -3j, 3, 3j])
    output = target + np.array([0.3, 0.3, 3, 3])
    assert error_db(output, target, stop=2) == pytest.approx(-20)
    assert error_db(output, list(target), start=2) == pytest.approx(0)


def test_a_scene_and_its_target_differ_only_by_the_measured_power():
    measured = 10 * np.log10(np.mean(abs(SCENE.target) ** 2) / SCENE.target_power)
    plain = error_db(RESULT.output, SCENE.target)
    assert plain + measured == pytest.approx(error_db(RESULT.output, SCENE))


@pytest.mark.parametrize(
    ("output", "target", "message"),
    [
        (RESULT.output[1:], SCENE.target, "equal length"),
        (RESULT.output[:, None], SCENE, "equal length"),
        (RESULT.output, SCENE.x, r"as \(frames,\)"),
        (RESULT.output, 0 * SCENE.target, "silent"),
        (RESULT.output, np.nan * SCENE.target, "The target"),
        (RESULT, SCENE, "result.output"),
    ],
)
def test_bad_input(output, target, message):
    with pytest.raises(sb.InputError, match=message):
        error_db(output, target)
