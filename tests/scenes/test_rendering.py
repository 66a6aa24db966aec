import gc
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from scipy.signal import correlate, csd, welch

from segbf_edu.errors import InputError
from segbf_edu.scenes import MicArray, Source, load_scene, presets, render, rendering
from segbf_edu.scenes.cache import SignalCache
from segbf_edu.scenes.speech import dry_speech
from tests.scenes.rooms import error_db, small, tone

OTHERS = Source("a", [(1, 4), (2, 5)], voice="rms"), Source("b", [(3, 3)], voice="awb")
SCENE = small(interferers=OTHERS, noise_db=-20)


@pytest.fixture
def simulated(monkeypatch):
    """The names of the talkers that are simulated, from an empty cache on."""
    names, propagate = [], rendering.propagate

    def counting(room, source, *rest):
        names.append(source.name)
        return propagate(room, source, *rest)

    monkeypatch.setattr(rendering, "propagate", counting)
    monkeypatch.setattr(rendering, "CACHE", SignalCache(rendering.CACHE.budget))
    return names


def likeness(one, other):
    peak = np.abs(correlate(one, other, method="fft")).max()
    return peak / (np.linalg.norm(one) * np.linalg.norm(other))


def test_the_mixture_is_the_images_plus_noise_at_the_stated_level():
    recording = render(replace(SCENE, duration=3))
    noise = recording.mixture - recording.images.sum(axis=0)
    assert recording.images.shape == (3, 3, 48000)
    for each in noise, recording.noise_take:
        assert 10 * np.log10(each.var() / recording.reference.var()) == pytest.approx(-20, abs=0.3)
    assert likeness(noise[0], recording.noise_take[0]) < 0.1


def test_the_target_take_holds_the_same_kind_of_noise():
    noisy, clean = render(SCENE), render(replace(SCENE, noise_db=-np.inf))
    noise = noisy.target_take - clean.target_take
    assert noise.var() == pytest.approx(noisy.noise_take.var(), rel=0.05)
    assert likeness(noise[0], noisy.noise_take[0]) < 0.1


def test_the_noise_is_mostly_diffuse():
    pair = MicArray((2, 2), mics=2, shape="line", width=0.2)
    noise = render(small(arrays=[pair], noise_db=0)).noise_take
    frequencies, cross = csd(*noise, fs=16000)
    coherence = cross.real / welch(noise[0], fs=16000)[1]
    np.testing.assert_allclose(coherence[2:30], np.sinc(frequencies[2:30] * 0.4 / 343), atol=0.12)


@pytest.mark.parametrize("duration", [12, 58])
def test_the_take_and_a_second_use_of_a_voice_say_something_else(duration):
    signals, take = dry_speech(small(duration=duration, interferers=[Source("twin", (3, 3))]))
    assert len(take) == 80000
    assert likeness(signals[0], take) < 0.15
    assert abs(np.corrcoef(signals)[0, 1]) < 0.15


def test_a_level_scales_one_image():
    louder = replace(SCENE, interferers=(OTHERS[0], replace(OTHERS[1], level_db=20)))
    expected = render(SCENE).images * np.reshape([1, 1, 10], (3, 1, 1))
    assert error_db(render(louder).images, expected) < -100


def test_a_scene_gives_the_same_samples_with_or_without_the_cache(simulated):
    first = render(SCENE)
    rendering.CACHE.clear()
    np.testing.assert_array_equal(render(SCENE).mixture, first.mixture)
    assert simulated.count("a") == 2
    assert error_db(render(replace(SCENE, seed=1)).mixture, first.mixture) > -3


def test_only_what_changed_is_simulated_again(simulated):
    render(SCENE)
    simulated.clear()
    render(replace(SCENE, noise_db=-5, name="other", interferers=OTHERS[1:]))
    assert simulated == []
    render(replace(SCENE, interferers=(replace(OTHERS[0], speed=0.3), OTHERS[1])))
    assert simulated == ["a"]


