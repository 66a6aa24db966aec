import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

from segbf_edu.audio import Method, enhance, si_sdr
from segbf_edu.files import read_audio, write_audio
from tests.audio.room import RATE, recording


@pytest.fixture
def files(cli):
    room = recording()
    mixture = room.mixture[:, :24000]
    for name, samples in {
        "mix.wav": mixture,
        "mix.flac": mixture,
        "target.wav": room.target_take[:, :24000],
        "clean.wav": room.reference[:24000],
        "stereo.wav": mixture[:2],
        "silent.wav": 0 * mixture,
        "brief.wav": room.reference[:8000],
    }.items():
        write_audio(name, samples, RATE)
    soundfile.write(
        "nan.wav", np.where(np.arange(24000) == 23000, np.nan, mixture).T, RATE, "FLOAT"
    )
    for suffix, kept in (("wav", 30), ("flac", -20000)):
        Path(f"cut.{suffix}").write_bytes(Path(f"mix.{suffix}").read_bytes()[:kept])
    Path("empty.wav").touch()
    Path("text.wav").write_text("These are my notes, saved under the wrong name.")
    Path("array.txt").write_text("0 0 0\n1 0 0\n")
    os.link("mix.wav", "alias.wav")


def folder():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("clean.wav --target clean.wav", "mono"),
        ("mix.wav --target stereo.wav", "has 2 channels but the mixture has 6"),
        ("mix.wav --target target.wav --noise stereo.wav", "noise-only recording has 2 channels"),
        ("nan.wav --target target.wav", "nan.wav holds NaN"),
        ("mix.wav --target nan.wav", "nan.wav holds NaN"),
        ("empty.wav --target target.wav", "empty.wav is empty"),
        ("cut.wav --target target.wav", "cut.wav is truncated"),
        ("cut.flac --target target.wav", "cut.flac is truncated"),
        ("text.wav --target target.wav", "text.wav is not audio"),
        ("absent.wav --target target.wav", "Cannot read absent.wav"),
        ("mix.wav --target silent.wav", "target-only recording is silent"),
        ("mix.wav", "exactly one of --target"),
        ("mix.wav --target-span 1 9", "from 0 to 1.50"),
        ("mix.wav --geometry array.txt", "go together"),
        ("mix.wav --geometry array.txt --position 1 1 1", "lists 2 microphones"),
        ("stereo.wav --geometry array.txt --position 1 -1", "has 2 coordinates"),
        ("mix.wav --target target.wav --reference brief.wav", "reference lasts 0.50 s"),
        ("mix.wav --target target.wav --reference silent.wav", "reference is silent"),
        ("mix.wav --target target.wav --method paper --no-postfilter", "has no --no-postfilter"),
        ("stereo.wav --geometry array.txt --position 1 1 1 --rtf regression", "--rtf applies"),
        ("mix.wav --target target.wav --penalty 3", "blend has no --penalty"),
        ("mix.wav --target target.wav --method paper --penalty -1", "penalty"),
        ("mix.wav --target target.wav --method paper --loading nan", "loading"),
        ("mix.wav --target target.wav --method paper --tau -1", "tau"),
        ("mix.wav --target target.wav --method window --window 0", "window"),
        ("mix.wav --target target.wav -o out.mp3", ".wav or .flac"),
        ("mix.wav --target target.wav -o mix.wav", "also an input"),
        ("mix.wav --target target.wav -o alias.wav", "also an input"),
        ("mix.wav --target target.wav -o ./target.wav", "also an input"),
        ("mix.wav --target target.wav --reference clean.wav -o clean.wav", "also an input"),
        ("mix.wav --target target.wav -o text.wav/out.wav", "Cannot write"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(cli, files, arguments, cause):
    before = folder()
    result = cli("enhance -o out.wav", arguments)
    assert result.status == 2
    assert result.err.startswith("segbf-edu: error: ") and result.err.count("\n") == 1
    assert cause in result.err
    assert folder() == before


@pytest.mark.parametrize(
    ("flags", "method"),
    [
        ("", Method()),
        ("--no-postfilter --rtf whitening", Method(postfilter=False)),
        (
            "--method paper --penalty 2 --loading 0.3 --tau 1 --cost prior --max-window 9",
            Method("paper", penalty=2, loading=0.3, tau=1, cost="prior", max_window=9),
        ),
        ("--method forgetting --window 12", Method("forgetting", window=12)),
    ],
)
def test_settings_reach_the_beamformer(cli, files, flags, method):
    result = cli("enhance mix.wav -o out.flac --target target.wav", flags)
    assert "Enhancing 6 channels" in result.err and "Wrote out.flac" in result.out
    expected = enhance(
        read_audio("mix.wav").samples,
        RATE,
        target=read_audio("target.wav"),
        method=method,
        rtf="whitening" if flags else "regression",
    )
    np.testing.assert_allclose(read_audio("out.flac").samples[0], expected, atol=1e-6)


def test_a_reference_prints_the_scores(cli, files):
    result = cli("enhance mix.wav -o out.wav --target target.wav --reference clean.wav --quiet")
    mixture, output, clean = (read_audio(f"{n}.wav").samples[0] for n in ("mix", "out", "clean"))
    before, after = si_sdr(mixture, clean), si_sdr(output, clean)
    rows = [line.split() for line in result.out.splitlines()]
    assert rows[1] == ["SI-SDR", "(dB)", f"{before:.2f}", f"{after:.2f}", f"{after - before:+.2f}"]
    assert [row[0] for row in rows[2:4]] == ["STOI", "PESQ"]


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send these signals to one process")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_the_old_output_and_no_other_file(files, stop):
    soundfile.write("long.wav", np.tile(recording().mixture, 40).T, RATE)
    Path("out.wav").write_text("the last result")
    before = folder()
    arguments = "enhance long.wav -o out.wav --target target.wav"
    process = subprocess.Popen(
        [sys.executable, "-m", "segbf_edu", *arguments.split()],
        stderr=subprocess.PIPE,
        encoding="utf-8",
        # A shell's background jobs inherit an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not any(path.stat().st_size > 1000 for path in Path().glob(".partial-*")):
        assert process.poll() is None
        time.sleep(0.01)
    process.send_signal(stop)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 128 + stop
    assert folder() == before
