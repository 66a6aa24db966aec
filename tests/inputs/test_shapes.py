"""Arrays in the layouts of other libraries, and arrays in the place of something else."""

import numpy as np
import pytest
import soundfile

import segbf_edu as sb
from segbf_edu import audio, dashboards, experiments, files, plots, scenes, widgets
from tests.audio.room import recording
from tests.inputs.data import NARROWBAND, NU, RATE, ROOM, SCENE, X, spectra_and_steering, trial

pytestmark = pytest.mark.filterwarnings("error::segbf_edu.InputWarning")

SPECTRA, RTF = spectra_and_steering()
OF_SPECTRA = {
    "estimate_rtf": lambda x, steering: audio.estimate_rtf(x),
    "estimate_rtf noise": lambda x, steering: audio.estimate_rtf(SPECTRA, x),
    "beamform": lambda x, steering: audio.beamform(x, steering, "delay-and-sum"),
    "scale_by_level": audio.scale_by_level,
}
# These would take long on hundreds of "microphones", but they warn before they begin.
ALL = OF_SPECTRA | NARROWBAND
OBJECTION = (sb.InputError, sb.InputWarning)


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("bins", [129, 257, 513])
@pytest.mark.parametrize("steering_too", [False, True])
def test_spectra_in_scipys_layout(name, bins, steering_too):
    steering = RTF[:bins].T if steering_too else RTF[:bins]
    with pytest.raises(OBJECTION, match="swap axes 0 and 1"):
        ALL[name](SPECTRA[:bins].swapaxes(0, 1), steering)


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("axes", [(0, 2, 1), (2, 0, 1)], ids=["MATLAB", "pyroomacoustics"])
def test_spectra_with_the_microphones_last(name, axes):
    longer = np.tile(SPECTRA, 3)
    with pytest.raises(OBJECTION, match=r"swap axes 1 and 2.*\(1, 2, 0\)"):
        ALL[name](longer.transpose(axes), RTF)


@pytest.mark.parametrize(
    "call",
    [
        lambda: audio.Stft().inverse(SPECTRA.swapaxes(0, 1), RATE),
        lambda: trial().waveform(SPECTRA[:, 0].T),
        lambda: widgets.listen_to(SPECTRA[:, 0].T),
        lambda: audio.beamform(SPECTRA, RTF.T),
        lambda: sb.delay_and_sum(SPECTRA, RTF.T),
        lambda: audio.Enhancer(RTF.T, RATE),
        lambda: experiments.Trial(trial().recording, steering=RTF.T).run("window"),
        lambda: files.resample(np.ones((RATE, 2)), RATE, 8000),
        lambda: files.wav_bytes(np.ones((RATE, 2)), RATE),
        lambda: scenes.deconvolve(np.ones((RATE, 2)), np.ones(99), 9),
        lambda: scenes.Responses(np.ones((2, 4000, 6))),
    ],
)
def test_other_transposed_arrays(call):
    with pytest.raises(sb.InputError, match="transposed"):
        call()


OF_ANY_SPECTRA = ALL | {
    "inverse": lambda x, steering: audio.Stft().inverse(x, RATE),
    "returned": lambda x, steering: audio.beamform(SPECTRA, RTF, lambda *_: x[:, 0]),
}


@pytest.mark.parametrize("name", OF_ANY_SPECTRA)
def test_magnitudes_are_questioned(name):
    with pytest.raises(sb.InputWarning, match="magnitudes"):
        OF_ANY_SPECTRA[name](abs(SPECTRA), RTF)


@pytest.mark.parametrize("name", OF_SPECTRA)
@pytest.mark.parametrize("spoil", [np.real, lambda x: np.log(abs(x)), lambda x: abs(x) + 0j])
def test_so_are_other_spectra_without_phases(name, spoil):
    with pytest.raises(sb.InputWarning, match="magnitudes"):
        OF_SPECTRA[name](spoil(SPECTRA), RTF)


@pytest.mark.parametrize("name", NARROWBAND)
def test_real_samples_with_an_offset_are_not_taken_for_magnitudes(name):
    assert NARROWBAND[name](X.real - X.real.min(), np.ones(4)) is not None


def test_a_large_array_is_not_taken_for_transposed_spectra(rng):
    spectra = rng.normal(size=(129, 161, 40)) + 1j
    result = audio.beamform(spectra, np.ones((129, 161)), "delay-and-sum")
    np.testing.assert_allclose(result.output, spectra.mean(axis=1))


@pytest.mark.usefixtures("no_garbage")
def test_a_warning_names_the_callers_line():
    with pytest.warns(sb.InputWarning) as caught:
        audio.estimate_rtf(abs(SPECTRA))
        sb.sliding_mpdr(1e-6 * X, NU)
    assert [each.filename for each in caught] == [__file__] * 2


def comparable(result):
    if isinstance(result, dict):
        return list(result.values())
    return getattr(result, "output", result)


OF_A_VECTOR = {
    **{name: lambda nu, f=f: comparable(f(X, nu)) for name, f in NARROWBAND.items()},
    "several bins": lambda nu: sb.sliding_mpdr([X, 2 * X], nu).output,
    "beamform": lambda nu: audio.beamform([X, 2 * X], nu, "window").output,
    "sinr": SCENE.sinr,
    "plot_beam_pattern": lambda w: plots.plot_beam_pattern(w).lines[0].get_ydata(),
    "plot_polar_pattern": lambda w: plots.plot_polar_pattern(w).lines[0].get_ydata(),
    "plot_sinr": lambda w: plots.plot_sinr(w, SCENE).lines[0].get_ydata(),
}


