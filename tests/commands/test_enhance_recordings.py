"""Recordings as people have them give the result of a clean file."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
import soundfile

from segbf_edu.audio import enhance, si_sdr
from segbf_edu.files import read_audio, resample
from tests.audio.room import RATE, SCENE, recording

TAKES = "--target target.wav --noise noise.wav"


@pytest.fixture(params=["blend", "paper"])
def method(request):
    return request.param


def signals():
    """The mixture and two seconds of each take, peaking at half of full scale."""
    room = recording()
    parts = room.mixture, room.target_take[:, :32000], room.noise_take[:, :32000]
    return [0.5 * part.astype(float) / np.abs(room.mixture).max() for part in parts]


def write(name, samples, rate=RATE, subtype="FLOAT", format=None):
    soundfile.write(name, resample(samples, RATE, rate).T, rate, subtype, format=format)


def write_all(change=lambda samples: samples, **encoding):
    for name, samples in zip(("mix.wav", "target.wav", "noise.wav"), signals(), strict=True):
        write(name, change(samples), **encoding)


@cache
def clean_score(method, channels=range(6)):
    mixture, target, noise = (part[list(channels)] for part in signals())
    output = enhance(mixture, RATE, target=target, noise=noise, method=method)
    return si_sdr(output, recording().images[0, channels[0]])


@pytest.fixture
def run(cli, method):
    def run(*arguments, skip=0, mic=0):
        """The output's SI-SDR, and the warnings."""
        result = cli(
            "enhance --quiet -o out.wav --method", method, *(arguments or ["mix.wav", TAKES])
        )
        assert result.status == 0, result.err
        output = read_audio("out.wav", rate=RATE).samples[0, skip:][: 3 * RATE]
        return si_sdr(output, recording().images[0, mic]), result.err

    return run


@pytest.mark.parametrize(
    "encoding",
    [
        {"subtype": "PCM_16"},
        {"subtype": "PCM_24", "format": "WAVEX"},
        {"subtype": "PCM_32"},
        {"subtype": "PCM_16", "format": "FLAC"},
        {"rate": 44100, "subtype": "PCM_16"},
        {"rate": 48000, "subtype": "PCM_24"},
    ],
    ids=str,
)
def test_encodings_and_rates(run, method, encoding):
    write_all(**encoding)
    assert run() == (pytest.approx(clean_score(method), abs=0.5), "")
    mixture, output = soundfile.info("mix.wav"), soundfile.info("out.wav")
    assert (output.channels, output.samplerate, output.frames) == (
        1,
        mixture.samplerate,
        mixture.frames,
    )


def test_a_file_per_microphone_with_awkward_names_and_lengths(run, method):
    write_all()
    names = [f"séance à 2 mic{k}.WAV" for k in (1, 2, 3, 10, 11, 20)]
    for k, (name, channel) in enumerate(zip(names, signals()[0], strict=True)):
        write(name, channel[: channel.size - k])
    score, said = run(sorted(names), TAKES)
    assert score == pytest.approx(clean_score(method), abs=0.05)
    assert said.count("warning") == 1 and f"not the order given: {', '.join(names)}." in said


@pytest.mark.parametrize("rates", [(48000, 44100), (8000, 8000)])
def test_takes_at_another_rate(run, method, rates):
    write_all()
    for name, samples, rate in zip(("target.wav", "noise.wav"), signals()[1:], rates, strict=True):
        write(name, samples, rate)
    assert run() == (pytest.approx(clean_score(method), abs=0.5), "")


def test_a_very_quiet_recording(run, method):
    write_all(lambda samples: 1e-4 * samples, subtype="PCM_24")
    assert run() == (pytest.approx(clean_score(method), abs=0.5), "")


def test_leading_digital_silence(run, method):
    write_all(lambda samples: np.pad(samples, [(0, 0), (40000, 0)]))
    assert run(skip=40000) == (pytest.approx(clean_score(method), abs=0.5), "")


@pytest.mark.parametrize(
    ("extra", "warning"),
    [
        (lambda x: 0 * x[0], "Channel 4 is dead"),
        (lambda x: 0 * x[0] + 0.01, "Channel 4 is dead"),
        (lambda x: np.random.default_rng(0).normal(0, 1e-5, x.shape[1]), "Channel 4 is dead"),
        (lambda x: x[1], "Channel 4 duplicates channel 2"),
    ],
    ids=["zeros", "stuck", "hiss", "copy"],
)
def test_a_useless_channel_is_named_and_left_out(run, method, extra, warning):
    write_all(lambda samples: np.insert(samples, 3, extra(samples), axis=0))
    score, warnings = run()
    assert score == pytest.approx(clean_score(method), abs=0.5)
    assert warnings.startswith(f"segbf-edu: warning: {warning}")
    assert warnings.count("\n") == 1


@pytest.mark.parametrize(("part", "name"), [(0, "mix.wav"), (1, "target.wav")])
def test_a_channel_that_is_dead_in_one_file_only(run, method, part, name):
    write_all()
    write(name, signals()[part] * (np.arange(6) != 5)[:, None])
    score, warnings = run()
    assert score == pytest.approx(clean_score(method, range(5)), abs=0.5)
    assert "Channel 6 is dead" in warnings


def test_a_dead_first_channel(run, method):
    write_all(lambda samples: samples * (np.arange(6) != 0)[:, None])
    score, warnings = run(mic=1)
    assert score == pytest.approx(clean_score(method, range(1, 6)), abs=0.5)
    assert "Channel 1 is dead" in warnings and "target at channel 2" in warnings


@pytest.mark.parametrize(
    "options",
    [
        {"subtype": "PCM_U8"},
        {"rate": 8000},
        {"change": lambda samples: np.clip(4 * samples, -1, 1), "subtype": "PCM_16"},
    ],
    ids=["8-bit", "8 kHz", "clipped"],
)
def test_poor_recordings_still_gain(run, options):
    write_all(**options)
    assert run()[0] > si_sdr(recording().mixture[0], recording().reference) + 1


def test_the_takes_may_be_spans_of_the_mixture(run):
    mixture, target, noise = signals()
    write_all()
    write("mix.wav", np.hstack([noise, target, mixture]))
    from_takes = run(skip=64000)[0]
    spans = run("mix.wav --noise-span 0 2 --target-span 2 4", skip=64000)
    assert spans == (pytest.approx(from_takes, abs=0.01), "")


def test_the_noise_take_is_optional(run, method):
    write_all()
    write("noise.wav", 0 * signals()[2])
    without = run("mix.wav --target target.wav")[0]
    assert without == pytest.approx(clean_score(method), abs=1)
    score, warnings = run()
    assert score == without and "noise-only recording is silent" in warnings


def test_geometry_and_a_position_pick_the_talker(run):
    write_all()
    np.savetxt(Path("array.csv"), SCENE.mics, delimiter=",")

    def aimed_at(source):
        return run("mix.wav --geometry array.csv --position", map(str, source.waypoints[0]))[0]

    assert aimed_at(SCENE.target) > aimed_at(SCENE.interferers[0]) + 6
