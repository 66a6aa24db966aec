import io
import struct

import numpy as np
import pytest
import soundfile

from segbf_edu import limits
from segbf_edu.errors import InputError
from segbf_edu.files import read_audio, reading, resample
from segbf_edu.files.geometry import read_geometry

SAMPLES = np.random.default_rng(0).uniform(-0.9, 0.9, (3, 20000))


def encoded(samples=SAMPLES, rate=16000, subtype="PCM_16", format="WAV"):
    buffer = io.BytesIO()
    soundfile.write(buffer, samples.T, rate, subtype, format=format)
    return buffer.getvalue()


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
@pytest.mark.parametrize(
    ("format", "subtype", "bits"),
    [
        ("WAV", "PCM_U8", 8),
        ("WAV", "PCM_16", 16),
        ("WAV", "PCM_24", 24),
        ("WAV", "PCM_32", 32),
        ("WAV", "FLOAT", 24),
        ("WAVEX", "PCM_24", 24),
        ("WAVEX", "FLOAT", 24),
        ("RF64", "PCM_16", 16),
        ("AIFF", "PCM_16", 16),
        ("FLAC", "PCM_16", 16),
        ("FLAC", "PCM_24", 24),
    ],
)
def test_every_encoding_has_full_scale_at_one(format, subtype, bits, rate):
    audio = read_audio(encoded(rate=rate, subtype=subtype, format=format))
    assert audio.rate == rate
    np.testing.assert_allclose(audio.samples, SAMPLES, atol=2.0 ** (2 - bits))


def test_paths_bytes_and_open_files_agree(tmp_path):
    path = tmp_path / "prise n°1 [café].WAV"
    path.write_bytes(content := encoded())
    expected = read_audio(path).samples
    with path.open("rb") as stream:
        for source in (str(path), memoryview(content), stream, stream, ("a.wav", content)):
            np.testing.assert_array_equal(read_audio(source).samples, expected)


def test_numbered_files_are_in_numerical_order_however_they_are_named(tmp_path):
    for k in range(1, 12):
        content = encoded(np.full((1, 1000 + k % 3), k / 16))
        (tmp_path / f"Mic{k}.{'WAV' if k % 2 else 'wav'}").write_bytes(content)
    paths = sorted(tmp_path.iterdir())
    (tmp_path / "._Mic1.wav").write_bytes(b"a resource fork")
    (tmp_path / "notes.txt").write_text("take 3")
    uploads = [(path.name, path.read_bytes()) for path in paths]
    for source in (paths, tmp_path, tmp_path / "Mic*", uploads):
        samples = read_audio(source).samples
        assert samples.shape == (11, 1002)
        np.testing.assert_array_equal(samples[:, 0] * 16, np.arange(1, 12))


def test_files_named_in_words_keep_the_order_given():
    files = [(name, encoded(np.full((1, 99), k / 4))) for k, name in enumerate(["left", "centre"])]
    assert read_audio(files).samples[:, 0].tolist() == [0, 0.25]


def test_devices_are_stacked_and_blocks_join_up():
    files = [("device1.wav", encoded(np.tile(SAMPLES, (10, 1)))), ("device2.wav", encoded())]
    recording = reading.AudioFiles(files)
    blocks = list(recording.blocks(100, 19000))
    assert len(blocks) > 1
    np.testing.assert_array_equal(np.hstack(blocks), recording.load().samples[:, 100:19000])
    assert recording.channels == 33


@pytest.mark.parametrize("format", ["WAV", "WAVEX", "RF64", "AIFF", "FLAC"])
@pytest.mark.parametrize("kept", [30, 5000, -100])
def test_a_truncated_file_is_refused(format, kept):
    with pytest.raises(InputError, match=r"cut\.wav is truncated"):
        read_audio(("cut.wav", encoded(format=format)[:kept]))


def test_truncation_is_found_behind_a_long_header():
    with pytest.raises(InputError, match="truncated"):
        read_audio(encoded(np.zeros((160, 500)), subtype="FLOAT")[:-5000])


@pytest.mark.parametrize("size", [0xFFFFFFFF, 0x7FFFF000])
def test_a_wav_file_written_to_a_pipe_is_whole(size):
    content = bytearray(encoded())
    content[4:8] = content[40:44] = struct.pack("<I", size)
    assert read_audio(content).samples.shape == SAMPLES.shape


def test_trailing_metadata_is_no_fault():
    assert read_audio(encoded() + b"LIST\x04\0\0\0INFO").samples.shape == SAMPLES.shape


def with_value(value):
    samples = SAMPLES.copy()
    samples[1, 8000] = value
    return encoded(samples, subtype="FLOAT")


BAD = {
    "is empty": b"",
    "no samples": encoded(SAMPLES[:, :0]),
    "not audio": b"Dear class, please find the recording attached.",
    "NaN.*channel 2 at 0.50 s": with_value(np.nan),
    "infinite": with_value(np.inf),
    "No such file": "no-such-recording.wav",
    "No audio file": [],
    "from a ndarray": SAMPLES,
    "same sample rate": [encoded(), encoded(rate=8000)],
    "one take": [encoded(), encoded(SAMPLES[:, :5000])],
    "257 channels": encoded(np.zeros((257, 10))),
    "sample rate of The file is 100": encoded(rate=100),
}


@pytest.mark.parametrize("cause", BAD)
def test_bad_input_names_its_cause(cause):
    with pytest.raises(InputError, match=cause):
        read_audio(BAD[cause])


def claiming(frames):
    """A small FLAC file whose header states this length."""
    content = bytearray(encoded(format="FLAC"))
    content[22:26] = struct.pack(">I", frames)
    return content


def test_length_limits_are_applied_from_the_header():
    with pytest.raises(InputError, match="at most 6 hours"):
        read_audio(claiming(limits.MAX_RECORDING_SECONDS * 16000 + 1))
    with pytest.raises(InputError, match="too long to hold in memory"):
        read_audio(claiming(limits.MAX_LOADED_SAMPLES // 2))


@pytest.mark.parametrize("rate", [8000, 44100, 48000])
def test_resampling_keeps_level_and_timing(rate):
    def tone(rate):
        return np.sin(2 * np.pi * 1000 * np.arange(rate) / rate)

    np.testing.assert_allclose(
        resample(tone(rate), rate, 16000)[200:-200], tone(16000)[200:-200], atol=1e-4
    )
    assert read_audio(encoded(tone(rate) / 2, rate), rate=16000).samples.shape == (1, 16000)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "0 0 1\n0.5\t0 1  # the second\n\n",
        "x,y,z\r\n0,0,1\r\n0.5, 0, 1\r\n",
        "0;0;1\n0,5;0;1",
        "[[0, 0, 1], [0.5, 0, 1]]",
        '{"units": "m", "mics_xyz": [[0, 0, 1], [0.5, 0, 1]]}',
    ],
)
def test_geometry_as_people_write_it(tmp_path, text, encoding):
    (tmp_path / "array").write_bytes(text.encode(encoding))
    assert read_geometry(tmp_path / "array").tolist() == [[0, 0, 1], [0.5, 0, 1]]


@pytest.mark.parametrize(
    "content", [b"", b"1 2 3\n1 2", b"1\n2", b"0 0\n0 nan", b"{}", b"\xff\x01"]
)
def test_bad_geometry(tmp_path, content):
    (tmp_path / "array").write_bytes(content)
    with pytest.raises(InputError, match="not a list of positions"):
        read_geometry(tmp_path / "array")