@pytest.mark.parametrize("name", OF_A_VECTOR)
@pytest.mark.parametrize("shape", [(4, 1), (1, 4)])
def test_a_column_or_a_row_is_a_vector(name, shape):
    np.testing.assert_array_equal(OF_A_VECTOR[name](NU.reshape(shape)), OF_A_VECTOR[name](NU))


def test_four_bins_of_one_microphone_are_not_a_column():
    steering = np.array([[1.0], [2.0], [4.0], [8.0]])
    x = X[:, None]
    np.testing.assert_allclose(sb.delay_and_sum(x, steering).output, X / steering)
    np.testing.assert_allclose(sb.OnlineStream(steering).process(x), X / steering)


def test_the_allowed_shape_is_named_once():
    with pytest.raises(sb.InputError, match=r"must have shape \(4,\), not \(2, 4\)"):
        sb.delay_and_sum(X, [NU, NU])


@pytest.mark.parametrize("method", ["delay-and-sum", "offline"])
def test_conjugated_steering_is_not_blamed_on_a_calibration_recording(method):
    room = recording()
    steering = audio.estimate_rtf(audio.Stft().forward(room.target_take)).conj()
    with pytest.warns(sb.InputWarning) as caught:
        audio.enhance(room.mixture, RATE, steering=steering, method=method)
    messages = " ".join(str(each.message) for each in caught)
    assert "conjugated" in messages
    assert "target-only" not in messages


CLEAN = trial().reference
SCORES = {
    "error_db": (lambda z: experiments.error_db(z, SCENE), X[0]),
    "error_db target": (lambda s: experiments.error_db(X[0], s), SCENE.target),
    "si_sdr": (lambda z: audio.si_sdr(z, CLEAN), CLEAN),
    "si_sdr reference": (lambda s: audio.si_sdr(CLEAN, s), CLEAN),
    "si_sdr_over_time": (lambda z: audio.si_sdr_over_time(z, CLEAN, RATE), CLEAN),
    "score": (lambda z: audio.score(z, CLEAN, RATE), CLEAN),
    "score before": (lambda z: audio.score(CLEAN, CLEAN, RATE, before=z), CLEAN),
    "gain": (trial().gain, CLEAN),
    "gain_over_time": (trial().gain_over_time, CLEAN),
    "Trial.score": (trial().score, CLEAN),
    "sinr": (SCENE.sinr, X[0]),
}


@pytest.mark.parametrize("name", SCORES)
@pytest.mark.parametrize(
    "spoil",
    [lambda z: z[:, None], lambda z: np.array([z, z]), lambda z: z[:1]],
    ids=["column", "two channels", "one sample"],
)
def test_no_score_broadcasts(name, spoil):
    score, signal = SCORES[name]
    with pytest.raises(sb.InputError, match="shape"):
        score(spoil(signal))


def test_a_score_of_no_frames_or_of_another_recording_is_refused():
    with pytest.raises(sb.InputError, match="none of the 300 frames"):
        experiments.error_db(X[0], SCENE, start=300)
    with pytest.raises(sb.InputError, match="this trial has 33"):
        trial().waveform(np.tile(SPECTRA[:, 0], 2))


@pytest.mark.parametrize(
    ("call", "wanted"),
    [
        (experiments.Trial, "Recording"),
        (experiments.best_window, "Trial"),
        (experiments.restart_oracle, "Trial"),
        (experiments.sweep, "Scene"),
        (lambda x: trial().finish(audio.Method(), x), "result"),
        (scenes.render, "Scene"),
        (scenes.impulse_responses, "Scene"),
        (scenes.scene_text, "Scene"),
        (scenes.load_scene, "preset"),
        (lambda x: scenes.render_measured(x, [x], target=0, interferers=[], duration=1), "Resp"),
        (plots.plot_bearings, "NarrowbandScene"),
        (plots.plot_floor_plan, "Scene"),
        (plots.plot_report, "Report"),
        (lambda x: plots.plot_race(x, 3, penalty=1), "online_segmented"),
        (lambda x: plots.plot_sinr(NU, x), "NarrowbandScene"),
        (lambda x: plots.plot_floor_response(NU, x, 500), "Scene"),
        (lambda x: plots.save_animation("never.gif", x, ROOM, 500), "Run"),
        (lambda x: widgets.listen_to(CLEAN, x), "Trial"),
        (widgets.FloorEditor, "Scene"),
        (dashboards.room_view, "Scene|preset"),
        (dashboards.opening_view, "Scene|preset"),
    ],
)
def test_an_array_in_place_of_an_object(call, wanted):
    with pytest.raises(sb.InputError, match=wanted):
        call(X.real)


def test_mono_responses_are_explained(tmp_path):
    for mic in range(2):
        soundfile.write(tmp_path / f"mic{mic}.wav", CLEAN, RATE)
    with pytest.raises(sb.InputError, match=r"mic0.wav is mono.*merge them"):
        scenes.load_responses(tmp_path)
