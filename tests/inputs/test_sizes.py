"""Data on another scale than C and δ, samples too large for a file, and counts without an end."""

import itertools

import numpy as np
import pytest
import soundfile

import segbf_edu as sb
from segbf_edu import audio, experiments, files, scenes
from segbf_edu.files.bundled import data_dir
from tests.inputs.data import ADAPTIVE, NU, RATE, ROOM, X, spectra_and_steering, trial

pytestmark = pytest.mark.filterwarnings("error::segbf_edu.InputWarning")

SEARCHES = [sb.online_segmented, sb.offline_segmented]


@pytest.mark.parametrize("name", ADAPTIVE)
@pytest.mark.parametrize("settings", [{}, {"loading": 100}])
def test_a_loading_that_swamps_microvolts_is_questioned(name, settings):
    ADAPTIVE[name](X, NU, **settings)
    ADAPTIVE[name](0 * X, NU, **settings)
    with pytest.raises(sb.InputWarning, match=r"swamps.*delay-and-sum.*choose_settings"):
        ADAPTIVE[name](1e-6 * X, NU, **settings)


@pytest.mark.parametrize("search", SEARCHES)
def test_a_penalty_on_another_scale_is_questioned(search):
    with pytest.raises(sb.InputWarning, match="no new segment can start"):
        search(1e-6 * X, NU, loading=1e-12)
    with pytest.raises(sb.InputWarning, match="negligible"):
        search(32768 * X, NU)


@pytest.mark.parametrize("search", SEARCHES)
def test_extreme_settings_that_are_meant_are_not(search):
    assert search(X, NU, penalty=1e12, loading=1e6).starts == [0]
    assert len(search(X, NU, penalty=0).starts) > len(search(X, NU).starts)
    loud = scenes.narrowband_scene("jumps", frames=300, interferer_db=60)
    assert len(search(loud.x, loud.steering, cost="exact").starts) < 30


@pytest.mark.parametrize("scale", [1e-6, 32768])
def test_the_advice_works(scale):
    found = sb.online_segmented(scale * X, NU, **sb.choose_settings(scale * X, NU))
    assert found.starts == sb.online_segmented(X, NU, **sb.choose_settings(X, NU)).starts


@pytest.mark.parametrize("name", ["window", "offline"])
def test_an_absolute_loading_is_questioned_on_audio_too(name):
    method = audio.Method(name, absolute=True, penalty=1, loading=1e12)
    spectra, steering = spectra_and_steering()
    mixture = np.tile(trial().recording.mixture, 4)
    for call in (
        lambda: audio.beamform(spectra, steering, method),
        lambda: trial().run(method),
        lambda: audio.enhance(mixture, RATE, steering=steering, method=method),
    ):
        with pytest.raises(sb.InputWarning, match="swamps"):
            call()


@pytest.mark.parametrize("name", ADAPTIVE)
def test_a_power_that_overflows_is_refused(name):
    with pytest.raises(sb.InputError, match="rescale x"):
        ADAPTIVE[name](1e200 * X, NU)


@pytest.mark.parametrize(
    "call",
    [
        lambda x: audio.si_sdr(x[0], x[1]),
        lambda x: audio.enhance(x, RATE, target=x),
        lambda x: audio.beamform([x + 0j], np.ones(4)),
    ],
)
def test_so_is_one_of_audio(call):
    with pytest.raises(sb.InputError, match="rescale"):
        call(1e200 * X.real)


@pytest.mark.parametrize("name", ["out.wav", "out.flac", None])
@pytest.mark.parametrize(
    ("sample", "cause"),
    [(1e39, "single precision"), (np.inf, "infinity"), (np.nan, "NaN"), (1j, "complex")],
)
def test_no_writer_stores_a_sample_that_it_cannot_hold(name, sample, cause, tmp_path):
    samples = np.array([0, sample, 0])
    with pytest.raises(sb.InputError, match=cause):
        if name is None:
            files.wav_bytes(samples, RATE)
        else:
            files.write_audio(tmp_path / name, samples, RATE)
    assert not list(tmp_path.iterdir())


