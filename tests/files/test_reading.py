import io
import struct
import warnings

import numpy as np
import pytest
import soundfile

from segbf_edu import limits
from segbf_edu.errors import InputError, InputWarning
from segbf_edu.files import read_audio, reading, resample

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


@pytest.mark.usefixtures("no_garbage")
def test_numbered_files_are_in_numerical_order_however_they_are_named(tmp_path):
    for k in range(1, 12):
        content = encoded(np.full((1, 1000 + k % 3), k / 16))
        (tmp_path / f"Mic{k}.{'WAV' if k % 2 else 'wav'}").write_bytes(content)
    paths = sorted(tmp_path.iterdir())
    (tmp_path / "._Mic1.wav").write_bytes(b"a resource fork")
    (tmp_path / "notes.txt").write_text("take 3")
    uploads = [(path.name, path.read_bytes()) for path in paths]
    for source in (paths, tmp_path, tmp_path / "Mic*", uploads):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            samples = read_audio(source).samples
        said = ["Mic1.WAV, Mic2.wav, Mic3.WAV, ..., Mic11" in str(w.message) for w in caught]
        assert said == [True] * isinstance(source, list), "only a list can be out of order"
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


HEADED = ["WAV", "WAVEX", "RF64", "AIFF"]


@pytest.mark.parametrize(
    ("format", "kept"), [*((each, 30) for each in [*HEADED, "FLAC"]), ("WAV", 44), ("FLAC", -100)]
)
def test_a_file_cut_in_its_header_or_in_a_compressed_block_is_refused(format, kept):
    with pytest.raises(InputError, match=r"cut\.wav is truncated"):
        read_audio(("cut.wav", encoded(format=format)[:kept]))


@pytest.mark.parametrize(("format", "subtype"), [*((f, "PCM_16") for f in HEADED), ("WAV", "ULAW")])
def test_a_file_that_was_cut_short_is_read_as_far_as_it_goes(format, subtype):
    content = encoded(subtype=subtype, format=format)
    whole, frame = read_audio(content).samples, 3 if subtype == "ULAW" else 6
    with warnings.catch_warnings(action="error"):
        np.testing.assert_array_equal(read_audio(content[: -8 * frame]).samples, whole[:, :-8])
    with pytest.warns(InputWarning, match=r"holds 0\.75 s, but .* is 1\.25 s, .* cut short"):
        cut = read_audio(content[: -8000 * frame - 1])
    np.testing.assert_array_equal(cut.samples, whole[:, :11999])


def test_truncation_is_found_behind_a_long_header():
    with pytest.warns(InputWarning, match="cut short"):
        assert read_audio(encoded(np.zeros((160, 500)), subtype="FLOAT")[:-64000]).length == 400


def chunk(name, size, order="<", pad=b"\0"):
    return name + struct.pack(f"{order}I", size) + b"x" * size + pad * (size % 2)


def stating(content, size):
    """A WAV or AIFF file whose header gives this size for its samples."""
    order, name = (">", b"SSND") if content[:4] == b"FORM" else ("<", b"data")
    content = bytearray(content)
    struct.pack_into(f"{order}I", content, content.index(name) + 4, size)
    return bytes(content)


@pytest.mark.filterwarnings("error")
@pytest.mark.usefixtures("no_garbage")
@pytest.mark.parametrize("comment", [0, 20, 901])
@pytest.mark.parametrize(
    "size", [120_044, 0x7F000000, 0x7EFFFFFE, 0x7FFF0000, 0x7FFFF000, 0x7FFFFFFF, 0xFFFFFFFF]
)
@pytest.mark.parametrize(
    ("format", "name", "order"), [("WAV", b"LIST", "<"), ("AIFF", b"ANNO", ">")]
)
def test_a_miscounted_size_or_a_pipes_placeholder_is_no_fault(format, name, order, size, comment):
    content = encoded(format=format)
    faulty = stating(content, size) + (chunk(name, comment, order) if comment else b"")
    np.testing.assert_array_equal(read_audio(faulty).samples, read_audio(content).samples)


