"""`np.asarray` drops a mask, and the hidden value would then be used as data."""

from dataclasses import replace

import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu import audio, experiments, files, plots, scenes, widgets
from tests.inputs.data import NARROWBAND, NU, RATE, ROOM, SCENE, X, spectra_and_steering, trial

NOISE = np.random.default_rng(0).normal(size=(3, RATE)) / 10
MONO = NOISE[0]
DECAY = MONO * 10 ** (-4 * np.arange(RATE) / RATE)
SPECTRA, RTF = spectra_and_steering()
RECORDING = trial().recording
MIXTURE = RECORDING.mixture
TAKE = RECORDING.target_take
LINE = scenes.line_array(4)
IMPULSES = NOISE[None, :, :50]


def enhance(mixture=MIXTURE, **where):
    return audio.enhance(mixture, RATE, method="delay-and-sum", **where)


def from_audio(mixture=MIXTURE, **changed):
    signals = {"target": TAKE, "reference": RECORDING.reference} | changed
    return experiments.Trial.from_audio(mixture, RATE, **signals)


def returning(array):
    return audio.beamform(SPECTRA, RTF, lambda x, steering: array)


def measured(speech):
    room = scenes.Responses(IMPULSES)
    return scenes.render_measured(room, [speech], target=0, interferers=[], duration=0.2)