@pytest.mark.parametrize(
    "change",
    [
        {"t60": 0.3},
        {"height": 3},
        {"max_order": 1},
        {"corners": ((0, 0), (5, 0), (4, 7), (0, 7))},
        {"arrays": [MicArray((2.3, 2.1, 1.2), mics=3, rotation=30)]},
        {"target": replace(SCENE.target, voice="awb")},
        {"target": replace(SCENE.target, waypoints=[(2, 1)])},
    ],
    ids=lambda change: next(iter(change)),
)
def test_no_change_is_answered_from_the_cache(change):
    assert error_db(render(small(**change)).mixture, render(small()).mixture) > -30


def test_the_cache_is_bounded_but_a_held_recording_is_reused(simulated):
    rendering.CACHE.budget = 100_000  # less than one image
    held = render(SCENE)
    np.testing.assert_array_equal(render(SCENE).images, held.images)
    assert simulated.count("a") == 1
    assert rendering.CACHE.nbytes <= 100_000
    del held
    gc.collect()
    render(SCENE)
    assert simulated.count("a") == 2


def test_the_cache_holds_the_whole_classroom_and_no_signal_twice(simulated):
    classroom = load_scene("classroom")
    size = render(classroom).images.nbytes
    gc.collect()
    simulated.clear()
    render(replace(classroom, noise_db=-10))
    assert simulated == []
    assert size < rendering.CACHE.nbytes < 2 * size


def test_the_cache_drops_what_was_used_longest_ago():
    cache = SignalCache(budget=16)
    for key in 1, 2, 1, 3:
        cache.get(key, lambda: np.zeros(1))
    assert [cache.get(key, lambda: np.ones(1))[0] for key in (1, 3, 2)] == [0, 0, 1]


def test_a_recording_cannot_be_changed_by_accident():
    with pytest.raises(ValueError, match="read-only"):
        render(SCENE).images[0] *= 2


def test_progress_rises_to_one_and_can_cancel(simulated):
    def impatient(share):
        if share > 0.5:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        render(SCENE, progress=impatient)
    shares = []
    render(SCENE, progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert simulated.count("a") == 2


def test_a_speech_file_at_another_rate_equals_the_same_array(tmp_path):
    path = tmp_path / "my voice é.FLAC"
    left = 0.3 * tone(440, np.arange(44100) / 44100)
    soundfile.write(path, np.column_stack([0 * left, left + 0.1]), 44100)
    from_file = render(small(target=replace(SCENE.target, voice=path)))
    from_array = render(small(), speech=[1e-4 * tone(440, np.arange(16000) / 16000)])
    assert error_db(from_file.mixture, from_array.mixture) < -40


def test_short_speech_is_repeated_and_spare_speech_makes_the_take():
    times = np.arange(6 * 16000) / 16000
    long = np.where(times < 1, tone(300, times), tone(900, times))
    signals, take = dry_speech(SCENE, [long, long[:1600], None])
    assert likeness(take, long[16000:]) > 0.999
    assert error_db(signals[1], signals[0]) < -100


@pytest.mark.parametrize(
    ("speech", "message"),
    [
        ([np.ones(9), np.ones(9)], "1 talkers but speech has 2"),
        ([np.zeros(9)], "silent"),
        ([np.zeros(0)], "silent"),
        ([np.ones((2, 9))], "one channel"),
        ([np.full(9, np.nan)], "finite"),
    ],
)
def test_unusable_speech_is_refused(speech, message):
    with pytest.raises(InputError, match=message):
        render(small(), speech=speech)


@pytest.mark.parametrize("rate", [8000, 44100])
def test_other_rates(rate):
    recording = render(replace(SCENE, rate=rate))
    assert recording.mixture.shape == (3, rate)
    assert recording.reference.std() == pytest.approx(render(SCENE).reference.std(), rel=0.1)


def test_160_microphones():
    scene = small(arrays=[MicArray((2, 3), mics=160, width=2)], rate=8000, noise_db=-30)
    assert np.all(render(scene).mixture.std(axis=1) > 0.01)


@pytest.mark.filterwarnings("ignore:.*never speaks")
@pytest.mark.parametrize("name", presets())
def test_every_preset_renders_at_its_t60(name):
    scene = replace(load_scene(name), duration=0.3)
    assert render(scene).t60 == pytest.approx(scene.t60, rel=0.2)
