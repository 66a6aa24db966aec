import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu.errors import InputError
from segbf_edu.experiments import error_db
from segbf_edu.scenes import narrowband_scene

SCENE = narrowband_scene("jumps", frames=400)


def by_definition(x, nu, starts, known_at, L, delta):
    T, z = x.shape[-1], []
    for m in range(T):
        n = min(m + L, T - 1)
        known = [0] + [s for s, k in zip(starts[1:], known_at[1:], strict=True) if k <= n]
        a = max(s for s in known if s <= m)
        b = min([s for s in known if s > m] + [n + 1])
        u = np.linalg.solve(x[:, a:b] @ x[:, a:b].conj().T + delta * np.eye(len(nu)), nu)
        z.append(np.vdot(u / np.vdot(nu, u), x[:, m]))
    return z


@pytest.mark.parametrize("engine", ["fast", "reference"])
@pytest.mark.parametrize("lookahead", [None, 0, 1, 7, 1000])
def test_the_filter_follows_its_definition(engine, lookahead):
    starts, known_at = [0, 10, 13, 40, 58], [0, 15, 15, 37, 70]
    x, L = SCENE.x[:, :60], -1 if lookahead is None else lookahead
    result = sb.filter_segments(
        x, SCENE.steering, starts, known_at=known_at, lookahead=lookahead, loading=3, engine=engine
    )
    assert np.allclose(result.output, by_definition(x, SCENE.steering, starts, known_at, L, 3))
    assert np.allclose(np.vecdot(result.weights_at(np.arange(60)), x, axis=0), result.output)


def test_both_searches_are_cases_of_it():
    given = SCENE.x, SCENE.steering
    online, offline = sb.online_segmented(*given), sb.offline_segmented(*given)
    again = sb.filter_segments(*given, online.starts, known_at=online.detected_at)
    assert len(online.starts) > 2 and np.allclose(again.output, online.output)
    again = sb.filter_segments(*given, offline.starts, lookahead=400)
    assert np.allclose(again.output, offline.output)


@pytest.mark.parametrize(
    ("starts", "known_at", "message"),
    [([0, 2.5], None, "whole"), ([0, 9, 9], None, "must rise"), ([0, 5], [0], "known_at")],
)
def test_a_wrong_partition_is_refused(starts, known_at, message):
    with pytest.raises(InputError, match=message):
        sb.filter_segments(SCENE.x, SCENE.steering, starts, known_at=known_at)


@pytest.mark.parametrize("name", ["jumps", "drift", "still"])
def test_chosen_settings_follow_the_scale_and_come_near_the_best(name):
    scene = narrowband_scene(name, seed=3, frames=600)

    def run(scale):
        x, nu = scale * scene.x, scene.steering
        return sb.online_segmented(x, nu, **sb.choose_settings(x, nu))

    chosen = run(1)
    assert run(1e-5).starts == run(300j).starts == chosen.starts
    errors = [
        error_db(sb.online_segmented(scene.x, scene.steering, C, delta).output, scene)
        for C in (1, 10, 100, 1e4)
        for delta in (1, 10, 100, 1000)
    ]
    assert error_db(chosen.output, scene) < min(errors) + 1


def test_silence_has_no_settings():
    with pytest.raises(InputError, match="silent"):
        sb.choose_settings(np.zeros((3, 50)), np.ones(3))
