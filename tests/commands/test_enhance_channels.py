"""`enhance --channels`, and the limits and progress that depend on a recording's size."""

from pathlib import Path

import numpy as np
import pytest
import soundfile

from segbf_edu.files import read_audio
from tests.audio.room import RATE, SCENE, recording

QUICK = "enhance --quiet --method window -o"
RAW = [1, 2, 3, 4]


@pytest.fixture(autouse=True)
def files(cli):
    """Six-channel files whose first channel is already processed and whose last is playback."""
    room = recording()
    parts = {"mix": room.mixture, "target": room.target_take, "noise": room.noise_take}
    for name, part in (parts | {"clean": room.images[0]}).items():
        part = part[:, : 2 * RATE].astype(float)
        six = np.vstack([np.tanh(9 * part[0]) / 2, part[RAW], part[5, ::-1]])
        soundfile.write(f"{name}6.wav", six.T, RATE, "FLOAT")
        soundfile.write(f"{name}4.wav", six[[3, 1, 2, 4]].T, RATE, "FLOAT")
    np.savetxt("array6.txt", SCENE.mics)
    np.savetxt("array4.txt", SCENE.mics[[3, 1, 2, 4]])


def same_output():
    return np.array_equal(read_audio("a.wav").samples, read_audio("b.wav").samples)


@pytest.mark.parametrize("choice", ["4,2,3,5", "4 2 3 5", "4,2-3 5"])
def test_it_picks_and_orders_the_mixture_the_takes_and_the_reference(cli, choice):
    inputs = "mix{0}.wav --target target{0}.wav --noise noise{0}.wav --reference clean{0}.wav"
    if choice != "4,2,3,5":  # scores are slow
        inputs = inputs.partition(" --reference")[0]
    picked = cli(QUICK, "a.wav", inputs.format(6), "--channels", choice)
    assert vars(picked) == vars(cli(QUICK, "b.wav", inputs.format(4))) and picked.status == 0
    assert same_output()


@pytest.mark.parametrize("geometry", ["array6.txt", "array4.txt"])
def test_a_geometry_lists_all_the_channels_or_those_picked(cli, geometry):
    where = "--position 2 2 1.5 --geometry"
    assert cli(QUICK, "a.wav mix6.wav", where, geometry, "--channels 4,2,3,5").status == 0
    assert cli(QUICK, "b.wav mix4.wav", where, "array4.txt").status == 0
    assert same_output()


def test_warnings_use_the_files_own_channel_numbers(cli):
    samples = read_audio("mix6.wav").samples
    samples[3], samples[4] = 0, samples[2]
    soundfile.write("mix6.wav", samples.T, RATE, "FLOAT")
    warnings = cli(QUICK, "a.wav mix6.wav --target target6.wav --channels 2-5").err
    assert "Channel 4 is dead" in warnings and "Channel 5 duplicates channel 3" in warnings


def test_the_position_is_in_metres_whatever_the_geometrys_unit(cli):
    np.savetxt("mm.txt", 1000 * SCENE.mics, header="x (mm) y (mm) z (mm)")
    result = cli(QUICK, "a.wav mix6.wav --geometry mm.txt --position 2000 2000 1500")
    assert result.status == 2 and "did you mean 2 2 1.5?" in result.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--channels 0-3", "no channel 0: count from 1 to 6"),
        ("--channels 2-7", "no channel 7"),
        ("--channels 1-9999", "no channel 7"),
        ("--channels 2,3,2", "Channel 2 is picked twice"),
        ("--channels 4", "only channel 4"),
        ("--channels raw", "'raw'"),
        (
            "--channels 1-3 --noise noise4.wav",
            "noise-only recording has 4 channel(s) but the mixture has 6",
        ),
        ("--no-postfilter", "window has no --no-postfilter"),
        ("--method paper --max-window 1000000000", "at most 4096"),
    ],
)
def test_refusals(cli, arguments, message):
    result = cli(QUICK, "a.wav mix6.wav --target target6.wav", arguments)
    assert result.status == 2 and message in result.err and not Path("a.wav").exists()


def test_a_window_is_limited_by_the_memory_that_it_would_fill(cli, monkeypatch):
    arguments = "a.wav mix6.wav --target target6.wav --window 1000000000"
    assert cli(QUICK, arguments).status == 0
    monkeypatch.setattr("segbf_edu.commands.enhance.MAX_LOADED_SAMPLES", 2 * 512 * 6 * 50)
    assert "use at most 50." in cli(QUICK, arguments).err


def test_a_large_array_shows_progress_before_its_first_output(cli, monkeypatch):
    monkeypatch.setattr("segbf_edu.commands.enhance._MANY_CHANNELS", 4)
    shown = cli("enhance --method window -o a.wav mix6.wav --target target6.wav").err
    stages = (
        "Analysing the mixture",
        "Analysing the target-only recording",
        "Finding the steering: ",
        "Enhancing",
    )
    assert sorted(stages, key=shown.index) == list(stages)
    assert "Analysing" not in shown.partition("Enhancing")[2]
