import hashlib
import json
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from segbf_edu.scenes import VOICES, Source, load_scene, parse_scene, scene_text
from segbf_edu.scenes.speech import NATURAL_VOICES, SPEECH_RMS, dry_speech, voice_file
from tests.scenes import stored

RELEASED = {
    name: numbers
    for path in sorted(stored.FIXTURES.glob("*/fingerprints.json"))
    for name, numbers in json.loads(path.read_text("utf-8")).items()
}
DIGESTS = {
    "slt": "e5838adb9dda",
    "rms": "5bc97309ef11",
    "awb": "d023b2513859",
    "kal16": "7f2ae648a2b0",
    "ljspeech": "27a7f1cb440b",
    "john": "a51546de70f5",
    "cori": "10f20e02153a",
}


def spoken_by(*voices, **settings):
    target, *others = (Source(voice, (2, 1), voice=voice) for voice in voices)
    return replace(load_scene("still"), target=target, interferers=others, **settings)


def levels_db(samples, frame):
    return 20 * np.log10(samples.reshape(-1, frame).std(axis=1) / SPEECH_RMS)


@pytest.mark.parametrize("name", RELEASED)
def test_a_stored_scene_gives_the_samples_of_the_release(name):
    now = stored.fingerprint(stored.scenes()[name])
    for signal, (rms, projection) in zip(now, RELEASED[name], strict=True):
        assert signal == pytest.approx([rms, projection], abs=1e-4 * rms)


@pytest.mark.parametrize("voice", VOICES)
def test_a_bundled_voice_never_changes(voice):
    """Stored scenes rely on its samples, and on the sentence that each seed picks."""
    samples, _ = soundfile.read(voice_file(voice), dtype="int16")
    signs = [np.sign(dry_speech(spoken_by(voice, seed=seed))[0][0]) for seed in range(5)]
    content = np.concatenate([samples, *signs]).astype("<i2").tobytes()
    assert hashlib.sha256(content).hexdigest()[:12] == DIGESTS[voice]


@pytest.mark.parametrize("voice", VOICES)
def test_the_bundled_voices_are_a_minute_long_and_labelled(voice):
    with soundfile.SoundFile(voice_file(voice)) as file:
        assert (file.frames, file.samplerate, file.channels) == (960_000, 16000, 1)
        assert "Synthetic" in file.comment
        power = np.abs(np.fft.rfft(file.read())) ** 2
    assert power[: 20 * 60].sum() < 1e-5 * power.sum()  # nothing below 20 Hz


@pytest.mark.parametrize("voice", NATURAL_VOICES)
def test_a_natural_voice_pauses_on_a_low_noise_floor(voice):
    levels = levels_db(soundfile.read(voice_file(voice))[0], 1600)
    assert -53 < levels.min() < np.percentile(levels, 5) < -48


@pytest.mark.parametrize("voice", NATURAL_VOICES)
def test_a_seed_starts_a_natural_voice_at_a_sentence(voice):
    said = [dry_speech(spoken_by(voice, duration=60, seed=seed))[0][0] for seed in range(8)]
    assert len({signal[:4000].tobytes() for signal in said}) >= 4
    for signal in said:
        levels = levels_db(signal, 3200)
        assert levels[-1] < -48 < -15 < levels[:2].max()


def test_a_scene_file_can_name_the_natural_voices():
    scene = spoken_by(*NATURAL_VOICES)
    assert parse_scene(scene_text(scene)) == scene