@pytest.mark.filterwarnings("error")
@pytest.mark.usefixtures("no_garbage")
@pytest.mark.parametrize("counted", [True, False])
@pytest.mark.parametrize("length", [20000, 19999])
@pytest.mark.parametrize(
    "tail",
    [
        chunk(b"(c) ", 21, ">") + chunk(b"ANNO", 3000, ">"),
        chunk(b"\xa9nam", 301, ">", pad=b" ") + chunk(b"a.b!", 3000, ">"),
        chunk(b"a.b!", 301, ">", pad=b"") + chunk(b"ANNO", 300_000, ">"),
        chunk(b"ANNO", 3000, ">")[:-1000],
    ],
    ids=["copyright", "odd names", "unpadded", "cut"],
)
def test_text_after_the_samples_of_an_aiff_file_is_not_audio(tail, length, counted):
    content = encoded(SAMPLES[:, :length], subtype="PCM_24", format="AIFF")
    size = struct.pack(">I", len(content) + counted * len(tail) - 8)
    read = read_audio(content[:4] + size + content[8:] + tail)
    np.testing.assert_allclose(read.samples, SAMPLES[:, :length], atol=1e-6)


def test_text_after_a_stopped_recorders_samples_is_not_audio():
    with pytest.warns(InputWarning, match="stopped early"):
        assert read_audio(stating(encoded(), 0) + chunk(b"LIST", 900)).length == 20000


@pytest.mark.filterwarnings("error")
@pytest.mark.usefixtures("no_garbage")
@pytest.mark.parametrize(
    "tail",
    [
        b"LIST\x04\0\0\0INFO",
        chunk(b"bext", 603) + chunk(b"iXML", 5000) + chunk(b"cue ", 300),
        b"ID3\x03" + b"x" * 900,
        bytes(2000),
        b"\r\n",
    ],
    ids=["list", "chunks", "tag", "padding", "newline"],
)
@pytest.mark.parametrize("length", [20000, 19999])
def test_trailing_metadata_is_no_fault(tail, length):
    content = encoded(SAMPLES[:, :length], subtype="PCM_24")
    assert read_audio(content + tail).samples.shape == (3, length)


def unfinished(content, share):
    """The file with only this share of its samples counted in the header."""
    content, order = bytearray(content), ">" if content[:4] in (b"RIFX", b"FORM") else "<"
    if content[:4] == b"RF64":
        fields, code = (20, 28, 36), "<Q"
    elif content[:4] == b"FORM":
        fields, code = (4, content.index(b"COMM") + 10, content.index(b"SSND") + 4), ">I"
    else:
        fields, code = (4, content.index(b"data") + 4), order + "I"
    for at in fields:
        struct.pack_into(code, content, at, int(struct.unpack_from(code, content, at)[0] * share))
    return bytes(content)


@pytest.mark.parametrize("share", [0, 0.4])
@pytest.mark.parametrize(
    ("format", "subtype", "endian"),
    [
        *[("WAV", each, "FILE") for each in ("PCM_U8", "PCM_16", "PCM_32", "FLOAT", "DOUBLE")],
        *[(each, "PCM_24", "FILE") for each in ("WAV", "WAVEX", "RF64", "AIFF")],
        ("WAV", "PCM_16", "BIG"),
        ("AIFF", "PCM_16", "LITTLE"),
        ("AIFF", "FLOAT", "FILE"),
    ],
)
def test_a_stopped_recorders_samples_are_all_read(tmp_path, format, subtype, endian, share):
    soundfile.write(path := tmp_path / "take", SAMPLES.T, 16000, subtype, endian, format)
    expected = read_audio(path).samples
    path.write_bytes(unfinished(path.read_bytes(), share) + b"\1")  # and part of one more
    with pytest.warns(InputWarning, match=r"take holds 1\.25 s, but .* header is 0\.(00|49|50) s"):
        recording = reading.AudioFiles(path)
    np.testing.assert_array_equal(recording.load().samples, expected)
    np.testing.assert_array_equal(next(recording.blocks(9000, 9100)), expected[:, 9000:9100])


def test_a_stopped_recorders_silence_is_read_too():
    with pytest.warns(InputWarning, match="stopped early"):
        assert read_audio(unfinished(encoded(0 * SAMPLES), 0)).length == 20000


def test_channels_are_picked_across_files_and_the_rest_ignored():
    files = [("a.wav", with_value(np.nan)), ("b.wav", encoded(-SAMPLES, subtype="FLOAT"))]
    picked = reading.AudioFiles(files, [6, 1, 4, 3]).load().samples
    np.testing.assert_allclose(picked, [-SAMPLES[2], SAMPLES[0], -SAMPLES[0], SAMPLES[2]], 1e-6)
    assert reading.AudioFiles(encoded(np.zeros((300, 10))), [299, 300]).channels == 2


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
    "one recording": [encoded(), encoded(SAMPLES[:, :5000])],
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
    with pytest.raises(InputError, match=r"lasts 6\.00000002 hours.* at most 6 hours"):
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
