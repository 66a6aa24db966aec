import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu.experiments import error_db
from segbf_edu.scenes import narrowband_scene
from tests.beamformers.data import direct, jumping, noise

X, NU = jumping(0, frames=600, every=170)
C = sb.bic_penalty(X, NU)


def stationary(rng, mics, frames, real):
    """Snapshots, their steering vector, and the true least output power."""
    steering = noise(rng, mics, real=real)
    mixing = np.column_stack([steering, 10 * noise(rng, mics, 2, real=real), 0.3 * np.eye(mics)])
    x = mixing @ noise(rng, mics + 3, frames, real=real)
    power = 1 / np.vdot(steering, np.linalg.solve(mixing @ mixing.conj().T, steering)).real
    return x, steering, power


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("mics", [1, 4, 16, 64])
def test_the_penalty_is_the_formula_with_the_true_power(mics, real):
    x, steering, power = stationary(np.random.default_rng(mics), mics, 20_000, real)
    parameters = mics if real else mics - 0.5
    expected = power * parameters * np.log(20_000)
    assert sb.bic_penalty(x, steering) == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("frames", [8, 49, 99])
def test_a_short_recording_is_one_block(frames, real):
    x, steering = jumping(1, frames=frames, real=real, every=100)
    power = direct(x, steering, 0)[1] / (frames - 3)
    expected = power * (4 if real else 3.5) * np.log(frames)
    assert sb.bic_penalty(x, steering) == pytest.approx(expected)


@pytest.mark.parametrize(("real", "variance"), [(False, 3), (True, 6)])
def test_a_needless_boundary_saves_a_gamma_or_chi_squared_amount(real, variance):
    rng = np.random.default_rng(0)
    savings = []
    for _ in range(2000):
        x, steering, power = stationary(rng, 4, 60, real)
        whole, first, second = (direct(part, steering, 0)[1] for part in (x, x[:, :20], x[:, 20:]))
        savings.append((whole - first - second) / power)
    assert np.mean(savings) == pytest.approx(3, rel=0.06)
    assert np.var(savings) == pytest.approx(variance, rel=0.15)


def test_real_data_is_cut_at_its_changes_and_nowhere_else():
    for seed in range(5):
        x, steering = jumping(seed, frames=600, real=True, every=200)
        result = sb.offline_segmented(x, steering, sb.bic_penalty(x, steering))
        assert result.starts == pytest.approx([0, 200, 400], abs=3)


@pytest.mark.parametrize("scale", [1e-140, 1e-6, 300j, 1e140])
def test_the_penalty_scales_as_the_output_power(scale):
    assert sb.bic_penalty(scale * X, NU) / abs(scale) ** 2 == pytest.approx(C)
    assert sb.bic_penalty(X, scale * NU) * abs(scale) ** 2 == pytest.approx(C)


def test_changes_hardly_disturb_the_estimate():
    moving, still = (narrowband_scene(name) for name in ("jumps", "still"))
    expected = sb.bic_penalty(still.x, still.steering)
    assert sb.bic_penalty(moving.x, moving.steering) == pytest.approx(expected, rel=0.1)


def test_bins_give_one_penalty_which_the_searches_accept():
    x = np.array([[X, 2 * X], [0 * X, 3 * X]])
    penalty = sb.bic_penalty(x, NU)
    assert penalty == pytest.approx(C * (1 + 4 + 9) / 3)
    assert sb.online_segmented(x, NU, penalty, max_window=8).output.shape == (2, 2, 600)
    assert sb.bic_penalty([X, X], [NU, 2 * NU]) == pytest.approx(C * (1 + 1 / 4) / 2)


def test_a_microphone_that_adds_nothing_is_not_counted():
    repeated = [0, 1, 2, 3, 3]
    assert sb.bic_penalty(X[repeated], NU[repeated]) == pytest.approx(C)
    assert sb.bic_penalty(np.vstack([X, 0 * X[0]]), [*NU, 0]) == pytest.approx(C)


def test_a_target_without_noise_leaves_only_the_start_to_pay_for():
    target = np.exp(1j * np.arange(600))
    assert sb.bic_penalty(np.outer(NU, target), NU) == pytest.approx(0.5 * np.log(600))


def test_silence_and_dropouts_do_not_lower_the_estimate():
    padded = np.hstack([X, np.zeros((4, 1800))])
    assert sb.bic_penalty(padded, NU) == pytest.approx(C * np.log(2400) / np.log(600))
    dropped = np.hstack([X, np.tile(X * [[1], [1], [0], [1]], 3)])
    assert sb.bic_penalty(dropped, NU) == pytest.approx(C * np.log(2400) / np.log(600))


def test_a_few_frames_amid_silence_are_too_few():
    x = np.hstack([X[:, :3], np.zeros((4, 100))])
    with pytest.raises(sb.InputError, match="exactly zero"):
        sb.bic_penalty(x, NU)


def test_integer_samples_do_not_overflow():
    x = np.round(300 * X.real)
    assert sb.bic_penalty(x.astype(np.int16), [1, 1, 1, 1]) == sb.bic_penalty(x, np.ones(4))


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        (X[:, :7], "at least 8 frames.* has 7"),
        (0 * X, "x is silent"),
        (X * [[1], [1], [0], [1]], "microphone that is silent"),
        (X[[0, 1, 2, 2]], "copy of another"),
        (np.outer([1, 2, 3, 4], X[0]), "need a target or noise"),
        (1e200 * X, "rescale x"),
        (1e-200 * X, "rescale x"),
    ],
)
def test_data_without_an_output_power_is_refused(x, cause):
    with pytest.raises(sb.InputError, match=cause):
        sb.bic_penalty(x, NU)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "mics"),
    [("jumps", 4), ("jumps", 8), ("crowded", 8), ("come-and-go", 4), ("still", 4), ("drift", 4)],
)
def test_the_rule_is_within_1_db_of_the_best_penalty_except_on_drift(name, mics):
    scenes = [narrowband_scene(name, mics=mics, seed=seed) for seed in range(1000, 1016)]

    def errors(chosen, penalty):
        x = [scene.x for scene in chosen]
        outputs = sb.online_segmented(x, chosen[0].steering, penalty, 100).output
        return list(map(error_db, outputs, chosen))

    best = np.min([errors(scenes, C) for C in [*np.geomspace(5, 160, 16), 1e9]], axis=0)
    by_rule = [errors([s], sb.bic_penalty(s.x, s.steering))[0] for s in scenes]
    assert (np.mean(by_rule - best) < 1) == (name != "drift")
