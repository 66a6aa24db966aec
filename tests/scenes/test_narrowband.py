import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu.errors import InputError
from segbf_edu.scenes import (
    NARROWBAND_SCENES,
    circular_array,
    custom_narrowband_scene,
    line_array,
    narrowband_scene,
    steering_vector,
)


def test_a_wave_reaches_the_nearer_microphone_first():
    quarter_apart = line_array(2, spacing=0.25)
    np.testing.assert_allclose(steering_vector(quarter_apart, 90), [1, 1j], atol=1e-12)
    np.testing.assert_allclose(steering_vector(quarter_apart, [0, -90])[1], [1, -1j], atol=1e-12)


def test_neighbours_on_a_circle_are_half_a_wavelength_apart():
    steps = np.diff(circular_array(7), axis=0)
    np.testing.assert_allclose(np.linalg.norm(steps, axis=1), 0.5)


@pytest.mark.parametrize("array", ["line", "circle"])
@pytest.mark.parametrize("name", NARROWBAND_SCENES)
def test_the_oracle_covariance_is_that_of_the_data(name, array):
    scene = narrowband_scene(name, frames=4000, array=array)
    unwanted = scene.x - np.outer(scene.steering, scene.target)
    inverse = np.linalg.inv(scene.covariance.transpose(2, 0, 1))
    whitened_power = np.einsum("in,nij,jn->n", unwanted.conj(), inverse, unwanted).real
    assert whitened_power.mean() == pytest.approx(len(scene.x), rel=0.03)


def test_sinr_is_what_a_filter_achieves():
    scene = narrowband_scene("still", frames=20_000)
    weights = np.linalg.solve(scene.covariance[..., 0], scene.steering)
    wanted = (weights.conj() @ scene.steering) * scene.target
    measured = 10 * np.log10(wanted.var() / (weights.conj() @ scene.x - wanted).var())
    np.testing.assert_allclose(scene.sinr(weights), measured, atol=0.2)


@pytest.mark.parametrize("seed", range(5))
def test_change_points_are_exactly_where_bearings_change(seed):
    for name in "jumps", "come-and-go", "crowded":
        scene = narrowband_scene(name, frames=5000, seed=seed)
        changed = np.diff(np.nan_to_num(scene.bearings)).any(axis=0)
        assert scene.change_points == tuple(np.flatnonzero(changed) + 1)
        gaps = np.diff([0, *scene.change_points])
        assert 60 <= gaps.min() <= gaps.max() <= 600
        present = np.isfinite(scene.bearings).sum(axis=0)
        assert set(present) == {"jumps": {2}, "come-and-go": {1, 2}, "crowded": {3}}[name]
    assert narrowband_scene("drift", seed=seed).change_points == ()
    assert narrowband_scene("still", seed=seed).change_points == ()


def test_sliders_for_the_array_and_the_level_keep_the_story():
    one, other = narrowband_scene(), narrowband_scene(mics=9, interferer_db=3)
    np.testing.assert_array_equal(one.bearings, other.bearings)
    np.testing.assert_array_equal(one.target, other.target)
    np.testing.assert_array_equal(one.x, narrowband_scene().x)
    assert narrowband_scene(seed=1).change_points != one.change_points


def test_a_custom_scene_follows_its_description():
    scene = custom_narrowband_scene([40, {2: -30, 4: None}, np.arange(5.0)], frames=5)
    expected = [[40] * 5, [np.nan, np.nan, -30, -30, np.nan], range(5)]
    np.testing.assert_array_equal(scene.bearings, expected)
    assert scene.change_points == (2, 4)
    alone = custom_narrowband_scene([], noise_db=-np.inf, target_bearing=20)
    np.testing.assert_allclose(alone.x, np.outer(alone.steering_for(20), alone.target))


def advantage_over_the_best_window(name, seed):
    """In dB of output error, with the loading of each picked in hindsight."""
    scene = narrowband_scene(name, seed=seed)

    def least(beamformer, setting, options):
        runs = [
            beamformer(scene.x, scene.steering, loading=loading, **{setting: option})
            for option in options
            for loading in (10, 30, 100, 300)
        ]
        return min(np.mean(np.abs(run.output - scene.target) ** 2) for run in runs)

    window = least(sb.sliding_mpdr, "window", (10, 20, 40, 70, 120, 200, 400, 1200))
    return 10 * np.log10(window / least(sb.online_segmented, "penalty", (10, 30)))


def test_segmenting_wins_on_jumps_and_ties_when_crowded():
    assert np.mean([advantage_over_the_best_window("jumps", seed) for seed in range(6)]) > 1
    assert abs(np.mean([advantage_over_the_best_window("crowded", s) for s in range(6)])) < 0.3


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: narrowband_scene("jump"), "did you mean 'jumps'"),
        (lambda: narrowband_scene(array="circular"), "did you mean 'circle'"),
        (lambda: narrowband_scene(mics=0), "microphones is 0"),
        (lambda: narrowband_scene(frames=2.5), "whole number"),
        (lambda: narrowband_scene(seed=-1), "seed"),
        (lambda: narrowband_scene(interferer_db=np.nan), "interferer_db"),
        (lambda: narrowband_scene(mics=256, frames=10**6), "memory"),
        (lambda: custom_narrowband_scene([[1, 2, 3]]), "1200 bearings"),
        (lambda: custom_narrowband_scene([{5000: 10}]), "frame of a jump"),
        (lambda: narrowband_scene().sinr(np.ones((1200, 4))), "shape"),
    ],
)
def test_bad_settings_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()
