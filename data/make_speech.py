"""Make bundled voices again from the sentences.toml beside them.

    python data/make_speech.py ljspeech john cori

The natural voices need `pip install piper-tts huggingface_hub`, and download their models.
The others need the `flite` program.

Stored scenes depend on the samples of the bundled files, and another version of a synthesiser
may give other samples. So give new speech a new name instead of replacing a file.
"""

import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import butter, resample_poly, sosfiltfilt

from segbf_edu.scenes.speech import PAUSE, SPEECH_RATE, SPEECH_RMS, VOICES, voice_file

SECONDS = 60
LOWEST_HZ = 50
NOISE_FLOOR_DB = -50  # of the natural voices, relative to the speech
PIPER_MODELS = {
    "ljspeech": "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx",
    "john": "en/en_US/john/medium/en_US-john-medium.onnx",
    "cori": "en/en_GB/cori/high/en_GB-cori-high.onnx",
}


def flite(voice: str, sentences: list[str]) -> Iterator[np.ndarray]:
    """Each sentence as Flite says it."""
    for sentence in sentences:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "sentence.wav"
            subprocess.run(["flite", "-voice", voice, "-t", sentence, "-o", path], check=True)
            samples, rate = soundfile.read(path)
        if rate != SPEECH_RATE:
            raise SystemExit(f"This flite has no {SPEECH_RATE} Hz voice named {voice}.")
        yield samples


def piper(voice: str, sentences: list[str]) -> Iterator[np.ndarray]:
    """Each sentence as Piper says it, at the level that the model gives it."""
    import onnxruntime
    from huggingface_hub import hf_hub_download
    from piper import PiperVoice, SynthesisConfig

    onnxruntime.set_seed(0)  # the model draws its timing and intonation at random
    files = [
        hf_hub_download("rhasspy/piper-voices", PIPER_MODELS[voice] + e) for e in ("", ".json")
    ]
    model = PiperVoice.load(*files)
    for sentence in sentences:
        (said,) = model.synthesize(sentence, SynthesisConfig(normalize_audio=False))
        yield resample_poly(said.audio_float_array, SPEECH_RATE, said.sample_rate)


def high_passed(samples: np.ndarray) -> np.ndarray:
    """Synthesisers leave an offset, which image sources, being all positive, would pile up."""
    return sosfiltfilt(butter(2, LOWEST_HZ, "highpass", fs=SPEECH_RATE, output="sos"), samples)


def trimmed(samples: np.ndarray) -> np.ndarray:
    """One sentence, without the silence that the synthesiser puts round it."""
    loud = np.flatnonzero(np.abs(samples) > 0.01 * np.abs(samples).max())
    margin = SPEECH_RATE // 50
    samples = samples[max(loud[0] - margin, 0) : loud[-1] + margin]
    from_edge = np.minimum(np.arange(len(samples)), np.arange(len(samples))[::-1])
    return samples * np.minimum(from_edge / (margin / 2), 1)


def monologue(voice: str, spoken: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """As many whole sentences as fit, each followed by at least `PAUSE`, and where they begin."""
    total = SECONDS * SPEECH_RATE
    ends = np.cumsum([len(samples) + PAUSE * SPEECH_RATE for samples in spoken])
    if ends[-1] < total:
        raise SystemExit(f"{voice} has too little to say: add sentences.")
    spoken = spoken[: np.searchsorted(ends, total)]
    pause = (total - sum(map(len, spoken))) // len(spoken)
    joined = np.concatenate([np.pad(samples, (0, pause)) for samples in spoken])
    joined = np.pad(joined, (0, total - len(joined)))
    starts = np.cumsum([0, *(len(samples) + pause for samples in spoken[:-1])])
    return joined * SPEECH_RMS / joined.std(), starts


def noise_floor(voice: str, length: int) -> np.ndarray:
    """Faint noise that falls by 3 dB an octave above 200 Hz, as a quiet room's does."""
    white = np.random.default_rng(VOICES.index(voice)).standard_normal(length)
    hertz = np.fft.rfftfreq(length, 1 / SPEECH_RATE)
    noise = high_passed(np.fft.irfft(np.fft.rfft(white) / np.sqrt(np.maximum(hertz, 200)), length))
    return noise * SPEECH_RMS * 10 ** (NOISE_FLOOR_DB / 20) / noise.std()


def make(voice: str) -> None:
    path, natural = voice_file(voice), voice in PIPER_MODELS
    sentences = tomllib.loads(path.with_name("sentences.toml").read_text("utf-8"))[voice]
    spoken = (piper if natural else flite)(voice, sentences.splitlines())
    samples, starts = monologue(voice, [trimmed(high_passed(sentence)) for sentence in spoken])
    if natural:
        samples += noise_floor(voice, len(samples))
        # There is no digital silence to find the sentences by, so their starts are stored.
        np.savetxt(path.with_suffix(".txt"), starts, "%d", header="Each sentence's first sample")
    with soundfile.SoundFile(path, "w", SPEECH_RATE, 1, "PCM_16") as file:
        maker = "Piper" if natural else "flite"
        file.comment = f"Synthetic speech, made with the {maker} voice {voice}"
        file.write(samples)


if __name__ == "__main__":
    if not sys.argv[1:] or not set(sys.argv[1:]) <= set(VOICES):
        raise SystemExit(f"Name the voices to make, from {', '.join(VOICES)}.")
    for name in sys.argv[1:]:
        make(name)
