import csv
import io

import numpy as np
import pytest

from segbf_edu.errors import InputError, InputWarning
from segbf_edu.files import atomic_path, csv_text, read_audio, wav_bytes, write_audio, write_csv

SAMPLES = np.random.default_rng(0).uniform(-1, 1, (2, 3000))


@pytest.mark.parametrize("name", ["a.wav", "new folder/é.WAV", "a.flac"])
def test_round_trip(tmp_path, name):
    write_audio(tmp_path / name, SAMPLES, 22050)
    audio = read_audio(tmp_path / name)
    assert audio.rate == 22050
    np.testing.assert_allclose(audio.samples, SAMPLES, atol=3e-7)
    assert list((tmp_path / name).parent.iterdir()) == [tmp_path / name]


@pytest.mark.parametrize(
    ("name", "level"), [("loud.wav", 4), ("loud.flac", 1 / abs(SAMPLES).max())]
)
def test_loud_output_is_announced_and_not_clipped(tmp_path, name, level):
    with pytest.warns(InputWarning, match="12 dB above full scale"):
        write_audio(tmp_path / name, 4 * SAMPLES, 16000)
    np.testing.assert_allclose(read_audio(tmp_path / name).samples, level * SAMPLES, atol=1e-6)


@pytest.mark.parametrize("level", [0, 1e-6, 0.5, 3])
def test_wav_bytes_keep_any_level(level):
    decoded = read_audio(wav_bytes(level * SAMPLES, 16000)).samples
    np.testing.assert_allclose(decoded, level * SAMPLES, atol=level * 1e-4)


@pytest.mark.parametrize(
    ("name", "samples", "cause"),
    [
        ("a.mp4", SAMPLES, r"\.wav or \.flac"),
        ("a.wav", SAMPLES.T, r"\(channels, n\)"),
        ("a.wav", SAMPLES * np.nan, "NaN"),
        ("a.flac", np.zeros((9, 10)), "at most 8 channels"),
    ],
)
def test_a_refused_write_leaves_nothing(tmp_path, name, samples, cause):
    with pytest.raises(InputError, match=cause):
        write_audio(tmp_path / name, samples, 16000)
    assert not list(tmp_path.iterdir())


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "result.txt"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [(each, each.read_text()) for each in tmp_path.iterdir()] == [(path, "old")]


def test_impossible_places_are_named(tmp_path):
    (tmp_path / "file").touch()
    for path in (tmp_path, tmp_path / "file" / "a.csv"):
        with pytest.raises(InputError, match="Cannot write to"):
            write_csv(path, [])


def test_text_stays_text_and_numbers_stay_numbers():
    rows = [{"name": "=1+1", "gain": -3.5}, {"name": 'Zoë, "A"\nB', "gain": np.nan, "@x": "-2"}]
    assert list(csv.reader(io.StringIO(csv_text(rows)))) == [
        ["name", "gain", "'@x"],
        ["'=1+1", "-3.5", ""],
        ['Zoë, "A"\nB', "", "'-2"],
    ]