# A call, and a healthy value of its one argument.
CALLS = {
    **{f"{name} x": (lambda a, f=f: f(a, NU), X) for name, f in NARROWBAND.items()},
    **{f"{name} steering": (lambda a, f=f: f(X, a), NU) for name, f in NARROWBAND.items()},
    "covariance": (lambda a: sb.oracle_mvdr(X, NU, a), np.eye(4)),
    "starts": (lambda a: sb.filter_segments(X, NU, a), np.array([0, 9])),
    "known_at": (lambda a: sb.filter_segments(X, NU, [0, 9], known_at=a), np.array([0, 9])),
    "stack_taps": (lambda a: sb.stack_taps(a, 2), NOISE),
    "weights_at": (sb.delay_and_sum(X, NU).weights_at, np.arange(3)),
    "forward": (audio.Stft().forward, NOISE),
    "inverse": (lambda a: audio.Stft().inverse(a, RATE), SPECTRA),
    "times": (audio.Stft().times, np.arange(3)),
    "estimate_rtf": (audio.estimate_rtf, SPECTRA),
    "estimate_rtf noise": (lambda a: audio.estimate_rtf(SPECTRA, a), SPECTRA),
    "free_field_rtf mics": (lambda a: audio.free_field_rtf(a, [1, 2, 0], [500]), LINE),
    "free_field_rtf position": (lambda a: audio.free_field_rtf(LINE, a, [500]), np.ones(3)),
    "free_field_rtf hertz": (lambda a: audio.free_field_rtf(LINE, [1, 2, 0], a), np.ones(2)),
    "beamform": (lambda a: audio.beamform(a, RTF, "delay-and-sum"), SPECTRA),
    "beamform steering": (lambda a: audio.beamform(SPECTRA, a, "delay-and-sum"), RTF),
    "scale_by_level": (lambda a: audio.scale_by_level(a, RTF), SPECTRA),
    "restore": (lambda a: audio.scale_by_level(SPECTRA, RTF).restore(a), SPECTRA[:, 0]),
    "enhance": (lambda a: enhance(a, target=TAKE), MIXTURE),
    "enhance target": (lambda a: enhance(target=a), TAKE),
    "enhance Audio": (lambda a: enhance(target=files.Audio(a, RATE)), TAKE),
    "enhance noise": (lambda a: enhance(target=TAKE, noise=a), RECORDING.noise_take),
    "enhance steering": (lambda a: enhance(steering=a), RTF),
    "Enhancer": (lambda a: audio.Enhancer(a, RATE, method="delay-and-sum"), RTF),
    "process": (lambda a: audio.Enhancer(RTF, RATE, method="delay-and-sum").process(a), MIXTURE),
    "si_sdr": (lambda a: audio.si_sdr(a, NOISE[1]), MONO),
    "si_sdr reference": (lambda a: audio.si_sdr(NOISE[1], a), MONO),
    "si_sdr_over_time": (lambda a: audio.si_sdr_over_time(a, NOISE[1], RATE), MONO),
    "score": (lambda a: audio.score(a, NOISE[1], RATE, pesq=False), MONO),
    "score before": (lambda a: audio.score(MONO, NOISE[1], RATE, before=a, pesq=False), MONO),
    "returned output": (returning, SPECTRA[:, 0]),
    "returned weights": (returning, RTF),
    "returned starts": (returning, np.array([0, 9])),
    "error_db": (lambda a: experiments.error_db(a, SCENE), X[0]),
    "error_db target": (lambda a: experiments.error_db(X[0], a), SCENE.target),
    "Trial": (lambda a: experiments.Trial(RECORDING, steering=a), RTF),
    "from_audio": (from_audio, MIXTURE),
    "from_audio reference": (lambda a: from_audio(reference=a), MONO),
    "gain": (trial().gain, MONO),
    "waveform": (trial().waveform, SPECTRA[:, 0]),
    "resample": (lambda a: files.resample(a, RATE, 8000), MONO),
    "wav_bytes": (lambda a: files.wav_bytes(a, RATE), MONO),
    "write_audio": (lambda a: files.write_audio("out.wav", a, RATE), MONO),
    "Recording": (lambda a: replace(RECORDING, images=a), RECORDING.images),
    "NarrowbandScene": (lambda a: replace(SCENE, target=a), SCENE.target),
    "sinr": (SCENE.sinr, NU),
    "track": (lambda a: scenes.custom_narrowband_scene([a], frames=5), np.arange(5.0)),
    "steering_vector": (lambda a: scenes.steering_vector(a, 10), LINE),
    "steering_vector angles": (lambda a: scenes.steering_vector(LINE, a), np.ones(2)),
    "Responses": (scenes.Responses, IMPULSES),
    "Responses ambient": (lambda a: scenes.Responses(IMPULSES, RATE, a), NOISE),
    "deconvolve": (lambda a: scenes.deconvolve(a, MONO, 9), NOISE),
    "deconvolve sweep": (lambda a: scenes.deconvolve(NOISE, a, 9), MONO),
    "measure_t60": (lambda a: scenes.measure_t60(a, RATE), DECAY),
    "render": (lambda a: scenes.render(replace(ROOM, interferers=()), speech=[a]), MONO),
    "render_measured": (measured, MONO),
    "plot_beam_pattern": (plots.plot_beam_pattern, NU),
    "plot_beam_pattern positions": (lambda a: plots.plot_beam_pattern(NU, a), LINE),
    "plot_polar_pattern": (plots.plot_polar_pattern, NU),
    "plot_response_over_time": (plots.plot_response_over_time, X),
    "plot_sinr": (lambda a: plots.plot_sinr(a, SCENE), NU),
    "plot_floor_response": (lambda a: plots.plot_floor_response(a, ROOM, 1000), RTF[64]),
    "plot_segments": (plots.plot_segments, np.array([0, 9])),
    "plot_segments changes": (lambda a: plots.plot_segments([0, 9], a), np.array([4, 9])),
    "plot_spectrogram": (plots.plot_spectrogram, MONO),
    "plot_spectrogram reference": (lambda a: plots.plot_spectrogram(MONO, reference=a), MONO),
    "plot_spectrogram starts": (lambda a: plots.plot_spectrogram(MONO, starts=a), np.arange(2)),
    "plot_si_sdr_over_time": (lambda a: plots.plot_si_sdr_over_time(a, NOISE[1]), MONO),
    "plot_si_sdr_over_time reference": (lambda a: plots.plot_si_sdr_over_time(NOISE[1], a), MONO),
    "listen": (lambda a: widgets.listen({"clip": a}), MONO),
    "listen_to": (widgets.listen_to, MONO),
    "listen_to spectra": (widgets.listen_to, SPECTRA[:, 0]),
    "listen_to weights": (lambda a: widgets.listen_to(a, SCENE), NU),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_masked_entry_is_refused_but_an_unused_mask_is_not(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    call, healthy = CALLS[name]
    array = np.ma.masked_array(healthy, mask=False, copy=True)
    call(array)
    array[(-1,) * array.ndim] = np.ma.masked
    for given in (array, list(array)):  # the list holds masked rows, or the constant `masked`
        with pytest.raises(sb.InputError, match="masked entries"):
            call(given)


def test_a_masked_setting_is_not_taken_as_zero():
    with pytest.raises(sb.InputError, match="penalty"):
        sb.online_segmented(X, NU, penalty=np.ma.masked)


def test_a_mask_that_appears_only_on_reading_is_found():
    class Variable:  # as in a netCDF file
        def __array__(self, dtype=None, copy=None):
            return np.ma.masked_equal([[1.0, -9999.0], [1.0, 1.0]], -9999)

    with pytest.raises(sb.InputError, match="masked entries"):
        sb.delay_and_sum(Variable(), [1, 1])