def test_an_output_counts_as_diverged_before_it_overflows_a_file(tmp_path):
    def enhanced(peak):
        def impulses(x, steering):
            return np.full(x[:, 0].shape, peak) * (-1) ** np.arange(len(x))[:, None] + 0j

        room = trial().recording
        return audio.enhance(room.mixture, RATE, target=room.target_take, method=impulses)

    with pytest.warns(sb.InputWarning, match="above full scale"):
        files.write_audio(tmp_path / "out.wav", enhanced(1.6e38), RATE)
    assert np.isfinite(soundfile.read(tmp_path / "out.wav")[0]).all()
    with pytest.raises(sb.InputError, match="diverged"):
        enhanced(1e39)


def sweep(**axes):
    return experiments.sweep(ROOM, progress=False, **axes)


def measured(duration):
    room = scenes.Responses(np.ones((1, 256, 300)), 48000)
    return scenes.render_measured(room, [X.real[0]], target=0, interferers=[], duration=duration)


TOO_LARGE = {
    "seeds": lambda: sweep(seeds=10**7),
    "a range of seeds": lambda: sweep(seeds=range(10**12)),
    "a list of seeds": lambda: sweep(seeds=list(range(5000))),
    "endless values": lambda: sweep(penalty=itertools.count(1)),
    "settings": lambda: sweep(penalty=range(1000), loading=range(1, 1000), tau=range(1000)),
    "scene fields": lambda: sweep(seeds=1000, t60=np.linspace(0.2, 0.5, 100), dwell=range(1, 99)),
    "jobs": lambda: sweep(jobs=10**6),
    "reproduce": lambda: experiments.reproduce_narrowband(seeds=10**7),
    "random_room": lambda: experiments.random_room(duration=1e9),
    "exponential_sweep": lambda: scenes.exponential_sweep(10**6),
    "its rate": lambda: scenes.exponential_sweep(5, 10**12),
    "deconvolve": lambda: scenes.deconvolve(X.real, X.real[0], 10**12),
    "render_measured": lambda: measured(600),
    "load_talkers": lambda: scenes.load_talkers(data_dir() / "speech", 1, 10**9),
    "narrowband_scene": lambda: scenes.narrowband_scene(frames=10**12),
    "line_array": lambda: scenes.line_array(10**12),
    "times": lambda: audio.Stft().times(10**12),
    "resample": lambda: files.resample(np.broadcast_to(0.0, 10**8), 4000, 384000),
    "stack_taps": lambda: sb.stack_taps(np.ones((1, 10**6)), 1000),
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_size_beyond_the_limit_is_refused_before_any_work(name):
    with pytest.raises(sb.InputError, match=r"limit|at most|use \S+ to"):
        TOO_LARGE[name]()


@pytest.mark.parametrize(
    "call",
    [
        lambda frames: sb.sliding_mpdr(X, NU, frames).output,
        lambda frames: sb.sliding_mpdr(X, NU, 5, lookahead=frames).output,
        lambda frames: sb.online_segmented(X, NU, max_window=frames).output,
        lambda frames: sb.online_segmented(X, NU, max_window=frames, shared=True).output,
        lambda frames: sb.online_segmented(X, NU, tau=frames, lookahead=frames).output,
        lambda frames: sb.offline_segmented(X, NU, tau=frames).output,
        lambda frames: sb.OnlineStream(NU, max_window=frames).process(X),
        lambda frames: trial().run("window", window=frames).samples,
    ],
)
def test_a_length_beyond_the_recording_needs_no_memory_of_its_own(call):
    np.testing.assert_allclose(call(10**15), call(1000), atol=1e-9)


@pytest.mark.parametrize("steps", list(itertools.product([False, True], repeat=2)))
def test_a_lean_trial_can_be_made_lean_again(steps):
    lean = trial()
    for single in steps:
        lean = lean.lean(single=single)
        lean.rest()
    assert lean.spectra.shape == trial().spectra.shape
    assert lean.run("window").gain == pytest.approx(trial().run("window").gain, abs=1e-3)
